//! Descent under the [clique bound](CliqueBound), where many cost literals of the first priority exclude each other.

use rustc_hash::FxHashMap;

use super::incumbent::{Incumbent, Stop, Turn};
use crate::engine::{Engine, Handle, Lit, Outcome};
use crate::propagators::{CliqueBound, Sum};
use crate::runtime::Driver;
use crate::scheduler::Share;
use crate::tuning;

enum Stage {
    /// The exclusions between cost literals are being collected. Those of the literals before `next` are known.
    Collecting {
        next: usize,
        pairs: Vec<(u32, u32)>,
    },
    Searching(Handle<CliqueBound>),
    Off,
}

pub(super) struct Colouring {
    tuning: tuning::Colouring,
    costs: Sum,
    stage: Stage,
    /// Its share, relative to descent.
    pub share: Share,
    /// The cost literals that the bound alone has left open at the end of the last turn.
    open: usize,
}

impl Colouring {
    pub fn new(driver: &mut Driver, objective: &[Sum], is_used: bool) -> Self {
        let (tuning, costs) = (driver.tuning().colouring, objective[0].clone());
        // A proof would need a derivation for each colour at each node.
        let is_used = is_used && costs.terms.len() <= tuning.most_vertices && driver.engine().prover().is_none();
        let stage = if is_used { Stage::Collecting { next: 0, pairs: Vec::new() } } else { Stage::Off };
        Self { tuning, costs, stage, share: Share::new(tuning.probing_share, 0), open: usize::MAX }
    }

    pub fn take_turn(&mut self, driver: &mut Driver, incumbent: &mut Incumbent, ticks: u64) -> Turn {
        let end = driver.ticks().saturating_add(ticks);
        match &mut self.stage {
            Stage::Collecting { next, pairs } => {
                *next = probe(driver.engine(), &self.costs, *next, pairs, end);
                let (is_done, is_sampled) = (*next == self.costs.terms.len(), *next >= self.tuning.sample);
                let is_dense = pairs.len() > self.tuning.fewest_exclusions * *next;
                if (is_done || is_sampled) && !is_dense {
                    self.stage = Stage::Off;
                } else if is_done {
                    let mut bound = CliqueBound::new(&self.costs, pairs);
                    let savable = bound.savable_part();
                    log::debug!("a colouring allows {savable:.2} of the costs to be saved");
                    let is_strong = savable <= self.tuning.most_savable;
                    self.stage = if is_strong { Stage::Searching(driver.add_clique_bound(bound)) } else { Stage::Off };
                    self.share.rate = self.tuning.first_share;
                } else if is_sampled {
                    self.share.rate = self.tuning.dense_probing_share;
                }
                Ok(())
            }
            &mut Stage::Searching(handle) if incumbent.gap().is_some_and(|gap| gap.priority == 0) => {
                let turn = search(driver, incumbent, handle, end);
                driver.engine().propagator(handle).switch_off();
                turn.map(|()| self.adapt_share(driver.engine()))
            }
            _ => Ok(()),
        }
    }

    /// The share rises while whole branches below the root are refuted.
    fn adapt_share(&mut self, engine: &Engine) {
        let (trail, root) = (engine.trail(), engine.assumptions().len());
        let is_open = |lit: Lit| trail.is_open(lit) || trail.level_of(lit) as usize > root;
        let open = self.costs.terms.iter().filter(|term| is_open(term.0)).count();
        let has_advanced = open < std::mem::replace(&mut self.open, open);
        let tuning = self.tuning;
        self.share.scale(
            if has_advanced { tuning.share_rise } else { tuning.share_fall },
            tuning.least_share..=tuning.most_share,
        );
        log::debug!("colouring gets {:.2} of descent; {open} costs are open", self.share.rate);
    }
}

/// Finds the exclusions of the cost literals from `first` on by propagation, until the tick count `end`. Returns the
/// place of the first that is left.
fn probe(engine: &mut Engine, costs: &Sum, first: usize, pairs: &mut Vec<(u32, u32)>, end: u64) -> usize {
    engine.set_assumptions(&[]);
    if !engine.propagate_root() {
        return first;
    }
    let places: FxHashMap<Lit, u32> = costs.terms.iter().map(|term| term.0).zip(0..).collect();
    let mut next = first;
    while next < costs.terms.len() && engine.stats().ticks < end {
        let lit = costs.terms[next].0;
        if engine.trail().is_open(lit) && engine.look_ahead(&[!lit]).is_some() {
            let implied = &engine.trail().lits()[engine.trail().end_of(0)..];
            pairs.extend(implied.iter().filter_map(|lit| places.get(lit)).map(|&other| (next as u32, other)));
        }
        engine.look_ahead(&[]);
        next += 1;
    }
    next
}

fn search(driver: &mut Driver, incumbent: &mut Incumbent, handle: Handle<CliqueBound>, end: u64) -> Turn {
    driver.enter(&[]);
    incumbent.enter(driver, false, &[]);
    loop {
        let (guard, bound) = (incumbent.upper_bound.lit(), incumbent.upper_bound.first());
        driver.engine().propagator(handle).switch_on(guard, bound);
        match incumbent.solve(driver, end, u64::MAX)? {
            Outcome::Model => {}
            Outcome::Paused => return Ok(()),
            Outcome::Refuted => return Err(Stop::Proven),
        }
    }
}
