//! Which literals tell models apart.

use super::{Options, Premise, Projection};
use crate::compile::Problem;
use crate::engine::{Lit, Var};
use crate::program::{Atom, Program};

/// What tells models apart.
pub(crate) fn projected_premises(program: &Program, projection: Projection) -> Vec<Premise> {
    let holds = |atom: Atom| Premise::Literal(atom.into());
    match (projection, program.projected_atoms()) {
        (Projection::None, _) => program.atoms().map(holds).collect(),
        (Projection::Shown, _) | (Projection::Auto, None) => {
            let names = program.names.keys().filter(|&name| !program.names[name].starts_with(b"_"));
            names.map(|name| Premise::Name(name, true)).collect()
        }
        (_, atoms) => atoms.into_iter().flatten().map(holds).collect(),
    }
}

/// The literals on which models must differ; `None` if any difference counts.
pub(crate) fn projected_lits(program: &Program, problem: &Problem, options: &Options) -> Option<Vec<Lit>> {
    let (projection, engine) = (options.projection, &problem.engine);
    if projection != Projection::None || problem.is_ambiguous {
        return Some(
            projected_premises(program, projection).iter().map(|premise| premise.lit(&problem.mapping)).collect(),
        );
    }
    // Bounds on an integer and the variables of a propagator may take several values in one answer set. The atoms
    // and the finite domains determine all others.
    let compiled = engine.trail().vars().filter(|&var| !engine.is_auxiliary(var) && !engine.is_eliminated(var));
    let has_free_variables = problem.integers.minimizes_least_value()
        || options.extensions.iter().any(|extension| !extension.sees_all_variables());
    has_free_variables.then(|| compiled.map(Var::positive).collect())
}
