//! Other programs that this one runs: grounders and the proof checker. None outlives this process.

use std::io;
use std::process::{Child, Command, ExitStatus};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tempfile::TempDir;

use crate::support::lock;

/// How often a child is asked whether it has ended: a prompt answer against wake-ups.
const POLL_PERIOD: Duration = Duration::from_micros(200);

/// Any thread may end the process, and no destructor runs then.
static RUNNING: Mutex<Vec<Arc<Mutex<Running>>>> = Mutex::new(Vec::new());

struct Running {
    child: Option<Child>,
    folder: Option<TempDir>,
}

/// A place for one child, and the folder of its input.
pub(super) struct Supervised(Arc<Mutex<Running>>);

impl Supervised {
    pub fn new(folder: Option<TempDir>) -> Self {
        let running = Arc::new(Mutex::new(Running { child: None, folder }));
        lock(&RUNNING).push(running.clone());
        Self(running)
    }

    /// `take` gets the child's pipes.
    pub fn spawn<T>(&self, command: &mut Command, take: impl FnOnce(&mut Child) -> T) -> io::Result<T> {
        let mut running = lock(&self.0);
        Ok(take(running.child.insert(command.spawn()?)))
    }

    /// For a child that has closed its output. The folder goes with it.
    pub fn wait(&self) -> io::Result<ExitStatus> {
        loop {
            let mut running = lock(&self.0);
            if let Some(status) = running.child.as_mut().expect("it has been spawned").try_wait()? {
                running.folder = None;
                return Ok(status);
            }
            drop(running);
            std::thread::sleep(POLL_PERIOD);
        }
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
            kill_tree(child.id());
            let _ = child.kill().and_then(|()| child.wait());
        }
        running.folder = None;
        // Its reader must not report the death as a failure.
        std::mem::forget(running);
    }
    std::mem::forget(all);
}

/// A child may be a script that has started another program. It stays in our process group, where the terminal and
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
