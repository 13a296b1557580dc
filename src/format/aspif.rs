//! The aspif format, versions 1 and 2.

use rustc_hash::FxHashMap;

use super::builder::{Builder, MAX_ATOM};
use super::scanner::{HEURISTIC_PRIORITIES, Result, SIGNED, Scanner, UNSIGNED};
use super::theory::{Language, Term, TheoryAtom};
use super::{Cause, Warning};
use crate::program::{Atom, Body, External, Heuristic, Literal, Modifier, NameId};

/// Both tables are indexed by the numbers of the format.
pub(crate) const EXTERNAL_VALUES: [External; 4] = [External::Free, External::True, External::False, External::Released];
pub(crate) const MODIFIERS: [Modifier; 6] =
    [Modifier::Level, Modifier::Sign, Modifier::Factor, Modifier::Init, Modifier::True, Modifier::False];

#[derive(Default)]
pub(super) struct Aspif {
    version: i64,
    /// The shown terms of version 2.
    terms: FxHashMap<usize, NameId>,
    ids: Vec<u32>,
    atoms: Vec<Atom>,
    literals: Vec<Literal>,
    weighted: Vec<(Literal, u32)>,
    text: Vec<u8>,
}

impl Aspif {
    /// Returns whether the program is incremental.
    pub fn read_header(&mut self, scanner: &mut Scanner) -> Result<bool> {
        scanner.keyword("'asp'")?;
        self.version = scanner.number("the major version of aspif", 1..=2)?;
        scanner.number("the minor version of aspif", 0..=0)?;
        scanner.count("the revision of aspif")?;
        let mut is_incremental = false;
        while !scanner.at_line_end()? {
            match &scanner.word()?[..] {
                b"incremental" => is_incremental = true,
                tag => {
                    return Err(scanner.error(Cause::Unsupported(format!("the header tag '{}'", tag.escape_ascii()))));
                }
            }
        }
        Ok(is_incremental)
    }

    pub fn read_step(&mut self, scanner: &mut Scanner, builder: &mut Builder) -> Result<()> {
        loop {
            match scanner.number("a statement or the closing 0", SIGNED)? {
                0 => return end_step(builder).map_err(|cause| scanner.error(cause)),
                1 => self.rule(scanner, builder)?,
                2 => minimize(scanner, builder)?,
                3 => {
                    builder.read_atoms(scanner, &mut self.atoms)?;
                    builder.program.project(&self.atoms);
                }
                4 => self.output(scanner, builder)?,
                5 => {
                    let atom = builder.read_atom(scanner)?;
                    builder.set_external(atom, EXTERNAL_VALUES[scanner.number("an external value", 0..=3)? as usize]);
                }
                6 => self.literals(scanner, builder)?.iter().for_each(|&literal| builder.program.assume(literal)),
                7 => self.heuristic(scanner, builder)?,
                8 => {
                    let (from, to) = (scanner.count("a node")? as u32, scanner.count("a node")? as u32);
                    let condition = self.literals(scanner, builder)?;
                    builder.program.add_edge(from, to, condition);
                }
                9 => self.theory(scanner, builder)?,
                10 => scanner.skip_line()?,
                other => return Err(scanner.error(Cause::Unknown("statement type", other))),
            }
            builder.check_size(scanner)?;
        }
    }

    fn literals(&mut self, scanner: &mut Scanner, builder: &mut Builder) -> Result<&[Literal]> {
        self.literals.clear();
        for _ in 0..scanner.count("the number of literals")? {
            self.literals.push(builder.read_literal(scanner)?);
        }
        Ok(&self.literals)
    }

    fn rule(&mut self, scanner: &mut Scanner, builder: &mut Builder) -> Result<()> {
        let is_choice = scanner.number("a head type", 0..=1)? == 1;
        builder.read_atoms(scanner, &mut self.atoms)?;
        // clasp reads the undocumented body type 2 as a sum, too.
        let body = if scanner.number("a body type", 0..=2)? == 0 {
            self.literals(scanner, builder)?;
            Body::All(&self.literals)
        } else {
            let bound = scanner.number("a bound", SIGNED)?;
            self.weighted.clear();
            for _ in 0..scanner.count("the number of literals")? {
                self.weighted.push((builder.read_literal(scanner)?, scanner.count("a body weight")? as u32));
            }
            Body::AtLeast(bound, &self.weighted)
        };
        builder.add_rule(is_choice, &mut self.atoms, body).map_err(|cause| scanner.error(cause))
    }

