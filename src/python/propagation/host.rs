//! The one propagator in an engine that calls all those in Python.

use std::sync::{Arc, Mutex, MutexGuard, Weak};

use pyo3::prelude::*;

use super::SolverLiteral;
use super::control::PropagateControl;
use super::integers::IntegerReader;
use super::link::Link;
use super::listener::WatchState;
use super::view::{Scope, View};
use crate::compile::Problem;
use crate::engine::{Conflict, Context, Effort, Level, Lit, Propagator};
use crate::program::{Integers, Literal};
use crate::python::errors::FirstError;
use crate::runtime::{Activation, Extension, Switch};
use crate::support::lock;

/// The ticks that a call into Python counts for.
const CALL_TICKS: usize = 200;

/// The methods of one propagator, and the objects that they get in one thread.
#[derive(FromPyObject)]
pub(in crate::python) struct Hooks {
    control: Py<PropagateControl>,
    assignment: Py<PyAny>,
    propagate: Option<Py<PyAny>>,
    undo: Option<Py<PyAny>>,
    check: Option<Py<PyAny>>,
    decide: Option<Py<PyAny>>,
}

/// The propagators of one thread during one call.
pub(in crate::python) struct Thread {
    index: usize,
    hooks: Vec<Hooks>,
    pub(super) scope: Arc<Scope>,
    errors: Arc<FirstError>,
}

impl Thread {
    /// There is at least one propagator, and all share a scope.
    pub(super) fn new(index: usize, hooks: Vec<Hooks>, listeners: Vec<WatchState>, errors: Arc<FirstError>) -> Self {
        let scope = hooks[0].control.get().scope.clone();
        lock(&scope.view).listeners = listeners;
        Self { index, hooks, scope, errors }
    }

    fn view(&self) -> MutexGuard<'_, View> {
        lock(&self.scope.view)
    }

    /// Calls `propagate` with the changes, or without any `check`.
    fn call(&self, index: usize, changes: Option<Vec<SolverLiteral>>, context: &mut Context) -> Result<(), Conflict> {
        let Hooks { control, propagate, check, .. } = &self.hooks[index];
        let method = if changes.is_some() { propagate } else { check };
        let Some(method) = method else { return Ok(()) };
        context.charge(CALL_TICKS);
        self.view().calls += 1;
        let callback = |py: Python| match changes {
            Some(changes) => method.call1(py, (control, changes)).map(drop),
            None => method.call1(py, (control,)).map(drop),
        };
        self.scope.loan.during(context, || self.errors.call(callback));
        self.view().conflict.take().map_or(Ok(()), Err)
    }

    /// Returns as soon as a callback has assigned something, so that the cheaper propagators come first.
    fn propagate(&self, context: &mut Context) -> Result<(), Conflict> {
        let assigned = context.lits().len();
        self.view().update(context);
        for index in 0..self.hooks.len() {
            let is_over = |context: &Context| context.lits().len() > assigned || self.errors.has_occurred();
            if is_over(context) {
                break;
            }
            let changes = self.view().take_changes(index);
            if !changes.is_empty() {
                self.call(index, Some(changes), context)?;
            }
            if !is_over(context) && self.take_check(index, false) {
                self.call(index, None, context)?;
            }
        }
        Ok(())
    }

    fn take_check(&self, index: usize, is_total: bool) -> bool {
        let View { listeners, mirror, .. } = &mut *self.view();
        listeners[index].take_check(mirror, is_total)
    }

    fn check(&self, context: &mut Context) -> Result<(), Conflict> {
        let vars = context.var_count();
        for index in 0..self.hooks.len() {
            if context.var_count() == vars && !self.errors.has_occurred() && self.take_check(index, true) {
                self.call(index, None, context)?;
            }
        }
        Ok(())
    }

    /// The first propagator that returns a literal has its way, unless that literal has a value.
    fn decide(&self, context: &mut Context, fallback: Lit) -> Option<Lit> {
        let mut deciders = self.hooks.iter().filter_map(|hooks| Some((hooks.decide.as_ref()?, &hooks.assignment)));
        let literal = deciders.find_map(|(decide, assignment)| {
            context.charge(CALL_TICKS);
            let arguments = (self.index, assignment, self.view().link.literal(fallback));
            let literal = self.errors.call(|py| {
                let literal = decide.call1(py, arguments)?.extract(py)?;
                if literal == 0 { Ok(0) } else { super::assignment::check(&self.view().mirror, literal) }
            });
            literal.filter(|&literal| literal != 0)
        })?;
        Some(self.view().link.lit(literal)).filter(|&lit| context.is_open(lit))
    }

    /// Undoes the levels above `level` one by one. It does so after an exception too, so that a next call can follow.
    pub fn undo(&self, level: Level) {
        let mut view = self.view();
        if view.mirror.level() > level {
            view.link.undo(level);
        }
        while view.mirror.level() > level {
            view.mirror.clear_level();
            for (index, Hooks { undo, assignment, .. }) in self.hooks.iter().enumerate() {
                let View { listeners, mirror, .. } = &mut *view;
                if let Some((changes, undo)) = listeners[index].take_undone(mirror).zip(undo.as_ref()) {
                    drop(view);
                    self.errors.call(|py| undo.call1(py, (self.index, assignment, changes)).map(drop));
                    view = self.view();
                }
            }
            view.mirror.close_level();
        }
    }
}

