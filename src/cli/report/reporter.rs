//! Decides what to print and when, and keeps enough to end the report at any moment.

use std::io::{self, BufWriter, Write};
use std::time::{Duration, Instant};

use super::drawing::Drawing;
use super::json::Json;
use super::layout::{Dialect, Layout, Out, Parts, Syntax, Witness};
use super::tally::{Halt, Tally, Totals};
use super::text::Text;
use super::{CountFigures, Output};
use crate::cli::exit::{self, unless_written};
use crate::cli::terminal::{self, Stdout};
use crate::cli::values::{Quiet, Show};
use crate::program::{NameId, Program};
use crate::runtime::{Approximation, Model, ModelKind, Observer, Reasoning, Verdict};

/// The bytes of output that are buffered. A higher value makes fewer system calls.
const BUFFER_SIZE: usize = 1 << 16;
/// Up to this many models are timed one by one. After that, the clock would cost as much as a model.
const TIMED_MODELS: u64 = 1000;

pub(in crate::cli) struct Reporter {
    out: Out,
    /// `None` prints nothing.
    layout: Option<Box<dyn Layout>>,
    /// The names of the inputs, until the header is printed.
    inputs: Option<Vec<String>>,
    quiet: Quiet,
    is_quiet_chosen: bool,
    /// The program's names, in the order in which a model lists them.
    order: Vec<NameId>,
    /// A step that has ended, while it is not known whether it is the last and so gets a summary.
    unclosed: Option<(Duration, Tally)>,
    hides_auxiliaries: bool,
    pub reasoning: Reasoning,
    /// The current step, and the totals of those before it.
    step: Tally,
    earlier: Totals,
    clock: Clock,
    latest: Witness,
    /// The parts of `latest` that are due at the end of the step.
    withheld: Option<Parts>,
    pub drawing: Option<Drawing>,
    /// Why the search has been asked to stop.
    pub halt: Option<Halt>,
}

struct Clock {
    start: Instant,
    /// The end of the previous step, and the processor time used until then.
    lap: (Instant, Duration),
    solving_since: Option<Instant>,
    last_model: Option<Instant>,
}

impl Reporter {
    pub fn new(output: &Output, inputs: Vec<String>, reasoning: Reasoning, cube: Option<serde_json::Value>) -> Self {
        let must_name_consequences = cube.is_some() && reasoning != Reasoning::Models;
        let layout: Option<Box<dyn Layout>> = match output.outf {
            Some(2) => Some(Box::new(Json::new(output, cube))),
            Some(3) => None,
            _ => Some(Box::new(Text::new(output))),
        };
        let usual = match output.outf {
            Some(1) => Quiet { models: Show::Last, costs: Show::Last, steps: Show::None },
            _ => Quiet { models: Show::All, costs: Show::All, steps: Show::None },
        };
        let mut quiet = output.quiet.unwrap_or(usual);
        if must_name_consequences && quiet.models == Show::None {
            quiet.models = Show::Last;
        }
        Self {
            out: BufWriter::with_capacity(BUFFER_SIZE, Box::new(Stdout)),
            drawing: None,
            layout,
            inputs: Some(inputs),
            quiet,
            is_quiet_chosen: output.quiet.is_some() || output.outf == Some(1),
            order: Vec::new(),
            unclosed: None,
            hides_auxiliaries: output.out_hide_aux,
            reasoning,
            step: Tally::default(),
            earlier: Totals::default(),
            clock: Clock { start: Instant::now(), lap: Clock::now(), solving_since: None, last_model: None },
            latest: Witness::default(),
            withheld: None,
            halt: None,
        }
    }

    /// Prints to `sink` in place of standard output.
    #[cfg(feature = "python")]
    pub fn redirect(&mut self, sink: impl Write + Send + 'static) {
        self.out = BufWriter::new(Box::new(sink));
    }

