//! The one grammar of clasp's option values: keywords, numbers and lists. Blanks may come before any of them.

pub(super) type Parsed<T> = Result<T, String>;

/// Looks up a keyword, ignoring case.
pub(super) fn keyword<T: Copy>(text: &str, choices: &[(&str, T)]) -> Parsed<T> {
    let choice = choices.iter().find(|choice| choice.0.eq_ignore_ascii_case(text.trim()));
    let names = || choices.iter().map(|choice| choice.0).collect::<Vec<_>>().join(", ");
    choice.map(|choice| choice.1).ok_or_else(|| format!("'{text}' is not one of {}", names()))
}

/// Whether the text is a word that turns an option off. Where 0 does so too, it is read as a number.
pub(super) fn is_off(text: &str) -> bool {
    keyword(text, &[("no", ()), ("off", ()), ("false", ())]).is_ok()
}

/// Reads a decimal or hexadecimal integer.
fn integer(text: &str) -> Option<i128> {
    let text = text.trim();
    match text.strip_prefix("0x").or(text.strip_prefix("0X")) {
        Some(digits) => u64::from_str_radix(digits, 16).ok().map(i128::from),
        None => text.parse().ok(),
    }
}

/// Saturates at clasp's 32 bits.
pub(super) fn unsigned(text: &str) -> Parsed<u32> {
    wide_unsigned(text).map(|number| number.try_into().unwrap_or(u32::MAX))
}

/// `umax` and `-1` are the largest number.
pub(super) fn wide_unsigned(text: &str) -> Parsed<u64> {
    let named = keyword(text, &[("umax", u64::MAX), ("-1", u64::MAX), ("imax", i32::MAX as u64)]).ok();
    named.or_else(|| integer(text)?.try_into().ok()).ok_or_else(|| format!("'{text}' is not a number of 0 or more"))
}

pub(super) fn signed(text: &str) -> Parsed<i64> {
    let named = keyword(text, &[("imax", i64::MAX), ("imin", i64::MIN)]).ok();
    named.or_else(|| integer(text)?.try_into().ok()).ok_or_else(|| format!("'{text}' is not an integer"))
}

/// Items between commas, with or without brackets around them all.
pub(super) fn list(text: &str) -> impl Iterator<Item = &str> {
    let inside = |(open, close)| text.trim().strip_prefix(open)?.strip_suffix(close);
    [('[', ']'), ('(', ')')].into_iter().find_map(inside).unwrap_or(text).split(',')
}

/// What stands before the first comma, and what follows it.
pub(super) fn split_first(text: &str) -> (&str, Option<&str>) {
    text.split_once(',').map_or((text, None), |(first, rest)| (first, Some(rest)))
}
