//! Checks a reason from scratch, by trying all values of the variables or all orders of the tasks. It is for debug
//! builds and small problems.

use super::bounds::{Bounds, IntVar};
use super::constraints::Constraints;
use super::graph::Arc;
use super::machine::{Machine, Machines, Task};
use super::splitting::Point;
use crate::engine::{Falsified, Lit, Value};

/// The search gives up after so many partial assignments, after so many values of one variable in a row, or beyond so
/// many open literals of terms.
const MOST_TRIALS: usize = 3000;
const MOST_VALUES: i64 = 100;
const MOST_OPEN_LITERALS: usize = 4;
/// Each bound literal is an arc, and a search through a wide domain can make thousands.
const MOST_ARCS: usize = 200;

/// A constraint as its variables and the test of whether a point violates it.
type Test<'a> = (Vec<IntVar>, Box<dyn Fn(&Point) -> bool + 'a>);

/// Whether it has found values within the bounds of the root that meet all constraints under the assignment.
pub(super) fn finds_solution(
    bounds: &Bounds,
    arcs: impl Iterator<Item = Arc>,
    constraints: &Constraints,
    assignment: &Falsified,
) -> bool {
    let arcs = Vec::from_iter(arcs.take(MOST_ARCS + 1));
    if arcs.len() > MOST_ARCS {
        return false;
    }
    let arcs = arcs.into_iter().map(|arc| -> Test {
        let is_violated =
            move |point: &Point| point.holds(arc.lit) && point.value(arc.from) + arc.weight > point.value(arc.to);
        (vec![arc.from, arc.to], Box::new(is_violated))
    });
    let inequalities = constraints.inequalities.iter().map(|inequality| -> Test {
        let vars = inequality.terms.iter().map(|term| term.var).collect();
        (vars, Box::new(move |point| inequality.excess(point).is_some()))
    });
    let globals = constraints.globals.iter();
    let globals = globals.map(|it| -> Test { (it.watched().0, Box::new(|point| it.violation(point).is_some())) });
    let tests = Vec::from_iter(arcs.chain(inequalities).chain(globals));

    let in_terms = constraints.inequalities.iter().flat_map(|it| it.terms).map(|term| term.lit.var().positive());
    let mut open = Vec::from_iter(in_terms.filter(|&lit| !assignment.is_false(lit) && !assignment.is_false(!lit)));
    open.sort_unstable();
    open.dedup();
    open.len() <= MOST_OPEN_LITERALS
        && (0..1u32 << open.len()).any(|guess| {
            let holds = |lit: Lit| {
                assignment.is_false(!lit)
                    || (0..open.len()).any(|bit| open[bit].negated_if(guess >> bit & 1 == 0) == lit)
            };
            let truths = |lit: Lit| {
                if holds(lit) {
                    Value::True
                } else if holds(!lit) {
                    Value::False
                } else {
                    Value::Open
                }
            };
            finds_values(bounds, &truths, &tests)
        })
}

fn finds_values(bounds: &Bounds, truths: &dyn Fn(Lit) -> Value, tests: &[Test]) -> bool {
    // Each test runs as soon as its last variable has a value.
    let mut due = vec![Vec::new(); bounds.var_count()];
    tests.iter().for_each(|(vars, test)| due[vars.iter().map(|var| var.index()).max().unwrap_or(0)].push(test));
    let mut values = vec![0];
    for _ in 0..MOST_TRIALS {
        let point = Point { values: &|var| values[var.index()], truths };
        if !due[values.len() - 1].iter().any(|is_violated| is_violated(&point)) {
            if values.len() == bounds.var_count() {
                return true;
            }
            values.push(bounds.lower_at_root(IntVar::new(values.len())));
            continue;
        }
        while values.last().is_some_and(|&last| last == -bounds.lower_at_root(-IntVar::new(values.len() - 1))) {
            values.pop();
        }
        let Some(last) = values.len().checked_sub(1) else { return false };
        values[last] += 1;
        if values[last] > bounds.lower_at_root(IntVar::new(last)).saturating_add(MOST_VALUES) {
            return false;
        }
    }
    false
}

/// Whether some order of the present tasks meets the arcs that are true under the assignment.
pub(super) fn finds_schedule(
    vars: usize,
    arcs: impl Iterator<Item = Arc>,
    machines: &Machines,
    assignment: &Falsified,
) -> bool {
    let is_true = |lit: Lit| assignment.is_false(!lit);
    let arcs = arcs.filter(|arc| is_true(arc.lit)).map(|arc| if arc.to.is_negated() { arc.mirrored() } else { arc });
    let mut arcs = Vec::from_iter(arcs.map(|arc| (arc.from.index() as u32, arc.to.index() as u32, arc.weight)));
    finds_order(vars, &mut arcs, machines, &is_true)
}

fn finds_order(
    vars: usize,
    arcs: &mut Vec<(u32, u32, i64)>,
    machines: &Machines,
    is_true: &dyn Fn(Lit) -> bool,
) -> bool {
    let mut values = vec![0; vars];
    if !crate::support::raise_along_arcs(&mut values, arcs) {
        return false;
    }
    let arc = |a: Task, b: Task| (a.var.index() as u32, b.var.index() as u32, a.offset + a.length - b.offset);
    let is_met = |(from, to, weight): (u32, u32, i64)| values[from as usize] + weight <= values[to as usize];
    for (a, b, order) in machines.iter().flat_map(Machine::pairs) {
        let ways = &[arc(a, b), arc(b, a)][..if is_true(order) { 1 } else { 2 }];
        if a.var != b.var && is_true(a.presence) && is_true(b.presence) && !ways.iter().any(|&way| is_met(way)) {
            return ways.iter().any(|&way| {
                arcs.push(way);
                (finds_order(vars, arcs, machines, is_true), arcs.pop()).0
            });
        }
    }
    true
}
