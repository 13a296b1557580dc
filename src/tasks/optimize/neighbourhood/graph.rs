//! The constraint graph, in which two variables are adjacent if a clause or a sum holds both.

use bitvec::vec::BitVec;
use fastrand::Rng;

use crate::engine::{Engine, Var};
use crate::support::{Lists, index_type};

index_type!(ConstraintId);

pub(super) struct ConstraintGraph {
    vars: Lists<ConstraintId, Var>,
    constraints: Lists<Var, ConstraintId>,
}

impl ConstraintGraph {
    /// `None` if the constraints have more than `most_literals`.
    pub fn of(engine: &mut Engine, most_literals: usize) -> Option<Self> {
        let (mut vars, mut literals): (Lists<ConstraintId, Var>, _) = (Lists::default(), 0);
        engine.for_each_constraint(&mut |terms, _, _| {
            literals += terms.len();
            if literals <= most_literals {
                vars.push(terms.iter().filter(|term| engine.trail().is_open(term.0)).map(|term| term.0.var()));
            }
        });
        engine.charge(literals / 2);
        (literals <= most_literals).then(|| {
            let pairs = || vars.keys().flat_map(|id| vars[id].iter().map(move |&var| (var, id)));
            Self { constraints: Lists::grouped(engine.trail().var_count(), pairs), vars }
        })
    }

    /// Visits variables by their distance from `start` for as long as `visit` returns true. Those at the same distance
    /// come in a random order. Returns the ticks that this took.
    pub fn explore(&self, start: Var, rng: &mut Rng, mut visit: impl FnMut(Var) -> bool) -> usize {
        let mut is_seen: BitVec = BitVec::repeat(false, self.constraints.len());
        let mut is_expanded: BitVec = BitVec::repeat(false, self.vars.len());
        let (mut layer, mut ticks) = (vec![start], (is_seen.len() + is_expanded.len()) / 512);
        is_seen.set(start.into(), true);
        while !layer.is_empty() && layer.iter().all(|&var| visit(var)) {
            for &id in std::mem::take(&mut layer).iter().flat_map(|&var| &self.constraints[var]) {
                if !is_expanded.replace(id.into(), true) {
                    ticks += 1 + self.vars[id].len() / 8;
                    layer.extend(self.vars[id].iter().filter(|&&var| !is_seen.replace(var.into(), true)));
                }
            }
            rng.shuffle(&mut layer);
        }
        ticks
    }
}
