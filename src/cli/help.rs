//! The help page, which is also the source of the manual page and of shell completions.

use std::fmt::Write;

use clap::{Command, CommandFactory};

use super::args::Args;

/// Options that the short page only names, so that it fits on a screen.
const SELDOM_USED: &str = "heuristic dom-mod parse-ext no-parse-ext supp-models stability rank-strategy relaxation opt-stop cube \
    solve-limit seed verbose out-atomf out-ifs out-hide-aux out-time warn grounder memory-limit verify dot trace version \
    tune";

const EXAMPLES: &str = "Examples:
  dagasp queens.lp -c n=10                  one answer set, or an optimal one
  gringo queens.lp | dagasp 0 -q            count them all
  dagasp 10 --opt-mode=rank trip.aspif      the ten cheapest
Exit codes: 10 found, 20 none, 30 found and search complete; plus 1 if interrupted.";

/// `commands` holds the subcommands.
pub(super) fn page(commands: &Command, is_full: bool) -> Command {
    let page = Args::command().help_template("{about}\nUsage: {usage}\n\n{all-args}{after-help}");
    if is_full {
        return page
            .subcommands(commands.get_subcommands().cloned())
            .disable_help_subcommand(true)
            .after_help(EXAMPLES);
    }
    let mut footer = String::from("More, in --help=2:");
    for (index, name) in SELDOM_USED.split_whitespace().enumerate() {
        let _ = write!(footer, "{} --{name}", if index % 6 == 5 { "\n " } else { "" });
    }
    let names: Vec<&str> = commands.get_subcommands().map(Command::get_name).collect();
    let _ = write!(footer, "\nCommands: {}\n{EXAMPLES}", names.join(", "));
    let is_seldom_used = |long: &str| SELDOM_USED.split_whitespace().any(|name| name == long);
    page.mut_args(|arg| if arg.get_long().is_some_and(is_seldom_used) { arg.hide(true) } else { arg })
        .after_help(footer)
}
