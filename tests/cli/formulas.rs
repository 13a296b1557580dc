//! DIMACS with its extensions, weighted CNF and OPB.

use crate::support::{Shell, dagasp};

#[test]
fn dimacs_with_a_graph_is_sat_modulo_acyclicity() {
    let run = dagasp("0 --parse-ext", "p cnf 2 1\nc graph 2\nc arc 1 0 1\nc arc 2 1 0\nc endgraph\n1 2 0\n");
    assert_eq!(run.sorted_answers(), ["v -1 2 0", "v 1 -2 0"]);
    assert!(run.stdout.contains("\ns SATISFIABLE\n"));
}

#[test]
fn heuristic_lines_are_obeyed() {
    for (first, model) in [(1, "v 1 -2 0"), (2, "v -1 2 0")] {
        let formula = format!("c: by x\np cnf 2 2\nc heuristic 4 {first} 1 4294967295 0\n1 2 0\n-1 -2 0\n");
        assert_eq!(dagasp("--parse-ext --heuristic=Domain", formula).answers(), [model]);
    }
}

#[test]
fn consequences_are_positive_and_output_flags_apply() {
    let formula = "p cnf 2 1\n1 0\n";
    assert_eq!(dagasp("-e brave", formula).answers().last(), Some(&"v 1 2 0"));
    assert_eq!(dagasp("--out-atomf=x%d --out-ifs=,", "p cnf 2 2\n1 0\n-2 0\n").answers(), ["v x1,-x2,0"]);
}

#[test]
fn output_lines_choose_what_is_shown() {
    let shown =
        |lines: &str| dagasp("--parse-ext", format!("p cnf 3 3\n{lines}\n1 0\n-2 0\n3 0\n")).answers()[0].to_owned();
    assert_eq!(shown("c output range 1 2"), "v 1 -2 0");
    assert_eq!(shown("c output 0 t\nc output x1 a\nc output 2 b"), "v t a 0");
}

#[test]
fn cardinality_rows_count() {
    assert_eq!(dagasp("0", "p cnf+ 4 2\n1 2 3 4 <= 2\n1 2 3 4 >= 2\n").answers().len(), 6);
}

#[test]
fn weighted_clauses_are_read_in_both_forms() {
    for formula in ["p wcnf 2 4 9\n9 1 2 0\n3 -1 0\n2 -2 0\n4 1 -2 0\n", "c new\nh 1 2 0\n3 -1 0\n2 -2 0\n4 1 -2 0\n"] {
        let run = dagasp("", formula);
        assert!(
            run.code == 30 && run.stdout.contains("\no 3\n") && run.answers().last() == Some(&"v 1 -2 0"),
            "{run:?}"
        );
    }
}

#[test]
fn opb_is_read_and_checked() {
    let header = "* #variable= 3 #constraint= 2\n";
    let run = dagasp("", format!("{header}min: +2 x1 -1 x2 +3 x3;\n+1 x1 +1 ~x2 >= 1;\n+2 x1 +1 x2 -1 x3 = 3 ;\n"));
    assert!(run.code == 30 && run.stdout.contains("\no 1\n") && run.stdout.contains("\nv x1 x2 -x3"), "{run:?}");
    dagasp("", format!("{header}+1 x4 >= 1;\n")).assert_refused(65, "line 2: 4 is out of range");
    dagasp("", format!("{header}+1 x1 >= 1\n")).assert_refused(65, "';'");
}

/// The least cost that a report gives; `None` if there is no model.
fn optimum(formula: &str) -> Option<i64> {
    let run = dagasp("", formula);
    let cost = run.stdout.lines().rev().find_map(|line| line.strip_prefix("o ")?.parse().ok());
    assert_eq!(run.code, if cost.is_some() { 30 } else { 20 }, "{formula}");
    cost
}

