//! The files that a grounder is given, and all that they include.
//!
//! A grounder reads only plain UTF-8 from files. Anything else is copied to a temporary folder, and so is each file
//! with [multisets](super::multisets), or whose `#include` may then have to name a copy. Lines keep their numbers.

use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use tempfile::TempDir;

use super::directives::{Directive, directives};
use super::multisets::tagged_elements;
use super::scripts::Scripts;
use crate::format::{self, TheoryKind};

pub(in crate::cli) struct SourceFile {
    /// `-` for standard input.
    path: PathBuf,
    pub(super) text: Vec<u8>,
    /// The strings of its `#include` directives, each with the index of its file.
    includes: Vec<(Range<usize>, usize)>,
    /// The opening braces of its theory atoms whose elements are multisets to clingcon.
    multisets: Vec<(usize, TheoryKind)>,
}

impl SourceFile {
    pub fn read(path: &Path, mut decoded: impl Read) -> Result<Self, String> {
        let mut text = Vec::new();
        decoded
            .read_to_end(&mut text)
            .map_err(|error| format!("{}: cannot read the input: {error}", path.display()))?;
        // A grounder ends a comment only at a line feed.
        if !text.contains(&b'\n') {
            text.iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
        }
        Ok(Self { path: path.into(), text, includes: Vec::new(), multisets: Vec::new() })
    }

    pub(super) fn is_stdin(&self) -> bool {
        self.path == Path::new("-")
    }

    /// Whether the grounder would find the same text under the path.
    pub(super) fn is_plain(&self) -> bool {
        // A name like /dev/stdin means something else in another process.
        let is_own = self.is_stdin() || ["/dev", "/proc"].iter().any(|root| self.path.starts_with(root));
        !is_own && self.path.is_file() && std::fs::read(&self.path).is_ok_and(|bytes| bytes == self.text)
    }

    /// As gringo does, it looks in the working folder first, then beside this file, and then along `CLINGOPATH`.
    fn resolve(&self, name: &str) -> Option<PathBuf> {
        let search_path = std::env::var_os("CLINGOPATH").unwrap_or_default();
        let on_path = std::env::split_paths(&search_path).map(|folder| folder.join(name));
        [PathBuf::from(name), self.path.with_file_name(name)].into_iter().chain(on_path).find(|path| path.is_file())
    }

    /// Notes the file's scripts and theories, and returns the files that it includes. One that is not found is left to the grounder.
    fn scan(&mut self, scripts: &mut Scripts, theories: &mut Theories) -> Vec<(PathBuf, Range<usize>)> {
        let (mut paths, mut line, mut counted) = (Vec::new(), 1, 0);
        for (offset, directive) in directives(&self.text) {
            line += self.text[counted..offset].iter().filter(|&&byte| byte == b'\n').count();
            counted = offset;
            let place = || format!("{}:{line}", self.path.display());
            match directive {
                Directive::Include(name, string) => match self.resolve(&name) {
                    Some(path) => paths.push((path, string)),
                    None => scripts.may_be_more = true,
                },
                Directive::Script(script) => scripts.add(place(), script),
                Directive::IncrementalMode => _ = scripts.incremental_mode.get_or_insert_with(place),
                Directive::TheoryDefinition => theories.has_grammar = true,
                Directive::TheoryAtom(kind, brace) => {
                    theories.uses_differences |= kind == TheoryKind::Diff;
                    theories.uses_constraints |= kind != TheoryKind::Diff;
                    self.multisets
                        .extend((!matches!(kind, TheoryKind::Dom | TheoryKind::Show)).then_some((brace, kind)));
                }
            }
        }
        paths
    }

    /// The text with these paths for the files that it includes, and if so asked with its equal elements kept apart.
    fn rewritten(&self, paths: &[PathBuf], has_multisets: bool) -> Result<Vec<u8>, String> {
        let mut edits = Vec::new();
        for (place, included) in &self.includes {
            let string = serde_json::to_vec(&paths[*included]);
            edits.push((place.clone(), string.map_err(|error| format!("{}: {error}", paths[*included].display()))?));
        }
        for &(brace, kind) in self.multisets.iter().filter(|_| has_multisets) {
            let tagged =
                tagged_elements(&self.text, brace, matches!(kind, TheoryKind::Minimize | TheoryKind::Maximize));
            edits.extend(tagged.map_err(|cause| format!("{}: {cause}", self.path.display()))?);
        }
        edits.sort_by_key(|edit| edit.0.start);
        let (mut text, mut copied) = (Vec::new(), 0);
        for (place, replacement) in edits {
            // One edit can lie within another only in text that the grounder will refuse.
            if place.start >= copied {
                text.extend([&self.text[copied..place.start], &replacement].concat());
                copied = place.end;
            }
        }
        Ok([&text, &self.text[copied..]].concat())
    }
}

/// A source as the grounder would get it under `--theory=csp`.
#[cfg(fuzzing)]
pub(crate) fn with_multisets(text: &[u8]) -> Result<Vec<u8>, String> {
    let mut file = SourceFile::read(Path::new("-"), text)?;
    file.scan(&mut Scripts::default(), &mut Theories::default());
    file.rewritten(&[], true)
}

