//! Minimality in components with head cycles, where finding an unfounded set is itself a search problem.
//!
//! A second engine, the tester, is built once. It takes the current assignment as assumptions and looks for true
//! atoms that no rule supports from outside their set. An open literal counts as neither true nor false, so what it
//! finds under a partial assignment is unfounded in every extension.

use rustc_hash::FxHashMap;

use super::loops::{LoopAtom, Loops, SupportId};
use super::{Linear, LinearConstraints};
use crate::engine::{Conflict, Context, Effort, Engine, Limits, Lit, Outcome, Propagator, Setup, Trail, Value, knob};
use crate::support::{IndexVec, Lists, filled};

pub(crate) struct Minimality {
    loops: Loops,
    supports_of: Lists<LoopAtom, SupportId>,
    tester: Engine,
    /// Each literal of the outer search that matters, and the tester's literal for its being true.
    inputs: Vec<(Lit, Lit)>,
    /// The tester's literal for the atom's being in the unfounded set.
    members: IndexVec<LoopAtom, Lit>,
    assumptions: Vec<Lit>,
    /// Fixpoints between checks of partial assignments. It doubles when one finds nothing, and halves otherwise.
    patience: u64,
    fixpoints: u64,
}

impl Minimality {
    /// `tester` is a new engine.
    pub fn new(setup: &mut Setup, loops: Loops, tester: Engine) -> Self {
        let mut encoder = Encoder { outer: setup, tester, inputs: Vec::new(), known: FxHashMap::default() };
        let members = encoder.encode(&loops);
        let Encoder { tester, inputs, .. } = encoder;
        inputs.iter().for_each(|input| setup.freeze(input.0));
        let supports_of = loops.supports_by_head();
        Self { loops, supports_of, tester, inputs, members, assumptions: Vec::new(), patience: 1, fixpoints: 0 }
    }

    fn test(&mut self, context: &mut Context, conflicts: u64) -> Result<(), Conflict> {
        self.assumptions.clear();
        self.assumptions.extend(self.inputs.iter().map(|&(outer, inner)| inner.negated_if(!context.is_true(outer))));
        self.tester.set_assumptions(&self.assumptions);
        let before = *self.tester.stats();
        let outcome =
            self.tester.solve(Limits { conflicts: before.conflicts.saturating_add(conflicts), ..Limits::NONE });
        context.charge((self.tester.stats().ticks - before.ticks) as usize);
        if outcome != Outcome::Model {
            return Ok(());
        }
        let model = self.tester.model();
        let mut set: Vec<_> = self.members.keys().filter(|&atom| model[self.members[atom]] == Value::True).collect();
        // The part in any one component is unfounded by itself.
        let component = self.loops.components[set[0]];
        set.retain(|&atom| self.loops.components[atom] == component);
        let clause = self.loop_clause(&set, context);
        Err(context.conflict(&clause))
    }

    /// A false clause: some atom of the unfounded `set` is false, or some rule supports the set from outside.
    fn loop_clause(&self, set: &[LoopAtom], trail: &Trail) -> Vec<Lit> {
        let loops = &self.loops;
        let mut in_set: IndexVec<LoopAtom, bool> = filled(false, loops.atoms.len());
        set.iter().for_each(|&atom| in_set[atom] = true);
        let in_set = |atom: LoopAtom| in_set[atom];
        let mut supports: Vec<_> = set.iter().flat_map(|&atom| &self.supports_of[atom]).copied().collect();
        supports.sort_unstable();
        supports.dedup();
        let earliest_atom = set.iter().map(|&atom| !loops.atoms[atom]).min_by_key(|&lit| trail.position(lit));
        let mut clause: Vec<Lit> = earliest_atom.into_iter().collect();
        for id in supports.into_iter().filter(|&id| loops.is_external(id, in_set)) {
            let rivals = loops.heads[id].iter().filter(|&&head| loops.is_disjunctive[id] && !in_set(head));
            let obstacles = rivals.map(|&head| !loops.atoms[head]).chain([loops.lits[id]]);
            match obstacles.filter(|&lit| trail.is_false(lit)).min_by_key(|&lit| trail.position(lit)) {
                Some(lit) => clause.push(lit),
                None => clause.extend(loops.terms(id, in_set).map(|term| term.0).filter(|&lit| trail.is_false(lit))),
            }
        }
        clause
    }
}

