//! The atoms on positive loops and the rules that can support them.
//!
//! Atoms stay apart here even where they share a variable: being equivalent does not make one found the other.

use crate::engine::Lit;
use crate::support::{IndexVec, Lists, index_type, weak_components};

index_type!(pub(crate) LoopAtom);
index_type!(pub(crate) SupportId);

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
    /// The bound of a weight body, whose remaining literals are in `others`. A conjunction has neither.
    pub bound: Option<i64>,
    pub others: Vec<(Lit, u32)>,
}

/// One or more components.
#[derive(Clone, Default)]
pub(crate) struct Loops {
    pub atoms: IndexVec<LoopAtom, Lit>,
    /// Each atom's index in the program, for proofs.
    pub origins: IndexVec<LoopAtom, u32>,
    pub lits: IndexVec<SupportId, Lit>,
    pub is_disjunctive: IndexVec<SupportId, bool>,
    pub bounds: IndexVec<SupportId, Option<i64>>,
    pub heads: Lists<SupportId, LoopAtom>,
    pub needs: Lists<SupportId, (LoopAtom, u32)>,
    pub others: Lists<SupportId, (Lit, u32)>,
    /// For each atom, the supports that have it in their head.
    pub supports_of: Lists<LoopAtom, SupportId>,
    /// For each atom, the supports that need it, with its weight there.
    pub needed_by: Lists<LoopAtom, (SupportId, u32)>,
}

impl Loops {
    pub fn is_empty(&self) -> bool {
        self.atoms.is_empty()
    }

    pub fn add_atom(&mut self, lit: Lit, origin: u32) -> LoopAtom {
        self.origins.push(origin);
        self.atoms.push_and_get_key(lit)
    }

    /// Loops that have some of these atoms and no supports yet, with the new index of each atom that stays.
    pub fn only_atoms(&self, stays: impl Fn(LoopAtom) -> bool) -> (Self, IndexVec<LoopAtom, Option<LoopAtom>>) {
        let mut kept = Self::default();
        let add = |atom| stays(atom).then(|| kept.add_atom(self.atoms[atom], self.origins[atom]));
        let renamed = self.atoms.keys().map(add).collect();
        (kept, renamed)
    }

    /// The part of each atom. A rule that needs an atom has its heads and all that it needs in one part.
    pub fn parts(&self) -> IndexVec<LoopAtom, u32> {
        let links = || {
            let internal = self.lits.keys().filter(|&id| !self.needs[id].is_empty());
            let atoms = |id| self.heads[id].iter().copied().chain(self.needs[id].iter().map(|need| need.0));
            internal.flat_map(move |id| atoms(id).map(move |atom| (self.heads[id][0], atom)))
        };
        weak_components(self.atoms.len(), links)
    }

    /// The loops without some whole [parts](Self::parts).
    pub fn without_parts(&self, leaves: impl Fn(LoopAtom) -> bool) -> Self {
        let (mut kept, renamed) = self.only_atoms(|atom| !leaves(atom));
        for id in self.lits.keys() {
            let heads = Vec::from_iter(self.heads[id].iter().filter_map(|&head| renamed[head]));
            if !heads.is_empty() {
                let need = |&(need, weight): &(LoopAtom, u32)| (renamed[need].expect("it is in the same part"), weight);
                kept.add_support(&Support {
                    lit: self.lits[id],
                    is_disjunctive: self.is_disjunctive[id],
                    heads,
                    needs: self.needs[id].iter().map(need).collect(),
                    bound: self.bounds[id],
                    others: self.others[id].to_vec(),
                });
            }
        }
        kept.finish()
    }

    /// The binary clauses that [`Support::lit`] asks for, where the completion of a disjunction lacks them.
    pub fn missing_clauses(&self) -> impl Iterator<Item = [Lit; 2]> {
        let ids = self.lits.keys().filter(|&id| self.is_disjunctive[id] && self.bounds[id].is_none());
        ids.flat_map(move |id| self.needs[id].iter().map(move |need| [!self.lits[id], self.atoms[need.0]]))
    }

    pub fn add_support(&mut self, support: &Support) {
        self.lits.push(support.lit);
        self.is_disjunctive.push(support.is_disjunctive);
        self.bounds.push(support.bound);
        self.heads.push(support.heads.iter().copied());
        self.needs.push(support.needs.iter().copied());
        self.others.push(support.others.iter().copied());
    }

    /// Links the atoms to their supports, once all are added.
    pub fn finish(mut self) -> Self {
        self.supports_of = Lists::grouped(self.atoms.len(), || {
            self.heads.keys().flat_map(|id| self.heads[id].iter().map(move |&atom| (atom, id)))
        });
        self.needed_by = Lists::grouped(self.atoms.len(), || {
            self.needs.keys().flat_map(|id| self.needs[id].iter().map(move |&(atom, weight)| (atom, (id, weight))))
        });
        self
    }

    /// Adds further components.
    pub(super) fn append(&mut self, other: &Self) {
        let (atoms, supports) = (self.atoms.len(), self.lits.len());
        let atom = |atom: LoopAtom| LoopAtom::from(atoms + usize::from(atom));
        let support = |id: SupportId| SupportId::from(supports + usize::from(id));
        self.atoms.extend_from_slice(&other.atoms);
        self.origins.extend_from_slice(&other.origins);
        self.lits.extend_from_slice(&other.lits);
        self.is_disjunctive.extend_from_slice(&other.is_disjunctive);
        self.bounds.extend_from_slice(&other.bounds);
        self.heads.append(&other.heads, atom);
        self.needs.append(&other.needs, |(need, weight)| (atom(need), weight));
        self.others.append(&other.others, |term| term);
        self.supports_of.append(&other.supports_of, support);
        self.needed_by.append(&other.needed_by, |(id, weight)| (support(id), weight));
    }

    /// Every literal that the loops depend on.
    pub fn all_lits(&self) -> impl Iterator<Item = Lit> {
        self.atoms.iter().chain(&self.lits).copied().chain(self.others.items().iter().map(|term| term.0))
    }

    /// The terms of a weight body, but for the atoms that are `excluded`.
    pub fn terms(&self, id: SupportId, excluded: impl Fn(LoopAtom) -> bool) -> impl Iterator<Item = (Lit, i64)> {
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

    /// Whether the body can hold without false literals and without the atoms of a set.
    #[cfg(debug_assertions)]
    pub(super) fn can_hold(
        &self,
        id: SupportId,
        is_false: impl Fn(Lit) -> bool,
        in_set: impl Fn(LoopAtom) -> bool,
    ) -> bool {
        let usable = self.terms(id, &in_set).filter(|term| !is_false(term.0)).map(|term| term.1).sum::<i64>();
        !is_false(self.lits[id]) && self.bounds[id].map_or(self.is_external(id, &in_set), |bound| usable >= bound)
    }

    /// The atoms that can be derived, each by the supports that it `may_use`. This is the slow and obvious way.
    #[cfg(debug_assertions)]
    pub(super) fn founded(
        &self,
        is_false: impl Fn(Lit) -> bool,
        may_use: impl Fn(LoopAtom, SupportId) -> bool,
    ) -> IndexVec<LoopAtom, bool> {
        let mut is_founded: IndexVec<LoopAtom, bool> = vec![false; self.atoms.len()].into();
        while let Some(atom) = self.atoms.keys().find(|&atom| {
            let derives = |&id: &SupportId| may_use(atom, id) && self.can_hold(id, &is_false, |need| !is_founded[need]);
            !is_founded[atom] && self.supports_of[atom].iter().any(derives)
        }) {
            is_founded[atom] = true;
        }
        is_founded
    }
}
