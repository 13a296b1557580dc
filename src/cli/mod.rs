//! The command line: flags, signals, and reports in clasp's layouts.

mod args;
mod compatibility;
mod exit;
mod input;
mod json;
mod layout;
mod reporter;
mod solve;
mod tally;
mod text;
mod values;
mod watchdog;

/// Runs the `dagasp` command with the process's arguments, and ends the process.
pub fn main() -> ! {
    env_logger::Builder::from_env("DAGASP_LOG").init();
    solve::run(&args::parse(std::env::args_os()))
}
