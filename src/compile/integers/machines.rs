//! When machines are looked for, and for how long.

use crate::engine::{Engine, Handle};
use crate::integers::{IntegerPropagator, Recognition};
use crate::scheduler::Share;

#[derive(Default)]
pub(crate) struct MachineSearch {
    /// The propagator with the number of its arcs, and those among which machines have been looked for.
    loaded: Option<(Handle<IntegerPropagator>, usize)>,
    examined: usize,
    /// The recognition that is under way, with its share beside the search.
    recognition: Option<(Recognition, Share)>,
}

impl MachineSearch {
    pub(super) fn note_arcs(&mut self, handle: Handle<IntegerPropagator>, arcs: usize) {
        self.loaded = Some((handle, arcs));
    }

    /// The conflict count at which it begins. That happens again whenever the arcs have doubled.
    pub fn begins_at(&self, engine: &Engine) -> u64 {
        let is_due = self.loaded.is_some_and(|(_, arcs)| arcs > 2 * self.examined) && !engine.is_traced();
        if is_due { engine.tuning().machines.conflicts } else { u64::MAX }
    }

    pub fn run_if_due(&mut self, engine: &mut Engine) {
        if let Some((handle, arcs)) = self.loaded.filter(|_| engine.stats().conflicts >= self.begins_at(engine)) {
            let tuning = engine.tuning().machines;
            self.examined = arcs;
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
}
