//! Literals that are true exactly when a variable reaches a value. Each is made when it is first asked for.

use super::bounds::{Bounds, IntVar, Premise};
use super::inferences::Inferences;
use crate::engine::{Conflict, Context, Lit};
use crate::support::IndexVec;

#[derive(Default)]
pub(super) struct Thresholds {
    /// The literals of each variable, by rising value. Those of its negation are their negations.
    of: IndexVec<IntVar, Vec<(i64, Lit)>>,
}

impl Thresholds {
    pub fn grow(&mut self, vars: usize) {
        self.of.resize(2 * vars, Vec::new());
    }

    /// The literals that say that the variable is at least some value, by rising value.
    pub fn of(&self, var: IntVar) -> &[(i64, Lit)] {
        &self.of[var]
    }

    /// Like [`find`](Self::find), for a bound that a reason needs.
    #[inline]
    pub fn for_reason(&mut self, var: IntVar, value: i64) -> Option<Lit> {
        self.find(var, value)
    }

    #[inline]
    pub fn find(&self, var: IntVar, value: i64) -> Option<Lit> {
        let known = &self.of[var];
        known.binary_search_by_key(&value, |entry| entry.0).ok().map(|index| known[index].1)
    }

    pub fn add(&mut self, var: IntVar, value: i64, lit: Lit) {
        for (var, value, lit) in [(var, value, lit), (-var, 1 - value, !lit)] {
            let place = self.of[var].partition_point(|entry| entry.0 < value);
            self.of[var].insert(place, (value, lit));
        }
    }

    /// Makes the literals true that the lower bound has reached.
    #[inline]
    pub fn imply_reached(
        &self,
        context: &mut Context,
        (bounds, inferences): (&mut Bounds, &mut Inferences),
        var: IntVar,
    ) -> Result<(), Conflict> {
        let reached = &self.of[var][..self.of[var].partition_point(|entry| entry.0 <= bounds.lower(var))];
        // A literal that was true on an earlier level has had all those below it follow.
        for &(value, lit) in reached.iter().rev() {
            if context.is_open(lit) {
                inferences
                    .imply(context, bounds, lit, |premises| premises.bounds.push(Premise::exactly(var, value)))?;
            } else if context.level_of(lit) < context.level() {
                break;
            }
        }
        Ok(())
    }
}
