//! Turns what the solver tells a [`Prover`] into steps.

use std::hash::{BuildHasher, Hash};

use rustc_hash::FxHashMap;

use super::check::{Name, Side, entering_edges};
use super::given::Axiom;
use super::steps::{Summand, definition};
use super::{Given, Restater, Steps};
use crate::engine::{Lifetime, Lit, ProofId, Prover, SumSide, Trail, Var};
use crate::program::Atom;
use crate::support::IndexVec;

#[derive(Clone)]
pub(crate) struct ProofWriter {
    steps: Steps,
    names: IndexVec<Var, Name>,
    given: Given,
    merged_limits: FxHashMap<SumSide, ProofId>,
    /// By their hashes: the learnt clauses, each with the last sweep that has seen it, and the temporary constraints. A
    /// collision could only make the proof fail.
    learnt: FxHashMap<u64, (ProofId, u64)>,
    temporary: FxHashMap<u64, ProofId>,
    sweeps: u64,
    forgotten: Vec<ProofId>,
}

/// Of the items in any order. `kind` keeps lists of different things apart.
fn set_hash<T: Hash>(kind: u64, items: &[T]) -> u64 {
    let hasher = foldhash::quality::FixedState::with_seed(kind);
    items.iter().fold(0, |sum: u64, item| sum.wrapping_add(hasher.hash_one(item)))
}

fn name_of(names: &IndexVec<Var, Name>, lit: Lit) -> Name {
    names[lit.var()].negated_if(!lit.is_positive())
}

impl ProofWriter {
    /// The checker's propagation must repeat that of the engine's clauses and sums once they go by these `names`.
    pub fn new(steps: Steps, names: IndexVec<Var, Name>, given: Given) -> Self {
        Self {
            steps,
            names,
            given,
            merged_limits: FxHashMap::default(),
            learnt: FxHashMap::default(),
            temporary: FxHashMap::default(),
            sweeps: 0,
            forgotten: Vec::new(),
        }
    }

    fn set_name(&mut self, lit: Lit, name: Name) {
        self.names.resize(self.names.len().max(usize::from(lit.var()) + 1), Name::TRUE);
        self.names[lit.var()] = name.negated_if(!lit.is_positive());
    }

    /// Whether a witness is not among the temporary constraints, which it then joins.
    fn is_new(&mut self, hash: u64) -> bool {
        self.temporary.insert(hash, ProofId::default()).is_none()
    }
}

impl Prover for ProofWriter {
    fn clause(&mut self, lits: &[Lit], lifetime: Lifetime) -> ProofId {
        self.steps.clause(lits.iter().map(|&lit| name_of(&self.names, lit)), lifetime)
    }

    fn consequence(&mut self, lits: &[Lit], constraint: ProofId) {
        self.steps.consequence(lits.iter().map(|&lit| name_of(&self.names, lit)), constraint);
    }

    fn learn(&mut self, lits: &[Lit]) {
        let state = || (self.steps.clause(lits.iter().map(|&lit| name_of(&self.names, lit)), Lifetime::Kept), 0);
        self.learnt.entry(set_hash(0, lits)).or_insert_with(state).1 = self.sweeps;
    }

    fn begin_sweep(&mut self) {
        self.sweeps += 1;
    }

    fn end_sweep(&mut self) {
        self.forgotten.extend(self.learnt.extract_if(|_, entry| entry.1 < self.sweeps).map(|(_, entry)| entry.0));
    }

    fn add(&mut self, summands: &[(ProofId, i128)], lifetime: Lifetime) -> ProofId {
        let is_shared = lifetime == Lifetime::Temporary && !self.steps.is_in_subproof();
        let mut state = || {
            let summands: Vec<_> =
                summands.iter().map(|&(constraint, by)| (Summand::Constraint(constraint), by)).collect();
            self.steps.sum(&summands, 1, lifetime)
        };
        if is_shared { *self.temporary.entry(set_hash(1, summands)).or_insert_with(state) } else { state() }
    }

    fn suppose_not(&mut self, terms: &[(Lit, i64)], bound: i64) -> ProofId {
        self.steps.suppose_not(terms.iter().map(|&(lit, weight)| (name_of(&self.names, lit), weight)), bound)
    }

    fn contradict(&mut self) -> ProofId {
        self.steps.contradict()
    }

    fn define(&mut self, output: Lit, inputs: &[Lit], count: usize, lifetime: Lifetime) -> [ProofId; 2] {
        if self.names.get(output.var()).is_none_or(|&name| name == Name::TRUE) {
            let name = self.steps.new_variable();
            self.set_name(output, name);
        }
        let name = name_of(&self.names, output);
        if self.is_new(set_hash(4, &[output])) {
            self.steps.define(name, inputs.iter().map(|&lit| name_of(&self.names, lit)), Some(count), lifetime);
        }
        [Side::True, Side::False].map(|side| definition(side, name))
    }

