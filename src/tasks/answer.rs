use std::fmt;

use bitvec::vec::BitVec;

use super::{Model, Observer, Standing};
use crate::compile::Problem;
use crate::engine::{Lit, Value};
use crate::program::{Literal, Program};

/// An answer set of a [`Program`]. It displays as its shown names.
#[derive(Clone)]
pub struct AnswerSet<'a> {
    program: &'a Program,
    atoms: BitVec,
    names: BitVec,
    costs: Vec<i64>,
}

impl<'a> AnswerSet<'a> {
    pub(super) fn new(program: &'a Program, model: &Model) -> Self {
        let bits = |lits: &[Lit]| {
            let word = |chunk: &[Lit]| {
                chunk.iter().rev().fold(0, |word, &lit| word << 1 | usize::from(model.values[lit] == Value::True))
            };
            BitVec::from_vec(lits.chunks(usize::BITS as usize).map(word).collect())
        };
        let (atoms, names) = (bits(&model.mapping.atoms.raw), bits(&model.mapping.names.raw));
        Self { program, atoms, names, costs: model.costs.to_vec() }
    }

    /// The model at which the engine stands.
    pub(super) fn found(program: &'a Program, Problem { engine, mapping, objective, .. }: &mut Problem) -> Self {
        let values = engine.model();
        let costs: Vec<i64> = objective.iter().map(|sum| sum.value(values)).collect();
        Self::new(program, &Model { program, mapping, values, costs: &costs })
    }

    /// Whether an atom is in the answer set, or a negated one is not.
    pub fn holds(&self, literal: impl Into<Literal>) -> bool {
        let literal = literal.into();
        self.atoms[usize::from(literal.atom())] != literal.is_negative()
    }

    /// The shown names, in the order of the program's output statements. They are bytes, as the formats allow any.
    pub fn names(&self) -> impl Iterator<Item = &'a [u8]> {
        self.names.iter_ones().map(|name| &self.program.names[name.into()])
    }

    /// One sum for each priority, the highest first. Empty without an objective.
    pub fn costs(&self) -> &[i64] {
        &self.costs
    }
}

impl fmt::Display for AnswerSet<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.names().map(String::from_utf8_lossy).collect::<Vec<_>>().join(" "))
    }
}

impl fmt::Debug for AnswerSet<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("AnswerSet").field("names", &self.to_string()).field("costs", &self.costs).finish()
    }
}

/// What the search for one answer set, or a cheapest one, came to.
#[derive(Clone, Debug)]
pub enum Solution<'a> {
    /// An answer set of a program without an objective, or the best one found before an interrupt.
    Satisfiable(AnswerSet<'a>),
    /// An answer set that is proven to have the least costs.
    Optimal(AnswerSet<'a>),
    /// There is no answer set.
    Unsatisfiable,
    /// The search was interrupted before it found an answer set.
    Unknown,
}

impl<'a> Solution<'a> {
    /// The answer set, if one was found.
    pub fn answer_set(&self) -> Option<&AnswerSet<'a>> {
        match self {
            Self::Satisfiable(answer) | Self::Optimal(answer) => Some(answer),
            Self::Unsatisfiable | Self::Unknown => None,
        }
    }
}

/// Keeps the models of a task. Each improving one replaces its predecessor.
pub(crate) struct Collector<'a> {
    program: &'a Program,
    pub answers: Vec<AnswerSet<'a>>,
}

impl<'a> Collector<'a> {
    pub fn new(program: &'a Program) -> Self {
        Self { program, answers: Vec::new() }
    }
}

impl Observer for Collector<'_> {
    fn model(&mut self, model: &Model, standing: Standing) {
        if standing == Standing::Improving {
            self.answers.clear();
        }
        self.answers.push(AnswerSet::new(self.program, model));
    }
}
