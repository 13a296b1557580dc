//! Turns the clauses and the [justifications](Justification) that the solver states into steps.

use std::any::Any;
use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxHashMap, FxHashSet};

use super::check::{Name, Side, entering_edges};
use super::given::Axiom;
use super::steps::{Summand, definition};
use super::{Given, Restater, StepWriter};
use crate::engine::Lifetime::Temporary;
use crate::engine::{AnyJustification, Lifetime, Lit, ProofId, Prover, SumSide, Var};
use crate::program::Atom;
use crate::propagators::{Argument, Justification, Linear};
use crate::support::IndexVec;

#[derive(Clone)]
pub(crate) struct ProofWriter {
    steps: StepWriter,
    names: IndexVec<Var, Name>,
    given: Given,
    merged_limits: FxHashMap<SumSide, ProofId>,
    /// The learnt clauses, each with the last sweep that has seen it, and the temporary constraints, both by their
    /// hashes. A collision could only make the proof fail.
    learnt: FxHashMap<u64, (ProofId, u64)>,
    temporary: FxHashMap<u64, ProofId>,
    sweeps: u64,
    forgotten: Vec<ProofId>,
}

/// A hash of the items that ignores their order. `kind` keeps lists of different things apart.
fn set_hash<T: Hash>(kind: u64, items: &[T]) -> u64 {
    let hasher = foldhash::quality::FixedState::with_seed(kind);
    items.iter().fold(0, |sum: u64, item| sum.wrapping_add(hasher.hash_one(item)))
}

fn name_of(names: &IndexVec<Var, Name>, lit: Lit) -> Name {
    names[lit.var()].negated_if(!lit.is_positive())
}

impl ProofWriter {
    /// The checker's propagation must repeat that of the engine's clauses and sums once they go by these `names`.
    pub fn new(steps: StepWriter, names: IndexVec<Var, Name>, given: Given) -> Self {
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

    /// Proves an inequality by contradiction. The result lasts, and the steps inside the proof do not.
    fn derive(&mut self, linear: &Linear, argument: &Argument) -> ProofId {
        if let &(Argument::Bounds(side) | Argument::MergedBounds(side)) = argument {
            let cases = Argument::Cases(self.limits(side));
            let constraint = self.derive(linear, &cases);
            if matches!(argument, Argument::MergedBounds(_)) {
                self.merged_limits.insert(side, constraint);
                let axioms =
                    self.given.sums[side.sum as usize].iter().map(|entry| &entry.sides[usize::from(side.is_upper)]);
                self.forgotten.extend(axioms.flat_map(Axiom::forms));
            }
            return constraint;
        }
        let terms = linear.terms.iter().map(|&(lit, weight)| (name_of(&self.names, lit), weight));
        let negation = self.steps.suppose_not(terms, linear.bound);
        match argument {
            &Argument::Probing { source, scale, ref probes } => {
                source.into_iter().for_each(|source| _ = self.add(&[(negation, scale.into()), (source, 1)], Temporary));
                probes.iter().for_each(|&probe| _ = self.clause(&[probe], Temporary));
            }
            Argument::Cases(cases) => {
                cases.iter().for_each(|case| _ = self.add(&[(negation, 1), (case.1, 1)], Temporary));
                cases.iter().for_each(|case| _ = self.clause(&[!case.0], Temporary));
            }
            Argument::Cluster(edges) => self.cluster(edges),
            &Argument::Rounding { ref rows, ref low, divisor, remainder } => {
                let low = self
                    .derive(low, &Argument::Probing { source: Some(negation), scale: remainder, probes: Vec::new() });
                let rows = rows.iter().map(|&row| (row, 1));
                self.add(&Vec::from_iter(rows.chain([(negation, 1), (low, (divisor - remainder).into())])), Temporary);
            }
            Argument::Bounds(_) | Argument::MergedBounds(_) => unreachable!("they have become cases"),
        }
        self.steps.contradict()
    }

    fn add(&mut self, summands: &[(ProofId, i128)], lifetime: Lifetime) -> ProofId {
        let is_shared = lifetime == Temporary && !self.steps.is_in_subproof();
        let mut state = || {
            let summands: Vec<_> =
                summands.iter().map(|&(constraint, by)| (Summand::Constraint(constraint), by)).collect();
            self.steps.sum(&summands, 1, lifetime)
        };
        if is_shared { *self.temporary.entry(set_hash(1, summands)).or_insert_with(state) } else { state() }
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
            self.steps.clause([!helper, name_of(&self.names, support)], Temporary);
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
            self.steps.clause([is_entered], Temporary);
        }
    }

    /// Each literal that bounds the sum, strictest first, with what it implies. Merged bounds give one true literal.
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

    fn open_cost_bound(&mut self, priority: usize, root: &FxHashSet<Lit>, unit: i64) -> ProofId {
        let priority = &self.given.priorities[priority];
        let mut summands = vec![(Summand::Constraint(priority.bounds[0]), 1)];
        for &(lit, weight) in priority.terms.iter().filter(|term| term.1 > 0) {
            let negation = !name_of(&self.names, lit);
            if root.contains(&lit) {
                summands.push((Summand::Literal(negation), weight.into()));
            } else if root.contains(&!lit) {
                summands.push((Summand::Constraint(self.steps.clause([negation], Temporary)), weight.into()));
            }
        }
        self.steps.sum(&summands, unit, Lifetime::Kept)
    }
}

impl Prover for ProofWriter {
    fn state(&mut self, justification: &dyn AnyJustification, lifetime: Lifetime) -> ProofId {
        match (justification as &dyn Any).downcast_ref().expect("all justification is a justification") {
            Justification::Clause(lits) => return self.clause(lits, lifetime),
            Justification::Sum(summands) => return self.add(summands, lifetime),
            Justification::Inequality(linear, argument) => return self.derive(linear, argument),
            &Justification::Count { output, ref inputs, count, is_true } => {
                return self.define(output, inputs, count, lifetime)[usize::from(!is_true)];
            }
            &Justification::CostBound { priority, is_strict } => {
                return self.given.priorities[priority].bounds[usize::from(!is_strict)];
            }
            Justification::OpenCostBound { priority, root, unit } => {
                return self.open_cost_bound(*priority, &root.iter().copied().collect(), *unit);
            }
            Justification::Consequence(lits, constraints) => {
                let sum = self.add(&Vec::from_iter(constraints.iter().map(|&constraint| (constraint, 1))), Temporary);
                self.steps.consequence(lits.iter().map(|&lit| name_of(&self.names, lit)), sum);
            }
            Justification::UnfoundedSet(atoms) => self.unfounded_set(atoms),
            Justification::Cycle(edges) if self.is_new(set_hash(3, edges)) => {
                _ = self.steps.witness("cycle", edges.iter().map(|edge| edge + 1))
            }
            Justification::Cycle(_) => {}
            &Justification::Guard(guard, priority) => {
                self.set_name(guard, priority.map_or(Name::equal_before(0), Name::cheaper_at))
            }
        }
        // Nothing refers to the constraints that come here.
        ProofId::default()
    }

    fn clause(&mut self, lits: &[Lit], lifetime: Lifetime) -> ProofId {
        self.steps.clause(lits.iter().map(|&lit| name_of(&self.names, lit)), lifetime)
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