#[test]
fn random_formulas_have_the_optimum_of_brute_force() {
    let mut rng = fastrand::Rng::with_seed(5);
    let mut terms = || -> Vec<(i32, u8)> {
        rng.choose_multiple(0..8, 3).into_iter().map(|bit| (rng.i32(1..6) * (1 - 2 * rng.i32(0..2)), bit)).collect()
    };
    let is_set = |bits: u8, bit: u8| bits >> bit & 1 == 1;
    for _ in 0..40 {
        let [objective, at_least, at_most, equal] = [(); 4].map(|()| terms());
        let sum = |terms: &[(i32, u8)], bits| {
            terms.iter().filter(|term| is_set(bits, term.1)).map(|term| term.0).sum::<i32>()
        };
        let [a, b, c, d] = [&objective, &at_least, &at_most, &equal]
            .map(|terms| terms.iter().map(|(weight, bit)| format!("{weight:+} x{} ", bit + 1)).collect::<String>());
        let opb = format!("* #variable= 8 #constraint= 3\nmin: {a};\n{b}>= 1;\n{c}<= 2;\n{d}= 1;\n");
        let models =
            (0..=255).filter(|&bits| sum(&at_least, bits) >= 1 && sum(&at_most, bits) <= 2 && sum(&equal, bits) == 1);
        assert_eq!(optimum(&opb), models.map(|bits| sum(&objective, bits).into()).min(), "{opb}");

        let clauses: Vec<_> = (0..60).map(|index| (1 + index % 9, terms())).collect();
        let line = |(weight, terms): &(i32, Vec<(i32, u8)>)| {
            terms
                .iter()
                .fold(weight.to_string(), |line, &(sign, bit)| format!("{line} {}", sign.signum() * i32::from(bit + 1)))
                + " 0\n"
        };
        let wcnf = format!("p wcnf 8 60 9\n{}", clauses.iter().map(line).collect::<String>());
        let cost = |bits| {
            let mut violated =
                clauses.iter().filter(|clause| clause.1.iter().all(|term| is_set(bits, term.1) != (term.0 > 0)));
            violated.try_fold(0, |cost, clause| (clause.0 < 9).then_some(cost + clause.0))
        };
        assert_eq!(optimum(&wcnf), (0..=255).filter_map(cost).min().map(i64::from), "{wcnf}");
    }
}

#[test]
fn an_equation_that_no_multiple_of_the_weights_meets_has_no_model() {
    assert_eq!(dagasp("", "* #variable= 3 #constraint= 2\n+1 x3 >= 1;\n+4 x1 +1 x3 -4 x2 = 0;\n").code, 20);
}

#[test]
fn weighted_clauses_need_no_header_and_no_hard_clause() {
    let cases = [
        ("1 1 0\n2 1 2 0\n", 0),
        ("3 1 0\n", 0),
        ("5 0\n", 5),
        ("0 1 0\n0 -1 0\n", 0),
        ("1 1 0\nc the end.\n", 0),
        ("h 1 2 0\n", 0),
        ("p wcnf 0 0 1\n", 0),
        ("p wcnf 1 2\n4 1 0\n6 -1 0\n", 4),
        ("h 1 2 0\n3000000000 -1 0\n5000000000 -2 0\n", 3_000_000_000),
        ("h 1 0\n9223372036854775807 -1 0\n", i64::MAX),
        ("p wcnf 1 2 9223372036854775807\n9223372036854775807 1 0\n9223372036854775806 -1 0\n", i64::MAX - 1),
    ];
    cases.into_iter().for_each(|(formula, least)| assert_eq!(optimum(formula), Some(least), "{formula}"));
    assert_eq!(optimum("h 0\n1 1 0\n"), None);
}

