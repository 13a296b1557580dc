//! Proofs.

pub(crate) mod check;