    fn print(&mut self, print: impl FnOnce(&mut dyn Layout, &mut Out, &Tally, &Witness) -> io::Result<()>) {
        if let Some(layout) = &mut self.layout {
            if let Some(inputs) = self.inputs.take() {
                unless_written(layout.begin(&mut self.out, &inputs));
            }
            unless_written(print(&mut **layout, &mut self.out, &self.step, &self.latest));
        }
    }

    pub fn flush(&mut self) {
        unless_written(self.out.flush());
    }

    /// Prints the header, if that is still to do.
    pub fn set_dialect(&mut self, dialect: Dialect) {
        if dialect.syntax == Syntax::Opb && !self.is_quiet_chosen {
            self.quiet.models = Show::Last;
        }
        if let Some(layout) = &mut self.layout {
            layout.set_dialect(dialect);
        }
        self.print(|_, _, _, _| Ok(()));
    }

    /// Comes before each step whose models are given as a [`Model`].
    pub fn note_program(&mut self, program: &Program) {
        if let Some(drawing) = &mut self.drawing {
            drawing.begin_step(program);
        }
        if self.quiet.models != Show::None && self.order.len() != program.names.len() {
            self.order = program.names_facts_first();
        }
    }

    fn close_step(&mut self, has_summary: bool) {
        if let Some((time, step)) = self.unclosed.take() {
            self.print(|layout, out, _, _| layout.end_step(out, time, has_summary.then_some(&step)));
        }
    }

    pub fn begin_step(&mut self) {
        self.close_step(false);
        self.step = Tally { totals: Totals { calls: 1, ..Totals::default() }, ..Tally::default() };
        (self.clock.solving_since, self.clock.last_model) = (Some(Instant::now()), None);
        self.latest.number = 0;
        let time = self.clock.start.elapsed();
        self.print(|layout, out, _, _| layout.begin_step(out, time));
    }

    pub fn end_step(&mut self, Verdict { is_exhausted, core, stats, size, threads, .. }: Verdict) {
        let Some(since) = self.clock.solving_since.take() else { return };
        let Tally { totals, consequences, is_optimum_proven, .. } = &mut self.step;
        (totals.stats, totals.solving) = (stats, since.elapsed());
        if is_exhausted {
            totals.after_last_model = self.clock.last_model.unwrap_or(since).elapsed();
            totals.optimal = totals.optimal.max((*is_optimum_proven).into());
            // Once nothing is left to find, the names of the last approximation are the consequences.
            if let Some((kind, (certain, possible))) = consequences {
                (*certain, *possible) = if *kind == "Brave" { (*certain, *certain) } else { (*possible, *possible) };
                self.latest.consequences = Some((*certain, *possible));
            }
        }
        (self.step.is_exhausted, self.step.core, self.step.size) = (is_exhausted, core, size);
        self.step.threads = threads;
        self.step.halt = self.halt.filter(|_| !is_exhausted);
        (self.step.totals.wall, self.step.totals.cpu) = self.clock.lap();
        if let Some(parts) = self.withheld.take() {
            self.print(|layout, out, _, latest| layout.witness(out, latest, parts));
        }
        self.unclosed = Some((self.clock.start.elapsed(), self.step.clone()));
        if self.quiet.steps != Show::Last {
            self.close_step(self.quiet.steps == Show::All);
        }
        self.earlier += std::mem::take(&mut self.step.totals);
        self.flush();
    }

    /// [Concludes](Self::conclude) the report and ends the process.
    pub fn finish(&mut self, halt: Option<Halt>) -> ! {
        let code = self.conclude(halt);
        match self.step.halt {
            Some(Halt::TimeLimit | Halt::Signal) => exit::info("INTERRUPTED by signal!"),
            Some(Halt::MemoryLimit) => exit::error("the memory limit is reached"),
            Some(Halt::Error) | None => {}
        }
        terminal::erase_live_line();
        exit::with(code)
    }

