//! Histories of calls on one [`Control`] against brute force, mostly with a propagator that adds to the problem.

use std::collections::BTreeSet;
use std::error::Error;
use std::ops::ControlFlow;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex};

use fastrand::Rng;

use super::cases::Statement;
use super::deadline;
use super::growing::{Events, Formula, Growing};
use super::harness::{seeds, varied_options};
use super::histories::history;
use super::oracle::{Answer, Oracle, holds};
use crate::compile::Stability;
use crate::{Assignment, Atom, Body, Conflict, Control, External, Head, Literal, Propagator, Solution, SolveError};

fn literal(number: i32) -> Literal {
    let atom = Atom::from(number.unsigned_abs() as usize - 1);
    if number > 0 { atom.into() } else { !atom }
}

fn literals(numbers: &[i32]) -> Vec<Literal> {
    numbers.iter().copied().map(literal).collect()
}

/// Adds the statements of a step, and returns its assumptions.
fn add_step(control: &mut Control, statements: &[Statement], atoms: i32) -> Vec<i32> {
    (control.program().atom_count() + 1..=atoms as usize)
        .for_each(|atom| _ = control.add_named_atom(format!("a{atom}")));
    let mut assumptions = Vec::new();
    for statement in statements {
        match statement {
            Statement::Rule { is_choice, head, bound, body } => {
                let head = Vec::from_iter(head.iter().map(|&atom| literal(atom).atom()));
                let (all, terms): (Vec<_>, Vec<_>) =
                    body.iter().map(|term| (literal(term.0), (literal(term.0), term.1 as u32))).unzip();
                let body = bound.map_or(Body::All(&all), |bound| Body::AtLeast(bound.into(), &terms));
                control.add_rule(if *is_choice { Head::Choice(&head) } else { Head::Disjunction(&head) }, body);
            }
            Statement::Minimize { priority, terms } => {
                control.minimize(*priority, &Vec::from_iter(terms.iter().map(|term| (literal(term.0), term.1))))
            }
            &Statement::External { atom, value } => {
                control.set_external(
                    literal(atom).atom(),
                    [External::Free, External::True, External::False, External::Released][usize::from(value)],
                );
            }
            Statement::Edge { from, to, condition } => {
                control.add_edge((*from).into(), (*to).into(), &literals(condition))
            }
            Statement::Assume(number) => assumptions.push(*number),
            _ => unreachable!("histories have no other statements"),
        }
    }
    assumptions
}

/// Asks one random question. `unassumed` are the answer sets without the assumptions, cheapest first.
fn ask(control: &mut Control, assumptions: &[i32], unassumed: &[Answer], rng: &mut Rng) -> Result<(), Box<dyn Error>> {
    let under = |numbers: &[i32]| {
        Vec::from_iter(
            unassumed.iter().filter(|answer| numbers.iter().all(|&number| holds(number, answer.atoms))).cloned(),
        )
    };
    let (answers, assumed) = (under(assumptions), literals(assumptions));
    let best = answers.first().map(|best| &best.costs[..]);
    match rng.u8(..6) {
        0 => {
            let mut found = Vec::new();
            assert!(control.enumerate(&assumed, |answer| {
                found.push(Answer::from(answer));
                ControlFlow::Continue(())
            })?);
            found.sort();
            assert_eq!(found, answers);
        }
        1 => {
            let ranked = Vec::from_iter(control.rank(&assumed, 4)?.answer_sets.iter().map(Answer::from));
            assert!(ranked.iter().map(|answer| &answer.costs).eq(answers.iter().take(4).map(|answer| &answer.costs)));
            assert!(
                ranked.iter().all(|answer| answers.contains(answer))
                    && BTreeSet::from_iter(&ranked).len() == ranked.len()
            );
        }
        2 => {
            let is_brave = rng.bool();
            let found =
                if is_brave { control.brave_consequences(&assumed) } else { control.cautious_consequences(&assumed) }?;
            let optimal =
                answers.iter().filter(|answer| Some(&answer.costs[..]) == best).map(|answer| answer.names.clone());
            let names =
                found.names.map(|names| names.into_iter().map(|name| String::from_utf8(name).unwrap()).collect());
            assert_eq!(
                (names, found.is_exact),
                (optimal.reduce(|a, b| if is_brave { &a | &b } else { &a & &b }), true)
            );
        }
        3 => {
            assert_eq!(control.count(&assumed)?.to_u128(), Some(answers.len() as u128));
            return Ok(());
        }
        _ => {
            let solution = control.solve(&assumed)?;
            assert_eq!(solution.answer_set().map(|answer| answer.costs()), best);
            assert_eq!(matches!(solution, Solution::Optimal(_)), best.is_some_and(|costs| !costs.is_empty()));
            assert!(solution.answer_set().is_none_or(|answer| answers.contains(&answer.into())));
        }
    }
    let core = control.core()?;
    assert_eq!(core.is_some(), answers.is_empty());
    if let Some(core) = core {
        let core = Vec::from_iter(
            core.iter().map(|blamed| assumptions[assumed.iter().position(|literal| literal == blamed).unwrap()]),
        );
        assert!(under(&core).is_empty());
        assert!((0..core.len()).all(|index| !under(&[&core[..index], &core[index + 1..]].concat()).is_empty()));
    }
    Ok(())
}