#[test]
fn opb_needs_no_header() {
    let cases = [
        ("min: +1 x1 +2 x2 ;\n+1 x1 +1 x2 >= 1 ;\n", 1),
        ("-1 x1 <= -1;\nmin: 3 x1;\n", 3),
        ("min:\n-5000000000 x1 x2 +1 ~x1;\n", -5_000_000_000),
        ("soft: 6 ;\n[2] +1 x1 >= 1 ;\n[3]+1 ~x1 >= 1 ;\n", 2),
        ("min: 1 x1 2 x2;\n+100000000000000000000 x1 +100000000000000000001 x2 > 100000000000000000000;\n", 2),
    ];
    cases.into_iter().for_each(|(formula, least)| assert_eq!(optimum(formula), Some(least), "{formula}"));
}

#[test]
fn the_extension_decides_what_the_content_leaves_open() {
    let shell = Shell::new();
    let run = |name: &str, content: &str| dagasp(&shell.write(name, content), "");
    for (name, content) in
        [("a.wcnf", "3 1\n2 0 4 1 0\n"), ("a.WCNF.gz", "90 0\n"), ("b.wcnf", ""), ("c.wcnf", "c No.\n")]
    {
        assert_eq!(run(name, content).code, 30, "{name}");
    }
    run("a.cnf", "1 2 0\n2 -1 0\n").assert_refused(65, "the 'p cnf' line is missing");
    run("d.wcnf", "1.5 1 0\n").assert_refused(65, "line 1: expected a weight, found '1.5'");
    run("a.opb", "x1 + x2 >= 1;\n").assert_refused(65, "line 1: expected a coefficient");
    assert_eq!(run("e.wcnf", "1 2 0 0\n0\n2 a\n0\nB+\n0\nB-\n1\n0\n1\n").answers(), ["a"]);
    dagasp("", "3 1\n2 0 4 1 0\n").assert_refused(65, "(read as smodels; weighted CNF needs");
    dagasp("", "1 2 0\n2 -1 0\n-1 2 0\n").assert_refused(65, "(read as weighted CNF, since there is no 'p' line)");
}

#[test]
fn what_cannot_be_honoured_is_refused_by_name() {
    let cases = [
        ("p cnf 2 1\na 1 0\ne 2 0\n1 2 0\n", "line 2: a quantifier line of QDIMACS is not supported"),
        ("9223372036854775807 1 0\n1 -1 0\n", "line 2: the weights of the objective add up to more than 2^63 - 1"),
        ("h 1 0\n9223372036854775808 1 0\n", "line 2: 9223372036854775808 is out of range for a weight"),
        ("min: -9223372036854775807 x1 +1 x2;\n", "line 1: the weights of the objective add up"),
        ("max: +1 x1;\n", "line 1: 'max:'"),
        ("min: +1 x1;\nmin: +1 x2;\n", "line 2: only one 'min:'"),
        ("p wcnf 1 1\n1 1 0\nw 1 0.5 0\n", "line 3: a 'w' line among weighted clauses"),
    ];
    cases.into_iter().for_each(|(formula, cause)| dagasp("", formula).assert_refused(65, cause));
    for target in ["aspif", "smodels", "text"] {
        let run = dagasp(&format!("translate --to={target}"), "h 1 0\n3000000000 -1 0\n");
        run.assert_refused(65, "cannot express the weight or bound 3000000000");
    }
}

/// Its models are 10, 01 and 11.
const EITHER: &str = "p cnf 2 1\n1 2 0\n";

