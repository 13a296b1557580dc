//! The relaxation within the search: it solves at each node, infers from the duals, and proposes a branch.

use std::sync::Arc;

use super::branching::Branch;
use super::cuts::CutKind;
use super::linear_program::{LinearProgram, Structure};
use super::point::{EPSILON, Point};
use super::reasons::Reasons;
use crate::engine::{
    AnyJustification, Conflict, Context, Effort, Engine, ExplainContext, Handle, Level, Lifetime, Lit, PhaseLifetime,
    ProofId, Propagator, Trail,
};
use crate::propagators::{Justification, Sum};
use crate::simplex::Status;

/// Operations outside the simplex that take about as long as a cache miss.
const OPERATIONS_PER_TICK: usize = 20;

/// What the relaxation minimizes. It works only while `guard` is true.
#[derive(Clone, Default)]
pub(crate) struct Target {
    pub guard: Lit,
    /// It is empty if there is no objective.
    pub objective: Arc<[Sum]>,
    /// The priority to minimize. The bounds on those before it must be their least costs.
    pub priority: usize,
    /// The upper bound on each priority. Missing entries are unlimited.
    pub bounds: Vec<i64>,
}

#[cfg(debug_assertions)]
type Recount = (Vec<(Lit, i128)>, i128);

/// The state of the cutting at the root.
#[derive(Default)]
struct Root {
    /// The rounds without progress, and those of them that have sought general cuts.
    idle_rounds: u32,
    idle_general_rounds: u32,
    objective: Option<f64>,
    point: Point,
}

#[derive(Default)]
pub(crate) struct Relaxation {
    target: Target,
    lp: Option<Box<LinearProgram>>,
    reasons: Reasons,
    root: Root,
    /// No model under the guard costs less at the target's priority.
    lower_bound: Option<i64>,
    lower_bound_proof: Option<ProofId>,
    /// The tick count at which it has to return; 0 while it is off.
    pub(super) deadline: u64,
    /// Up to this level, the assumptions are the guard and conditions of the whole task.
    pub root_level: Level,
    /// The level at which the point is optimal, and how much of the trail it agrees with.
    solved: Option<(Level, usize)>,
    /// The choice at each level, and the side of it whose effect is still to be noted.
    branches: Vec<(Level, Branch)>,
    /// The simplex's ticks and pivots that have been charged.
    counted: (u64, u64),
    /// The depth of the last node, unless it was in a neighbourhood; and the engine's conflicts at that time.
    depth: Option<Level>,
    conflicts: u64,
    /// The pivots and calls that have not finished the current node.
    effort: u64,
    /// For the audit, the inequalities behind the reasons that are in use, with their levels.
    #[cfg(debug_assertions)]
    recounts: Vec<(Level, Recount)>,
    /// Every cut, in outer literals.
    #[cfg(test)]
    pub cuts: Vec<(CutKind, crate::propagators::Linear)>,
}

impl Relaxation {
    /// Switches the target. The rows stay if both targets minimize the first priority of the same objective.
    pub(super) fn retarget(&mut self, target: Target) {
        let is_same =
            target.priority + self.target.priority == 0 && Arc::ptr_eq(&target.objective, &self.target.objective);
        if !is_same {
            self.forget_rows();
        }
        (self.target, self.lower_bound, self.lower_bound_proof, self.solved) = (target, None, None, None);
    }

    /// Drops the rows, so that they are gathered again.
    pub(super) fn forget_rows(&mut self) {
        (self.lp, self.root, self.solved, self.counted) = Default::default();
        self.branches.clear();
    }

    pub fn tighten(&mut self, bounds: &[i64]) {
        bounds.clone_into(&mut self.target.bounds);
        self.solved = None;
    }

    pub fn guard(&self) -> Lit {
        self.target.guard
    }

    pub(super) fn is_built(&self) -> bool {
        self.lp.is_some()
    }

    /// Gathers the rows. The engine must be at the root.
    pub(super) fn build(engine: &mut Engine, handle: Handle<Self>, structure: &Structure) {
        let Target { objective, priority, bounds, .. } = engine.propagator(handle).target.clone();
        let limits: Vec<_> = objective[..priority].iter().zip(bounds).collect();
        let lp = LinearProgram::new(engine, structure, objective.get(priority), &limits);
        engine.propagator(handle).lp = Some(Box::new(lp));
    }

