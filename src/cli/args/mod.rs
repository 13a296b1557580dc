//! The flags of `dagasp`.

mod parse;
mod tune;

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{ArgAction, Parser};

pub(super) use self::parse::parse;
pub(super) use self::tune::Tune;
use super::cube::Cube;
use super::grounder::Grounding;
use super::report::Output;
use super::watchdog::Duties;
use super::{grammar, values};
use crate::cli::extensions::ExtensionFlags;
use crate::compile::{DomainSettings, Settings, Stability};
use crate::engine::Limits;
use crate::format::Extensions;
use crate::program::Semantics;
use crate::relaxation::Relaxing;
use crate::runtime::{Goal, NamedLiteral, Options, Projection, RankStrategy, Reasoning, Strategy};

/// Finds, enumerates and optimizes answer sets, from source files or a ground program
#[derive(Parser)]
#[command(name = "dagasp", version = concat!("version ", env!("CARGO_PKG_VERSION")))]
#[command(override_usage = "dagasp [N] [OPTIONS] [FILE..]", disable_help_flag = true, disable_version_flag = true)]
pub(super) struct Args {
    #[arg(hide = true)]
    operands: Vec<OsString>,
    #[arg(short, long, hide = true)]
    file: Vec<PathBuf>,
    #[arg(long, hide = true)]
    configuration: Option<PathBuf>,
    #[arg(long, hide = true, allow_negative_numbers = true, value_parser = values::mode)]
    mode: Option<std::option::Option<i64>>,

    /// Report N models; 0 is all (same as the operand N)
    #[arg(short = 'n', long, alias = "number", value_name = "N", help_heading = "Solving")]
    #[arg(allow_negative_numbers = true)]
    #[arg(value_parser = grammar::signed)]
    models: Option<i64>,
    /// brave, cautious, or domRec for subset-minimal models
    #[arg(short, long, value_name = "MODE", help_heading = "Solving", value_parser = values::enum_mode)]
    enum_mode: Option<Reasoning>,
    /// One model per projection: auto, show or project
    #[arg(long, value_name = "SET", help_heading = "Solving", value_parser = values::projection)]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "auto")]
    project: Option<Projection>,
    /// Keep models with this shown name, or 'not NAME'
    #[arg(long, value_name = "LITERAL", help_heading = "Solving", allow_hyphen_values = true)]
    assume: Vec<OsString>,
    /// If unsatisfiable, name the assumptions to blame
    #[arg(long, help_heading = "Solving")]
    explain: bool,
    /// Domain obeys #heuristic statements
    #[arg(long, value_name = "NAME", help_heading = "Solving", value_parser = values::heuristic)]
    heuristic: Option<bool>,
    /// Domain modifier for many atoms, as in false,show
    #[arg(long, value_name = "MOD[,PICK]", help_heading = "Solving", value_parser = values::dom_mod)]
    dom_mod: Option<DomainSettings>,
    #[command(flatten, next_help_heading = "Solving")]
    extension_flags: ExtensionFlags,
    /// One of several programs that share shown names
    #[arg(long, value_name = "FILE", help_heading = "Solving")]
    pub module: Vec<PathBuf>,
    /// Find supported models in place of answer sets
    #[arg(long, help_heading = "Solving")]
    supp_models: bool,
    /// Check loops by: unfounded, acyclic or both
    #[arg(long, value_name = "HOW", help_heading = "Solving", value_parser = values::stability)]
    stability: Option<Stability>,
    /// Check each model against the definitions
    #[arg(long, help_heading = "Solving")]
    verify: bool,
    /// Write a proof of the result, for 'dagasp check'
    #[arg(long, value_name = "FILE", help_heading = "Solving")]
    pub proof: Option<PathBuf>,

    /// opt, optN, rank, enum or ignore, then a cost bound
    #[arg(long, value_name = "MODE[,B..]", help_heading = "Optimization", value_parser = values::opt_mode)]
    opt_mode: Option<(Goal, Vec<i64>)>,
    /// Force bb (improve models) or usc (find cores)
    #[arg(long, value_name = "NAME", help_heading = "Optimization", value_parser = values::opt_strategy)]
    opt_strategy: Option<Strategy>,
    /// auto, weight, window or naive
    #[arg(long, value_name = "NAME", help_heading = "Optimization", value_parser = values::rank_strategy)]
    rank_strategy: Option<RankStrategy>,
    /// Linear relaxation: auto, off or always
    #[arg(long, value_name = "WHEN", help_heading = "Optimization", value_parser = values::relaxing)]
    relaxation: Option<Relaxing>,
    /// Stop when provably this close to the optimum
    #[arg(long, value_name = "PERCENT", help_heading = "Optimization", value_parser = values::percent)]
    opt_gap: Option<f64>,
    /// Stop at a model that costs at most this
    #[arg(long, value_name = "B[,B..]", help_heading = "Optimization", value_parser = values::opt_stop, allow_hyphen_values = true)]
    opt_stop: Option<std::vec::Vec<i64>>,

