//! Acyclicity and costs, each written in several random ways and some with a flaw, against the definitions.

use fastrand::Rng;

use super::cases::{Case, Statement};
use super::harness::{read, seeds, solve, varied_options};
use super::histories::check;
use super::oracle::{Atoms, Oracle};
use crate::compile::{Problem, Stability};
use crate::engine::Stats;
use crate::relaxation::Relaxing;
use crate::runtime::{Goal, Options, Strategy};

pub const COUNTERS: [&str; 2] = ["recovered_edges", "recovered_costs"];

const NODES: usize = 3;

/// The ways to say that the parents form no cycle.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Order {
    Chains,
    ConditionalLiterals,
    Counts,
    Sums,
    RuleForEachPick,
    LinearClosure,
    DoublingClosure,
}

/// The ways to say what a pick costs.
#[derive(Clone, Copy, Debug)]
enum Prices {
    Ladder,
    Thresholds,
    Rewards,
}

/// Each node picks one set of parents.
struct Network {
    rng: Rng,
    atoms: i32,
    statements: Vec<Statement>,
    /// The picks of each node: no parent, its first, its second, and both.
    picks: Vec<Vec<i32>>,
    /// For each node, the other two with the atoms that make them its parents.
    parents: Vec<[(usize, i32); 2]>,
}

impl Network {
    fn new(seed: u64) -> Self {
        let (rng, statements) = (Rng::with_seed(seed), Vec::new());
        let mut network = Self { rng, atoms: 0, statements, picks: Vec::new(), parents: Vec::new() };
        (0..NODES).for_each(|node| network.add_picks(node));
        network
    }

    fn atom(&mut self) -> i32 {
        self.atoms += 1;
        self.atoms
    }

    fn rule(&mut self, head: impl Into<Option<i32>>, body: &[i32]) {
        self.statements.push(Statement::rule(false, Vec::from_iter(head.into()), body));
    }

    fn at_least(&mut self, head: impl Into<Option<i32>>, bound: i32, body: &[i32]) {
        let (head, body) = (Vec::from_iter(head.into()), body.iter().map(|&literal| (literal, 1)).collect());
        self.statements.push(Statement::Rule { is_choice: false, head, bound: Some(bound), body });
    }

    /// Only the first node can pick both parents, which keeps the atoms few.
    fn add_picks(&mut self, node: usize) {
        let picks = Vec::from_iter((0..if node == 0 { 4 } else { 3 }).map(|_| self.atom()));
        self.statements.push(Statement::rule(true, picks.clone(), &[]));
        self.rule(None, &Vec::from_iter(picks.iter().map(|pick| -pick)));
        if self.rng.bool() {
            self.at_least(None, 2, &picks);
        } else {
            (1..picks.len()).for_each(|end| picks[..end].iter().for_each(|&pick| self.rule(None, &[pick, picks[end]])));
        }
        let parents = [1, 2].map(|place| {
            let Some(&both) = picks.get(3) else { return ((node + place) % NODES, picks[place]) };
            let parent = self.atom();
            [picks[place], both].into_iter().for_each(|pick| self.rule(parent, &[pick]));
            ((node + place) % NODES, parent)
        });
        self.picks.push(picks);
        self.parents.push(parents);
    }

    fn add_waiting(&mut self, order: Order) {
        let ordered = [(); NODES].map(|()| self.atom());
        for (node, parents) in self.parents.clone().into_iter().enumerate() {
            self.rule(None, &[-ordered[node]]);
            if order == Order::RuleForEachPick {
                for (set, pick) in self.picks[node].clone().into_iter().enumerate() {
                    let needs = (0..2).filter(|place| set >> place & 1 == 1).map(|place| ordered[parents[place].0]);
                    self.rule(ordered[node], &Vec::from_iter(needs.chain([pick])));
                }
                continue;
            }
            let helpers = parents.map(|(other, parent)| {
                let (helper, is_guarded) = (self.atom(), order == Order::Sums || self.rng.bool());
                self.rule(helper, &[ordered[other], parent][..1 + usize::from(is_guarded)]);
                if order != Order::Sums {
                    self.rule(helper, &[-parent]);
                }
                helper
            });
            match order {
                Order::Counts => self.at_least(ordered[node], 2, &helpers),
                Order::Sums => self.at_least(ordered[node], 2, &[helpers[0], helpers[1], -parents[0].1, -parents[1].1]),
                Order::Chains => {
                    let link = self.atom();
                    self.rule(link, &helpers);
                    self.rule(ordered[node], &[link]);
                }
                _ => self.rule(ordered[node], &helpers),
            }
        }
    }

    fn add_closure(&mut self, order: Order) {
        let paths = [(); NODES].map(|()| [(); NODES].map(|()| self.atom()));
        let is_asymmetric = self.rng.bool();
        let (is_mirrored, is_shuffled) = (self.rng.bool(), order == Order::LinearClosure && self.rng.bool());
        for (node, parents) in self.parents.clone().into_iter().enumerate() {
            let other = if is_asymmetric { (node + 1) % NODES } else { node };
            self.rule(None, &[paths[node][other], paths[other][node]][..1 + usize::from(is_asymmetric)]);
            for (other, parent) in parents {
                let [from, to] = if is_mirrored { [other, node] } else { [node, other] };
                self.rule(paths[from][to], &[parent]);
                for row in paths {
                    let mut body = [row[from], if order == Order::LinearClosure { parent } else { paths[from][to] }];
                    body.rotate_left(usize::from(is_shuffled && self.rng.bool()));
                    self.rule(row[to], &body);
                }
            }
        }
    }