    pub(super) fn is_root_done(&self) -> bool {
        !self.root.point.0.is_empty()
    }

    pub fn lower_bound(&self) -> Option<i64> {
        self.lower_bound
    }

    pub(super) fn upper_bound(&self) -> Option<i64> {
        self.target.bounds.get(self.target.priority).copied().filter(|_| self.has_objective())
    }

    pub fn has_objective(&self) -> bool {
        !self.target.objective.is_empty()
    }

    /// Whether the last solution at the root makes `lit` true; `None` if it says nothing about it.
    pub fn is_true_at_root(&self, lit: Lit) -> Option<bool> {
        Some(*self.root.point.0.get(self.lp.as_ref()?.columns.get(lit)?)? > 1.0 - EPSILON)
    }

    /// Whether what has been assigned since the last solve leaves its solution optimal.
    fn is_still_solved(&mut self, trail: &Trail) -> bool {
        let (Some((_, agreed)), Some(lp)) = (&mut self.solved, &self.lp) else { return false };
        let mut news = trail.lits()[std::mem::replace(agreed, trail.lits().len())..].iter();
        news.all(|&lit| lp.columns.get(lit).is_none_or(|lit| lp.point[lit] > 1.0 - EPSILON))
    }

    /// Solves, and adds rows and cuts for as long as that pays.
    fn solve(&mut self, lp: &mut LinearProgram, context: &mut Context) -> Status {
        let is_root = context.level() <= self.root_level;
        lp.set_upper_bound(self.upper_bound());
        lp.take_bounds(context);
        let mut rounds = 0;
        loop {
            let status = lp.solve(self.deadline.saturating_sub(context.ticks()));
            self.charge(lp, context);
            if rounds == 0 && status != Status::Unfinished {
                self.note_branch(lp, status, context);
            }
            if status != Status::Optimal {
                return status;
            }
            rounds += 1;
            let is_whole = lp.point.fractional().next().is_none();
            if !is_root && !is_whole && rounds > context.tuning.cuts.node_rounds {
                return status;
            }
            let known = lp.rows.exact.len();
            if lp.add_violated_rows(is_root) == 0 && self.add_cuts(lp, is_root, context) == 0 {
                return status;
            }
            if let Some(prover) = context.prover() {
                lp.state_rows(known, &self.reasons, prover);
            }
            lp.rows.age(if is_root { 4 } else { 0 });
            if context.ticks() >= self.deadline {
                return Status::Unfinished;
            }
        }
    }

    fn add_cuts(&mut self, lp: &mut LinearProgram, is_root: bool, context: &mut Context) -> usize {
        let (objective, root) = (lp.rows.simplex.objective(), &mut self.root);
        if is_root {
            let gap = (lp.cutoff() - objective).min(objective.abs());
            if root.objective.is_none_or(|before| objective - before > context.tuning.cuts.root_progress * gap) {
                (root.objective, root.idle_rounds, root.idle_general_rounds) = (Some(objective), 0, 0);
            }
            root.idle_rounds += 1;
        }
        let is_thorough = is_root && root.idle_general_rounds < context.tuning.cuts.root_patience;
        if is_root && root.idle_rounds > context.tuning.cuts.structural_patience {
            return 0;
        }
        // General cuts are dense and slow the simplex, so they wait for the structural ones.
        let (mut seeks_general, mut structural) = (false, 0);
        let is_wanted = |kind: CutKind, has_structural: bool| {
            seeks_general = is_thorough && !has_structural;
            seeks_general || kind.is_structural() || kind == CutKind::Clique
        };
        let count = lp.add_cuts(is_wanted, !is_thorough, |kind, _cut, _columns| {
            structural += u64::from(kind.is_structural());
            #[cfg(test)]
            self.cuts.push((kind, _columns.outer_row(_cut)));
        });
        self.root.idle_general_rounds += u32::from(seeks_general);
        context.stats().cuts += count as u64;
        context.stats().structural_cuts += structural;
        count
    }

