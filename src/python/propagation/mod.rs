//! Hosts propagators that are written against clingo's interface.
//!
//! They speak in *solver literals*: integers from 1, which is true. The first ones are *lasting*. Each stands for a
//! literal of the program, and so keeps its meaning in every engine and thread. What `init` adds becomes a part of the
//! program too. The other solver literals are *volatile*: they stand for the further variables of one engine during one
//! call, and a clause with such a literal ends with that call.

mod assignment;
mod control;
mod host;
mod init;
mod integers;
mod link;
mod listener;
mod loan;
mod mirror;
mod view;

use std::sync::Arc;

use rustc_hash::FxHashMap;

pub(super) use self::assignment::Assignment;
pub(super) use self::control::PropagateControl;
pub(super) use self::host::Hooks;
use self::host::{Hosting, Thread};
pub(super) use self::init::PropagateInit;
use self::listener::{Modes, WatchState, Watches};
use super::errors::FirstError;
use super::intake::Intake;
use crate::compile::Mapping;
use crate::engine::Lit;
use crate::program::{Atom, Body, Head, Integers, Literal};
use crate::runtime::Extension;
use crate::support::{IndexVec, lock};

type SolverLiteral = i32;

/// What one propagator has asked for.
#[derive(Default)]
struct Registration {
    modes: Modes,
    /// The watches of each thread so far, and those with which a further thread starts.
    threads: Vec<Watches>,
    common: Watches,
}

impl Registration {
    fn watches_of(&mut self, thread: usize) -> &mut Watches {
        self.threads.resize_with(self.threads.len().max(thread + 1), || self.common.clone());
        &mut self.threads[thread]
    }
}

/// What lasts from call to call.
#[derive(Default)]
pub(super) struct Propagators {
    registrations: Vec<Registration>,
    /// The meaning of each lasting solver literal, from 1 on.
    lasting: Arc<Vec<Literal>>,
    /// It is 0 for the hidden atoms that `init` has added.
    of_atom: IndexVec<Atom, SolverLiteral>,
    hosting: Arc<Hosting>,
}

impl Propagators {
    pub fn extensions(&self) -> Vec<Arc<dyn Extension>> {
        if self.registrations.is_empty() { Vec::new() } else { vec![self.hosting.clone()] }
    }

    fn add_literal(&mut self, meaning: Literal) -> SolverLiteral {
        Arc::make_mut(&mut self.lasting).push(meaning);
        self.lasting.len() as SolverLiteral
    }

    fn meaning(&self, literal: SolverLiteral) -> Literal {
        let meaning = self.lasting[literal.unsigned_abs() as usize - 1];
        if literal < 0 { !meaning } else { meaning }
    }

    /// Gives the new atoms their solver literals. Those that share a variable share one.
    ///
    /// The constants of a later step get a true literal of their own. A propagator that watches it is then told of it.
    fn number_atoms(&mut self, mapping: &Mapping, truth: Atom) {
        let mut known = FxHashMap::default();
        if self.lasting.is_empty() {
            known.insert(Lit::TRUE.var(), self.add_literal(truth.into()));
        }
        for (atom, &lit) in mapping.atoms.iter_enumerated().skip(self.of_atom.len()) {
            let positive = if lit.is_positive() { atom.into() } else { !atom };
            let literal = *known.entry(lit.var()).or_insert_with(|| self.add_literal(positive));
            self.of_atom.push(if lit.is_positive() { literal } else { -literal });
        }
    }

    /// Adds a clause of lasting literals to the program.
    fn add_clause(&self, intake: &mut Intake, clause: &[SolverLiteral]) {
        let body = Vec::from_iter(clause.iter().map(|&literal| !self.meaning(literal)));
        intake.program().add_rule(Head::Disjunction(&[]), Body::All(&body));
    }

    /// The engines call the hooks for as long as the result is kept.
    pub fn begin_call(
        &mut self,
        hooks: Vec<Vec<Hooks>>,
        errors: &Arc<FirstError>,
        integers: &Integers,
    ) -> Vec<Arc<Thread>> {
        let threads = Vec::from_iter(hooks.into_iter().enumerate().map(|(index, hooks)| {
            let listener =
                |known: &mut Registration| WatchState::new(known.modes, std::mem::take(known.watches_of(index)));
            Arc::new(Thread::new(index, hooks, self.registrations.iter_mut().map(listener).collect(), errors.clone()))
        }));
        let integers = (!threads.is_empty() && integers.are_used()).then(|| Arc::new(integers.clone()));
        self.hosting.serve(&threads, self.lasting.clone(), integers);
        threads
    }

    /// Keeps the watches, and makes the lasting clauses a part of the program.
    pub fn end_call(&mut self, threads: &[Arc<Thread>], intake: &mut Intake) {
        self.hosting.serve(&[], Arc::default(), None);
        for (index, thread) in threads.iter().enumerate() {
            let mut view = lock(&thread.scope.view);
            std::mem::take(&mut view.lasting_clauses).iter().for_each(|clause| self.add_clause(intake, clause));
            for (registration, listener) in self.registrations.iter_mut().zip(view.listeners.drain(..)) {
                registration.threads[index] = listener.into_watches(self.lasting.len());
            }
        }
    }
}
