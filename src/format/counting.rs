//! The lines by which model counters get a projection and weights. Most are comments, and may stand anywhere.

use std::collections::{BTreeMap, BTreeSet};

use bigdecimal::num_bigint::BigInt;
use bigdecimal::num_traits::{One, Signed, Zero};
use num_rational::BigRational;

use crate::program::{Atom, Counting};
use crate::support::parse_decimal;

/// A comment that starts with another word means nothing to a counter.
pub(super) const FIRST_WORDS: [&str; 7] = ["t", "p", "ind", "w", "weights", "max", "must"];

/// The highest exponent of 2 in a factor. Such a factor stands for that many free variables.
const HIGHEST_POWER: u32 = 1 << 20;

/// The line and the cause.
type Fault = (u64, String);

/// Variables are kept as numbers, each with its line, until it is known how many there are.
#[derive(Default)]
pub(super) struct CountingLines {
    /// What `c t` announces.
    problem: Option<(u64, String)>,
    shown: Option<Vec<(u64, i64)>>,
    /// These follow from the shown variables, and may have weights.
    also_shown: Vec<(u64, i64)>,
    weights: BTreeMap<i64, (u64, BigRational)>,
    /// The first `w` line without a closing 0, as Cachet writes them.
    open_line: Option<u64>,
    /// A `c weights` line, and how many weights it lists.
    list: Option<(u64, usize)>,
    factor: Option<BigRational>,
    projection_fault: Option<Fault>,
    count_fault: Option<Fault>,
}

impl CountingLines {
    /// Takes the text of a comment after its marker, or a whole `w` or `vp` line. Prose passes without effect.
    pub fn read(&mut self, line: u64, text: &[u8], is_comment: bool) {
        let text = String::from_utf8_lossy(text).to_ascii_lowercase();
        let words: Vec<&str> = text.split_whitespace().collect();
        let are_numbers = |words: &[&str]| words.iter().all(|word| looks_numeric(word));
        let result = match words[..] {
            ["p", "show", ref variables @ ..] | ["vp", ref variables @ ..] => return self.show(line, variables, false),
            ["ind", first, ..] if literal(first).is_ok() => return self.show(line, &words[1..], false),
            ["p", "optshow", ref variables @ ..] => return self.show(line, variables, true),
            ["t", problem] => self.announce(line, problem),
            ["t", problem @ ("mc" | "wmc" | "pmc" | "pwmc" | "wpmc"), ..] => self.announce(line, problem),
            ["p", "weight", ref rest @ ..] => self.weigh(line, rest),
            ["w", ref rest @ ..] if !is_comment => self.weigh_by_w(line, rest),
            ["w", first, second, ..] if literal(first).is_ok() && looks_numeric(second) => {
                self.weigh_by_w(line, &words[1..])
            }
            ["weights", ref all @ ..] if all.len() > 1 && are_numbers(all) => {
                self.list = Some((line, all.len()));
                let literals = (1..).flat_map(|variable| [variable, -variable]);
                literals.zip(all).try_for_each(|(literal, weight)| self.set_weight(line, literal, weight))
            }
            ["must", "multiply", "by", ref rest @ ..] => self.multiply(rest),
            ["max", ref variables @ .., "0"] if !variables.is_empty() && are_numbers(variables) => {
                Err("the 'max' line of Max#SAT is not supported".into())
            }
            _ => Ok(()),
        };
        self.count_fault = self.count_fault.take().or(result.err().map(|cause| (line, cause)));
    }

    fn show(&mut self, line: u64, words: &[&str], is_optional: bool) {
        let variables = if is_optional { &mut self.also_shown } else { self.shown.get_or_insert_default() };
        for word in words {
            match literal(word) {
                Ok(0) => {}
                Ok(variable @ 1..) => variables.push((line, variable)),
                _ => {
                    let cause = format!("expected a variable to project on, found '{}'", excerpt(word));
                    self.projection_fault.get_or_insert((line, cause));
                }
            }
        }
    }

