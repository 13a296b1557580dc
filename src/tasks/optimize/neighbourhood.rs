//! Neighbourhood search: keeps most choices of the best model, and searches briefly for a cheaper model around them.

use fastrand::Rng;

use super::incumbent::{Incumbent, Stop, Turn};
use crate::engine::{Lit, Outcome};
use crate::runtime::{Driver, Publisher};

/// More conflicts allow larger neighbourhoods, and fewer of them.
const CONFLICTS_PER_NEIGHBOURHOOD: u64 = 300;
/// The share while no better model is found: a late improvement against time for the proof.
const SHORTEST_SHARE: f64 = 0.1;
/// The share while better models are found, with the same trade.
const LONGEST_SHARE: f64 = 4.0;

pub(super) struct Neighbourhoods {
    /// The atoms that the program guesses, in its order.
    choices: Vec<Lit>,
    /// The part of the true choices to give up, when scattered and when in one run. Each grows while its
    /// neighbourhoods are exhausted and shrinks while they are not.
    sizes: [f64; 2],
    share: f64,
    rng: Rng,
}

impl Neighbourhoods {
    pub fn new(driver: &mut Driver, publisher: &Publisher, is_used: bool) -> Self {
        let guessing = publisher
            .program
            .rules
            .iter()
            .filter(|(_, rule)| is_used && (rule.is_choice || rule.is_proper_disjunction()));
        let mut choices: Vec<Lit> =
            guessing.flat_map(|(_, rule)| rule.head).map(|&atom| driver.problem.mapping.atoms[atom]).collect();
        if choices.is_empty() {
            choices.extend(publisher.objective.iter().flat_map(|sum| &sum.terms).map(|term| !term.0));
        }
        choices.sort_unstable();
        choices.dedup();
        choices.retain(|&lit| driver.engine().trail().is_open(lit) && !driver.engine().is_eliminated(lit.var()));
        choices.iter().for_each(|&lit| driver.engine().freeze(lit));
        Self { choices, sizes: [0.2; 2], share: 0.5, rng: Rng::with_seed(driver.problem.tuning.seed) }
    }

    /// The length of a turn beside descent's.
    pub fn share(&self) -> f64 {
        self.share
    }

    pub fn take_turn(&mut self, driver: &mut Driver, incumbent: &mut Incumbent, ticks: u64) -> Turn {
        let (end, improvements) = (driver.ticks() + ticks, incumbent.improvements);
        while driver.ticks() < end
            && let Some(model) = incumbent.model()
        {
            let mut kept: Vec<Lit> = self.choices.iter().copied().filter(|&lit| model.holds(lit)).collect();
            let is_run = self.rng.bool();
            let size = &mut self.sizes[usize::from(is_run)];
            if is_run {
                let start = self.rng.usize(..=kept.len());
                kept.rotate_left(start);
            } else {
                self.rng.shuffle(&mut kept);
            }
            kept.truncate((kept.len() as f64 * (1.0 - *size)) as usize);
            kept.insert(0, incumbent.upper_bound.guard);
            driver.enter(&kept);
            incumbent.guide(driver);
            driver.engine().charge(self.choices.len() / 8 + 1);
            match incumbent.solve(driver, u64::MAX, CONFLICTS_PER_NEIGHBOURHOOD)? {
                Outcome::Refuted if driver.engine().refuted_prefix() <= driver.base.len() + 1 => {
                    return Err(Stop::Proven);
                }
                Outcome::Refuted => *size = (*size * 1.05).min(1.0),
                Outcome::Paused => *size = (*size * 0.9).max(0.001),
                Outcome::Model => {}
            }
        }
        let factor = if incumbent.improvements > improvements { 2.0 } else { 0.7 };
        self.share = (self.share * factor).clamp(SHORTEST_SHARE, LONGEST_SHARE);
        Ok(())
    }
}
