//! How much of a growing program has been compiled.

use crate::program::{Atom, Program};

#[derive(Clone, Default, PartialEq, Eq)]
pub(super) struct Extent {
    pub atoms: usize,
    pub rules: usize,
    pub names: usize,
    pub shows: usize,
    pub edges: usize,
    pub heuristics: usize,
    pub differences: usize,
    /// The number of integer variables, and the unit in which they count.
    pub integers: usize,
    pub scale: i64,
    /// The constraints on finite domains, if the domains are finite.
    pub constraints: Option<usize>,
    /// The inputs, in rising order. Later steps may define or release them.
    pub inputs: Vec<Atom>,
}

impl Extent {
    pub fn of(program: &Program) -> Self {
        Self {
            atoms: program.atom_count(),
            rules: program.rules.len(),
            names: program.names.len(),
            shows: program.shows.len(),
            edges: program.edges.len(),
            heuristics: program.heuristics.len(),
            differences: program.integers.differences().len(),
            integers: program.integers.len(),
            scale: program.integers.scale(),
            constraints: program.integers.finite.as_ref().map(|finite| finite.constraints.len()),
            inputs: program.inputs().map(|input| input.0).collect(),
        }
    }

    /// The atoms whose completion is still to be written: inputs and new atoms.
    pub fn open_atoms(&self, program: &Program) -> impl Iterator<Item = Atom> {
        self.inputs.iter().copied().chain((self.atoms..program.atom_count()).map(Atom::from))
    }

    pub fn is_new(&self, atom: Atom) -> bool {
        usize::from(atom) >= self.atoms
    }

    /// Where the atom comes among the [open ones](Self::open_atoms).
    #[inline]
    pub fn place(&self, atom: Atom) -> Option<usize> {
        let new = usize::from(atom).checked_sub(self.atoms);
        new.map(|index| self.inputs.len() + index).or_else(|| self.inputs.binary_search(&atom).ok())
    }

    pub fn is_open(&self, atom: Atom) -> bool {
        self.place(atom).is_some()
    }
}
