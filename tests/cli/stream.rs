//! The protocol of `dagasp stream`.

use std::io::{BufRead, BufReader, Write};

use serde_json::{Value, json};

use crate::support::{Shell, dagasp, start, too_hard};

/// `#external p. #external q. r :- p. :- p, q.`
const PROGRAM: &str = "asp 1 0 0\n5 1 2\n5 2 2\n1 0 1 3 0 1 1\n1 0 0 0 2 1 2\n4 1 p 1 1\n4 1 q 1 2\n4 1 r 1 3\n0\n";

fn replies(program: &str, flags: &str, lines: impl AsRef<[u8]>) -> Vec<Value> {
    let shell = Shell::new();
    let run = dagasp(&format!("stream {flags} {}", shell.write("p", program)), lines);
    assert_eq!(run.code, 0, "{run:?}");
    run.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn each_line_is_answered_before_the_next_is_sent() {
    let shell = Shell::new();
    let mut child = start(&format!("stream {}", shell.write("p", PROGRAM)));
    let (mut stdin, mut lines) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    let dialogue = [
        ("{}", r#"{"tick": 1, "result": "SATISFIABLE", "model": []}"#),
        (r#"{"add": ["p"]}"#, r#"{"tick": 2, "result": "SATISFIABLE", "model": ["p", "r"]}"#),
        (r#"{"add": ["q"]}"#, r#"{"tick": 3, "result": "UNSATISFIABLE", "core": ["p", "q"]}"#),
        (r#"{"remove": ["p"]}"#, r#"{"tick": 4, "result": "SATISFIABLE", "model": ["q"]}"#),
    ];
    for (request, reply) in dialogue {
        writeln!(stdin, "{request}").unwrap();
        assert_eq!(lines.next().unwrap().unwrap(), reply);
    }
    drop(stdin);
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_bad_line_changes_nothing() {
    let bad: [(&[u8], _); 8] = [
        (br#"{"add": ["p", "r"]}"#, "'r' is not a shown external"),
        (br#"{"add": ["p"], "remove": ["p"]}"#, "both added and removed"),
        (br#"{"add": ["p"], "drop": []}"#, "unknown field `drop`"),
        (br#"{"add": ["p"], "add": []}"#, "duplicate field"),
        (br#"{"add": "p"}"#, "expected a sequence"),
        (br#"{"add": ["p"]"#, "column"),
        (br#"[["p"], []]"#, "JSON object"),
        (b"{\"add\": [\"\xff\"]}", "unicode"),
    ];
    for (line, cause) in bad {
        let replies = replies(PROGRAM, "", [line, b"\n{}"].concat());
        assert!(replies[0]["error"].as_str().unwrap().contains(cause), "{replies:?}");
        assert_eq!(replies[1], json!({ "tick": 1, "result": "SATISFIABLE", "model": [] }));
    }
}

#[test]
fn lines_from_windows_read_alike() {
    let text = "\u{feff}{\"add\": [\"q\"]}\r\n\r\n";
    for bytes in [text.into(), text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>()] {
        assert_eq!(replies(PROGRAM, "", bytes), [json!({ "tick": 1, "result": "SATISFIABLE", "model": ["q"] })]);
    }
}

#[test]
fn a_delta_is_taken_from_the_last_model() {
    let replies = replies(PROGRAM, "--delta", "{\"add\": [\"p\"]}\n{\"add\": [\"q\"]}\n{\"remove\": [\"p\"]}\n");
    assert_eq!(replies[2], json!({ "tick": 3, "result": "SATISFIABLE", "entered": ["q"], "left": ["p", "r"] }));
}

#[test]
fn an_objective_gives_costs() {
    let program = PROGRAM.replace("4 1 p", "2 0 1 3 7\n4 1 p");
    for policy in ["bandit", "lbd", "none", "restart"] {
        let replies = replies(&program, &format!("--cache={policy}"), "{}\n{\"add\": [\"p\"]}");
        assert_eq!(replies[1], json!({ "tick": 2, "result": "OPTIMUM FOUND", "costs": [7], "model": ["p", "r"] }));
    }
}

#[test]
fn a_tick_that_runs_out_of_time_spoils_no_other() {
    let replies = replies(&too_hard("5 1 1"), "--tick-limit=500", "{}\n{\"remove\": [\"go\"]}\n");
    assert_eq!((&replies[0]["result"], &replies[1]["result"]), (&json!("UNKNOWN"), &json!("SATISFIABLE")));
}

#[test]
#[ignore = "needs gringo"]
fn inputs_that_come_back_get_their_earlier_model() {
    let program = Shell::new().run("gringo instances/partner-units.lp -c n=8").stdout;
    let inputs = program.split_whitespace().filter(|word| word.starts_with("off("));
    let round: String =
        inputs.map(|name| format!("{{\"add\": [\"{name}\"]}}\n{{\"remove\": [\"{name}\"]}}\n")).collect();
    let early = "--tune=decide.warm_up=0 --tune=decompose.price=0.02 --tune=threads.slice=100";
    // The policies that remain ignore the values of a model.
    let few_policies =
        ["stable", "focused", "queue", "initial"].map(|name| format!("--tune=policies.{name}=0")).join(" ");
    for policies in ["", &few_policies] {
        let replies = replies(&program, &format!("{early} {policies}"), round.repeat(2));
        assert_eq!(replies.len(), 152);
        for (first, again) in replies.iter().zip(&replies[76..]) {
            assert!(first["model"].is_array() && first["model"] == again["model"], "{first}\n{again}");
        }
    }
}
