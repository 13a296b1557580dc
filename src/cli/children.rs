//! Other programs that this one runs: grounders and the proof checker. None outlives this process.

use std::io;
use std::process::{Child, ChildStderr, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tempfile::TempDir;

use super::platform::{self, Keeper};
use crate::support::lock;

/// How often a child is asked whether it has ended. A longer period delays the answer and saves wake-ups.
const POLL_PERIOD: Duration = Duration::from_micros(200);

/// All children. The list is global since any thread may end the process, and no destructor runs then.
static RUNNING: Mutex<Vec<Arc<Mutex<Running>>>> = Mutex::new(Vec::new());

struct Running {
    child: Option<Child>,
    folder: Option<TempDir>,
}

/// A place for one child, and the folder of its input.
pub(super) struct Supervised {
    running: Arc<Mutex<Running>>,
    /// If this is set, the child is a keeper.
    keeper: Option<Keeper>,
}

impl Supervised {
    pub fn new(folder: Option<TempDir>) -> Self {
        platform::prepare_for_children();
        let running = Arc::new(Mutex::new(Running { child: None, folder }));
        lock(&RUNNING).push(running.clone());
        Self { running, keeper: None }
    }

    /// Starts a program that starts no other. `take` gets the child's pipes.
    pub fn spawn<T>(&self, command: &mut Command, take: impl FnOnce(&mut Child) -> T) -> io::Result<T> {
        platform::die_with_parent(command);
        Ok(take(lock(&self.running).child.insert(command.spawn()?)))
    }

    /// Starts a program that may start others, without input. They all end with this process, even if it is killed.
    pub fn spawn_tree(&mut self, mut command: Command) -> io::Result<(ChildStdout, ChildStderr)> {
        let mut running = lock(&self.running);
        command.stdin(Stdio::null());
        let (keeper, mut command) = Keeper::around(command, running.folder.as_ref().map(TempDir::path))?;
        let child = running.child.insert(command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?);
        let pipes = child.stdout.take().zip(child.stderr.take()).expect("both are piped");
        // The command holds the keeper's end of the socket.
        drop((command, running));
        self.keeper = keeper;
        self.keeper.iter().try_for_each(Keeper::await_start)?;
        Ok(pipes)
    }

    /// Waits for a child that has closed its output, and removes its folder.
    pub fn wait(&self) -> io::Result<ExitStatus> {
        if let Some(keeper) = &self.keeper {
            let status = keeper.await_end();
            // This blocks for good if `stop_all` has killed the keeper.
            lock(&self.running).folder = None;
            return status;
        }
        loop {
            let mut running = lock(&self.running);
            if let Some(status) = running.child.as_mut().expect("it has been spawned").try_wait()? {
                running.folder = None;
                return Ok(status);
            }
            drop(running);
            std::thread::sleep(POLL_PERIOD);
        }
    }
}

/// What a program prints on standard output, if it can be started and succeeds.
pub(super) fn output_of(command: Command) -> Option<String> {
    let mut child = Supervised::new(None);
    let (stdout, mut stderr) = child.spawn_tree(command).ok()?;
    std::thread::Builder::new().spawn(move || io::copy(&mut stderr, &mut io::sink())).ok()?;
    let text = io::read_to_string(stdout).ok();
    text.filter(|_| child.wait().is_ok_and(|status| status.success()))
}

/// For a command without a report: a signal still ends the process, but its children first.
pub(super) fn stop_all_on_signal() {
    if platform::on_signal(super::exit::by_signal).is_err() {
        super::memory::exhausted();
    }
}

/// Kills the children and removes their files. No other can start, so the process has to end next.
pub(super) fn stop_all() {
    let mut all = lock(&RUNNING);
    for running in all.drain(..) {
        let mut running = lock(&running);
        if let Some(child) = &mut running.child
            && matches!(child.try_wait(), Ok(None))
        {
            platform::kill_tree(child.id());
            let _ = child.kill().and_then(|()| child.wait());
        }
        running.folder = None;
        // The lock stays held, so that the child's reader cannot report its death as a failure.
        std::mem::forget(running);
    }
    std::mem::forget(all);
}
