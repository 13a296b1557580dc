//! The library's entry points, which put a small stable face on the tasks. Start at `control.rs`.

mod additions;
mod answer;
mod control;
mod count;
mod counter;
mod custom;
mod domains;
mod propagator;
mod results;
mod session;
mod solver;

pub use answer::{AnswerSet, Ranking, Solution};
pub use control::Control;
pub use count::{Count, CountError};
pub use counter::{Counter, Distribution};
pub use domains::Domains;
pub use propagator::{Assignment, Conflict, Propagator};
pub use results::{Consequences, SolveError, Statistics};
pub use session::{NotAnInput, Session};
pub use solver::{AnswerSets, Solver};
