//! Unfounded sets by source pointers.
//!
//! At a fixpoint, every atom that is not false has a *source*: a support that is not false and does not depend on the
//! atom through other sources. When sources fail, the atoms that relied on them are *unsourced* and look for new ones.
//! Those that find none are unfounded and become false. They keep their old source, which is valid again wherever they
//! stop being false, so backtracking has nothing to repair.

use std::sync::Arc;

use super::Justification;
use super::kept_sets::KeptSets;
use super::loops::{LoopAtom, Loops, SupportId};
use crate::engine::{
    AnyJustification, Conflict, Context, Effort, ExplainContext, Level, Lit, Propagator, Setup, Trail,
};
use crate::support::IndexVec;

#[derive(Clone, Copy)]
struct AtomState {
    lit: Lit,
    source: SupportId,
    is_unsourced: bool,
    is_in_set: bool,
}

#[derive(Clone, Copy)]
struct SupportState {
    lit: Lit,
    /// How many of the atoms it needs are unsourced.
    unsourced_needs: u32,
    /// The head, if there is only one; this saves a lookup in most rules.
    only_head: Option<LoopAtom>,
    is_sum: bool,
    is_visited: bool,
    /// The weight that a sum can lose and stay the source of its only head. Backtracking does not give any back.
    slack: u32,
    /// Set once a sum has lost too much. Its head may keep it as an old source, while its needs get newer ones.
    relies_on_all: bool,
}

impl SupportState {
    /// Returns whether the support still holds.
    fn lose(&mut self, weight: u32) -> bool {
        let left = self.slack.checked_sub(weight);
        self.slack = left.unwrap_or(0);
        self.relies_on_all |= left.is_none();
        left.is_some()
    }
}

/// The event `2 * i` says that support `i` has become false, and `2 * i + 1` that entry `i` of `terms` has.
#[derive(Default)]
pub(crate) struct Unfounded {
    loops: Arc<Loops>,
    atoms: IndexVec<LoopAtom, AtomState>,
    supports: IndexVec<SupportId, SupportState>,
    /// For the sums visited in this round: the weight of their usable literals beyond the bound. Empty without sums.
    surplus: IndexVec<SupportId, i64>,
    /// The terms of all sums, with their weights.
    terms: Vec<(SupportId, u32)>,
    /// When each atom got its source; empty without sums. A sum relies only on the atoms that got theirs before its
    /// head did, so losing a later one costs it nothing.
    sourced_at: IndexVec<LoopAtom, u64>,
    clock: u64,
    /// Supports that have failed, or lost weight, since the last round.
    failed: Vec<SupportId>,
    /// The unsourced atoms; between rounds, those that are unfounded and may not be false yet.
    unsourced: Vec<LoopAtom>,
    /// The atoms from here on have never had a source.
    first_new: usize,
    found: Vec<LoopAtom>,
    set: Vec<LoopAtom>,
    visited: Vec<SupportId>,
    reason: Vec<Lit>,
    kept_sets: KeptSets,
    /// If at least this many atoms lose their sources together, they look for new ones from a random place. With a
    /// fixed place, decisions could take away the root of a long chain again and again.
    random_start: usize,
    random_starts: u64,
    work: usize,
}

impl Unfounded {
    /// Adds components, none of which shares an atom with an earlier one.
    pub fn add(&mut self, setup: &mut Setup, loops: Arc<Loops>) {
        self.random_start = setup.tuning.unfounded.random_start;
        if self.loops.is_empty() {
            self.loops = loops;
        } else {
            Arc::make_mut(&mut self.loops).append(&loops);
        }
        let loops = &*self.loops;
        for &lit in &loops.atoms.raw[self.atoms.len()..] {
            setup.freeze(lit);
            self.atoms.push(AtomState { lit, source: SupportId::default(), is_unsourced: false, is_in_set: false });
        }
        for (id, &lit) in loops.lits.iter_enumerated().skip(self.supports.len()) {
            let (event, is_sum) = (2 * usize::from(id) as u32, loops.bounds[id].is_some());
            setup.subscribe(!lit, event);
            if is_sum {
                for (lit, weight) in loops.terms(id, |_| false) {
                    setup.subscribe(!lit, 2 * self.terms.len() as u32 + 1);
                    self.terms.push((id, weight as u32));
                }
            }
            let only_head = loops.heads[id].first().copied().filter(|_| loops.heads[id].len() == 1);
            self.supports.push(SupportState {
                lit,
                unsourced_needs: 0,
                only_head,
                is_sum,
                is_visited: false,
                slack: 0,
                relies_on_all: true,
            });
        }
        if !self.terms.is_empty() {
            self.sourced_at.resize(self.atoms.len(), 0);
            self.surplus.resize(self.supports.len(), 0);
        }
    }

