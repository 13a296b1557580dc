/// How much of what smodels hides in names, and DIMACS in comments, counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Extensions {
    None,
    /// Only the `c output` lines of DIMACS, which a module needs to share anything.
    Names,
    All,
}
