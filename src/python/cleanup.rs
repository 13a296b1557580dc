//! What a cleanup has settled, and how much of that the grounder knows.
//!
//! The grounder can be told of a true atom by grounding it as a fact. But it deletes a false atom only if clasp holds it
//! false, and clasp has seen no rule. clasp does see theory atoms: each is free for good, and all other atoms below it
//! are false. So *keeping* the live atoms by theory atoms has the rest deleted. An atom that has been kept can never be
//! deleted later. If it becomes false, it is only *removed*: hidden from the user until the grounder derives it again.

use bitvec::vec::BitVec;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::clingo::{Symbol, SymbolicAtoms};
use crate::format::Builder;
use crate::program::{Atom, Literal, Program};
use crate::support::Lists;

/// Telling the grounder takes a pass over its atoms. An automatic cleanup waits until one in this many is settled.
const ATOMS_PER_SETTLED: usize = 64;
/// An automatic cleanup deletes atoms only if it has to keep at most this many for each deleted one.
const KEPT_PER_DELETED: usize = 8;

#[derive(Default)]
pub(super) struct Cleanup {
    is_settled: BitVec,
    /// By number.
    is_removed: BitVec,
    /// The atoms that each removed number has stood for, oldest first. Earlier models still speak of them.
    former: FxHashMap<u32, SmallVec<[Atom; 2]>>,
    /// The numbers of the true atoms that the grounder has not been told of.
    pending_facts: FxHashSet<u32>,
    /// The atoms that have been settled since the grounder was last told.
    pending: usize,
    /// The numbers up to this one are kept or deleted.
    decided: u32,
    /// How many of the grounder's atoms are removed, unless that has changed since it was counted.
    hidden_count: Option<usize>,
}

/// What the grounder should be told.
#[derive(Default)]
pub(super) struct GrounderUpdate {
    pub facts: Vec<Symbol>,
    /// The numbers to keep. It is empty if nothing is to be deleted.
    pub kept: Vec<u32>,
}

impl Cleanup {
    pub fn is_removed(&self, number: u32) -> bool {
        self.is_removed.get(number as usize).is_some_and(|bit| *bit)
    }

    /// The grounder has derived the atom.
    #[inline]
    pub fn revive(&mut self, number: u32) {
        if self.is_removed(number) {
            self.is_removed.set(number as usize, false);
            self.hidden_count = None;
        }
    }

    pub fn is_untold_fact(&self, number: u32) -> bool {
        self.pending_facts.contains(&number)
    }

    pub fn hidden_count(&mut self, grounder: SymbolicAtoms) -> usize {
        let count = || grounder.places(None).filter(|&place| self.is_removed(grounder.number(place))).count();
        let count = if self.is_removed.is_empty() { 0 } else { self.hidden_count.unwrap_or_else(count) };
        *self.hidden_count.insert(count)
    }

    /// Latest first.
    pub fn former_atoms(&self, number: u32) -> impl Iterator<Item = Atom> {
        self.former.get(&number).into_iter().flatten().rev().copied()
    }

    /// Turns deletion off for good. After a user's theory atom, clasp holds all lower atoms false, live ones too.
    pub fn forbid_deletion(&mut self) {
        self.decided = u32::MAX;
    }

    /// Takes in the literals that hold in all answer sets.
    pub fn settle(&mut self, builder: &mut Builder, mut literals: Vec<Literal>) {
        let program = &builder.program;
        self.is_settled.resize(program.atom_count(), false);
        literals.retain(|l| program.number(l.atom()) > 0 && !self.is_settled.replace(l.atom().into(), true));
        self.pending += literals.len();
        for literal in &literals {
            let number = program.number(literal.atom());
            if literal.is_negative() {
                self.is_removed.resize(self.is_removed.len().max(number as usize + 1), false);
                self.is_removed.set(number as usize, true);
                self.hidden_count = None;
                self.former.entry(number).or_default().push(literal.atom());
            } else {
                self.pending_facts.insert(number);
            }
        }
        builder.clean_up(&literals);
    }

    /// The caller has to tell the grounder. Unless the cleanup `is_explicit`, the update may wait until it is worth that.
    pub fn take_update(&mut self, grounder: SymbolicAtoms, program: &Program, is_explicit: bool) -> GrounderUpdate {
        if self.pending == 0 || !is_explicit && self.pending * ATOMS_PER_SETTLED < self.is_settled.len() {
            return GrounderUpdate::default();
        }
        let withheld = if self.pending_facts.is_empty() { FxHashSet::default() } else { resting_on_inputs(program) };
        let (mut update, mut deleted, mut highest) = (GrounderUpdate::default(), 0, self.decided);
        for place in grounder.places(None) {
            let number = grounder.number(place);
            if self.is_removed(number) && number > self.decided {
                (deleted, highest) = (deleted + 1, highest.max(number));
            } else if self.pending_facts.contains(&number) && !withheld.contains(&number) {
                update.facts.push(grounder.symbol(place));
            }
        }
        (self.pending, self.hidden_count) = (0, None);
        self.pending_facts.retain(|number| withheld.contains(number));
        if deleted > 0 && (is_explicit || (highest - self.decided) as usize <= deleted * (1 + KEPT_PER_DELETED)) {
            update.kept.extend((self.decided + 1..highest).filter(|&number| !self.is_removed(number)));
            // clasp holds only the atoms below a theory atom false, so one is added above the last to be deleted.
            update.kept.push(highest + 1);
            self.decided = highest + 1;
        }
        update
    }
}

/// The numbers of the atoms that may be derived by way of an input. A later rule for that input could close a positive
/// loop, which a fact would hide.
fn resting_on_inputs(program: &Program) -> FxHashSet<u32> {
    let mut waiting = Vec::from_iter(program.inputs().map(|input| input.0));
    if waiting.is_empty() {
        return FxHashSet::default();
    }
    let needing = Lists::grouped(program.atom_count(), || {
        program.rules.since(0).flat_map(|(id, rule)| rule.body.positive_atoms().map(move |atom| (atom, id)))
    });
    let (mut atoms, mut rules) = (FxHashSet::default(), FxHashSet::default());
    while let Some(atom) = waiting.pop() {
        let heads = needing[atom].iter().filter(|&&id| rules.insert(id)).flat_map(|&id| program.rules.get(id).head);
        waiting.extend(heads.filter(|&&head| atoms.insert(head)));
    }
    atoms.into_iter().map(|atom| program.number(atom)).collect()
}
