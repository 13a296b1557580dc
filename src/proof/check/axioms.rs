//! Writes axioms: as the lines of a formula, or as assumptions inside a derivation.

use std::io::{self, Write};

use super::names::{Name, spell_inequality};

/// The two inequalities that define a variable by a sum are labelled `@f` and `@g`, followed by its name.
#[derive(Clone, Copy)]
#[repr(u8)]
pub(in crate::proof) enum Side {
    /// What its truth implies.
    True = b'f',
    False = b'g',
}

/// The sum that reaches its bound exactly when the given one does not. Weights are not negative.
pub(in crate::proof) fn negated_sum(terms: &[(Name, i64)], bound: i64) -> (Vec<(Name, i64)>, i64) {
    let total: i64 = terms.iter().map(|term| term.1).sum();
    (terms.iter().map(|&(name, weight)| (!name, weight)).collect(), total - bound + 1)
}

pub(super) struct Axioms<W> {
    pub out: W,
    /// What stands before and after each axiom.
    frame: [&'static str; 2],
    text: Vec<u8>,
}

impl<W: Write> Axioms<W> {
    pub fn formula(out: W) -> Self {
        Self { out, frame: ["", " ;\n"], text: Vec::new() }
    }

    pub fn derivation(out: W) -> Self {
        Self { out, frame: ["a ", " ; "], text: Vec::new() }
    }

    pub fn at_least(&mut self, terms: impl IntoIterator<Item = (Name, i128)>, bound: i128) -> io::Result<()> {
        self.text.clear();
        self.text.extend_from_slice(self.frame[0].as_bytes());
        spell_inequality(&mut self.text, terms, bound);
        self.text.extend_from_slice(self.frame[1].as_bytes());
        self.out.write_all(&self.text)
    }

    /// One that holds anyway is left out.
    pub fn clause(&mut self, names: impl IntoIterator<Item = Name> + Clone) -> io::Result<()> {
        let mut previous = !Name::TRUE;
        let holds =
            names.clone().into_iter().any(|name| name == Name::TRUE || name == !std::mem::replace(&mut previous, name));
        if holds { Ok(()) } else { self.at_least(names.into_iter().map(|name| (name, 1)), 1) }
    }

    /// If `guard` is true, the terms reach the bound. Weights are not negative.
    pub fn implies(&mut self, guard: Name, terms: &[(Name, i64)], bound: i128) -> io::Result<()> {
        let terms = terms.iter().map(|&(name, weight)| (name, weight.into()));
        self.at_least(terms.chain([(!guard, bound.max(0))]), bound)
    }

    /// Labels the next axiom.
    pub fn label(&mut self, side: Side, name: Name) -> io::Result<()> {
        write!(self.out, "@{}{name} ", char::from(side as u8))
    }

    pub fn define_conjunction(&mut self, output: Name, inputs: impl Iterator<Item = Name> + Clone) -> io::Result<()> {
        inputs.clone().try_for_each(|input| self.clause([!output, input]))?;
        self.clause(inputs.map(|input| !input).chain([output]))
    }

    pub fn define_sum(&mut self, output: Name, terms: &[(Name, i64)], bound: i64) -> io::Result<()> {
        self.label(Side::True, output)?;
        self.implies(output, terms, bound.into())?;
        let (terms, bound) = negated_sum(terms, bound);
        self.label(Side::False, output)?;
        self.implies(!output, &terms, bound.into())
    }
}
