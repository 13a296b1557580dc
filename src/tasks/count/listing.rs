//! Counting by listing, a turn at a time.

use super::circuit::{Circuit, NodeId};
use super::prepared::Prepared;
use super::weight::Product;
use super::{Counted, Weight};
use crate::engine::{Lit, Outcome, Value};
use crate::runtime::{Driver, Options, Verdict};
use crate::tasks::enumerate::Enumerator;

/// What a model, a factor of its weight and its node in a circuit cost beyond the engine's own ticks.
const TICKS_PER_MODEL: usize = 10;
const TICKS_PER_FACTOR: usize = 20;
const TICKS_PER_NODE: usize = 50;
/// Listing gives up once it has kept so many literals for a distribution: memory against programs that only it
/// finishes.
const MOST_KEPT: usize = 1 << 26;
/// It is far from done if so many models are known to be left, beyond [`MANY_TIMES`] those that it has found.
const MANY: u64 = 1 << 20;
const MANY_TIMES: u64 = 16;

pub(super) struct Listing {
    pub driver: Driver,
    enumerator: Enumerator,
    models: u64,
    /// The weight of the models so far, as of the end of the last turn.
    pub sum: Weight,
    /// The tick count that it may reach. A turn that overruns shortens the next.
    allowance: u64,
    circuit: Option<Circuit>,
    /// Trees of the kept models, each with twice as many as the next.
    trees: Vec<NodeId>,
}

impl Listing {
    pub fn new(prepared: &Prepared, options: &Options) -> Self {
        let mut problem = prepared.problem(options);
        let projection = prepared.projection.as_deref();
        projection.unwrap_or(&problem.mapping.atoms.raw).iter().for_each(|&lit| problem.engine.freeze(lit));
        Self {
            enumerator: Enumerator::new(&problem.engine, projection),
            allowance: problem.engine.stats().ticks,
            driver: Driver::new(problem, options, false),
            models: 0,
            sum: Weight::default(),
            circuit: prepared.is_recorded.as_ref().map(|_| Circuit::default()),
            trees: Vec::new(),
        }
    }

    /// Returns the result once all models are listed.
    pub fn run(&mut self, prepared: &Prepared, ticks: u64) -> Option<Counted> {
        self.allowance += ticks;
        let (mut outcome, is_weighted) = (Outcome::Paused, !prepared.weights.0.is_empty());
        while outcome != Outcome::Refuted && self.driver.ticks() < self.allowance && self.may_go_on() {
            outcome = self.enumerator.next_in_slice(&mut self.driver);
            if outcome == Outcome::Model {
                self.models += 1;
                self.driver.engine().charge(TICKS_PER_MODEL);
                if is_weighted || self.circuit.is_some() {
                    self.keep(prepared);
                }
            }
        }
        if !is_weighted {
            self.sum = self.models.into();
        }
        (outcome == Outcome::Refuted).then(|| {
            let mut circuit = self.circuit.take();
            if let Some(circuit) = &mut circuit {
                self.trees.drain(..).rev().reduce(|small, large| circuit.either(large, small));
            }
            (self.sum.clone(), circuit)
        })
    }

    fn may_go_on(&self) -> bool {
        !self.driver.is_stopped() && self.circuit.as_ref().is_none_or(|circuit| circuit.size() < MOST_KEPT)
    }

    fn keep(&mut self, prepared: &Prepared) {
        let (model, mut product) = (self.driver.problem.engine.model(), Product::default());
        let weights = prepared.weights.0.iter().filter(|entry| model[*entry.0] == Value::True);
        let mut work = 0;
        for (_, factor) in weights {
            product.multiply(factor);
            work += TICKS_PER_FACTOR;
        }
        let weight = product.value();
        self.sum += &weight;
        if let Some((circuit, is_recorded)) = self.circuit.as_mut().zip(prepared.is_recorded.as_ref()) {
            let vars = is_recorded.keys().filter(|&var| is_recorded[var]);
            let lits: Vec<Lit> = vars.map(|var| var.lit(model[var.positive()] == Value::True)).collect();
            let branch = circuit.branch(lits.iter().copied(), &[]);
            let mut tree = circuit.node(&weight, branch, None);
            for _ in 0..self.models.trailing_zeros() {
                tree = circuit.either(self.trees.pop().expect("there is one for each bit"), tree);
            }
            self.trees.push(tree);
            work += TICKS_PER_NODE + is_recorded.len() / 4;
        }
        self.driver.engine().charge(work);
    }

    /// Whether so much weight takes far more models than it has found, if they weigh as much as those.
    pub fn is_dwarfed_by(&self, weight: &Weight) -> bool {
        let [mut known, mut reachable] = [weight.clone(), if self.models == 0 { 1.into() } else { self.sum.clone() }];
        known *= &self.models.max(1).into();
        reachable *= &(MANY + MANY_TIMES * self.models).into();
        *known.larger(&reachable) != reachable
    }

    pub fn verdict(&self) -> Verdict {
        Verdict { stats: *self.driver.problem.engine.stats(), size: self.driver.problem.size, ..Verdict::default() }
    }
}
