//! What the rules of a step say about its theory atoms.

use bitvec::slice::BitSlice;
use bitvec::vec::BitVec;
use rustc_hash::FxHashSet;

use crate::program::{Atom, Body, Program, RuleId};
use crate::support::Lists;

/// The atoms, the rules and the literals of conditions that earlier steps have had.
#[derive(Clone, Copy, Default)]
pub(super) struct StepStart {
    atoms: usize,
    rules: usize,
    conditions: usize,
}

/// Whether a sum or a difference is true exactly when its constraint holds. Otherwise it only implies that.
pub(super) fn is_strict(program: &Program, is_read: &BitSlice, atom: Atom) -> bool {
    is_read[usize::from(atom)] || !program.is_head(atom)
}

impl StepStart {
    pub fn of(program: &Program) -> Self {
        Self { atoms: program.atom_count(), rules: program.rules.len(), conditions: program.conditions.items().len() }
    }

    /// For each atom, whether a body or a directive of the step reads it.
    pub fn read_atoms(self, program: &Program) -> BitVec {
        let in_rules = program.rules.since(self.rules).flat_map(|(_, rule)| rule.body.terms());
        let weighted = in_rules.chain(program.objective.values().flatten().copied()).map(|term| term.0);
        let mut is_read = BitVec::repeat(false, program.atom_count());
        weighted.chain(program.conditions.items()[self.conditions..].iter().copied()).for_each(|literal| {
            is_read.set(literal.atom().into(), true);
        });
        is_read
    }

    /// The atoms that a constraint of the step forbids outright, and those whose rules all need one of these. The
    /// `strict` theory atoms can hold without a rule.
    pub fn forbidden_atoms(self, program: &Program, strict: impl Iterator<Item = Atom>) -> FxHashSet<Atom> {
        let rules = || program.rules.since(self.rules);
        let forbidden = |(_, rule): (RuleId, crate::program::Rule)| match rule.body {
            Body::All([only]) if rule.head.is_empty() && !rule.is_choice => only.positive_atom(),
            _ => None,
        };
        let mut waiting = Vec::from_iter(rules().filter_map(forbidden));
        if waiting.is_empty() {
            return FxHashSet::default();
        }
        let needing = Lists::grouped(program.atom_count(), || {
            let normal = rules().filter(|(_, rule)| matches!(rule.body, Body::All(_)));
            normal.flat_map(|(id, rule)| rule.body.positive_atoms().map(move |atom| (atom, id)))
        });
        let needs_no_rule = |atom: Atom| usize::from(atom) < self.atoms || program.external(atom).is_some();
        let mut supports = Vec::from_iter(program.atoms().map(|atom| u32::from(needs_no_rule(atom))));
        strict.for_each(|atom| supports[usize::from(atom)] += 1);
        rules().flat_map(|(_, rule)| rule.head).for_each(|&atom| supports[usize::from(atom)] += 1);
        let (mut atoms, mut dead) = (FxHashSet::default(), FxHashSet::default());
        while let Some(atom) = waiting.pop() {
            let dying = needing[atom].iter().filter(|&&rule| dead.insert(rule));
            for &head in dying.flat_map(|&rule| program.rules.get(rule).head) {
                supports[usize::from(head)] -= 1;
                waiting.extend((supports[usize::from(head)] == 0).then_some(head));
            }
            atoms.insert(atom);
        }
        atoms
    }
}
