//! Literals for all bounds and values of a small domain, so that the techniques for literals can work on it.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::engine::{Engine, Handle, Lit};
use crate::integers::{IntVar, IntegerPropagator, Offset};
use crate::propagators::{Linear, LinearConstraints};
use crate::support::Lists;

type Integers = Handle<IntegerPropagator>;

#[derive(Default)]
pub(super) struct Eager {
    /// The variables that have been admitted, and the number of their bounds.
    admitted: FxHashSet<usize>,
    spent: usize,
    equalities: FxHashMap<(IntVar, i64), Lit>,
    /// The literals of `equalities` by their variables, until a brancher takes them.
    pub values: Lists<usize, Lit>,
}

impl Eager {
    /// Whether each variable has at most `eager_values` or `allowed_values` values, and their literals fit the budget.
    /// If so, it charges them to the budget.
    pub fn admits(&mut self, engine: &mut Engine, handle: Integers, vars: &[IntVar], allowed_values: usize) -> bool {
        let (tuning, integers) = (engine.tuning().integers, engine.propagator(handle));
        let width = |&var| Some(integers.range_at_root(var)).map(|range| range.end() - range.start());
        let widths = vars.iter().filter(|var| !self.admitted.contains(&var.index())).map(width);
        let widest = tuning.eager_values.max(allowed_values as i64).max(1);
        let total = widths.map(|width| width.filter(|&width| width < widest)).sum::<Option<i64>>();
        let Some(total) = total.map(|it| self.spent + it as usize).filter(|&it| it <= tuning.eager_literals) else {
            return false;
        };
        self.spent = total;
        self.admitted.extend(vars.iter().map(|var| var.index()));
        true
    }

    /// Lets at most one of the members that are present have each value. That also removes values between the bounds.
    /// False if the domains are too large.
    pub fn separate_values(
        &mut self,
        engine: &mut Engine,
        handle: Integers,
        linear: &mut LinearConstraints,
        members: &[(Offset, Lit)],
    ) -> bool {
        if !self.admits(engine, handle, &Vec::from_iter(members.iter().map(|member| member.0.0)), 2 * members.len()) {
            return false;
        }
        let mut takers = BTreeMap::<i64, Vec<Lit>>::new();
        for &(Offset(var, offset), presence) in members {
            let mut new = Vec::new();
            for value in engine.propagator(handle).range_at_root(var) {
                let has_value = *self.equalities.entry((var, value)).or_insert_with(|| {
                    let bounds = [at_most(engine, handle, var, value), !at_most(engine, handle, var, value - 1)];
                    new.push(both(engine, bounds));
                    new[new.len() - 1]
                });
                takers.entry(value + offset).or_default().push(both(engine, [has_value, presence]));
            }
            if !new.is_empty() {
                self.values.push(new);
            }
        }
        let is_permutation = takers.len() == members.len() && members.iter().all(|member| member.1 == Lit::TRUE);
        for lits in takers.into_values() {
            if is_permutation {
                engine.add_clause(&lits);
            }
            let at_most_one =
                Linear { bound: lits.len() as i64 - 1, terms: lits.iter().map(|&lit| (!lit, 1)).collect() };
            linear.require(engine, at_most_one, None);
        }
        true
    }
}

pub(super) fn at_most(engine: &mut Engine, handle: Integers, var: IntVar, value: i64) -> Lit {
    engine.configure(handle, |integers, setup| integers.likely_at_most(&mut setup.context, var, value))
}

/// A literal that is true exactly when both are.
fn both(engine: &mut Engine, lits: [Lit; 2]) -> Lit {
    if let [Lit::TRUE, other] | [other, Lit::TRUE] = lits {
        return other;
    }
    let both = engine.add_var().positive();
    lits.into_iter().for_each(|lit| engine.add_clause(&[!both, lit]));
    engine.add_clause(&[both, !lits[0], !lits[1]]);
    both
}
