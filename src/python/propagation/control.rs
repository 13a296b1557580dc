//! The base of `clingo.PropagateControl`.

use std::sync::Arc;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use super::SolverLiteral;
use super::assignment::{Assignment, check};
use super::view::{Scope, View};
use crate::engine::Context;
use crate::support::lock;

pub(super) fn read_literals(literals: &Bound<PyAny>) -> PyResult<Vec<SolverLiteral>> {
    literals.try_iter()?.map(|literal| literal?.extract()).collect()
}

/// One propagator's access to the engine of one thread.
#[pyclass(frozen, subclass, module = "dagasp._native")]
pub(in crate::python) struct PropagateControl {
    pub(super) scope: Arc<Scope>,
    #[pyo3(get)]
    assignment: Py<Assignment>,
    #[pyo3(get)]
    thread_id: usize,
    propagator: usize,
}

impl PropagateControl {
    fn with<T>(&self, work: impl FnOnce(&mut View, &mut Context) -> PyResult<T>) -> PyResult<T> {
        let result = self.scope.loan.with(|context| work(&mut lock(&self.scope.view), context));
        result.ok_or_else(|| PyRuntimeError::new_err("a PropagateControl works only within `propagate` and `check`"))?
    }

    fn add(&self, clause: &[SolverLiteral], tag: bool, lock: bool) -> PyResult<bool> {
        self.with(|view, context| {
            clause.iter().try_for_each(|&literal| check(&view.mirror, literal).map(drop))?;
            Ok(view.add_clause(context, clause, tag, lock))
        })
    }

    fn set_watch(&self, literal: SolverLiteral, is_watched: bool) -> PyResult<()> {
        self.with(|view, _| {
            view.listeners[self.propagator].watches.watched.set(check(&view.mirror, literal)?, is_watched);
            Ok(())
        })
    }
}

#[pymethods]
impl PropagateControl {
    #[new]
    fn new(assignment: Py<Assignment>, thread_id: usize, propagator: usize) -> Self {
        Self { scope: assignment.get().scope.clone(), assignment, thread_id, propagator }
    }

    #[pyo3(signature = (clause, tag = None, lock = None))]
    fn add_clause(&self, clause: &Bound<PyAny>, tag: Flag, lock: Flag) -> PyResult<bool> {
        self.add(&read_literals(clause)?, is_set(tag)?, is_set(lock)?)
    }

    #[pyo3(signature = (clause, tag = None, lock = None))]
    fn add_nogood(&self, clause: &Bound<PyAny>, tag: Flag, lock: Flag) -> PyResult<bool> {
        let mut clause = read_literals(clause)?;
        clause.iter_mut().for_each(|literal| *literal = literal.wrapping_neg());
        self.add(&clause, is_set(tag)?, is_set(lock)?)
    }

    fn add_literal(&self) -> PyResult<SolverLiteral> {
        self.with(|view, context| Ok(view.add_literal(context)))
    }

    fn add_watch(&self, literal: SolverLiteral) -> PyResult<()> {
        self.set_watch(literal, true)
    }

    fn remove_watch(&self, literal: SolverLiteral) -> PyResult<()> {
        if self.has_watch(literal)? { self.set_watch(literal, false) } else { Ok(()) }
    }

    fn has_watch(&self, literal: SolverLiteral) -> PyResult<bool> {
        self.with(|view, _| Ok(view.listeners[self.propagator].watches.watched.contains(literal)))
    }

    fn propagate(&self) -> PyResult<bool> {
        self.with(|view, context| Ok(view.propagate(context)))
    }

    /// The number of the callback that is running, if one is.
    fn _call_number(&self) -> Option<u64> {
        self.with(|view, _| Ok(view.calls)).ok()
    }

    /// Like `Model.integers`.
    fn _integers(&self) -> PyResult<(Vec<(usize, i64)>, i64)> {
        self.with(|view, context| {
            let (values, scale) = view.integers.as_ref().map(|reader| reader.read(context)).unwrap_or_default();
            Ok((values.iter().map(|(variable, value)| (variable.into(), value)).collect(), scale))
        })
    }
}

/// Any object, which counts by its truth as it does in clingo.
pub(super) type Flag<'a, 'py> = Option<&'a Bound<'py, PyAny>>;

pub(super) fn is_set(flag: Flag) -> PyResult<bool> {
    flag.map_or(Ok(false), |flag| flag.is_truthy())
}
