//! Random programs with `&diff` atoms, in several steps, against brute force over all small values.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use fastrand::Rng;

use super::deadline;
use super::harness::{Record, answer, config, seeds, varied_options};
use super::histories::check;
use super::oracle::{Answer, bit, holds};
use crate::format::{Extensions, Language, Reader, TheorySettings};
use crate::program::Program;
use crate::runtime::{Goal, Options, RankStrategy, Reasoning};
use crate::tasks::{Outlook, Steps};
use crate::{Control, Integer, Overflow};

/// The atoms that are chosen freely. The theory atoms come after them.
const CHOICES: i32 = 3;
/// The variable 0 is the constant.
const NAMES: [&str; 4] = ["0", "x", "y", "z"];
const RELATIONS: [&str; 6] = ["<", "<=", "=", "!=", ">=", ">"];
/// With bounds from -2 to 2, each solvable set of constraints has its least solution in this range.
const RANGE: std::ops::RangeInclusive<i64> = -9..=9;

struct Diff {
    sides: [usize; 2],
    relation: &'static str,
    bound: i64,
    /// The body of the rule that has it in its head, if there is one.
    body: Option<Vec<i32>>,
    is_strict: bool,
}

impl Diff {
    fn holds(&self, order: Ordering) -> bool {
        match self.relation {
            "!=" => order.is_ne(),
            relation => relation.contains(['<', '=', '>'][(order as i32 + 1) as usize]),
        }
    }
}

#[derive(Default)]
struct Case {
    diffs: Vec<Diff>,
    constraints: Vec<Vec<i32>>,
    costs: Vec<(i32, i64)>,
    minimizes: bool,
}

pub fn counted(literals: &[i32]) -> String {
    literals.iter().fold(literals.len().to_string(), |text, literal| format!("{text} {literal}"))
}

impl Case {
    /// Adds a step, and returns it in aspif.
    fn grow(&mut self, rng: &mut Rng) -> String {
        let (mut text, first) = (String::new(), self.diffs.len());
        let sign = |rng: &mut Rng| if rng.bool() { 1 } else { -1 };
        if first == 0 {
            text += "asp 1 0 0 incremental\n1 1 3 1 2 3 0 0\n4 2 a1 1 1\n4 2 a2 1 2\n4 2 a3 1 3\n";
            self.diffs.push(Diff {
                sides: [1, 0],
                relation: ">=",
                bound: -2,
                body: Some(Vec::new()),
                is_strict: false,
            });
            for atom in (1..=CHOICES).filter(|_| rng.bool()).collect::<Vec<_>>() {
                self.costs.push((atom, rng.i64(-2..=3)));
                text += &format!("2 0 1 {atom} {}\n", self.costs[self.costs.len() - 1].1);
            }
        }
        for _ in 0..rng.usize(1..=3) {
            let body =
                (rng.u8(..3) > 0).then(|| Vec::from_iter((0..rng.u8(1..3)).map(|_| rng.i32(1..=CHOICES) * sign(rng))));
            let (sides, relation) = ([rng.usize(..4), rng.usize(..4)], RELATIONS[rng.usize(..6)]);
            let is_strict = body.is_none() || rng.u8(..4) == 0;
            self.diffs.push(Diff { sides, relation, bound: rng.i64(-2..=2), body, is_strict });
        }
        text += "9 1 0 4 diff\n9 1 1 1 -\n9 0 2 0\n9 1 3 1 x\n9 1 4 1 y\n9 1 5 1 z\n";
        for (index, diff) in self.diffs.iter().enumerate().skip(first) {
            let Diff { sides: [left, right], relation, bound, body, is_strict } = diff;
            let (atom, id) = (CHOICES + 1 + index as i32, 10 * index + 10);
            text += &format!("9 2 {id} 1 2 {} {}\n9 4 {id} 1 {id} 0\n", left + 2, right + 2);
            text += &format!("9 1 {} {} {relation}\n9 0 {} {bound}\n", id + 1, relation.len(), id + 2);
            text += &format!("9 6 {atom} 0 1 {id} {} {}\n", id + 1, id + 2);
            text.extend(body.iter().map(|body| format!("1 0 1 {atom} 0 {}\n", counted(body))));
            if *is_strict {
                let name = format!("a{atom}");
                text += &format!("4 {} {name} 1 {atom}\n", name.len());
                let constraint = vec![atom * sign(rng), rng.i32(1..=CHOICES) * sign(rng)];
                text += &format!("1 0 0 0 {}\n", counted(&constraint));
                self.constraints.push(constraint);
            }
        }
        text + "0\n"
    }

    /// Cheapest first. Where `!=` is in force, each of its sides makes an answer set.
    fn answers(&self) -> Vec<Answer> {
        let mut least = BTreeMap::new();
        for values in RANGE.flat_map(|x| RANGE.flat_map(move |y| RANGE.map(move |z| [0, x, y, z]))) {
            let order = |diff: &Diff| (values[diff.sides[0]] - values[diff.sides[1]]).cmp(&diff.bound);
            least.entry(Vec::from_iter(self.diffs.iter().map(order))).or_insert(values[1]);
        }
        let mut models = BTreeMap::<_, i64>::new();
        for (choice, (orders, &value)) in
            (0..1 << CHOICES).flat_map(|choice| least.iter().map(move |entry| (choice, entry)))
        {
            if let Some(model) = self.model(choice, orders) {
                models.entry(model).and_modify(|cost| *cost = value.min(*cost)).or_insert(value);
            }
        }
        let mut answers = Vec::from_iter(models.into_iter().map(|((atoms, _), value)| {
            let names = Vec::from_iter((1..32).filter(|&atom| holds(atom, atoms)).map(|atom| format!("a{atom}")));
            let paid = self.costs.iter().filter(|term| holds(term.0, atoms)).map(|term| term.1).sum();
            let costs = self.minimizes.then_some(value).into_iter().chain((!self.costs.is_empty()).then_some(paid));
            answer(names.iter().map(String::as_bytes), &Vec::from_iter(costs))
        }));
        answers.sort();
        answers
    }

