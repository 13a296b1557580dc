//! Small flexible job shops, with their pairs written in several ways, against a search through all schedules.

use fastrand::Rng;

use super::deadline;
use super::harness::{Record, seeds, varied_options};
use crate::engine::Stats;
use crate::program::{Atom, Body, Head, Integer, Literal, Program};
use crate::runtime::{Goal, Options};
use crate::tasks::Steps;

/// The counters of the techniques for integers.
pub const COUNTERS: [&str; 8] = [
    "negative_cycles",
    "refuted_arcs",
    "machines",
    "overloads",
    "detected_precedences",
    "found_edges",
    "bound_probes",
    "schedule_neighbourhoods",
];
const MACHINES: usize = 2;

/// Its length on each machine that can do it.
type Step = Vec<(usize, i64)>;

/// Each job has a release time and its steps.
struct Shop(Vec<(i64, Vec<Step>)>);

/// How "one of the two comes first" is written.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Style {
    /// A choice and its negation.
    OneAtom,
    /// Two free atoms and a constraint.
    TwoAtoms,
    /// The arcs leave from variables for the ends of the tasks.
    EndVariables,
    /// The only variables are the ends of the tasks.
    EndsOnly,
}

/// A step on one of its machines.
struct Task {
    job: usize,
    machine: usize,
    length: i64,
    presence: Atom,
    vars: [Integer; 2],
}

impl Shop {
    fn random(rng: &mut Rng, is_flexible: bool) -> Self {
        let step = |rng: &mut Rng| {
            let (first, count) = (rng.usize(..MACHINES), if is_flexible { rng.usize(1..=2) } else { 1 });
            Vec::from_iter((0..count).map(|index| ((first + index) % MACHINES, rng.i64(1..=7))))
        };
        Self((0..rng.u8(3..=4)).map(|_| (rng.i64(0..6), (0..rng.u8(1..=2)).map(|_| step(rng)).collect())).collect())
    }

    /// Tries each step as the next one to start. `jobs` has the steps done and the time of each job.
    fn makespan(&self, jobs: &mut [(usize, i64)], machines: [i64; MACHINES]) -> i64 {
        let mut best = None;
        for (job, (release, steps)) in self.0.iter().enumerate() {
            let (done, time) = jobs[job];
            for &(machine, length) in steps.get(done).into_iter().flatten() {
                let mut machines = machines;
                machines[machine] = machines[machine].max(time).max(*release) + length;
                jobs[job] = (done + 1, machines[machine]);
                best = best.into_iter().chain([self.makespan(jobs, machines)]).min();
            }
            jobs[job] = (done, time);
        }
        best.unwrap_or_else(|| machines.into_iter().max().unwrap())
    }

    fn program(&self, style: Style) -> Program {
        let (mut program, mut tasks) = (Program::new(), Vec::new());
        let makespan = program.integer("makespan");
        for (job, (release, steps)) in self.0.iter().enumerate() {
            let mut previous = vec![(Integer::ZERO, *release, Vec::new())];
            for (step, options) in steps.iter().enumerate() {
                let vars = ["start", "end"].map(|name| program.integer(format!("{name}({job},{step})")));
                let first = tasks.len();
                for &(machine, length) in options {
                    tasks.push(Task { job, machine, length, presence: program.add_atom(), vars });
                }
                let atoms = Vec::from_iter(tasks[first..].iter().map(|task| task.presence));
                program.add_rule(Head::Disjunction(&atoms), Body::All(&[]));
                for task in &tasks[first..] {
                    let ((head, lead), present) = (task.head(style), Literal::from(task.presence));
                    for (tail, lag, condition) in &previous {
                        program
                            .add_difference(*tail, head, -lag - lead, &[&condition[..], &[present]].concat())
                            .unwrap();
                    }
                    if style == Style::EndVariables {
                        program.add_difference(vars[0], vars[1], -task.length, &[present]).unwrap();
                    }
                }
                let tail = |task: &Task| (task.tail(style).0, task.tail(style).1, vec![task.presence.into()]);
                previous = tasks[first..].iter().map(tail).collect();
            }
            previous
                .iter()
                .for_each(|(tail, lag, condition)| program.add_difference(*tail, makespan, -lag, condition).unwrap());
        }
        for (a, b) in tasks.iter().flat_map(|a| tasks.iter().map(move |b| (a, b))) {
            if a.machine == b.machine && a.job < b.job {
                separate(&mut program, a, b, style);
            }
        }
        program.integers.minimized = Some(makespan);
        program
    }
}

