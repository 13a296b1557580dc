//! Linear pseudo-Boolean problems in the OPB format. Each inequality becomes a constraint with a weight body.

use super::builder::{Builder, MAX_ATOM};
use super::scanner::{Result, SIGNED, Scanner};
use super::variables::Variables;
use super::{Cause, Extensions, Warning};
use crate::program::Literal;

/// Beyond every sum of a program within the size limits, and far enough from overflow.
const LARGEST_BOUND: i64 = 1 << 61;

pub(super) fn read(scanner: &mut Scanner, builder: &mut Builder, extensions: Extensions) -> Result<()> {
    let mut input = Variables::new(scanner, builder, b'*', extensions);
    let declared = header(&mut input)?;
    input.read_extensions()?;
    let highest = if declared.is_some() { input.count } else { MAX_ATOM };
    let (mut terms, mut found) = (Vec::new(), 0);
    while input.skip_comments().and_then(|()| input.scanner.next_token())?.is_some() {
        let mut word = token(input.scanner)?;
        let is_objective = word == b"min:" && found == 0 && input.builder.program.objective.is_empty();
        if is_objective {
            word = token(input.scanner)?;
        }
        let end = sum(&mut input, word, highest, &mut terms)?;
        let signs: &[i64] = match &end[..] {
            b";" if is_objective => {
                input.builder.program.minimize(0, &terms);
                continue;
            }
            _ if is_objective => return Err(input.scanner.unexpected("a coefficient or ';'", &end)),
            b">=" => &[1],
            b"<=" => &[-1],
            b"=" => &[1, -1],
            _ => return Err(input.scanner.unexpected("a coefficient, '>=', '<=' or '='", &end)),
        };
        let word = token(input.scanner)?;
        let bound = input.scanner.parse(&word, "a bound", -LARGEST_BOUND..=LARGEST_BOUND)?;
        match &token(input.scanner)?[..] {
            b";" => found += 1,
            other => return Err(input.scanner.unexpected("';'", other)),
        }
        for sign in signs {
            input.require_at_least(terms.iter().map(|term| (term.0, sign * i64::from(term.1))), sign * bound)?;
        }
    }
    match declared {
        Some(declared) if declared != found => input.builder.warn(Warning::ClauseCount { declared, found }),
        Some(_) => {}
        None => input.count = input.builder.program.highest_number().into(),
    }
    input.finish()
}

/// Returns the announced number of constraints, if the first comment is a header.
fn header(input: &mut Variables) -> Result<Option<i64>> {
    let Some(word) = input.comment()? else { return Ok(None) };
    let mut declared = None;
    if word == b"#variable=" {
        input.count = input.scanner.number("the number of variables", 0..=MAX_ATOM)?;
        input.scanner.keyword("'#constraint='")?;
        declared = Some(input.scanner.number("the number of constraints", 0..=i64::MAX)?);
    }
    input.scanner.skip_line().map(|()| declared)
}

/// Reads terms from `word` on, and returns the token after them.
fn sum(input: &mut Variables, mut word: Vec<u8>, highest: i64, terms: &mut Vec<(Literal, i32)>) -> Result<Vec<u8>> {
    let Variables { scanner, builder, .. } = input;
    terms.clear();
    while let [b'+' | b'-' | b'0'..=b'9', ..] = word[..] {
        let coefficient = scanner.parse(&word, "a coefficient", SIGNED)? as i32;
        let (sign, digits) = match &token(scanner)?[..] {
            [b'x', digits @ ..] if !digits.is_empty() => (1, digits.to_vec()),
            [b'~', b'x', digits @ ..] if !digits.is_empty() => (-1, digits.to_vec()),
            other => return Err(scanner.unexpected("a literal such as 'x1' or '~x1'", other)),
        };
        terms.push((builder.literal(sign * scanner.parse(&digits, "a variable", 1..=highest)?), coefficient));
        word = token(scanner)?;
    }
    match &word[..] {
        [b'x' | b'~', ..] if !terms.is_empty() => {
            Err(scanner.error(Cause::Unsupported("a product of literals".into())))
        }
        b"soft:" | [b'[', ..] => Err(scanner.error(Cause::Unsupported("a soft constraint (WBO)".into()))),
        _ => Ok(word),
    }
}

/// Comparisons, `min:` and `;` need no white space around them.
fn token(scanner: &mut Scanner) -> Result<Vec<u8>> {
    let is_comparison = |byte: u8| b"<>=".contains(&byte);
    scanner.word_while(|word, next| match word.last() {
        None => true,
        Some(&last) => !b";:".contains(&last) && next != b';' && is_comparison(last) == is_comparison(next),
    })
}
