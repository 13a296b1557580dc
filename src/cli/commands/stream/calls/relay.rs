//! Passes the results of one call to the Python package, at its pace, and then to the report.

use super::Link;
use super::messages::{Call, Pace, Reply, Request};
use crate::compile::Mapping;
use crate::program::Program;
use crate::runtime::{Approximation, Goal, Model, ModelKind, Observer, Options, Projection, Reasoning, Snapshot};

/// Up to this quota the solver waits after each model. That is slower, but tells if the last exhausts the search.
const SMALL_QUOTA: u64 = 1000;

pub(super) struct Relay<'a> {
    link: &'a mut Link,
    program: &'a Program,
    options: &'a Options,
    call: &'a Call,
    pace: Pace,
    has_sent_tables: bool,
    is_stopped: bool,
    pub tally: Tally,
}

#[derive(Default)]
pub(super) struct Tally {
    pub models: u64,
    pub optimal_models: u64,
    pub is_optimum_proven: bool,
    pub costs: Vec<i64>,
    pub bound: Vec<i64>,
}

/// The solver runs ahead of the package if it can. The package then drops the models that violate a late clause,
/// which is exact only if none stands for another and the solver does not stop at the quota.
pub(super) fn pace(program: &Program, options: &Options, has_report: bool) -> Pace {
    let quota = options.quota(program);
    let runs_ahead = !has_report
        && quota > SMALL_QUOTA
        && (options.reasoning, options.projection) == (Reasoning::Models, Projection::None)
        && (program.objective.is_empty() || options.goal == Goal::Ignore);
    Pace { waits: has_report || !runs_ahead && quota > 1, quota: (runs_ahead && quota < u64::MAX).then_some(quota) }
}

impl<'a> Relay<'a> {
    pub fn new(link: &'a mut Link, program: &'a Program, options: &'a Options, call: &'a Call, pace: Pace) -> Self {
        Self { link, program, options, call, pace, has_sent_tables: false, is_stopped: false, tally: Tally::default() }
    }

    fn note(&mut self, costs: &[i64], mapping: Option<&Mapping>) {
        self.tally.models += 1;
        if self.tally.costs.is_empty() || *costs < *self.tally.costs {
            costs.clone_into(&mut self.tally.costs);
        }
        if self.call.wants_models && !std::mem::replace(&mut self.has_sent_tables, true) {
            let tables = self.link.tables.update(self.program, mapping, self.pace);
            self.link.queue(&tables);
        }
    }

    /// Takes in the package's requests about the models so far.
    fn listen(&mut self) {
        while !self.is_stopped {
            match self.link.request_in_call(self.pace.waits) {
                Some(Request::Clause(clause)) => {
                    let lits = || clause.iter().map(|&number| self.link.tables.lit(number));
                    if let Some(inbox) = &self.options.inbox {
                        inbox.post(lits());
                    }
                }
                Some(Request::Stop) => self.is_stopped = true,
                _ => return,
            }
        }
    }

    fn report(&mut self, print: impl FnOnce(&mut dyn Observer)) {
        if let Some(report) = &mut self.link.report {
            print(report);
            if self.call.wants_models {
                report.lock().flush();
            }
        }
    }
}

impl Observer for Relay<'_> {
    fn model(&mut self, model: &Model, kind: ModelKind) {
        if self.is_stopped {
            return;
        }
        self.note(model.costs, Some(model.mapping));
        let is_optimal = kind == ModelKind::Optimal || kind == ModelKind::Ranked && model.costs == self.tally.costs;
        self.tally.optimal_models += u64::from(is_optimal);
        if self.call.wants_models {
            let open = self.link.tables.open_names.iter();
            let names: Vec<usize> = open.filter(|name| model.is_true(name.1)).map(|name| name.0).collect();
            let digits =
                |byte: u8| [byte >> 4, byte & 15].map(|digit| char::from(b"0123456789abcdef"[usize::from(digit)]));
            let bits: String = Snapshot::of(model.values).bytes().flat_map(digits).collect();
            self.link.queue(&Reply::Model(&names, &bits, model.costs, is_optimal));
            // The end of the call follows the only model at once, and can share its write.
            if self.pace.waits || self.options.quota(self.program) > 1 {
                self.link.flush();
                self.listen();
            }
        }
        self.report(|report| report.model(model, kind));
    }

    fn only_counts(&self) -> bool {
        !self.call.wants_models && self.link.report.as_ref().is_none_or(Observer::only_counts)
    }

    fn count(&mut self, models: u64) {
        self.tally.models += models;
        self.report(|report| report.count(models));
    }

    fn consequences(&mut self, approximation: &Approximation) {
        let Approximation { names, certain, possible, costs } = approximation;
        self.note(costs, None);
        if self.call.wants_models {
            let names: Vec<usize> = names.iter().map(|name| self.link.tables.name(self.program, name)).collect();
            let is_brave = self.options.reasoning == Reasoning::Brave;
            self.link.send(&Reply::Consequences(&names, certain == possible, costs, is_brave));
            self.listen();
        }
        self.report(|report| report.consequences(approximation));
    }

    fn optimum(&mut self, costs: &[i64]) {
        (self.tally.is_optimum_proven, self.tally.bound) = (true, costs.to_vec());
        self.report(|report| report.optimum(costs));
    }

    fn lower_bound(&mut self, costs: &[i64]) {
        costs.clone_into(&mut self.tally.bound);
        if self.call.wants_bounds {
            self.link.send(&Reply::Bound(costs));
        }
        self.report(|report| report.lower_bound(costs));
    }

    fn warn(&mut self, message: &str) {
        self.link.send(&Reply::Warning(message));
    }
}
