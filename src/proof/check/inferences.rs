//! The steps that VeriPB checks. Each is read word by word, so that VeriPB gets one step for it, of a kind that only
//! derives or deletes, and with numbers that cannot wrap around.

use std::io::{self, Write};

use super::Refusal;
use super::magnitudes::{Magnitude, Magnitudes, SCALE_ZEROS, scaled};
use super::names::{Label, is_literal};

/// A part of a `pol` step, which is in reverse Polish notation.
#[derive(Clone, Copy)]
enum Operation<'a> {
    /// Pushes a constraint, or that a literal is at least 0.
    Push(&'a str, Magnitude),
    Add,
    Multiply(&'a str, Magnitude),
    Divide(&'a str),
    Saturate,
    Weaken(&'a str),
}

#[derive(Default)]
pub(super) struct Inferences {
    /// What the open proofs by contradiction will establish.
    goals: Vec<(Option<Label>, Magnitude)>,
}

impl Inferences {
    pub fn is_in_subproof(&self) -> bool {
        !self.goals.is_empty()
    }

    pub fn translate(&mut self, line: &str, known: &mut Magnitudes, out: &mut impl Write) -> Result<(), Refusal> {
        let (label, step) = match line.split_once(' ') {
            Some((word, step)) if word.starts_with("@c") => (Some(Label::parse(word).ok_or_else(no_step)?), step),
            _ => (None, line),
        };
        let (rule, rest) = step.split_once(' ').unwrap_or((step, ""));
        let start = &line[..line.len() - rest.len()];
        match (rule, rest.strip_suffix(';')) {
            ("rup", Some(body)) => {
                let (inequality, hints) = body.split_once(':').unwrap_or((body, ""));
                if !words(hints).all(|word| word == "~" || is_reference(word)) {
                    return Err(no_step());
                }
                known.push(label, pass_inequality([start, inequality, &rest[inequality.len()..]], out)?);
            }
            ("pbc", None) => {
                let inequality = rest.strip_suffix(": subproof").ok_or_else(no_step)?;
                let magnitude = pass_inequality([start, inequality, ": subproof"], out)?;
                // VeriPB adds the negation now, and the goal with its label at `qed`.
                known.push(None, magnitude);
                self.goals.push((label, magnitude));
            }
            ("pol", Some(body)) => {
                let operations = read_operations(body, known)?;
                let magnitude = result_magnitude(&operations).ok_or_else(no_step)?;
                if magnitude.is_large() {
                    write_scaled(start, &operations, out)?;
                } else {
                    out.write_all(line.as_bytes())?;
                }
                known.push(label, magnitude);
            }
            _ => {
                self.note_bookkeeping(line, known)?;
                out.write_all(line.as_bytes())?;
            }
        }
        Ok(())
    }

    /// These steps have no label and no arithmetic.
    fn note_bookkeeping(&mut self, line: &str, known: &mut Magnitudes) -> Result<(), Refusal> {
        match line {
            "setlvl 0;" | "setlvl 1;" | "wiplvl 1;" => {}
            "qed;" => {
                let (label, magnitude) = self.goals.pop().ok_or("no proof by contradiction is open")?;
                known.push(label, magnitude);
            }
            _ => {
                let list = line.strip_prefix("del id ").and_then(|rest| rest.strip_suffix(';'));
                let list = list.filter(|list| words(list).all(is_reference)).ok_or_else(no_step)?;
                words(list).filter_map(Label::parse).for_each(|label| known.forget(label));
            }
        }
        Ok(())
    }
}

fn no_step() -> Refusal {
    "this is no step that a proof may take".into()
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(' ').filter(|word| !word.is_empty())
}

fn is_reference(word: &str) -> bool {
    Label::parse(word).is_some() || signed_numeral(word).is_some()
}

fn signed_numeral(word: &str) -> Option<Magnitude> {
    positive_numeral(word.strip_prefix(['+', '-']).unwrap_or(word)).or((word == "0").then_some(Magnitude::ZERO))
}

fn positive_numeral(word: &str) -> Option<Magnitude> {
    Magnitude::parse(word).filter(|_| word != "0")
}

/// Writes a line whose middle part is an inequality.
fn pass_inequality([start, inequality, end]: [&str; 3], out: &mut impl Write) -> Result<Magnitude, Refusal> {
    let magnitude = read_inequality(inequality).ok_or_else(no_step)?;
    let replacement = magnitude.is_large().then(|| scaled(inequality.as_bytes()));
    for part in [start.as_bytes(), replacement.as_deref().unwrap_or(inequality.as_bytes()), end.as_bytes()] {
        out.write_all(part)?;
    }
    Ok(magnitude)
}

fn read_inequality(text: &str) -> Option<Magnitude> {
    let (mut words, mut coefficients) = (words(text), Magnitude::ZERO);
    loop {
        match (words.next()?, words.next()?) {
            (">=", degree) if words.next().is_none() => {
                return Some(Magnitude::of_inequality(coefficients, signed_numeral(degree)?));
            }
            (coefficient, literal) if is_literal(literal) => coefficients = coefficients + signed_numeral(coefficient)?,
            _ => return None,
        }
    }
}

fn read_operations<'a>(text: &'a str, known: &Magnitudes) -> Result<Vec<Operation<'a>>, Refusal> {
    let (mut words, mut operations) = (words(text).peekable(), Vec::new());
    while let Some(word) = words.next() {
        operations.push(match (word, words.next_if(|next| matches!(*next, "*" | "d" | "w"))) {
            ("+", None) => Operation::Add,
            ("s", None) => Operation::Saturate,
            (_, None) => Operation::Push(word, operand_magnitude(word, known)?),
            (_, Some("*")) => Operation::Multiply(word, positive_numeral(word).ok_or_else(no_step)?),
            (_, Some("d")) if positive_numeral(word).is_some() => Operation::Divide(word),
            (_, Some("w")) if is_literal(word) && !word.starts_with('~') => Operation::Weaken(word),
            _ => return Err(no_step()),
        });
    }
    Ok(operations)
}

fn operand_magnitude(word: &str, known: &Magnitudes) -> Result<Magnitude, Refusal> {
    let magnitude = if let Some(label) = Label::parse(word) {
        known.by_label(label)
    } else if signed_numeral(word).is_some() {
        word.parse().ok().and_then(|id| known.by_id(id))
    } else {
        return if is_literal(word) { Ok(Magnitude::ONE) } else { Err(no_step()) };
    };
    magnitude.ok_or_else(|| format!("there is no constraint {word}").into())
}

/// The magnitude of the result, which also bounds all on the way. `None` unless the operations leave one constraint.
fn result_magnitude(operations: &[Operation]) -> Option<Magnitude> {
    let mut stack = Vec::<Magnitude>::new();
    for &operation in operations {
        let result = match operation {
            Operation::Push(_, magnitude) => magnitude,
            Operation::Add => stack.pop()? + stack.pop()?,
            Operation::Multiply(_, factor) => stack.pop()?.times(factor),
            Operation::Divide(_) | Operation::Saturate | Operation::Weaken(_) => stack.pop()?,
        };
        stack.push(result);
    }
    stack.pop().filter(|_| stack.is_empty())
}

/// Scales each operand that is not scaled yet. Of the operations, only division does not commute with scaling.
fn write_scaled(start: &str, operations: &[Operation], out: &mut impl Write) -> io::Result<()> {
    out.write_all(start.as_bytes())?;
    let mut operations = operations.iter().peekable();
    while let Some(&operation) = operations.next() {
        match operation {
            Operation::Push(operand, magnitude) if !magnitude.is_large() => {
                match operations.next_if(|next| matches!(next, Operation::Multiply(..))) {
                    Some(Operation::Multiply(factor, _)) => write!(out, "{operand} {factor}{SCALE_ZEROS} * "),
                    _ => write!(out, "{operand} 1{SCALE_ZEROS} * "),
                }
            }
            // This may be a scaled goal's negation, whose degree is 1 above a multiple of the scale. It is rounded up.
            Operation::Push(operand, _) if !operand.starts_with('@') => {
                write!(out, "{operand} 1{SCALE_ZEROS} d 1{SCALE_ZEROS} * ")
            }
            Operation::Push(operand, _) => write!(out, "{operand} "),
            Operation::Add => write!(out, "+ "),
            Operation::Multiply(factor, _) => write!(out, "{factor} * "),
            Operation::Divide(divisor) => write!(out, "{divisor}{SCALE_ZEROS} d 1{SCALE_ZEROS} * "),
            Operation::Saturate => write!(out, "s "),
            Operation::Weaken(variable) => write!(out, "{variable} w "),
        }?;
    }
    out.write_all(b";")
}
