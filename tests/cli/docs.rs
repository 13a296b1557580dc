//! Runs the commands in the README and the docs.
//!
//! | Block | What is checked |
//! |---|---|
//! | `console` | Each `$ ` line is run and must succeed. The lines after it must be among its output, in order |
//! | `shellsession` | The same with any exit code, since GNU parallel counts dagasp's codes as failures |
//! | `bash`, `python` | It is saved under the name in its first comment, and a command must run it |
//! | `sh` | Each line must stand in `.ci/run` |
//! | `prolog` | Each line must stand in an encoding in `instances/` |
//! | `rust` | It is in the README, and so is a test of the crate's documentation |

use std::fs;

use crate::support::Shell;

/// Stand-ins for Slurm and ssh, which run everything on this machine. `tests/cluster.sh` uses the real ones.
const STAND_INS: [(&str, &str); 3] = [
    (
        "sbatch",
        "for task in $(seq \"${2#--array=1-}\"); do SLURM_ARRAY_JOB_ID=$$ SLURM_ARRAY_TASK_ID=$task bash \"${@:3}\"; done",
    ),
    ("scontrol", "echo 'MaxArraySize = 33'"),
    (
        "ssh",
        // As a login does, it sets the two variables that GNU parallel needs. Each host has its own home.
        "while [[ $1 != node? ]]; do shift; done; home=$(dirname \"$0\")/$1; shift; [[ $1 != -- ]] || shift
        mkdir -p \"$home\" && cd \"$home\" && HOME=$home SHELL=$BASH bash -c \"$*\"",
    ),
];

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

fn script_name(block: &str) -> &str {
    block.lines().find_map(|line| line.strip_prefix("# ")).unwrap()
}

#[test]
fn each_other_block_is_checked_in_some_way() {
    let encodings = fs::read_dir("instances").unwrap().map(|entry| entry.unwrap().path());
    let encodings = encodings.filter(|path| path.extension().is_some_and(|extension| extension == "lp"));
    let encodings = String::from_iter(encodings.map(|path| fs::read_to_string(path).unwrap()));
    for (page, path) in pages() {
        for (language, block) in blocks(&page) {
            let is_checked = match language {
                "console" | "shellsession" | "sh" => true,
                "bash" | "python" => {
                    page.lines().any(|line| line.starts_with("$ ") && line.contains(script_name(block)))
                }
                "prolog" => block.lines().all(|line| encodings.contains(line)),
                "rust" => path == "README.md",
                _ => false,
            };
            assert!(is_checked, "{path}: {block}");
        }
    }
}

#[test]
fn each_link_leads_to_a_page_and_a_heading() {
    let anchor = |heading: &str| {
        heading.to_lowercase().replace(|c: char| !c.is_alphanumeric() && !" -".contains(c), "").replace(' ', "-")
    };
    for (page, path) in pages() {
        let links = page.split("](").skip(1).map(|rest| rest.split(')').next().unwrap());
        for link in links.filter(|link| !link.starts_with("https:")) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target =
                if file.is_empty() { path.clone().into() } else { std::path::Path::new(&path).with_file_name(file) };
            let text = fs::read_to_string(target).unwrap_or_else(|error| panic!("{path}: {link}: {error}"));
            let mut headings = text
                .lines()
                .filter(|line| line.starts_with('#'))
                .map(|line| anchor(line.trim_start_matches('#').trim()));
            assert!(heading.is_empty() || headings.any(|known| known == heading), "{path}: {link}");
        }
    }
}

#[test]
#[ignore = "needs gringo, clasp, Graphviz, GNU parallel, and clingo and pyAgrum for Python"]
fn each_command_prints_what_the_page_says() {
    for (page, path) in pages() {
        let shell = Shell::new();
        for (name, script) in STAND_INS {
            shell.write(&format!("bin/{name}"), format!("#!/bin/bash\n{script}\n"));
        }
        // The functions that commands have defined.
        let mut prelude = String::from("exec 2>&1\n");
        let examples = std::path::Path::new(crate::support::DAGASP).with_file_name("examples");
        shell.run(&format!("chmod +x bin/s*; mkdir -p target/debug; ln -s '{}' target/debug/", examples.display()));
        for (language, block) in blocks(&page) {
            if ["bash", "python"].contains(&language) {
                shell.write(script_name(block), block);
            }
            let is_session = ["console", "shellsession"].contains(&language);
            for example in format!("\n{block}").split("\n$ ").skip(1).filter(|_| is_session) {
                let mut lines = example.lines();
                let command = lines.next().unwrap();
                let run = shell.run(&format!("{prelude}{command}"));
                prelude.extend(command.contains("() {").then(|| format!("{command}\n")));
                let has_succeeded = [0, 10, 20, 30].contains(&run.code);
                assert!(has_succeeded || language == "shellsession", "{path}: {command}: {run:?}");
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
