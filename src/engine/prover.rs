//! What the engine, propagators and tasks tell a proof. None of them knows its format.
//!
//! Most inferences need no step: a checker repeats them by unit propagation over clauses and inequalities. A technique
//! states only what that propagation would lack, just before a clause rests on it.

use super::{Lit, Trail};

/// An inequality that the proof has established.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Fact(pub u64);

/// How long a fact stays. Each one that does slows the checker down.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Lifetime {
    /// Until it is [forgotten](Prover::forget).
    Lasting,
    /// Until the next conflict at least.
    Brief,
}

/// One direction of the comparisons of a sum of the program with its bounds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SumSide {
    pub sum: u32,
    /// Whether false outputs keep the sum down. Otherwise true ones keep it up.
    pub is_upper: bool,
}

/// Atoms and edges go by their index in the program.
pub(crate) trait Prover: Send {
    /// States a clause that follows by unit propagation.
    fn clause(&mut self, lits: &[Lit], lifetime: Lifetime) -> Fact;

    /// States a lasting clause that one [sum](Self::add) implies.
    fn consequence(&mut self, lits: &[Lit], fact: Fact);

    /// States a clause that follows by unit propagation, and stays as long as it is learnt again during each sweep.
    fn learn(&mut self, lits: &[Lit]);

    fn begin_sweep(&mut self);

    fn end_sweep(&mut self);

    /// Adds up multiples of facts.
    fn add(&mut self, summands: &[(Fact, i128)], lifetime: Lifetime) -> Fact;

    /// Opens a proof by contradiction that the terms reach the bound, and returns the negation of that.
    fn suppose_not(&mut self, terms: &[(Lit, i64)], bound: i64) -> Fact;

    /// Closes it, once unit propagation ends in a conflict. The result lasts, and the steps inside do not.
    fn contradict(&mut self) -> Fact;

    /// Defines a new variable as true exactly when `count` inputs are. Returns what its truth and its falsity imply.
    /// A brief definition has to be repeated before each use.
    fn define(&mut self, output: Lit, inputs: &[Lit], count: usize, lifetime: Lifetime) -> [Fact; 2];

    /// States, briefly, the loop formula of those atoms that share the component of the first.
    fn unfounded_set(&mut self, atoms: &[u32]);

    /// States, briefly, that one edge of a cycle is absent.
    fn cycle(&mut self, edges: &[u32]);

    /// Inside a proof by contradiction: propagation fails whichever node of these edges is entered by none of them.
    fn cluster(&mut self, edges: &[u32]);

    /// Each literal that bounds the sum, strictest first, with what it implies.
    fn limits(&mut self, side: SumSide) -> Vec<(Lit, Fact)>;

    /// Says that `guard` asks for costs below the best model's: at this priority, or else at any.
    fn name_guard(&mut self, guard: Lit, priority: Option<usize>);

    /// That the cost at a priority is below that of the last model of the run, and that it is at most that. Each holds
    /// under a guard, which the checker finds true once the earlier priorities are settled. All the bounds that a
    /// search goes through are looser, so these two stand for them.
    fn cost_bounds(&mut self, priority: usize) -> [Fact; 2];

    /// The first of them without the literals that are fixed at the root, and divided by `unit`.
    fn open_cost_bound(&mut self, priority: usize, trail: &Trail, unit: i64) -> Fact;

    /// The fact goes at the next [tidying](Self::tidy).
    fn forget(&mut self, fact: Fact);

    fn is_untidy(&self) -> bool;

    /// Deletes the brief and the forgotten facts.
    fn tidy(&mut self);
}

impl dyn Prover + '_ {
    /// Proves that the terms reach the bound. Otherwise `scale` times the negation is added to each source, and then
    /// each probe follows by propagation, and then a conflict.
    pub fn derive(&mut self, terms: &[(Lit, i64)], bound: i64, scale: i64, sources: &[Fact], probes: &[Lit]) -> Fact {
        let negation = self.suppose_not(terms, bound);
        sources.iter().for_each(|&source| _ = self.add(&[(negation, scale.into()), (source, 1)], Lifetime::Brief));
        probes.iter().for_each(|&probe| _ = self.clause(&[probe], Lifetime::Brief));
        self.contradict()
    }

    /// Likewise by cases on the strictest of some [limits](Prover::limits) that is in force.
    pub fn derive_by_limits(&mut self, terms: &[(Lit, i64)], bound: i64, limits: &[(Lit, Fact)]) -> Fact {
        let (probes, sources): (Vec<Lit>, Vec<Fact>) = limits.iter().map(|&(lit, fact)| (!lit, fact)).unzip();
        self.derive(terms, bound, 1, &sources, &probes)
    }
}
