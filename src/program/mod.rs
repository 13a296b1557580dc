//! The ground program as flat data, and what follows from it without search.

mod atom;
mod counting;
mod dependencies;
mod determined;
mod expression;
mod finite;
mod ground;
mod integers;
mod modelling;
mod modules;
mod rules;
mod translate;
mod values;
mod verify;
mod wellfounded;
mod wide;

pub use atom::{Atom, Literal};
pub(crate) use counting::Counting;
pub(crate) use dependencies::{Component, Dependencies};
pub(crate) use determined::determined_atoms;
pub(crate) use expression::Expression;
pub use expression::Relation;
pub(crate) use finite::{Addend, Constraint, DEFAULT_RANGE, Demand, FiniteDomains, Shifted, Valuation, When};
pub(crate) use ground::{Condition, Edge, Heuristic, Modifier, NameId};
pub use ground::{External, Program};
pub(crate) use integers::{Difference, Integers, MAGNITUDE_LIMIT};
pub use integers::{Integer, Overflow};
pub(crate) use modelling::{Modeller, Task};
pub(crate) use modules::System;
pub use rules::{Body, Head};
pub(crate) use rules::{Rule, RuleId, RuleKinds};
pub(crate) use translate::{Strength, add_well_support, eliminate_edges};
pub(crate) use values::{Activity, IntegerValues, least_value};
pub(crate) use verify::{Semantics, verify};
pub(crate) use wellfounded::{well_founded, well_founded_names};
pub(crate) use wide::add_wide_rule;
