//! Random programs with all of clingcon's atoms, in several steps, against brute force over all values.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::deadline;
use super::differences::{counted, question};
use super::harness::{Record, answer, config, seeds, varied_options};
use super::histories::check;
use super::oracle::{Answer, bit, holds};
use crate::format::{Elements, Extensions, Language, Reader, TheorySettings};
use crate::program::{Expression, Modeller, Program, Task};
use crate::runtime::{Goal, Projection};
use crate::stats::Stats;
use crate::tasks::{Outlook, Steps};
use crate::{Control, Overflow, Relation};

pub const COUNTERS: &[&str] = &[
    "linear_bounds",
    "creeping_cycles",
    "indivisible_equations",
    "sweeps",
    "dive_decisions",
    "recycled_bounds",
    "product_bounds",
    "hall_intervals",
    "timetable_pushes",
    "splits",
    "wanted_bounds",
    "value_neighbourhoods",
    "integer_solves",
    "integer_refutations",
];
/// The atoms that are chosen freely. The theory atoms come after them.
const CHOICES: i32 = 2;
const NAMES: [&str; 3] = ["x", "y", "z"];
const RELATIONS: [&str; 8] = ["<", "<=", "=", "!=", ">=", ">", "<=", ">="];
const RANGE: std::ops::RangeInclusive<i64> = -2..=3;
/// Some programs have all values this far up.
const FAR: i64 = 1 << 52;

#[derive(Clone)]
enum Term {
    Number(i64),
    /// It stands for its value less the program's shift.
    Variable(usize),
    Binary(&'static str, Box<[Term; 2]>),
}

fn binary(left: Term, operator: &'static str, right: Term) -> Term {
    Term::Binary(operator, Box::new([left, right]))
}

impl Term {
    fn random(rng: &mut Rng) -> Self {
        let (variable, number) = (Self::Variable(rng.usize(..3)), Self::Number(rng.i64(-3..=3)));
        match rng.u8(..8) {
            0 => number,
            1 | 2 => binary(number, "*", variable),
            3 => binary(variable, "+", number),
            4 => binary(variable, "-", Self::Variable(rng.usize(..3))),
            _ => variable,
        }
    }

    fn size(rng: &mut Rng) -> Self {
        match rng.u8(..8) {
            0 | 1 => Self::random(rng),
            // Its least value is exactly 0.
            2 => binary(Self::Variable(rng.usize(..3)), "+", Self::Number(-RANGE.start())),
            _ => Self::Number(rng.i64(0..=3)),
        }
    }

    /// The values of the parts between `@` and `..`.
    fn values(&self, point: [i64; 3]) -> Vec<i64> {
        let (operator, [left, right]) = match self {
            Self::Number(number) => return vec![*number],
            Self::Variable(index) => return vec![point[*index]],
            Self::Binary(operator, operands) => (*operator, operands.each_ref().map(|operand| operand.values(point))),
        };
        match operator {
            "+" => vec![left[0] + right[0]],
            "-" => vec![left[0] - right[0]],
            "*" => vec![left[0] * right[0]],
            _ => [left, right].concat(),
        }
    }
}

struct Statement {
    name: &'static str,
    /// Each has a literal as its condition, or none.
    elements: Vec<(Term, Option<i32>)>,
    guard: Option<(&'static str, Term)>,
    /// The body of the rule that has it in its head, if there is one.
    body: Option<Vec<i32>>,
    is_strict: bool,
}

impl Statement {
    fn random(rng: &mut Rng, has_products: bool) -> Self {
        let name = ["sum", "sum", "sum", "sum", "nsum", "distinct", "disjoint", "cumulative", "dom", "minimize"]
            [rng.usize(..10)];
        let literal = |rng: &mut Rng| rng.i32(1..=CHOICES) * if rng.bool() { 1 } else { -1 };
        let element = |rng: &mut Rng| {
            let term = match (name, Term::random(rng)) {
                ("nsum", term) if has_products && rng.bool() => binary(term, "*", Term::random(rng)),
                ("disjoint", start) => binary(start, "@", Term::size(rng)),
                ("cumulative", start) => binary(binary(start, "@", Term::size(rng)), "@", Term::size(rng)),
                ("dom", _) => binary(Term::Number(rng.i64(-3..=3)), "..", Term::Number(rng.i64(-1..=3))),
                ("minimize", term) => binary(term, "@", Term::Number(rng.i64(0..=2) / 2)),
                (_, term) => term,
            };
            (term, (name != "dom" && rng.u8(..4) == 0).then(|| literal(rng)))
        };
        let count = if name.starts_with("dis") || name == "cumulative" { rng.u8(2..=4) } else { rng.u8(1..=3) };
        let elements = (0..count).map(|_| element(rng)).collect();
        let guard = match name {
            "sum" | "nsum" => Some((RELATIONS[rng.usize(..8)], Term::random(rng))),
            "cumulative" => Some(("<=", binary(Term::size(rng), "+", Term::Number(1)))),
            "dom" => Some(("=", Term::Variable(rng.usize(..3)))),
            _ => None,
        };
        let is_strict = name.ends_with("sum") && rng.u8(..3) == 0;
        let has_rule = name != "minimize" && (!is_strict || rng.bool());
        Self {
            name,
            elements,
            guard,
            body: has_rule.then(|| (0..rng.u8(..3)).map(|_| literal(rng)).collect()),
            is_strict,
        }
    }

