//! clasp's command line, layouts and exit codes.

use std::io::Write;

use serde_json::json;

use crate::support::{TWO_CHOICES, dagasp, start};

#[test]
fn the_text_layout_is_clasps() {
    let run = dagasp("", "asp 1 0 0\n1 0 1 1 0 0\n4 1 a 1 1\n0\n");
    let lines: Vec<&str> = run.stdout.lines().collect();
    let middle = [
        "Reading from stdin",
        "Solving...",
        "Answer: 1",
        "a",
        "SATISFIABLE",
        "",
        "Models       : 1",
        "Calls        : 1",
    ];
    assert!(
        lines[0].starts_with("dagasp version ") && lines[1..9] == middle && lines[9].starts_with("Time         : ")
    );
}

#[test]
fn exit_codes_tell_found_and_exhausted() {
    assert_eq!(dagasp("", TWO_CHOICES).code, 10);
    assert_eq!(dagasp("0", TWO_CHOICES).code, 30);
    assert_eq!(dagasp("", "asp 1 0 0\n1 0 0 0 0\n0\n").code, 20);
    assert_eq!(dagasp("--outf=3 instances/round-trip.aspif", "").code, 30);
}

#[test]
fn json_has_witnesses_and_a_summary() {
    let report = dagasp("--outf=2 -q1 instances/round-trip.aspif", "").json();
    assert_eq!(report["Result"], "OPTIMUM FOUND");
    assert_eq!((&report["Models"]["More"], &report["Models"]["Optimum"]), (&json!("no"), &json!("yes")));
    let witnesses = report["Call"][0]["Witnesses"].as_array().unwrap();
    assert!(witnesses.len() == 1 && witnesses[0]["Costs"] == report["Models"]["Costs"]);
}

#[test]
fn any_name_is_bytes_in_text_and_valid_in_json() {
    let program = b"asp 1 0 0\n4 6 \"\\\x01 \xff\" 0\n0\n";
    assert_eq!(dagasp("--outf=2", program).json()["Call"][0]["Witnesses"][0]["Value"], json!(["\"\\\u{1} \\xff\""]));
    let mut child = start("-V0");
    child.stdin.take().unwrap().write_all(program).unwrap();
    assert_eq!(child.wait_with_output().unwrap().stdout, b"\"\\\x01 \xff\"\nSATISFIABLE\n");
}

#[test]
fn output_flags_shape_the_names() {
    let program = "asp 1 0 0\n4 1 a 0\n4 2 _h 0\n4 1 b 0\n0\n";
    assert_eq!(dagasp("-V0 --out-hide-aux --out-atomf=%0. --out-ifs=,", program).stdout, "a.,b.\nSATISFIABLE\n");
    assert_eq!(dagasp("-V0 --outf=1", program).stdout, "ANSWER\na. _h. b.\n");
    assert_eq!(dagasp("--outf=3", program).stdout, "");
}

#[test]
fn flags_are_spelled_as_for_clasp() {
    for flags in ["-n 3", "-n3", "--mod=3", "3 -f - --time-l=5", "3 -t 1,compete"] {
        assert_eq!(dagasp(flags, TWO_CHOICES).entry("Models"), "3+", "{flags}");
    }
    let tuned = dagasp("--configuration=trendy --sat-prepro=2 -r no", TWO_CHOICES);
    assert!(tuned.code == 10 && tuned.stderr.lines().count() == 1 && tuned.stderr.contains("no effect"));
    dagasp("--lemma-in=x", "").assert_refused(1, "--lemma-in is not supported");
    dagasp("--o=1", "").assert_refused(1, "ambiguous");
    dagasp("--enum-mode=sideways", "").assert_refused(1, "sideways");
    dagasp("0 --opt-mode=rank --rank-strategy=window", "").assert_refused(128, "above 0");
}

#[test]
fn help_fits_a_screen_and_names_every_option() {
    let (short, full) = (dagasp("--help", "").stdout, dagasp("--help=2", "").stdout);
    assert!(short.lines().count() <= 45 && short.lines().all(|line| line.len() <= 100), "{short}");
    let options = full.split(|c: char| !c.is_alphabetic() && c != '-').filter(|word| word.starts_with("--"));
    options.for_each(|option| assert!(short.contains(option), "{option}"));
    assert!(!full.contains("--configuration"));
}

#[test]
fn a_seed_changes_the_search_and_repeats_it() {
    let run = |seed| dagasp(&format!("5 -V0 --seed={seed} instances/queens.aspif"), "").stdout;
    assert!(run(1) == run(1) && run(1) != run(2));
}
