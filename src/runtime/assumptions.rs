//! Assumptions from the program and by name.

use crate::compile::{Mapping, Problem};
use crate::engine::{Engine, Lit};
use crate::program::{Literal, NameId, Program};

/// A shown name or its negation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct NamedLiteral {
    pub name: Vec<u8>,
    pub is_negated: bool,
}

impl NamedLiteral {
    /// Reads `name` or `not name`.
    pub fn parse(text: &[u8]) -> Self {
        let text = text.trim_ascii();
        let negated = text.strip_prefix(b"not ").map(<[u8]>::trim_ascii_start);
        Self { name: negated.unwrap_or(text).to_vec(), is_negated: negated.is_some() }
    }

    pub fn text(&self) -> Vec<u8> {
        [if self.is_negated { &b"not "[..] } else { b"" }, &self.name].concat()
    }

    /// The engine's literal; `None` if the program shows no such name.
    pub fn resolve(&self, program: &Program, Problem { engine, mapping, .. }: &mut Problem) -> Option<Lit> {
        let named = mapping.names.iter_enumerated().filter(|&(name, _)| program.names[name] == self.name);
        let lits: Vec<Lit> = named.map(|(_, &lit)| lit).collect();
        (!lits.is_empty()).then(|| any_of(engine, &lits).negated_if(self.is_negated))
    }
}

/// A literal that is true exactly when one of `lits` is.
pub(crate) fn any_of(engine: &mut Engine, lits: &[Lit]) -> Lit {
    if let [only] = *lits {
        return only;
    }
    let any = engine.add_var().positive();
    lits.iter().for_each(|&lit| engine.add_clause(&[!lit, any]));
    engine.add_clause(&[lits, &[!any]].concat());
    any
}

/// Something that holds or not in each answer set, whichever way the program is compiled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Premise {
    Literal(Literal),
    /// Whether the name is shown.
    Name(NameId, bool),
}

impl Premise {
    pub fn lit(self, mapping: &Mapping) -> Lit {
        match self {
            Self::Literal(literal) => mapping.lit(literal),
            Self::Name(name, is_shown) => mapping.names[name].negated_if(!is_shown),
        }
    }
}

impl std::ops::Not for Premise {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Literal(literal) => Self::Literal(!literal),
            Self::Name(name, is_shown) => Self::Name(name, !is_shown),
        }
    }
}

/// Where an assumption comes from.
#[derive(Clone, Copy)]
pub(crate) enum Origin<'a> {
    Program(Literal),
    Named(&'a NamedLiteral),
}

/// Spells out literals. An atom goes by the first name shown exactly when it is true, or else by its number.
pub(crate) fn describe<'a>(program: &Program, origins: impl IntoIterator<Item = Origin<'a>>) -> Vec<Vec<u8>> {
    let names = program.atom_names();
    let text = |origin| match origin {
        Origin::Named(literal) => literal.text(),
        Origin::Program(literal) => {
            let number = || format!("#atom({})", program.number(literal.atom())).into_bytes();
            let name = names.get(&literal.atom()).map_or_else(number, |name| name.to_vec());
            NamedLiteral { name, is_negated: literal.is_negative() }.text()
        }
    };
    origins.into_iter().map(text).collect()
}