    /// Use N threads
    #[arg(short = 't', long, value_name = "N", help_heading = "Resources", value_parser = values::threads)]
    parallel_mode: Option<usize>,
    /// Solve one part from 'dagasp split'
    #[arg(long, value_name = "TOKEN", help_heading = "Resources")]
    pub cube: Option<Cube>,
    /// Stop after this many seconds
    #[arg(long, value_name = "SECONDS", help_heading = "Resources")]
    #[arg(allow_negative_numbers = true, value_parser = grammar::unsigned)]
    time_limit: Option<u32>,
    /// Stop at this much resident memory
    #[arg(long, value_name = "MB", help_heading = "Resources")]
    #[arg(allow_negative_numbers = true, value_parser = grammar::unsigned)]
    memory_limit: Option<u32>,
    /// Stop after N conflicts or M restarts
    #[arg(long, value_name = "N[,M]", help_heading = "Resources", value_parser = values::solve_limit)]
    #[arg(allow_hyphen_values = true)]
    solve_limit: Option<Limits>,
    /// Vary the search
    #[arg(long, value_name = "N", help_heading = "Resources")]
    #[arg(allow_negative_numbers = true, value_parser = grammar::wide_unsigned)]
    seed: Option<u64>,
    #[command(flatten)]
    tune: Tune,

    #[command(flatten)]
    pub grounding: Grounding,

    #[command(flatten)]
    pub output: Output,
    /// Write the last model's graph for Graphviz
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub dot: Option<PathBuf>,
    /// Print each step of the search, by default on stderr
    #[arg(long, value_name = "FILE", help_heading = "Output", require_equals = true)]
    pub trace: Option<Option<PathBuf>>,
    /// Print help; 2 describes every option
    #[arg(short, long, value_name = "N", help_heading = "Output")]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "1")]
    pub help: Option<u32>,
    /// Print the version
    #[arg(short, long, action = ArgAction::Version, help_heading = "Output")]
    version: (),
}

impl Args {
    pub fn contradiction(&self) -> Option<&'static str> {
        let ranks = matches!(self.opt_mode, Some((Goal::Rank, _)));
        if self.rank_strategy.is_some() && !ranks {
            Some("--rank-strategy needs --opt-mode=rank")
        } else if self.rank_strategy == Some(RankStrategy::Window) && self.models == Some(0) {
            Some("--rank-strategy=window needs a number of models above 0")
        } else if ranks && self.enum_mode.is_some_and(|mode| mode != Reasoning::Models) {
            Some("--opt-mode=rank orders models, and does not combine with this --enum-mode")
        } else if ranks && (self.opt_gap.is_some() || self.good_enough().is_some()) {
            Some("--opt-mode=rank prints only what is proven, and does not combine with --opt-gap or --opt-stop")
        } else if !self.module.is_empty() && !self.file.is_empty() {
            Some("with --module, every input file needs a --module of its own")
        } else if self.supp_models && self.stability.is_some() {
            Some("--stability says how loops are checked, and --supp-models does not check them")
        } else if self.cube.is_some() && (self.explain || self.enum_mode == Some(Reasoning::SubsetMinimal)) {
            Some("what --explain or domRec finds in one cube cannot be merged with the others")
        } else if self.cube.is_some() && !self.module.is_empty() {
            Some("a cube is a part of one program, and does not combine with --module")
        } else if self.proof.is_some() && (self.cube.is_some() || !self.module.is_empty()) {
            Some("a proof is about one whole program, and does not combine with --cube or --module")
        } else {
            None
        }
    }

    /// Whether Python's application has all that these flags ask for. It would hand `--proof` and `--mode` back.
    pub fn suit_application(&self) -> bool {
        let has_own_output = self.proof.is_some() || self.dot.is_some() || self.trace.is_some();
        !has_own_output && self.mode.is_none() && self.cube.is_none() && self.module.is_empty()
    }

    pub fn inputs(&self) -> Vec<PathBuf> {
        if self.file.is_empty() { vec!["-".into()] } else { self.file.clone() }
    }

    fn good_enough(&self) -> Option<Vec<i64>> {
        self.opt_stop.clone().filter(|costs| !costs.is_empty())
    }

    pub fn duties(&self) -> Duties {
        Duties {
            time_limit: self.time_limit,
            memory_limit: self.memory_limit,
            may_show_progress: self.trace != Some(None),
        }
    }

    pub fn extensions(&self) -> Extensions {
        self.extension_flags.extensions()
    }

    pub fn options(&self) -> Options {
        let (goal, bound) = self.opt_mode.clone().unwrap_or_default();
        let settings = Settings {
            tuning: self.tune.tuning(self.seed.unwrap_or(0)),
            domain: (self.heuristic == Some(true)).then(|| self.dom_mod.clone().unwrap_or_default()),
            semantics: if self.supp_models { Semantics::Supported } else { Semantics::Stable },
            stability: self.stability.unwrap_or_default(),
            relaxing: self.relaxation.unwrap_or_default(),
            ..Settings::default()
        };
        let ticks = Some(settings.tuning.debug.megaticks * 1_000_000).filter(|&ticks| ticks > 0).unwrap_or(u64::MAX);
        Options {
            settings,
            models: self.models.and_then(|count| count.try_into().ok()),
            reasoning: self.enum_mode.unwrap_or_default(),
            goal,
            bound,
            good_enough: self.good_enough(),
            gap_percent: self.opt_gap,
            strategy: self.opt_strategy.unwrap_or_default(),
            rank_strategy: self.rank_strategy.unwrap_or_default(),
            projection: self.project.unwrap_or_default(),
            hides_auxiliaries: self.output.out_hide_aux,
            limits: Limits { ticks, ..self.solve_limit.unwrap_or_default() },
            assumptions: self.assume.iter().map(|text| NamedLiteral::parse(text.as_encoded_bytes())).collect(),
            explain: self.explain,
            verify: self.verify,
            threads: self.parallel_mode.unwrap_or(1),
            ..Options::default()
        }
    }
}