/// What the text says of theories.
#[derive(Default)]
pub(super) struct Theories {
    pub uses_differences: bool,
    /// Whether it has one of clingcon's other atoms.
    pub uses_constraints: bool,
    /// Whether a `#theory` defines one of either kind.
    pub has_grammar: bool,
}

/// The files that were given, and after them those that they include.
pub(super) struct Gathered {
    pub files: Vec<SourceFile>,
    operands: usize,
    pub theories: Theories,
}

impl Gathered {
    pub fn new(given: Vec<SourceFile>) -> Result<(Self, Scripts), String> {
        let (mut files, mut known) = (Vec::new(), FxHashMap::default());
        let identity = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.into());
        for file in given {
            known.entry(identity(&file.path)).or_insert_with(|| {
                files.push(file);
                files.len() - 1
            });
        }
        let (operands, mut next, mut scripts) = (files.len(), 0, Scripts::default());
        let mut theories = Theories::default();
        while next < files.len() {
            for (path, place) in files[next].scan(&mut scripts, &mut theories) {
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
        Ok((Self { files, operands, theories }, scripts))
    }
}

pub(super) struct Sources {
    pub arguments: Vec<PathBuf>,
    /// Each copy's path, and what the user calls the file.
    pub names: Vec<(String, String)>,
    pub folder: Option<TempDir>,
    pub scripts: Scripts,
}

impl Sources {
    pub fn new(
        gathered: &Gathered,
        scripts: Scripts,
        grammar: Option<&str>,
        has_multisets: bool,
    ) -> Result<Self, String> {
        let mut sources = Self::copy(&gathered.files, scripts, has_multisets)?;
        sources.arguments.truncate(gathered.operands);
        if let Some(grammar) = grammar {
            let path = sources.write("theory.lp", grammar)?;
            sources.arguments.push(path);
        }
        sources.add_guards()?;
        Ok(sources)
    }

    fn folder(&mut self) -> Result<PathBuf, String> {
        let folder = self.folder.take().map_or_else(temporary_folder, Ok)?;
        Ok(self.folder.insert(folder).path().into())
    }

    /// Writes a file of our own into the temporary folder.
    fn write(&mut self, name: &str, text: &str) -> Result<PathBuf, String> {
        let path = self.folder()?.join(name);
        let failure = |error| format!("{}: cannot write this file for the grounder: {error}", path.display());
        std::fs::write(&path, text).map_err(failure)?;
        Ok(path)
    }

    fn copy(files: &[SourceFile], scripts: Scripts, has_multisets: bool) -> Result<Self, String> {
        let plain =
            Vec::from_iter(files.iter().map(|file| (!has_multisets || file.multisets.is_empty()) && file.is_plain()));
        let folder = plain.contains(&false).then(temporary_folder).transpose()?;
        let copy_of = |index: usize| {
            let folder = folder.as_ref().filter(|_| !plain[index] || !files[index].includes.is_empty())?;
            Some(folder.path().join(format!("{index}.lp")))
        };
        let paths: Vec<PathBuf> =
            (0..files.len()).map(|index| copy_of(index).unwrap_or_else(|| as_operand(&files[index].path))).collect();
        let mut names = Vec::new();
        for (index, file) in files.iter().enumerate().filter(|&(index, _)| copy_of(index).is_some()) {
            let text = file.rewritten(&paths, has_multisets)?;
            let (copy, name) = (paths[index].display().to_string(), file.path.display().to_string());
            std::fs::write(&paths[index], text)
                .map_err(|error| format!("{name}: cannot copy the source to {copy} for the grounder: {error}"))?;
            names.push((copy, name));
        }
        Ok(Self { arguments: paths, names, folder, scripts })
    }

    /// Puts a guard before the other files and one after them. They are two files, as a grounder reads none twice.
    fn add_guards(&mut self) -> Result<(), String> {
        if self.scripts.is_empty() {
            return Ok(());
        }
        let folder = self.folder()?;
        let guard = self.scripts.guard(&folder);
        for (name, position) in [("last.lp", self.arguments.len()), ("first.lp", 0)] {
            let path = self.write(name, &guard.text)?;
            self.names
                .extend(guard.places.iter().map(|(own, users)| (format!("{}:{own}", path.display()), users.clone())));
            self.arguments.insert(position, path);
        }
        Ok(())
    }
}

fn temporary_folder() -> Result<TempDir, String> {
    TempDir::with_prefix("dagasp-").map_err(|error| format!("cannot make a temporary folder for the grounder: {error}"))
}

/// Keeps a name from passing for an option or a number of models.
fn as_operand(path: &Path) -> PathBuf {
    let is_ambiguous = path.to_str().is_some_and(|name| name.starts_with('-') || name.parse::<i64>().is_ok());
    if is_ambiguous { Path::new(".").join(path) } else { path.into() }
}
