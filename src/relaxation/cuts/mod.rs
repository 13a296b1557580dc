//! Inequalities that all answer sets satisfy and the point does not.
//!
//! Floating point only picks a *derivation*: a clique, rows with a divisor, a set of atoms, a cycle. Each module's
//! `inequality` then works out the cut from that, in integers.

pub(super) mod capacity;
pub(super) mod clique;
mod cycle;
mod flow;
mod founding;
mod rounding;
mod zero_half;

pub(super) use self::founding::Founding;
use self::founding::WeakSet;
use super::derivations::{Derivation, Derivations};
use super::implications::Implications;
use super::point::Point;
use super::pool::Pool;
use super::rows::Rows;
use crate::propagators::{Arc, Linear};
use crate::support::Backoff;
use crate::tuning;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum CutKind {
    Loop,
    Cluster,
    Cycle,
    Clique,
    Rounding,
    ZeroHalf,
}

impl CutKind {
    pub const ALL: [Self; 6] = [Self::Loop, Self::Cluster, Self::Cycle, Self::Clique, Self::Rounding, Self::ZeroHalf];

    /// Whether the cuts state what the program means, and are not just implied by the pool and integrality.
    pub fn is_structural(self) -> bool {
        self <= Self::Cycle
    }
}

pub(super) struct Separators {
    pub implications: Implications,
    pub loops: Founding,
    pub clusters: Founding,
    pub arcs: Vec<Arc>,
    /// Spaces out the search for parity cuts. Those hold at every point, so the first searches find most of them.
    pub parity: Backoff,
    pub tuning: tuning::Cuts,
}

impl Separators {
    /// Returns the cuts, and adds its operations to `work`.
    pub fn separate(
        &mut self,
        kind: CutKind,
        point: &Point,
        pool: &Pool,
        rows: &Rows,
        derivations: &mut Derivations,
        work: &mut usize,
    ) -> Vec<Linear> {
        match kind {
            CutKind::Loop | CutKind::Cluster => {
                let founding = if kind == CutKind::Loop { &mut self.loops } else { &mut self.clusters };
                let sets =
                    if founding.is_empty() { Vec::new() } else { founding.separate(point, work, self.tuning.work) };
                let derivation = |set: &WeakSet| match kind {
                    CutKind::Loop => Derivation::Loop(founding.atoms(set)),
                    _ => Derivation::Cluster(set.edges(&self.arcs)),
                };
                sets.iter().map(|set| derivations.note(founding.inequality(set, work), |_| derivation(set))).collect()
            }
            CutKind::Cycle => {
                let derivation = |arcs: &[Arc]| Derivation::Cycle(arcs.iter().map(|arc| arc.edge).collect());
                let cycles = cycle::separate(&self.arcs, point, work, self.tuning.work);
                cycles.iter().map(|arcs| derivations.note(cycle::inequality(arcs), |_| derivation(arcs))).collect()
            }
            CutKind::Clique => {
                let cliques = clique::separate(&mut self.implications, point, self.tuning.work);
                *work += 2 * std::mem::take(&mut self.implications.work);
                cliques.into_iter().map(|lits| clique::inequality(lits, derivations)).collect()
            }
            CutKind::Rounding => {
                let weighted = rows.binding().filter(|row| row.terms.iter().any(|term| term.1 > 1));
                let roundings = weighted
                    .inspect(|row| *work += 100 * row.terms.len())
                    .filter_map(|row| rounding::separate(row, point));
                roundings.filter_map(|rounding| rounding.inequality(point, derivations)).collect()
            }
            CutKind::ZeroHalf => {
                let active = rows.cuts().map(|row| (&row.terms[..], row.bound));
                let rows = pool.iter().chain(active);
                let mut roundings = zero_half::separate(rows.clone(), point, false, work, self.tuning.elimination_work);
                if self.parity.is_due() {
                    self.parity.note(false);
                    roundings.extend(zero_half::separate(rows, point, true, work, self.tuning.elimination_work));
                }
                *work +=
                    roundings.iter().flat_map(|rounding| &rounding.rows).map(|row| 20 * row.0.len()).sum::<usize>();
                roundings.iter().filter_map(|rounding| rounding.inequality(point, derivations)).collect()
            }
        }
    }
}
