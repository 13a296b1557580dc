//! The counterpart of `unix.rs`, which describes each item.

use std::ffi::c_int;
use std::fs::File;
use std::io;
use std::os::windows::io::AsHandle;
use std::process::{Command, ExitStatus};
use std::sync::OnceLock;

use signal_hook::consts::signal::{SIGBREAK, SIGINT, SIGTERM};
use win32job::{ExtendedLimitInfo, Job};

pub const SIGNALS: &[c_int] = &[SIGINT, SIGTERM, SIGBREAK];
pub const BROKEN_PIPE_SIGNAL: Option<c_int> = None;
pub const PYTHON: &str = "python.exe";

/// Windows has no such limit.
pub fn survive_file_size_limit() {}

/// Puts this process into a job, which its descendants inherit. Windows ends them all once this process has ended.
pub fn prepare_for_children() {
    static JOB: OnceLock<Option<Job>> = OnceLock::new();
    JOB.get_or_init(|| {
        let job = Job::create_with_limit_info(ExtendedLimitInfo::new().limit_kill_on_job_close());
        let joined = job.and_then(|job| job.assign_current_process().map(|()| job));
        joined.inspect_err(|error| log::warn!("child processes may outlive this one: {error}")).ok()
    });
}

/// Ctrl-C ends the process by itself, and the job then ends its children.
pub fn on_signal(_: fn(c_int) -> !) -> io::Result<()> {
    Ok(())
}

pub fn duplicate_stdout() -> io::Result<File> {
    io::stdout().as_handle().try_clone_to_owned().map(File::from)
}

pub fn enable_escape_codes() -> bool {
    anstyle_query::windows::enable_ansi_colors() == Some(true)
}

/// A process cannot be replaced, so this one waits for the command. Ctrl-C reaches both.
pub fn replace_process(mut command: Command) -> io::Result<ExitStatus> {
    prepare_for_children();
    command.status()
}
