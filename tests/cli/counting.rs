//! `dagasp count` and `dagasp sample`.

use std::collections::BTreeSet;

use serde_json::json;

use crate::support::{Shell, TWO_CHOICES, dagasp, free_atoms, too_hard};

const TWO_TO_THE_200: &str = "1606938044258990275541962092341162602522202993782792835301376";
/// `{a; b; c}. :- not a, not b. #minimize { 1: a; 1: b }. #project a.`
const COSTS: &str =
    "asp 1 0 0\n1 1 3 1 2 3 0 0\n1 0 0 0 2 -1 -2\n2 0 2 1 1 2 1\n3 1 1\n4 1 a 1 1\n4 1 b 1 2\n4 5 c d\"e 1 3\n0\n";

#[test]
fn a_count_of_any_size_is_in_the_usual_places() {
    let run = dagasp("count", free_atoms(200));
    assert_eq!((run.code, run.entry("Models"), &run.stderr[..]), (30, TWO_TO_THE_200, ""));
    assert_eq!(dagasp("count -V0", free_atoms(3)).stdout, "SATISFIABLE\nModels       : 8\n");
    let models = &dagasp("count --outf=2", free_atoms(200)).json()["Models"];
    assert_eq!((models["Number"].to_string(), &models["More"]), (TWO_TO_THE_200.into(), &json!("no")));
    let run = dagasp("count --assume=x1 --assume=x2", "asp 1 0 0\n1 0 2 1 2 0 0\n4 2 x1 1 1\n4 2 x2 1 2\n0\n");
    assert!(run.code == 20 && run.entry("Models") == "0" && run.stdout.contains("\nUNSATISFIABLE\n"));
    assert_eq!(dagasp("count", "p cnf 3 1\n1 2 0\n").entry("c Models"), "6");
    dagasp("count --assume=z", TWO_CHOICES).assert_refused(65, "no such name");
}

#[test]
fn with_an_objective_the_report_says_what_is_counted() {
    let all = dagasp("count", COSTS);
    assert_eq!((all.entry("Models"), all.entry("Counted")), ("6", "all answer sets, whatever they cost"));
    let best = dagasp("count --opt-mode=optN", COSTS);
    let entries = ["Models", "Counted", "Optimization"].map(|key| best.entry(key));
    assert!(
        entries == ["4", "the optimal answer sets", "1"] && best.code == 30 && best.stdout.contains("OPTIMUM FOUND")
    );
    assert_eq!(dagasp("count --project", COSTS).entry("Models"), "2");
    dagasp("count --opt-mode=rank", COSTS).assert_refused(1, "optN or ignore");
}

#[test]
fn marginals_and_weights_are_exact() {
    let marginals = dagasp("count --marginals", COSTS).stdout;
    assert!(marginals.contains("Marginal: 4 0.666666667 b\nMarginal: 3 0.500000000 c d\"e\n"), "{marginals}");
    let shell = Shell::new();
    let weights = |text: &str| format!("--weights={}", shell.write("weights", text));
    let report =
        dagasp(&format!("count --marginals --outf=2 {}", weights("% coins\r\na 0.1\n\n b\t2e-1\nc d\"e 1\n")), COSTS)
            .json();
    let figures = [&report["Models"], &report["Marginals"]["a"], &report["Marginals"]["c d\"e"]];
    assert_eq!(figures.map(|entry| entry["Number"].to_string()), ["0.28", "0.1", "0.28"]);
    let tiny = dagasp(&format!("count --outf=2 --assume=a --assume=b {}", weights("a 1e-300\nb 3e-300")), TWO_CHOICES);
    assert_eq!(tiny.json()["Models"]["Number"].to_string().to_lowercase(), "3e-600");
    let faults = [
        ("a 0.5\nb 1.5", 128, "line 2: '1.5' is no probability"),
        ("a 100e9223372036854775807", 128, "line 1: '100e9223372036854775807' is no probability"),
        ("a 100e-9223372036854775807", 128, "line 1: '100e-9223372036854775807' has more than 400 decimal places"),
        ("a 1e-999", 128, "line 1: '1e-999' has more than 400 decimal places"),
        ("a -0.1", 128, "line 1"),
        ("a 1e-999999999", 128, "line 1"),
        ("a", 128, "line 1: expected a name"),
        ("z 0.5", 65, "cannot weigh 'z'"),
        ("a 0.5\na 0.5", 65, "already"),
    ];
    for (text, code, cause) in faults {
        dagasp(&format!("count {}", weights(text)), COSTS).assert_refused(code, cause);
    }
    dagasp(&format!("count --project {}", weights("b 0.5")), COSTS).assert_refused(65, "the projection leaves it open");
}

