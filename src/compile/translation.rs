//! A program, or what one step adds to it, as clauses, sums and loops. Any number of engines can load one translation.

use std::sync::Arc;

use super::completion::Completion;
use super::extent::Extent;
use super::formula::{Formula, SumId};
use super::heuristics::{Heuristics, collect_heuristics};
use super::preamble::Preamble;
use super::reduction::{Gated, Renaming, reduce};
use super::supports::LoopFinder;
use super::trace::TraceWriter;
use super::{Mapping, Settings, Stability};
use crate::engine::Lit;
use crate::program::{Dependencies, Program, RuleKinds, Semantics, Strength, add_well_support};
use crate::proof::ProofWriter;
use crate::propagators::Loops;
use crate::support::Lists;

/// Sizes for the statistics.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ProblemSize {
    pub rules: usize,
    pub kinds: RuleKinds,
    pub atoms: usize,
    pub bodies: usize,
    pub components: usize,
    pub priorities: usize,
    pub edges: usize,
    pub variables: usize,
    pub constraints: usize,
}

impl std::ops::AddAssign for ProblemSize {
    fn add_assign(&mut self, step: Self) {
        self.rules += step.rules;
        self.kinds += step.kinds;
        self.atoms += step.atoms;
        self.bodies += step.bodies;
        self.components += step.components;
        self.priorities = step.priorities;
        self.edges += step.edges;
        self.variables += step.variables;
        self.constraints += step.constraints;
    }
}

/// Each distinct sum, and its outputs with their bounds.
pub(super) struct Sums {
    pub terms: Lists<SumId, (Lit, i64)>,
    pub outputs: Lists<SumId, (Lit, i64)>,
}

/// Clones share all that is large.
#[derive(Clone)]
pub(crate) struct Translation {
    pub(super) mapping: Arc<Mapping>,
    pub(super) var_count: usize,
    pub(super) clauses: Arc<Lists<usize, Lit>>,
    pub(super) sums: Arc<Sums>,
    /// The nodes of all edges, if there are new ones.
    pub(super) edges: Arc<[(u32, u32)]>,
    pub(super) loops: Option<Arc<Loops>>,
    pub(super) head_cycles: Vec<Arc<Loops>>,
    pub(super) heuristics: Option<Heuristics>,
    pub(super) writer: Option<TraceWriter>,
    pub(super) prover: Option<ProofWriter>,
    pub(super) extent: Extent,
    /// The size of the new part alone.
    pub(super) size: ProblemSize,
    /// Whether one answer set can have several models, which then agree on the atoms.
    pub(super) is_ambiguous: bool,
}

impl Translation {
    pub fn of(program: &Program, settings: &Settings) -> Self {
        let whole = |program, dependencies| {
            Self::beyond(program, dependencies, settings, &Extent::default(), Mapping::default(), 1)
        };
        let dependencies = Dependencies::of(program);
        let has_loops = dependencies.component_count() > 0;
        if settings.stability == Stability::Unfounded || settings.semantics == Semantics::Supported || !has_loops {
            return whole(program, &dependencies);
        }
        let extended = add_well_support(program, &dependencies, Strength::Strong);
        let mut translation = whole(&extended, &Dependencies::of(&extended));
        let mapping = Arc::make_mut(&mut translation.mapping);
        mapping.atoms.truncate(program.atom_count());
        mapping.bodies.truncate(program.rules.len());
        Self { is_ambiguous: true, ..translation }
    }

    pub fn mapping(&self) -> &Mapping {
        &self.mapping
    }

    pub fn var_count(&self) -> usize {
        self.var_count
    }

    pub fn clauses(&self) -> impl Iterator<Item = &[Lit]> {
        self.clauses.iter()
    }

    /// The terms of each sum, and its outputs with their bounds.
    pub fn sums(&self) -> impl Iterator<Item = [&[(Lit, i64)]; 2]> {
        self.sums.terms.iter().zip(self.sums.outputs.iter()).map(Into::into)
    }

    pub fn loops(&self) -> Option<Arc<Loops>> {
        self.loops.clone()
    }

    /// The components with head cycles. They are among the [loops](Self::loops) too.
    pub fn head_cycles(&self) -> &[Arc<Loops>] {
        &self.head_cycles
    }

