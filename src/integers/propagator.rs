//! The one propagator for all constraints on integers. It runs the cheap ones first, and lets the clauses in between.

use std::ops::Range;

use super::bounds::{Bounds, IntVar, Premises};
use super::graph::{Arc, Graph};
use super::machine::{Machine, Machines, Task};
use super::thresholds::Thresholds;
use crate::engine::{Conflict, Context, Effort, ExplainContext, Level, Lit, Propagator, Retention, Setup};
use crate::support::narrow;

/// An event below this is the index of an arc. From here on, it wakes the machine of that index.
const FIRST_MACHINE: u32 = 1 << 31;

/// The literals that were implied. A token is an index into them.
#[derive(Default)]
pub(super) struct Inferences {
    entries: Vec<Inference>,
    /// Reasons that have been worked out. A backtrack drops them all.
    reasons: Vec<Lit>,
    explained: Vec<u32>,
    /// The work on them, which is charged at the next call.
    ticks: usize,
}

struct Inference {
    level: Level,
    premises: u32,
    reason: Option<Range<u32>>,
}

impl Inferences {
    /// Makes `lit` true for the premises that `write` adds. [`Lit::FALSE`] gives a conflict.
    #[inline]
    pub fn imply(
        &mut self,
        context: &mut Context,
        bounds: &mut Bounds,
        lit: Lit,
        write: impl FnOnce(&mut Premises),
    ) -> Result<(), Conflict> {
        if context.level() == 0 {
            let reason = context.reason(&[Lit::FALSE]);
            return context.imply(lit, reason);
        }
        self.entries.push(Inference { level: context.level(), premises: bounds.keep(write), reason: None });
        context.imply_lazily(lit, self.entries.len() as u32 - 1)
    }

    fn explain(&mut self, token: u32, bounds: &mut Bounds, reason: &mut Vec<Lit>) {
        let entry = &mut self.entries[token as usize];
        let span = entry.reason.get_or_insert_with(|| {
            let start = narrow(self.reasons.len());
            self.ticks += 1 + bounds.explain(entry.premises, &mut self.reasons);
            self.explained.push(token);
            start..narrow(self.reasons.len())
        });
        reason.extend_from_slice(&self.reasons[span.start as usize..span.end as usize]);
    }

    fn undo(&mut self, level: Level) {
        self.explained.drain(..).for_each(|token| self.entries[token as usize].reason = None);
        self.reasons.clear();
        self.entries.truncate(self.entries.partition_point(|entry| entry.level <= level));
    }
}

#[derive(Default)]
pub(crate) struct IntegerPropagator {
    bounds: Bounds,
    graph: Graph,
    thresholds: Thresholds,
    machines: Machines,
    inferences: Inferences,
}

impl IntegerPropagator {
    /// Adds variables until there are so many, with the constant, and these arcs.
    pub fn add_arcs(&mut self, setup: &mut Setup, vars: usize, arcs: impl IntoIterator<Item = Arc>) {
        self.bounds.grow(vars);
        self.graph.grow(vars);
        self.thresholds.grow(vars);
        self.machines.grow(vars);
        for arc in arcs {
            if arc.from == arc.to {
                // The engine finds a conflict in this clause by itself.
                _ = (arc.weight > 0).then(|| setup.context.add_clause(&[!arc.lit], Retention::Lasting));
            } else if !setup.is_false(arc.lit) {
                let index = self.graph.add(&mut self.bounds, arc, setup.is_open(arc.lit));
                setup.subscribe(arc.lit, narrow(index));
            }
        }
    }

    /// A literal that is true exactly when the variable is at most the value.
    pub fn at_most(&mut self, setup: &mut Setup, var: IntVar, value: i64) -> Lit {
        if !(self.bounds.lower(var)..self.bounds.upper(var)).contains(&value) {
            return Lit::TRUE.negated_if(value < self.bounds.lower(var));
        }
        self.thresholds.find(-var, -value).unwrap_or_else(|| {
            let lit = setup.context.add_var().positive();
            self.thresholds.add(-var, -value, lit);
            let zero = IntVar::ZERO;
            let above = Arc { from: zero, to: var, weight: value + 1, lit: !lit };
            for arc in [Arc { from: var, to: zero, weight: -value, lit }, above] {
                setup.subscribe(arc.lit, narrow(self.graph.add(&mut self.bounds, arc, false)));
            }
            lit
        })
    }

    /// Keeps the tasks that are present from overlapping. The arcs must see to that already.
    pub(super) fn add_machine(&mut self, setup: &mut Setup, machine: Machine) {
        let event = FIRST_MACHINE + narrow(self.machines.len());
        machine.watched().for_each(|lit| setup.context.subscribe(lit, event));
        self.machines.add(machine);
    }

    pub fn var_count(&self) -> usize {
        self.bounds.var_count()
    }

    pub fn lower(&self, var: IntVar) -> i64 {
        self.bounds.lower(var)
    }

    /// All arcs, with those of the literals on bounds.
    pub fn arcs(&self) -> &[Arc] {
        &self.graph.arcs
    }

    /// The tasks of each machine.
    pub fn machines(&self) -> impl Iterator<Item = &[Task]> {
        self.machines.iter().map(Machine::tasks)
    }
}

impl Propagator for IntegerPropagator {
    fn effort(&self) -> Effort {
        Effort::GraphSearch
    }

    fn name(&self) -> &'static str {
        "difference constraints"
    }

    fn propagate(&mut self, context: &mut Context, events: &[u32]) -> Result<(), Conflict> {
        let Self { bounds, graph, thresholds, machines, inferences } = self;
        context.charge(std::mem::take(&mut inferences.ticks));
        bounds.enter(context.level());
        events.iter().filter_map(|event| event.checked_sub(FIRST_MACHINE)).for_each(|index| machines.wake(index));
        graph.activate(context, (bounds, inferences), events.iter().copied().filter(|&event| event < FIRST_MACHINE))?;
        let assigned = context.lits().len();
        loop {
            while let Some(var) = bounds.next_changed() {
                graph.refute_arcs(context, (bounds, inferences), var)?;
                thresholds.imply_reached(context, (bounds, inferences), var)?;
                machines.note_change(var);
            }
            let is_settled = context.lits().len() == assigned;
            if !is_settled || !machines.run_next(context, bounds, inferences, graph)? {
                return Ok(());
            }
        }
    }

    fn explain(&mut self, _: Lit, token: u32, _: &ExplainContext, reason: &mut Vec<Lit>) {
        self.inferences.explain(token, &mut self.bounds, reason);
    }

    fn undo(&mut self, level: Level) {
        self.inferences.undo(level);
        self.bounds.undo(level);
        self.graph.undo(level);
        self.machines.undo();
    }

    #[cfg(debug_assertions)]
    fn audit(&self, trail: &crate::engine::Trail) {
        for &Arc { from, to, weight, lit } in &self.graph.arcs {
            let pushed = self.bounds.lower(from) + weight;
            assert!(!trail.is_true(lit) || pushed <= self.bounds.lower(to));
            assert!(trail.is_false(lit) || pushed <= self.bounds.upper(to));
        }
    }

    #[cfg(debug_assertions)]
    fn rules_out(&self, assignment: &crate::engine::Falsified) -> bool {
        let is_true = |lit: Lit| assignment.is_false(!lit);
        let arcs = self.graph.arcs.iter().filter(|arc| is_true(arc.lit));
        let mut arcs = Vec::from_iter(arcs.map(|arc| (arc.from.index() as u32, arc.to.index() as u32, arc.weight)));
        !self.machines.has_schedule(self.var_count(), &mut arcs, is_true)
    }
}
