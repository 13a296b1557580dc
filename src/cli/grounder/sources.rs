//! The files that a grounder is given, and all that they include.
//!
//! A grounder reads only plain UTF-8 from files. Anything else is copied to a temporary folder, and so is each file
//! whose `#include` may then have to name a copy. Lines keep their numbers.

use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use tempfile::TempDir;

use super::directives::{Directive, directives};
use crate::format;

const STEPS_HINT: &str = "which a grounder alone cannot run; use 'python -m dagasp'";

pub(in crate::cli) struct SourceFile {
    /// `-` for standard input.
    path: PathBuf,
    text: Vec<u8>,
    /// The strings of its `#include` directives, each with the index of its file.
    includes: Vec<(Range<usize>, usize)>,
}

impl SourceFile {
    pub fn read(path: &Path, mut decoded: impl Read) -> Result<Self, String> {
        let mut text = Vec::new();
        decoded
            .read_to_end(&mut text)
            .map_err(|error| format!("{}: cannot read the input: {error}", path.display()))?;
        Ok(Self { path: path.into(), text, includes: Vec::new() })
    }

    /// Whether the grounder would find the same text under the path.
    fn is_plain(&self) -> bool {
        // A name like /dev/stdin means something else in another process.
        let is_own = self.path == Path::new("-") || ["/dev", "/proc"].iter().any(|root| self.path.starts_with(root));
        !is_own && self.path.is_file() && std::fs::read(&self.path).is_ok_and(|bytes| bytes == self.text)
    }

    /// As gringo does, it looks in the working folder first, and then beside this file.
    fn resolve(&self, name: &str) -> Option<PathBuf> {
        [PathBuf::from(name), self.path.with_file_name(name)].into_iter().find(|path| path.is_file())
    }
}

pub(super) struct Sources {
    pub arguments: Vec<PathBuf>,
    /// Each copy's path, and what the user calls the file.
    pub names: Vec<(String, String)>,
    pub folder: Option<TempDir>,
}

impl Sources {
    pub fn gather(given: Vec<SourceFile>) -> Result<Self, String> {
        let (mut files, mut known) = (Vec::new(), FxHashMap::default());
        let identity = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.into());
        for file in given {
            known.entry(identity(&file.path)).or_insert_with(|| {
                files.push(file);
                files.len() - 1
            });
        }
        let (operands, mut next) = (files.len(), 0);
        while next < files.len() {
            for (path, place) in included_paths(&files[next])? {
                let index = *known.entry(identity(&path)).or_insert(files.len());
                if index == files.len() {
                    let decoded = std::fs::File::open(&path).and_then(|file| format::decode(Box::new(file)));
                    files.push(SourceFile::read(
                        &path,
                        decoded.map_err(|error| format!("{}: {error}", path.display()))?,
                    )?);
                }
                files[next].includes.push((place, index));
            }
            next += 1;
        }
        let mut sources =
            Self::copy(&files).map_err(|error| format!("cannot copy the source for the grounder: {error}"))?;
        sources.arguments.truncate(operands);
        Ok(sources)
    }

    fn copy(files: &[SourceFile]) -> std::io::Result<Self> {
        let plain: Vec<bool> = files.iter().map(SourceFile::is_plain).collect();
        let folder = plain.contains(&false).then(|| TempDir::with_prefix("dagasp-")).transpose()?;
        let copy_of = |index: usize| {
            let folder = folder.as_ref().filter(|_| !plain[index] || !files[index].includes.is_empty())?;
            Some(folder.path().join(format!("{index}.lp")))
        };
        let paths: Vec<PathBuf> =
            (0..files.len()).map(|index| copy_of(index).unwrap_or_else(|| as_operand(&files[index].path))).collect();
        let mut names = Vec::new();
        for (index, file) in files.iter().enumerate().filter(|&(index, _)| copy_of(index).is_some()) {
            let mut text = file.text.clone();
            for (place, included) in file.includes.iter().rev() {
                text.splice(place.clone(), serde_json::to_vec(&paths[*included])?);
            }
            std::fs::write(&paths[index], text)?;
            names.push((paths[index].display().to_string(), file.path.display().to_string()));
        }
        Ok(Self { arguments: paths, names, folder })
    }
}

/// A file that is not found is left to the grounder, which has a search path of its own.
fn included_paths(file: &SourceFile) -> Result<Vec<(PathBuf, Range<usize>)>, String> {
    let mut paths = Vec::new();
    for (offset, directive) in directives(&file.text) {
        let refused = match directive {
            Directive::Include(name, place) => {
                paths.extend(file.resolve(&name).map(|path| (path, place)));
                continue;
            }
            Directive::IncrementalMode => "'#include <incmode>' is a loop of grounding and solving",
            Directive::SolvingScript => "this script has a 'main' that solves",
        };
        let line = file.text[..offset].split(|&byte| byte == b'\n').count();
        return Err(format!("{}:{line}: {refused}, {STEPS_HINT}", file.path.display()));
    }
    Ok(paths)
}

/// Keeps a name from passing for an option or a number of models.
fn as_operand(path: &Path) -> PathBuf {
    let is_ambiguous = path.to_str().is_some_and(|name| name.starts_with('-') || name.parse::<i64>().is_ok());
    if is_ambiguous { Path::new(".").join(path) } else { path.into() }
}