    fn announce(&mut self, line: u64, problem: &str) -> Result<(), String> {
        let problem = if problem == "wpmc" { "pwmc" } else { problem };
        if !["mc", "wmc", "pmc", "pwmc"].contains(&problem) {
            return Err(format!(
                "the problem type '{}' is not supported, only mc, wmc, pmc and pwmc",
                excerpt(problem)
            ));
        }
        match self.problem.get_or_insert((line, problem.into())) {
            (first, known) if known != problem => Err(format!("line {first} has announced '{known}' already")),
            _ => Ok(()),
        }
    }

    fn weigh_by_w(&mut self, line: u64, words: &[&str]) -> Result<(), String> {
        self.open_line = self.open_line.or((words.len() == 2).then_some(line));
        self.weigh(line, words)
    }

    fn weigh(&mut self, line: u64, words: &[&str]) -> Result<(), String> {
        match *words {
            [weighted, weight] | [weighted, weight, "0"] => self.set_weight(line, literal(weighted)?, weight),
            _ => Err("expected one literal, one real weight and the closing 0".into()),
        }
    }

    fn set_weight(&mut self, line: u64, literal: i64, word: &str) -> Result<(), String> {
        let weight = rational(word).map_err(|cause| format!("the weight '{}' {cause}", excerpt(word)))?;
        match self.weights.entry(literal).or_insert_with(|| (line, weight.clone())) {
            (first, known) if *known != weight => Err(format!("literal {literal} has another weight in line {first}")),
            _ => Ok(()),
        }
    }

    fn multiply(&mut self, words: &[&str]) -> Result<(), String> {
        let ([word] | [word, "0"]) = *words else { return Err("expected one factor after 'MUST MULTIPLY BY'".into()) };
        let factor = match word.strip_prefix("2**").or(word.strip_prefix("2^")) {
            Some(power) => (power.parse().ok().filter(|&power: &u32| power <= HIGHEST_POWER))
                .map(|power| BigRational::from(BigInt::one() << power))
                .ok_or(format!("needs an exponent from 0 to {HIGHEST_POWER}")),
            None => rational(word),
        };
        let factor = factor.and_then(|factor| Some(factor).filter(Signed::is_positive).ok_or("is not positive".into()));
        let factor = factor.map_err(|cause| format!("the factor '{}' {cause}", excerpt(word)))?;
        *self.factor.get_or_insert_with(One::one) *= factor;
        Ok(())
    }

    /// `variables` has the atom of each variable, from 1 on.
    pub fn finish(mut self, variables: &[Atom]) -> Counting {
        let projection = self.projection(variables);
        let weights = self.weight_pairs(variables);
        let mut counting = Counting {
            projection: projection.clone().unwrap_or_default(),
            weights: weights.clone().unwrap_or_default(),
            factor: self.factor.take().filter(|factor| !factor.is_one()),
            ..Counting::default()
        };
        let contradiction = self.contradiction(&counting, variables.len());
        let describe = |(line, cause): Fault| format!("line {line}: {cause}");
        counting.projection_fault = self.projection_fault.or(projection.err()).map(describe);
        counting.count_fault = self.count_fault.or(weights.err()).or(contradiction).map(describe);
        counting
    }

    fn projection(&self, variables: &[Atom]) -> Result<Option<Vec<Atom>>, Fault> {
        let Some(shown) = &self.shown else { return Ok(None) };
        let atoms = shown.iter().chain(&self.also_shown).map(|&(line, variable)| atom(variables, line, variable));
        Ok(Some(atoms.collect::<Result<BTreeSet<_>, _>>()?.into_iter().collect()))
    }