    fn present(&self, choice: u32, point: [i64; 3]) -> Vec<Vec<i64>> {
        let present = self.elements.iter().filter(|element| element.1.is_none_or(|literal| holds(literal, choice)));
        present.map(|element| element.0.values(point)).collect()
    }

    fn holds(&self, choice: u32, point: [i64; 3]) -> bool {
        let elements = self.present(choice, point);
        let (relation, right) = self.guard.as_ref().map_or(("", 1), |guard| (guard.0, guard.1.values(point)[0]));
        let load = |time: i64| -> i64 {
            let running = elements.iter().filter(|task| (task[0]..task[0] + task[1]).contains(&time));
            running.map(|task| task.get(2).map_or(1, |&usage| usage.max(0))).sum()
        };
        match (self.name, elements.iter().map(|element| element[0]).sum::<i64>().cmp(&right)) {
            ("distinct", _) => (0..elements.len()).all(|index| !elements[..index].contains(&elements[index])),
            ("disjoint" | "cumulative", _) => right >= 0 && elements.iter().all(|task| load(task[0]) <= right),
            ("dom", _) => elements.iter().any(|range| (range[0]..=range[1]).contains(&right)),
            (_, order) if relation == "!=" => order.is_ne(),
            (_, order) => relation.contains(['<', '=', '>'][(order as i32 + 1) as usize]),
        }
    }
}

/// Writes theory statements in aspif.
#[derive(Default)]
struct Writer {
    text: String,
    ids: usize,
    shift: i64,
}

impl Writer {
    fn define(&mut self, kind: u8, rest: String) -> usize {
        self.ids += 1;
        self.text += &format!("9 {kind} {} {rest}\n", self.ids);
        self.ids
    }

    fn symbol(&mut self, name: &str) -> usize {
        self.define(1, format!("{} {name}", name.len()))
    }

    fn operation(&mut self, operator: &str, [left, right]: [usize; 2]) -> usize {
        let operator = self.symbol(operator);
        self.define(2, format!("{operator} 2 {left} {right}"))
    }

    fn term(&mut self, term: &Term) -> usize {
        match term {
            Term::Number(number) => self.define(0, number.to_string()),
            Term::Variable(index) if self.shift == 0 => self.symbol(NAMES[*index]),
            Term::Variable(index) => {
                let shift = binary(Term::Number(2), "**", Term::Number(self.shift.ilog2().into()));
                let operands = [self.symbol(NAMES[*index]), self.term(&shift)];
                self.operation("-", operands)
            }
            Term::Binary(operator, operands) => {
                let operands = operands.each_ref().map(|operand| self.term(operand));
                self.operation(operator, operands)
            }
        }
    }

