//! All that clasp's command line takes.

use crate::support::{Run, Shell, TWO_CHOICES, dagasp};

/// Runs the words of a shell on `{a; b}.`
fn on_two_choices(words: &str) -> Run {
    let shell = Shell::new();
    shell.write("p", TWO_CHOICES);
    shell.run(&format!("dagasp {words} p"))
}

#[test]
fn values_follow_clasps_grammar() {
    let flags = "--stats=2,1 --stats=no --stats=3 -s0 -q3 --quiet=[2,1] --verbose=umax -Vumax --project=off \
        --project=FALSE --opt-stop=no --seed=-1 --seed=0x10 --time-limit=-1 --time-limit=umax --opt-mode=enum,[1,3] \
        --opt-mode=optN,imax --enum-mode=user --solve-limit=umax,-1 --solve-limit=no --mode=clasp '--heuristic= Domain' \
        '--opt-strategy=usc, 5' --configuration=TWEETY";
    for flag in shlex::split(flags).unwrap() {
        let run = on_two_choices(&format!("'-n 0' '{flag}'"));
        assert_eq!((run.code, run.entry("Models")), (30, "4"), "{flag}");
    }
    assert_eq!(on_two_choices("--outf=json").json()["Result"], "SATISFIABLE");
    assert_eq!(on_two_choices("--mode=3").entry("Models"), "3+");
    for flag in ["--stats=maybe", "--time-limit=-2", "--opt-mode=enum,[1", "--mode=gringo", "--quiet=1,1,1,1"] {
        on_two_choices(flag).assert_refused(1, flag.split('=').next().unwrap());
    }
}

#[test]
fn a_configuration_file_is_honoured() {
    let shell = Shell::new();
    shell.write("p", TWO_CHOICES);
    shell.write("all", "# comment\n\n[x](jumpy): --restarts=no \\\n  --models=0\n[y]: --models=2\n");
    shell.write("foreign", "[x]: --dot=g\n");
    shell.write("broken", "[x]: -n0\n--models=0\n");
    assert_eq!(shell.run("dagasp --configuration=all p").entry("Models"), "4");
    assert_eq!(shell.run("dagasp --configuration=all p 3").entry("Models"), "3+");
    shell.run("dagasp --configuration=foreign p").assert_refused(1, "'dot' belongs on the command line");
    shell.run("dagasp --configuration=broken p").assert_refused(128, "broken: line 2");
    shell.run("dagasp --configuration=trendi p").assert_refused(1, "no preset");
    for (line, cause) in [("--foo", "--foo"), ("--seed=x", "--seed"), ("--outf=2", "belongs on the command line")] {
        shell.write("bad", format!("[x]: {line}\n"));
        shell.run("dagasp --configuration=bad p").assert_refused(128, cause);
    }
    assert_eq!(shell.run("dagasp --configuration=jumpy,1 p").code, 10);
}

/// Each with the exit code of clasp.
const TESTERS: [(&str, i32); 8] = [
    ("--tester --sign-def=pos", 10),
    ("--tester '--sign-def=pos --seed=2'", 10),
    ("--test '--conf=jumpy -r no'", 10),
    ("--tester='--heuristic=Vsids,92 --partial-check=50'", 10),
    ("--tester ''", 10),
    ("--tester=--foo", 1),
    ("--tester --config=missing", 1),
    ("--tester=--seed=1 --tester=--seed=2", 1),
];

#[test]
fn the_tester_takes_options_as_its_value() {
    for (words, code) in TESTERS {
        assert_eq!(on_two_choices(words).code, code, "{words}");
    }
}

