//! The smodels format. Edges become `_edge` symbols, which clasp reads under `--parse-ext`.

use std::io::{self, Write};

use super::{WriteError, signed_number};
use crate::format::smodels::EXTERNAL_VALUES;
use crate::format::symbols;
use crate::program::{Body, Condition, Literal, Program};
use crate::support::Lists;

/// Returns the highest atom number.
pub(super) fn write(program: &Program, out: &mut impl Write) -> Result<u32, WriteError> {
    if let Some(what) = inexpressible(program) {
        return Err(WriteError::Inexpressible("smodels", what));
    }
    let falsum = program.highest_number() + 1;
    let mut writer = Writer { program, out, falsum, last_number: falsum };
    writer.rules()?;
    let (symbols, highest_number) = (writer.symbols()?, writer.last_number);
    for atom in program.atoms() {
        if let Some(value) = EXTERNAL_VALUES.iter().position(|&value| Some(value) == program.external(atom)) {
            writeln!(out, "91 {} {value}", program.number(atom))?;
        }
    }
    writeln!(out, "0")?;
    for (number, name) in symbols {
        out.write_all(&[format!("{number} ").as_bytes(), &name, b"\n"].concat())?;
    }
    let assumed = |is_negative| {
        let literals = program.assumptions.iter().filter(|literal| literal.is_negative() == is_negative);
        literals.map(|literal| format!("{}\n", program.number(literal.atom()))).collect::<String>()
    };
    writeln!(out, "0\nB+\n{}0\nB-\n{}{falsum}\n0\n1", assumed(false), assumed(true))?;
    Ok(highest_number)
}

fn inexpressible(program: &Program) -> Option<String> {
    let name_with =
        |is_bad: fn(&[u8]) -> bool| program.names.iter().find(|name| is_bad(name)).map(<[u8]>::escape_ascii);
    if program.projection.is_some() {
        Some("projection statements".into())
    } else if !program.heuristics.is_empty() && !program.names.iter().any(|name| name.starts_with(b"_heuristic(")) {
        Some("heuristic statements".into())
    } else if program.objective.values().flatten().any(|term| term.1 < 0) {
        Some("negative weights in minimize statements".into())
    } else {
        name_with(|name| name.contains(&b'\n') || name.contains(&b'\r'))
            .map(|name| format!("the line break in the name '{name}'"))
    }
}

struct Writer<'a, W> {
    program: &'a Program,
    out: &'a mut W,
    /// The head of every constraint.
    falsum: u32,
    last_number: u32,
}

/// A body's two counts, its atoms and its weights, with the negative literals first.
fn spell(terms: impl Iterator<Item = (i64, i64)>) -> [String; 3] {
    let mut terms: Vec<_> = terms.collect();
    terms.sort_by_key(|term| term.0 > 0);
    let counts = format!("{} {}", terms.len(), terms.iter().filter(|term| term.0 < 0).count());
    [
        counts,
        terms.iter().map(|term| format!(" {}", term.0.abs())).collect(),
        terms.iter().map(|term| format!(" {}", term.1)).collect(),
    ]
}

impl<W: Write> Writer<'_, W> {
    fn fresh(&mut self) -> u32 {
        self.last_number += 1;
        self.last_number
    }

    fn spell(&self, terms: impl Iterator<Item = (Literal, i64)>) -> [String; 3] {
        spell(terms.map(|(literal, weight)| (signed_number(self.program, literal), weight)))
    }

    fn rules(&mut self) -> io::Result<()> {
        let program = self.program;
        for rule in super::rules(program).filter(|rule| !rule.is_choice || !rule.head.is_empty()) {
            let mut head: Vec<u32> = rule.head.iter().map(|&atom| program.number(atom)).collect();
            head.extend(head.is_empty().then_some(self.falsum));
            let is_basic = !rule.is_choice && head.len() == 1;
            let [counts, atoms, weights] = self.spell(rule.body.terms());
            let mut body = format!("{counts}{atoms}");
            if let Body::AtLeast(bound, _) = rule.body {
                let target = if is_basic { head[0] } else { self.fresh() };
                writeln!(self.out, "5 {target} {bound} {body}{weights}")?;
                if is_basic {
                    continue;
                }
                body = format!("1 0 {target}");
            }
            let kind =
                if is_basic { "1".into() } else { format!("{} {}", if rule.is_choice { 3 } else { 8 }, head.len()) };
            writeln!(self.out, "{kind}{} {body}", head.iter().map(|number| format!(" {number}")).collect::<String>())?;
        }
        for terms in program.objective.values() {
            let [counts, atoms, weights] = self.spell(terms.iter().copied());
            writeln!(self.out, "6 0 {counts}{atoms}{weights}")?;
        }
        Ok(())
    }

    /// The atom that holds when one of the conditions does, with the rules that this takes.
    fn atom_for(&mut self, conditions: &[Condition]) -> io::Result<u32> {
        if let [only] = *conditions
            && let [literal] = self.program.conditions[only]
            && let Some(atom) = literal.positive_atom()
        {
            return Ok(self.program.number(atom));
        }
        let number = self.fresh();
        for &condition in conditions {
            let [counts, atoms, _] = self.spell(Body::All(&self.program.conditions[condition]).terms());
            writeln!(self.out, "1 {number} {counts}{atoms}")?;
        }
        Ok(number)
    }

    fn symbols(&mut self) -> io::Result<Vec<(u32, Vec<u8>)>> {
        let program = self.program;
        let conditions = Lists::grouped(program.names.len(), || program.shows.iter().copied());
        let mut table = Vec::new();
        // Symbols that were read as edges are left out here, since the edges are written below.
        let is_kept = |name: &[u8]| !program.has_edge_symbols || symbols::edge(name).is_none();
        for (name, conditions) in program.names.iter().zip(conditions.iter()).filter(|entry| is_kept(entry.0)) {
            table.push((self.atom_for(conditions)?, name.to_vec()));
        }
        for edge in &program.edges {
            let [from, to] = [edge.from, edge.to].map(|node| program.node_name(node));
            table.push((self.atom_for(&[edge.condition])?, [b"_edge(", &from[..], b",", &to, b")"].concat()));
        }
        Ok(table)
    }
}
