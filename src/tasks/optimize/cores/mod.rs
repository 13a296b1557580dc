//! Core-guided search (OLL), one priority after the other.
//!
//! It assumes that nothing is paid. A *core* is a set of literals of which one must be paid after all: its least weight
//! moves into the lower bound, and a totalizer's outputs "at least 2 are paid", "at least 3", ... become new cost
//! literals, each brought in when the one before it turns up in a core. At all times
//!
//! > cost = lower bound + remaining weights of the true literals + weights not brought in yet.
//!
//! Heavy literals are assumed first (stratification), and totalizers wait until the assumptions have a model, so that
//! disjoint cores come cheap.

mod at_most_one;
mod reformulation;
mod sharing;
mod soft;

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use self::reformulation::Reformulation;
use self::soft::SoftLiterals;
use super::incumbent::{Incumbent, Purpose, Stop, Turn};
use crate::engine::{Handle, Lifetime, Lit, Outcome, ProofId};
use crate::propagators::{CostBound, Objective, Sum, TotalizerId, Totalizers};
use crate::runtime::{Driver, Frame, Guard, UpperBound};
use crate::scheduler::Share;

/// At least `count` inputs of a totalizer.
#[derive(Clone, Copy)]
struct Output {
    totalizer: TotalizerId,
    count: i64,
}

pub(super) struct Cores {
    /// The priorities before the current one are rewritten, and those after it are as given.
    objective: Objective,
    /// The least costs of the priorities that are done, and then the lower bound on the current one.
    lower: Vec<i64>,
    softs: SoftLiterals,
    totalizers: Totalizers,
    outputs: FxHashMap<Lit, Output>,
    /// Cores that have no totalizer yet, and outputs that have not received the weight they have earned. Each comes
    /// with its weight, and with the constraint on which that weight rests in a proof.
    pending_cores: Vec<(Vec<Lit>, (i64, ProofId))>,
    pending_outputs: Vec<(Output, (i64, ProofId))>,
    reformulation: Reformulation,
    /// Outputs to test alone for being cores, before all literals are assumed together.
    unexhausted: Vec<Lit>,
    purpose: Purpose,
    /// Guards what holds in optimal models only.
    optimal: Lit,
    /// The guard behind `optimal`, if ranking has to retire it.
    ranking_guard: Option<Guard>,
    /// Keeps the priorities that were skipped at their least costs.
    skipped: Option<Handle<CostBound>>,
    is_reformulation_stale: bool,
    is_priority_new: bool,
    /// A larger one lets the next stratum reach lower. It grows while strata hold no core, as each costs a model.
    stratum_divisor: i64,
    /// The gap at the last hardening.
    hardened_at: i64,
    /// The ticks spent in all, those of them that have refined cores, and the share of refining in the rest.
    spent: u64,
    refined: u64,
    refining: Share,
}

impl Cores {
    pub fn new(driver: &mut Driver, objective: &[Sum], purpose: Purpose) -> Self {
        let ranking_guard = (purpose == Purpose::Ranking).then(|| driver.temporary_guard());
        driver.frames.extend(Frame::Task, ranking_guard.as_ref().map(Guard::lit).as_slice());
        let mut cores = Self {
            objective: objective.to_vec(),
            lower: Vec::new(),
            softs: SoftLiterals::default(),
            totalizers: Totalizers::new(purpose != Purpose::Optimum || driver.is_reusable()),
            outputs: FxHashMap::default(),
            pending_cores: Vec::new(),
            pending_outputs: Vec::new(),
            reformulation: Reformulation::default(),
            unexhausted: Vec::new(),
            purpose,
            optimal: ranking_guard.as_ref().map_or_else(|| driver.lasting_guard(Frame::Task), Guard::lit),
            ranking_guard,
            skipped: None,
            is_reformulation_stale: false,
            is_priority_new: true,
            stratum_divisor: 2,
            hardened_at: i64::MAX,
            spent: 0,
            refined: 0,
            refining: Share::new(driver.tuning().cores.refining_share, driver.tuning().cores.refining_ticks),
        };

        cores.begin_priority();
        cores
    }

    fn priority(&self) -> usize {
        self.lower.len() - 1
    }

    pub fn lower_bound(&self, priority: usize) -> i64 {
        self.lower.get(priority).copied().unwrap_or(self.objective[priority].constant)
    }

