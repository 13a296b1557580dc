//! Minimality in components with head cycles, where finding an unfounded set is itself a search problem.
//!
//! The [`Tester`] finds a set, and its loop formula becomes a conflict.

mod tester;

use self::tester::Tester;
use super::loops::{LoopAtom, Loops, SupportId};
use crate::engine::{Conflict, Context, Effort, Engine, Lit, Propagator, Setup, Trail};
use crate::support::{IndexVec, Lists, filled};

/// How far each success lowers the level from which partial assignments are tested: shorter clauses against more tests
/// that find nothing.
const DESCENT: f64 = 0.2;
/// The conflicts of a partial test. More find more sets early, and cost more where there is none.
const PARTIAL_CONFLICTS: u64 = 100;
/// Partial tests pause while their net loss exceeds this fraction of all work: bounded overhead against late conflicts.
const WASTE_DIVISOR: u64 = 32;

pub(crate) struct Minimality {
    loops: Loops,
    supports_of: Lists<LoopAtom, SupportId>,
    needed_by: Lists<LoopAtom, (SupportId, u32)>,
    tester: Tester,
    /// Partial assignments are tested from this level on. It sinks when a test finds a set, and rises otherwise.
    depth: f64,
    /// The ticks of the tests that have found a set, less those of the partial ones that have not.
    net_gain: i64,
}

impl Minimality {
    /// `engine` is a new one, for the tester.
    pub fn new(setup: &mut Setup, loops: Loops, engine: Engine) -> Self {
        let tester = Tester::new(setup, &loops, engine);
        Self {
            supports_of: loops.supports_by_head(),
            needed_by: loops.supports_by_need(),
            loops,
            tester,
            depth: 0.0,
            net_gain: 0,
        }
    }

    fn test(&mut self, context: &mut Context, conflicts: u64) -> Result<(), Conflict> {
        let before = self.tester.ticks();
        let set = self.tester.find(context, conflicts);
        let spent = (self.tester.ticks() - before) as i64;
        context.charge(spent as usize);
        let Some(set) = set else {
            self.net_gain -= if conflicts == u64::MAX { 0 } else { spent };
            return Ok(());
        };
        self.net_gain += spent;
        let clause = self.loop_clause(set, context);
        // A candidate stands a better chance the more outside support it has.
        clause[1..].iter().for_each(|&lit| context.force_phase(lit));
        Err(context.conflict(&clause))
    }

    /// Takes in the atoms that depend on the set in all their rules. Each makes rules internal that the clause would
    /// have to cite.
    fn widen(&self, set: &mut Vec<LoopAtom>, in_set: &mut IndexVec<LoopAtom, bool>) {
        let loops = &self.loops;
        let mut external: IndexVec<LoopAtom, usize> = self.supports_of.iter().map(<[_]>::len).collect();
        let mut is_internal: IndexVec<SupportId, bool> = loops.bounds.iter().map(Option::is_some).collect();
        let mut next = 0;
        while let Some(&atom) = set.get(next) {
            next += 1;
            for &(id, _) in &self.needed_by[atom] {
                if std::mem::replace(&mut is_internal[id], true) {
                    continue;
                }
                for &head in &loops.heads[id] {
                    external[head] -= 1;
                    if external[head] == 0 && !std::mem::replace(&mut in_set[head], true) {
                        set.push(head);
                    }
                }
            }
        }
    }

    /// A false clause: some atom of the unfounded `set` is false, or some rule supports the set from outside.
    fn loop_clause(&self, mut set: Vec<LoopAtom>, trail: &Trail) -> Vec<Lit> {
        let loops = &self.loops;
        let true_atoms = set.iter().copied().filter(|&atom| trail.is_true(loops.atoms[atom]));
        let earliest =
            true_atoms.min_by_key(|&atom| trail.position(loops.atoms[atom])).expect("the set has a true atom");
        // The part in any one component is unfounded by itself, and stays so without its false atoms.
        set.retain(|&atom| loops.components[atom] == loops.components[earliest] && !trail.is_false(loops.atoms[atom]));
        let mut in_set: IndexVec<LoopAtom, bool> = filled(false, loops.atoms.len());
        set.iter().for_each(|&atom| in_set[atom] = true);
        let mut supports: Vec<_> = set.iter().flat_map(|&atom| &self.supports_of[atom]).copied().collect();
        supports.sort_unstable();
        supports.dedup();
        self.widen(&mut set, &mut in_set);

        let in_set = |atom: LoopAtom| in_set[atom];
        let mut clause = vec![!loops.atoms[earliest]];
        for id in supports.into_iter().filter(|&id| loops.is_external(id, in_set)) {
            let other_heads = loops.heads[id].iter().filter(|&&head| loops.is_disjunctive[id] && !in_set(head));
            let blockers = other_heads.map(|&head| !loops.atoms[head]).chain([loops.lits[id]]);
            match blockers.filter(|&lit| trail.is_false(lit)).min_by_key(|&lit| trail.position(lit)) {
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
        if f64::from(context.level()) < self.depth || -self.net_gain > (context.ticks() / WASTE_DIVISOR) as i64 {
            return Ok(());
        }
        let result = self.test(context, PARTIAL_CONFLICTS);
        self.depth = if result.is_err() { self.depth - DESCENT } else { f64::from(context.level()) + 1.0 };
        result
    }

    fn check(&mut self, context: &mut Context) -> Result<(), Conflict> {
        let result = self.test(context, u64::MAX);
        if result.is_err() {
            self.depth = self.depth.min(context.level().into()) - 1.0;
        }
        result
    }
}
