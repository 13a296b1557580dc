//! The solver of one `dagasp.Control`, as the package sees it.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;

use super::clingo::{self, Symbol};
use super::intake::Intake;
use super::observer;
use super::search::{self, Flags, Request, Summary};
use super::signals::poll_signals;
use super::state::{Activity, Shared, State};
use super::symbols::symbol_of;
use crate::api::Control;
use crate::cli::embedded;
use crate::format::{self, Target};
use crate::program::{Literal, Program};
use crate::support::{Interrupt, Lists};

#[pyclass(frozen, module = "dagasp._native")]
pub(super) struct Solver {
    pub shared: Arc<Shared>,
    /// `halt` stops this call and all later ones. `interrupt` stops only the running call.
    halt: Interrupt,
    pub interrupt: Interrupt,
}

#[pymethods]
impl Solver {
    /// Takes the ground program of a `clingo_control_t` from now on. The caller keeps the solver for as long as that.
    #[new]
    fn new(control: &Bound<PyAny>) -> PyResult<Self> {
        let (shared, halt) = (Arc::new(Shared::new(Control::new())), Interrupt::default().polling(poll_signals));
        let grounder = observer::connect(control, &shared)?;
        shared.lock().grounder = Some(grounder);
        Ok(Self { shared, interrupt: halt.child(), halt })
    }

    /// The grounder is about to be freed.
    pub fn disconnect(&self) {
        self.shared.lock().grounder = None;
    }

    fn mute(&self, is_muted: bool) {
        self.shared.lock().intake.is_muted = is_muted;
    }

    /// The address of the grounder's `clingo_symbolic_atoms_t`. It fails once that is freed.
    fn atoms_address(&self) -> PyResult<usize> {
        Ok(self.shared.lock().grounder()?.address())
    }

    /// The number of an atom. It is 0 if no statement mentions the atom.
    fn number(&self, symbol: Symbol) -> PyResult<u32> {
        let grounder = self.shared.lock().grounder()?;
        Ok(grounder.find(symbol).map_or(0, |place| grounder.number(place)))
    }

    /// The symbols and the numbers of the first atoms that have the signature, or of any if that is `None`.
    fn atoms(&self, signature: Option<u64>, limit: usize) -> PyResult<Vec<(Symbol, u32)>> {
        let state = self.shared.lock();
        let grounder = state.grounder()?;
        let atoms = grounder.places(signature).map(|place| (grounder.symbol(place), grounder.number(place)));
        Ok(atoms.filter(|atom| !state.intake.cleanup.is_removed(atom.1)).take(limit).collect())
    }

    /// Like `number`, but `None` if there is no such atom.
    fn find(&self, symbol: Symbol) -> PyResult<Option<u32>> {
        let state = self.shared.lock();
        let grounder = state.grounder()?;
        let number = grounder.find(symbol).map(|place| grounder.number(place));
        Ok(number.filter(|&number| !state.intake.cleanup.is_removed(number)))
    }

    /// An atom that a cleanup has found true is one, whether the grounder knows that or not.
    fn is_fact(&self, symbol: Symbol) -> PyResult<bool> {
        let state = self.shared.lock();
        let grounder = state.grounder()?;
        let is_fact = |place| grounder.is_fact(place) || state.intake.cleanup.is_untold_fact(grounder.number(place));
        Ok(grounder.find(symbol).is_some_and(is_fact))
    }

    fn atom_count(&self) -> PyResult<usize> {
        let mut state = self.shared.lock();
        let grounder = state.grounder()?;
        Ok(grounder.len() - state.intake.cleanup.hidden_count(grounder))
    }

    /// The shown atoms, and the shown terms.
    fn shown_symbols(&self) -> (Vec<Symbol>, Vec<Symbol>) {
        let state = self.shared.lock();
        (state.shown.atoms.clone(), state.intake.terms.iter().map(|term| term.0).collect())
    }

    fn is_external(&self, number: u32) -> bool {
        let State { intake, activity, failure, .. } = &*self.shared.lock();
        intake.builder.find(number).filter(|_| failure.is_none()).is_some_and(|atom| match activity {
            Activity::Idle(_) => intake.builder.program.external(atom).is_some(),
            Activity::Searching { inputs, .. } => inputs.binary_search(&atom).is_ok(),
        })
    }

    fn is_removed(&self, number: u32) -> bool {
        self.shared.lock().intake.cleanup.is_removed(number)
    }

    fn condition(&self, element: u32) -> Option<i32> {
        self.shared.lock().intake.elements.get(&element).copied()
    }

    /// Gives the theory atoms from now on the meaning that these flags say.
    fn set_theory(&self, flags: Vec<String>) -> PyResult<()> {
        let theory = embedded::theory(&flags).map_err(pyo3::exceptions::PyRuntimeError::new_err)?;
        self.shared.change(|State { intake, .. }| {
            intake.set_theory(theory);
            Ok(())
        })
    }

    /// States the constraints of the step's theory atoms, which may bring new variables. Returns whether any atom has no
    /// meaning, and a message if one of those has the name of a built-in atom.
    fn end_step(&self) -> PyResult<(bool, Option<String>)> {
        self.shared.change(|state| state.intake.end_step().map(|free| (free.count > 0, free.doubt)))
    }

    /// The finite domains that models show, and whether one is in the objective.
    fn shown_integers(&self) -> (Vec<usize>, bool) {
        let state = self.shared.lock();
        let finite = state.intake.builder.program.integers.finite.as_ref();
        let shown = finite.iter().flat_map(|finite| &finite.shown).map(|&variable| variable.into());
        (shown.collect(), finite.is_some_and(|finite| finite.costs.contains_key(&0)))
    }

