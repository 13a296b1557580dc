//! No proof of a false claim verifies, however large its numbers are.

use std::collections::BTreeMap;
use std::io;

use bigdecimal::num_bigint::BigInt;
use bigdecimal::{Signed, Zero};
use fastrand::Rng;
use proptest::prelude::*;

use super::cases::{Mix, programs};
use super::harness::{config, read, seeds};
use super::heavy_costs::made_heavy;
use super::proofs::{SMALL, changed, check, truth, write_proof};
use super::relaxation;
use crate::proof::check::{CheckError, Claim, prepare};

/// A positive number, which is often at the edge of an integer type or at a fraction of that.
fn numeral(rng: &mut Rng) -> BigInt {
    match rng.choice([0u32, 0, 0, 0, 31, 61, 62, 63, 63, 63, 64, 126, 127, 127]).unwrap() {
        0 => rng.u8(1..5).into(),
        bits => (BigInt::from(1) << bits) + rng.i8(-2..=1),
    }
}

fn literal(rng: &mut Rng) -> String {
    format!("{}a{}", if rng.bool() { "~" } else { "" }, rng.u8(1..=3))
}

fn terms(rng: &mut Rng) -> String {
    (0..rng.u8(..3)).map(|_| format!("{} {} ", numeral(rng), literal(rng))).collect()
}

/// The operands are literals and the latest `reach` constraints.
fn expression(rng: &mut Rng, reach: usize, depth: u8) -> String {
    if depth == 0 {
        return if rng.u8(..3) == 0 { literal(rng) } else { format!("-{}", rng.usize(1..=reach)) };
    }
    let inner = expression(rng, reach, depth - 1);
    match rng.u8(..8) {
        0..3 => format!("{inner} {} +", expression(rng, reach, depth / 2)),
        3 | 4 => format!("{inner} {} *", numeral(rng)),
        5 => format!("{inner} {} d", numeral(rng)),
        6 => format!("{inner} a{} w", rng.u8(1..=3)),
        _ => format!("{inner} s"),
    }
}

/// Steps that are right in any proof: inequalities that always hold, and cutting planes on them.
fn right_steps(rng: &mut Rng, count: usize) -> Vec<String> {
    let step = |reach: usize| match (reach, rng.u8(..5)) {
        (0, _) | (_, 0 | 1) => format!("rup {}>= -{};", terms(rng), numeral(rng)),
        (_, depth) => format!("pol {};", expression(rng, reach.min(3), depth - 1)),
    };
    (0..count).map(step).collect()
}

/// A constraint in exact arithmetic. A negative coefficient stands for the negated variable.
#[derive(Clone, Debug, Default, PartialEq)]
struct Constraint {
    coefficients: BTreeMap<String, BigInt>,
    degree: BigInt,
}

impl Constraint {
    fn term(coefficient: &str, literal: &str) -> Self {
        let coefficient = coefficient.parse::<BigInt>().unwrap() * if literal.starts_with('~') { -1 } else { 1 };
        Self { coefficients: [(literal.trim_start_matches('~').into(), coefficient)].into(), degree: BigInt::ZERO }
    }

    fn plus(mut self, other: Self) -> Self {
        self.degree += other.degree;
        for (variable, added) in other.coefficients {
            let own = self.coefficients.entry(variable).or_default();
            self.degree -= (own.abs() + added.abs() - (&*own + &added).abs()) / 2;
            *own += added;
        }
        self.map(BigInt::clone)
    }

    /// Changes the degree and each coefficient's absolute value.
    fn map(mut self, change: impl Fn(&BigInt) -> BigInt) -> Self {
        self.coefficients.values_mut().for_each(|value| *value = change(&value.abs()) * value.signum());
        self.coefficients.retain(|_, value| !value.is_zero());
        Self { degree: change(&self.degree), ..self }
    }

    fn numbers(&self) -> impl Iterator<Item = &BigInt> {
        self.coefficients.values().chain([&self.degree])
    }
}

