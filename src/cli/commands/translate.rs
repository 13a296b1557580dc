//! `dagasp translate`: applies one of the paper's translations, converts between formats, or both.

use std::io::{BufWriter, Write};

use clap::ValueEnum;

use crate::cli::exit;
use crate::cli::input::Input;
use crate::cli::terminal::Stdout;
use crate::format::{self, Target, WriteError};
use crate::program::{Atom, Dependencies, Program, Strength, add_well_support, eliminate_edges};

#[derive(clap::Args)]
pub(in crate::cli) struct Translate {
    /// The translation; without one, only the format changes
    #[arg(long, ignore_case = true)]
    via: Option<Via>,
    /// The format to write
    #[arg(long, ignore_case = true, default_value = "aspif")]
    to: To,
    #[command(flatten)]
    input: Input,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Via {
    /// Edges to rules
    El,
    /// Positive loops to edges
    Acyc,
    /// The same, without needless dependencies
    #[value(name = "acyc+")]
    AcycPlus,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum To {
    Aspif,
    Smodels,
    Text,
}

impl Translate {
    pub fn run(&self) -> i32 {
        let original = self.input.read_program();
        let mut translated = match self.via {
            None => None,
            Some(Via::El) => Some(eliminate_edges(&original)),
            Some(Via::Acyc) => Some(loops_to_edges(&original, Strength::Plain)),
            Some(Via::AcycPlus) => Some(loops_to_edges(&original, Strength::Strong)),
        };
        // `--project` on the result is to give the original answer sets, also where they differ in hidden atoms only.
        if let Some(program) = translated.as_mut().filter(|program| program.projection.is_none()) {
            if self.to != To::Smodels {
                program.project(&original.atoms().collect::<Vec<Atom>>());
            } else if original.atom_names().len() < original.atoms().filter(|&atom| !original.is_fact(atom)).count() {
                exit::warn("smodels has no projection statement: --project on the result sees only the shown atoms");
            }
        }
        let program = translated.as_ref().unwrap_or(&original);
        if self.to == To::Smodels && !program.edges.is_empty() {
            exit::warn("the edges are written as '_edge' symbols, which clasp obeys only with --parse-ext");
        }
        let target = match self.to {
            To::Aspif => Target::Aspif,
            To::Smodels => Target::Smodels,
            To::Text => Target::Text,
        };
        let mut out = BufWriter::new(Stdout);
        match format::write(program, target, &mut out) {
            Ok(()) => exit::unless_written(out.flush()),
            Err(WriteError::Io(error)) => exit::unless_written(Err(error)),
            Err(inexpressible) => exit::fail(exit::FAILED, inexpressible),
        }
        0
    }
}

fn loops_to_edges(program: &Program, strength: Strength) -> Program {
    let dependencies = Dependencies::of(program);
    let in_head_cycle =
        |&atom: &Atom| dependencies.component(atom).is_some_and(|component| dependencies.has_head_cycle(component));
    if let Some(atom) = program.atoms().find(in_head_cycle) {
        let number = program.number(atom);
        exit::fail(
            exit::FAILED,
            format_args!("acyclicity cannot express a disjunction with a head cycle (around atom {number})"),
        );
    }
    add_well_support(program, &dependencies, strength)
}
