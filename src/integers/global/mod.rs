//! The constraints that are not linear.

mod cumulative;
mod distinct;
mod product;

pub(crate) use self::cumulative::{Cumulative, Demand};
pub(crate) use self::distinct::Distinct;
pub(crate) use self::product::Product;
use super::bounds::{Bounds, IntVar};
use super::inferences::Reasoner;
use super::splitting::{Point, Split};
use crate::engine::{Conflict, Lit};

pub(crate) enum Global {
    Product(Product),
    Distinct(Distinct),
    Cumulative(Cumulative),
}

impl Global {
    /// The variables that it reads, whatever their signs, and the literals that make it stricter.
    pub(super) fn watched(&self) -> (Vec<IntVar>, Vec<Lit>) {
        match self {
            Self::Product(product) => (product.vars().into(), Vec::new()),
            Self::Distinct(distinct) => distinct.members().iter().map(|&(member, lit)| (member.0, lit)).unzip(),
            Self::Cumulative(cumulative) => cumulative.watched(),
        }
    }

    /// Numbers whose multiples are all that it adds to bounds.
    pub(super) fn distances(&self) -> Vec<i64> {
        let Self::Cumulative(cumulative) = self else { return vec![1] };
        cumulative.demands().flat_map(|demand| [demand.start.1, demand.end.1]).collect()
    }

    /// If all variables of a [violation](Self::violation) are fixed, this finds a conflict.
    pub(super) fn propagate(&mut self, reasoner: &mut Reasoner) -> Result<(), Conflict> {
        match self {
            Self::Product(product) => product.propagate(reasoner),
            Self::Distinct(distinct) => distinct.propagate(reasoner),
            Self::Cumulative(cumulative) => cumulative.propagate(reasoner),
        }
    }

    /// Splits that work against its violation at the lower bounds. They are empty if none can.
    pub(super) fn splits(&self, bounds: &Bounds, point: &Point, is_diving: bool) -> Option<Vec<Split>> {
        let vars = self.violation(point)?;
        let spread = match self {
            Self::Distinct(distinct) => distinct.spread(bounds, point),
            Self::Cumulative(cumulative) if is_diving => cumulative.spread(bounds, point),
            _ => None,
        };
        spread.or_else(|| Some(Vec::from_iter(vars.into_iter().find_map(|var| Split::to_lower_bound(bounds, var)))))
    }

    /// Variables whose values at the point violate it together, the best one to branch on first.
    pub(super) fn violation(&self, point: &Point) -> Option<Vec<IntVar>> {
        match self {
            Self::Product(product) => product.violation(point),
            Self::Distinct(distinct) => distinct.violation(point),
            Self::Cumulative(cumulative) => cumulative.violation(point),
        }
    }
}