#[test]
fn every_call_obeys_a_propagator_that_grows_and_survives_its_failure() {
    let (events, mut failures) = (Arc::new(Events::default()), 0);
    // With seed 997, a clause of the propagator is false below the assumption that core-guided search has dropped.
    for seed in seeds(3).chain([997]) {
        deadline::restart();
        println!("seed {seed}");
        let (case, mut options, mut rng) = (history(seed), varied_options(seed), Rng::with_seed(!seed));
        options.settings.stability = if rng.bool() { Stability::Unfounded } else { options.settings.stability };
        let (mut control, mut formulas) = (Control::new(), Vec::<Formula>::new());
        control.configure(options.clone());
        for (step, statements) in case.steps.iter().enumerate() {
            let mut assumptions = add_step(&mut control, statements, case.atoms_after_step[step]);
            if formulas.len() < 2 && rng.u8(..2 + 2 * step as u8) == 0 {
                let (formula, atoms, events) =
                    (Formula::random(&mut rng), Vec::from_iter(control.program().atoms()), events.clone());
                formulas.push(formula.clone());
                let instances = std::sync::atomic::AtomicU64::new(seed << 8);
                control.register_propagator(move || {
                    Growing::new(formula.clone(), &atoms, instances.fetch_add(1, Ordering::Relaxed), events.clone())
                });
            }
            let mut oracle = Oracle::new(&case, step);
            oracle.assumptions.truncate(oracle.assumptions.len() - assumptions.len());
            let mut answers = oracle.answers();
            answers.retain(|answer| formulas.iter().all(|formula| formula.admits(answer.atoms)));
            for _ in 0..3 {
                control.set_threads(if rng.bool() { options.threads } else { 1 });
                events.calls_until_failure.store(if rng.u8(..8) == 0 { rng.u64(1..20) } else { 0 }, Ordering::Relaxed);
                let was_armed = events.calls_until_failure.load(Ordering::Relaxed) > 0;
                let result = ask(&mut control, &assumptions, &answers, &mut rng);
                assert_eq!(result.is_err(), was_armed && events.calls_until_failure.load(Ordering::Relaxed) == 0);
                failures += u64::from(result.is_err_and(|error| error.source().unwrap().is::<std::fmt::Error>()));
                assumptions.push(rng.i32(1..=oracle.atoms) * [1, -1][rng.usize(..2)]);
            }
        }
    }
    let Events { variables_in_checks, lasting_clauses, deletable_clauses, conflicts_passed_over, decisions, .. } =
        &*events;
    let counts = [variables_in_checks, lasting_clauses, deletable_clauses, conflicts_passed_over, decisions];
    assert!(failures > 10 && counts.iter().all(|count| count.load(Ordering::Relaxed) > 100), "{failures} {events:?}");
}

#[test]
fn an_earlier_atom_can_get_another_rule_or_become_external() -> Result<(), SolveError> {
    deadline::restart();
    let mut control = Control::new();
    let [a, b] = ["a", "b"].map(|name| control.add_named_atom(name));
    control.add_rule(Head::Disjunction(&[]), Body::All(&[!a, !b]));
    assert!(matches!(control.solve(&[])?, Solution::Unsatisfiable));
    control.add_rule(Head::Disjunction(&[a]), Body::All(&[]));
    assert!(matches!(control.solve(&[b.into()])?, Solution::Unsatisfiable));
    control.set_external(b, External::True);
    assert_eq!(control.solve(&[])?.answer_set().unwrap().to_string(), "a b");
    assert_eq!(control.statistics().calls, 3);
    Ok(())
}

