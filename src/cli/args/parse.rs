//! From the command line and a configuration file to flags that fit together.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::{ArgMatches, CommandFactory, FromArgMatches};

use super::Args;
use crate::cli::{compatibility, configuration, exit};

fn bad(message: String) -> ! {
    exit::fail(exit::BAD_COMMAND_LINE, message)
}

/// With `overrides`, a later option replaces an earlier one.
fn matches(arguments: &[OsString], overrides: bool) -> Result<ArgMatches, clap::Error> {
    let command = compatibility::extend(Args::command()).args_override_self(overrides);
    command.clone().try_get_matches_from(compatibility::respell_all(&command, arguments))
}

/// The command line on top of the options of its configuration file; `None` if it names a preset.
fn matches_with_configuration(path: &Path, arguments: &[OsString]) -> Option<ArgMatches> {
    let options = configuration::options(path)?;
    let configured: Vec<OsString> = arguments[..1].iter().cloned().chain(options.into_iter().map(Into::into)).collect();
    let refuse = |code, fault: String| -> ! { exit::fail(code, format_args!("{}: {fault}", path.display())) };
    let alone = matches(&configured, false).unwrap_or_else(|error| refuse(exit::NOT_RUN, exit::gist(&error)));
    if let Some(name) = compatibility::foreign_option(&alone) {
        // The exit code is clasp's wherever clasp has the option.
        let code = if compatibility::is_own(&name) { exit::BAD_COMMAND_LINE } else { exit::NOT_RUN };
        refuse(code, format!("'{name}' belongs on the command line"));
    }
    Some(matches(&[&configured, &arguments[1..]].concat(), true).unwrap_or_else(|error| exit::reject(&error)))
}

/// The options for clasp's stability check only tune it. But they must exist, and so must a file that they name.
fn check_tester(matches_of_all: &ArgMatches) {
    let Some(words) = matches_of_all.get_one::<String>("tester").and_then(|value| shlex::split(value)) else { return };
    let words: Vec<OsString> = ["tester".to_owned()].into_iter().chain(words).map(Into::into).collect();
    let tester = matches(&words, false).unwrap_or_else(|error| bad(format!("--tester: {}", exit::gist(&error))));
    if let Some(path) = tester.get_one::<PathBuf>("configuration") {
        configuration::options(path);
    }
}

/// Ends the process if the arguments are bad. With `--help`, the others are not looked at.
pub(in crate::cli) fn parse(arguments: &[OsString]) -> Args {
    let read = |matches: &ArgMatches| Args::from_arg_matches(matches).unwrap_or_else(|error| exit::reject(&error));
    let typed = matches(arguments, false).unwrap_or_else(|error| exit::reject(&error));
    let mut args = read(&typed);
    if args.help.is_some() {
        return args;
    }
    check_tester(&typed);
    let mut counts = Vec::from_iter(args.models);
    let configured = args.configuration.as_ref().and_then(|path| matches_with_configuration(path, arguments));
    if let Some(configured) = &configured {
        let had_projection = args.project.is_some();
        args = read(configured);
        args.project.take_if(|_| !had_projection && typed.contains_id("no-project"));
    }
    let matches = configured.as_ref().unwrap_or(&typed);
    if let [option, ..] = &compatibility::refused_options(matches)[..] {
        bad(format!("{option} is not supported"));
    }
    counts.extend(args.mode.flatten());
    for operand in std::mem::take(&mut args.operands) {
        match operand.to_str().and_then(|text| text.trim_start().parse().ok()) {
            Some(count) => counts.push(count),
            None => args.file.push(operand.into()),
        }
    }
    if counts.len() > 1 {
        bad("the number of models is given twice".into());
    }
    args.models = counts.pop().or(args.models);
    if let Some(contradiction) = args.contradiction() {
        exit::fail(exit::NOT_RUN, contradiction);
    }
    warn(&args, matches, args.configuration.is_some() && configured.is_none());
    args
}

/// Names the options that do not do what a user of clasp expects.
fn warn(args: &Args, matches: &ArgMatches, has_preset: bool) {
    let mut idle = compatibility::tuning_options(matches);
    idle.extend(has_preset.then(|| "--configuration".into()));
    idle.extend((args.heuristic == Some(false)).then(|| "--heuristic".into()));
    if !idle.is_empty() {
        exit::info(format_args!("clasp's tuning options have no effect here: {}", idle.join(" ")));
    }
    if let idle @ [_, ..] = &compatibility::theory_tuning_options(matches)[..] {
        exit::info(format_args!(
            "the tuning options of clingo-dl and clingcon have no effect here: {}",
            idle.join(" ")
        ));
    }
    if args.dom_mod.is_some() && args.heuristic != Some(true) {
        exit::warn("--dom-mod has no effect without --heuristic=Domain");
    }
    let processors = std::thread::available_parallelism().map_or(usize::MAX, usize::from);
    if let Some(threads) = args.parallel_mode.filter(|&threads| threads > processors) {
        exit::warn(format_args!("{threads} threads exceed the {processors} processors"));
    }
}
