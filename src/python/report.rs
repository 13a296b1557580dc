//! The report of an application. Each method returns the text that is due, and the package prints it.

use std::sync::{Mutex, MutexGuard};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rustc_hash::FxHashMap;

use super::clingo::Symbol;
use super::model::Model;
use super::search::{Flags, Summary};
use crate::cli::embedded;
use crate::runtime::Approximation;
use crate::support::lock;

#[pyclass(frozen, module = "dagasp._native")]
pub(super) struct Report {
    report: Mutex<embedded::Report>,
    texts: Mutex<Texts>,
}

type Texts = FxHashMap<Symbol, Vec<u8>>;

impl Report {
    fn write(&self, write: impl FnOnce(&mut embedded::Report)) -> Vec<u8> {
        let mut report = lock(&self.report);
        write(&mut report);
        report.take_text()
    }

    /// The texts of these symbols and of earlier ones.
    fn texts(&self, symbols: &[Symbol]) -> MutexGuard<'_, Texts> {
        let mut texts = lock(&self.texts);
        symbols.iter().for_each(|&symbol| _ = texts.entry(symbol).or_insert_with(|| symbol.text()));
        texts
    }
}

#[pymethods]
impl Report {
    /// Without a title, the first line names dagasp.
    #[new]
    fn new(flags: Vec<String>, inputs: Vec<String>, title: Option<String>) -> PyResult<Self> {
        let report = embedded::Report::new(&flags, inputs, title).map_err(PyRuntimeError::new_err)?;
        Ok(Self { report: Mutex::new(report), texts: Mutex::default() })
    }

    #[getter]
    fn shows_models(&self) -> bool {
        !lock(&self.report).observer().only_counts()
    }

    fn header(&self) -> Vec<u8> {
        self.write(|_| {})
    }

    fn begin_call(&self, flags: &Flags) -> Vec<u8> {
        self.write(|report| report.begin_step(flags.0.reasoning))
    }

    fn model(&self, model: &Model, extension: Vec<Symbol>) -> Vec<u8> {
        let symbols = Vec::from_iter(model.names().chain(extension));
        let texts = self.texts(&symbols);
        self.write(|report| report.model(symbols.iter().map(|symbol| &texts[symbol][..]), &model.costs, model.kind))
    }

    fn consequences(&self, symbols: Vec<Symbol>, certain: usize, possible: usize, costs: Vec<i64>) -> Vec<u8> {
        let texts = self.texts(&symbols);
        let names = symbols.iter().map(|symbol| &texts[symbol][..]).collect();
        self.write(|report| report.observer().consequences(&Approximation { names, certain, possible, costs: &costs }))
    }

    fn lower_bound(&self, costs: Vec<i64>) -> Vec<u8> {
        self.write(|report| report.observer().lower_bound(&costs))
    }

    /// A call that an exception has ended has no summary.
    fn end_call(&self, summary: Option<&Summary>) -> Vec<u8> {
        let unknown = Summary::default();
        let summary = summary.unwrap_or(&unknown);
        self.write(|report| {
            if summary.unseen_models > 0 {
                report.observer().count(summary.unseen_models);
            }
            if summary.is_optimum_proven {
                report.observer().optimum(&[]);
            }
            report.end_step(summary.verdict.clone());
        })
    }

    fn must_halt(&self, is_signalled: bool) -> bool {
        lock(&self.report).must_halt(is_signalled)
    }

    /// Also returns the exit code.
    fn conclude(&self, has_failed: bool) -> (Vec<u8>, i32) {
        let mut report = lock(&self.report);
        let code = report.conclude(has_failed);
        (report.take_text(), code)
    }
}
