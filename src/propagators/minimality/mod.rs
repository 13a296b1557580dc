//! Minimality in components with head cycles, where finding an unfounded set is itself a search problem.
//!
//! At a total assignment, each component that has changed since it last passed is searched [directly](Underived). One
//! that proves too hard for that, or fails often, gets a [`Tester`], which also looks at partial assignments.

mod loop_clause;
mod single;
mod tester;
mod underived;

use std::collections::BinaryHeap;
use std::sync::Arc;

use self::loop_clause::loop_clause;
pub(crate) use self::single::ComponentCheck;
use self::tester::Tester;
use self::underived::Underived;
use super::Loops;
use crate::engine::{Conflict, Context, Effort, Engine, Level, Lit, PhaseLifetime, Propagator, Setup, Tuning};
use crate::scheduler::Share;
use crate::support::{IndexVec, Interrupt, index_type};

index_type!(ComponentId);

struct Component {
    loops: Arc<Loops>,
    tester: Option<Box<Tester>>,
    /// The total assignments that it has seen, and rejected.
    checks: u64,
    failures: u64,
    /// The number of underived atoms in the last direct search, or 0 if that search left a part undecided.
    underived_count: u64,
    /// Partial assignments are tested from this level on. It sinks when a test finds a set, and rises otherwise.
    depth: f64,
}

pub(crate) struct Minimality {
    components: IndexVec<ComponentId, Component>,
    unchecked: Vec<ComponentId>,
    /// The other components, each with the highest level among its literals.
    passed: BinaryHeap<(Level, ComponentId)>,
    /// The components that have failed often, and the one to test next on a partial assignment.
    suspects: Vec<ComponentId>,
    next_suspect: usize,
    underived: Underived,
    /// Partial tests that find nothing spend this share, and each test that finds a set adds its own ticks to it.
    partial_tests: Share,
    tuning: Tuning,
    interrupt: Interrupt,
}

impl Minimality {
    pub fn new(tuning: Tuning, interrupt: Interrupt) -> Self {
        Self {
            components: IndexVec::new(),
            unchecked: Vec::new(),
            passed: BinaryHeap::new(),
            suspects: Vec::new(),
            next_suspect: 0,
            underived: Underived::default(),
            partial_tests: Share::new(tuning.minimality.waste_share, 0),
            tuning,
            interrupt,
        }
    }

    /// `loops` is one component.
    pub fn add(&mut self, setup: &mut Setup, loops: Arc<Loops>) {
        loops.all_lits().for_each(|lit| setup.freeze(lit));
        let id = self.components.push_and_get_key(Component {
            loops,
            tester: None,
            checks: 0,
            failures: 0,
            underived_count: 0,
            depth: 0.0,
        });
        self.unchecked.push(id);
    }

    /// The clause of an unfounded set, if the component's tester finds one within so many conflicts.
    fn test(&mut self, context: &mut Context, id: ComponentId, conflicts: u64) -> Option<Vec<Lit>> {
        let Component { loops, tester, .. } = &mut self.components[id];
        let engine = || Engine::new(self.tuning, self.interrupt.clone());
        let tester = tester.get_or_insert_with(|| Box::new(Tester::new(context, loops, engine())));
        let before = tester.ticks();
        let set = tester.find(context, conflicts);
        let spent = tester.ticks() - before + loops.atoms.len() as u64 / 4;
        context.charge(spent as usize);
        context.stats().minimality_tests += 1;
        let Some(set) = set else {
            self.partial_tests.spend(if conflicts == u64::MAX { 0 } else { spent });
            return None;
        };
        self.partial_tests.grant(spent);
        let clause = loop_clause(loops, &set, true, context);
        // Later candidates are more likely to be minimal if these outside supports hold.
        clause[1..].iter().for_each(|&lit| context.set_phase(lit, PhaseLifetime::Task));
        Some(clause)
    }

