//! The one owner of a program, its propagators and its engine. Every other entry point is a client of it.

use std::borrow::Cow;
use std::ops::ControlFlow;
use std::panic::resume_unwind;

use super::Domains;
use super::custom::Instances;
use super::results::{Callback, LastApproximation};
use super::{AnswerSet, Consequences, Count, CountError, Propagator, Ranking, Solution, SolveError, Statistics};
use crate::engine::Outcome;
use crate::format::Reader;
use crate::parallel::ThreadError;
use crate::program::{Atom, Body, External, Head, Integer, Literal, Modeller, Overflow, Program};
use crate::proof::ProofSink;
use crate::runtime::{
    Best, Collector, Goal, Observer, Options, OwnedModel, Premise, Projection, Reasoning, TaskError, Verdict,
};
use crate::support::Interrupt;
use crate::tasks::count::{self, CountResult, Question, Weight};
use crate::tasks::{self, Caching, Enumerator, Outlook, Steps, Stream};

/// A program that grows step by step, and a solver that keeps what it learns from one call to the next.
///
/// Each call takes assumptions, which hold for that call alone.
///
/// ```
/// use std::ops::ControlFlow;
///
/// use dagasp::{Body, Control, External, Head, Solution};
///
/// // #external rain.  {walk; drive}.  :- not walk, not drive.  :- walk, rain.
/// let mut control = Control::new();
/// let [rain, walk, drive] = ["rain", "walk", "drive"].map(|name| control.add_named_atom(name));
/// control.set_external(rain, External::False);
/// control.add_rule(Head::Choice(&[walk, drive]), Body::All(&[]));
/// control.add_rule(Head::Disjunction(&[]), Body::All(&[!walk, !drive]));
/// control.add_rule(Head::Disjunction(&[]), Body::All(&[walk.into(), rain.into()]));
///
/// let mut plans = 0;
/// control.enumerate(&[], |_| {
///     plans += 1;
///     ControlFlow::Continue(())
/// })?;
/// assert_eq!(plans, 3);
///
/// // A second step adds costs.
/// control.minimize(0, &[(walk.into(), 1), (drive.into(), 5)]);
/// assert!(matches!(control.solve(&[])?, Solution::Optimal(best) if best.to_string() == "walk"));
///
/// control.set_external(rain, External::True);
/// assert_eq!(control.cautious_consequences(&[])?.names, Some(vec![b"rain".to_vec(), b"drive".to_vec()]));
/// assert!(matches!(control.solve(&[drive.into(), walk.into()])?, Solution::Unsatisfiable));
/// assert_eq!(control.core()?, Some(vec![walk.into()]));
/// # Ok::<(), dagasp::SolveError>(())
/// ```
pub struct Control<'a> {
    program: Cow<'a, Program>,
    pub(crate) options: Options,
    pub(crate) steps: Steps,
    statistics: Statistics,
    /// Whether the last call has shown that there is no answer set.
    is_unsatisfiable: bool,
}

impl Default for Control<'_> {
    fn default() -> Self {
        Program::new().into()
    }
}

impl From<Program> for Control<'_> {
    fn from(program: Program) -> Self {
        Self::of(Cow::Owned(program), Options::default(), Outlook::Steps)
    }
}

/// The program is copied only if something is added to it.
impl<'a> From<&'a Program> for Control<'a> {
    fn from(program: &'a Program) -> Self {
        Self::of(Cow::Borrowed(program), Options::default(), Outlook::Steps)
    }
}

