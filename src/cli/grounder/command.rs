//! Which program grounds.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::cli::{children, exit, platform};

const LAUNCHER: &str = include_str!("launch.py");
const HOW_TO_GET_ONE: &str = "get one by 'pip install clingo' or 'apt install gringo', or name it by --grounder";
const HOW_TO_DO_WITHOUT_6: &str =
    "get it by 'pip install \"clingo<6\"', or run 'clingo --convert=aspif FILES | dagasp'";

pub(super) struct Grounder {
    program: PathBuf,
    arguments: Vec<String>,
    kind: Kind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Gringo,
    Clingo,
    /// Python's `clingo` module. This many arguments at the start are for Python, and the rest are for the module.
    Python(usize),
    /// Any other command of the user's.
    Custom,
}

impl Grounder {
    pub fn find(chosen: Option<&OsStr>) -> Result<Self, String> {
        let Some(line) = chosen else { return Self::installed() };
        let grounder = Self::parse(line)?;
        match grounder.version() {
            Some(version) if !version.serves() => {
                Err(format!("--grounder: {}; {HOW_TO_DO_WITHOUT_6}", grounder.unfit(&version)))
            }
            _ => Ok(grounder),
        }
    }

    /// Whether it is clingo's own application, whose habits are known.
    pub fn is_standard(&self) -> bool {
        self.kind != Kind::Custom
    }

    pub fn command(&self) -> Command {
        let (mut command, rest) = self.start_of_command();
        command.args(rest);
        if self.kind == Kind::Clingo && !rest.iter().any(|argument| argument.starts_with("--mode")) {
            command.arg("--mode=gringo");
        }
        command
    }

    /// Also returns the arguments that are still to add.
    fn start_of_command(&self) -> (Command, &[String]) {
        let mut command = Command::new(&self.program);
        let Kind::Python(count) = self.kind else { return (command, &self.arguments) };
        // Python 3.13 imports a module before it runs the launcher, and would look in the working folder.
        command.env("PYTHONSAFEPATH", "1").args(&self.arguments[..count]).args(["-c", LAUNCHER]);
        (command, &self.arguments[count..])
    }

    fn parse(line: &OsStr) -> Result<Self, String> {
        let path = Path::new(line);
        let (program, mut arguments): (PathBuf, _) = match line.to_str().and_then(shlex::split).as_deref() {
            _ if path.is_file() && path.components().count() > 1 => (path.into(), Vec::new()),
            Some([program, arguments @ ..]) => (program.into(), arguments.to_vec()),
            _ => return Err(format!("--grounder: '{}' is no command", line.display())),
        };
        let name = program.file_name().unwrap_or_default().as_encoded_bytes();
        let kind = if let Some(at) = arguments.windows(2).position(|pair| pair == ["-m", "clingo"]) {
            // The launcher takes the module's place, and does what these flags of it ask for.
            let rest = arguments.split_off(at).into_iter().skip(2);
            arguments.extend(rest.filter(|argument| argument != "--mode=gringo" && argument != "--enable-python"));
            Kind::Python(at)
        } else if name.starts_with(b"clingo") {
            Kind::Clingo
        } else if name == b"gringo" {
            Kind::Gringo
        } else {
            Kind::Custom
        };
        Ok(Self { program, arguments, kind })
    }

    fn installed() -> Result<Self, String> {
        let new = |kind| move |program| Self { program, arguments: Vec::new(), kind };
        if let Ok(gringo) = which::which("gringo").map(new(Kind::Gringo)) {
            return Ok(gringo);
        }
        let pythons = pythons().map(new(Kind::Python(0)));
        let mut passed_over = Vec::new();
        for candidate in which::which("clingo").map(new(Kind::Clingo)).into_iter().chain(pythons) {
            match candidate.version() {
                Some(version) if !version.serves() => passed_over.push(candidate.unfit(&version)),
                None if candidate.kind != Kind::Clingo => {}
                _ => {
                    passed_over.iter().for_each(|cause| exit::info(format_args!("passing over a grounder: {cause}")));
                    return Ok(candidate);
                }
            }
        }
        Err(match passed_over.first() {
            None => format!("source text needs a grounder, and none is installed: {HOW_TO_GET_ONE}"),
            Some(cause) => format!("source text needs a grounder, but {cause}; {HOW_TO_DO_WITHOUT_6}"),
        })
    }

    /// Only clingo is asked, since version 6 has no gringo, and a custom command may do anything.
    fn version(&self) -> Option<Version> {
        if matches!(self.kind, Kind::Gringo | Kind::Custom) {
            return None;
        }
        let mut command = self.start_of_command().0;
        command.arg("--version");
        let output = children::output_of(command)?;
        let mut words = output.split_whitespace().skip_while(|&word| word != "version");
        let text = words.nth(1)?.to_owned();
        Some(Version { major: text.split('.').next()?.parse().ok()?, text })
    }

    fn unfit(&self, version: &Version) -> String {
        let verb = if self.kind == Kind::Clingo { "is" } else { "has" };
        let (program, text) = (self.program.display(), &version.text);
        format!("{program} {verb} clingo {text}, and only clingo 5 can serve")
    }
}

/// The Python beside this program comes first: pip has put both there, whatever the path holds.
pub(super) fn pythons() -> impl Iterator<Item = PathBuf> {
    let beside = std::env::current_exe().ok().map(|program| program.with_file_name(platform::PYTHON));
    let on_path = ["python3", "python"].into_iter().filter_map(|name| which::which(name).ok());
    beside.into_iter().filter(|python| python.exists()).chain(on_path)
}

struct Version {
    text: String,
    major: u32,
}

impl Version {
    /// clingo 6 has another command line, other exit codes and another interface for scripts.
    fn serves(&self) -> bool {
        self.major < 6
    }
}
