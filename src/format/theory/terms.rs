//! The theory terms and elements of one step, as they were read.

use rustc_hash::FxHashMap;

use super::linear::Fault;
use super::{Kind, TheoryAtom};
use crate::format::Cause;
use crate::program::{Integer, Literal, Relation};
use crate::support::Lists;

/// A message shows at most about this many bytes of an atom.
const LONGEST_DESCRIPTION: usize = 200;

#[derive(Clone, Copy)]
pub(crate) enum Term<'a> {
    Number(i32),
    /// A name, an operator, or a string with its quotes.
    Symbol(&'a [u8]),
    /// The id of a name or an operator, or else -1 for `(..)`, -2 for `{..}` and -3 for `[..]`; and the arguments.
    Compound(i32, &'a [u32]),
}

#[derive(Clone, Copy)]
enum Stored {
    Number(i32),
    Symbol(u32),
    /// The list holds the function and then the arguments.
    Compound(u32),
}

/// A map from ids that mostly count up from 0. Its memory follows their number and never their magnitude.
struct ById<T> {
    dense: Vec<Option<T>>,
    sparse: FxHashMap<u32, T>,
    len: usize,
}

impl<T> Default for ById<T> {
    fn default() -> Self {
        Self { dense: Vec::new(), sparse: FxHashMap::default(), len: 0 }
    }
}

impl<T: Copy> ById<T> {
    fn get(&self, id: u32) -> Option<T> {
        self.dense.get(id as usize).copied().flatten().or_else(|| self.sparse.get(&id).copied())
    }

    fn insert(&mut self, id: u32, value: T) {
        self.len += 1;
        if (id as usize) < 32 * self.len + 1024 {
            self.dense.resize(self.dense.len().max(id as usize + 1), None);
            self.dense[id as usize] = Some(value);
        } else {
            self.sparse.insert(id, value);
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Element<'a> {
    pub tuple: &'a [u32],
    pub condition: &'a [Literal],
}

#[derive(Default)]
pub(crate) struct Terms {
    terms: ById<Stored>,
    symbols: Lists<usize, u8>,
    compounds: Lists<usize, u32>,
    /// The place of each element in the two lists after this.
    elements: ById<u32>,
    tuples: Lists<usize, u32>,
    conditions: Lists<usize, Literal>,
    /// The variables that terms are known to name.
    pub(super) variables: FxHashMap<u32, Integer>,
}

impl Terms {
    pub fn contains(&self, id: u32) -> bool {
        self.terms.get(id).is_some()
    }

    pub fn add(&mut self, id: u32, term: Term) {
        let stored = match term {
            Term::Number(number) => Stored::Number(number),
            Term::Symbol(text) => Stored::Symbol(self.symbols.push(text.iter().copied()) as u32),
            Term::Compound(function, arguments) => {
                Stored::Compound(self.compounds.push([function as u32].iter().chain(arguments).copied()) as u32)
            }
        };
        self.terms.insert(id, stored);
    }

    pub fn add_element(&mut self, id: u32, tuple: &[u32], condition: &[Literal]) {
        self.conditions.push(condition.iter().copied());
        self.elements.insert(id, self.tuples.push(tuple.iter().copied()) as u32);
    }

    pub(super) fn element(&self, id: u32) -> Option<Element<'_>> {
        let place = self.elements.get(id)? as usize;
        Some(Element { tuple: &self.tuples[place], condition: &self.conditions[place] })
    }

    /// The relation of an atom, and the term on its right.
    pub(super) fn comparison(&self, parts: &TheoryAtom) -> Result<(Relation, u32), Fault> {
        let guard = parts.guard.and_then(|(relation, right)| Some((Relation::parse(self.symbol(relation)?)?, right)));
        guard.ok_or(Fault::Invalid("it needs one of <=, >=, <, >, = and != with a bound"))
    }

    /// The two operands of a term that applies this operator.
    pub(super) fn operands(&self, id: u32, operator: &[u8]) -> Option<[u32; 2]> {
        let Term::Compound(function @ 0.., &[left, right]) = self.get(id)? else { return None };
        (self.symbol(function as u32)? == operator).then_some([left, right])
    }

    /// A term has one form here, whichever way it was written.
    pub(super) fn get(&self, id: u32) -> Option<Term<'_>> {
        let term = self.as_written(id)?;
        let Term::Compound(function @ 0.., arguments @ ([] | [_])) = term else { return Some(term) };
        Some(match (self.as_written(function as u32), arguments.first().map(|&only| self.as_written(only))) {
            (Some(name @ Term::Symbol(_)), None) => name,
            // A grounder writes a negative number as the negation of its magnitude, which for this one wraps around.
            (Some(Term::Symbol(b"-")), Some(Some(least @ Term::Number(i32::MIN)))) => least,
            _ => term,
        })
    }

    /// The name of a symbol or of a function.
    pub(super) fn name(&self, id: u32) -> Option<&[u8]> {
        self.symbol(if let Term::Compound(function @ 0.., _) = self.get(id)? { function as u32 } else { id })
    }

    fn as_written(&self, id: u32) -> Option<Term<'_>> {
        Some(match self.terms.get(id)? {
            Stored::Number(number) => Term::Number(number),
            Stored::Symbol(index) => Term::Symbol(&self.symbols[index as usize]),
            Stored::Compound(index) => {
                let list = &self.compounds[index as usize];
                Term::Compound(list[0] as i32, &list[1..])
            }
        })
    }

    pub fn symbol(&self, id: u32) -> Option<&[u8]> {
        if let Term::Symbol(text) = self.get(id)? { Some(text) } else { None }
    }

    pub(super) fn blame(&self, parts: &TheoryAtom, fault: &Fault) -> Cause {
        Cause::Malformed(format!("{}: {fault}", self.describe(parts)))
    }

    /// The atom much as its source has it.
    pub(super) fn describe(&self, TheoryAtom { name, elements, guard }: &TheoryAtom) -> String {
        let spelt = |id: u32| {
            let mut text = String::new();
            self.spell(id, 0, &mut text);
            text
        };
        let element = |&id: &u32| match self.element(id) {
            Some(Element { tuple: &[term, ..], condition }) => {
                spelt(term) + if condition.is_empty() { "" } else { " : .." }
            }
            _ => "..".into(),
        };
        let name = spelt(*name);
        let name = if Kind::of(name.as_bytes()).is_some_and(|kind| kind.1.is_some()) {
            &name[2..name.len() - 2]
        } else {
            &name
        };
        let more = if elements.len() > 3 { "; .." } else { "" };
        let guard = guard.map_or(String::new(), |(relation, right)| format!(" {} {}", spelt(relation), spelt(right)));
        format!("&{name}{{{}{more}}}{guard}", Vec::from_iter(elements.iter().take(3).map(element)).join("; "))
    }

    fn spell(&self, id: u32, depth: usize, text: &mut String) {
        let (function, arguments) = match self.get(id).filter(|_| text.len() + depth < LONGEST_DESCRIPTION) {
            None => return text.push_str(if text.ends_with("..") { "" } else { ".." }),
            Some(Term::Number(number)) => return text.push_str(&number.to_string()),
            Some(Term::Symbol(symbol)) => return text.push_str(&String::from_utf8_lossy(symbol)),
            Some(Term::Compound(function, arguments)) => (function, arguments),
        };
        let name = String::from_utf8_lossy(u32::try_from(function).ok().and_then(|id| self.symbol(id)).unwrap_or(b""));
        let (before, between, after) = match (function, arguments.len()) {
            (-2, _) => ("{".into(), ",", "}"),
            (-3, _) => ("[".into(), ",", "]"),
            (_, 1) if is_operator(name.as_bytes()) => (name.to_string(), "", ""),
            (_, 2) if is_operator(name.as_bytes()) && depth == 0 => (String::new(), &*name, ""),
            (_, 2) if is_operator(name.as_bytes()) => ("(".into(), &*name, ")"),
            _ => (format!("{name}("), ",", ")"),
        };
        text.push_str(&before);
        for (index, &argument) in arguments.iter().enumerate().take(LONGEST_DESCRIPTION) {
            text.push_str(if index > 0 && text.len() < LONGEST_DESCRIPTION { between } else { "" });
            self.spell(argument, depth + 1, text);
        }
        text.push_str(after);
    }
}

pub(super) fn is_operator(name: &[u8]) -> bool {
    name.first().is_some_and(|first| b"/!<=>+-*\\?&@|:;~^.".contains(first))
}