    /// Prints the summary and returns the exit code. With `halt`, the input was not answered to its end.
    pub fn conclude(&mut self, halt: Option<Halt>) -> i32 {
        self.halt = halt.or(self.halt);
        self.end_step(Verdict::default());
        self.close_step(true);
        let halt = match self.drawing.as_ref().map(Drawing::save) {
            Some(Err(error)) => {
                exit::error(error);
                Some(Halt::Error)
            }
            _ => halt,
        };
        if halt.is_some() {
            (self.step.halt, self.step.is_exhausted) = (halt, false);
        }
        let (wall, cpu) = self.clock.lap();
        self.earlier += Totals { wall, cpu, ..Totals::default() };
        self.step.totals = Totals { calls: self.earlier.calls.max(1), ..self.earlier };
        self.print(|layout, out, tally, _| layout.end(out, tally));
        self.flush();
        self.step.exit_code()
    }

    /// Names the cubes that a merged result lacks.
    pub fn note_missing(&mut self, tokens: Vec<String>) {
        self.step.missing = tokens;
    }

    pub fn note_count(&mut self, count: CountFigures) {
        self.step.has_model |= !count.has_samples && (!count.total.is_zero() || count.has_weightless_models);
        self.step.count = Some(count);
    }

    /// The models and bounds so far, in a few words.
    pub fn progress(&self) -> String {
        let Tally { totals, costs, lower_bound, count, .. } = &self.step;
        if let Some(count) = count.as_ref().filter(|count| !count.is_exact) {
            return format!("models at least {}", count.total.roughly());
        }
        let figures = |label, costs: &[i64]| match costs {
            [] => String::new(),
            _ => costs.iter().fold(format!("  {label}"), |text, cost| format!("{text} {cost}")),
        };
        format!(
            "models {}{}{}",
            self.earlier.models + totals.models,
            figures("cost", costs),
            figures("at least", lower_bound)
        )
    }

    /// Counts and prints a model by its names.
    #[inline]
    pub fn named_model<'a>(&mut self, names: impl Iterator<Item = &'a [u8]>, costs: &[i64], kind: ModelKind) {
        if kind == ModelKind::Optimal && self.step.totals.optimal == 0 {
            self.latest.number = 0;
        }
        self.note_costs(costs);
        let is_optimal = kind == ModelKind::Optimal || kind == ModelKind::Ranked && self.step.costs == costs;
        self.step.totals.optimal += u64::from(is_optimal);
        self.record(names, kind == ModelKind::Optimal);
    }

    /// Counts models of which nothing is known but their number, how many are optimal, and the least costs.
    pub fn unnamed_models(&mut self, models: u64, optimal: u64, costs: &[i64]) {
        self.time_model();
        self.note_costs(costs);
        self.step.has_model |= models > 0;
        self.step.totals.models += models;
        self.step.totals.optimal += optimal;
    }

    fn time_model(&mut self) {
        self.clock.last_model = Some(Instant::now());
        if self.step.totals.models == 0 {
            self.step.totals.to_first_model = self.clock.solving_since.map_or(Duration::ZERO, |since| since.elapsed());
        }
    }

    /// Counts a result whose costs are in `latest`, and prints or withholds it.
    fn record<'a>(&mut self, names: impl Iterator<Item = &'a [u8]>, is_final: bool) {
        if self.step.totals.models < TIMED_MODELS || self.step.totals.models.is_multiple_of(64) {
            self.time_model();
        }
        self.step.totals.models += 1;
        self.step.has_model = true;
        self.latest.number += 1;
        let Quiet { models, costs, .. } = self.quiet;
        let Some(layout) = self.layout.as_ref().filter(|_| models != Show::None || costs != Show::None) else { return };
        // The clock is read for the first models only, and then for every 64th.
        self.latest.time = self.clock.last_model.map_or(Duration::ZERO, |time| time - self.clock.start);
        if models != Show::None {
            self.latest.names.clear();
            let visible =
                names.filter(|name| name.first().is_some_and(|&first| first != b'_' || !self.hides_auxiliaries));
            visible.for_each(|name| layout.spell(name, &mut self.latest.names));
        }
        let has_figures = !self.latest.costs.is_empty() || self.latest.consequences.is_some();
        let is_due = |show| show == Show::All || show == Show::Last && is_final;
        let now = Parts { names: is_due(models), costs: has_figures && is_due(costs) };
        let names_wait = models == Show::Last && !now.names;
        let later =
            Parts { names: names_wait, costs: has_figures && costs != Show::None && (names_wait || !now.costs) };
        self.withheld = (later.names || later.costs).then_some(later);
        if now.names || now.costs {
            self.print(|layout, out, _, latest| layout.witness(out, latest, now));
        }
    }

    fn note_costs(&mut self, costs: &[i64]) {
        if !costs.is_empty() || !self.latest.costs.is_empty() {
            costs.clone_into(&mut self.latest.costs);
            if self.step.costs.is_empty() || *costs < *self.step.costs {
                costs.clone_into(&mut self.step.costs);
            }
        }
    }
}

