//! Estimates a probability in a Bayesian network from its most probable assignments, after Pajunen and Janhunen,
//! "Solution Enumeration by Optimality in Answer Set Programming".
//!
//! An answer set is an assignment, and its cost is minus the logarithm of its probability. So the K cheapest answer sets
//! with the query and the K cheapest without it carry the most weight that 2K assignments can (equation 7).
//!
//! With `exact` for K, it counts with weights instead.

#[path = "bayes/bif.rs"]
mod bif;
#[path = "bayes/exact.rs"]
mod exact;

use std::process::ExitCode;

use bif::Network;
use dagasp::{AnswerSet, Atom, Body, Head, Literal, Program, Solver};

const USAGE: &str = "usage: bayes NETWORK.bif K|exact QUERY=VALUE [EVIDENCE=VALUE ...]";
/// Costs are integers. Their rounding only affects which assignments count as the most probable.
const COST_PER_NAT: f64 = 1000.0;

/// A variable and one of its values.
type Fact = (usize, usize);

/// The variables whose tables bear on the query. The others are barren, or d-separated from it by the evidence.
fn relevant_tables(network: &Network, query: usize, evidence: &[Fact]) -> Vec<usize> {
    let mut is_ancestral = vec![false; network.len()];
    let mut pending: Vec<usize> = evidence.iter().map(|fact| fact.0).chain([query]).collect();
    while let Some(variable) = pending.pop() {
        if !std::mem::replace(&mut is_ancestral[variable], true) {
            pending.extend(&network[variable].parents);
        }
    }
    // Among the ancestors, a table matters if unobserved variables link it to the query.
    let family = |child: usize| network[child].parents.iter().copied().chain([child]);
    let (mut tables, mut pending) = (Vec::new(), vec![query]);
    while let Some(variable) = pending.pop() {
        for (child, is_unused) in is_ancestral.iter_mut().enumerate() {
            if family(child).any(|member| member == variable) && std::mem::take(is_unused) {
                tables.push(child);
                pending.extend(family(child).filter(|&member| evidence.iter().all(|fact| fact.0 != member)));
            }
        }
    }
    tables
}

struct Encoding {
    program: Program,
    /// An atom for each value of each variable.
    values: Vec<Vec<Atom>>,
    /// An atom for each entry of a table, with the entry's logarithm.
    entries: Vec<(Atom, f64)>,
}

impl Encoding {
    fn new(network: &Network, tables: &[usize], evidence: &[Fact]) -> Self {
        let mut program = Program::new();
        let values =
            network.iter().map(|variable| variable.values.iter().map(|_| program.add_atom()).collect()).collect();
        let mut encoding = Self { program, values, entries: Vec::new() };
        for &variable in tables {
            encoding.choose_one_value(variable);
            encoding.pay_for_table(network, variable);
        }
        for &(variable, value) in evidence {
            encoding.program.add_rule(Head::Disjunction(&[encoding.values[variable][value]]), Body::All(&[]));
        }
        encoding
    }

    fn choose_one_value(&mut self, variable: usize) {
        let atoms = &self.values[variable];
        let (none, each): (Vec<_>, Vec<_>) = atoms.iter().map(|&atom| (!atom, (atom.into(), 1))).unzip();
        self.program.add_rule(Head::Choice(atoms), Body::All(&[]));
        self.program.add_rule(Head::Disjunction(&[]), Body::All(&none));
        self.program.add_rule(Head::Disjunction(&[]), Body::AtLeast(2, &each));
    }

    fn pay_for_table(&mut self, network: &Network, variable: usize) {
        let bif::Variable { parents, table, .. } = &network[variable];
        // Equal entries share an atom. One entry always applies, so the likeliest can be free.
        let likeliest = table.iter().flatten().copied().fold(0.0, f64::max).ln();
        let first_entry = self.entries.len();
        for (mut row, distribution) in table.iter().enumerate() {
            let mut body: Vec<Literal> = Vec::new();
            for values in parents.iter().rev().map(|&parent| &self.values[parent]) {
                body.push(values[row % values.len()].into());
                row /= values.len();
            }
            for (&value, &probability) in self.values[variable].iter().zip(distribution) {
                let known =
                    self.entries[first_entry..].iter().find(|entry| entry.1 == probability.ln()).map(|entry| entry.0);
                let head = (probability > 0.0).then(|| {
                    known.unwrap_or_else(|| {
                        let atom = self.program.add_atom();
                        self.program.minimize(
                            0,
                            &[(atom.into(), ((likeliest - probability.ln()) * COST_PER_NAT).round() as i32)],
                        );
                        self.entries.push((atom, probability.ln()));
                        atom
                    })
                });
                self.program
                    .add_rule(Head::Disjunction(head.as_slice()), Body::All(&[&body[..], &[value.into()]].concat()));
            }
        }
    }

    /// The logarithms of the probabilities of the likeliest assignments in which `literal` holds.
    fn likeliest(&self, literal: Literal, count: usize) -> Vec<f64> {
        let logarithm =
            |answer: &AnswerSet| self.entries.iter().filter(|entry| answer.holds(entry.0)).map(|entry| entry.1).sum();
        Solver::new(&self.program).assume(literal).rank(count).answer_sets.iter().map(logarithm).collect()
    }
}

