//! `dagasp split`: prints one token for each cube.

use std::io::Write;

use crate::cli::cube::{Cube, fingerprint};
use crate::cli::input::Input;
use crate::cli::terminal::Stdout;
use crate::cli::{exit, values};
use crate::runtime::Projection;
use crate::tasks::split;

#[derive(clap::Args)]
pub(in crate::cli) struct Split {
    /// How many cubes to make; a small program may give fewer
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1 << 20))]
    parts: u32,
    /// Split only on what is projected: auto, show or project
    #[arg(long, value_name = "SET", value_parser = values::projection)]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "auto")]
    project: Option<Projection>,
    #[command(flatten)]
    input: Input,
}

impl Split {
    pub fn run(&self) -> i32 {
        let program = self.input.read_program();
        let fingerprint = fingerprint(&program);
        let cubes = split(&program, self.project.unwrap_or_default(), self.parts as usize);
        let lines: String = cubes.into_iter().map(|path| format!("{}\n", Cube { fingerprint, path })).collect();
        exit::unless_written(Stdout.write_all(lines.as_bytes()));
        0
    }
}
