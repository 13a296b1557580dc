//! The first steps of a proof, after which the checker's unit propagation repeats that of the translation.
//!
//! The checker has a variable for each body, and the translation shares and merges them. Each of our variables takes
//! the name of the first that it stands for. Steps then tie the others to it, and restate each constraint in which two
//! variables have become one.

use rustc_hash::FxHashMap;

use super::Mapping;
use super::completion::{Completion, SumOrigin};
use super::formula::{SumId, Threshold};
use super::reduction::{Change, Renaming};
use crate::engine::{Lifetime, Lit, Var};
use crate::program::{Atom, Body, Component, Dependencies, Literal, Program, Rule, RuleId};
use crate::proof::check::Name;
use crate::proof::{Comparison, Given, LoopAtom, ProofSink, ProofWriter, Restater, StepWriter};
use crate::support::{IndexVec, Lists, filled};

pub(super) struct Preamble<'a> {
    program: &'a Program,
    steps: StepWriter,
    names: IndexVec<Var, Option<Name>>,
    /// The origin of each threshold.
    origins: Vec<SumOrigin>,
}

impl<'a> Preamble<'a> {
    /// Covers the completion, over its provisional variables. `edges` has the condition of each edge.
    pub fn new(sink: ProofSink, program: &'a Program, completion: &Completion, edges: &[Lit]) -> Self {
        let (names, origins) = (filled(None, completion.formula.var_count), completion.origins.sums.clone());
        let mut preamble = Self { program, steps: StepWriter::new(sink), names, origins };
        preamble.offer(Lit::TRUE, Name::TRUE);
        completion.atoms.iter_enumerated().for_each(|(atom, &lit)| preamble.offer(lit, Name::of(program, atom.into())));
        let conditions = conditions(program, completion, edges);
        conditions.iter().for_each(|&(name, lit)| preamble.offer(lit, name));
        preamble.define_conjunctions(completion);
        for (name, lit) in conditions {
            let own = preamble.name(lit);
            if own != name {
                preamble.steps.clause([!own, name], Lifetime::Kept);
                preamble.steps.clause([own, !name], Lifetime::Kept);
            }
        }
        preamble.restate_disjunctive_supports(completion);
        completion.formula.shortened.iter().for_each(|&index| preamble.clause(&completion.formula.clauses[index]));
        preamble
    }

    fn offer(&mut self, lit: Lit, name: Name) {
        self.names[lit.var()].get_or_insert(name.negated_if(!lit.is_positive()));
    }

    fn name(&self, lit: Lit) -> Name {
        self.names[lit.var()].expect("each variable is named before it is used").negated_if(!lit.is_positive())
    }

    fn clause(&mut self, lits: &[Lit]) {
        let names: Vec<Name> = lits.iter().map(|&lit| self.name(lit)).collect();
        self.steps.clause(names, Lifetime::Kept);
    }

    fn define_conjunctions(&mut self, completion: &Completion) {
        let unnamed = completion.formula.conjunctions().filter(|entry| self.names[entry.0.var()].is_none());
        let mut unnamed: Vec<_> = unnamed.collect();
        unnamed.sort_unstable();
        for (output, negated) in unnamed {
            let inputs: Vec<Name> = negated.iter().map(|&lit| !self.name(lit)).collect();
            let name = self.steps.new_variable();
            self.steps.define(name, inputs, None, Lifetime::Kept);
            self.offer(output, name);
        }
    }

    /// The checker has one support for all heads of a disjunction, and the completion of a narrow one has one for each.
    fn restate_disjunctive_supports(&mut self, completion: &Completion) {
        let (program, mut supports) = (self.program, FxHashMap::<Atom, Vec<Lit>>::default());
        for &(id, atom, support) in &completion.origins.supports {
            let (common, own) = (Name::disjunctive_support(id), self.name(support));
            if own != common {
                self.steps.clause([Name::of(program, !atom), !common, own], Lifetime::Temporary);
            }
            supports.entry(atom).or_insert_with(|| vec![!completion.atoms[atom]]).push(support);
        }
        supports.retain(|&atom, _| program.external(atom).is_none());
        let others = program.rules.iter().filter(|(_, rule)| !rule.is_proper_disjunction());
        for (id, atom) in others.flat_map(|(id, rule)| rule.head.iter().map(move |atom| (id, atom))) {
            if let Some(lits) = supports.get_mut(atom) {
                lits.push(completion.bodies[id]);
            }
        }
        for mut lits in supports.into_values() {
            lits.sort_unstable();
            lits.dedup();
            self.clause(&lits);
        }
    }

    pub fn follow(&mut self, change: Change) {
        match change {
            Change::Renamed(renaming, clauses) => self.rename(renaming, clauses),
            Change::Equivalent([a, b]) => [[!a, b], [a, !b]].iter().for_each(|clause| self.clause(clause)),
        }
    }

    /// Switches to new variables. `clauses` are already over those.
    fn rename(&mut self, renaming: &Renaming, clauses: &Lists<usize, Lit>) {
        let provisional = std::mem::replace(&mut self.names, filled(None, renaming.var_count));
        for (var, name) in provisional.into_iter_enumerated() {
            if let Some(name) = name {
                self.offer(renaming.get(var.positive()), name);
            }
        }
        let mut lits = Vec::new();
        for clause in clauses.iter() {
            clause.clone_into(&mut lits);
            lits.sort_unstable();
            lits.dedup();
            if lits.len() < clause.len() {
                self.clause(&lits);
            }
        }
    }

