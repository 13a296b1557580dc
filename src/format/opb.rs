//! Pseudo-Boolean problems in the OPB and WBO formats. Each inequality becomes a rule with a weight body that holds
//! when it is violated.

use bigdecimal::num_bigint::BigInt;
use bigdecimal::num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

use super::builder::{Builder, MAX_ATOM};
use super::scanner::{Result, Scanner};
use super::variables::Variables;
use super::{Cause, Extensions, Warning};
use crate::program::{Atom, Body, Head, Literal, add_wide_rule};

/// Larger bounds go to a wide rule. This exceeds every sum of 32-bit coefficients, and is far from overflow.
const LARGEST_BOUND: u64 = 1 << 61;

struct Opb<'a, 'b> {
    input: Variables<'a, 'b>,
    highest_variable: i64,
    /// The terms of the current statement.
    terms: Vec<(Literal, BigInt)>,
    /// The atom that stands for each product of literals.
    products: FxHashMap<Vec<Literal>, Atom>,
    has_objective: bool,
    /// The costs of soft constraints must add up to less than this.
    top: Option<BigInt>,
    constraints: i64,
}

pub(super) fn read(scanner: &mut Scanner, builder: &mut Builder, extensions: Extensions) -> Result<()> {
    let mut opb = Opb {
        input: Variables::new(scanner, builder, b'*', extensions),
        highest_variable: MAX_ATOM,
        terms: Vec::new(),
        products: FxHashMap::default(),
        has_objective: false,
        top: None,
        constraints: 0,
    };
    let declared = opb.header()?;
    opb.input.read_extensions()?;
    while opb.input.skip_comments().and_then(|()| opb.input.scanner.next_token())?.is_some() {
        opb.statement()?;
        opb.input.builder.check_size(opb.input.scanner)?;
    }
    if let Some(declared) = declared.filter(|&declared| declared != opb.constraints) {
        opb.input.builder.warn(Warning::ClauseCount { declared, found: opb.constraints });
    }
    if let Some(top) = opb.top {
        let program = &mut opb.input.builder.program;
        let costs = program.objective.values().flatten().map(|&(literal, cost)| (literal, cost.into())).collect();
        add_wide_rule(program, &[], costs, top);
    }
    opb.input.finish()
}

impl Opb<'_, '_> {
    /// Returns the announced number of constraints. Further fields, such as `intsize`, only describe the file.
    fn header(&mut self) -> Result<Option<i64>> {
        let mut is_first = true;
        while let Some(mut text) = self.input.comment()? {
            if !text.starts_with(b"#variable") {
                self.input.skip_comment(&text, Warning::MisplacedExtension)?;
                is_first = false;
                continue;
            }
            let scanner = &mut *self.input.scanner;
            scanner.append_line(&mut text)?;
            let words: Vec<_> = text.split(|byte| b"= \t".contains(byte)).filter(|word| !word.is_empty()).collect();
            let value = |key: &[u8]| words.windows(2).find(|pair| pair[0] == key).map(|pair| pair[1]);
            let Some(variables) = value(b"#variable") else { continue };
            self.input.count = scanner.parse(variables, "the number of variables", 0..=MAX_ATOM)?;
            // After other comments, the line may be left over from the file that this one was made from.
            if is_first {
                self.highest_variable = self.input.count;
            }
            let constraints = value(b"#constraint");
            return constraints.map(|word| scanner.parse(word, "the number of constraints", 0..=i64::MAX)).transpose();
        }
        Ok(None)
    }

    fn statement(&mut self) -> Result<()> {
        let word = self.token()?;
        if matches!(&word[..], b"min:" | b"soft:") && std::mem::replace(&mut self.has_objective, true) {
            return Err(self.input.scanner.malformed("only one 'min:' or 'soft:' line is allowed"));
        }
        match &word[..] {
            b"min:" => self.objective(),
            b"soft:" => self.top_cost(),
            b"preserved:" => self.preserved(),
            b"max:" => {
                let what = "'max:' (negate the coefficients and write 'min:')";
                Err(self.input.scanner.error(Cause::Unsupported(what.into())))
            }
            b"[" => {
                let word = self.token()?;
                let cost = self.input.scanner.parse(&word, "the cost of a soft constraint", 0..=i64::MAX)?;
                self.expect("']'")?;
                let violated = self.input.builder.program.add_atom();
                self.input.add_cost(violated.into(), cost)?;
                let word = self.token()?;
                self.constraint(word, &[violated])
            }
            _ => self.constraint(word, &[]),
        }
    }

    fn objective(&mut self) -> Result<()> {
        let word = self.token()?;
        let end = self.sum(word)?;
        if end != b";" {
            return Err(self.input.scanner.unexpected("a coefficient or ';'", &end));
        }
        self.input.builder.program.minimize(0, &[]);
        self.terms.iter().try_for_each(|(literal, weight)| {
            let weight = weight.to_i64().ok_or_else(|| self.input.scanner.error(Cause::CostOverflow))?;
            self.input.add_cost(*literal, weight)
        })
    }

