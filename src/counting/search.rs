//! Search with components and a cache.
//!
//! A component is counted by deciding its first variable both ways. What propagation leaves of it falls into components
//! again, whose counts multiply. Under a projection only counted variables are decided, until a component has none. It
//! then counts 1 as soon as one branch has a model.

use super::cache::{Cache, Entry};
use super::circuit::{BranchId, Circuit, NodeId};
use super::combination::{Count, Factors};
use super::oracle::Oracle;
use super::residual::{Refutations, Residual, Residuals};
use super::weight::Product;
use super::{Counted, Instance, Weight};
use crate::engine::{Engine, Lit, Stats};

/// The ticks charged for a decision, beyond propagation and the residual.
const TICKS_PER_BRANCH: usize = 12;

/// A component that is being counted. The first frame has no decision, and stands for the whole.
#[derive(Default)]
struct Frame {
    residual: Residual,
    decision: Lit,
    is_counted: bool,
    /// The finished first branch.
    first: Option<(Count, Option<BranchId>)>,
    /// The weight of the current branch's literals and finished components, and where its waiting components and its
    /// finished nodes start.
    product: Factors,
    first_waiting: usize,
    first_child: usize,
}

pub(crate) struct Search {
    engine: Engine,
    residuals: Residuals,
    cache: Cache,
    oracle: Oracle,
    frames: Vec<Frame>,
    /// The largest component of a branch waits longest, so that little waits while it is counted.
    waiting: Vec<Residual>,
    /// Whether the last of them is all that a decision has left, and may still fall apart.
    is_whole: bool,
    circuit: Option<Circuit>,
    children: Vec<NodeId>,
    decisions: u64,
}

impl Search {
    /// Returns `None` if the problem is too large for this search.
    pub fn new(instance: &Instance, cache_bytes: usize) -> Option<Self> {
        let (problem, translation) = (instance.problem(), &instance.translation);
        // A hidden atom is decided late, so only propagation keeps it out of the state.
        let hides_atoms = translation.mapping().atoms.iter().any(|lit| !instance.is_counted[lit.var()]);
        let oracle = Oracle::new(instance.settings.tuning.count);
        let (residuals, engine, whole) = Residuals::new(problem, translation, &instance.settings, !hides_atoms)?;
        let is_whole = whole.is_some();
        let product = if is_whole { instance.weights.product(engine.trail().lits()) } else { Product::zero() };
        Some(Self {
            residuals,
            cache: Cache::new(cache_bytes),
            oracle,

            frames: vec![Frame { product: product.into(), ..Frame::default() }],
            waiting: whole.into_iter().filter(|whole| !whole.is_empty()).collect(),
            is_whole,
            circuit: instance.is_recorded.as_ref().map(|_| Circuit::default()),
            children: Vec::new(),
            decisions: 0,
            engine,
        })
    }

    pub fn stats(&self) -> Stats {
        let mut stats = self.oracle.stats();
        stats.choices += self.decisions;
        stats
    }

    pub fn is_thin(&self) -> bool {
        self.residuals.is_thin
    }

    pub fn refutations(&self) -> Refutations {
        self.residuals.refutations
    }

    /// Returns the result if it gets there within so many ticks.
    pub fn run(&mut self, instance: &Instance, ticks: u64) -> Option<Counted> {
        let mut end = self.engine.stats().ticks + ticks;
        // An interrupted check of minimality has proved nothing, so no step may follow one.
        while self.engine.stats().ticks < end && !instance.settings.interrupt.is_raised() {
            let frame = self.frames.last().expect("the first frame stays");
            if self.oracle.is_due(self.engine.stats().ticks) {
                let before = self.oracle.stats().ticks;
                self.ask_oracle(instance);
                end = end.saturating_sub(self.oracle.stats().ticks - before);
            } else if self.waiting.len() > frame.first_waiting && !frame.product.is_zero() {
                self.take_component(instance);
            } else if self.frames.len() > 1 {
                self.end_branch(instance);
            } else {
                let (count, branch) = self.close_branch(instance);
                let count = count.value();
                if let Some((circuit, branch)) = self.circuit.as_mut().zip(branch) {
                    circuit.node(&count, branch, None);
                }
                return Some((count, self.circuit.take()));
            }
        }
        None
    }

    fn take_component(&mut self, instance: &Instance) {
        let residual = self.waiting.pop().expect("one is waiting");
        let is_whole = std::mem::take(&mut self.is_whole);
        if let Some(entry) = self.cache.get(&residual.key) {
            if let Some(frame) = self.frames.last_mut() {
                frame.product.multiply(&entry.count);
            }
            self.children.extend(entry.node);
            self.residuals.recycle(residual);
        } else if is_whole && self.residuals.split(&residual, self.engine.trail(), &mut self.waiting) {
            self.residuals.recycle(residual);
        } else {
            let (var, is_counted) = self.residuals.first_var(&residual, &instance.is_counted);
            let (first_waiting, first_child) = (self.waiting.len(), self.children.len());
            let decision = var.lit(false);
            self.frames.push(Frame { residual, decision, is_counted, first_waiting, first_child, ..Frame::default() });
            self.begin_branch(instance);
        }
    }

