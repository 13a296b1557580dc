//! Seeded property tests across all layers. `PROPTEST_CASES` sets how many programs each one tries.

mod cases;
mod cliques;
mod control;
mod counting;
pub(crate) mod deadline;
mod differences;
mod domains;
#[cfg(feature = "cli")]
mod forgeries;
mod formulas;
mod gates;
mod growing;
mod harness;
mod heavy_costs;
mod histories;
mod library;
mod modes;
mod modules;
mod oracle;
#[cfg(feature = "cli")]
mod proofs;
mod recovery;
mod redundancy;
mod relaxation;
mod schedules;
mod streams;
mod stress;
mod traces;
mod translations;