    fn begin_priority(&mut self) {
        let sum = &self.objective[self.lower.len()];
        self.lower.push(sum.constant);
        self.softs = SoftLiterals::new(&sum.terms);
        self.reformulation = Reformulation::default();
        self.outputs.clear();
        self.unexhausted.clear();
        (self.is_priority_new, self.hardened_at) = (true, i64::MAX);
    }

    fn is_bound_met(&self, incumbent: &Incumbent) -> bool {
        incumbent.costs().is_some_and(|costs| costs.starts_with(&self.lower))
    }

    pub fn take_turn(&mut self, driver: &mut Driver, incumbent: &mut Incumbent, ticks: u64) -> Turn {
        let turn = self.raise_bound(driver, incumbent, driver.ticks().saturating_add(ticks));
        self.state_reformulation(driver, false);
        turn
    }

    fn state_reformulation(&mut self, driver: &mut Driver, is_enforced: bool) {
        let priority = self.priority();
        if let Some(prover) = driver.engine().prover() {
            self.reformulation.state(prover, priority, is_enforced);
        }
    }

    fn raise_bound(&mut self, driver: &mut Driver, incumbent: &mut Incumbent, end: u64) -> Turn {
        while driver.ticks() < end {
            let start = driver.ticks();
            let is_integer = driver.problem.integers.lacks_sum(self.priority());
            if self.is_bound_met(incumbent) && !is_integer {
                self.fix_priority(driver);
            } else if let Some(costs) =
                incumbent.costs().filter(|_| incumbent.gap().is_some_and(|gap| gap.priority > self.priority()))
            {
                self.skip_priority(driver, &costs[..self.lower.len()]);
            } else if is_integer {
                break;
            } else if std::mem::take(&mut self.is_priority_new) {
                self.group_literals(driver);
            } else if let Some(output) = self.unexhausted.pop() {
                self.exhaust(driver, incumbent, output)?;
            } else {
                self.find_core(driver, incumbent, end)?;
            }
            self.spent += driver.ticks() - start;
            incumbent.raise_lower_bound(&self.lower)?;
        }
        Ok(())
    }

    fn group_literals(&mut self, driver: &mut Driver) {
        let priority = self.priority();
        let end = driver.ticks()
            + driver.tuning().cores.first_grouping_ticks
            + driver.tuning().cores.grouping_ticks * self.objective[priority].terms.len() as u64;
        let forced = at_most_one::rewrite_groups(driver.engine(), &mut self.softs, &mut self.reformulation, end);
        self.lower[priority] += forced;
        self.is_reformulation_stale |= forced > 0;
        self.softs.lower_stratum(self.stratum_divisor);
        self.softs.refill(driver.engine().trail());
    }

    fn find_core(&mut self, driver: &mut Driver, incumbent: &mut Incumbent, end: u64) -> Turn {
        self.harden(driver, incumbent);
        match refute(driver, incumbent, &self.softs.assumed, end, u64::MAX)? {
            (Outcome::Refuted, core) => {
                self.stratum_divisor = 2;
                for core in further_cores(driver, core) {
                    if core.iter().all(|&lit| self.softs.weight(lit) > 0) {
                        let core = self.minimize(driver, incumbent, core)?;
                        self.add_core(driver, core)?;
                    }
                }
                self.softs.drop_light();
                return Ok(());
            }
            (Outcome::Paused, _) => return Ok(()),
            (Outcome::Model, _) if self.pending_cores.is_empty() && self.pending_outputs.is_empty() => {
                let is_lowered = self.softs.lower_stratum(self.stratum_divisor);
                self.stratum_divisor = self.stratum_divisor.saturating_mul(2);
                debug_assert!(is_lowered || self.is_bound_met(incumbent), "a model that pays nothing is optimal");
            }
            (Outcome::Model, _) => self.add_pending_outputs(driver),
        }
        self.softs.refill(driver.engine().trail());
        Ok(())
    }

    /// The tick count up to which cores may be refined now.
    fn refining_end(&mut self, driver: &Driver) -> u64 {
        driver.ticks() + self.refining.credit(self.spent.saturating_sub(self.refined)).unwrap_or(0)
    }

    fn note_refining(&mut self, ticks: u64) {
        self.refined += ticks;
        self.refining.spend(ticks);
    }

