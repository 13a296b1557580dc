//! What is left of the positive loops: the dependencies among the atoms that still need founding.
//!
//! An atom is *secured* once a true support of it needs only secured atoms. It is *resolved* if it is secured or false.
//! A true atom that is not secured has to become so. True supports with one unresolved need are contracted into pairs,
//! between the atoms that open supports still touch. So two assignments that differ only in the way by which one atom
//! would found another leave the same residual.

use std::sync::Arc;

use super::closure::{Closure, Pair};
use super::key::Key;
use crate::engine::{Lit, Trail};
use crate::propagators::{LoopAtom, Loops, SupportId};
use crate::support::{IndexVec, Lists};

/// All three are sorted.
#[derive(Default)]
pub(super) struct FoundingState {
    /// The resolved atoms that matter to the component. Any other assigned atom that does is true and needs founding.
    pub resolved: Vec<LoopAtom>,
    /// The live supports that are not contracted: sums, and true ones with several unresolved needs.
    pub held: Vec<SupportId>,
    /// If the first atom is founded, the second is secured.
    pub pairs: Vec<Pair>,
}

impl FoundingState {
    pub fn clear(&mut self) {
        self.resolved.clear();
        self.held.clear();
        self.pairs.clear();
    }
}

pub(super) struct Founding {
    pub loops: Arc<Loops>,
    /// The supports that a literal may complete, and the atoms that it makes false.
    completed_by: Lists<Lit, SupportId>,
    falsified_by: Lists<Lit, LoopAtom>,
    is_secured: IndexVec<LoopAtom, bool>,
    /// In the order in which they were secured.
    pub secured: Vec<LoopAtom>,
    closure: Closure,
    queue: Vec<SupportId>,
}

fn node(atom: LoopAtom) -> u32 {
    usize::from(atom) as u32
}

pub(super) fn atom(node: u32) -> LoopAtom {
    LoopAtom::from(node as usize)
}

impl Founding {
    /// The atoms that `is_exempt` names by their origin are founded by other means.
    pub fn new(loops: Arc<Loops>, vars: usize, is_exempt: impl Fn(u32) -> bool) -> Self {
        let completed_by = Lists::grouped(2 * vars, || {
            loops.lits.iter_enumerated().flat_map(|(id, &lit)| {
                let terms = loops.terms(id, |_| false).map(|term| term.0);
                let is_sum = loops.bounds[id].is_some();
                terms.filter(move |_| is_sum).chain([lit]).map(move |lit| (lit, id))
            })
        });
        Self {
            completed_by,
            falsified_by: Lists::grouped(2 * vars, || loops.atoms.iter_enumerated().map(|(atom, &lit)| (!lit, atom))),
            is_secured: loops.origins.iter().map(|&origin| is_exempt(origin)).collect(),
            secured: Vec::new(),
            closure: Closure::new(loops.atoms.len()),
            queue: Vec::new(),
            loops,
        }
    }

    /// For each atom, that it is false or has a true support. Founding implies that, so a key can do without it.
    pub fn support_clauses(&self) -> impl Iterator<Item = Vec<Lit>> {
        let loops = &*self.loops;
        let clause = |(atom, &lit): (LoopAtom, &Lit)| {
            loops.supports_of[atom].iter().map(|&id| loops.lits[id]).chain([!lit]).collect()
        };
        loops.atoms.iter_enumerated().map(clause)
    }

    #[inline]
    pub fn is_unresolved(&self, atom: LoopAtom, trail: &Trail) -> bool {
        !self.is_secured[atom] && !trail.is_false(self.loops.atoms[atom])
    }

    /// Whether the support may still secure an atom.
    #[inline]
    pub fn is_live(&self, id: SupportId, trail: &Trail) -> bool {
        !trail.is_false(self.loops.lits[id]) && self.loops.heads[id].iter().any(|&head| self.is_unresolved(head, trail))
    }

    /// The weight that a sum lacks before it secures its heads.
    fn missing(&self, id: SupportId, bound: i64, trail: &Trail) -> i64 {
        let usable = self.loops.terms(id, |need| !self.is_secured[need]).filter(|term| trail.is_true(term.0));
        (bound - usable.map(|term| term.1).sum::<i64>()).max(0)
    }

