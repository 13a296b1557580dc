//! `dagasp count` and `dagasp sample`.

pub(super) mod probabilities;

use std::ffi::OsString;
use std::path::PathBuf;

use crate::api::Control;
use crate::cli::args::Tune;
use crate::cli::cube::{self, Cube};
use crate::cli::input::{self, Input, Usage};
use crate::cli::report::{CountFigures, Output, Reporter};
use crate::cli::watchdog::{Duties, Watched};
use crate::cli::{exit, grammar, values};
use crate::program::{Program, Semantics};
use crate::runtime::{Goal, ModelKind, NamedLiteral, Observer, Options, Projection, Reasoning};
use crate::tasks::Outlook;
use crate::tasks::count::{self, CountResult, Question, Scale};

#[derive(clap::Args)]
pub(in crate::cli) struct Count {
    /// Also count the answer sets that show each name
    #[arg(long, conflicts_with = "cube")]
    marginals: bool,
    /// Count one part from 'dagasp split'
    #[arg(long, value_name = "TOKEN", conflicts_with = "weights")]
    cube: Option<Cube>,
    #[command(flatten)]
    common: Common,
}

#[derive(clap::Args)]
pub(in crate::cli) struct Sample {
    /// How many answer sets to draw
    #[arg(value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    samples: u64,
    #[command(flatten)]
    common: Common,
}

#[derive(clap::Args)]
#[command(about = None)]
struct Common {
    /// Only answer sets with this shown name, or 'not NAME'
    #[arg(long, value_name = "LITERAL", allow_hyphen_values = true)]
    assume: Vec<OsString>,
    /// One answer set per projection: auto, show or project
    #[arg(long, value_name = "SET", value_parser = values::projection)]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "auto")]
    project: Option<Projection>,
    /// optN takes only the optimal answer sets, and ignore all
    #[arg(long, value_name = "MODE", default_value = "ignore", value_parser = is_optimal, action = clap::ArgAction::Set)]
    opt_mode: bool,
    /// Weigh answer sets by the probabilities in this file, one 'NAME P' a line
    #[arg(long, value_name = "FILE")]
    weights: Option<PathBuf>,
    /// Supported models in place of answer sets
    #[arg(long)]
    supp_models: bool,
    /// Vary the samples
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = grammar::wide_unsigned)]
    seed: Option<u64>,
    /// Memory for the cache [default: 1024, or half the memory limit]
    #[arg(long, value_name = "MB")]
    cache_size: Option<u32>,
    /// Stop after this many seconds, with a lower bound
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true, value_parser = grammar::unsigned)]
    time_limit: Option<u32>,
    /// Stop at this much resident memory
    #[arg(long, value_name = "MB", allow_negative_numbers = true, value_parser = grammar::unsigned)]
    memory_limit: Option<u32>,
    #[command(flatten)]
    tune: Tune,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    output: Output,
}

fn is_optimal(text: &str) -> Result<bool, String> {
    match values::opt_mode(text) {
        Ok((Goal::Optimum | Goal::AllOptima, bound)) if bound.is_empty() => Ok(true),
        Ok((Goal::Ignore | Goal::Enumerate, bound)) if bound.is_empty() => Ok(false),
        _ => Err("expected optN or ignore".into()),
    }
}

impl Count {
    pub fn run(&self) -> ! {
        let mut run = self.common.start(self.cube.as_ref(), self.marginals, false);
        let result = run.count(self.cube.as_ref()).map(|(program, mut result)| {
            if self.marginals && result.verdict.is_exhausted {
                let found = result.distribution.as_ref().map(|all| all.marginals(&run.options.settings.interrupt));
                let named = |(name, weight)| (program.names[name].to_vec(), run.scale.apply(&weight));
                run.figures.marginals =
                    found.unwrap_or(Some(Vec::new())).map(|all| all.into_iter().map(named).collect());
                result.verdict.is_exhausted = run.figures.marginals.is_some();
                if let Some(all) = &mut run.figures.marginals {
                    all.retain(|(name, _)| !self.common.output.out_hide_aux || !name.starts_with(b"_"));
                }
            }
            run.end(&result);
            std::mem::forget(result);
        });
        run.reporter.finish(result)
    }
}

impl Sample {
    pub fn run(&self) -> ! {
        let mut run = self.common.start(None, true, true);
        let result = run.count(None).and_then(|(program, mut result)| {
            if run.figures.has_weightless_models {
                return Err("cannot sample: every model weighs 0".into());
            }
            run.reporter.lock().note_program(&program);
            let mut rng = fastrand::Rng::with_seed(self.common.seed.unwrap_or(0));
            if let Some(distribution) = &mut result.distribution {
                for _ in (0..self.samples).take_while(|_| !run.options.settings.interrupt.is_raised()) {
                    run.reporter.model(&distribution.draw(&program, &mut rng), ModelKind::Plain);
                }
                result.verdict.is_exhausted = false;
            }
            run.end(&result);
            std::mem::forget(result);
            Ok(())
        });
        run.reporter.finish(result)
    }
}

fn control(program: &Program, options: Options) -> Control<'_> {
    Control::of(std::borrow::Cow::Borrowed(program), options, Outlook::Nothing)
}

struct Run<'a> {
    common: &'a Common,
    options: Options,
    question: Question,
    scale: Scale,
    figures: CountFigures,
    reporter: Watched,
}

