//! The objective of a program with integers.
//!
//! A priority with integers gets a variable that equals its cost, and bounds on the cost become bounds on that. Over
//! small domains it is also a sum of the literals on their bounds, which cores can work on.

use rustc_hash::FxHashSet;

use super::eager;
use super::loader::Loader;
use crate::compile::Mapping;
use crate::engine::{Engine, Lit};
use crate::integers::{Inequality, IntVar, Term};
use crate::program::{Addend, Literal, Program};
use crate::propagators::{Objective, Sum};

/// One priority, in one or both of its forms.
#[derive(Clone)]
pub(super) struct Cost {
    pub var: Option<IntVar>,
    pub sum: Option<Sum>,
}

#[derive(Default)]
pub(super) struct Costs {
    /// The most important first.
    pub priorities: Vec<Cost>,
    /// What the last step has made of the addends of its priorities.
    known: Vec<(Vec<Addend>, Cost)>,
}

fn sum_of(engine: &Engine, mapping: &Mapping, terms: &[(Literal, i64)]) -> Sum {
    Sum::new(0, terms.iter().map(|&(literal, weight)| (mapping.lit(literal), weight)), engine.trail())
}

pub(super) fn of_literals(engine: &Engine, program: &Program, mapping: &Mapping) -> Objective {
    program.objective.values().rev().map(|terms| sum_of(engine, mapping, terms)).collect()
}

impl Costs {
    /// Only a variable without a least value can cost less than `floor`.
    pub fn load(&mut self, loader: &mut Loader, floor: i64) -> Objective {
        let (program, known) = (loader.program, std::mem::take(&mut self.known));
        let minimized = program.integers.minimized.map(|variable| loader.var(variable));
        let mut costly = FxHashSet::from_iter(minimized);
        self.priorities = Vec::from_iter(minimized.map(|var| Cost { var: Some(var), sum: None }));
        for (priority, terms) in program.objective.iter().rev() {
            let Some(addends) = program.integers.finite.as_ref().and_then(|finite| finite.costs.get(priority)) else {
                self.priorities.push(Cost { var: None, sum: Some(sum_of(loader.engine, loader.mapping, terms)) });
                continue;
            };
            costly.extend(addends.iter().filter_map(|addend| Some(loader.var(addend.variable?))));
            let weight = |&(literal, coefficient)| Addend { coefficient, variable: None, when: Some(literal) };
            let addends = Vec::from_iter(addends.iter().copied().chain(terms.iter().map(weight)));
            let same = known.iter().find(|entry| entry.0 == addends).map(|entry| entry.1.clone());
            let cost = same.unwrap_or_else(|| cost_of(loader, &addends));
            self.priorities.push(cost.clone());
            self.known.push((addends, cost));
        }
        if program.integers.finite.is_some() {
            loader.repeat_constraints_on_terms();
            loader.engine.configure(loader.handle, |integers, setup| {
                integers.values.set_costs(self.priorities.iter().filter_map(|cost| cost.var).collect(), &costly);
                integers.prepare(setup);
            });
            loader.engine.propagate_root();
        }
        let sum = |Cost { var, sum }: &Cost| match sum {
            Some(Sum { constant, terms }) => Sum::new(*constant, terms.iter().copied(), loader.engine.trail()),
            None => Sum { constant: var.map_or(floor, |var| floor.max(*loader.range(var).start())), ..Sum::default() },
        };
        self.priorities.iter().map(sum).collect()
    }
}

fn cost_of(loader: &mut Loader, addends: &[Addend]) -> Cost {
    let terms = loader.terms(addends);
    let ranges = Vec::from_iter(terms.iter().map(|term| loader.range(term.var).into_inner()));
    let open = Vec::from_iter(terms.iter().zip(&ranges).filter(|(_, range)| range.0 < range.1).map(|entry| entry.0));
    // A single variable gives cores nothing to work on.
    let has_sum = (open.len() != 1 || terms.iter().any(|term| term.lit != Lit::TRUE))
        && open.iter().all(|term| term.lit == Lit::TRUE)
        && loader.variables.eager.admits(
            loader.engine,
            loader.handle,
            &Vec::from_iter(open.iter().map(|term| term.var)),
            0,
        );
    let sum = has_sum.then(|| {
        let mut weights = Vec::new();
        for (&Term { coefficient, var, lit }, &(least, most)) in terms.iter().zip(&ranges) {
            let above = (least..most).map(|value| !eager::at_most(loader.engine, loader.handle, var, value));
            weights.extend(above.map(|lit| (lit, coefficient)).chain([(lit, coefficient * least)]));
        }
        Sum::new(0, weights, loader.engine.trail())
    });
    Cost { var: (!open.is_empty()).then(|| var_for(loader, &terms, &ranges)), sum }
}

/// A variable that equals the sum of the terms, whose variables have these ranges.
fn var_for(loader: &mut Loader, terms: &[Term], ranges: &[(i64, i64)]) -> IntVar {
    if let [Term { coefficient: 1, var, lit: Lit::TRUE }] = *terms {
        return var;
    }
    let (mut least, mut most) = (0, 0);
    for (term, &range) in terms.iter().zip(ranges) {
        let (lower, upper) = if term.lit == Lit::TRUE { range } else { (range.0.min(0), range.1.max(0)) };
        (least, most) = (least + term.coefficient * lower, most + term.coefficient * upper);
    }
    let cost = loader.add_var(least..=most);
    let mut terms = [terms, &[Term { coefficient: 1, var: -cost, lit: Lit::TRUE }]].concat();
    for _ in 0..2 {
        loader.add_inequality(Inequality { terms: &terms, bound: 0, lit: Lit::TRUE });
        terms.iter_mut().for_each(|term| term.var = -term.var);
    }
    cost
}
