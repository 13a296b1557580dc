//! A system of modules as one program.
//!
//! The modules lie side by side, each with its own atoms and nodes, and constraints tie together what has one name.
//! Constraints give no support, so each module keeps its own semantics, while one search propagates across them all.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::{Atom, Body, Difference, Head, Heuristic, Integer, Literal, Overflow, Program};
use crate::support::Lists;

#[derive(Default)]
pub(crate) struct System {
    pub program: Program,
    /// For each name, its literal in the first module that shows it.
    shared: FxHashMap<Vec<u8>, Literal>,
    nodes: u32,
}

impl System {
    /// Integer variables are shared by their names too.
    pub fn add(&mut self, label: String, mut module: Program) -> Result<(), Overflow> {
        let program = &mut self.program;
        let first = program.atom_count();
        program.modules.push((label, Atom::from(first)));
        module.atoms().for_each(|atom| _ = program.add_numbered_atom(module.number(atom)));
        let atom = |atom: Atom| Atom::from(first + usize::from(atom));
        let literal =
            |literal: Literal| if literal.is_negative() { !atom(literal.atom()) } else { atom(literal.atom()).into() };
        let literals = |literals: &[Literal]| literals.iter().copied().map(literal).collect::<Vec<_>>();

        for (_, rule) in module.rules.iter() {
            let head: Vec<Atom> = rule.head.iter().copied().map(atom).collect();
            let head = if rule.is_choice { Head::Choice(&head) } else { Head::Disjunction(&head) };
            match rule.body {
                Body::All(body) => program.add_rule(head, Body::All(&literals(body))),
                Body::AtLeast(bound, terms) => {
                    let terms: Vec<_> = terms.iter().map(|term| (literal(term.0), term.1)).collect();
                    program.add_rule(head, Body::AtLeast(bound, &terms));
                }
            }
        }
        for (input, value) in module.inputs() {
            program.set_external(atom(input), value);
        }
        self.nodes = module.renumber_nodes(self.nodes);
        module
            .edges
            .iter()
            .for_each(|edge| program.add_edge(edge.from, edge.to, &literals(&module.conditions[edge.condition])));
        let factor = module.integers.denominator().map_or(Ok(1), |own| program.integers.admit_fractions(own))?;
        for entry in module.integers.differences() {
            let shared = |own| if own == Integer::ZERO { own } else { program.integer(module.integers.name(own)) };
            let [left, right] = [entry.left, entry.right].map(shared);
            let condition = program.add_condition(&literals(&module.conditions[entry.condition]));
            let bound = entry.bound.checked_mul(factor).ok_or(Overflow)?;
            program.integers.add(Difference { left, right, bound, condition, ..*entry })?;
        }
        for (&priority, terms) in &module.objective {
            program.add_costs(priority, terms.iter().map(|term| (literal(term.0), term.1)));
        }
        if let Some(atoms) = &module.projection {
            program.project(&atoms.iter().copied().map(atom).collect::<Vec<_>>());
        }
        program.assumptions.extend(literals(&module.assumptions));
        for &heuristic in &module.heuristics {
            let condition = program.add_condition(&literals(&module.conditions[heuristic.condition]));
            program.heuristics.push(Heuristic { atom: atom(heuristic.atom), condition, ..heuristic });
        }

        let mut numbers = FxHashMap::default();
        let mut number_of = |name| {
            let next = numbers.len();
            *numbers.entry(&module.names[name]).or_insert(next)
        };
        let shows: Vec<_> = module.shows.iter().map(|&show| (number_of(show.0), show)).collect();
        for shows in Lists::grouped(numbers.len(), || shows.iter().copied()).iter() {
            let conditions: Vec<_> = shows.iter().map(|show| literals(&module.conditions[show.1])).collect();
            self.share(&module.names[shows[0].0], &conditions);
        }
        Ok(())
    }

    /// Shows `name` when one of the conditions holds, or ties them to the name's earlier meaning.
    fn share(&mut self, name: &[u8], conditions: &[Vec<Literal>]) {
        let program = &mut self.program;
        let holds = match conditions {
            [only] if only.len() == 1 => only[0],
            _ => {
                let any = program.add_atom();
                conditions
                    .iter()
                    .for_each(|condition| program.add_rule(Head::Disjunction(&[any]), Body::All(condition)));
                any.into()
            }
        };
        match self.shared.entry(name.to_vec()) {
            Entry::Vacant(entry) => program.show(name, &[*entry.insert(holds)]),
            Entry::Occupied(entry) => {
                program.add_rule(Head::Disjunction(&[]), Body::All(&[holds, !*entry.get()]));
                program.add_rule(Head::Disjunction(&[]), Body::All(&[!holds, *entry.get()]));
            }
        }
    }
}
