//! For a proof: how each row is derived, until it is needed, and from then on the constraint that it has become.

use std::hash::BuildHasher;

use rustc_hash::{FxHashMap, FxHashSet};

use super::point::Columns;
use crate::engine::{Lifetime, Lit, ProofId, Prover, SumSide};
use crate::propagators::{Argument, Justification, Linear};

/// A hash of a row.
pub(super) type Key = u64;

pub(super) fn key(terms: &[(Lit, i64)], bound: i64) -> Key {
    foldhash::quality::FixedState::default().hash_one((terms, bound))
}

/// How a row is derived. Each `Linear` is the row before it is normalized.
pub(super) enum Derivation {
    /// A clause that unit propagation implies.
    Clause,
    /// One side of a sum of the program. The row is in outer literals.
    Sum(Linear, SumSide),
    /// An earlier priority is at its least cost. The row is in outer literals.
    Limit(Linear, usize),
    /// The row follows from the capacity's row, which has this key, by cases on the switch literal.
    Capacity(Linear, Key, Lit),
    /// Each literal excludes the later ones.
    Clique(Vec<Lit>),
    /// A loop holds the program's atoms, and a cycle or a cluster holds its edges.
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
    /// Stale entries are dropped once there are more entries than this.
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
        let (row, Pending { divisor, derivation, .. }) = (columns.outer_row(&entry.row), entry);
        let clause = |prover: &mut dyn Prover, witness: Option<Justification>| {
            witness.into_iter().for_each(|witness| _ = prover.state(&witness, Lifetime::Temporary));
            prover.clause(&Vec::from_iter(row.terms.iter().map(|term| term.0)), Lifetime::Kept)
        };
        let (raw, argument) = match derivation {
            Derivation::Clause => return clause(prover, None),
            Derivation::Loop(atoms) => return clause(prover, Some(Justification::UnfoundedSet(atoms))),
            Derivation::Cycle(edges) => return clause(prover, Some(Justification::Cycle(edges))),
            Derivation::Cluster(edges) => (row.clone(), Argument::Cluster(edges)),
            Derivation::Clique(lits) => {
                (row.clone(), Argument::probing(None, lits.iter().map(|&lit| !columns.outer_lit(lit))))
            }
            Derivation::Sum(raw, side) => (raw, Argument::Bounds(side)),
            Derivation::Limit(raw, priority) => {
                let at_most = prover.state(&Justification::CostBound { priority, is_strict: false }, Lifetime::Kept);
                (raw, Argument::probing(Some(at_most), []))
            }
            Derivation::Capacity(raw, source, switch) => {
                let source = self.constraint(source, columns, prover);
                (columns.outer_row(&raw), Argument::probing(Some(source), [!columns.outer_lit(switch)]))
            }
            Derivation::Rounding(rounded) => {
                let Rounded { rows, divisor, remainder, whole_is_low, cut } = *rounded;
                let rows = rows.into_iter().map(|row| self.constraint(row, columns, prover)).collect();
                (
                    columns.outer_row(&cut),
                    Argument::Rounding { rows, low: columns.outer_row(&whole_is_low), divisor, remainder },
                )
            }
        };
        let is_normalized = raw.bound == row.bound && raw.terms == row.terms;
        let constraint = prover.state(&Justification::Inequality(raw, argument), Lifetime::Kept);
        if is_normalized {
            return constraint;
        }
        prover.forget(constraint);
        let division = Argument::Probing { source: Some(constraint), scale: divisor, probes: Vec::new() };
        prover.state(&Justification::Inequality(row, division), Lifetime::Kept)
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
