//! What a task is asked to do. Reports on cubes store the names of the variants that are `Serialize`.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use serde::{Deserialize, Serialize};

use super::{Extension, Inbox, NamedLiteral, Premise};
use crate::compile::Settings;
use crate::engine::Limits;
use crate::program::{Literal, Program};

/// What to report about the models.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Reasoning {
    #[default]
    Models,
    /// The names shown in some model.
    Brave,
    /// The names shown in every model.
    Cautious,
    /// The models that are subset-minimal in what the domain heuristic avoids.
    SubsetMinimal,
}

/// What to do with the objective, if the program has one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Goal {
    /// Ever better models, until one is proven optimal.
    #[default]
    Optimum,
    /// The optimum first, and then every model of that cost.
    AllOptima,
    /// Every model within the bound.
    Enumerate,
    /// Models in order of cost.
    Rank,
    Ignore,
}

/// How to find the optimum.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Strategy {
    /// All strategies in turns.
    #[default]
    Auto,
    /// Ever cheaper models.
    Descent,
    /// A rising lower bound.
    Cores,
}

/// How to bring models into order of cost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum RankStrategy {
    /// The optimum, and then windows over widening bands of cost.
    #[default]
    Auto,
    /// One level of cost after the other.
    Weight,
    /// One search that keeps the best models so far.
    Window,
    /// All models, sorted.
    Naive,
}

/// The set on which models must differ.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Projection {
    #[default]
    None,
    /// The shown names that do not start with `_`.
    Shown,
    /// The atoms of projection statements.
    Declared,
    /// `Declared` if the program has such a statement, else `Shown`.
    Auto,
}

#[derive(Clone, Default)]
pub(crate) struct Options {
    pub settings: Settings,
    /// How many results to report; 0 is all, and `None` leaves it to the mode.
    pub models: Option<u64>,
    pub reasoning: Reasoning,
    pub goal: Goal,
    /// Admits only costs that are lexicographically at most this.
    pub bound: Vec<i64>,
    /// Optimization stops at the first model whose costs are at most this.
    pub good_enough: Option<Vec<i64>>,
    /// Optimization stops once the best model is provably this close to the optimum.
    pub gap_percent: Option<f64>,
    pub strategy: Strategy,
    pub rank_strategy: RankStrategy,
    pub projection: Projection,
    /// Consequences leave out the names that start with `_`.
    pub hides_auxiliaries: bool,
    /// An enumeration reports each model when it is found, where clasp's scripts want the cheapest last.
    pub reports_at_once: bool,
    /// Each task starts from random signs, for callers who want different models from different seeds.
    pub has_random_signs: bool,
    pub limits: Limits,
    /// 0 and 1 both mean the calling thread alone.
    pub threads: usize,
    /// Counts the conflicts of all threads while they run.
    pub conflicts: Arc<AtomicU64>,
    /// Takes clauses from the observer. With an inbox, no atom is eliminated.
    pub inbox: Option<Inbox>,
    /// These hold like assumptions, but an explanation never blames them.
    pub premises: Vec<Premise>,
    pub assumptions: Vec<NamedLiteral>,
    /// These literals join the program's assumption statements for this task.
    pub assumed: Vec<Literal>,
    pub extensions: Vec<Arc<dyn Extension>>,
    /// Find a minimal set of assumptions to blame if there is no model.
    pub explain: bool,
    /// Check each model against the definitions before it is reported.
    pub verify: bool,
}

impl Options {
    /// The index of the thread that has these options.
    pub fn thread(&self) -> usize {
        self.settings.tuning.thread.unwrap_or(0)
    }

    pub fn seeks_consequences(&self) -> bool {
        matches!(self.reasoning, Reasoning::Brave | Reasoning::Cautious)
    }

    /// Whether the task optimizes or ranks by the objective, and does not just bound it.
    pub fn optimizes(&self, program: &Program) -> bool {
        program.has_costs() && !matches!(self.goal, Goal::Ignore | Goal::Enumerate)
    }

    /// How many results to report.
    pub fn quota(&self, program: &Program) -> u64 {
        let wants_all = self.optimizes(program) && self.goal != Goal::Rank || self.seeks_consequences();
        match self.models {
            None if !wants_all => 1,
            None | Some(0) => u64::MAX,
            Some(count) => count,
        }
    }
}