    fn statement(&mut self, atom: i32, Statement { name, elements, guard, body, is_strict }: &Statement) {
        let elements = Vec::from_iter(elements.iter().map(|(term, condition)| {
            let term = self.term(term);
            self.define(4, format!("1 {term} {}", counted(condition.as_slice()))) as i32
        }));
        let (number, name) = (if *name == "minimize" { 0 } else { atom }, self.symbol(name));
        let guard = guard.as_ref().map(|(relation, right)| format!(" {} {}", self.symbol(relation), self.term(right)));
        let kind = 5 + u8::from(guard.is_some());
        self.text += &format!("9 {kind} {number} {name} {}{}\n", counted(&elements), guard.unwrap_or_default());
        self.text.extend(body.iter().map(|body| format!("1 0 1 {atom} 0 {}\n", counted(body))));
        let shown = format!("a{atom}");
        self.text.extend(is_strict.then(|| format!("4 {} {shown} 1 {atom}\n", shown.len())));
    }
}

struct Case {
    statements: Vec<Statement>,
    weights: Vec<(i32, i64)>,
    shift: i64,
    /// Whether only the choices narrow the variables, so that the root leaves them a billion values.
    is_wide: bool,
}

impl Case {
    /// Adds a step, and returns it in aspif.
    fn grow(&mut self, rng: &mut Rng) -> String {
        let (mut writer, first) = (Writer { shift: self.shift, ..Writer::default() }, self.statements.len());
        if first == 0 {
            writer.text += "asp 1 0 0 incremental\n1 1 2 1 2 0 0\n4 2 a1 1 1\n4 2 a2 1 2\n";
            let bodies = if self.is_wide { vec![vec![1], vec![-1]] } else { vec![vec![]] };
            for (variable, body) in (0..3).flat_map(|variable| bodies.iter().map(move |body| (variable, body.clone())))
            {
                let range = binary(Term::Number(rng.i64(-2..=0)), "..", Term::Number(rng.i64(1..=3)));
                let guard = Some(("=", Term::Variable(variable)));
                self.statements.push(Statement {
                    name: "dom",
                    elements: vec![(range, None)],
                    guard,
                    body: Some(body),
                    is_strict: false,
                });
            }
            self.weights.extend((rng.u8(..4) == 0).then(|| (rng.i32(1..=CHOICES), rng.i64(-2..=3))));
            writer.text.extend(self.weights.iter().map(|(atom, weight)| format!("2 0 1 {atom} {weight}\n")));
        }
        self.statements.extend((0..rng.u8(1..=3)).map(|_| Statement::random(rng, !self.is_wide)));
        (CHOICES + 1..)
            .zip(&self.statements)
            .skip(first)
            .for_each(|(atom, statement)| writer.statement(atom, statement));
        writer.text + "0\n"
    }

    /// Cheapest first.
    fn answers(&self) -> Vec<Answer> {
        let points = RANGE.flat_map(|x| RANGE.flat_map(move |y| RANGE.map(move |z| [x, y, z])));
        let mut answers = Vec::from_iter(
            points.flat_map(|point| (0..1 << CHOICES).filter_map(move |choice| self.answer(choice, point))),
        );
        answers.sort();
        answers
    }

