//! The table of C functions by which clingo hands over each ground statement, with no call into Python.

#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_int, c_uint, c_void};
use std::sync::Arc;

use pyo3::prelude::*;

use super::clingo::{Symbol, SymbolicAtoms};
use super::intake::{Intake, Outcome, WeightedNumber};
use super::state::Shared;
use crate::format::{Term, TheoryAtom};

type Data = *const c_void;
/// A callback that is left out.
type Unused = Option<extern "C" fn()>;

/// The layout of `clingo_ground_program_observer_t`.
#[repr(C)]
pub(super) struct Callbacks {
    steps: [Unused; 3],
    rule: unsafe extern "C" fn(bool, *const u32, usize, *const i32, usize, Data) -> bool,
    weight_rule: unsafe extern "C" fn(bool, *const u32, usize, i32, *const WeightedNumber, usize, Data) -> bool,
    minimize: unsafe extern "C" fn(i32, *const WeightedNumber, usize, Data) -> bool,
    project: unsafe extern "C" fn(*const u32, usize, Data) -> bool,
    output_atom: unsafe extern "C" fn(Symbol, u32, Data) -> bool,
    output_term: unsafe extern "C" fn(Symbol, *const i32, usize, Data) -> bool,
    external: unsafe extern "C" fn(u32, c_int, Data) -> bool,
    assume: unsafe extern "C" fn(*const i32, usize, Data) -> bool,
    heuristic: unsafe extern "C" fn(u32, c_int, c_int, c_uint, *const i32, usize, Data) -> bool,
    edge: unsafe extern "C" fn(c_int, c_int, *const i32, usize, Data) -> bool,
    theory_number: unsafe extern "C" fn(u32, c_int, Data) -> bool,
    theory_symbol: unsafe extern "C" fn(u32, *const c_char, Data) -> bool,
    theory_compound: unsafe extern "C" fn(u32, c_int, *const u32, usize, Data) -> bool,
    theory_element: unsafe extern "C" fn(u32, *const u32, usize, *const i32, usize, Data) -> bool,
    theory_atom: unsafe extern "C" fn(u32, u32, *const u32, usize, Data) -> bool,
    guarded_theory_atom: unsafe extern "C" fn(u32, u32, *const u32, usize, u32, u32, Data) -> bool,
}

/// Sends the ground program of a `clingo.Control` to `shared`, which the caller keeps for as long as that control.
pub(super) fn connect(control: &Bound<PyAny>, shared: &Arc<Shared>) -> PyResult<SymbolicAtoms> {
    let callbacks = Callbacks {
        steps: [None; 3],
        rule,
        weight_rule,
        minimize,
        project,
        output_atom,
        output_term,
        external,
        assume,
        heuristic,
        edge,
        theory_number,
        theory_symbol,
        theory_compound,
        theory_element,
        theory_atom,
        guarded_theory_atom,
    };
    // SAFETY: the package keeps the solver, which holds `shared`, until it has freed the control.
    unsafe { SymbolicAtoms::connect(control, &callbacks, Arc::as_ptr(shared).cast()) }
}

/// # Safety
/// Unless `length` is 0, `first` points to that many items, as in each array that clingo passes.
unsafe fn items<'a, T>(first: *const T, length: usize) -> &'a [T] {
    if length == 0 { &[] } else { unsafe { std::slice::from_raw_parts(first, length) } }
}

/// Grounding always goes on. A fault closes the solver, and the next call raises it.
///
/// # Safety
/// `data` is the pointer that [`connect`] has registered.
unsafe fn take(data: Data, statement: impl FnOnce(&mut Intake) -> Outcome) -> bool {
    unsafe { &*data.cast::<Shared>() }.take_in(statement);
    true
}

// SAFETY: only clingo calls the functions below, with its own arrays and the registered pointer.

