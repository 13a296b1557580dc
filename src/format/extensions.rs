/// Which directives are read from the names of smodels and the comments of DIMACS and OPB.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Extensions {
    None,
    /// Only the `c output` lines of DIMACS, which a module needs to share anything.
    Names,
    All,
}
