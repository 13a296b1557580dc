//! Other programs that this one runs: grounders and the proof checker. None outlives this process.

#[cfg(target_os = "linux")]
mod keeper;
#[cfg(target_os = "linux")]
mod linux;

use std::io;
use std::process::{Child, ChildStderr, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tempfile::TempDir;

#[cfg(target_os = "linux")]
pub(super) use self::keeper::serve_if_asked as serve_as_keeper_if_asked;
use super::signals;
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
    #[cfg(target_os = "linux")]
    link: Option<keeper::Link>,
}

impl Supervised {
    pub fn new(folder: Option<TempDir>) -> Self {
        signals::keep_exit_statuses();
        let running = Arc::new(Mutex::new(Running { child: None, folder }));
        lock(&RUNNING).push(running.clone());
        Self {
            running,
            #[cfg(target_os = "linux")]
            link: None,
        }
    }

    /// Starts a program that starts no other. `take` gets the child's pipes.
    pub fn spawn<T>(&self, command: &mut Command, take: impl FnOnce(&mut Child) -> T) -> io::Result<T> {
        #[cfg(target_os = "linux")]
        linux::die_with_parent(command);
        Ok(take(lock(&self.running).child.insert(command.spawn()?)))
    }

    /// Starts a program that may start others, without input. They all end with this process, even if it is killed.
    pub fn spawn_tree(&mut self, mut command: Command) -> io::Result<(ChildStdout, ChildStderr)> {
        let mut running = lock(&self.running);
        command.stdin(Stdio::null());
        #[cfg(target_os = "linux")]
        let (link, mut command) = keeper::Link::new(&command, running.folder.as_ref().map(TempDir::path))?;
        let child = running.child.insert(command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?);
        let pipes = child.stdout.take().zip(child.stderr.take()).expect("both are piped");
        // The command holds the keeper's end of the socket.
        drop((command, running));
        #[cfg(target_os = "linux")]
        self.link.insert(link).await_start()?;
        Ok(pipes)
    }

    /// Waits for a child that has closed its output, and removes its folder.
    pub fn wait(&self) -> io::Result<ExitStatus> {
        #[cfg(target_os = "linux")]
        if let Some(link) = &self.link {
            let status = link.await_end();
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

/// Kills the children and removes their files. No other can start, so the process has to end next.
pub(super) fn stop_all() {
    let mut all = lock(&RUNNING);
    for running in all.drain(..) {
        let mut running = lock(&running);
        if let Some(child) = &mut running.child
            && matches!(child.try_wait(), Ok(None))
        {
            #[cfg(target_os = "linux")]
            linux::kill_tree(child.id());
            let _ = child.kill().and_then(|()| child.wait());
        }
        running.folder = None;
        // The lock stays held, so that the child's reader cannot report its death as a failure.
        std::mem::forget(running);
    }
    std::mem::forget(all);
}
