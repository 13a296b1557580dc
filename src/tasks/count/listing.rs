//! Counting by listing, a turn at a time.

use super::prepared::Prepared;
use crate::counting::{Circuit, Counted, Instance, NodeId, Product, Weight};
use crate::engine::{Lit, Outcome, Value};
use crate::runtime::{TaskError, Verdict};
use crate::scheduler::Share;
use crate::tasks::{Enumerator, Steps};

/// The ticks charged beyond the engine's own for a model, for a factor of its weight and for its node in a circuit.
const TICKS_PER_MODEL: usize = 10;
const TICKS_PER_FACTOR: usize = 20;
const TICKS_PER_NODE: usize = 50;
/// Listing gives up once its circuit holds this many literals. A higher value takes more memory, and lets it finish
/// more programs.
const MOST_KEPT: usize = 1 << 26;
/// Listing is far from done if the models known to be left exceed this plus [`MANY_TIMES`] those that it has found.
const MANY: u64 = 1 << 20;
const MANY_TIMES: u64 = 16;

pub(super) struct Listing {
    pub steps: Steps,
    enumerator: Enumerator,
    models: u64,
    /// The weight of the models so far, as of the end of the last turn.
    pub sum: Weight,
    /// The share of listing, relative to the search with components.
    pub share: Share,
    circuit: Option<Circuit>,
    /// Trees of the kept models, each with twice as many as the next.
    trees: Vec<NodeId>,
}

impl Listing {
    pub fn new(Prepared { instance, options, .. }: &Prepared, head_start: u64) -> Result<Self, TaskError> {
        let mut steps = Steps::translated(instance.translation.clone());
        Ok(Self {
            enumerator: steps.list(&instance.program, options)?,
            steps,
            share: Share::new(1.0, head_start),
            models: 0,
            sum: Weight::default(),
            circuit: instance.is_recorded.as_ref().map(|_| Circuit::default()),
            trees: Vec::new(),
        })
    }

    /// Takes a turn, now that the other method has had so many ticks. Returns the result once all models are listed.
    pub fn run(&mut self, instance: &Instance, others: u64) -> Result<Option<Counted>, TaskError> {
        let start = self.steps.driver().ticks();
        let end = start + self.share.credit(others).unwrap_or(0);
        let (mut outcome, is_weighted) = (Outcome::Paused, !instance.weights.0.is_empty());
        while outcome != Outcome::Refuted && self.steps.driver().ticks() < end && self.may_go_on() {
            outcome = self.enumerator.next_in_slice(self.steps.driver());
            if outcome == Outcome::Model {
                self.models += 1;
                self.steps.driver().engine().charge(TICKS_PER_MODEL);
                if is_weighted || self.circuit.is_some() {
                    self.keep(instance);
                }
            }
        }
        self.share.spend(self.steps.driver().ticks() - start);
        self.steps.driver().check_propagators()?;
        if !is_weighted {
            self.sum = self.models.into();
        }
        Ok((outcome == Outcome::Refuted).then(|| {
            let mut circuit = self.circuit.take();
            if let Some(circuit) = &mut circuit {
                self.trees.drain(..).rev().reduce(|small, large| circuit.either(large, small));
            }
            (self.sum.clone(), circuit)
        }))
    }

    fn may_go_on(&mut self) -> bool {
        !self.steps.driver().is_stopped() && !self.is_full()
    }

    /// Whether it has given up, since it can keep no more models.
    pub fn is_full(&self) -> bool {
        self.circuit.as_ref().is_some_and(|circuit| circuit.size() >= MOST_KEPT)
    }

    fn keep(&mut self, instance: &Instance) {
        let (model, mut product) = (self.steps.driver().problem.engine.model(), Product::default());
        let weights = instance.weights.0.iter().filter(|entry| model[*entry.0] == Value::True);
        let mut work = 0;
        for (_, factor) in weights {
            product.multiply(factor);
            work += TICKS_PER_FACTOR;
        }
        let weight = product.value();
        self.sum += &weight;
        if let Some((circuit, is_recorded)) = self.circuit.as_mut().zip(instance.is_recorded.as_ref()) {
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
        self.steps.driver().engine().charge(work);
    }

    /// Whether reaching `weight` takes far more models than it has found, if they weigh as much as those found.
    pub fn is_dwarfed_by(&self, weight: &Weight) -> bool {
        let [mut known, mut reachable] = [weight.clone(), if self.models == 0 { 1.into() } else { self.sum.clone() }];
        known *= &self.models.max(1).into();
        reachable *= &(MANY + MANY_TIMES * self.models).into();
        *known.larger(&reachable) != reachable
    }

    pub fn verdict(&mut self) -> Verdict {
        let problem = &self.steps.driver().problem;
        Verdict { stats: *problem.engine.stats(), size: problem.size, ..Verdict::default() }
    }
}
