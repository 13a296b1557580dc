//! Inputs so large that recursion would overflow the stack, and quadratic work would not end.

use std::fmt::Write;

use bigdecimal::num_bigint::BigUint;

use crate::support::dagasp;

const MILLION: usize = 1_000_000;

fn program(count: usize, line: impl Fn(usize) -> String, rest: &str) -> String {
    let mut text = String::from("asp 1 0 0\n");
    (1..=count).for_each(|index| writeln!(text, "{}", line(index)).unwrap());
    text + rest + "\n0\n"
}

fn models(program: &str) -> String {
    dagasp("0 -q", program).entry("Models").into()
}

#[test]
#[ignore = "slow"]
fn a_chain_of_five_million_rules() {
    let last = 5 * MILLION + 1;
    assert_eq!(
        models(&program(last - 1, |atom| format!("1 0 1 {atom} 0 1 {}", atom + 1), &format!("1 1 1 {last} 0 0"))),
        "2"
    );
}

#[test]
#[ignore = "slow"]
fn a_loop_of_a_million_atoms() {
    let entry = format!("1 1 1 {0} 0 0\n1 0 1 1 0 1 {0}", MILLION + 1);
    assert_eq!(models(&program(MILLION, |atom| format!("1 0 1 {atom} 0 1 {}", atom % MILLION + 1), &entry)), "2");
}

#[test]
#[ignore = "slow"]
fn bodies_and_heads_of_a_million_literals() {
    let list = |term: fn(usize) -> String| (1..=MILLION).map(term).collect::<String>();
    let (atoms, negated, weighted) =
        (list(|atom| format!(" {atom}")), list(|atom| format!(" -{atom}")), list(|atom| format!(" {atom} 1")));
    let goal = MILLION + 1;
    let rules = [
        format!("1 0 1 {goal} 0 {MILLION}{atoms}\n1 0 0 0 1 -{goal}"),
        format!("1 0 0 0 {MILLION}{negated}"),
        format!("1 0 1 {goal} 1 {} {MILLION}{weighted}\n1 0 0 0 1 -{goal}", MILLION / 2),
        format!("1 0 {MILLION}{atoms} 0 0"),
    ];
    for rule in rules {
        assert_eq!(dagasp("-q --verify", program(MILLION, |atom| format!("1 1 1 {atom} 0 0"), &rule)).code % 20, 10);
    }
}

#[test]
#[ignore = "slow"]
fn counts_of_long_thin_programs() {
    const N: usize = 40_000;
    let count = |line: &dyn Fn(usize) -> String, rest: &str| {
        let program = program(N, |atom| format!("1 1 1 {atom} 0 0\n{}", line(atom)), rest);
        dagasp("count", program).entry("Models").parse::<BigUint>().unwrap()
    };
    let (all, next) = (BigUint::from(1u8) << N, |atom| atom % N + 1);
    let ring_of_edges = count(&|atom| format!("8 {atom} {} 1 {atom}", next(atom)), "10 a ring");
    assert_eq!(ring_of_edges, &all - 1u8);
    let entry = |atom| format!("1 0 1 {0} 0 1 {atom}\n1 0 1 {1} 0 1 {0}", N + atom, N + next(atom));
    assert_eq!(count(&entry, &format!("1 0 0 0 1 -{}", N + 1)), &all - 1u8);
    let step = |atom| format!("1 0 1 {} 0 2 {} {atom}", N + atom + 1, N + atom);
    assert_eq!(count(&step, &format!("1 0 1 {} 0 0", N + 1)), all);
}

#[test]
#[ignore = "slow"]
fn a_million_edges() {
    // A ring of which all edges but one must be there, and a graph with one of two directions for each link.
    let weighted: String = (1..=MILLION).map(|atom| format!(" -{atom} 1")).collect();
    let ring = program(
        MILLION,
        |atom| format!("1 1 1 {atom} 0 0\n8 {atom} {} 1 {atom}", atom % MILLION + 1),
        &format!("1 0 0 1 2 {MILLION}{weighted}"),
    );
    let link = |atom: usize| {
        let (from, to) = (atom % 100_003, (atom % 100_003 + 1 + atom * 7919 % 100_001) % 100_003);
        format!("1 1 1 {atom} 0 0\n8 {from} {to} 1 {atom}\n8 {to} {from} 1 -{atom}")
    };
    for program in [ring, program(MILLION / 2, link, "")] {
        assert_eq!(dagasp("-q --verify", program).code, 10);
    }
}
