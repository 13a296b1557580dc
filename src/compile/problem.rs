//! The steps of compilation, and their result.

use super::completion::{Completion, lit_of};
use super::edges::add_graph;
use super::heuristics::{DomainSettings, HeuristicCompiler};
use super::reduction::{Renaming, reduce};
use super::supports::LoopFinder;
use super::trace::{TraceSink, TraceWriter};
use crate::engine::{Engine, Handle, Lit, Tuning};
use crate::program::{Atom, Dependencies, Literal, NameId, Program, RuleId, Semantics, Strength, add_well_support};
use crate::propagators::{DomainHeuristic, LinearConstraints, Minimality, Objective, Sum, Unfounded};
use crate::support::{IndexVec, Interrupt, Lists};

/// How positive loops without head cycles are kept from supporting themselves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Stability {
    #[default]
    Unfounded,
    /// Tr_ACYC+ and the acyclicity propagator.
    Acyclic,
    Both,
}

#[derive(Clone, Default)]
pub(crate) struct Settings {
    pub semantics: Semantics,
    pub stability: Stability,
    pub trace: Option<TraceSink>,
    pub tuning: Tuning,
    pub interrupt: Interrupt,
    /// `None` ignores heuristic statements.
    pub domain: Option<DomainSettings>,
}

/// The engine's literal for each part of the program. Equivalent parts share one, and settled parts have a constant.
#[derive(Clone)]
pub(crate) struct Mapping {
    pub atoms: IndexVec<Atom, Lit>,
    pub names: IndexVec<NameId, Lit>,
    pub(super) bodies: IndexVec<RuleId, Lit>,
}

impl Mapping {
    #[inline]
    pub fn lit(&self, literal: Literal) -> Lit {
        lit_of(&self.atoms, literal)
    }
}

/// Sizes for the statistics.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ProblemSize {
    pub rules: usize,
    pub atoms: usize,
    pub bodies: usize,
    pub components: usize,
    pub edges: usize,
    pub variables: usize,
    pub constraints: usize,
}

/// An engine whose models are the program's answer sets, with all inputs free and nothing assumed.
pub(crate) struct Problem {
    pub engine: Engine,
    pub mapping: Mapping,
    pub objective: Objective,
    pub linear: LinearConstraints,
    pub domain: Option<Handle<DomainHeuristic>>,
    pub size: ProblemSize,
    pub tuning: Tuning,
    /// Whether one answer set can have several models, which then agree on the atoms.
    pub is_ambiguous: bool,
}

impl Problem {
    pub fn compile(program: &Program, settings: &Settings) -> Self {
        let dependencies = Dependencies::of(program);
        let has_loops = dependencies.component_count() > 0;
        if settings.stability == Stability::Unfounded || settings.semantics == Semantics::Supported || !has_loops {
            return Self::complete(program, &dependencies, settings);
        }
        let extended = add_well_support(program, &dependencies, Strength::Strong);
        let mut problem = Self::complete(&extended, &Dependencies::of(&extended), settings);
        problem.mapping.atoms.truncate(program.atom_count());
        problem.mapping.bodies.truncate(program.rules.len());
        Self { is_ambiguous: true, ..problem }
    }

    fn complete(program: &Program, dependencies: &Dependencies, settings: &Settings) -> Self {
        let mut completion = Completion::of(program, dependencies);
        let mut names = completion.names();
        let mut edges: Vec<Lit> = program.edges.iter().map(|edge| completion.condition(edge.condition)).collect();
        let heuristics = program.heuristics.iter().filter(|_| settings.domain.is_some());
        let mut triggers: Vec<Lit> = heuristics.map(|heuristic| completion.condition(heuristic.condition)).collect();
        let Completion { formula, mut atoms, mut bodies, mut shifted, .. } = completion;

        let writer = settings.trace.clone().map(|sink| TraceWriter::new(sink, program, &atoms, &formula));
        let (tuning, (renaming, clauses)) = match writer {
            Some(_) => (settings.tuning.traceable(), (Renaming::identity(formula.var_count), formula.clauses)),
            None => (settings.tuning, reduce(formula.var_count, formula.clauses)),
        };
        for lits in [&mut atoms.raw, &mut bodies.raw, &mut names.raw, &mut edges, &mut triggers] {
            renaming.apply(lits);
        }
        shifted.values_mut().for_each(|lit| *lit = renaming.get(*lit));
        let mapping = Mapping { atoms, names, bodies };

        let new_engine = || Engine::new(tuning, settings.interrupt.clone());
        let mut engine = new_engine();
        writer.into_iter().for_each(|writer| engine.trace(Box::new(writer)));
        engine.load(renaming.var_count, &clauses);
        let constraints = clauses.len() + formula.thresholds.len();
        drop(clauses);
        let mut linear = LinearConstraints::default();
        let outputs = || formula.thresholds.iter().map(|entry| (entry.sum, (renaming.get(entry.output), entry.bound)));
        for (terms, outputs) in formula.sums.iter().zip(Lists::grouped(formula.sums.len(), outputs).iter()) {
            let terms = terms.iter().map(|&(lit, weight)| (renaming.get(lit), weight)).collect();
            linear.define_all(&mut engine, terms, outputs.to_vec());
        }
        add_graph(&mut engine, program, &edges);

        let finder = LoopFinder { program, dependencies, mapping: &mapping, shifted: &shifted, first_rule: 0 };
        let is_checked = |component| {
            settings.semantics == Semantics::Stable
                && (settings.stability != Stability::Acyclic || dependencies.has_head_cycle(component))
        };
        for loops in finder.collect(|component| is_checked(component).then_some(0)) {
            loops.missing_clauses().for_each(|clause| engine.add_clause(&clause));
            let unfounded = engine.add_propagator(|_| Unfounded::default());
            engine.configure(unfounded, |unfounded, setup| unfounded.add(setup, loops));
            let head_cycles =
                finder.collect(|component| dependencies.has_head_cycle(component).then_some(component.into()));
            if !head_cycles.is_empty() {
                let minimality = engine.add_propagator(|_| Minimality::new(tuning, settings.interrupt.clone()));
                head_cycles.into_iter().for_each(|loops| engine.propagator(minimality).add(loops));
            }
        }
        engine.propagate_root();

        let heuristics = HeuristicCompiler { program, dependencies, mapping: &mapping };
        let domain = settings.domain.as_ref().map(|domain| heuristics.attach(&mut engine, domain, &triggers));
        let sum = |terms: &Vec<(Literal, i32)>| {
            Sum::new(0, terms.iter().map(|&(literal, weight)| (mapping.lit(literal), weight.into())), engine.trail())
        };
        let objective = program.objective.values().rev().map(sum).collect();
        let size = ProblemSize {
            rules: program.rules.len(),
            atoms: program.atom_count(),
            bodies: program.rules.iter().filter(|(_, rule)| rule.body.bound() > 0).count(),
            components: dependencies.component_count(),
            edges: edges.len(),
            variables: renaming.var_count - 1,
            constraints,
        };
        Self { engine, mapping, objective, linear, domain, size, tuning, is_ambiguous: false }
    }
}
