//! Enumeration by backtracking, in memory that does not grow with the number of models.
//!
//! The part of the search space still to be visited is described by a *path* of assumptions. After a model, its
//! decisions join the path and the last one is flipped. When the path has no more models, its last unflipped literal
//! is flipped. No clause blocks a model, so all that is learnt stays valid.

use bitvec::vec::BitVec;

use crate::engine::{Engine, Handle, Level, Limits, Lit, Outcome};
use crate::integers::{IntegerPropagator, Precision};
use crate::runtime::Driver;

pub(crate) struct Enumerator {
    /// The number of assumptions below the path.
    root: usize,
    /// For each literal of the path, whether its other side is done.
    is_flipped: Vec<bool>,
    projection: Option<Projected>,
    is_at_model: bool,
    is_exhausted: bool,
    /// Whether the literals for the values of earlier models are used again, and whether there has been a model.
    recycles: bool,
    has_left_model: bool,
    branches: Vec<Lit>,
}

struct Projected {
    lits: Vec<Lit>,
    contains_var: BitVec,
    /// The propagator whose values belong to the projection too.
    integers: Option<Handle<IntegerPropagator>>,
}

impl Projected {
    fn contains(&self, lit: Lit) -> bool {
        self.contains_var.get(usize::from(lit.var())).is_some_and(|bit| *bit)
    }
}

impl Enumerator {
    /// Enumerates the models of the engine's current assumptions, one for each assignment of `projection` if given.
    /// The projection must be frozen; without one, all atoms must be. The values of finite domains count beside it if
    /// the driver says so.
    pub fn new(driver: &mut Driver, projection: Option<&[Lit]>) -> Self {
        let recycles = driver.counts_values && !driver.is_exposed();
        let (engine, integers) = (&mut driver.problem.engine, &driver.problem.integers);
        if driver.counts_values {
            integers.set_precision(engine, if projection.is_some() { Precision::Pinned } else { Precision::Fixed });
        }
        let projection = projection.map(|lits| {
            let mut contains_var = BitVec::repeat(false, engine.trail().var_count());
            let mut lits = lits.to_vec();
            lits.retain(|lit| !contains_var.replace(lit.var().into(), true));
            Projected { lits, contains_var, integers: integers.handle.filter(|_| driver.counts_values) }
        });
        let root = engine.assumptions().len();
        Self {
            root,
            is_flipped: Vec::new(),
            projection,
            is_at_model: false,
            is_exhausted: false,
            recycles,
            has_left_model: false,
            branches: Vec::new(),
        }
    }

    /// [`Outcome::Refuted`] means that no model is left.
    pub fn next(&mut self, driver: &mut Driver) -> Outcome {
        loop {
            match self.next_in_slice(driver) {
                Outcome::Paused if !driver.is_stopped() => {}
                outcome => return outcome,
            }
        }
    }

    /// Moves on from the current model, if there is one. After that, the search may return to the root.
    #[inline]
    pub fn leave_model(&mut self, engine: &mut Engine) {
        if std::mem::take(&mut self.is_at_model) {
            if !std::mem::replace(&mut self.has_left_model, true) && self.recycles {
                // The value of an eliminated variable could rest on a literal that gets another meaning.
                let kept = Vec::from_iter(engine.trail().vars().filter(|&var| !engine.is_eliminated(var)));
                kept.into_iter().for_each(|var| engine.freeze(var.positive()));
            }
            if self.is_flipped.is_empty() {
                self.lead_with_heavy_level(engine);
            }
            self.extend_path(engine);
            self.flip(engine, usize::MAX);
        }
    }

    /// Like [`next`](Self::next), but also pauses at the end of a slice.
    pub fn next_in_slice(&mut self, driver: &mut Driver) -> Outcome {
        let is_at_model = self.is_at_model;
        self.leave_model(driver.engine());
        // Only between models, since it deletes what has been learnt.
        if self.recycles && is_at_model {
            driver.problem.integers.recycle_bounds(&mut driver.problem.engine);
        }
        while !self.is_exhausted {
            match driver.solve_slice(Limits::NONE) {
                Outcome::Refuted => {
                    let refuted = driver.engine().refuted_prefix();
                    self.flip(driver.engine(), refuted.saturating_sub(self.root));
                }
                outcome => {
                    self.is_at_model = outcome == Outcome::Model;
                    return outcome;
                }
            }
        }
        Outcome::Refuted
    }

