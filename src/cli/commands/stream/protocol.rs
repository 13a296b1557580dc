//! The lines that `dagasp stream` reads.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Deserialize;

use crate::cli::report::text;
use crate::program::{Atom, Literal, Program};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Request {
    #[serde(default)]
    add: Vec<String>,
    #[serde(default)]
    remove: Vec<String>,
}

/// The inputs by their names, spelled as in the answers.
pub(super) struct Vocabulary<'a>(FxHashMap<Cow<'a, str>, Vec<Atom>>);

impl<'a> Vocabulary<'a> {
    pub fn of(program: &'a Program) -> Self {
        let mut inputs = FxHashMap::<_, Vec<_>>::default();
        for (atom, name) in program.named_atoms().filter(|&(atom, _)| program.external(atom).is_some()) {
            inputs.entry(text(name)).or_default().push(atom);
        }
        Self(inputs)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The literals that a line makes true, or why the whole line is refused.
    pub fn changes(&self, line: &[u8]) -> Result<Vec<Literal>, String> {
        if !line.trim_ascii_start().starts_with(b"{") {
            return Err(r#"malformed line: expected a JSON object such as {"add": ["a"], "remove": ["b"]}"#.into());
        }
        let Request { add, remove } = serde_json::from_slice(line.trim_ascii_end())
            .map_err(|error| format!("malformed line: {error}").replace(" at line 1 column ", " at column "))?;
        let atoms =
            |name: &String| self.0.get(&name[..]).ok_or_else(|| format!("'{name}' is not a shown external atom"));
        let mut changes = Vec::new();
        for name in &add {
            changes.extend(atoms(name)?.iter().map(|&atom| Literal::from(atom)));
        }
        let added: FxHashSet<Literal> = changes.iter().copied().collect();
        for name in &remove {
            if atoms(name)?.iter().any(|&atom| added.contains(&atom.into())) {
                return Err(format!("'{name}' is both added and removed"));
            }
            changes.extend(atoms(name)?.iter().map(|&atom| !atom));
        }
        Ok(changes)
    }
}
