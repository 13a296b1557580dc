//! aspif version 1, in forms that clasp 3 reads right.

use std::io::{self, Write};

use super::signed_number;
use crate::format::aspif::{EXTERNAL_VALUES, MODIFIERS};
use crate::program::{Atom, Body, Literal, Program};
use crate::support::Lists;

/// Writes numbers of any width, so not all that it writes can be read again. Returns the highest atom number.
pub(crate) fn write(program: &Program, out: &mut impl Write) -> io::Result<u32> {
    let mut writer = Writer { program, out, last_number: program.highest_number() };
    writer.out.write_all(b"asp 1 0 0\n")?;
    writer.rules()?;
    writer.directives()?;
    writer.outputs()?;
    writer.out.write_all(b"0\n")?;
    Ok(writer.last_number)
}

struct Writer<'a, W> {
    program: &'a Program,
    out: &'a mut W,
    last_number: u32,
}

fn counted(items: impl ExactSizeIterator<Item: std::fmt::Display>) -> String {
    let count = items.len().to_string();
    items.fold(count, |text, item| text + " " + &item.to_string())
}

impl<W: Write> Writer<'_, W> {
    fn atoms(&self, atoms: &[Atom]) -> String {
        counted(atoms.iter().map(|&atom| self.program.number(atom)))
    }

    fn literals(&self, literals: &[Literal]) -> String {
        counted(literals.iter().map(|&literal| signed_number(self.program, literal)))
    }

    fn terms(&self, terms: &[(Literal, impl std::fmt::Display)]) -> String {
        counted(terms.iter().map(|(literal, weight)| format!("{} {weight}", signed_number(self.program, *literal))))
    }

    /// Defines a new atom by these bodies, and returns it as a list of one literal.
    fn auxiliary(&mut self, bodies: &[String]) -> io::Result<String> {
        self.last_number += 1;
        bodies.iter().try_for_each(|body| writeln!(self.out, "1 0 1 {} {body}", self.last_number))?;
        Ok(format!("1 {}", self.last_number))
    }

    fn rules(&mut self) -> io::Result<()> {
        for rule in super::rules(self.program) {
            let mut body = match rule.body {
                Body::All(literals) => format!("0 {}", self.literals(literals)),
                Body::AtLeast(bound, terms) => format!("1 {bound} {}", self.terms(terms)),
            };
            // clasp loses models of a wide head over a weight body.
            if rule.head.len() > 1 && matches!(rule.body, Body::AtLeast(..)) {
                body = format!("0 {}", self.auxiliary(&[body])?);
            }
            writeln!(self.out, "1 {} {} {body}", u8::from(rule.is_choice), self.atoms(rule.head))?;
        }
        Ok(())
    }

    fn directives(&mut self) -> io::Result<()> {
        let program = self.program;
        for (priority, terms) in &program.objective {
            writeln!(self.out, "2 {priority} {}", self.terms(terms))?;
        }
        if let Some(atoms) = program.projected_atoms() {
            writeln!(self.out, "3 {}", self.atoms(&Vec::from_iter(atoms)))?;
        }
        for atom in program.atoms() {
            if let Some(value) = EXTERNAL_VALUES.iter().position(|&value| Some(value) == program.external(atom)) {
                writeln!(self.out, "5 {} {value}", program.number(atom))?;
            }
        }
        if !program.assumptions.is_empty() {
            writeln!(self.out, "6 {}", self.literals(&program.assumptions))?;
        }
        for heuristic in &program.heuristics {
            let modifier = MODIFIERS.iter().position(|&modifier| modifier == heuristic.modifier).unwrap_or_default();
            let (atom, condition) =
                (program.number(heuristic.atom), self.literals(&program.conditions[heuristic.condition]));
            writeln!(self.out, "7 {modifier} {atom} {} {} {condition}", heuristic.bias, heuristic.priority)?;
        }
        for edge in &program.edges {
            let literals = &program.conditions[edge.condition];
            let mut condition = self.literals(literals);
            // clasp can drop an edge with several literals.
            if literals.len() > 1 {
                condition = self.auxiliary(&[format!("0 {condition}")])?;
            }
            writeln!(self.out, "8 {} {} {condition}", edge.from, edge.to)?;
        }
        Ok(())
    }

    fn outputs(&mut self) -> io::Result<()> {
        let program = self.program;
        let conditions = Lists::grouped(program.names.len(), || program.shows.iter().copied());
        for (name, conditions) in program.names.iter().zip(conditions.iter()) {
            let lists: Vec<String> =
                conditions.iter().map(|&condition| self.literals(&program.conditions[condition])).collect();
            let condition = match &lists[..] {
                [only] => only.clone(),
                _ => self.auxiliary(&lists.iter().map(|list| format!("0 {list}")).collect::<Vec<_>>())?,
            };
            write!(self.out, "4 {} ", name.len())?;
            self.out.write_all(name)?;
            writeln!(self.out, " {condition}")?;
        }
        Ok(())
    }
}
