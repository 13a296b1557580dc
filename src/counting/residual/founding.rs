//! What is left of the positive loops: the dependencies among the atoms that still need founding.
//!
//! An atom is *secured* once a true support of it needs only secured atoms. It is *resolved* if it is secured or false.
//! A true atom that is not secured has to become so. True supports with one unresolved need are contracted into pairs,
//! between the atoms that open supports still touch. So two assignments that differ only in the way by which one atom
//! would found another leave the same residual. An atom that no pair keeps is never looked at again.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::closure::{Closure, Pair};
use super::key::Key;
use super::prospects::Prospects;
use crate::engine::{Lit, Trail};
use crate::propagators::{LoopAtom, Loops, SupportId};
use crate::support::{IndexVec, Lists};

/// All three lists are sorted.
#[derive(Default)]
pub(super) struct FoundingState {
    /// The resolved atoms that matter to the component. Any other assigned atom that does is true and needs founding.
    pub resolved: Vec<LoopAtom>,
    /// The live supports that are not contracted: sums with a true literal, and true ones with several needs left.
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

    pub fn holds(&self, id: SupportId) -> bool {
        self.held.binary_search(&id).is_ok()
    }

    /// The atoms that the pairs from `from` lead to.
    pub fn secured_by(&self, from: LoopAtom) -> impl Iterator<Item = LoopAtom> {
        let onward = &self.pairs[self.pairs.partition_point(|pair| pair.0 < node(from))..];
        onward.iter().take_while(move |pair| pair.0 == node(from)).map(|pair| atom(pair.1))
    }
}

pub(super) struct Founding {
    pub loops: Arc<Loops>,
    /// The supports that a literal may complete, and the atoms that it makes false.
    completed_by: Lists<Lit, SupportId>,
    falsified_by: Lists<Lit, LoopAtom>,
    is_secured: IndexVec<LoopAtom, bool>,
    /// The secured atoms, in the order in which they were secured.
    pub secured: Vec<LoopAtom>,
    closure: Closure,
    queue: Vec<SupportId>,
    /// This is present only if no propagator finds the unfounded atoms, so that it has to.
    pub prospects: Option<Prospects>,
}

fn node(atom: LoopAtom) -> u32 {
    usize::from(atom) as u32
}

pub(super) fn atom(node: u32) -> LoopAtom {
    LoopAtom::from(node as usize)
}

