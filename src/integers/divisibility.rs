//! Refutes equations that have no solution in whole numbers, such as `x = 2y` and `x = 2z + 1`. Bounds would walk
//! through the domains for that.
//!
//! An equation is two opposite inequalities or arcs. Those in force are eliminated one after the other, as in the Omega
//! test (Pugh): Euclid's algorithm on the coefficients leaves a variable with the coefficient 1, or a common divisor that
//! the constant lacks.

use std::collections::BTreeMap;

use num_integer::Integer;
use rustc_hash::FxHashMap;

use super::bounds::{Bounds, IntVar, Premise, Premises};
use super::inequalities::{Inequalities, Inequality};
use super::inferences::Reasoner;
use crate::engine::{Conflict, Lit};

/// An elimination gives up after so many steps for each term, since rows may fill up.
const STEPS_PER_TERM: usize = 30;
/// The search runs this many times as long as an attempt before the next one.
const PAUSE: u64 = 20;

/// The multiples of variables, by their indices, add up to the constant while both literals are true.
struct Equation {
    terms: Vec<(usize, i64)>,
    constant: i128,
    lits: [Lit; 2],
}

#[derive(Default)]
pub(super) struct Divisibility {
    equations: Vec<Equation>,
    /// The number of inequalities and arcs among which they were looked for.
    examined: usize,
    next_attempt: u64,
}

impl Divisibility {
    pub fn refute(&mut self, reasoner: &mut Reasoner, inequalities: &Inequalities) -> Result<(), Conflict> {
        let start = reasoner.context.ticks();
        if start < self.next_attempt || inequalities.len() == 0 {
            return Ok(());
        }
        let count = inequalities.len() + reasoner.graph.arcs.len();
        if std::mem::replace(&mut self.examined, count) != count {
            self.equations = equations(reasoner, inequalities);
        }
        let is_active = |equation: &&Equation| equation.lits.iter().all(|&lit| reasoner.context.is_true(lit));
        let active = Vec::from_iter(self.equations.iter().filter(is_active));
        let mut work = self.equations.len();
        // A refutation that needs no values rules out all of them at once.
        let refutation = [false, true].into_iter().find_map(|uses_values| {
            let mut elimination = Elimination::new(&active, reasoner.bounds, uses_values);
            let premises = elimination.run();
            work += elimination.steps;
            premises
        });
        reasoner.context.charge(work);
        let Some(mut premises) = refutation else {
            self.next_attempt = start + PAUSE * work as u64;
            return Ok(());
        };
        reasoner.context.stats().indivisible_equations += 1;
        reasoner.imply(Lit::FALSE, |kept| {
            kept.lits.append(&mut premises.lits);
            kept.bounds.append(&mut premises.bounds);
        })
    }
}

fn equations(reasoner: &Reasoner, inequalities: &Inequalities) -> Vec<Equation> {
    let signed = |var: IntVar, factor: i64| (var.index(), if var.is_negated() { -factor } else { factor });
    let plain = inequalities.iter().filter(|inequality| inequality.terms.iter().all(|term| term.lit == Lit::TRUE));
    let sums = plain.map(|Inequality { terms, bound, lit }| {
        (Vec::from_iter(terms.iter().map(|term| signed(term.var, term.coefficient))), bound, lit)
    });
    let arcs = reasoner.graph.arcs.iter().filter(|arc| arc.from.index() > 0 && arc.to.index() > 0);
    let differences = arcs.map(|arc| (vec![signed(arc.from, 1), signed(arc.to, -1)], (-arc.weight).into(), arc.lit));
    let (mut halves, mut equations) = (FxHashMap::default(), Vec::new());
    for (mut terms, constant, lit) in sums.chain(differences) {
        terms.sort_unstable();
        let opposite = (Vec::from_iter(terms.iter().map(|&(var, factor)| (var, -factor))), -constant);
        match halves.remove(&opposite) {
            Some(other) => equations.push(Equation { terms, constant, lits: [lit, other] }),
            None => drop(halves.insert((terms, constant), lit)),
        }
    }
    equations
}

/// Multiples of variables that add up to the constant. It follows from one equation and from earlier rows.
#[derive(Default)]
struct Row {
    terms: BTreeMap<usize, i128>,
    constant: i128,
    equation: Option<usize>,
    parents: Vec<usize>,
}

struct Elimination<'a> {
    equations: &'a [&'a Equation],
    bounds: &'a Bounds,
    /// Whether variables that are fixed above the root count as constants.
    uses_values: bool,
    /// Each row defines one variable, which has the coefficient 1 there and occurs in no later row.
    rows: Vec<(usize, Row)>,
    /// For each variable: the row that defines it, and in how many equations it is yet to come.
    definitions: Vec<Option<usize>>,
    uses: Vec<usize>,
    steps: usize,
    most_steps: usize,
}