    fn output(&mut self, scanner: &mut Scanner, builder: &mut Builder) -> Result<()> {
        if self.version == 1 {
            scanner.counted_string(&mut self.text)?;
            self.literals(scanner, builder)?;
            builder.program.show(&self.text, &self.literals);
            return Ok(());
        }
        match scanner.number("an output type", SIGNED)? {
            0 => {
                let atom = builder.read_atom(scanner)?;
                scanner.counted_string(&mut self.text)?;
                builder.program.show(&self.text, &[atom.into()]);
            }
            1 => {
                let id = scanner.count("a term id")?;
                scanner.counted_string(&mut self.text)?;
                let names = &mut builder.program.names;
                let name = *self.terms.entry(id).or_insert_with(|| names.push(self.text.iter().copied()));
                if names[name] != self.text {
                    return Err(scanner.malformed(format!("term {id} is declared again with another name")));
                }
            }
            2 => {
                let id = scanner.count("a term id")?;
                let name = *self.terms.get(&id).ok_or_else(|| scanner.error(Cause::Unknown("term", id as i64)))?;
                let condition = self.literals(scanner, builder)?;
                builder.program.show_when(name, condition);
            }
            other => return Err(scanner.error(Cause::Unknown("output type", other))),
        }
        Ok(())
    }

    fn heuristic(&mut self, scanner: &mut Scanner, builder: &mut Builder) -> Result<()> {
        let modifier = MODIFIERS[scanner.number("a heuristic modifier", 0..=5)? as usize];
        let atom = builder.read_atom(scanner)?;
        let bias = scanner.number("a bias", SIGNED)? as i32;
        let priority = scanner.number("a priority", HEURISTIC_PRIORITIES)? as u32;
        let literals = self.literals(scanner, builder)?;
        let condition = builder.program.add_condition(literals);
        builder.program.heuristics.push(Heuristic { atom, modifier, bias, priority, condition });
        Ok(())
    }

    fn ids(&mut self, scanner: &mut Scanner) -> Result<&[u32]> {
        self.ids.clear();
        for _ in 0..scanner.count("a number of ids")? {
            self.ids.push(scanner.count("an id")? as u32);
        }
        Ok(&self.ids)
    }

    fn theory(&mut self, scanner: &mut Scanner, builder: &mut Builder) -> Result<()> {
        match scanner.number("a theory statement type", SIGNED)? {
            kind @ 0..=2 => {
                let id = scanner.count("a term id")? as u32;
                if builder.theory.terms.contains(id) {
                    return Err(scanner.malformed(format!("theory term {id} is defined twice")));
                }
                let term = match kind {
                    0 => Term::Number(scanner.number("a number", SIGNED)? as i32),
                    1 => scanner.counted_string(&mut self.text).map(|()| Term::Symbol(&self.text))?,
                    _ => Term::Compound(scanner.number("a function", -3..=*UNSIGNED.end())? as i32, self.ids(scanner)?),
                };
                builder.theory.terms.add(id, term);
            }
            4 => {
                let id = scanner.count("an element id")? as u32;
                self.ids(scanner)?;
                self.literals(scanner, builder)?;
                builder.theory.terms.add_element(id, &self.ids, &self.literals);
            }
            kind @ (5 | 6) => {
                let number = scanner.number("a theory atom", 0..=MAX_ATOM)? as u32;
                let (name, elements) = (scanner.count("a term id")? as u32, self.ids(scanner)?);
                let guard = match kind {
                    6 => Some((scanner.count("a guard")? as u32, scanner.count("a term id")? as u32)),
                    _ => None,
                };
                let atom = (number > 0).then(|| builder.atom(number));
                let added = builder.add_theory_atom(atom, &TheoryAtom { name, elements, guard });
                added.map_err(|cause| scanner.error(cause))?;
            }
            other => return Err(scanner.error(Cause::Unknown("theory statement type", other))),
        }
        Ok(())
    }
}

fn end_step(builder: &mut Builder) -> std::result::Result<(), Cause> {
    let free = builder.end_theory()?;
    if let Some(doubt) = free.doubt.filter(|_| builder.theory.settings.language != Language::None) {
        return Err(Cause::Malformed(doubt));
    }
    if free.count > 0 {
        builder.warn(Warning::TheoryAtoms);
    }
    Ok(())
}

fn minimize(scanner: &mut Scanner, builder: &mut Builder) -> Result<()> {
    let priority = scanner.number("a priority", SIGNED)? as i32;
    builder.program.minimize(priority, &[]);
    for _ in 0..scanner.count("the number of literals")? {
        let term = (builder.read_literal(scanner)?, scanner.number("a weight", SIGNED)? as i32);
        builder.program.minimize(priority, &[term]);
    }
    Ok(())
}
