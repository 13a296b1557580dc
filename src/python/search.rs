//! One call of `solve`. Its results go to a *listener* in Python, with these methods:
//!
//! - `take_model(model)` and `take_consequences(symbols, (certain, possible), (costs, priorities))`, which return
//!   whether to go on;
//! - `take_bound(costs)`, for each better lower bound.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use pyo3::exceptions::PyRuntimeError;
use pyo3::intern;
use pyo3::prelude::*;

use super::errors::{FirstError, SolverError, describe_panic};
use super::intake::{Intake, Outcome};
use super::model::{Model, ModelDecoder};
use super::propagation::Hooks;
use super::signals::handling_signals;
use super::solver::Solver;
use super::state::{Activity, Shared, State};
use super::symbols::{Tables, symbol_of};
use crate::api::Control;
use crate::cli::embedded;
use crate::compile::ProblemSize;
use crate::program::Literal;
use crate::runtime::{
    self, Approximation, Goal, Inbox, ModelKind, Observer, Options, Reasoning, Strategy, TaskError, Verdict,
};
use crate::support::Interrupt;

/// Flags of the command line, read once for many calls.
#[pyclass(frozen, module = "dagasp._native")]
pub(super) struct Flags(pub Options);

#[pymethods]
impl Flags {
    #[new]
    fn new(words: Vec<String>, has_random_signs: bool) -> PyResult<Self> {
        let options = embedded::options(&words).map_err(PyRuntimeError::new_err)?;
        Ok(Self(Options { has_random_signs, reports_at_once: true, ..options }))
    }

    #[getter]
    fn threads(&self) -> usize {
        self.0.threads
    }

    #[getter]
    fn uses_cores(&self) -> bool {
        self.0.strategy == Strategy::Cores
    }

    #[getter]
    fn is_brave(&self) -> bool {
        self.0.reasoning == Reasoning::Brave
    }
}

#[pyfunction]
pub(super) fn are_valid(flags: Vec<String>) -> bool {
    embedded::options(&flags).is_ok()
}

/// The attributes of a call.
#[derive(FromPyObject)]
pub(super) struct Request {
    /// `None` if an assumption is known to be false, so that the call has no model.
    assumptions: Option<Vec<i32>>,
    wants_models: bool,
    /// Whether the listener may add clauses. That keeps all atoms from being eliminated.
    takes_clauses: bool,
    wants_bounds: bool,
    /// Whether there is a report. It needs all results but plain models, and the names of a model in their order.
    is_reported: bool,
    wants_core: bool,
    minimizes_core: bool,
    handles_signals: bool,
    /// The hooks, by thread and then by propagator.
    hooks: Vec<Vec<Hooks>>,
}

/// How a call has ended.
#[pyclass(frozen, module = "dagasp._native")]
#[derive(Default)]
pub(super) struct Summary {
    pub verdict: Verdict,
    #[pyo3(get)]
    models: u64,
    /// The models that the listener has not seen.
    pub unseen_models: u64,
    #[pyo3(get)]
    optimal_models: u64,
    #[pyo3(get)]
    pub is_optimum_proven: bool,
    #[pyo3(get)]
    costs: Vec<i64>,
    /// The number of costs that a model would have.
    #[pyo3(get)]
    priorities: usize,
    #[pyo3(get)]
    bound: Vec<i64>,
    #[pyo3(get)]
    core: Vec<i32>,
    #[pyo3(get)]
    warnings: Vec<String>,
}

#[pymethods]
impl Summary {
    #[getter]
    fn is_exhausted(&self) -> bool {
        self.verdict.is_exhausted
    }

    /// The counters of the search and the sizes of the problem, by name.
    #[getter]
    fn figures(&self) -> Vec<(&'static str, f64)> {
        let Verdict { stats, size, threads, .. } = &self.verdict;
        let ProblemSize { rules, kinds, atoms, bodies, components, priorities, edges, variables, constraints } = *size;
        let (threads, winner) = threads.unwrap_or((1, 0));
        let counters = [
            ("choices", stats.choices),
            ("conflicts", stats.conflicts),
            ("restarts", stats.restarts),
            ("learnt_literals", stats.learnt_literals),
            ("deleted", stats.deleted),
            ("levels_jumped", stats.levels_jumped),
            ("eliminated", stats.eliminated),
        ];
        let sizes = [
            ("rules", rules),
            ("choice_rules", kinds.choices),
            ("disjunctions", kinds.disjunctions),
            ("sums", kinds.sums),
            ("counts", kinds.counts),
            ("atoms", atoms),
            ("bodies", bodies),
            ("components", components),
            ("priorities", priorities),
            ("edges", edges),
            ("variables", variables),
            ("constraints", constraints),
            ("threads", threads),
            ("winner", winner),
        ];
        let counters = counters.into_iter().map(|(name, count)| (name, count as f64));
        counters.chain(sizes.map(|(name, size)| (name, size as f64))).collect()
    }
}

