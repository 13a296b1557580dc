//! The few functions of clingo's C interface that are too hot to be called from Python.
//!
//! Their addresses come from the Python module, so nothing is linked. The package passes only symbols and objects that
//! clingo has made, and [disconnects](super::solver::Solver::disconnect) a grounder before clingo frees it.

#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_int, c_void};
use std::sync::OnceLock;

use pyo3::prelude::*;

use super::observer::Callbacks;

/// The address of one of clingo's objects.
type Object = usize;
/// A place among the atoms of a grounder.
pub(super) type Place = u64;

const FUNCTION_TYPE: c_int = 5;
const SHOWN: u32 = 2;
const TERMS: u32 = 8;
const COMPLEMENT: u32 = 32;

fn address_of(pointer: &Bound<PyAny>) -> PyResult<usize> {
    static FFI: OnceLock<Py<PyAny>> = OnceLock::new();
    let py = pointer.py();
    if FFI.get().is_none() {
        _ = FFI.set(py.import("clingo._internal")?.getattr("_ffi")?.unbind());
    }
    let integer = FFI.get().expect("it is set").bind(py).call_method1("cast", ("uintptr_t", pointer))?;
    integer.call_method0("__int__")?.extract()
}

macro_rules! functions {
    ($($name:ident($($parameter:ty),*) -> $result:ty;)*) => {
        struct Functions {
            $($name: unsafe extern "C" fn($($parameter),*) -> $result,)*
        }

        impl Functions {
            fn find(py: Python) -> PyResult<Self> {
                let module = py.import("clingo._internal")?;
                let (ffi, library) = (module.getattr("_ffi")?, module.getattr("_lib")?);
                Ok(Self {$($name: {
                    let name = concat!("clingo_", stringify!($name));
                    let address = address_of(&ffi.call_method1("addressof", (&library, name))?)?;
                    // SAFETY: this is the signature in `clingo.h` of version 5.8, which the package requires.
                    unsafe { std::mem::transmute::<usize, unsafe extern "C" fn($($parameter),*) -> $result>(address) }
                },)*})
            }
        }
    };
}

functions! {
    symbol_type(Symbol) -> c_int;
    symbol_name(Symbol, &mut *const c_char) -> bool;
    symbol_is_positive(Symbol, &mut bool) -> bool;
    symbol_to_string_size(Symbol, &mut usize) -> bool;
    symbol_to_string(Symbol, *mut u8, usize) -> bool;
    control_register_observer(Object, &Callbacks, bool, *const c_void) -> bool;
    control_symbolic_atoms(Object, &mut Object) -> bool;
    symbolic_atoms_size(Object, &mut usize) -> bool;
    symbolic_atoms_is_fact(Object, Place, &mut bool) -> bool;
    symbolic_atoms_begin(Object, Option<&u64>, &mut Place) -> bool;
    symbolic_atoms_next(Object, Place, &mut Place) -> bool;
    symbolic_atoms_find(Object, Symbol, &mut Place) -> bool;
    symbolic_atoms_is_valid(Object, Place, &mut bool) -> bool;
    symbolic_atoms_symbol(Object, Place, &mut Symbol) -> bool;
    symbolic_atoms_literal(Object, Place, &mut u32) -> bool;
    model_symbols_size(Object, u32, &mut usize) -> bool;
    model_symbols(Object, u32, *mut Symbol, usize) -> bool;
    backend_theory_term_number(Object, c_int, &mut u32) -> bool;
    backend_theory_atom(Object, u32, u32, *const u32, usize, &mut u32) -> bool;
}

static FUNCTIONS: OnceLock<Functions> = OnceLock::new();

fn functions() -> &'static Functions {
    FUNCTIONS.get().expect("symbols come from a grounder")
}

/// Calls a function whose last parameter takes the result. On valid objects it fails only for want of memory.
macro_rules! get {
    ($name:ident($($argument:expr),*)) => {{
        let mut result = Default::default();
        // SAFETY: the arguments are valid, as the top of this file says.
        assert!(unsafe { (functions().$name)($($argument,)* &mut result) }, "clingo_{} has failed", stringify!($name));
        result
    }};
}

/// A term. clingo never frees one.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, FromPyObject, IntoPyObject)]
#[repr(transparent)]
pub(super) struct Symbol(pub u64);

