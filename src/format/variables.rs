//! What DIMACS and OPB share: numbered variables, each a free choice, costs, and the comments that carry meaning.

use std::ops::RangeInclusive;

use super::aspif::MODIFIERS;
use super::builder::Builder;
use super::counting::{CountingLines, FIRST_WORDS};
use super::scanner::{HEURISTIC_PRIORITIES, Result, SIGNED, Scanner, is_line_end};
use super::{Cause, Directives, Extensions, Warning};
use crate::program::{Atom, Body, Head, Heuristic, Literal};

const KEYWORDS: [&str; 6] = ["graph", "minweight", "assume", "project", "output", "heuristic"];
/// So many bytes after its first word tell whether a comment has the form of a directive.
const EVIDENCE: usize = 1000;
/// Each model lists every declared variable, so a header alone could demand any amount of memory.
const MAX_UNUSED_VARIABLES: usize = 1 << 20;

pub(super) struct Variables<'a, 'b> {
    pub scanner: &'a mut Scanner<'b>,
    pub builder: &'a mut Builder,
    pub count: i64,
    pub counting: CountingLines,
    /// The sum of the magnitudes of all costs.
    total_cost: i64,
    /// What starts a comment.
    marker: u8,
    extensions: Extensions,
    /// Whether the header has been read, or is known to be missing.
    is_past_header: bool,
    /// The variables of an `output range` line.
    shown: Option<RangeInclusive<i64>>,
}

impl<'a, 'b> Variables<'a, 'b> {
    pub fn new(scanner: &'a mut Scanner<'b>, builder: &'a mut Builder, marker: u8, extensions: Extensions) -> Self {
        Self {
            scanner,
            builder,
            count: 0,
            counting: CountingLines::default(),
            total_cost: 0,
            marker,
            extensions,
            is_past_header: false,
            shown: None,
        }
    }

    /// Consumes the marker and first word of a comment line, if one follows. The word is empty for a bare marker.
    pub fn comment(&mut self) -> Result<Option<Vec<u8>>> {
        if self.scanner.next_token()? != Some(self.marker) {
            return Ok(None);
        }
        let word = self.scanner.word()?;
        if word.starts_with(b"*#") {
            return Ok(Some(word[1..].to_vec()));
        }
        let is_bare = word != [self.marker] || self.scanner.at_line_end()?;
        Ok(Some(if is_bare { Vec::new() } else { self.scanner.word()? }))
    }

    pub fn skip_comments(&mut self) -> Result<()> {
        while let Some(word) = self.comment()? {
            self.skip_comment(&word, Warning::MisplacedExtension)?;
        }
        Ok(())
    }

    /// Reads the rest of a line that starts with `word`, and may state a projection or weights.
    pub fn counting_line(&mut self, word: &[u8], is_comment: bool) -> Result<()> {
        let mut text = word.to_vec();
        self.scanner.append_line(&mut text)?;
        self.counting.read(self.scanner.token_line(), &text, is_comment);
        Ok(())
    }

