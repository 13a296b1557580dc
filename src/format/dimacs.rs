//! DIMACS: CNF, with parity or cardinality constraints or with weighted clauses. Each clause becomes a constraint.

use super::builder::{Builder, MAX_ATOM};
use super::scanner::{Result, SIGNED, Scanner};
use super::variables::Variables;
use super::{Cause, Extensions, Hint, Warning};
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
    weights: Vec<i64>,
    /// The rows that have been read.
    rows: i64,
}

pub(super) fn read(scanner: &mut Scanner, builder: &mut Builder, extensions: Extensions, hint: Hint) -> Result<()> {
    let mut dimacs = Dimacs {
        input: Variables::new(scanner, builder, b'c', extensions),
        kind: Kind::Weighted { top: None },
        highest_variable: MAX_ATOM,
        violated: Vec::new(),
        soft: Lists::default(),
        weights: Vec::new(),
        rows: 0,
    };
    match dimacs.header(hint)? {
        Some(declared) => {
            dimacs.body()?;
            if dimacs.rows != declared {
                dimacs.input.builder.warn(Warning::ClauseCount { declared, found: dimacs.rows });
            }
        }
        None => dimacs.body_without_header(hint)?,
    }
    dimacs.input.finish()?;
    dimacs.add_soft_clauses()
}

impl Dimacs<'_, '_> {
    /// Returns the announced number of clauses. The newer form of weighted CNF has no header.
    fn header(&mut self, hint: Hint) -> Result<Option<i64>> {
        self.input.skip_comments()?;
        let scanner = &mut *self.input.scanner;
        match scanner.next_token()? {
            Some(b'h' | b'0'..=b'9') => return Ok(None),
            None | Some(b'-') if hint == Hint::WeightedCnf => return Ok(None),
            _ => {}
        }
        scanner.keyword("'p'")?;
        let format = scanner.word()?;
        match &format[..] {
            b"cnf" | b"pcnf" => self.kind = Kind::Plain,
            b"cnf+" | b"knf" => self.kind = Kind::Cardinality,
            b"wcnf" => {}
            other => return Err(scanner.unexpected("'cnf', 'cnf+', 'knf', 'pcnf' or 'wcnf'", other)),
        }
        self.input.count = scanner.number("the number of variables", 0..=MAX_ATOM)?;
        self.highest_variable = self.input.count;
        let clauses = scanner.number("the number of clauses", 0..=i64::MAX)?;
        if let Kind::Weighted { top } = &mut self.kind
            && !scanner.at_line_end()?
        {
            *top = Some(scanner.number("the weight of hard clauses", 1..=i64::MAX)?);
        }
        if format == b"pcnf" && !scanner.at_line_end()? {
            scanner.count("the number of projected variables")?;
        }
        Ok(Some(clauses))
    }

    fn body_without_header(&mut self, hint: Hint) -> Result<()> {
        let is_in_doubt = hint != Hint::WeightedCnf;
        let reading = "weighted CNF, since there is no 'p' line";
        self.body().map_err(|error| if is_in_doubt { error.read_as(reading) } else { error })?;
        let Variables { scanner, builder, count, .. } = &mut self.input;
        *count = builder.program.highest_number().into();
        // Without a hard clause, this may be plain CNF that has lost its header.
        match (hint, self.rows) {
            (_, 0) => builder.warn(Warning::NoClauses),
            _ if !is_in_doubt || self.rows > self.soft.len() as i64 => {}
            (Hint::Cnf, _) => return Err(scanner.malformed("the 'p cnf' line is missing; weighted CNF ends in .wcnf")),
            _ => builder.warn(Warning::NoHeader),
        }
        Ok(())
    }

    fn body(&mut self) -> Result<()> {
        self.input.read_extensions()?;
        loop {
            self.input.skip_comments()?;
            let scanner = &mut *self.input.scanner;
            match scanner.next_token()? {
                None => return Ok(()),
                // The files of SATLIB end in a line `%` and a line `0`.
                Some(b'%') => {
                    scanner.keyword("'%'")?;
                    if scanner.next_token()? == Some(b'0') {
                        scanner.keyword("'0'")?;
                    }
                    return scanner.expect_end("the end of the input after '%'");
                }
                Some(b'a'..=b'g' | b'r' | b'v' | b'w') => self.declaration()?,
                Some(b'x') if !matches!(self.kind, Kind::Weighted { .. }) => self.parity()?,
                Some(first) => self.row(first)?,
            }
            self.input.builder.check_size(self.input.scanner)?;
        }
    }

