//! Decides most total assignments without a second engine.
//!
//! The true atoms that rules derive without a choice among true heads are in no unfounded set. Of the others, the
//! *underived* atoms, an unfounded set can be found within one strongly connected part of the rules whose bodies hold
//! (Koch, Leone and Pfeifer). Small parts are searched directly, as bit masks.

use crate::engine::{Lit, Trail};
use crate::propagators::loops::{LoopAtom, Loops, SupportId};
use crate::support::{IndexVec, Lists, strong_components};
use crate::tuning;

/// Has a bit for each atom of a part, which limits the size of parts.
type Mask = u64;

/// A rule that supports a set if the set holds all `heads`, and its body does without the set.
struct Rule {
    id: SupportId,
    heads: Mask,
    needs: Mask,
}

struct TooHard;

/// Buffers that serve all components.
#[derive(Default)]
pub(super) struct Underived {
    /// The unfounded sets that the last call has found.
    pub sets: Lists<usize, LoopAtom>,
    /// The number of underived atoms in the last call.
    pub size: usize,
    is_left: IndexVec<LoopAtom, bool>,
    /// The weight that each body lacks while the atoms that are left count as false.
    missing: IndexVec<SupportId, i64>,
    queue: Vec<SupportId>,
    /// Each atom's bit, if it is in the part being searched.
    bits: IndexVec<LoopAtom, Mask>,
    rules: Vec<Rule>,
}

impl Underived {
    /// Collects unfounded sets. Returns false if there may be one in a part that is left undecided.
    pub fn search(&mut self, loops: &Loops, trail: &Trail, tuning: tuning::Minimality) -> bool {
        self.sets.truncate(0);
        self.remove_founded(loops, trail);
        let left: Vec<LoopAtom> = loops.atoms.keys().filter(|&atom| self.is_left[atom]).collect();
        self.size = left.len();
        self.bits.resize(self.bits.len().max(loops.atoms.len()), 0);
        if left.len() <= tuning.largest_part {
            return self.search_part(loops, trail, &left, tuning).is_ok();
        }
        // Supports are nodes after the atoms, which keeps the graph linear in size.
        let (atoms, is_left) = (loops.atoms.len(), &self.is_left);
        let numbers = strong_components::<usize>(&Lists::grouped(atoms + loops.lits.len(), || {
            loops.lits.keys().filter(|&id| trail.is_true(loops.lits[id])).flat_map(|id| {
                let node = atoms + usize::from(id);
                let heads = loops.heads[id].iter().filter(|&&head| is_left[head]).map(move |&head| (head.into(), node));
                heads.chain(loops.needs[id].iter().map(move |need| (node, need.0.into())))
            })
        }));
        let number = |atom: LoopAtom| numbers[usize::from(atom)] as usize;
        let parts: Lists<usize, _> = Lists::grouped(numbers.len(), || left.iter().map(|&atom| (number(atom), atom)));
        parts.iter().filter(|part| self.search_part(loops, trail, part, tuning).is_err()).count() == 0
    }

    fn remove_founded(&mut self, loops: &Loops, trail: &Trail) {
        self.is_left.clear();
        self.is_left.extend(loops.atoms.iter().map(|&lit| trail.is_true(lit)));
        self.missing.clear();
        for (id, &lit) in loops.lits.iter_enumerated() {
            let missing = match loops.bounds[id] {
                _ if trail.is_false(lit) => i64::MAX,
                None => loops.needs[id].iter().map(|need| i64::from(need.1)).sum(),
                Some(bound) => bound - true_weight(loops.terms(id, |_| true), trail),
            };
            self.missing.push(missing);
            self.queue.extend((missing <= 0).then_some(id));
        }
        while let Some(id) = self.queue.pop() {
            let true_heads = loops.heads[id].iter().filter(|&&head| trail.is_true(loops.atoms[head]));
            if loops.is_disjunctive[id] && true_heads.clone().count() > 1 {
                continue;
            }
            for &head in true_heads.filter(|&&head| std::mem::take(&mut self.is_left[head])) {
                for &(user, weight) in &loops.needed_by[head] {
                    self.queue.extend((1..=weight.into()).contains(&self.missing[user]).then_some(user));
                    self.missing[user] -= i64::from(weight);
                }
            }
        }
    }

    fn search_part(
        &mut self,
        loops: &Loops,
        trail: &Trail,
        part: &[LoopAtom],
        tuning: tuning::Minimality,
    ) -> Result<(), TooHard> {
        if part.len() > tuning.largest_part {
            return Err(TooHard);
        }
        (0..).zip(part).for_each(|(place, &atom)| self.bits[atom] = 1 << place);
        self.rules.clear();
        for &atom in part {
            for &id in loops.supports_of[atom].iter().filter(|&&id| trail.is_true(loops.lits[id])) {
                let mut true_heads = loops.heads[id].iter().filter(|&&head| trail.is_true(loops.atoms[head]));
                let heads = match loops.is_disjunctive[id] {
                    // A true head outside the part satisfies the rule.
                    true => {
                        true_heads.try_fold(0, |mask, &head| (self.bits[head] != 0).then(|| mask | self.bits[head]))
                    }
                    false => Some(self.bits[atom]),
                };
                if let Some(heads) = heads.filter(|heads| heads & (self.bits[atom] - 1) == 0) {
                    let needs = loops.needs[id].iter().fold(0, |mask, need| mask | self.bits[need.0]);
                    self.rules.push(Rule { id, heads, needs });
                }
            }
        }
        let all = part.iter().map(|&atom| self.bits[atom]).sum();
        let found = self.unfounded_subset(loops, trail, all, 0, &mut { tuning.most_branches });
        if let Ok(Some(set)) = found {
            self.sets.push(part.iter().copied().filter(|&atom| set & self.bits[atom] != 0));
        }
        part.iter().for_each(|&atom| self.bits[atom] = 0);
        found.map(drop)
    }

    /// An unfounded subset of `set` that holds `kept`. Each rule that supports the set has to lose a head.
    fn unfounded_subset(
        &self,
        loops: &Loops,
        trail: &Trail,
        mut set: Mask,
        mut kept: Mask,
        branches: &mut u32,
    ) -> Result<Option<Mask>, TooHard> {
        let mut choices = loop {
            let (before, mut choices) = (set, 0);
            for &Rule { id, heads, needs } in &self.rules {
                let holds = || match loops.bounds[id] {
                    None => needs & set == 0,
                    Some(bound) => true_weight(loops.terms(id, |atom| self.bits[atom] & set != 0), trail) >= bound,
                };
                if heads & !set == 0 && holds() {
                    match (heads & !kept).count_ones() {
                        0 => return Ok(None),
                        1 => set &= !(heads & !kept),
                        _ => choices = heads & !kept,
                    }
                }
            }
            if set == before {
                break choices;
            }
        };
        if choices == 0 {
            return Ok((set != 0).then_some(set));
        }
        while choices != 0 {
            *branches = branches.checked_sub(1).ok_or(TooHard)?;
            let head = 1 << choices.trailing_zeros();
            if let Some(found) = self.unfounded_subset(loops, trail, set & !head, kept, branches)? {
                return Ok(Some(found));
            }
            (kept, choices) = (kept | head, choices & !head);
        }
        Ok(None)
    }
}

fn true_weight(terms: impl Iterator<Item = (Lit, i64)>, trail: &Trail) -> i64 {
    terms.filter(|term| trail.is_true(term.0)).map(|term| term.1).sum()
}
