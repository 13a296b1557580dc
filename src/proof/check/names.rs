//! The variables of a proof, each a letter and a number, and the labels of its constraints.

use std::fmt;
use std::ops::Not;
use std::str::FromStr;

use crate::program::{Body, Literal, Program, RuleId};

/// A variable or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Name {
    pub letter: u8,
    pub number: u32,
    /// For a helper of a witness, the witness's line; otherwise 0.
    pub line: u64,
    pub is_negated: bool,
}

impl Name {
    pub const TRUE: Self = Self::defined(0);

    pub(super) const fn new(letter: u8, number: u32) -> Self {
        Self { letter, number, line: 0, is_negated: false }
    }

    /// Rules, edges and priorities count from 1.
    fn nth(letter: u8, index: usize) -> Self {
        Self::new(letter, u32::try_from(index + 1).expect("a program has fewer than 2^32 statements"))
    }

    /// A variable that the proof defines.
    pub const fn defined(number: u32) -> Self {
        Self::new(b'x', number)
    }

    /// The name of a literal of the program. A fact needs no variable.
    pub fn of(program: &Program, literal: Literal) -> Self {
        let atom = literal.atom();
        (if program.is_fact(atom) { Self::TRUE } else { Self::new(b'a', program.number(atom)) })
            .negated_if(literal.is_negative())
    }

    /// The rule's body holds. An atom that has no other rule stands for that.
    pub fn body(program: &Program, id: RuleId) -> Self {
        let rule = program.rules.get(id);
        let own = program.sole_head(rule).map_or(Self::nth(b'b', id.into()), |atom| Self::of(program, atom.into()));
        if let Body::All(literals) = rule.body { own.unless_short(program, literals) } else { own }
    }

    /// The edge is present.
    pub fn edge(program: &Program, index: usize) -> Self {
        Self::nth(b'e', index).unless_short(program, &program.conditions[program.edges[index].condition])
    }

    /// A conjunction of fewer than two literals gets no variable.
    fn unless_short(self, program: &Program, conjunction: &[Literal]) -> Self {
        match *conjunction {
            [] => Self::TRUE,
            [only] => Self::of(program, only),
            _ => self,
        }
    }

    /// At most one head of a disjunction is true.
    pub fn single_head(id: RuleId) -> Self {
        Self::nth(b'm', id.into())
    }

    /// The body of a disjunction holds, and at most one of its heads is true.
    pub fn disjunctive_support(id: RuleId) -> Self {
        Self::nth(b'd', id.into())
    }

    /// The cost at this priority is the first that differs from the claimed ones, and is less.
    pub fn cheaper_at(priority: usize) -> Self {
        Self::nth(b'l', priority)
    }

    /// The costs before this priority are the claimed ones.
    pub fn equal_before(priority: usize) -> Self {
        Self::nth(b'q', priority)
    }

    /// For the witness on a line: the rule of this index supports its set, or nothing enters this node.
    pub fn helper(line: u64, index: u32) -> Self {
        Self { line, ..Self::new(b's', index) }
    }

    pub fn negated_if(self, negate: bool) -> Self {
        Self { is_negated: self.is_negated != negate, ..self }
    }

    /// Reads any name but a helper's.
    pub(super) fn parse(text: &str) -> Option<Self> {
        let bare = text.strip_prefix('~');
        let (letter, number) = bare.unwrap_or(text).split_at_checked(1)?;
        let letter = letter.bytes().find(u8::is_ascii_lowercase)?;
        Some(Self::new(letter, number.parse().ok()?).negated_if(bare.is_some()))
    }

    pub fn spell(self, text: &mut Vec<u8>) {
        text.extend(self.is_negated.then_some(b'~'));
        text.push(self.letter);
        if self.line > 0 {
            text.extend_from_slice(itoa::Buffer::new().format(self.line).as_bytes());
            text.push(b'_');
        }
        text.extend_from_slice(itoa::Buffer::new().format(self.number).as_bytes());
    }
}

impl Not for Name {
    type Output = Self;

    fn not(self) -> Self {
        self.negated_if(true)
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut text = Vec::new();
        self.spell(&mut text);
        f.write_str(&String::from_utf8_lossy(&text))
    }
}

/// Whether a word has the shape of a literal, and so can be nothing else to VeriPB.
pub(super) fn is_literal(word: &str) -> bool {
    matches!(word.strip_prefix('~').unwrap_or(word).as_bytes(), [b'a'..=b'z', b'0'..=b'9', rest @ ..]
        if rest.iter().all(|&byte| byte.is_ascii_digit() || byte == b'_'))
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Label {
    Step(u64),
    /// One side of the definition of the variable that has this letter and number.
    Definition {
        side: u8,
        letter: u8,
        number: u32,
    },
}

impl Label {
    /// Takes only one spelling of each label, since VeriPB tells labels apart by their spelling.
    pub fn parse(word: &str) -> Option<Self> {
        fn number<T: FromStr>(digits: &str) -> Option<T> {
            digits.parse().ok().filter(|_| digits == "0" || !digits.starts_with(['+', '0']))
        }
        match *word.as_bytes() {
            [b'@', b'c', ..] => number(&word[2..]).map(Self::Step),
            [b'@', side @ (b'f' | b'g'), letter @ b'a'..=b'z', ..] => {
                number(&word[3..]).map(|number| Self::Definition { side, letter, number })
            }
            _ => None,
        }
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::Step(number) => write!(f, "@c{number}"),
            Self::Definition { side, letter, number } => {
                write!(f, "@{}{}{number}", char::from(side), char::from(letter))
            }
        }
    }
}

/// Appends an inequality in VeriPB's syntax. An empty sum is spelled with one false term.
pub(in crate::proof) fn spell_inequality<N: itoa::Integer + From<i8> + Eq>(
    text: &mut Vec<u8>,
    terms: impl IntoIterator<Item = (Name, N)>,
    bound: N,
) {
    let mut terms = terms.into_iter().filter(|term| term.1 != 0.into());
    for (name, weight) in [terms.next().unwrap_or((!Name::TRUE, 1.into()))].into_iter().chain(terms) {
        text.extend_from_slice(itoa::Buffer::new().format(weight).as_bytes());
        text.push(b' ');
        name.spell(text);
        text.push(b' ');
    }
    text.extend_from_slice(b">= ");
    text.extend_from_slice(itoa::Buffer::new().format(bound).as_bytes());
}