    fn add_prices(&mut self, prices: Prices, node: usize) {
        let (mut picks, priority, mut above) = (self.picks[node].clone(), self.rng.i32(0..4) / 3, None);
        self.rng.shuffle(&mut picks);
        let mut terms = vec![(picks[0], self.rng.i32(1..9))];
        for end in 1..3 {
            let step = self.atom();
            let inputs = match prices {
                Prices::Thresholds => [&picks[..=end], &Vec::from_iter(above.filter(|_| self.rng.bool()))].concat(),
                _ => vec![above.unwrap_or(picks[0]), picks[end]],
            };
            inputs.into_iter().for_each(|input| self.rule(step, &[input]));
            terms.push((step, self.rng.i32(1..9) * if matches!(prices, Prices::Rewards) { -1 } else { 1 }));
            above = Some(step);
        }
        self.statements.push(Statement::Minimize { priority, terms });
    }

    /// Drops a statement, lowers a bound, or adds a rule without negation. Each keeps the negations stratified.
    fn add_flaw(&mut self) {
        let place = self.rng.usize(..self.statements.len());
        match &mut self.statements[place] {
            Statement::Rule { is_choice: true, .. } => {}
            Statement::Rule { bound: Some(bound), head, .. } if !head.is_empty() => *bound -= 1,
            _ if self.rng.bool() => _ = self.statements.remove(place),
            _ => {
                let head = self.rng.i32(self.picks[NODES - 1][2] + 1..=self.atoms);
                let body = [(); 2].map(|()| self.rng.i32(1..=self.atoms));
                let length = self.rng.usize(1..=2);
                self.rule(head, &body[..length]);
            }
        }
    }

    /// Solves it, compares with the oracle, and returns what the solver has done.
    fn check(mut self, options: &Options) -> Stats {
        let picks = self.picks.concat();
        self.rng.shuffle(&mut self.statements);
        let case = Case { atoms_after_step: vec![self.atoms], steps: vec![self.statements] };
        let chosen = |set: Atoms| picks.iter().enumerate().map(move |(place, pick)| (set >> place & 1) << (pick - 1));
        let answers = Oracle::new(&case, 0).answers_from((0..1 << picks.len()).map(|set| chosen(set).sum()));
        let record = solve(&case.aspif(), options).remove(0);
        check(options, &record, &answers);
        assert!(record.lower_bounds.iter().all(|lower| answers.first().is_none_or(|best| *lower <= best.costs)));
        let mut work = record.verdict.stats;
        work += *Problem::compile(&read(case.aspif()), &options.settings).engine.stats();
        work
    }
}

fn options(seed: u64, goal: Goal) -> Options {
    let mut options = Options { goal, ..varied_options(seed) };
    options.settings.stability = Stability::Unfounded;
    options.settings.tuning.recovery = Options::default().settings.tuning.recovery;
    options
}

#[test]
fn acyclicity_is_found_however_it_is_written_and_no_flaw_is_overlooked() {
    use Order::*;
    let orders = [Chains, ConditionalLiterals, Counts, Sums, RuleForEachPick, LinearClosure, DoublingClosure];
    for seed in seeds(2) {
        let (mut network, order) = (Network::new(seed), orders[seed as usize / 3 % orders.len()]);
        println!("seed {seed}: {order:?}");
        if matches!(order, LinearClosure | DoublingClosure) {
            network.add_closure(order)
        } else {
            network.add_waiting(order)
        }
        (0..2).for_each(|node| network.add_prices(Prices::Ladder, node));
        (0..seed % 3).for_each(|_| network.add_flaw());
        let goal = [Goal::Enumerate, Goal::AllOptima][network.rng.usize(..2)];
        let work = network.check(&options(seed, goal));
        assert!(seed % 3 > 0 || work.recovered_edges >= 6, "{work:?}");
    }
}

#[test]
fn derived_costs_reach_the_relaxation_as_costs_on_the_choices() {
    for prices in [Prices::Ladder, Prices::Thresholds, Prices::Rewards] {
        let (mut found, mut inferences) = (0, 0);
        for seed in seeds(6) {
            println!("seed {seed}: {prices:?}");
            let mut network = Network::new(seed);
            network.add_waiting(Order::RuleForEachPick);
            (0..NODES).for_each(|node| network.add_prices(prices, node));
            (0..seed % 3).for_each(|_| network.add_flaw());
            let mut options = options(seed, [Goal::Optimum, Goal::AllOptima][network.rng.usize(..2)]);
            (options.strategy, options.settings.relaxing) = (Strategy::Descent, Relaxing::Always);
            let work = network.check(&options);
            found += usize::from(work.recovered_costs > 0);
            inferences += (work.relaxation_conflicts + work.relaxation_implied) as usize;
        }
        assert!(found > seeds(6).count() / 2 && inferences > found / 20, "{prices:?}: {found} {inferences}");
    }
}
