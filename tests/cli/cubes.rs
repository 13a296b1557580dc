//! `split`, `--cube` and `merge`, against a single run.

use crate::support::{Run, Shell, TWO_CHOICES, dagasp};

fn reports(split_flags: &str, flags: &str, program: &str) -> Vec<(String, String)> {
    let tokens = dagasp(&format!("split {split_flags}"), program).stdout;
    tokens
        .lines()
        .map(|token| (token.into(), dagasp(&format!("--outf=2 --cube={token} {flags}"), program).stdout))
        .collect()
}

fn merge<'a>(reports: impl IntoIterator<Item = &'a (String, String)>) -> Run {
    dagasp("merge", reports.into_iter().map(|report| &report.1[..]).collect::<String>())
}

fn instance(name: &str) -> String {
    std::fs::read_to_string(format!("instances/{name}.aspif")).unwrap()
}

/// Three constraints and an objective on six atoms, of which two are projected.
fn random_program(rng: &mut fastrand::Rng) -> String {
    let mut literal = || rng.i32(1..=6) * if rng.bool() { 1 } else { -1 };
    let constraints: String = (0..6).map(|_| format!("1 0 0 0 2 {} {}\n", literal(), literal())).collect();
    let names: String = (1..=6).map(|atom| format!("4 2 a{atom} 1 {atom}\n")).collect();
    let objective = format!("2 0 3 {} 1 {} 2 {} -1", literal(), literal(), literal());
    format!("asp 1 0 0\n1 1 6 1 2 3 4 5 6 0 0\n{constraints}{names}{objective}\n0\n")
}

#[test]
fn merged_parts_say_what_a_single_run_says() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..12 {
        let program = random_program(&mut rng);
        let both = |flags| (merge(&reports("--parts=4", flags, &program)), dagasp(flags, &program));
        let last_names = |run: &Run| {
            run.answers()
                .last()
                .map(|names| names.split(' ').map(Into::into).collect::<std::collections::BTreeSet<String>>())
        };
        for flags in ["0 --opt-mode=enum", "0 --opt-mode=ignore", "0 --opt-mode=optN -q1", "0 --opt-mode=rank"] {
            let (merged, single) = both(flags);
            assert_eq!(
                (merged.code, merged.sorted_answers()),
                (single.code, single.sorted_answers()),
                "{flags} {program}"
            );
        }
        for flags in ["-q1", "3 --opt-mode=rank"] {
            let (merged, single) = both(flags);
            assert_eq!(merged.costs(), single.costs(), "{flags} {program}");
            assert_eq!(merged.stdout.contains("OPTIMUM FOUND"), single.code != 20);
        }
        for flags in ["-e brave", "-e cautious", "-e brave --opt-mode=ignore", "-e cautious --opt-mode=ignore"] {
            let (merged, single) = both(flags);
            assert_eq!((merged.code, last_names(&merged)), (single.code, last_names(&single)), "{flags} {program}");
        }
    }
}

#[test]
fn nothing_is_claimed_until_each_cube_is_there_once() {
    let program = instance("queens");
    let all = reports("--parts=6", "0 -q", &program);
    assert_eq!((all.len(), merge(&all).code, merge(&all).entry("Models")), (6, 30, "92"));

    let (token, report) = &all[0];
    let unfinished = (token.clone(), dagasp(&format!("0 -q --outf=2 --solve-limit=1 --cube={token}"), &program).stdout);
    let cut_short = (token.clone(), report[..report.len() / 2].into());
    for stand_in in [vec![], vec![&unfinished], vec![&cut_short], vec![&all[0], &all[0]]] {
        let run = merge(stand_in.into_iter().chain(&all[1..]));
        assert!(run.code == 10 && run.entry("Models").ends_with('+') && run.entry("Run again") == token, "{run:?}");
    }
    assert_eq!(merge([&unfinished, &cut_short].into_iter().chain(&all)).entry("Models"), "92");
}

