//! An engine with a program loaded into it, and the loading of further steps.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::edges::EdgeConstraint;
use super::extent::Extent;
use super::heuristics::attach_heuristics;
use super::integers::IntegerConstraints;
use super::pruning::prune;
use super::running_costs::RunningCosts;
use super::unfolding::unfold;
use super::{Mapping, ProblemSize, Settings, Stability, Translation};
use crate::engine::{Engine, Handle, Setup};
use crate::program::{Atom, Dependencies, Program, Semantics};
use crate::propagators::{self, DomainHeuristic, LinearConstraints, Minimality, Objective, Unfounded};
use crate::recovery::{closure_edges, loops_as_edges};
use crate::relaxation::{self, Relaxing, Structure};

/// An engine whose models are the program's answer sets, with all inputs free and nothing assumed.
pub(crate) struct Problem {
    pub engine: Engine,
    pub mapping: Arc<Mapping>,
    /// For a priority that only a variable stands for, the sum is a constant that is at most its cost.
    pub objective: Objective,
    pub running_costs: RunningCosts,
    pub linear: LinearConstraints,
    pub domain: Option<Handle<DomainHeuristic>>,
    pub size: ProblemSize,
    /// Whether one answer set can have several models, which then agree on the atoms.
    pub is_ambiguous: bool,
    pub relaxation: relaxation::Schedule,
    pub integers: IntegerConstraints,
    edges: EdgeConstraint,
    unfounded: Option<Handle<Unfounded>>,
    minimality: Option<Handle<Minimality>>,
    extent: Extent,
    /// The size at which the program is better compiled afresh.
    outgrown_at: usize,
    is_extensible: bool,
}

impl Problem {
    pub fn compile(program: &Program, settings: &Settings) -> Self {
        Self::new(program, Translation::of(program, settings), settings)
    }

    pub fn new(program: &Program, mut translation: Translation, settings: &Settings) -> Self {
        let tuning = match (&translation.writer, &translation.prover) {
            (Some(_), _) => settings.tuning.traceable(),
            (_, Some(_)) => settings.tuning.provable(),
            _ => settings.tuning,
        };
        let mut engine = Engine::new(tuning, settings.interrupt.clone());
        if let Some(writer) = translation.writer.take() {
            engine.trace(Box::new(writer));
        }
        if let Some(prover) = translation.prover.take() {
            engine.prove(Box::new(prover));
        }
        let relaxing = if settings.trace.is_some() { Relaxing::Off } else { settings.relaxing };
        let mut problem = Self {
            relaxation: relaxation::Schedule::new(
                &engine,
                translation.size.variables,
                translation.size.constraints,
                relaxing,
            ),
            engine,
            mapping: Arc::default(),
            objective: Vec::new(),
            running_costs: RunningCosts::default(),
            linear: LinearConstraints::default(),
            domain: None,
            size: ProblemSize::default(),
            is_ambiguous: translation.is_ambiguous,
            integers: IntegerConstraints::default(),
            edges: EdgeConstraint::default(),
            unfounded: None,
            minimality: None,
            extent: Extent::default(),
            outgrown_at: 2 * (program.rules.len() + translation.var_count) + tuning.steps.growth,
            is_extensible: false,
        };
        problem.load(program, translation, settings);
        problem
    }

    /// Loads the steps by which `program` has grown. False if it has to be compiled afresh.
    ///
    /// A fresh compilation is also due whenever rules and variables have doubled. That takes linear time in all,
    /// reduces the steps together, and drops the variables that tasks have left behind.
    pub fn extend(&mut self, program: &Program, settings: &Settings) -> bool {
        let is_plain = settings.semantics == Semantics::Stable && settings.stability == Stability::Unfounded;
        // Variables that propagators have added do not count, since a new engine would get them again.
        let own_vars = self.engine.trail().var_count() - self.engine.stats().added_vars as usize;
        let is_outgrown = program.rules.len() + own_vars > self.outgrown_at;
        let is_rescaled = program.integers.scale() != self.extent.scale
            || program.integers.finite.is_some() != self.extent.constraints.is_some();
        if settings.trace.is_some() || self.is_ambiguous || is_outgrown || is_rescaled || !self.make_extensible() {
            return false;
        }
        if Extent::of(program) == self.extent {
            self.integers.load(&mut self.engine, &mut self.linear, program, &self.mapping);
            self.load_objective(program);
            return true;
        }
        let Some(dependencies) = self.step_dependencies(program, settings).filter(|_| is_plain) else { return false };
        let (mapping, vars) =
            (Arc::unwrap_or_clone(std::mem::take(&mut self.mapping)), self.engine.trail().var_count());
        let translation = Translation::beyond(program, &dependencies, settings, &self.extent, mapping, vars);
        self.load(program, translation, settings);
        true
    }

    /// Decomposes sums, recognizes machines, and starts or stops the relaxation. Returns the tick count at which the
    /// slice ends, which is `end` or sooner.
    pub fn begin_slice(&mut self, end: u64) -> u64 {
        if !self.engine.is_traced() {
            self.linear.decompose_busy_sums(&mut self.engine);
        }
        self.integers.begin_slice(&mut self.engine);
        self.relaxation.begin_slice(&mut self.engine, end, |engine| Structure {
            loops: self.unfounded.map(|handle| engine.propagator(handle).loops()),
            arcs: self.edges.arcs(engine),
        })
    }

    /// The conflict count at which a slice has to end.
    #[inline]
    pub fn slice_conflicts(&self) -> u64 {
        self.relaxation.gathers_at.min(self.integers.machines.begins_at(&self.engine))
    }

