//! What the name of a file says about its format.

use std::path::Path;

/// A hint counts only where the content leaves a doubt.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Hint {
    None,
    Smodels,
    Cnf,
    WeightedCnf,
    Opb,
}

impl Hint {
    /// Goes by the extension, or by the one before that of a compression.
    pub fn of(path: &Path) -> Self {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        match extension.to_str().unwrap_or_default() {
            "gz" | "gzip" | "bz2" | "xz" | "zst" | "zstd" => Self::of(&path.with_extension("")),
            "sm" | "smodels" | "lparse" => Self::Smodels,
            "cnf" | "dimacs" | "knf" | "pcnf" | "xcnf" | "qdimacs" => Self::Cnf,
            "wcnf" => Self::WeightedCnf,
            "opb" | "pbo" | "wbo" => Self::Opb,
            _ => Self::None,
        }
    }
}