    fn charge(&mut self, lp: &mut LinearProgram, context: &mut Context) {
        let now = (lp.rows.simplex.ticks(), lp.rows.simplex.pivots);
        let before = std::mem::replace(&mut self.counted, now);
        let ticks = now.0 - before.0 + (std::mem::take(&mut lp.work) / OPERATIONS_PER_TICK) as u64 + 1;
        context.charge(ticks as usize);
        context.stats().relaxation_ticks += ticks;
        context.stats().pivots += now.1 - before.1;
    }

    /// Updates the pseudo-costs by how the last branch, or its negation after a conflict, has raised the bound.
    fn note_branch(&mut self, lp: &mut LinearProgram, status: Status, trail: &Trail) {
        let Some(&(level, branch)) = self.branches.last() else { return };
        let outer = lp.columns.outer_lit(branch.lit);
        if !trail.is_open(outer) && trail.level() <= level + 1 {
            let objective = if status == Status::Infeasible { lp.cutoff() } else { lp.rows.simplex.objective() };
            if objective.is_finite() {
                lp.pseudo_costs.note(branch, branch.lit.negated_if(trail.is_false(outer)), objective);
            }
            self.branches.pop_if(|_| trail.is_false(outer));
        }
    }

    /// Takes a better lower bound from the certificate. In a proof, it must hold without what the guards have implied.
    fn raise_lower_bound(&mut self, lp: &mut LinearProgram, status: Status, context: &mut Context) {
        let is_proved = context.prover().is_some();
        let guarded = |term: &&(Lit, i128)| is_proved && context.level_of(lp.columns.outer_lit(term.0)) > 0;
        let spare = lp.balance.false_terms.iter().filter(guarded).fold(0i128, |sum, term| sum.saturating_add(term.1));
        let bound = lp.lower_bound(spare);
        if bound > self.lower_bound {
            self.lower_bound = bound;
            if let Some(prover) = context.prover() {
                let summands = lp.summands(status, true, prover);
                let weaker =
                    self.lower_bound_proof.replace(prover.state(&Justification::Sum(summands), Lifetime::Kept));
                if let Some(constraint) = weaker {
                    prover.forget(constraint);
                }
            }
        }
    }

    /// Draws the conflict or the literals that follow from the duals.
    fn infer(&mut self, lp: &mut LinearProgram, status: Status, context: &mut Context) -> Result<(), Conflict> {
        if lp.certify(status, context).is_none() {
            return Ok(());
        }
        if status != Status::Infeasible && lp.balance.slack >= 0 && context.level() <= self.root_level {
            self.raise_lower_bound(lp, status, context);
        }
        let (balance, columns) = (&lp.balance, &lp.columns);
        let heavy = balance.open_terms.iter().filter(|term| term.1 > balance.slack && balance.slack >= 0);
        let mut forced: Vec<_> = heavy.map(|&(lit, weight)| (columns.outer_lit(lit), weight)).collect();
        forced.retain(|term| !context.is_eliminated(term.0.var()));
        if balance.slack >= 0 && forced.is_empty() {
            return Ok(());
        }
        let causes = balance.false_terms.iter().map(|&(lit, weight)| (columns.outer_lit(lit), weight));
        let causes = causes.filter(|term| context.level_of(term.0) > 0).collect();
        let summands = context.prover().map_or(Vec::new(), |prover| lp.summands(status, false, prover));
        self.reasons.add_certificate(context.level(), self.target.guard, causes, summands);
        #[cfg(debug_assertions)]
        self.recounts.extend((context.tuning.debug.audit > 0).then(|| (context.level(), lp.recount(status))));
        let balance = &lp.balance;
        if balance.slack < 0 {
            context.stats().relaxation_conflicts += 1;
            return context.imply_lazily(Lit::FALSE, self.reasons.token(-balance.slack - 1));
        }
        context.stats().relaxation_implied += forced.len() as u64;
        forced
            .into_iter()
            .try_for_each(|(lit, weight)| context.imply_lazily(lit, self.reasons.token(weight - balance.slack - 1)))
    }