impl<'a> Elimination<'a> {
    fn new(equations: &'a [&'a Equation], bounds: &'a Bounds, uses_values: bool) -> Self {
        let mut uses = vec![0; if equations.is_empty() { 0 } else { bounds.var_count() }];
        equations.iter().flat_map(|equation| &equation.terms).for_each(|term| uses[term.0] += 1);
        let (definitions, steps) = (vec![None; uses.len()], uses.len() / 8);
        let most_steps = steps + STEPS_PER_TERM * uses.iter().sum::<usize>();
        Self { equations, bounds, uses_values, rows: Vec::new(), definitions, uses, steps, most_steps }
    }

    fn value(&self, index: usize) -> Option<i64> {
        let (var, bounds) = (IntVar::new(index), self.bounds);
        let is_constant = bounds.lower_at_root(var) == -bounds.lower_at_root(-var);
        (is_constant || self.uses_values && bounds.is_fixed(var)).then(|| bounds.lower(var))
    }

    /// Returns the premises of a contradiction. It also ends without one if the numbers or the work grow too large.
    fn run(&mut self) -> Option<Premises> {
        for (index, &Equation { terms, constant, .. }) in self.equations.iter().enumerate() {
            let mut row = Row { constant: *constant, equation: Some(index), ..Row::default() };
            for &(var, factor) in terms {
                self.uses[var] -= 1;
                match self.value(var) {
                    Some(value) => row.constant -= i128::from(factor) * i128::from(value),
                    None => *row.terms.entry(var).or_default() += i128::from(factor),
                }
            }
            row.terms.retain(|_, factor| *factor != 0);
            if let Some(contradiction) = self.eliminate(row)? {
                return Some(self.premises(&contradiction));
            }
        }
        None
    }

    /// Returns the row if it has no solution, and else keeps what it says.
    fn eliminate(&mut self, mut row: Row) -> Option<Option<Row>> {
        loop {
            // The earliest definition may bring in variables that later ones define, but never the other way round.
            while let Some(earliest) = row.terms.keys().filter_map(|&var| self.definitions[var]).min() {
                self.substitute(&mut row, earliest)?;
            }
            let divisor = row.terms.values().fold(0, |divisor, factor| factor.gcd(&divisor));
            if divisor == 0 || row.constant % divisor != 0 {
                return Some((row.constant != 0).then_some(row));
            }
            let (&var, &factor) = row.terms.iter().min_by_key(|&(&var, factor)| (factor.abs(), self.uses[var]))?;
            let is_unit = factor.abs() == divisor;
            self.definitions[var] = Some(self.rows.len());
            if is_unit {
                row.terms.values_mut().chain([&mut row.constant]).for_each(|number| *number /= factor);
                self.rows.push((var, row));
                return Some(None);
            }
            // A new variable takes its place, and leaves the others only their remainders as coefficients.
            let quotients = row.terms.iter().map(|(&other, &own)| (other, own / factor)).filter(|term| term.1 != 0);
            let terms = quotients.chain([(self.uses.len(), -1)]).collect();
            self.rows.push((var, Row { terms, ..Row::default() }));
            self.uses.push(self.uses[var]);
            self.definitions.push(None);
        }
    }

    fn substitute(&mut self, row: &mut Row, index: usize) -> Option<()> {
        let (var, definition) = &self.rows[index];
        self.steps += row.terms.len() + definition.terms.len();
        let times = row.terms[var];
        let less = |own: i128, other: i128| own.checked_sub(times.checked_mul(other)?).filter(|&it| it != i128::MIN);
        for (&other, &factor) in &definition.terms {
            match less(row.terms.get(&other).copied().unwrap_or(0), factor)? {
                0 => row.terms.remove(&other),
                rest => row.terms.insert(other, rest),
            };
        }
        row.constant = less(row.constant, definition.constant)?;
        row.parents.push(index);
        (self.steps <= self.most_steps).then_some(())
    }

    fn premises(&self, contradiction: &Row) -> Premises {
        let (mut premises, mut waiting) = (Premises::default(), vec![contradiction]);
        let mut is_seen = vec![false; self.rows.len()];
        while let Some(row) = waiting.pop() {
            let parents = row.parents.iter().filter(|&&parent| !std::mem::replace(&mut is_seen[parent], true));
            waiting.extend(parents.map(|&parent| &self.rows[parent].1));
            let Some(Equation { terms, lits, .. }) = row.equation.map(|index| self.equations[index]) else { continue };
            premises.lits.extend(lits);
            for (var, value) in terms.iter().filter_map(|term| Some((IntVar::new(term.0), self.value(term.0)?))) {
                premises.bounds.extend([Premise::exactly(var, value), Premise::exactly(-var, -value)]);
            }
        }
        premises
    }
}
