//! Evaluates theory terms to linear forms, in exact arithmetic. Whatever is no number and no operation is a variable.

use bigdecimal::num_traits::{CheckedAdd, CheckedDiv, CheckedMul, ToPrimitive, Zero};
use smallvec::SmallVec;

use super::terms::{Term, Terms, is_operator};
use crate::program::{Expression, Integer, Modeller, Overflow, Program};
use crate::support::parse_decimal;

/// The deepest nesting of a term, which bounds the recursion here.
pub(super) const DEEPEST: usize = 500;
/// The most parts of one term. Terms share their parts, so a short input could stand for a huge term.
const MOST_PARTS: usize = 100_000;

pub(super) type Number = num_rational::Ratio<i128>;

/// Each message continues a sentence that starts with the atom.
#[derive(Debug, thiserror::Error)]
pub(super) enum Fault {
    #[error("term {0} is not defined")]
    Undefined(u32),
    #[error("a term is nested more than {DEEPEST} deep")]
    TooDeep,
    #[error("a term has more than {MOST_PARTS} parts")]
    TooLong,
    #[error("a number needs more than 64 bits")]
    Overflow,
    #[error(transparent)]
    Range(#[from] Overflow),
    #[error(
        "the grounder may have merged equal elements, which would change its meaning; hand dagasp the source, ground by \
         'clingcon --output=intermediate', or in Python pass each statement through the theory's rewrite_ast"
    )]
    Merged,
    #[error("{0}")]
    Invalid(&'static str),
}

/// What a term may hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Arithmetic {
    /// A string that spells a number is that number.
    Differences,
    RationalDifferences,
    /// Every string is a variable.
    Linear,
    /// A product of variables is a hidden variable.
    Nonlinear,
}

/// A constant plus multiples of distinct variables. No coefficient is 0.
#[derive(Default)]
pub(super) struct Linear {
    pub terms: SmallVec<[(Integer, Number); 2]>,
    pub constant: Number,
}

/// Keeps both parts within 64 bits, so that no negation overflows.
fn checked(number: Option<Number>) -> Result<Number, Fault> {
    let fits = |part: &i128| part.unsigned_abs() <= i64::MAX as u128;
    number.filter(|number| fits(number.numer()) && fits(number.denom())).ok_or(Fault::Overflow)
}

/// Whole numbers spare the greatest common divisor.
fn product(a: Number, b: Number) -> Result<Number, Fault> {
    checked(if a.is_integer() && b.is_integer() { Some((a.numer() * b.numer()).into()) } else { a.checked_mul(&b) })
}

fn sum(a: Number, b: Number) -> Result<Number, Fault> {
    checked(if a.is_integer() && b.is_integer() { Some((a.numer() + b.numer()).into()) } else { a.checked_add(&b) })
}

impl Linear {
    fn constant(constant: Number) -> Self {
        Self { constant, ..Self::default() }
    }

    /// All its numbers must be whole.
    pub fn whole(&self) -> Expression {
        let whole = |number: Number| *number.numer() as i64;
        Expression::of(self.terms.iter().map(|&(variable, factor)| (variable, whole(factor))), whole(self.constant))
    }

    /// Adds a multiple of `other`.
    pub fn plus(mut self, factor: Number, other: &Self) -> Result<Self, Fault> {
        self.constant = sum(self.constant, product(factor, other.constant)?)?;
        for &(variable, coefficient) in &other.terms {
            let added = product(factor, coefficient)?;
            match self.terms.iter_mut().find(|term| term.0 == variable) {
                Some(term) => term.1 = sum(term.1, added)?,
                None => self.terms.push((variable, added)),
            }
        }
        self.terms.retain(|term| !term.1.is_zero());
        Ok(self)
    }
}

/// The evaluation of one term, or of both sides of a difference.
pub(super) struct Evaluator<'a> {
    terms: &'a Terms,
    program: &'a mut Program,
    arithmetic: Arithmetic,
    parts: usize,
    /// The terms that it has found to name variables.
    pub named: SmallVec<[(u32, Integer); 2]>,
}

impl<'a> Evaluator<'a> {
    pub fn new(terms: &'a Terms, program: &'a mut Program, arithmetic: Arithmetic) -> Self {
        Self { terms, program, arithmetic, parts: 0, named: SmallVec::new() }
    }

