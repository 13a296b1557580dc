//! A conflict-driven answer set solver with native acyclicity constraints.
//!
//! A [`Control`] owns a program that may grow step by step, and answers one question after the other about it, if need
//! be together with a [`Propagator`] of your own.
//!
//! For a single question, [`read`] a ground program or build a [`Program`]. A [`Solver`] then finds, lists or ranks its
//! answer sets. A [`Counter`] counts and samples them, and a [`Session`] answers a stream of changes to its inputs.
//!
//! ```
//! use dagasp::{Body, Head, Program, Solver};
//!
//! // The directed acyclic graphs on three nodes.
//! let mut program = Program::new();
//! for (from, to) in [(1, 2), (2, 1), (1, 3), (3, 1), (2, 3), (3, 2)] {
//!     let link = program.add_named_atom(format!("link({from},{to})"));
//!     program.add_rule(Head::Choice(&[link]), Body::All(&[]));
//!     program.add_edge(from, to, &[link.into()]);
//! }
//! assert_eq!(Solver::new(&program).answer_sets().count(), 25);
//! ```

// Much of what the command line uses, such as the writers and proofs, has no other way in.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

// `docs/architecture.md` follows a program through these modules.
mod api;
#[cfg(feature = "cli")]
mod cli;
mod compile;
mod counting;
mod engine;
mod format;
#[cfg(fuzzing)]
pub mod fuzzing;
mod integers;
mod parallel;
mod program;
mod proof;
mod propagators;
#[cfg(feature = "python")]
mod python;
mod recovery;
mod relaxation;
mod runtime;
mod scheduler;
mod simplex;
mod stats;
mod support;
mod tasks;
#[cfg(test)]
mod tests;
mod tuning;

pub use api::{
    AnswerSet, AnswerSets, Assignment, Conflict, Consequences, Control, Count, CountError, Counter, Distribution,
    Domains, NotAnInput, Propagator, Ranking, Session, Solution, SolveError, Solver, Statistics,
};
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::{Allocator as CommandLineAllocator, main as command_line};
pub use format::{ReadError, read};
pub use program::{Atom, Body, External, Head, Integer, Literal, Overflow, Program, Relation};
pub use support::Interrupt;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct ReadmeExamples;
