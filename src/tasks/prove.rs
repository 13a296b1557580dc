//! Solves a program of one step with a proof, and ends the proof with what has been shown.

use super::Steps;
use super::task::Task;
use crate::compile::Stability;
use crate::program::{Program, Semantics};
use crate::proof::ProofSink;
use crate::proof::check::Claim;
use crate::runtime::{Goal, Model, ModelKind, NamedLiteral, Observer, Options, Reasoning, TaskError, Verdict};

/// Names an option that proofs do not cover, whatever the program is.
pub(crate) fn unprovable(options: &Options) -> Option<&'static str> {
    let obstacles = [
        (options.threads > 1, "several threads"),
        (options.reasoning != Reasoning::Models, "consequences or subset-minimal models"),
        (!matches!(options.goal, Goal::Optimum | Goal::Ignore), "enumeration or ranking by cost"),
        (!options.bound.is_empty(), "a cost bound"),
        (options.explain, "an explanation"),
        (options.settings.trace.is_some(), "a trace"),
        (options.settings.semantics != Semantics::Stable, "supported models"),
        (options.settings.stability != Stability::Unfounded, "loops that are checked by acyclicity"),
    ];
    obstacles.into_iter().find(|obstacle| obstacle.0).map(|obstacle| obstacle.1)
}

/// Makes assumptions by name a part of the program, which both the solver and the checker then read.
pub(crate) fn assume_names(program: &mut Program, literals: &[NamedLiteral]) -> Result<(), TaskError> {
    let unknown = literals.iter().find(|literal| !program.assume_name(&literal.name, !literal.is_negated));
    unknown.map_or(Ok(()), |literal| Err(TaskError::UnknownName(String::from_utf8_lossy(&literal.name).into())))
}

/// Solves with a proof. The options must have no assumptions and no premises.
pub(crate) fn prove(
    program: &Program,
    options: &Options,
    sink: ProofSink,
    observer: &mut dyn Observer,
) -> Result<Verdict, TaskError> {
    let optimizes = matches!(Task::of(program, options), Task::Optimize(_));
    let enumerates = (!optimizes && options.quota(program) != 1).then_some("enumeration");
    let has_integers = program.has_theory().then_some("constraints on integers");
    if let Some(obstacle) = has_integers.or(unprovable(options)).or(enumerates) {
        return Err(TaskError::Unprovable(obstacle));
    }
    let mut options = options.clone();
    options.settings.proof = Some(sink.clone());
    let mut last = LastModel { observer, model: None, optimum: None };
    let verdict = Steps::default().solve(program, &options, &mut last)?;
    let claim = match (&last.model, last.optimum.take()) {
        (None, _) => verdict.is_exhausted.then_some(Claim::Unsatisfiable),
        (Some(_), costs) if optimizes => costs.map(Claim::Optimum),
        (Some(_), _) => Some(Claim::Satisfiable),
    };
    sink.finish(claim.as_ref(), &last.model.take().unwrap_or_default()).map_err(TaskError::ProofNotWritten)?;
    if claim.is_none() {
        last.warn("the search has ended early, so the proof claims nothing");
    }
    Ok(verdict)
}

/// Keeps the last model, as the numbers of its atoms.
struct LastModel<'a> {
    observer: &'a mut dyn Observer,
    model: Option<Vec<u32>>,
    optimum: Option<Vec<i64>>,
}

impl Observer for LastModel<'_> {
    fn model(&mut self, model: &Model, kind: ModelKind) {
        let atoms = model.program.atoms().filter(|&atom| model.holds(atom));
        self.model = Some(atoms.map(|atom| model.program.number(atom)).collect());
        self.observer.model(model, kind);
    }

    fn optimum(&mut self, costs: &[i64]) {
        self.optimum = Some(costs.to_vec());
        self.observer.optimum(costs);
    }

    fn lower_bound(&mut self, costs: &[i64]) {
        self.observer.lower_bound(costs);
    }

    fn warn(&mut self, message: &str) {
        self.observer.warn(message);
    }
}
