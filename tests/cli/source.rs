//! Source text, by way of a grounder. Most tests use a stand-in, so that they need no gringo.
#![cfg(unix)]

use crate::support::{Shell, TWO_CHOICES, dagasp};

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
#[cfg(target_os = "linux")]
fn no_grounder_or_copy_outlives_a_killed_run() {
    // The grounder, its child, an orphan, and one in a session of its own.
    let shell = with_grounder(
        "echo $$ > p; sleep 999 & echo $! >> p; (sleep 999 & echo $! >> p)
        setsid sleep 999 & echo $! >> p; mv p pids; wait",
    );
    for command in ["", "count"] {
        let run = shell.run(&format!(
            "rm -f pids; mkdir -p tmp; TMPDIR=tmp dagasp {command} - --grounder=ground < a.lp &
            until [ -s pids ]; do sleep 0.01; done; ls tmp; kill -KILL $!
            for _ in $(seq 3000); do [ \"$(ls tmp)\" ] && sleep 0.02; done
            ls tmp; for pid in $(cat pids); do grep -qs . /proc/$pid/cmdline && kill $pid && echo alive; done"
        ));
        assert!(run.stdout.starts_with("dagasp-") || run.stdout.contains("\ndagasp-"), "{run:?}");
        assert!(run.stdout.matches("dagasp-").count() == 1 && !run.stdout.contains("alive"), "{run:?}");
    }
}

#[test]
fn the_grounders_status_counts_while_sigchld_is_ignored() {
    for (ending, code) in [("exit 0", 10), ("exit 1", 65)] {
        let shell = with_grounder(&format!("cat two.aspif; {ending}"));
        assert_eq!(shell.run("trap '' CHLD; exec dagasp a.lp --grounder=ground").code, code);
    }
}

#[test]
fn the_grounder_ignores_the_same_signals_as_any_child_of_the_shell() {
    let shell = with_grounder("trap -p XFSZ HUP INT PIPE >&2; cat two.aspif");
    for trap in ["", "trap '' XFSZ HUP;"] {
        let direct = shell.run(&format!("{trap} ground")).stderr;
        assert_eq!(shell.run(&format!("{trap} dagasp a.lp --grounder=ground")).stderr, direct);
    }
}

#[test]
fn a_blank_file_is_source_only_by_its_name() {
    let shell = with_grounder("cat two.aspif");
    shell.run("touch blank.lp blank.aspif; echo | gzip > blank.LP.gz");
    for file in ["blank.lp", "blank.LP.gz"] {
        assert_eq!(shell.run(&format!("dagasp {file} --grounder=ground")).code, 10);
    }
    for file in ["blank.aspif", "- < blank.lp"] {
        shell.run(&format!("dagasp {file} --grounder=ground")).assert_refused(128, "empty");
    }
}

/// Puts a program on the path that has this version, and that grounds only with the flags of clingo 5.
fn install(shell: &Shell, name: &str, version: &str) {
    let script = format!(
        "#!/bin/bash\ncase \"$*\" in *--version) echo 'clingo version {version}';;\n\
        *--mode=gringo*) echo \"$(< two.aspif)\";; *) exit 1;; esac\n"
    );
    shell.write(&format!("bin/{name}"), script);
    shell.run("chmod +x bin/*");
}

#[test]
fn clingo_6_is_passed_over_by_its_version() {
    let shell = with_grounder("");
    install(&shell, "clingo", "6.0.0");
    shell.run("PATH=$PWD/bin dagasp a.lp").assert_refused(128, "is clingo 6.0.0");
    shell.run("dagasp a.lp --grounder=clingo").assert_refused(128, "is clingo 6.0.0");
    install(&shell, "python3", "6.1.0");
    install(&shell, "python", "5.8.0");
    let run = shell.run("PATH=$PWD/bin dagasp a.lp");
    assert!(
        run.code == 10 && run.stderr.contains("is clingo 6.0.0") && run.stderr.contains("has clingo 6.1.0"),
        "{run:?}"
    );
    install(&shell, "clingo", "5.4.1");
    let run = shell.run("PATH=$PWD/bin dagasp a.lp");
    assert_eq!((run.code, &run.stderr[..]), (10, ""));
}

#[test]
#[ignore = "needs Python"]
fn the_version_of_a_python_module_of_clingo_6_is_found() {
    let shell = with_grounder("");
    shell.run("mkdir -p site/clingo; touch site/clingo/{__init__,script}.py");
    shell.write("site/clingo/core.py", "def version(): return (6, 0, 1)\n");
    shell.run("PYTHONPATH=site dagasp a.lp --grounder='python3 -m clingo'").assert_refused(128, "has clingo 6.0.1");
}

#[test]
fn an_incremental_program_shows_a_main_that_was_not_seen() {
    let shell = with_grounder("sed '1s/$/ incremental/' two.aspif");
    shell.write("unseen.lp", "#include \"elsewhere.lp\".\n");
    shell.run("cp bin/ground bin/gringo; dagasp a.lp --proof=proof").assert_refused(128, "python -m dagasp");
    shell.run("dagasp unseen.lp --grounder=ground").assert_refused(128, "python -m dagasp");
    assert_eq!(shell.run("dagasp a.lp --grounder=ground").code, 10);
}

#[test]
fn a_copy_that_cannot_be_written_is_named() {
    let shell = with_grounder("cat two.aspif");
    shell.write("long.lp", "a.\r\n".repeat(999));
    let run = shell.run("gzip long.lp; mkdir tmp; ulimit -f 1; TMPDIR=tmp dagasp long.lp.gz --grounder=ground");
    run.assert_refused(128, "long.lp.gz: cannot copy the source to ");
    assert_eq!(shell.run("ls tmp").stdout, "");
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

#[test]
#[ignore = "needs gringo"]
fn a_carriage_return_ends_a_comment() {
    assert_eq!(dagasp("", "% a comment\ra.\r:- a.\r").code, 20);
}
