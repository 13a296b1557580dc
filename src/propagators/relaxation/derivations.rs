//! For a proof: how each row is derived, until it is needed, and from then on the constraint that it has become.

use std::hash::BuildHasher;

use rustc_hash::{FxHashMap, FxHashSet};

use super::point::Columns;
use crate::engine::{Lifetime, Lit, ProofId, Prover, SumSide};
use crate::propagators::Linear;

/// A hash of a row.
pub(super) type Key = u64;

pub(super) fn key(terms: &[(Lit, i64)], bound: i64) -> Key {
    foldhash::quality::FixedState::default().hash_one((terms, bound))
}

/// Each `Linear` is the row before it is normalized.
pub(super) enum Derivation {
    /// A clause that unit propagation implies.
    Clause,
    /// In outer literals, like the next.
    Sum(Linear, SumSide),
    /// An earlier priority is at its least cost.
    Limit(Linear, usize),
    /// From the row of the capacity, and its switch.
    Capacity(Linear, Key, Lit),
    /// Each literal excludes the later ones.
    Clique(Vec<Lit>),
    /// These three by the program's atoms or edges.
    Loop(Vec<u32>),
    Cycle(Vec<u32>),
    Cluster(Vec<u32>),
    Rounding(Box<Rounded>),
}

/// Mixed-integer rounding. The sum of the `rows` gives `divisor * whole + rest >= divisor * floor + remainder`, with
/// a rest of at least 0, and the `cut` says `remainder * whole + rest >= remainder * (floor + 1)`.
pub(super) struct Rounded {
    pub rows: Vec<Key>,
    pub divisor: i64,
    pub remainder: i64,
    /// `whole <= floor`.
    pub whole_is_low: Linear,
    pub cut: Linear,
}

struct Pending {
    row: Linear,
    /// What normalizing has divided by.
    divisor: i64,
    derivation: Derivation,
}

/// Without a proof it stays empty.
#[derive(Default)]
pub(super) struct Derivations {
    is_kept: bool,
    pending: FxHashMap<Key, Pending>,
    constraints: FxHashMap<Key, ProofId>,
    /// The number of entries from which on stale ones are dropped.
    crowded_at: usize,
    most_stale: usize,
}

impl Derivations {
    pub fn new(is_kept: bool, most_stale: usize) -> Self {
        Self { is_kept, most_stale, ..Self::default() }
    }

    /// Normalizes a row, and notes where it comes from. The first derivation counts, so that none depends on itself.
    pub fn note(&mut self, raw: Linear, derivation: impl FnOnce(&Linear) -> Derivation) -> Linear {
        let derivation = self.is_kept.then(|| derivation(&raw));
        let (row, divisor) = raw.normalized();
        if let Some(derivation) = derivation
            && let key = key(&row.terms, row.bound)
            && !self.constraints.contains_key(&key)
        {
            self.pending.entry(key).or_insert_with(|| Pending { row: row.clone(), divisor, derivation });
        }
        row
    }

    /// States a row that has been [noted](Self::note), unless that is done.
    pub fn constraint(&mut self, key: Key, columns: &Columns, prover: &mut dyn Prover) -> ProofId {
        if let Some(entry) = self.pending.remove(&key) {
            let constraint = self.state(entry, columns, prover);
            self.constraints.insert(key, constraint);
        }
        self.constraints[&key]
    }

    fn state(&mut self, entry: Pending, columns: &Columns, prover: &mut dyn Prover) -> ProofId {
        let (row, Pending { divisor, derivation, .. }) = (&columns.outer_row(&entry.row), entry);
        let clause = |prover: &mut dyn Prover| {
            prover.clause(&Vec::from_iter(row.terms.iter().map(|term| term.0)), Lifetime::Kept)
        };
        let (constraint, raw) = match derivation {
            Derivation::Clause => return clause(prover),
            Derivation::Loop(atoms) => {
                prover.unfounded_set(&atoms);
                return clause(prover);
            }
            Derivation::Cycle(edges) => {
                prover.cycle(&edges);
                return clause(prover);
            }
            Derivation::Cluster(edges) => {
                prover.suppose_not(&row.terms, row.bound);
                prover.cluster(&edges);
                return prover.contradict();
            }
            Derivation::Clique(lits) => {
                let probes: Vec<Lit> = lits.iter().map(|&lit| !columns.outer_lit(lit)).collect();
                return prover.derive(&row.terms, row.bound, 1, &[], &probes);
            }
            Derivation::Sum(raw, side) => {
                let limits = prover.limits(side);
                (prover.derive_by_limits(&raw.terms, raw.bound, &limits), raw)
            }
            Derivation::Limit(raw, priority) => {
                let [_, at_most] = prover.cost_bounds(priority);
                (prover.derive(&raw.terms, raw.bound, 1, &[at_most], &[]), raw)
            }
            Derivation::Capacity(raw, source, switch) => {
                let (raw, source) = (columns.outer_row(&raw), self.constraint(source, columns, prover));
                (prover.derive(&raw.terms, raw.bound, 1, &[source], &[!columns.outer_lit(switch)]), raw)
            }
            Derivation::Rounding(rounded) => self.round(&rounded, columns, prover),
        };
        if raw.bound == row.bound && raw.terms == row.terms {
            return constraint;
        }
        prover.forget(constraint);
        prover.derive(&row.terms, row.bound, divisor, &[constraint], &[])
    }

    /// If the cut fails then `whole <= floor`, and then the sum of the rows fails too.
    fn round(&mut self, rounded: &Rounded, columns: &Columns, prover: &mut dyn Prover) -> (ProofId, Linear) {
        let mut summands: Vec<_> = rounded.rows.iter().map(|&row| (self.constraint(row, columns, prover), 1)).collect();
        let (cut, low) = (columns.outer_row(&rounded.cut), columns.outer_row(&rounded.whole_is_low));
        let negation = prover.suppose_not(&cut.terms, cut.bound);
        let low = prover.derive(&low.terms, low.bound, rounded.remainder, &[negation], &[]);
        summands.extend([(negation, 1), (low, (rounded.divisor - rounded.remainder).into())]);
        prover.add(&summands, Lifetime::Temporary);
        (prover.contradict(), cut)
    }

    pub fn is_crowded(&self) -> bool {
        self.pending.len() + self.constraints.len() > self.crowded_at
    }

    /// Keeps only the rows that are `live` and the constraints that are `cited`.
    pub fn retain(&mut self, live: &FxHashSet<Key>, cited: &FxHashSet<ProofId>, prover: &mut dyn Prover) {
        self.pending.retain(|key, _| live.contains(key));
        let stale = self.constraints.extract_if(|key, constraint| !live.contains(key) && !cited.contains(constraint));
        stale.for_each(|(_, constraint)| prover.forget(constraint));
        self.crowded_at = (self.pending.len() + self.constraints.len()) * 9 / 8 + self.most_stale;
    }
}
