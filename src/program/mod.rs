//! The ground program as flat data, and what follows from it without search.

mod atom;
mod dependencies;
mod ground;
mod rules;
mod verify;
mod wellfounded;

pub use atom::{Atom, Literal};
pub(crate) use dependencies::{Component, Dependencies};
pub(crate) use ground::{Condition, Heuristic, Modifier, NameId};
pub use ground::{External, Program};
pub use rules::{Body, Head};
pub(crate) use rules::{Rule, RuleId};
pub(crate) use verify::verify;
pub(crate) use wellfounded::well_founded;
