//! The inequalities and the global constraints, with the order in which they run.

use super::agenda::Agenda;
use super::bounds::{Bounds, IntVar};
use super::creep;
use super::divisibility::Divisibility;
use super::global::Global;
use super::inequalities::{Inequalities, Inequality};
use super::inferences::Reasoner;
use super::relaxation::Relaxation;
use super::splitting::{Point, Split};
use super::thresholds::Thresholds;
use crate::engine::{Conflict, Level, Lit};

#[derive(Clone, Copy)]
pub(super) enum ConstraintId {
    Inequality(u32),
    Global(u32),
}

impl ConstraintId {
    /// One number for both kinds, as an event needs.
    pub fn encode(self) -> u32 {
        match self {
            Self::Inequality(index) => 2 * index,
            Self::Global(index) => 2 * index + 1,
        }
    }

    pub fn decode(code: u32) -> Self {
        if code.is_multiple_of(2) { Self::Inequality(code / 2) } else { Self::Global(code / 2) }
    }
}

#[derive(Default)]
pub(super) struct Constraints {
    pub inequalities: Inequalities,
    pub globals: Vec<Global>,
    inequality_agenda: Agenda,
    global_agenda: Agenda,
    pub relaxation: Option<Relaxation>,
    divisibility: Divisibility,
    /// Whether the search is in a [dive](super::dive).
    pub is_diving: bool,
}

impl Constraints {
    /// Returns its id, and the literals that have to [wake](Self::wake) it.
    pub fn add_inequality(&mut self, inequality: Inequality) -> (ConstraintId, Vec<Lit>) {
        self.inequalities.add(inequality);
        let lits = inequality.terms.iter().flat_map(|term| [term.lit, !term.lit]).chain([inequality.lit]);
        (
            ConstraintId::Inequality(self.inequality_agenda.add(inequality.terms.iter().map(|term| term.var))),
            lits.collect(),
        )
    }

    pub fn add_global(&mut self, global: Global) -> (ConstraintId, Vec<Lit>) {
        let (mut vars, lits) = global.watched();
        vars.sort_unstable();
        vars.dedup();
        self.globals.push(global);
        (ConstraintId::Global(self.global_agenda.add(vars.into_iter().flat_map(|var| [var, -var]))), lits)
    }

    #[inline]
    pub fn wake(&mut self, id: ConstraintId) {
        match id {
            ConstraintId::Inequality(index) => self.inequality_agenda.wake(index),
            ConstraintId::Global(index) => self.global_agenda.wake(index),
        }
    }

    #[inline]
    pub fn note_change(&mut self, var: IntVar) {
        self.inequality_agenda.note_change(var);
        self.global_agenda.note_change(var);
    }

    pub fn begin_round(&mut self) {
        self.inequality_agenda.begin_round();
        self.global_agenda.begin_round();
        self.relaxation.iter_mut().for_each(Relaxation::begin_round);
    }

    pub fn undo(&mut self, level: Level) {
        self.is_diving = false;
        self.inequalities.undo(level);
        self.inequality_agenda.clear();
        self.global_agenda.clear();
        self.begin_round();
    }

    /// Runs the inequality that has waited longest. False if none is left.
    #[inline]
    pub fn run_inequality(&mut self, reasoner: &mut Reasoner) -> Result<bool, Conflict> {
        let (tuning, conclusions) = (reasoner.context.tuning.integers, reasoner.conclusions);
        let vars = |index| self.inequalities.get(index).terms.iter().map(|term| term.var);
        reasoner.context.stats().sweeps += u64::from(self.inequality_agenda.sweep_if_due(tuning.sweep_runs, vars));
        let skipping = self.is_diving.then_some(tuning.variables_per_skip);
        let Some(index) = self.inequality_agenda.next(tuning.most_runs, skipping) else { return Ok(false) };
        self.inequalities.propagate(index, reasoner)?;
        if reasoner.conclusions > conclusions
            && self.inequality_agenda.note_fruitful_run(index).is_multiple_of(tuning.creep_runs)
        {
            reasoner.bounds.record_root();
            creep::refute_cycle(reasoner, &self.inequalities)?;
            self.check_divisibility(reasoner)?;
        }
        Ok(true)
    }

    /// Runs the global constraint that has waited longest. False if none is left.
    #[inline]
    pub fn run_global(&mut self, reasoner: &mut Reasoner) -> Result<bool, Conflict> {
        let (tuning, conclusions) = (reasoner.context.tuning.integers, reasoner.conclusions);
        let skipping = self.is_diving.then_some(tuning.variables_per_skip);
        let Some(index) = self.global_agenda.next(tuning.most_runs, skipping) else { return Ok(false) };
        self.globals[index as usize].propagate(reasoner)?;
        if reasoner.conclusions > conclusions {
            self.global_agenda.note_fruitful_run(index);
        }
        Ok(true)
    }

    /// Solves the relaxation if that is due, and propagates the inequality that it gives. False if that has no effect.
    #[inline]
    pub fn run_relaxation(&mut self, reasoner: &mut Reasoner, thresholds: &Thresholds) -> Result<bool, Conflict> {
        let Some(relaxation) = &mut self.relaxation else { return Ok(false) };
        let Some(credit) = relaxation.credit(reasoner.context) else { return Ok(false) };
        let (level, conclusions) = (reasoner.context.level(), reasoner.conclusions);
        let derived = relaxation.derive(reasoner.context, reasoner.bounds, credit);
        let index = derived.map(|derived| self.inequalities.add_derived(derived, level));
        let result = index.map_or(Ok(()), |index| self.inequalities.propagate(index, reasoner));
        reasoner.context.stats().integer_refutations += u64::from(result.is_err());
        relaxation.note_outcome(result.is_err() || level == 0 && reasoner.conclusions > conclusions);
        relaxation.set_phases(thresholds, reasoner.bounds, reasoner.context);
        result.map(|()| reasoner.conclusions > conclusions)
    }

    pub fn check_divisibility(&mut self, reasoner: &mut Reasoner) -> Result<(), Conflict> {
        self.divisibility.refute(reasoner, &self.inequalities)
    }

    /// Splits for all constraints that the point violates. One that no split can help is returned as an error.
    pub fn splits(&self, bounds: &Bounds, point: &Point) -> Result<Vec<Split>, ConstraintId> {
        let mut splits = Vec::new();
        for (index, inequality) in (0u32..).zip(self.inequalities.iter()) {
            let Some(excess) = inequality.excess(point) else { continue };
            let known = splits.len();
            Split::repair_inequality(bounds, point, inequality, excess, &mut splits);
            splits.get(known).ok_or(ConstraintId::Inequality(index))?;
        }
        for (index, global) in (0u32..).zip(&self.globals) {
            match global.splits(bounds, point, self.is_diving) {
                Some(own) if own.is_empty() => return Err(ConstraintId::Global(index)),
                own => splits.extend(own.into_iter().flatten()),
            }
        }
        Ok(splits)
    }

    /// Has a constraint that no split can help state its conflict.
    pub fn refute(&mut self, id: ConstraintId, reasoner: &mut Reasoner) -> Conflict {
        let result = match id {
            ConstraintId::Inequality(index) => self.inequalities.propagate(index, reasoner),
            ConstraintId::Global(index) => self.globals[index as usize].propagate(reasoner),
        };
        result.expect_err("its variables are fixed, and violate it")
    }
}
