//! An upper bound on costs that tightens for a while, and can then be lifted and used again.

use std::sync::Arc;

use super::{Driver, Frame, Guard};
use crate::engine::{Handle, Lit};
use crate::propagators::{CostBound, Sum};
use crate::relaxation::Target;

pub(crate) struct UpperBound {
    /// The bound is in force while this is assumed. It is `None` while the bound is lifted.
    pub guard: Option<Guard>,
    exact: Handle<CostBound>,
    /// The same bound on a sum that never exceeds the costs, but shows sooner that they are too high.
    reformulated: Option<Handle<CostBound>>,
    bound: Vec<i64>,
    /// Whether the exact propagator is [lent](Self::lend) to another bound.
    is_lent: bool,
    objective: Arc<[Sum]>,
}

impl UpperBound {
    pub fn new(driver: &mut Driver, objective: &[Sum], guard: Option<Guard>) -> Self {
        Self {
            exact: driver.add_bound(objective, guard.as_ref().map_or(Lit::FALSE, Guard::lit)),
            guard,
            reformulated: None,
            bound: Vec::new(),
            is_lent: false,
            objective: objective.into(),
        }
    }

    pub fn lit(&self) -> Lit {
        self.guard.as_ref().map_or(Lit::FALSE, Guard::lit)
    }

    /// The most that the first priority may cost.
    pub fn first(&self) -> i64 {
        self.bound.first().copied().unwrap_or(i64::MAX)
    }

    /// Has the next search obey the bound.
    pub fn enter(&self, driver: &mut Driver) {
        driver.enter(&[(Frame::Bound, &[self.lit()])]);
    }

    fn handles(&self) -> impl Iterator<Item = Handle<CostBound>> + use<> {
        [self.exact].into_iter().chain(self.reformulated)
    }

    /// Admits only costs up to `bound`; missing entries are unlimited. This may happen in the middle of a search, which
    /// a minimized variable takes back to the root.
    pub fn at_most(&mut self, driver: &mut Driver, bound: &[i64]) {
        bound.clone_into(&mut self.bound);
        if !self.is_lent {
            driver.tighten(self.exact, &self.objective, self.lit(), bound);
        }
        self.reformulated.into_iter().for_each(|handle| driver.engine().propagator(handle).at_most(bound));
        let relaxation = driver.relaxation().filter(|relaxation| relaxation.guard() == self.lit());
        if let Some(relaxation) = relaxation {
            relaxation.tighten(bound);
        }
    }

    pub fn below(&mut self, driver: &mut Driver, costs: &[i64]) {
        self.at_most(driver, &shifted(costs, -1));
    }

    /// Has the relaxation minimize one priority under this bound, until the guard changes. The bound on each earlier
    /// priority must be its least cost.
    pub fn relax(&self, driver: &mut Driver, priority: usize) {
        let (objective, bounds) = (self.objective.clone(), self.bound.clone());
        driver.relax(Target { guard: self.lit(), objective, priority, bounds });
    }

    /// Bounds `underestimate` as well, in place of any earlier one.
    pub fn bound_reformulation(&mut self, driver: &mut Driver, underestimate: &[Sum]) {
        let guard = self.lit();
        let handle = *self.reformulated.get_or_insert_with(|| driver.add_bound(&[], guard));
        driver.engine().configure(handle, |bound, setup| {
            bound.reset(setup, underestimate, guard);
            bound.at_most(&self.bound);
        });
    }

    /// Lets the propagator admit costs up to a looser `bound` under another guard, until it is
    /// [taken back](Self::take_back). Meanwhile the bound's own guard must be assumed false.
    pub fn lend(&mut self, driver: &mut Driver, guard: &Guard, bound: &[i64]) {
        self.is_lent = true;
        self.enforce(driver, guard.lit(), bound);
    }

    pub fn take_back(&mut self, driver: &mut Driver) {
        self.is_lent = false;
        self.enforce(driver, self.lit(), &self.bound);
    }

    fn enforce(&self, driver: &mut Driver, guard: Lit, bound: &[i64]) {
        // No reason under the last guard may stay on the trail.
        driver.enter(&[]);
        driver.engine().propagator(self.exact).unbound(guard);
        driver.tighten(self.exact, &self.objective, guard, bound);
    }

    /// Retires the guard with all that was learnt under it.
    pub fn lift(&mut self, driver: &mut Driver) {
        let Some(guard) = self.guard.take() else { return };
        if driver.relaxation().is_some_and(|relaxation| relaxation.guard() == guard.lit()) {
            driver.relax(Target { guard: Lit::FALSE, objective: self.objective.clone(), ..Target::default() });
        }
        driver.retire(guard);
        self.switch_guard(driver, None);
    }

    /// Starts again without a bound, under a new temporary guard.
    pub fn renew(&mut self, driver: &mut Driver) {
        self.lift(driver);
        let guard = driver.temporary_guard();
        self.switch_guard(driver, Some(guard));
    }

    fn switch_guard(&mut self, driver: &mut Driver, guard: Option<Guard>) {
        self.guard = guard;
        self.bound.clear();
        self.handles().for_each(|handle| driver.engine().configure(handle, |bound, _| bound.unbound(self.lit())));
    }
}

/// The costs with `step` added to the least important one.
pub(crate) fn shifted(costs: &[i64], step: i64) -> Vec<i64> {
    let mut shifted = costs.to_vec();
    if let Some(last) = shifted.last_mut() {
        *last += step;
    }
    shifted
}