    fn visit(&mut self, id: u32, depth: usize) -> Result<Term<'a>, Fault> {
        self.parts += 1;
        match self.terms.get(id) {
            _ if depth > DEEPEST => Err(Fault::TooDeep),
            _ if self.parts > MOST_PARTS => Err(Fault::TooLong),
            term => term.ok_or(Fault::Undefined(id)),
        }
    }

    /// The operator of a term, with its operands.
    fn operation(&self, term: Term<'a>) -> Option<(&'a [u8], &'a [u32])> {
        let Term::Compound(function @ 0.., operands) = term else { return None };
        self.terms.symbol(function as u32).filter(|name| is_operator(name)).map(|name| (name, operands))
    }

    pub fn linear(&mut self, id: u32, depth: usize) -> Result<Linear, Fault> {
        let term = self.visit(id, depth)?;
        let (minus, depth) = (Number::from(-1), depth + 1);
        match self.operation(term) {
            None => self.operand(id, term, depth),
            Some((b"-", &[operand])) => Linear::default().plus(minus, &self.linear(operand, depth)?),
            Some((operator, &[left, right])) => {
                let (left, right) = (self.linear(left, depth)?, self.linear(right, depth)?);
                let has_variables = !left.terms.is_empty() && !right.terms.is_empty();
                if operator == b"*" && has_variables && self.arithmetic == Arithmetic::Nonlinear {
                    return self.product([left, right]);
                }
                combine(operator, left, right, self.arithmetic == Arithmetic::RationalDifferences)
            }
            Some(_) => Err(UNKNOWN_OPERATOR),
        }
    }

    fn product(&mut self, factors: [Linear; 2]) -> Result<Linear, Fault> {
        let mut modeller = Modeller::new(self.program);
        let [left, right] = factors.map(|factor| match factor.terms[..] {
            [multiple] if factor.constant.is_zero() => Ok(multiple),
            _ => modeller.variable_for(factor.whole()).map(|variable| (variable, 1.into())),
        });
        let (left, right) = (left?, right?);
        let multiple = (modeller.product([left.0, right.0])?, product(left.1, right.1)?);
        Ok(Linear { terms: SmallVec::from_slice(&[multiple]), ..Linear::default() })
    }

    fn operand(&mut self, id: u32, term: Term, depth: usize) -> Result<Linear, Fault> {
        let is_rational = self.arithmetic == Arithmetic::RationalDifferences;
        let reads_numerals = is_rational || self.arithmetic == Arithmetic::Differences;
        match term {
            Term::Number(number) => return Ok(Linear::constant(i128::from(number).into())),
            Term::Symbol([b'"', text @ .., b'"']) if reads_numerals => match numeral(text)? {
                Some(number) if number.is_integer() || is_rational => return Ok(Linear::constant(number)),
                Some(_) => return Err(Fault::Invalid("a fraction needs --rdl")),
                None => {}
            },
            _ => {}
        }
        let variable = match self.terms.variables.get(&id) {
            Some(&variable) => variable,
            None => {
                let name = match self.argument(id, depth)? {
                    Argument::Text(name) => name,
                    Argument::Number(_) => unreachable!("only a number or an operation gives a number"),
                };
                self.named.push((id, self.program.integer(&name)));
                self.named[self.named.len() - 1].1
            }
        };
        Ok(Linear { terms: SmallVec::from_slice(&[(variable, 1.into())]), ..Linear::default() })
    }

    /// The variable that a whole term names, be it a number or a negated name. `None` if that takes arithmetic.
    pub fn variable(&mut self, id: u32) -> Result<Option<Integer>, Fault> {
        let term = self.visit(id, 0)?;
        if self.operation(term).is_some_and(|(_, operands)| operands.len() > 1) {
            return Ok(None);
        }
        Ok(match self.argument(id, 0) {
            Ok(Argument::Text(name)) => Some(self.program.integer(name)),
            Ok(Argument::Number(number)) => Some(self.program.integer(number.to_string())),
            Err(_) => None,
        })
    }

    /// The value of a term that has no names. It adds no variable.
    pub fn number(&mut self, id: u32) -> Option<i64> {
        if let Ok(Argument::Number(number)) = self.argument(id, 0) { number.to_i64() } else { None }
    }

    /// Evaluates a term as the grounder would outside a theory atom.
    fn argument(&mut self, id: u32, depth: usize) -> Result<Argument, Fault> {
        let term = self.visit(id, depth)?;
        if let Some((operator, operands)) = self.operation(term) {
            let operands = operands.iter().map(|&id| self.argument(id, depth + 1));
            return apply(operator, &operands.collect::<Result<SmallVec<[_; 2]>, _>>()?);
        }
        let (name, arguments) = match term {
            Term::Number(number) => return Ok(Argument::Number(i128::from(number).into())),
            Term::Symbol(text) => return Ok(Argument::Text(text.into())),
            Term::Compound(-1, arguments) => (&[][..], arguments),
            Term::Compound(..0, _) => return Err(Fault::Invalid("a list or a set is no variable")),
            Term::Compound(function, arguments) => {
                (self.terms.symbol(function as u32).ok_or(Fault::Undefined(function as u32))?, arguments)
            }
        };
        let mut text = name.to_vec();
        if name.is_empty() || !arguments.is_empty() {
            text.push(b'(');
            for (index, &argument) in arguments.iter().enumerate() {
                text.extend((index > 0).then_some(b','));
                match self.argument(argument, depth + 1)? {
                    Argument::Number(number) => text.extend(itoa::Buffer::new().format(*number.numer()).bytes()),
                    Argument::Text(part) => text.extend(part),
                }
                self.parts += text.len() / 1024;
            }
            text.extend_from_slice(if name.is_empty() && arguments.len() == 1 { b",)" } else { b")" });
        }
        Ok(Argument::Text(text))
    }
}

