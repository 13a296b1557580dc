//! The unit in which a schedule counts, such as 60 if its times are whole minutes in seconds.
//!
//! A literal that splits between two multiples of it leaves the lower bound on a multiple either way. So the search sees
//! few different bounds. The grain only chooses among literals, and rules out no value.

use num_integer::Integer;

use super::bounds::IntVar;

#[derive(Clone, Copy)]
pub(crate) struct Grain(i64);

impl Default for Grain {
    fn default() -> Self {
        Self(1)
    }
}

impl Grain {
    pub(super) fn of(distances: impl Iterator<Item = i64>) -> Self {
        Self(distances.fold(0, |grain, distance| distance.gcd(&grain)).max(1))
    }

    /// The least lower bound from `value` on that lies on the grain.
    #[inline]
    pub(super) fn at_least(self, var: IntVar, value: i64) -> i64 {
        if self.0 == 1 { value } else { value + (i64::from(var.is_negated()) - value).rem_euclid(self.0) }
    }

    /// The least upper bound from `value` on that does.
    pub fn at_most(self, var: IntVar, value: i64) -> i64 {
        self.at_least(var, value + 1) - 1
    }
}
