//! What a run prints. `reporter.rs` decides what and when, and a layout decides how.

mod drawing;
mod json;
mod layout;
mod reporter;
mod tally;
mod text;

pub(super) use drawing::Drawing;
pub(super) use json::text;
pub(super) use layout::Dialect;
pub(super) use reporter::Reporter;
pub(super) use tally::Halt;

use super::values::{self, Quiet};

/// The flags that shape a report.
#[derive(clap::Args, Clone)]
#[command(next_help_heading = "Output", about = None)]
pub(super) struct Output {
    /// 0 text, 1 competition, 2 JSON, 3 nothing
    #[arg(long, value_name = "N")]
    outf: Option<u32>,
    /// Models, costs, steps: 0 all, 1 last, 2 none
    #[arg(short, long, value_name = "M,C,S", value_parser = values::quiet)]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "2,2,2")]
    quiet: Option<Quiet>,
    /// Print statistics
    #[arg(short, long, value_name = "N", value_parser = clap::value_parser!(u32).range(..=2))]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "1")]
    stats: Option<u32>,
    /// 0 leaves only the results
    #[arg(short = 'V', long, value_name = "N")]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "2")]
    verbose: Option<u32>,
    /// Template for each name, as in %0.
    #[arg(long, value_name = "TEXT", value_parser = values::atom_template, allow_hyphen_values = true)]
    out_atomf: Option<(String, String)>,
    /// Separator between names
    #[arg(long, value_name = "CHAR", value_parser = values::separator)]
    out_ifs: Option<String>,
    /// Hide names that start with _
    #[arg(long)]
    out_hide_aux: bool,
}
