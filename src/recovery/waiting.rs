//! Acyclicity that is written as positive recursion.
//!
//! An atom *waits* for another if it cannot be derived before that one. Where the assignment leaves a true atom only
//! one way to be derived, it waits for all that this way needs. If that holds throughout a component, then its true
//! atoms are founded exactly when none waits for itself. So edges can stand in for the component.

use std::cell::LazyCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::contraction::{Edge, contract};
use super::exclusions::Exclusions;
use crate::engine::{Engine, Lit, Trail, Var};
use crate::propagators::{LoopAtom, Loops, SupportId};

/// The edges for the components that are acyclicity, and the other loops. `None` if no component is.
///
/// Only a component with an atom that must be true and a rule that needs several atoms is tried. Without such a rule
/// it is reachability, which the check for unfounded sets propagates better.
pub(crate) fn loops_as_edges(engine: &mut Engine, loops: &Loops) -> Option<(Vec<Edge>, Loops)> {
    let mut joins = loops.lits.keys().filter(|&id| loops.needs[id].len() > 1).peekable();
    if joins.peek().is_none() || loops.needs.items().len() > engine.tuning().recovery.most_terms {
        return None;
    }
    let part = loops.parts();
    let mut chosen: FxHashSet<u32> = joins.map(|id| part[loops.heads[id][0]]).collect();
    engine.propagate_root().then_some(())?;
    let required = loops.atoms.keys().filter(|&atom| engine.trail().is_true(loops.atoms[atom]));
    chosen = required.map(|atom| part[atom]).filter(|number| chosen.contains(number)).collect();

    let exclusions = LazyCell::new(|| Exclusions::of(engine));
    let (finder, mut edges) = (Finder { loops, trail: engine.trail(), exclusions: &exclusions }, Vec::new());
    for atom in loops.atoms.keys() {
        if chosen.contains(&part[atom]) && finder.add_edges(atom, &mut edges).is_none() {
            chosen.remove(&part[atom]);
        }
    }
    let is_chosen = |atom: LoopAtom| chosen.contains(&part[atom]);
    edges.retain(|edge| is_chosen(edge.to.into()));
    (!chosen.is_empty()).then(|| {
        contract(loops.atoms.len(), &mut edges);
        (edges, loops.without_parts(is_chosen))
    })
}

struct Finder<'a, F> {
    loops: &'a Loops,
    trail: &'a Trail,
    exclusions: &'a LazyCell<Exclusions, F>,
}

impl<F: FnOnce() -> Exclusions> Finder<'_, F> {
    /// Adds an edge from each atom that `atom` may wait for. `None` if edges cannot say when it is derived.
    fn add_edges(&self, atom: LoopAtom, edges: &mut Vec<Edge>) -> Option<()> {
        let Self { loops, trail, .. } = *self;
        let possible = loops.supports_of[atom].iter().filter(|&&id| !trail.is_false(loops.lits[id]));
        let (external, internal): (Vec<SupportId>, Vec<_>) = possible.partition(|&&id| loops.needs[id].is_empty());
        let mut bodies = Vec::from_iter(external.iter().map(|&id| loops.lits[id]));
        if trail.is_false(loops.atoms[atom]) || bodies.iter().any(|&lit| trail.is_true(lit)) {
            return Some(());
        }
        bodies.sort_unstable();
        bodies.dedup();
        // The condition under which the only internal rule is the only way, if there is a literal for that.
        let lacks_others = match bodies[..] {
            _ if internal.len() > 1 => None,
            [] => Some(Lit::TRUE),
            [other] => Some(!other),
            _ => None,
        };
        bodies.extend(internal.iter().map(|&id| loops.lits[id]));
        if lacks_others.is_none() && !internal.is_empty() && !self.are_exclusive(bodies) {
            return None;
        }
        for id in internal {
            (!loops.is_disjunctive[id] && self.needs_each_true_atom(id)).then_some(())?;
            let is_only_way = self.both(loops.atoms[atom], lacks_others.unwrap_or(loops.lits[id]))?;
            for &(need, _) in &loops.needs[id] {
                let is_needed = if loops.bounds[id].is_some() { loops.atoms[need] } else { Lit::TRUE };
                edges.push(Edge { from: need.into(), to: atom.into(), lit: self.both(is_only_way, is_needed)? });
            }
        }
        Some(())
    }

    fn are_exclusive(&self, mut lits: Vec<Lit>) -> bool {
        lits.sort_unstable();
        lits.windows(2).all(|pair| pair[0] != pair[1]) && self.exclusions.are_exclusive(&lits)
    }

    /// A literal that is true exactly when both are.
    fn both(&self, first: Lit, second: Lit) -> Option<Lit> {
        let settled =
            |lit: Lit| if self.trail.is_open(lit) { lit } else { Lit::TRUE.negated_if(self.trail.is_false(lit)) };
        let orders = [[first, second], [second, first]].map(|pair| pair.map(settled));
        let plain = orders.iter().find(|&&[lit, other]| lit == other || other == Lit::TRUE || lit == Lit::FALSE);
        plain.or_else(|| orders.iter().find(|&&[lit, other]| self.exclusions.implies(lit, other))).map(|pair| pair[0])
    }

    /// Whether the body misses its bound without any one true atom that it needs, whatever the other terms are.
    fn needs_each_true_atom(&self, id: SupportId) -> bool {
        let Some(bound) = self.loops.bounds[id] else { return true };
        let mut weights = FxHashMap::<Var, [i64; 2]>::default();
        for (lit, weight) in self.loops.terms(id, |_| false).filter(|term| !self.trail.is_false(term.0)) {
            weights.entry(lit.var()).or_default()[usize::from(lit.is_positive())] += weight;
        }
        let most: i64 = weights.values().map(|sides| sides[0].max(sides[1])).sum();
        self.loops.needs[id].iter().all(|&(need, weight)| {
            let lit = self.loops.atoms[need];
            let lost = |sides: [i64; 2]| sides[0].max(sides[1]) - sides[usize::from(lit.is_positive())];
            self.trail.is_false(lit) || most - lost(weights[&lit.var()]) - i64::from(weight) < bound
        })
    }
}
