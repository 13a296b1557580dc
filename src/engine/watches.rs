//! For each literal, what must be looked at when it becomes false. All lists share one pool.

use super::Lit;
use super::arena::ClauseRef;
use super::events::PropagatorId;
use crate::support::{IndexVec, filled, narrow, prefetch};

/// A packed [`Watched`].
#[derive(Clone, Copy, Default)]
pub(super) struct Watch {
    payload: u32,
    tag: u32,
}

#[derive(Clone, Copy)]
pub(super) enum Watched {
    /// The clause is satisfied, and need not be read, if `blocker` is true.
    Clause {
        blocker: Lit,
        clause: ClauseRef,
    },
    Binary {
        other: Lit,
        is_learnt: bool,
    },
    Subscription {
        propagator: PropagatorId,
        event: u32,
    },
}

const BINARY: u32 = ClauseRef::LIMIT;
const SUBSCRIPTION: u32 = BINARY + 2;

impl Watch {
    #[inline]
    pub fn clause(blocker: Lit, clause: ClauseRef) -> Self {
        Self { payload: blocker.code(), tag: clause.code() }
    }

    pub fn binary(other: Lit, is_learnt: bool) -> Self {
        Self { payload: other.code(), tag: BINARY + u32::from(is_learnt) }
    }

    pub fn subscription(propagator: PropagatorId, event: u32) -> Self {
        Self { payload: event, tag: SUBSCRIPTION + u32::from(propagator.0) }
    }

    /// The literal whose truth makes the watch irrelevant.
    #[inline]
    pub fn blocker(self) -> Option<Lit> {
        (self.tag < SUBSCRIPTION).then_some(Lit::from_code(self.payload))
    }

    #[inline]
    pub fn unpack(self) -> Watched {
        let lit = Lit::from_code(self.payload);
        match self.tag {
            SUBSCRIPTION.. => Watched::Subscription {
                propagator: PropagatorId((self.tag - SUBSCRIPTION) as u16),
                event: self.payload,
            },
            BINARY.. => Watched::Binary { other: lit, is_learnt: self.tag != BINARY },
            _ => Watched::Clause { blocker: lit, clause: ClauseRef::from_code(self.tag) },
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Span {
    start: u32,
    len: u32,
    capacity: u32,
}

#[derive(Default)]
pub(super) struct Watches {
    spans: IndexVec<Lit, Span>,
    pool: Vec<Watch>,
    /// The size of the pool after the last rewrite of all lists.
    checked_size: usize,
}

impl Watches {
    pub fn grow(&mut self, vars: usize) {
        self.spans.resize(2 * vars, Span::default());
    }

    /// Leaves just enough room for the watches of these further clauses, so that adding them moves no list.
    pub fn reserve<'a>(&mut self, clauses: impl IntoIterator<Item = &'a [Lit]>) {
        let mut counts: IndexVec<Lit, u32> = filled(0, self.spans.len());
        for clause in clauses {
            // A new clause is sorted, and watches its two least literals.
            let least =
                clause.iter().fold([Lit::from_code(u32::MAX); 2], |[a, b], &lit| [a.min(lit), a.max(lit).min(b)]);
            least.into_iter().take(clause.len()).for_each(|lit| counts[lit] += 1);
        }
        self.repack(|lit, list| list.len() + counts[lit] as usize);
    }

    #[inline]
    pub fn get(&self, lit: Lit) -> &[Watch] {
        let span = self.spans[lit];
        &self.pool[span.start as usize..][..span.len as usize]
    }

    /// Starts loading where the list is.
    #[inline]
    pub fn prefetch_span(&self, lit: Lit) {
        prefetch(self.spans.raw.as_ptr().wrapping_add(lit.into()));
    }

    #[inline]
    pub fn prefetch_list(&self, lit: Lit) {
        prefetch(self.pool.as_ptr().wrapping_add(self.spans[lit].start as usize));
    }

    #[inline]
    pub fn get_mut(&mut self, lit: Lit) -> &mut [Watch] {
        let span = self.spans[lit];
        &mut self.pool[span.start as usize..][..span.len as usize]
    }

    #[inline]
    pub fn truncate(&mut self, lit: Lit, len: usize) {
        let span = &mut self.spans[lit];
        span.len = span.len.min(len as u32);
    }

    #[inline]
    pub fn push(&mut self, lit: Lit, watch: Watch) {
        if self.spans[lit].len == self.spans[lit].capacity {
            self.enlarge(lit);
        }
        let span = &mut self.spans[lit];
        self.pool[(span.start + span.len) as usize] = watch;
        span.len += 1;
    }

    #[cold]
    fn enlarge(&mut self, lit: Lit) {
        let Span { start, len, .. } = self.spans[lit];
        let (moved, capacity) = (self.pool.len(), len + len / 2 + 2);
        self.pool.extend_from_within(start as usize..(start + len) as usize);
        self.pool.resize(narrow(moved + capacity as usize) as usize, Watch::default());
        self.spans[lit] = Span { start: moved as u32, len, capacity };
    }

    pub fn retain(&mut self, lit: Lit, keep: impl Fn(Watch) -> bool) {
        let (list, mut kept) = (self.get_mut(lit), 0);
        for index in 0..list.len() {
            list[kept] = list[index];
            kept += usize::from(keep(list[kept]));
        }
        self.truncate(lit, kept);
    }

    /// Replaces or drops each watch.
    pub fn rewrite(&mut self, mut rewritten: impl FnMut(Lit, Watch) -> Option<Watch>) {
        let live: usize = self.spans.keys().map(|lit| self.rewrite_list(lit, &mut rewritten)).sum();
        if self.pool.len() > 5 * live / 2 + self.spans.len() {
            self.repack(|_, list| list.len() + list.len() / 2);
        }
        self.checked_size = self.pool.len();
    }

    /// The same for one list. Returns its new length.
    #[inline]
    pub fn rewrite_list(&mut self, lit: Lit, mut rewritten: impl FnMut(Lit, Watch) -> Option<Watch>) -> usize {
        let (list, mut kept, mut short) = (self.get_mut(lit), 0, 0);
        for index in 0..list.len() {
            let Some(watch) = rewritten(lit, list[index]) else { continue };
            list[kept] = watch;
            // Binary clauses go first: they propagate without a visit to the arena.
            if watch.tag >= BINARY {
                list.swap(short, kept);
                short += 1;
            }
            kept += 1;
        }
        self.truncate(lit, kept);
        kept
    }

    /// Whether the pool has grown so much that a [rewrite](Self::rewrite) should look for room to give back.
    pub fn has_grown(&self) -> bool {
        2 * self.pool.len() > 3 * self.checked_size
    }

    fn repack(&mut self, capacity: impl Fn(Lit, &[Watch]) -> usize) {
        let total: usize = self.spans.keys().map(|lit| capacity(lit, self.get(lit))).sum();
        let mut pool = Vec::with_capacity(narrow(total) as usize + total / 4);
        for (lit, span) in self.spans.iter_mut_enumerated() {
            let list = &self.pool[span.start as usize..][..span.len as usize];
            *span = Span { start: pool.len() as u32, len: span.len, capacity: capacity(lit, list) as u32 };
            pool.extend_from_slice(list);
            pool.resize((span.start + span.capacity) as usize, Watch::default());
        }
        self.pool = pool;
    }
}
