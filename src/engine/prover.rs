//! What the engine, propagators and tasks tell a proof. None of them knows its format.
//!
//! Most inferences need no step: a checker repeats them by unit propagation over clauses and inequalities. A technique
//! states only what that propagation would lack, just before a clause rests on it.

use super::{Lit, Trail};

/// Names a constraint that the proof has established.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct ProofId(pub u64);

/// How long a constraint stays. Each one that does slows the checker down.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Lifetime {
    /// Until it is [forgotten](Prover::forget).
    Kept,
    /// Until the next conflict at least.
    Temporary,
}

/// One direction of the comparisons of a sum of the program with its bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SumSide {
    pub sum: u32,
    /// Whether false outputs keep the sum down. Otherwise true ones keep it up.
    pub is_upper: bool,
}

/// Atoms and edges go by their index in the program.
pub(crate) trait Prover: Send {
    /// States a clause that follows by unit propagation.
    fn clause(&mut self, lits: &[Lit], lifetime: Lifetime) -> ProofId;

    /// States a kept clause that one [sum](Self::add) implies.
    fn consequence(&mut self, lits: &[Lit], constraint: ProofId);

    /// States a clause that follows by unit propagation, and stays as long as it is learnt again during each sweep.
    fn learn(&mut self, lits: &[Lit]);

    fn begin_sweep(&mut self);

    fn end_sweep(&mut self);

    /// Adds up multiples of constraints.
    fn add(&mut self, summands: &[(ProofId, i128)], lifetime: Lifetime) -> ProofId;

    /// Opens a proof by contradiction that the terms reach the bound, and returns the negation of that.
    fn suppose_not(&mut self, terms: &[(Lit, i64)], bound: i64) -> ProofId;

    /// Closes it, once unit propagation ends in a conflict. The result lasts, and the steps inside do not.
    fn contradict(&mut self) -> ProofId;

    /// Defines a new variable as true exactly when `count` inputs are. Returns what its truth and its falsity imply.
    /// A temporary definition has to be repeated before each use.
    fn define(&mut self, output: Lit, inputs: &[Lit], count: usize, lifetime: Lifetime) -> [ProofId; 2];

    /// States, temporarily, the loop formula of those atoms that share the component of the first.
    fn unfounded_set(&mut self, atoms: &[u32]);

    /// States, temporarily, that one edge of a cycle is absent.
    fn cycle(&mut self, edges: &[u32]);

    /// Inside a proof by contradiction: propagation fails whichever node of these edges is entered by none of them.
    fn cluster(&mut self, edges: &[u32]);

    /// Each literal that bounds the sum, strictest first, with what it implies; after a merge, just the constant.
    fn limits(&mut self, side: SumSide) -> Vec<(Lit, ProofId)>;

    /// Replaces the limits by one inequality that follows from them. A checker propagates hundreds of them slowly.
    fn merge_limits(&mut self, side: SumSide, terms: &[(Lit, i64)], bound: i64);

    /// Says that `guard` asks for costs below the best model's: at this priority, or else at any.
    fn name_guard(&mut self, guard: Lit, priority: Option<usize>);

    /// That the cost at a priority is below that of the last model of the run, and that it is at most that. Each holds
    /// under a guard, which the checker finds true once the earlier priorities are settled. All the bounds that a
    /// search goes through are looser, so these two stand for them.
    fn cost_bounds(&mut self, priority: usize) -> [ProofId; 2];

    /// The first of them without the literals that are fixed at the root, and divided by `unit`.
    fn open_cost_bound(&mut self, priority: usize, trail: &Trail, unit: i64) -> ProofId;

    /// The constraint goes at the next [deletion](Self::delete_unused).
    fn forget(&mut self, constraint: ProofId);

    fn is_deletion_due(&self, most_temporary: usize) -> bool;

    /// Deletes the temporary and the forgotten constraints.
    fn delete_unused(&mut self);
}

impl dyn Prover + '_ {
    /// Proves that the terms reach the bound. Otherwise `scale` times the negation is added to each source, and then
    /// each probe follows by propagation, and then a conflict.
    pub fn derive(
        &mut self,
        terms: &[(Lit, i64)],
        bound: i64,
        scale: i64,
        sources: &[ProofId],
        probes: &[Lit],
    ) -> ProofId {
        let negation = self.suppose_not(terms, bound);
        sources.iter().for_each(|&source| _ = self.add(&[(negation, scale.into()), (source, 1)], Lifetime::Temporary));
        probes.iter().for_each(|&probe| _ = self.clause(&[probe], Lifetime::Temporary));
        self.contradict()
    }

    /// Likewise by cases on the strictest of some [limits](Prover::limits) that is in force.
    pub fn derive_by_limits(&mut self, terms: &[(Lit, i64)], bound: i64, limits: &[(Lit, ProofId)]) -> ProofId {
        let (probes, sources): (Vec<Lit>, Vec<ProofId>) =
            limits.iter().map(|&(lit, constraint)| (!lit, constraint)).unzip();
        self.derive(terms, bound, 1, &sources, &probes)
    }
}
