//! The theorems of "Answer Set Programming modulo Acyclicity", the writers, and the well-founded model.

use proptest::prelude::*;

use super::cases::{Case, Mix, Statement, programs};
use super::harness::{config, exhaustive, models, read};
use super::oracle::{Answer, Atoms, Oracle, bit};
use crate::format::{self, Target};
use crate::program::{
    Dependencies, Program, Semantics, Strength, add_well_support, eliminate_edges, well_founded_names,
};
use crate::runtime::{Options, Projection};

const GRAPHS: Mix = Mix { edges: 12, directives: 0, ..Mix::ALL };

/// The program as another solver would get it; `None` if the format cannot express it.
fn rewritten(program: &Program, target: Target) -> Option<Program> {
    let mut text = Vec::new();
    format::write(program, target, &mut text).ok().map(|()| read(text))
}

/// Both the supported and the stable models of the translation extend exactly the answer sets.
fn check_well_support(case: &Case, mut options: Options, strength: Strength) -> Result<(), TestCaseError> {
    let original = read(case.aspif());
    let dependencies = Dependencies::of(&original);
    let has_head_cycle =
        original.atoms().filter_map(|atom| dependencies.component(atom)).any(|c| dependencies.has_head_cycle(c));
    let translated = rewritten(&add_well_support(&original, &dependencies, strength), Target::Aspif).unwrap();
    options.projection = Projection::Shown;
    for semantics in [Semantics::Stable].into_iter().chain((!has_head_cycle).then_some(Semantics::Supported)) {
        options.settings.semantics = semantics;
        prop_assert_eq!(models(&translated, &options), Oracle::new(case, 0).answers());
    }
    Ok(())
}

/// The alternating fixpoint: the atoms that are true, and those that are not false.
fn alternating_fixpoint(statements: &[Statement]) -> (Atoms, Atoms) {
    let least_model = |assumed: Atoms, takes_choices: bool| {
        let step = |derived: Atoms, statement: &Statement| {
            let Statement::Rule { is_choice, head, bound, body } = statement else { return derived };
            let counts =
                |literal: i32| if literal > 0 { derived & bit(literal) != 0 } else { assumed & bit(literal) == 0 };
            let weight: i32 = body.iter().filter(|term| counts(term.0)).map(|term| term.1).sum();
            let fires = weight >= bound.unwrap_or(body.len() as i32) && (takes_choices || !is_choice);
            head.iter().filter(|_| fires).fold(derived, |derived, &atom| derived | bit(atom))
        };
        (0..10).fold(0, |derived, _| statements.iter().fold(derived, step))
    };
    let certain = (0..10).fold(0, |certain, _| least_model(least_model(certain, true), false));
    (certain, least_model(certain, true))
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn theorem_1_elimination_keeps_each_answer_set_once(case in programs(GRAPHS), options in exhaustive()) {
        let translated = rewritten(&eliminate_edges(&read(case.aspif())), Target::Aspif).unwrap();
        assert!(translated.edges.is_empty());
        assert_eq!(models(&translated, &options), Oracle::new(&case, 0).answers());
    }

    #[test]
    fn theorem_2_acyclic_support_is_stability(case in programs(Mix { edges: 3, ..GRAPHS }), options in exhaustive()) {
        check_well_support(&case, options, Strength::Plain)?;
    }

    #[test]
    fn theorem_3_so_is_support_without_needless_dependencies(case in programs(Mix { edges: 3, ..GRAPHS }), options in exhaustive()) {
        check_well_support(&case, options, Strength::Strong)?;
    }

    #[test]
    fn what_is_written_reads_back_the_same(case in programs(Mix::ALL), options in exhaustive()) {
        let (program, expected) = (read(case.aspif()), Oracle::new(&case, 0).answers());
        assert_eq!(models(&rewritten(&program, Target::Aspif).unwrap(), &options), expected);
        // smodels has no negative weights, so costs may shift, but their order stays.
        if let Some(copy) = rewritten(&program, Target::Smodels) {
            let visible = |answer: &Answer| answer.names.iter().filter(|name| !name.starts_with('_')).cloned().collect::<Vec<_>>();
            let visible = |answers: Vec<Answer>| answers.iter().map(visible).collect::<Vec<_>>();
            assert_eq!(visible(models(&copy, &options)), visible(expected));
        }
    }

    #[test]
    fn the_well_founded_model_is_the_alternating_fixpoint(case in programs(Mix::default())) {
        let (certain, possible) = alternating_fixpoint(&case.steps[0]);
        let value = |atom| (certain & bit(atom) == possible & bit(atom)).then_some(certain & bit(atom) != 0);
        let found: Vec<_> = well_founded_names(&read(case.aspif())).iter().map(|entry| entry.1).collect();
        assert_eq!(found, (1..=case.atoms_after_step[0]).map(value).collect::<Vec<_>>());
    }
}
