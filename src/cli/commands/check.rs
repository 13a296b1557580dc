//! `dagasp check`: checks a proof against a program, with the help of `veripb`.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use crate::cli::children::Supervised;
use crate::cli::exit;
use crate::cli::input::{self, Input};
use crate::cli::terminal::Stdout;
use crate::format;
use crate::program::Program;
use crate::proof::check::{CheckError, Claim, not_written, prepare, veripb};
use crate::runtime::{NamedLiteral, TaskError};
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
        if program.has_theory() {
            exit::fail(exit::FAILED, TaskError::Unprovable("constraints on integers"));
        }
        let literals: Vec<_> = self.assume.iter().map(|text| NamedLiteral::parse(text.as_encoded_bytes())).collect();
        assume_names(&mut program, &literals).unwrap_or_else(|error| exit::fail(exit::FAILED, error));
        let proof = format::decode(proof).unwrap_or_else(unreadable);
        let (verdict, code) = match check(program, proof, &checker, ends_satisfiable(&path)) {
            Ok(claim) => (format!("VERIFIED: {claim}"), 0),
            Err(error @ CheckError::Rejected { .. }) => {
                exit::info("a proof fits only the same files in the same order, with the same --const and --assume");
                (format!("REJECTED: {}: {error}", input::name(&path)), REJECTED)
            }
            Err(error) => exit::fail(exit::FAILED, format_args!("cannot check {}: {error}", input::name(&path))),
        };
        exit::unless_written(writeln!(Stdout, "{verdict}"));
        code
    }
}

/// Looks at the end of a plain file. Any other proof shows its claim only once it has been read.
fn ends_satisfiable(path: &Path) -> bool {
    const ENDING: &[u8] = b"\nend satisfiable\n";
    let mut tail = [0; ENDING.len()];
    let read_tail =
        |mut file: File| file.seek(SeekFrom::End(-(ENDING.len() as i64))).and_then(|_| file.read_exact(&mut tail));
    !input::is_stdin(path) && path.is_file() && File::open(path).and_then(read_tail).is_ok() && tail == ENDING
}

/// A claim that there is an answer set rests on the model alone, so nothing is written for it.
fn check(program: Program, proof: impl Read, checker: &Path, ends_satisfiable: bool) -> Result<Claim, CheckError> {
    let proof = BufReader::with_capacity(1 << 16, proof);
    if ends_satisfiable {
        return match prepare(&program, proof, io::sink(), io::sink())? {
            Claim::Satisfiable => Ok(Claim::Satisfiable),
            _ => Err(io::Error::other("the file has changed while it was read").into()),
        };
    }
    let folder = tempfile::tempdir()?;
    let (path, child) = (folder.path().to_owned(), Supervised::new(Some(folder)));
    let create = |name| NamedFile::create(path.join(name)).map(|file| BufWriter::with_capacity(1 << 16, file));
    let claim = prepare(&program, proof, create(veripb::FORMULA)?, create(veripb::DERIVATION)?)?;
    drop(program);
    if claim != Claim::Satisfiable {
        veripb::vet(checker, &path, |command| run_to_end(command, &Supervised::new(None)))?;
        veripb::judge(&run_to_end(veripb::command(checker, &path), &child)?)?;
    }
    Ok(claim)
}

fn run_to_end(mut command: Command, child: &Supervised) -> io::Result<Output> {
    let mut messages = tempfile::tempfile()?;
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(messages.try_clone()?);
    let (mut stdout, mut stderr) = (Vec::new(), Vec::new());
    child.spawn(&mut command, |child| child.stdout.take())?.expect("it is piped").read_to_end(&mut stdout)?;
    let status = child.wait()?;
    messages.rewind().and_then(|()| messages.read_to_end(&mut stderr))?;
    Ok(Output { status, stdout, stderr })
}

/// A file whose errors name it.
struct NamedFile(File, PathBuf);

impl NamedFile {
    fn create(path: PathBuf) -> io::Result<Self> {
        Ok(Self(File::create(&path).map_err(|error| not_written(&path, &error))?, path))
    }
}

impl Write for NamedFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).map_err(|error| not_written(&self.1, &error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
