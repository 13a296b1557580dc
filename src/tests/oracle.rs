//! Answer sets by brute force, straight from the definitions. A set of atoms is a bit mask.

use std::collections::{BTreeMap, BTreeSet};

use super::cases::{Case, Statement};

pub type Atoms = u32;

pub fn bit(literal: i32) -> Atoms {
    1 << (literal.abs() - 1)
}

pub fn holds(literal: i32, model: Atoms) -> bool {
    (model & bit(literal) != 0) == (literal > 0)
}

fn reduct_holds(bound: Option<i32>, body: &[(i32, i32)], subset: Atoms, model: Atoms) -> bool {
    let true_terms = body.iter().filter(|term| holds(term.0, if term.0 > 0 { subset } else { model }));
    true_terms.map(|term| term.1).sum::<i32>() >= bound.unwrap_or(body.len() as i32)
}

fn fixpoint(start: Atoms, step: impl Fn(Atoms) -> Atoms) -> Atoms {
    let states = std::iter::successors(Some(start), |&atoms| Some(step(atoms)));
    states.take(Atoms::BITS as usize + 1).find(|&atoms| step(atoms) == atoms).expect("the program is stratified")
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Answer {
    pub costs: Vec<i64>,
    pub atoms: Atoms,
    pub names: BTreeSet<String>,
}

/// A program up to and including one of its steps.
pub struct Oracle<'a> {
    pub atoms: i32,
    statements: Vec<&'a Statement>,
    pub inputs: Atoms,
    /// The step's assumptions and the values of the inputs.
    pub assumptions: Vec<i32>,
}

impl<'a> Oracle<'a> {
    pub fn new(case: &'a Case, step: usize) -> Self {
        let statements: Vec<_> = case.steps[..=step].iter().flatten().collect();
        let (mut values, defined) = (BTreeMap::new(), defined_atoms(&statements));
        for statement in &statements {
            if let Statement::External { atom, value } = statement
                && values.get(atom) != Some(&3)
            {
                values.insert(*atom, *value);
            }
        }
        values.retain(|&atom, value| *value != 3 && defined & bit(atom) == 0);
        let fixed =
            values.iter().filter(|entry| *entry.1 != 0).map(|(&atom, &value)| if value == 1 { atom } else { -atom });
        let assumed = case.steps[step]
            .iter()
            .filter_map(|s| if let Statement::Assume(literal) = s { Some(*literal) } else { None });
        let inputs = values.keys().map(|&atom| bit(atom)).sum();
        Self { atoms: case.atoms_after_step[step], statements, inputs, assumptions: fixed.chain(assumed).collect() }
    }

    /// Cheapest first.
    pub fn answers(&self) -> Vec<Answer> {
        self.answers_where(|model| self.is_stable(model))
    }

    pub fn answers_where(&self, is_wanted: impl Fn(Atoms) -> bool) -> Vec<Answer> {
        let is_answer = |&model: &Atoms| self.is_assumed(model) && is_wanted(model) && self.is_acyclic(model);
        let mut answers: Vec<_> = (0..1 << self.atoms).filter(is_answer).map(|model| self.answer(model)).collect();
        answers.sort();
        answers
    }

    /// The answers with these sets of chosen atoms, for a normal program that is too large for all sets of atoms. Its
    /// negations must be stratified, and its choices unconditional.
    pub fn answers_from(&self, choices: impl Iterator<Item = Atoms>) -> Vec<Answer> {
        let least_model = |chosen: Atoms, model: Atoms| fixpoint(chosen, |known| known | self.derived(known, model));
        let models = choices.map(|chosen| fixpoint(chosen, |model| least_model(chosen, model)));
        let models = models.filter(|&model| self.satisfies_reduct(model, model));
        let mut answers: Vec<_> = models.map(|model| self.answer(model)).collect();
        answers.sort();
        answers
    }

    /// The heads of the normal rules in the reduct by `model` whose bodies hold in `subset`.
    fn derived(&self, subset: Atoms, model: Atoms) -> Atoms {
        let head = |statement: &&Statement| match statement {
            Statement::Rule { is_choice: false, head, bound, body } if reduct_holds(*bound, body, subset, model) => {
                head.first().copied().map(bit)
            }
            _ => None,
        };
        self.statements.iter().filter_map(head).fold(0, |all, head| all | head)
    }

    pub fn is_assumed(&self, model: Atoms) -> bool {
        self.assumptions.iter().all(|&literal| holds(literal, model))
    }

