//! Shortens a learnt clause.
//!
//! The literals of one level are replaced by their unique implication point if that brings in no new literal of a
//! lower level (shrinking, after Fleury and Biere). Failing that, those that the others imply are dropped.

use std::cmp::Reverse;

use super::Lit;
use super::context::Asker;
use super::marks::{Mark, Marks};
use super::state::State;
use super::trail::{LastReason, Reason};

#[derive(Default)]
pub(super) struct Minimizer {
    /// For each level, the earliest trail position in the clause; nothing before it can be implied by the clause.
    earliest: Vec<u32>,
    by_position: Vec<(u32, Lit)>,
    /// The reasons along the current path of the recursion.
    stack: Vec<Lit>,
    /// The literals of the level being shrunk that are still to be resolved.
    frontier: Marks,
    /// The last reason that was tested, with the result. Many literals can have the same long reason.
    last_tested: (Reason, bool),
}

impl Minimizer {
    /// Shortens `clause[1..]`, whose literals are marked, and sorts it by falling level.
    pub fn minimize(&mut self, state: &mut State, marks: &mut Marks, clause: &mut Vec<Lit>) {
        let trail = &state.trail;
        self.last_tested = (Reason::Decision, false);
        self.frontier.grow(trail.var_count());
        self.earliest.resize(self.earliest.len().max(trail.level() as usize + 1), u32::MAX);
        let mut sorted = std::mem::take(&mut self.by_position);
        sorted.clear();
        sorted.extend(clause.drain(1..).map(|lit| (trail.position(lit) as u32, lit)));
        sorted.sort_unstable_by_key(|entry| Reverse(entry.0));
        sorted.iter().for_each(|&(position, lit)| self.earliest[trail.level_of(lit) as usize] = position);

        let mut rest = &sorted[..];
        while let Some(&(_, latest)) = rest.first() {
            let level = state.trail.level_of(latest);
            let level_start = state.trail.end_of(level - 1) as u32;
            let block;
            (block, rest) = rest.split_at(rest.iter().take_while(|entry| entry.0 >= level_start).count());
            if let [(_, only)] = *block {
                clause.push(only);
            } else if let Some(point) = self.shrink(state, marks, block) {
                state.stats.shrunk_levels += 1;
                clause.push(point);
            } else {
                let (&(_, first), later) = block.split_last().expect("a block is not empty");
                clause.extend(
                    later.iter().map(|entry| entry.1).filter(|&lit| !self.reason_is_implied(state, marks, lit, 0)),
                );
                clause.push(first);
            }
            self.earliest[level as usize] = u32::MAX;
        }
        self.by_position = sorted;
    }

    /// The one literal that can stand for all of `block`, which holds the clause's literals of one level.
    fn shrink(&mut self, state: &mut State, marks: &mut Marks, block: &[(u32, Lit)]) -> Option<Lit> {
        let level = state.trail.level_of(block[0].1);
        self.frontier.clear();
        block.iter().for_each(|entry| self.frontier.set(entry.1, Mark::InClause));
        let mut last = LastReason::default();
        let (mut unresolved, mut position) = (block.len(), block[0].0 as usize + 1);
        loop {
            let lits = &state.trail.lits()[..position];
            position = lits.iter().rposition(|&lit| self.frontier.get(lit) != Mark::None)?;
            let lit = lits[position];
            if unresolved == 1 {
                return Some(!lit);
            }
            unresolved -= 1;
            self.stack.clear();
            if last.differs(state.trail.reason(lit)) {
                state.explain_to(Asker::Minimization(marks), lit, state.trail.reason(lit), &mut self.stack);
            }
            for index in 0..self.stack.len() {
                let cause = self.stack[index];
                if state.trail.level_of(cause) < level {
                    if !self.is_implied(state, marks, cause, 0) {
                        return None;
                    }
                } else if self.frontier.get(cause) == Mark::None {
                    self.frontier.set(cause, Mark::InClause);
                    unresolved += 1;
                }
            }
        }
    }

    /// Whether `lit` is false whenever the clause is.
    #[inline]
    fn is_implied(&mut self, state: &mut State, marks: &mut Marks, lit: Lit, depth: u32) -> bool {
        if marks.get(lit) != Mark::None {
            return marks.get(lit) == Mark::InClause;
        }
        let level = state.trail.level_of(lit);
        if level == 0
            || depth > state.tuning.learn.depth
            || state.trail.position(lit) < self.earliest[level as usize] as usize
        {
            return level == 0;
        }
        let is_implied = self.reason_is_implied(state, marks, lit, depth + 1);
        marks.set(lit, if is_implied { Mark::InClause } else { Mark::NotImplied });
        is_implied
    }

    fn reason_is_implied(&mut self, state: &mut State, marks: &mut Marks, lit: Lit, depth: u32) -> bool {
        match state.trail.reason(lit) {
            Reason::Decision => false,
            Reason::Binary(cause) => self.is_implied(state, marks, cause, depth),
            reason if self.last_tested.0 == reason => self.last_tested.1,
            reason => {
                let start = self.stack.len();
                state.stats.ticks += 1;
                state.explain_to(Asker::Minimization(marks), !lit, reason, &mut self.stack);
                let all =
                    (start..self.stack.len()).all(|index| self.is_implied(state, marks, self.stack[index], depth));
                self.stack.truncate(start);
                self.last_tested = (reason, all);
                all
            }
        }
    }
}