    fn answer(&self, choice: u32, point: [i64; 3]) -> Option<Answer> {
        let (mut atoms, mut costs) = (choice, BTreeMap::new());
        self.weights.iter().for_each(|&(atom, weight)| _ = costs.insert(0, weight * i64::from(holds(atom, choice))));
        for (atom, statement) in (CHOICES + 1..).zip(&self.statements) {
            if statement.name == "minimize" {
                statement.elements.iter().for_each(|element| _ = costs.entry(element.0.values(point)[1]).or_insert(0));
                statement.present(choice, point).iter().for_each(|cost| *costs.entry(cost[1]).or_insert(0) += cost[0]);
                continue;
            }
            let is_derived =
                statement.body.as_ref().is_some_and(|body| body.iter().all(|&literal| holds(literal, choice)));
            if is_derived && !statement.holds(choice, point) {
                return None;
            }
            atoms |= if statement.is_strict && statement.holds(choice, point) { bit(atom) } else { 0 };
        }
        let names = (1..32).filter(|&atom| holds(atom, atoms)).map(|atom| format!("a{atom}"));
        let values = NAMES.iter().zip(point).map(|(name, value)| format!("{name}={}", value + self.shift));
        let names = Vec::from_iter(names.chain(values));
        Some(answer(names.iter().map(String::as_bytes), &Vec::from_iter(costs.into_values().rev())))
    }
}

fn forget_values(answer: &mut Answer) {
    answer.names.retain(|name| !name.contains('='));
}

#[test]
fn each_question_on_each_step_agrees_with_brute_force_and_every_technique_fires() {
    let (mut with_models, mut work) = (0, Stats::default());
    for seed in seeds(2) {
        println!("seed {seed}");
        deadline::restart();
        let (mut rng, options) = (Rng::with_seed(seed), varied_options(seed));
        let (shift, is_wide) = [(0, false), (0, false), (FAR, false), (0, true)][rng.usize(..4)];
        let mut case = Case { statements: Vec::new(), weights: Vec::new(), shift, is_wide };
        let steps = Vec::from_iter((0..rng.u8(1..=3)).map(|_| (case.grow(&mut rng), case.answers())));
        let text = String::from_iter(steps.iter().map(|step| step.0.as_str()));
        let mut reader = Reader::new(text.as_bytes(), Extensions::default()).unwrap();
        let mut settings =
            TheorySettings { language: Language::Constraints, elements: Elements::KeptApart, ..Default::default() };
        settings.range = if shift > 0 { -2 * FAR..=2 * FAR } else { settings.range };
        reader.set_theory(settings);
        let mut program = Program::new();
        let mut solver = Steps::new(if steps.len() > 1 { Outlook::Steps } else { Outlook::Nothing });
        for (_, mut answers) in steps {
            assert!(reader.with_program(&mut program, Reader::read_step).unwrap());
            let (mut options, mut record) = (question(&mut rng, &options), Record::default());
            if !program.has_costs() && options.goal == Goal::Rank {
                (options.goal, options.models) = (Goal::Enumerate, Some(0));
            } else if program.has_costs() && options.goal != Goal::Ignore && rng.u8(..4) == 0 {
                options.bound = Vec::from_iter(program.priorities().map(|_| rng.i64(-2..=3)));
                answers.retain(|answer| answer.costs <= options.bound);
            }
            // A projection disregards values. Of the models behind one, an enumeration may report any.
            if rng.u8(..5) == 0 && (!program.has_costs() || options.goal != Goal::Enumerate) {
                options.projection = Projection::Shown;
            }
            record.verdict = solver.solve(&program, &options, &mut record).unwrap();
            if options.projection == Projection::Shown || options.seeks_consequences() {
                answers.iter_mut().chain(record.models.iter_mut().map(|model| &mut model.0)).for_each(forget_values);
                let mut seen = std::collections::BTreeSet::new();
                answers.retain(|answer| seen.insert(answer.atoms));
            }
            check(&options, &record, &answers);
            with_models += u32::from(!answers.is_empty());
            work += record.verdict.stats;
        }
    }
    seeds(30).for_each(|seed| work += shortest_project(seed));
    let idle =
        Vec::from_iter(work.counters().into_iter().filter(|counter| COUNTERS.contains(&counter.0) && counter.1 < 3));
    assert!(with_models > config().cases / 4 && idle.is_empty(), "{with_models} {idle:?}");
}

#[test]
fn bounds_do_not_creep_around_a_cycle_of_sums() {
    deadline::restart();
    for (first, second) in [([1, 1, -1], [-1, 0, 1]), ([2, -2, -1], [-2, 2, 1]), ([3, 1, -2], [-3, 0, 2])] {
        let mut control = Control::new();
        let mut domains = control.domains();
        let last = if first[2] == -1 && first[0] == 2 { 1..=1 } else { 0..=1 << 50 };
        let vars = [("x", 0..=1 << 50), ("y", 1..=1 << 50), ("z", last)]
            .map(|(name, range)| domains.variable(name, range).unwrap());
        for factors in [first, second] {
            domains.linear(&Vec::from_iter(vars.into_iter().zip(factors)), Relation::AtMost, 0, &[]).unwrap();
        }
        assert!(control.solve(&[]).unwrap().answer_set().is_none());
    }
}

#[test]
fn values_near_the_limit_are_exact_and_those_beyond_it_are_refused() {
    const LARGEST: i64 = (1 << 60) - 1;
    let mut control = Control::new();
    let mut domains = control.domains();
    let [x, y] = ["x", "y"].map(|name| domains.variable(name, -LARGEST..=LARGEST).unwrap());
    assert_eq!(domains.variable("z", 0..=LARGEST + 1), Err(Overflow));
    assert_eq!((domains.product(x, y), domains.minimize(0, &[(x, 1), (y, 1)])), (Err(Overflow), Err(Overflow)));
    assert_eq!(domains.linear(&[(x, i64::MAX), (y, i64::MIN)], Relation::Equal, 0, &[]), Err(Overflow));
    domains.linear(&[(x, 1 << 57), (y, -(1 << 57) - 1)], Relation::AtLeast, i64::MAX, &[]).unwrap();
    domains.linear(&[(x, 3), (y, 2)], Relation::Equal, LARGEST, &[]).unwrap();
    domains.linear(&[(x, 1)], Relation::AtLeast, LARGEST, &[]).unwrap();
    let solution = control.solve(&[]).unwrap();
    assert_eq!([x, y].map(|variable| solution.answer_set().unwrap().value(variable)), [Some(LARGEST), Some(-LARGEST)]);
}

/// The programs above are mostly solved before a neighbourhood has its turn.
fn shortest_project(seed: u64) -> Stats {
    deadline::restart();
    let mut rng = Rng::with_seed(seed);
    let tasks = [(); 5].map(|()| (rng.i64(1..=4), rng.i64(1..=3)));
    let unit = [1, 1000][rng.usize(..2)];
    let mut program = Program::new();
    let mut modeller = Modeller::new(&mut program);
    let end = modeller.variable(b"end", 0..=20 * unit).unwrap();
    let demands = (0..).zip(tasks).map(|(index, (length, usage))| {
        let (start, length) = (modeller.variable(&[b'a' + index], 0..=20 * unit).unwrap(), length * unit);
        modeller.compare(Expression::of([(start, 1), (end, -1)], length), Relation::AtMost, &[]).unwrap();
        Task { start: start.into(), length: length.into(), usage: usage.into(), condition: Vec::new() }
    });
    let demands = demands.collect();
    modeller.cumulative(demands, 4.into(), &[]).unwrap();
    modeller.minimize(0, end.into()).unwrap();
    let mut record = Record::default();
    let verdict = Steps::default().solve(&program, &varied_options(seed), &mut record).unwrap();
    assert_eq!(record.optimum, Some(vec![unit * shortest_serial_schedule(&tasks, [0; 20])]));
    verdict.stats
}

/// Some order in which each task takes the first time that has room gives a shortest schedule.
fn shortest_serial_schedule(tasks: &[(i64, i64)], load: [i64; 20]) -> i64 {
    let with_first = |first: usize| {
        let (mut rest, mut load) = (tasks.to_vec(), load);
        let (length, usage) = rest.remove(first);
        let start = load.windows(length as usize).position(|span| span.iter().all(|used| used + usage <= 4)).unwrap();
        load[start..start + length as usize].iter_mut().for_each(|used| *used += usage);
        shortest_serial_schedule(&rest, load).max(start as i64 + length)
    };
    (0..tasks.len()).map(with_first).min().unwrap_or(0)
}

#[test]
fn a_variable_with_the_empty_name_has_all_its_values() {
    let (mut control, mut models) = (Control::new(), 0);
    control.domains().variable("", 1..=3).unwrap();
    let count = |_: &crate::AnswerSet| {
        models += 1;
        std::ops::ControlFlow::Continue(())
    };
    assert_eq!((control.enumerate(&[], count).unwrap(), models), (true, 3));
}
