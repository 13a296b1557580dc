//! Adds a module written in Rust to a program. The program puts one queen in each row and column, and a propagator
//! keeps them off each other's diagonals, without a rule for any pair of squares.

use std::collections::BTreeMap;

use dagasp::{Assignment, Body, Conflict, Head, Literal, Program, Propagator, Solver};

/// The row and column of each queen's literal.
struct Diagonals(BTreeMap<Literal, (usize, usize)>);

impl Propagator for Diagonals {
    fn watches(&self) -> Vec<Literal> {
        self.0.keys().copied().collect()
    }

    fn propagate(&mut self, assignment: &mut Assignment, changes: &[Literal]) -> Result<(), Conflict> {
        for &queen in changes {
            let (row, column) = self.0[&queen];
            for (&other, square) in &self.0 {
                if other != queen && square.0.abs_diff(row) == square.1.abs_diff(column) {
                    assignment.imply(!other, &[queen])?;
                }
            }
        }
        Ok(())
    }
}

fn placements(size: usize) -> usize {
    let (mut program, mut squares) = (Program::new(), BTreeMap::new());
    let mut columns = vec![Vec::new(); size];
    for row in 0..size {
        let queens: Vec<_> = (0..size).map(|column| program.add_named_atom(format!("queen({row},{column})"))).collect();
        // A disjunction makes exactly one of its atoms true, since answer sets are minimal.
        program.add_rule(Head::Disjunction(&queens), Body::All(&[]));
        for (column, queen) in queens.into_iter().map(Literal::from).enumerate() {
            columns[column].push((queen, 1));
            squares.insert(queen, (row, column));
        }
    }
    columns.iter().for_each(|column| program.add_rule(Head::Disjunction(&[]), Body::AtLeast(2, column)));
    Solver::new(&program).propagator(Diagonals(squares)).answer_sets().count()
}

fn main() {
    println!("{} placements of 8 queens", placements(8));
}

#[cfg(test)]
#[path = "../src/tests/deadline.rs"]
mod deadline;

#[test]
fn the_counts_are_the_known_ones() {
    deadline::restart();
    assert_eq!([3, 4, 6, 8].map(placements), [0, 2, 4, 92]);
}
