//! Difference constraints through each door of the command.

use crate::support::{Run, Shell, dagasp};

/// `{a}. &NAME{x-y} <= -3 :- a. &NAME{0-x} <= -2. &NAME{x-y} <= -1.`
fn aspif(name: &str) -> String {
    let terms = format!("9 1 0 {} {name}\n9 1 1 1 -\n9 1 2 2 <=\n9 1 3 1 x\n9 1 4 1 y\n9 0 5 0\n", name.len());
    let parts = "9 2 6 1 2 3 4\n9 2 7 1 2 5 3\n9 0 8 -3\n9 0 9 -2\n9 0 10 -1\n9 4 0 1 6 0\n9 4 1 1 7 0\n";
    let atoms = "9 6 2 0 1 0 2 8\n9 6 3 0 1 1 2 9\n9 6 4 0 1 0 2 10\n";
    format!("asp 1 0 0\n1 1 1 1 0 0\n1 0 1 2 0 1 1\n1 0 1 3 0 0\n1 0 1 4 0 0\n{terms}{parts}{atoms}4 1 a 1 1\n0\n")
}

#[test]
fn the_atoms_of_clingo_dl_need_no_flag_and_plain_ones_need_one() {
    let obeyed = ["a dl(x,2) dl(y,5)", "dl(x,2) dl(y,3)"];
    for (name, flags) in [("__diff_h", "0 --verify"), ("diff", "0 --theory=dl --propagate=full")] {
        assert_eq!(dagasp(flags, aspif(name)).sorted_answers(), obeyed);
    }
    dagasp("0", aspif("diff")).assert_refused(65, "--theory=dl obeys it, and --theory=none leaves it free");
    for name in ["diff", "__diff_h"] {
        let run = dagasp("0 --theory=none", aspif(name));
        assert!(run.sorted_answers() == ["", "a"] && run.stderr.contains("is free"), "{run:?}");
    }
}

