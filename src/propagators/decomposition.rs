//! Lazy decomposition (Abío and Stuckey): a sum that conflicts keep passing through gets a
//! [totalizer](super::totalizer), so that learnt clauses can speak of its partial sums.
//!
//! A sum earns its clauses by the literals that its reasons bring into conflicts, and what it has earned fades. So all
//! decompositions together stay in proportion to the work of conflict analysis. The counter stays as well. Clauses
//! propagate before it, so it has nothing left to explain.

use rustc_hash::FxHashMap;

use super::slack::CounterId;
use super::{Argument, Justification, Linear, Totalizers, common_divisor};
use crate::engine::{Engine, Lifetime, Lit, SumSide};

/// The most weight of a sum, after division by the common divisor. It bounds the outputs of one node.
const MOST_WEIGHT: i64 = 4096;
/// In a proof each clause comes with a step over the terms, so it counts once more for every so many of them.
const TERMS_PER_STEP: usize = 16;

/// One side of a sum: while a guard is true, the terms reach the bound beside it.
pub(super) struct GuardedSum {
    pub terms: Vec<(Lit, i64)>,
    pub guarded: Vec<(Lit, i64)>,
    /// The one inequality that says all of this.
    pub row: Linear,
}

impl GuardedSum {
    /// Repeats each term as often as it weighs. A proof needs that, as it cannot see which sums weights never reach.
    fn in_unary(mut self) -> Self {
        let unit = common_divisor(&self.terms);
        if self.terms.iter().map(|term| term.1 / unit).sum::<i64>() <= MOST_WEIGHT {
            let copies = |&(lit, weight): &(Lit, i64)| std::iter::repeat_n((lit, unit), (weight / unit) as usize);
            self.terms = self.terms.iter().flat_map(copies).collect();
        }
        self
    }
}

#[derive(Default)]
struct Account {
    /// The literals of its reasons, as they counted at the conflict count beside them.
    earned: (f64, u64),
    /// What it has to earn. It is worked out on the first use.
    price: Option<f64>,
}

pub(super) struct Decomposer {
    totalizers: Totalizers,
    /// One side of a sum may have a counter for each of its bounds.
    accounts: FxHashMap<(SumSide, CounterId), Account>,
}

impl Default for Decomposer {
    fn default() -> Self {
        Self { totalizers: Totalizers::new(true), accounts: FxHashMap::default() }
    }
}

impl Decomposer {
    /// Notes that reasons of a counter have brought so many `literals` into conflicts, and decomposes it if that is due.
    pub fn note_use(
        &mut self,
        engine: &mut Engine,
        (side, counter): (SumSide, CounterId),
        literals: u64,
        read: impl Fn(&mut Engine) -> GuardedSum,
    ) {
        let (tuning, now) = (engine.tuning().decompose, engine.stats().conflicts);
        let is_proved = engine.prover().is_some();
        let read = |engine: &mut Engine| if is_proved { read(engine).in_unary() } else { read(engine) };
        let account = self.accounts.entry((side, counter)).or_default();
        let (earned, since) = account.earned;
        account.earned = (earned * (-((now - since) as f64) / tuning.half_life).exp2() + literals as f64, now);
        let price = account.price.get_or_insert_with(|| {
            let bounds = read(engine);
            let steps = if is_proved { 1 + bounds.terms.len() / TERMS_PER_STEP } else { 1 };
            clause_count(&bounds).map_or(f64::INFINITY, |count| count * steps as f64 * tuning.price)
        });
        if account.earned.0 >= *price && engine.propagate_root() {
            let bounds = read(engine);
            log::debug!("decomposing a sum of {} terms", bounds.terms.len());
            *price = f64::INFINITY;
            self.decompose(engine, side, bounds);
        }
    }

    fn decompose(&mut self, engine: &mut Engine, side: SumSide, GuardedSum { mut terms, guarded, row }: GuardedSum) {
        let (vars, unit) = (engine.trail().var_count(), common_divisor(&terms));
        // Both sides of a sum share one tree, in which the first literal is positive.
        terms.sort_unstable();
        let is_negated = !terms[0].0.is_positive();
        let total = terms.iter().map(|term| term.1 / unit).sum::<i64>();
        let leaf = |&(lit, weight): &(Lit, i64)| self.totalizers.leaf(lit.negated_if(is_negated), weight / unit);
        let leaves = Vec::from_iter(terms.iter().map(leaf));
        let root = self.totalizers.join(&leaves);
        let row = engine.justify(Lifetime::Kept, || Justification::Inequality(row, Argument::Bounds(side)));
        for (guard, bound) in guarded {
            if engine.trail().is_false(guard) {
                continue;
            }
            let bound = (bound + unit - 1).div_euclid(unit);
            let bound = if is_negated { total - bound + 1 } else { bound };
            let output = self.totalizers.at_least(engine, root, bound);
            let clause = [!guard, output.negated_if(is_negated)];
            if let Some(prover) = engine.prover() {
                if output.var() != Lit::TRUE.var() {
                    let definition = self.totalizers.definition(prover, root, bound, output, is_negated);
                    prover.state(&Justification::Sum(vec![(row, 1), (definition, unit.into())]), Lifetime::Temporary);
                }
                prover.clause(&clause, Lifetime::Kept);
            }
            engine.add_clause(&clause);
        }
        let added = engine.trail().var_count() - vars;
        engine.stats_mut().decomposed_sums += 1;
        engine.stats_mut().added_vars += added as u64;
    }
}

/// About how many clauses the decomposition takes. `None` if the sum is too heavy for one, or if one false term is
/// all that it allows: its reasons are binary then.
fn clause_count(GuardedSum { terms, guarded, .. }: &GuardedSum) -> Option<f64> {
    let unit = common_divisor(terms);
    let total = terms.iter().map(|term| term.1 / unit).sum::<i64>();
    let (least, most) = (guarded.iter().map(|entry| entry.1).min()?, guarded.iter().map(|entry| entry.1).max()?);
    // A node needs outputs up to the highest bound, or down to the lowest.
    let window = (most / unit).min(total - least / unit + 1).max(1) as f64;
    let lightest = terms.iter().map(|term| term.1 / unit).min()?;
    let is_binary = total - least / unit < 2 * lightest;
    let count = (1..=terms.len().max(1).ilog2()).map(|depth| {
        let nodes = f64::from(1u32 << (depth - 1));
        let sums = |nodes: f64| window.min(total as f64 / nodes).min((terms.len() as f64 / nodes).exp2());
        let outputs = if depth == 1 { guarded.len() as f64 } else { sums(nodes) };
        2.0 * nodes * outputs * sums(2.0 * nodes)
    });
    (!is_binary && total <= MOST_WEIGHT).then(|| count.sum())
}
