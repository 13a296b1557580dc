//! Capacities that must be paid for: if loads fit a capacity and each implies `y`, they fit the capacity times `y`.
//!
//! A rule like `used(B) :- in(_,B)` says this one load at a time, which lets a fraction of `y` carry them all.

use rustc_hash::FxHashMap;

use crate::engine::Lit;
use crate::propagators::Linear;
use crate::relaxation::derivations::{Derivation, Derivations, key};
use crate::relaxation::implications::Implications;
use crate::relaxation::pool::Pool;

/// The most such rows from one constraint. A higher value gives tighter bounds and a larger pool.
const MOST_PER_ROW: usize = 2;

pub(in crate::relaxation) fn switched_rows(
    pool: &Pool,
    implications: &Implications,
    derivations: &mut Derivations,
) -> Vec<Linear> {
    let mut rows = Vec::new();
    // The loads are the negated terms, and the capacity is the slack.
    for (terms, bound) in pool.iter().filter(|row| row.1 > 1) {
        let capacity = terms.iter().map(|term| term.1).sum::<i64>() - bound;
        let mut loads = FxHashMap::<Lit, Vec<(Lit, i64)>>::default();
        for &term in terms {
            for &switch in &implications.direct[!term.0] {
                let known = loads.entry(switch).or_default();
                known.extend((known.last() != Some(&term)).then_some(term));
            }
        }
        let mut switches: Vec<_> =
            loads.into_iter().map(|(switch, terms)| (switch, Linear { terms, bound: 0 })).collect();
        switches.retain(|(_, loads)| loads.total() > capacity);
        switches.sort_unstable_by_key(|(switch, loads)| (-loads.total(), *switch));
        for (switch, mut row) in switches.into_iter().take(MOST_PER_ROW) {
            row.bound = row.total();
            row.terms.push((switch, capacity));
            rows.push(derivations.note(row, |row| Derivation::Capacity(row.clone(), key(terms, bound), switch)));
        }
    }
    rows
}