impl Symbol {
    pub fn text(self) -> Vec<u8> {
        let mut text = vec![0; get!(symbol_to_string_size(self))];
        // SAFETY: the buffer has the size that clingo has asked for.
        assert!(unsafe { (functions().symbol_to_string)(self, text.as_mut_ptr(), text.len()) });
        text.pop();
        text
    }

    pub fn starts_with_underscore(self) -> bool {
        // SAFETY: any symbol has a type.
        if unsafe { (functions().symbol_type)(self) } != FUNCTION_TYPE {
            return false;
        }
        let name = get!(symbol_name(self));
        // SAFETY: the name of a function is a string that is never freed.
        unsafe { CStr::from_ptr(name) }.to_bytes().starts_with(b"_") && get!(symbol_is_positive(self))
    }
}

/// The atoms of a `clingo.Control`.
#[derive(Clone, Copy)]
pub(super) struct SymbolicAtoms(Object);

impl SymbolicAtoms {
    /// Sends the control's ground program to `callbacks`, and no longer to clasp.
    ///
    /// # Safety
    /// The callbacks get `data`, which must stay valid for as long as the control grounds.
    pub unsafe fn connect(control: &Bound<PyAny>, callbacks: &Callbacks, data: *const c_void) -> PyResult<Self> {
        if FUNCTIONS.get().is_none() {
            _ = FUNCTIONS.set(Functions::find(control.py())?);
        }
        let control = address_of(control)?;
        // SAFETY: clingo copies the table.
        assert!(unsafe { (functions().control_register_observer)(control, callbacks, true, data) });
        Ok(Self(get!(control_symbolic_atoms(control))))
    }

    pub fn address(self) -> usize {
        self.0
    }

    fn valid(self, place: Place) -> Option<Place> {
        let is_valid: bool = get!(symbolic_atoms_is_valid(self.0, place));
        is_valid.then_some(place)
    }

    /// The places of all atoms, or of those with a signature.
    pub fn places(self, signature: Option<u64>) -> impl Iterator<Item = Place> {
        let first = self.valid(get!(symbolic_atoms_begin(self.0, signature.as_ref())));
        std::iter::successors(first, move |&place| self.valid(get!(symbolic_atoms_next(self.0, place))))
    }

    pub fn find(self, symbol: Symbol) -> Option<Place> {
        self.valid(get!(symbolic_atoms_find(self.0, symbol)))
    }

    pub fn symbol(self, place: Place) -> Symbol {
        get!(symbolic_atoms_symbol(self.0, place))
    }

    pub fn len(self) -> usize {
        get!(symbolic_atoms_size(self.0))
    }

    pub fn is_fact(self, place: Place) -> bool {
        get!(symbolic_atoms_is_fact(self.0, place))
    }

    /// It is 0 for an atom that no statement mentions.
    pub fn number(self, place: Place) -> u32 {
        get!(symbolic_atoms_literal(self.0, place))
    }
}

/// All atoms that `#show` selects. clingo has no such list, so this joins the true and the false ones of a model.
pub(super) fn shown_atoms(model: &Bound<PyAny>) -> PyResult<Vec<Symbol>> {
    let (model, mut atoms) = (address_of(model)?, Vec::new());
    for side in [COMPLEMENT, 0] {
        let (all, terms): (usize, usize) =
            (get!(model_symbols_size(model, side | SHOWN)), get!(model_symbols_size(model, side | TERMS)));
        let known = atoms.len();
        atoms.resize(known + all, Symbol::default());
        // SAFETY: the rest of the buffer has the size that clingo has asked for.
        assert!(all == 0 || unsafe { (functions().model_symbols)(model, side | SHOWN, &mut atoms[known], all) });
        // The terms come last.
        atoms.truncate(known + all - terms);
    }
    Ok(atoms)
}

/// Makes each of the atoms stand for a theory atom of its own. `backend` is open.
pub(super) fn add_theory_atoms(backend: &Bound<PyAny>, numbers: &[u32]) -> PyResult<()> {
    let backend = address_of(backend)?;
    for &number in numbers {
        let term = get!(backend_theory_term_number(backend, number as c_int));
        let _: u32 = get!(backend_theory_atom(backend, number, term, std::ptr::null(), 0));
    }
    Ok(())
}