    fn weight_pairs(&self, variables: &[Atom]) -> Result<Vec<(Atom, [BigRational; 2])>, Fault> {
        if let Some((line, listed)) = self.list.filter(|list| list.1 != 2 * variables.len()) {
            return Err((
                line,
                format!("expected {} weights, two for each variable, found {listed}", 2 * variables.len()),
            ));
        }
        let cachet_line = self.open_line.filter(|_| self.weights.keys().all(|&literal| literal > 0));
        let mut pairs = Vec::new();
        for (&literal, &(line, ref weight)) in &self.weights {
            let atom = atom(variables, line, literal)?;
            // Cachet marks a variable that has no weight by -1.
            if cachet_line.is_some() && (-weight).is_one() {
                continue;
            }
            if weight.is_negative() {
                return Err((line, format!("a negative weight, as on literal {literal}, is not supported")));
            }
            let opposite = match self.weights.get(&-literal) {
                Some(_) if literal < 0 => continue,
                Some((_, opposite)) => opposite.clone(),
                None if *weight <= One::one() => BigRational::one() - weight,
                None => {
                    return Err((
                        line,
                        format!("literal {literal} weighs more than 1, so {} needs a weight too", -literal),
                    ));
                }
            };
            let pair = if literal > 0 { [weight.clone(), opposite] } else { [opposite, weight.clone()] };
            pairs.extend((!pair.iter().all(One::is_one)).then_some((atom, pair)));
        }
        let unweighted = (1..=variables.len() as i64).find(|variable| !self.weights.contains_key(variable));
        match cachet_line.zip(unweighted) {
            Some((line, variable)) => Err((
                line,
                format!(
                    "variable {variable} has no 'w' line, so it weighs 0.5 to some counters and 1 to others; give it one"
                ),
            )),
            None => Ok(pairs),
        }
    }

    /// Finds a conflict between the announced problem and the other lines. Counters differ on which would prevail.
    fn contradiction(&self, counting: &Counting, variable_count: usize) -> Option<Fault> {
        let (line, problem) = self.problem.as_ref()?;
        let cause = match (problem.contains('p'), &counting.projection) {
            (true, None) => "has no 'p show' line; one with only a 0 projects on nothing",
            (false, Some(shown)) if shown.len() < variable_count => "has a projection, which needs pmc or pwmc",
            _ if !problem.contains('w') && !counting.weights.is_empty() => "has weights, which need wmc or pwmc",
            _ => return None,
        };
        Some((*line, format!("this '{problem}' problem {cause}")))
    }
}

fn atom(variables: &[Atom], line: u64, literal: i64) -> Result<Atom, Fault> {
    let (variable, count) = (literal.unsigned_abs(), variables.len());
    let found = usize::try_from(variable).ok().and_then(|variable| variables.get(variable.checked_sub(1)?));
    found.copied().ok_or_else(|| (line, format!("{variable} is out of range for a variable (1 to {count})")))
}

/// A number, which OPB may spell as `x1` or `~x1`.
fn literal(word: &str) -> Result<i64, String> {
    let (sign, rest) = word.strip_prefix(['-', '~']).map_or((1, word), |rest| (-1, rest));
    let variable = rest.strip_prefix('x').unwrap_or(rest).parse::<u64>().ok().and_then(|all| i64::try_from(all).ok());
    variable.map(|variable| sign * variable).ok_or_else(|| format!("expected a literal, found '{}'", excerpt(word)))
}

fn looks_numeric(word: &str) -> bool {
    word.trim_start_matches(['+', '-', '.']).starts_with(|first: char| first.is_ascii_digit())
}

/// A decimal number, or the quotient of two.
fn rational(word: &str) -> Result<BigRational, String> {
    let decimal = |text| {
        let (digits, places) = parse_decimal(text).map_err(|error| error.to_string())?.into_bigint_and_scale();
        let power = BigInt::from(10).pow(places.unsigned_abs() as u32);
        Ok::<_, String>(if places < 0 { (digits * power).into() } else { BigRational::new(digits, power) })
    };
    let Some((numerator, denominator)) = word.split_once('/') else { return decimal(word) };
    let denominator = Some(decimal(denominator)?).filter(|number| !number.is_zero()).ok_or("divides by 0")?;
    Ok(decimal(numerator)? / denominator)
}

fn excerpt(word: &str) -> String {
    super::scanner::excerpt(word.as_bytes())
}
