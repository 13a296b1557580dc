//! The base of `clingo.PropagateInit`. It adds to the program, and the engine takes that in as a further step.

use std::sync::Arc;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::assignment::{Assignment, check};
use super::control::{Flag, is_set, read_literals};
use super::mirror::Mirror;
use super::{Registration, SolverLiteral};
use crate::compile::Problem;
use crate::engine::{Lit, Value};
use crate::program::{Body, Head};
use crate::python::solver::Solver;
use crate::python::state::{Shared, State};
use crate::support::lock;

/// The most threads of a call.
const MOST_THREADS: usize = 64;

/// It serves the propagators of one call, one after the other.
#[pyclass(subclass, module = "dagasp._native")]
pub(in crate::python) struct PropagateInit {
    shared: Arc<Shared>,
    #[pyo3(get)]
    assignment: Py<Assignment>,
    /// The propagator whose turn it is. `None` once all have had theirs.
    #[pyo3(set, name = "_propagator")]
    propagator: Option<usize>,
    /// Whether something has been added from which the engine could infer more.
    needs_reload: bool,
    root: Root,
}

/// How much of the engine's root the mirror has.
#[derive(Default)]
struct Root {
    /// The lasting literals that have been looked at, and the open ones among them by the literal that makes each true.
    known: usize,
    open: FxHashMap<Lit, SmallVec<[SolverLiteral; 1]>>,
    /// The length of the trail at the last look.
    copied: usize,
}

impl Root {
    /// Loads the program into the engine, and copies what holds at its root.
    fn load(&mut self, state: &mut State, mirror: &mut Mirror, keeps_open: bool) {
        let truth = state.intake.truth();
        let mut propagators = std::mem::take(&mut state.propagators);
        state.with_control(|control| {
            control.options.extensions = propagators.extensions();
            let (Problem { engine, mapping, .. }, is_new) = control.prepare();
            if mirror.var_count() == 0 {
                propagators.number_atoms(mapping, truth);
            }
            if is_new {
                *self = Self::default();
            }
            mirror.grow(propagators.lasting.len());
            mirror.has_conflict |= engine.is_refuted();
            let trail = engine.trail();
            let news = &trail.lits()[std::mem::replace(&mut self.copied, trail.lits().len())..];
            let mut implied = Vec::from_iter(news.iter().filter_map(|lit| self.open.remove(lit)).flatten());
            let known = std::mem::replace(&mut self.known, propagators.lasting.len());
            for (literal, &meaning) in (known as SolverLiteral + 1..).zip(&propagators.lasting[known..]) {
                for (literal, lit) in [(literal, mapping.lit(meaning)), (-literal, !mapping.lit(meaning))] {
                    match trail.value(lit) {
                        Value::True => implied.push(literal),
                        Value::Open if keeps_open => self.open.entry(lit).or_default().push(literal),
                        Value::Open | Value::False => {}
                    }
                }
            }
            for literal in implied {
                if mirror.value(literal).is_none() {
                    mirror.assign(literal);
                }
            }
        });
        state.propagators = propagators;
    }
}

impl PropagateInit {
    fn propagator(&self) -> PyResult<usize> {
        self.propagator.ok_or_else(|| PyRuntimeError::new_err("a PropagateInit works only within `init`"))
    }

    /// Fails unless all `literals` exist.
    fn change<T>(&self, literals: &[SolverLiteral], work: impl FnOnce(&mut State, &mut Mirror) -> T) -> PyResult<T> {
        self.propagator()?;
        let mirror = &mut lock(&self.assignment.get().scope.view).mirror;
        literals.iter().try_for_each(|&literal| check(mirror, literal).map(drop))?;
        self.shared.change(|state| {
            let result = work(state, mirror);
            state.propagators.of_atom.resize(state.intake.program().atom_count(), 0);
            Ok(result)
        })
    }

    fn registration<T>(&self, literals: &[SolverLiteral], work: impl FnOnce(&mut Registration) -> T) -> PyResult<T> {
        let index = self.propagator()?;
        self.change(literals, |state, _| work(&mut state.propagators.registrations[index]))
    }

    fn set_watch(&self, literal: SolverLiteral, thread: Option<usize>, is_watched: bool) -> PyResult<()> {
        if let Some(thread) = thread.filter(|&thread| thread >= MOST_THREADS) {
            return Err(PyRuntimeError::new_err(format!("Invalid solver id {thread}")));
        }
        self.registration(&[literal], |registration| match thread {
            Some(thread) => _ = registration.watches_of(thread).watched.set(literal, is_watched),
            None => {
                let all = registration.threads.iter_mut().chain([&mut registration.common]);
                all.for_each(|watches| _ = watches.watched.set(literal, is_watched));
            }
        })
    }
}

#[pymethods]
impl PropagateInit {
    /// The solver has been configured for the call, which has `count` propagators.
    #[new]
    fn new(py: Python, solver: &Solver, assignment: Py<Assignment>, count: usize) -> PyResult<Self> {
        let init = Self {
            shared: solver.shared.clone(),
            assignment,
            propagator: Some(0),
            needs_reload: false,
            root: Root::default(),
        };
        py.detach(|| {
            init.change(&[], |state, mirror| {
                state.propagators.registrations.resize_with(count, Registration::default);
                // Most propagators never ask for a second look, so the open literals are not kept yet.
                Root::default().load(state, mirror, false);
            })
        })?;
        Ok(init)
    }