    /// A disjunction supports its only true head.
    pub fn is_supported(&self, model: Atoms) -> bool {
        let supported = self.statements.iter().map(|statement| {
            let Statement::Rule { is_choice, head, bound, body } = statement else { return 0 };
            let weight: i32 = body.iter().filter(|term| holds(term.0, model)).map(|term| term.1).sum();
            let heads = head.iter().fold(0, |mask, &atom| mask | bit(atom)) & model;
            let applies = weight >= bound.unwrap_or(body.len() as i32) && (*is_choice || heads.count_ones() == 1);
            if applies { heads } else { 0 }
        });
        self.satisfies_reduct(model, model) && model & !supported.fold(self.inputs, |all, heads| all | heads) == 0
    }

    pub fn is_stable(&self, model: Atoms) -> bool {
        let proper_subsets =
            std::iter::successors(Some(model), |&subset| (subset > 0).then(|| (subset - 1) & model)).skip(1);
        self.satisfies_reduct(model, model) && !{ proper_subsets }.any(|subset| self.satisfies_reduct(subset, model))
    }

    fn satisfies_reduct(&self, subset: Atoms, model: Atoms) -> bool {
        let rule_holds = |statement: &&Statement| {
            let Statement::Rule { is_choice, head, bound, body } = statement else { return true };
            let head = head.iter().fold(0, |mask, &atom| mask | bit(atom));
            !reduct_holds(*bound, body, subset, model)
                || if *is_choice { head & model & !subset == 0 } else { head & subset != 0 }
        };
        self.inputs & model & !subset == 0 && self.statements.iter().all(rule_holds)
    }

    pub fn is_acyclic(&self, model: Atoms) -> bool {
        let mut reaches = [0u8; 8];
        for statement in &self.statements {
            if let Statement::Edge { from, to, condition } = statement
                && condition.iter().all(|&literal| holds(literal, model))
            {
                reaches[*from as usize] |= 1 << to;
            }
        }
        for via in 0..8 {
            reaches = reaches.map(|targets| if targets >> via & 1 == 1 { targets | reaches[via] } else { targets });
        }
        (0..8).all(|node| reaches[node] >> node & 1 == 0)
    }

    fn answer(&self, model: Atoms) -> Answer {
        let mut names: BTreeSet<_> =
            (1..=self.atoms).filter(|&atom| holds(atom, model)).map(|atom| format!("a{atom}")).collect();
        let (mut sums, mut shown_terms) = (BTreeMap::new(), 0);
        for statement in &self.statements {
            match statement {
                Statement::Minimize { priority, terms } => {
                    let paid = terms.iter().filter(|term| holds(term.0, model)).map(|term| i64::from(term.1));
                    *sums.entry(-priority).or_insert(0) += paid.sum::<i64>();
                }
                Statement::Show(condition) => {
                    names.extend(
                        condition.iter().all(|&literal| holds(literal, model)).then(|| format!("t{shown_terms:02}")),
                    );
                    shown_terms += 1;
                }
                _ => {}
            }
        }
        Answer { costs: sums.into_values().collect(), atoms: model, names }
    }

    /// The atoms of all projection statements.
    pub fn projection(&self) -> Option<Atoms> {
        let sets =
            self.statements.iter().filter_map(|s| if let Statement::Project(atoms) = s { Some(atoms) } else { None });
        sets.map(|atoms| atoms.iter().fold(0, |mask, &atom| mask | bit(atom))).reduce(|a, b| a | b)
    }
}

/// The heads of the rules that void an external declaration: all but those that are plainly useless when read.
fn defined_atoms(statements: &[&Statement]) -> Atoms {
    let (mut defined, mut facts) = (0, 0);
    for statement in statements {
        let Statement::Rule { is_choice, head, bound, body } = statement else { continue };
        let head = head.iter().fold(0, |mask, &atom| mask | bit(atom));
        let atoms = |sign| body.iter().filter(|term| term.0.signum() == sign).fold(0, |mask, term| mask | bit(term.0));
        let (positive, negative, is_single) = (atoms(1), atoms(-1), head.count_ones() == 1);
        let is_useless = match bound {
            None => negative & (facts | positive) != 0 || positive & head != 0 && (!is_choice || is_single),
            Some(bound) => {
                body.iter().filter(|term| term.0 > 0 || facts & bit(term.0) == 0).map(|term| term.1).sum::<i32>()
                    < *bound
            }
        };
        if !is_useless {
            defined |= head;
            if !is_choice && is_single && bound.is_none() && negative == 0 && positive & !facts == 0 {
                facts |= head;
            }
        }
    }
    defined
}