impl Founding {
    /// The atoms of `head_cycles` are founded by other means.
    pub fn new(loops: Arc<Loops>, head_cycles: &[Arc<Loops>], vars: usize) -> Self {
        let exempt: FxHashSet<u32> = head_cycles.iter().flat_map(|loops| &loops.origins).copied().collect();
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
            is_secured: loops.origins.iter().map(|origin| exempt.contains(origin)).collect(),
            secured: Vec::new(),
            closure: Closure::new(loops.atoms.len()),
            queue: Vec::new(),
            prospects: None,
            loops,
        }
    }

    /// For each atom that needs founding, the clause that it is false or has a true support. Founding implies these,
    /// so a key needs none.
    pub fn support_clauses(&self) -> impl Iterator<Item = Vec<Lit>> {
        let loops = &*self.loops;
        let clause = |(atom, &lit): (LoopAtom, &Lit)| {
            loops.supports_of[atom].iter().map(|&id| loops.lits[id]).chain([!lit]).collect()
        };
        loops.atoms.iter_enumerated().filter(|&(atom, _)| !self.is_secured[atom]).map(clause)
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

    pub fn is_secured(&self, atom: LoopAtom) -> bool {
        self.is_secured[atom]
    }

    /// The atoms that the literal makes true, and the heads of the supports that it decides.
    pub fn affected_by(&self, lit: Lit) -> impl Iterator<Item = LoopAtom> {
        let supports = self.completed_by[lit].iter().chain(&self.completed_by[!lit]);
        let supports = supports.filter(move |&&id| self.loops.lits[id].var() == lit.var());
        supports.flat_map(|&id| &self.loops.heads[id]).chain(&self.falsified_by[!lit]).copied()
    }

    /// The weight that a sum lacks before it secures its heads.
    fn missing(&self, id: SupportId, bound: i64, trail: &Trail) -> i64 {
        let usable = self.loops.terms(id, |need| !self.is_secured[need]).filter(|term| trail.is_true(term.0));
        (bound - usable.map(|term| term.1).sum::<i64>()).max(0)
    }

    /// Secures what the new `lits` allow. It follows the pairs, and not the supports that they stand for.
    pub fn secure(&mut self, before: &FoundingState, lits: &[Lit], trail: &Trail) {
        lits.iter().for_each(|&lit| self.queue.extend_from_slice(&self.completed_by[lit]));
        while let Some(id) = self.queue.pop() {
            let is_complete = || match self.loops.bounds[id] {
                None => self.loops.needs[id].iter().all(|need| self.is_secured[need.0]),
                Some(bound) => self.missing(id, bound, trail) == 0,
            };
            let lit = self.loops.lits[id];
            let is_contracted = || trail.level_of(lit) < trail.level() && !before.holds(id);
            if !trail.is_true(lit) || is_contracted() || !self.is_live(id, trail) || !is_complete() {
                continue;
            }
            for &head in &self.loops.heads[id] {
                if !self.is_unresolved(head, trail) {
                    continue;
                }
                for atom in before.secured_by(head).chain([head]) {
                    if self.is_unresolved(atom, trail) {
                        self.is_secured[atom] = true;
                        self.secured.push(atom);
                        self.queue.extend(self.loops.needed_by[atom].iter().map(|user| user.0));
                    }
                }
            }
        }
    }

    /// Keeps the first `count` secured atoms.
    #[inline]
    pub fn undo(&mut self, count: usize) {
        self.secured.drain(count..).for_each(|atom| self.is_secured[atom] = false);
    }

    /// Works out the state after the new `lits` and the atoms secured from index `secured` on. It may list resolved
    /// atoms that do not matter. False if there are more pairs than `limit`, or if a true atom cannot be founded.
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
            // All residuals share what the root adds to a sum.
            let is_changed = |id: &&SupportId| trail.level() > 0 || trail.is_true(self.loops.lits[**id]);
            held.extend(self.completed_by[lit].iter().filter(is_changed));
        }
        resolved.sort_unstable();
        resolved.dedup();
        let is_unresolved = |atom| self.is_unresolved(atom, trail);
        pairs.extend(before.pairs.iter().filter(|&&(from, to)| is_unresolved(atom(from)) && is_unresolved(atom(to))));
        let closed = pairs.len();
        held.retain(|&id| self.is_live(id, trail) && !self.contract(id, trail, pairs));
        held.sort_unstable();
        held.dedup();
        let has_new_pairs = pairs.len() > closed;
        if let Some(mut prospects) = self.prospects.take() {
            pairs.sort_unstable();
            let is_viable = prospects.suffice(self, [before, after], lits, trail);
            self.prospects = Some(prospects);
            if !is_viable {
                return false;
            }
        }

        let FoundingState { held, pairs, .. } = after;
        let is_undecided = |id: SupportId| trail.is_open(self.loops.lits[id]) || held.binary_search(&id).is_ok();
        let is_entry = |node| self.loops.supports_of[atom(node)].iter().any(|&id| is_undecided(id));
        if has_new_pairs && !self.closure.close(pairs, limit, is_entry) {
            return false;
        }
        let is_exit =
            |node| self.loops.needed_by[atom(node)].iter().any(|&(id, _)| is_undecided(id) && self.is_live(id, trail));
        // A dropped atom is founded once the entry that reaches it is, and that entry must be founded anyway.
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
        if self.is_unresolved(only, trail) {
            let heads = self.loops.heads[id].iter().filter(|&&head| self.is_unresolved(head, trail));
            pairs.extend(heads.map(|&head| (node(only), node(head))));
        }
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
