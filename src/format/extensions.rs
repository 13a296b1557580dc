/// Which directives are read from the names of smodels and the comments of DIMACS and OPB.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Extensions {
    pub directives: Directives,
    /// Whether `output` comments count in any case. A module needs them to share anything.
    pub has_outputs: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Directives {
    None,
    /// Edges, and the comments that bear on the models and have just the form of a directive.
    Evident,
    /// Also each comment right after the header that starts with the word of a directive.
    All,
}

impl Extensions {
    pub const ALL: Self = Self::of(Directives::All);

    pub const fn of(directives: Directives) -> Self {
        Self { directives, has_outputs: matches!(directives, Directives::All) }
    }
}

impl Default for Extensions {
    fn default() -> Self {
        Self::of(Directives::Evident)
    }
}
