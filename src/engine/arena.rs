//! Clauses of three or more literals, back to back in one vector.
//!
//! A clause is three header words and its literals. The header words are stored as literal codes, so that the
//! literals can be lent out as a slice without a cast.

use super::Lit;

/// The value of [`Meta::used`] right after a use. A higher one keeps unused clauses of the lowest glue for longer.
pub(super) const JUST_USED: u8 = 31;

const LEN: usize = 0;
const META: usize = 1;
/// Where the last search for a new watch stopped; while compacting, the clause's new place.
const CURSOR: usize = 2;
const HEADER: usize = 3;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct ClauseRef(u32);

impl ClauseRef {
    /// Codes from here on are free for other uses in watches.
    pub const LIMIT: u32 = 0xfffe_0000;

    #[inline]
    pub fn code(self) -> u32 {
        self.0
    }

    #[inline]
    pub fn from_code(code: u32) -> Self {
        Self(code)
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Meta {
    /// The least number of decision levels that the clause has spanned (LBD); 0 for a clause of the problem.
    pub glue: u16,
    /// Set when the clause takes part in a conflict, and counted down at each reduction.
    pub used: u8,
    pub is_garbage: bool,
    pub is_vivified: bool,
    /// Whether the clause has ever taken part in a conflict.
    pub was_used: bool,
}

impl Meta {
    pub fn learnt(glue: u32) -> Self {
        Self { glue: glue.clamp(1, u16::MAX.into()) as u16, ..Self::default() }
    }

    pub fn is_learnt(self) -> bool {
        self.glue > 0
    }

    #[inline]
    fn pack(self) -> Lit {
        let flags = u32::from(self.is_garbage) | u32::from(self.is_vivified) << 1 | u32::from(self.was_used) << 2;
        Lit::from_code(u32::from(self.glue) | u32::from(self.used) << 16 | flags << 24)
    }

    #[inline]
    fn unpack(word: Lit) -> Self {
        let [low, high, used, flags] = word.code().to_le_bytes();
        let [is_garbage, is_vivified, was_used] = [1, 2, 4].map(|bit| flags & bit != 0);
        Self { glue: u16::from_le_bytes([low, high]), used, is_garbage, is_vivified, was_used }
    }
}

#[derive(Default)]
pub(super) struct Arena {
    words: Vec<Lit>,
    /// The clauses before this place are neither learnt nor garbage, so a reduction need not pass them.
    settled: ClauseRef,
}

impl Arena {
    pub fn add(&mut self, lits: &[Lit], meta: Meta) -> ClauseRef {
        let start = self.words.len();
        assert!(lits.len() > 2 && start < ClauseRef::LIMIT as usize, "the clause arena holds 16 GB at most");
        self.words.extend([Lit::from(lits.len()), meta.pack(), Lit::from_code(2)]);
        self.words.extend_from_slice(lits);
        if self.settled.0 as usize == start && !meta.is_learnt() {
            self.settled = ClauseRef(self.words.len() as u32);
        }
        ClauseRef(start as u32)
    }

    #[inline]
    pub fn lits(&self, clause: ClauseRef) -> &[Lit] {
        let start = clause.0 as usize;
        &self.words[start + HEADER..][..self.words[start + LEN].into()]
    }

    /// The search cursor and the literals, for unit propagation.
    #[inline]
    pub fn open(&mut self, clause: ClauseRef) -> (&mut Lit, &mut [Lit]) {
        let (header, rest) = self.words[clause.0 as usize..].split_at_mut(HEADER);
        let len = usize::from(header[LEN]);
        (&mut header[CURSOR], &mut rest[..len])
    }

    #[inline]
    pub fn meta(&self, clause: ClauseRef) -> Meta {
        Meta::unpack(self.words[clause.0 as usize + META])
    }

    #[inline]
    pub fn update(&mut self, clause: ClauseRef, change: impl FnOnce(&mut Meta)) {
        let mut meta = self.meta(clause);
        change(&mut meta);
        self.words[clause.0 as usize + META] = meta.pack();
        if clause < self.settled && (meta.is_garbage || meta.is_learnt()) {
            self.settled = clause;
        }
    }

    /// Marks a clause for the next collection. Until then it may still propagate, so it must stay implied.
    pub fn discard(&mut self, clause: ClauseRef) {
        self.update(clause, |meta| meta.is_garbage = true);
    }

    pub fn after(&self, clause: ClauseRef) -> Option<ClauseRef> {
        let next = clause.0 as usize + HEADER + self.lits(clause).len();
        (next < self.words.len()).then_some(ClauseRef(next as u32))
    }

    /// All clauses that are not garbage, oldest first.
    pub fn iter(&self) -> impl Iterator<Item = ClauseRef> + Clone {
        self.since(ClauseRef(0)).filter(|&clause| !self.meta(clause).is_garbage)
    }

    /// The learnt clauses that are not garbage, oldest first.
    pub fn learnt(&self) -> impl Iterator<Item = (ClauseRef, Meta)> {
        let clauses = self.since(self.settled).map(|clause| (clause, self.meta(clause)));
        clauses.filter(|(_, meta)| meta.is_learnt() && !meta.is_garbage)
    }

    /// All clauses from a place on, garbage too.
    fn since(&self, start: ClauseRef) -> impl Iterator<Item = ClauseRef> + Clone {
        std::iter::successors(Some(start).filter(|start| (start.0 as usize) < self.words.len()), |&clause| {
            self.after(clause)
        })
    }

    /// Closes the gaps that garbage leaves. Before anything moves, `relocate` may look up each clause's new place.
    pub fn compact(&mut self, relocate: impl FnOnce(&Relocation)) {
        let Some(first_gap) = self.since(self.settled).find(|&clause| self.meta(clause).is_garbage) else { return };
        let (mut next, mut end) = (Some(first_gap), first_gap.0 as usize);
        while let Some(clause) = next {
            self.words[clause.0 as usize + CURSOR] = Lit::from(end);
            end += if self.meta(clause).is_garbage { 0 } else { HEADER + self.lits(clause).len() };
            next = self.after(clause);
        }
        relocate(&Relocation { arena: self, first_gap });
        next = Some(first_gap);
        while let Some(clause) = next {
            next = self.after(clause);
            if !self.meta(clause).is_garbage {
                let (start, size) = (clause.0 as usize, HEADER + self.lits(clause).len());
                let target = std::mem::replace(&mut self.words[start + CURSOR], Lit::from_code(2));
                self.words.copy_within(start..start + size, target.into());
            }
        }
        self.words.truncate(end);
        let first_learnt = self.learnt().next().map(|entry| entry.0);
        self.settled = first_learnt.unwrap_or(ClauseRef(end as u32));
    }
}

pub(super) struct Relocation<'a> {
    arena: &'a Arena,
    first_gap: ClauseRef,
}

impl Relocation<'_> {
    /// The literals that watch a clause that moves or goes, some of them several times.
    pub fn watchers(&self) -> impl Iterator<Item = Lit> {
        self.arena.since(self.first_gap).flat_map(|clause| self.arena.lits(clause)[..2].iter().copied())
    }

    /// The clause's new place, or `None` if it is garbage.
    #[inline]
    pub fn get(&self, clause: ClauseRef) -> Option<ClauseRef> {
        if clause < self.first_gap {
            return Some(clause);
        }
        (!self.arena.meta(clause).is_garbage).then(|| ClauseRef(self.arena.words[clause.0 as usize + CURSOR].code()))
    }
}
