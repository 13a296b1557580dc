//! Core-guided search (OLL), one priority after the other.
//!
//! It assumes that nothing is paid. A *core* is a set of literals of which one must be paid after all: its least weight
//! moves into the lower bound, and a counter's outputs "at least 2 are paid", "at least 3", ... become new cost
//! literals, each brought in when the one before it turns up in a core. At all times
//!
//! > cost = lower bound + remaining weights of the true literals + weights not brought in yet.
//!
//! Heavy literals are assumed first (stratification), and counters wait until the assumptions have a model, so that
//! disjoint cores come cheap.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::incumbent::{Incumbent, Purpose, Stop, Turn};
use crate::engine::{Lit, Outcome};
use crate::propagators::{Linear, Objective, Sum};
use crate::runtime::{Driver, UpperBound};

/// The share of cores that make no progress: a chance of a late breakthrough against descent's time.
const SHORTEST_SHARE: f64 = 0.15;
/// The share of cores that close the gap: an early proof against better models meanwhile.
const LONGEST_SHARE: f64 = 2.0;
/// The first models are too costly for the gap to tell anything, so for this long any rise earns a long turn. A longer
/// warm-up finishes more easy priorities, and delays good models.
const WARM_UP_TICKS: u64 = 2_000_000;
/// The share during that warm-up, with the same trade.
const WARM_UP_SHARE: f64 = 8.0;
/// The part of the work that minimizing may take: smaller cores against more of them.
const MINIMIZING_PERCENT: u64 = 75;
/// Ticks beyond that part, so that the first cores are small too, at the price of a fixed delay.
const MINIMIZING_GRANT: u64 = 100_000;
/// For dropping one literal of a core. More conflicts drop more, and are lost where the literal is needed.
const CONFLICTS_PER_TEST: u64 = 200;

struct Counter {
    inputs: Vec<Lit>,
    /// Entry `i` is true exactly when at least `i + 2` inputs are.
    outputs: Vec<Lit>,
}

/// Weight that a counter's output has earned but not received yet.
struct Pending {
    counter: usize,
    output: usize,
    weight: i64,
}

pub(super) struct Cores {
    /// The priorities before the current one are rewritten, and those after it are as given.
    objective: Objective,
    /// The least costs of the priorities that are done, and then the lower bound on the current one.
    lower: Vec<i64>,
    weights: BTreeMap<Lit, i64>,
    /// Lighter literals are not assumed yet.
    stratum: i64,
    counters: Vec<Counter>,
    outputs: FxHashMap<Lit, (usize, usize)>,
    pending: Vec<Pending>,
    purpose: Purpose,
    /// Guards what holds in optimal models only.
    optimal: Lit,
    is_reformulation_stale: bool,
    /// The ticks spent on the current priority, and each lower bound with the ticks spent when it was left behind.
    spent: u64,
    history: Vec<(u64, i64)>,
    minimizing: u64,
}

impl Cores {
    pub fn new(driver: &mut Driver, objective: &[Sum], purpose: Purpose) -> Self {
        let mut cores = Self {
            objective: objective.to_vec(),
            lower: Vec::new(),
            weights: BTreeMap::new(),
            stratum: 0,
            counters: Vec::new(),
            outputs: FxHashMap::default(),
            pending: Vec::new(),
            purpose,
            optimal: if purpose == Purpose::Ranking { driver.temporary_guard() } else { driver.permanent_guard() },
            is_reformulation_stale: false,
            spent: 0,
            history: Vec::new(),
            minimizing: 0,
        };
        if purpose == Purpose::Ranking {
            driver.base.push(cores.optimal);
        }
        cores.begin_priority();
        cores
    }

    fn priority(&self) -> usize {
        self.lower.len() - 1
    }

    fn begin_priority(&mut self) {
        let sum = &self.objective[self.lower.len()];
        self.lower.push(sum.constant);
        self.weights = sum.terms.iter().copied().collect();
        self.outputs.clear();
        self.history.clear();
        (self.stratum, self.spent, self.minimizing) = (i64::MAX, 0, 0);
        self.widen_stratum();
    }

    /// Takes in the next lighter literals; false if there are none.
    fn widen_stratum(&mut self) -> bool {
        let heaviest = self.weights.values().filter(|&&weight| weight < self.stratum).max();

        heaviest.map(|weight| self.stratum = weight / 2 + 1).is_some()
    }

