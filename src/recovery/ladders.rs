//! Costs that are written as ladders, or through other derived atoms, as costs on the choices behind them.
//!
//! A *gate* is true exactly when one of its inputs is. If gates lead back to one group of which at most one member is
//! true, then each of them equals the sum of the members that reach it. The gates' own clauses say much less than that
//! about fractional values: a gate only has to match its largest input.

use rustc_hash::{FxHashMap, FxHashSet};

use super::exclusions::Exclusions;
use crate::engine::{Engine, Lit, Trail, Var};
use crate::propagators::Sum;
use crate::support::{IndexVec, Lists, index_type};

/// A sum stays as it is if its weights would add up to more, since the relaxation could overflow.
const HEAVIEST_SUM: i128 = 1 << 60;

index_type!(GateId);

struct Gates {
    outputs: IndexVec<GateId, Lit>,
    inputs: Lists<GateId, Lit>,
    readers: Lists<Lit, GateId>,
}

impl Gates {
    fn of(exclusions: &Exclusions, trail: &Trail) -> Self {
        let (mut outputs, mut inputs) = (IndexVec::new(), Lists::<GateId, Lit>::default());
        for lits in exclusions.clauses.iter().filter(|lits| lits.len() > 1) {
            let others = |lit: Lit| lits.iter().copied().filter(move |&other| other != lit);
            for &lit in lits.iter().filter(|&&lit| others(lit).all(|input| exclusions.implies(input, !lit))) {
                outputs.push(!lit);
                inputs.push(others(lit));
            }
        }
        let readings = || inputs.keys().flat_map(|id| inputs[id].iter().map(move |&lit| (lit, id)));
        Self { readers: Lists::grouped(2 * trail.var_count(), readings), outputs, inputs }
    }

    /// The gates that lead back to `members` alone, each after its inputs.
    fn above(&self, members: &[Lit], work: &mut usize) -> Vec<GateId> {
        let mut seen: FxHashSet<Var> = members.iter().map(|lit| lit.var()).collect();
        let (mut pending, mut reached_inputs, mut found) = (members.to_vec(), FxHashMap::default(), Vec::new());
        while let Some(lit) = pending.pop() {
            *work += 1 + self.readers[lit].len();
            for &id in &self.readers[lit] {
                let count: &mut usize = reached_inputs.entry(id).or_default();
                *count += 1;
                if *count == self.inputs[id].len() && seen.insert(self.outputs[id].var()) {
                    found.push(id);
                    pending.push(self.outputs[id]);
                }
            }
        }
        found
    }
}

/// One group, and the gates above it that lead to a cost.
struct Ladder {
    /// The gates, each before its inputs, and then the members.
    lits: Vec<Lit>,
    gate_count: usize,
    /// For each literal, the places of the gates that read it.
    readers: Lists<usize, usize>,
}

impl Ladder {
    fn new(members: &[Lit], gates: &Gates, above: &[GateId], costly: &FxHashSet<Var>) -> Self {
        let (mut lits, mut readings, mut read) = (Vec::new(), Vec::new(), FxHashSet::default());
        for &id in above.iter().rev() {
            if costly.contains(&gates.outputs[id].var()) || read.contains(&gates.outputs[id]) {
                readings.extend(gates.inputs[id].iter().map(|&input| (input, lits.len())));
                read.extend(gates.inputs[id].iter().copied());
                lits.push(gates.outputs[id]);
            }
        }
        let gate_count = lits.len();
        lits.extend(members.iter().filter(|lit| read.contains(lit)));
        let places: FxHashMap<Lit, usize> = lits.iter().copied().zip(0..).collect();
        let readers = Lists::grouped(lits.len(), || readings.iter().map(|(input, gate)| (places[input], *gate)));
        Self { lits, gate_count, readers }
    }

    /// For each literal, the weight of all gates that it makes true, itself included. `None` if that takes too long.
    fn totals(&self, weights: &[i128], work: &mut usize) -> Option<Vec<i128>> {
        let (mut totals, mut visitor) = (Vec::new(), vec![usize::MAX; self.gate_count]);
        for place in 0..self.lits.len() {
            let mut total = weights.get(place).copied().unwrap_or(0);
            if let [reader] = self.readers[place] {
                total += totals[reader];
            } else {
                let mut pending = self.readers[place].to_vec();
                while let Some(gate) = pending.pop() {
                    *work = work.checked_sub(1)?;
                    if std::mem::replace(&mut visitor[gate], place) != place {
                        total += weights[gate];
                        pending.extend(&self.readers[gate]);
                    }
                }
            }
            totals.push(total);
        }
        Some(totals)
    }
}