    /// Ends the preamble. All literals in the arguments are the engine's.
    pub fn finish(
        mut self,
        mapping: &Mapping,
        (sums, thresholds): (usize, &[Threshold]),
        dependencies: &Dependencies,
        shifted: &FxHashMap<(RuleId, Component), Lit>,
    ) -> ProofWriter {
        let (program, origins) = (self.program, std::mem::take(&mut self.origins));
        let by_sum =
            || thresholds.iter().zip(&origins).map(|(&threshold, &origin)| (threshold.sum, (threshold, origin)));
        let by_sum: Lists<SumId, _> = Lists::grouped(sums, by_sum);
        let mut given = Given::default();
        given.sums = by_sum.iter().map(|comparisons| self.restate_sum(mapping, comparisons.to_vec())).collect();
        given.edges =
            program.edges.iter().zip(&mapping.edges).map(|(edge, &lit)| ((edge.from, edge.to), lit)).collect();
        if dependencies.component_count() > 0 {
            let entry = |atom| LoopAtom { number: program.number(atom), component: dependencies.component(atom) };
            given.atoms = program.atoms().map(entry).collect();
            given.disjunctions = Lists::grouped(program.atom_count(), || {
                let shifted = shifted.iter().filter(|((id, _), lit)| **lit != mapping.bodies[*id]);
                shifted.flat_map(|(&(id, component), &lit)| {
                    let heads = program.rules.get(id).head.iter();
                    heads
                        .filter(move |&&atom| dependencies.component(atom) == Some(component))
                        .map(move |&atom| (atom, (id, lit)))
                })
            });
        }
        let names: IndexVec<Var, Name> = self.names.keys().map(|var| self.name(var.positive())).collect();
        let named = |lit: Lit| (lit, names[lit.var()].negated_if(!lit.is_positive()));
        given.restate_costs(program, &mut self.steps, |literal| named(mapping.lit(literal)));
        ProofWriter::new(self.steps, names, given)
    }

    /// Chains the outputs of one sum as the engine will, and restates at once a comparison that has a variable twice.
    fn restate_sum(&mut self, mapping: &Mapping, mut outputs: Vec<(Threshold, SumOrigin)>) -> Vec<Comparison> {
        outputs.sort_by_key(|entry| entry.0.bound);
        for pair in outputs.windows(2) {
            let [lower, higher] = [pair[0].1, pair[1].1].map(|origin| sum_name(self.program, origin));
            Comparison::chain(&mut self.steps, higher, lower);
            if pair[0].0.bound == pair[1].0.bound {
                Comparison::chain(&mut self.steps, lower, higher);
            }
        }
        let restater = &mut Restater::default();
        outputs
            .into_iter()
            .map(|(threshold, origin)| self.comparison(mapping, threshold.output, origin, restater))
            .collect()
    }

    fn comparison(&mut self, mapping: &Mapping, output: Lit, origin: SumOrigin, restater: &mut Restater) -> Comparison {
        let (mut terms, bound): (Vec<(Literal, i64)>, _) = match origin {
            SumOrigin::Body(id) => {
                (self.program.rules.get(id).body.terms().collect(), self.program.rules.get(id).body.bound())
            }
            SumOrigin::Heads(id) => {
                let heads = self.program.rules.get(id).head;
                (heads.iter().map(|&atom| (!atom, 1)).collect(), heads.len() as i64 - 1)
            }
        };
        // Propagation takes care of what is constant.
        let names = |name: Name, lit: Lit| (name, if lit.var() == Lit::TRUE.var() { name } else { self.name(lit) });
        let named =
            terms.iter().map(|&(term, weight)| (names(Name::of(self.program, term), mapping.lit(term)), weight));
        let named: Vec<_> = named.map(|((old, new), weight)| (old, new, weight)).collect();
        let mut comparison = Comparison::new(output, names(sum_name(self.program, origin), output), &named, bound);
        terms.retain(|term| term.1 > 0);
        let mut vars: Vec<Var> = terms.iter().map(|term| mapping.lit(term.0)).chain([output]).map(Lit::var).collect();
        vars.sort_unstable();
        if vars.windows(2).any(|pair| pair[0] == pair[1] && pair[0] != Lit::TRUE.var()) {
            comparison.sides.iter_mut().for_each(|side| _ = restater.restate(side, &mut self.steps));
        }
        comparison
    }
}

fn sum_name(program: &Program, origin: SumOrigin) -> Name {
    match origin {
        SumOrigin::Body(id) => Name::body(program, id),
        SumOrigin::Heads(id) => Name::single_head(id),
    }
}

/// The checker's conditions that have a literal in the completion.
fn conditions(program: &Program, completion: &Completion, edges: &[Lit]) -> Vec<(Name, Lit)> {
    let has_body = |rule: Rule| !rule.head.is_empty() || !rule.is_choice && matches!(rule.body, Body::AtLeast(..));
    let with_bodies = program.rules.iter().filter(|&(_, rule)| has_body(rule));
    let bodies = with_bodies.map(|(id, _)| (Name::body(program, id), completion.bodies[id]));
    let edges = edges.iter().enumerate().map(|(index, &lit)| (Name::edge(program, index), lit));
    let wide = completion.origins.wide_supports.iter().flat_map(|&(id, at_most_one, support)| {
        [(Name::single_head(id), at_most_one), (Name::disjunctive_support(id), support)]
    });
    bodies.chain(edges).chain(wide).collect()
}
