use std::io::Write;
use std::process::{Command, Output};
use std::sync::Arc;

use serde_json::Value;
use tempfile::TempDir;

use crate::deadline::{DEADLINE, Group, Process};

pub const DAGASP: &str = env!("CARGO_BIN_EXE_dagasp");

/// `{a; b}.`
pub const TWO_CHOICES: &str = "asp 1 0 0\n1 1 2 1 2 0 0\n4 1 a 1 1\n4 1 b 1 2\n0\n";

#[derive(Debug)]
pub struct Run {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(Output { status, stdout, stderr }: Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        // This warning depends on the machine.
        let is_kept = |line: &&str| !line.contains("threads exceed the");
        let stderr = text(&stderr).split_inclusive('\n').filter(is_kept).collect();
        Self { code: status.code().unwrap_or(-1), stdout: text(&stdout), stderr }
    }
}

impl Run {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error} in {self:?}"))
    }

    /// The lines after each `Answer:`, in order.
    pub fn answers(&self) -> Vec<&str> {
        let lines: Vec<&str> = self.stdout.lines().collect();
        lines.windows(2).filter(|pair| pair[0].contains("Answer:")).map(|pair| pair[1]).collect()
    }

    pub fn sorted_answers(&self) -> Vec<&str> {
        let mut answers = self.answers();
        answers.sort_unstable();
        answers
    }

    /// The value of a line of the summary.
    pub fn entry(&self, key: &str) -> &str {
        let mut entries = self.stdout.lines().rev().filter_map(|line| line.split_once(": "));
        entries.find(|entry| entry.0.trim() == key).unwrap_or_else(|| panic!("no {key} in {self:?}")).1
    }

    /// The first cost of each model, in order.
    pub fn costs(&self) -> Vec<i64> {
        let lines = self.stdout.lines().filter_map(|line| line.strip_prefix("Optimization: "));
        lines.map(|costs| costs.split(' ').next().unwrap().parse().unwrap()).collect()
    }

    #[track_caller]
    pub fn assert_refused(&self, code: i32, cause: &str) {
        assert!(self.code == code && self.stderr.contains(cause) && self.stderr.lines().count() == 1, "{self:?}");
    }
}

pub fn start(arguments: &str) -> Process {
    Group::new().start(Command::new(DAGASP).args(arguments.split_whitespace()), DEADLINE)
}

pub fn dagasp(arguments: &str, input: impl AsRef<[u8]>) -> Run {
    let (mut child, input) = (start(arguments), input.as_ref());
    let mut stdin = child.stdin.take().unwrap();
    std::thread::scope(|scope| {
        // The run may end before it has read everything.
        scope.spawn(move || stdin.write_all(input).ok());
        child.wait_with_output().unwrap().into()
    })
}

/// A scratch folder for scripts, with `instances`, `benches` and `examples` in it and `dagasp` on the path.
///
/// What a script leaves running lives as long as the shell, so that a later script can look for it.
pub struct Shell(pub TempDir, Arc<Group>);

impl Shell {
    pub fn new() -> Self {
        let shell = Self(TempDir::new().unwrap(), Group::new());
        let root = env!("CARGO_MANIFEST_DIR");
        assert_eq!(
            shell
                .run(&format!(
                    "mkdir bin && ln -s '{DAGASP}' bin && ln -s '{root}/instances' '{root}/benches' '{root}/examples' ."
                ))
                .code,
            0
        );
        shell
    }

    /// Returns the file's path.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> String {
        let path = self.0.path().join(name);
        std::fs::write(&path, content).unwrap();
        path.display().to_string()
    }

    pub fn run(&self, script: &str) -> Run {
        let path = format!("{}/bin:{}", self.0.path().display(), std::env::var("PATH").unwrap());
        let mut bash = Command::new("bash");
        bash.args(["-c", script]).current_dir(&self.0).env("PATH", path);
        self.1.start(&mut bash, DEADLINE).wait_with_output().unwrap().into()
    }
}

/// `{x1; ...}` without any constraint.
pub fn free_atoms(count: usize) -> String {
    (1..=count).fold("asp 1 0 0\n".to_owned(), |text, atom| {
        let name = format!("x{atom}");
        text + &format!("1 1 1 {atom} 0 0\n4 {} {name} 1 {atom}\n", name.len())
    }) + "0\n"
}

/// Random constraints on three atoms each, too many to satisfy and far too hard to refute in time. They apply only if
/// the atom `go` is true.
pub fn too_hard(statements_on_go: &str) -> String {
    let (mut text, mut rng) = (format!("asp 1 0 0\n4 2 go 1 1\n{statements_on_go}\n"), fastrand::Rng::with_seed(1));
    (2..802).for_each(|atom| text += &format!("1 1 1 {atom} 0 0\n"));
    for _ in 0..4000 {
        let [a, b, c] = [(); 3].map(|()| rng.i32(2..802) * if rng.bool() { 1 } else { -1 });
        text += &format!("1 0 0 0 4 1 {a} {b} {c}\n");
    }
    text + "0\n"
}
