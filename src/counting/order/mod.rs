//! The order of decisions. It sets the number of distinct residuals, and so the time of a count.
//!
//! Sweeps suit grids and other long shapes, and elimination suits trees. Each candidate gives a tree decomposition, and
//! the one whose borders promise the fewest states is taken.

mod elimination;
mod estimate;
mod structure;
mod sweep;
mod tree;

use self::estimate::estimate;
pub(super) use self::structure::Structure;
use self::sweep::Greed;
use self::tree::Tree;
use crate::support::Interrupt;

/// The links that all sweeps together may pass. A higher value may find a better order, and delays the count.
const SWEEP_WORK: usize = 400_000;
/// The most starting points for sweeps. A higher value may find a better order, and delays the count.
const MOST_STARTS: usize = 8;

/// All variables, and the states that they promise. Those of each component that decisions can split off are
/// consecutive.
pub(super) fn decision_order(structure: &Structure, interrupt: &Interrupt) -> (Vec<usize>, f64) {
    let mut starts: Vec<usize> = structure.neighbours.keys().collect();
    let mut best = estimate(structure, &starts);
    let mut consider = |order: &[usize]| {
        let (tree, states) = estimate(structure, order);
        log::debug!("an order promises {states:.3e} states");
        if states < best.1 || best.1.is_infinite() {
            best = (tree, states);
        }
    };
    let eliminated = elimination::min_fill(structure);
    if let Some(order) = eliminated {
        consider(&Tree::new(&structure.neighbours, order).preorder());
    }
    let mut rng = fastrand::Rng::with_seed(1);
    let size = structure.neighbours.len() + structure.neighbours.items().len();
    for round in 0..(SWEEP_WORK / Greed::ALL.len() / size).clamp(1, MOST_STARTS) {
        // A breadth-first sweep ends far from where it began, which makes a good start.
        starts = sweep::sweep(structure, &starts, Greed::None).into_iter().rev().collect();
        for greed in Greed::ALL.into_iter().filter(|_| !interrupt.is_raised()) {
            consider(&sweep::sweep(structure, &starts, greed));
        }
        if round % 2 == 1 {
            rng.shuffle(&mut starts);
        }
    }
    (best.0.preorder(), best.1)
}