    /// Secures what the new `lits` allow.
    pub fn secure(&mut self, lits: &[Lit], trail: &Trail) {
        lits.iter().for_each(|&lit| self.queue.extend_from_slice(&self.completed_by[lit]));
        while let Some(id) = self.queue.pop() {
            let is_complete = || match self.loops.bounds[id] {
                None => self.loops.needs[id].iter().all(|need| self.is_secured[need.0]),
                Some(bound) => self.missing(id, bound, trail) == 0,
            };
            if !trail.is_true(self.loops.lits[id]) || !self.is_live(id, trail) || !is_complete() {
                continue;
            }
            for &head in &self.loops.heads[id] {
                if self.is_unresolved(head, trail) {
                    self.is_secured[head] = true;
                    self.secured.push(head);
                    self.queue.extend(self.loops.needed_by[head].iter().map(|user| user.0));
                }
            }
        }
    }

    /// Keeps the first `count` secured atoms.
    #[inline]
    pub fn undo(&mut self, count: usize) {
        self.secured.drain(count..).for_each(|atom| self.is_secured[atom] = false);
    }

    pub fn sums(&self) -> impl Iterator<Item = SupportId> {
        self.loops.bounds.iter_enumerated().filter(|entry| entry.1.is_some()).map(|entry| entry.0)
    }

    /// The state after the new `lits`, and after the atoms from the `secured`th on. It lists too many resolved atoms.
    /// False if there are more pairs than `limit`.
    pub fn advance(
        &mut self,
        before: &FoundingState,
        (lits, secured): (&[Lit], usize),
        trail: &Trail,
        limit: usize,
        after: &mut FoundingState,
    ) -> bool {
        let FoundingState { resolved, held, pairs } = after;
        resolved.extend(before.resolved.iter().chain(&self.secured[secured..]));
        held.extend_from_slice(&before.held);
        for &lit in lits {
            resolved.extend_from_slice(&self.falsified_by[lit]);
            held.extend(self.completed_by[lit].iter().filter(|&&id| self.loops.bounds[id].is_none()));
        }
        resolved.sort_unstable();
        resolved.dedup();
        let is_unresolved = |atom| self.is_unresolved(atom, trail);
        pairs.extend(before.pairs.iter().filter(|&&(from, to)| is_unresolved(atom(from)) && is_unresolved(atom(to))));
        let closed = pairs.len();
        held.retain(|&id| self.is_live(id, trail) && !self.contract(id, trail, pairs));
        held.sort_unstable();

        let is_undecided = |id: SupportId| trail.is_open(self.loops.lits[id]) || held.binary_search(&id).is_ok();
        let is_entry = |node| self.loops.supports_of[atom(node)].iter().any(|&id| is_undecided(id));
        if pairs.len() > closed && !self.closure.close(pairs, limit, is_entry) {
            return false;
        }
        let is_exit =
            |node| self.loops.needed_by[atom(node)].iter().any(|&(id, _)| is_undecided(id) && self.is_live(id, trail));
        // An atom that goes needs no watching: it is founded with the entry that reaches it, and that has to be.
        let mut source = None;
        pairs.retain(|&(from, to)| {
            source.take_if(|source: &mut (u32, bool)| source.0 != from);
            source.get_or_insert_with(|| (from, is_entry(from))).1
                && (trail.is_open(self.loops.atoms[atom(to)]) || is_exit(to) || is_entry(to))
        });
        true
    }

    /// Turns a true conjunction with one unresolved need into pairs.
    fn contract(&self, id: SupportId, trail: &Trail, pairs: &mut Vec<Pair>) -> bool {
        let mut needs = self.loops.needs[id].iter().map(|need| need.0).filter(|&need| !self.is_secured[need]);
        let Some(only) =
            needs.next().filter(|&first| self.loops.bounds[id].is_none() && needs.all(|need| need == first))
        else {
            return false;
        };
        let heads = self.loops.heads[id].iter().filter(|&&head| self.is_unresolved(head, trail));
        pairs.extend(heads.map(|&head| (node(only), node(head))));
        true
    }

    /// The supports to which it matters that an atom is resolved.
    pub fn readers(&self, atom: LoopAtom, trail: &Trail) -> impl Iterator<Item = SupportId> {
        let users = self.loops.needed_by[atom].iter().map(|user| user.0).filter(|&id| self.is_live(id, trail));
        self.loops.supports_of[atom].iter().copied().chain(users)
    }

    pub fn write_key(&self, FoundingState { resolved, held, pairs }: &FoundingState, trail: &Trail, key: &mut Key) {
        key.rising(resolved.len(), resolved.iter().map(|&atom| atom.into()));
        key.rising(held.len(), held.iter().map(|&id| id.into()));
        for &id in held {
            if let Some(bound) = self.loops.bounds[id] {
                key.number(self.missing(id, bound, trail) as u64);
            }
        }
        key.pairs(pairs);
    }
}
