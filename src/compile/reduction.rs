//! Removes the variables that are fixed or equivalent to others, and numbers the rest densely.
//!
//! Unit propagation and cycles of binary clauses find the first of them. Then [equal gates](super::congruence) merge,
//! which may give new units and cycles, and so on.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::congruence::{Gate, equivalences};
use crate::engine::{Lit, Var};
use crate::support::{IndexVec, Lists, filled, narrow, strong_components};
use crate::tuning;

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

/// The clauses of a formula, and those of them that define gates.
pub(super) struct Gated {
    pub var_count: usize,
    pub clauses: Lists<usize, Lit>,
    pub gates: Vec<Gate>,
}

impl Gated {
    /// Keeps the clauses that are `needed`, and of them the literals that are `possible`.
    fn retain(&mut self, mut needed: impl FnMut(&[Lit]) -> bool, possible: impl Fn(Lit) -> bool) {
        let (clauses, mut gates) =
            (std::mem::take(&mut self.clauses), std::mem::take(&mut self.gates).into_iter().peekable());
        for (clause, index) in clauses.iter().zip(0..) {
            let gate = gates.next_if(|gate| gate.clause == index);
            if needed(clause) {
                let clause = narrow(self.clauses.push(clause.iter().copied().filter(|&lit| possible(lit))));
                self.gates.extend(gate.filter(|gate| possible(gate.output)).map(|gate| Gate { clause, ..gate }));
            }
        }
    }

    /// Merged gates leave their clauses twice. Only clauses with a variable that `is_merged` are compared.
    fn remove_repeats(&mut self, is_merged: &IndexVec<Var, bool>) {
        let mut seen = FxHashSet::default();
        let is_first = |clause: &[Lit]| {
            !clause.iter().any(|lit| is_merged[lit.var()]) || {
                let mut lits = SmallVec::<[Lit; 4]>::from_slice(clause);
                lits.sort_unstable();
                seen.insert(lits)
            }
        };
        self.retain(is_first, |_| true);
    }
}

/// What a proof has to follow of a reduction.
pub(super) enum Change<'a> {
    /// The variables are renamed, and these are the clauses now.
    Renamed(&'a Renaming, &'a Lists<usize, Lit>),
    Equivalent([Lit; 2]),
}

/// Returns the renaming and the renamed clauses. A contradiction shows in those as an empty or two opposite clauses.
pub(super) fn reduce(
    mut formula: Gated,
    tuning: tuning::Reduction,
    mut note: impl FnMut(Change),
) -> (Renaming, Lists<usize, Lit>) {
    let mut total = merge_cycles(&mut formula);
    note(Change::Renamed(&total, &formula.clauses));
    for _ in 0..tuning.rounds {
        let pairs = equivalences(formula.var_count, &formula.clauses, &formula.gates);
        log::debug!("{} of {} gates are equal to others", pairs.len(), formula.gates.len());
        if pairs.len() as f64 <= tuning.least_gain * formula.var_count as f64 {
            break;
        }
        for &[a, b] in &pairs {
            note(Change::Equivalent([a, b]));
            for clause in [[!a, b], [a, !b]] {
                formula.clauses.push(clause.into_iter().filter(|&lit| lit != Lit::FALSE));
            }
        }
        let renaming = merge_cycles(&mut formula);
        let mut is_merged = filled(false, renaming.var_count);
        pairs.iter().for_each(|pair| is_merged[renaming.get(pair[0]).var()] = true);
        formula.remove_repeats(&is_merged);
        note(Change::Renamed(&renaming, &formula.clauses));
        renaming.apply(&mut total.lits.raw);
        total.var_count = renaming.var_count;
    }
    (total, formula.clauses)
}

/// Removes the variables that unit propagation fixes or binary clauses make equivalent.
fn merge_cycles(formula: &mut Gated) -> Renaming {
    let var_count = formula.var_count;
    let is_true = propagate_units(var_count, &formula.clauses);
    formula.retain(|clause| !clause.iter().any(|&lit| is_true[lit]), |lit| !is_true[!lit]);
    let open = &mut formula.clauses;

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
    formula.gates.iter_mut().for_each(|gate| gate.output = renaming.get(gate.output));
    formula.var_count = renaming.var_count;
    renaming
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
