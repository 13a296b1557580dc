//! Models in the program's terms, which outlast their engine.

use bitvec::vec::BitVec;

use super::{Model, ModelKind, Observer};
use crate::compile::Problem;
use crate::engine::{Lit, Value};
use crate::program::{Literal, Program};

#[derive(Clone)]
pub(crate) struct OwnedModel<'a> {
    program: &'a Program,
    atoms: BitVec,
    names: BitVec,
    costs: Vec<i64>,
}

impl<'a> OwnedModel<'a> {
    pub fn new(program: &'a Program, model: &Model) -> Self {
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
    pub fn found(program: &'a Program, Problem { engine, mapping, objective, .. }: &mut Problem) -> Self {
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

/// The result of a search for one model, or for a cheapest one.
pub(crate) struct Best<'a> {
    pub model: Option<OwnedModel<'a>>,
    /// Whether it is proven that no model is cheaper, or that there is none.
    pub is_proven: bool,
}

/// Keeps the models of a task. Each improving one replaces its predecessor.
pub(crate) struct Collector<'a> {
    program: &'a Program,
    pub answers: Vec<OwnedModel<'a>>,
}

impl<'a> Collector<'a> {
    pub fn new(program: &'a Program) -> Self {
        Self { program, answers: Vec::new() }
    }
}

impl Observer for Collector<'_> {
    fn model(&mut self, model: &Model, kind: ModelKind) {
        if kind == ModelKind::Improving {
            self.answers.clear();
        }
        self.answers.push(OwnedModel::new(self.program, model));
    }
}
