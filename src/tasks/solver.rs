//! Solves one step of a program: compiles it, sets up assumptions and bounds, and runs the task that the options name.

use super::assumptions::{Origin, describe, minimal_core};
use super::enumerate::Enumerator;
use super::model::Snapshot;
use super::optimize::{Ending, Purpose, optimize};
use super::projection::projected_lits;
use super::publisher::Publisher;
use super::rank::rank;
use super::search::Search;
use super::{
    Goal, Observer, Options, Projection, Reasoning, Standing, TaskError, Verdict, consequences, subset_minimal,
};
use crate::compile::{Lemmas, Problem};
use crate::engine::{Lit, Outcome};
use crate::program::Program;

/// Keeps what one step learns for the next.
#[derive(Default)]
pub(crate) struct Solver {
    previous: Option<Problem>,
}

impl Solver {
    /// If `may_grow`, the next call may pass the same program with one more step.
    pub fn solve(
        &mut self,
        program: &Program,
        options: &Options,
        may_grow: bool,
        observer: &mut dyn Observer,
    ) -> Result<Verdict, TaskError> {
        let lemmas = self.previous.take().map(Lemmas::harvest);
        let mut problem = Problem::compile(program, &options.settings);
        lemmas.into_iter().for_each(|lemmas| lemmas.plant(&mut problem));

        let objective = if options.goal == Goal::Ignore { Vec::new() } else { problem.objective.clone() };
        let optimizes = !objective.is_empty() && options.goal != Goal::Enumerate;
        let wants_all = optimizes && options.goal != Goal::Rank
            || matches!(options.reasoning, Reasoning::Brave | Reasoning::Cautious);
        let remaining = match options.models {
            None if !wants_all => 1,
            None | Some(0) => u64::MAX,
            Some(count) => count,
        };
        let mut publisher =
            Publisher { program, options, observer, objective, costs: Vec::new(), remaining, has_model: false };
        let assumptions = gather_assumptions(&mut problem, &mut publisher, may_grow)?;
        let mut search = Search::new(problem, options, may_grow || options.explain);
        if !options.bound.is_empty() {
            search.impose_bound(&publisher.objective, &options.bound);
        }
        let unconditional = search.base.len();
        assumptions.iter().for_each(|&(lit, _)| search.impose(lit));

        let mut verdict = Verdict { is_exhausted: run(&mut search, &mut publisher, optimizes)?, ..Verdict::default() };
        if options.explain && verdict.is_exhausted && !publisher.has_model {
            search.base.truncate(unconditional);
            let suspects: Vec<Lit> = assumptions.iter().map(|assumption| assumption.0).collect();
            verdict.core = minimal_core(&mut search, &suspects).map(|core| {
                let mut core: rustc_hash::FxHashSet<Lit> = core.into_iter().collect();
                describe(
                    program,
                    assumptions.iter().filter(|assumption| core.remove(&assumption.0)).map(|assumption| assumption.1),
                )
            });
        }
        (verdict.stats, verdict.shape) = (*search.engine().stats(), search.problem.shape);
        log::info!("ticks {}", verdict.stats.ticks);
        self.previous = Some(search.problem);
        Ok(verdict)
    }
}

fn gather_assumptions<'a>(
    problem: &mut Problem,
    publisher: &mut Publisher<'a>,
    may_grow: bool,
) -> Result<Vec<(Lit, Origin<'a>)>, TaskError> {
    let Publisher { program, options, .. } = *publisher;
    let stated = program.input_values().chain(program.assumptions.iter().copied());
    let mut assumptions: Vec<_> =
        stated.map(|literal| (problem.mapping.lit(literal), Origin::Program(literal))).collect();
    for literal in &options.assumptions {
        let lit = literal.resolve(program, problem);
        if lit.is_none() {
            let name = String::from_utf8_lossy(&literal.name);
            if !may_grow {
                return Err(TaskError::UnknownName(name.into()));
            }
            publisher.observer.warn(&format!("the program shows no name '{name}' so far; it counts as false"));
        }
        assumptions.push((lit.unwrap_or(Lit::FALSE.negated_if(literal.is_negated)), Origin::Named(literal)));
    }
    Ok(assumptions)
}