#[test]
fn an_interrupt_or_a_break_ends_one_call_only() -> Result<(), SolveError> {
    deadline::restart();
    for threads in [1, 3] {
        let mut control = Control::new();
        let atoms = Vec::from_iter((0..60).map(|_| control.add_atom()));
        control.add_rule(Head::Choice(&atoms), Body::All(&[]));
        control.set_threads(threads);
        let (interrupt, mut models) = (control.interrupt(), 0);
        assert!(!control.enumerate(&[], |_| {
            models += 1;
            if models == 5 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })?);
        assert_eq!(models, 5);
        assert!(matches!(control.solve(&[])?, Solution::Satisfiable(_)));

        let (started, has_started) = std::sync::mpsc::channel();
        let stopper = std::thread::spawn(move || has_started.recv().map(|()| interrupt.raise()));
        assert!(!control.enumerate(&[], |_| {
            _ = started.send(());
            ControlFlow::Continue(())
        })?);
        stopper.join().unwrap().unwrap();

        control.interrupt().raise();
        assert!(matches!(control.solve(&[])?, Solution::Unknown) && control.core()?.is_none());
        control.project(&atoms[..3]);
        assert_eq!(control.count(&[]).unwrap().to_u128(), Some(8));
    }
    Ok(())
}

/// While the first atom is true, makes each of the others false. They become known from step to step.
struct Excludes(Arc<Mutex<Vec<Atom>>>);

impl Propagator for Excludes {
    fn watches(&self) -> Vec<Literal> {
        vec![self.0.lock().unwrap()[0].into()]
    }

    fn propagate(&mut self, assignment: &mut Assignment, _: &[Literal]) -> Result<(), Conflict> {
        let atoms = self.0.lock().unwrap();
        let others = atoms[1..].iter().filter(|_| assignment.value(atoms[0]) == Some(true)).collect::<Vec<_>>();
        others.into_iter().try_for_each(|&atom| assignment.imply(!atom, &[atoms[0].into()]))
    }
}

#[test]
fn a_propagator_may_use_the_atoms_of_the_step_that_wakes_it() -> Result<(), SolveError> {
    deadline::restart();
    let (mut control, atoms) = (Control::new(), Arc::new(Mutex::new(Vec::new())));
    let shared = atoms.clone();
    control.register_propagator(move || Excludes(shared.clone()));
    let first = control.add_named_atom("first");
    atoms.lock().unwrap().push(first);
    control.add_rule(Head::Choice(&[first]), Body::All(&[]));
    assert!(control.solve(&[])?.answer_set().is_some());

    let second = control.add_named_atom("second");
    atoms.lock().unwrap().push(second);
    control.add_rule(Head::Choice(&[second]), Body::All(&[]));
    control.add_rule(Head::Disjunction(&[]), Body::All(&[!first]));
    assert_eq!(control.brave_consequences(&[])?.names, Some(vec![b"first".to_vec()]));
    Ok(())
}

#[test]
fn consequences_have_each_name_once_and_ignore_the_projection() -> Result<(), SolveError> {
    deadline::restart();
    let mut control = Control::new();
    let [a, b] = [(); 2].map(|()| control.add_atom());
    control.add_rule(Head::Choice(&[a, b]), Body::All(&[]));
    [a.into(), !a].into_iter().for_each(|condition| control.show("either", &[condition]));
    control.project(&[b]);
    let either = Some(vec![b"either".to_vec()]);
    assert_eq!(
        (control.cautious_consequences(&[])?.names, control.brave_consequences(&[])?.names),
        (either.clone(), either)
    );
    Ok(())
}

#[test]
fn a_panic_in_a_callback_reaches_the_caller_from_any_thread() {
    deadline::restart();
    let mut control = Control::new();
    control.set_threads(2);
    let call = std::panic::AssertUnwindSafe(|| control.enumerate(&[], |_| panic!("the test's own")).is_ok());
    assert_eq!(std::panic::catch_unwind(call).unwrap_err().downcast_ref(), Some(&"the test's own"));
    assert!(control.solve(&[]).unwrap().answer_set().is_some());
    let counter = crate::Counter::new(control.program());
    assert!(std::panic::catch_unwind(move || counter.count().is_ok()).unwrap());
}

#[test]
fn a_count_honours_the_projection_and_the_weights_of_a_formula() {
    deadline::restart();
    for (lines, expected) in [("c p show 1 0\n", 2), ("c p show 1 0\nc p weight 1 3 0\nc p weight -1 4 0\n", 7)] {
        let formula = crate::read(std::io::Cursor::new(format!("p cnf 3 1\n{lines}1 2 3 0\n"))).unwrap();
        assert_eq!(Control::from(formula).count(&[]).unwrap().to_u128(), Some(expected));
    }
}