    /// The names of the integer variables from this index on. A hidden one has the empty name. There are none during a
    /// search.
    fn integer_names(&self, first: usize) -> Vec<String> {
        let integers = &self.shared.lock().intake.builder.program.integers;
        (first..integers.len()).map(|index| String::from_utf8_lossy(integers.name(index.into())).into()).collect()
    }

    fn difference_count(&self) -> usize {
        self.shared.lock().intake.builder.program.integers.differences().len()
    }

    fn is_conflicting(&self) -> bool {
        let State { intake, activity, .. } = &*self.shared.lock();
        intake.is_conflicting || matches!(activity, Activity::Idle(control) if control.steps.is_refuted())
    }

    /// The values are numbered as in aspif.
    fn set_external(&self, number: u32, value: i32) {
        self.shared.take_in(|intake| intake.external(number, value));
    }

    /// Adds a constraint, by the numbers of its body.
    fn add_constraint(&self, body: Vec<i32>) {
        self.shared.take_in(|intake| intake.rule(false, &[], &body));
    }

    fn remove_objective(&self) {
        let mut state = self.shared.lock();
        let program = state.intake.program();
        program.objective.clear();
        program.integers.finite.iter_mut().for_each(|finite| finite.costs.clear());
    }

    fn remove_projection(&self) {
        self.shared.lock().intake.program().projection = None;
    }

    fn note_backend_atoms(&self, numbers: Vec<u32>) {
        self.shared.lock().intake.named_by_backend.extend(numbers);
    }

    /// Learns which atoms are shown from any `clingo_model_t` of the grounder.
    fn read_shown_atoms(&self, model: &Bound<PyAny>) -> PyResult<()> {
        let atoms = clingo::shown_atoms(model)?;
        self.shared.lock().shown.replace(atoms);
        Ok(())
    }

    /// Takes what the last search has settled out of the program, unless rules have come since.
    fn clean_up(&self) {
        _ = self.shared.change(|state| {
            if state.solved_rules.take() == Some(state.intake.program().rules.len()) {
                let settled = state.with_control(|control| control.steps.settled(control.program()));
                state.intake.cleanup.settle(&mut state.intake.builder, settled);
            }
            Ok(())
        });
    }

    /// The new facts that the grounder has to be told of, and the atoms that it has to [keep](Self::keep).
    fn take_update(&self, is_explicit: bool) -> PyResult<(Vec<Symbol>, Vec<u32>)> {
        let mut state = self.shared.lock();
        let grounder = state.grounder()?;
        let Intake { cleanup, builder, .. } = &mut state.intake;
        let update = cleanup.take_update(grounder, &builder.program, is_explicit);
        Ok((update.facts, update.kept))
    }

    /// Readies the grounder's own cleanup by an open `clingo_backend_t`. It will delete all other atoms below these.
    fn keep(&self, backend: &Bound<PyAny>, numbers: Vec<u32>) -> PyResult<()> {
        let mut state = self.shared.lock();
        let (grounder, State { shown, intake, .. }) = (state.grounder()?, &mut *state);
        shown.prepare_deletion(grounder, intake);
        drop(state);
        clingo::add_theory_atoms(backend, &numbers)
    }

    /// Ends a step by writing the whole program in aspif. Returns its shown symbols with their texts.
    fn export(&self, path: PathBuf, assumptions: Option<Vec<i32>>) -> PyResult<Vec<(Vec<u8>, Symbol)>> {
        let mut program = self.shared.change(|state| {
            search::assume(&mut state.intake, assumptions)?;
            let program = state.intake.program().clone();
            state.intake.program().assumptions.clear();
            Ok(program)
        })?;
        let symbols = Vec::from_iter(program.names.iter().map(symbol_of).map(|symbol| (symbol.text(), symbol)));
        program.names = Lists::default();
        symbols.iter().for_each(|(text, _)| _ = program.names.push(text.iter().copied()));
        // After a cleanup, two atoms may share a number.
        program.renumber_atoms();
        std::fs::write(path, aspif(&program)?)?;
        Ok(symbols)
    }

    /// Begins a call. An interrupt from before does not count.
    fn configure(&self, flags: &Flags) -> PyResult<()> {
        self.interrupt.lower();
        self.shared.change(|state| {
            let mut options = flags.0.clone();
            (options.settings.interrupt, options.extensions) = (self.interrupt.clone(), state.propagators.extensions());
            state.with_control(|control| control.configure(options));
            Ok(())
        })
    }

    /// Runs the call, with the interpreter released. `search.rs` says what the two objects must have.
    fn solve(&self, py: Python, request: Request, listener: Py<PyAny>) -> PyResult<Summary> {
        search::run(py, self, request, listener)
    }

    /// Adds a clause for the rest of the running call.
    fn add_clause(&self, numbers: Vec<i32>) {
        let State { intake, activity, .. } = &*self.shared.lock();
        let Activity::Searching { inbox: Some(inbox), .. } = activity else { return };
        let mut clause = Vec::new();
        for number in numbers {
            match intake.find(number.unsigned_abs(), usize::MAX) {
                Some(atom) => clause.push(if number < 0 { !atom } else { Literal::from(atom) }),
                None if number <= 0 => return,
                None => {}
            }
        }
        inbox.post(clause);
    }

    fn stop(&self) {
        self.interrupt.raise();
    }

    fn halt(&self) {
        self.halt.raise();
    }

    /// Lets the tests see what a bug leads to.
    fn panic_for_tests(&self) -> PyResult<()> {
        self.shared.change(|_| panic!("a test has asked for it"))
    }
}

fn aspif(program: &Program) -> PyResult<Vec<u8>> {
    let mut text = Vec::new();
    let written = format::write(program, Target::Aspif, &mut text);
    written.map(|_| text).map_err(|error| pyo3::exceptions::PyRuntimeError::new_err(error.to_string()))
}
