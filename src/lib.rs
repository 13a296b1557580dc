//! A conflict-driven answer set solver with native acyclicity constraints.

mod cli;
mod compile;
mod engine;
mod format;
mod program;
mod propagators;
mod support;
mod tasks;
#[cfg(test)]
mod tests;

#[doc(hidden)]
pub use cli::main as command_line;
pub use format::{ReadError, read};
pub use program::{Atom, Body, External, Head, Literal, Program};
pub use support::Interrupt;
pub use tasks::Model;
