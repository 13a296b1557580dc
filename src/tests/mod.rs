//! Seeded property tests across all layers. `PROPTEST_CASES` sets how many programs each one tries.

mod cases;
mod harness;
mod modes;
mod oracle;
mod stress;
