//! The extension module `dagasp._native`. Its only user is the package in `python/dagasp/`.
//!
//! clingo grounds, and `observer.rs` passes each statement on to the `intake.rs` of a `solver.rs`. `search.rs` runs one
//! call and reports to Python, and `propagation/` hosts the propagators that are written there.
//!
//! No thread asks for Python's interpreter while it holds one of the locks in here, so none can deadlock with it.

mod cleanup;
mod clingo;
mod errors;
mod intake;
mod model;
mod observer;
mod propagation;
mod report;
mod search;
mod signals;
mod solver;
mod state;
mod symbols;
mod turn;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    const DIFFERENCE_GRAMMAR: &str = crate::format::DIFFERENCE_GRAMMAR;
    #[pymodule_export]
    const CONSTRAINT_GRAMMAR: &str = crate::format::CONSTRAINT_GRAMMAR;

    #[pymodule_export]
    use super::errors::SolverError;
    #[pymodule_export]
    use super::model::Model;
    #[pymodule_export]
    use super::propagation::{Assignment, PropagateControl, PropagateInit};
    #[pymodule_export]
    use super::report::Report;
    #[pymodule_export]
    use super::search::{Flags, Summary, are_valid};
    #[pymodule_export]
    use super::solver::Solver;
    #[pymodule_export]
    use super::turn::Turn;
}
