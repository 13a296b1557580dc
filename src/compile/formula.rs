//! Clauses and weight constraints over provisional variables, with each distinct conjunction and sum stored once.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::congruence::Gate;
use crate::engine::{Lit, Var};
use crate::propagators::Linear;
use crate::support::{Lists, index_type, narrow};

index_type!(pub(super) SumId);

/// `output` is true exactly when the sum reaches the bound.
#[derive(Clone, Copy)]
pub(super) struct Threshold {
    pub sum: SumId,
    pub bound: i64,
    pub output: Lit,
}

pub(super) struct Formula {
    pub var_count: usize,
    pub clauses: Lists<usize, Lit>,
    /// Each distinct list of terms once, and the comparisons of these sums.
    pub sums: Lists<SumId, (Lit, i64)>,
    pub thresholds: Vec<Threshold>,
    /// The clauses in which a literal was repeated.
    pub shortened: Vec<usize>,
    /// The conjunctions, and the atoms that are just the disjunction of their bodies, in the order of their clauses.
    pub gates: Vec<Gate>,
    known_sums: HashTable<SumId>,
    /// The long clause of each conjunction: the negated inputs, sorted, and then the output.
    conjunctions: HashTable<u32>,
    scratch: Vec<Lit>,
}

impl Formula {
    /// The first `var_count` variables, the constant among them, are taken. Growing the table of `conjunctions`
    /// would read every one again, so it starts at their likely number.
    pub fn new(var_count: usize, conjunctions: usize) -> Self {
        Self {
            var_count,
            clauses: Lists::default(),
            sums: Lists::default(),
            thresholds: Vec::new(),
            shortened: Vec::new(),
            gates: Vec::with_capacity(conjunctions),
            known_sums: HashTable::new(),
            conjunctions: HashTable::with_capacity(conjunctions),
            scratch: Vec::new(),
        }
    }

    pub fn fresh(&mut self) -> Lit {
        self.var_count += 1;
        Var::from(self.var_count - 1).positive()
    }

    pub fn clause(&mut self, lits: impl IntoIterator<Item = Lit>) {
        let mut length = 0;
        if self.normalize(lits.into_iter().inspect(|&lit| length += usize::from(lit != Lit::FALSE))) {
            let index = self.clauses.push(self.scratch.iter().copied());
            self.shortened.extend((self.scratch.len() < length).then_some(index));
        }
    }

    /// States that `output` implies one of `inputs`. Each of those must imply it by a binary clause.
    pub fn define_disjunction(&mut self, output: Lit, inputs: &[Lit]) {
        let clause = self.clauses.len();
        self.clause(inputs.iter().copied().chain([!output]));
        if clause < self.clauses.len() && self.clauses[clause].len() > 2 && !inputs.contains(&!output) {
            self.gates.push(Gate { clause: narrow(clause), output: !output });
        }
    }

    /// Leaves the clause in `scratch`, sorted and without repeats or constants. False if it always holds.
    fn normalize(&mut self, lits: impl IntoIterator<Item = Lit>) -> bool {
        self.scratch.clear();
        self.scratch.extend(lits.into_iter().filter(|&lit| lit != Lit::FALSE));
        self.scratch.sort_unstable();
        self.scratch.dedup();
        self.scratch.first() != Some(&Lit::TRUE) && !self.scratch.windows(2).any(|pair| pair[0] == !pair[1])
    }

    /// A literal that is true exactly when all `inputs` are. If it needs a new variable, it takes `spare`.
    pub fn all(&mut self, inputs: impl IntoIterator<Item = Lit>, spare: Option<Lit>) -> Lit {
        if !self.normalize(inputs.into_iter().map(|lit| !lit)) {
            return Lit::FALSE;
        }
        match self.scratch[..] {
            [] => return Lit::TRUE,
            [only] => return !only,
            _ => {}
        }
        let hash = FxBuildHasher.hash_one(&self.scratch[..]);
        let split = |clauses, id: u32| split_output(clauses, id as usize);
        if let Some(&id) = self.conjunctions.find(hash, |&id| split(&self.clauses, id).1 == self.scratch) {
            return split(&self.clauses, id).0;
        }
        let is_input = |lit: &Lit| self.scratch.iter().any(|input| input.var() == lit.var());
        let output = spare.filter(|lit| !is_input(lit)).unwrap_or_else(|| self.fresh());
        let id = self.clauses.push(self.scratch.iter().copied().chain([output])) as u32;
        self.conjunctions
            .insert_unique(hash, id, |&id| FxBuildHasher.hash_one(split_output(&self.clauses, id as usize).1));
        self.gates.push(Gate { clause: id, output });
        for &negated in &self.scratch {
            self.clauses.push([!output, !negated]);
        }
        output
    }

    /// Each conjunction's output and negated inputs, in no order.
    pub fn conjunctions(&self) -> impl Iterator<Item = (Lit, &[Lit])> {
        self.conjunctions.iter().map(|&id| split_output(&self.clauses, id as usize))
    }

    /// A literal that is true exactly when one of `inputs` is.
    pub fn any(&mut self, inputs: impl IntoIterator<Item = Lit>, spare: Option<Lit>) -> Lit {
        !self.all(inputs.into_iter().map(|lit| !lit), spare.map(|lit| !lit))
    }

    /// A literal that is true exactly when `linear` holds.
    pub fn at_least(&mut self, linear: &mut Linear, spare: Option<Lit>) -> Lit {
        linear.fold_constants();
        let (slack, lits) = (linear.total() - linear.bound, linear.terms.iter().map(|term| term.0));
        let least = linear.terms.iter().map(|term| term.1).min().unwrap_or(0);
        if linear.bound <= 0 || slack < 0 {
            Lit::TRUE.negated_if(linear.bound > 0)
        } else if least >= linear.bound {
            self.any(lits, spare)
        } else if least > slack {
            self.all(lits, spare)
        } else {
            let output = spare.unwrap_or_else(|| self.fresh());
            let (sums, terms) = (&mut self.sums, &linear.terms[..]);
            let entry = self.known_sums.entry(
                FxBuildHasher.hash_one(terms),
                |&id| sums[id] == *terms,
                |&id| FxBuildHasher.hash_one(&sums[id]),
            );
            let sum = *entry.or_insert_with(|| sums.push(terms.iter().copied())).get();
            self.thresholds.push(Threshold { sum, bound: linear.bound, output });
            output
        }
    }
}

fn split_output(clauses: &Lists<usize, Lit>, id: usize) -> (Lit, &[Lit]) {
    let (&output, inputs) = clauses[id].split_last().expect("a definition holds its output");
    (output, inputs)
}
