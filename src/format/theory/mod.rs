//! Theory atoms, as aspif and clingo's observer hand them over. Those of a known theory become constraints.

mod differences;
mod linear;
mod terms;

use self::differences::Differences;
pub(crate) use self::terms::Term;
use self::terms::Terms;
use super::Cause;
use crate::program::{Atom, Program};

/// The `#theory` that a grounder needs for difference constraints. clingo-dl renames the atoms by their place.
pub(crate) const DIFFERENCE_GRAMMAR: &str = "#theory dl {
    term { - : 3, unary; * : 2, binary, left; / : 2, binary, left; + : 1, binary, left; - : 1, binary, left };
    &diff/0 : term, { <=, >=, <, >, =, != }, term, any;
    &__diff_h/0 : term, { <=, >=, <, >, =, != }, term, head;
    &__diff_b/0 : term, { <=, >=, <, >, =, != }, term, body
}.
";

/// Which theory atoms have a meaning.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Language {
    /// Those with the names that only clingo-dl writes.
    #[default]
    Detected,
    None,
    /// Also `&diff`.
    Differences,
}

/// A theory atom by the ids of its parts.
pub(crate) struct TheoryAtom<'a> {
    pub name: u32,
    pub elements: &'a [u32],
    /// The relation and the term on its right.
    pub guard: Option<(u32, u32)>,
}

#[derive(Default)]
pub(crate) struct Theory {
    pub language: Language,
    /// Whether variables and constants are rationals.
    pub is_rational: bool,
    pub terms: Terms,
    differences: Differences,
}

impl Theory {
    /// Whether it knows atoms of this name.
    pub(super) fn interprets(&self, name: u32) -> bool {
        match (self.terms.symbol(name), self.language) {
            (Some(b"__diff_h" | b"__diff_b"), language) => language != Language::None,
            (name, language) => name == Some(b"diff") && language == Language::Differences,
        }
    }

    /// Takes an atom that it [interprets](Self::interprets). A directive has no atom of the program.
    pub(super) fn add(&mut self, program: &mut Program, atom: Option<Atom>, parts: &TheoryAtom) -> Result<(), Cause> {
        let added = self.differences.add(program, &mut self.terms, self.is_rational, atom, parts);
        added.map_err(|fault| Cause::Malformed(format!("{}: {fault}", self.terms.describe(parts))))
    }

    /// States the constraints of a step, whose rules tell where each atom stands.
    pub(super) fn end_step(&mut self, program: &mut Program) -> Result<(), Cause> {
        self.terms = Terms::default();
        self.differences.end_step(program, self.is_rational).map_err(|overflow| Cause::Malformed(overflow.to_string()))
    }
}