    /// The shown atoms and the sides of each `!=` in force, if the choice suits values that compare like this.
    fn model(&self, choice: u32, orders: &[Ordering]) -> Option<(u32, Vec<Ordering>)> {
        let (mut atoms, mut sides) = (choice, Vec::new());
        for (atom, (diff, &order)) in (CHOICES + 1..).zip(self.diffs.iter().zip(orders)) {
            let is_derived = diff.body.as_ref().is_some_and(|body| body.iter().all(|&literal| holds(literal, choice)));
            if is_derived && !diff.holds(order) {
                return None;
            }
            atoms |= if diff.is_strict && diff.holds(order) { bit(atom) } else { 0 };
            sides.extend((["=", "!="].contains(&diff.relation) && (is_derived || diff.is_strict)).then_some(order));
        }
        let is_violated = |body: &Vec<i32>| body.iter().all(|&literal| holds(literal, atoms));
        (!self.constraints.iter().any(is_violated)).then_some((atoms, sides))
    }
}

pub fn question(rng: &mut Rng, options: &Options) -> Options {
    let goal = [Goal::Optimum, Goal::AllOptima, Goal::Enumerate, Goal::Rank][rng.usize(..4)];
    let rank_strategy = [RankStrategy::Auto, RankStrategy::Window, RankStrategy::Naive][rng.usize(..3)];
    let options =
        Options { goal, rank_strategy, models: Some(if goal == Goal::Rank { 5 } else { 0 }), ..options.clone() };
    match rng.u8(..6) {
        0 => Options { reasoning: Reasoning::Brave, goal: Goal::Ignore, models: None, ..options },
        1 => Options { reasoning: Reasoning::Cautious, goal: Goal::Ignore, models: None, ..options },
        _ => options,
    }
}

#[test]
fn each_question_on_each_step_agrees_with_brute_force() {
    let (mut with_models, mut cycles) = (0, 0);
    // With seed 10236, the search for machines gets turns of one tick.
    for seed in seeds(2).chain([10236]) {
        println!("seed {seed}");
        deadline::restart();
        let (mut rng, options) = (Rng::with_seed(seed), varied_options(seed));
        let mut case = Case { minimizes: rng.bool(), ..Case::default() };
        let steps = Vec::from_iter((0..rng.u8(1..=3)).map(|_| (case.grow(&mut rng), case.answers())));
        let text = String::from_iter(steps.iter().map(|step| step.0.as_str()));
        let mut reader = Reader::new(text.as_bytes(), Extensions::default()).unwrap();
        reader.set_theory(TheorySettings { language: Language::Differences, ..TheorySettings::default() });
        let mut program = Program::new();
        let mut solver = Steps::new(if steps.len() > 1 { Outlook::Steps } else { Outlook::Nothing });
        for (_, mut answers) in steps {
            assert!(reader.with_program(&mut program, Reader::read_step).unwrap());
            program.integers.minimized = case.minimizes.then(|| program.integer(NAMES[1]));
            let (mut options, mut record) = (question(&mut rng, &options), Record::default());
            if !program.has_costs() && options.goal == Goal::Rank {
                (options.goal, options.models) = (Goal::Enumerate, Some(0));
            } else if program.has_costs() && options.goal != Goal::Ignore && rng.u8(..4) == 0 {
                options.bound = Vec::from_iter(program.priorities().map(|_| rng.i64(-2..=3)));
                answers.retain(|answer| answer.costs <= options.bound);
            }
            record.verdict = solver.solve(&program, &options, &mut record).unwrap();
            check(&options, &record, &answers);
            with_models += u32::from(!answers.is_empty());
            cycles += record.verdict.stats.negative_cycles;
        }
    }
    assert!(with_models > config().cases / 4 && cycles > u64::from(config().cases) / 10, "{with_models} {cycles}");
}

#[test]
fn values_near_the_limit_are_exact_and_those_beyond_it_are_refused() {
    const LARGE: i64 = (1 << 58) - 1;
    let mut control = Control::new();
    let [x, y] = ["x", "y"].map(|name| control.integer(name));
    control.add_difference(Integer::ZERO, x, -LARGE, &[]).unwrap();
    control.add_difference(x, y, -LARGE, &[]).unwrap();
    for bound in [-2 * LARGE, i64::MIN, i64::MAX] {
        assert_eq!(control.add_difference(y, x, bound, &[]), Err(Overflow));
    }
    control.minimize_integer(y);
    assert_eq!(control.solve(&[]).unwrap().answer_set().unwrap().costs(), [2 * LARGE]);
}

#[test]
fn a_variable_without_a_lower_bound_in_some_answer_set_is_an_error() {
    let mut control = Control::new();
    let (x, is_bounded) = (control.integer("x"), control.add_atom());
    control.add_rule(crate::Head::Choice(&[is_bounded]), crate::Body::All(&[]));
    control.add_difference(Integer::ZERO, x, 4, &[is_bounded.into()]).unwrap();
    control.minimize_integer(x);
    assert!(control.solve(&[]).unwrap_err().to_string().contains("cannot minimize 'x'"));
    assert_eq!(control.solve(&[is_bounded.into()]).unwrap().answer_set().unwrap().value(x), Some(-4));
}