/// Runs `rup` and `pol` lines, and shows `inspect` each constraint that is computed on the way. A quotient that is
/// multiplied next is left out, as VeriPB divides within the dividend's type.
fn evaluate<'a>(lines: impl Iterator<Item = &'a str>, mut inspect: impl FnMut(&Constraint)) -> Vec<Constraint> {
    let mut derived = Vec::<Constraint>::new();
    for line in lines {
        let words: Vec<&str> = line.trim_end_matches(';').split_whitespace().collect();
        let (mut stack, mut rest) = (vec![Constraint::default()], &words[1..]);
        while !rest.is_empty() {
            let (mut top, number) = (|| stack.pop().unwrap(), |word: &str| word.parse::<BigInt>().unwrap());
            let (result, length) = match *rest {
                [">=", degree] => (top().plus(Constraint { degree: number(degree), ..Constraint::default() }), 2),
                [coefficient, literal, ..] if words[0] == "rup" => {
                    (top().plus(Constraint::term(coefficient, literal)), 2)
                }
                ["+", ..] => (top().plus(top()), 1),
                ["s", ..] => {
                    let old = top();
                    let cap = old.degree.clone().max(BigInt::ZERO);
                    (old.map(|value| value.min(&cap).clone()), 1)
                }
                [factor, "*", ..] => (top().map(|value| value * number(factor)), 2),
                [divisor, "d", ..] => {
                    let divisor = number(divisor);
                    (top().map(|value| value / &divisor + u8::from((value % &divisor).is_positive())), 2)
                }
                [variable, "w", ..] => {
                    let mut weaker = top();
                    weaker.degree -= weaker.coefficients.remove(variable).unwrap_or_default().abs();
                    (weaker, 2)
                }
                _ => match rest[0].strip_prefix('-') {
                    Some(distance) => (derived[derived.len() - distance.parse::<usize>().unwrap()].clone(), 1),
                    None => (Constraint::term("1", rest[0]), 1),
                },
            };
            if !matches!(rest, [_, "d", _, "*", ..]) {
                inspect(&result);
            }
            stack.push(result);
            rest = &rest[length..];
        }
        derived.extend(stack.pop());
    }
    derived
}

#[test]
fn veripb_gets_the_same_constraints_with_no_number_near_a_limit() {
    let (program, scale, mut counts) = (read(SMALL), BigInt::from(10).pow(39), [0, 0]);
    for seed in seeds(1) {
        let (steps, mut derivation) = (right_steps(&mut Rng::with_seed(seed), 8), Vec::new());
        let proof = format!("dagasp proof 1\n{}\nend unsatisfiable\n", steps.join("\n"));
        prepare(&program, proof.as_bytes(), io::sink(), &mut derivation).unwrap();
        let derivation = String::from_utf8(derivation).unwrap();
        let passed = evaluate(derivation.lines().skip(2).take(steps.len()), |constraint| {
            let is_small = constraint.numbers().map(BigInt::abs).sum::<BigInt>().bits() <= 62;
            assert!(is_small || constraint.numbers().all(|number| (number % &scale).is_zero()), "{derivation}");
        });
        for (passed, given) in passed.into_iter().zip(evaluate(steps.iter().map(String::as_str), |_| {})) {
            counts[usize::from(passed == given)] += 1;
            assert!(passed == given || passed == given.map(|value| value * &scale), "{proof}{derivation}");
        }
    }
    assert!(counts.iter().all(|&count| count > config().cases / 4), "{counts:?}");
}

/// The line at which a proof that [`SMALL`] has no answer set is rejected.
#[track_caller]
fn rejected_line(steps: &str) -> usize {
    match check(&read(SMALL), &format!("dagasp proof 1\n{steps}\nend unsatisfiable\n")) {
        Err(CheckError::Rejected { line, .. }) => line as usize,
        other => panic!("{other:?} for\n{steps}"),
    }
}

#[test]
#[ignore = "needs veripb"]
fn steps_that_wrap_around_in_veripb_alone_derive_no_contradiction() {
    assert_eq!(rejected_line(&format!("rup >= -1;\npol -1{} a1 + a1 w;", " 2 *".repeat(63))), 4);
    for most in [i64::MAX.into(), i128::MAX] {
        assert_eq!(rejected_line(&format!("rup 2 a1 >= -{most};\npol -1 ~a1 2 * +;")), 4);
        assert_eq!(rejected_line(&format!("rup 2 a1 >= -{most};\npol -1 a1 w;")), 4);
        assert_eq!(rejected_line(&format!("rup 2 a1 >= -{most};\nrup 2 ~a1 >= -{most};")), 4);
        assert_eq!(rejected_line(&format!("pbc 2 a1 >= -{most} : subproof\nqed;")), 4);
        assert_eq!(rejected_line(&format!("pol a1 {most} - 1 - a1 w;")), 2);
    }
}

