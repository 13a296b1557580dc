//! Finds the directives of source text that matter before it is ground. It knows only comments, strings and scripts.

use std::ops::Range;

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Directive {
    /// `#include "file".`, with the file's name and the place of the string.
    Include(String, Range<usize>),
    /// `#include <incmode>.`
    IncrementalMode,
    /// A script that defines `main` and calls `solve`.
    SolvingScript,
}

/// Each with the offset at which it starts.
pub(super) fn directives(text: &[u8]) -> Vec<(usize, Directive)> {
    let (mut found, mut at) = (Vec::new(), 0);
    while let Some(skipped) = text[at..].iter().position(|byte| b"%\"#".contains(byte)) {
        let start = at + skipped;
        at = match &text[start..] {
            [b'%', ..] => after_blanks(text, start),
            [b'"', ..] => after_string(text, start),
            rest if rest.starts_with(b"#include") => {
                let operand = after_blanks(text, start + b"#include".len());
                if text[operand..].starts_with(b"\"") {
                    let place = operand..after_string(text, operand);
                    let name = serde_json::from_slice(&text[place.clone()]);
                    found.extend(name.ok().map(|name| (start, Directive::Include(name, place))));
                } else if text[operand..].starts_with(b"<")
                    && text[after_blanks(text, operand + 1)..].starts_with(b"incmode")
                {
                    found.push((start, Directive::IncrementalMode));
                }
                operand
            }
            rest if rest.starts_with(b"#script") => {
                let length = rest.windows(4).position(|window| window == b"#end").unwrap_or(rest.len());
                found.extend(solves_in_main(&rest[..length]).then_some((start, Directive::SolvingScript)));
                start + length
            }
            _ => start + 1,
        };
    }
    found
}

/// Skips white space and comments. Block comments nest.
fn after_blanks(text: &[u8], mut at: usize) -> usize {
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

fn after_string(text: &[u8], start: usize) -> usize {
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

/// In Python or Lua. A call that this misses still shows as a second step of the ground program.
fn solves_in_main(script: &[u8]) -> bool {
    let script = String::from_utf8_lossy(script);
    let code = script.lines().map(str::trim_start).filter(|line| !line.starts_with('#') && !line.starts_with("--"));
    let code: String = code.flat_map(str::split_whitespace).collect();
    (code.contains("defmain(") || code.contains("functionmain("))
        && [".solve(", ":solve(", ":solve{"].iter().any(|call| code.contains(call))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comments_strings_and_scripts_hide_directives() {
        let hidden = "% #include <incmode>.\n%* %* *% #include <incmode>. *% p(\"\\\" #include <incmode>.\").\n\
            #script (python)\n#include <incmode>\ndef main(c): c.ground([])\n# c.solve()\n#end. #include";
        assert_eq!(directives(hidden.as_bytes()), []);
        let shown =
            "p(\"%\"). #include %\n \"a \\\"b\". #include < incmode >. #script (lua)\nfunction main(c) c:solve() end";
        let include = Directive::Include("a \"b".into(), 20..27);
        let expected = [(8, include), (29, Directive::IncrementalMode), (51, Directive::SolvingScript)];
        assert_eq!(directives(shown.as_bytes()), expected);
    }
}
