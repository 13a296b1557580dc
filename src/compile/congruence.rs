//! Congruence closure: gates over equivalent inputs have equivalent outputs, and those are the inputs of further gates.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::engine::{Lit, Var};
use crate::support::{IndexVec, Lists, index_type};

index_type!(GateId);

/// `output` is true exactly when all other literals of the clause are false.
#[derive(Clone, Copy)]
pub(super) struct Gate {
    pub clause: u32,
    pub output: Lit,
}

/// Classes of equivalent literals. The class of the constant is always named by the constant.
pub(super) struct Classes {
    /// The literal that names the class of each variable.
    names: IndexVec<Var, Lit>,
    /// The members of a class form a ring.
    next: IndexVec<Var, Var>,
    sizes: IndexVec<Var, u32>,
}

impl Classes {
    fn new(var_count: usize) -> Self {
        let next: IndexVec<Var, Var> = (0..var_count).map(Var::from).collect();
        let sizes = next.iter().map(|&var| if var == Lit::TRUE.var() { u32::MAX } else { 1 }).collect();
        Self { names: next.iter().map(|var| var.positive()).collect(), next, sizes }
    }

    #[inline]
    pub fn name(&self, lit: Lit) -> Lit {
        self.names[lit.var()].negated_if(!lit.is_positive())
    }

    /// Joins the classes of two names, and visits each variable whose name changes.
    fn join(&mut self, mut names: [Lit; 2], mut visit: impl FnMut(Var)) {
        names.sort_by_key(|name| self.sizes[name.var()]);
        let [old, new] = names;
        let mut member = old.var();
        for _ in 0..self.sizes[old.var()] {
            self.names[member] = new.negated_if(self.names[member] != old);
            visit(member);
            member = self.next[member];
        }
        self.sizes[new.var()] = self.sizes[new.var()].saturating_add(self.sizes[old.var()]);
        self.next.swap(old.var(), new.var());
    }
}

struct Closure<'a> {
    clauses: &'a Lists<usize, Lit>,
    gates: &'a [Gate],
    classes: Classes,
    /// A gate for each hash of inputs. Its inputs may have been renamed since.
    known: FxHashMap<u32, GateId>,
    lits: [Vec<Lit>; 2],
}

impl Closure<'_> {
    /// The negated inputs of a gate.
    fn clause_without_output(&self, id: GateId) -> impl Iterator<Item = Lit> {
        let Gate { clause, output } = self.gates[usize::from(id)];
        let lits = &self.clauses[clause as usize];
        let place = lits.iter().rposition(|&lit| lit == output).expect("a gate's clause holds its output");
        lits[..place].iter().chain(&lits[place + 1..]).copied()
    }

    /// Leaves the names of the negated inputs in `lits[slot]`, sorted and without repeats.
    fn read(&mut self, id: GateId, slot: usize) {
        let mut lits = std::mem::take(&mut self.lits[slot]);
        lits.clear();
        lits.extend(self.clause_without_output(id).map(|lit| self.classes.name(lit)).filter(|&lit| lit != Lit::FALSE));
        lits.sort_unstable();
        lits.dedup();
        self.lits[slot] = lits;
    }

    fn output(&self, id: GateId) -> Lit {
        self.classes.name(self.gates[usize::from(id)].output)
    }

    /// A constant, an input or another gate's output that the gate's output equals.
    fn equivalent(&mut self, id: GateId) -> Option<Lit> {
        self.read(id, 0);
        match self.lits[0][..] {
            [] => return Some(Lit::TRUE),
            [only] => return Some(!only),
            ref lits if lits[0] == Lit::TRUE || lits.windows(2).any(|pair| pair[0] == !pair[1]) => {
                return Some(Lit::FALSE);
            }
            _ => {}
        }
        let other = self.known.insert(FxBuildHasher.hash_one(&self.lits[0]) as u32, id).filter(|&other| other != id)?;
        self.read(other, 1);
        (self.lits[0] == self.lits[1]).then(|| self.output(other))
    }
}

/// Pairs of equivalent literals, and the classes that they form. Unit propagation derives each pair
/// from the clauses and the pairs before it.
pub(super) fn equivalences(var_count: usize, clauses: &Lists<usize, Lit>, gates: &[Gate]) -> (Vec<[Lit; 2]>, Classes) {
    let known = FxHashMap::with_capacity_and_hasher(gates.len(), FxBuildHasher);
    let mut closure = Closure { clauses, gates, classes: Classes::new(var_count), known, lits: Default::default() };
    let ids = (0..gates.len()).map(GateId::from);
    let (mut pairs, mut waiting, mut is_waiting) =
        (Vec::new(), Vec::from_iter(ids.clone().rev()), vec![true; gates.len()]);
    let mut users: Option<Lists<Var, GateId>> = None;
    while let Some(id) = waiting.pop() {
        is_waiting[usize::from(id)] = false;
        let Some(pair) = closure.equivalent(id).map(|other| [closure.output(id), other]) else { continue };
        // Opposite literals make a contradiction, which stays in the clauses.
        if pair[0].var() == pair[1].var() {
            continue;
        }
        pairs.push(pair);
        let users = users.get_or_insert_with(|| {
            let uses = |id| closure.clause_without_output(id).map(move |lit| (lit.var(), id));
            Lists::grouped(var_count, || ids.clone().flat_map(uses))
        });
        closure.classes.join(pair, |var| {
            waiting.extend(users[var].iter().filter(|&&id| !std::mem::replace(&mut is_waiting[usize::from(id)], true)));
        });
    }
    (pairs, closure.classes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn merged_outputs_merge_the_gates_above_them() {
        let [a, b, c, x1, x2, y1, y2, z, w] = std::array::from_fn(|index| Var::from(index + 1).positive());
        // The gates above come first, so they have to be looked at twice.
        let conjunctions = [(z, [y1, y2]), (w, [x1, !x2]), (y1, [x1, c]), (y2, [c, x2]), (x1, [a, b]), (x2, [b, a])];
        let mut clauses: Lists<usize, Lit> = Lists::default();
        let gates = conjunctions
            .map(|(output, [first, second])| Gate { clause: clauses.push([!first, !second, output]) as u32, output });
        let (_, classes) = equivalences(10, &clauses, &gates);
        let name = |lit| classes.name(lit);
        assert_eq!([x2, y2, z, w].map(name), [x1, y1, y1, Lit::FALSE].map(name));
        assert_ne!(name(x1), name(y1));
    }
}
