//! `dagasp wellfounded`: the shown names that are true, undefined and false in the well-founded model.

use std::io::Write;

use serde_json::Map;

use crate::cli::exit;
use crate::cli::input::Input;
use crate::cli::report::text;
use crate::cli::terminal::Stdout;
use crate::program::well_founded_names;

#[derive(clap::Args)]
pub(in crate::cli) struct WellFounded {
    /// 0 text, 2 JSON
    #[arg(long, value_name = "N", default_value = "0", value_parser = ["0", "2"], hide_possible_values = true)]
    outf: String,
    #[command(flatten)]
    input: Input,
}

impl WellFounded {
    pub fn run(&self) -> i32 {
        let program = self.input.read_program();
        if let Some((id, _)) = program.rules.iter().find(|(_, rule)| rule.is_proper_disjunction()) {
            let rule = usize::from(id) + 1;
            exit::fail(
                exit::FAILED,
                format_args!("rule {rule} is a disjunction, for which the well-founded model is not defined"),
            );
        }
        let names = well_founded_names(&program);
        let with = |value| names.iter().filter(move |entry| entry.1 == value).map(|entry| entry.0);
        let classes = [("True", Some(true)), ("Undefined", None), ("False", Some(false))];
        let report = if self.outf == "2" {
            let members: Map<_, _> =
                classes.iter().map(|&(key, value)| (key.into(), with(value).map(text).collect())).collect();
            format!("{:#}\n", serde_json::Value::from(members)).into_bytes()
        } else {
            let line = |&(key, value): &(&str, _)| {
                let names = with(value).flat_map(|name| [&b" "[..], name]);
                [key.as_bytes(), b":"].into_iter().chain(names).chain([&b"\n"[..]]).collect::<Vec<_>>().concat()
            };
            classes.iter().flat_map(line).collect()
        };
        exit::unless_written(Stdout.write_all(&report));
        0
    }
}
