//! The relaxation of one problem with one objective: its rows, their solution, and what it proves.

use rustc_hash::FxHashSet;

use super::branching::{Branch, PseudoCosts};
use super::certificate::{Balance, Certificate};
use super::cuts::{CutKind, Founding, Separators, capacity, clique};
use super::derivations::{Derivation, Derivations, key};
use super::implications::Implications;
use super::point::{Columns, Point};
use super::pool::Pool;
use super::reasons::Reasons;
use super::rows::Rows;
use crate::engine::{Engine, Lifetime, Lit, ProofId, Prover, Trail, Value, Var};
use crate::propagators::{Arc, Justification, Linear, Loops, Sum, common_divisor};
use crate::recovery::Ladders;
use crate::simplex::Status;
use crate::support::Backoff;

/// An earlier priority whose weights add up to more gives no row, since cuts from it could overflow.
const HEAVIEST_LIMIT: i64 = 1 << 60;

/// What the rows come from, beside the engine's own constraints.
pub(crate) struct Structure {
    pub loops: Option<std::sync::Arc<Loops>>,
    pub arcs: Vec<Arc>,
}

pub(super) struct LinearProgram {
    pub columns: Columns,
    pool: Pool,
    pub rows: Rows,
    derivations: Derivations,
    separators: Separators,
    backoffs: [Backoff; CutKind::ALL.len()],
    pub point: Point,
    pub pseudo_costs: PseudoCosts,
    /// The objective is `constant + unit * cost`, and `saved` adds up the cost literals that are false.
    constant: i64,
    unit: i64,
    saved: Linear,
    /// What stands for `saved` in a proof.
    cost_bound: Option<ProofId>,
    /// The part of the cost that the simplex does not see, as it comes from negated columns.
    offset: f64,
    certificate: Certificate,
    pub balance: Balance,
    /// Operations outside the simplex.
    pub work: usize,
}

impl LinearProgram {
    /// `limits` are the earlier priorities with their upper bounds. The engine is at the root.
    pub fn new(engine: &mut Engine, structure: &Structure, given: Option<&Sum>, limits: &[(&Sum, i64)]) -> Self {
        let objective = given.map(|sum| Sum::new(sum.constant, sum.terms.iter().copied(), engine.trail()));
        let mut sums =
            Vec::from_iter(limits.iter().map(|limit| limit.0.clone()).chain([objective.unwrap_or_default()]));
        let ladders = Ladders::take_out_of(&mut sums, engine);
        engine.stats_mut().recovered_costs += ladders.gate_count() as u64;
        let objective = sums.pop().expect("the objective is last");
        let unit = common_divisor(&objective.terms);
        let cost_bound = (given.is_some() && engine.prover().is_some()).then(|| {
            let root = engine.trail().lits().to_vec();
            engine.justify(Lifetime::Kept, || Justification::OpenCostBound { priority: limits.len(), root, unit })
        });
        let (tuning, is_proved) = (*engine.tuning(), engine.prover().is_some());
        let mut derivations = Derivations::new(is_proved, tuning.proof.most_stale_rows);
        let (trail, mut columns) = (engine.trail(), Columns::new());
        let terms = objective.terms.iter().map(|&(lit, weight)| (!columns.add(lit, trail), weight / unit)).collect();
        let saved = Linear { terms, bound: 0 };

        let mut pool = Pool::gather(engine, &objective, &ladders, &mut columns, &mut derivations);
        for (priority, (sum, &(_, limit))) in sums.iter().zip(limits).enumerate() {
            if sum.terms.iter().map(|term| term.1).sum::<i64>() > HEAVIEST_LIMIT {
                continue;
            }
            let terms = sum.terms.iter().map(|&(lit, weight)| (columns.add(lit, trail), -weight)).collect();
            let derivation = |row: &Linear| Derivation::Limit(columns.outer_row(row), priority);
            pool.push(&derivations.note(Linear { terms, bound: sum.constant - limit }, derivation));
        }
        let loops = structure.loops.as_deref().filter(|loops| loops.heads.items().len() <= tuning.rows.most_supports);
        let loops = loops.map(|loops| Founding::of_loops(loops, &mut columns, trail)).unwrap_or_default();
        let arcs = structure.arcs.iter().take(tuning.rows.most_supports).filter(|arc| !trail.is_fixed(!arc.lit));
        let arcs: Vec<Arc> = arcs.map(|&arc| Arc { lit: columns.add(arc.lit, trail), ..arc }).collect();
        let implications = Implications::new(&pool, columns.len());
        capacity::switched_rows(&pool, &implications, &mut derivations).iter().for_each(|row| pool.push(row));
        let clusters = Founding::of_arcs(&arcs, &pool, &implications, columns.len(), is_proved);
        clique::opposite_rows(&pool, &mut derivations).iter().for_each(|row| pool.push(row));

        let (mut costs, mut offset) = (vec![0.0; columns.len()], 0.0);
        for &(lit, weight) in &saved.terms {
            costs[usize::from(lit.var())] = if lit.is_positive() { -weight } else { weight } as f64;
            offset += if lit.is_positive() { weight as f64 } else { 0.0 };
        }
        Self {
            rows: Rows::new(&costs, tuning.rows),
            separators: Separators {
                implications,
                loops,
                clusters,
                arcs,
                parity: Backoff::default(),
                tuning: tuning.cuts,
            },
            backoffs: Default::default(),
            point: Point::default(),
            pseudo_costs: PseudoCosts::new(columns.len()),
            constant: objective.constant,
            unit,
            saved,
            cost_bound,
            derivations,
            offset,
            certificate: Certificate::default(),
            balance: Balance::default(),
            work: 40 * pool.size(),
            columns,
            pool,
        }
    }

