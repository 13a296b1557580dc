//! Finds the machines that the arcs and the clauses imply.
//!
//! A *use* is a variable under a literal, which stands for a task that may be present. Two uses *exclude* each other
//! if under both literals, one variable must lie some positive distance beyond the other. Propagation alone shows
//! that, in `prober.rs`, so the way in which the pairs were written does not matter. A clique of them is a machine.

mod candidates;
mod exclusions;
mod prober;

use self::candidates::Candidates;
use self::exclusions::Exclusions;
use self::prober::{Pair, Prober};
use super::machine::{Machine, Task};
use super::{Arc, IntVar, IntegerPropagator};
use crate::engine::{Engine, Handle, Lit};

type Use = (IntVar, Lit);

/// How one of two uses comes before the other.
#[derive(Clone, Copy)]
struct Order {
    /// The least distance between their variables then. `None` if it cannot come first.
    distance: Option<i64>,
    /// A literal that makes it come first.
    lit: Lit,
}

/// What is left to do, stage by stage. Each stage works from the end of its list.
enum Stage {
    /// Arcs with the same ends, of which one may always hold.
    Alternatives(Vec<Vec<Arc>>),
    /// The pairs of variables to test, and those that do not always exclude each other.
    Pairs(Vec<Pair>, Vec<Pair>),
    Uses(Candidates),
    /// The number of uses for which it is not known yet what follows them.
    Followers(usize),
}

/// A search for machines that can be interrupted.
pub(crate) struct Recognition {
    handle: Handle<IntegerPropagator>,
    prober: Prober,
    pairs: Vec<Pair>,
    exclusions: Exclusions,
    stage: Stage,
}

impl Recognition {
    pub fn new(engine: &mut Engine, handle: Handle<IntegerPropagator>) -> Self {
        let integers = engine.propagator(handle);
        let (vars, mut arcs) = (integers.var_count(), integers.arcs().to_vec());
        arcs.retain(|arc| arc.from != IntVar::ZERO && arc.to != IntVar::ZERO);
        engine.charge(4 * arcs.len());
        let prober = Prober::new(vars, &arcs);
        let (pairs, alternatives) = prober.group(arcs);
        Self { handle, prober, pairs, exclusions: Exclusions::default(), stage: Stage::Alternatives(alternatives) }
    }

    /// Works until the tick count `end`, and returns whether it is done. The search returns to the root.
    pub fn run(&mut self, engine: &mut Engine, end: u64) -> bool {
        // The first step is taken whatever the time, or short turns would only ever restart the search.
        let mut is_done = !engine.propagate_root() || !self.step(engine);
        while !is_done && engine.stats().ticks < end {
            is_done = !self.step(engine);
        }
        engine.look_ahead(&[]);
        is_done
    }

    /// False after the last step.
    fn step(&mut self, engine: &mut Engine) -> bool {
        let Self { prober, exclusions, stage, .. } = self;
        match stage {
            Stage::Alternatives(groups) => match groups.pop() {
                Some(arcs) => self.add_weakest_alternative(engine, &arcs),
                None => *stage = Stage::Pairs(std::mem::take(&mut self.pairs), Vec::new()),
            },
            Stage::Pairs(pairs, failed) => match pairs.pop() {
                Some(pair) => {
                    let uses = pair.vars.map(|var| (var, Lit::TRUE));
                    match prober.orders(engine, uses, &pair) {
                        Some(orders) => exclusions.add(uses, orders),
                        None => failed.push(pair),
                    }
                }
                None => *stage = Stage::Uses(Candidates::of(engine, std::mem::take(failed))),
            },
            Stage::Uses(candidates) => {
                if !candidates.test_next(engine, prober, exclusions) {
                    *stage = Stage::Followers(exclusions.uses.len());
                }
            }
            Stage::Followers(0) => {
                self.add_machines(engine);
                return false;
            }
            Stage::Followers(left) => {
                *left -= 1;
                exclusions.add_followers(*left, prober.followers(engine, exclusions.uses[*left]));
            }
        }
        true
    }