impl Propagator for Minimality {
    fn effort(&self) -> Effort {
        Effort::Expensive
    }

    fn name(&self) -> &'static str {
        super::MINIMALITY
    }

    fn propagate(&mut self, context: &mut Context, _: &[u32]) -> Result<(), Conflict> {
        self.fixpoints += 1;
        if self.fixpoints < self.patience || !knob!(?"PC", 1) {
            return Ok(());
        }
        let result = self.test(context, 100);
        self.patience = if result.is_err() { self.patience / 2 } else { 2 * self.patience + 1 };
        self.fixpoints = 0;
        result
    }

    fn check(&mut self, context: &mut Context) -> Result<(), Conflict> {
        self.test(context, u64::MAX)
    }
}

/// Writes the tester's problem.
struct Encoder<'a> {
    outer: &'a Trail,
    tester: Engine,
    inputs: Vec<(Lit, Lit)>,
    known: FxHashMap<Lit, Lit>,
}

impl Encoder<'_> {
    fn fresh(&mut self) -> Lit {
        self.tester.add_var().positive()
    }

    fn is_true(&mut self, outer: Lit) -> Lit {
        if !self.outer.is_open(outer) {
            return Lit::TRUE.negated_if(self.outer.is_false(outer));
        }
        *self.known.entry(outer).or_insert_with(|| {
            let inner = self.tester.add_var().positive();
            self.inputs.push((outer, inner));
            inner
        })
    }

    /// Returns each atom's literal for being in the set.
    fn encode(&mut self, loops: &Loops) -> IndexVec<LoopAtom, Lit> {
        let (mut members, mut stays) = (IndexVec::<LoopAtom, Lit>::new(), IndexVec::<LoopAtom, Lit>::new());
        for &atom in &loops.atoms {
            // A true atom either is in the set or stays; any other atom does neither.
            let (is_true, member, stay) = (self.is_true(atom), self.fresh(), self.fresh());
            for clause in [&[!member, is_true][..], &[!stay, is_true], &[!member, !stay], &[!is_true, member, stay]] {
                self.tester.add_clause(clause);
            }
            self.tester.suggest(member.negated_if(!knob!(?"MT", 1)));
            members.push(member);
            stays.push(stay);
        }
        self.tester.add_clause(&members.raw);

        let mut linear = LinearConstraints::default();
        for (id, &lit) in loops.lits.iter_enumerated() {
            // A rule does not support the set if it is false, depends on the set, or has a head that stays.
            let mut excuses = vec![self.is_true(!lit)];
            match loops.bounds[id] {
                None => excuses.extend(loops.needs[id].iter().map(|need| members[need.0])),
                Some(bound) => {
                    let gone = loops.terms(id, |_| false).map(|(lit, weight)| (self.is_true(!lit), weight));
                    let mut terms: Vec<_> = gone.collect();
                    let too_much = terms.iter().map(|term| term.1).sum::<i64>() - bound + 1;
                    terms.extend(loops.needs[id].iter().map(|&(atom, weight)| (members[atom], weight.into())));
                    let falls_short = self.fresh();
                    linear.require(&mut self.tester, Linear { terms, bound: too_much }.guarded(falls_short));
                    excuses.push(falls_short);
                }
            }
            let heads = &loops.heads[id];
            if loops.is_disjunctive[id] && heads.len() > 1 {
                excuses.extend(heads.iter().map(|&head| stays[head]));
            }
            let is_hit = if let [only] = *heads { members[only] } else { self.fresh() };
            heads.iter().for_each(|&head| self.tester.add_clause(&[!members[head], is_hit]));
            excuses.push(!is_hit);
            self.tester.add_clause(&excuses);
        }
        members
    }
}