    /// Reads a line that starts with a word and is no constraint.
    fn declaration(&mut self) -> Result<()> {
        let word = self.input.scanner.word()?;
        // The first counting competition wrote `p wcnf` for weights on literals, and put those before the clauses.
        if word == b"w" && self.kind == (Kind::Weighted { top: None }) && self.rows == 0 && self.input.count > 0 {
            self.kind = Kind::Plain;
        }
        let what = match &word[..] {
            b"w" if matches!(self.kind, Kind::Weighted { .. }) => "a 'w' line among weighted clauses",
            b"w" | b"vp" => return self.input.counting_line(&word, false),
            b"a" | b"e" | b"d" | b"r" => "a quantifier line of QDIMACS",
            _ => return Err(self.input.scanner.unexpected("a clause", &word)),
        };
        Err(self.input.scanner.error(Cause::Unsupported(what.into())))
    }

    /// Reads an `x` row, of whose literals an odd number must be true.
    fn parity(&mut self) -> Result<()> {
        self.rows += 1;
        self.input.scanner.long_word_while(|word, _| word.is_empty())?;
        self.literals(false)?;
        let program = &mut self.input.builder.program;
        let is_odd = self.violated.iter().map(|&negated| !negated).reduce(|is_odd, literal| {
            let atom = program.add_atom();
            program.add_rule(Head::Disjunction(&[atom]), Body::All(&[is_odd, !literal]));
            program.add_rule(Head::Disjunction(&[atom]), Body::All(&[!is_odd, literal]));
            atom.into()
        });
        program.add_rule(Head::Disjunction(&[]), Body::All(is_odd.map(|is_odd| !is_odd).as_slice()));
        Ok(())
    }

    fn row(&mut self, first: u8) -> Result<()> {
        self.rows += 1;
        let scanner = &mut *self.input.scanner;
        let (mut weight, mut least) = (None, None);
        match (self.kind, first) {
            (Kind::Weighted { .. }, b'h') => scanner.keyword("'h'")?,
            (Kind::Weighted { top }, _) => {
                let stated = scanner.number("a weight", 0..=i64::MAX)?;
                weight = top.is_none_or(|top| stated < top).then_some(stated);
            }
            (Kind::Cardinality, b'k') => {
                scanner.keyword("'k'")?;
                least = Some(scanner.number("a bound", SIGNED)?);
            }
            _ => {}
        }
        if let Some((sign, bound)) = self.literals(least.is_none())?.or(least.map(|least| (1, least))) {
            let terms = self.violated.iter().map(|&literal| (!literal, sign));
            self.input.derive_unless_at_least(&[], terms, sign * bound);
            return Ok(());
        }
        match weight {
            Some(weight) => {
                self.input.reserve_cost(weight)?;
                self.soft.push(self.violated.iter().copied());
                self.weights.push(weight);
            }
            None => self.input.builder.program.add_rule(Head::Disjunction(&[]), Body::All(&self.violated)),
        }
        Ok(())
    }

    /// Reads up to the closing 0 or a comparison, which it returns as 1 for `>=` or -1 for `<=`, with its bound.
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
        // Without soft clauses the optimum is 0.
        if matches!(self.kind, Kind::Weighted { .. }) {
            builder.program.minimize(0, &[]);
        }
        for (violated, &weight) in self.soft.iter().zip(&self.weights) {
            let paid = if let [only] = *violated {
                only
            } else {
                let atom = builder.program.add_atom();
                builder.program.add_rule(Head::Disjunction(&[atom]), Body::All(violated));
                atom.into()
            };
            builder.program.add_costs(0, [(paid, weight)]);
            builder.check_size(scanner)?;
        }
        Ok(())
    }
}
