//! Exact inference by weighted counting. Each row of a table tosses a coin for each value but the last, and the first
//! coin that shows heads picks the value. The weight of the answer sets with the evidence is then its probability.

use dagasp::{Atom, Body, Counter, Head, Literal, Program};

use super::Fact;
use super::bif::{Network, Variable};

struct Encoding {
    program: Program,
    values: Vec<Vec<Atom>>,
    /// The name of each coin, and the probability of heads.
    coins: Vec<(String, f64)>,
}

impl Encoding {
    fn add_table(&mut self, Variable { parents, table, .. }: &Variable, variable: usize) {
        for (mut row, distribution) in table.iter().enumerate() {
            let mut body: Vec<Literal> = Vec::new();
            for values in parents.iter().rev().map(|&parent| &self.values[parent]) {
                body.push(values[row % values.len()].into());
                row /= values.len();
            }
            for (value, &probability) in distribution.iter().enumerate().filter(|entry| *entry.1 > 0.0) {
                let (atom, rest) = (self.values[variable][value], distribution[value + 1..].iter().sum::<f64>());
                let coin = (rest > 0.0).then(|| self.add_coin(probability / (probability + rest)));
                let heads: Vec<Literal> = body.iter().copied().chain(coin.map(Literal::from)).collect();
                self.program.add_rule(Head::Disjunction(&[atom]), Body::All(&heads));
                body.extend(coin.map(|coin| !coin));
            }
        }
        // This follows from the rules. Said outright, it makes the two values of a variable one decision.
        if let [first, second] = self.values[variable][..] {
            self.program.add_rule(Head::Disjunction(&[]), Body::All(&[first.into(), second.into()]));
            self.program.add_rule(Head::Disjunction(&[]), Body::All(&[!first, !second]));
        }
    }

    fn add_coin(&mut self, probability: f64) -> Atom {
        let name = format!("coin({})", self.coins.len());
        let coin = self.program.add_named_atom(&name);
        self.program.add_rule(Head::Choice(&[coin]), Body::All(&[]));
        self.coins.push((name, probability));
        coin
    }
}

/// `None` if the evidence that bears on the query is impossible.
pub fn probability(network: &Network, tables: &[usize], query: Fact, evidence: &[Fact]) -> Option<f64> {
    let mut program = Program::new();
    let values = network.iter().map(|variable| variable.values.iter().map(|_| program.add_atom()).collect()).collect();
    let mut encoding = Encoding { program, values, coins: Vec::new() };
    tables.iter().for_each(|&variable| encoding.add_table(&network[variable], variable));
    let Encoding { mut program, values, coins } = encoding;
    for &(variable, value) in evidence {
        match tables.contains(&variable) {
            true => program.assume(values[variable][value].into()),
            false => program.add_rule(Head::Disjunction(&[values[variable][value]]), Body::All(&[])),
        }
    }
    let weigh = |counter: Counter| {
        let counter = coins.iter().fold(counter, |counter, (name, heads)| counter.probability(name, *heads));
        counter.count().expect("each coin is shown, and has a probability")
    };
    let (both, given) = (weigh(Counter::new(&program).assume(values[query.0][query.1])), weigh(Counter::new(&program)));
    (given.to_u128() != Some(0)).then(|| both.share_of(&given))
}
