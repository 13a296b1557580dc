//! Propagators from outside the solver. Every engine that serves a task gets them, whatever the task is.

use std::panic::RefUnwindSafe;

use crate::compile::Problem;

pub(crate) trait Extension: Send + Sync + RefUnwindSafe {
    /// Adds a propagator to an engine in which no atom is eliminated.
    fn attach(&self, problem: &mut Problem) -> Switch;
}

/// Switches that propagator on for a task, or off after one. The program may grow while it is off.
pub(crate) type Switch = Box<dyn Fn(&mut Problem, bool) + Send>;