#[derive(Default)]
struct RunningCall {
    threads: Vec<Weak<Thread>>,
    /// The meaning of the lasting literals.
    lasting: Arc<Vec<Literal>>,
    integers: Option<Arc<Integers>>,
}

#[derive(Default)]
pub(super) struct Hosting(Arc<Mutex<RunningCall>>);

impl Hosting {
    pub fn serve(&self, threads: &[Arc<Thread>], lasting: Arc<Vec<Literal>>, integers: Option<Arc<Integers>>) {
        *lock(&self.0) = RunningCall { threads: threads.iter().map(Arc::downgrade).collect(), lasting, integers };
    }
}

impl Extension for Hosting {
    fn attach(&self, problem: &mut Problem) -> Switch {
        let (handle, call) = (problem.engine.add_propagator(|_| Host::default()), self.0.clone());
        Box::new(move |problem, activation| {
            let engine = &mut problem.engine;
            // The variables that propagators have added must not tell the models of a later call apart.
            let scope = std::mem::take(engine.propagator(handle)).scope;
            std::mem::take(&mut lock(&scope.view).added).into_iter().for_each(|lit| engine.add_clause(&[!lit]));

            let Some(Activation { thread, guard, assumptions }) = activation else { return };
            let RunningCall { threads, lasting, integers } = &*lock(&call);
            let thread = threads[thread].upgrade().expect("the call is running");
            thread.view().integers = integers.clone().and_then(|integers| IntegerReader::new(integers, problem));
            let Problem { engine, mapping, .. } = problem;
            engine.configure(handle, |host, setup| {
                setup.vars().for_each(|var| setup.freeze(var.positive()));
                let mut view = thread.view();
                view.link = Link::new(lasting.iter().map(|&literal| mapping.lit(literal)), setup);
                (view.guard, view.root_level) = (guard, assumptions);
                *host = Host { thread: Arc::downgrade(&thread), scope: thread.scope.clone() };
            });
        })
    }

    fn sees_all_variables(&self) -> bool {
        true
    }
}

/// It holds nothing of Python's, and does nothing once its call has ended.
#[derive(Default)]
struct Host {
    thread: Weak<Thread>,
    scope: Arc<Scope>,
}

impl Propagator for Host {
    fn effort(&self) -> Effort {
        Effort::Expensive
    }

    fn name(&self) -> &'static str {
        "propagator in Python"
    }

    fn propagate(&mut self, context: &mut Context, _: &[u32]) -> Result<(), Conflict> {
        self.thread.upgrade().map_or(Ok(()), |thread| thread.propagate(context))
    }

    fn undo(&mut self, level: Level) {
        self.thread.upgrade().into_iter().for_each(|thread| thread.undo(level));
    }

    fn check(&mut self, context: &mut Context) -> Result<(), Conflict> {
        self.thread.upgrade().map_or(Ok(()), |thread| thread.check(context))
    }

    fn is_brancher(&self) -> bool {
        true
    }

    fn decide(&mut self, context: &mut Context, fallback: Lit) -> Option<Lit> {
        self.thread.upgrade()?.decide(context, fallback)
    }
}
