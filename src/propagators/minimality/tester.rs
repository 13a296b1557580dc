//! The search for an unfounded set, in one component, by a second engine that is built once.
//!
//! It takes the outer assignment as assumptions and looks for atoms, one of them true, that no rule supports from
//! outside their set. An open literal counts as neither true nor false, so what it finds under a partial assignment
//! is unfounded in every extension.

use rustc_hash::FxHashMap;

use crate::engine::{Engine, Limits, Lit, Outcome, PhaseLifetime, Trail, Value};
use crate::propagators::loops::{LoopAtom, Loops};
use crate::propagators::{Linear, LinearConstraints};
use crate::support::IndexVec;

/// Each literal of the outer search that matters, and the tester's literal for its being true.
#[derive(Default)]
struct Inputs {
    pairs: Vec<(Lit, Lit)>,
    known: FxHashMap<Lit, Lit>,
}

impl Inputs {
    fn get(&mut self, outer: &Trail, engine: &mut Engine, lit: Lit) -> Lit {
        if outer.is_fixed(lit) || outer.is_fixed(!lit) {
            return Lit::TRUE.negated_if(outer.is_false(lit));
        }
        *self.known.entry(lit).or_insert_with(|| {
            let inner = engine.add_var().positive();
            self.pairs.push((lit, inner));
            inner
        })
    }
}

pub(super) struct Tester {
    engine: Engine,
    inputs: Vec<(Lit, Lit)>,
    /// Whether the atom is in the set.
    members: IndexVec<LoopAtom, Lit>,
    assumptions: Vec<Lit>,
}

impl Tester {
    /// `engine` must be new.
    pub fn new(outer: &Trail, loops: &Loops, mut engine: Engine) -> Self {
        let mut inputs = Inputs::default();
        let fresh = |engine: &mut Engine| engine.add_var().positive();
        let members: IndexVec<LoopAtom, Lit> = loops.atoms.iter().map(|_| fresh(&mut engine)).collect();
        // A true atom is either unfounded, or it stays outside the set.
        let (mut unfounded, mut stays) = (Vec::new(), IndexVec::<LoopAtom, Lit>::new());
        for (&atom, &member) in loops.atoms.iter().zip(&members) {
            let is_true = inputs.get(outer, &mut engine, atom);
            let [inside, outside] = [member, !member].map(|side| {
                if is_true == Lit::TRUE {
                    return side;
                }
                let both = fresh(&mut engine);
                [&[!both, is_true][..], &[!both, side], &[both, !is_true, !side]]
                    .iter()
                    .for_each(|clause| engine.add_clause(clause));
                both
            });
            engine.set_phase(member, PhaseLifetime::UntilReplaced);
            unfounded.push(inside);
            stays.push(outside);
        }
        engine.add_clause(&unfounded);

        let mut linear = LinearConstraints::default();
        for (id, &lit) in loops.lits.iter_enumerated() {
            // A rule does not support the set if it is false, depends on the set, or has a head that stays.
            let mut clause = vec![inputs.get(outer, &mut engine, !lit)];
            match loops.bounds[id] {
                None => clause.extend(loops.needs[id].iter().map(|need| members[need.0])),
                Some(bound) => {
                    let mut terms: Vec<_> = loops.others[id]
                        .iter()
                        .map(|&(lit, weight)| (inputs.get(outer, &mut engine, !lit), weight.into()))
                        .collect();
                    for &(atom, weight) in &loops.needs[id] {
                        let (is_false, is_lost) =
                            (inputs.get(outer, &mut engine, !loops.atoms[atom]), fresh(&mut engine));
                        engine.add_clause(&[!is_lost, is_false, members[atom]]);
                        terms.push((is_lost, weight.into()));
                    }
                    let too_much = terms.iter().map(|term| term.1).sum::<i64>() - bound + 1;
                    let falls_short = fresh(&mut engine);
                    linear.require(&mut engine, Linear { terms, bound: too_much }.guarded(falls_short), None);
                    clause.push(falls_short);
                }
            }
            let heads = &loops.heads[id];
            if loops.is_disjunctive[id] && heads.len() > 1 {
                clause.extend(heads.iter().map(|&head| stays[head]));
            }
            let is_hit = if let [only] = *heads { members[only] } else { fresh(&mut engine) };
            heads.iter().for_each(|&head| engine.add_clause(&[!members[head], is_hit]));
            clause.push(!is_hit);
            engine.add_clause(&clause);
        }
        Self { engine, inputs: inputs.pairs, members, assumptions: Vec::new() }
    }

    pub fn ticks(&self) -> u64 {
        self.engine.stats().ticks
    }

    /// An unfounded set, if one is found within so many conflicts.
    pub fn find(&mut self, outer: &Trail, conflicts: u64) -> Option<Vec<LoopAtom>> {
        self.assumptions.clear();
        self.assumptions.extend(self.inputs.iter().map(|&(lit, inner)| inner.negated_if(!outer.is_true(lit))));
        self.engine.set_assumptions(&self.assumptions);
        let conflicts = self.engine.stats().conflicts.saturating_add(conflicts);
        (self.engine.solve(Limits { conflicts, ..Limits::NONE }) == Outcome::Model).then(|| {
            let model = self.engine.model();
            self.members.keys().filter(|&atom| model[self.members[atom]] == Value::True).collect()
        })
    }
}
