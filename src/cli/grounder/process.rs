//! A running grounder. Its output ends without an error only if it has succeeded.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{ChildStderr, ChildStdout, Command};
use std::thread::JoinHandle;

use super::sources::Sources;
use crate::cli::children::Supervised;
use crate::cli::terminal;

pub(in crate::cli) struct GroundOutput {
    stdout: BufReader<ChildStdout>,
    running: Supervised,
    name: String,
    /// Tells whether an error was among the messages. Some grounders exit with 0 all the same.
    messages: Option<JoinHandle<bool>>,
}

pub(super) enum StartError {
    /// A script has a `main`.
    Main(String),
    Other(String),
}

impl GroundOutput {
    /// Waits until the grounder has run the scripts, and fails if one of them has a `main`.
    pub(super) fn start(mut command: Command, sources: Sources, is_standard: bool) -> Result<Self, StartError> {
        let Sources { arguments, names, folder, scripts } = sources;
        let name = command.get_program().display().to_string();
        let failed = |error| StartError::Other(format!("cannot start the grounder '{name}': {error}"));
        command.args(arguments);
        let mut running = Supervised::new(folder);
        let (stdout, stderr) = running.spawn_tree(command).map_err(failed)?;
        let messages = std::thread::Builder::new().spawn(move || pass_on(stderr, &names)).map_err(failed)?;
        let mut stdout = BufReader::new(stdout);
        let header = stdout.fill_buf().map_err(failed)?.split(|&byte| byte == b'\n').next().unwrap_or_default();
        let is_incremental = header.starts_with(b"asp ") && header.trim_ascii_end().ends_with(b" incremental");
        if let Err(refusal) = scripts.refuse_main(is_incremental, is_standard) {
            // A grounder that has ended may still have messages under way.
            if stdout.buffer().is_empty() {
                let _ = messages.join();
            }
            return Err(StartError::Main(refusal));
        }
        Ok(Self { stdout, running, name, messages: Some(messages) })
    }
}

impl Read for GroundOutput {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.stdout.read(buffer)?;
        let Some(messages) = self.messages.take_if(|_| count == 0 && !buffer.is_empty()) else { return Ok(count) };
        let sign = match (self.running.wait()?, messages.join().unwrap_or(true)) {
            (status, _) if !status.success() => status.to_string(),
            (_, true) => "it reports an error".into(),
            (_, false) => return Ok(0),
        };
        Err(io::Error::other(format!(
            "the grounder has failed ({sign}); it was {}, and --grounder picks another",
            self.name
        )))
    }
}

/// Copies messages to standard error, with the user's names for the files. Returns whether one was an error.
fn pass_on(messages: ChildStderr, names: &[(String, String)]) -> bool {
    let mut has_error = false;
    for line in BufReader::new(messages).split(b'\n').map_while(Result::ok) {
        let line = String::from_utf8_lossy(&line).into_owned();
        has_error |= line.starts_with("*** ERROR: (") || line.starts_with("<cmd>: error:");
        let line = names.iter().fold(line, |line, (copy, name)| line.replace(copy, name));
        terminal::erase_live_line();
        let _ = writeln!(io::stderr(), "{line}");
    }
    has_error
}
