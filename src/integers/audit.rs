//! Checks a reason from scratch, by trying all values of the variables. It is for debug builds and small domains.

use super::bounds::{Bounds, IntVar};
use super::splitting::Point;
use crate::engine::{Falsified, Lit, Value};

/// The search gives up after so many partial assignments.
const MOST_TRIALS: usize = 3000;

/// A constraint as its variables and the test of whether a point violates it.
pub(super) type Test<'a> = (Vec<IntVar>, Box<dyn Fn(&Point) -> bool + 'a>);

/// Whether it has found values within the bounds of the root that pass all tests.
pub(super) fn finds_values(bounds: &Bounds, assignment: &Falsified, tests: &[Test]) -> bool {
    let truths = |lit: Lit| match (assignment.is_false(!lit), assignment.is_false(lit)) {
        (true, _) => Value::True,
        (_, true) => Value::False,
        _ => Value::Open,
    };
    // Each test runs as soon as its last variable has a value.
    let mut due = vec![Vec::new(); bounds.var_count()];
    tests.iter().for_each(|(vars, test)| due[vars.iter().map(|var| var.index()).max().unwrap_or(0)].push(test));
    let mut values = vec![0];
    for _ in 0..MOST_TRIALS {
        let point = Point { values: &|var| values[var.index()], truths: &truths };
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
        let Some(last) = values.last_mut() else { return false };
        *last += 1;
    }
    false
}