    /// The length of a turn beside descent's. It follows how much of the gap the later half of the work has closed.
    pub fn share(&self, incumbent: &Incumbent) -> f64 {
        let (priority, lower) = (self.priority(), self.lower[self.priority()]);
        let Some(costs) = incumbent.costs() else { return 1.0 };
        let halfway = self.history.iter().find(|entry| entry.0 >= self.spent / 2).map_or(lower, |entry| entry.1);
        if lower > halfway && self.spent < WARM_UP_TICKS {
            return WARM_UP_SHARE;
        }
        let closed = (lower - halfway) as f64 / (costs[priority] - lower).max(1) as f64;
        (2.0 * closed * LONGEST_SHARE).clamp(SHORTEST_SHARE, LONGEST_SHARE)
    }

    fn is_bound_met(&self, incumbent: &Incumbent) -> bool {
        incumbent.costs().is_some_and(|costs| costs.starts_with(&self.lower))
    }

    pub fn take_turn(&mut self, driver: &mut Driver, incumbent: &mut Incumbent, ticks: u64) -> Turn {
        let end = driver.ticks().saturating_add(ticks);
        while driver.ticks() < end {
            if self.is_bound_met(incumbent) {
                self.fix_priority(driver);
                incumbent.raise_lower_bound(&self.lower)?;
                continue;
            }
            self.harden(driver, incumbent);
            let start = driver.ticks();
            let trail = driver.problem.engine.trail();
            let mut assumed: Vec<_> =
                self.weights.iter().filter(|term| *term.1 >= self.stratum && !trail.is_fixed(!*term.0)).collect();
            assumed.sort_by_key(|term| Reverse(term.1));
            let assumed: Vec<Lit> = assumed.into_iter().map(|term| *term.0).collect();
            let core = match refute(driver, incumbent, &assumed, end, u64::MAX)? {
                (Outcome::Refuted, core) => Some(self.minimize(driver, incumbent, core)?),
                (Outcome::Model, _) if self.pending.is_empty() => {
                    let is_widened = self.widen_stratum();
                    debug_assert!(is_widened || self.is_bound_met(incumbent), "a model that pays nothing is optimal");
                    None
                }
                (Outcome::Model, _) => {
                    self.add_pending_outputs(driver);
                    None
                }
                (Outcome::Paused, _) => None,
            };
            self.spent += driver.ticks() - start;
            if let Some(core) = core {
                self.relax(driver, core)?;
                incumbent.raise_lower_bound(&self.lower)?;
            }
        }
        Ok(())
    }

    /// Drops literals, lightest first, while a short search still refutes the rest.
    fn minimize(&mut self, driver: &mut Driver, incumbent: &mut Incumbent, mut untested: Vec<Lit>) -> Turn<Vec<Lit>> {
        untested.sort_by_key(|lit| Reverse(self.weights[lit]));
        let start = driver.ticks();
        // Over time, minimizing takes a bounded part of the work.
        let credit = (self.spent * MINIMIZING_PERCENT / 100 + MINIMIZING_GRANT).saturating_sub(self.minimizing);
        let end = start + credit * 100 / (100 - MINIMIZING_PERCENT);
        let mut needed = Vec::new();
        while driver.ticks() < end
            && untested.len() + needed.len() > 1
            && let Some(left_out) = untested.pop()
        {
            match refute(driver, incumbent, &[&needed[..], &untested].concat(), end, CONFLICTS_PER_TEST)? {
                (Outcome::Refuted, core) => {
                    let core: FxHashSet<Lit> = core.into_iter().collect();
                    needed.retain(|lit| core.contains(lit));
                    untested.retain(|lit| core.contains(lit));
                }
                _ => needed.push(left_out),
            }
        }
        self.minimizing += driver.ticks() - start;
        needed.append(&mut untested);
        Ok(needed)
    }

    fn relax(&mut self, driver: &mut Driver, core: Vec<Lit>) -> Turn {
        let weight = core.iter().map(|lit| self.weights[lit]).min().ok_or(Stop::Proven)?;
        let priority = self.priority();
        self.history.push((self.spent, self.lower[priority]));
        self.lower[priority] += weight;
        self.is_reformulation_stale = true;
        for lit in &core {
            self.weights.entry(*lit).and_modify(|left| *left -= weight);
            if self.weights[lit] == 0 {
                self.weights.remove(lit);
            }
            if let Some(&(counter, output)) = self.outputs.get(lit)
                && output + 2 < self.counters[counter].inputs.len()
            {
                self.pending.push(Pending { counter, output: output + 1, weight });
            }
        }
        let conditions = driver.base.iter().map(|&lit| !lit);
        let lemma: Vec<Lit> = core.iter().copied().chain(conditions).collect();
        driver.engine().lemmas().add(&lemma, 2);
        if core.len() > 1 {
            self.pending.push(Pending { counter: self.counters.len(), output: 0, weight });
            self.counters.push(Counter { inputs: core, outputs: Vec::new() });
        }
        Ok(())
    }