#[test]
fn counts_honour_projections_and_weights_in_every_spelling() {
    let cases = [
        ("c t pmc\nc p show 1 0", "2"),
        ("c p show 1 0\nc p show 2 0", "3"),
        ("c p show 0", "1"),
        ("c ind 2 0", "2"),
        ("vp 2 0", "2"),
        ("c ind is short for independent\nc t stands for time\nc weights are unused\nc p cnf 9 9", "3"),
        ("c t wmc\nc p weight 1 0.3 0\nc p weight -1 0.7 0", "1.3"),
        ("c p weight -1 7e-1 0", "1.3"),
        ("c p weight 1 2.5 0\nc p weight -1 10 0", "15"),
        ("c p weight 1 1/3 0\nc p weight 2 1/4 0", "0.5"),
        ("c p weight 1 0.1234567890123456789012345 0", "1.1234567890123456789012345"),
        ("c t pwmc\nc p show 1 0\nc p weight 1 0.25 0\nc p weight -1 2 0\nc p weight 2 0.1 0", "2.25"),
        ("w 1 0.3\nw 2 -1", "1.3"),
        ("c weights 0.3 0.7 1 1", "1.3"),
        ("c MUST MULTIPLY BY 2**4", "48"),
    ];
    for (lines, number) in cases {
        for formula in [format!("{EITHER}{lines}\n"), EITHER.replacen('\n', &format!("\n{lines}\n"), 1)] {
            assert_eq!(dagasp("count --outf=2", &formula).json()["Models"]["Number"].to_string(), number, "{formula}");
        }
    }
    let others = [
        ("p pcnf 2 1 1\nvp 1 0\n1 2 0\n", "2"),
        ("p wcnf 2 1\nw 1 0.3 0\nw -1 0.7 0\n1 2 0\n", "1.3"),
        ("p cnf 4 1\nx1 -2 3 0\n%\n0\n", "8"),
        ("*#variable=3 #constraint=1\n+1 x1 x2 >= 1;\n", "2"),
        ("preserved: x1 ;\n+1 x1 +1 x2 >= 1;\n", "2"),
        ("* p weight 1 0.3 0\n+1 x1 +1 x2 >= 1;\n", "1.3"),
    ];
    others.into_iter().for_each(|(formula, number)| assert_eq!(dagasp("count", formula).entry("c Models"), number));
}

#[test]
fn a_count_without_a_last_digit_comes_as_a_fraction_too() {
    let run = dagasp("count --marginals", format!("{EITHER}c p weight 1 1/3 0\n"));
    assert_eq!((run.entry("c Models"), run.entry("c   Fraction")), ("1.3333333333333333333", "4/3"));
    assert!(run.stdout.contains("c Marginal: 1 0.750000000 2\n"), "{run:?}");
}

#[test]
fn models_that_weigh_nothing_still_satisfy_the_formula() {
    let formula = format!("{EITHER}c p weight 1 0 0\nc p weight 2 0 0\n");
    let run = dagasp("count", &formula);
    assert!(run.code == 30 && run.entry("c Models") == "0" && run.stdout.contains("\ns SATISFIABLE\n"), "{run:?}");
    dagasp("sample 1", &formula).assert_refused(65, "every model weighs 0");
    assert_eq!(dagasp("count --assume=-1 --assume=-2", &formula).code, 20);
}

#[test]
fn samples_follow_the_weights_of_the_projection() {
    let run = dagasp("sample 1000", format!("{EITHER}c p show 1 0\nc p weight 1 1/7 0\n"));
    let with_first = run.answers().iter().filter(|answer| answer.starts_with("v 1 ")).count();
    assert!((105..180).contains(&with_first), "{with_first}");
}

#[test]
fn a_faulty_line_stops_a_count_and_draws_a_warning_elsewhere() {
    let cases = [
        ("c p show 3 0", "3 is out of range for a variable"),
        ("c p show 1 b 0", "expected a variable to project on, found 'b'"),
        ("c p weight 1 -0.5 0", "a negative weight"),
        ("c p weight 1 1e-999 0", "the weight '1e-999' has more than 400 decimal places"),
        ("c p weight 1 1e99999999999999999999 0", "has an exponent above 400"),
        ("c p weight 1 1/0 0", "divides by 0"),
        ("c p weight 1 0,5 0", "is no number"),
        ("c p weight 1 0.5 0.1 0", "one real weight"),
        ("c p weight 1 2 0", "-1 needs a weight too"),
        ("c p weight 1 0.1 0\nc p weight 1 0.2 0", "another weight in line 3"),
        ("w 1 0.3", "variable 2 has no 'w' line"),
        ("c t pmc", "has no 'p show' line"),
        ("c t mc\nc ind 1 0", "has a projection"),
        ("c t amc-complex", "is not supported"),
        ("c max 1 0", "Max#SAT"),
    ];
    for (lines, cause) in cases {
        let formula = format!("{EITHER}{lines}\n");
        dagasp("count", &formula).assert_refused(65, cause);
        let run = dagasp("0", &formula);
        assert!(run.answers().len() == 3 && run.stderr.contains(cause), "{run:?}");
    }
}

