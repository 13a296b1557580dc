//! The problem's clauses with full occurrence lists, kept free of subsumed clauses and literals.

use smallvec::SmallVec;

use super::merges::{ClauseId, Merges};
use crate::engine::{Lit, Var};
use crate::support::{IndexVec, Lists, filled, narrow};

#[derive(Clone, Copy)]
struct Entry {
    start: u32,
    /// The length is 0 once the clause is removed.
    len: u32,
    /// One bit for each variable, modulo 64: a quick test for subsets.
    signature: u64,
}

pub(super) struct Occurrences {
    entries: IndexVec<ClauseId, Entry>,
    lits: Vec<Lit>,
    /// The clauses with each literal. A list may still hold removed clauses.
    lists: IndexVec<Lit, SmallVec<[ClauseId; 4]>>,
    counts: IndexVec<Lit, u32>,
    /// The literals of one clause, while others are compared with it.
    pub marks: IndexVec<Lit, bool>,
    /// Variables that have lost a clause since the flag was last cleared.
    pub is_touched: IndexVec<Var, bool>,
    pub has_empty_clause: bool,
    pub ticks: u64,
    /// Clauses that may subsume others.
    unchecked: Vec<ClauseId>,
    /// This is `None` without a proof.
    pub merges: Option<Merges>,
}

impl Occurrences {
    pub fn new(vars: usize, clauses: &Lists<usize, Lit>, ticks: u64) -> Self {
        let mut counts: IndexVec<Lit, u32> = filled(0, 2 * vars);
        clauses.items().iter().for_each(|&lit| counts[lit] += 1);
        let mut occurrences = Self {
            entries: IndexVec::new(),
            lits: Vec::new(),
            lists: counts.into_iter().map(|count| SmallVec::with_capacity(count as usize)).collect(),
            counts: filled(0, 2 * vars),
            marks: filled(false, 2 * vars),
            is_touched: filled(true, vars),
            has_empty_clause: false,
            ticks,
            unchecked: Vec::new(),
            merges: None,
        };
        clauses.iter().for_each(|lits| occurrences.add(lits));
        occurrences
    }

    pub fn add_resolvent(&mut self, lits: &[Lit], is_merge: bool) {
        if let Some(merges) = self.merges.as_mut().filter(|_| is_merge) {
            merges.unstated.insert(self.entries.next_key());
        }
        self.add(lits);
    }

    /// Has the proof state the clause if it is a merge, which the checker cannot propagate from its parents.
    #[inline]
    pub fn rely_on(&mut self, id: ClauseId) {
        if let Some(merges) = &mut self.merges {
            let Entry { start, len, .. } = self.entries[id];
            merges.rely_on(id, &self.lits[start as usize..][..len as usize]);
        }
    }

    /// What a proof has to state for the clauses that are left.
    pub fn take_merges(&mut self) -> Option<Lists<usize, Lit>> {
        self.merges.as_ref()?.unstated.clone().into_iter().for_each(|id| self.rely_on(id));
        self.merges.take().map(|merges| merges.stated)
    }

    fn add(&mut self, lits: &[Lit]) {
        let signature = lits.iter().fold(0, |bits, lit| bits | 1 << (usize::from(lit.var()) % 64));
        let id =
            self.entries.push_and_get_key(Entry { start: narrow(self.lits.len()), len: lits.len() as u32, signature });
        self.lits.extend_from_slice(lits);
        for &lit in lits {
            self.lists[lit].push(id);
            self.counts[lit] += 1;
        }
        self.has_empty_clause |= lits.is_empty();
        self.unchecked.push(id);
    }

    pub fn remove(&mut self, id: ClauseId) {
        let Entry { start, len, .. } = self.entries[id];
        for &lit in &self.lits[start as usize..][..len as usize] {
            self.counts[lit] -= 1;
            self.is_touched[lit.var()] = true;
        }
        self.entries[id].len = 0;
    }

    /// The literals of a clause. A removed clause has none.
    #[inline]
    pub fn get(&self, id: ClauseId) -> &[Lit] {
        let Entry { start, len, .. } = self.entries[id];
        &self.lits[start as usize..][..len as usize]
    }

    pub fn into_clauses(mut self) -> Lists<usize, Lit> {
        self.lists = IndexVec::new();
        let mut clauses = Lists::default();
        let left = self.entries.keys().map(|id| self.get(id)).filter(|lits| !lits.is_empty());
        left.for_each(|lits| _ = clauses.push(lits.iter().copied()));
        clauses
    }

    pub fn count(&self, lit: Lit) -> usize {
        self.counts[lit] as usize
    }

    /// The clauses with `lit`.
    pub fn of(&mut self, lit: Lit) -> &[ClauseId] {
        if self.lists[lit].len() > self.count(lit) {
            self.lists[lit].retain(|&mut id| self.entries[id].len > 0);
        }
        &self.lists[lit]
    }

    pub fn mark(&mut self, id: ClauseId, mark: bool) {
        let Entry { start, len, .. } = self.entries[id];
        self.lits[start as usize..][..len as usize].iter().for_each(|&lit| self.marks[lit] = mark);
    }

    /// Lets each new clause remove the clauses it subsumes and strengthen those it almost subsumes.
    pub fn subsume(&mut self, most_occurrences: usize, is_spent: impl Fn(u64) -> bool) {
        let (mut others, mut shorter) = (Vec::new(), Vec::new());
        while let Some(id) = self.unchecked.pop() {
            if is_spent(self.ticks) {
                return self.unchecked.clear();
            }
            let both = |lit: Lit| self.count(lit) + self.count(!lit);
            let rarest = self.get(id).iter().copied().min_by_key(|&lit| both(lit));
            let Some(rarest) = rarest.filter(|&lit| both(lit) <= most_occurrences) else { continue };
            self.of(rarest).clone_into(&mut others);
            others.extend_from_slice(self.of(!rarest));
            self.ticks += 2 + others.len() as u64 / 2;
            self.mark(id, true);
            let Entry { len, signature, .. } = self.entries[id];
            for &other in &others {
                if other == id || self.entries[other].len < len || signature & !self.entries[other].signature != 0 {
                    continue;
                }
                let lits = self.get(other);
                let work = 1 + lits.len() as u64 / 8;
                let shared = lits.iter().filter(|&&lit| self.marks[lit]).count() as u32;
                if shared == len {
                    self.remove(other);
                } else if shared + 1 == len && lits.iter().any(|&lit| self.marks[!lit]) {
                    shorter.clear();
                    shorter.extend(lits.iter().filter(|&&lit| !self.marks[!lit]));
                    self.remove(other);
                    self.rely_on(id);
                    self.add_resolvent(&shorter, true);
                }
                self.ticks += work;
            }
            self.mark(id, false);
        }
    }
}
