//! Every tick of a random stream, under every policy, against brute force.

use proptest::collection::vec;
use proptest::prelude::*;

use super::cases::{Case, Mix, Statement, programs};
use super::harness::{answer, config, exhaustive, read};
use super::oracle::Oracle;
use crate::Control;
use crate::program::Literal;
use crate::runtime::Options;
use crate::tasks::{BanditSettings, Caching};

const INPUTS: i32 = 3;

/// Makes the first atoms inputs.
fn with_inputs((mut case, values): (Case, [u8; INPUTS as usize])) -> Case {
    let statements = &mut case.steps[0];
    for statement in statements.iter_mut() {
        if let Statement::Rule { head, .. } = statement {
            head.retain(|&atom| atom > INPUTS);
        }
    }
    statements.extend((1..).zip(values).map(|(atom, value)| Statement::External { atom, value }));
    case
}

fn policies() -> impl Strategy<Value = Caching> {
    let bandit = (0.01..1.0, 0..4usize, 0..3usize).prop_map(|(learning_rate, active, frozen)| {
        Caching::Bandit(BanditSettings { learning_rate, active, size: active + frozen })
    });
    prop_oneof![Just(Caching::Glue), Just(Caching::Phases), Just(Caching::Nothing), bandit]
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn each_tick_is_answered_as_if_alone(
        case in (programs(Mix { inputs: 0, ..Mix::ALL }), [0..3u8, 0..3u8, 0..3u8]).prop_map(with_inputs),
        ticks in vec(vec((1..=INPUTS, any::<bool>()), 0..3), 1..12),
        options in exhaustive(),
        caching in policies(),
        explain: bool,
    ) {
        let (program, mut oracle) = (read(case.aspif()), Oracle::new(&case, 0));
        let number = |literal: &Literal| program.number(literal.atom()) as i32 * if literal.is_negative() { -1 } else { 1 };
        let (mut control, mut stream) = Control::for_stream(&program, Options { explain, verify: false, ..options }, caching);
        for changes in ticks {
            for (input, is_true) in changes {
                let atom = program.atoms().find(|&atom| program.number(atom) == input as u32).unwrap();
                let literal = if is_true { atom.into() } else { !atom };
                stream.set(literal);
                oracle.assumptions.retain(|assumed| assumed.abs() != input);
                oracle.assumptions.push(number(&literal));
            }
            let (solution, expected) = (control.tick(&mut stream).unwrap(), oracle.answers());
            assert!(solution.is_proven);
            assert_eq!(solution.model.is_none(), expected.is_empty());
            if let Some(best) = expected.first() {
                let found = solution.model.map(|model| answer(model.names(&program), model.costs())).unwrap();
                assert!(expected.contains(&found) && found.costs == best.costs);
                continue;
            }
            let (core, mut trial): (Vec<i32>, _) = (stream.core.iter().map(number).collect(), Oracle::new(&case, 0));
            assert!(core.iter().all(|literal| oracle.assumptions.contains(literal)));
            for left_out in if explain { 0 } else { core.len() }..=core.len() {
                trial.assumptions = (0..core.len()).filter(|&index| index != left_out).map(|index| core[index]).collect();
                assert_eq!(trial.answers().is_empty(), left_out == core.len());
            }
        }
    }
}
