//! Conflict analysis: resolves back to the first unique implication point and learns a clause.

use super::arena::{ClauseRef, JUST_USED};
use super::context::Asker;
use super::marks::{Mark, Marks};
use super::minimize::Minimizer;
use super::state::State;
use super::trail::{LastReason, Reason};
use super::{Conflict, Level, Lit, Trail, Var};

#[derive(Default)]
pub(super) struct Analyzer {
    /// The learnt clause: the literal it asserts, then one of the highest level among the others.
    pub clause: Vec<Lit>,
    /// The variables that the conflict involved.
    pub analyzed: Vec<Var>,
    marks: Marks,
    minimizer: Minimizer,
    levels: LevelCounter,
    reason: Vec<Lit>,
}

pub(super) struct Analysis {
    pub conflict_level: Level,
    /// The lowest level at which the clause is unit.
    pub asserting_level: Level,
    pub glue: u32,
}

impl Analyzer {
    /// Returns `None` if the conflict holds at the root. A propagator may report it above its own level.
    pub fn analyze(&mut self, state: &mut State, conflict: Conflict, bumps_reasons: bool) -> Option<Analysis> {
        self.marks.grow(state.trail.var_count());
        self.reason.clear();
        self.reason.push(conflict.lit);
        self.load_reason(state, conflict.lit, conflict.reason);
        let conflict_level =
            self.reason.iter().map(|&lit| state.trail.level_of(lit)).max().filter(|&level| level > 0)?;

        self.clause.clear();
        self.clause.push(Lit::FALSE);
        self.analyzed.clear();
        let (mut unresolved, mut position) = (0, state.trail.end_of(conflict_level));
        let mut last = LastReason::default();
        self.clause[0] = loop {
            for lit in self.reason.drain(..) {
                let level = state.trail.level_of(lit);
                if level > 0 && self.marks.get(lit) == Mark::None {
                    self.marks.set(lit, Mark::InClause);
                    self.analyzed.push(lit.var());
                    if level == conflict_level { unresolved += 1 } else { self.clause.push(lit) }
                }
            }
            let lits = &state.trail.lits()[..position];
            position =
                lits.iter().rposition(|&lit| self.marks.get(lit) != Mark::None).expect("a literal is unresolved");
            let lit = lits[position];
            unresolved -= 1;
            if unresolved == 0 {
                break !lit;
            }
            if last.differs(state.trail.reason(lit)) {
                self.load_reason(state, lit, state.trail.reason(lit));
            }
        };

        self.minimizer.minimize(state, &mut self.marks, &mut self.clause);
        self.marks.clear();
        if bumps_reasons {
            self.analyze_reasons(state);
        }
        let asserting_level = self.clause.get(1).map_or(0, |&lit| state.trail.level_of(lit));
        Some(Analysis { conflict_level, asserting_level, glue: self.levels.count(&self.clause[1..], &state.trail) })
    }

    #[inline]
    fn load_reason(&mut self, state: &mut State, lit: Lit, reason: Reason) {
        if let Reason::Clause(clause) = reason {
            self.note_use(state, clause);
        }
        state.explain_to(Asker::Resolution(&self.marks), lit, reason, &mut self.reason);
    }

    fn note_use(&mut self, state: &mut State, clause: ClauseRef) {
        let arena = &mut state.clauses.arena;
        let meta = arena.meta(clause);
        if meta.is_learnt() {
            let glue = match meta.glue {
                glue if glue <= state.tuning.reduce.core_glue => glue,
                glue => (self.levels.count(arena.lits(clause), &state.trail) - 1).clamp(1, glue.into()) as u16,
            };
            arena.update(clause, |meta| (meta.used, meta.glue, meta.was_used) = (JUST_USED, glue, true));
        }
    }

    /// Also analyzes the reasons of the clause's literals, unless that would add too many variables.
    fn analyze_reasons(&mut self, state: &mut State) {
        let before = self.analyzed.len();
        self.analyzed.iter().for_each(|var| self.marks.set(var.positive(), Mark::InClause));
        let mut last = LastReason::default();
        for &lit in &self.clause[1..] {
            if last.differs(state.trail.reason(lit)) {
                state.explain(!lit, state.trail.reason(lit), &mut self.reason);
            }
            for cause in self.reason.drain(..) {
                if self.marks.get(cause) == Mark::None && state.trail.level_of(cause) > 0 {
                    self.marks.set(cause, Mark::InClause);
                    self.analyzed.push(cause.var());
                }
            }
            if self.analyzed.len() > state.tuning.decide.reason_bumps * before {
                self.analyzed.truncate(before);
                break;
            }
        }
        self.marks.clear();
    }

    /// The decisions from which the assigned `lits` follow, latest first.
    pub fn decisions_behind(&mut self, state: &mut State, lits: &[Lit], decisions: &mut Vec<Lit>) {
        self.marks.grow(state.trail.var_count());
        self.reason.clear();
        self.reason.extend_from_slice(lits);
        let (start, mut last) = (decisions.len(), LastReason::default());
        while let Some(lit) = self.reason.pop() {
            if state.trail.level_of(lit) > 0 && self.marks.get(lit) == Mark::None {
                self.marks.set(lit, Mark::InClause);
                let lit = lit.negated_if(state.trail.is_false(lit));
                match state.trail.reason(lit) {
                    Reason::Decision => decisions.push(lit),
                    reason if last.differs(reason) => state.explain(lit, reason, &mut self.reason),
                    _ => {}
                }
            }
        }
        self.marks.clear();
        decisions[start..].sort_unstable_by_key(|&lit| std::cmp::Reverse(state.trail.position(lit)));
    }
}

/// Counts the distinct levels among assigned literals.
#[derive(Default)]
struct LevelCounter {
    stamps: Vec<u64>,
    clock: u64,
}

impl LevelCounter {
    fn count(&mut self, lits: &[Lit], trail: &Trail) -> u32 {
        self.clock += 1;
        if self.stamps.len() <= trail.level() as usize {
            self.stamps.resize(trail.level() as usize + 1, 0);
        }
        let mut is_new =
            |lit| std::mem::replace(&mut self.stamps[trail.level_of(lit) as usize], self.clock) != self.clock;
        lits.iter().map(|&lit| u32::from(is_new(lit))).sum()
    }
}