impl Clock {
    /// The processor time need not start at zero: it includes that of a launcher that has replaced itself by us.
    fn now() -> (Instant, Duration) {
        (Instant::now(), cpu_time::ProcessTime::try_now().map_or(Duration::ZERO, |time| time.as_duration()))
    }

    /// The wall and processor time since the last call.
    fn lap(&mut self) -> (Duration, Duration) {
        let now = Self::now();
        let before = std::mem::replace(&mut self.lap, now);
        (now.0 - before.0, now.1.saturating_sub(before.1))
    }
}

impl Observer for Reporter {
    fn model(&mut self, model: &Model, kind: ModelKind) {
        if let Some(drawing) = &mut self.drawing {
            drawing.note(model);
        }
        let order = std::mem::take(&mut self.order);
        let names = order.iter().filter(|&&name| model.shows(name)).map(|&name| &model.program.names[name]);
        let (integers, is_printed) = (&model.program.integers, self.quiet.models != Show::None);
        if integers.finite.is_some() && is_printed && self.layout.as_ref().is_some_and(|it| it.has_assignment_line()) {
            let spelt = |(name, value): (&[u8], i64)| [name, b"=", value.to_string().as_bytes()].concat();
            self.latest.assignment = Some(Vec::from_iter(model.integers().shown(integers).map(spelt)).join(&b' '));
            self.named_model(names, model.costs(), kind);
        } else if integers.are_used() && is_printed {
            let values = model.integers().symbols(integers);
            self.named_model(names.map(|name| -> &[u8] { name }).chain(values.iter()), model.costs(), kind);
        } else {
            self.named_model(names, model.costs(), kind);
        }
        self.order = order;
    }

    fn only_counts(&self) -> bool {
        self.drawing.is_none() && (self.layout.is_none() || self.quiet.models == Show::None)
    }

    fn count(&mut self, models: u64) {
        self.unnamed_models(models, 0, &[]);
    }

    fn consequences(&mut self, Approximation { names, certain, possible, costs }: &Approximation) {
        self.note_costs(costs);
        (self.latest.consequences, self.latest.assignment) = (Some((*certain, *possible)), None);
        let kind = if self.reasoning == Reasoning::Brave { "Brave" } else { "Cautious" };
        self.step.consequences = Some((kind, (*certain, *possible)));
        self.record(names.iter().copied(), false);
    }

    fn optimum(&mut self, _: &[i64]) {
        self.step.is_optimum_proven = true;
    }

    fn lower_bound(&mut self, lower: &[i64]) {
        lower.clone_into(&mut self.step.lower_bound);
        if self.quiet.costs == Show::All {
            self.print(|layout, out, step, _| layout.lower_bound(out, lower, &step.costs));
        }
    }

    fn warn(&mut self, message: &str) {
        exit::warn(message);
    }
}