    pub fn loops(&self) -> Arc<Loops> {
        self.loops.clone()
    }

    /// Marks the atoms whose source has failed, and then those whose source needs an unsourced atom.
    fn remove_sources(&mut self, trail: &Trail) {
        let Self { loops, atoms, supports, unsourced, sourced_at, .. } = self;
        let mut unsource_heads = |id: SupportId, support: &SupportState, unsourced: &mut Vec<LoopAtom>| {
            for &head in heads(loops, id, support) {
                let atom = &mut atoms[head];
                if atom.source == id && !atom.is_unsourced && !trail.is_false(atom.lit) {
                    atom.is_unsourced = true;
                    unsourced.push(head);
                }
            }
        };
        self.failed.drain(..).for_each(|id| unsource_heads(id, &supports[id], unsourced));
        let mut next = 0;
        while let Some(&atom) = unsourced.get(next) {
            next += 1;
            self.work += 1 + loops.needed_by[atom].len();
            for &(id, weight) in &loops.needed_by[atom] {
                let support = &mut supports[id];
                support.unsourced_needs += 1;
                let fails = match support.only_head.filter(|_| support.is_sum) {
                    Some(head) => {
                        (support.relies_on_all || sourced_at[atom] < sourced_at[head]) && !support.lose(weight)
                    }
                    None => support.unsourced_needs == 1,
                };
                if fails {
                    unsource_heads(id, support, unsourced);
                }
            }
        }
    }

    /// Gives sources to as many unsourced atoms as possible and leaves the rest in `unsourced`.
    fn find_sources(&mut self, trail: &Trail) {
        if self.unsourced.len() >= self.random_start {
            let start = fastrand::Rng::with_seed(self.random_starts).usize(..self.unsourced.len());
            self.random_starts += 1;
            self.unsourced.rotate_left(start);
        }
        for index in 0..self.unsourced.len() {
            let atom = self.unsourced[index];
            for position in 0..self.loops.supports_of[atom].len() {
                if !self.atoms[atom].is_unsourced {
                    break;
                }
                self.work += 1;
                let id = self.loops.supports_of[atom][position];
                if self.is_usable(id, trail) {
                    self.set_source(id, trail);
                }
            }
        }
        self.unsourced.retain(|&atom| self.atoms[atom].is_unsourced);
        self.visited.drain(..).for_each(|id| self.supports[id].is_visited = false);
    }

    #[inline]
    fn is_usable(&mut self, id: SupportId, trail: &Trail) -> bool {
        let support = &mut self.supports[id];
        if !support.is_sum {
            return support.unsourced_needs == 0 && !trail.is_false(support.lit);
        }
        if trail.is_false(support.lit) {
            return false;
        }
        if !std::mem::replace(&mut support.is_visited, true) {
            self.visited.push(id);
            self.surplus[id] = self.count_surplus(id, trail);
        }
        self.surplus[id] >= 0
    }

    fn count_surplus(&self, id: SupportId, trail: &Trail) -> i64 {
        let usable = self.loops.terms(id, |atom| self.atoms[atom].is_unsourced).filter(|term| !trail.is_false(term.0));
        usable.map(|term| term.1).sum::<i64>() - self.loops.bounds[id].unwrap_or(0)
    }

