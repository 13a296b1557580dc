//! The one propagator for all constraints on integers. It runs the cheap ones first, and lets the clauses in between.

use std::ops::RangeInclusive;

use rustc_hash::FxHashSet;

use super::bounds::{Bounds, Cause, IntVar};
use super::constraints::{ConstraintId, Constraints};
use super::dive::Dive;
use super::explanation::{Explainer, Record};
use super::global::Global;
use super::grain::Grain;
use super::graph::{Arc, Graph};
use super::inequalities::Inequality;
use super::inferences::{Inferences, Reasoner};
use super::machine::{Machine, Machines, Task};
use super::relaxation::Relaxation;
use super::splitting::Split;
use super::thresholds::Thresholds;
use super::value_search::ValueSearch;
use super::wanted::WantedBounds;
use crate::engine::{
    Conflict, Context, Effort, ExplainContext, Level, Lit, PhaseLifetime, Propagator, Retention, Setup, Trail, Var,
};
use crate::support::narrow;

/// An event is the index of an arc, or from these on that of a threshold or a machine, or the id of a constraint.
const FIRST_THRESHOLD: u32 = 1 << 30;
const FIRST_MACHINE: u32 = 2 << 30;
const FIRST_CONSTRAINT: u32 = 3 << 30;

#[derive(Default)]
pub(crate) struct IntegerPropagator {
    bounds: Bounds,
    graph: Graph,
    thresholds: Thresholds,
    constraints: Constraints,
    machines: Machines,
    inferences: Inferences,
    explainer: Explainer,
    wanted: WantedBounds,
    grain: Grain,
    pub values: ValueSearch,
    dive: Dive,
    /// The literals on bounds that only a listing of values has asked for.
    volatile: FxHashSet<Var>,
    /// The level of the last call.
    level: Level,
}

impl IntegerPropagator {
    /// Adds a variable at the root. Without a range it is unbounded.
    pub fn add_var(&mut self, setup: &mut Setup, range: Option<RangeInclusive<i64>>) -> IntVar {
        let var = IntVar::new(self.var_count().max(1));
        self.grow(var.index() + 1);
        if let Some((least, most)) = range.map(RangeInclusive::into_inner) {
            // The engine finds a conflict in this clause by itself.
            _ = (least > most).then(|| setup.context.add_clause(&[], Retention::Lasting));
            self.bounds.enter(0);
            for (var, weight) in [(var, least), (-var, -most.max(least))] {
                self.bounds.raise(var, weight, Cause::Arc { from: IntVar::ZERO, lit: Lit::TRUE, weight });
            }
        }
        var
    }

    /// Makes room for so many variables, with the constant.
    pub fn grow(&mut self, vars: usize) {
        self.bounds.grow(vars);
        self.graph.grow(vars);
        self.thresholds.grow(vars);
        self.machines.grow(vars);
        self.explainer.grow(vars);
    }

    pub fn add_arcs(&mut self, setup: &mut Setup, arcs: impl IntoIterator<Item = Arc>) {
        for arc in arcs {
            if arc.from == arc.to {
                _ = (arc.weight > 0).then(|| setup.context.add_clause(&[!arc.lit], Retention::Lasting));
            } else if !setup.is_false(arc.lit) {
                let index = self.graph.add(&mut self.bounds, arc, setup.is_open(arc.lit));
                setup.subscribe(arc.lit, narrow(index));
            }
        }
    }

    pub fn add_inequality(&mut self, setup: &mut Setup, inequality: Inequality) {
        subscribe(setup, self.constraints.add_inequality(inequality));
    }

    pub fn add_global(&mut self, setup: &mut Setup, global: Global) {
        subscribe(setup, self.constraints.add_global(global));
    }

