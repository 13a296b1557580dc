//! The flag that sets the parameters of the search.

use crate::cli::exit;
use crate::cli::terminal::Stdout;
use crate::tuning::{self, Setting, Tuning};

#[derive(clap::Args)]
#[command(about = None)]
#[group(skip)]
pub(in crate::cli) struct Tune {
    /// Set a parameter, for experiments; 'list' prints them. Any release may change them
    #[arg(long, value_name = "NAME=VALUE", value_parser = setting, help_heading = "Resources")]
    tune: Vec<std::option::Option<Setting>>,
}

/// `None` asks for the list.
fn setting(text: &str) -> Result<Option<Setting>, String> {
    (text != "list").then(|| Setting::parse(text)).transpose()
}

impl Tune {
    /// Ends the process if it is asked for the list.
    pub fn tuning(&self, seed: u64) -> Tuning {
        if self.tune.iter().any(Option::is_none) {
            exit::unless_written(std::io::Write::write_all(&mut Stdout, tuning::list().as_bytes()));
            exit::with(0);
        }
        Tuning { seed, ..Tuning::default() }.with(self.tune.iter().flatten().copied())
    }
}
