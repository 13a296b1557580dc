//! Cubes as shell-safe tokens, and the label by which `merge` recognizes a report on one.
//!
//! A token is `c1-`, the program's fingerprint, and the path from the root of the split: `.a7t` says that the eighth
//! atom is true, and `.s2f` that the third name is not shown.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::io::{self, BufWriter, Write};
use std::str::FromStr;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};
use twox_hash::XxHash64;

use crate::format;
use crate::program::{Atom, NameId, Program, Semantics};
use crate::runtime::{Goal, Options, Premise, Projection, Reasoning, projected_premises};

const PREFIX: &str = "c1-";
/// Every index in a token is below this, which exceeds the readers' size limit.
const INDEX_LIMIT: usize = 1 << 30;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Cube {
    pub fingerprint: u64,
    pub path: Vec<Premise>,
}

/// A hash of the program as it was read, and so the same for a compressed or re-encoded copy.
pub(super) fn fingerprint(program: &Program) -> u64 {
    struct Digest(XxHash64);

    impl Write for Digest {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.0.write(bytes);
            Ok(bytes.len())
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    let mut digest = Digest(XxHash64::with_seed(0));
    program.atoms().for_each(|atom| digest.0.write(&program.number(atom).to_le_bytes()));
    format::write_wide_aspif(program, &mut BufWriter::new(&mut digest)).expect("a digest takes any bytes");
    let integers = &program.integers;
    for (entry, weight) in integers.weights(0) {
        [entry.left, entry.right]
            .iter()
            .for_each(|&variable| digest.0.write(&[integers.name(variable), b" "].concat()));
        digest.0.write(&weight.to_le_bytes());
        let literals = program.conditions[entry.condition].iter();
        let codes = literals.map(|literal| 2 * usize::from(literal.atom()) as u64 + u64::from(literal.is_negative()));
        codes.for_each(|code| digest.0.write(&code.to_le_bytes()));
    }
    integers.minimized.iter().for_each(|&variable| digest.0.write(integers.name(variable)));
    if let Some(finite) = &integers.finite {
        (&finite.ranges.raw, &finite.constraints, &finite.costs).hash(&mut digest.0);
    }
    digest.0.finish()
}

impl Cube {
    /// The path, if the cube fits the program and the projection.
    pub fn premises(&self, program: &Program, projection: Projection) -> Result<Vec<Premise>, String> {
        let exists = |premise: &Premise| match *premise {
            Premise::Literal(literal) => usize::from(literal.atom()) < program.atom_count(),
            Premise::Name(name, _) => usize::from(name) < program.names.len(),
        };
        if self.fingerprint != fingerprint(program) || !self.path.iter().all(exists) {
            return Err(
                "the cube was made for another program, or with another setting of --parse-ext, --no-parse-ext or a theory".into()
            );
        }
        if projection != Projection::None {
            let projected: FxHashSet<Premise> = projected_premises(program, projection).into_iter().collect();
            if !self.path.iter().all(|&premise| projected.contains(&premise) || projected.contains(&!premise)) {
                return Err("the cube cuts through projections; give split the same --project".into());
            }
        }
        Ok(self.path.clone())
    }
}

impl fmt::Display for Cube {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{PREFIX}{:016x}", self.fingerprint)?;
        self.path.iter().try_for_each(|&premise| {
            let (kind, index, holds) = match premise {
                Premise::Literal(literal) => ('a', usize::from(literal.atom()), !literal.is_negative()),
                Premise::Name(name, is_shown) => ('s', usize::from(name), is_shown),
            };
            write!(f, ".{kind}{index}{}", if holds { 't' } else { 'f' })
        })
    }
}

impl FromStr for Cube {
    type Err = &'static str;

    fn from_str(token: &str) -> Result<Self, Self::Err> {
        let premise = |part: &str| {
            let index: usize =
                part.get(1..part.len().checked_sub(1)?)?.parse().ok().filter(|&index| index < INDEX_LIMIT)?;
            let premise = match part.as_bytes()[0] {
                b'a' => Premise::Literal(Atom::from(index).into()),
                b's' => Premise::Name(NameId::from(index), true),
                _ => return None,
            };
            [(b't', premise), (b'f', !premise)]
                .into_iter()
                .find(|side| part.as_bytes().ends_with(&[side.0]))
                .map(|side| side.1)
        };
        let parse = || {
            let mut parts = token.trim().strip_prefix(PREFIX)?.split('.');
            let fingerprint = u64::from_str_radix(parts.next().filter(|hash| hash.len() == 16)?, 16).ok()?;
            Some(Self { fingerprint, path: parts.map(premise).collect::<Option<_>>()? })
        };
        parse().ok_or("this is not a token that 'dagasp split' prints")
    }
}

/// The member `Cube` of a JSON report.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "PascalCase")]
pub(super) struct Label {
    pub token: String,
    pub task: Task,
}

/// The options that change results, and so must agree among the parts.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "PascalCase")]
pub(super) struct Task {
    pub models: Option<u64>,
    pub reasoning: Reasoning,
    pub goal: Goal,
    bound: Vec<i64>,
    projection: Projection,
    assumptions: Vec<String>,
    supported: bool,
    /// Whether the report is from `dagasp count`.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub counts: bool,
}

pub(super) fn label(cube: &Cube, options: &Options, counts: bool) -> serde_json::Value {
    let mut assumptions: Vec<_> =
        options.assumptions.iter().map(|literal| super::report::text(&literal.text()).into()).collect();
    assumptions.sort();
    let task = Task {
        models: options.models,
        reasoning: options.reasoning,
        goal: options.goal,
        bound: options.bound.clone(),
        projection: options.projection,
        assumptions,
        supported: options.settings.semantics == Semantics::Supported,
        counts,
    };
    serde_json::json!(Label { token: cube.to_string(), task })
}
