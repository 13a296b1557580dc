//! What all readers share: input numbers become dense atoms, and later steps are kept from changing earlier ones.

use std::num::NonZeroU32;

use rustc_hash::{FxHashMap, FxHashSet};

use super::scanner::{Result, Scanner};
use super::theory::{FreeAtoms, Theory, TheoryAtom};
use super::{Cause, Warning};
use crate::program::{Atom, Body, External, Head, Literal, Program, well_founded};
use crate::support::{IndexVec, narrow};

pub(crate) const MAX_ATOM: i64 = (1 << 30) - 1;
/// With this many rules, literals and name bytes, everything built from them still has 32-bit offsets.
const MAX_SIZE: usize = 1 << 29;

/// The caller knows the place of a fault.
type Outcome = std::result::Result<(), Cause>;

#[derive(Default)]
pub(crate) struct Builder {
    pub program: Program,
    pub warnings: Vec<Warning>,
    pub theory: Theory,
    /// Whether a rule for an atom that has been false acts as a constraint, as it does in clingo's module without cleanup.
    pub keeps_false_atoms: bool,
    /// Numbers up to a multiple of the atom count are looked up directly and the rest by hash, so that memory
    /// follows the number of atoms and never their magnitude. A direct entry is one more than the atom's index.
    dense: Vec<Option<NonZeroU32>>,
    sparse: FxHashMap<u32, Atom>,
    past: Past,
    /// After a cleanup, the atoms that it has found true.
    settled: Option<FxHashSet<Atom>>,
}

/// The earlier steps of a multi-step program.
#[derive(Default)]
struct Past {
    #[cfg(feature = "python")]
    highest_number: u32,
    rule_count: usize,
    /// So many atoms are closed, unless they were inputs.
    atom_count: usize,
    inputs: Vec<Atom>,
    /// The well-founded model of those steps. It is computed once a rule for a closed atom needs it.
    values: Option<IndexVec<Atom, Option<bool>>>,
}

impl Builder {
    /// Records the first warning of each kind.
    pub fn warn(&mut self, warning: Warning) {
        if !self.warnings.iter().any(|known| std::mem::discriminant(known) == std::mem::discriminant(&warning)) {
            self.warnings.push(warning);
        }
    }

    #[inline]
    pub fn atom(&mut self, number: u32) -> Atom {
        match self.dense.get(number as usize) {
            Some(Some(entry)) => Atom::from(entry.get() as usize - 1),
            _ => self.unfamiliar_atom(number),
        }
    }

    /// The atom of a number that has occurred.
    pub fn find(&self, number: u32) -> Option<Atom> {
        let direct = self.dense.get(number as usize).copied().flatten();
        direct.map(|entry| Atom::from(entry.get() as usize - 1)).or_else(|| self.sparse.get(&number).copied())
    }

    fn unfamiliar_atom(&mut self, number: u32) -> Atom {
        let known = self.find(number);
        let atom = known.unwrap_or_else(|| self.program.add_numbered_atom(number));
        let index = number as usize;
        if index < 8 * self.program.atom_count() + (1 << 16) {
            if self.dense.len() <= index {
                self.dense.resize(index + 1, None);
            }
            self.dense[index] = NonZeroU32::new(narrow(usize::from(atom) + 1));
        } else {
            self.sparse.insert(number, atom);
        }
        atom
    }

    #[inline]
    pub(super) fn read_atom(&mut self, scanner: &mut Scanner) -> Result<Atom> {
        Ok(self.atom(scanner.number("an atom", 1..=MAX_ATOM)? as u32))
    }

    #[inline]
    pub(super) fn read_literal(&mut self, scanner: &mut Scanner) -> Result<Literal> {
        match scanner.number("a literal", -MAX_ATOM..=MAX_ATOM)? {
            0 => Err(scanner.unexpected("a literal", b"0")),
            number => Ok(self.literal(number)),
        }
    }

    /// Reads a count and that many atoms.
    pub(super) fn read_atoms(&mut self, scanner: &mut Scanner, atoms: &mut Vec<Atom>) -> Result<()> {
        atoms.clear();
        for _ in 0..scanner.count("the number of atoms")? {
            atoms.push(self.read_atom(scanner)?);
        }
        Ok(())
    }

    #[inline]
    pub fn literal(&mut self, number: i64) -> Literal {
        let atom = self.atom(number.unsigned_abs() as u32);
        if number < 0 { !atom } else { atom.into() }
    }

    pub(super) fn check_size(&self, scanner: &Scanner) -> Result<()> {
        self.fits().map_err(|cause| scanner.error(cause))
    }

    #[inline]
    pub fn fits(&self) -> Outcome {
        let Program { rules, conditions, names, .. } = &self.program;
        let directives = conditions.len() + conditions.items().len() + self.program.atom_count();
        if rules.size() + directives > MAX_SIZE || names.items().len() > 4 * MAX_SIZE {
            return Err(Cause::TooLarge(MAX_SIZE, "atoms, statements and literals, or 2 GB of names"));
        }
        Ok(())
    }

