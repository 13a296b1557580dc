//! Random DIMACS, WCNF and OPB texts must have the models, costs and weights that their definitions give.

use std::collections::BTreeMap;
use std::fmt::Write;

use bigdecimal::num_bigint::BigInt;
use bigdecimal::num_traits::{One, Zero};
use fastrand::Rng;
use num_rational::BigRational;

use super::harness::{Record, models, read, seeds};
use super::heavy_costs::heavy_weights;
use crate::runtime::Options;
use crate::support::Interrupt;
use crate::tasks::Steps;
use crate::tasks::count::{Question, Scale, Weight, adopt_stated, count};

const VARIABLES: i32 = 5;

/// Bit `n - 1` is the value of variable `n`.
type Bits = u32;

fn assignments() -> impl Iterator<Item = Bits> {
    0..1 << VARIABLES
}

fn holds(literal: i32, bits: Bits) -> bool {
    (bits >> (literal.abs() - 1) & 1 == 1) == (literal > 0)
}

/// Variables may repeat, also with the other sign.
fn literals(lengths: std::ops::Range<usize>, rng: &mut Rng) -> Vec<i32> {
    (0..rng.usize(lengths)).map(|_| rng.i32(1..=VARIABLES) * if rng.bool() { 1 } else { -1 }).collect()
}

fn spell(literals: &[i32]) -> String {
    literals.iter().map(|literal| format!("{literal} ")).collect()
}

fn each_seed(check: impl Fn(&mut Rng)) {
    seeds(3).for_each(|seed| check(&mut Rng::with_seed(seed)));
}

/// `cost` is `None` for an assignment that is no model.
fn assert_models_and_optimum(text: &str, cost: impl Fn(Bits) -> Option<i64>) {
    let (program, options) = (read(text), Options { models: Some(0), verify: true, ..Options::default() });
    let found = models(&program, &options).into_iter().map(|model| {
        let true_variables = model.names.iter().map(|name| name.parse::<i32>().unwrap()).filter(|&name| name > 0);
        (true_variables.map(|variable| 1 << (variable - 1)).sum::<Bits>(), model.costs[0])
    });
    let mut found: Vec<_> = found.collect();
    found.sort_unstable();
    assert_eq!(found, Vec::from_iter(assignments().filter_map(|bits| Some((bits, cost(bits)?)))), "{text}");
    let mut record = Record::default();
    Steps::default().solve(&program, &options, &mut record).unwrap();
    assert_eq!(record.optimum, assignments().filter_map(cost).min().map(|least| vec![least]), "{text}");
}

#[test]
fn weighted_clauses_in_both_forms() {
    each_seed(|rng| {
        let mut weights = heavy_weights(rng.usize(..7), rng);
        let has_header = rng.bool() && !weights.contains(&i64::MAX);
        if rng.bool() {
            weights.iter_mut().for_each(|weight| *weight %= 10);
        }
        let top = rng.i64(weights.iter().max().map_or(1, |most| most.saturating_add(1))..=i64::MAX);
        let mut clauses: Vec<_> = weights.into_iter().map(|weight| (Some(weight), literals(0..4, rng))).collect();
        clauses.extend((0..rng.usize(..3)).map(|_| (None, literals(usize::from(rng.u8(..9) > 0)..4, rng))));
        rng.shuffle(&mut clauses);
        // Without a header, only a clause can tell how many variables there are.
        clauses.push((None, vec![VARIABLES, -VARIABLES]));
        let mut text = if has_header { format!("p wcnf {VARIABLES} {} {top}\n", clauses.len()) } else { String::new() };
        for (weight, clause) in &clauses {
            let hard = if has_header { rng.i64(top..=i64::MAX).to_string() } else { "h".into() };
            writeln!(text, "{} {}0", weight.map_or(hard, |weight| weight.to_string()), spell(clause)).unwrap();
        }
        assert_models_and_optimum(&text, |bits| {
            let violated = clauses.iter().filter(|clause| !clause.1.iter().any(|&literal| holds(literal, bits)));
            violated.map(|clause| clause.0).sum()
        });
    });
}

/// Coefficients with products of literals.
struct Polynomial(Vec<(BigInt, Vec<i32>)>);

impl Polynomial {
    fn value(&self, bits: Bits) -> BigInt {
        self.0.iter().filter(|term| term.1.iter().all(|&literal| holds(literal, bits))).map(|term| &term.0).sum()
    }

    fn spell(&self) -> String {
        let factor = |&literal: &i32| format!("{}x{} ", if literal < 0 { "~" } else { "" }, literal.abs());
        self.0.iter().map(|term| format!("{:+} {}", term.0, String::from_iter(term.1.iter().map(factor)))).collect()
    }
}

