//! The values of a stream's inputs, in the order in which they are assumed.

use bitvec::vec::BitVec;
use rustc_hash::FxHashMap;

use crate::program::{Atom, External, Literal, Program};

pub(super) struct Inputs {
    /// Two bits for each input: whether it is true, and whether it is false. A free input is neither.
    pub values: BitVec,
    places: FxHashMap<Atom, usize>,
    /// The true literals. The latest changes come last, so the next tick keeps the propagation of what seldom changes.
    order: Vec<Literal>,
}

impl Inputs {
    pub fn of(program: &Program) -> Self {
        let (mut values, mut places) = (BitVec::new(), FxHashMap::default());
        for (atom, value) in program.inputs() {
            places.insert(atom, values.len());
            values.extend([value == External::True, value == External::False]);
        }
        Self { values, places, order: program.input_values().collect() }
    }

    pub fn contains(&self, atom: Atom) -> bool {
        self.places.contains_key(&atom)
    }

    fn bit(&self, literal: Literal) -> usize {
        self.places[&literal.atom()] + usize::from(literal.is_negative())
    }

    /// Makes a literal of an input true.
    pub fn set(&mut self, literal: Literal) {
        let bit = self.bit(literal);
        if !self.values.replace(bit, true) {
            self.values.set(bit ^ 1, false);
            self.order.push(literal);
        }
    }

    /// The literals that are true.
    pub fn literals(&mut self) -> &[Literal] {
        let (mut order, mut unlisted) = (std::mem::take(&mut self.order), self.values.clone());
        order.reverse();
        order.retain(|&literal| unlisted.replace(self.bit(literal), false));
        order.reverse();
        self.order = order;
        &self.order
    }
}
