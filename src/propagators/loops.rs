//! The atoms on positive loops and the rules that can support them.
//!
//! Atoms stay apart here even where they share a variable: being equivalent does not make one found the other.

use crate::engine::Lit;
use crate::support::{IndexVec, Lists, index_type};

index_type!(pub(crate) LoopAtom);
index_type!(pub(super) SupportId);

/// A rule as seen from one strongly connected component.
#[derive(Default)]
pub(crate) struct Support {
    /// True when the body holds and, in a disjunction, no head outside the component does. In a conjunction it
    /// must imply each of `needs` by a binary clause.
    pub lit: Lit,
    pub is_disjunctive: bool,
    pub heads: Vec<LoopAtom>,
    /// The positive body atoms inside the component, with their weights.
    pub needs: Vec<(LoopAtom, u32)>,
    /// Only for a weight body: its bound, and the rest of its literals in `others`.
    pub bound: Option<i64>,
    pub others: Vec<(Lit, u32)>,
}

#[derive(Default)]
pub(crate) struct Loops {
    pub(super) atoms: IndexVec<LoopAtom, Lit>,
    pub(super) components: IndexVec<LoopAtom, u32>,
    pub(super) lits: IndexVec<SupportId, Lit>,
    pub(super) is_disjunctive: IndexVec<SupportId, bool>,
    pub(super) bounds: IndexVec<SupportId, Option<i64>>,
    pub(super) heads: Lists<SupportId, LoopAtom>,
    pub(super) needs: Lists<SupportId, (LoopAtom, u32)>,
    pub(super) others: Lists<SupportId, (Lit, u32)>,
}

impl Loops {
    pub fn is_empty(&self) -> bool {
        self.atoms.is_empty()
    }

    pub fn add_atom(&mut self, lit: Lit, component: u32) -> LoopAtom {
        self.components.push(component);
        self.atoms.push_and_get_key(lit)
    }

    pub fn lit(&self, atom: LoopAtom) -> Lit {
        self.atoms[atom]
    }

    pub fn add_support(&mut self, support: &Support) {
        self.lits.push(support.lit);
        self.is_disjunctive.push(support.is_disjunctive);
        self.bounds.push(support.bound);
        self.heads.push(support.heads.iter().copied());
        self.needs.push(support.needs.iter().copied());
        self.others.push(support.others.iter().copied());
    }

    /// For each atom, the supports that have it in their head.
    pub(super) fn supports_by_head(&self) -> Lists<LoopAtom, SupportId> {
        Lists::grouped(self.atoms.len(), || {
            self.heads.keys().flat_map(|id| self.heads[id].iter().map(move |&atom| (atom, id)))
        })
    }

    /// For each atom, the supports that need it, with its weight there.
    pub(super) fn supports_by_need(&self) -> Lists<LoopAtom, (SupportId, u32)> {
        Lists::grouped(self.atoms.len(), || {
            self.needs.keys().flat_map(|id| self.needs[id].iter().map(move |&(atom, weight)| (atom, (id, weight))))
        })
    }

    /// The terms of a weight body, but for the atoms that are `excluded`.
    pub(super) fn terms(&self, id: SupportId, excluded: impl Fn(LoopAtom) -> bool) -> impl Iterator<Item = (Lit, i64)> {
        let needs = self.needs[id]
            .iter()
            .filter(move |need| !excluded(need.0))
            .map(|&(atom, weight)| (self.atoms[atom], weight));
        needs.chain(self.others[id].iter().copied()).map(|(lit, weight)| (lit, weight.into()))
    }

    /// Whether the body could ever hold without the atoms of a set.
    pub(super) fn is_external(&self, id: SupportId, in_set: impl Fn(LoopAtom) -> bool) -> bool {
        match self.bounds[id] {
            None => !self.needs[id].iter().any(|need| in_set(need.0)),
            Some(bound) => self.terms(id, in_set).map(|term| term.1).sum::<i64>() >= bound,
        }
    }
}
