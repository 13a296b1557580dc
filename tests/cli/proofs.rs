//! `--proof` and `dagasp check`.

use crate::support::{DAGASP, Shell, TWO_CHOICES, dagasp, too_hard};

#[test]
#[ignore = "needs gringo and veripb"]
fn each_kind_of_claim_is_verified_for_its_own_program_only() {
    let shell = Shell::new();
    let run = |flags: &str, other: &str| {
        let run = shell.run(&format!("dagasp {flags} -q --proof='a proof' >&2; dagasp check {other} 'a proof'"));
        (run.code, run.stdout)
    };
    let verified = |claim: &str| (0, format!("VERIFIED: {claim}\n"));
    let (trip, queens) = ("instances/round-trip.aspif", "instances/queens.lp -c n=4");
    assert_eq!(run(trip, &format!("< {trip}")), verified("the optimum is 164"));
    assert_eq!(run(queens, queens), verified("there is an answer set"));
    let cornered = format!("{queens} --assume='queen(1,1)' --assume='not queen(2,2)'");
    assert_eq!(run(&cornered, &cornered), verified("there is no answer set"));
    for (flags, other) in [(&cornered[..], queens), (trip, queens), (queens, "instances/queens.lp -c n=5")] {
        let (code, output) = run(flags, other);
        assert!(code == 2 && output.starts_with("REJECTED: a proof: line "), "{output}");
    }
    let run = shell
        .run(&format!("mkdir tmp; dagasp {trip} --proof=p >&2; gzip p; TMPDIR=tmp dagasp check {trip} p.gz; ls tmp"));
    assert_eq!((run.code, run.stdout), verified("the optimum is 164"));
}

#[test]
fn without_veripb_or_its_confirmation_nothing_is_verified() {
    let shell = Shell::new();
    let check = format!("{DAGASP} check instances/round-trip.aspif proof");
    shell.run("dagasp instances/round-trip.aspif --proof=proof");
    let run = shell.run(&format!("PATH=bin {check}"));
    run.assert_refused(128, "cargo install veripb");
    assert_eq!(run.stdout, "");
    for script in ["exit 0", "echo s VERIFIED NO CONCLUSION", "echo s VERIFIED UNSATISFIABLE; exit 1"] {
        shell.write("bin/veripb", format!("#!/bin/sh\n{script}\n"));
        let run = shell.run(&format!("chmod +x bin/veripb; {check}"));
        run.assert_refused(65, "has not confirmed");
        assert_eq!(run.stdout, "");
    }
}

#[test]
fn a_veripb_that_cannot_be_relied_on_verifies_nothing() {
    let shell = Shell::new();
    shell.write("program", TWO_CHOICES);
    shell.write("proof", "dagasp proof 1\nend unsatisfiable\n");
    let impostors =
        [("veripb 3.0.1", "is version 3.0.1"), ("other 3.0.2", "is not VeriPB"), ("veripb 3.0.2", "a false step")];
    for (version, cause) in impostors {
        shell.write("bin/veripb", format!("#!/bin/sh\necho {version}; echo s VERIFIED UNSATISFIABLE\n"));
        let run = shell.run("chmod +x bin/veripb; dagasp check program proof");
        run.assert_refused(65, cause);
        assert!(run.stdout.is_empty() && run.stderr.contains("cargo install veripb --version 3.0.2"), "{run:?}");
    }
    shell.write("proof", "dagasp proof 1\na >= 1;\nend unsatisfiable\n");
    let run = shell.run("dagasp check program proof");
    assert!(run.code == 2 && run.stdout.starts_with("REJECTED: proof: line 2"), "{run:?}");
}

#[test]
fn a_file_that_cannot_grow_is_named_and_left_empty() {
    let shell = Shell::new();
    shell.write("bin/veripb", "#!/bin/sh\n");
    shell.run("chmod +x bin/veripb; mkdir tmp");
    let limited = |command: &str| shell.run(&format!("ulimit -f 1; TMPDIR=tmp dagasp {command}"));
    let run = limited("instances/round-trip.aspif -q --proof=trip.proof");
    run.assert_refused(65, "trip.proof: cannot write the proof: File too large");
    assert!(!run.stdout.contains("OPTIMUM FOUND") && shell.run("cat trip.proof").stdout.is_empty(), "{run:?}");

    shell.run(
        "dagasp instances/round-trip.aspif --proof=trip.proof; dagasp instances/queens.aspif --proof=queens.proof",
    );
    limited("check instances/round-trip.aspif trip.proof").assert_refused(65, "derivation.pbp: File too large");
    assert_eq!(shell.run("ls tmp").stdout, "");
    // A model needs no file.
    assert_eq!(limited("check instances/queens.aspif queens.proof").stdout, "VERIFIED: there is an answer set\n");
}

#[test]
fn modes_without_a_proof_are_refused_by_name() {
    let shell = Shell::new();
    let proof = format!("--proof={}", shell.write("proof", "kept"));
    let modes = [
        ("-t2", "several threads"),
        ("-e brave", "consequences"),
        ("--opt-mode=optN", "enumeration"),
        ("--opt-mode=opt,3", "a cost bound"),
        ("--supp-models", "supported models"),
        ("--explain", "an explanation"),
        ("--module=a --module=b", "--module"),
    ];
    for (flags, cause) in modes {
        let run = dagasp(&format!("{proof} {flags}"), TWO_CHOICES);
        assert!(run.code == 128 && run.stderr.contains(cause), "{run:?}");
    }
    shell.run("dagasp proof --proof=./proof").assert_refused(128, "it is an input");
    assert_eq!(shell.run("cat proof").stdout, "kept");
    dagasp(&format!("{proof} 2"), TWO_CHOICES).assert_refused(65, "cannot cover enumeration");
    let run = dagasp(&proof, "asp 1 0 0 incremental\n0\n0\n");
    run.assert_refused(65, "cannot cover several steps");
    assert!(run.answers().is_empty());
}

#[test]
fn a_run_that_is_cut_short_claims_nothing() {
    let shell = Shell::new();
    shell.write("hard", too_hard("1 0 1 1 0 0"));
    shell.write("open", too_hard("1 1 1 1 0 0\n2 0 1 1 -1"));
    for flags in ["hard --solve-limit=500", "open --solve-limit=500", "open --time-limit=1", "open 1"] {
        let run = shell.run(&format!("dagasp {flags} -q --proof=proof >&2; head -n 1 proof; grep -c ^end proof"));
        assert_eq!(run.stdout, "dagasp proof 1\n0\n");
        assert!(run.stderr.contains("the proof claims nothing") || flags.contains("time-limit"), "{run:?}");
    }
    let run = shell.run("dagasp hard --proof=/dev/full");
    run.assert_refused(65, "cannot write the proof: No space left");
}
