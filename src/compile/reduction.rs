//! Removes the variables that unit propagation fixes or binary clauses make equivalent, and numbers the rest densely.

use crate::engine::{Lit, Var};
use crate::support::{IndexVec, Lists, filled, strong_components};

/// Maps provisional literals to the engine's, which may be constants.
pub(super) struct Renaming {
    lits: IndexVec<Var, Lit>,
    pub var_count: usize,
}

impl Renaming {
    #[inline]
    pub fn get(&self, lit: Lit) -> Lit {
        self.lits[lit.var()].negated_if(!lit.is_positive())
    }

    pub fn apply(&self, lits: &mut [Lit]) {
        lits.iter_mut().for_each(|lit| *lit = self.get(*lit));
    }
}

/// Returns the renaming and the renamed clauses. A contradiction shows in those as an empty or two opposite clauses.
pub(super) fn reduce(var_count: usize, clauses: Lists<usize, Lit>) -> (Renaming, Lists<usize, Lit>) {
    let is_true = propagate_units(var_count, &clauses);
    let mut open: Lists<usize, Lit> = Lists::default();
    for clause in clauses.iter().filter(|clause| !clause.iter().any(|&lit| is_true[lit])) {
        open.push(clause.iter().copied().filter(|&lit| !is_true[!lit]));
    }
    drop(clauses);

    let binaries = || open.iter().filter_map(|clause| <[Lit; 2]>::try_from(clause).ok());
    let classes =
        strong_components(&Lists::grouped(2 * var_count, || binaries().flat_map(|[a, b]| [(!a, b), (!b, a)])));
    let mut class_lits = vec![None; 2 * var_count];
    let mut renaming = Renaming { lits: IndexVec::with_capacity(var_count), var_count: 1 };
    for lit in (0..var_count).map(|var| Var::from(var).positive()) {
        let renamed = if is_true[lit] || is_true[!lit] {
            Lit::TRUE.negated_if(!is_true[lit])
        } else if let Some(known) = class_lits[classes[lit] as usize] {
            known
        } else {
            let fresh = Var::from(renaming.var_count).positive();
            renaming.var_count += 1;
            class_lits[classes[!lit] as usize] = Some(!fresh);
            class_lits[classes[lit] as usize] = Some(fresh);
            fresh
        };
        renaming.lits.push(renamed);
    }
    renaming.apply(open.items_mut());
    (renaming, open)
}

/// Which literals unit propagation makes true. It leaves a falsified clause as it is.
fn propagate_units(var_count: usize, clauses: &Lists<usize, Lit>) -> IndexVec<Lit, bool> {
    let mut is_true: IndexVec<Lit, bool> = filled(false, 2 * var_count);
    is_true[Lit::TRUE] = true;
    let mut units: Vec<Lit> = clauses.iter().filter(|clause| clause.len() == 1).map(|clause| clause[0]).collect();
    if units.is_empty() {
        return is_true;
    }
    let pairs = || clauses.iter().zip(0u32..).flat_map(|(clause, id)| clause.iter().map(move |&lit| (lit, id)));
    let occurrences = Lists::grouped(2 * var_count, pairs);
    let mut unfalsified: Vec<u32> = clauses.iter().map(|clause| clause.len() as u32).collect();
    while let Some(unit) = units.pop() {
        if is_true[unit] || is_true[!unit] {
            continue;
        }
        is_true[unit] = true;
        for &id in &occurrences[!unit] {
            unfalsified[id as usize] -= 1;
            if unfalsified[id as usize] == 1 {
                units.extend(clauses[id as usize].iter().find(|&&lit| !is_true[!lit]));
            }
        }
    }
    is_true
}