#[test]
fn samples_repeat_by_their_seed_and_come_in_the_usual_layouts() {
    let [first, again, other] = [3, 3, 4].map(|seed| dagasp(&format!("sample 50 --seed={seed}"), free_atoms(200)));
    assert!(first.answers() == again.answers() && first.answers() != other.answers());
    assert_eq!(first.answers().into_iter().collect::<BTreeSet<_>>().len(), 50);
    assert_eq!((first.code, first.entry("Models"), first.entry("Drawn from")), (10, "50+", TWO_TO_THE_200));
    let report = dagasp("sample 200 --opt-mode=optN --outf=2", COSTS).json();
    let witnesses = report["Call"][0]["Witnesses"].as_array().unwrap();
    assert!(witnesses.len() == 200 && witnesses.iter().all(|witness| witness["Costs"] == json!([1])));
    assert_eq!(witnesses.iter().map(|witness| witness["Value"].to_string()).collect::<BTreeSet<_>>().len(), 4);
    assert_eq!(dagasp("sample 5", "asp 1 0 0\n1 0 0 0 0\n0\n").code, 20);
    dagasp("sample 0", TWO_CHOICES).assert_refused(1, "0");
}

#[test]
fn a_limit_leaves_a_lower_bound_that_is_marked() {
    let program = too_hard("1 1 1 1 0 0");
    let run = dagasp("count --time-limit=1", &program);
    assert!(run.code == 11 && run.entry("Models").ends_with('+') && run.entry("Models") != "0+", "{run:?}");
    let report = dagasp("count --marginals --time-limit=1 --outf=2", &program).json();
    assert!(report["Models"]["More"] == "yes" && report["Marginals"].is_null());
    let run = dagasp("sample 3 --time-limit=1", &program);
    assert!(run.code == 1 && run.answers().is_empty() && run.entry("Drawn from").ends_with('+'), "{run:?}");
}

#[test]
fn counts_of_cubes_merge() {
    let shell = Shell::new();
    shell.write("free", free_atoms(200));
    shell.write("costs", COSTS);
    let merged = |program: &str, flags: &str, filter: &str| {
        let count = format!("dagasp count {flags} --outf=2 --cube=$cube {program}");
        shell.run(&format!(
            "for cube in $(dagasp split --parts=4 {program} | {filter}); do {count}; done | dagasp merge"
        ))
    };
    let whole = merged("free", "", "cat");
    assert_eq!((whole.code, whole.entry("Models")), (30, TWO_TO_THE_200));
    let part = merged("free", "", "tail -n +2");
    assert!(part.code == 10 && part.entry("Models").ends_with('+') && part.stdout.contains("Run again"), "{part:?}");
    let best = merged("costs", "--opt-mode=optN", "cat");
    assert_eq!((best.code, best.entry("Models"), best.entry("Optimization")), (30, "4", "1"));
}

#[test]
fn a_ground_program_in_a_file_named_like_a_newer_command_is_still_solved() {
    let shell = Shell::new();
    shell.write("sample", TWO_CHOICES);
    shell.write("count", "17 apples");
    assert_eq!(shell.run("dagasp sample 3").entry("Models"), "3+");
    assert_eq!(shell.run("dagasp count sample").entry("Models"), "4");
}

#[test]
fn a_projection_does_not_settle_a_loop_in_supported_models() {
    // `p :- q. q :- p. p :- x1.` beside too many free atoms to list.
    let program = free_atoms(30).replacen('\n', "\n1 0 1 31 0 1 32\n1 0 1 32 0 1 31\n1 0 1 31 0 1 1\n", 1);
    assert_eq!(dagasp("count --supp-models --project", program).entry("Models"), (1 << 30).to_string());
}
