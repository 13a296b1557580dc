//! The theories that are built in: their grammars, and the names of their atoms.

use std::ops::RangeInclusive;

use crate::program::DEFAULT_RANGE;

/// The `#theory` that a grounder needs for difference constraints. clingo-dl renames the atoms by their place.
pub(crate) const DIFFERENCE_GRAMMAR: &str = "#theory dl {
    term { - : 3, unary; * : 2, binary, left; / : 2, binary, left; + : 1, binary, left; - : 1, binary, left };
    &diff/0 : term, { <=, >=, <, >, =, != }, term, any;
    &__diff_h/0 : term, { <=, >=, <, >, =, != }, term, head;
    &__diff_b/0 : term, { <=, >=, <, >, =, != }, term, body
}.
";

/// The same for finite domains.
pub(crate) const CONSTRAINT_GRAMMAR: &str = r"#theory csp {
    term {
        - : 5, unary; ** : 4, binary, right; * : 3, binary, left; / : 3, binary, left; \ : 3, binary, left;
        + : 2, binary, left; - : 2, binary, left; .. : 1, binary, left; @ : 0, binary, left
    };
    &sum/0 : term, { <=, >=, <, >, =, != }, term, any;
    &__sum_h/0 : term, { <=, >=, <, >, =, != }, term, head;
    &__sum_b/0 : term, { <=, >=, <, >, =, != }, term, body;
    &nsum/0 : term, { <=, >=, <, >, =, != }, term, any;
    &__nsum_h/0 : term, { <=, >=, <, >, =, != }, term, head;
    &__nsum_b/0 : term, { <=, >=, <, >, =, != }, term, body;
    &diff/0 : term, { <=, >=, <, >, =, != }, term, any;
    &__diff_h/0 : term, { <=, >=, <, >, =, != }, term, head;
    &__diff_b/0 : term, { <=, >=, <, >, =, != }, term, body;
    &dom/0 : term, { = }, term, head;
    &distinct/0 : term, head;
    &disjoint/0 : term, head;
    &cumulative/0 : term, { <= }, term, head;
    &minimize/0 : term, directive;
    &maximize/0 : term, directive;
    &show/0 : term, directive
}.
";

/// Which theory atoms have a meaning.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Language {
    /// Those that only clingo-dl or clingcon writes.
    #[default]
    Detected,
    /// The source defines the names by a `#theory` of its own, so they could mean anything.
    Unknown,
    None,
    /// Also `&diff`.
    Differences,
    /// All of clingcon's.
    Constraints,
}

#[derive(Clone, Debug)]
pub(crate) struct TheorySettings {
    pub language: Language,
    /// Whether the variables and constants of differences are rationals.
    pub is_rational: bool,
    /// The values of each variable with a finite domain lie within this.
    pub range: RangeInclusive<i64>,
    pub elements: Elements,
}

/// What is known of the elements of atoms that are not renamed. A grounder merges equal ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Elements {
    MayBeMerged,
    /// The program has been written by clingcon or for it, so the atoms that clingcon would obey are meant as they are.
    AsForClingcon,
    KeptApart,
}

impl Default for TheorySettings {
    fn default() -> Self {
        Self { language: Language::Detected, is_rational: false, range: DEFAULT_RANGE, elements: Elements::MayBeMerged }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Dom,
    Sum,
    NonlinearSum,
    Diff,
    Distinct,
    Disjoint,
    Cumulative,
    Minimize,
    Maximize,
    Show,
}

/// Where an atom has stood in the source. clingo-dl and clingcon put that into the names of sums and differences.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    Head,
    Body,
}

impl Kind {
    /// Also returns the place, if the name tells it.
    pub fn of(name: &[u8]) -> Option<(Self, Option<Place>)> {
        let (inner, place) = match name {
            [b'_', b'_', inner @ .., b'_', b'h'] => (inner, Some(Place::Head)),
            [b'_', b'_', inner @ .., b'_', b'b'] => (inner, Some(Place::Body)),
            _ => (name, None),
        };
        let kind = match inner {
            b"dom" => Self::Dom,
            b"sum" => Self::Sum,
            b"nsum" => Self::NonlinearSum,
            b"diff" => Self::Diff,
            b"distinct" => Self::Distinct,
            b"disjoint" => Self::Disjoint,
            b"cumulative" => Self::Cumulative,
            b"minimize" => Self::Minimize,
            b"maximize" => Self::Maximize,
            b"show" => Self::Show,
            _ => return None,
        };
        (place.is_none() || kind.may_be_strict()).then_some((kind, place))
    }

    pub fn may_be_strict(self) -> bool {
        matches!(self, Self::Sum | Self::NonlinearSum | Self::Diff)
    }
}