    fn unfounded_set(&mut self, atoms: &[u32]) {
        let component = |atom: u32| self.given.atoms[Atom::from(atom as usize)].component;
        let set = atoms.iter().filter(|&&atom| component(atom) == component(atoms[0]));
        let set: Vec<Atom> = set.map(|&atom| Atom::from(atom as usize)).collect();
        if !self.is_new(set_hash(2, &set)) {
            return;
        }
        let line = self.steps.witness("unfounded", set.iter().map(|&atom| self.given.atoms[atom].number));
        let mut disjunctions: Vec<_> = set.iter().flat_map(|&atom| &self.given.disjunctions[atom]).collect();
        disjunctions.sort_unstable();
        disjunctions.dedup();
        for &(id, support) in disjunctions {
            let helper = Name::helper(line, usize::from(id) as u32 + 1);
            self.steps.clause([!helper, name_of(&self.names, support)], Lifetime::Temporary);
        }
    }

    fn cycle(&mut self, edges: &[u32]) {
        if self.is_new(set_hash(3, edges)) {
            self.steps.witness("cycle", edges.iter().map(|edge| edge + 1));
        }
    }

    fn cluster(&mut self, edges: &[u32]) {
        if edges.is_empty() {
            return;
        }
        let line = self.steps.witness("cycle", edges.iter().map(|edge| edge + 1));
        for (node, entering) in entering_edges(edges.iter().map(|&edge| (edge, self.given.edges[edge as usize].0))) {
            let is_entered = match entering[..] {
                [only] => name_of(&self.names, self.given.edges[only as usize].1),
                _ => !Name::helper(line, node),
            };
            self.steps.clause([is_entered], Lifetime::Temporary);
        }
    }

    fn limits(&mut self, side @ SumSide { sum, is_upper }: SumSide) -> Vec<(Lit, ProofId)> {
        if let Some(&merged) = self.merged_limits.get(&side) {
            return vec![(Lit::TRUE, merged)];
        }
        let (comparisons, mut restater) = (self.given.sums[sum as usize].iter_mut(), Restater::default());
        let mut limits: Vec<_> = comparisons
            .map(|entry| {
                (
                    entry.output.negated_if(is_upper),
                    restater.restate(&mut entry.sides[usize::from(is_upper)], &mut self.steps),
                )
            })
            .collect();
        if !is_upper {
            limits.reverse();
        }
        limits
    }

    fn merge_limits(&mut self, side: SumSide, terms: &[(Lit, i64)], bound: i64) {
        let limits = self.limits(side);
        let merged = (self as &mut dyn Prover).derive_by_limits(terms, bound, &limits);
        self.merged_limits.insert(side, merged);
        let axioms = self.given.sums[side.sum as usize].iter().map(|entry| &entry.sides[usize::from(side.is_upper)]);
        self.forgotten.extend(axioms.flat_map(Axiom::forms));
    }

    fn name_guard(&mut self, guard: Lit, priority: Option<usize>) {
        self.set_name(guard, priority.map_or(Name::equal_before(0), Name::cheaper_at));
    }

    fn cost_bounds(&mut self, priority: usize) -> [ProofId; 2] {
        self.given.priorities[priority].bounds
    }

    fn open_cost_bound(&mut self, priority: usize, trail: &Trail, unit: i64) -> ProofId {
        let priority = &self.given.priorities[priority];
        let mut summands = vec![(Summand::Constraint(priority.bounds[0]), 1)];
        for &(lit, weight) in priority.terms.iter().filter(|term| term.1 > 0) {
            let negation = !name_of(&self.names, lit);
            if trail.is_fixed(lit) {
                summands.push((Summand::Literal(negation), weight.into()));
            } else if trail.is_fixed(!lit) {
                summands.push((Summand::Constraint(self.steps.clause([negation], Lifetime::Temporary)), weight.into()));
            }
        }
        self.steps.sum(&summands, unit, Lifetime::Kept)
    }

    fn forget(&mut self, constraint: ProofId) {
        self.forgotten.push(constraint);
    }

    fn is_deletion_due(&self, most_temporary: usize) -> bool {
        self.steps.temporary_count + self.forgotten.len() > most_temporary
    }

    fn delete_unused(&mut self) {
        self.steps.delete(&self.forgotten);
        self.forgotten.clear();
        self.temporary.clear();
    }
}
