//! DIMACS CNF with clasp's comment extensions. Each variable becomes a free choice and each clause a constraint.

use super::builder::{Builder, MAX_ATOM};
use super::scanner::{Result, SIGNED, Scanner};
use super::{Cause, Extensions, Warning};
use crate::program::{Body, Head, Literal};

const KEYWORDS: [&str; 5] = ["graph", "minweight", "assume", "project", "output"];
/// Each model lists every declared variable, so a header alone could demand any amount of memory.
const MAX_UNUSED_VARIABLES: usize = 1 << 20;

/// Returns whether models show the variables' numbers, for want of `c output` lines.
pub(super) fn read(scanner: &mut Scanner, builder: &mut Builder, extensions: Extensions) -> Result<bool> {
    let mut dimacs = Dimacs { scanner, builder, extensions, variables: 0 };
    let declared = dimacs.header()?;
    dimacs.extensions()?;
    let found = dimacs.clauses()?;
    if found != declared {
        dimacs.builder.warn(Warning::ClauseCount { declared, found });
    }
    dimacs.free_variables()
}

struct Dimacs<'a, 'b> {
    scanner: &'a mut Scanner<'b>,
    builder: &'a mut Builder,
    extensions: Extensions,
    variables: i64,
}

impl Dimacs<'_, '_> {
    /// Returns the announced number of clauses.
    fn header(&mut self) -> Result<i64> {
        self.skip_comments()?;
        self.scanner.keyword("'p'")?;
        match &self.scanner.word()?[..] {
            b"cnf" => {}
            b"wcnf" => return Err(self.scanner.error(Cause::Unsupported("weighted CNF ('p wcnf')".into()))),
            other => return Err(self.scanner.unexpected("'cnf'", other)),
        }
        self.variables = self.scanner.number("the number of variables", 0..=MAX_ATOM)?;
        self.scanner.number("the number of clauses", 0..=i64::MAX)
    }

    /// Consumes the `c` and first word of a comment line, if one follows. The word is empty for a bare `c`.
    fn comment(&mut self) -> Result<Option<Vec<u8>>> {
        if self.scanner.next_token()? != Some(b'c') {
            return Ok(None);
        }
        let is_bare = self.scanner.word()? != b"c" || self.scanner.at_line_end()?;
        Ok(Some(if is_bare { Vec::new() } else { self.scanner.word()? }))
    }

    fn skip_comments(&mut self) -> Result<()> {
        while let Some(word) = self.comment()? {
            self.skip_comment(&word, Warning::MisplacedExtension)?;
        }
        Ok(())
    }