#[test]
fn pseudo_boolean_constraints_of_any_size() {
    each_seed(|rng| {
        let is_soft = rng.bool();
        let costs = heavy_weights(3, rng);
        let signed = |cost: &i64| (BigInt::from(*cost) * [1, -1][rng.usize(..2)], literals(1..3, rng));
        let objective = Polynomial(costs.iter().take(if is_soft { 0 } else { 3 }).map(signed).collect());
        let top = (is_soft && rng.bool()).then(|| i128::from(costs[0]) + i128::from(costs[1]) + rng.i128(0..2));
        let mut text =
            String::from(if rng.bool() { "* #variable= 5 #constraint= 4 #equal= 0 intsize= 200\n" } else { "" });
        match is_soft {
            true => writeln!(text, "soft: {};", top.map_or(String::new(), |top| top.to_string())).unwrap(),
            false => writeln!(text, "min: {};", objective.spell()).unwrap(),
        }
        let mut constraints = Vec::new();
        for &cost in &costs {
            let shift = [0, 0, 28, 31, 60, 150][rng.usize(..6)];
            let term = |_| ((BigInt::from(rng.i32(-4..5)) << shift) + rng.i32(-2..3), literals(1..3, rng));
            let sum = Polynomial((0..6).map(term).collect());
            let bound = sum.value(rng.u32(..)) + rng.i32(-1..2) * rng.i32(0..2);
            let relation = [">=", ">=", "<=", "<=", "=", "<", ">"][rng.usize(..7)];
            let cost = (is_soft && rng.u8(..4) > 0).then_some(cost);
            let label = cost.map_or(String::new(), |cost| format!("[{cost}] "));
            writeln!(text, "{label}{}{relation} {bound};", sum.spell()).unwrap();
            constraints.push((cost, sum, relation, bound));
        }
        text += "+1 x5 >= 0 ;\n";
        assert_models_and_optimum(&text, |bits| {
            let violated = constraints.iter().filter(|(_, sum, relation, bound)| {
                !relation.contains(['<', '=', '>'][(sum.value(bits).cmp(bound) as i8 + 1) as usize])
            });
            let paid: i64 = violated.map(|constraint| constraint.0).sum::<Option<i64>>()?;
            top.is_none_or(|top| i128::from(paid) < top).then(|| paid + i64::try_from(objective.value(bits)).unwrap())
        });
    });
}

fn exact(scale: &Scale, counted: &Weight) -> BigRational {
    scale.fraction(counted).unwrap_or_else(|| {
        let (digits, places) = scale.apply(counted).to_decimal().into_bigint_and_scale();
        BigRational::new(digits, BigInt::from(10).pow(places as u32))
    })
}

#[test]
fn projected_and_weighted_counts() {
    // The first five are at most 1, so they may stand alone.
    const WEIGHTS: [(&str, i32, i32); 9] = [
        ("0.3", 3, 10),
        ("2.5e-2", 1, 40),
        ("1/3", 1, 3),
        ("5/14", 5, 14),
        ("0", 0, 1),
        ("1", 1, 1),
        ("1.75", 7, 4),
        ("2E+1", 20, 1),
        ("22/7", 22, 7),
    ];
    each_seed(|rng| {
        let rows: Vec<_> = (0..rng.usize(..5)).map(|_| (rng.u8(..4) == 0, literals(1..5, rng))).collect();
        let mut lines = vec![format!("p cnf {VARIABLES} {}", rows.len())];
        lines.extend(
            rows.iter().map(|(is_parity, row)| format!("{}{}0", if *is_parity { "x" } else { "" }, spell(row))),
        );
        let (mut comments, mut shown, mut weights) = (Vec::new(), None, BTreeMap::new());
        for _ in 0..rng.usize(..3) {
            let variables: Vec<i32> = literals(0..4, rng).into_iter().map(i32::abs).collect();
            comments.push(format!("c {} {}0", ["p show", "ind"][rng.usize(..2)], spell(&variables)));
            *shown.get_or_insert(0) |= variables.iter().fold(0, |bits, variable| bits | 1 << (variable - 1));
        }
        for variable in 1..=VARIABLES {
            let (literal, given) = (if rng.bool() { variable } else { -variable }, rng.usize(..3));
            for literal in [literal, -literal].into_iter().take(given) {
                let (word, numerator, denominator) = WEIGHTS[rng.usize(..if given == 1 { 5 } else { 9 })];
                let weight = BigRational::new(numerator.into(), denominator.into());
                comments.push(format!("c p weight {literal} {word} 0"));
                weights.entry(-literal).or_insert(BigRational::one() - &weight);
                weights.insert(literal, weight);
            }
        }
        comments.into_iter().for_each(|comment| lines.insert(rng.usize(..=lines.len()), comment));
        let (text, shown) = (lines.join("\n"), shown.unwrap_or(Bits::MAX));

        let is_model = |&bits: &Bits| {
            rows.iter().all(|(is_parity, row)| {
                let true_literals = row.iter().filter(|&&literal| holds(literal, bits)).count();
                if *is_parity { true_literals % 2 == 1 } else { true_literals > 0 }
            })
        };
        let weigh = |bits: Bits| -> BigRational {
            let counted = weights.iter().filter(|entry| holds(entry.0.abs(), shown) && holds(*entry.0, bits));
            counted.map(|entry| entry.1).product()
        };
        let classes: BTreeMap<_, _> = assignments().filter(is_model).map(|bits| (bits & shown, weigh(bits))).collect();

        let (program, mut options) = (read(&text), Options::default());
        let mut question = Question { wants_distribution: true, skips_listing: rng.bool(), ..Question::default() };
        let scale = adopt_stated(&program, &mut options, &mut question).unwrap();
        let result = count(&program, &options, &question, &mut |_| {}).unwrap();
        assert_eq!(exact(&scale, &result.count), classes.values().sum(), "{text}");
        let Some(mut distribution) = result.distribution else { return };
        for (name, weight) in distribution.marginals(&Interrupt::default()).unwrap() {
            let literal = str::from_utf8(&program.names[name]).unwrap().parse().unwrap();
            if holds(i32::abs(literal), shown) {
                let holders = classes.iter().filter(|class| holds(literal, *class.0));
                assert_eq!(exact(&scale, &weight), holders.map(|class| class.1).sum(), "{literal} in\n{text}");
            }
        }
        let sample = distribution.draw(&program, rng);
        let true_variables = sample.names().filter_map(|name| str::from_utf8(name).unwrap().parse::<u32>().ok());
        let bits = true_variables.map(|variable| 1 << (variable - 1)).sum();
        assert!(is_model(&bits) && !weigh(bits).is_zero(), "{text}");
    });
}
