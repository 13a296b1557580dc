//! gringo's input language. Atom `n` is written `x(n)`, and `#show` statements give the names.

use std::io::Write;

use super::WriteError;
use crate::format::aspif::MODIFIERS;
use crate::format::symbols::MODIFIER_NAMES;
use crate::program::{Atom, Body, External, Literal, Program};

pub(super) fn write(program: &Program, out: &mut impl Write) -> Result<(), WriteError> {
    if let Some(name) = program.names.iter().find(|name| !is_term(name)) {
        return Err(WriteError::Inexpressible("text", format!("the name '{}', which is no term", name.escape_ascii())));
    }
    let atom = |atom: Atom| format!("x({})", program.number(atom));
    let literal =
        |literal: Literal| format!("{}{}", if literal.is_negative() { "not " } else { "" }, atom(literal.atom()));
    let conjunction = |separator: &str, literals: &[Literal]| match literals {
        [] => String::new(),
        _ => format!("{separator}{}", literals.iter().map(|&each| literal(each)).collect::<Vec<_>>().join(", ")),
    };
    let condition = |condition| conjunction(" : ", &program.conditions[condition]);

    for rule in super::rules(program) {
        let atoms = rule.head.iter().map(|&each| atom(each)).collect::<Vec<_>>().join("; ");
        let head = match rule.head {
            _ if rule.is_choice => format!("{{ {atoms} }}"),
            [] => "#false".into(),
            _ => atoms,
        };
        match rule.body {
            Body::All(literals) => writeln!(out, "{head}{}.", conjunction(" :- ", literals))?,
            // The index keeps equal weights apart, since an aggregate is over a set.
            Body::AtLeast(bound, terms) => {
                let terms =
                    terms.iter().enumerate().map(|(index, term)| format!("{},{index} : {}", term.1, literal(term.0)));
                writeln!(out, "{head} :- {bound} <= #sum {{ {} }}.", terms.collect::<Vec<_>>().join("; "))?;
            }
        }
    }
    for (priority, terms) in &program.objective {
        writeln!(out, ":~ . [0@{priority}]")?;
        for (index, &(paid, weight)) in terms.iter().enumerate() {
            writeln!(out, ":~ {}. [{weight}@{priority},{index}]", literal(paid))?;
        }
    }
    for input in program.atoms() {
        match program.external(input) {
            Some(External::Free) => writeln!(out, "#external {}. [free]", atom(input))?,
            Some(External::True) => writeln!(out, "#external {}. [true]", atom(input))?,
            Some(_) => writeln!(out, "#external {}.", atom(input))?,
            None => {}
        }
    }
    program.assumptions.iter().try_for_each(|&assumed| writeln!(out, ":- {}.", literal(!assumed)))?;
    program
        .projected_atoms()
        .into_iter()
        .flatten()
        .try_for_each(|projected| writeln!(out, "#project {}.", atom(projected)))?;
    for heuristic in &program.heuristics {
        let modifier =
            MODIFIER_NAMES[MODIFIERS.iter().position(|&modifier| modifier == heuristic.modifier).unwrap_or_default()];
        let (target, bias, priority) = (atom(heuristic.atom), heuristic.bias, heuristic.priority);
        writeln!(out, "#heuristic {target}{}. [{bias}@{priority},{modifier}]", condition(heuristic.condition))?;
    }
    program
        .edges
        .iter()
        .try_for_each(|edge| writeln!(out, "#edge ({},{}){}.", edge.from, edge.to, condition(edge.condition)))?;
    writeln!(out, "#show.")?;
    for &(name, when) in &program.shows {
        // Without a colon, gringo would take `p/1` for a signature.
        let when = if program.conditions[when].is_empty() { " : #true".into() } else { condition(when) };
        out.write_all(&[b"#show ", &program.names[name], when.as_bytes(), b".\n"].concat())?;
    }
    Ok(())
}

/// Whether gringo would read the name back as the same ground term. It looks at words and brackets only.
fn is_term(name: &[u8]) -> bool {
    let (mut depth, mut rest) = (0, name);
    while let [first, after @ ..] = rest {
        let word = after.iter().take_while(|byte| byte.is_ascii_alphanumeric() || b"_'".contains(byte)).count();
        let is_start = rest.len() == name.len() || b"(,".contains(&name[name.len() - rest.len() - 1]);
        let length = match first {
            b'"' => {
                let mut is_escaped = false;
                let mut closes = |&byte: &u8| {
                    !std::mem::replace(&mut is_escaped, false) && {
                        is_escaped = byte == b'\\';
                        byte == b'"'
                    }
                };
                after.iter().position(&mut closes).map(|end| end + 1)
            }
            b'_' | b'a'..=b'z' => {
                rest[..=word].iter().find(|&&byte| byte != b'_').is_some_and(u8::is_ascii_lowercase).then_some(word)
            }
            b'0'..=b'9' => after[..word].iter().all(u8::is_ascii_digit).then_some(word),
            b'#' => matches!(&after[..word], b"inf" | b"sup").then_some(word),
            b'-' => is_start.then_some(0),
            b'(' => Some(0).inspect(|_| depth += 1),
            b')' => (depth > 0).then_some(0).inspect(|_| depth -= 1),
            b',' => (depth > 0).then_some(0),
            _ => None,
        };
        let Some(length) = length else { return false };
        rest = &after[length..];
    }
    depth == 0 && !name.is_empty() && !name.contains(&b'\n')
}