/// Building the program. A method that has a namesake in [`Program`] does the same.
impl Control<'_> {
    /// Starts with the empty program.
    pub fn new() -> Self {
        Self::default()
    }

    /// All that has been added so far.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// Adds a hidden atom.
    pub fn add_atom(&mut self) -> Atom {
        self.program.to_mut().add_atom()
    }

    /// Adds an atom that answer sets show as `name`.
    pub fn add_named_atom(&mut self, name: impl AsRef<[u8]>) -> Atom {
        self.program.to_mut().add_named_atom(name)
    }

    /// Adds the rule `head :- body`. If its head has an atom from before the last call that is no external, the solver
    /// loses what it has learnt.
    pub fn add_rule(&mut self, head: Head, body: Body) {
        let (Head::Disjunction(atoms) | Head::Choice(atoms)) = head;
        atoms.iter().for_each(|&atom| self.reopen(atom));
        self.program.to_mut().add_rule(head, body);
    }

    /// Declares an external atom, changes its value, or releases it.
    pub fn set_external(&mut self, atom: Atom, value: External) {
        self.program.to_mut().set_external(atom, value);
        if self.program.external(atom).is_some() {
            self.reopen(atom);
        }
    }

    /// Adds an edge that is present when all of `condition` holds. Present edges must not form a cycle.
    pub fn add_edge(&mut self, from: u32, to: u32, condition: &[Literal]) {
        self.program.to_mut().add_edge(from, to, condition);
    }

    /// The integer variable of this name, which is added if it is new.
    pub fn integer(&mut self, name: impl AsRef<[u8]>) -> Integer {
        self.program.to_mut().integer(name)
    }

    /// Requires `left - right <= bound` of the answer sets in which all of `condition` holds.
    ///
    /// ```
    /// use dagasp::{Body, Control, Head, Integer};
    ///
    /// // Two tasks of lengths 3 and 5 share a machine. The second cannot start before time 1.
    /// let mut control = Control::new();
    /// let [a, b, end] = ["a", "b", "end"].map(|name| control.integer(name));
    /// let a_first = control.add_atom();
    /// control.add_rule(Head::Choice(&[a_first]), Body::All(&[]));
    /// control.add_difference(a, b, -3, &[a_first.into()])?;
    /// control.add_difference(b, a, -5, &[!a_first])?;
    /// for (left, right, bound) in [(Integer::ZERO, a, 0), (Integer::ZERO, b, -1), (a, end, -3), (b, end, -5)] {
    ///     control.add_difference(left, right, bound, &[])?;
    /// }
    /// control.minimize_integer(end);
    ///
    /// let solution = control.solve(&[])?;
    /// let best = solution.answer_set().expect("there is a schedule");
    /// assert_eq!((best.costs(), best.value(b)), (&[8][..], Some(3)));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn add_difference(
        &mut self,
        left: Integer,
        right: Integer,
        bound: i64,
        condition: &[Literal],
    ) -> Result<(), Overflow> {
        self.program.to_mut().add_difference(left, right, bound, condition)
    }

    /// Gives access to variables with finite domains. From then on, every integer variable has a value in each answer
    /// set, by default of a magnitude below 2^30, and answer sets that differ only in values count separately.
    pub fn domains(&mut self) -> Domains<'_> {
        Domains(Modeller::new(self.program.to_mut()))
    }

    /// Makes the least value of this variable the first cost, above all priorities and in place of any other variable.
    /// A call fails if it meets an answer set in which the variable has no lower bound.
    pub fn minimize_integer(&mut self, variable: Integer) {
        self.program.to_mut().integers.minimized = Some(variable);
    }

    /// Adds weighted literals to the sum minimized at `priority`. Higher priorities count first.
    pub fn minimize(&mut self, priority: i32, terms: &[(Literal, i32)]) {
        self.program.to_mut().minimize(priority, terms);
    }

    /// Shows `name` in the answer sets where all of `condition` holds.
    pub fn show(&mut self, name: impl AsRef<[u8]>, condition: &[Literal]) {
        self.program.to_mut().show(name, condition);
    }

    /// Adds atoms, or none, to the projection. From now on, answer sets that agree on it count as the same.
    pub fn project(&mut self, atoms: &[Atom]) {
        self.program.to_mut().project(atoms);
        self.options.projection = Projection::Declared;
    }

    /// Adds a constraint written in Rust to all later calls. `make` is called once for each search that runs at the
    /// same time, such as that of each thread. All that it makes must stand for the same constraint.
    pub fn register_propagator<P: Propagator>(&mut self, make: impl Fn() -> P + Send + Sync + 'static) {
        self.options.extensions.push(Instances::made_by(make));
    }

    fn reopen(&mut self, atom: Atom) {
        if self.steps.is_closed(atom) {
            self.steps.forget();
            self.is_unsatisfiable = false;
        }
    }
}

