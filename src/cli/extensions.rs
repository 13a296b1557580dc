//! The flags for directives in the names of smodels and in the comments of DIMACS and OPB.

use crate::format::{Directives, Extensions};

#[derive(clap::Args, Clone, Copy)]
#[command(about = None)]
pub(super) struct ExtensionFlags {
    /// Read all of clasp's directives in DIMACS and OPB comments
    #[arg(long, overrides_with = "no_parse_ext")]
    parse_ext: bool,
    /// Ignore edges in smodels names and directives in comments
    #[arg(long, hide_short_help = true)]
    no_parse_ext: bool,
}

impl ExtensionFlags {
    pub fn extensions(self) -> Extensions {
        match (self.parse_ext, self.no_parse_ext) {
            (true, _) => Extensions::ALL,
            (_, true) => Extensions::of(Directives::None),
            _ => Extensions::default(),
        }
    }
}
