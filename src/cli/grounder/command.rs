//! Which program grounds.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// clingo's own application. `python -m clingo` would exit with 0 after an error, and run no scripts.
const PYTHON_GROUNDER: &str = "import sys, clingo, clingo.script
class Gringo: program_name = 'gringo'
clingo.script.enable_python()
sys.exit(clingo.clingo_main(Gringo(), ['--mode=gringo', *sys.argv[1:]]))";
const PYTHON_PROBE: &str = "import importlib.util as u, sys; sys.exit(not u.find_spec('clingo.script'))";
const NO_GROUNDER: &str = "source text needs a grounder, and none is installed: get one by 'pip install clingo' or \
    'apt install gringo', or name it by --grounder";

pub(super) fn find(chosen: Option<&OsStr>) -> Result<Command, String> {
    let (program, mut arguments): (PathBuf, Vec<String>) = match chosen {
        Some(path) if Path::new(path).is_file() && Path::new(path).components().count() > 1 => {
            (path.into(), Vec::new())
        }
        Some(line) => match line.to_str().and_then(shlex::split).as_deref() {
            Some([program, arguments @ ..]) => (program.into(), arguments.to_vec()),
            _ => return Err(format!("--grounder: '{}' is no command", line.display())),
        },
        None => match which::which("gringo").or_else(|_| which::which("clingo")) {
            Ok(program) => (program, Vec::new()),
            Err(_) => (python_with_clingo().ok_or(NO_GROUNDER)?, vec!["-c".into(), PYTHON_GROUNDER.into()]),
        },
    };
    let is_clingo = program.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"clingo"))
        || arguments.starts_with(&["-m".into(), "clingo".into()]);
    if is_clingo && !arguments.iter().any(|argument| argument.starts_with("--mode")) {
        arguments.push("--mode=gringo".into());
    }
    let mut command = Command::new(program);
    command.args(arguments);
    Ok(command)
}

/// The Python beside this program comes first: pip has put both there, whatever the path holds.
fn python_with_clingo() -> Option<PathBuf> {
    let beside = std::env::current_exe().ok().map(|program| program.with_file_name("python3"));
    let on_path = ["python3", "python"].into_iter().filter_map(|name| which::which(name).ok());
    beside.into_iter().chain(on_path).find(|python| {
        let probe = Command::new(python).args(["-c", PYTHON_PROBE]).stdin(Stdio::null()).output();
        probe.is_ok_and(|output| output.status.success())
    })
}
