//! Runs the processes of a test under a deadline, so that a broken test fails, does not hang, and leaves none behind.

use std::ops::{Deref, DerefMut};
use std::process::{Child, Command, Output, Stdio};
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::JoinHandle;
use std::time::Duration;

/// How long one process may run. It guards against hanging and measures no speed, so it is far above any test's need.
pub const DEADLINE: Duration = Duration::from_secs(180);

/// Kills the process `$1` with its descendants, which may have left their group, and then the group `$2`.
const KILL: &str = "tree() { for child in $(cat /proc/$1/task/*/children); do tree $child; done; kill -KILL $1; }
    tree $1; kill -KILL -- -$2";

/// A process group. Its leader kills it when this is dropped or the tests are killed, since its input ends then.
pub struct Group(Child);

impl Group {
    pub fn new() -> Arc<Self> {
        let mut leader = Command::new("bash");
        leader.args(["-c", "read; kill -KILL 0"]).stdin(Stdio::piped());
        Arc::new(Self(spawn_in_group(&mut leader, 0)))
    }

    /// Starts the command with three pipes. They all end at the deadline, so nothing that waits on one can hang.
    pub fn start(self: &Arc<Self>, command: &mut Command, deadline: Duration) -> Process {
        let child =
            spawn_in_group(command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()), self.0.id());
        let (ids, description) = ([child.id(), self.0.id()].map(|id| id.to_string()), format!("{command:?}"));
        let (cancel, cancelled) = mpsc::channel();
        let timer = std::thread::spawn(move || {
            if cancelled.recv_timeout(deadline) == Err(RecvTimeoutError::Timeout) {
                Command::new("bash").args(["-c", KILL, "kill"]).args(ids).output().unwrap();
                panic!("{description} was killed after {deadline:?}");
            }
        });
        Process { child, _timer: Timer(Some((cancel, timer))), _group: self.clone() }
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        let _ = self.0.wait();
    }
}

/// The id 0 makes a new group.
fn spawn_in_group(command: &mut Command, id: u32) -> Child {
    #[cfg(unix)]
    {
        stop_ignoring_signals();
        std::os::unix::process::CommandExt::process_group(command, id.try_into().unwrap());
    }
    command.spawn().unwrap()
}

/// Tests that run in the background or under nohup ignore these signals, and so would their children. A child never
/// inherits a handler.
#[cfg(unix)]
fn stop_ignoring_signals() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT};
    static HANDLERS: std::sync::Once = std::sync::Once::new();
    HANDLERS.call_once(|| {
        for signal in [SIGHUP, SIGINT, SIGQUIT] {
            signal_hook::flag::register_conditional_default(signal, Arc::new(true.into())).unwrap();
        }
    });
}

/// A child that fails its test if it runs past its deadline.
pub struct Process {
    child: Child,
    _timer: Timer,
    _group: Arc<Group>,
}

impl Process {
    pub fn wait_with_output(self) -> std::io::Result<Output> {
        self.child.wait_with_output()
    }
}

impl Deref for Process {
    type Target = Child;

    fn deref(&self) -> &Child {
        &self.child
    }
}

impl DerefMut for Process {
    fn deref_mut(&mut self) -> &mut Child {
        &mut self.child
    }
}

struct Timer(Option<(Sender<()>, JoinHandle<()>)>);

impl Drop for Timer {
    fn drop(&mut self) {
        let Some((cancel, timer)) = self.0.take() else { return };
        drop(cancel);
        assert!(timer.join().is_ok() || std::thread::panicking(), "a process has missed its deadline");
    }
}

#[test]
#[cfg(target_os = "linux")]
#[should_panic = "missed its deadline"]
fn a_process_that_hangs_fails_its_test() {
    // Each `sleep` holds the pipes open: an orphan, and a child in a group of its own.
    let script = "(sleep 60 &); set -m; sleep 60 & wait";
    let _ = Group::new().start(Command::new("bash").args(["-c", script]), Duration::from_secs(1)).wait_with_output();
}