#[test]
fn solving_projects_only_when_asked_and_says_so() {
    let formula = format!("c p show 1 0\n{EITHER}");
    let (plain, projected) = (dagasp("0", &formula), dagasp("0 --project", &formula));
    assert!(plain.answers().len() == 3 && plain.stderr.contains("--project"), "{plain:?}");
    assert!(projected.answers().len() == 2 && projected.stderr.is_empty(), "{projected:?}");
    assert_eq!(dagasp("count --project", dagasp("translate --to=aspif", &formula).stdout).entry("Models"), "2");
    assert_eq!(dagasp("count --project=no", &formula).entry("c Models"), "3");
    dagasp("0 --project", format!("c p show 7 0\n{EITHER}")).assert_refused(65, "cannot project: line 1");
}

/// One of two variables is true, and costs just above 2^62 or just below it.
const COSTS_AROUND_2_TO_THE_62: &str = "h 1 2 0\nh -1 -2 0\n4611686018427387909 -1 0\n4611686018427387890 -2 0\n";

#[test]
fn a_formula_with_heavy_weights_is_split_and_merged() {
    let shell = Shell::new();
    shell.write("f.wcnf", COSTS_AROUND_2_TO_THE_62);
    let script = "dagasp split --parts=2 f.wcnf | while read -r cube; do dagasp f.wcnf --cube=$cube --outf=2; done | dagasp merge";
    let run = shell.run(script);
    assert!(run.code == 30 && run.stdout.contains(" : 4611686018427387890"), "{run:?}");
}

#[test]
fn a_bound_on_costs_has_all_64_bits() {
    let models = |bound: i64| dagasp(&format!("0 --opt-mode=enum,{bound}"), COSTS_AROUND_2_TO_THE_62).answers().len();
    assert_eq!([i64::MIN, (1 << 62) + 4, (1 << 62) + 5, i64::MAX].map(models), [0, 1, 2, 2]);
}

#[test]
fn comments_in_the_form_of_a_directive_count_by_default() {
    let count = |flags: &str, text: String| dagasp(&format!("0 {flags}"), text).answers().len();
    let graph = "c graph 2\nc arc 1 0 1\nc arc 2 1 0\nc endgraph\n";
    for [before, after] in [[graph, ""], [&format!("c\n{graph}"), ""], ["", graph]] {
        let formula = format!("p cnf 2 1\n{before}1 2 0\n{after}");
        assert_eq!((count("", formula.clone()), count("--no-parse-ext", formula)), (2, 3));
    }
    let opb = format!(
        "* #variable= 2 #constraint= 1\n{}+1 x1 +1 x2 >= 1;\n",
        graph.replace("c ", "* ").replace("ar*", "arc")
    );
    assert_eq!(dagasp("0 --outf=2", opb).json()["Models"]["Number"], 2);
    dagasp("", format!("{graph}p cnf 2 1\n1 2 0\n")).assert_refused(65, "line 1: a graph must follow the header");
    for (comment, flags, expected) in [
        ("assume -1", "", 1),
        ("project 1", "--project", 2),
        ("minweight 1 1 2 5 0", "--opt-mode=enum,1", 1),
        ("graph 12", "", 3),
        ("graph 2 has no cycle", "", 3),
        ("assume 1 is true", "", 3),
        ("project 2027", "--project", 3),
        ("output 1 bit", "", 3),
    ] {
        assert_eq!(count(flags, format!("p cnf 2 1\nc {comment}\n1 2 0\n")), expected, "{comment}");
    }
}
