//! Neighbourhood search: keeps most choices of a best model, and searches briefly for a cheaper model around them.
//!
//! That model is the *centre*. Once the search is stuck, *sideways steps* move the centre to other models of the same
//! costs, so that it crosses plateaus.

mod graph;
mod kinds;
mod timetable;
mod values;

use std::cell::OnceCell;

use fastrand::Rng;
use rustc_hash::FxHashSet;

use self::graph::ConstraintGraph;
use self::kinds::{Kind, Kinds};
use self::timetable::Timetable;
use super::incumbent::{Incumbent, Stop, Turn, head_for};
use crate::engine::{Lit, Outcome};
use crate::runtime::{Driver, Frame, Guard, Publisher, Snapshot, StoredModel};
use crate::scheduler::Share;
use crate::tuning::{self, Tuning};

/// The true choices of the centre, in two parts.
struct Neighbourhood {
    kept: Vec<Lit>,
    freed: Vec<Lit>,
}

pub(super) struct Neighbourhoods {
    tuning: tuning::Neighbourhood,
    /// The atoms that the program guesses, in its order.
    choices: Vec<Lit>,
    /// It is built when it is first needed, and is `None` for a problem that is too large.
    graph: OnceCell<Option<ConstraintGraph>>,
    kinds: Kinds,
    /// Where the last sideways step has led. It is the centre until the costs fall.
    sidestepped: Option<StoredModel>,
    /// The share of sideways steps beside the searches for a cheaper model, and the ticks of those searches.
    sideways: Share,
    searched: u64,
    /// Whether the last turn has found no cheaper model.
    is_stuck: bool,
    /// The share of neighbourhood search, relative to descent.
    pub share: Share,
    rng: Rng,
}

impl Neighbourhoods {
    pub fn new(driver: &mut Driver, publisher: &Publisher, is_used: bool) -> Self {
        let guessing = publisher
            .program
            .rules
            .iter()
            .filter(|(_, rule)| is_used && (rule.is_choice || rule.is_proper_disjunction()));
        let mut choices: Vec<Lit> =
            guessing.flat_map(|(_, rule)| rule.head).map(|&atom| driver.problem.mapping.atoms[atom]).collect();
        if choices.is_empty() {
            choices.extend(publisher.objective.iter().flat_map(|sum| sum.terms.iter()).map(|term| !term.0));
        }
        choices.sort_unstable();
        choices.dedup();
        choices.retain(|&lit| driver.engine().trail().is_open(lit) && !driver.engine().is_eliminated(lit.var()));
        choices.iter().for_each(|&lit| driver.engine().freeze(lit));
        let Tuning { neighbourhood: tuning, seed, .. } = *driver.tuning();
        let has_values = publisher.program.integers.finite.as_ref().is_some_and(|it| !it.constraints.is_empty());
        let has_cost_literals = publisher.objective.iter().any(|sum| !sum.terms.is_empty());
        Self {
            tuning,
            choices,
            graph: OnceCell::new(),
            kinds: Kinds::new(tuning, has_cost_literals, driver.problem.integers.handle.is_some(), has_values),
            sidestepped: None,
            sideways: Share::new(tuning.sideways_share, 0),
            searched: 0,
            is_stuck: false,
            share: Share::new(if is_used { tuning.first_share } else { 0.0 }, 0),
            rng: Rng::with_seed(seed),
        }
    }

    pub fn take_turn(&mut self, driver: &mut Driver, incumbent: &mut Incumbent, ticks: u64) -> Turn {
        let (end, improvements) = (driver.ticks().saturating_add(ticks), incumbent.improvements);
        // A proof has no name for a bound that admits the best costs.
        let may_step = self.is_stuck && self.tuning.sideways_share > 0.0 && driver.engine().prover().is_none();
        self.sideways.skip(self.searched);
        let mut guard = None;
        let mut turn = Ok(());
        while turn.is_ok() && driver.ticks() < end && incumbent.model().is_some() {
            turn = self.search(driver, incumbent).and_then(|fruitless| {
                match fruitless.filter(|_| may_step && self.sideways.credit(self.searched).is_some()) {
                    Some(neighbourhood) => {
                        let guard = guard.get_or_insert_with(|| driver.temporary_guard());
                        self.step_sideways(driver, incumbent, neighbourhood, guard)
                    }
                    None => Ok(()),
                }
            });
        }
        guard.into_iter().for_each(|guard| driver.retire(guard));
        self.is_stuck = incumbent.improvements == improvements;
        let factor = if self.is_stuck { self.tuning.share_fall } else { self.tuning.share_rise };
        self.share.scale(factor, self.tuning.least_share..=self.tuning.most_share);
        turn
    }

    /// Searches one neighbourhood, and returns it if that finds no cheaper model.
    fn search(&mut self, driver: &mut Driver, incumbent: &mut Incumbent) -> Turn<Option<Neighbourhood>> {
        let (start, kind, priority) = (driver.ticks(), self.kinds.next(), incumbent.focus(driver)?);
        let sidestepped = self.sidestepped.take().filter(|model| Some(&model.costs[..]) == incumbent.costs());
        let centre = sidestepped.as_ref().or(incumbent.model()).expect("there is a model");
        let (assignment, centre) = (&centre.assignment, &centre.values);
        let paid = driver.problem.objective[priority].terms.iter().map(|term| term.0).filter(|&lit| centre.holds(lit));
        let cost = self.rng.choice(paid.collect::<Vec<_>>());
        let neighbourhood = match kind {
            Kind::Values(part) => values::split(driver, assignment, (part, self.kinds.size(kind)), &mut self.rng),
            _ => self.neighbourhood(driver, centre, kind, cost),
        };
        let dropped = cost.filter(|_| kind == Kind::Repair).map(|lit| !lit);
        incumbent.enter(driver, false, &[dropped.as_slice(), &neighbourhood.kept].concat());
        head_for(driver, centre);
        self.sidestepped = sidestepped;
        driver.engine().stats_mut().neighbourhoods += 1;
        driver.engine().charge(self.choices.len() / 8 + 1);

        let outcome = self.solve(driver, incumbent, kind == Kind::Repair)?;
        if outcome == Outcome::Refuted && driver.refuted_frame() <= Frame::Bound {
            return Err(Stop::Proven);
        }
        self.kinds.note_search(kind, outcome, driver.ticks() - start);
        self.searched += driver.ticks() - start;
        Ok((outcome != Outcome::Model).then_some(neighbourhood))
    }