    /// Branches on a fractional variable, or heads for the point if there is none.
    fn guide(&mut self, lp: &LinearProgram, context: &mut Context) {
        while self.branches.pop_if(|entry| entry.0 >= context.level()).is_some() {}
        match lp.branch(|lit| context.is_open(lit) && !context.is_eliminated(lit.var())) {
            Some(branch) => {
                self.branches.push((context.level(), branch));
                context.propose(lp.columns.outer_lit(branch.lit));
            }
            None => {
                let lits = lp.columns.outer.keys().map(|var| lp.point.rounded(var.positive()));
                lits.for_each(|lit| context.set_phase(lp.columns.outer_lit(lit), PhaseLifetime::NextDecision));
            }
        }
    }
}

impl Propagator for Relaxation {
    fn effort(&self) -> Effort {
        Effort::Relaxation
    }

    fn name(&self) -> &'static str {
        "linear relaxation"
    }

    fn propagate(&mut self, context: &mut Context, _: &[u32]) -> Result<(), Conflict> {
        if context.ticks() >= self.deadline || !context.is_true(self.target.guard) {
            self.depth = None;
            return Ok(());
        }
        // On the path of an enumeration there is no bound to prune by, and clauses find the dead ends much faster.
        if !self.has_objective() && context.assumption_level() > self.root_level {
            return Ok(());
        }
        // Assumptions leave nothing to choose, so beyond the root only the last of them is worth a solve.
        if context.level() != self.root_level && context.level() < context.assumption_level() {
            return Ok(());
        }
        if let Some(depth) = self.depth.take().filter(|_| context.stats().conflicts > self.conflicts) {
            context.stats().leaves += 1;
            context.stats().leaf_depths += u64::from(depth);
        }
        self.conflicts = context.stats().conflicts;
        self.depth =
            context.level().checked_sub(self.root_level).filter(|_| context.assumption_level() <= self.root_level);
        let is_solved = self.is_still_solved(context);
        self.solved.take_if(|_| !is_solved);
        let Some(mut lp) = self.lp.take() else { return Ok(()) };
        let mut result = Ok(());
        if !is_solved && self.effort < context.tuning.relaxation.pivots_per_column * lp.columns.len() as u64 {
            let pivots = lp.rows.simplex.pivots;
            let status = self.solve(&mut lp, context);
            // Rounding can report a cutoff that the certificate does not confirm. A true conflict resets the effort.
            self.effort = if status == Status::Optimal { 0 } else { self.effort + 1 + lp.rows.simplex.pivots - pivots };
            self.solved = (status == Status::Optimal).then_some((context.level(), context.lits().len()));
            if status != Status::Optimal || lp.has_objective() {
                result = self.infer(&mut lp, status, context);
            }
            lp.rows.age(u32::from(status == Status::Optimal));
            self.charge(&mut lp, context);
            if status == Status::Optimal && context.level() <= self.root_level {
                self.root.point.clone_from(&lp.point);
                lp.keep_binding_cuts();
            }
        }
        if self.solved.is_some() && (!is_solved || self.branches.last().is_some_and(|entry| entry.0 == context.level()))
        {
            self.guide(&lp, context);
        }
        self.lp = Some(lp);
        result
    }

    fn explain(&mut self, _: Lit, token: u32, _: &ExplainContext, reason: &mut Vec<Lit>) {
        self.reasons.explain(token, reason);
    }

    fn justify(&self, token: u32, _: &[Lit]) -> Option<Box<dyn AnyJustification>> {
        Some(Box::new(Justification::Sum(self.reasons.summands(token).to_vec())))
    }

    fn undo(&mut self, level: Level) {
        self.reasons.undo(level);
        #[cfg(debug_assertions)]
        self.recounts.retain(|entry| entry.0 <= level);
        self.effort = 0;
        self.solved = None;
        while self.branches.pop_if(|entry| entry.0 > level).is_some() {}
    }

    #[cfg(debug_assertions)]
    fn rules_out(&self, assignment: &crate::engine::Falsified) -> bool {
        let reachable = |terms: &[(Lit, i128)]| {
            terms.iter().filter(|term| !assignment.is_false(term.0)).map(|term| term.1).sum::<i128>()
        };
        assignment.is_false(!self.target.guard)
            && self.recounts.iter().rev().any(|(_, (terms, bound))| reachable(terms) < *bound)
    }
}
