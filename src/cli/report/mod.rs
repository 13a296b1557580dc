//! What a run prints. `reporter.rs` decides what and when, and a layout decides how.

mod drawing;
mod figures;
mod json;
mod layout;
mod reporter;
mod tally;
mod text;
mod trace_file;

pub(super) use drawing::Drawing;
pub(super) use figures::CountFigures;
pub(super) use json::text;
pub(super) use layout::{Dialect, Syntax};
pub(super) use reporter::Reporter;
pub(super) use tally::Halt;
pub(super) use trace_file::TraceFile;

use super::grammar;
use super::values::{self, AtomTemplate, Quiet};

/// The flags that shape a report.
#[derive(clap::Args, Clone)]
#[command(next_help_heading = "Output", about = None)]
pub(super) struct Output {
    /// 0 text, 1 competition, 2 JSON, 3 nothing
    #[arg(long, value_name = "N", value_parser = values::output_format)]
    outf: Option<u32>,
    /// Models, costs, steps: 0 all, 1 last, 2 none
    #[arg(short, long, value_name = "M,C,S", value_parser = values::quiet)]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "2,2,2")]
    quiet: Option<Quiet>,
    /// Print statistics
    #[arg(short, long, value_name = "N", value_parser = values::stats_level)]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "1")]
    stats: Option<u32>,
    /// 0 leaves only the results
    #[arg(short = 'V', long, value_name = "N", value_parser = grammar::unsigned)]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "2")]
    verbose: Option<u32>,
    /// Template for each name, as in %0.
    #[arg(long, value_name = "TEXT", value_parser = values::atom_template, allow_hyphen_values = true)]
    out_atomf: Option<AtomTemplate>,
    /// Separator between names
    #[arg(long, value_name = "CHAR", value_parser = values::separator)]
    out_ifs: Option<String>,
    /// Hide names that start with _
    #[arg(long)]
    pub out_hide_aux: bool,
    /// Add the time to each Answer line, as clasp 3.4 does
    #[arg(long)]
    out_time: bool,
    /// The first line, which names the solver and its version.
    #[arg(skip = concat!("dagasp version ", env!("CARGO_PKG_VERSION")))]
    pub title: String,
    /// Whether the text of each model stands between two NUL bytes, so that a reader can replace it.
    #[arg(skip)]
    pub marks_models: bool,
}