    fn solver_literal(&self, literal: i32) -> SolverLiteral {
        let State { intake, propagators, .. } = &*self.shared.lock();
        let atom = intake.find(literal.unsigned_abs(), propagators.of_atom.len());
        let positive = atom.map_or(if literal == 0 { 1 } else { -1 }, |atom| propagators.of_atom[atom]);
        if literal < 0 { -positive } else { positive }
    }

    /// No literal of a propagator is ever eliminated, so `freeze` has no effect.
    #[pyo3(signature = (freeze = None))]
    fn add_literal(&self, #[allow(unused_variables)] freeze: Option<&Bound<PyAny>>) -> PyResult<SolverLiteral> {
        self.change(&[], |State { intake, propagators, .. }, mirror| {
            let atom = intake.hidden_atom();
            intake.program().add_rule(Head::Choice(&[atom]), Body::All(&[]));
            mirror.grow(mirror.var_count() + 1);
            propagators.add_literal(atom.into())
        })
    }

    fn freeze_literal(&self, literal: SolverLiteral) -> PyResult<()> {
        self.change(&[literal], |_, _| {})
    }

    fn add_clause(&mut self, clause: &Bound<PyAny>) -> PyResult<bool> {
        let (mut clause, mut is_unit) = (read_literals(clause)?, false);
        let is_consistent = self.change(&clause.clone(), |State { intake, propagators, .. }, mirror| {
            clause.retain(|&literal| mirror.value(literal) != Some(false));
            if clause.iter().all(|&literal| mirror.value(literal).is_none()) {
                clause.sort_unstable();
                clause.dedup();
                propagators.add_clause(intake, &clause);
                is_unit = clause.len() == 1;
                match clause[..] {
                    [] => mirror.has_conflict = true,
                    [unit] => mirror.assign(unit),
                    _ => {}
                }
            }
            !mirror.has_conflict
        })?;
        self.needs_reload |= is_unit;
        Ok(is_consistent)
    }

    /// A negative `type_` lets the sum imply the literal, a positive one the other way round, and 0 does both. As in
    /// clasp, `compare_equal` adds a second such constraint, between the negated literal and the next higher bound.
    #[pyo3(signature = (literal, literals, bound, type_ = 0, compare_equal = None))]
    fn add_weight_constraint(
        &mut self,
        literal: SolverLiteral,
        literals: Vec<[i32; 2]>,
        bound: i32,
        type_: i32,
        compare_equal: Flag,
    ) -> PyResult<bool> {
        let compare_equal = is_set(compare_equal)?;
        let mentioned = Vec::from_iter(literals.iter().map(|term| term[0]).chain([literal]));
        self.needs_reload = true;
        self.change(&mentioned, |State { intake, propagators, .. }, mirror| {
            let term = |&[literal, weight]: &[i32; 2]| {
                (propagators.meaning(if weight < 0 { -literal } else { literal }), weight.unsigned_abs())
            };
            let terms = Vec::from_iter(literals.iter().map(term));
            let bound = i64::from(bound) - literals.iter().map(|term| i64::from(term[1].min(0))).sum::<i64>();
            let literal = propagators.meaning(literal);
            for (literal, bound) in [(literal, bound)].into_iter().chain(compare_equal.then_some((!literal, bound + 1)))
            {
                let holds = intake.define(Body::AtLeast(bound, &terms));
                let forbidden = [(type_ <= 0, [holds.into(), !literal]), (type_ >= 0, [literal, !holds])];
                for (_, body) in forbidden.iter().filter(|entry| entry.0) {
                    intake.program().add_rule(Head::Disjunction(&[]), Body::All(body));
                }
            }
            !mirror.has_conflict
        })
    }

    #[pyo3(signature = (literal, weight, priority = 0))]
    fn add_minimize(&self, literal: SolverLiteral, weight: i32, priority: i32) -> PyResult<()> {
        self.change(&[literal], |State { intake, propagators, .. }, _| {
            intake.program().minimize(priority, &[(propagators.meaning(literal), weight)]);
        })
    }

    fn propagate(&mut self, py: Python) -> PyResult<bool> {
        let (needs_reload, mut root) = (std::mem::take(&mut self.needs_reload), std::mem::take(&mut self.root));
        let is_consistent = py.detach(|| {
            self.change(&[], |state, mirror| {
                if needs_reload {
                    root.load(state, mirror, true);
                }
                !mirror.has_conflict
            })
        });
        self.root = root;
        is_consistent
    }

    #[pyo3(signature = (literal, thread_id = None))]
    fn add_watch(&self, literal: SolverLiteral, thread_id: Option<usize>) -> PyResult<()> {
        self.set_watch(literal, thread_id, true)
    }

    #[pyo3(signature = (literal, thread_id = None))]
    fn remove_watch(&self, literal: SolverLiteral, thread_id: Option<usize>) -> PyResult<()> {
        self.set_watch(literal, thread_id, false)
    }

    #[getter(_check_mode)]
    fn check_mode(&self) -> PyResult<u8> {
        self.registration(&[], |registration| registration.modes.check)
    }

    #[setter(_check_mode)]
    fn set_check_mode(&self, mode: u8) -> PyResult<()> {
        self.registration(&[], |registration| registration.modes.check = mode)
    }

    #[getter(_always_undoes)]
    fn always_undoes(&self) -> PyResult<bool> {
        self.registration(&[], |registration| registration.modes.always_undoes)
    }

    #[setter(_always_undoes)]
    fn set_always_undoes(&self, always: bool) -> PyResult<()> {
        self.registration(&[], |registration| registration.modes.always_undoes = always)
    }
}
