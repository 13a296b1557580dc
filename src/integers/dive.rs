//! Keeps a long run of decisions without a conflict from taking quadratic time.
//!
//! Decisions in the order of the input may extend one chain of arcs again and again, and push all of it each time. A wide
//! constraint is read in full after each decision, too. Neither matters while conflicts come, but a large and easy
//! problem consists of little else. So once a run has cost much more than the size of the problem, it is a *dive*:
//!
//! - its decisions are spread evenly over the arcs, so that chains of about equal length merge;
//! - wide constraints run only now and then, since the final check covers them;
//! - a resource places all its tasks at once.

use num_integer::Integer;

use super::graph::Arc;
use crate::engine::{Context, Var};

/// A stride of this part of all arcs visits them as evenly as any can.
const GOLDEN_SECTION: f64 = 0.381_966;

#[derive(Default)]
pub(super) struct Dive {
    /// The ticks that the propagator has spent on the decisions since the last backtrack.
    ticks: u64,
    /// The walks over the arcs of the graph, and over those of the literals on bounds.
    walks: [Walk; 2],
}

impl Dive {
    pub fn spend(&mut self, ticks: u64) {
        self.ticks += ticks;
    }

    /// `size` counts the variables and the arcs.
    pub fn is_on(&self, context: &Context, size: usize) -> bool {
        let tuning = context.tuning.integers;
        self.ticks > tuning.dive_ticks + tuning.dive_ticks_per_arc * size as u64
    }

    /// The variable of the next open arc.
    pub fn next_decision(&mut self, context: &Context, arcs: [&[Arc]; 2]) -> Option<Var> {
        self.walks.iter_mut().zip(arcs).find_map(|(walk, arcs)| walk.next_open(context, arcs))
    }
}

/// Visits each of so many arcs once, in strides.
#[derive(Default)]
struct Walk {
    arcs: usize,
    stride: usize,
    visited: usize,
}

impl Walk {
    fn next_open(&mut self, context: &Context, arcs: &[Arc]) -> Option<Var> {
        if self.arcs != arcs.len() {
            let near = (arcs.len() as f64 * GOLDEN_SECTION) as usize;
            let stride = (near..).find(|stride| stride.gcd(&arcs.len()) == 1)?;
            *self = Self { arcs: arcs.len(), stride, visited: 0 };
        }
        while self.visited < arcs.len() {
            let lit = arcs[(self.visited as u64 * self.stride as u64 % arcs.len() as u64) as usize].lit;
            if context.is_open(lit) {
                return Some(lit.var());
            }
            self.visited += 1;
        }
        None
    }
}