    /// Gives away the largest part of what is left, as a path for another enumerator to [restart on](Self::restart_on).
    pub fn split_off(&mut self, engine: &mut Engine) -> Option<Vec<Lit>> {
        if !self.is_flipped.contains(&false) {
            let next = engine.assumptions().len() as Level + 1;
            let decision = (engine.trail().level() >= next).then(|| engine.trail().decision(next));
            engine.assume(decision.filter(|&lit| self.projection.as_ref().is_none_or(|set| set.contains(lit)))?);
            self.is_flipped.push(false);
        }
        let index = self.is_flipped.iter().position(|&is_flipped| !is_flipped)?;
        let mut path = engine.assumptions()[self.root..=self.root + index].to_vec();
        // Another thread does not know the literals that this one has made for values.
        if self.projection.as_ref().is_some_and(|set| !path.iter().all(|&lit| set.contains(lit))) {
            return None;
        }
        self.is_flipped[index] = true;
        path[index] = !path[index];
        Some(path)
    }

    /// Starts over, with only the models on `path`.
    pub fn restart_on(&mut self, engine: &mut Engine, path: &[Lit]) {
        engine.keep_assumptions(self.root);
        path.iter().for_each(|&lit| engine.assume(lit));
        (self.is_flipped, self.is_at_model, self.is_exhausted) = (vec![true; path.len()], false, false);
    }

    /// Whether the current model is known to be the last without further search.
    pub fn is_at_last_model(&self, engine: &Engine) -> bool {
        // An eliminated atom may hide more models.
        engine.stats().eliminated == 0
            && engine.trail().level() as usize == engine.assumptions().len()
            && self.is_flipped.iter().all(|&is_flipped| is_flipped)
    }

    /// A late level that implies most of the first model would be propagated again for many of the next ones. So what
    /// it implies goes to the start of the path.
    fn lead_with_heavy_level(&mut self, engine: &Engine) {
        let (trail, assumed) = (engine.trail(), self.root as Level);
        let open = trail.lits().len() - trail.end_of(assumed);
        for (depth, level) in (0..usize::BITS).zip((assumed + 2..=trail.level()).rev()) {
            let implied = &trail.lits()[trail.end_of(level - 1) + 1..trail.end_of(level)];
            if 2 * implied.len() > open && implied.len() >> depth >= engine.tuning().enumerate.heavy_level {
                let is_projected = |&&lit: &&Lit| self.projection.as_ref().is_none_or(|set| set.contains(lit));
                self.branches.extend(implied.iter().filter(is_projected));
            }
        }
    }

    /// Extends the path until the current model, or its projection, is the only one on it.
    fn extend_path(&mut self, engine: &mut Engine) {
        let integers = self.projection.as_ref().and_then(|projection| projection.integers);
        let pins = integers.map_or(Vec::new(), |handle| engine.propagator(handle).pins().collect());
        let trail = engine.trail();
        let assumed = engine.assumptions().len() as Level;
        let decisions = (assumed + 1..=trail.level()).map(|level| trail.decision(level));
        match &self.projection {
            None => self.branches.extend(decisions),
            Some(projection) => {
                let projected = decisions.take_while(|&lit| projection.contains(lit));
                let settled = assumed + projected.clone().count() as Level;
                self.branches.extend(projected);
                let unsettled = if settled < trail.level() { &projection.lits[..] } else { &[] };
                let open = unsettled.iter().copied().filter(|&lit| trail.level_of(lit) > settled);
                // True atoms go first: they usually imply the false ones.
                self.branches.extend(open.clone().filter(|&lit| trail.is_true(lit)));
                self.branches.extend(open.filter(|&lit| trail.is_false(lit)).map(|lit| !lit));
                self.branches.extend(pins.into_iter().filter(|&lit| trail.level_of(lit) > settled));
            }
        }

        self.is_flipped.resize(self.is_flipped.len() + self.branches.len(), false);
        self.branches.drain(..).for_each(|lit| engine.assume(lit));
    }

    /// Moves on, given that the first `exhausted` literals of the path have no more models.
    fn flip(&mut self, engine: &mut Engine, exhausted: usize) {
        self.is_flipped.truncate(exhausted);
        let Some(index) = self.is_flipped.iter().rposition(|&is_flipped| !is_flipped) else {
            self.is_exhausted = true;
            return;
        };
        let lit = engine.assumptions()[self.root + index];
        engine.keep_assumptions(self.root + index);
        engine.assume(!lit);
        self.is_flipped.truncate(index);
        self.is_flipped.push(true);
    }
}
