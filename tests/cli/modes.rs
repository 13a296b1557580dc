//! Each mode once, from its flags to its report.

use crate::support::{Shell, TWO_CHOICES, dagasp, free_atoms};

#[test]
fn known_counts() {
    for (instance, count) in [("dags", "29281"), ("queens", "92"), ("hamiltonian", "720"), ("hamiltonian-edge", "720")]
    {
        for flags in ["--verify", "-t2", "-t4 --stability=acyclic", "--stability=both"] {
            assert_eq!(dagasp(&format!("0 -q {flags} instances/{instance}.aspif"), "").entry("Models"), count);
        }
    }
}

#[test]
fn threads_print_each_model_once() {
    let run = |flags| dagasp(&format!("{flags} instances/dags.aspif"), "");
    assert_eq!(run("0 -t3").sorted_answers(), run("0").sorted_answers());
    assert_eq!(run("1000 -t3").answers().len(), 1000);
    assert!(run("-t2 -e brave").stderr.contains("runs on one"));
}

#[test]
fn consequences_do_not_enumerate() {
    assert_eq!(dagasp("-e brave -q", free_atoms(200)).entry("Consequences"), "200");
    assert_eq!(dagasp("-e cautious -q", free_atoms(200)).entry("Consequences"), "0");
}

#[test]
fn the_domain_heuristic_gives_subset_minimal_models() {
    let one_of_two = TWO_CHOICES.replace("4 1 a", "1 0 0 0 2 -1 -2\n4 1 a");
    assert_eq!(dagasp("0 --heuristic=Domain --dom-mod=false,show -e domRec", one_of_two).sorted_answers(), ["a", "b"]);
    let prefers_b = TWO_CHOICES.replace("4 1 a", "1 0 0 0 2 1 2\n7 4 1 1 0 0\n7 4 2 2 0 0\n4 1 a");
    assert_eq!(dagasp("--heuristic=Domain", prefers_b).answers(), ["b"]);
}

#[test]
fn assumptions_are_explained_by_name() {
    let flags = "--explain --assume=queen(1,1) --assume=queen(8,4) --assume=queen(2,2) instances/queens.aspif";
    assert_eq!(dagasp(flags, "").entry("Core"), "queen(1,1), queen(2,2)");
    dagasp("--assume=c", TWO_CHOICES).assert_refused(65, "no such name");
}

#[test]
fn a_self_supporting_atom_is_in_a_supported_model() {
    let program = "asp 1 0 0\n1 0 1 1 0 1 1\n4 1 a 1 1\n0\n";
    assert_eq!(dagasp("0 --supp-models --verify", program).sorted_answers(), ["", "a"]);
    assert_eq!(dagasp("0", program).answers(), [""]);
}

#[test]
fn all_strategies_prove_one_optimum() {
    let run = |flags| dagasp(&format!("{flags} instances/bayes-structure.aspif"), "");
    let optimum = run("1 --opt-mode=rank --rank-strategy=window").costs()[0];
    for flags in ["", "--opt-strategy=bb,hier", "--opt-strategy=usc,stratify", "-t2"] {
        let run = run(flags);
        assert!(run.code == 30 && run.costs().is_sorted_by(|a, b| a > b) && run.costs().last() == Some(&optimum));
    }
    assert!(run("--opt-strategy=usc").stdout.contains("Progression : ["));
    assert!(run("--opt-gap=50").costs().last().unwrap() * 2 <= optimum * 3);
}

#[test]
fn costs_add_up_beyond_32_bits() {
    let run = dagasp("", "asp 1 0 0\n1 1 3 1 2 3 0 0\n2 0 3 1 -2000000000 2 -2000000000 3 -2000000000\n0\n");
    assert_eq!(run.entry("Optimization"), "-6000000000");
}

#[test]
fn the_papers_family_comes_out_in_order() {
    let run = dagasp("0 --opt-mode=rank --quiet=2,0 instances/binary-counter.aspif", "");
    assert!(run.costs().into_iter().eq((0..1 << 19).map(|index| index >> 9)));
    assert_eq!(run.code, 30);
}

#[test]
fn support_never_crosses_modules() {
    let shell = Shell::new();
    shell.write("a", "asp 1 0 0\n5 2 0\n1 0 1 1 0 1 2\n4 1 a 1 1\n4 1 b 1 2\n2 0 1 1 -2\n0\n");
    shell.write("b", "asp 1 0 0\n5 2 0\n1 0 1 1 0 1 2\n4 1 b 1 1\n4 1 a 1 2\n2 0 1 1 -3\n0\n");
    shell.write("c", "p cnf 2 1\nc output 1 a\nc output 2 c\n1 2 0\n");
    assert_eq!(shell.run("dagasp 0 --opt-mode=ignore --module=a --module=b").sorted_answers(), ["", "a b"]);
    assert_eq!(shell.run("dagasp --module=a --module=b").entry("Optimization"), "-5");
    let with_cnf = shell.run("dagasp 0 --opt-mode=ignore --module=a --module=b --module=c --trace");
    assert_eq!(with_cnf.sorted_answers(), ["a b", "a b c", "c"]);
    assert!(with_cnf.stderr.contains("% module c"));
}

#[test]
fn the_drawing_shows_the_last_model() {
    let shell = Shell::new();
    shell.write("p", "asp 1 0 0\n1 1 2 1 2 0 0\n1 0 0 0 1 -1\n8 0 1 1 1\n8 1 0 1 2\n4 4 \"\\N\" 1 1\n0\n");
    let dot = shell.run("dagasp --outf=3 --dot=g p; cat g").stdout;
    assert!(dot.contains(r#"0 -> 1 [label="\"\\N\"", style=solid]"#) && dot.contains("1 -> 0 [style=dotted"), "{dot}");
    shell.run("dagasp --dot=no/such/folder p").assert_refused(128, "cannot write the graph");
}

/// A random program with head cycles, of whose projections clasp loses some under `--no-gamma`.
#[test]
fn no_projection_is_lost() {
    let run =
        |flags| dagasp(&format!("0 --opt-mode=ignore --verify {flags} tests/cli/programs/lost-projections.aspif"), "");
    let (all, projected) = (run(""), run("--project"));
    let mut distinct = all.sorted_answers();
    distinct.dedup();
    assert_eq!((all.entry("Models"), distinct.len()), ("146", 66));
    assert_eq!(projected.sorted_answers(), distinct);
}

#[test]
fn consequences_go_by_name_and_cover_all_names() {
    let shown_twice = "asp 1 0 0\n1 1 1 1 0 0\n4 1 a 1 1\n4 1 a 1 -1\n0\n";
    let projected = "asp 1 0 0\n1 1 2 1 2 0 0\n1 0 0 0 1 -2\n3 1 1\n4 1 a 1 1\n4 1 b 1 2\n0\n";
    for flags in ["", "--project", "--project=project"] {
        for (program, mode, names) in [
            (shown_twice, "cautious", "a"),
            (shown_twice, "brave", "a"),
            (projected, "cautious", "b"),
            (projected, "brave", "a b"),
        ] {
            let run = dagasp(&format!("-e {mode} {flags}"), program);
            assert!(run.answers().last() == Some(&names) && run.stderr.is_empty(), "{run:?}");
        }
    }
}