/// Returns whether the task was exhausted.
fn run(search: &mut Search, publisher: &mut Publisher, optimizes: bool) -> Result<bool, TaskError> {
    let Publisher { program, options, .. } = *publisher;
    let seeks_consequences = matches!(options.reasoning, Reasoning::Brave | Reasoning::Cautious);
    let stops_at_optimum = optimizes && options.goal == Goal::Optimum && !seeks_consequences;
    let ranks = optimizes && options.goal == Goal::Rank;
    let projection = projected_lits(program, &search.problem, options.projection);
    let Problem { engine, mapping, .. } = &mut search.problem;
    let distinguishing = match &projection {
        _ if seeks_consequences => &mapping.names.raw[..],
        Some(lits) if !stops_at_optimum => lits,
        None if !stops_at_optimum && (publisher.remaining > 1 || ranks) => &mapping.atoms.raw,
        _ => &[],
    };
    distinguishing.iter().for_each(|&lit| engine.freeze(lit));

    let mut standing = Standing::Plain;
    if ranks {
        return rank(search, publisher, projection.as_deref());
    }
    if optimizes {
        let purpose =
            if stops_at_optimum { Purpose::Optimum } else { Purpose::OptimalModels { is_silent: seeks_consequences } };
        let (costs, mut ceiling) = match optimize(search, publisher, purpose)? {
            Ending::Optimum(costs, ceiling) => (costs, ceiling),
            ending => return Ok(matches!(ending, Ending::NoModel)),
        };
        publisher.observer.optimum(&costs);
        if stops_at_optimum {
            return Ok(true);
        }
        ceiling.renew(search);
        ceiling.at_most(search, &costs);
        search.impose(ceiling.guard);
        standing = Standing::Optimal;
    }
    if seeks_consequences {
        return consequences::approximate(search, publisher, options.reasoning == Reasoning::Brave);
    }
    if options.reasoning == Reasoning::SubsetMinimal {
        let Problem { engine, domain, .. } = &mut search.problem;
        engine.propagate_root();
        match domain.map(|domain| engine.propagator(domain).preferred()) {
            Some(preferred) => {
                return subset_minimal::enumerate(search, publisher, &preferred, projection.as_deref(), standing);
            }
            None => publisher.observer.warn("domRec needs --heuristic=Domain; all models are enumerated"),
        }
    }
    enumerate(search, publisher, projection.as_deref(), standing)
}

fn enumerate(
    search: &mut Search,
    publisher: &mut Publisher,
    projection: Option<&[Lit]>,
    standing: Standing,
) -> Result<bool, TaskError> {
    search.enter(&[]);
    let mut enumerator = Enumerator::new(search.engine(), projection);
    // Scripts take the last model for the best, so among models of mixed costs the cheapest is held back.
    let has_mixed_costs = !publisher.objective.is_empty() && standing == Standing::Plain;
    let mut cheapest: Option<(Vec<i64>, Snapshot)> = None;
    let is_exhausted = loop {
        match enumerator.next(search) {
            Outcome::Model => publisher.inspect(&mut search.problem)?,
            outcome => break outcome == Outcome::Refuted,
        }
        if !has_mixed_costs || cheapest.as_ref().is_some_and(|(costs, _)| *costs <= publisher.costs) {
            publisher.publish(&mut search.problem, standing);
        } else if let Some((costs, model)) =
            cheapest.replace((publisher.costs.clone(), Snapshot::of(search.engine().model())))
        {
            publisher.publish_kept(&search.problem.mapping, &costs, &model, standing);
        }
        if publisher.count_down() {
            break enumerator.is_at_last_model(search.engine());
        }
    };
    if let Some((costs, model)) = cheapest {
        publisher.publish_kept(&search.problem.mapping, &costs, &model, standing);
        // Under projection, a cheaper model may hide behind one that was reported.
        if is_exhausted && publisher.options.projection == Projection::None {
            publisher.observer.optimum(&costs);
        }
    }
    Ok(is_exhausted)
}
