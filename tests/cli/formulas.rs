//! DIMACS with its extensions, weighted CNF and OPB.

use crate::support::dagasp;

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
fn opb_is_read_unless_it_is_not_linear() {
    let header = "* #variable= 3 #constraint= 2\n";
    let run = dagasp("", format!("{header}min: +2 x1 -1 x2 +3 x3;\n+1 x1 +1 ~x2 >= 1;\n+2 x1 +1 x2 -1 x3 = 3 ;\n"));
    assert!(run.code == 30 && run.stdout.contains("\no 1\n") && run.stdout.contains("\nv x1 x2 -x3"), "{run:?}");
    dagasp("", format!("{header}+1 x1 x2 >= 1;\n")).assert_refused(65, "line 2: a product of literals");
    dagasp("", format!("{header}+1 x4 >= 1;\n")).assert_refused(65, "line 2: 4 is out of range");
    dagasp("", format!("{header}+1 x1 >= 1\n")).assert_refused(65, "';'");
}

/// The least cost that a report gives; `None` if there is no model.
fn optimum(formula: &str) -> Option<i32> {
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
        assert_eq!(optimum(&opb), models.map(|bits| sum(&objective, bits)).min(), "{opb}");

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
        assert_eq!(optimum(&wcnf), (0..=255).filter_map(cost).min(), "{wcnf}");
    }
}

#[test]
fn an_equation_that_no_multiple_of_the_weights_meets_has_no_model() {
    assert_eq!(dagasp("", "* #variable= 3 #constraint= 2\n+1 x3 >= 1;\n+4 x1 +1 x3 -4 x2 = 0;\n").code, 20);
}