#[test]
#[ignore = "needs clasp"]
fn clasp_has_the_same_exit_codes_for_testers_and_configurations() {
    let shell = Shell::new();
    shell.write("p", TWO_CHOICES);
    let mut flags = Vec::from(TESTERS.map(|(words, _)| words.to_owned()));
    flags.extend(["missing", "jumpy,1", "jumpy,x"].map(|value| format!("--configuration={value}")));
    let files = ["", "-n0", "[x]: --foo", "[x]: --outf=2", "[x]: --seed=1 --seed=2", "[x](y):", "[x]: word"];
    for (index, text) in files.into_iter().enumerate() {
        flags.push(format!("--configuration={}", shell.write(&format!("file{index}"), format!("{text}\n"))));
    }
    for words in flags {
        let [ours, theirs] = ["dagasp", "clasp"].map(|solver| shell.run(&format!("{solver} p {words}")).code);
        assert_eq!(ours, theirs, "{words}");
    }
}

#[test]
fn dom_rec_without_domain_atoms_lists_all_models() {
    let run = dagasp("0 --heuristic=Domain -e domRec", TWO_CHOICES);
    assert!(run.entry("Models") == "4" && run.stderr.contains("no domain atoms"));
    let level_on_a = TWO_CHOICES.replace("4 1 a", "7 0 1 1 0 0\n4 1 a");
    assert_eq!(dagasp("0 --heuristic=Domain -e domRec", level_on_a).entry("Models"), "2");
}

#[test]
fn hidden_names_are_no_consequences() {
    let run = dagasp("-e brave --out-hide-aux", TWO_CHOICES.replace("1 b", "2 _b"));
    assert_eq!((run.answers().last(), run.entry("Consequences")), (Some(&"a"), "1"));
}

#[test]
fn quiet_and_verbose_leave_out_what_clasp_does() {
    let bare = dagasp("-V0 --opt-strategy=usc instances/bayes-structure.aspif", "");
    assert!(bare.code == 30 && !bare.stdout.contains("Progression"));
    let steps = "asp 1 0 0 incremental\n1 1 1 1 0 0\n0\n1 1 1 2 0 0\n0\n1 1 1 3 0 0\n0\n";
    for (level, summaries) in [(0, 4), (1, 2), (2, 1)] {
        assert_eq!(dagasp(&format!("--quiet=2,2,{level}"), steps).stdout.matches("\nModels  ").count(), summaries);
    }
}

#[test]
fn facts_come_first() {
    assert_eq!(dagasp("", "asp 1 0 0\n1 1 1 1 0 0\n1 0 0 0 1 -1\n4 1 a 1 1\n4 1 f 0\n0\n").answers(), ["f a"]);
}

#[test]
fn times_and_rule_kinds_are_there_for_benchmark_tools() {
    let call = &dagasp("--outf=2", TWO_CHOICES).json()["Call"][0];
    let times = [&call["Start"], &call["Witnesses"][0]["Time"], &call["Stop"]].map(|time| time.as_f64().unwrap());
    assert!(times.is_sorted());
    assert!(dagasp("--out-time", TWO_CHOICES).stdout.contains("\nAnswer: 1 (Time: 0."));
    let run = dagasp("-s", TWO_CHOICES.replace("4 1 a", "1 0 1 3 1 1 2 1 1 2 1\n4 1 a"));
    assert_eq!([run.entry("Choice").trim(), run.entry("Count").trim()], ["1", "1"]);
}

/// The options of a help page, each with the keywords and defaults that the page gives for it.
fn options_in(help: &str) -> Vec<(String, Vec<String>)> {
    let mut options: Vec<(String, Vec<String>)> = Vec::new();
    for line in help.lines() {
        if let Some(entry) = line.strip_prefix("  --") {
            let name = entry.trim_start_matches("[no-]").split([',', '=', '[', ' ', ':']).next().unwrap();
            let mut forms = Vec::from_iter(entry.starts_with("[no-]").then(|| format!("--no-{name}")));
            let is_flag =
                !entry.split(':').next().unwrap().replace("[=", "").contains(['=', '<']) || entry.contains("[=");
            forms.extend(is_flag.then(|| format!("--{name}")));
            options.push((name.into(), forms));
        }
        let Some((name, forms)) = options.last_mut() else { continue };
        for choices in line.split('{').skip(1).filter_map(|rest| rest.split('}').next()) {
            let words =
                choices.split(['|', '.']).filter(|word| !word.is_empty() && word.chars().all(char::is_alphanumeric));
            forms.extend(words.map(|word| format!("--{name}={word}")));
        }
        forms.extend(["0", "1", "no", "umax", "-1", "1,1"].map(|value| format!("--{name}={value}")));
    }
    for (_, forms) in &mut options {
        forms.sort();
        forms.dedup();
    }
    options
}