    /// Passes over the rest of a comment. It obeys an evident directive, warns of any other, and keeps what a count needs.
    pub fn skip_comment(&mut self, word: &[u8], warning: fn(char, &'static str) -> Warning) -> Result<()> {
        if FIRST_WORDS.iter().any(|first| first.as_bytes().eq_ignore_ascii_case(word)) {
            return self.counting_line(word, true);
        }
        let keyword = KEYWORDS.into_iter().find(|keyword| keyword.as_bytes() == word);
        let Some(keyword) = keyword.filter(|_| self.extensions.directives != Directives::None) else {
            return self.scanner.skip_line();
        };
        if self.is_evident(keyword)? {
            return self.directive(keyword);
        }
        if !self.scanner.at_line_end()?
            && matches!(
                self.scanner.word()?[..],
                [b'-' | b'0'..=b'9', ..] | [b'x', b'0'..=b'9', ..] | [b'r', b'a', b'n', b'g', b'e']
            )
        {
            self.builder.warn(warning(self.marker.into(), keyword));
        }
        self.scanner.skip_line()
    }

    /// Whether what follows the keyword can hardly be meant for people.
    fn is_evident(&mut self, keyword: &str) -> Result<bool> {
        let ahead = self.scanner.look_ahead(EVIDENCE)?;
        let words = |text| <[u8]>::split(text, u8::is_ascii_whitespace).filter(|word| !word.is_empty());
        let magnitude = |word: &[u8]| {
            let digits = word.strip_prefix(b"-").unwrap_or(word);
            str::from_utf8(digits.strip_prefix(b"x").unwrap_or(digits)).ok()?.parse::<i64>().ok()
        };
        let line = ahead.split(|&byte| is_line_end(byte)).next().unwrap_or_default();
        // The last word of a long line may be cut.
        let whole = words(line).count().saturating_sub(usize::from(line.len() == EVIDENCE));
        let numbers = words(line).take(whole).map(magnitude).collect::<Option<Vec<_>>>().unwrap_or_default();
        let are_literals = |step| !numbers.is_empty() && numbers.iter().step_by(step).all(|&it| it <= self.count);
        Ok(match keyword {
            "graph" => {
                let next = words(&ahead[line.len()..]).find(|word| *word != [self.marker]);
                numbers.len() == 1 && matches!(next, Some(b"node" | b"arc" | b"endgraph"))
            }
            "minweight" => self.is_past_header && numbers.len() > 1 && are_literals(2),
            "assume" | "project" => self.is_past_header && are_literals(1),
            _ => false,
        })
    }

    /// Reads the comments that follow the header.
    pub fn read_extensions(&mut self) -> Result<()> {
        self.is_past_header = true;
        let Extensions { directives, has_outputs } = self.extensions;
        let is_asked_for = |keyword| directives == Directives::All || keyword == "output" && has_outputs;
        while let Some(word) = self.comment()? {
            match KEYWORDS.into_iter().find(|&keyword| keyword.as_bytes() == word && is_asked_for(keyword)) {
                Some(keyword) => self.directive(keyword)?,
                None if word.is_empty() => return self.scanner.skip_line(),
                None => self.skip_comment(&word, Warning::IgnoredExtension)?,
            }
        }
        Ok(())
    }

    fn directive(&mut self, keyword: &str) -> Result<()> {
        match keyword {
            "graph" => self.graph()?,
            "output" => self.output()?,
            "heuristic" => self.heuristic()?,
            "minweight" => {
                self.builder.program.minimize(0, &[]);
                while let Some(literal) = self.literal_in_line()? {
                    let weight = self.scanner.number("a weight", -i64::MAX..=i64::MAX)?;
                    self.add_cost(literal, weight)?;
                }
            }
            "assume" => {
                while let Some(literal) = self.literal_in_line()? {
                    self.builder.program.assume(literal);
                }
            }
            _ => {
                self.builder.program.project(&[]);
                while let Some(literal) = self.literal_in_line()? {
                    self.builder.program.project(&[literal.atom()]);
                }
            }
        }
        self.builder.check_size(self.scanner)
    }

    fn output(&mut self) -> Result<()> {
        if self.scanner.next_token()? == Some(b'r') {
            self.scanner.keyword("'range'")?;
            let first = self.number("the first variable of the range", 1..=self.count)?;
            self.shown = Some(first..=self.number("the last variable of the range", first..=self.count)?);
            return Ok(());
        }
        let (condition, mut name) = (self.literal()?, Vec::new());
        self.scanner.rest_of_line(&mut name)?;
        self.builder.program.show(name.trim_ascii(), condition.as_slice());
        Ok(())
    }

    fn heuristic(&mut self) -> Result<()> {
        let modifier = MODIFIERS[self.scanner.number("a heuristic modifier", 0..=5)? as usize];
        let number = self.number("a variable", 1..=self.count)?;
        let atom = self.builder.atom(number as u32);
        let bias = self.scanner.number("a bias", SIGNED)? as i32;
        let priority = self.scanner.number("a priority", HEURISTIC_PRIORITIES)? as u32;
        let literal = self.literal()?;
        let condition = self.builder.program.add_condition(literal.as_slice());
        self.builder.program.heuristics.push(Heuristic { atom, modifier, bias, priority, condition });
        Ok(())
    }

    fn graph(&mut self) -> Result<()> {
        const LINE: &str = "a comment 'node', 'arc' or 'endgraph'";
        if !self.is_past_header {
            return Err(self
                .scanner
                .malformed("a graph must follow the header; --no-parse-ext takes it for a comment"));
        }
        if !self.builder.program.edges.is_empty() {
            return Err(self.scanner.malformed("only one graph is allowed"));
        }
        // clasp tolerates a node equal to the count, so graphs numbered from 1 work.
        let nodes = 0..=self.scanner.count("the number of nodes")? as i64;
        loop {
            match &self.comment()?.map_or_else(|| self.scanner.word(), Ok)?[..] {
                b"node" => self.scanner.skip_line()?,
                b"arc" => {
                    let literal = self.literal()?.ok_or_else(|| self.scanner.unexpected("a literal", b"0"))?;
                    let from = self.scanner.number("a node", nodes.clone())? as u32;
                    let to = self.scanner.number("a node", nodes.clone())? as u32;
                    self.builder.program.add_edge(from, to, &[literal]);
                }
                b"endgraph" => return Ok(()),
                b"" if self.scanner.next_token()?.is_some() => {
                    return Err(self.scanner.unexpected(LINE, &[self.marker]));
                }
                other => return Err(self.scanner.unexpected(LINE, other)),
            }
        }
    }

    /// A number that may have an `x` before its digits.
    fn number(&mut self, what: &'static str, range: RangeInclusive<i64>) -> Result<i64> {
        let word = match &self.scanner.word()?[..] {
            [b'-', b'x', digits @ ..] if !digits.is_empty() => [b"-", digits].concat(),
            [b'x', digits @ ..] if !digits.is_empty() => digits.to_vec(),
            word => word.to_vec(),
        };
        self.scanner.parse(&word, what, range)
    }

    /// Reads a literal, or 0 as `None`.
    fn literal(&mut self) -> Result<Option<Literal>> {
        let number = self.number("a literal", -self.count..=self.count)?;
        Ok((number != 0).then(|| self.builder.literal(number)))
    }

    fn literal_in_line(&mut self) -> Result<Option<Literal>> {
        if self.scanner.at_line_end()? { Ok(None) } else { self.literal() }
    }

    /// Fails if with this weight a cost could overflow.
    pub fn reserve_cost(&mut self, weight: i64) -> Result<()> {
        let total = weight.checked_abs().and_then(|magnitude| self.total_cost.checked_add(magnitude));
        self.total_cost = total.ok_or_else(|| self.scanner.error(Cause::CostOverflow))?;
        Ok(())
    }

    pub fn add_cost(&mut self, literal: Literal, weight: i64) -> Result<()> {
        self.reserve_cost(weight).map(|()| self.builder.program.add_costs(0, [(literal, weight)]))
    }

    /// Derives `head` when the weights of the true literals add up to less than `bound`. Each weight has 32 bits.
    pub fn derive_unless_at_least(&mut self, head: &[Atom], terms: impl Iterator<Item = (Literal, i64)>, bound: i64) {
        // The sum equals the most that it can be, minus the weight of the losses.
        let (mut most, mut losses) = (0, Vec::new());
        for (literal, weight) in terms {
            most += weight.max(0);
            losses.push((if weight > 0 { !literal } else { literal }, weight.unsigned_abs() as u32));
        }
        self.builder.program.add_rule(Head::Disjunction(head), Body::AtLeast(most - bound + 1, &losses));
    }

    /// Makes each variable a choice, and shows its number unless `output` lines say otherwise. Auxiliary atoms get the
    /// numbers after those of the variables.
    pub fn finish(&mut self) -> Result<()> {
        if self.count as usize > self.builder.program.atom_count() + MAX_UNUSED_VARIABLES {
            let cause = Cause::TooLarge(MAX_UNUSED_VARIABLES, "declared variables that occur nowhere");
            return Err(self.scanner.error(cause));
        }
        let named = self.builder.program.names.len();
        let shown = self.shown.take().or((named == 0).then_some(1..=self.count));
        self.builder.program.first_number = shown.is_some().then_some(named.into());
        let atoms: Vec<Atom> = (1..=self.count).map(|number| self.builder.atom(number as u32)).collect();
        let program = &mut self.builder.program;
        program.number_first(&atoms);
        program.counting = std::mem::take(&mut self.counting).finish(&atoms);
        for (number, atom) in (1..).zip(atoms) {
            program.add_rule(Head::Choice(&[atom]), Body::All(&[]));
            if shown.as_ref().is_some_and(|shown| shown.contains(&number)) {
                let negated = format!("-{number}");
                program.show(&negated[1..], &[atom.into()]);
                program.show(&negated, &[!atom]);
            }
        }
        Ok(())
    }
}
