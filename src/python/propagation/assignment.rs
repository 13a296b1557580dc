//! The base of `clingo.Assignment` and of its trail.

use std::sync::Arc;

use pyo3::exceptions::{PyIndexError, PyRuntimeError};
use pyo3::prelude::*;

use super::SolverLiteral;
use super::mirror::Mirror;
use super::view::Scope;
use crate::engine::Level;
use crate::support::lock;

/// Returns the literal if it exists.
#[inline]
pub(super) fn check(mirror: &Mirror, literal: SolverLiteral) -> PyResult<SolverLiteral> {
    match mirror.has_literal(literal) {
        true => Ok(literal),
        false => Err(PyRuntimeError::new_err(format!("Invalid literal {literal}: the solver has no such variable"))),
    }
}

#[pyclass(frozen, subclass, module = "dagasp._native")]
#[derive(Default)]
pub(in crate::python) struct Assignment {
    pub(super) scope: Arc<Scope>,
}

impl Assignment {
    #[inline]
    fn read<T>(&self, read: impl FnOnce(&Mirror) -> T) -> T {
        read(&lock(&self.scope.view).mirror)
    }

    #[inline]
    fn get(&self, literal: SolverLiteral) -> PyResult<Option<(bool, Level)>> {
        self.read(|mirror| Ok(mirror.get(check(mirror, literal)?)))
    }

    fn at_level<T>(&self, level: Level, read: impl FnOnce(&Mirror) -> T) -> PyResult<T> {
        let result = self.read(|mirror| (level <= mirror.level()).then(|| read(mirror)));
        result.ok_or_else(|| PyRuntimeError::new_err(format!("Invalid decision level {level}")))
    }
}

#[pymethods]
impl Assignment {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn __len__(&self) -> usize {
        self.read(Mirror::var_count)
    }

    fn has_literal(&self, literal: SolverLiteral) -> bool {
        self.read(|mirror| mirror.has_literal(literal))
    }

    fn value(&self, literal: SolverLiteral) -> PyResult<Option<bool>> {
        Ok(self.get(literal)?.map(|entry| entry.0))
    }

    fn is_true(&self, literal: SolverLiteral) -> PyResult<bool> {
        Ok(self.value(literal)? == Some(true))
    }

    fn is_false(&self, literal: SolverLiteral) -> PyResult<bool> {
        Ok(self.value(literal)? == Some(false))
    }

    fn is_free(&self, literal: SolverLiteral) -> PyResult<bool> {
        Ok(self.get(literal)?.is_none())
    }

    fn is_fixed(&self, literal: SolverLiteral) -> PyResult<bool> {
        Ok(self.level(literal)? == 0)
    }

    fn level(&self, literal: SolverLiteral) -> PyResult<Level> {
        Ok(self.get(literal)?.map_or(Level::MAX, |entry| entry.1))
    }

    fn decision(&self, level: Level) -> PyResult<SolverLiteral> {
        self.at_level(level, |mirror| mirror.decision(level))
    }

    #[getter]
    fn decision_level(&self) -> Level {
        self.read(Mirror::level)
    }

    #[getter]
    fn root_level(&self) -> Level {
        let view = lock(&self.scope.view);
        view.root_level.min(view.mirror.level())
    }

    #[getter]
    fn has_conflict(&self) -> bool {
        self.read(|mirror| mirror.has_conflict)
    }

    #[getter]
    fn is_total(&self) -> bool {
        self.read(|mirror| mirror.trail().len() == mirror.var_count())
    }

    fn _trail_length(&self) -> usize {
        self.read(|mirror| mirror.trail().len())
    }

    fn _trail_at(&self, index: isize) -> PyResult<SolverLiteral> {
        let at = |trail: &[_]| {
            trail.get(if index < 0 { trail.len().checked_add_signed(index)? } else { index as usize }).copied()
        };
        self.read(|mirror| at(mirror.trail())).ok_or_else(|| PyIndexError::new_err("invalid index"))
    }

    fn _trail(&self) -> Vec<SolverLiteral> {
        self.read(|mirror| mirror.trail().to_vec())
    }

    /// Where a level begins and ends on the trail.
    fn _trail_range(&self, level: Level) -> PyResult<(usize, usize)> {
        self.at_level(level, |mirror| (mirror.start_of(level), mirror.start_of(level + 1)))
    }
}