    /// Frees what only a further step would need.
    pub fn end_input(&mut self) {
        (self.dense, self.sparse) = Default::default();
    }

    /// Closes what has been read so far. Assumptions last for one step.
    pub fn begin_step(&mut self) {
        self.past = Past {
            #[cfg(feature = "python")]
            highest_number: self.program.highest_number(),
            rule_count: self.program.rules.len(),
            atom_count: self.program.atom_count(),
            inputs: self.program.inputs().map(|input| input.0).collect(),
            values: None,
        };
        self.program.assumptions.clear();
    }

    /// Takes in literals that hold in all answer sets, as clingo's cleanup would. A true atom counts as a fact, and
    /// the number of a false one will stand for a new atom.
    #[cfg(feature = "python")]
    pub fn clean_up(&mut self, settled: &[Literal]) {
        let true_atoms = self.settled.get_or_insert_default();
        for literal in settled {
            let (atom, number) = (literal.atom(), self.program.number(literal.atom()));
            if !literal.is_negative() {
                true_atoms.insert(atom);
                continue;
            }
            if let Some(entry) = self.dense.get_mut(number as usize) {
                entry.take_if(|entry| entry.get() as usize - 1 == usize::from(atom));
            }
            if self.sparse.get(&number) == Some(&atom) {
                self.sparse.remove(&number);
            }
        }
    }

    /// A grounder shows an atom only once, so a new atom takes over the names of its number.
    #[cfg(feature = "python")]
    pub fn end_step(&mut self) {
        let Self { program, past, settled: Some(_), .. } = self else { return };
        let may_hold = |&atom: &Atom| program.is_defined(atom) || program.external(atom).is_some();
        let new = (past.atom_count..program.atom_count()).map(Atom::from).filter(may_hold);
        let heirs: FxHashMap<u32, Atom> =
            new.map(|atom| (program.number(atom), atom)).filter(|heir| heir.0 <= past.highest_number).collect();
        if !heirs.is_empty() {
            let named = program.named_atoms().filter(|&(atom, _)| usize::from(atom) < past.atom_count);
            let names: std::collections::BTreeSet<_> =
                named.filter_map(|(atom, name)| Some((*heirs.get(&program.number(atom))?, name.to_vec()))).collect();
            names.into_iter().for_each(|(heir, name)| program.show(name, &[heir.into()]));
        }
    }

    fn is_closed(&self, atom: Atom) -> bool {
        usize::from(atom) < self.past.atom_count && !self.past.was_input(atom)
    }

    pub fn set_external(&mut self, atom: Atom, value: External) {
        if !self.is_closed(atom) {
            self.program.set_external(atom, value);
        }
    }

    /// A directive has no atom.
    pub fn add_theory_atom(&mut self, atom: Option<Atom>, parts: &TheoryAtom) -> Outcome {
        self.theory.add(&mut self.program, atom, parts)
    }

    /// Comes after the last statement of a step. A theory atom without a meaning is free, unless it is in a head.
    pub fn end_theory(&mut self) -> std::result::Result<FreeAtoms, Cause> {
        let free = self.theory.end_step(&mut self.program, self.settled.as_ref())?;
        for &atom in &free.atoms {
            if !self.program.is_head(atom) && self.program.external(atom).is_none() {
                self.set_external(atom, External::Free);
            }
        }
        Ok(free)
    }

    #[inline]
    pub fn add_rule(&mut self, is_choice: bool, head: &mut Vec<Atom>, body: Body) -> Outcome {
        if self.past.atom_count > 0 && head.iter().any(|&atom| self.is_closed(atom)) {
            let length = head.len();
            self.settled.iter().for_each(|facts| head.retain(|atom| !facts.contains(atom)));
            if head.len() < length && !is_choice {
                return Ok(());
            }
            self.drop_false_heads(head)?;
        }
        self.program.add_rule(if is_choice { Head::Choice(head) } else { Head::Disjunction(head) }, body);
        Ok(())
    }

    /// A closed atom keeps its value: a rule for a true one changes nothing, and a false one cannot be derived.
    fn drop_false_heads(&mut self, head: &mut Vec<Atom>) -> Outcome {
        let values = (self.past.values.take())
            .unwrap_or_else(|| well_founded(&self.program, self.past.rule_count, |atom| self.past.was_input(atom)));
        for atom in std::mem::take(head) {
            match values.get(atom).copied().unwrap_or(Some(false)) {
                Some(false) if self.is_closed(atom) && self.keeps_false_atoms => {}
                None | Some(false) if self.is_closed(atom) => {
                    return Err(Cause::Redefinition(self.program.number(atom)));
                }
                _ => head.push(atom),
            }
        }
        self.past.values = Some(values);
        Ok(())
    }
}

impl Past {
    fn was_input(&self, atom: Atom) -> bool {
        self.inputs.binary_search(&atom).is_ok()
    }
}
