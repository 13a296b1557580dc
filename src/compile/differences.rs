//! Hands the difference constraints to the propagator for integers, and turns bounds on an integer cost into literals.

use crate::engine::{Engine, Handle, Lit};
use crate::integers::{Arc, IntVar, IntegerPropagator, Recognition};
use crate::program::{Integer, Integers};
use crate::scheduler::Share;

#[derive(Default)]
pub(crate) struct DifferenceConstraints {
    pub handle: Option<Handle<IntegerPropagator>>,
    /// The variable whose least value is the first cost.
    pub minimized: Option<IntVar>,
    /// Every least value is within this distance of 0.
    longest_path: i64,
    /// The constraints that have been loaded, and those of them among which machines have been looked for.
    loaded: usize,
    examined: usize,
    /// The recognition that is under way, with its share beside the search.
    recognition: Option<(Recognition, Share)>,
}

fn var(variable: Integer) -> IntVar {
    IntVar::new(variable.into())
}

impl DifferenceConstraints {
    /// Loads the constraints that are new. `conditions` has a literal for each of all.
    pub(super) fn load(&mut self, engine: &mut Engine, integers: &Integers, conditions: &[Lit]) {
        (self.minimized, self.longest_path) = (integers.minimized.map(var), integers.longest_path());
        if !integers.are_used() {
            return;
        }
        let new = integers.weights(self.loaded).zip(&conditions[self.loaded..]);
        let arcs = new.map(|((entry, weight), &lit)| Arc { from: var(entry.left), to: var(entry.right), weight, lit });
        let handle = *self.handle.get_or_insert_with(|| engine.add_propagator(|_| IntegerPropagator::default()));
        engine.configure(handle, |propagator, setup| {
            propagator.grow(integers.len());
            propagator.add_arcs(setup, arcs);
        });
        self.loaded = conditions.len();
    }

    /// The conflict count at which machines are looked for. That happens again whenever the constraints have doubled.
    pub fn recognizes_at(&self, engine: &Engine) -> u64 {
        if self.loaded > 2 * self.examined && !engine.is_traced() {
            engine.tuning().machines.conflicts
        } else {
            u64::MAX
        }
    }

    pub(super) fn recognize_if_due(&mut self, engine: &mut Engine) {
        if let Some(handle) = self.handle.filter(|_| engine.stats().conflicts >= self.recognizes_at(engine)) {
            let tuning = engine.tuning().machines;
            self.examined = self.loaded;
            self.recognition = Some((Recognition::new(engine, handle), Share::new(tuning.share, tuning.first_ticks)));
        }
        let Some((recognition, share)) = &mut self.recognition else { return };
        let start = engine.stats().ticks;
        let Some(credit) = share.credit(start) else { return };
        let is_done = recognition.run(engine, start + credit + 1);
        share.spend(engine.stats().ticks - start);
        share.skip(engine.stats().ticks);
        self.recognition.take_if(|_| is_done);
    }

    /// A lower bound on the minimized variable, at the root. Only a variable without a least value can be below it.
    pub(super) fn least_cost(&self, engine: &mut Engine) -> Option<i64> {
        Some(engine.propagator(self.handle?).lower(self.minimized?).max(-self.longest_path - 1))
    }

    /// A literal under which the minimized variable is at most `bound`. The search returns to the root.
    pub fn cost_at_most(&self, engine: &mut Engine, bound: i64) -> Lit {
        let (handle, var) = self.handle.zip(self.minimized).expect("a variable is minimized");
        if bound > self.longest_path {
            return Lit::TRUE;
        }
        engine.configure(handle, |integers, setup| integers.at_most(&mut setup.context, var, bound.max(-self.longest_path - 1)))
    }
}
