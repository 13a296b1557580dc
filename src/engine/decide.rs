//! Decisions come from a stack of branchers, and the first that has a choice makes it:
//!
//! 1. propagators that [are branchers](super::Propagator::is_brancher), such as a user's;
//! 2. the domain heuristic, while a variable of positive priority is open;
//! 3. the proposal of a propagator: the linear relaxation, the clique bound or the integers;
//! 4. the order and the signs of the current [policy](super::policy).

use super::phases::Phases;
use super::policy::{Mode, Order, Policy};
use super::queue::Queue;
use super::scores::Scores;
use super::{Level, Lit, Trail, Tuning, Var};
use crate::support::IndexVec;
use crate::tuning;

/// The scale of initial scores. It is far below any bump, so it orders only variables that no conflict has bumped.
const TIE_BREAK: f64 = 1e-30;

/// What a domain heuristic asks for one variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Preference {
    /// Open variables of the highest priority are decided first.
    pub priority: i16,
    pub phase: Option<bool>,
    /// Multiplies the variable's bumps.
    pub factor: u16,
}

impl Default for Preference {
    fn default() -> Self {
        Self { priority: 0, phase: None, factor: 1 }
    }
}

/// What simplification may do with a variable.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Plain,
    /// Something other than the clauses can see it, so it stays.
    Frozen,
    /// It is frozen, and was added after compilation, such as a guard or a totalizer's output.
    Auxiliary,
    Eliminated,
}

pub(super) struct Decider {
    tuning: tuning::Decide,
    pub phases: Phases,
    /// A propagator's choice for the next decision. It lasts until a backtrack.
    pub proposal: Option<Lit>,
    /// Whether the domain heuristic comes before the propagators that are branchers.
    pub domain_leads: bool,
    queue: Queue,
    pub scores: Scores,
    policy: Policy,
    /// Whether the scores have ordered the decisions yet.
    has_scores: bool,
    /// The factor on each variable's bumps. It is empty without preferences.
    factors: IndexVec<Var, u16>,
    roles: IndexVec<Var, Role>,
    eliminated_count: usize,
    /// Auxiliary variables that count as eliminated until they are used again.
    pub recycled: Vec<Var>,
    sorted: Vec<(u64, Var)>,
}

impl Decider {
    pub fn new(&Tuning { decide: tuning, .. }: &Tuning) -> Self {
        Self {
            tuning,
            phases: Phases::default(),
            proposal: None,
            domain_leads: false,
            queue: Queue::default(),
            scores: Scores::new(tuning),
            policy: Policy::WARM_UP,
            has_scores: false,
            factors: IndexVec::new(),
            roles: IndexVec::new(),
            eliminated_count: 0,
            recycled: Vec::new(),
            sorted: Vec::new(),
        }
    }

    pub fn grow(&mut self, vars: usize) {
        let known = self.roles.len();
        self.phases.grow(vars);
        self.queue.grow(vars);
        self.scores.grow(vars);
        self.roles.resize(vars, Role::Plain);
        if self.policy.order == Order::Activity {
            (known..vars).for_each(|var| self.scores.insert(var.into()));
        }
    }

    pub fn follow(&mut self, mut policy: Policy) {
        // Only scores can follow preferences.
        if !self.factors.is_empty() {
            policy.order = Order::Activity;
        }
        match policy.order {
            Order::Activity => self.use_scores(),
            Order::MoveToFront => self.queue.rewind(),
        }
        self.policy = policy;
    }

    fn use_scores(&mut self) {
        if std::mem::replace(&mut self.policy.order, Order::Activity) == Order::Activity {
            return;
        }
        if std::mem::replace(&mut self.has_scores, true) {
            self.queue.iter().for_each(|var| self.scores.insert(var));
        } else {
            // Variables without a score keep the order of the queue.
            for (rank, var) in self.queue.iter().enumerate() {
                self.scores.bump(var, TIE_BREAK / (rank + 1) as f64);
                self.scores.insert(var);
            }
        }
    }

    /// Perturbs the order of decisions, unless the seed is 0.
    pub fn shuffle(&mut self, seed: u64) {
        if seed == 0 {
            return;
        }
        for (rank, var) in shuffled(self.queue.iter(), seed, self.tuning.shuffled_run).into_iter().enumerate().rev() {
            self.queue.move_to_front(var);
            self.scores.bump(var, 1.0 / (rank + 2) as f64);
        }
        self.queue.rewind();
    }

    pub fn prefer(&mut self, var: Var, preference: Preference) {
        self.use_scores();
        self.factors.resize(self.roles.len(), 1);
        self.factors[var] = preference.factor;
        self.scores.set_priority(var, preference.priority);
        self.phases.prefer(var, preference.phase);
    }

    /// Adds to the score of `var` and makes decisions follow scores.
    pub fn raise_score(&mut self, var: Var, amount: f64) {
        self.use_scores();
        self.scores.bump(var, amount);
    }