    /// Drops literals, lightest first, while a short search still refutes the rest.
    fn minimize(&mut self, driver: &mut Driver, incumbent: &mut Incumbent, mut untested: Vec<Lit>) -> Turn<Vec<Lit>> {
        untested.sort_by_key(|&lit| Reverse(self.softs.weight(lit)));
        let (start, end, conflicts) = (driver.ticks(), self.refining_end(driver), driver.tuning().cores.test_conflicts);
        let mut needed = Vec::new();
        while driver.ticks() < end
            && untested.len() + needed.len() > 1
            && let Some(left_out) = untested.pop()
        {
            match refute(driver, incumbent, &[&needed[..], &untested].concat(), end, conflicts)? {
                (Outcome::Refuted, core) => {
                    let core: FxHashSet<Lit> = core.into_iter().collect();
                    needed.retain(|lit| core.contains(lit));
                    untested.retain(|lit| core.contains(lit));
                }
                _ => needed.push(left_out),
            }
        }
        self.note_refining(driver.ticks() - start);
        needed.append(&mut untested);
        Ok(needed)
    }

    /// Raises a new output's count for as long as a short search shows that it must be paid.
    fn exhaust(&mut self, driver: &mut Driver, incumbent: &mut Incumbent, output: Lit) -> Turn {
        let (start, end, conflicts) = (driver.ticks(), self.refining_end(driver), driver.tuning().cores.test_conflicts);
        if start < end
            && let (Outcome::Refuted, core) = refute(driver, incumbent, &[output], end, conflicts)?
        {
            self.add_core(driver, core)?;
            self.add_pending_outputs(driver);
            self.softs.refill(driver.engine().trail());
        }
        self.note_refining(driver.ticks() - start);
        Ok(())
    }

    fn add_core(&mut self, driver: &mut Driver, core: Vec<Lit>) -> Turn {
        let weight = core.iter().map(|&lit| self.softs.weight(lit)).min().ok_or(Stop::Proven)?;
        let priority = self.priority();
        driver.engine().stats_mut().cores += 1;
        self.lower[priority] += weight;
        self.is_reformulation_stale = true;
        for &lit in &core {
            self.softs.add(lit, -weight);
            if let Some(&Output { totalizer, count }) = self.outputs.get(&lit) {
                let constraint = self.reformulation.counts.get(&(totalizer, count)).copied().unwrap_or_default();
                self.pending_outputs.push((Output { totalizer, count: count + 1 }, (weight, constraint)));
            }
        }
        let lemma: Vec<Lit> =
            core.iter().copied().chain(driver.frames.up_to(Frame::Task).iter().map(|&lit| !lit)).collect();
        driver.engine().lemmas().add(&lemma, 2);
        let constraint = driver.engine().prover().map(|prover| prover.clause(&core, Lifetime::Kept));
        if let Some(constraint) = constraint {
            self.reformulation.add(constraint, weight);
        }
        if core.len() > 1 {
            self.pending_cores.push((core, (weight, constraint.unwrap_or_default())));
        }
        Ok(())
    }

    fn add_pending_outputs(&mut self, driver: &mut Driver) {
        let (cores, weights): (Vec<_>, Vec<_>) = self.pending_cores.drain(..).unzip();
        let seconds = sharing::add_totalizers(&mut self.totalizers, &cores)
            .into_iter()
            .map(|totalizer| Output { totalizer, count: 2 });
        for (output, (weight, constraint)) in self.pending_outputs.drain(..).chain(seconds.zip(weights)) {
            let lit = self.totalizers.at_least(driver.engine(), output.totalizer, output.count);
            if lit != Lit::FALSE {
                if self.outputs.insert(lit, output).is_none() {
                    self.unexhausted.push(lit);
                }
                if let Some(prover) = driver.engine().prover() {
                    let count = self.reformulation.counts.entry((output.totalizer, output.count));
                    let count =
                        *count.or_insert_with(|| self.totalizers.prove_count(prover, output.totalizer, output.count));
                    self.reformulation.add(constraint, -weight);
                    self.reformulation.add(count, weight);
                }
                self.softs.add(lit, weight);
                self.is_reformulation_stale = true;
            }
        }
    }

    /// Rules out the literals that alone would make a model costlier than the incumbent.
    fn harden(&mut self, driver: &mut Driver, incumbent: &Incumbent) {
        let Some(costs) = incumbent.costs().filter(|_| self.purpose != Purpose::Ranking) else { return };
        let gap = costs[self.priority()] - self.lower[self.priority()];
        // The gap must have shrunk by a sixteenth, or many small cores would each cost a pass over all literals.
        if gap < self.hardened_at - self.hardened_at / 16 {
            self.hardened_at = gap;
            for lit in self.softs.remove_heavier_than(gap) {
                driver.engine().stats_mut().hardened += 1;
                self.state_reformulation(driver, false);
                driver.engine().add_clause(&[!self.optimal, !lit]);
            }
        }
    }