#[derive(Default)]
pub(crate) struct Ladders {
    ladders: Vec<Ladder>,
    /// The gates that occur in nothing but the clauses of such gates.
    private: FxHashSet<Var>,
    most_work: usize,
}

impl Ladders {
    /// Rewrites all sums or none, and returns the ladders that have left them. The engine is at the root.
    pub fn take_out_of(sums: &mut Vec<Sum>, engine: &Engine) -> Self {
        let found = Self::find(sums, engine);
        let rewritten = sums.iter().map(|sum| found.rewrite(sum, engine.trail())).collect();
        let Some(rewritten) = rewritten else { return Self::default() };
        *sums = rewritten;
        found
    }

    fn find(sums: &[Sum], engine: &Engine) -> Self {
        let costly: FxHashSet<Var> = sums.iter().flat_map(|sum| sum.terms.iter().map(|term| term.0.var())).collect();
        let mut found = Self { most_work: engine.tuning().recovery.most_work, ..Self::default() };
        let Some(exclusions) = (!costly.is_empty()).then(|| Exclusions::of(engine)) else { return found };
        if exclusions.groups.is_empty() {
            return found;
        }
        let (gates, mut work) = (Gates::of(&exclusions, engine.trail()), 0);
        for members in exclusions.groups.iter() {
            if work < found.most_work {
                let ladder = Ladder::new(members, &gates, &gates.above(members, &mut work), &costly);
                found.ladders.extend(Some(ladder).filter(|ladder| ladder.gate_count > 0));
            }
        }
        if !found.ladders.is_empty() {
            found.find_private_gates(engine);
        }
        found
    }

    fn find_private_gates(&mut self, engine: &Engine) {
        let (trail, mut occurrences) =
            (engine.trail(), IndexVec::<Var, usize>::from(vec![0; engine.trail().var_count()]));
        engine.for_each_constraint(&mut |terms, bound, _| {
            let is_met = terms.iter().any(|term| term.1 >= bound && trail.is_true(term.0));
            let counts = !is_met && !terms.iter().any(|term| engine.is_auxiliary(term.0.var()));
            terms.iter().filter(|_| counts).for_each(|term| occurrences[term.0.var()] += 1);
        });
        for Ladder { lits, gate_count, readers } in &self.ladders {
            let mut inputs = vec![0; *gate_count];
            readers.items().iter().for_each(|&gate| inputs[gate] += 1);
            for (place, inputs) in inputs.into_iter().enumerate() {
                let private = readers[place].iter().filter(|&&gate| self.private.contains(&lits[gate].var())).count();
                if occurrences[lits[place].var()] <= 1 + inputs + 2 * private {
                    self.private.insert(lits[place].var());
                }
            }
        }
    }

    pub fn gate_count(&self) -> usize {
        self.ladders.iter().map(|ladder| ladder.gate_count).sum()
    }

    /// Whether the variable matters to nothing once the sums are rewritten.
    pub fn is_private(&self, var: Var) -> bool {
        self.private.contains(&var)
    }

    /// A sum with the same value in each model, which has the members in place of the gates. `None` if that takes too
    /// long or gets too heavy.
    fn rewrite(&self, sum: &Sum, trail: &Trail) -> Option<Sum> {
        if self.ladders.is_empty() {
            return Some(sum.clone());
        }
        let mut weights: FxHashMap<Lit, i128> = sum.terms.iter().map(|&(lit, weight)| (lit, weight.into())).collect();
        let (mut constant, mut work) = (i128::from(sum.constant), self.most_work);
        for ladder in &self.ladders {
            let mut take = |gate: &Lit| {
                let [if_true, if_false] = [*gate, !*gate].map(|lit| weights.remove(&lit).unwrap_or(0));
                constant += if_false;
                if_true - if_false
            };
            let of_gates = Vec::from_iter(ladder.lits[..ladder.gate_count].iter().map(&mut take));
            let totals = ladder.totals(&of_gates, &mut work)?;
            for (&member, total) in ladder.lits.iter().zip(totals).skip(ladder.gate_count) {
                let weight = weights.entry(member).or_default();
                *weight = Some(*weight + total).filter(|weight| weight.abs() <= HEAVIEST_SUM)?;
            }
        }
        let fits = constant.abs() + weights.values().map(|weight| weight.abs()).sum::<i128>() <= HEAVIEST_SUM;
        fits.then(|| Sum::new(constant as i64, weights.into_iter().map(|(lit, weight)| (lit, weight as i64)), trail))
    }
}
