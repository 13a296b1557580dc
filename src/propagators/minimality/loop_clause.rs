//! From an unfounded set to a false clause of its loop formula.

use rustc_hash::FxHashSet;

use crate::engine::{Context, Lifetime, Lit, Trail};
use crate::propagators::Justification;
use crate::propagators::loops::{LoopAtom, Loops, SupportId};
use crate::support::IndexVec;

/// The clause says that the earliest true atom of `set` is false, or that some rule supports the set from outside.
///
/// Widening the set shortens the clause, and takes time linear in the size of the component.
pub(super) fn loop_clause(loops: &Loops, set: &[LoopAtom], widens: bool, context: &mut Context) -> Vec<Lit> {
    let trail: &Trail = context;
    let true_lits = set.iter().map(|&atom| loops.atoms[atom]).filter(|&lit| trail.is_true(lit));
    let earliest = true_lits.min_by_key(|&lit| trail.position(lit)).expect("the set has a true atom");
    // The set stays unfounded without its false atoms.
    let set: Vec<LoopAtom> = set.iter().copied().filter(|&atom| !trail.is_false(loops.atoms[atom])).collect();
    let mut members: FxHashSet<LoopAtom> = set.iter().copied().collect();
    let mut supports: Vec<_> = set.iter().flat_map(|&atom| &loops.supports_of[atom]).copied().collect();
    supports.sort_unstable();
    supports.dedup();
    if widens {
        widen(loops, set, &mut members);
    }

    let in_set = |atom: LoopAtom| members.contains(&atom);
    let mut clause = vec![!earliest];
    for id in supports.into_iter().filter(|&id| loops.is_external(id, in_set)) {
        let other_heads = loops.heads[id].iter().filter(|&&head| loops.is_disjunctive[id] && !in_set(head));
        let blockers = other_heads.map(|&head| !loops.atoms[head]).chain([loops.lits[id]]);
        match blockers.filter(|&lit| trail.is_false(lit)).min_by_key(|&lit| trail.position(lit)) {
            Some(lit) => clause.push(lit),
            None => clause.extend(loops.terms(id, in_set).map(|term| term.0).filter(|&lit| trail.is_false(lit))),
        }
    }
    if let Some(prover) = context.prover() {
        let atoms = members.iter().map(|&atom| loops.origins[atom]).collect();
        prover.state(&Justification::UnfoundedSet(atoms), Lifetime::Temporary);
        prover.learn(&clause);
    }
    clause
}

/// Takes in the atoms that depend on the set in all their rules. Each makes rules internal that the clause would have
/// to cite.
fn widen(loops: &Loops, mut unvisited: Vec<LoopAtom>, members: &mut FxHashSet<LoopAtom>) {
    let mut external: IndexVec<LoopAtom, usize> = loops.supports_of.iter().map(<[_]>::len).collect();
    let mut is_internal: IndexVec<SupportId, bool> = loops.bounds.iter().map(Option::is_some).collect();
    while let Some(atom) = unvisited.pop() {
        for &(id, _) in &loops.needed_by[atom] {
            if std::mem::replace(&mut is_internal[id], true) {
                continue;
            }
            for &head in &loops.heads[id] {
                external[head] -= 1;
                if external[head] == 0 && members.insert(head) {
                    unvisited.push(head);
                }
            }
        }
    }
}
