//! Writes axioms: as the lines of a formula, or as assumptions inside a derivation.

use std::io::{self, Write};

use super::magnitudes::{Magnitude, Magnitudes, scaled};
use super::names::{Label, Name, spell_inequality};

/// The two inequalities that define a variable by a sum are labelled `@f` and `@g`, followed by its name.
#[derive(Clone, Copy)]
#[repr(u8)]
pub(in crate::proof) enum Side {
    /// The inequality that holds if the variable is true.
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
    pub magnitudes: Magnitudes,
    next_label: Option<Label>,
    /// What stands before and after each axiom.
    frame: [&'static str; 2],
    text: Vec<u8>,
}

impl<W: Write> Axioms<W> {
    pub fn formula(out: W) -> Self {
        Self { frame: ["", " ;\n"], ..Self::derivation(out, Magnitudes::default()) }
    }

    /// `magnitudes` are those of the formula's constraints.
    pub fn derivation(out: W, magnitudes: Magnitudes) -> Self {
        Self { out, magnitudes, next_label: None, frame: ["a ", " ; "], text: Vec::new() }
    }

    pub fn at_least(&mut self, terms: impl IntoIterator<Item = (Name, i128)>, bound: i128) -> io::Result<()> {
        // An empty sum is spelled with one term.
        let mut total = Magnitude::ONE;
        let terms = terms.into_iter().inspect(|term| total = total + Magnitude::of(term.1));
        spell_inequality(&mut self.text, terms, bound);
        self.write_text(Magnitude::of_inequality(total, Magnitude::of(bound)))
    }

    /// Writes the inequality that has been spelled.
    fn write_text(&mut self, magnitude: Magnitude) -> io::Result<()> {
        if magnitude.is_large() {
            self.text = scaled(&self.text);
        }
        if let Some(label) = self.next_label {
            write!(self.out, "{label} ")?;
        }
        self.magnitudes.push(self.next_label.take(), magnitude);
        for part in [self.frame[0].as_bytes(), &self.text, self.frame[1].as_bytes()] {
            self.out.write_all(part)?;
        }
        self.text.clear();
        Ok(())
    }

    /// Writes a clause, unless it plainly always holds.
    pub fn clause(&mut self, names: impl IntoIterator<Item = Name> + Clone) -> io::Result<()> {
        let mut previous = !Name::TRUE;
        let holds =
            names.clone().into_iter().any(|name| name == Name::TRUE || name == !std::mem::replace(&mut previous, name));
        if holds { Ok(()) } else { self.at_least(names.into_iter().map(|name| (name, 1)), 1) }
    }

    /// If `guard` is true, the terms reach the bound. Weights are not negative.
    pub fn implies(&mut self, guard: Name, terms: &[(Name, i64)], bound: i128) -> io::Result<()> {
        let terms = terms.iter().map(|&(name, weight)| (name, i128::from(weight)));
        let total: i128 = terms.clone().map(|term| term.1).sum();
        spell_inequality(&mut self.text, terms.chain([(!guard, bound.max(0))]), bound);
        // All bounds from -1 to one above the total give the same magnitude, which `claim_magnitudes` relies on.
        let degree = Magnitude::of(bound.abs().max(total + 1));
        self.write_text(Magnitude::of_inequality(Magnitude::of(total) + degree, degree))
    }

    /// Labels the next axiom.
    pub fn label(&mut self, side: Side, name: Name) {
        self.next_label = Some(Label::Definition { side: side as u8, letter: name.letter, number: name.number });
    }

    pub fn define_conjunction(&mut self, output: Name, inputs: impl Iterator<Item = Name> + Clone) -> io::Result<()> {
        inputs.clone().try_for_each(|input| self.clause([!output, input]))?;
        self.clause(inputs.map(|input| !input).chain([output]))
    }

    pub fn define_sum(&mut self, output: Name, terms: &[(Name, i64)], bound: i64) -> io::Result<()> {
        self.label(Side::True, output);
        self.implies(output, terms, bound.into())?;
        let (terms, bound) = negated_sum(terms, bound);
        self.label(Side::False, output);
        self.implies(!output, &terms, bound.into())
    }
}
