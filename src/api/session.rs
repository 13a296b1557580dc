use std::time::Duration;

use super::custom::Instances;
use super::solver::unfailing;
use super::{Control, Propagator, Solution};
use crate::program::{Atom, Literal, Program};
use crate::runtime::Options;
use crate::tasks::{Caching, Stream};

/// A program that is solved again and again while its [inputs](Program::set_external) change.
///
/// Its searches panic where those of a [`Solver`](super::Solver) do.
///
/// ```
/// use dagasp::{Body, External, Head, Program, Session};
///
/// // #external rain.  wet :- rain.
/// let mut program = Program::new();
/// let [rain, wet] = ["rain", "wet"].map(|name| program.add_named_atom(name));
/// program.set_external(rain, External::False);
/// program.add_rule(Head::Disjunction(&[wet]), Body::All(&[rain.into()]));
///
/// let mut session = Session::new(&program);
/// assert!(session.solve().answer_set().is_some_and(|answer| answer.holds(!wet)));
/// session.set(rain, true)?;
/// assert!(session.solve().answer_set().is_some_and(|answer| answer.holds(wet)));
/// # Ok::<(), dagasp::NotAnInput>(())
/// ```
pub struct Session<'a> {
    program: &'a Program,
    control: Control<'a>,
    stream: Stream,
}

/// The atom is not external, or a rule defines it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the atom is not an input of the program")]
#[non_exhaustive]
pub struct NotAnInput;

impl<'a> Session<'a> {
    /// Compiles the program. The inputs start as it declares them.
    pub fn new(program: &'a Program) -> Self {
        let (control, stream) = Control::for_stream(program, Options::default(), Caching::default());
        Self { program, control, stream }
    }

    /// Adds a constraint written in Rust. If it [fails](super::Assignment::fail), the search panics.
    pub fn register_propagator(&mut self, propagator: impl Propagator) {
        self.control.options.extensions.push(Instances::of(propagator));
        // Atoms that the propagator needs may have been eliminated.
        self.stream.replace_engine();
    }

    /// Bounds the time of each later [`solve`](Self::solve).
    pub fn set_time_limit(&mut self, limit: Option<Duration>) {
        self.stream.limit = limit;
    }

    /// Whether to spend more search on making each [`core`](Self::core) subset-minimal. It is off at first.
    pub fn set_minimal_cores(&mut self, is_minimal: bool) {
        self.stream.explains = is_minimal;
    }

    /// Gives an input a value, which it keeps until it is set again.
    pub fn set(&mut self, input: Atom, value: bool) -> Result<(), NotAnInput> {
        let literal = if value { input.into() } else { !input };
        self.stream.is_input(input).then(|| self.stream.set(literal)).ok_or(NotAnInput)
    }

    /// Finds an answer set for the current inputs, and with an objective a cheapest one.
    pub fn solve(&mut self) -> Solution<'a> {
        Solution::new(self.program, unfailing(self.control.tick(&mut self.stream)))
    }

    /// After [`Solution::Unsatisfiable`], values of inputs that have no answer set together.
    pub fn core(&self) -> &[Literal] {
        &self.stream.core
    }
}
