//! The library's entry points, which put a small stable face on the tasks.

mod answer;
mod answer_sets;
mod counter;
mod propagator;
mod session;
mod solver;

pub use answer::{AnswerSet, Solution};
pub use answer_sets::AnswerSets;
pub use counter::{Count, CountError, Counter, Distribution};
pub use propagator::{Assignment, Conflict, Propagator};
pub use session::{NotAnInput, Session};
pub use solver::{Ranking, Solver};