#[test]
#[ignore = "needs clasp"]
fn what_clasps_help_offers_gives_clasps_result_or_is_refused_by_name() {
    let shell = Shell::new();
    shell.write("p", TWO_CHOICES);
    let (differences, mut compared) = (std::fs::read_to_string("docs/switching.md").unwrap(), 0);
    for (name, forms) in options_in(&shell.run("clasp --help=3").stdout) {
        for form in forms.iter().filter(|_| !["help", "version", "models", "file", "out-atomf"].contains(&&name[..])) {
            let theirs = shell.run(&format!("timeout 10 clasp 0 p '{form}'"));
            if theirs.code != 30 {
                continue;
            }
            let ours = shell.run(&format!("dagasp 0 p '{form}'"));
            if ours.stderr.contains("is not supported") {
                assert!(differences.contains(&format!("`--{name}`")), "{form}");
            } else {
                assert_eq!(ours.code, 30, "{form}: {ours:?}");
                if !["enum-mode", "outf", "quiet"].contains(&&name[..]) {
                    assert_eq!(ours.sorted_answers(), theirs.sorted_answers(), "{form}");
                }
                compared += 1;
            }
        }
    }
    assert!(compared >= 295, "{compared}");
}

#[test]
fn no_flag_overwrites_a_program() {
    let shell = Shell::new();
    shell.write("encoding.lp", "a.");
    shell.write("ground", TWO_CHOICES);
    for flag in ["--proof ", "--dot ", "--trace="] {
        shell.run(&format!("dagasp {flag}encoding.lp ground")).assert_refused(128, "named like a program");
        shell.run(&format!("dagasp {flag}./ground ground")).assert_refused(128, "it is an input");
    }
    assert_eq!(shell.run("cat encoding.lp ground").stdout, format!("a.{TWO_CHOICES}"));
}

#[test]
fn parameters_are_listed_set_and_checked() {
    let list = dagasp("--tune=list", "");
    let rows: Vec<Vec<&str>> = list.stdout.lines().skip(1).map(|line| line.split_whitespace().collect()).collect();
    assert!(list.code == 0 && rows.len() > 100 && rows.iter().all(|row| row.len() > 8), "{list:?}");

    let search = |flags: &str| {
        let run = dagasp(&format!("instances/queens.aspif 0 -q --stats {flags}"), "");
        assert_eq!(run.entry("Models"), "92");
        ["Choices", "Conflicts", "Restarts"].map(|key| run.entry(key).to_owned())
    };
    let defaults: String = rows.iter().map(|row| format!(" --tune={}={}", row[0], row[2])).collect();
    let changed = "--tune=decide.warm_up=0 --tune restart.stable_interval=1";
    assert_ne!(search(changed), search(""));
    assert_eq!(search(&format!("{changed}{defaults}")), search(""));
    assert_eq!(dagasp("count instances/queens.aspif --tune=count.head_start=0", "").entry("Models"), "92");

    for (setting, cause) in [
        ("restart=2", "no parameter is called 'restart'"),
        ("restart.margin", "expected NAME=VALUE"),
        ("restart.margin=9", "restart.margin takes a number from 0.5 to 2"),
        ("restart.margin=nan", "restart.margin takes a number"),
        ("reduce.percent=0.5", "reduce.percent takes a whole number from 0 to 100"),
    ] {
        dagasp(&format!("--tune={setting}"), TWO_CHOICES).assert_refused(1, cause);
    }
}
