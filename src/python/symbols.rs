//! Symbols as names of the program, and the tables by which a model finds its symbols.

use std::sync::{Arc, OnceLock, Weak};

use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyType;
use rustc_hash::FxHashMap;

use super::clingo::{Symbol, SymbolicAtoms};
use super::intake::Intake;
use crate::program::Literal;

/// A name is `_` if the symbol starts with one and `#` otherwise, and then clingo's 64 bits. Text is made only to print.
pub(super) fn name_of(symbol: Symbol) -> [u8; 9] {
    let mut name = [if symbol.starts_with_underscore() { b'_' } else { b'#' }; 9];
    name[1..].copy_from_slice(&symbol.0.to_le_bytes());
    name
}

pub(super) fn symbol_of(name: &[u8]) -> Symbol {
    Symbol(u64::from_le_bytes(name[1..].try_into().expect("every name holds a symbol")))
}

/// The `clingo.Symbol`.
pub(super) fn object_of(py: Python, symbol: Symbol) -> PyResult<Bound<PyAny>> {
    static CLASS: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    CLASS.import(py, "clingo.symbol", "Symbol")?.call1((symbol,))
}

pub(super) struct Entry {
    pub symbol: Symbol,
    /// `None` is false.
    pub literal: Option<Literal>,
    /// It is made when a model first needs it.
    object: OnceLock<Py<PyAny>>,
}

impl Entry {
    fn new(symbol: Symbol, literal: Option<Literal>) -> Self {
        Self { symbol, literal, object: OnceLock::new() }
    }

    pub fn object(&self, py: Python) -> PyResult<&Py<PyAny>> {
        if self.object.get().is_none() {
            _ = self.object.set(object_of(py, self.symbol)?.unbind());
        }
        Ok(self.object.get().expect("it is set"))
    }
}

/// The symbols of one step.
#[derive(Default)]
pub(super) struct Tables {
    pub shown_atoms: Vec<Entry>,
    /// The entries of one term are next to each other.
    pub terms: Vec<Entry>,
    all_atoms: OnceLock<Vec<Entry>>,
    /// The literal of each atom. It is filled only before the grounder deletes atoms, and cannot be asked after that.
    saved: OnceLock<FxHashMap<Symbol, Literal>>,
    pub atom_count: usize,
}

impl Tables {
    pub fn known_atoms(&self) -> Option<&[Entry]> {
        self.all_atoms.get().map(Vec::as_slice)
    }

    pub fn saved_literals(&self) -> Option<&FxHashMap<Symbol, Literal>> {
        self.saved.get()
    }

    /// They are read from the grounder on first use.
    pub fn all_atoms(&self, grounder: SymbolicAtoms, intake: &Intake) -> &[Entry] {
        let entry = |place| {
            let number = Some(grounder.number(place)).filter(|&number| number > 0)?;
            let atom = intake.find(number, self.atom_count);
            let is_listed = !atom.is_some_and(|atom| intake.is_only_mentioned(atom, number));
            is_listed.then(|| Entry::new(grounder.symbol(place), atom.map(Literal::from)))
        };
        self.all_atoms.get_or_init(|| grounder.places(None).filter_map(entry).collect())
    }
}

/// Makes the tables, and keeps them for as long as the grounder does not change.
#[derive(Default)]
pub(super) struct Shown {
    pub atoms: Vec<Symbol>,
    /// Looking up a number here is several times faster than asking the grounder.
    numbers: FxHashMap<Symbol, u32>,
    tables: Option<Arc<Tables>>,
    /// The tables that models may hold, and that still rely on the grounder.
    lent: Vec<Weak<Tables>>,
}

impl Shown {
    pub fn replace(&mut self, atoms: Vec<Symbol>) {
        (self.atoms, self.tables) = (atoms, None);
    }

    /// Comes before the grounder deletes atoms. Earlier models keep them, and one that returns gets another number.
    pub fn prepare_deletion(&mut self, grounder: SymbolicAtoms, intake: &Intake) {
        self.numbers.clear();
        self.tables = None;
        for tables in self.lent.drain(..).filter_map(|tables| tables.upgrade()) {
            let atoms = tables.all_atoms(grounder, intake).iter();
            _ = tables.saved.set(atoms.filter_map(|entry| Some((entry.symbol, entry.literal?))).collect());
        }
    }

    pub fn tables(&mut self, grounder: SymbolicAtoms, intake: &Intake) -> Arc<Tables> {
        let atom_count = intake.builder.program.atom_count();
        self.tables.take_if(|tables| tables.atom_count != atom_count);
        let Self { atoms, numbers, tables, lent } = self;
        let make = || {
            numbers.reserve(atoms.len().saturating_sub(numbers.len()));
            let shown_atoms = atoms.iter().filter_map(|&symbol| {
                let look_up = || grounder.find(symbol).map_or(0, |place| grounder.number(place));
                let number = *numbers.entry(symbol).or_insert_with(look_up);
                let literal = intake.builder.find(number).map(Literal::from);
                (!intake.cleanup.is_removed(number)).then(|| Entry::new(symbol, literal))
            });
            let mut first_places = FxHashMap::default();
            let mut terms = Vec::from_iter(intake.terms.iter().enumerate());
            terms.sort_by_cached_key(|&(place, term)| *first_places.entry(term.0).or_insert(place));
            let terms = terms.into_iter().map(|(_, &(symbol, literal))| Entry::new(symbol, Some(literal))).collect();
            let tables =
                Arc::new(Tables { shown_atoms: shown_atoms.collect(), terms, atom_count, ..Tables::default() });
            if lent.len() == lent.capacity() {
                lent.retain(|tables| tables.strong_count() > 0);
            }
            lent.push(Arc::downgrade(&tables));
            tables
        };
        tables.get_or_insert_with(make).clone()
    }
}