/// The sum is `3 ~a2 + 2 a5 >= 3`. It forces `~a2` only if the negation has its whole degree.
#[test]
#[ignore = "needs veripb"]
fn a_large_goal_has_its_exact_negation() {
    for factor in [4, 1 << 62, i128::MAX] {
        let sum = format!("pbc 1 a2 {factor} a1 >= 1 : subproof\npol -1 a1 {factor} * + 3 * a5 2 * +;");
        assert_eq!(rejected_line(&format!("{sum}\nrup 1 ~a2 >= 1 : -1;\nrup 1 a5 >= 1 : -2;\nqed;")), 5);
    }
}

#[test]
#[ignore = "needs veripb"]
fn right_steps_with_huge_numbers_are_taken_and_prove_nothing_false() {
    for seed in seeds(3) {
        let steps = right_steps(&mut Rng::with_seed(seed), 40);
        assert_eq!(rejected_line(&steps.join("\n")), steps.len() + 2, "seed {seed}");
    }
}

/// Changes the steps, which lie between the first line and the last two.
fn mutate(lines: &mut Vec<String>, rng: &mut Rng) {
    let (end, kind) = (lines.len().max(3) - 2, rng.u8(..8));
    let index = rng.usize(1..=end);
    match kind {
        0 if index < end => _ = lines.remove(index),
        1 if index < end => lines.swap(index, rng.usize(1..end)),
        2 if index < end => {
            let mut words: Vec<String> = lines[index].split(' ').map(String::from).collect();
            let numerals = words.iter_mut().filter(|word| word.parse::<BigInt>().is_ok());
            if let Some(word) = rng.choice(Vec::from_iter(numerals)) {
                *word = (numeral(rng) * if rng.bool() { 1i8 } else { -1 }).to_string();
            }
            lines[index] = words.join(" ");
        }
        3 => {
            let goal = format!("pbc {}>= {} : subproof", terms(rng), numeral(rng) * if rng.bool() { 1 } else { -1 });
            lines.splice(index..index, [goal, format!("pol {};", expression(rng, 2, 2)), "qed;".into()]);
        }
        4 => lines.insert(index, format!("pol {};", expression(rng, 3, 4))),
        _ => _ = lines.splice(index..index, right_steps(rng, 12)),
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: config().cases / 3, ..config() })]

    #[test]
    #[ignore = "needs veripb"]
    fn no_mutation_of_a_proof_verifies_a_false_claim(
        case in programs(Mix { minimize: 5, ..Mix::ALL }),
        seed in 0..9000u64,
    ) {
        let (mut rng, claim) = (Rng::with_seed(seed), truth(&case));
        let (proof, _) = write_proof(&read(case.aspif()), seed, usize::MAX);
        for other in [case.clone(), changed(&case, &mut rng), changed(&case, &mut rng)] {
            let mut lines: Vec<String> = proof.lines().map(String::from).collect();
            match truth(&other) {
                Claim::Unsatisfiable => continue,
                truth if truth == claim || claim == Claim::Satisfiable => {
                    *lines.last_mut().unwrap() = "end unsatisfiable".into();
                }
                _ => {}
            }
            (0..rng.u8(1..4)).for_each(|_| mutate(&mut lines, &mut rng));
            let forgery = lines.join("\n") + "\n";
            let result = check(&read(other.aspif()), &forgery);
            assert!(matches!(result, Err(CheckError::Rejected { .. })), "{result:?} for {other:?}\n{forgery}");
        }
    }
}

/// Cores and the relaxation add multiples of large constraints, and later steps build on those sums.
#[test]
#[ignore = "needs veripb"]
fn honest_proofs_with_costs_near_the_limit_still_verify() {
    for seed in seeds(5) {
        let (program, answers) = made_heavy(&relaxation::case(seed), &mut Rng::with_seed(seed));
        let claim = answers.first().map_or(Claim::Unsatisfiable, |best| Claim::Optimum(best.costs.clone()));
        let (proof, _) = write_proof(&program, seed * if seed % 4 == 0 { 1 } else { 5 }, usize::MAX);
        assert_eq!(check(&program, &proof).map_err(|error| error.to_string()), Ok(claim), "seed {seed}");
    }
}
