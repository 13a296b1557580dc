//! Runs the commands in the README and the docs.
//!
//! In a `console` block, each `$ ` line is run, and the lines after it must be among its output, in order. Each line
//! of an `sh` block must stand in `.ci/run`. A `bash` block is a script, saved under the name in its second line.

use std::fs;

use crate::support::Shell;

/// Stands in for Slurm: runs the tasks of `sbatch --wait --array=1-N SCRIPT` one after the other.
const SBATCH: &str =
    "#!/bin/bash\nfor task in $(seq \"${2#--array=1-}\"); do SLURM_ARRAY_TASK_ID=$task bash \"$3\"; done\n";

fn pages() -> impl Iterator<Item = (String, String)> {
    let docs = fs::read_dir("docs").unwrap().map(|entry| entry.unwrap().path().display().to_string());
    docs.filter(|path| path.ends_with(".md"))
        .chain(["README.md".into()])
        .map(|path| (fs::read_to_string(&path).unwrap(), path))
}

/// The language and text of each fenced block.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap())
}

#[test]
#[ignore = "needs gringo, clasp, Graphviz, GNU parallel, and clingo and pyAgrum for Python"]
fn each_command_prints_what_the_page_says() {
    for (page, path) in pages() {
        let shell = Shell::new();
        shell.write("bin/sbatch", SBATCH);
        let examples = std::path::Path::new(crate::support::DAGASP).with_file_name("examples");
        shell.run(&format!("chmod +x bin/sbatch; mkdir -p target/debug; ln -s '{}' target/debug/", examples.display()));
        for (language, block) in blocks(&page) {
            if language == "bash" {
                shell.write(block.lines().nth(1).unwrap().trim_start_matches("# "), block);
            }
            for example in format!("\n{block}").split("\n$ ").skip(1).filter(|_| language == "console") {
                let mut lines = example.lines();
                let command = lines.next().unwrap();
                let run = shell.run(&format!("exec 2>&1; {command}"));
                assert!([0, 10, 20, 30].contains(&run.code), "{path}: {command}: {run:?}");
                let mut output = run.stdout.lines();
                for expected in lines {
                    let matches = |line: &str| {
                        expected.strip_suffix("...").map_or(line == expected, |start| line.starts_with(start))
                    };
                    assert!(
                        expected == "..." || output.any(matches),
                        "{path}: {command}: no '{expected}' in\n{}",
                        run.stdout
                    );
                }
            }
        }
    }
}

#[test]
fn ci_runs_the_commands_that_build() {
    // The packaged crate has no CI script.
    let Ok(script) = fs::read_to_string(".ci/run") else { return };
    for (page, path) in pages() {
        for line in blocks(&page).filter(|block| block.0 == "sh").flat_map(|block| block.1.lines()) {
            assert!(script.contains(line.split(" #").next().unwrap().trim()), "{path}: {line}");
        }
    }
}