    pub fn has_objective(&self) -> bool {
        !self.saved.terms.is_empty()
    }

    /// Bounds the objective from above. The bound is clamped to the range of the objective.
    pub fn set_upper_bound(&mut self, bound: Option<i64>) {
        let total = self.saved.total();
        let most =
            bound.map_or(total, |bound| bound.saturating_sub(self.constant).div_euclid(self.unit).clamp(-1, total));
        self.saved.bound = total.saturating_sub(most);
    }

    /// A node is pruned once the simplex's objective exceeds this value.
    pub fn cutoff(&self) -> f64 {
        if self.has_objective() { (self.saved.total() - self.saved.bound) as f64 - self.offset } else { f64::INFINITY }
    }

    pub fn take_bounds(&mut self, trail: &Trail) {
        for (column, outer) in self.columns.outer.iter().enumerate() {
            let value = trail.value(outer.positive());
            self.rows.simplex.set_bounds(column, f64::from(value == Value::True), f64::from(value != Value::False));
        }
        self.work += 3 * self.columns.len();
    }

    pub fn solve(&mut self, ticks: u64) -> Status {
        let status = self.rows.simplex.solve(self.cutoff() + 1e-4, ticks);
        if status == Status::Optimal {
            self.point.set((0..self.columns.len()).map(|column| self.rows.simplex.value(column)));
        }
        status
    }

    /// Returns the number of rows added. With `merges`, cliques stand in for the binary clauses that they cover.
    pub fn add_violated_rows(&mut self, merges: bool) -> usize {
        self.work += 2 * self.pool.size();
        let mut violated: Vec<Linear> = self.pool.violated(&self.point).collect();
        let mut cliques = Vec::new();
        if merges && violated.iter().filter(|row| row.terms.len() == 2).count() > self.rows.tuning.fewest_merged {
            let Self { point, pool, rows, derivations, work, .. } = self;
            cliques = self.separators.separate(CutKind::Clique, point, pool, rows, derivations, work);
            cliques.retain(|clique| clique.terms.len() > 2);
            let covered: FxHashSet<Lit> = cliques.iter().flat_map(|clique| &clique.terms).map(|term| term.0).collect();
            violated.retain(|row| row.terms.len() != 2 || !row.terms.iter().all(|term| covered.contains(&term.0)));
        }
        self.rows.add_best(cliques.into_iter(), &self.point, &self.pool, false)
            + self.rows.add_best(violated.into_iter(), &self.point, &self.pool, true)
    }

    /// Passes each cut to `note`, and returns the number of those added. `is_wanted` also learns whether structural
    /// cuts have been found. If `is_sparing`, a kind that keeps failing is tried ever less often.
    pub fn add_cuts(
        &mut self,
        mut is_wanted: impl FnMut(CutKind, bool) -> bool,
        is_sparing: bool,
        mut note: impl FnMut(CutKind, &Linear, &Columns),
    ) -> usize {
        let (mut cuts, mut has_structural) = (Vec::new(), false);
        for (kind, backoff) in CutKind::ALL.into_iter().zip(&mut self.backoffs) {
            if is_wanted(kind, has_structural) && (!is_sparing || backoff.is_due()) {
                let mut found = self.separators.separate(
                    kind,
                    &self.point,
                    &self.pool,
                    &self.rows,
                    &mut self.derivations,
                    &mut self.work,
                );
                found.iter().for_each(|cut| note(kind, cut, &self.columns));
                found.retain(|cut| {
                    self.point.efficacy(cut) > self.separators.tuning.least_efficacy || kind.is_structural()
                });
                backoff.note(!found.is_empty());
                has_structural |= kind.is_structural() && !found.is_empty();
                cuts.append(&mut found);
            }
        }
        self.rows.add_best(cuts.into_iter(), &self.point, &self.pool, false)
    }

