use crate::support::Lists;

/// An undirected graph. Its first vertices are variables, and the others carry state between them.
pub(in crate::counting) struct Structure {
    pub neighbours: Lists<usize, usize>,
    /// Twice the bits that each vertex adds to a key while it is at the border.
    pub half_bits: Vec<u32>,
    pub vars: usize,
}