unsafe extern "C" fn rule(choice: bool, head: *const u32, h: usize, body: *const i32, b: usize, data: Data) -> bool {
    unsafe { take(data, |intake| intake.rule(choice, items(head, h), items(body, b))) }
}

unsafe extern "C" fn weight_rule(
    choice: bool,
    head: *const u32,
    h: usize,
    bound: i32,
    body: *const WeightedNumber,
    b: usize,
    data: Data,
) -> bool {
    unsafe { take(data, |intake| intake.weight_rule(choice, items(head, h), bound, items(body, b))) }
}

unsafe extern "C" fn minimize(priority: i32, terms: *const WeightedNumber, length: usize, data: Data) -> bool {
    unsafe { take(data, |intake| intake.minimize(priority, items(terms, length))) }
}

unsafe extern "C" fn project(atoms: *const u32, length: usize, data: Data) -> bool {
    unsafe { take(data, |intake| intake.project(items(atoms, length))) }
}

unsafe extern "C" fn output_atom(symbol: Symbol, atom: u32, data: Data) -> bool {
    unsafe { take(data, |intake| intake.show_atom(symbol, atom)) }
}

unsafe extern "C" fn output_term(symbol: Symbol, condition: *const i32, length: usize, data: Data) -> bool {
    unsafe { take(data, |intake| intake.show_term(symbol, items(condition, length))) }
}

unsafe extern "C" fn external(atom: u32, value: c_int, data: Data) -> bool {
    unsafe { take(data, |intake| intake.external(atom, value)) }
}

unsafe extern "C" fn assume(literals: *const i32, length: usize, data: Data) -> bool {
    unsafe { take(data, |intake| intake.assume(items(literals, length))) }
}

unsafe extern "C" fn heuristic(
    atom: u32,
    modifier: c_int,
    bias: c_int,
    priority: c_uint,
    condition: *const i32,
    length: usize,
    data: Data,
) -> bool {
    unsafe { take(data, |intake| intake.heuristic(atom, modifier, (bias, priority), items(condition, length))) }
}

unsafe extern "C" fn edge(from: c_int, to: c_int, condition: *const i32, length: usize, data: Data) -> bool {
    unsafe { take(data, |intake| intake.edge(from as u32, to as u32, items(condition, length))) }
}

unsafe extern "C" fn theory_number(id: u32, number: c_int, data: Data) -> bool {
    unsafe { take(data, |intake| intake.theory_term(id, Term::Number(number))) }
}

unsafe extern "C" fn theory_symbol(id: u32, text: *const c_char, data: Data) -> bool {
    unsafe { take(data, |intake| intake.theory_term(id, Term::Symbol(CStr::from_ptr(text).to_bytes()))) }
}

unsafe extern "C" fn theory_compound(id: u32, function: c_int, terms: *const u32, length: usize, data: Data) -> bool {
    unsafe { take(data, |intake| intake.theory_term(id, Term::Compound(function, items(terms, length)))) }
}

unsafe extern "C" fn theory_element(
    id: u32,
    tuple: *const u32,
    t: usize,
    condition: *const i32,
    c: usize,
    data: Data,
) -> bool {
    unsafe { take(data, |intake| intake.theory_element(id, items(tuple, t), items(condition, c))) }
}

unsafe extern "C" fn theory_atom(atom: u32, name: u32, elements: *const u32, length: usize, data: Data) -> bool {
    let parts = TheoryAtom { name, elements: unsafe { items(elements, length) }, guard: None };
    unsafe { take(data, |intake| intake.theory_atom(atom, &parts)) }
}

unsafe extern "C" fn guarded_theory_atom(
    atom: u32,
    name: u32,
    elements: *const u32,
    length: usize,
    relation: u32,
    right: u32,
    data: Data,
) -> bool {
    let parts = TheoryAtom { name, elements: unsafe { items(elements, length) }, guard: Some((relation, right)) };
    unsafe { take(data, |intake| intake.theory_atom(atom, &parts)) }
}