    fn top_cost(&mut self) -> Result<()> {
        self.input.builder.program.minimize(0, &[]);
        let word = self.token()?;
        if word == b";" {
            return Ok(());
        }
        self.top = Some(self.integer(&word, "the top cost or ';'")?);
        self.expect("';'")
    }

    /// Reads the variables by which solutions are told apart.
    fn preserved(&mut self) -> Result<()> {
        let (line, mut text) = (self.input.scanner.token_line(), b"p show".to_vec());
        loop {
            match &self.token()?[..] {
                b";" => break,
                word @ [b'x', ..] => {
                    self.literal(word)?;
                    text.extend([b" ", word].concat());
                }
                other => return Err(self.input.scanner.unexpected("a variable such as 'x1', or ';'", other)),
            }
        }
        self.input.counting.read(line, &text, false);
        Ok(())
    }

    /// Reads a constraint from `word` on. Violating it derives `head`.
    fn constraint(&mut self, word: Vec<u8>, head: &[Atom]) -> Result<()> {
        let (signs, margin): (&[i64], i64) = match &self.sum(word)?[..] {
            b">=" => (&[1], 0),
            b"<=" => (&[-1], 0),
            b"=" => (&[1, -1], 0),
            b">" => (&[1], 1),
            b"<" => (&[-1], 1),
            other => return Err(self.input.scanner.unexpected("a coefficient, '>=', '<=' or '='", other)),
        };
        let word = self.token()?;
        let bound = self.integer(&word, "a bound")?;
        self.expect("';'")?;
        self.constraints += 1;
        let is_narrow = self.terms.iter().all(|term| term.1.to_i32().is_some());
        let narrow_bound = bound.to_i64().filter(|bound| is_narrow && bound.unsigned_abs() <= LARGEST_BOUND);
        for &sign in signs {
            if let Some(bound) = narrow_bound {
                let terms = self.terms.iter().filter_map(|term| Some((term.0, sign * term.1.to_i64()?)));
                self.input.derive_unless_at_least(head, terms, sign * bound + margin);
            } else {
                let negated = self.terms.iter().map(|term| (term.0, -sign * &term.1)).collect();
                add_wide_rule(&mut self.input.builder.program, head, negated, 1 - margin - sign * &bound);
            }
        }
        Ok(())
    }

    /// Reads terms from `word` on, and returns the token after them.
    fn sum(&mut self, mut word: Vec<u8>) -> Result<Vec<u8>> {
        self.terms.clear();
        while let [b'+' | b'-' | b'0'..=b'9', ..] = word[..] {
            let coefficient = self.integer(&word, "a coefficient")?;
            word = self.token()?;
            let mut literal = self.literal(&word)?;
            let mut factors = Vec::new();
            word = self.token()?;
            while let [b'x' | b'~', ..] = word[..] {
                factors.push(self.literal(&word)?);
                word = self.token()?;
            }
            if !factors.is_empty() {
                factors.push(literal);
                literal = self.product(factors).into();
            }
            self.terms.push((literal, coefficient));
        }
        Ok(word)
    }

    fn product(&mut self, mut factors: Vec<Literal>) -> Atom {
        factors.sort_unstable();
        let program = &mut self.input.builder.program;
        *self.products.entry(factors).or_insert_with_key(|factors| {
            let atom = program.add_atom();
            program.add_rule(Head::Disjunction(&[atom]), Body::All(factors));
            atom
        })
    }

    fn literal(&mut self, word: &[u8]) -> Result<Literal> {
        let (sign, digits) = match word {
            [b'x', digits @ ..] if !digits.is_empty() => (1, digits),
            [b'~', b'x', digits @ ..] if !digits.is_empty() => (-1, digits),
            other => return Err(self.input.scanner.unexpected("a literal such as 'x1' or '~x1'", other)),
        };
        let variable = self.input.scanner.parse(digits, "a variable", 1..=self.highest_variable)?;
        self.input.count = self.input.count.max(variable);
        Ok(self.input.builder.literal(sign * variable))
    }

    fn integer(&self, word: &[u8], what: &'static str) -> Result<BigInt> {
        let digits = word.strip_prefix(b"-").or(word.strip_prefix(b"+")).unwrap_or(word);
        let number = digits.iter().all(u8::is_ascii_digit).then(|| BigInt::parse_bytes(word, 10));
        number.flatten().ok_or_else(|| self.input.scanner.unexpected(what, word))
    }

    fn expect(&mut self, quoted: &'static str) -> Result<()> {
        let word = self.token()?;
        if word == quoted.trim_matches('\'').as_bytes() {
            Ok(())
        } else {
            Err(self.input.scanner.unexpected(quoted, &word))
        }
    }

    /// Comparisons, brackets, `min:` and `;` need no white space around them.
    fn token(&mut self) -> Result<Vec<u8>> {
        let is_comparison = |byte: u8| b"<>=".contains(&byte);
        self.input.scanner.long_word_while(|word, next| match word.last() {
            None => true,
            Some(&last) => {
                !b";:[]".contains(&last) && !b";[]".contains(&next) && is_comparison(last) == is_comparison(next)
            }
        })
    }
}