#[test]
fn parts_that_do_not_belong_together_are_refused() {
    let (queens, dags) = (instance("queens"), instance("dags"));
    let parts = reports("--parts=4", "0 -q", &queens);
    dagasp(&format!("--cube={}", parts[0].0), &dags).assert_refused(65, "another program");
    dagasp(&format!("--project=show --cube={}", parts[0].0), &queens).assert_refused(65, "--project");
    dagasp("--cube=nonsense", "").assert_refused(1, "not a token");
    merge(parts.iter().chain(&reports("--parts=2", "0 -q", &dags))).assert_refused(65, "different programs");
    merge(parts.iter().chain(&reports("--parts=4", "5 -q", &queens))).assert_refused(65, "different options");
    merge(parts.iter().chain(&reports("--parts=2", "0 -q", &queens))).assert_refused(65, "overlap");
    dagasp("merge", dagasp("--outf=2", &queens).stdout).assert_refused(65, "--cube");
    dagasp("merge", "\nSATISFIABLE\n").assert_refused(65, "line 2");
    dagasp("merge", "").assert_refused(65, "no complete report");
}

#[test]
fn projections_are_counted_once() {
    let program = instance("queens").replacen("\n", "\n3 3 1 2 12\n", 1);
    let merged = merge(&reports("--parts=4 --project", "0 -q --project", &program));
    assert_eq!(merged.entry("Models"), dagasp("0 -q --project", &program).entry("Models"));
}

/// Tokens and reports are stored, so later releases must still read these.
#[test]
fn the_first_format_stays_readable() {
    let report = |side| {
        format!(
            r#"{{"Solver": "dagasp version 0.1.0", "Cube": {{"Token": "c1-578353b6a1925681.a0{side}", "Task": {{"Models": 0,
            "Reasoning": "Models", "Goal": "Optimum", "Bound": [], "Projection": "None", "Assumptions": [], "Supported": false}}}},
            "Call": [{{}}], "Result": "SATISFIABLE", "Models": {{"Number": 2, "More": "no"}}}}"#
        )
    };
    let fresh = dagasp("0 -q --outf=2 --cube=c1-578353b6a1925681.a0f", TWO_CHOICES).stdout;
    assert_eq!(dagasp("merge", report('t') + &fresh).entry("Models"), "4");
}

/// The files hold what the binary of that commit wrote. Each of its reports in turn gives way to one of today's.
#[test]
fn released_tokens_solve_and_released_reports_merge_with_new_ones() {
    for (file, program, flags, key, value) in [
        ("count", "dags", "0 -q", "Models", "29281"),
        ("projection", "queens", "0 -q --project=show", "Models", "92"),
        ("consequences", "queens", "-e brave -q1", "Consequences", "64"),
        ("optimum", "round-trip", "-q1", "Optimization", "164"),
        ("ranking", "round-trip", "3 --opt-mode=rank", "Optimization", "164"),
    ] {
        let stored = std::fs::read_to_string(format!("tests/released/813bb9c/{file}.json")).unwrap();
        let whole = dagasp("merge", &stored);
        assert_eq!(whole.entry(key), value);
        let mut reports: Vec<String> = stored.split_inclusive("\n}\n").map(Into::into).collect();
        assert_eq!(reports.len(), 4);
        for index in 0..reports.len() {
            let report: serde_json::Value = serde_json::from_str(&reports[index]).unwrap();
            let token = report["Cube"]["Token"].as_str().unwrap();
            reports[index] = dagasp(&format!("--outf=2 --cube={token} {flags}"), instance(program)).stdout;
            let mixed = dagasp("merge", reports.concat());
            assert_eq!((mixed.code, mixed.entry(key), mixed.costs()), (whole.code, value, whole.costs()), "{token}");
        }
    }
}

#[test]
#[ignore = "needs GNU parallel"]
fn the_pipeline_runs_under_gnu_parallel_and_survives_a_killed_job() {
    let (shell, solve) = (Shell::new(), "dagasp 0 -q --outf=2 --cube={} instances/dags.aspif");
    let whole = shell
        .run(&format!("dagasp split --parts=64 instances/dags.aspif | tee cubes | parallel {solve} | dagasp merge"));
    assert_eq!((whole.code, whole.entry("Models")), (30, "29281"));

    // The third job waits for input that never comes, until it is killed.
    let kill = "sleep 2 | timeout -s KILL 0.5 dagasp 0 -q --outf=2 --cube={}";
    shell.run(&format!("parallel 'if [ {{#}} = 3 ]; then {kill}; else {solve}; fi' < cubes > reports"));
    let partial = shell.run("dagasp merge reports");
    assert_eq!((partial.code, partial.entry("Run again")), (10, shell.run("sed -n 3p cubes").stdout.trim()));
    let mended = shell
        .run(&format!("dagasp merge reports | sed -n 's/^Run again: //p' | parallel {solve} | dagasp merge reports -"));
    assert_eq!((mended.code, mended.entry("Models")), (30, "29281"));
}
