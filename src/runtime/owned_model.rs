//! Models in the program's terms, which outlast their engine.

use bitvec::vec::BitVec;

use super::{Model, ModelKind, Observer, TaskError};
use crate::compile::Problem;
use crate::engine::{Lit, Value};
use crate::program::{IntegerValues, Literal, Program};

#[derive(Clone)]
pub(crate) struct OwnedModel {
    atoms: BitVec,
    names: BitVec,
    costs: Vec<i64>,
    pub integers: IntegerValues,
}

impl OwnedModel {
    pub fn new(model: &Model) -> Self {
        let bits = |lits: &[Lit]| {
            let word = |chunk: &[Lit]| {
                chunk.iter().rev().fold(0, |word, &lit| word << 1 | usize::from(model.values[lit] == Value::True))
            };
            BitVec::from_vec(lits.chunks(usize::BITS as usize).map(word).collect())
        };
        let (atoms, names) = (bits(&model.mapping.atoms.raw), bits(&model.mapping.names.raw));
        Self { atoms, names, costs: model.costs.to_vec(), integers: model.integers() }
    }

    /// The model at which the engine stands.
    pub fn found(
        program: &Program,
        Problem { engine, mapping, objective, integers, .. }: &mut Problem,
    ) -> Result<Self, TaskError> {
        let (mut assignment, mut costs) = (Vec::new(), Vec::new());
        integers.read_values(engine, &mut assignment);
        let model = Model { program, mapping, values: engine.model(), assignment: &assignment, costs: &[] };
        model.evaluate(objective, &mut costs)?;
        Ok(Self::new(&Model { costs: &costs, ..model }))
    }

    /// Whether an atom is in the answer set, or a negated one is not.
    pub fn holds(&self, literal: impl Into<Literal>) -> bool {
        let literal = literal.into();
        self.atoms[usize::from(literal.atom())] != literal.is_negative()
    }

    /// The shown names, in the order of the program's output statements. They are bytes, as the formats allow any.
    pub fn names<'a>(&self, program: &'a Program) -> impl Iterator<Item = &'a [u8]> {
        self.names.iter_ones().map(|name| &program.names[name.into()])
    }

    /// One sum for each priority, the highest first. Empty without an objective.
    pub fn costs(&self) -> &[i64] {
        &self.costs
    }
}

/// The result of a search for one model, or for a cheapest one.
pub(crate) struct Best {
    pub model: Option<OwnedModel>,
    /// Whether it is proven that no model is cheaper, or that there is none.
    pub is_proven: bool,
}

/// Keeps the models of a task. Each improving one replaces its predecessor.
#[derive(Default)]
pub(crate) struct Collector {
    pub answers: Vec<OwnedModel>,
}

impl Observer for Collector {
    fn model(&mut self, model: &Model, kind: ModelKind) {
        if kind == ModelKind::Improving {
            self.answers.clear();
        }
        self.answers.push(OwnedModel::new(model));
    }
}
