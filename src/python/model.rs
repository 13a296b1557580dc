//! A model that outlasts its search.

use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::PyList;

use super::clingo::Symbol;
use super::state::Shared;
use super::symbols::{Entry, Tables, symbol_of};
use crate::engine::Lit;
use crate::program::{Atom, IntegerValues, Literal};
use crate::runtime::{self, ModelKind, Snapshot};
use crate::support::IndexVec;

/// How the models of one call are read.
pub(super) struct ModelDecoder {
    shared: Arc<Shared>,
    tables: Arc<Tables>,
    atoms: IndexVec<Atom, Lit>,
    /// The names in the order of a report. It is empty without one.
    names: Vec<(Symbol, Lit)>,
    priorities: Vec<i32>,
    scale: i64,
}

impl ModelDecoder {
    pub fn new(model: &runtime::Model, shared: Arc<Shared>, tables: Arc<Tables>, is_reported: bool) -> Self {
        let runtime::Model { program, mapping, costs, .. } = model;
        let names = if is_reported { program.names_facts_first() } else { Vec::new() };
        Self {
            shared,
            tables,
            atoms: mapping.atoms.clone(),
            names: names.into_iter().map(|name| (symbol_of(&program.names[name]), mapping.names[name])).collect(),
            priorities: program.priorities().take(costs.len()).collect(),
            scale: program.integers.scale(),
        }
    }
}

#[pyclass(frozen, module = "dagasp._native")]
pub(super) struct Model {
    decoder: Arc<ModelDecoder>,
    values: Snapshot,
    integers: IntegerValues,
    #[pyo3(get)]
    pub costs: Vec<i64>,
    pub kind: ModelKind,
    #[pyo3(get)]
    is_optimal: bool,
    #[pyo3(get)]
    thread: usize,
}

impl Model {
    pub fn new(
        model: &runtime::Model,
        decoder: Arc<ModelDecoder>,
        (kind, is_optimal): (ModelKind, bool),
        thread: usize,
    ) -> Self {
        let (values, integers) = (Snapshot::of(model.values), model.integers());
        Self { decoder, values, integers, costs: model.costs.to_vec(), kind, is_optimal, thread }
    }

    #[inline]
    fn holds(&self, literal: Literal) -> bool {
        self.values.holds(self.decoder.atoms[literal.atom()]) != literal.is_negative()
    }

    /// The symbols that a report prints.
    pub fn names(&self) -> impl Iterator<Item = Symbol> {
        self.decoder.names.iter().filter(|name| self.values.holds(name.1)).map(|name| name.0)
    }

    /// Appends the symbols that have the `wanted` value.
    fn select(&self, entries: &[Entry], wanted: bool, symbols: &Bound<PyList>) -> PyResult<()> {
        let is_true = |entry: &Entry| entry.literal.is_some_and(|literal| self.holds(literal));
        let groups = entries.chunk_by(|a, b| a.symbol == b.symbol);
        let mut selected = groups.filter(|group| group.iter().any(is_true) == wanted);
        selected.try_for_each(|group| symbols.append(group[0].object(symbols.py())?))
    }
}

#[pymethods]
impl Model {
    fn is_true(&self, number: i32) -> bool {
        let atom = self.decoder.shared.lock().intake.find(number.unsigned_abs(), self.decoder.atoms.len());
        number == 0 || atom.is_some_and(|atom| self.holds(atom.into())) == (number > 0)
    }

    /// `None` unless the grounder has deleted atoms since this model, so that it cannot be asked for the number.
    fn contains_saved(&self, symbol: Symbol) -> Option<bool> {
        Some(self.decoder.tables.saved_literals()?.get(&symbol).is_some_and(|&literal| self.holds(literal)))
    }

    /// Appends the true or the false symbols of all atoms or the shown ones, and then of the shown terms.
    fn add_symbols(
        &self,
        symbols: &Bound<PyList>,
        all: bool,
        shown: bool,
        terms: bool,
        are_true: bool,
    ) -> PyResult<()> {
        let ModelDecoder { shared, tables, .. } = &*self.decoder;
        let atoms = match tables.known_atoms() {
            Some(atoms) if all => atoms,
            None if all => {
                let state = shared.lock();
                tables.all_atoms(state.grounder()?, &state.intake)
            }
            _ if shown => &tables.shown_atoms,
            _ => &[],
        };
        self.select(atoms, are_true, symbols)?;
        self.select(if terms || shown { &tables.terms } else { &[] }, are_true, symbols)
    }

    /// The index and the value of each integer variable that has one, and the value that stands for 1.
    fn integers(&self) -> (Vec<(usize, i64)>, i64) {
        (self.integers.iter().map(|(variable, value)| (variable.into(), value)).collect(), self.decoder.scale)
    }

    #[getter]
    fn priorities(&self) -> &[i32] {
        &self.decoder.priorities
    }
}
