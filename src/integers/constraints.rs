//! The inequalities and the global constraints, with the order in which they run.

use super::agenda::Agenda;
use super::bounds::{Bounds, IntVar};
use super::creep;
use super::global::Global;
use super::inequalities::{Inequalities, Inequality};
use super::inferences::Reasoner;
use super::relaxation::Relaxation;
use super::splitting::{Point, Split};
use super::thresholds::Thresholds;
use crate::engine::{Conflict, Level, Lit, PhaseLifetime};

/// Inequalities have even ids, and global constraints odd ones.
pub(super) type ConstraintId = u32;

#[derive(Default)]
pub(super) struct Constraints {
    pub inequalities: Inequalities,
    pub globals: Vec<Global>,
    /// One for each of the two kinds.
    agendas: [Agenda; 2],
    pub relaxation: Option<Relaxation>,
}

impl Constraints {
    /// Returns its id, and the literals that have to [wake](Self::wake) it.
    pub fn add_inequality(&mut self, inequality: Inequality) -> (ConstraintId, Vec<Lit>) {
        self.inequalities.add(inequality);
        let lits = inequality.terms.iter().flat_map(|term| [term.lit, !term.lit]).chain([inequality.lit]);
        (2 * self.agendas[0].add(inequality.terms.iter().map(|term| term.var)), lits.collect())
    }

    pub fn add_global(&mut self, global: Global) -> (ConstraintId, Vec<Lit>) {
        let (mut vars, lits) = global.watched();
        vars.sort_unstable();
        vars.dedup();
        self.globals.push(global);
        (2 * self.agendas[1].add(vars.into_iter().flat_map(|var| [var, -var])) + 1, lits)
    }

    #[inline]
    pub fn wake(&mut self, id: ConstraintId) {
        self.agendas[id as usize % 2].wake(id / 2);
    }

    #[inline]
    pub fn note_change(&mut self, var: IntVar) {
        self.agendas.iter_mut().for_each(|agenda| agenda.note_change(var));
    }

    pub fn begin_round(&mut self) {
        self.agendas.iter_mut().for_each(Agenda::begin_round);
        self.relaxation.iter_mut().for_each(Relaxation::begin_round);
    }

    pub fn undo(&mut self, level: Level) {
        self.inequalities.undo(level);
        self.agendas.iter_mut().for_each(Agenda::clear);
        self.begin_round();
    }

    /// Runs the inequality that has waited longest. False if none is left.
    #[inline]
    pub fn run_inequality(&mut self, reasoner: &mut Reasoner) -> Result<bool, Conflict> {
        let (tuning, gains) = (reasoner.context.tuning.integers, reasoner.gains);
        let Some(index) = self.agendas[0].next(tuning.most_runs) else { return Ok(false) };
        self.inequalities.propagate(index, reasoner)?;
        if reasoner.gains > gains && self.agendas[0].note_fruitful_run(index).is_multiple_of(tuning.creep_runs) {
            reasoner.bounds.record_root();
            creep::refute_cycle(reasoner, &self.inequalities)?;
        }
        Ok(true)
    }

    /// The same for the global constraints.
    #[inline]
    pub fn run_global(&mut self, reasoner: &mut Reasoner) -> Result<bool, Conflict> {
        let gains = reasoner.gains;
        let Some(index) = self.agendas[1].next(reasoner.context.tuning.integers.most_runs) else { return Ok(false) };
        self.globals[index as usize].propagate(reasoner)?;
        if reasoner.gains > gains {
            self.agendas[1].note_fruitful_run(index);
        }
        Ok(true)
    }

    /// Solves the relaxation if that is due, and propagates the inequality that it gives. False if that has no effect.
    #[inline]
    pub fn run_relaxation(&mut self, reasoner: &mut Reasoner, thresholds: &Thresholds) -> Result<bool, Conflict> {
        let Some(relaxation) = &mut self.relaxation else { return Ok(false) };
        let (level, gains, solves) =
            (reasoner.context.level(), reasoner.gains, reasoner.context.stats().integer_solves);
        let index =
            relaxation.derive(reasoner.context, reasoner.bounds).map(|it| self.inequalities.add_derived(it, level));
        let result = index.map_or(Ok(()), |index| self.inequalities.propagate(index, reasoner));
        if reasoner.context.stats().integer_solves > solves {
            reasoner.context.stats().integer_refutations += u64::from(result.is_err());
            relaxation.note_outcome(result.is_err() || level == 0 && reasoner.gains > gains);
            let point =
                relaxation.point().filter(|_| relaxation.is_guiding()).map(|(var, value)| (var, value.round() as i64));
            point.for_each(|target| thresholds.head_for(target, reasoner.bounds, reasoner.context));
            let lits = relaxation.literals(reasoner.bounds).filter(|_| relaxation.is_guiding());
            lits.for_each(|lit| reasoner.context.set_phase(lit, PhaseLifetime::UntilReplaced));
        }
        result.map(|()| reasoner.gains > gains)
    }

    /// Splits for all constraints that the point violates. One that no split can help is returned as an error.
    pub fn splits(&self, bounds: &Bounds, point: &Point) -> Result<Vec<Split>, ConstraintId> {
        let mut splits = Vec::new();
        for (index, inequality) in (0u32..).zip(self.inequalities.iter()) {
            let Some(excess) = inequality.excess(point) else { continue };
            let known = splits.len();
            Split::mend(bounds, point, inequality, excess, &mut splits);
            splits.get(known).ok_or(2 * index)?;
        }
        for (index, global) in (0u32..).zip(&self.globals) {
            match global.splits(bounds, point) {
                Some(own) if own.is_empty() => return Err(2 * index + 1),
                own => splits.extend(own.into_iter().flatten()),
            }
        }
        Ok(splits)
    }

    /// Has a constraint that no split can help state its conflict.
    pub fn refute(&mut self, id: ConstraintId, reasoner: &mut Reasoner) -> Conflict {
        let result = match id % 2 {
            0 => self.inequalities.propagate(id / 2, reasoner),
            _ => self.globals[id as usize / 2].propagate(reasoner),
        };
        result.expect_err("its variables are fixed, and violate it")
    }
}
