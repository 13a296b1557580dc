//! Which literals tell models apart, and which names consequences range over.

use rustc_hash::FxHashSet;

use super::Projection;
use crate::compile::Problem;
use crate::engine::Lit;
use crate::program::{Atom, NameId, Program};

/// The literals on which models must differ; `None` if any difference counts.
pub(super) fn projected_lits(program: &Program, problem: &Problem, projection: Projection) -> Option<Vec<Lit>> {
    let mapping = &problem.mapping;
    match (projection, &program.projection) {
        (Projection::None, _) => problem.is_ambiguous.then(|| mapping.atoms.raw.clone()),
        (Projection::Shown, _) | (Projection::Auto, None) => {
            let names = mapping.names.iter_enumerated().filter(|&(name, _)| !program.names[name].starts_with(b"_"));
            Some(names.map(|(_, &lit)| lit).collect())
        }
        (_, atoms) => Some(atoms.iter().flatten().map(|&atom| mapping.atoms[atom]).collect()),
    }
}

/// All names, unless projection statements are in force: then those that depend only on their atoms and on facts.
pub(super) fn consequence_names(program: &Program, projection: Projection) -> Vec<NameId> {
    let Some(atoms) = program.projection.as_ref().filter(|_| projection != Projection::Shown) else {
        return program.names.keys().collect();
    };
    let atoms: FxHashSet<Atom> = atoms.iter().copied().collect();
    let is_inside = |atom| atoms.contains(&atom) || program.is_fact(atom);
    let outside =
        program.shows.iter().filter(|show| !program.conditions[show.1].iter().all(|literal| is_inside(literal.atom())));
    let outside: FxHashSet<NameId> = outside.map(|show| show.0).collect();
    program.names.keys().filter(|name| !outside.contains(name)).collect()
}