    /// Makes a usable support the source of its unsourced heads, and likewise every support that this makes usable.
    fn set_source(&mut self, first: SupportId, trail: &Trail) {
        // Breadth first, which keeps chains of sources short. `failed` is empty here and serves as the queue.
        self.failed.push(first);
        let mut next = 0;
        while let Some(&id) = self.failed.get(next) {
            next += 1;
            if self.supports[id].is_sum && !self.is_usable(id, trail) {
                continue;
            }
            self.found.clear();
            self.found.extend(
                heads(&self.loops, id, &self.supports[id]).iter().filter(|&&head| self.atoms[head].is_unsourced),
            );
            let support = &mut self.supports[id];
            if support.is_sum && support.only_head.is_some() && !self.found.is_empty() {
                support.slack = self.surplus[id].try_into().unwrap_or(u32::MAX);
                support.relies_on_all = false;
            }
            while let Some(head) = self.found.pop() {
                (self.atoms[head].source, self.atoms[head].is_unsourced) = (id, false);
                if let Some(time) = self.sourced_at.get_mut(head) {
                    self.clock += 1;
                    *time = self.clock;
                }
                self.work += 1 + self.loops.needed_by[head].len();
                for &(user, weight) in &self.loops.needed_by[head] {
                    let support = &mut self.supports[user];
                    support.unsourced_needs -= 1;
                    let may_be_usable = if !support.is_sum {
                        support.unsourced_needs == 0 && !trail.is_false(support.lit)
                    } else if support.is_visited {
                        self.surplus[user] += i64::from(weight);
                        (0..weight.into()).contains(&self.surplus[user])
                    } else {
                        // A sum with several heads is not looked at before one of them asks.
                        support.only_head.is_some_and(|head| self.atoms[head].is_unsourced)
                    };
                    if may_be_usable {
                        self.failed.push(user);
                    }
                }
            }
        }
        self.failed.clear();
    }

    /// Grows a small unfounded set around an unsourced atom, and gathers the false literals that cut it off.
    fn collect_unfounded_set(&mut self, seed: LoopAtom, trail: &Trail) {
        let Self { loops, atoms, supports, set, visited, .. } = self;
        atoms[seed].is_in_set = true;
        set.clear();
        set.push(seed);
        let mut next = 0;
        while let Some(&atom) = set.get(next) {
            next += 1;
            for &id in &loops.supports_of[atom] {
                let support = &mut supports[id];
                if std::mem::replace(&mut support.is_visited, true) {
                    continue;
                }
                visited.push(id);
                let needs = loops.needs[id].iter().map(|need| need.0);
                if trail.is_false(support.lit) || !support.is_sum && needs.clone().any(|need| atoms[need].is_in_set) {
                    continue;
                }
                // One unsourced atom in the set blocks a conjunction. To block a sum, the set may need all of them.
                for need in needs {
                    let state = &mut atoms[need];
                    if state.is_unsourced && !state.is_in_set && !trail.is_false(state.lit) {
                        state.is_in_set = true;
                        set.push(need);
                        if !support.is_sum {
                            break;
                        }
                    }
                }
            }
        }
        self.work += 2 * visited.len();
        self.reason.clear();
        for id in visited.drain(..) {
            supports[id].is_visited = false;
            let (lit, in_set) = (supports[id].lit, |atom: LoopAtom| atoms[atom].is_in_set);
            if trail.is_fixed(!lit) || !loops.is_external(id, in_set) {
                continue;
            }
            if trail.is_false(lit) {
                self.reason.push(lit);
            } else {
                debug_assert!(supports[id].is_sum);
                self.reason.extend(loops.terms(id, in_set).map(|term| term.0).filter(|&lit| trail.is_false(lit)));
            }
        }
        set.iter().for_each(|&atom| atoms[atom].is_in_set = false);
    }

    /// Takes the last atom off `unsourced`; it keeps its old source.
    fn forget_last(&mut self) {
        if let Some(atom) = self.unsourced.pop() {
            self.atoms[atom].is_unsourced = false;
            self.loops.needed_by[atom].iter().for_each(|&(id, _)| self.supports[id].unsourced_needs -= 1);
        }
    }

