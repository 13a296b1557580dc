//! Turns the program's variables and constraints into those of the propagator.

use std::ops::RangeInclusive;

use rustc_hash::FxHashSet;

use super::eager::Eager;
use crate::compile::Mapping;
use crate::engine::{Engine, Handle, Lit};
use crate::integers::{
    Arc, Cumulative, Demand, Distinct, FirstFail, Global, Inequality, IntVar, IntegerPropagator, Offset, Product, Term,
};
use crate::program::{self, Addend, Constraint, Integer, MAGNITUDE_LIMIT, Program, Shifted, When};
use crate::propagators::{Linear, LinearConstraints};
use crate::support::IndexVec;

/// The most terms of repeated constraints for each of their literals.
const TERMS_PER_LITERAL: usize = 20;

/// What has been loaded. The propagator also has variables of its own, for costs and for the constant 1.
#[derive(Default)]
pub(super) struct Variables {
    pub of: IndexVec<Integer, IntVar>,
    one: Option<IntVar>,
    differences: usize,
    constraints: usize,
    has_repeated: bool,
    has_first_fail: bool,
    pub eager: Eager,
}

pub(super) struct Loader<'a> {
    pub engine: &'a mut Engine,
    pub handle: Handle<IntegerPropagator>,
    pub program: &'a Program,
    pub mapping: &'a Mapping,
    pub variables: &'a mut Variables,
}

