//! Unfolding: takes atoms that only pass on their support out of the loops.
//!
//! Such a *link* has one rule, which needs one atom of the component. Whatever needs the link then needs that
//! atom instead. The completion makes the link false with it, so the check for unfounded sets loses nothing and has
//! less to do. And elimination is free to remove the link and its body.

use crate::engine::Lit;
use crate::propagators::{LoopAtom, Loops, Support};
use crate::support::{IndexVec, chain_ends};

/// What the only rule of a link needs. `None` if the atom is no link.
fn link_target(loops: &Loops, atom: LoopAtom) -> Option<LoopAtom> {
    let [id] = loops.supports_of[atom].try_into().ok()?;
    let is_plain = !loops.is_disjunctive[id] && loops.bounds[id].is_none();
    if !is_plain || loops.needed_by[atom].iter().any(|&(user, _)| loops.bounds[user].is_some()) {
        return None;
    }
    let [(need, _)] = loops.needs[id].try_into().ok()?;
    Some(need)
}

/// The loops without their links. `None` if there is no link.
///
/// Each support must imply what it now needs by a binary clause, which goes to `add_clause`. The clauses by way of the
/// link say the same, but elimination may leave a longer one in their place.
pub(super) fn unfold(loops: &Loops, mut add_clause: impl FnMut([Lit; 2])) -> Option<Loops> {
    let ends = chain_ends(loops.atoms.len(), |atom| link_target(loops, atom.into()).map(usize::from));
    let chain_ends: IndexVec<LoopAtom, LoopAtom> = ends.into_iter().map(LoopAtom::from).collect();
    let stays = |atom: LoopAtom| chain_ends[atom] == atom;
    if loops.atoms.keys().all(stays) {
        return None;
    }
    let (mut unfolded, renamed) = loops.only_atoms(stays);
    let mut support = Support::default();
    for id in loops.lits.keys() {
        (support.lit, support.is_disjunctive, support.bound) =
            (loops.lits[id], loops.is_disjunctive[id], loops.bounds[id]);
        support.heads.clear();
        support.heads.extend(loops.heads[id].iter().filter_map(|&head| renamed[head]));
        support.needs.clear();
        support
            .needs
            .extend(loops.needs[id].iter().filter_map(|&(need, weight)| Some((renamed[chain_ends[need]]?, weight))));
        if support.bound.is_none() {
            support.needs.sort_unstable();
            support.needs.dedup();
        }
        loops.others[id].clone_into(&mut support.others);
        if !support.heads.is_empty() {
            unfolded.add_support(&support);
            let links = loops.needs[id].iter().filter(|need| !stays(need.0));
            links.for_each(|&(link, _)| add_clause([!support.lit, loops.atoms[chain_ends[link]]]));
        }
    }
    Some(unfolded.finish())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Var;

    #[test]
    fn chains_of_links_leave_and_a_cycle_of_them_keeps_one_atom() {
        let mut loops = Loops::default();
        let atoms = [0, 1, 2, 3, 4].map(|origin| loops.add_atom(Var::from(origin as usize + 1).positive(), origin));
        for (head, need) in [(0, None), (0, Some(2)), (1, Some(0)), (2, Some(1)), (3, Some(4)), (4, Some(3))] {
            let needs = Vec::from_iter(need.map(|need: usize| (atoms[need], 1)));
            loops.add_support(&Support { heads: vec![atoms[head]], needs, ..Support::default() });
        }
        let mut implied = Vec::new();
        let unfolded = unfold(&loops.finish(), |clause| implied.push(usize::from(clause[1].var()) - 1)).unwrap();
        assert_eq!(implied, [0, 3]);
        let origin = |atom: LoopAtom| unfolded.origins[atom];
        let rule = |id| (origin(unfolded.heads[id][0]), unfolded.needs[id].first().map(|need| origin(need.0)));
        assert_eq!(Vec::from_iter(unfolded.lits.keys().map(rule)), [(0, None), (0, Some(0)), (3, Some(3))]);
    }
}
