//! The `dagasp` command as its users run it. Tests that need other programs are ignored unless asked for.

mod counting;
mod cubes;
mod deadline;
mod differences;
mod docs;
mod domains;
mod flags;
mod formulas;
mod input;
mod limits;
mod modes;
mod peers;
mod proofs;
mod reports;
mod scale;
mod scripts;
mod source;
mod stream;
mod subcommands;
mod support;
