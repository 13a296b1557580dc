//! `dagasp check`: checks a proof against a program, with the help of `veripb`.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Write};
use std::path::Path;
use std::process::{Output, Stdio};

use crate::cli::children::Supervised;
use crate::cli::exit;
use crate::cli::input::{self, Input};
use crate::format;
use crate::program::Program;
use crate::proof::check::{CheckError, Claim, prepare, veripb};
use crate::runtime::NamedLiteral;
use crate::tasks::assume_names;

/// The exit code for a proof that is wrong, cut off, or for another program.
const REJECTED: i32 = 2;

#[derive(clap::Args)]
#[command(override_usage = "dagasp check [OPTIONS] [FILE..] PROOF")]
#[command(mut_arg("files", |files| files.required(true).default_value(None).help("The program's files, and last the proof")))]
pub(in crate::cli) struct Check {
    /// As in the run that wrote the proof
    #[arg(long, value_name = "LITERAL", allow_hyphen_values = true)]
    assume: Vec<OsString>,
    #[command(flatten)]
    input: Input,
}

impl Check {
    pub fn run(mut self) -> i32 {
        let path = self.input.files.pop().expect("one is required");
        if self.input.files.is_empty() {
            exit::info(format_args!("taking {} as the proof, and the program from stdin", input::name(&path)));
            self.input.files.push("-".into());
        }
        if input::is_stdin(&path) && self.input.files.iter().any(|file| input::is_stdin(file)) {
            exit::fail(exit::NOT_RUN, "the program and the proof cannot both come on standard input");
        }
        let unreadable = |error| exit::fail(exit::FAILED, format_args!("{}: {error}", input::name(&path)));
        let proof = input::open(&path);
        let checker = veripb::find().unwrap_or_else(|error| exit::fail(exit::NOT_RUN, error));
        let mut program = self.input.read_program();
        let literals: Vec<_> = self.assume.iter().map(|text| NamedLiteral::parse(text.as_encoded_bytes())).collect();
        assume_names(&mut program, &literals).unwrap_or_else(|error| exit::fail(exit::FAILED, error));
        let proof = format::decode(proof).unwrap_or_else(unreadable);
        let (verdict, code) = match check(program, proof, &checker) {
            Ok(claim) => (format!("VERIFIED: {claim}"), 0),
            Err(error @ CheckError::Rejected { .. }) => {
                exit::info("a proof fits only the same files in the same order, with the same --const and --assume");
                (format!("REJECTED: {}: {error}", input::name(&path)), REJECTED)
            }
            Err(error) => exit::fail(exit::FAILED, format_args!("cannot check {}: {error}", input::name(&path))),
        };
        exit::unless_written(writeln!(io::stdout(), "{verdict}"));
        code
    }
}

fn check(program: Program, proof: impl Read, checker: &Path) -> Result<Claim, CheckError> {
    let folder = tempfile::tempdir()?;
    let (path, child) = (folder.path().to_owned(), Supervised::new(Some(folder)));
    let create = |name| File::create(path.join(name)).map(|file| BufWriter::with_capacity(1 << 16, file));
    let claim = prepare(
        &program,
        BufReader::with_capacity(1 << 16, proof),
        create(veripb::FORMULA)?,
        create(veripb::DERIVATION)?,
    )?;
    drop(program);
    if claim != Claim::Satisfiable {
        let (mut command, mut messages) = (veripb::command(checker, &path), tempfile::tempfile()?);
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(messages.try_clone()?);
        let (mut stdout, mut stderr) = (Vec::new(), Vec::new());
        child.spawn(&mut command, |child| child.stdout.take())?.expect("it is piped").read_to_end(&mut stdout)?;
        let status = child.wait()?;
        io::Seek::rewind(&mut messages).and_then(|()| messages.read_to_end(&mut stderr))?;
        veripb::judge(&Output { status, stdout, stderr })?;
    }
    Ok(claim)
}