    /// Readies a search over finite domains. That builds the relaxation afresh, unless there are only arcs.
    pub fn prepare(&mut self, setup: &mut Setup) {
        self.wanted.start_counting(setup.tuning.integers);
        let Constraints { inequalities, globals, .. } = &self.constraints;
        let arcs = self.graph.arcs.iter().filter(|arc| arc.from != IntVar::ZERO && arc.to != IntVar::ZERO);
        let distances = arcs.map(|arc| arc.weight).chain(globals.iter().flat_map(Global::distances));
        self.grain = Grain::of(distances.chain(inequalities.iter().next().map(|_| 1)));
        let (inequalities, tuning) = (&self.constraints.inequalities, setup.tuning.integer_relaxation);
        let build = |_| {
            Relaxation::new(inequalities.iter(), (&self.graph.arcs, &self.bounds), self.values.first_cost(), tuning)
        };
        self.constraints.relaxation = inequalities.iter().next().and_then(build);
    }

    /// Keeps the tasks that are present from overlapping. The arcs must see to that already.
    pub(super) fn add_machine(&mut self, setup: &mut Setup, machine: Machine) {
        let event = FIRST_MACHINE + narrow(self.machines.len());
        machine.watched().for_each(|lit| setup.context.subscribe(lit, event));
        // The order of its tasks is the better thing to learn about.
        machine.tasks().iter().for_each(|task| self.wanted.exclude(task.var));
        self.machines.add(machine);
    }

    /// A literal that is true exactly when the variable is at most the value. A new one is a positive literal.
    pub fn at_most(&mut self, context: &mut Context, var: IntVar, value: i64) -> Lit {
        let lit = self.known_at_most(var, value).unwrap_or_else(|| {
            let lit = context.add_var().positive();
            self.add_threshold(context, (var, value), lit);
            lit
        });
        self.volatile.remove(&lit.var());
        lit
    }

    /// Like [`at_most`](Self::at_most), for the propagator's own decisions.
    fn split_at(&mut self, context: &mut Context, var: IntVar, value: i64) -> Lit {
        self.known_at_most(var, value).unwrap_or_else(|| {
            let lit = context.take_recycled_var().unwrap_or_else(|| context.add_var()).positive();
            self.add_threshold(context, (var, value), lit);
            self.volatile.extend(self.values.is_listing().then_some(lit.var()));
            lit
        })
    }

    fn add_threshold(&mut self, context: &mut Context, (var, value): (IntVar, i64), lit: Lit) {
        for (lit, index) in self.thresholds.add(-var, -value, lit) {
            context.subscribe(lit, FIRST_THRESHOLD + index);
        }
    }

    pub fn volatile_count(&self) -> usize {
        self.volatile.len()
    }

    /// Forgets the literals that a listing has made and no longer needs. The caller has to recycle their variables.
    pub fn take_volatile(&mut self, root: &Trail, needed: &[Lit]) -> FxHashSet<Var> {
        let mut vars = std::mem::take(&mut self.volatile);
        vars.retain(|var| root.is_open(var.positive()));
        self.volatile.extend(needed.iter().map(|lit| lit.var()).filter(|var| vars.remove(var)));
        self.thresholds.remove(&vars);
        vars
    }

    /// Like [`at_most`](Self::at_most), but a new literal is true unless the search has cause to make it false.
    pub fn likely_at_most(&mut self, context: &mut Context, var: IntVar, value: i64) -> Lit {
        !self.at_most(context, -var, -value - 1)
    }

    fn known_at_most(&self, var: IntVar, value: i64) -> Option<Lit> {
        let (least, most) = self.range_at_root(var).into_inner();
        let settled = (value < least || value >= most).then(|| Lit::TRUE.negated_if(value < least));
        settled.or_else(|| self.thresholds.find(-var, -value))
    }

    /// At a [pinned](super::Precision::Pinned) model, the true literals that give the variables their values.
    pub fn pins(&self) -> impl Iterator<Item = Lit> {
        let signed = self.values.named().iter().flat_map(|&var| [var, -var]);
        signed.map(|var| self.known_at_most(var, self.bounds.upper(var)).expect("the model is pinned"))
    }

    pub fn grain(&self) -> Grain {
        self.grain
    }

