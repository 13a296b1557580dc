//! The smodels symbols that stand for directives: `_edge(U,V)`, `_acyc_i_u_v` and `_heuristic(A,M,B[,P])`.

use rustc_hash::FxHashMap;

use super::aspif::MODIFIERS;
use super::builder::Builder;
use super::{Directives, Extensions};
use crate::program::{Atom, Heuristic, Modifier, Program};

/// In the order of [`MODIFIERS`].
pub(super) const MODIFIER_NAMES: [&str; 6] = ["level", "sign", "factor", "init", "true", "false"];

#[derive(Default)]
pub(super) struct Symbols {
    nodes: FxHashMap<Vec<u8>, u32>,
    /// Heuristics wait for the whole symbol table, since they refer to atoms by name.
    unresolved: Vec<NamedHeuristic>,
}

struct NamedHeuristic {
    name: Vec<u8>,
    modifier: Modifier,
    bias: i32,
    priority: u32,
    condition: Atom,
}

impl Symbols {
    pub fn add(&mut self, builder: &mut Builder, atom: Atom, name: &[u8], extensions: Extensions) {
        builder.program.show(name, &[atom.into()]);
        if let Some(ends) = edge(name).filter(|_| extensions.directives != Directives::None) {
            let [from, to] = ends.map(|node| {
                let next = self.nodes.len() as u32;
                let number = *self.nodes.entry(node.to_vec()).or_insert(next);
                builder.program.node_names.entry(number).or_insert_with(|| node.to_vec());
                number
            });
            builder.program.has_edge_symbols = true;
            builder.program.add_edge(from, to, &[atom.into()]);
        }
        self.unresolved.extend(heuristic(name, atom));
    }

    pub fn resolve_heuristics(&mut self, program: &mut Program) {
        if self.unresolved.is_empty() {
            return;
        }
        let named =
            program.shows.iter().map(|&(name, condition)| (&program.names[name], program.conditions[condition][0]));
        let atoms: FxHashMap<_, _> = named.collect();
        let targets: Vec<_> =
            self.unresolved.iter().map(|named| atoms.get(&named.name[..]).map(|l| l.atom())).collect();
        for (NamedHeuristic { modifier, bias, priority, condition, .. }, atom) in self.unresolved.drain(..).zip(targets)
        {
            let condition = program.add_condition(&[condition.into()]);
            program.heuristics.extend(atom.map(|atom| Heuristic { atom, modifier, bias, priority, condition }));
        }
    }
}

/// The two nodes, if `name` is an edge symbol.
pub(super) fn edge(name: &[u8]) -> Option<[&[u8]; 2]> {
    if let Some(numbers) = name.strip_prefix(b"_acyc_") {
        let parts: [&[u8]; 3] = numbers.split(|&byte| byte == b'_').collect::<Vec<_>>().try_into().ok()?;
        return parts.iter().all(|part| integer(part).is_some()).then_some([parts[1], parts[2]]);
    }
    arguments(name, b"_edge(")?.try_into().ok()
}

fn heuristic(name: &[u8], condition: Atom) -> Option<NamedHeuristic> {
    let [name, modifier, bias, ref rest @ ..] = arguments(name, b"_heuristic(")?[..] else { return None };
    let modifier = MODIFIERS[MODIFIER_NAMES.iter().position(|known| known.as_bytes() == modifier)?];
    let bias = integer(bias)?;
    let priority = match rest {
        [] => bias.unsigned_abs(),
        [priority] => integer(priority)?.try_into().ok()?,
        _ => return None,
    };
    Some(NamedHeuristic { name: name.to_vec(), modifier, bias, priority, condition })
}

fn integer(text: &[u8]) -> Option<i32> {
    str::from_utf8(text).ok()?.parse().ok()
}

/// Splits the arguments of a term at the commas outside parentheses and strings.
fn arguments<'a>(name: &'a [u8], opening: &[u8]) -> Option<Vec<&'a [u8]>> {
    let inside = name.strip_prefix(opening)?.trim_ascii_end().strip_suffix(b")")?;
    let (mut depth, mut in_string, mut is_escaped) = (0, false, false);
    let is_separator = |&byte: &u8| {
        match byte {
            _ if is_escaped => is_escaped = false,
            b'\\' if in_string => is_escaped = true,
            b'"' => in_string = !in_string,
            b'(' if !in_string => depth += 1,
            b')' if !in_string => depth -= 1,
            b',' => return depth == 0 && !in_string,
            _ => {}
        }
        false
    };
    Some(inside.split(is_separator).collect())
}
