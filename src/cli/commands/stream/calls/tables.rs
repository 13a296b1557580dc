//! What the Python package has been told about names and atoms, so that it gets only the changes.

use rustc_hash::FxHashMap;

use super::messages::{Pace, Patch, Reply};
use crate::cli::report::text;
use crate::compile::Mapping;
use crate::engine::Lit;
use crate::program::{NameId, Program};

#[derive(Default)]
pub(super) struct Tables {
    names: usize,
    facts: Vec<usize>,
    atoms: Vec<u32>,
    /// The names that a model may or may not show.
    pub open_names: Vec<(usize, Lit)>,
    /// Filled only for consequences, which come as text.
    by_text: FxHashMap<Vec<u8>, usize>,
    indexed: usize,
}

impl Tables {
    pub fn update<'a>(&mut self, program: &'a Program, mapping: Option<&Mapping>, pace: Pace) -> Reply<'a> {
        let known = std::mem::replace(&mut self.names, program.names.len());
        let names = (known..self.names).map(|name| text(&program.names[NameId::from(name)])).collect();
        let (mut facts, mut atoms) = (Vec::new(), vec![Lit::FALSE.code(); program.highest_number() as usize + 1]);
        self.open_names.clear();
        for (name, &lit) in mapping.iter().flat_map(|mapping| mapping.names.iter().enumerate()) {
            match lit {
                Lit::TRUE => facts.push(name),
                Lit::FALSE => {}
                _ => self.open_names.push((name, lit)),
            }
        }
        for atom in program.atoms() {
            let lit = mapping.map_or(Lit::TRUE.negated_if(!program.is_fact(atom)), |mapping| mapping.atoms[atom]);
            atoms[program.number(atom) as usize] = lit.code();
        }
        Reply::Tables {
            names: (known, names),
            facts: patch(&mut self.facts, facts),
            atoms: patch(&mut self.atoms, atoms),
            priorities: program.objective.keys().rev().copied().collect(),
            pace,
        }
    }

    pub fn lit(&self, number: i32) -> Lit {
        let code = self.atoms.get(number.unsigned_abs() as usize);
        code.map_or(Lit::FALSE, |&code| Lit::from_code(code)).negated_if(number < 0)
    }

    pub fn name(&mut self, program: &Program, text: &[u8]) -> usize {
        let new = std::mem::replace(&mut self.indexed, self.names)..self.names;
        self.by_text.extend(new.map(|name| (program.names[NameId::from(name)].to_vec(), name)));
        self.by_text[text]
    }
}

fn patch<T: Copy + PartialEq>(known: &mut Vec<T>, current: Vec<T>) -> Patch<T> {
    let kept = known.iter().zip(&current).take_while(|(old, new)| old == new).count();
    *known = current;
    (kept, known[kept..].to_vec())
}
