//! Source text, by way of a grounder. Most tests use a stand-in, so that they need no gringo.
#![cfg(unix)]

use crate::support::{Shell, TWO_CHOICES};

/// A shell with the command `ground`, which runs `script`, and the source file `a.lp`.
fn with_grounder(script: &str) -> Shell {
    let shell = Shell::new();
    shell.write("bin/ground", format!("#!/bin/bash\n{script}\n"));
    shell.write("two.aspif", TWO_CHOICES);
    shell.write("a.lp", "{ a; b }.\n");
    shell.run("chmod +x bin/ground");
    shell
}

#[test]
fn the_grounder_gets_files_and_flags_without_a_shell() {
    let shell = with_grounder("printf '%s\\n' \"$@\" > arguments; cat two.aspif");
    shell.write("b $(c).txt", "b.");
    let run = shell.run("dagasp 0 a.lp 'b $(c).txt' -c 'n=\"x y\"' -W none --grounder='ground --fast'");
    assert_eq!((run.code, run.entry("Models")), (30, "4"));
    assert_eq!(shell.run("cat arguments").stdout, "--fast\n--const=n=\"x y\"\n--warn=none\na.lp\nb $(c).txt\n");
}

#[test]
fn a_grounder_that_fails_leads_to_no_answer() {
    for failure in ["exit 1", "kill -KILL $$", "echo '*** ERROR: (gringo): no file' >&2"] {
        for command in ["", "wellfounded", "translate", "split --parts=2"] {
            let run = with_grounder(&format!("cat two.aspif; {failure}"))
                .run(&format!("dagasp {command} a.lp --grounder=ground"));
            assert!(run.code == 65 && run.stderr.contains("the grounder has failed"), "{run:?}");
            assert!(run.answers().is_empty() && (command.is_empty() || run.stdout.is_empty()), "{run:?}");
        }
    }
}

#[test]
fn a_missing_grounder_or_file_is_named() {
    let shell = with_grounder("cat two.aspif");
    shell.run("PATH=$PWD/bin dagasp a.lp").assert_refused(128, "pip install clingo");
    shell.run("dagasp a.lp --grounder=no-such").assert_refused(128, "cannot start the grounder 'no-such'");
    shell.run("dagasp a.lp b.lp --grounder=ground").assert_refused(128, "b.lp: cannot open");
    shell.run("dagasp a.lp two.aspif --grounder=ground").assert_refused(128, "must be the only file");
    assert_eq!(shell.run("PATH=$PWD/bin dagasp two.aspif").code, 10);
}

#[test]
#[cfg(target_os = "linux")]
fn limits_and_signals_leave_no_grounder_or_copy_behind() {
    let signal = "& until [ -s pid ]; do sleep 0.01; done; kill -TERM $!; wait $!";
    for (command, ending, code) in [("--time-limit=1", "", 1), ("", signal, 1), ("translate", signal, 143)] {
        let shell = with_grounder("sleep 100 & echo $! > pid; wait");
        let run = shell.run(&format!("mkdir tmp; TMPDIR=tmp dagasp {command} - --grounder=ground < a.lp {ending}"));
        assert_eq!(run.code, code, "{run:?}");
        let left = shell.run("sleep 0.1; ls tmp; grep -s sleep /proc/$(cat pid)/cmdline");
        assert_eq!(left.stdout, "");
    }
}

#[test]
fn what_needs_a_solver_while_grounding_is_refused_by_name() {
    let shell = with_grounder("cat two.aspif");
    shell.write("steps.lp", "a.\n#include <incmode>.\n");
    shell.write("outer.lp", "#include \"steps.lp\".\n");
    shell.write("script.lp", "#script (python)\ndef main(control):\n    control.solve()\n#end.\n");
    shell.run("dagasp outer.lp --grounder=ground").assert_refused(128, "steps.lp:2: '#include <incmode>'");
    shell.run("dagasp script.lp --grounder=ground").assert_refused(128, "script.lp:1: this script has a 'main'");
}

#[test]
#[ignore = "needs gringo, and clingo for Python"]
fn real_grounders_take_files_as_people_save_them() {
    let shell = Shell::new();
    shell.run("mkdir 'my files' python && ln -s \"$(python3 -c 'import sys; print(sys.prefix)')\"/bin/python3 python");
    let windows = |text: &str| format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let utf16 = |text: &str| windows(text).encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    shell.write("my files/main file", "#include \"part one.lp\".\n#const n = 1.\n");
    shell.write("my files/part one.lp", utf16("#include \"two.lp\".\n{ p(1..n) }.\n"));
    shell.write("my files/two.lp", windows("% é\n:- p(1), typo.\n"));
    for path in ["$PATH", "$PWD/bin:$(dirname \"$(command -v python3)\")"] {
        let run = shell.run(&format!("echo ':- p(2).' | PATH={path} dagasp 0 'my files/main file' - -c n=4"));
        assert_eq!(run.entry("Models"), "8", "{run:?}");
        assert!(run.stderr.starts_with("my files/two.lp:2:"), "{run:?}");
        assert_eq!(shell.run(&format!("PATH={path} dagasp 'my files/main file' -W none")).stderr, "");
        for (source, message) in [("a. b :- ).", "-:1:"), ("#include \"none.lp\".", "none.lp"), ("p(X).", "unsafe")] {
            let run = shell.run(&format!("echo '{source}' | PATH={path} dagasp"));
            assert!(run.code == 65 && run.stderr.contains(message) && run.answers().is_empty(), "{run:?}");
        }
    }
}

#[test]
#[ignore = "needs gringo"]
fn subcommands_take_source() {
    let shell = Shell::new();
    for command in ["wellfounded", "translate --to=text", "split --parts=4"] {
        let piped = shell.run(&format!("gringo instances/dags.lp -c n=3 > p; dagasp {command} p | grep -o '^[^ ]*'"));
        let direct = shell.run(&format!("dagasp {command} instances/dags.lp -c n=3 | grep -o '^[^ ]*'"));
        assert!(piped.code == 0 && direct.stdout == piped.stdout, "{direct:?}");
    }
}