/// Solving. A call fails if a propagator does, and the control can still be used after that.
impl Control<'_> {
    /// Searches on this many threads, from 1 to 64. Consequences, ranking and counting always take one.
    pub fn set_threads(&mut self, threads: usize) {
        self.options.threads = threads.clamp(1, 64);
    }

    /// Varies the search. On one thread, equal seeds and equal calls give equal results. A new seed makes the solver
    /// lose what it has learnt.
    pub fn set_seed(&mut self, seed: u64) {
        let mut options = self.options.clone();
        options.settings.tuning.seed = seed;
        self.configure(options);
    }

    /// Raising this, on any thread, stops the running call or else the next one. It is lowered when that call ends.
    pub fn interrupt(&self) -> Interrupt {
        self.options.settings.interrupt.clone()
    }

    /// Finds one answer set, and with an objective a cheapest one.
    pub fn solve(&mut self, assumptions: &[Literal]) -> Result<Solution<'_>, SolveError> {
        self.optimize(assumptions, |_| ControlFlow::Continue(()))
    }

    /// Like [`solve`](Self::solve), and passes each cheaper answer set on as it is found.
    pub fn optimize(
        &mut self,
        assumptions: &[Literal],
        on_model: impl FnMut(&AnswerSet) -> ControlFlow<()> + Send,
    ) -> Result<Solution<'_>, SolveError> {
        let mut callback = Callback::new(on_model, self.interrupt());
        let is_proven =
            self.ask(assumptions, (Goal::Optimum, Reasoning::Models, None), &mut callback)? && !callback.has_dropped;
        Ok(Solution::new(&self.program, Best { model: callback.last, is_proven }))
    }

    /// Passes on each answer set once, whatever it costs. Returns whether none is left.
    pub fn enumerate(
        &mut self,
        assumptions: &[Literal],
        on_model: impl FnMut(&AnswerSet) -> ControlFlow<()> + Send,
    ) -> Result<bool, SolveError> {
        let mut callback = Callback::new(on_model, self.interrupt());
        Ok(self.ask(assumptions, (Goal::Enumerate, Reasoning::Models, Some(0)), &mut callback)?
            && !callback.has_dropped)
    }

    /// The `count` cheapest answer sets, or all if there are fewer.
    pub fn rank(&mut self, assumptions: &[Literal], count: usize) -> Result<Ranking<'_>, SolveError> {
        let mut collector = Collector::default();
        let is_exhausted =
            self.ask(assumptions, (Goal::Rank, Reasoning::Models, Some(count.max(1) as u64)), &mut collector)?;
        collector.answers.truncate(count);
        Ok(Ranking::new(&self.program, collector.answers, count, is_exhausted))
    }

    /// The names that some answer set shows. With an objective, only the optimal ones count.
    pub fn brave_consequences(&mut self, assumptions: &[Literal]) -> Result<Consequences, SolveError> {
        self.consequences(assumptions, Reasoning::Brave)
    }

    /// The names that every answer set shows. With an objective, only the optimal ones count.
    pub fn cautious_consequences(&mut self, assumptions: &[Literal]) -> Result<Consequences, SolveError> {
        self.consequences(assumptions, Reasoning::Cautious)
    }

    /// The number of answer sets, whatever they cost. After an interrupt it is a lower bound. For a formula, it honours
    /// the lines that state a projection and weights.
    pub fn count(&mut self, assumptions: &[Literal]) -> Result<Count, CountError> {
        let mut options =
            Options { premises: assumptions.iter().copied().map(Premise::Literal).collect(), ..self.options.clone() };
        let mut question = Question::default();
        let result = count::adopt_stated(&self.program, &mut options, &mut question).and_then(|scale| {
            let result = count::count(&self.program, &options, &question, &mut |_| {})?;
            Ok(Count { weight: scale.apply(&result.count), is_exact: result.verdict.is_exhausted })
        });
        self.options.settings.interrupt.lower();
        self.is_unsatisfiable = false;
        result.map_err(CountError)
    }

    /// A subset-minimal part of the last call's assumptions that has no answer set. `None` if that call has not shown
    /// that there is none, or after an interrupt.
    pub fn core(&mut self) -> Result<Option<Vec<Literal>>, SolveError> {
        let core = if self.is_unsatisfiable { self.steps.core(true) } else { Ok(None) };
        self.options.settings.interrupt.lower();
        core.map_err(SolveError)
    }

    /// The work of all calls so far.
    pub fn statistics(&self) -> Statistics {
        self.statistics
    }

    fn consequences(&mut self, assumptions: &[Literal], reasoning: Reasoning) -> Result<Consequences, SolveError> {
        let mut last = LastApproximation::default();
        let is_exact = self.ask(assumptions, (Goal::AllOptima, reasoning, None), &mut last)?;
        Ok(Consequences { names: last.0, is_exact })
    }

    /// Returns whether nothing is left to report.
    fn ask(
        &mut self,
        assumptions: &[Literal],
        (goal, reasoning, models): (Goal, Reasoning, Option<u64>),
        observer: &mut dyn Observer,
    ) -> Result<bool, SolveError> {
        let mut call = self.call();
        call.options =
            Options { goal, reasoning, models, assumed: assumptions.to_vec(), reports_at_once: true, ..call.options };
        if call.options.seeks_consequences() {
            call.options.projection = Projection::Shown;
        }
        let verdict = call.run(observer);
        self.options.settings.interrupt.lower();
        match verdict {
            // It may come from the user's code, and on one thread it would unwind too.
            Err(TaskError::Thread(ThreadError::Panicked(_, payload))) => {
                resume_unwind(payload.into_inner().expect("it is never locked"))
            }
            _ => verdict.map(|verdict| verdict.is_exhausted).map_err(SolveError),
        }
    }
}