    /// The current priority's bound is met: fixes its cost and moves on to the next.
    fn fix_priority(&mut self, driver: &mut Driver) {
        self.add_pending_outputs(driver);
        self.rewrite_priority(driver);
        self.softs.terms().into_iter().for_each(|(lit, _)| driver.engine().add_clause(&[!self.optimal, !lit]));
        self.begin_priority();
    }

    /// Moves on from a priority whose least cost another strategy has proven.
    fn skip_priority(&mut self, driver: &mut Driver, costs: &[i64]) {
        self.add_pending_outputs(driver);
        self.rewrite_priority(driver);
        let handle = *self.skipped.get_or_insert_with(|| driver.add_bound(&[], self.optimal));
        let objective = driver.problem.objective[..costs.len()].to_vec();
        driver.engine().configure(handle, |bound, setup| bound.reset(setup, &objective, self.optimal));
        driver.tighten(handle, &objective, self.optimal, costs);
        costs.clone_into(&mut self.lower);
        self.begin_priority();
    }

    fn rewrite_priority(&mut self, driver: &mut Driver) {
        self.state_reformulation(driver, true);
        let priority = self.priority();
        // Cores of later priorities hold only where the first is at its least, which ranking goes beyond.
        if priority == 0 || self.purpose != Purpose::Ranking {
            let terms = self.softs.terms();
            self.objective[priority] = Sum::new(self.lower[priority], terms, driver.engine().trail());
        }
    }

    /// Applies the upper bound to the rewritten objective too, which reflects all the cores.
    pub fn bound_reformulation(&mut self, driver: &mut Driver, upper_bound: &mut UpperBound) {
        if std::mem::take(&mut self.is_reformulation_stale) {
            self.rewrite_priority(driver);
            upper_bound.bound_reformulation(driver, &self.objective);
        }
    }

    /// Prepares the engine for the search that follows the optimum, if the purpose has one.
    pub fn finish(mut self, driver: &mut Driver, upper_bound: &mut UpperBound) {
        if self.purpose != Purpose::Optimum {
            self.add_pending_outputs(driver);
            self.bound_reformulation(driver, upper_bound);
        }
        if let Some(guard) = self.ranking_guard {
            driver.retire(guard);
            if let Some(handle) = self.skipped {
                driver.engine().propagator(handle).unbound(Lit::FALSE);
            }
        }
    }
}

/// Searches with `unpaid` false and the upper bound off. If that is refuted, also returns the part of `unpaid` to
/// blame.
fn refute(
    driver: &mut Driver,
    incumbent: &mut Incumbent,
    unpaid: &[Lit],
    end: u64,
    conflicts: u64,
) -> Turn<(Outcome, Vec<Lit>)> {
    let negated: Vec<Lit> = unpaid.iter().map(|&lit| !lit).collect();
    driver.enter(&[(Frame::Bound, &[!incumbent.upper_bound.lit()]), (Frame::Trial, &negated)]);
    let outcome = incumbent.solve(driver, end, conflicts)?;
    if outcome != Outcome::Refuted {
        return Ok((outcome, Vec::new()));
    }
    let blamed: FxHashSet<Lit> = driver.engine().core().into_iter().collect();
    Ok((outcome, unpaid.iter().copied().filter(|&lit| blamed.contains(&!lit)).collect()))
}

/// Goes on past each failed assumption as far as propagation leads, which finds many cores for the price of one.
/// Returns them with the `first`, smallest first.
fn further_cores(driver: &mut Driver, first: Vec<Lit>) -> Vec<Vec<Lit>> {
    let conditions: FxHashSet<Lit> = driver.frames.up_to(Frame::Bound).iter().copied().collect();
    let (mut cores, mut room) = (vec![first], driver.engine().assumptions().len());
    while room > 0 && driver.refuted_frame() == Frame::Trial && driver.engine().skip_to_next_failure() {
        let core = driver.engine().core().into_iter().filter(|lit| !conditions.contains(lit));
        cores.push(core.map(|lit| !lit).collect());
        room = room.saturating_sub(cores[cores.len() - 1].len());
    }
    cores.sort_by_key(Vec::len);
    cores
}
