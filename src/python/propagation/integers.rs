//! The values of the integer variables under the assignment that a callback sees.

use std::sync::Arc;

use crate::compile::Problem;
use crate::engine::{Context, Handle, Lit};
use crate::integers::{IntVar, IntegerPropagator};
use crate::program::{IntegerValues, Integers};
use crate::runtime::integer_values;

pub(super) struct IntegerReader {
    /// A copy, since the search has the program.
    integers: Arc<Integers>,
    differences: Vec<Lit>,
    vars: Vec<IntVar>,
    handle: Handle<IntegerPropagator>,
}

impl IntegerReader {
    pub fn new(integers: Arc<Integers>, problem: &Problem) -> Option<Self> {
        let (differences, vars) = (problem.mapping.differences.clone(), problem.integers.vars().to_vec());
        Some(Self { integers, differences, vars, handle: problem.integers.handle? })
    }

    /// Also returns the value that stands for 1. A finite domain that is not fixed yet gives its lower bound.
    pub fn read(&self, context: &Context) -> (IntegerValues, i64) {
        let propagator = context.other(self.handle);
        let lower = Vec::from_iter(self.vars.iter().map(|&var| propagator.lower(var)));
        let values = integer_values(&self.integers, &self.differences, context.values(), &lower);
        (values.unwrap_or_default(), self.integers.scale())
    }
}