impl Loader<'_> {
    pub fn load(&mut self, linear: &mut LinearConstraints) {
        self.load_variables_and_differences();
        let Some(finite) = &self.program.integers.finite else { return };
        let new = &finite.constraints[std::mem::replace(&mut self.variables.constraints, finite.constraints.len())..];
        new.iter().for_each(|constraint| self.add(constraint, linear));
        if self.engine.propagate_root() {
            new.iter().for_each(|constraint| self.add_by_ranges(constraint, linear));
        }
        let values = std::mem::take(&mut self.variables.eager.values);
        // Each propagator stays for good, so only the first step gets this one.
        if !values.is_empty() && !std::mem::replace(&mut self.variables.has_first_fail, true) {
            self.engine.add_propagator(|setup| FirstFail::new(values, &mut setup.context));
        }
    }

    fn load_variables_and_differences(&mut self) {
        let (integers, Variables { of, differences, .. }) = (&self.program.integers, &mut *self.variables);
        self.engine.configure(self.handle, |propagator, setup| {
            if of.is_empty() {
                propagator.grow(1);
                of.push(IntVar::ZERO);
            }
            for variable in (of.len()..integers.len()).map(Integer::from) {
                let range = integers.finite.as_ref().map(|finite| finite.ranges[variable].clone());
                let is_chosen = range.is_some() && integers.is_named(variable);
                of.push(propagator.add_var(setup, range));
                if is_chosen {
                    propagator.values.add_named(of[variable]);
                }
            }
            let new = integers.weights(*differences).zip(&self.mapping.differences[*differences..]);
            let arcs =
                new.map(|((entry, weight), &lit)| Arc { from: of[entry.left], to: of[entry.right], weight, lit });
            propagator.add_arcs(setup, arcs);
        });
        *differences = self.mapping.differences.len();
    }

    fn add(&mut self, constraint: &Constraint, linear: &mut LinearConstraints) {
        let global = match *constraint {
            Constraint::Inequality { ref addends, bound, when } if addends.iter().all(|it| it.variable.is_none()) => {
                // The sum of weights lies between these, so a bound beyond them says no more.
                let total: i64 = addends.iter().map(|addend| addend.coefficient.abs()).sum();
                let terms = addends.iter().map(|addend| (self.lit(addend.when), -addend.coefficient)).collect();
                let (weights, _) = Linear { terms, bound: -bound.clamp(-total - 1, total) }.normalized();
                return linear.require(self.engine, weights.guarded(self.lit(when)), None);
            }
            Constraint::Inequality { ref addends, bound, when } => {
                let terms = self.terms(addends);
                return self.add_inequality(Inequality { terms: &terms, bound: bound.into(), lit: self.lit(when) });
            }
            Constraint::Product { factors, product } => {
                Global::Product(Product { factors: factors.map(|it| self.var(it)), product: self.var(product) })
            }
            Constraint::Distinct(_) => return,
            Constraint::Cumulative { ref demands, capacity } => {
                let demand = |&program::Demand { start, length, end, usage, when }| {
                    let [start, length, end, usage] = [start, length, end, usage].map(|part| self.offset(part));
                    Demand { start, length, end, usage, presence: self.lit(when) }
                };
                Global::Cumulative(Cumulative::new(demands.iter().map(demand).collect(), self.offset(capacity)))
            }
        };
        self.add_global(global);
    }

    fn add_global(&mut self, global: Global) {
        self.engine.configure(self.handle, |propagator, setup| propagator.add_global(setup, global));
    }

    /// Adds what depends on the ranges that the root leaves.
    fn add_by_ranges(&mut self, constraint: &Constraint, linear: &mut LinearConstraints) {
        match constraint {
            Constraint::Distinct(members) => {
                let members = self.members(members);
                let has_literals = self.variables.eager.separate_values(self.engine, self.handle, linear, &members);
                self.add_global(Global::Distinct(Distinct::new(members, has_literals)));
            }
            // The graph and the machines learn that an end comes at least the shortest length after its start.
            Constraint::Cumulative { demands, .. } => {
                for demand in demands.iter().filter(|demand| demand.length.variable != Integer::ZERO) {
                    let [start, length, end] = [demand.start, demand.length, demand.end].map(|it| self.offset(it));
                    let weight = start.1 + self.range(length.0).start() + length.1 - end.1;
                    let arc = Arc { from: start.0, to: end.0, weight, lit: Lit::TRUE };
                    self.engine.configure(self.handle, |propagator, setup| propagator.add_arcs(setup, [arc]));
                }
            }
            Constraint::Inequality { .. } | Constraint::Product { .. } => {}
        }
    }

    /// Repeats the clauses and sums that have only literals of terms as inequalities, so that their relaxation has them.
    pub fn repeat_constraints_on_terms(&mut self) {
        let integers = self.engine.propagator(self.handle);
        let vars = FxHashSet::from_iter(integers.term_literals().map(Lit::var).filter(|&var| var != Lit::TRUE.var()));
        if vars.is_empty() || std::mem::replace(&mut self.variables.has_repeated, true) {
            return;
        }
        let (mut rows, mut room) = (Vec::new(), TERMS_PER_LITERAL * vars.len());
        self.engine.for_each_constraint(&mut |terms, bound, _| {
            let is_small = || terms.iter().map(|term| i128::from(term.1)).sum::<i128>() < MAGNITUDE_LIMIT.into();
            if terms.len() <= room && terms.iter().all(|term| vars.contains(&term.0.var())) && is_small() {
                room -= terms.len();
                rows.push((terms.to_vec(), bound));
            }
        });
        for (terms, bound) in rows {
            let var = -self.one();
            let terms = Vec::from_iter(terms.into_iter().map(|(lit, coefficient)| Term { coefficient, var, lit }));
            self.add_inequality(Inequality { terms: &terms, bound: (-bound).into(), lit: Lit::TRUE });
        }
    }

    pub fn add_inequality(&mut self, inequality: Inequality) {
        if !self.engine.trail().is_fixed(!inequality.lit) {
            self.engine.configure(self.handle, |propagator, setup| propagator.add_inequality(setup, inequality));
        }
    }

    pub fn add_var(&mut self, range: RangeInclusive<i64>) -> IntVar {
        self.engine.configure(self.handle, |propagator, setup| propagator.add_var(setup, Some(range)))
    }

    pub fn range(&mut self, var: IntVar) -> RangeInclusive<i64> {
        self.engine.propagator(self.handle).range_at_root(var)
    }

    pub fn terms(&mut self, addends: &[Addend]) -> Vec<Term> {
        let term = |&Addend { coefficient, variable, when }: &Addend| {
            let var = match variable {
                Some(variable) => self.var(variable),
                None => self.one(),
            };
            Term { coefficient: coefficient.abs(), var: if coefficient < 0 { -var } else { var }, lit: self.lit(when) }
        };
        addends.iter().filter(|addend| addend.coefficient != 0).map(term).collect()
    }

    fn one(&mut self) -> IntVar {
        let one = self.variables.one.unwrap_or_else(|| self.add_var(1..=1));
        *self.variables.one.insert(one)
    }

    pub fn var(&self, variable: Integer) -> IntVar {
        self.variables.of[variable]
    }

    fn offset(&self, Shifted { variable, offset }: Shifted) -> Offset {
        Offset(self.var(variable), offset)
    }

    fn members(&self, members: &[(Shifted, When)]) -> Vec<(Offset, Lit)> {
        members.iter().map(|&(member, when)| (self.offset(member), self.lit(when))).collect()
    }

    fn lit(&self, when: When) -> Lit {
        when.map_or(Lit::TRUE, |literal| self.mapping.lit(literal))
    }
}