impl Task {
    /// A variable, and how far it lies after the start.
    fn head(&self, style: Style) -> (Integer, i64) {
        if style == Style::EndsOnly { (self.vars[1], self.length) } else { (self.vars[0], 0) }
    }

    /// A variable, and how far it lies before the end.
    fn tail(&self, style: Style) -> (Integer, i64) {
        if matches!(style, Style::EndsOnly | Style::EndVariables) {
            (self.vars[1], 0)
        } else {
            (self.vars[0], self.length)
        }
    }
}

fn separate(program: &mut Program, a: &Task, b: &Task, style: Style) {
    let ([first, second], both) = ([(); 2].map(|()| program.add_atom()), [a.presence.into(), b.presence.into()]);
    if style == Style::TwoAtoms {
        program.add_rule(Head::Choice(&[first, second]), Body::All(&[]));
        program.add_rule(Head::Disjunction(&[]), Body::All(&[both[0], both[1], !first, !second]));
    } else {
        program.add_rule(Head::Choice(&[first]), Body::All(&both));
        program.add_rule(Head::Disjunction(&[second]), Body::All(&[both[0], both[1], !first]));
    }
    for (atom, (tail, lag), (head, lead)) in
        [(first, a.tail(style), b.head(style)), (second, b.tail(style), a.head(style))]
    {
        program.add_difference(tail, head, -lag - lead, &[atom.into()]).unwrap();
    }
}

fn solve(program: &Program, options: &Options) -> Record {
    let mut record = Record::default();
    record.verdict = Steps::default().solve(program, options, &mut record).unwrap();
    record
}

#[test]
fn machines_are_recognized_however_they_are_written_and_prune_no_schedule() {
    let styles = [Style::OneAtom, Style::TwoAtoms, Style::EndVariables, Style::EndsOnly];
    let mut neighbourhoods = 0;
    for (style, is_flexible) in styles.into_iter().flat_map(|style| [(style, false), (style, true)]) {
        let mut work = Stats::default();
        for seed in seeds(15) {
            println!("{style:?} {is_flexible} seed {seed}");
            deadline::restart();
            let shop = Shop::random(&mut Rng::with_seed(seed), is_flexible);
            let (program, mut options) = (shop.program(style), varied_options(seed));
            options.settings.tuning.machines.conflicts = 0;
            let (least, record) =
                (shop.makespan(&mut vec![(0, 0); shop.0.len()], [0; MACHINES]), solve(&program, &options));
            assert_eq!(record.optimum, Some(vec![least]));
            assert!(record.lower_bounds.iter().all(|lower| lower[0] <= least));
            work += record.verdict.stats;
            if style != Style::TwoAtoms {
                let mut options = Options { goal: Goal::Enumerate, bound: vec![least + 1], ..options };
                let with_machines = solve(&program, &options);
                options.settings.tuning.machines.conflicts = u64::MAX;
                assert_eq!(with_machines.models.len(), solve(&program, &options).models.len());
                work += with_machines.verdict.stats;
            }
        }
        let is_due = |name| COUNTERS.contains(&name) && name != "schedule_neighbourhoods";
        let idle = Vec::from_iter(work.counters().into_iter().filter(|entry| is_due(entry.0) && entry.1 < 3));
        assert!(idle.is_empty(), "{style:?} {is_flexible}: {idle:?}");
        neighbourhoods += work.schedule_neighbourhoods;
    }
    assert!(neighbourhoods > 20, "{neighbourhoods}");
}
