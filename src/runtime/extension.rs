//! Propagators from outside the solver. Every engine that serves a task gets them, whatever the task is.

use crate::compile::Problem;

pub(crate) trait Extension: Send + Sync {
    /// Adds a propagator to an engine in which no atom is eliminated.
    fn attach(&self, problem: &mut Problem) -> Preparation;
}

/// Readies that propagator for a task. The program may have grown since the last one.
pub(crate) type Preparation = Box<dyn Fn(&mut Problem) + Send>;