/// One task on a [`Control`]. It starts with the control's options, and changes to them last only for this task.
pub(crate) struct Call<'a> {
    pub program: &'a Program,
    pub options: Options,
    steps: &'a mut Steps,
    statistics: &'a mut Statistics,
    is_unsatisfiable: &'a mut bool,
}

impl Call<'_> {
    pub fn run(self, observer: &mut dyn Observer) -> Result<Verdict, TaskError> {
        *self.is_unsatisfiable = false;
        let verdict = self.steps.solve(self.program, &self.options, observer)?;
        *self.is_unsatisfiable = verdict.is_exhausted && !verdict.has_model;
        self.statistics.add(&verdict.stats);
        Ok(verdict)
    }
}

/// What the command line and the other entry points need beyond the public methods.
impl<'a> Control<'a> {
    pub(crate) fn of(program: Cow<'a, Program>, options: Options, outlook: Outlook) -> Self {
        Self {
            program,
            options,
            steps: Steps::new(outlook),
            statistics: Statistics::default(),
            is_unsatisfiable: false,
        }
    }

    /// Replaces the options. The engine stays if it serves the new ones.
    pub(crate) fn configure(&mut self, options: Options) {
        if !options.settings.compiles_like(&self.options.settings) {
            self.steps.forget();
        }
        self.options = options;
    }

    /// Lends out the program. The caller must leave the rules of earlier steps as they are.
    pub(crate) fn program_mut(&mut self) -> &mut Program {
        self.program.to_mut()
    }

    pub(crate) fn into_program(self) -> Program {
        self.program.into_owned()
    }

    /// Lets a reader add to the program.
    pub(crate) fn read<'r, R>(&mut self, reader: &mut Reader<'r>, work: impl FnOnce(&mut Reader<'r>) -> R) -> R {
        reader.with_program(self.program.to_mut(), work)
    }

    /// Loads the program into the engine ahead of a task, and propagates it. Also returns whether the engine is new.
    #[cfg(feature = "python")]
    pub(crate) fn prepare(&mut self) -> (&crate::compile::Problem, bool) {
        self.steps.prepare(&self.program, &self.options)
    }

    pub(crate) fn call(&mut self) -> Call<'_> {
        let Self { program, options, steps, statistics, is_unsatisfiable, .. } = self;
        Call { program, options: options.clone(), steps, statistics, is_unsatisfiable }
    }

    /// Counts with engines of its own. `progress` gets lower bounds.
    pub(crate) fn count_for(
        &self,
        question: &Question,
        progress: &mut dyn FnMut(&Weight),
    ) -> Result<CountResult, count::CountError> {
        count::count(&self.program, &self.options, question, progress)
    }

    /// Solves the only step with a proof. The options have no assumptions.
    pub(crate) fn prove(&self, sink: ProofSink, observer: &mut dyn Observer) -> Result<Verdict, TaskError> {
        tasks::prove(&self.program, &self.options, sink, observer)
    }

    /// Begins an enumeration at the caller's pace.
    pub(crate) fn list(&mut self) -> Result<Enumerator, TaskError> {
        self.steps.list(&self.program, &self.options)
    }

    pub(crate) fn next_model(&mut self, enumerator: &mut Enumerator) -> Result<Best, TaskError> {
        let driver = self.steps.driver();
        let outcome = enumerator.next(driver);
        driver.check_propagators()?;
        let model =
            (outcome == Outcome::Model).then(|| OwnedModel::found(&self.program, &mut driver.problem)).transpose()?;
        Ok(Best { model, is_proven: outcome == Outcome::Refuted })
    }

    /// A control that answers a stream of changes to the inputs, [tick](Self::tick) by tick.
    pub(crate) fn for_stream(program: &'a Program, mut options: Options, caching: Caching) -> (Self, Stream) {
        options.settings.interrupt = options.settings.interrupt.child();
        let mut control = Self::of(Cow::Borrowed(program), options, Outlook::Inputs);
        let stream = Stream::new(&mut control.steps, program, &control.options, caching);
        (control, stream)
    }

    pub(crate) fn tick(&mut self, stream: &mut Stream) -> Result<Best, TaskError> {
        stream.tick(&mut self.steps, &self.program, &self.options)
    }
}
