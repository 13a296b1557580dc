//! Which atoms are functions of others.

use super::{Atom, Program, Semantics};
use crate::support::{IndexVec, Lists, filled, strong_components};

/// Atoms on which any two models agree if they agree on the `given` ones: those that a stratified part of the program
/// defines from them. There may be more. In supported models, a positive loop is as free as a negative one.
pub(crate) fn determined_atoms(program: &Program, semantics: Semantics, given: &[Atom]) -> IndexVec<Atom, bool> {
    let mut is_given: IndexVec<Atom, bool> = filled(false, program.atom_count());
    given.iter().for_each(|&atom| is_given[atom] = true);
    let is_open = |&&atom: &&Atom| !is_given[atom] && !program.is_fact(atom);
    // Rules are nodes after the atoms, and lead to the heads that they decide.
    let (atoms, is_open) = (program.atom_count(), &is_open);
    let successors: Lists<usize, usize> = Lists::grouped(atoms + program.rules.len(), || {
        program.rules.iter().flat_map(|(id, rule)| {
            let node = atoms + usize::from(id);
            let heads = rule.head.iter().filter(is_open).map(move |&head| (node, head.into()));
            heads.chain(rule.body.terms().map(move |term| (term.0.atom().into(), node)))
        })
    });
    let components = strong_components(&successors);
    let mut free: Vec<usize> =
        program.inputs().map(|input| input.0).filter(|atom| is_open(&atom)).map(Into::into).collect();
    for (id, rule) in program.rules.iter() {
        let node = atoms + usize::from(id);
        let mut conditions = rule.body.terms().filter(|term| term.0.is_negative() || semantics == Semantics::Supported);
        let is_on_free_loop = conditions.any(|term| components[usize::from(term.0.atom())] == components[node]);
        if rule.is_choice || rule.is_proper_disjunction() || is_on_free_loop {
            free.push(node);
        }
    }
    let mut is_determined = vec![true; successors.len()];
    while let Some(node) = free.pop() {
        if std::mem::take(&mut is_determined[node]) {
            free.extend(&successors[node]);
        }
    }
    is_determined.truncate(atoms);
    is_determined.into()
}