    fn begin_branch(&mut self, instance: &Instance) {
        let frame = self.frames.last_mut().expect("a branch has a frame");
        let is_consistent = self.engine.try_decision(frame.decision);
        let trail = self.engine.trail();
        let rest = self.residuals.advance(&frame.residual, trail, is_consistent);
        let product = if rest.is_some() { instance.weights.product(trail.last_level()) } else { Product::zero() };
        frame.product = product.into();
        self.is_whole = rest.as_ref().is_some_and(|rest| !rest.is_empty());
        match rest {
            Some(rest) if self.is_whole => self.waiting.push(rest),
            Some(empty) => self.residuals.recycle(empty),
            None => {}
        }
        self.decisions += 1;
        self.engine.charge(TICKS_PER_BRANCH + self.residuals.take_ticks());
    }

    /// The weight of the current branch, which is finished or known to have none.
    fn close_branch(&mut self, instance: &Instance) -> (Count, Option<BranchId>) {
        let frame = self.frames.last_mut().expect("a branch has a frame");
        let weight = std::mem::take(&mut frame.product).value();
        let kept = self.circuit.as_mut().zip(instance.is_recorded.as_ref()).filter(|_| !weight.is_zero());
        let branch = kept.map(|(circuit, is_recorded)| {
            let lits = self.engine.trail().last_level().iter().copied();
            let lits = lits.filter(|lit| is_recorded.get(lit.var()) == Some(&true));
            circuit.branch(lits, &self.children[frame.first_child..])
        });
        self.children.truncate(frame.first_child);
        self.waiting.drain(frame.first_waiting..).for_each(|residual| self.residuals.recycle(residual));
        self.is_whole = false;
        if self.frames.len() > 1 {
            self.residuals.undo(self.engine.trail());
            self.engine.cancel_decision();
        }
        (weight, branch)
    }

    fn end_branch(&mut self, instance: &Instance) {
        let (mut count, branch) = self.close_branch(instance);
        let frame = self.frames.last_mut().expect("a branch has a frame");
        if frame.first.is_none() && (frame.is_counted || count.is_zero()) {
            (frame.first, frame.decision) = (Some((count, branch)), !frame.decision);
            return self.begin_branch(instance);
        }
        let Frame { residual, first, .. } = self.frames.pop().expect("it is there");
        let (first_count, first_branch) = first.unwrap_or_default();
        count.add(&first_count);
        // The two probabilities of a free variable add up to 1, and shortening makes that 1 free to multiply by.
        if let (Count::Plain(weight), true) = (&mut count, residual.is_single()) {
            weight.shorten();
        }
        // A circuit reads each count in full, so combinations would save nothing there.
        if self.circuit.is_none() {
            count.settle();
        }
        let node = self.circuit.as_mut().zip(first_branch.or(branch)).map(|(circuit, first)| {
            circuit.node(&count.value(), first, first_branch.and(branch).zip(Some(&first_count.value())))
        });
        let entry = self.cache.insert(&residual.key, Entry { count, node });
        if let Some(frame) = self.frames.last_mut() {
            frame.product.multiply(&entry.count);
        }
        self.children.extend(node);
        self.residuals.recycle(residual);
    }

    /// Leaves the frames below a decision that has no model. Their counts are not known, and stay out of the cache.
    fn ask_oracle(&mut self, instance: &Instance) {
        // The oracle knows no stand-ins, and their values follow from those of other variables.
        let known = |lit: Lit| if instance.is_counted.get(lit.var()).is_some() { lit } else { Lit::TRUE };
        let path: Vec<Lit> = self.frames[1..].iter().map(|frame| known(frame.decision)).collect();
        let build = || instance.problem().engine;
        let Some(length) = self.oracle.dead_end(&path, self.engine.stats().ticks, build) else { return };
        loop {
            if let Some(frame) = self.frames.last_mut() {
                frame.product = Product::zero().into();
            }
            if self.frames.len() == length + 1 {
                return;
            }
            self.close_branch(instance);
            self.frames.pop();
        }
    }

    /// The weight of the finished branches, as far as no component waits beside them.
    pub fn lower_bound(&self) -> Weight {
        let unobstructed = self.frames.iter().take_while(|frame| frame.first_waiting == 0);
        let frames: Vec<&Frame> = unobstructed.collect();
        let bound = frames.into_iter().rev().fold(Count::default(), |below, frame| {
            let mut product = frame.product.clone();
            product.multiply(&below);
            let mut bound = product.value();
            frame.first.iter().for_each(|first| bound.add(&first.0));
            bound.settle();
            bound
        });
        bound.value()
    }
}