    /// Appends clauses that the total assignment violates, at least one if the component has an unfounded set.
    fn check_component(&mut self, context: &mut Context, id: ComponentId, clauses: &mut Vec<Vec<Lit>>) {
        let Component { loops, failures, checks, underived_count, .. } = &mut self.components[id];
        debug_assert!(!loops.all_lits().any(|lit| context.is_open(lit)), "no literal of a component is eliminated");
        *checks += 1;
        // The tester keeps what an assignment has in common with the last, which pays in a large component. But it
        // first takes a conflict for each part of the underived atoms, at about the price of a direct check.
        let is_large = loops.atoms.len() > self.tuning.minimality.largest_part;
        let uses = if is_large { checks.saturating_sub(*underived_count).max(*failures) } else { *failures };
        if uses <= self.tuning.minimality.direct_checks {
            let is_decided = self.underived.search(loops, context, self.tuning.minimality);
            *underived_count = if is_decided { self.underived.size as u64 } else { 0 };
            context.charge(1 + loops.lits.len() / 2);
            let sets = &self.underived.sets;
            clauses.extend(sets.iter().map(|set| loop_clause(loops, set, sets.len() == 1, context)));
            if is_decided || !sets.is_empty() {
                return;
            }
        }
        clauses.extend(self.test(context, id, u64::MAX));
    }

    fn note_failure(&mut self, id: ComponentId, level: Level) {
        let component = &mut self.components[id];
        component.depth = component.depth.min(level.into()) - 1.0;
        if component.failures == self.tuning.minimality.direct_checks {
            self.suspects.push(id);
        }
        component.failures += 1;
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
        if self.suspects.is_empty() || self.partial_tests.credit(context.ticks()).is_none() {
            return Ok(());
        }
        self.next_suspect = (self.next_suspect + 1) % self.suspects.len();
        let (id, level) = (self.suspects[self.next_suspect], f64::from(context.level()));
        if level < self.components[id].depth {
            return Ok(());
        }
        let clause = self.test(context, id, self.tuning.minimality.partial_conflicts);
        context.stats().early_unfounded_sets += u64::from(clause.is_some());
        let depth = &mut self.components[id].depth;
        *depth = if clause.is_some() { *depth - self.tuning.minimality.depth_step } else { level + 1.0 };
        clause.map_or(Ok(()), |clause| Err(context.conflict(&clause)))
    }

    fn undo(&mut self, level: Level) {
        while self.passed.peek().is_some_and(|entry| entry.0 > level) {
            self.unchecked.extend(self.passed.pop().map(|entry| entry.1));
        }
    }

    /// Learns from all unfounded sets at once, since each further total assignment costs a pass over the program.
    fn check(&mut self, context: &mut Context) -> Result<(), Conflict> {
        let mut clauses = Vec::new();
        for id in std::mem::take(&mut self.unchecked) {
            let known = clauses.len();
            self.check_component(context, id, &mut clauses);
            if clauses.len() > known {
                self.note_failure(id, context.level());
            }
            if clauses.len() > known || self.interrupt.is_raised() {
                self.unchecked.push(id);
            } else {
                let level = self.components[id].loops.all_lits().map(|lit| context.level_of(lit)).max();
                self.passed.push((level.unwrap_or(0), id));
            }
        }
        let Some(last) = clauses.pop() else { return Ok(()) };
        clauses.iter().for_each(|clause| context.learn_later(clause));
        Err(context.conflict(&last))
    }

    #[cfg(debug_assertions)]
    fn rules_out(&self, assignment: &crate::engine::Falsified) -> bool {
        // All subsets of a component are tried, which is feasible only for a few atoms.
        let is_false = |lit| assignment.is_false(lit);
        self.components.iter().any(|Component { loops, .. }| {
            loops.atoms.len() > 10
                || (1..1u32 << loops.atoms.len()).any(|set| {
                    let in_set = |atom: super::LoopAtom| set >> usize::from(atom) & 1 == 1;
                    let stays = |&head: &_| !in_set(head) && is_false(!loops.atoms[head]);
                    let is_blocked = |&id: &_| {
                        !loops.can_hold(id, is_false, in_set)
                            || loops.is_disjunctive[id] && loops.heads[id].iter().any(stays)
                    };
                    let mut members = loops.atoms.keys().filter(|&atom| in_set(atom));
                    members.clone().any(|atom| is_false(!loops.atoms[atom]))
                        && members.all(|atom| loops.supports_of[atom].iter().all(is_blocked))
                })
        })
    }
}
