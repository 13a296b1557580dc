//! Runs that are cut short: by a limit, a signal, or output that nobody takes.
#![cfg(unix)]

use std::io::{BufRead, BufReader, Read, Write};

use crate::support::{Run, Shell, dagasp, free_atoms, start, too_hard};

/// A model is easy, and the proof that `go` cannot be had is not.
fn unprovable() -> String {
    too_hard("1 1 1 1 0 0\n2 0 1 -1 1")
}

#[test]
fn the_time_limit_keeps_the_best_model() {
    for flags in ["", "-t2"] {
        let run = dagasp(&format!("--time-limit=1 --outf=2 -q1 {flags}"), unprovable());
        let report = run.json();
        assert!(run.code == 11 && report["TIME LIMIT"] == 1 && report["Call"][0]["Witnesses"][0]["Costs"][0] == 1);
    }
}

#[test]
fn the_time_limit_holds_while_input_is_awaited() {
    let mut child = start("--time-limit=1");
    let _open = child.stdin.take();
    let run = Run::from(child.wait_with_output().unwrap());
    assert!(run.code == 1 && run.stdout.contains("UNKNOWN"));
}

#[test]
fn ctrl_c_prints_the_summary() {
    for flags in ["", "-t2"] {
        let mut child = start(flags);
        child.stdin.take().unwrap().write_all(unprovable().as_bytes()).unwrap();
        let (mut stdout, mut text) = (BufReader::new(child.stdout.take().unwrap()), String::new());
        while !text.contains("Optimization: 1") {
            assert!(stdout.read_line(&mut text).unwrap() > 0);
        }
        assert_eq!(Shell::new().run(&format!("kill -INT {}", child.id())).code, 0);
        stdout.read_to_string(&mut text).unwrap();
        assert!(text.contains("\nSATISFIABLE\n") && text.contains("INTERRUPTED  : 1"), "{text}");
        assert_eq!(child.wait().unwrap().code(), Some(11));
    }
}

#[test]
fn a_solve_limit_ends_without_a_claim() {
    for flags in ["", "-t2", "0 -t2"] {
        let run = dagasp(&format!("--solve-limit=50 {flags}"), too_hard("1 0 1 1 0 0"));
        assert!(run.code == 0 && run.stdout.contains("UNKNOWN"), "{run:?}");
    }
}

#[test]
fn an_interrupted_ranking_prints_nothing_unproven() {
    assert_eq!(dagasp("5 --opt-mode=rank --solve-limit=500", unprovable()).answers(), [""; 0]);
}

#[test]
fn the_memory_limit_has_its_own_exit_code() {
    let run = dagasp("--memory-limit=1", unprovable());
    assert!(run.code == 33 && run.entry("MEMORY LIMIT") == "1", "{run:?}");
}

#[test]
#[cfg(target_os = "linux")]
fn memory_that_the_system_refuses_ends_with_a_report() {
    let shell = Shell::new();
    shell.write("p", free_atoms(400_000));
    for kilobytes in [40_000, 60_000, 80_000] {
        let run = shell.run(&format!("ulimit -v {kilobytes}; dagasp -q -t2 p"));
        assert!(run.code == 33 && run.entry("MEMORY LIMIT") == "1", "{run:?}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_signal_that_was_ignored_stays_ignored() {
    let shell = Shell::new();
    shell.write("p", unprovable());
    let hang_up = "until grep -qs Answer out; do sleep 0.01; done; kill -HUP $!; wait; cat out";
    assert_eq!(shell.run(&format!("nohup dagasp --time-limit=2 p > out & {hang_up}")).entry("TIME LIMIT"), "1");
    assert_eq!(shell.run(&format!("rm out; dagasp --time-limit=9 p > out & {hang_up}")).entry("INTERRUPTED"), "1");
}

#[test]
fn a_closed_pipe_is_quiet_and_a_full_disk_is_not() {
    let shell = Shell::new();
    shell.write("p", free_atoms(60));
    for flags in ["", "-t2"] {
        let run = shell.run(&format!("dagasp 0 {flags} p | head -n 1"));
        assert!(run.stdout.starts_with("dagasp") && run.stderr.is_empty());
    }
    if cfg!(target_os = "linux") {
        for command in ["dagasp p", "dagasp 0 p", "dagasp translate p", "dagasp split --parts=2 p"] {
            shell.run(&format!("{command} > /dev/full")).assert_refused(65, "cannot write the output");
        }
        shell.run("dagasp --trace=/dev/full p").assert_refused(65, "cannot write the trace");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_report_past_the_file_size_limit_is_named_and_taken_back() {
    let shell = Shell::new();
    shell.write("p", free_atoms(900));
    let solving = ["0 p", "0 -t2 p", "--outf=1 p -e brave", "--outf=2 0 p", "sample 99 p"];
    let others = ["translate --to=text p", "split --parts=999 p", "wellfounded p", "man", "completions bash"];
    for command in solving.iter().chain(&others) {
        let run = shell.run(&format!("echo earlier > out; ulimit -f 1; dagasp {command} >> out"));
        run.assert_refused(65, "/out: cannot write the output: File too large");
        assert_eq!(shell.run("cat out").stdout, "earlier\n", "{command}");
    }
    let both = shell.run("(ulimit -f 1; dagasp 0 p &> out); cat out").stdout;
    assert!(both.starts_with("*** ERROR") && both.lines().count() == 1, "{both}");
    shell.run("ulimit -f 0; dagasp --version > out").assert_refused(65, "/out: cannot write the output");
}

#[test]
fn a_trace_or_drawing_past_the_file_size_limit_is_named_and_emptied() {
    let shell = Shell::new();
    let edges: String = (0..99).map(|node| format!("8 {node} {} 1 1\n", node + 1)).collect();
    shell.write("hard", too_hard("1 0 1 1 0 0"));
    shell.write("graph", format!("asp 1 0 0\n1 1 1 1 0 0\n{edges}0\n"));
    for (flags, name) in [("--trace=out hard", "trace"), ("--dot=out graph", "graph")] {
        let run = shell.run(&format!("ulimit -f 1; dagasp {flags}"));
        run.assert_refused(65, &format!("out: cannot write the {name}: File too large"));
        assert_eq!(shell.run("cat out").stdout, "");
    }
}

#[test]
#[ignore = "needs script, from util-linux"]
fn only_a_terminal_gets_the_live_line() {
    let shell = Shell::new();
    shell.write("p", unprovable());
    let screen = shell.run("TERM=xterm script -qec 'dagasp --time-limit=2 p' /dev/null").stdout;
    assert!(
        screen.contains("s  conflicts ")
            && screen.contains("models 1  cost 1")
            && screen.contains("\r\x1b[KSATISFIABLE")
    );
    assert!(!shell.run("dagasp --time-limit=2 p").stderr.contains("conflicts"));
}