const UNKNOWN_OPERATOR: Fault = Fault::Invalid("an operator is unknown or out of place");
const BY_ZERO: Fault = Fault::Invalid("it divides by zero");

/// A part of a variable's name.
enum Argument {
    Number(Number),
    Text(Vec<u8>),
}

fn apply(operator: &[u8], operands: &[Argument]) -> Result<Argument, Fault> {
    match (operator, operands) {
        (b"-", [Argument::Number(number)]) => Ok(Argument::Number(-number)),
        (b"-", [Argument::Text(text)]) if !text.starts_with(b"\"") && !text.starts_with(b"#") => {
            Ok(Argument::Text(text.strip_prefix(b"-").map_or_else(|| [b"-", &text[..]].concat(), <[u8]>::to_vec)))
        }
        (_, &[Argument::Number(left), Argument::Number(right)]) => {
            combine(operator, Linear::constant(left), Linear::constant(right), false)
                .map(|result| Argument::Number(result.constant))
        }
        _ => Err(Fault::Invalid("within a name, arithmetic takes only integers")),
    }
}

/// Between integers, division rounds towards zero.
fn combine(operator: &[u8], left: Linear, right: Linear, is_rational: bool) -> Result<Linear, Fault> {
    match operator {
        b"+" => left.plus(1.into(), &right),
        b"-" => left.plus(Number::from(-1), &right),
        b"*" if left.terms.is_empty() => Linear::default().plus(left.constant, &right),
        b"*" if right.terms.is_empty() => Linear::default().plus(right.constant, &left),
        b"*" => Err(Fault::Invalid("a product of variables is not linear")),
        b"/" | b"\\" | b"**" if !left.terms.is_empty() || !right.terms.is_empty() => {
            Err(Fault::Invalid("only numbers can be divided or raised to a power"))
        }
        b"/" | b"\\" if right.constant.is_zero() => Err(BY_ZERO),
        b"\\" if !is_rational => Ok(Linear::constant(left.constant % right.constant)),
        b"**" if !is_rational => power(*left.constant.numer(), *right.constant.numer()).map(Linear::constant),
        b"/" => {
            let quotient = checked(left.constant.checked_div(&right.constant))?;
            Ok(Linear::constant(if is_rational { quotient } else { quotient.trunc() }))
        }
        _ => Err(UNKNOWN_OPERATOR),
    }
}

/// A negative exponent divides, and so rounds towards zero.
fn power(base: i128, exponent: i128) -> Result<Number, Fault> {
    let result = match (base, exponent) {
        (_, 0) => Some(1),
        (0, ..0) => return Err(BY_ZERO),
        (-1..=1, _) => Some(if exponent % 2 == 0 { base * base } else { base }),
        (_, ..0) => Some(0),
        _ => u32::try_from(exponent).ok().and_then(|exponent| base.checked_pow(exponent)),
    };
    checked(result.map(Number::from))
}

/// The number that a string spells, if it does. As in clingo-dl, it may be empty, hexadecimal, or begin with blanks.
fn numeral(text: &[u8]) -> Result<Option<Number>, Fault> {
    if text.is_empty() {
        return Ok(Some(0.into()));
    }
    let text = text.trim_ascii_start();
    let (sign, magnitude) = text.strip_prefix(b"-").map_or((1, text.strip_prefix(b"+").unwrap_or(text)), |it| (-1, it));
    if let [b'0', b'x' | b'X', digits @ ..] = magnitude
        && !digits.is_empty()
        && digits.iter().all(u8::is_ascii_hexdigit)
    {
        let value = i128::from_str_radix(&String::from_utf8_lossy(digits), 16).ok();
        return checked(value.map(|value| (sign * value).into())).map(Some);
    }
    let is_numeric = |text: &&str| !text.contains(['n', 'N']) && text.parse::<f64>().is_ok();
    let Some(text) = str::from_utf8(text).ok().filter(is_numeric) else { return Ok(None) };
    let (digits, places) = parse_decimal(text).map_err(|_| Fault::Overflow)?.into_bigint_and_exponent();
    let power = 10i128.checked_pow(places.unsigned_abs() as u32).ok_or(Fault::Overflow)?;
    let digits = digits.to_i128().ok_or(Fault::Overflow)?;
    checked(if places > 0 { Some(Number::new(digits, power)) } else { digits.checked_mul(power).map(Into::into) })
        .map(Some)
}
