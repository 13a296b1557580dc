//! The public interface, with a propagator of a user's own, against brute force.

use proptest::prelude::*;

use super::cases::{Mix, programs};
use super::harness::{config, read};
use super::oracle::{Answer, Oracle};
use crate::{Assignment, Atom, Conflict, Counter, Interrupt, Literal, Propagator, Session, Solution, Solver};

/// At most two of the atoms hold, and an even number of them does.
struct EvenAndFew {
    atoms: Vec<Atom>,
    chosen: Vec<Literal>,
}

impl Propagator for EvenAndFew {
    fn watches(&self) -> Vec<Literal> {
        self.atoms.iter().map(|&atom| atom.into()).collect()
    }

    fn propagate(&mut self, assignment: &mut Assignment, changes: &[Literal]) -> Result<(), Conflict> {
        self.chosen.extend(changes);
        let Some(two) = self.chosen.get(..2) else { return Ok(()) };
        self.atoms
            .iter()
            .filter(|&&atom| !two.contains(&atom.into()))
            .try_for_each(|&atom| assignment.imply(!atom, two))
    }

    fn undo(&mut self, literal: Literal) {
        assert_eq!(self.chosen.pop(), Some(literal));
    }

    fn check(&mut self, assignment: &mut Assignment) -> Result<(), Conflict> {
        let value = |&atom: &Atom| if assignment.value(atom) == Some(true) { atom.into() } else { !atom };
        let values: Vec<Literal> = self.atoms.iter().map(value).collect();
        if self.chosen.len() % 2 == 1 { Err(assignment.reject(&values)) } else { Ok(()) }
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn solving_listing_and_ranking_obey_a_propagator(case in programs(Mix::ALL), seed: u64, count in 0..6usize, assumes: bool) {
        let program = read(case.aspif());
        let atoms: Vec<Atom> = program.named_atoms().take(3).map(|(atom, _)| atom).collect();
        let solver = || {
            let solver = Solver::new(&program).seed(seed).propagator(EvenAndFew { atoms: atoms.clone(), chosen: Vec::new() });
            if assumes { solver.assume(!atoms[0]) } else { solver }
        };
        let mut expected = Oracle::new(&case, 0).answers();
        expected.retain(|answer| [0, 2].contains(&(answer.atoms & 0b111).count_ones()) && !(assumes && answer.atoms & 1 == 1));

        let mut all = solver().answer_sets();
        let mut listed: Vec<_> = all.by_ref().map(|answer| Answer::from(&answer)).collect();
        listed.sort();
        assert!(all.is_exhausted() && all.next().is_none());
        assert_eq!(listed, expected);

        let propagator = || EvenAndFew { atoms: atoms.clone(), chosen: Vec::new() };
        if !assumes {
            let mut distribution = Counter::new(&program).propagator(propagator()).distribution().unwrap().unwrap();
            assert_eq!(distribution.count().to_u128(), Some(expected.len() as u128));
            assert!(distribution.samples(seed).take(3).all(|sample| expected.contains(&(&sample).into())));

            let mut session = Session::new(&program);
            session.solve();
            session.register_propagator(propagator());
            assert_eq!(session.solve().answer_set().map(|answer| answer.costs()), expected.first().map(|best| &best.costs[..]));
        }

        let ranking = solver().rank(count);
        assert!(!ranking.is_interrupted);
        assert!(ranking.answer_sets.iter().map(|answer| answer.costs()).eq(expected.iter().take(count).map(|answer| &answer.costs)));

        let solution = solver().solve();
        assert_eq!(solution.answer_set().map(|answer| answer.costs()), expected.first().map(|best| &best.costs[..]));
        assert_eq!(matches!(solution, Solution::Optimal(_)), expected.first().is_some_and(|best| !best.costs.is_empty()));
        assert!(solution.answer_set().is_none_or(|answer| expected.contains(&answer.into())));
    }
}

#[test]
fn an_interrupted_solver_claims_nothing() {
    let (program, interrupt) = (read("asp 1 0 0\n1 1 2 1 2 0 0\n2 0 1 1 1\n0\n"), Interrupt::default());
    interrupt.raise();
    let solver = || Solver::new(&program).interrupt(interrupt.clone());
    assert!(matches!(solver().solve(), Solution::Unknown));
    assert!(solver().rank(2).is_interrupted);
    let mut all = solver().answer_sets();
    assert!(all.next().is_none() && !all.is_exhausted());
}