    /// Translates what lies beyond `past`, which has `mapping` over the variables before `first_var`.
    pub(super) fn beyond(
        program: &Program,
        dependencies: &Dependencies,
        settings: &Settings,
        past: &Extent,
        Mapping { atoms, mut names, bodies, mut edges, mut differences }: Mapping,
        first_var: usize,
    ) -> Self {
        let mut completion = Completion::of(program, dependencies, settings, past, (atoms, bodies), first_var);
        names.extend(completion.names(past));
        edges.extend(program.edges[past.edges..].iter().map(|edge| completion.condition(edge.condition)));
        let new_differences = &program.integers.differences()[past.differences..];
        differences.extend(new_differences.iter().map(|difference| completion.condition(difference.condition)));
        let statements = if settings.domain.is_some() { &program.heuristics[past.heuristics..] } else { &[] };
        let mut triggers: Vec<Lit> = statements.iter().map(|entry| completion.condition(entry.condition)).collect();
        let mut preamble = settings.proof.clone().map(|sink| Preamble::new(sink, program, &completion, &edges));
        let Completion { formula, atoms, bodies, mut shifted, .. } = completion;
        let writer = settings.trace.clone().map(|sink| TraceWriter::new(sink, program, &atoms, &formula));
        let mut mapping = Mapping { atoms, names, bodies, edges, differences };

        let keeps_variables = writer.is_some() || first_var > 1;
        let Formula { mut var_count, mut clauses, mut sums, mut thresholds, gates, .. } = formula;
        if !keeps_variables {
            let renaming: Renaming;
            (renaming, clauses) = reduce(Gated { var_count, clauses, gates }, |change| {
                if let Some(preamble) = &mut preamble {
                    preamble.follow(change);
                }
            });
            var_count = renaming.var_count;
            let Mapping { atoms, names, bodies, edges, differences } = &mut mapping;
            (atoms.iter_mut().chain(names).chain(bodies).chain(edges).chain(&mut triggers).chain(shifted.values_mut()))
                .chain(differences)
                .chain(sums.items_mut().iter_mut().map(|term| &mut term.0))
                .chain(thresholds.iter_mut().map(|threshold| &mut threshold.output))
                .for_each(|lit| *lit = renaming.get(*lit));
        }
        let prover =
            preamble.map(|preamble| preamble.finish(&mapping, (sums.len(), &thresholds), dependencies, &shifted));
        let outputs = || thresholds.iter().map(|entry| (entry.sum, (entry.output, entry.bound)));
        let sums = Sums { outputs: Lists::grouped(sums.len(), outputs), terms: sums };

        let finder = LoopFinder { program, dependencies, mapping: &mapping, shifted: &shifted, past };
        let is_stable = settings.semantics == Semantics::Stable;
        let has_head_cycle = |component| is_stable && dependencies.has_head_cycle(component);
        let is_checked = |component| is_stable && settings.stability != Stability::Acyclic || has_head_cycle(component);
        let loops = finder.collect(|component| is_checked(component).then_some(0)).pop();
        let head_cycles = finder.collect(|component| has_head_cycle(component).then_some(component.into()));

        let heuristics = (settings.domain.as_ref())
            .map(|domain| collect_heuristics(program, dependencies, &mapping, domain, statements.iter().zip(triggers)));
        let all_edges = if program.edges.len() > past.edges { &program.edges[..] } else { &[] };
        Self {
            size: ProblemSize {
                rules: program.rules.len() - past.rules,
                kinds: RuleKinds::count(program.rules.since(past.rules).map(|(_, rule)| rule)),
                atoms: program.atom_count() - past.atoms,
                bodies: program.rules.since(past.rules).filter(|(_, rule)| rule.body.bound() > 0).count(),
                components: finder.new_components(),
                priorities: program.objective.len(),
                edges: program.edges.len() - past.edges,
                variables: var_count - first_var,
                constraints: clauses.len() + thresholds.len(),
            },
            var_count,
            clauses: Arc::new(clauses),
            sums: Arc::new(sums),
            edges: all_edges.iter().map(|edge| (edge.from, edge.to)).collect(),
            loops,
            head_cycles,
            heuristics,
            writer,
            prover,
            extent: Extent::of(program),
            is_ambiguous: false,
            mapping: Arc::new(mapping),
        }
    }
}
