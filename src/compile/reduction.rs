//! Removes the variables that are fixed or equivalent to others, and numbers the rest densely.
//!
//! Unit propagation and cycles of binary clauses find the first of them, and then [equal gates](super::congruence) merge.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::congruence::{Gate, equivalences};
use crate::engine::{Lit, Var};
use crate::support::{IndexVec, Lists, filled, strong_components};

/// Maps provisional literals to the engine's, which may be constants.
pub(super) struct Renaming {
    lits: IndexVec<Var, Lit>,
    pub var_count: usize,
}

impl Renaming {
    /// `class` numbers the classes of equivalent literals below `2 * var_count`, and `is_true` tells the constant.
    fn new(var_count: usize, class: impl Fn(Lit) -> usize, is_true: impl Fn(Lit) -> bool) -> Self {
        let mut class_lits = vec![Lit::TRUE; 2 * var_count];
        let mut renaming = Self { lits: IndexVec::with_capacity(var_count), var_count: 1 };
        for lit in (0..var_count).map(|var| Var::from(var).positive()) {
            let is_constant = is_true(lit) || is_true(!lit);
            if !is_constant && class_lits[class(lit)] == Lit::TRUE {
                let fresh = Var::from(renaming.var_count).positive();
                renaming.var_count += 1;
                class_lits[class(!lit)] = !fresh;
                class_lits[class(lit)] = fresh;
            }
            renaming.lits.push(if is_constant { Lit::TRUE.negated_if(!is_true(lit)) } else { class_lits[class(lit)] });
        }
        renaming
    }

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
        let (gates, mut read, mut written, mut old, mut new) = (&mut self.gates, 0, 0, 0, 0);
        let is_needed = |clause: &[Lit]| {
            let (is_needed, gate) = (needed(clause), gates.get(read).copied().filter(|gate| gate.clause == old));
            if let Some(gate) = gate.filter(|gate| is_needed && possible(gate.output)) {
                gates[written] = Gate { clause: new, ..gate };
                written += 1;
            }
            (read, old, new) = (read + usize::from(gate.is_some()), old + 1, new + u32::from(is_needed));
            is_needed
        };
        self.clauses.retain(is_needed, &possible);
        self.gates.truncate(written);
    }
}

/// What a proof has to follow of a reduction.
pub(super) enum Change<'a> {
    /// The variables are renamed, and these are the clauses now.
    Renamed(&'a Renaming, &'a Lists<usize, Lit>),
    Equivalent([Lit; 2]),
}

/// Returns the renaming and the renamed clauses. A contradiction shows in those as an empty or two opposite clauses.
pub(super) fn reduce(mut formula: Gated, mut note: impl FnMut(Change)) -> (Renaming, Lists<usize, Lit>) {
    let mut total = merge_cycles(&mut formula);
    let Gated { var_count, mut clauses, gates } = formula;
    note(Change::Renamed(&total, &clauses));
    let (pairs, classes) = equivalences(var_count, &clauses, &gates);
    log::debug!("{} of {} gates are equal to others", pairs.len(), gates.len());
    if pairs.is_empty() {
        return (total, clauses);
    }
    let renaming = Renaming::new(var_count, |lit| classes.name(lit).into(), |lit| classes.name(lit) == Lit::TRUE);
    let mut is_merged = filled(false, renaming.var_count);
    for &pair in &pairs {
        note(Change::Equivalent(pair));
        is_merged[renaming.get(pair[0]).var()] = true;
    }
    renaming.apply(clauses.items_mut());
    remove_repeats(&mut clauses, &is_merged);
    note(Change::Renamed(&renaming, &clauses));
    renaming.apply(&mut total.lits.raw);
    total.var_count = renaming.var_count;
    (total, clauses)
}

/// Removes the constants, and the clauses that merged gates have left twice.
fn remove_repeats(clauses: &mut Lists<usize, Lit>, is_merged: &IndexVec<Var, bool>) {
    let mut seen = FxHashSet::default();
    let is_needed = |clause: &[Lit]| {
        !clause.iter().any(|lit| is_merged[lit.var()])
            || !clause.contains(&Lit::TRUE) && {
                let mut lits = SmallVec::<[Lit; 4]>::from_slice(clause);
                lits.sort_unstable();
                seen.insert(lits)
            }
    };
    clauses.retain(is_needed, |lit| lit != Lit::FALSE);
}

/// Removes the variables that unit propagation fixes or binary clauses make equivalent.
fn merge_cycles(formula: &mut Gated) -> Renaming {
    let var_count = formula.var_count;
    let is_true = propagate_units(var_count, &formula.clauses);
    formula.retain(|clause| !clause.iter().any(|&lit| is_true[lit]), |lit| !is_true[!lit]);

    let binaries = || formula.clauses.iter().filter_map(|clause| <[Lit; 2]>::try_from(clause).ok());
    let classes =
        strong_components(&Lists::grouped(2 * var_count, || binaries().flat_map(|[a, b]| [(!a, b), (!b, a)])));
    let renaming = Renaming::new(var_count, |lit| classes[lit] as usize, |lit| is_true[lit]);
    renaming.apply(formula.clauses.items_mut());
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
