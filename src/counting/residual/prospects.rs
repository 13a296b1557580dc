//! Whether each true atom at the border can still be founded. It takes the place of the check for unfounded sets, and
//! looks only at the contracted state: any open support counts as one that will found its heads.

use super::founding::{Founding, FoundingState, atom};
use crate::engine::{Lit, Trail};
use crate::propagators::{LoopAtom, SupportId};
use crate::support::{IndexVec, filled};

pub(super) struct Prospects {
    /// All entries are false between calls.
    is_foundable: IndexVec<LoopAtom, bool>,
    foundable: Vec<LoopAtom>,
    suspects: Vec<LoopAtom>,
}

impl Prospects {
    pub fn new(atoms: usize) -> Self {
        Self { is_foundable: filled(false, atoms), foundable: Vec::new(), suspects: Vec::new() }
    }

    /// Whether each true atom can be founded. `after` must have all pairs between unresolved atoms, sorted.
    pub fn suffice(
        &mut self,
        founding: &Founding,
        [before, after]: [&FoundingState; 2],
        lits: &[Lit],
        trail: &Trail,
    ) -> bool {
        let (loops, mut suspects) = (&*founding.loops, std::mem::take(&mut self.suspects));
        suspects.clear();
        suspects.extend(lits.iter().flat_map(|&lit| founding.affected_by(lit)));
        suspects.extend(before.pairs.iter().chain(&after.pairs).flat_map(|&(from, to)| [atom(from), atom(to)]));
        suspects.extend(before.held.iter().flat_map(|&id| &loops.heads[id]));
        suspects.extend(after.held.iter().flat_map(|&id| &loops.needs[id]).map(|need| need.0));
        suspects.retain(|&atom| founding.is_unresolved(atom, trail));
        for &atom in &suspects {
            if !self.is_foundable[atom] && loops.supports_of[atom].iter().any(|&id| trail.is_open(loops.lits[id])) {
                self.add(atom);
            }
        }
        let mut next = 0;
        loop {
            for &id in &after.held {
                if self.may_complete(founding, id, trail) {
                    loops.heads[id].iter().for_each(|&head| self.add(head));
                }
            }
            if next == self.foundable.len() {
                break;
            }
            while let Some(&from) = self.foundable.get(next) {
                after.secured_by(from).for_each(|to| self.add(to));
                next += 1;
            }
        }
        let suffice = suspects.iter().all(|&atom| self.is_foundable[atom] || trail.is_open(loops.atoms[atom]));
        self.foundable.drain(..).for_each(|atom| self.is_foundable[atom] = false);
        self.suspects = suspects;
        suffice
    }

    fn add(&mut self, atom: LoopAtom) {
        if !std::mem::replace(&mut self.is_foundable[atom], true) {
            self.foundable.push(atom);
        }
    }

    fn may_complete(&self, founding: &Founding, id: SupportId, trail: &Trail) -> bool {
        let (loops, is_lost) = (&*founding.loops, |need| !founding.is_secured(need) && !self.is_foundable[need]);
        match loops.bounds[id] {
            None => !loops.needs[id].iter().any(|need| is_lost(need.0)),
            Some(bound) => {
                let possible = loops.terms(id, is_lost).filter(|term| !trail.is_false(term.0));
                possible.map(|term| term.1).sum::<i64>() >= bound
            }
        }
    }
}
