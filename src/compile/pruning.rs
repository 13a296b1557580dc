//! Pruning: takes the atoms out of the loops that can no longer be part of one.
//!
//! The components are found before anything is known. Since then some bodies have become false, and some choices
//! unconditional. An atom with such a choice is founded whenever it is true, so no loop passes through it. What is left
//! may fall into smaller components, between which the completion is enough.

use crate::engine::Lit;
use crate::propagators::{LoopAtom, Loops, Support, SupportId};
use crate::support::{IndexVec, Lists, strong_components};

/// The component of each atom and support, in the graph that leads from an atom to its supports and on to their needs.
fn components(loops: &Loops) -> (IndexVec<LoopAtom, u32>, IndexVec<SupportId, u32>) {
    let is_unconditional = |&id: &SupportId| loops.lits[id] == Lit::TRUE && loops.needs[id].is_empty();
    let node = |id: SupportId| loops.atoms.len() + usize::from(id);
    let edges = || {
        let conditional = loops.atoms.keys().filter(|&atom| !loops.supports_of[atom].iter().any(is_unconditional));
        let supports = move |atom: LoopAtom| loops.supports_of[atom].iter().map(move |&id| (atom.into(), node(id)));
        let needs = move |id| loops.needs[id].iter().map(move |need: &(LoopAtom, u32)| (node(id), need.0.into()));
        conditional.flat_map(supports).chain(loops.lits.keys().flat_map(needs))
    };
    let mut numbers = strong_components::<usize>(&Lists::grouped(loops.atoms.len() + loops.lits.len(), edges)).raw;
    let of_supports = numbers.split_off(loops.atoms.len());
    (numbers.into(), of_supports.into())
}

/// The smaller loops. `None` if no atom leaves.
pub(super) fn prune(loops: &Loops) -> Option<Loops> {
    let (of_atom, of_support) = components(loops);
    let stays = |atom: LoopAtom| loops.supports_of[atom].iter().any(|&id| of_support[id] == of_atom[atom]);
    if loops.atoms.keys().all(stays) {
        return None;
    }
    let (mut pruned, renamed) = loops.only_atoms(stays);
    let mut support = Support::default();
    for id in loops.lits.keys() {
        let is_inside = |atom: LoopAtom| of_atom[atom] == of_support[id];
        // For a head in another component, the rule is an external support that needs nothing.
        for inside in [true, false] {
            support.heads.clear();
            let heads = loops.heads[id].iter().filter(|&&head| is_inside(head) == inside);
            support.heads.extend(heads.filter_map(|&head| renamed[head]));
            if support.heads.is_empty() {
                continue;
            }
            (support.lit, support.is_disjunctive) = (loops.lits[id], loops.is_disjunctive[id]);
            support.bound = loops.bounds[id].filter(|_| inside);
            support.needs.clear();
            support.others.clear();
            support.others.extend(support.bound.iter().flat_map(|_| &loops.others[id]));
            for &(need, weight) in &loops.needs[id] {
                match renamed[need].filter(|_| inside && is_inside(need)) {
                    Some(need) => support.needs.push((need, weight)),
                    None => support.others.extend(support.bound.map(|_| (loops.atoms[need], weight))),
                }
            }
            pruned.add_support(&support);
        }
    }
    Some(pruned.finish())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Var;

    #[test]
    fn an_unconditional_choice_breaks_the_loops_through_its_atom_and_no_others() {
        let (mut loops, lit) = (Loops::default(), |index: usize| Var::from(index + 1).positive());
        let atoms = [0, 1, 2, 3].map(|origin| loops.add_atom(lit(origin as usize), origin));
        loops.add_support(&Support { lit: Lit::TRUE, heads: vec![atoms[0]], ..Support::default() });
        for (head, need) in [(1, 0), (2, 1), (3, 2), (2, 3), (0, 3)] {
            let (heads, needs) = (vec![atoms[head]], vec![(atoms[need], 1)]);
            loops.add_support(&Support { lit: lit(need), heads, needs, ..Support::default() });
        }
        let pruned = prune(&loops.finish()).unwrap();
        let origin = |atom: LoopAtom| pruned.origins[atom];
        let rule = |id| (origin(pruned.heads[id][0]), pruned.needs[id].first().map(|need| origin(need.0)));
        assert_eq!(Vec::from_iter(pruned.lits.keys().map(rule)), [(2, None), (3, Some(2)), (2, Some(3))]);
        assert!(prune(&pruned).is_none());
    }
}