    /// Skips the rest of a comment, with a warning if it has the form of an extension.
    fn skip_comment(&mut self, word: &[u8], warning: fn(&'static str) -> Warning) -> Result<()> {
        if let Some(keyword) = KEYWORDS.into_iter().find(|keyword| keyword.as_bytes() == word)
            && !self.scanner.at_line_end()?
            && matches!(self.scanner.next_token()?, Some(b'-' | b'0'..=b'9'))
        {
            self.builder.warn(warning(keyword));
        }
        self.scanner.skip_line()
    }

    fn extensions(&mut self) -> Result<()> {
        while let Some(word) = self.comment()? {
            match &word[..] {
                b"" => return self.scanner.skip_line(),
                b"output" if self.extensions != Extensions::None => {
                    let (literal, mut name) = (self.required_literal()?, Vec::new());
                    self.scanner.rest_of_line(&mut name)?;
                    self.builder.program.show(name.trim_ascii(), &[literal]);
                }
                _ if self.extensions != Extensions::All => self.skip_comment(&word, Warning::IgnoredExtension)?,
                b"graph" => self.graph()?,
                b"minweight" => {
                    self.builder.program.minimize(0, &[]);
                    while let Some(literal) = self.literal_in_line()? {
                        let weight = self.scanner.number("a weight", SIGNED)? as i32;
                        self.builder.program.minimize(0, &[(literal, weight)]);
                    }
                }
                b"assume" => {
                    while let Some(literal) = self.literal_in_line()? {
                        self.builder.program.assume(literal);
                    }
                }
                b"project" => {
                    self.builder.program.project(&[]);
                    while let Some(literal) = self.literal_in_line()? {
                        self.builder.program.project(&[literal.atom()]);
                    }
                }
                _ => self.scanner.skip_line()?,
            }
            self.builder.check_size(self.scanner)?;
        }
        Ok(())
    }

    fn graph(&mut self) -> Result<()> {
        const LINE: &str = "'c node', 'c arc' or 'c endgraph'";
        if !self.builder.program.edges.is_empty() {
            return Err(self.scanner.malformed("only one graph is allowed"));
        }
        // clasp tolerates a node equal to the count, so graphs numbered from 1 work.
        let nodes = 0..=self.scanner.count("the number of nodes")? as i64;
        loop {
            match &self.comment()?.map_or_else(|| self.scanner.word(), Ok)?[..] {
                b"node" => self.scanner.skip_line()?,
                b"arc" => {
                    let literal = self.required_literal()?;
                    let from = self.scanner.number("a node", nodes.clone())? as u32;
                    let to = self.scanner.number("a node", nodes.clone())? as u32;
                    self.builder.program.add_edge(from, to, &[literal]);
                }
                b"endgraph" => return Ok(()),
                b"" if self.scanner.next_token()?.is_some() => return Err(self.scanner.unexpected(LINE, b"c")),
                other => return Err(self.scanner.unexpected(LINE, other)),
            }
        }
    }

    /// `None` stands for the closing 0.
    fn literal(&mut self, what: &'static str) -> Result<Option<Literal>> {
        let number = self.scanner.number(what, -self.variables..=self.variables)?;
        Ok((number != 0).then(|| self.builder.literal(number)))
    }

    fn required_literal(&mut self) -> Result<Literal> {
        self.literal("a literal")?.ok_or_else(|| self.scanner.unexpected("a literal", b"0"))
    }

    fn literal_in_line(&mut self) -> Result<Option<Literal>> {
        if self.scanner.at_line_end()? { Ok(None) } else { self.literal("a literal") }
    }

    /// Returns how many clauses there are.
    fn clauses(&mut self) -> Result<i64> {
        let (mut count, mut violated) = (0, Vec::new());
        loop {
            self.skip_comments()?;
            match self.scanner.next_token()? {
                None if violated.is_empty() => return Ok(count),
                // The files of SATLIB end in a line `%` and a line `0`.
                Some(b'%') if violated.is_empty() => {
                    self.scanner.keyword("'%'")?;
                    if self.scanner.next_token()? == Some(b'0') {
                        self.scanner.keyword("'0'")?;
                    }
                    return self.scanner.expect_end("the end of the input after '%'").map(|()| count);
                }
                _ => {}
            }
            if let Some(literal) = self.literal("a literal or the closing 0")? {
                violated.push(!literal);
            } else {
                self.builder.program.add_rule(Head::Disjunction(&[]), Body::All(&violated));
                self.builder.check_size(self.scanner)?;
                violated.clear();
                count += 1;
            }
        }
    }

    fn free_variables(&mut self) -> Result<bool> {
        if self.variables as usize > self.builder.program.atom_count() + MAX_UNUSED_VARIABLES {
            return Err(self
                .scanner
                .error(Cause::TooLarge(MAX_UNUSED_VARIABLES, "declared variables that occur nowhere")));
        }
        let shows_numbers = self.builder.program.shows.is_empty();
        for number in 1..=self.variables as u32 {
            let atom = self.builder.atom(number);
            let program = &mut self.builder.program;
            program.add_rule(Head::Choice(&[atom]), Body::All(&[]));
            if shows_numbers {
                let negated = format!("-{number}");
                program.show(&negated[1..], &[atom.into()]);
                program.show(&negated, &[!atom]);
            }
        }
        Ok(shows_numbers)
    }
}