#[test]
#[ignore = "needs gringo"]
fn an_own_grammar_needs_a_flag_and_the_least_number_keeps_its_sign() {
    let cycle = "#theory dl { t { - : 1, binary, left }; &diff/0 : t, {<}, t, any }. &diff{x-y} < 0. &diff{y-x} < 0.";
    dagasp("", cycle).assert_refused(65, "--theory=dl obeys it, and --theory=none");
    assert_eq!(["--theory=dl", "--theory=none"].map(|flag| dagasp(flag, cycle).code), [20, 30]);
    assert_eq!(dagasp("", "v(-2147483647-1). &diff{x-y} <= N :- v(N). &diff{y-x} <= 0.").code, 20);
    assert_eq!(dagasp("", r#"&diff{" 0x10"-x} <= ""."#).answers(), ["dl(x,16)"]);
}

#[test]
fn a_minimized_variable_is_a_cost() {
    let run = |flags: &str| dagasp(&format!("--minimize-variable={flags}"), aspif("diff"));
    assert_eq!((run("y").code, run("y").entry("Optimization"), run("y,2").code), (30, "3", 20));
    assert_eq!(run("y 0 --opt-mode=rank").costs(), [3, 5]);
    assert_eq!(run("y --outf=2 --assume=a").json()["Models"]["Costs"][0], 5);
    run("z").assert_refused(65, "cannot minimize 'z'");
    run("y --rdl").assert_refused(128, "only integers");
}

#[test]
fn what_cannot_obey_them_refuses_by_name() {
    let shell = Shell::new();
    shell.write("p", aspif("__diff_h"));
    for command in ["count p", "sample 1 p", "translate p", "p --proof=proof"] {
        shell.run(&format!("dagasp {command}")).assert_refused(65, "constraints on integers");
    }
}

#[test]
fn cubes_and_modules_keep_the_constraints() {
    let shell = Shell::new();
    shell.write("p", aspif("__diff_h"));
    shell.write("later", aspif("__diff_h").replace("9 0 9 -2", "9 0 9 -7"));
    let cubes =
        "for c in $(dagasp split p --parts=2); do dagasp p --cube=$c --outf=2 0 > $c.json; done; dagasp merge *.json";
    assert_eq!(shell.run(cubes).sorted_answers(), ["a dl(x,2) dl(y,5)", "dl(x,2) dl(y,3)"]);
    shell.run("dagasp later --cube=$(dagasp split p --parts=1)").assert_refused(65, "another program");
    assert_eq!(shell.run("dagasp --module p --module later --minimize-variable=y").entry("Optimization"), "8");
}

#[test]
fn a_huge_or_endless_term_is_refused_at_once() {
    let with = |terms: String, top: usize| {
        format!(
            "asp 1 0 0\n9 1 0 8 __diff_b\n9 1 1 1 +\n9 1 2 2 <=\n9 0 3 0\n{terms}9 4 0 1 {top} 0\n9 6 1 0 1 0 2 3\n0\n"
        )
    };
    let doubling = String::from_iter((4..100).map(|id| format!("9 2 {id} 1 2 {0} {0}\n", id - 1)));
    dagasp("", with(doubling, 99)).assert_refused(65, "more than 100000 parts");
    dagasp("", with("9 2 4 1 2 4 3\n".into(), 4)).assert_refused(65, "nested more than 500 deep");
    dagasp("", with(String::new(), 77)).assert_refused(65, "term 77 is not defined");
}

fn source(flags: &str, text: &str) -> Run {
    let shell = Shell::new();
    shell.write("p.lp", text);
    shell.run(&format!("dagasp p.lp {flags}"))
}

#[test]
#[ignore = "needs gringo, and clingo for Python"]
fn source_gets_the_grammar_from_either_grounder() {
    for flags in ["", "--theory=dl", "--grounder='python3 -m clingo'"] {
        let run = source(flags, "&diff{ f(1+1) - 6/2 } >= \"5000000000\". % &diff/0");
        assert_eq!(run.answers(), ["dl(f(2),5000000003)"], "{run:?}");
    }
    source("", "&diff{ 2*x - y } <= 3.").assert_refused(65, "&diff{(2*x)-y} <= 3: it is no difference");
    source("", "&diff{ x } >= \"9000000000000000000\".").assert_refused(65, "must be below 2^59");
}

#[test]
#[ignore = "needs gringo"]
fn rationals_are_exact() {
    let chain = "&diff{ x } = \"0.1\". &diff{ y - x } = \"0.2\". hit :- &diff{ y } = 3/10.";
    let run = source("0 --rdl --verify", chain);
    // The order of the values is that of the grounder.
    let mut words = Vec::from_iter(run.answers().into_iter().flat_map(|answer| answer.split(' ')));
    words.sort_unstable();
    assert_eq!(words, ["dl(x,\"0.100000\")", "dl(y,\"0.300000\")", "hit"]);
    let narrow = "&diff{ x(N) - x(N+1) } < 0 :- N = 0..9. &diff{ x(10) - x(0) } < \"0.0000001\".";
    assert_eq!(
        (source("--rdl --verify", narrow).code / 10 % 2, source("--rdl", &narrow.replace("1\"", "0\"")).code),
        (1, 20)
    );
}

#[test]
#[ignore = "needs gringo"]
fn a_stream_gives_the_values_of_each_tick() {
    let program = "#external late. &diff{ x } >= 1. &diff{ x } >= 5 :- late.";
    let run = source("", program);
    assert_eq!(run.answers(), ["dl(x,1)"]);
    let shell = Shell::new();
    shell.write("p.lp", program);
    let ticks =
        shell.run(r#"printf '{"add": ["late"]}\n{"remove": ["late"]}\n' | dagasp stream p.lp --minimize-variable=x"#);
    let lines = Vec::from_iter(ticks.stdout.lines());
    assert!(lines[0].contains(r#"[5], "model": ["late", "dl(x,5)"]"#) && lines[1].contains("dl(x,1)"), "{ticks:?}");
}
