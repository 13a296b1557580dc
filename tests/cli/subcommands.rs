//! `translate`, `wellfounded`, `completions` and `man`.

use serde_json::json;

use crate::support::dagasp;

#[test]
fn translations_keep_the_answer_sets_under_projection() {
    for (via, instance) in [("el", "hamiltonian-edge"), ("acyc", "hamiltonian"), ("acyc+", "hamiltonian")] {
        let translated = dagasp(&format!("translate --via={via} instances/{instance}.aspif"), "").stdout;
        assert_eq!(translated.contains("\n8 "), via != "el");
        let original = dagasp(&format!("0 instances/{instance}.aspif"), "");
        assert_eq!(dagasp("0 --project", &translated).sorted_answers(), original.sorted_answers());
    }
}

#[test]
fn what_cannot_be_expressed_is_refused_by_name() {
    let head_cycle = "asp 1 0 0\n1 0 2 1 2 0 0\n1 0 1 1 0 1 2\n1 0 1 2 0 1 1\n0\n";
    dagasp("translate --via=acyc", head_cycle).assert_refused(65, "head cycle");
    dagasp("wellfounded", head_cycle).assert_refused(65, "disjunction");
    dagasp("translate --to=smodels", "asp 1 0 0\n1 1 1 1 0 0\n3 1 1\n0\n").assert_refused(65, "projection");
    dagasp("translate", "asp 1 0 0 incremental\n0\n0\n").assert_refused(65, "second step");
}

#[test]
fn the_well_founded_model_has_three_values() {
    // a :- not b.  b :- b.  {c}.  d :- not c.
    let program = "asp 1 0 0\n1 0 1 1 0 1 -2\n1 0 1 2 0 1 2\n1 1 1 3 0 0\n1 0 1 4 0 1 -3\n\
        4 1 a 1 1\n4 1 b 1 2\n4 1 c 1 3\n4 1 d 1 4\n0\n";
    assert_eq!(dagasp("wellfounded", program).stdout, "True: a\nUndefined: c d\nFalse: b\n");
    assert_eq!(
        dagasp("wellfounded --outf=2", program).json(),
        json!({ "True": ["a"], "Undefined": ["c", "d"], "False": ["b"] })
    );
}

#[test]
fn completions_and_the_manual_know_flags_and_subcommands() {
    for command in ["completions bash", "completions zsh", "completions fish", "man"] {
        let text = dagasp(command, "").stdout.replace("\\-", "-");
        assert!(
            text.contains("rank-strategy") && text.contains("wellfounded") && !text.contains("sat-prepro"),
            "{command}"
        );
    }
}

#[test]
fn a_translation_has_no_atom_number_that_readers_refuse() {
    let program = "asp 1 0 0\n1 1 1 1073741823 0 0\n0\n";
    assert_eq!(dagasp("translate", program).stdout, program);
    dagasp("translate --to=smodels", program).assert_refused(65, "numbers would exceed 1073741823");
}
