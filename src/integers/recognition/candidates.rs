//! Guesses the literals under which a variable is a task. A wrong guess only costs a test.
//!
//! From the arcs of each pair, a search goes back through the constraints to the literals that help to imply them. A
//! literal that only one pair reaches belongs to that pair, and the search goes on behind it. One that several pairs of
//! a variable reach may make that variable present.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Use;
use super::exclusions::Exclusions;
use super::prober::{Pair, Prober};
use crate::engine::{Engine, Lit};
use crate::integers::IntVar;
use crate::support::{IndexVec, Lists, filled};

/// The pairs that are left to test, with the uses that each of their variables may have.
#[derive(Default)]
pub(super) struct Candidates {
    pairs: Vec<(Pair, [Vec<Use>; 2])>,
    /// Whether the first literal implies the second, as far as that has been asked.
    implications: FxHashMap<(Lit, Lit), bool>,
    /// Uses with a weaker one that has not done in their place. That is not tried again.
    too_weak: FxHashSet<(Use, Use)>,
}

impl Candidates {
    /// Their literals are frozen.
    pub fn of(engine: &mut Engine, pairs: Vec<Pair>) -> Self {
        if pairs.is_empty() || !engine.propagate_root() {
            return Self::default();
        }
        let reached = premises(engine, &pairs);
        let mut counts = FxHashMap::<Use, u32>::default();
        for (pair, lits) in pairs.iter().zip(&reached) {
            pair.vars.iter().for_each(|&var| lits.iter().for_each(|&lit| *counts.entry((var, lit)).or_default() += 1));
        }
        engine.charge(2 * counts.len());
        // A literal belongs to the variable in more of whose pairs it turns up.
        let mut uses = |own: IntVar, other: IntVar, lits: &[Lit]| {
            let is_own = |&&lit: &&Lit| counts[&(own, lit)] >= counts[&(other, lit)].max(2);
            let lits = [Lit::TRUE].iter().chain(lits.iter().filter(is_own)).inspect(|&&lit| engine.freeze(lit));
            Vec::from_iter(lits.map(|&lit| (own, lit)))
        };
        let with_uses = |(pair, lits): (Pair, Vec<Lit>)| {
            let [a, b] = pair.vars;
            (pair, [uses(a, b, &lits), uses(b, a, &lits)])
        };
        Self { pairs: pairs.into_iter().zip(reached).map(with_uses).collect(), ..Self::default() }
    }

    /// Notes which uses of the next pair exclude each other. False if no pair is left.
    ///
    /// It tests the strongest literals, and weakens those that pass as far as it can.
    pub fn test_next(&mut self, engine: &mut Engine, prober: &Prober, exclusions: &mut Exclusions) -> bool {
        let Some((pair, uses)) = self.pairs.pop() else { return false };
        let [firsts, seconds] = uses.each_ref().map(|all| {
            let mut is_strongest = |weak: Use| !all.iter().any(|&strong| self.is_stronger(engine, strong, weak));
            Vec::from_iter(all.iter().copied().filter(|&entry| is_strongest(entry)))
        });
        let mut passed = Vec::new();
        for mut both in firsts.iter().flat_map(|&a| seconds.iter().map(move |&b| [a, b])) {
            let Some(mut orders) = prober.orders(engine, both, &pair) else { continue };
            for (side, &weak) in [0, 1].into_iter().flat_map(|side| uses[side].iter().map(move |weak| (side, weak))) {
                let mut weaker = both;
                weaker[side] = weak;
                if !self.too_weak.contains(&(both[side], weak)) && self.is_stronger(engine, both[side], weak) {
                    match prober.orders(engine, weaker, &pair) {
                        Some(found) => (both, orders) = (weaker, found),
                        None => _ = self.too_weak.insert((both[side], weak)),
                    }
                }
            }
            if !passed.contains(&both) {
                passed.push(both);
                exclusions.add(both, orders);
            }
        }
        true
    }

    /// Of two equivalent literals, the later one counts as stronger.
    fn is_stronger(&mut self, engine: &mut Engine, (_, strong): Use, (_, weak): Use) -> bool {
        let mut implies = |a: Lit, b: Lit| {
            let test = || engine.look_ahead(&[a]).is_some() && engine.trail().is_true(b);
            b == Lit::TRUE || *self.implications.entry((a, b)).or_insert_with(test)
        };
        strong != weak && implies(strong, weak) && (strong > weak || !implies(weak, strong))
    }
}

/// The literals that the search reaches from each pair. All pairs advance together, layer by layer.
fn premises(engine: &mut Engine, pairs: &[Pair]) -> Vec<Vec<Lit>> {
    let (mut constraints, trail) = (Lists::<usize, Lit>::default(), engine.trail());
    let most = engine.tuning().machines.most_premises;
    engine.for_each_constraint(&mut |terms, bound, _| {
        let fixed: i64 = terms.iter().filter(|term| trail.is_true(term.0)).map(|term| term.1).sum();
        if fixed < bound && terms.len() <= most {
            constraints.push(terms.iter().map(|term| term.0).filter(|&lit| trail.is_open(lit)));
        }
    });
    let places = || constraints.keys().flat_map(|id| constraints[id].iter().map(move |&lit| (lit, id)));
    let occurrences = Lists::grouped(trail.values().len(), places);

    let (mut reached, mut seen) = (vec![Vec::new(); pairs.len()], FxHashSet::default());
    let mut visitors: IndexVec<Lit, u32> = filled(0, trail.values().len());
    let goals = |(index, pair): (usize, &Pair)| Vec::from_iter(pair.ways.iter().flatten().map(|arc| (index, arc.lit)));
    let mut layer = Vec::from_iter(pairs.iter().enumerate().flat_map(goals));
    while !layer.is_empty() {
        layer.retain(|&(index, lit)| reached[index].len() < most && seen.insert((index, lit)));
        for &(index, lit) in &layer {
            reached[index].push(lit);
            visitors[lit] += 1;
        }
        let own = layer.iter().filter(|&&(_, lit)| visitors[lit] == 1 && occurrences[lit].len() <= most);
        let behind = |&(index, goal): &(usize, Lit)| {
            let lits = occurrences[goal].iter().flat_map(|&id| &constraints[id]);
            lits.filter(move |&&lit| lit != goal).map(move |&lit| (index, !lit))
        };
        layer = own.flat_map(behind).collect();
    }
    engine.charge(constraints.items().len() / 2 + 4 * seen.len());
    reached
}
