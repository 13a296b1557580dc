//! Finds the directives of source text that matter before it is ground. It knows only comments, strings and scripts.

use std::ops::Range;

use crate::format::TheoryKind;

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Directive {
    /// `#include "file".`, with the file's name, which is empty if it cannot be read, and the place of the string.
    Include(String, Range<usize>),
    /// `#include <incmode>.`
    IncrementalMode,
    Script(Script),
    /// An atom with the name of a built-in one, and the place of its opening brace.
    TheoryAtom(TheoryKind, usize),
    /// The definition of such an atom in a `#theory`.
    TheoryDefinition,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Script {
    pub language: Language,
    /// The flags are guesses from the text. Only running the script tells whether it has a `main`.
    pub mentions_main: bool,
    pub seems_to_solve: bool,
    /// Whether a line of Python starts with `def main(`.
    pub defines_main: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Language {
    Python,
    Lua,
}

impl Language {
    pub const ALL: [Self; 2] = [Self::Python, Self::Lua];

    pub fn name(self) -> &'static str {
        match self {
            Self::Python => "python",
            Self::Lua => "lua",
        }
    }
}

/// The directives of a text, each with the offset at which it starts.
pub(super) fn directives(text: &[u8]) -> Vec<(usize, Directive)> {
    let (mut found, mut at) = (Vec::new(), 0);
    while let Some(skipped) = text[at..].iter().position(|byte| b"%\"#&".contains(byte)) {
        let start = at + skipped;
        at = match &text[start..] {
            [b'%', ..] => after_blanks(text, start),
            [b'"', ..] => after_string(text, start),
            rest if rest.starts_with(b"#include") => {
                let operand = after_blanks(text, start + b"#include".len());
                if text[operand..].starts_with(b"\"") {
                    let place = operand..after_string(text, operand);
                    let name = serde_json::from_slice(&text[place.clone()]).unwrap_or_default();
                    found.push((start, Directive::Include(name, place)));
                } else if text[operand..].starts_with(b"<")
                    && text[after_blanks(text, operand + 1)..].starts_with(b"incmode")
                {
                    found.push((start, Directive::IncrementalMode));
                }
                operand
            }
            rest if rest.starts_with(b"#script") => {
                let length = rest.windows(4).position(|window| window == b"#end").unwrap_or(rest.len());
                found.extend(script(&rest[..length]).map(|script| (start, Directive::Script(script))));
                start + length
            }
            [b'&', ..] => {
                let name = after_blanks(text, start + 1);
                let end = name
                    + text[name..].iter().take_while(|&&byte| byte.is_ascii_alphanumeric() || byte == b'_').count();
                let next = after_empty_arguments(text, after_blanks(text, end));
                match (TheoryKind::of(&text[name..end]), &text[next..]) {
                    (Some((kind, _)), [b'{', ..]) => found.push((start, Directive::TheoryAtom(kind, next))),
                    (Some(_), [b'/', ..]) => found.push((start, Directive::TheoryDefinition)),
                    _ => {}
                }
                next
            }
            _ => start + 1,
        };
    }
    found
}

/// Skips white space and comments. Block comments nest.
pub(super) fn after_blanks(text: &[u8], mut at: usize) -> usize {
    let mut depth = 0;
    loop {
        match text[at..] {
            [b'%', b'*', ..] => (depth, at) = (depth + 1, at + 2),
            [b'*', b'%', ..] if depth > 0 => (depth, at) = (depth - 1, at + 2),
            [b'%', ..] => at += text[at..].iter().take_while(|&&byte| byte != b'\n').count(),
            [byte, ..] if depth > 0 || byte.is_ascii_whitespace() => at += 1,
            _ => return at,
        }
    }
}

/// `sum()` is another way to write `sum`.
fn after_empty_arguments(text: &[u8], at: usize) -> usize {
    let inside = text[at..].starts_with(b"(").then(|| after_blanks(text, at + 1));
    inside.filter(|&inside| text[inside..].starts_with(b")")).map_or(at, |close| after_blanks(text, close + 1))
}

pub(super) fn after_string(text: &[u8], start: usize) -> usize {
    let mut at = start + 1;
    loop {
        match text[at..] {
            [b'\\', _, ..] => at += 2,
            [b'"' | b'\n', ..] => return at + 1,
            [] => return at,
            _ => at += 1,
        }
    }
}

/// `text` starts with `#script`. A language that no grounder knows is left for the grounder to refuse.
fn script(text: &[u8]) -> Option<Script> {
    let parenthesis = after_blanks(text, b"#script".len());
    let name = text.get(parenthesis + 1..).map(|rest| &rest[after_blanks(rest, 0)..])?;
    let language = Language::ALL.into_iter().find(|language| name.starts_with(language.name().as_bytes()))?;
    let text = String::from_utf8_lossy(name);
    let code = text.lines().map(str::trim_start).filter(|line| !line.starts_with('#') && !line.starts_with("--"));
    let code: String = code.flat_map(str::split_whitespace).collect();
    let has_any = |phrases: &[&str]| phrases.iter().any(|phrase| code.contains(phrase));
    let seems_to_solve = has_any(&["defmain(", "functionmain("]) && has_any(&[".solve(", ":solve(", ":solve{"]);
    let defines_main = text.contains("\ndef main(");
    Some(Script { language, mentions_main: code.contains("main"), seems_to_solve, defines_main })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comments_strings_and_scripts_hide_directives() {
        let hidden = "% #include <incmode>.\n%* %* *% #include <incmode>. *% p(\"\\\" #include <incmode>.\").\n\
            #script (python)\n#include <incmode>\ndef main(c): c.ground([])\n# c.solve()\n#end. #include";
        let script = |language, seems_to_solve: bool| {
            Directive::Script(Script { language, mentions_main: true, seems_to_solve, defines_main: !seems_to_solve })
        };
        assert_eq!(directives(hidden.as_bytes()), [(hidden.find("#script").unwrap(), script(Language::Python, false))]);
        let shown =
            "p(\"%\"). #include %\n \"a \\\"b\". #include < incmode >. #script (lua)\nfunction main(c) c:solve() end";
        let include = Directive::Include("a \"b".into(), 20..27);
        let expected = [(8, include), (29, Directive::IncrementalMode), (51, script(Language::Lua, true))];
        assert_eq!(directives(shown.as_bytes()), expected);
    }
}