    pub fn var_count(&self) -> usize {
        self.bounds.var_count()
    }

    /// At a model, the value of a variable with a finite domain that is not negated.
    pub fn lower(&self, var: IntVar) -> i64 {
        self.bounds.lower(var)
    }

    pub fn range_at_root(&self, var: IntVar) -> RangeInclusive<i64> {
        self.bounds.lower_at_root(var)..=-self.bounds.lower_at_root(-var)
    }

    /// The literals of the terms of all inequalities.
    pub fn term_literals(&self) -> impl Iterator<Item = Lit> {
        self.constraints.inequalities.iter().flat_map(|inequality| inequality.terms).map(|term| term.lit)
    }

    pub fn arcs(&self) -> &[Arc] {
        &self.graph.arcs
    }

    /// The tasks of each machine.
    pub fn machines(&self) -> impl Iterator<Item = &[Task]> {
        self.machines.iter().map(Machine::tasks)
    }

    /// Takes the lower bounds that should get literals. There are none while the relaxation guides the search, since its
    /// reasons seldom need the same bound twice.
    pub fn take_wanted_bounds(&mut self) -> Vec<(IntVar, i64)> {
        let wanted = self.wanted.take();
        if self.constraints.relaxation.as_ref().is_some_and(Relaxation::is_guiding) { Vec::new() } else { wanted }
    }
}

fn subscribe(setup: &mut Setup, (id, lits): (ConstraintId, Vec<Lit>)) {
    lits.into_iter().for_each(|lit| setup.context.subscribe(lit, FIRST_CONSTRAINT + id.encode()));
}

impl Propagator for IntegerPropagator {
    fn effort(&self) -> Effort {
        Effort::GraphSearch
    }

