//! The run as a sequence of transitions, for whoever wants to watch.

use super::{Level, Lit};

/// Where the clause behind an inference comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Source {
    Problem,
    Learnt,
    /// The propagator with this [name](super::Propagator::name).
    Propagator(&'static str),
}

pub(crate) enum Transition<'a> {
    /// Opens a level. An assumption may be true already.
    Decide(Lit),
    /// Makes a literal true. The slice holds the false literals of its reason.
    Propagate(Lit, &'a [Lit], Source),
    /// A clause whose literals are all false.
    Conflict(&'a [Lit], Source),
    Learn(&'a [Lit]),
    /// Undoes the levels above this one.
    Backjump(Level),
    Model,
    /// The problem has no model.
    Fail,
}

pub(crate) trait Tracer: Send {
    fn record(&mut self, transition: Transition);
}

/// A tracer, and how much of the trail it has seen.
pub(super) struct Trace {
    pub tracer: Box<dyn Tracer>,
    pub lits: usize,
    pub level: Level,
}