/// `None` if the evidence that bears on the query is impossible.
fn estimate(network: &Network, query: Fact, evidence: &[Fact], count: usize) -> Option<f64> {
    let encoding = Encoding::new(network, &relevant_tables(network, query.0, evidence), evidence);
    let atom = encoding.values[query.0][query.1];
    let sides = [atom.into(), !atom].map(|literal| encoding.likeliest(literal, count));
    // Dividing by the greatest probability keeps the others from underflowing.
    let greatest = sides.iter().flatten().copied().reduce(f64::max)?;
    let [with, without] = sides.map(|side| side.iter().fold(0.0, |sum, logarithm| sum + (logarithm - greatest).exp()));
    Some(with / (with + without))
}

fn run(arguments: &[String]) -> Result<f64, String> {
    let [path, count, query, evidence @ ..] = arguments else { return Err(USAGE.into()) };
    let positive = || count.parse().ok().filter(|&count| count > 0).ok_or("K must be a positive number, or 'exact'");
    let count = (count != "exact").then(positive).transpose()?;
    let text = std::fs::read_to_string(path).map_err(|error| error.to_string());
    let network = text.and_then(|text| bif::parse(&text)).map_err(|cause| format!("{path}: {cause}"))?;
    let fact = |text: &String| -> Result<Fact, String> {
        let (name, value) = text.split_once('=').ok_or(USAGE)?;
        let variable = bif::find(&network, name)?;
        Ok((variable, network[variable].value(value)?))
    };
    let evidence: Vec<Fact> = evidence.iter().map(fact).collect::<Result<_, _>>()?;
    if let Some(fact) = evidence.iter().find(|a| evidence.iter().any(|b| a.0 == b.0 && a.1 != b.1)) {
        return Err(format!("the evidence gives '{}' two values", network[fact.0].name));
    }
    let query = fact(query)?;
    let probability = match count {
        Some(count) => estimate(&network, query, &evidence, count),
        None => exact::probability(&network, &relevant_tables(&network, query.0, &evidence), query, &evidence),
    };
    probability.ok_or_else(|| "the evidence is impossible".into())
}

fn main() -> ExitCode {
    let result = run(&std::env::args().skip(1).collect::<Vec<_>>());
    result
        .map(|probability| println!("{probability:.6}"))
        .map_err(|error| eprintln!("{error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

#[cfg(test)]
#[path = "../src/tests/deadline.rs"]
mod deadline;

#[cfg(test)]
mod tests {
    use super::*;

    fn greenhouse() -> Network {
        bif::parse(include_str!("../instances/greenhouse.bif")).unwrap()
    }

    /// The probability of each assignment of the whole network that agrees with `facts`.
    fn joint(network: &Network, facts: &[Fact]) -> Vec<f64> {
        let assignments = network.iter().fold(vec![vec![]], |partial: Vec<Vec<usize>>, variable| {
            partial
                .iter()
                .flat_map(|start| (0..variable.values.len()).map(move |value| [start, &[value][..]].concat()))
                .collect()
        });
        let probability = |values: &Vec<usize>| {
            let row = |parents: &[usize]| {
                parents.iter().fold(0, |row, &parent| row * network[parent].values.len() + values[parent])
            };
            network.iter().zip(values).map(|(variable, &value)| variable.table[row(&variable.parents)][value]).product()
        };
        assignments.iter().filter(|values| facts.iter().all(|fact| values[fact.0] == fact.1)).map(probability).collect()
    }

    #[test]
    fn counting_and_enough_assignments_give_the_exact_probability() {
        deadline::restart();
        let (network, mut rng) = (greenhouse(), fastrand::Rng::with_seed(1));
        for _ in 0..300 {
            let mut facts: Vec<Fact> =
                network.iter().map(|variable| rng.usize(..variable.values.len())).enumerate().collect();
            rng.shuffle(&mut facts);
            facts.truncate(rng.usize(1..=5));
            let [both, evidence] = [&facts[..], &facts[1..]].map(|facts| joint(&network, facts).iter().sum::<f64>());
            if evidence > 0.0 {
                let tables = relevant_tables(&network, facts[0].0, &facts[1..]);
                let counted = exact::probability(&network, &tables, facts[0], &facts[1..]).unwrap();
                assert!((counted - both / evidence).abs() < 1e-9, "{facts:?}");
                assert!(
                    (estimate(&network, facts[0], &facts[1..], 1000).unwrap() - both / evidence).abs() < 1e-9,
                    "{facts:?}"
                );
            }
        }
    }

    #[test]
    fn one_assignment_a_side_compares_the_two_likeliest() {
        deadline::restart();
        let (network, evidence) = (greenhouse(), [(6, 0), (7, 0)]);
        let likeliest = |pump| joint(&network, &[evidence[0], evidence[1], (2, pump)]).into_iter().fold(0.0, f64::max);
        assert!(
            (estimate(&network, (2, 1), &evidence, 1).unwrap() - likeliest(1) / (likeliest(0) + likeliest(1))).abs()
                < 1e-9
        );
    }

    #[test]
    fn observed_heat_separates_the_pump_from_the_vent() {
        let mut tables = relevant_tables(&greenhouse(), 2, &[(3, 0), (4, 0), (7, 0)]);
        tables.sort_unstable();
        assert_eq!(tables, [2, 4]);
    }

    #[test]
    fn tables_are_read_in_all_three_spellings() {
        let network = greenhouse();
        assert_eq!((&network[7].table[1][..], &network[6].table[4][..]), (&[0.02, 0.98][..], &[0.45, 0.55][..]));
        assert_eq!(
            bif::parse("variable a { type discrete [1] { x }; }\nprobability (b) {}").err().unwrap(),
            "line 2: there is no variable 'b'"
        );
    }
}
