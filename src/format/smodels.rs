//! The smodels (lparse) format.

use super::builder::{Builder, MAX_ATOM};
use super::scanner::{Result, SIGNED, Scanner};
use super::symbols::Symbols;
use super::{Cause, Extensions};
use crate::program::{Atom, Body, External, Head, Literal};

/// The table is indexed by the numbers of the format, which differ from aspif's.
pub(super) const EXTERNAL_VALUES: [External; 3] = [External::False, External::True, External::Free];

#[derive(Default)]
pub(super) struct Smodels {
    symbols: Symbols,
    head: Vec<Atom>,
    literals: Vec<Literal>,
    weighted: Vec<(Literal, u32)>,
}

impl Smodels {
    pub fn read_step(&mut self, scanner: &mut Scanner, builder: &mut Builder, extensions: Extensions) -> Result<()> {
        // Unlike in aspif, minimize statements last for one step.
        builder.program.objective.clear();
        while self.rule(scanner, builder)? {
            builder.check_size(scanner)?;
        }

        let mut name = Vec::new();
        while let Some(atom) = listed_atom(scanner, builder)? {
            scanner.rest_of_line(&mut name)?;
            self.symbols.add(builder, atom, &name, extensions);
            builder.check_size(scanner)?;
        }
        self.symbols.resolve_heuristics(&mut builder.program);

        for (keyword, must_hold) in [("'B+'", true), ("'B-'", false)] {
            scanner.keyword(keyword)?;
            while let Some(atom) = listed_atom(scanner, builder)? {
                let violated = if must_hold { !atom } else { atom.into() };
                builder.program.add_rule(Head::Disjunction(&[]), Body::All(&[violated]));
            }
        }
        if scanner.next_token()? == Some(b'E') {
            scanner.keyword("'E'")?;
            while let Some(atom) = listed_atom(scanner, builder)? {
                builder.set_external(atom, External::Free);
            }
        }
        scanner.count("the number of models").map(drop)
    }

    /// Returns false at the end of the rules.
    fn rule(&mut self, scanner: &mut Scanner, builder: &mut Builder) -> Result<bool> {
        self.head.clear();
        match scanner.number("a rule type or the closing 0", SIGNED)? {
            0 => return Ok(false),
            kind @ (1 | 3 | 8) => {
                if kind == 1 {
                    self.head.push(builder.read_atom(scanner)?);
                } else {
                    builder.read_atoms(scanner, &mut self.head)?;
                }
                let sizes = body_sizes(scanner)?;
                self.literals(scanner, builder, sizes)?;
                builder
                    .add_rule(kind == 3, &mut self.head, Body::All(&self.literals))
                    .map_err(|cause| scanner.error(cause))?;
            }
            2 => {
                self.head.push(builder.read_atom(scanner)?);
                let (sizes, bound) = (body_sizes(scanner)?, scanner.count("a bound")? as i64);
                self.literals(scanner, builder, sizes)?;
                self.weighted.clear();
                self.weighted.extend(self.literals.iter().map(|&literal| (literal, 1)));
                builder
                    .add_rule(false, &mut self.head, Body::AtLeast(bound, &self.weighted))
                    .map_err(|cause| scanner.error(cause))?;
            }
            5 => {
                self.head.push(builder.read_atom(scanner)?);
                let bound = scanner.count("a bound")? as i64;
                self.weighted_literals(scanner, builder)?;
                builder
                    .add_rule(false, &mut self.head, Body::AtLeast(bound, &self.weighted))
                    .map_err(|cause| scanner.error(cause))?;
            }
            6 => {
                scanner.count("the 0 of a minimize statement")?;
                self.weighted_literals(scanner, builder)?;
                let terms: Vec<_> = self.weighted.iter().map(|&(literal, weight)| (literal, weight as i32)).collect();
                builder.program.minimize(builder.program.objective.len() as i32, &terms);
            }
            90 => drop(scanner.number("the 0 that begins a step", 0..=0)?),
            91 => {
                let atom = builder.read_atom(scanner)?;
                builder.set_external(atom, EXTERNAL_VALUES[scanner.number("an external value", 0..=2)? as usize]);
            }
            92 => {
                let atom = builder.read_atom(scanner)?;
                builder.set_external(atom, External::Released);
            }
            other => return Err(scanner.error(Cause::Unknown("rule type", other))),
        }
        Ok(true)
    }

    fn literals(
        &mut self,
        scanner: &mut Scanner,
        builder: &mut Builder,
        (size, negative): (usize, usize),
    ) -> Result<()> {
        self.literals.clear();
        for index in 0..size {
            let atom = builder.read_atom(scanner)?;
            self.literals.push(if index < negative { !atom } else { atom.into() });
        }
        Ok(())
    }

    fn weighted_literals(&mut self, scanner: &mut Scanner, builder: &mut Builder) -> Result<()> {
        let sizes = body_sizes(scanner)?;
        self.literals(scanner, builder, sizes)?;
        self.weighted.clear();
        for &literal in &self.literals {
            self.weighted.push((literal, scanner.count("a weight")? as u32));
        }
        Ok(())
    }
}

/// The number of literals, and how many of them are negative.
fn body_sizes(scanner: &mut Scanner) -> Result<(usize, usize)> {
    let size = scanner.count("the number of literals")?;
    Ok((size, scanner.number("the number of negative literals", 0..=size as i64)? as usize))
}

/// The next atom of a list that ends in 0.
fn listed_atom(scanner: &mut Scanner, builder: &mut Builder) -> Result<Option<Atom>> {
    let number = scanner.number("an atom or the closing 0", 0..=MAX_ATOM)? as u32;
    Ok((number > 0).then(|| builder.atom(number)))
}
