//! DIMACS: CNF, with cardinality constraints (`cnf+`, `knf`) or with weights. Each clause becomes a constraint.

use super::builder::{Builder, MAX_ATOM};
use super::scanner::{Result, SIGNED, Scanner, UNSIGNED};
use super::variables::Variables;
use super::{Extensions, Warning};
use crate::program::{Body, Head, Literal};
use crate::support::Lists;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Plain,
    /// A row may end in `<= k` or `>= k`, or start with `k` and its lower bound.
    Cardinality,
    /// A clause starts with its weight, or with `h`. It is hard from the weight `top` on.
    Weighted {
        top: Option<i64>,
    },
}

struct Dimacs<'a, 'b> {
    input: Variables<'a, 'b>,
    kind: Kind,
    highest_variable: i64,
    /// The negated literals of the current row.
    violated: Vec<Literal>,
    /// Soft clauses wait for the end, as their auxiliary atoms are numbered after all variables.
    soft: Lists<usize, Literal>,
    weights: Vec<i32>,
}

pub(super) fn read(scanner: &mut Scanner, builder: &mut Builder, extensions: Extensions) -> Result<()> {
    let input = Variables::new(scanner, builder, b'c', extensions);
    let (kind, soft) = (Kind::Weighted { top: None }, Lists::default());
    let mut dimacs =
        Dimacs { input, kind, highest_variable: MAX_ATOM, violated: Vec::new(), soft, weights: Vec::new() };
    let declared = dimacs.header()?;
    dimacs.input.read_extensions()?;
    let found = dimacs.rows()?;
    match declared {
        Some(declared) if found != declared => dimacs.input.builder.warn(Warning::ClauseCount { declared, found }),
        Some(_) => {}
        None => {
            dimacs.input.count = dimacs.input.builder.program.highest_number().into();
            if found == dimacs.soft.len() as i64 {
                dimacs.input.builder.warn(Warning::NoHeader);
            }
        }
    }
    dimacs.input.finish()?;
    dimacs.add_soft_clauses()
}

impl Dimacs<'_, '_> {
    /// Returns the announced number of clauses. The newer form of weighted CNF has no header.
    fn header(&mut self) -> Result<Option<i64>> {
        self.input.skip_comments()?;
        let scanner = &mut *self.input.scanner;
        if matches!(scanner.next_token()?, Some(b'h' | b'0'..=b'9')) {
            return Ok(None);
        }
        scanner.keyword("'p'")?;
        match &scanner.word()?[..] {
            b"cnf" => self.kind = Kind::Plain,
            b"cnf+" | b"knf" => self.kind = Kind::Cardinality,
            b"wcnf" => {}
            other => return Err(scanner.unexpected("'cnf', 'cnf+', 'knf' or 'wcnf'", other)),
        }
        self.input.count = scanner.number("the number of variables", 0..=MAX_ATOM)?;
        self.highest_variable = self.input.count;
        let clauses = scanner.number("the number of clauses", 0..=i64::MAX)?;
        if let Kind::Weighted { top } = &mut self.kind
            && !scanner.at_line_end()?
        {
            *top = Some(scanner.number("the weight of hard clauses", 1..=i64::MAX)?);
        }
        Ok(Some(clauses))
    }

    /// Returns how many there are.
    fn rows(&mut self) -> Result<i64> {
        let mut count = 0;
        loop {
            self.input.skip_comments()?;
            let scanner = &mut *self.input.scanner;
            match scanner.next_token()? {
                None => return Ok(count),
                // The files of SATLIB end in a line `%` and a line `0`.
                Some(b'%') => {
                    scanner.keyword("'%'")?;
                    if scanner.next_token()? == Some(b'0') {
                        scanner.keyword("'0'")?;
                    }
                    return scanner.expect_end("the end of the input after '%'").map(|()| count);
                }
                Some(first) => self.row(first)?,
            }
            self.input.builder.check_size(self.input.scanner)?;
            count += 1;
        }
    }

    fn row(&mut self, first: u8) -> Result<()> {
        let scanner = &mut *self.input.scanner;
        let (mut weight, mut least) = (None, None);
        match (self.kind, first) {
            (Kind::Weighted { .. }, b'h') => scanner.keyword("'h'")?,
            (Kind::Weighted { top }, _) => {
                let word = scanner.word()?;
                let stated = scanner.parse(&word, "a weight", 0..=i64::MAX)?;
                if top.is_none_or(|top| stated < top) {
                    weight = Some(scanner.parse(&word, "the weight of a soft clause", UNSIGNED)? as i32);
                }
            }
            (Kind::Cardinality, b'k') => {
                scanner.keyword("'k'")?;
                least = Some(scanner.number("a bound", SIGNED)?);
            }
            _ => {}
        }
        if let Some((sign, bound)) = self.literals(least.is_none())?.or(least.map(|least| (1, least))) {
            return self.input.require_at_least(self.violated.iter().map(|&literal| (!literal, sign)), sign * bound);
        }
        match weight {
            Some(weight) => {
                self.soft.push(self.violated.iter().copied());
                self.weights.push(weight);
            }
            None => self.input.builder.program.add_rule(Head::Disjunction(&[]), Body::All(&self.violated)),
        }
        Ok(())
    }

    /// Reads up to the closing 0 or a comparison. That is returned as 1 for `>=` or -1 for `<=`, with its bound.
    fn literals(&mut self, may_compare: bool) -> Result<Option<(i64, i64)>> {
        self.violated.clear();
        loop {
            self.input.skip_comments()?;
            let Variables { scanner, builder, .. } = &mut self.input;
            if may_compare && self.kind == Kind::Cardinality && matches!(scanner.next_token()?, Some(b'<' | b'>')) {
                let sign = if scanner.next_token()? == Some(b'<') { -1 } else { 1 };
                scanner.keyword(if sign < 0 { "'<='" } else { "'>='" })?;
                return Ok(Some((sign, scanner.number("a bound", SIGNED)?)));
            }
            match scanner.number("a literal or the closing 0", -self.highest_variable..=self.highest_variable)? {
                0 => return Ok(None),
                number => self.violated.push(builder.literal(-number)),
            }
        }
    }

    fn add_soft_clauses(&mut self) -> Result<()> {
        let Variables { scanner, builder, .. } = &mut self.input;
        for (violated, &weight) in self.soft.iter().zip(&self.weights) {
            let paid = if let [only] = *violated {
                only
            } else {
                let atom = builder.program.add_atom();
                builder.program.add_rule(Head::Disjunction(&[atom]), Body::All(violated));
                atom.into()
            };
            builder.program.minimize(0, &[(paid, weight)]);
            builder.check_size(scanner)?;
        }
        Ok(())
    }
}
