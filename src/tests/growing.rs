//! A propagator that hides a formula, and reveals its variables and clauses at random moments and in random ways.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use fastrand::Rng;

use super::oracle::{Atoms, holds};
use crate::{Assignment, Atom, Conflict, Literal, Propagator};

/// The formula has the program's first atoms, and after them variables that only the propagator knows.
pub const ATOMS: i32 = 6;
const HIDDEN: i32 = 5;

#[derive(Clone)]
pub struct Formula(Vec<Vec<i32>>);

impl Formula {
    pub fn random(rng: &mut Rng) -> Self {
        let clause = |rng: &mut Rng| {
            let length = [1, 2, 2, 3, 3, 3, 3, 3, 4, 4, 4, 4, 4, 4, 4, 4][rng.usize(..16)];
            (0..length).map(|_| rng.i32(1..=ATOMS + HIDDEN) * [1, -1][rng.usize(..2)]).collect()
        };
        Self((0..rng.usize(..25)).map(|_| clause(rng)).collect())
    }

    /// Whether some values of the hidden variables satisfy it.
    pub fn admits(&self, atoms: Atoms) -> bool {
        let mut values = (0..1 << HIDDEN).map(|hidden| (atoms % (1 << ATOMS)) | (hidden << ATOMS));
        values.any(|values| self.0.iter().all(|clause| clause.iter().any(|&literal| holds(literal, values))))
    }
}

/// What all instances have done.
#[derive(Debug, Default)]
pub struct Events {
    pub variables_in_checks: AtomicU64,
    pub lasting_clauses: AtomicU64,
    pub deletable_clauses: AtomicU64,
    pub conflicts_passed_over: AtomicU64,
    pub decisions: AtomicU64,
    /// The call that brings this down to 0 fails. At 0, none does.
    pub calls_until_failure: AtomicU64,
}

fn note(counter: &AtomicU64) {
    counter.fetch_add(1, Ordering::Relaxed);
}

pub struct Growing {
    formula: Formula,
    /// Each variable of the formula that has a literal so far.
    literals: Vec<Option<Literal>>,
    is_lasting: Vec<bool>,
    /// The literals that it has watched from the start, and those that it has been told are true.
    watched: Vec<Literal>,
    told: Vec<Literal>,
    rng: Rng,
    events: Arc<Events>,
}

impl Growing {
    pub fn new(formula: Formula, atoms: &[Atom], seed: u64, events: Arc<Events>) -> Self {
        let literals = (0..(ATOMS + HIDDEN) as usize)
            .map(|index| atoms[..ATOMS as usize].get(index).map(|&atom| atom.into()))
            .collect();
        let watched = vec![atoms[0].into(), !atoms[1], atoms[2].into()];
        Self {
            is_lasting: vec![false; formula.0.len()],
            formula,
            literals,
            watched,
            told: Vec::new(),
            rng: Rng::with_seed(seed),
            events,
        }
    }

    fn clause(&mut self, index: usize, assignment: &mut Assignment) -> Vec<Literal> {
        let literal = |&number: &i32| {
            let literal =
                *self.literals[number.unsigned_abs() as usize - 1].get_or_insert_with(|| assignment.add_variable());
            if number > 0 { literal } else { !literal }
        };
        self.formula.0[index].iter().map(literal).collect()
    }

    fn reveal(&mut self, index: usize, assignment: &mut Assignment) -> Result<(), Conflict> {
        let clause = self.clause(index, assignment);
        if self.rng.bool() {
            assignment.add_watch(!clause[0]);
        }
        let rest = Vec::from_iter(clause[1..].iter().map(|&literal| !literal));
        if self.rng.u8(..3) == 0 && rest.iter().all(|&literal| assignment.value(literal) == Some(true)) {
            return assignment.imply(clause[0], &rest);
        }
        let result = if self.rng.bool() {
            note(&self.events.lasting_clauses);
            self.is_lasting[index] = true;
            assignment.add_clause(&clause)
        } else {
            note(&self.events.deletable_clauses);
            assignment.add_deletable_clause(&clause)
        };
        // The solver has to find the conflict of an added clause even if the propagator goes on.
        result.or_else(|conflict| {
            note(&self.events.conflicts_passed_over);
            if self.rng.bool() { Ok(()) } else { Err(conflict) }
        })
    }

    fn reveal_some(&mut self, assignment: &mut Assignment) -> Result<(), Conflict> {
        let countdown = self
            .events
            .calls_until_failure
            .fetch_update(Ordering::Relaxed, Ordering::Relaxed, |calls| calls.checked_sub(1));
        if countdown == Ok(1) {
            return Err(assignment.fail(std::fmt::Error));
        }
        while !self.formula.0.is_empty() && self.rng.u8(..3) == 0 {
            let index = self.rng.usize(..self.formula.0.len());
            self.reveal(index, assignment)?;
        }
        Ok(())
    }
}

impl Propagator for Growing {
    fn watches(&self) -> Vec<Literal> {
        self.watched[1..].to_vec()
    }

    fn init(&mut self, assignment: &mut Assignment) -> Result<(), Conflict> {
        assignment.add_watch(self.watched[0]);
        self.reveal_some(assignment)
    }

    fn propagate(&mut self, assignment: &mut Assignment, changes: &[Literal]) -> Result<(), Conflict> {
        self.told.extend(changes);
        assert!(self.told.iter().all(|&literal| assignment.value(literal) == Some(true)));
        self.reveal_some(assignment)
    }

    fn undo(&mut self, literal: Literal) {
        assert_eq!(self.told.pop(), Some(literal));
    }

    fn check(&mut self, assignment: &mut Assignment) -> Result<(), Conflict> {
        for &literal in &self.watched {
            assert_eq!(
                self.told.iter().filter(|&&told| told == literal).count(),
                usize::from(assignment.value(literal).unwrap())
            );
        }
        for index in 0..self.formula.0.len() {
            let values =
                Vec::from_iter(self.clause(index, assignment).into_iter().map(|literal| assignment.value(literal)));
            if values.contains(&None) {
                note(&self.events.variables_in_checks);
                return self.reveal_some(assignment);
            }
            if !values.contains(&Some(true)) {
                assert!(!self.is_lasting[index], "the solver has lost a lasting clause");
                return self.reveal(index, assignment);
            }
        }
        self.reveal_some(assignment)
    }

    fn decide(&mut self, assignment: &Assignment) -> Option<Literal> {
        let literal = self.literals[self.rng.usize(..self.literals.len())]
            .filter(|&literal| assignment.value(literal).is_none())?;
        note(&self.events.decisions);
        Some(if self.rng.bool() { literal } else { !literal })
    }
}
