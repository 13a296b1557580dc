//! All that belongs to one `dagasp.Control`, behind one lock. A search takes the solver out, so callbacks can lock too.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, MutexGuard};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use super::clingo::SymbolicAtoms;
use super::errors::{SolverError, describe_panic};
use super::intake::{Intake, Outcome};
use super::propagation::Propagators;
use super::symbols::Shown;
use crate::api::Control;
use crate::program::Atom;
use crate::runtime::Inbox;
use crate::support::lock;

const BUSY: &str = "Program updates not supported while solving; close the solve handle first";

pub(super) struct State {
    /// It holds the program, except while the control works on it.
    pub intake: Intake,
    pub shown: Shown,
    pub propagators: Propagators,
    /// `None` once clingo has freed it.
    pub grounder: Option<SymbolicAtoms>,
    pub activity: Activity,
    /// Why no further call is possible.
    pub failure: Option<String>,
    /// The rules of the program when the last search ended.
    pub solved_rules: Option<usize>,
}

pub(super) enum Activity {
    Idle(Box<Control<'static>>),
    Searching {
        /// In rising order.
        inputs: Vec<Atom>,
        inbox: Option<Inbox>,
    },
}

impl State {
    pub fn grounder(&self) -> PyResult<SymbolicAtoms> {
        self.grounder.ok_or_else(|| PyRuntimeError::new_err("the application has ended, and its atoms are gone"))
    }

    /// Lends out the control, with the program in it.
    pub fn with_control<T>(&mut self, work: impl FnOnce(&mut Control<'static>) -> T) -> T {
        let Activity::Idle(control) = &mut self.activity else { unreachable!("the caller has checked") };
        std::mem::swap(control.program_mut(), self.intake.program());
        let result = work(control);
        std::mem::swap(control.program_mut(), self.intake.program());
        result
    }

    /// A fault or a panic closes the solver.
    fn attempt<T>(&mut self, work: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        self.failure.clone().map_or(Ok(()), Err)?;
        let result = catch_unwind(AssertUnwindSafe(|| work(self))).unwrap_or_else(|panic| Err(describe_panic(&*panic)));
        result.inspect_err(|failure| self.failure = Some(failure.clone()))
    }
}

pub(super) struct Shared(Mutex<State>);

impl Shared {
    pub fn new(control: Control<'static>) -> Self {
        let (intake, (shown, propagators)) = (Intake::new(), Default::default());
        let activity = Activity::Idle(Box::new(control));
        Self(Mutex::new(State {
            intake,
            shown,
            propagators,
            grounder: None,
            activity,
            failure: None,
            solved_rules: None,
        }))
    }

    /// For reading, which is possible at any time.
    pub fn lock(&self) -> MutexGuard<'_, State> {
        lock(&self.0)
    }

    /// For changes, which are possible only between searches.
    pub fn change<T>(&self, work: impl FnOnce(&mut State) -> Outcome<T>) -> PyResult<T> {
        let mut state = self.lock();
        if state.failure.is_none() && matches!(state.activity, Activity::Searching { .. }) {
            return Err(PyRuntimeError::new_err(BUSY));
        }
        state.attempt(work).map_err(SolverError::new_err)
    }

    pub fn take_in(&self, statement: impl FnOnce(&mut Intake) -> Outcome) {
        _ = self.lock().attempt(|State { intake, activity, .. }| match activity {
            Activity::Idle(_) => {
                statement(intake).and_then(|()| intake.builder.fits().map_err(|cause| cause.to_string()))
            }
            Activity::Searching { .. } => Err("a statement was added while solving".into()),
        });
    }
}