    fn add_pending_outputs(&mut self, driver: &mut Driver) {
        for Pending { counter, output, weight } in self.pending.drain(..) {
            let Counter { inputs, outputs } = &mut self.counters[counter];
            if outputs.len() == output {
                let problem = &mut driver.problem;
                let lit = problem.engine.add_var().positive();
                let terms = inputs.iter().map(|&input| (input, 1)).collect();
                problem.linear.define(&mut problem.engine, lit, Linear { terms, bound: output as i64 + 2 });
                outputs.last().into_iter().for_each(|&fewer| problem.engine.add_clause(&[!lit, fewer]));
                outputs.push(lit);
                self.outputs.insert(lit, (counter, output));
            }
            *self.weights.entry(outputs[output]).or_default() += weight;
            self.is_reformulation_stale = true;
        }
    }

    /// Rules out the literals that alone would make a model costlier than the incumbent.
    fn harden(&mut self, driver: &mut Driver, incumbent: &Incumbent) {
        let Some(costs) = incumbent.costs().filter(|_| self.purpose != Purpose::Ranking) else { return };
        let gap = costs[self.priority()] - self.lower[self.priority()];
        for (lit, _) in self.weights.extract_if(.., |_, weight| *weight > gap) {
            driver.engine().add_clause(&[!self.optimal, !lit]);
        }
    }

    /// The current priority's bound is met: fixes its cost and moves on to the next.
    fn fix_priority(&mut self, driver: &mut Driver) {
        self.add_pending_outputs(driver);
        self.rewrite_priority(driver);
        self.weights.keys().for_each(|&lit| driver.engine().add_clause(&[!self.optimal, !lit]));
        self.begin_priority();
    }

    fn rewrite_priority(&mut self, driver: &mut Driver) {
        let priority = self.priority();
        // Cores of later priorities hold only where the first is at its least, which ranking goes beyond.
        if priority == 0 || self.purpose != Purpose::Ranking {
            let terms = self.weights.iter().map(|(&lit, &weight)| (lit, weight));
            self.objective[priority] = Sum::new(self.lower[priority], terms, driver.engine().trail());
        }
    }

    /// Lets the upper bound bound the rewritten objective too, which builds in all the cores.
    pub fn bound_reformulation(&mut self, driver: &mut Driver, upper_bound: &mut UpperBound) {
        if std::mem::take(&mut self.is_reformulation_stale) {
            self.rewrite_priority(driver);
            upper_bound.bound_reformulation(driver, &self.objective);
        }
    }

    /// Leaves the search fit for the purpose.
    pub fn finish(mut self, driver: &mut Driver, upper_bound: &mut UpperBound) {
        if self.purpose != Purpose::Optimum {
            self.add_pending_outputs(driver);
            self.bound_reformulation(driver, upper_bound);
        }
        if self.purpose == Purpose::Ranking {
            driver.base.retain(|&lit| lit != self.optimal);
            driver.retire(self.optimal);
        }
    }
}

/// Searches with `unpaid` false and the upper bound off. If that is refuted, also returns the part of `unpaid` to blame.
fn refute(
    driver: &mut Driver,
    incumbent: &mut Incumbent,
    unpaid: &[Lit],
    end: u64,
    conflicts: u64,
) -> Turn<(Outcome, Vec<Lit>)> {
    let assumptions: Vec<Lit> = [incumbent.upper_bound.guard].iter().chain(unpaid).map(|&lit| !lit).collect();
    driver.enter(&assumptions);
    let outcome = incumbent.solve(driver, end, conflicts)?;
    if outcome != Outcome::Refuted {
        return Ok((outcome, Vec::new()));
    }
    let blamed: FxHashSet<Lit> = driver.engine().core().into_iter().collect();
    Ok((outcome, unpaid.iter().copied().filter(|&lit| blamed.contains(&!lit)).collect()))
}
