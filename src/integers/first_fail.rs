//! The first decisions on variables that have a literal for each value: the one with the fewest values left takes one.
//!
//! The search by itself would rule out values one at a time, until conflicts have taught it better. So this leads only up
//! to the first model or a few conflicts.

use fastrand::Rng;

use crate::engine::{Conflict, Context, Effort, Lit, Propagator};
use crate::support::Lists;

pub(crate) struct FirstFail {
    /// For each variable, the literals that say it has a value.
    values: Lists<usize, Lit>,
    /// The conflict count at which it ends.
    end: u64,
    /// What it may still spend on counting values, which takes a pass over them all.
    ticks: usize,
    rng: Rng,
}

impl FirstFail {
    pub fn new(values: Lists<usize, Lit>, context: &mut Context) -> Self {
        let end = context.stats().conflicts + context.tuning.integers.first_fail_conflicts;
        let ticks = context.tuning.integers.first_fail_ticks;
        Self { values, end, ticks, rng: Rng::with_seed(context.tuning.seed) }
    }
}

impl Propagator for FirstFail {
    fn effort(&self) -> Effort {
        Effort::Expensive
    }

    fn name(&self) -> &'static str {
        "first fail"
    }

    fn propagate(&mut self, context: &mut Context, _: &[u32]) -> Result<(), Conflict> {
        if context.stats().conflicts >= self.end || self.ticks == 0 || context.level() < context.assumption_level() {
            return Ok(());
        }
        let ticks = 1 + self.values.items().len() / 16;
        context.charge(ticks);
        self.ticks = self.ticks.saturating_sub(ticks);
        let open = |values: &[Lit]| values.iter().filter(|&&lit| context.is_open(lit)).count();
        let counted = self.values.iter().map(|values| (open(values), values)).filter(|entry| entry.0 > 0);
        if let Some((count, values)) = counted.min_by_key(|entry| entry.0) {
            let lit = values.iter().copied().filter(|&lit| context.is_open(lit)).nth(self.rng.usize(..count));
            lit.into_iter().for_each(|lit| context.propose(lit));
        }
        Ok(())
    }

    fn check(&mut self, _: &mut Context) -> Result<(), Conflict> {
        self.end = 0;
        Ok(())
    }
}
