//! The library's entry points, which put a small stable face on the tasks.

mod session;
mod solver;

pub use session::{NotAnInput, Session};
pub use solver::{Ranking, Solver};
