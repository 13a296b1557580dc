//! The translations of Bomanson, Gebser, Janhunen, Kaufmann and Schaub, "Answer Set Programming modulo Acyclicity".
//!
//! Each extends a copy of the program: the original atoms and rules keep their ids, and new atoms are hidden.

mod elimination;
mod well_support;

pub(crate) use elimination::eliminate_edges;
pub(crate) use well_support::{Strength, add_well_support};

use super::{Atom, Body, Head, Literal, Program};

fn derive(program: &mut Program, head: Atom, body: &[Literal]) {
    program.add_rule(Head::Disjunction(&[head]), Body::All(body));
}

fn forbid(program: &mut Program, body: &[Literal]) {
    program.add_rule(Head::Disjunction(&[]), Body::All(body));
}

/// A new atom that holds exactly when `body` does.
fn define(program: &mut Program, body: Body) -> Atom {
    let atom = program.add_atom();
    program.add_rule(Head::Disjunction(&[atom]), body);
    atom
}