/// `None` stands for an assumption that is known to be false.
pub(super) fn assume(intake: &mut Intake, assumptions: Option<Vec<i32>>) -> Outcome {
    match assumptions {
        Some(numbers) => intake.assume(&numbers)?,
        None => intake.assume_false(0),
    }
    Ok(())
}

pub(super) fn run(py: Python, solver: &Solver, mut request: Request, listener: Py<PyAny>) -> PyResult<Summary> {
    let (shared, errors) = (&solver.shared, FirstError::new(solver.interrupt.clone()));
    let hooks = std::mem::take(&mut request.hooks);
    let (mut control, tables, threads) = shared.change(|state| {
        assume(&mut state.intake, request.assumptions.take())?;
        let grounder = state.grounder.ok_or("the application has ended")?;
        let needs_tables = request.wants_models || request.is_reported;
        let tables = if needs_tables { state.shown.tables(grounder, &state.intake) } else { Arc::default() };
        let threads = state.propagators.begin_call(hooks, &errors, &state.intake.builder.program.integers);
        Ok((take_control(state, request.takes_clauses), tables, threads))
    })?;
    let mut relay = Relay {
        request: &request,
        listener,
        shared,
        tables,
        errors: errors.clone(),
        interrupt: solver.interrupt.clone(),
        decoder: None,
        priorities: control.program().priorities().collect(),
        thread: 0,
        is_stopped: false,
        has_dropped: false,
        summary: Summary::default(),
    };
    let signals = request.handles_signals.then(|| errors.clone());
    let search = AssertUnwindSafe(|| {
        let result = solve(&mut control, &mut relay);
        threads.iter().for_each(|thread| thread.undo(0));
        result
    });
    let result = py.detach(|| handling_signals(signals, || catch_unwind(search)));

    let mut state = shared.lock();
    std::mem::swap(control.program_mut(), state.intake.program());
    state.intake.is_conflicting |= control.steps.is_refuted();
    state.activity = Activity::Idle(control);
    match result.map_or_else(|panic| Err(describe_panic(&*panic)), |result| result.map_err(|error| error.to_string())) {
        Ok(()) => {
            let State { intake, propagators, solved_rules, .. } = &mut *state;
            let number = |&number: &i32| if number == 0 { intake.false_assumption } else { number };
            relay.summary.core = relay.summary.core.iter().map(number).filter(|&number| number != 0).collect();
            intake.false_assumption = 0;
            intake.builder.begin_step();
            propagators.end_call(&threads, intake);
            *solved_rules = Some(intake.program().rules.len());
        }
        Err(failure) => return Err(SolverError::new_err(state.failure.insert(failure).clone())),
    }
    drop(state);
    errors.take().map(|()| relay.summary)
}

/// Takes the control out of the state, with the program in it.
fn take_control(state: &mut State, takes_clauses: bool) -> Box<Control<'static>> {
    let inbox = state.with_control(|control| {
        let reports_several = control.options.quota(control.program()) > 1 || control.options.goal == Goal::AllOptima;
        control.options.inbox = (takes_clauses && reports_several).then(Inbox::default);
        control.options.inbox.clone()
    });
    let inputs = state.intake.program().inputs().map(|input| input.0).collect();
    let Activity::Idle(mut control) = std::mem::replace(&mut state.activity, Activity::Searching { inputs, inbox })
    else {
        unreachable!("the caller has checked")
    };
    std::mem::swap(control.program_mut(), state.intake.program());
    control
}

