//! A running grounder. Its output ends without an error only if it has succeeded, and it never outlives this process.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStderr, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::Duration;

use tempfile::TempDir;

use super::sources::Sources;
use crate::cli::terminal;
use crate::support::lock;

/// How often a grounder that has closed its output is asked whether it has ended: a prompt answer against wake-ups.
const POLL_PERIOD: Duration = Duration::from_micros(200);

/// Any thread may end the process, and no destructor runs then.
static RUNNING: Mutex<Vec<Arc<Mutex<Running>>>> = Mutex::new(Vec::new());

struct Running {
    child: Child,
    copies: Option<TempDir>,
}

/// Kills the grounders and removes their files. No other can start, so the process has to end next.
pub(in crate::cli) fn stop_all() {
    let mut all = lock(&RUNNING);
    for running in all.drain(..) {
        let mut running = lock(&running);
        if matches!(running.child.try_wait(), Ok(None)) {
            kill_tree(running.child.id());
            let _ = running.child.kill().and_then(|()| running.child.wait());
        }
        running.copies = None;
        // Its reader must not report the death as a failure.
        std::mem::forget(running);
    }
    std::mem::forget(all);
}

/// A grounder may be a script that has started another program. It stays in our process group, where the terminal and
/// a job scheduler reach it, so its children have to be looked up.
fn kill_tree(id: u32) {
    #[cfg(target_os = "linux")]
    if let Some(pid) = i32::try_from(id).ok().and_then(rustix::process::Pid::from_raw) {
        use rustix::process::{Signal, kill_process};
        let _ = kill_process(pid, Signal::STOP);
        let children = std::fs::read_to_string(format!("/proc/{id}/task/{id}/children")).unwrap_or_default();
        children.split_whitespace().filter_map(|child| child.parse().ok()).for_each(kill_tree);
        let _ = kill_process(pid, Signal::KILL);
    }
}

pub(in crate::cli) struct GroundOutput {
    stdout: ChildStdout,
    running: Arc<Mutex<Running>>,
    /// Tells whether an error was among the messages. Some grounders exit with 0 all the same.
    messages: Option<JoinHandle<bool>>,
}

impl GroundOutput {
    pub(super) fn start(mut command: Command, Sources { arguments, names, folder }: Sources) -> Result<Self, String> {
        let name = command.get_program().display().to_string();
        let failed = |error| format!("cannot start the grounder '{name}': {error}");
        command.args(arguments).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut all = lock(&RUNNING);
        let mut child = command.spawn().map_err(failed)?;
        let (stdout, stderr) = child.stdout.take().zip(child.stderr.take()).expect("both are piped");
        let running = Arc::new(Mutex::new(Running { child, copies: folder }));
        all.push(running.clone());
        let messages = std::thread::Builder::new().spawn(move || pass_on(stderr, &names)).map_err(failed)?;
        Ok(Self { stdout, running, messages: Some(messages) })
    }

    fn wait(&self) -> io::Result<ExitStatus> {
        loop {
            let mut running = lock(&self.running);
            if let Some(status) = running.child.try_wait()? {
                running.copies = None;
                return Ok(status);
            }
            drop(running);
            std::thread::sleep(POLL_PERIOD);
        }
    }
}

impl Read for GroundOutput {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.stdout.read(buffer)?;
        let Some(messages) = self.messages.take_if(|_| count == 0 && !buffer.is_empty()) else { return Ok(count) };
        match (self.wait()?, messages.join().unwrap_or(true)) {
            (status, _) if !status.success() => Err(io::Error::other(format!("the grounder has failed ({status})"))),
            (_, true) => Err(io::Error::other("the grounder has failed")),
            (_, false) => Ok(0),
        }
    }
}

/// Copies messages to standard error, with the user's names for the files. Returns whether one was an error.
fn pass_on(messages: ChildStderr, names: &[(String, String)]) -> bool {
    let mut has_error = false;
    for line in BufReader::new(messages).split(b'\n').map_while(Result::ok) {
        let line = String::from_utf8_lossy(&line).into_owned();
        has_error |= line.starts_with("*** ERROR") || line.starts_with("<cmd>: error:");
        let line = names.iter().fold(line, |line, (copy, name)| line.replace(copy, name));
        terminal::erase_live_line();
        let _ = writeln!(io::stderr(), "{line}");
    }
    has_error
}