    pub fn keep_binding_cuts(&mut self) {
        self.rows.keep_binding_cuts(&mut self.pool);
    }

    /// Works out the [`balance`](Self::balance) of the duals under the assignment. `None` on overflow.
    pub fn certify(&mut self, status: Status, trail: &Trail) -> Option<()> {
        let objective = (status != Status::Infeasible).then_some(&self.saved);
        let multiples = self.rows.multiples(status);
        let terms: usize = multiples.clone().map(|entry| entry.0.terms.len()).sum();
        self.work += 6 * (self.columns.len() + self.saved.terms.len() + terms);
        self.certificate.combine(self.columns.len(), multiples, objective)?;
        let value =
            |var: Var| Some(trail.value(self.columns.outer_lit(var.positive()))).filter(|&value| value != Value::Open);
        self.certificate.weigh(|var| value(var).map(|value| value == Value::True), &mut self.balance)
    }

    /// Adds up the rows of the last certificate again, in the plain way: `terms >= bound` over outer literals.
    #[cfg(debug_assertions)]
    pub fn recount(&self, status: Status) -> (Vec<(Lit, i128)>, i128) {
        let objective = (status != Status::Infeasible).then_some((&self.saved, self.certificate.scale));
        let rows = self.rows.multiples(status).map(|entry| entry.0).zip(self.certificate.multipliers.iter().copied());
        let (mut weights, mut bound) = (rustc_hash::FxHashMap::<Lit, i128>::default(), 0);
        for (row, multiplier) in rows.chain(objective) {
            assert!(multiplier >= 0);
            bound += multiplier * i128::from(row.bound);
            for &(lit, weight) in &row.terms {
                let (lit, weight) = (self.columns.outer_lit(lit), multiplier * i128::from(weight));
                let cancelled = weight.min(*weights.entry(!lit).or_default());
                *weights.entry(!lit).or_default() -= cancelled;
                *weights.entry(lit).or_default() += weight - cancelled;
                bound -= cancelled;
            }
        }
        (weights.into_iter().collect(), bound)
    }

    /// States the rows from the `first` on, while all that they are derived from is still there.
    pub fn state_rows(&mut self, first: usize, reasons: &Reasons, prover: &mut dyn Prover) {
        let keys = self.rows.exact.iter().map(|row| key(&row.terms, row.bound));
        keys.clone().skip(first).for_each(|key| _ = self.derivations.constraint(key, &self.columns, prover));
        if self.derivations.is_crowded() {
            let live = keys.chain(self.pool.iter().map(|(terms, bound)| key(terms, bound))).collect();
            self.derivations.retain(&live, &reasons.cited().collect(), prover);
        }
    }

    /// The certificate as a sum of constraints. If costs are unbounded, only a lower bound needs the cost row.
    pub fn summands(&mut self, status: Status, is_lower_bound: bool, prover: &mut dyn Prover) -> Vec<(ProofId, i128)> {
        let used = self
            .rows
            .multiples(status)
            .map(|entry| entry.0)
            .zip(&self.certificate.multipliers)
            .filter(|entry| *entry.1 > 0);
        let constraint = |(row, &by): (&Linear, _)| {
            (self.derivations.constraint(key(&row.terms, row.bound), &self.columns, prover), by)
        };
        let cost_bound =
            self.cost_bound.filter(|_| status != Status::Infeasible && (is_lower_bound || self.saved.bound > 0));
        used.map(constraint).chain(cost_bound.map(|constraint| (constraint, self.certificate.scale))).collect()
    }

    /// The least objective that a certificate without a conflict admits, with `spare` added to its slack.
    pub fn lower_bound(&self, spare: i128) -> Option<i64> {
        let slack = self.balance.slack.checked_add(spare)?;
        let least = i128::from(self.saved.total() - self.saved.bound) - slack / self.certificate.scale;
        self.constant.checked_add(self.unit.checked_mul(least.max(0).try_into().ok()?)?)
    }

    pub fn branch(&self, is_open: impl Fn(Lit) -> bool) -> Option<Branch> {
        self.pseudo_costs.choose(&self.point, self.rows.simplex.objective(), |lit| is_open(self.columns.outer_lit(lit)))
    }
}