impl Common {
    fn start(&self, cube: Option<&Cube>, wants_distribution: bool, has_samples: bool) -> Run<'_> {
        let mut options = Options {
            models: Some(0),
            goal: if self.opt_mode { Goal::AllOptima } else { Goal::Ignore },
            projection: self.project.unwrap_or_default(),
            assumptions: self.assume.iter().map(|text| NamedLiteral::parse(text.as_encoded_bytes())).collect(),
            ..Options::default()
        };
        options.settings.tuning = self.tune.tuning(0);
        options.settings.semantics = if self.supp_models { Semantics::Supported } else { Semantics::Stable };
        let mut question = Question { is_optimal: self.opt_mode, wants_distribution, ..Question::default() };
        let bytes = |megabytes: u32| (megabytes as usize).saturating_mul(1 << 20);
        let share = self.memory_limit.filter(|&limit| limit > 0).map_or(usize::MAX, |limit| bytes(limit) / 2);
        question.cache_bytes = self.cache_size.map_or(question.cache_bytes.min(share), bytes);
        if let Some(path) = &self.weights {
            if input::is_stdin(path) && self.input.files.iter().any(|file| input::is_stdin(file)) {
                exit::fail(exit::NOT_RUN, "the program and the weights cannot both come on standard input");
            }
            question.probabilities = probabilities::read(path).unwrap_or_else(|error| exit::fail(exit::NOT_RUN, error));
        }
        let (inputs, label) =
            (self.input.files.iter().map(|path| input::name(path)), cube.map(|cube| cube::label(cube, &options, true)));
        let reporter = Reporter::new(&self.output, inputs.collect(), Reasoning::Models, label);
        let duties = Duties { time_limit: self.time_limit, memory_limit: self.memory_limit, may_show_progress: true };
        let (reporter, figures) =
            (Watched::start(reporter, duties, &options), CountFigures { has_samples, ..CountFigures::default() });
        Run { common: self, options, question, scale: Scale::default(), figures, reporter }
    }
}

impl Run<'_> {
    fn count(&mut self, cube: Option<&Cube>) -> Result<(Program, CountResult), String> {
        let mut input = self.common.input.open()?;
        input.usage = Usage::Count;
        self.reporter.lock().set_dialect(input.dialect());
        input.read_only_step()?;
        self.reporter.lock().set_dialect(input.dialect());
        let mut program = input.into_program();
        self.adopt_stated(&mut program)?;
        if let Some(cube) = cube {
            if program.counting.is_weighted() {
                return Err("--cube cannot be used on a formula with weights or a factor".into());
            }
            self.options.premises = cube.premises(&program, self.options.projection)?;
        }
        self.figures.subject = self.subject(&program);
        self.reporter.lock().begin_step();
        let mut note = |total: &count::Weight| {
            self.reporter.lock().note_count(CountFigures { total: self.scale.apply(total), ..self.figures.clone() })
        };
        note(&self.figures.total);
        let mut result = control(&program, self.options.clone())
            .count_for(&self.question, &mut note)
            .map_err(|error| error.to_string())?;
        if result.verdict.is_exhausted && result.count.is_zero() {
            self.look_for_weightless_model(&mut program, &mut result)?;
        }
        (self.figures.total, self.figures.is_exact) = (self.scale.apply(&result.count), result.verdict.is_exhausted);
        if self.figures.is_exact {
            self.figures.fraction = self.scale.fraction(&result.count).map(|fraction| fraction.to_string());
            self.figures.is_in_full = program.counting.is_weighted() && self.figures.fraction.is_none();
        }
        let mut reporter = self.reporter.lock();
        reporter.note_count(self.figures.clone());
        if let Some(costs) = &result.costs {
            reporter.unnamed_models(0, 0, costs);
            reporter.optimum(costs);
        }
        Ok((program, result))
    }

    /// Takes over the projection and the weights that a formula states.
    fn adopt_stated(&mut self, program: &mut Program) -> Result<(), String> {
        if self.common.project == Some(Projection::None) {
            (program.counting.projection, program.counting.projection_fault) = (None, None);
        }
        let name = input::name(&self.common.input.files[0]);
        self.scale = count::adopt_stated(program, &mut self.options, &mut self.question)
            .map_err(|error| format!("{name}: {error}"))?;
        if self.question.atom_weights.len() < program.counting.weights.len() {
            exit::warn(format_args!("{name}: the weights of variables outside the projection have no effect"));
        }
        Ok(())
    }

    /// A formula is satisfiable even if all its models weigh 0. The count on an empty projection tells.
    fn look_for_weightless_model(&mut self, program: &mut Program, result: &mut CountResult) -> Result<(), String> {
        if !self.question.atom_weights.iter().flat_map(|entry| &entry.1).any(count::Weight::is_zero) {
            return Ok(());
        }
        (program.projection, program.counting.projection) = (None, None);
        let options = Options { projection: Projection::Declared, premises: Vec::new(), ..self.options.clone() };
        let any = control(program, options)
            .count_for(&Question::default(), &mut |_| {})
            .map_err(|error| error.to_string())?;
        self.figures.has_weightless_models = !any.count.is_zero();
        result.verdict.is_exhausted = any.verdict.is_exhausted;
        Ok(())
    }

    fn subject(&self, program: &Program) -> Option<String> {
        let has_objective = !program.objective.is_empty();
        let is_weighted = self.common.weights.is_some() || !self.question.atom_weights.is_empty();
        let which = match (has_objective, self.question.is_optimal) {
            (true, true) => "the optimal answer sets",
            (true, false) => "all answer sets, whatever they cost",
            (false, _) => "all answer sets",
        };
        let projected = if self.options.projection == Projection::None { "" } else { "the projections of " };
        (has_objective || is_weighted || program.counting.projection.is_some())
            .then(|| format!("{}{projected}{which}", if is_weighted { "the weight of " } else { "" }))
    }

    fn end(&mut self, result: &CountResult) {
        let mut reporter = self.reporter.lock();
        reporter.note_count(std::mem::take(&mut self.figures));
        reporter.end_step(result.verdict.clone());
    }
}
