//! Keeps the equal elements of a theory atom apart, since a grounder would merge them.
//!
//! As in clingcon, the term of each element is followed by its position and by the variables of its condition. So
//! `&sum { x; x : p(I) }` becomes `&sum { x,0; x,1,I : p(I) }`. Lines keep their numbers.

use std::ops::Range;

use super::directives::{after_blanks, after_string};

/// Pools may make an element at most so many.
const MOST_ALTERNATIVES: usize = 10_000;

/// A place in a text, and what is to stand there.
type Edit = (Range<usize>, Vec<u8>);

/// Rewrites the elements after the brace at `open`. `None` leaves an empty or malformed atom to the grounder.
///
/// Objectives that ground alike count once. So an objective gets just the terms that clingcon would add: no position for
/// a single element, and no variable that the term has.
pub(super) fn tagged_elements(text: &[u8], open: usize, is_objective: bool) -> Result<Option<Edit>, &'static str> {
    let Some((end, elements)) = without_comments(text, open + 1) else { return Ok(None) };
    let mut tagged: Vec<Vec<u8>> = Vec::new();
    let elements = split(&elements, b';');
    for &element in &elements {
        let term = split(element, b':')[0];
        if element.trim_ascii().is_empty() {
            return Ok(None);
        } else if term.trim_ascii().is_empty() {
            return Err("an element of a theory atom has a condition and no term");
        }
        let conditions = unpooled(&element[term.len()..])?;
        let has_position = !is_objective || elements.len() > 1 || conditions.len() > 1;
        let implied = if is_objective { variables(term) } else { Vec::new() };
        for (copy, condition) in conditions.iter().enumerate() {
            let position = tagged.len().to_string();
            let variables = variables(condition).into_iter().filter(|name| !implied.contains(name));
            let tuple = [term].into_iter().chain(has_position.then_some(position.as_bytes())).chain(variables);
            let mut element = [&Vec::from_iter(tuple).join(&b','), &b" "[..], condition].concat();
            element.iter_mut().filter(|byte| copy > 0 && **byte == b'\n').for_each(|byte| *byte = b' ');
            tagged.push(element);
        }
    }
    Ok(Some((open + 1..end, tagged.join(&b"; "[..]))))
}

/// The place of the closing brace, and the text up to it with only the line breaks of its comments.
fn without_comments(text: &[u8], mut at: usize) -> Option<(usize, Vec<u8>)> {
    let (mut kept, mut depth) = (Vec::new(), 0);
    loop {
        let start = at;
        at = match *text.get(at)? {
            b'%' => after_blanks(text, at),
            b'"' => after_string(text, at),
            b'}' if depth == 0 => return Some((at, kept)),
            byte => {
                depth += i32::from(byte == b'{') - i32::from(byte == b'}');
                at + 1
            }
        };
        let blanked = |&byte: &u8| if text[start] == b'%' && byte != b'\n' { b' ' } else { byte };
        kept.extend(text[start..at].iter().map(blanked));
    }
}

/// Each byte outside strings, with its place and the number of brackets around it.
fn code(text: &[u8]) -> impl Iterator<Item = (usize, u8, i32)> {
    let (mut at, mut depth) = (0, 0);
    std::iter::from_fn(move || {
        let (place, byte) = (at, *text.get(at)?);
        at = if byte == b'"' { after_string(text, at) } else { at + 1 };
        depth -= i32::from(b")]}".contains(&byte));
        let around = depth;
        depth += i32::from(b"([{".contains(&byte));
        Some((place, byte, around))
    })
}

/// The parts between the separators that are outside all brackets.
fn split(text: &[u8], separator: u8) -> Vec<&[u8]> {
    let ends = code(text).filter(|&(_, byte, depth)| byte == separator && depth == 0).map(|entry| entry.0);
    let mut start = 0;
    ends.chain([text.len()]).map(|end| &text[std::mem::replace(&mut start, end + 1)..end]).collect()
}

/// A copy of the condition for each alternative of its pools. The first copy has all its line breaks.
fn unpooled(condition: &[u8]) -> Result<Vec<Vec<u8>>, &'static str> {
    let (mut waiting, mut done) = (vec![condition.to_vec()], Vec::new());
    while let Some(text) = waiting.pop() {
        if waiting.len() + done.len() > MOST_ALTERNATIVES {
            return Err("the pools in the condition of a theory atom have more than 10000 alternatives");
        }
        let Some(pool) = first_pool(&text) else {
            done.push(text);
            continue;
        };
        for alternative in split(&text[pool.clone()], b';').into_iter().rev() {
            let breaks = |text: &[u8]| text.iter().filter(|&&byte| byte == b'\n').count();
            let lost = vec![b'\n'; breaks(&text[pool.clone()]) - breaks(alternative)];
            waiting.push([&text[..pool.start], alternative, &lost, &text[pool.end..]].concat());
        }
    }
    Ok(done)
}

/// The inside of the brackets around the first semicolon.
fn first_pool(text: &[u8]) -> Option<Range<usize>> {
    let (semicolon, _, depth) = code(text).find(|entry| entry.1 == b';')?;
    let outside = || code(text).filter(|entry| entry.2 < depth).map(|entry| entry.0);
    Some(outside().take_while(|&place| place < semicolon).last()? + 1..outside().find(|&place| place > semicolon)?)
}

/// The named variables, each once.
fn variables(text: &[u8]) -> Vec<&[u8]> {
    let is_in_word = |byte: &u8| byte.is_ascii_alphanumeric() || b"_'".contains(byte);
    let starts = code(text).filter(|&(place, ..)| place == 0 || !is_in_word(&text[place - 1])).map(|entry| entry.0);
    let words =
        starts.map(|start| &text[start..start + text[start..].iter().take_while(|byte| is_in_word(byte)).count()]);
    let is_variable = |word: &&[u8]| word.iter().find(|byte| !b"_'".contains(byte)).is_some_and(u8::is_ascii_uppercase);
    let mut variables = Vec::from_iter(words.filter(is_variable));
    variables.sort_unstable();
    variables.dedup();
    variables
}

#[cfg(test)]
mod tests {
    fn tagged(atom: &str) -> Option<String> {
        super::tagged_elements(atom.as_bytes(), 0, false).unwrap().map(|(_, text)| String::from_utf8(text).unwrap())
    }

    #[test]
    fn each_element_gets_its_position_and_the_variables_of_its_condition() {
        assert_eq!(tagged("{x;x: p(I,_,aB,_J',\"K;}\")} = Y").unwrap(), "x,0 ; x,1,I,_J' : p(I,_,aB,_J',\"K;}\")");
        assert_eq!(tagged("{x %;}\n:p(1;\n2)}").unwrap(), "x    \n,0 :p(1\n); x     ,1 :p( 2)");
        assert_eq!(["{ }", "{x", "{x;}"].map(tagged), [None, None, None]);
    }
}