fn solve(control: &mut Control, relay: &mut Relay) -> Result<(), TaskError> {
    let mut verdict = control.call().run(relay)?;
    verdict.is_exhausted &= !relay.has_dropped;
    if relay.request.wants_core && verdict.is_exhausted && !verdict.has_model {
        let core = control.steps.core(relay.request.minimizes_core)?;
        let number = |literal: Literal| {
            control.program().number(literal.atom()) as i32 * if literal.is_negative() { -1 } else { 1 }
        };
        verdict.is_exhausted &= core.is_some() || !relay.request.minimizes_core;
        // All assumptions together are a core, too.
        let core = core.unwrap_or_else(|| control.program().assumptions.clone());
        relay.summary.core = core.into_iter().map(number).collect();
    }
    relay.summary.is_optimum_proven &= !relay.has_dropped;
    relay.summary.priorities = if control.options.goal == Goal::Ignore { 0 } else { relay.priorities.len() };
    relay.summary.verdict = verdict;
    Ok(())
}

/// Passes the results on to the listener, until that asks to stop.
struct Relay<'a> {
    request: &'a Request,
    listener: Py<PyAny>,
    shared: &'a Arc<Shared>,
    tables: Arc<Tables>,
    errors: Arc<FirstError>,
    interrupt: Interrupt,
    decoder: Option<Arc<ModelDecoder>>,
    priorities: Vec<i32>,
    thread: usize,
    is_stopped: bool,
    /// Whether a result has come after the stop.
    has_dropped: bool,
    summary: Summary,
}

impl Relay<'_> {
    /// Counts a result, unless it comes too late.
    fn accept(&mut self, costs: &[i64]) -> bool {
        self.has_dropped = self.is_stopped || self.errors.has_occurred();
        if !self.has_dropped {
            self.summary.models += 1;
            if self.summary.costs.is_empty() || *costs < *self.summary.costs {
                costs.clone_into(&mut self.summary.costs);
            }
        }
        !self.has_dropped
    }

    fn tell(&mut self, call: impl for<'py> FnOnce(&Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>>) {
        if self.errors.call(|py| call(self.listener.bind(py))?.is_truthy()) != Some(true) {
            self.is_stopped = true;
            self.interrupt.raise();
        }
    }
}

impl Observer for Relay<'_> {
    fn model(&mut self, model: &runtime::Model, kind: ModelKind) {
        if !self.accept(model.costs) {
            return;
        }
        let is_optimal = kind == ModelKind::Optimal || kind == ModelKind::Ranked && model.costs == self.summary.costs;
        self.summary.optimal_models += u64::from(is_optimal);
        if !self.request.wants_models && (!self.request.is_reported || model.costs.is_empty()) {
            return self.summary.unseen_models += 1;
        }
        let make_decoder =
            || Arc::new(ModelDecoder::new(model, self.shared.clone(), self.tables.clone(), self.request.is_reported));
        let model =
            Model::new(model, self.decoder.get_or_insert_with(make_decoder).clone(), (kind, is_optimal), self.thread);
        self.tell(|listener| listener.call_method1(intern!(listener.py(), "take_model"), (model,)));
    }

    fn note_thread(&mut self, index: usize) {
        self.thread = index;
    }

    fn only_counts(&self) -> bool {
        !self.request.wants_models
    }

    fn count(&mut self, models: u64) {
        self.summary.models += models;
        self.summary.unseen_models += models;
    }

    fn consequences(&mut self, Approximation { names, certain, possible, costs }: &Approximation) {
        if self.accept(costs) && (self.request.wants_models || self.request.is_reported) {
            let symbols = Vec::from_iter(names.iter().map(|name| symbol_of(name)));
            let objective = (*costs, self.priorities[..costs.len()].to_vec());
            self.tell(|listener| listener.call_method1("take_consequences", (symbols, (certain, possible), objective)));
        }
    }

    fn optimum(&mut self, costs: &[i64]) {
        (self.summary.is_optimum_proven, self.summary.bound) = (true, costs.to_vec());
    }

    fn lower_bound(&mut self, costs: &[i64]) {
        costs.clone_into(&mut self.summary.bound);
        if self.request.wants_bounds && !self.is_stopped {
            self.errors.call(|py| self.listener.call_method1(py, "take_bound", (costs,)));
        }
    }

    fn warn(&mut self, message: &str) {
        self.summary.warnings.push(message.into());
    }
}
