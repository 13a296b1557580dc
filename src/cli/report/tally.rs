//! The figures of a summary, for one step or a whole run.

use std::time::Duration;

use super::CountFigures;
use crate::cli::exit;
use crate::compile::ProblemSize;
use crate::engine::Stats;

/// Why a run was cut short.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::cli) enum Halt {
    TimeLimit,
    Signal,
    MemoryLimit,
    Error,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Status {
    Unknown,
    Unsatisfiable,
    Satisfiable,
    Optimum,
}

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Self::Unknown => "UNKNOWN",
            Self::Unsatisfiable => "UNSATISFIABLE",
            Self::Satisfiable => "SATISFIABLE",
            Self::Optimum => "OPTIMUM FOUND",
        }
    }
}

/// How many consequences are certain, and how many possible.
pub(super) type Range = (usize, usize);

/// What adds up over the steps.
#[derive(Clone, Copy, Default)]
pub(super) struct Totals {
    pub models: u64,
    pub optimal: u64,
    pub calls: u64,
    pub wall: Duration,
    pub cpu: Duration,
    pub solving: Duration,
    pub to_first_model: Duration,
    pub after_last_model: Duration,
    pub stats: Stats,
}

impl std::ops::AddAssign for Totals {
    fn add_assign(&mut self, step: Self) {
        self.models += step.models;
        self.optimal += step.optimal;
        self.calls += step.calls;
        self.wall += step.wall;
        self.cpu += step.cpu;
        self.solving += step.solving;
        self.to_first_model += step.to_first_model;
        self.after_last_model += step.after_last_model;
        self.stats += step.stats;
    }
}

/// All but the totals describe the last step.
#[derive(Clone, Default)]
pub(super) struct Tally {
    pub totals: Totals,
    pub has_model: bool,
    pub is_exhausted: bool,
    pub is_optimum_proven: bool,
    pub halt: Option<Halt>,
    pub costs: Vec<i64>,
    pub lower_bound: Vec<i64>,
    /// `Brave` or `Cautious`, and the last approximation.
    pub consequences: Option<(&'static str, Range)>,
    pub core: Option<Vec<Vec<u8>>>,
    pub size: ProblemSize,
    /// How many threads ran, and the one that ended the task.
    pub threads: Option<(usize, usize)>,
    /// The cubes that a merged result lacks.
    pub missing: Vec<String>,
    pub count: Option<CountFigures>,
}

impl Tally {
    /// The count that stands for the number of models.
    pub fn counted_models(&self) -> Option<&CountFigures> {
        self.count.as_ref().filter(|count| !count.has_samples)
    }

    pub fn status(&self) -> Status {
        match (self.has_model, self.is_exhausted) {
            _ if self.halt == Some(Halt::Error) => Status::Unknown,
            (true, _) if self.is_optimum_proven => Status::Optimum,
            (true, _) => Status::Satisfiable,
            (false, true) => Status::Unsatisfiable,
            (false, false) => Status::Unknown,
        }
    }

    /// The key of the summary line that tells why the run was cut short.
    pub fn halt_key(&self) -> Option<&'static str> {
        match self.halt? {
            Halt::TimeLimit => Some("TIME LIMIT"),
            Halt::Signal => Some("INTERRUPTED"),
            Halt::MemoryLimit => Some("MEMORY LIMIT"),
            Halt::Error => None,
        }
    }

    /// The lower bound, where it says something that the result does not.
    pub fn open_lower_bound(&self) -> Option<&[i64]> {
        (!self.lower_bound.is_empty() && !self.is_optimum_proven && !self.is_exhausted).then_some(&self.lower_bound)
    }

    pub fn exit_code(&self) -> i32 {
        let result = i32::from(self.has_model) * exit::SATISFIABLE + i32::from(self.is_exhausted) * exit::EXHAUSTED;
        match self.halt {
            None => result,
            Some(Halt::TimeLimit | Halt::Signal) => result + exit::INTERRUPTED,
            Some(Halt::MemoryLimit) => exit::OUT_OF_MEMORY,
            Some(Halt::Error) => exit::FAILED,
        }
    }
}