    /// Bumps each decision by the part of the assignment that it has implied, so later models take fewer decisions.
    pub fn favour_strong_decisions(&mut self, trail: &Trail) {
        let total = trail.lits().len() as f64;
        for level in 1..=trail.level() {
            let implied = (trail.end_of(level) - trail.end_of(level - 1)).saturating_sub(1);
            self.scores.bump(trail.decision(level).var(), implied as f64 / total);
        }
    }

    pub fn eliminate(&mut self, var: Var) {
        self.roles[var] = Role::Eliminated;
        self.eliminated_count += 1;
    }

    pub fn is_eliminated(&self, var: Var) -> bool {
        self.roles[var] == Role::Eliminated
    }

    pub fn may_eliminate(&self, var: Var) -> bool {
        self.roles[var] == Role::Plain
    }

    pub fn freeze(&mut self, var: Var) {
        if self.may_eliminate(var) {
            self.roles[var] = Role::Frozen;
        }
    }

    /// Adds a frozen variable. The caller has to grow the trail and the watches.
    pub fn add_auxiliary(&mut self) -> Var {
        let var = self.roles.next_key();
        self.grow(self.roles.len() + 1);
        self.roles[var] = Role::Auxiliary;
        var
    }

    pub fn take_recycled(&mut self) -> Option<Var> {
        let var = self.recycled.pop()?;
        (self.roles[var], self.eliminated_count) = (Role::Auxiliary, self.eliminated_count - 1);
        self.queue.move_to_front(var);
        self.release(var);
        Some(var)
    }

    pub fn is_auxiliary(&self, var: Var) -> bool {
        self.roles[var] == Role::Auxiliary
    }

    /// Makes an unassigned variable available again.
    #[inline]
    pub fn release(&mut self, var: Var) {
        match self.policy.order {
            Order::Activity => self.scores.insert(var),
            Order::MoveToFront => self.queue.release(var),
        }
    }

    /// Favours the variables that took part in a conflict.
    pub fn bump(&mut self, vars: &[Var]) {
        for &var in vars {
            self.scores.bump(var, self.factors.get(var).map_or(1.0, |&factor| factor.into()));
        }
        self.scores.decay(if self.policy.mode == Mode::Stable {
            self.tuning.stable_decay
        } else {
            self.tuning.focused_decay
        });
        if self.policy.order == Order::MoveToFront {
            self.sorted.clear();
            self.sorted.extend(vars.iter().map(|&var| (self.queue.stamp(var), var)));
            self.sorted.sort_unstable_by_key(|entry| entry.0);
            self.sorted.iter().for_each(|&(_, var)| self.queue.move_to_front(var));
        }
    }

    #[inline(always)]
    pub fn is_total(&self, trail: &Trail) -> bool {
        trail.lits().len() + self.eliminated_count == trail.var_count()
    }

    #[inline]
    pub fn signed(&self, var: Var) -> Lit {
        self.phases.pick(var, self.policy.signs)
    }

    #[inline(always)]
    fn best(&mut self, trail: &Trail) -> Option<Var> {
        if self.is_total(trail) {
            return None;
        }
        let is_open = |var: Var| trail.is_open(var.positive()) && self.roles[var] != Role::Eliminated;
        match self.policy.order {
            Order::Activity => self.scores.best(is_open),
            Order::MoveToFront => self.queue.best(is_open),
        }
    }

    #[inline]
    pub fn saves_phases(&self) -> bool {
        self.policy.signs.are_saved()
    }

    #[inline]
    pub fn has_proposal(&self, trail: &Trail) -> bool {
        self.proposal.is_some_and(|lit| trail.is_open(lit))
    }

    /// The next decision, and whether a propagator may replace it. `None` if the assignment is total.
    // Inlined into the search loop, its parts would become several calls.
    #[inline(never)]
    pub fn next(&mut self, trail: &Trail) -> Option<(Lit, bool)> {
        let most_active = self.best(trail).map(|var| self.signed(var))?;
        let proposal = self.proposal.take();
        if !self.factors.is_empty() && self.scores.priority(most_active.var()) > 0 {
            return Some((most_active, !self.domain_leads));
        }
        // The domain heuristic also says which variables come last, and which signs they take.
        let proposal = proposal.filter(|&lit| trail.is_open(lit) && self.scores.priority(lit.var()) == 0);
        Some((proposal.map_or(most_active, |lit| self.phases.preferred_over(lit)), true))
    }

    /// The level down to which a restart must go: below it, the same decisions would be made again.
    pub fn reusable_level(&mut self, trail: &Trail, floor: Level) -> Level {
        let Some(next) = self.best(trail) else { return trail.level() };
        let comes_first = |level: &Level| {
            let var = trail.decision(*level).var();
            match self.policy.order {
                Order::Activity => self.scores.outranks(var, next),
                Order::MoveToFront => self.queue.stamp(var) > self.queue.stamp(next),
            }
        };
        (floor + 1..=trail.level()).take_while(comes_first).last().unwrap_or(floor)
    }
}

fn shuffled(vars: impl Iterator<Item = Var>, seed: u64, run_length: usize) -> Vec<Var> {
    let (mut order, mut rng): (Vec<Var>, _) = (vars.collect(), fastrand::Rng::with_seed(seed));
    order.chunks_mut(run_length).for_each(|run| rng.shuffle(run));
    order
}
