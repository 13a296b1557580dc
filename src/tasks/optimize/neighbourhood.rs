//! Neighbourhood search: keeps most choices of the best model, and searches briefly for a cheaper model around them.

use fastrand::Rng;

use super::incumbent::{Incumbent, Stop, Turn};
use crate::engine::{Lit, Outcome};
use crate::runtime::{Driver, Frame, Publisher};
use crate::scheduler::Share;
use crate::tuning::Tuning;

/// Which choices are given up.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Scattered,
    /// Consecutive choices in the program's order, which tend to be related.
    Run,
    /// Scattered choices, and those that stand in the way of dropping one cost.
    Repair,
    /// The choices that the relaxation does not make at the root, and scattered ones.
    Relaxed,
}

impl Kind {
    const ALL: [Self; 4] = [Self::Scattered, Self::Run, Self::Repair, Self::Relaxed];
}

pub(super) struct Neighbourhoods {
    /// The atoms that the program guesses, in its order.
    choices: Vec<Lit>,
    /// For each kind, the part of the true choices to give up. Each grows while its
    /// neighbourhoods are exhausted and shrinks while they are not.
    sizes: [f64; Kind::ALL.len()],
    /// The share of neighbourhood search, relative to descent.
    pub share: Share,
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
            choices.extend(publisher.objective.iter().flat_map(|sum| sum.terms.iter()).map(|term| !term.0));
        }
        choices.sort_unstable();
        choices.dedup();
        choices.retain(|&lit| driver.engine().trail().is_open(lit) && !driver.engine().is_eliminated(lit.var()));
        choices.iter().for_each(|&lit| driver.engine().freeze(lit));
        let Tuning { neighbourhood: tuning, seed, .. } = *driver.tuning();
        Self {
            choices,
            sizes: [tuning.first_size; Kind::ALL.len()],
            share: Share::new(if is_used { tuning.first_share } else { 0.0 }, 0),
            rng: Rng::with_seed(seed),
        }
    }

    pub fn take_turn(&mut self, driver: &mut Driver, incumbent: &mut Incumbent, ticks: u64) -> Turn {
        let (end, improvements, tuning) =
            (driver.ticks().saturating_add(ticks), incumbent.improvements, driver.tuning().neighbourhood);
        while driver.ticks() < end && incumbent.model().is_some() {
            let kind = Kind::ALL[self.rng.usize(..Kind::ALL.len())];
            let priority = incumbent.focus(driver)?;

            let kept = self.kept(driver, incumbent, kind, priority);
            incumbent.enter(driver, false, &kept);
            incumbent.guide(driver);
            driver.engine().stats_mut().neighbourhoods += 1;
            driver.engine().charge(self.choices.len() / 8 + 1);
            let mut outcome = incumbent.solve(driver, u64::MAX, tuning.conflicts)?;

            if kind == Kind::Repair && outcome == Outcome::Refuted && driver.refuted_frame() == Frame::Trial {
                while driver.engine().skip_to_next_failure() {}
                outcome = incumbent.solve(driver, u64::MAX, tuning.conflicts)?;
            }
            let size = &mut self.sizes[kind as usize];
            match outcome {
                Outcome::Refuted if driver.refuted_frame() <= Frame::Bound => return Err(Stop::Proven),
                Outcome::Refuted => *size = (*size * 1.05).min(1.0),
                Outcome::Paused => *size = (*size * 0.9).max(0.001),
                Outcome::Model => {}
            }
        }
        let factor = if incumbent.improvements > improvements { 2.0 } else { 0.7 };
        self.share.scale(factor, tuning.least_share..=tuning.most_share);
        Ok(())
    }

    /// The assumptions of one neighbourhood.
    fn kept(&mut self, driver: &mut Driver, incumbent: &Incumbent, kind: Kind, priority: usize) -> Vec<Lit> {
        let holds = |&lit: &Lit| incumbent.model().is_some_and(|model| model.holds(lit));
        let mut kept: Vec<Lit> = self.choices.iter().copied().filter(holds).collect();
        if let Some(relaxation) = driver.relaxation().filter(|_| kind == Kind::Relaxed) {
            kept.retain(|&lit| relaxation.is_true_at_root(lit) != Some(false));
        }
        if kind == Kind::Run {
            let start = self.rng.usize(..=kept.len());
            kept.rotate_left(start);
        } else {
            self.rng.shuffle(&mut kept);
        }
        kept.truncate((kept.len() as f64 * (1.0 - self.sizes[kind as usize])) as usize);
        if kind == Kind::Repair {
            let paid: Vec<Lit> =
                driver.problem.objective[priority].terms.iter().map(|term| term.0).filter(holds).collect();
            kept.splice(..0, self.rng.choice(paid).map(|lit| !lit));
        }
        kept
    }
}