    /// If one of the arcs always holds, then so does the lightest that is left at any time. They come lightest first.
    fn add_weakest_alternative(&mut self, engine: &mut Engine, arcs: &[Arc]) {
        if engine.look_ahead(&Vec::from_iter(arcs.iter().map(|arc| !arc.lit))).is_some() {
            return;
        }
        engine.look_ahead(&[]);
        let mut implied = vec![Arc { lit: Lit::TRUE, ..arcs[0] }];
        for (place, &arc) in arcs.iter().enumerate().skip(1).filter(|&(place, arc)| arc.weight > arcs[place - 1].weight)
        {
            // Once all others are false, the last arc is true by itself.
            let lighter = Vec::from_iter(arcs[..place].iter().map(|arc| arc.lit));
            implied.extend((place + 1 < arcs.len()).then(|| Arc { lit: none_of(engine, &lighter), ..arc }));
        }
        self.prober.add_fact(implied[0]);
        engine.configure(self.handle, |integers, setup| integers.add_arcs(setup, implied));
        engine.propagate_root();
    }

    fn add_machines(&self, engine: &mut Engine) {
        let (exclusions, tuning) = (&self.exclusions, engine.tuning().machines);
        let mut sizes = Vec::new();
        for clique in exclusions.cliques(tuning.most_tasks) {
            let order =
                |first: usize, second: usize| exclusions.order(clique[first], clique[second]).expect("a clique");
            let spans = spans(clique.len(), |first, second| order(first, second).distance);
            let members = Vec::from_iter((0..clique.len()).filter(|&member| spans[member].1 > 0));
            let task = |&member: &usize| {
                let ((var, presence), (offset, length)) = (exclusions.uses[clique[member] as usize], spans[member]);
                Task { var, offset, length, presence }
            };
            if members.len() >= tuning.fewest_tasks {
                let machine =
                    Machine::new(members.iter().map(task).collect(), |a, b| order(members[a], members[b]).lit);
                engine.configure(self.handle, |integers, setup| integers.add_machine(setup, machine));
                sizes.push(members.len());
            }
        }
        engine.stats_mut().machines += sizes.len() as u64;
        log::debug!("machines of {sizes:?} tasks are known after {} ticks", engine.stats().ticks);
    }
}

/// A literal that is true exactly when all these are false.
fn none_of(engine: &mut Engine, lits: &[Lit]) -> Lit {
    if let [only] = *lits {
        return !only;
    }
    let none = engine.add_var().positive();
    lits.iter().for_each(|&lit| engine.add_clause(&[!none, !lit]));
    engine.add_clause(&[lits, &[none]].concat());
    none
}

/// For each task, an offset from its variable and a length, such that tasks at these distances do not overlap.
///
/// The variables may stand for the starts or for the ends. It tries both, and keeps what makes the tasks longer.
fn spans(count: usize, distance: impl Fn(usize, usize) -> Option<i64>) -> Vec<(i64, i64)> {
    let parts = |distance: &dyn Fn(usize, usize) -> Option<i64>| {
        let others = |own: usize| (0..count).filter(move |&other| other != own);
        let after =
            Vec::from_iter((0..count).map(|own| others(own).filter_map(|b| distance(own, b)).min().unwrap_or(0)));
        let before = |own| others(own).filter_map(|a| Some(distance(a, own)? - after[a])).min().unwrap_or(0);
        Vec::from_iter((0..count).map(|own| (before(own), after[own])))
    };
    let as_starts = parts(&distance).into_iter().map(|(before, after)| (-before, before + after));
    let as_ends = parts(&|a, b| distance(b, a)).into_iter().map(|(after, before)| (-before, before + after));
    let total = |spans: &Vec<(i64, i64)>| spans.iter().map(|span| i128::from(span.1)).sum::<i128>();
    std::cmp::max_by_key(as_ends.collect(), as_starts.collect(), total)
}
