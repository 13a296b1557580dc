//! The check of one component for a caller that knows when all its literals are assigned.

use std::sync::Arc;

use super::tester::Tester;
use super::underived::Underived;
use crate::engine::{Engine, Trail, Tuning};
use crate::propagators::Loops;
use crate::support::Interrupt;

pub(crate) struct ComponentCheck {
    loops: Arc<Loops>,
    underived: Underived,
    tester: Option<Box<Tester>>,
    tuning: Tuning,
    interrupt: Interrupt,
}

impl ComponentCheck {
    pub fn new(loops: Arc<Loops>, tuning: Tuning, interrupt: Interrupt) -> Self {
        Self { loops, underived: Underived::default(), tester: None, tuning, interrupt }
    }

    /// Whether the component has no unfounded set; the answer means nothing once the interrupt is raised. Adds to
    /// `ticks`.
    pub fn is_minimal(&mut self, trail: &Trail, ticks: &mut usize) -> bool {
        *ticks += 1 + self.loops.lits.len() / 2;
        if self.underived.search(&self.loops, trail, self.tuning.minimality) || !self.underived.sets.is_empty() {
            return self.underived.sets.is_empty();
        }
        let engine = || Engine::new(self.tuning, self.interrupt.clone());
        let tester = self.tester.get_or_insert_with(|| Box::new(Tester::new(trail, &self.loops, engine())));
        let (before, set) = (tester.ticks(), tester.find(trail, u64::MAX));
        *ticks += (tester.ticks() - before) as usize;
        set.is_none()
    }
}
