//! Conflict-driven clause learning over literals, clauses and [`Propagator`]s. It knows nothing of rules or atoms.
//!
//! Start at `search.rs`, which holds the loop; every technique it names has a file of its own.

mod analyze;
mod arena;
#[cfg(debug_assertions)]
mod audit;
mod backjump;
mod bandit;
mod clauses;
mod context;
mod decide;
mod events;
mod lemmas;
mod limits;
mod literal;
mod marks;
mod minimize;
mod phases;
mod policy;
mod propagator;
mod prover;
mod proving;
mod queue;
mod reduce;
mod reimply;
mod rephase;
mod restart;
mod scores;
mod search;
mod simplify;
mod state;
mod trace;
mod trail;
mod turns;
mod walk;
mod watches;

#[cfg(debug_assertions)]
pub(crate) use audit::Falsified;
pub(crate) use bandit::Bandit;
pub(crate) use context::{Context, ExplainContext, Failure, Retention, Setup};
pub(crate) use decide::Preference;
pub(crate) use lemmas::Lemma;
pub(crate) use limits::Limits;
pub(crate) use literal::{Lit, Value, Values, Var};
pub(crate) use phases::{PhaseLifetime, SavedPhases};
pub(crate) use propagator::{Effort, Handle, LinearVisitor, Propagator};
pub(crate) use prover::{AnyJustification, Lifetime, ProofId, Prover, SumSide};
pub(crate) use scores::SavedScores;
pub(crate) use search::{Engine, Outcome};
pub(crate) use trace::{Source, Tracer, Transition};
pub(crate) use trail::{Conflict, Level, Trail};

pub(crate) use crate::stats::Stats;
pub(crate) use crate::tuning::Tuning;