    /// The next unfounded atom that is not false yet.
    fn next_unfounded(&mut self, trail: &Trail) -> Option<LoopAtom> {
        loop {
            while let Some(&atom) = self.unsourced.last() {
                if !trail.is_false(self.atoms[atom].lit) {
                    return Some(atom);
                }
                self.forget_last();
            }
            if self.first_new < self.atoms.len() {
                let new = self.atoms.keys().skip(std::mem::replace(&mut self.first_new, self.atoms.len()));
                self.unsourced.extend(new.filter(|&atom| !trail.is_false(self.atoms[atom].lit)));
                self.unsourced.iter().for_each(|&atom| self.atoms[atom].is_unsourced = true);
            } else if self.failed.is_empty() {
                return None;
            }
            self.remove_sources(trail);
            self.find_sources(trail);
            // A true atom goes last, so that a conflict is found before anything is implied.
            if let Some(index) = self.unsourced.iter().position(|&atom| trail.is_true(self.atoms[atom].lit)) {
                let last = self.unsourced.len() - 1;
                self.unsourced.swap(index, last);
            }
        }
    }
}

#[inline]
fn heads<'a>(loops: &'a Loops, id: SupportId, support: &'a SupportState) -> &'a [LoopAtom] {
    support.only_head.as_ref().map_or_else(|| &loops.heads[id], std::slice::from_ref)
}

impl Propagator for Unfounded {
    fn effort(&self) -> Effort {
        Effort::Expensive
    }

    fn name(&self) -> &'static str {
        super::UNFOUNDED
    }

    /// Falsifies one unfounded set at most, so that the clauses catch up before the next.
    fn propagate(&mut self, context: &mut Context, events: &[u32]) -> Result<(), Conflict> {
        for &event in events {
            let index = event as usize / 2;
            if event % 2 == 0 {
                self.failed.push(index.into());
            } else if let (id, weight) = self.terms[index]
                && !self.supports[id].lose(weight)
            {
                self.failed.push(id);
            }
        }
        let seed = self.next_unfounded(context);
        context.charge(events.len() + std::mem::take(&mut self.work) / 2);
        let Some(seed) = seed else { return Ok(()) };
        self.collect_unfounded_set(seed, context);
        context.stats().unfounded_sets += 1;
        if context.prover().is_some() {
            let origins = self.set.iter().map(|&atom| self.loops.origins[atom]);
            let token = self.kept_sets.keep(context.level(), origins, &self.reason);
            return self.set.iter().try_for_each(|&atom| context.imply_lazily(!self.atoms[atom].lit, token));
        }
        let reason = context.reason(&self.reason);
        self.set.iter().try_for_each(|&atom| context.imply(!self.atoms[atom].lit, reason))
    }

    fn explain(&mut self, _: Lit, token: u32, _: &ExplainContext, reason: &mut Vec<Lit>) {
        reason.extend_from_slice(&self.kept_sets.reasons[token as usize]);
    }

    fn justify(&self, token: u32, _: &[Lit]) -> Option<Box<dyn AnyJustification>> {
        Some(Box::new(Justification::UnfoundedSet(self.kept_sets.sets[token as usize].to_vec())))
    }

    fn undo(&mut self, level: Level) {
        self.kept_sets.undo(level);
        self.failed.clear();
        while !self.unsourced.is_empty() {
            self.forget_last();
        }
    }

    #[cfg(debug_assertions)]
    fn audit(&self, trail: &Trail) {
        assert!(self.unsourced.is_empty() && self.supports.iter().all(|support| support.unsourced_needs == 0));
        let is_founded = self.loops.founded(|lit| trail.is_false(lit), |atom, id| self.atoms[atom].source == id);
        assert!(self.atoms.iter().zip(is_founded).all(|(atom, is_founded)| is_founded || trail.is_false(atom.lit)));
    }

    #[cfg(debug_assertions)]
    fn rules_out(&self, assignment: &crate::engine::Falsified) -> bool {
        let is_founded = self.loops.founded(|lit| assignment.is_false(lit), |_, _| true);
        self.atoms.iter().zip(is_founded).any(|(atom, is_founded)| !is_founded && assignment.is_false(!atom.lit))
    }
}