    fn name(&self) -> &'static str {
        "integer constraints"
    }

    fn propagate(&mut self, context: &mut Context, events: &[u32]) -> Result<(), Conflict> {
        context.charge(std::mem::take(&mut self.explainer.ticks));
        let start = context.ticks();
        self.bounds.enter(context.level());
        let Self { bounds, graph, thresholds, constraints, machines, inferences, .. } = self;
        if std::mem::replace(&mut self.level, context.level()) != context.level() {
            constraints.begin_round();
        }
        let assigned = context.lits().len();
        graph.activate(
            context,
            (bounds, inferences),
            events.iter().copied().filter(|&event| event < FIRST_THRESHOLD),
        )?;
        let mut reasoner = Reasoner { context, bounds, inferences, graph, conclusions: 0 };
        for &event in events {
            match event {
                FIRST_CONSTRAINT.. => constraints.wake(ConstraintId::decode(event - FIRST_CONSTRAINT)),
                FIRST_MACHINE.. => machines.wake(event - FIRST_MACHINE),
                FIRST_THRESHOLD.. => thresholds.raise_bound(event - FIRST_THRESHOLD, &mut reasoner)?,
                _ => {}
            }
        }
        loop {
            while let Some(var) = reasoner.bounds.next_changed() {
                thresholds.imply_reached(var, &mut reasoner)?;
                reasoner.graph.refute_arcs(reasoner.context, (reasoner.bounds, reasoner.inferences), var)?;
                constraints.note_change(var);
                machines.note_change(var);
            }
            let is_settled = reasoner.context.lits().len() == assigned;
            let goes_on = constraints.run_inequality(&mut reasoner)?
                || is_settled
                    && (constraints.run_global(&mut reasoner)?
                        || machines.run_next(&mut reasoner)?
                        || constraints.run_relaxation(&mut reasoner, thresholds)?);
            if !goes_on {
                break;
            }
        }
        // While listing, branch on the variable's middle literal. Going value by value would take quadratic time.
        let mut obeyed = events.iter().filter(|event| (FIRST_THRESHOLD..FIRST_MACHINE).contains(event));
        if let Some(event) = self.values.is_listing().then(|| obeyed.next()).flatten() {
            let var = thresholds.arcs[(event - FIRST_THRESHOLD) as usize].to;
            thresholds.median(var, bounds).into_iter().for_each(|lit| context.propose(lit));
        }
        if context.level() > 0 {
            self.dive.spend(context.ticks() - start);
        }
        constraints.is_diving = self.dive.is_on(context, bounds.var_count() + graph.arcs.len());
        let arcs = [&graph.arcs[..], &thresholds.arcs];
        if let Some(var) = constraints.is_diving.then(|| self.dive.next_decision(context, arcs)).flatten() {
            context.stats().dive_decisions += 1;
            context.propose_var(var);
        }
        Ok(())
    }

    fn explain(&mut self, lit: Lit, token: u32, context: &ExplainContext, reason: &mut Vec<Lit>) {
        let Self { bounds, thresholds, constraints: Constraints { inequalities, .. }, explainer, wanted, .. } = self;
        let record = Record {
            bounds,
            inequalities,
            thresholds,
            grain: self.grain,
            wanted,
            trail: context,
            end: context.end_of_reason(lit),
        };
        reason.extend_from_slice(self.inferences.reason(token, |source, lits| explainer.explain(record, source, lits)));
    }

    fn undo(&mut self, level: Level) {
        self.dive = Dive::default();
        self.inferences.undo(level);
        self.bounds.undo(level);
        self.graph.undo(level);
        self.constraints.undo(level);
        self.machines.undo();
    }

    fn check(&mut self, context: &mut Context) -> Result<(), Conflict> {
        let Self { bounds, graph, thresholds, constraints, inferences, values, grain, .. } = self;
        let splits = values.solving_splits(constraints, bounds, context);
        let splits = splits.map_err(|id| {
            constraints.refute(id, &mut Reasoner { context, bounds, inferences, graph, conclusions: 0 })
        })?;
        if !splits.is_empty() {
            constraints.check_divisibility(&mut Reasoner { context, bounds, inferences, graph, conclusions: 0 })?;
        }
        let splits = match splits.is_empty() {
            true => values.narrowing_splits(bounds),
            false => {
                splits.iter().map(|split| split.or_halved(bounds, thresholds).rounded_to(*grain, bounds)).collect()
            }
        };
        context.charge(values.named().len());
        self.dive.spend(values.named().len() as u64);
        context.stats().splits += splits.len() as u64;
        if splits.is_empty() && values.wants_pins() {
            for var in Vec::from_iter(values.named().iter().flat_map(|&var| [var, -var])) {
                self.split_at(context, var, self.bounds.upper(var));
                self.bounds.touch(-var);
            }
        }
        for Split(var, value) in splits.into_iter().rev() {
            let lit = !self.split_at(context, -var, -value - 1);
            context.set_phase(lit, PhaseLifetime::UntilReplaced);
            context.propose(lit);
        }
        Ok(())
    }

    #[cfg(debug_assertions)]
    fn audit(&self, trail: &Trail) {
        for &Arc { from, to, weight, lit } in self.graph.arcs.iter().chain(&self.thresholds.arcs) {
            assert!(!trail.is_true(lit) || self.bounds.lower(from) + weight <= self.bounds.lower(to));
        }
        // This need not hold of a threshold, which may be made after its bound, and so be undone before it.
        for &Arc { from, to, weight, lit } in &self.graph.arcs {
            assert!(trail.is_false(lit) || self.bounds.lower(from) + weight <= self.bounds.upper(to));
        }
    }

    #[cfg(debug_assertions)]
    fn rules_out(&self, assignment: &crate::engine::Falsified) -> bool {
        let Self { bounds, graph, thresholds, constraints, machines, values, .. } = self;
        let arcs = graph.arcs.iter().chain(&thresholds.arcs).copied();
        if !values.named().is_empty() {
            // A machine also rests on the clauses between the orders of its tasks.
            return machines.len() > 0 || !super::audit::finds_solution(bounds, arcs, constraints, assignment);
        }
        !super::audit::finds_schedule(self.var_count(), arcs, machines, assignment)
    }
}
