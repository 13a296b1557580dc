//! Branching by pseudo-costs: how much a unit of change of each literal has raised the bound so far.

use super::point::Point;
use crate::engine::Lit;
use crate::support::{IndexVec, filled};

#[derive(Clone, Copy, Default)]
struct Average {
    sum: f64,
    count: f64,
}

impl Average {
    fn add(&mut self, value: f64) {
        (self.sum, self.count) = (self.sum + value, self.count + 1.0);
    }
}

/// A node of the search at which a variable was chosen.
#[derive(Clone, Copy)]
pub(super) struct Branch {
    pub lit: Lit,
    value: f64,
    objective: f64,
}

pub(super) struct PseudoCosts {
    gains: IndexVec<Lit, Average>,
    overall: Average,
}

impl PseudoCosts {
    pub fn new(columns: usize) -> Self {
        Self { gains: filled(Average::default(), 2 * columns), overall: Average::default() }
    }

    /// `lit`, which is either side of the branch, has raised the bound to `objective`.
    pub fn note(&mut self, branch: Branch, lit: Lit, objective: f64) {
        let change = if lit == branch.lit { 1.0 - branch.value } else { branch.value };
        let gain = (objective - branch.objective).max(0.0) / change.max(0.05);
        self.gains[lit].add(gain);
        self.overall.add(gain);
    }

    /// The fractional variable with the best product of expected gains. An untried side counts as average.
    pub fn choose(&self, point: &Point, objective: f64, is_open: impl Fn(Lit) -> bool) -> Option<Branch> {
        let usual = (self.overall.sum / self.overall.count.max(1.0)).max(1e-9);
        let gain = |lit: Lit| (self.gains[lit].sum + usual) / (self.gains[lit].count + 1.0) * point[!lit];
        let scored = point.fractional().filter(|&lit| is_open(lit)).map(|lit| (gain(lit) * gain(!lit), lit));
        let (_, lit) = scored.max_by(|a, b| a.0.total_cmp(&b.0))?;
        // The positive side goes first, since a true atom usually settles much more than a false one.
        Some(Branch { lit, value: point[lit], objective })
    }
}
