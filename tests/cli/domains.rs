//! Finite domains through each door of the command.

use crate::support::{Shell, dagasp};

/// `{a}. &dom{1..3} = x. &NAME{2*x} >= 5 :- a.`
fn aspif(name: &str) -> String {
    let symbols =
        format!("9 1 0 {} {name}\n9 1 1 3 dom\n9 1 2 2 ..\n9 1 3 1 *\n9 1 4 1 =\n9 1 5 2 >=\n9 1 6 1 x\n", name.len());
    let terms = "9 0 7 1\n9 0 8 2\n9 0 9 3\n9 0 10 5\n9 2 11 2 2 7 9\n9 2 12 3 2 8 6\n9 4 0 1 11 0\n9 4 1 1 12 0\n";
    let atoms = "9 6 2 1 1 0 4 6\n9 6 3 0 1 1 5 10\n";
    format!("asp 1 0 0\n1 1 1 1 0 0\n1 0 1 2 0 0\n1 0 1 3 0 1 1\n{symbols}{terms}{atoms}4 1 a 1 1\n0\n")
}

#[test]
fn the_atoms_of_clingcon_need_no_flag_and_a_sum_that_may_have_lost_elements_is_refused() {
    let run = |flags: &str| dagasp(flags, aspif("__sum_h"));
    assert!(run("--assume=a --verify --split-all=yes").stdout.contains("\na\nAssignment:\nx=3\n"));
    assert_eq!(run("--assume=a --outf=2").json()["Call"][0]["Witnesses"][0]["Value"][1], "__csp(x,3)");
    for (flags, models) in
        [("0", "4"), ("0 -t 2", "4"), ("0 --project", "2"), ("0 --max-int=2", "2"), ("0 --theory=none", "2")]
    {
        assert_eq!(run(flags).entry("Models"), models, "{flags}");
    }
    assert_eq!(run("--minimize-variable=x --theory=csp --assume=a").entry("Optimization"), "3");
    run("--theory=dl --min-int=0").assert_refused(128, "need --theory=csp");
    dagasp("--theory=csp", aspif("sum")).assert_refused(65, "&sum{2*x} >= 5: the grounder may have merged");
    for flags in ["", "--theory=dl"] {
        dagasp(flags, aspif("sum")).assert_refused(65, "--theory=csp obeys it, and --theory=none leaves it free");
    }
}

#[test]
fn cubes_keep_the_constraints_and_what_cannot_refuses_by_name() {
    let shell = Shell::new();
    shell.write("p", aspif("__sum_h"));
    shell.write("other", aspif("__sum_h").replace("9 0 10 5", "9 0 10 3"));
    let cubes =
        "for c in $(dagasp split p --parts=2); do dagasp p --cube=$c --outf=2 0 > $c.json; done; dagasp merge *.json";
    assert_eq!(shell.run(cubes).sorted_answers(), ["__csp(x,1)", "__csp(x,2)", "__csp(x,3)", "a __csp(x,3)"]);
    shell.run("dagasp other --cube=$(dagasp split p --parts=1)").assert_refused(65, "another program");
    for command in ["count p", "sample 1 p", "translate p", "p --proof=proof"] {
        shell.run(&format!("dagasp {command}")).assert_refused(65, "constraints on integers");
    }
    shell.run("dagasp --module p --module other").assert_refused(65, "finite domains");
}

#[test]
fn a_constraint_without_variables_is_not_written_or_proved_with_unnumbered_atoms() {
    // `a :- &sum{} = 0.`
    let program = "asp 1 0 0\n1 0 1 2 0 1 1\n9 1 0 7 __sum_b\n9 1 1 1 =\n9 0 2 0\n9 6 1 0 0 1 2\n4 1 a 1 2\n0\n";
    assert_eq!(dagasp("0", program).sorted_answers(), ["a"]);
    for command in ["translate", "--proof=/dev/null"] {
        dagasp(command, program).assert_refused(65, "constraints on integers");
    }
}

