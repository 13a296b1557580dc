//! The parts of clasp's command line that dagasp only has to recognize, and its rules of spelling.

use std::ffi::OsString;

use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Command};

use super::exit;

/// Options that tune clasp's search. `=` takes a value, `?` may have one attached, and `!` also has a `no-` form.
const TUNING: &str = "sat-prepro?! trans-ext=! eq= backprop! eq-dfs no-gamma dlp-old-map lookahead?! \
    init-moms! score-res= score-other= sign-def= sign-def-disj= sign-fix! berk-huang! vsids-acids! vsids-progress= nant! \
    save-progress? rand-freq=! rand-prob= opt-usc-shrink= opt-heuristic= restart-on-model! no-lookback init-watches= \
    update-mode= acyc-prop? partial-check? tester= loops= strengthen=! otfs? update-lbd=! update-act reverse-arcs? \
    contraction=! learn-explicit forget-on-step= restarts=! reset-restarts= local-restarts! counter-restarts= \
    block-restarts= shuffle=! deletion=! del-grow=! del-cfl=! del-init= del-estimate? del-max=! del-glue= \
    del-on-restart= share=! global-restarts= distribute=! integrate= fast-exit";

/// Options that tune the search of clingo-dl or clingcon.
const THEORY_TUNING: &str = "propagate= propagate-root= propagate-budget= add-mutexes= sort-edges= dl-heuristic= \
    minimize-factor= translate-clauses= translate-pb= translate-distinct= translate-opt= order-heuristic= sign-value= \
    refine-reasons= refine-introduce= propagate-chain= split-all= sort-constraints! literals-only! add-order-clauses! \
    check-solution! check-state!";

/// clingo-dl's options that would change the results.
const DL_REFUSED: &str = "shift-constraints? no-compute-components";

/// Options that would change the results and are not built.
const REFUSED: &str = "parse-maxsat opt-sat no-ufs-check compute= lemma-in= lemma-out= lemma-out-lbd= lemma-out-max= \
    lemma-out-dom= lemma-out-txt hcc-out= pre? print-portfolio";

/// Negations of options that are off by default.
const IDLE: &str = "no-parse-maxsat no-project";

/// Options that clasp lacks. A prefix that is unique in clasp keeps its meaning beside them.
const OWN: &[&str] = &[
    "opt-gap",
    "tune",
    "rank-strategy",
    "relaxation",
    "assume",
    "explain",
    "proof",
    "verify",
    "memory-limit",
    "module",
    "stability",
    "cube",
    "dot",
    "trace",
    "out-time",
    "const",
    "warn",
    "grounder",
    "mode",
    "theory",
    "rdl",
    "minimize-variable",
    "min-int",
    "max-int",
];

fn hidden_args(table: &'static str) -> impl Iterator<Item = Arg> {
    table.split_whitespace().flat_map(|entry| {
        let name = entry.trim_end_matches(['=', '?', '!']);
        let hidden = |name: String| Arg::new(name.clone()).long(name).hide(true).action(ArgAction::Set).num_args(0);
        let plain = hidden(name.into()).default_missing_value("");
        let arg = match entry.as_bytes().get(name.len()) {
            // The tester's value is itself a list of options.
            Some(b'=') => plain.num_args(1).allow_negative_numbers(true).allow_hyphen_values(name == "tester"),
            Some(b'?') => plain.num_args(0..=1).require_equals(true),
            _ => plain,
        };
        let short =
            [("restarts", 'r'), ("deletion", 'd')].into_iter().find(|short| short.0 == name).map(|short| short.1);
        let negation = entry.ends_with('!').then(|| hidden(format!("no-{name}")).default_missing_value(""));
        [arg.short(short)].into_iter().chain(negation)
    })
}

pub(super) fn extend(command: Command) -> Command {
    command.args([TUNING, THEORY_TUNING, REFUSED, DL_REFUSED, IDLE].into_iter().flat_map(hidden_args))
}

