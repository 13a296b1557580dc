//! The clause database and unit propagation.
//!
//! A long clause watches its first two literals, and an implied literal is the first of its reason. At a fixpoint a
//! watched literal is false only if the clause holds a true one; undoing levels in order keeps that so.

use super::arena::{Arena, ClauseRef, Meta};
use super::events::EventQueues;
use super::trail::Reason;
use super::watches::{Watch, Watched, Watches};
use super::{Conflict, Lit, Trail, Value};

#[derive(Default)]
pub(super) struct Clauses {
    pub arena: Arena,
    pub watches: Watches,
    /// Watches on their way to other lists, held back while one list is borrowed.
    moved: Vec<(Lit, Watch)>,
}

impl Clauses {
    /// Adds a clause of two or more literals and returns the reason it gives its first.
    pub fn add(&mut self, lits: &[Lit], meta: Meta) -> Reason {
        if let [first, second] = *lits {
            self.watches.push(first, Watch::binary(second, meta.is_learnt()));
            self.watches.push(second, Watch::binary(first, meta.is_learnt()));
            return Reason::Binary(second);
        }
        let clause = self.arena.add(lits, meta);
        self.watches.push(lits[0], Watch::clause(lits[1], clause));
        self.watches.push(lits[1], Watch::clause(lits[0], clause));
        Reason::Clause(clause)
    }

    /// The other literal of each binary clause with `lit`, and whether the clause is learnt.
    pub fn binaries(&self, lit: Lit) -> impl Iterator<Item = (Lit, bool)> + Clone {
        self.watches.get(lit).iter().filter_map(|watch| match watch.unpack() {
            Watched::Binary { other, is_learnt } => Some((other, is_learnt)),
            _ => None,
        })
    }

    /// Visits the clauses that are not learnt, the long ones first. `lits` are all literals there are.
    pub fn for_each_original(&self, lits: impl Iterator<Item = Lit>, mut visit: impl FnMut(&[Lit])) {
        let long = self.arena.iter().filter(|&clause| !self.arena.meta(clause).is_learnt());
        long.for_each(|clause| visit(self.arena.lits(clause)));
        for lit in lits {
            let binaries = self.binaries(lit).filter(|&(other, is_learnt)| !is_learnt && lit < other);
            binaries.for_each(|(other, _)| visit(&[lit, other]));
        }
    }

    /// Whether the reason for `lit` is a learnt clause. The search learns a unit as a fact with a stored reason.
    pub fn is_learnt(&self, lit: Lit, reason: Reason) -> bool {
        match reason {
            Reason::Clause(clause) => self.arena.meta(clause).is_learnt(),
            Reason::Binary(other) => !self.binaries(lit).any(|binary| binary == (other, false)),
            Reason::Stored(_) => true,
            Reason::Decision | Reason::Lazy(..) => false,
        }
    }

    pub fn is_reason(&self, clause: ClauseRef, trail: &Trail) -> bool {
        let first = self.arena.lits(clause)[0];
        trail.is_true(first) && trail.level_of(first) > 0 && trail.reason(first) == Reason::Clause(clause)
    }

    /// Removes the discarded clauses, none of which may be a reason. Returns the number of lists that it has passed.
    ///
    /// It passes only the lists that change if those are fewer than one in `sparseness`.
    pub fn collect_garbage(&mut self, trail: &mut Trail, sparseness: usize) -> usize {
        let mut lists = 2 * trail.var_count();
        self.arena.compact(|relocation| {
            trail.relocate_reasons(|clause| relocation.get(clause).expect("a reason is never garbage"));
            let relocated = |_, watch: Watch| match watch.unpack() {
                Watched::Clause { blocker, clause } => Some(Watch::clause(blocker, relocation.get(clause)?)),
                _ => Some(watch),
            };
            if relocation.watchers().nth(lists / sparseness).is_some() || self.watches.has_grown() {
                return self.watches.rewrite(relocated);
            }
            let mut watchers = Vec::from_iter(relocation.watchers());
            watchers.sort_unstable();
            watchers.dedup();
            lists = watchers.len();
            watchers.into_iter().for_each(|lit| _ = self.watches.rewrite_list(lit, relocated));
        });
        lists
    }

    /// A literal's watches take two dependent loads, which start while earlier literals are propagated.
    #[inline]
    fn prefetch(&self, waiting: &[Lit]) {
        if let Some(&lit) = waiting.get(7) {
            self.watches.prefetch_span(!lit);
        }
        waiting.get(3).into_iter().chain(waiting.first()).for_each(|&lit| self.watches.prefetch_list(!lit));
    }

    /// Propagates all clauses to a fixpoint and posts the events that propagators have subscribed to.
    ///
    /// `ticks` grows by about the number of cache lines read.
    pub fn propagate(
        &mut self,
        trail: &mut Trail,
        event_queues: &mut EventQueues,
        ticks: &mut u64,
    ) -> Result<(), Conflict> {
        let mut result = Ok(());
        let mut work = 0;
        while result.is_ok()
            && let Some(lit) = trail.next_to_propagate()
        {
            self.prefetch(trail.unpropagated());
            let falsified = !lit;
            let list = self.watches.get_mut(falsified);
            work += 1 + list.len() as u64 / 8;
            let (mut read, mut kept) = (0, 0);
            while let Some(&watch) = list.get(read) {
                list[kept] = watch;
                read += 1;
                kept += 1;
                if watch.blocker().is_some_and(|blocker| trail.is_true(blocker)) {
                    continue;
                }
                let (implied, reason) = match watch.unpack() {
                    Watched::Subscription { propagator, event } => {
                        event_queues[propagator].push(event);
                        continue;
                    }
                    Watched::Binary { other, .. } => (other, Reason::Binary(falsified)),
                    Watched::Clause { clause, .. } => {
                        work += 1;
                        let (cursor, lits) = self.arena.open(clause);
                        let other = Lit::from_code(lits[0].code() ^ lits[1].code() ^ falsified.code());
                        if trail.is_true(other) {
                            list[kept - 1] = Watch::clause(other, clause);
                            continue;
                        }
                        lits[0] = other;
                        if let Some(index) = find_unfalsified(lits, usize::from(*cursor), trail) {
                            *cursor = Lit::from(index);
                            lits[1] = std::mem::replace(&mut lits[index], falsified);
                            self.moved.push((lits[1], Watch::clause(other, clause)));
                            kept -= 1;
                            continue;
                        }
                        lits[1] = falsified;
                        (other, Reason::Clause(clause))
                    }
                };
                if trail.value(implied) == Value::False {
                    result = Err(Conflict { lit: implied, reason });
                    list.copy_within(read.., kept);
                    kept += list.len() - read;
                    break;
                }
                trail.assign(implied, reason);
            }
            if !self.moved.is_empty() {
                self.watches.truncate(falsified, kept);
                work += self.moved.len() as u64;
                self.moved.drain(..).for_each(|(lit, watch)| self.watches.push(lit, watch));
            }
        }
        *ticks += work;
        result
    }
}

/// Searches the unwatched literals in a circle from `cursor`, which keeps long clauses from quadratic rescans.
#[inline]
fn find_unfalsified(lits: &[Lit], cursor: usize, trail: &Trail) -> Option<usize> {
    let is_candidate = |&index: &usize| !trail.is_false(lits[index]);
    (cursor..lits.len()).find(is_candidate).or_else(|| (2..cursor).find(is_candidate))
}