    /// If it `repairs`, it gives up the trial literals that propagation refutes.
    fn solve(&self, driver: &mut Driver, incumbent: &mut Incumbent, repairs: bool) -> Turn<Outcome> {
        let outcome = incumbent.solve(driver, u64::MAX, self.tuning.conflicts)?;
        if !repairs || outcome != Outcome::Refuted || driver.refuted_frame() != Frame::Trial {
            return Ok(outcome);
        }
        while driver.engine().skip_to_next_failure() {}
        incumbent.solve(driver, u64::MAX, self.tuning.conflicts)
    }

    /// Looks for a model that costs no more than the centre, and lacks one of its freed choices.
    fn step_sideways(
        &mut self,
        driver: &mut Driver,
        incumbent: &mut Incumbent,
        Neighbourhood { kept, freed }: Neighbourhood,
        guard: &Guard,
    ) -> Turn {
        let (Some(changed), Some(costs)) = (self.rng.choice(freed), incumbent.costs().map(<[i64]>::to_vec)) else {
            return Ok(());
        };
        let start = driver.ticks();
        incumbent.upper_bound.lend(driver, guard, &costs);
        let bounds = [!incumbent.upper_bound.lit(), guard.lit()];
        driver.enter(&[(Frame::Bound, &bounds), (Frame::Trial, &[!changed]), (Frame::Trial, &kept)]);
        let outcome = self.solve(driver, incumbent, true);
        if matches!(outcome, Ok(Outcome::Model)) {
            let mut assignment = Vec::new();
            driver.problem.integers.read_values(&mut driver.problem.engine, &mut assignment);
            self.sidestepped = Some(StoredModel { costs, values: Snapshot::of(driver.engine().model()), assignment });
            driver.engine().stats_mut().sideways_steps += 1;
        }
        incumbent.upper_bound.take_back(driver);
        // Steps that fail cost more, so that a problem without plateaus sees few.
        let price = if matches!(outcome, Ok(Outcome::Model)) { 1 } else { self.tuning.failed_step_price };
        self.sideways.spend(price * (driver.ticks() - start));
        outcome.map(drop)
    }

    /// `cost` is a cost literal that is true in the centre.
    fn neighbourhood(
        &mut self,
        driver: &mut Driver,
        centre: &Snapshot,
        kind: Kind,
        cost: Option<Lit>,
    ) -> Neighbourhood {
        if let (Kind::Schedule(part), Some(handle)) = (kind, driver.problem.integers.handle) {
            driver.engine().stats_mut().schedule_neighbourhoods += 1;
            let timetable = Timetable::of(driver.engine(), handle, centre);
            let (kept, freed) = timetable.split(part, self.kinds.size(kind), &mut self.rng);
            return Neighbourhood { kept, freed };
        }
        let mut kept: Vec<Lit> = self.choices.iter().copied().filter(|&lit| centre.holds(lit)).collect();
        let mut freed = Vec::new();
        if let Some(relaxation) = driver.relaxation().filter(|_| kind == Kind::Relaxed) {
            freed.extend(kept.extract_if(.., |&mut lit| relaxation.is_true_at_root(lit) == Some(false)));
        }
        let count = (kept.len() as f64 * (1.0 - self.kinds.size(kind))) as usize;
        if kind == Kind::Run {
            let start = self.rng.usize(..=kept.len());
            kept.rotate_left(start);
        } else {
            self.rng.shuffle(&mut kept);
        }
        if let Some(cost) = cost.filter(|_| kind == Kind::Near) {
            let near = self.nearest(driver, centre, cost, kept.len() - count);
            freed.extend(kept.extract_if(.., |lit| near.contains(lit)));
        }
        freed.extend(kept.drain(count.min(kept.len())..));
        Neighbourhood { kept, freed }
    }

    /// Up to `count` true choices of the centre that are nearest to `lit`.
    fn nearest(&mut self, driver: &mut Driver, centre: &Snapshot, lit: Lit, count: usize) -> FxHashSet<Lit> {
        let graph = self.graph.get_or_init(|| {
            driver.enter(&[]);
            ConstraintGraph::of(driver.engine(), self.tuning.graph_size)
        });
        let mut near = FxHashSet::default();
        if let Some(graph) = graph {
            let ticks = graph.explore(lit.var(), &mut self.rng, |var| {
                let is_choice = |lit: &Lit| self.choices.binary_search(lit).is_ok() && centre.holds(*lit);
                near.extend([var.positive(), !var.positive()].into_iter().filter(is_choice));
                near.len() < count
            });
            driver.engine().charge(ticks);
        }
        near
    }
}

/// So many consecutive places below `len`. One that would reach beyond an end is moved inside, so that the first and
/// the last places are chosen often enough.
fn window(len: usize, count: usize, rng: &mut Rng) -> std::ops::Range<usize> {
    let start = rng.usize(..=len).saturating_sub(count / 2).min(len - count);
    start..start + count
}