fn given(table: &'static str, matches: &ArgMatches) -> Vec<String> {
    hidden_args(table)
        .filter(|arg| matches.contains_id(arg.get_id().as_str()))
        .map(|arg| format!("--{}", arg.get_id()))
        .collect()
}

pub(super) fn tuning_options(matches: &ArgMatches) -> Vec<String> {
    given(TUNING, matches)
}

pub(super) fn theory_tuning_options(matches: &ArgMatches) -> Vec<String> {
    given(THEORY_TUNING, matches)
}

/// The first option that a configuration file may not hold, since it is none of the solver's.
pub(super) fn foreign_option(matches: &ArgMatches) -> Option<String> {
    const SOLVING: &str = "models enum_mode project heuristic dom_mod parse_ext no_parse_ext supp_models opt_mode \
        opt_strategy opt_stop parallel_mode solve_limit seed stats Args Output ExtensionFlags";
    let is_known = |id: &str| {
        SOLVING.split_whitespace().any(|name| name == id)
            || [TUNING, REFUSED, IDLE].into_iter().flat_map(hidden_args).any(|arg| arg.get_id() == id)
    };
    let mut ids = matches.ids().map(clap::Id::as_str);
    ids.find(|id| matches.value_source(id) == Some(ValueSource::CommandLine) && !is_known(id))
        .map(|id| id.replace('_', "-"))
}

pub(super) fn is_own(option: &str) -> bool {
    OWN.contains(&option)
        || [THEORY_TUNING, DL_REFUSED].into_iter().flat_map(hidden_args).any(|arg| arg.get_id() == option)
}

pub(super) fn refused_options(matches: &ArgMatches) -> Vec<String> {
    [given(REFUSED, matches), given(DL_REFUSED, matches)].concat()
}

/// [Respells](respell) all arguments before `--`. Ends the process if one is ambiguous.
pub(super) fn respell_all(command: &Command, arguments: &[OsString]) -> Vec<OsString> {
    let (options, rest) = arguments.split_at(arguments.iter().position(|word| word == "--").unwrap_or(arguments.len()));
    let mut respelled: Vec<OsString> = Vec::new();
    let mut is_value = false;
    for word in options {
        let word = if is_value { Ok(word.clone()) } else { respell(command, word.clone()) };
        let word = word.unwrap_or_else(|error| exit::fail(exit::BAD_COMMAND_LINE, error));
        is_value = !is_value && takes_any_word(command, &word);
        respelled.push(word);
    }
    [&respelled, rest].concat()
}

/// Whether the word after this one is a value even if it looks like an option.
fn takes_any_word(command: &Command, word: &OsString) -> bool {
    let Some(name) = word.to_str().and_then(|word| word.strip_prefix("--")) else { return false };
    command.get_arguments().any(|arg| arg.get_long() == Some(name) && arg.is_allow_hyphen_values_set())
}

/// Completes prefixes of long options, and writes an optional value as clap wants it: `-q1` becomes `-q=1`.
fn respell(command: &Command, argument: OsString) -> Result<OsString, String> {
    let Some(text) = argument.to_str() else { return Ok(argument) };
    if let [b'-', b'q' | b's' | b'V' | b'h', b'0'..=b'9' | b' ' | b'[' | b'-', ..] | b"-Vumax" | b"-qumax" =
        text.as_bytes()
    {
        return Ok(format!("{}={}", &text[..2], &text[2..]).into());
    }
    let Some(long) = text.strip_prefix("--").filter(|long| !long.is_empty()) else { return Ok(argument) };
    let (prefix, value) = long.split_at(long.find('=').unwrap_or(long.len()));
    let mut names: Vec<&str> =
        command.get_arguments().filter_map(Arg::get_long).filter(|name| name.starts_with(prefix)).collect();
    if names.contains(&prefix) {
        return Ok(argument);
    }
    if names.iter().any(|name| !is_own(name)) {
        names.retain(|name| !is_own(name));
    }
    match names[..] {
        [] => Ok(argument),
        [name] => Ok(format!("--{name}{value}").into()),
        _ => Err(format!("'--{prefix}' is ambiguous: it could be --{}", names.join(", --"))),
    }
}