    /// Whether the atom's rules are compiled for good. What has been learnt may not hold if it gets another.
    pub fn is_closed(&self, atom: Atom) -> bool {
        !self.extent.is_open(atom)
    }

    /// Has each decision forbid all the arcs that would then close a cycle, however far away. Returns the arcs.
    pub fn complete_acyclicity(&mut self) -> Vec<propagators::Arc> {
        self.edges.complete(&mut self.engine);
        self.edges.arcs(&mut self.engine)
    }

    /// Freezes all that later steps can refer to, from now on. False if some of it is eliminated already.
    pub fn make_extensible(&mut self) -> bool {
        self.is_extensible = self.is_extensible || self.freeze_since(&Extent::default());
        self.is_extensible
    }

    fn freeze_since(&mut self, past: &Extent) -> bool {
        let Mapping { atoms, names, edges, .. } = &*self.mapping;
        let lits = atoms.raw[past.atoms..].iter().chain(&names.raw[past.names..]).chain(&edges[past.edges..]);
        let is_possible = !lits.clone().any(|lit| self.engine.is_eliminated(lit.var()));
        lits.filter(|_| is_possible).for_each(|&lit| self.engine.freeze(lit));
        is_possible
    }

    /// The loops of the new steps; `None` if these change what earlier ones have settled.
    fn step_dependencies(&self, program: &Program, settings: &Settings) -> Option<Dependencies> {
        let (past, rules) = (&self.extent, program.rules.since(self.extent.rules).map(|(_, rule)| rule));
        let is_closed = |&atom: &Atom| !past.is_open(atom) && !program.is_fact(atom);
        let extends_name = program.shows[past.shows..].iter().any(|show| usize::from(show.0) < past.names);
        if extends_name || rules.clone().any(|rule| rule.head.iter().any(is_closed)) {
            return None;
        }
        let may_close_loop = { rules }.any(|rule| {
            rule.head.iter().any(|&atom| !past.is_new(atom)) && rule.body.positive_atoms().next().is_some()
        });
        if !may_close_loop && settings.domain.as_ref().is_none_or(|domain| domain.modifier.is_none()) {
            return Some(Dependencies::since(program, past.rules));
        }
        let dependencies = Dependencies::of(program);
        let new: FxHashSet<_> = past.open_atoms(program).filter_map(|atom| dependencies.component(atom)).collect();
        let mut old = program.atoms().take(past.atoms).filter(|&atom| !past.is_open(atom));
        let spans_steps =
            old.any(|atom| dependencies.component(atom).is_some_and(|component| new.contains(&component)));
        (!spans_steps).then_some(dependencies)
    }

    fn load(&mut self, program: &Program, translation: Translation, settings: &Settings) {
        let Translation { mapping, var_count, clauses, sums, edges, loops, head_cycles, heuristics, .. } = translation;
        let engine = &mut self.engine;
        engine.load(var_count, &clauses);
        drop(clauses);
        for (terms, outputs) in sums.terms.iter().zip(sums.outputs.iter()) {
            self.linear.define_all(engine, terms.to_vec(), outputs.to_vec());
        }
        if !edges.is_empty() {
            self.edges.replace(engine, &edges, &mapping.edges);
        }
        self.integers.load(engine, &mut self.linear, program, &mapping);
        if let Some(mut loops) = loops {
            // A proof and a trace name whole unfounded sets.
            if engine.prover().is_none() && !engine.is_traced() {
                // Each further graph would have to be loaded together with all earlier ones.
                let recovers = self.extent == Extent::default();
                let work = if recovers { engine.tuning().recovery.most_work } else { 0 };
                let mut recovered = vec![closure_edges(program, &loops, |literal| mapping.lit(literal), work)];
                loops = prune(&loops).map_or(loops, Arc::new);
                loops = unfold(&loops, |clause| engine.add_clause(&clause)).map_or(loops, Arc::new);
                if recovers && let Some((edges, others)) = loops_as_edges(engine, &loops) {
                    recovered.push(edges);
                    loops = Arc::new(others);
                }
                recovered.iter().for_each(|edges| self.edges.add_recovered(engine, edges));
            }
            loops.missing_clauses().for_each(|clause| engine.add_clause(&clause));
            let handle = *self.unfounded.get_or_insert_with(|| engine.add_propagator(|_| Unfounded::default()));
            engine.configure(handle, |unfounded, setup| unfounded.add(setup, loops));
        }
        for component in head_cycles {
            let minimality = |setup: &mut Setup| Minimality::new(*setup.tuning, settings.interrupt.clone());
            let handle = *self.minimality.get_or_insert_with(|| engine.add_propagator(minimality));
            engine.configure(handle, |minimality, setup| minimality.add(setup, component));
        }
        engine.propagate_root();
        if let Some(heuristics) = heuristics {
            let handle = *self.domain.get_or_insert_with(|| engine.add_propagator(|_| DomainHeuristic::default()));
            attach_heuristics(engine, handle, &heuristics);
        }
        self.relaxation.forget_rows(engine);
        self.mapping = mapping;
        self.size += translation.size;
        let past = std::mem::replace(&mut self.extent, translation.extent);
        if self.is_extensible {
            self.freeze_since(&past);
        }
        self.load_objective(program);
    }

    fn load_objective(&mut self, program: &Program) {
        assert!(program.costs_fit(), "the weights of one priority add up to 2^63 or more");
        self.objective = self.integers.objective(&mut self.engine, program, &self.mapping);
        self.running_costs = RunningCosts::default();
    }
}