#[test]
fn division_rounds_towards_zero() {
    // `&sum{x} = -7 OPERATOR 2.`
    for (operator, value) in [('/', -3), ('\\', -1)] {
        let terms = format!("9 1 0 7 __sum_h\n9 1 1 1 =\n9 1 2 1 x\n9 1 3 1 {operator}\n9 0 4 -7\n9 0 5 2\n");
        let program = format!("asp 1 0 0\n1 0 1 1 0 0\n{terms}9 2 6 3 2 4 5\n9 4 0 1 2 0\n9 6 1 0 1 0 1 6\n0\n");
        assert!(dagasp("", program).stdout.contains(&format!("\nx={value}\n")));
    }
}

#[test]
fn an_atom_of_an_earlier_step_stays_true_although_its_new_rule_cannot_apply() {
    // `t :- not u.`, and then `{f}. :- f. t :- f. &sum{x} = 5 :- t.`
    let rules = "1 0 1 1 0 1 -2\n0\n1 1 1 3 0 0\n1 0 0 0 1 3\n1 0 1 1 0 1 3\n1 0 1 4 0 1 1\n";
    let sum = "9 1 0 7 __sum_h\n9 1 1 1 =\n9 1 2 1 x\n9 0 3 5\n9 4 0 1 2 0\n9 6 4 0 1 0 1 3\n";
    assert!(dagasp("", format!("asp 1 0 0 incremental\n{rules}{sum}0\n")).stdout.contains("\nx=5\n"));
}

#[test]
#[ignore = "needs gringo"]
fn source_needs_no_flag_and_a_bad_atom_is_shown() {
    let source = "p(1..3). &dom { 0..9 } = x. &sum { x; x % twice;\n : p(I) } = 8. #show.";
    assert!(dagasp("", source).stdout.contains("Assignment:\nx=2\n"));
    assert_eq!(["&dom { 3..1 } = x.", "&distinct { x; x; y }."].map(|source| dagasp("0", source).code), [20, 20]);
    let refusals = [
        ("&sum { x*y } = 1.", "&sum{x*y} = 1: a product of variables is not linear"),
        ("&sum { x } = 1\\0.", "it divides by zero"),
        ("&sum { x } = 2**64.", "more than 64 bits"),
        ("&nsum { x*y*z } = 1.", "could reach 2^60"),
        ("&dom { 0..2**40 } = x.", "beyond --min-int or --max-int"),
        ("{ a }. &dom { 1 : a } = x.", "grounding must settle its conditions"),
        ("&cumulative { x@1 } <= 1.", "start@length@usage"),
    ];
    refusals.into_iter().for_each(|(source, cause)| dagasp("", source).assert_refused(65, cause));
}

#[track_caller]
fn assert_models(source: &str, count: &str) {
    assert_eq!(dagasp("0 -q --verify", source).entry("Models"), count, "{source}");
}

#[test]
#[ignore = "needs gringo"]
fn a_sum_in_a_body_can_hold_although_no_rule_derives_it() {
    for atom in ["&sum{x} >= 1", "&diff{0-x} <= -1"] {
        assert_models(
            &format!("{{a}}. :- a. &dom{{0..1}} = x. &dom{{0..1}} = y. {atom} :- a. &sum{{y}} <= 0 :- {atom}."),
            "3",
        );
    }
}

#[test]
#[ignore = "needs gringo"]
fn facts_narrow_the_factors_of_a_product_in_any_order() {
    assert_models("&diff{x-0} <= 2. &diff{0-x} <= 0. &nsum{x*x*x} = 8.", "1");
    assert_models("&nsum{x*x*x} = 8. &diff{x-0} <= 2. &diff{0-x} <= 0.", "1");
}

#[test]
#[ignore = "needs gringo"]
fn a_negative_capacity_is_a_conflict_only_under_its_condition() {
    let source = "&dom{-2..2} = x. &dom{-2..2} = y. &dom{-2..2} = z. {c; d}. :- not c, d.
        &disjoint{(x+y+z)@1; 0@10} :- not d. &cumulative{0@1@1} <= x+y+z :- not c.";
    assert_models(source, "178");
}

