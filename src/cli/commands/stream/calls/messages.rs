//! The JSON lines between the Python package and its solver. Both come from one wheel, so the form is free to change.
//!
//! Atoms go by the grounder's numbers.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

#[derive(Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(super) enum Request {
    /// Reads one step of the program and solves it.
    Solve(Call),
    /// Reads one step of the program and tells what is settled.
    CleanUp,
    /// Reads one step of the program and writes all of it to a file, for the commands that take a whole program.
    Export(PathBuf, Call),
    /// Goes on after a model that waits.
    Resume,
    /// Adds a clause for the rest of the call.
    Clause(Vec<i32>),
    Stop,
    /// Starts the tables anew, since replies may have been lost.
    Reset,
    /// Ends the report.
    End,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Call {
    /// Flags of the main command. They last until others come.
    pub flags: Option<Vec<String>>,
    pub wants_models: bool,
    pub wants_bounds: bool,
    pub core: Option<Core>,
    pub cleans_up: bool,
    /// For each priority, how many of its first terms leave the objective.
    pub removed_terms: Vec<(i32, usize)>,
    /// How many of the first atoms leave the projection.
    pub removed_projection: Option<usize>,
}

#[derive(Clone, Copy, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "snake_case")]
pub(super) enum Core {
    Any,
    Minimal,
}

/// How the solver goes from model to model.
#[derive(Clone, Copy, Serialize)]
pub(super) struct Pace {
    /// Whether it waits after each model.
    pub waits: bool,
    /// The number of models asked for, if the solver runs ahead past it. The package stops it there.
    pub quota: Option<u64>,
}

/// How many items of a list stay, and those that follow them.
pub(super) type Patch<T> = (usize, Vec<T>);

#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Reply<'a> {
    /// Comes before the first model of a call.
    Tables {
        names: Patch<std::borrow::Cow<'a, str>>,
        /// The names that every model shows.
        facts: Patch<usize>,
        /// For each atom, twice its variable, plus 1 if that is negated.
        atoms: Patch<u32>,
        priorities: Vec<i32>,
        pace: Pace,
    },
    /// The shown names but for facts, the variables' bits in hexadecimal, the costs, and whether those are optimal.
    Model(&'a [usize], &'a str, &'a [i64], bool),
    /// The names, whether they are final, the costs, and whether the reasoning is brave.
    Consequences(&'a [usize], bool, &'a [i64], bool),
    Bound(&'a [i64]),
    Warning(&'a str),
    End(Summary<'a>),
    /// The literals that hold for good.
    Settled(Vec<i64>),
    /// The solver exits after this.
    Error(&'a str),
    Exported(()),
    Reset(()),
}

#[derive(Serialize)]
pub(super) struct Summary<'a> {
    pub is_exhausted: bool,
    pub is_optimum_proven: bool,
    pub is_refuted: bool,
    pub models: u64,
    pub optimal_models: u64,
    pub costs: &'a [i64],
    pub bound: &'a [i64],
    pub core: Option<Vec<i64>>,
    /// The inputs, if they have changed.
    pub inputs: Option<Vec<u32>>,
    /// Choices, conflicts and restarts.
    pub search: [u64; 3],
    /// Atoms, rules, bodies, components, edges, variables and constraints.
    pub size: [usize; 7],
    pub threads: (usize, usize),
}
