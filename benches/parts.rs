//! Reading, translating, propagation and the acyclicity propagator, each on a program that stresses it alone.

use criterion::{BenchmarkId, Criterion, Throughput};
use dagasp::{Atom, Body, External, Head, Program, Session, Solver};
use fastrand::Rng;

/// Choices and random rules over them, as aspif.
fn rules(count: usize) -> String {
    let mut rng = Rng::with_seed(1);
    let rule = |head: usize| match head {
        ..=100 => format!("1 1 1 {head} 0 0\n"),
        _ => format!("1 0 1 {head} 0 3 {} -{} {}\n", rng.usize(1..head), rng.usize(1..head), rng.usize(1..=count)),
    };
    format!("asp 1 0 0\n{}0\n", (1..=count).map(rule).collect::<String>())
}

fn inputs(program: &mut Program, count: usize) -> Vec<Atom> {
    let atoms: Vec<Atom> = (0..count).map(|_| program.add_atom()).collect();
    atoms.iter().for_each(|&atom| program.set_external(atom, External::False));
    atoms
}

/// Times ticks that switch all `inputs` on and off again.
fn switch(bencher: &mut criterion::Bencher, program: &Program, inputs: &[Atom]) {
    let mut session = Session::new(program);
    bencher.iter(|| {
        for value in [true, false] {
            inputs.iter().for_each(|&input| session.set(input, value).expect("these are inputs"));
            assert!(session.solve().answer_set().is_some());
        }
    });
}

fn reading_and_translating(criterion: &mut Criterion) {
    let text = rules(100_000);
    let program = dagasp::read(text.as_bytes()).expect("the text is aspif");
    let mut group = criterion.benchmark_group("input");
    group.throughput(Throughput::Bytes(text.len() as u64));
    group.bench_function("read", |bencher| bencher.iter(|| dagasp::read(text.as_bytes())));
    // The iterator translates at once, and searches only when asked.
    group.bench_function("translate", |bencher| bencher.iter(|| Solver::new(&program).answer_sets()));
}

/// A circuit whose gates all follow from its inputs.
fn propagation(criterion: &mut Criterion) {
    let (mut program, mut rng) = (Program::new(), Rng::with_seed(1));
    let mut atoms = inputs(&mut program, 64);
    for _ in 0..100_000 {
        let (gate, [a, b, c]) = (program.add_atom(), [(); 3].map(|()| atoms[rng.usize(..atoms.len())]));
        program.add_rule(Head::Disjunction(&[gate]), Body::All(&[a.into(), !b]));
        program.add_rule(Head::Disjunction(&[gate]), Body::All(&[!a, c.into()]));
        atoms.push(gate);
    }
    criterion.bench_function("propagation", |bencher| switch(bencher, &program, &atoms[..64]));
}

/// Inputs turn every link of a graph around, 64 groups of them one after the other.
fn acyclicity(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("acyclicity");
    for (shape, nodes, links) in [("dense", 100, 4_000), ("sparse", 10_000, 30_000), ("huge", 100_000, 500_000)] {
        let (mut program, mut rng) = (Program::new(), Rng::with_seed(1));
        let switches = inputs(&mut program, 64);
        for index in 0..links {
            let (low, switch) = (rng.u32(..nodes - 1), switches[index % 64]);
            let high = rng.u32(low + 1..nodes);
            program.add_edge(low, high, &[switch.into()]);
            program.add_edge(high, low, &[!switch]);
        }
        group.throughput(Throughput::Elements(2 * links as u64));
        group.bench_function(BenchmarkId::new(shape, 2 * links), |bencher| switch(bencher, &program, &switches));
    }
}

fn main() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    reading_and_translating(&mut criterion);
    propagation(&mut criterion);
    acyclicity(&mut criterion);
    criterion.final_summary();
}
