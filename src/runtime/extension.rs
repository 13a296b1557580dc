//! Propagators from outside the solver. Every engine that serves a task gets them, whatever the task is.

use std::panic::RefUnwindSafe;

use crate::compile::Problem;
use crate::engine::{Level, Lit};

pub(crate) trait Extension: Send + Sync + RefUnwindSafe {
    /// Adds a propagator to an engine in which no atom is eliminated.
    fn attach(&self, problem: &mut Problem) -> Switch;

    /// Whether it sees every variable of the engine, as clingo's propagators do. It then gets a guard for each task, no
    /// guard is used twice, and the variables that it adds tell models apart.
    fn sees_all_variables(&self) -> bool {
        false
    }
}

/// Switches that propagator on for a task, or with `None` off after one. The program may grow while it is off.
pub(crate) type Switch = Box<dyn Fn(&mut Problem, Option<Activation>) + Send>;

/// What a propagator knows of the task that begins.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "python"), expect(dead_code))]
pub(crate) struct Activation {
    pub thread: usize,
    /// It is the first assumption, and false after the task.
    pub guard: Lit,
    /// How many literals the caller assumes for the whole task, with the guard.
    pub assumptions: Level,
}
