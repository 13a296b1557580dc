//! The keeper: a second process of this program that stands between it and a child.
//!
//! SIGKILL leaves this program no chance to end its children, and a child may be a script that has started others. The
//! keeper adopts all of them that become orphans, and kills them once the socket to this program closes. On that
//! socket it sends two numbers: the error code of starting the child, which is 0 on success, and the child's status.

use std::ffi::OsString;
use std::io::{self, Read, Write};
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::time::Duration;

use rustix::process::{Pid, WaitOptions, getpid, set_child_subreaper, wait};

use super::processes;
use crate::cli::platform::catch_signals;

/// The program name that makes this program a keeper. It lacks "dagasp", so that killing by that name spares it.
const NAME: &str = "keeper";
/// The most times that the keeper looks for processes to kill. It must give up, as it may lack the right to kill.
const KILL_ROUNDS: usize = 100;

/// This program's end of the socket.
pub struct Keeper(UnixStream);

impl Keeper {
    /// Also returns the command for a keeper that runs `child` without input, and removes `folder` if it is left alone.
    pub fn around(child: Command, folder: Option<&Path>) -> io::Result<(Option<Self>, Command)> {
        let (ours, theirs) = UnixStream::pair()?;
        let program = std::env::current_exe().ok().filter(|path| path.exists());
        let mut keeper = Command::new(program.unwrap_or_else(|| "/proc/self/exe".into()));
        keeper.arg0(NAME).arg(folder.unwrap_or(Path::new(""))).arg(child.get_program()).args(child.get_args());
        keeper.envs(child.get_envs().filter_map(|(name, value)| Some((name, value?)))).stdin(OwnedFd::from(theirs));
        Ok((Some(Self(ours)), keeper))
    }

    pub fn await_start(&self) -> io::Result<()> {
        match self.receive()? {
            0 => Ok(()),
            code => Err(io::Error::from_raw_os_error(code)),
        }
    }

    pub fn await_end(&self) -> io::Result<ExitStatus> {
        self.receive().map(ExitStatus::from_raw)
    }

    fn receive(&self) -> io::Result<i32> {
        let mut bytes = [0; 4];
        (&self.0).read_exact(&mut bytes).map_err(|_| io::Error::other("the process that looks after it has died"))?;
        Ok(i32::from_ne_bytes(bytes))
    }
}

/// Returns at once unless this process was started as a keeper.
pub fn serve_as_keeper_if_asked(arguments: &[OsString]) {
    if let [name, folder, program, arguments @ ..] = arguments
        && name == NAME
        && let Ok(socket) = io::stdin().as_fd().try_clone_to_owned().map(UnixStream::from)
        && socket.local_addr().is_ok()
    {
        if let Err(error) = keep(Command::new(program).args(arguments), &socket) {
            send(&socket, error.raw_os_error().unwrap_or(libc::EINVAL));
        }
        let _ = io::copy(&mut &socket, &mut io::sink());
        kill_descendants();
        let _ = std::fs::remove_dir_all(folder);
        std::process::exit(0);
    }
}

/// Starts the child, and a thread that collects it and all orphans.
fn keep(command: &mut Command, socket: &UnixStream) -> io::Result<()> {
    let _ = std::fs::write("/proc/self/comm", NAME);
    // A signal to the whole group must not end the keeper before those that it keeps.
    catch_signals();
    // Without this, the keeper still finds every process whose parent lives.
    let _ = set_child_subreaper(Some(getpid()));
    let child = Pid::from_child(&processes::die_with_parent(command).stdin(Stdio::null()).spawn()?);
    processes::close_output()?;
    let socket = socket.try_clone()?;
    std::thread::Builder::new().spawn(move || {
        send(&socket, 0);
        while let Ok(Some((ended, status))) = rustix::io::retry_on_intr(|| wait(WaitOptions::empty())) {
            if ended == child {
                send(&socket, status.as_raw());
            }
        }
    })?;
    Ok(())
}

/// A failure means that the other end is gone, which reading shows too.
fn send(mut socket: &UnixStream, number: i32) {
    let _ = socket.write_all(&number.to_ne_bytes());
}

fn kill_descendants() {
    for _ in 0..KILL_ROUNDS {
        let children = processes::children_of(std::process::id());
        if children.is_empty() {
            return;
        }
        children.into_iter().for_each(processes::kill_tree);
        std::thread::sleep(Duration::from_millis(1));
    }
}
