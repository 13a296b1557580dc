//! Where the search goes on after a conflict: it undoes levels and asserts the learnt clause.

use super::analyze::Analysis;
use super::arena::{JUST_USED, Meta};
use super::state::State;
use super::trace::Transition;
use super::trail::Reason;
use super::{Conflict, Lit};

/// Jumps to the asserting level, or backtracks chronologically if that is too many levels away: a
/// long jump would mostly undo work that has nothing to do with the conflict. The levels of assumptions do not count,
/// since a literal that is asserted late among them would have to be implied again after each backtrack.
pub(super) fn backjump(state: &mut State, conflict: Conflict, clause: &[Lit], analysis: &Analysis) {
    let distance = analysis.conflict_level.saturating_sub(analysis.asserting_level.max(state.assumption_level));
    let is_far = clause.len() > 1 && distance > state.tuning.learn.longest_jump;
    let level = if is_far { analysis.conflict_level - 1 } else { analysis.asserting_level };
    state.stats.chronological_backtracks += u64::from(level > analysis.asserting_level);
    state.stats.levels_jumped += u64::from(state.trail.level() - level);
    state.stats.learnt_literals += clause.len() as u64;
    if let Conflict { lit: Lit::FALSE, reason: Reason::Stored(id) } = conflict {
        keep_conflict(state, state.trail.stored(id).to_vec(), analysis.glue.min(state.tuning.reduce.core_glue.into()));
    }
    state.backtrack(level);
    assert_clause(state, clause, analysis.glue);
    state.late.note(clause[0], analysis.asserting_level, &state.trail);
}

/// Learns a clause of negated decisions, latest first, and undoes no more levels than it must.
pub(super) fn flip_last_decision(state: &mut State, clause: &[Lit]) {
    let Some(&last) = clause.first() else { return state.is_refuted = true };
    state.record(Transition::Learn(clause));
    state.backtrack(if clause.len() == 1 { 0 } else { state.trail.level_of(last) - 1 });
    assert_clause(state, clause, clause.len() as u32);
}

fn assert_clause(state: &mut State, clause: &[Lit], glue: u32) {
    let meta = Meta { used: JUST_USED, ..Meta::learnt(glue) };
    let reason =
        if clause.len() == 1 { Reason::Stored(state.trail.store(&[])) } else { state.clauses.add(clause, meta) };
    state.trail.assign(clause[0], reason);
}

/// Adds a false clause that was costly to find, if the coming backjump frees two literals to watch.
fn keep_conflict(State { trail, clauses, .. }: &mut State, mut lits: Vec<Lit>, glue: u32) {
    lits.retain(|&lit| trail.level_of(lit) > 0);
    lits.sort_unstable_by_key(|&lit| std::cmp::Reverse(trail.position(lit)));
    lits.dedup();
    if lits.len() > 1 && trail.level_of(lits[0]) == trail.level_of(lits[1]) {
        clauses.add(&lits, Meta { used: JUST_USED, ..Meta::learnt(glue) });
    }
}
