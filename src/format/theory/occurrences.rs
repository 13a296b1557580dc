//! What the rules of a step say about its theory atoms.

use bitvec::vec::BitVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::language::{Kind, Place};
use crate::program::{Atom, Body, Literal, Program, RuleId};

/// The atoms, the rules and the literals of conditions that earlier steps have had.
#[derive(Clone, Copy, Default)]
pub(super) struct StepStart {
    atoms: usize,
    rules: usize,
    conditions: usize,
}

/// How the atom of a constraint takes part in the program.
#[derive(Clone, Copy, Default)]
pub(super) struct Role {
    /// Whether it is true exactly when its constraint holds. Otherwise it only implies that.
    pub is_strict: bool,
    /// Whether it can be true without a rule.
    pub is_chosen: bool,
}

/// What the program says about the atoms of one step.
pub(super) struct Occurrences<'a> {
    start: StepStart,
    is_read: BitVec,
    /// After a cleanup, the atoms that it has found true.
    settled: Option<&'a FxHashSet<Atom>>,
}

impl StepStart {
    pub fn of(program: &Program) -> Self {
        Self { atoms: program.atom_count(), rules: program.rules.len(), conditions: program.conditions.items().len() }
    }
}

impl<'a> Occurrences<'a> {
    pub fn new(program: &Program, start: StepStart, settled: Option<&'a FxHashSet<Atom>>) -> Self {
        let in_rules = program.rules.since(start.rules).flat_map(|(_, rule)| rule.body.terms());
        let weighted = in_rules.chain(program.objective.values().flatten().copied()).map(|term| term.0);
        let mut is_read = BitVec::repeat(false, program.atom_count());
        weighted.chain(program.conditions.items()[start.conditions..].iter().copied()).for_each(|literal| {
            is_read.set(literal.atom().into(), true);
        });
        Self { start, is_read, settled }
    }

    /// An atom that is named by its place keeps the rules and the external declaration that it has. The place of any
    /// other has to be told from the rules.
    pub fn role(&self, program: &Program, atom: Atom, (kind, place): (Kind, Option<Place>)) -> Role {
        let is_read = self.is_read[usize::from(atom)];
        let lacks_definition = !program.is_head(atom) && !self.has_outside_support(program, atom);
        match place {
            Some(place) => Role { is_strict: place == Place::Body, is_chosen: lacks_definition },
            None if kind.may_be_strict() => {
                let is_strict = is_read || !program.is_head(atom);
                Role { is_strict, is_chosen: is_strict }
            }
            None => Role { is_strict: false, is_chosen: lacks_definition },
        }
    }

    /// Whether the step reads the atom and nothing defines it, as with an atom in a body.
    pub fn is_only_read(&self, program: &Program, atom: Atom) -> bool {
        self.is_read[usize::from(atom)] && !program.is_head(atom) && !self.has_outside_support(program, atom)
    }

    fn has_outside_support(&self, program: &Program, atom: Atom) -> bool {
        usize::from(atom) < self.start.atoms || program.was_declared_external(atom)
    }

    /// The value of a literal that a cleanup has settled. A false atom has become a new one without rules.
    pub fn settled_value(&self, program: &Program, literal: Literal) -> Option<bool> {
        let atom = literal.atom();
        let is_true = self.settled?.contains(&atom);
        (is_true || !program.is_head(atom) && !self.has_outside_support(program, atom))
            .then_some(is_true != literal.is_negative())
    }

    /// The atoms that a constraint of the step forbids outright, and those whose rules all need one of these. The
    /// `chosen` theory atoms can hold without a rule. A grounder would have left out the rules that need a literal which
    /// a cleanup has found false, so these count for nothing either.
    pub fn forbidden_atoms(&self, program: &Program, chosen: &FxHashSet<Atom>) -> FxHashSet<Atom> {
        let rules = || program.rules.since(self.start.rules);
        let forbidden = |(_, rule): (RuleId, crate::program::Rule)| match rule.body {
            Body::All([only]) if rule.head.is_empty() && !rule.is_choice => only.positive_atom(),
            _ => None,
        };
        let mut waiting = Vec::from_iter(rules().filter_map(forbidden));
        let is_false = |&literal: &Literal| {
            !chosen.contains(&literal.atom()) && self.settled_value(program, literal) == Some(false)
        };
        let void = rules().filter(|(_, rule)| matches!(rule.body, Body::All(body) if body.iter().any(is_false)));
        let mut dying = Vec::from_iter(void.map(|(id, _)| id));
        if waiting.is_empty() && dying.is_empty() {
            return FxHashSet::default();
        }
        let mut needing = FxHashMap::<Atom, Vec<RuleId>>::default();
        let mut supports = FxHashMap::<Atom, u32>::default();
        for (id, rule) in rules() {
            rule.head.iter().for_each(|&atom| *supports.entry(atom).or_default() += 1);
            if matches!(rule.body, Body::All(_)) {
                rule.body.positive_atoms().for_each(|atom| needing.entry(atom).or_default().push(id));
            }
        }
        let (mut atoms, mut dead) = (FxHashSet::default(), FxHashSet::default());
        while !waiting.is_empty() || !dying.is_empty() {
            for atom in waiting.drain(..) {
                dying.extend(needing.remove(&atom).unwrap_or_default());
                atoms.insert(atom);
            }
            for &head in dying.drain(..).filter(|&rule| dead.insert(rule)).flat_map(|id| program.rules.get(id).head) {
                let left = supports.entry(head).and_modify(|count| *count -= 1).or_default();
                let needs_rule = usize::from(head) >= self.start.atoms && program.external(head).is_none();
                waiting.extend((*left == 0 && needs_rule && !chosen.contains(&head)).then_some(head));
            }
        }
        atoms
    }
}