#[test]
#[ignore = "needs gringo"]
fn equal_elements_never_merge_in_silence() {
    assert!(dagasp("", "&dom{1..2} = x. &sum ( ) {x; x} = 2.").stdout.contains("\nx=1\n"));
    dagasp("", "&dom{1..2} = x. &sum{x; x; : f} = 2.").assert_refused(128, "a condition and no term");
    let shell = Shell::new();
    shell.write(
        "grammar.lp",
        "#theory t { t { @ : 0, binary, left }; &cumulative/0 : t, {<=}, t, head;
        &distinct/0 : t, head; &show/0 : t, directive }.",
    );
    let through_gringo =
        |source: &str, flags: &str| shell.run(&format!("echo '{source}' | gringo grammar.lp - | dagasp {flags}"));
    for source in ["t(1..3). &cumulative{0@1@1 : t(T)} <= 2.", "&distinct{x; x; y}."] {
        through_gringo(source, "--theory=csp").assert_refused(65, "the grounder may have merged");
        through_gringo(source, "").assert_refused(65, "it is not clear what");
    }
    assert_eq!(through_gringo("{p}. &show{a}.", "0 --theory=none").entry("Models"), "2");
}

#[test]
#[ignore = "needs gringo"]
fn a_task_of_length_zero_may_lie_within_another() {
    assert_models("&dom{0..1} = length. &dom{0..2} = start. &disjoint{0@2; start@length}.", "4");
}

#[test]
#[ignore = "needs gringo"]
fn names_and_objectives_are_read_as_by_clingcon() {
    for (source, assignment) in [
        ("v(1..2). &dom{5..5} = X :- v(X).", "1=5 2=5"),
        ("v(-x). &dom{1..1} = X :- v(X). &dom{0..0} = y. &show{X : v(X)}.", "-x=1"),
        ("v(-x). &dom{0..1} = X :- v(X). &dom{0..0} = y. &disjoint{X@1 : v(X); y@1}.", "y=0 -x=1"),
        ("v(-x). &dom{0..1} = X :- v(X). &dom{1..1} = y. &diff{y-X} <= 0 :- v(X).", "y=1 -x=1"),
        ("&dom{1..1} = x. &disjoint{x@1; y@0; z@ -1}.", "x=1"),
    ] {
        let run = dagasp("0 --theory=csp", source);
        assert!(run.entry("Models") == "1" && run.stdout.contains(&format!("Assignment:\n{assignment}\n")), "{run:?}");
    }
    let alike = "&dom{1..2} = x(1). p(1). &minimize{2*x(I) : p(I)}. &minimize{2*x(1)}. &minimize{2*x(1) : p(J)}.";
    assert_eq!(dagasp("", alike).entry("Optimization"), "4");
}

#[test]
#[ignore = "needs gringo"]
fn equations_without_a_whole_solution_are_refuted_on_any_domain() {
    let domains = "v(x;y;z;u). &dom{0..1000000000} = V :- v(V).";
    for (equations, code) in [
        ("&sum{x; -2*y} = 0. &sum{x; -2*z} = 1.", 20),
        ("&sum{x; -6*y} = 1. &sum{u; -x} = 2. &sum{u; -9*z} = 2.", 20),
        ("&sum{x; y} = 2*z. &sum{x; -y} = 2*u+1.", 20),
        ("1 {a(1;3)} 1. &sum{x; -2*y} = 0. &sum{x; -4*z} = K :- a(K).", 20),
        ("1 {a(1;2)} 1. &sum{x; -2*y} = 0. &sum{x; -4*z} = K :- a(K).", 10),
    ] {
        assert_eq!(dagasp("--solve-limit=1000", format!("{domains} {equations}")).code, code, "{equations}");
    }
}

#[test]
#[ignore = "needs gringo"]
fn ranking_halves_the_way_to_a_distant_cost() {
    let source = "{a}. &dom{0..1000000000} = x. &sum{x} <= 7 :- a. &minimize{-x; -2000000000 : a}.";
    assert_eq!(dagasp("0 --project --opt-mode=rank", source).costs(), [-2_000_000_007, -1_000_000_000]);
}

#[test]
#[ignore = "needs gringo"]
fn a_long_listing_gives_each_pair_of_values_once() {
    let run = dagasp("0 -q --verify", "&dom{1..3000} = x. &dom{1..9} = y. &sum{x; 3*y} != 100. &distinct{x; y; 5}.");
    assert_eq!(run.entry("Models"), (2999 * 8 - 8 - 8).to_string());
}
