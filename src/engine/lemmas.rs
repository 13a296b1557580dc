//! Learnt clauses on their way out of and into the engine: between steps, ticks and threads.

use super::arena::{JUST_USED, Meta};
use super::state::State;
use super::watches::Watched;
use super::{Lit, Tuning};
use crate::support::Lists;

/// A clause that follows from the problem.
#[derive(Clone, Copy)]
pub(crate) struct Lemma<'a> {
    pub lits: &'a [Lit],
    pub glue: u32,
    /// Whether it has taken part in a conflict since it was added. Only long clauses keep track.
    pub was_used: bool,
}

/// Access to an engine's lemmas. Every change returns the search to the root.
pub(crate) struct LemmaStore<'a>(pub(super) &'a mut State);

impl LemmaStore<'_> {
    /// Adds a clause that may be deleted again. One on an eliminated variable is ignored.
    pub fn add(&mut self, lits: &[Lit], glue: u32) {
        self.0.backtrack(0);
        if !lits.iter().any(|lit| self.0.decider.is_eliminated(lit.var())) {
            self.0.add_clause(lits, Meta { used: JUST_USED, ..Meta::learnt(glue) });
        }
    }

    /// Visits the root's literals and the learnt clauses.
    pub fn for_each(&self, mut visit: impl FnMut(Lemma)) {
        let State { trail, clauses, .. } = &*self.0;
        let mut visit_short = |lits: &[Lit]| visit(Lemma { lits, glue: 1, was_used: false });
        trail.lits()[1..trail.end_of(0)].iter().for_each(|&lit| visit_short(&[lit]));
        for lit in trail.values().keys() {
            let learnt = clauses.binaries(lit).filter(|&(other, is_learnt)| is_learnt && lit < other);
            learnt.for_each(|(other, _)| visit_short(&[lit, other]));
        }
        for (clause, meta) in clauses.arena.learnt() {
            visit(Lemma { lits: clauses.arena.lits(clause), glue: meta.glue.into(), was_used: meta.was_used });
        }
    }

    /// Visits the learnt clauses of three or more literals, and deletes those for which `keep` is false. The others
    /// count as not having helped yet.
    pub fn retain_long(&mut self, mut keep: impl FnMut(Lemma) -> bool) {
        self.0.backtrack(0);
        let State { trail, clauses, tuning, .. } = &mut *self.0;
        for (clause, meta) in clauses.arena.learnt().collect::<Vec<_>>() {
            let stays =
                keep(Lemma { lits: clauses.arena.lits(clause), glue: meta.glue.into(), was_used: meta.was_used });
            clauses.arena.update(clause, |meta| (meta.is_garbage, meta.was_used) = (!stays, false));
        }
        clauses.collect_garbage(trail, tuning.reduce.sparseness);
    }

    /// Deletes every learnt clause. What is fixed at the root stays.
    pub fn clear(&mut self) {
        self.retain_long(|_| false);
        let is_learnt = |watched| matches!(watched, Watched::Binary { is_learnt: true, .. });
        self.0.clauses.watches.rewrite(|_, watch| (!is_learnt(watch.unpack())).then_some(watch));
    }
}

/// The clauses worth sending to other threads.
#[derive(Default)]
pub(super) struct Exports {
    pub is_open: bool,
    pub clauses: Lists<usize, Lit>,
}

impl Exports {
    #[inline]
    pub fn offer(&mut self, lits: &[Lit], glue: u32, tuning: &Tuning) {
        if self.is_open
            && glue <= tuning.threads.shared_glue
            && (2..=tuning.threads.shared_length).contains(&lits.len())
        {
            self.clauses.push(lits.iter().copied());
        }
    }
}
