//! Which variables a model shows, and in what order. That is the order in which clingo sorts their names.

use super::linear::DEEPEST;
use crate::program::{Integer, Integers};

/// A name as a term. The variants and their fields stand in the order in which they sort.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Name<'a> {
    Infimum,
    Number(i64),
    Constant { is_negated: bool, name: &'a [u8] },
    Text(&'a [u8]),
    Function { is_negated: bool, arity: usize, name: &'a [u8], arguments: Vec<Name<'a>> },
    Supremum,
}

impl<'a> Name<'a> {
    /// Reads the first term of a text. Beyond the deepest nesting, the rest of the text sorts as a string.
    fn take(text: &mut &'a [u8], depth: usize) -> Self {
        if depth > DEEPEST {
            return Self::Text(std::mem::take(text));
        }
        let (mut is_in_string, mut is_escaped) = (false, false);
        let is_inside = |&&byte: &&u8| {
            is_in_string ^= byte == b'"' && !is_escaped;
            is_escaped = byte == b'\\' && !is_escaped;
            is_in_string || !b"(,)".contains(&byte)
        };
        let word = text.split_off(..text.iter().take_while(is_inside).count()).unwrap_or_default();
        let mut arguments = Vec::new();
        if text.starts_with(b"(") {
            while text.split_off_first().is_some_and(|&separator| separator != b')') {
                arguments.extend((!text.starts_with(b")")).then(|| Self::take(text, depth + 1)));
            }
        }
        let (is_negated, name) = word.strip_prefix(b"-").map_or((false, word), |name| (true, name));
        match (word, str::from_utf8(word).ok().and_then(|digits| digits.parse().ok())) {
            _ if !arguments.is_empty() => Self::Function { is_negated, arity: arguments.len(), name, arguments },
            (_, Some(number)) => Self::Number(number),
            (b"#inf", _) => Self::Infimum,
            (b"#sup", _) => Self::Supremum,
            ([b'"', .., b'"'], _) => Self::Text(&word[1..word.len() - 1]),
            _ => Self::Constant { is_negated, name },
        }
    }

    fn signature(&self) -> Option<(Vec<u8>, usize)> {
        match *self {
            Self::Constant { name, .. } => Some((name.into(), 0)),
            Self::Function { name, arity, .. } => Some((name.into(), arity)),
            _ => None,
        }
    }
}

pub(super) fn shown_variables(integers: &Integers) -> Vec<Integer> {
    let filter = integers.finite.as_ref().and_then(|finite| finite.filter.as_ref());
    let named = integers.named_variables().map(|variable| (Name::take(&mut integers.name(variable), 0), variable));
    let mut shown = Vec::from_iter(named.filter(|(name, variable)| {
        filter.is_none_or(|filter| {
            filter.variables.contains(variable) || name.signature().is_some_and(|own| filter.signatures.contains(&own))
        })
    }));
    shown.sort_unstable();
    shown.into_iter().map(|entry| entry.1).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn names_sort_as_in_clingo() {
        let names =
            ["()", "x", r#""a,\"(""#, "(1,)", "f(-3)", "f(2)", "f(10)", "f(a)", "f(g(1))", "g(1)", "(1,2)", "a(1,1)"];
        assert!(names.map(|name| super::Name::take(&mut name.as_bytes(), 0)).is_sorted_by(|a, b| a < b));
    }

    #[test]
    fn a_name_may_be_nested_to_any_depth() {
        let name = "f(".repeat(300_000) + "a" + &")".repeat(300_000);
        assert_eq!(super::Name::take(&mut name.as_bytes(), 0).signature(), Some((b"f".to_vec(), 1)));
    }
}
