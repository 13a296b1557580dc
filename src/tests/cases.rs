//! Random small programs, as plain data that shares nothing with the solver's own.

use std::fmt::Write;

use proptest::collection::vec;
use proptest::prelude::*;

/// Atoms are numbered from 1, and a negative literal is a negated atom.
#[derive(Clone, Debug)]
pub enum Statement {
    Rule {
        is_choice: bool,
        head: Vec<i32>,
        bound: Option<i32>,
        body: Vec<(i32, i32)>,
    },
    Minimize {
        priority: i32,
        terms: Vec<(i32, i32)>,
    },
    Project(Vec<i32>),
    External {
        atom: i32,
        value: u8,
    },
    Assume(i32),
    Heuristic {
        modifier: u8,
        atom: i32,
        bias: i32,
        condition: Vec<i32>,
    },
    Edge {
        from: u8,
        to: u8,
        condition: Vec<i32>,
    },
    /// A name `t0`, `t1`, ... beside those of the atoms.
    Show(Vec<i32>),
}

#[derive(Clone)]
pub struct Case {
    /// Atom `n` is shown as `an`, from the step that brings it in.
    pub atoms_after_step: Vec<i32>,
    pub steps: Vec<Vec<Statement>>,
}

/// The relative frequency of each kind of statement; plain rules have 10.
#[derive(Clone, Copy, Default)]
pub struct Mix {
    pub disjunctions: u32,
    pub minimize: u32,
    pub edges: u32,
    pub inputs: u32,
    pub directives: u32,
}

impl Mix {
    pub const ALL: Self = Self { disjunctions: 3, minimize: 2, edges: 3, inputs: 1, directives: 2 };
}

fn statement(atoms: i32, mix: Mix) -> impl Strategy<Value = Statement> {
    let atom = move || 1..=atoms;
    let literal = move |positive: f64| {
        (atom(), prop::bool::weighted(positive)).prop_map(|(atom, is_positive)| if is_positive { atom } else { -atom })
    };
    let conjunction = move |sizes, positive| {
        vec(literal(positive).prop_map(|literal| (literal, 1)), sizes).prop_map(|body| (None, body))
    };
    let sum = move || {
        (prop_oneof![1 => -1..2, 4 => 2..6].prop_map(Some), vec((literal(0.7), prop_oneof![Just(1), 0..4]), 2..8))
    };
    let body = move || prop_oneof![1 => conjunction(0..1, 0.7), 8 => conjunction(1..4, 0.7), 3 => sum()];
    let rule = |is_choice| move |(head, (bound, body))| Statement::Rule { is_choice, head, bound, body };
    let condition = move || vec(literal(0.7), 0..3);
    let wide_or_narrow = prop_oneof![6 => vec(atom(), 2..4), 1 => vec(atom(), 7..14)];
    let kinds = vec![
        (10, (vec(atom(), 1), body()).prop_map(rule(false)).boxed()),
        (4, (vec(atom(), 0..4), prop_oneof![conjunction(0..1, 0.5), body()]).prop_map(rule(true)).boxed()),
        (2, (Just(vec![]), prop_oneof![4 => conjunction(2..5, 0.5), 1 => sum()]).prop_map(rule(false)).boxed()),
        (mix.disjunctions, (wide_or_narrow, prop_oneof![conjunction(0..1, 0.5), body()]).prop_map(rule(false)).boxed()),
        (
            mix.minimize,
            (-1..2, vec((literal(0.6), -3..7), 0..7))
                .prop_map(|(priority, terms)| Statement::Minimize { priority, terms })
                .boxed(),
        ),
        (
            mix.edges,
            (0..4u8, 1..5u8, vec(literal(0.7), 1..3))
                .prop_map(|(from, to, condition)| Statement::Edge { from, to: to % 4, condition })
                .boxed(),
        ),
        (mix.inputs * 2, (atom(), 0..4u8).prop_map(|(atom, value)| Statement::External { atom, value }).boxed()),
        (mix.inputs, literal(0.5).prop_map(Statement::Assume).boxed()),
        (mix.directives.min(1), vec(atom(), 0..4).prop_map(Statement::Project).boxed()),
        (mix.directives.min(1), condition().prop_map(Statement::Show).boxed()),
        (
            mix.directives,
            (0..6u8, atom(), -3..4, condition())
                .prop_map(|(modifier, atom, bias, condition)| Statement::Heuristic { modifier, atom, bias, condition })
                .boxed(),
        ),
    ];
    prop::strategy::Union::new_weighted(kinds.into_iter().filter(|kind| kind.0 > 0).collect())
}

/// A one-step program. Some of its first atoms are free, so that most programs have many models.
pub fn programs(mix: Mix) -> impl Strategy<Value = Case> {
    let sized = (3..=9, 0..=5).prop_map(move |(atoms, free): (i32, i32)| (atoms, free.min(atoms)));
    sized.prop_flat_map(move |(atoms, free)| {
        vec(statement(atoms, mix), 0..=2 * atoms as usize + 4).prop_map(move |mut statements| {
            repeat_a_sum(&mut statements, atoms);
            statements.push(Statement::Rule { is_choice: true, head: (1..=free).collect(), bound: None, body: vec![] });
            Case { atoms_after_step: vec![atoms], steps: vec![statements] }
        })
    })
}

/// Gives the last sum, if it derives an atom, more bounds and heads, as an assignment to an aggregate does.
fn repeat_a_sum(statements: &mut Vec<Statement>, atoms: i32) {
    let last_sum = statements.iter().rfind(|statement| matches!(statement, Statement::Rule { bound: Some(_), .. }));
    let Some(Statement::Rule { is_choice: false, head, bound: Some(bound), body }) = last_sum.cloned() else { return };
    for step in 1..=body.len() as i32 - 2 {
        let head = head.iter().map(|atom| (atom + step) % atoms + 1).collect();
        statements.push(Statement::Rule {
            is_choice: false,
            head,
            bound: Some((bound + step) % 7),
            body: body.clone(),
        });
    }
}

/// Three steps of three new atoms each. The last atom of a step is an input that a later step may define.
pub fn step_sequences(mix: Mix) -> impl Strategy<Value = Case> {
    let step = move |atoms| (vec(statement(atoms, mix), 0..9), 0..3u8);
    [step(3), step(6), step(9)].prop_map(|raw| {
        let (mut inputs, mut steps) = (Vec::new(), Vec::new());
        for (first, (mut statements, value)) in (1..).step_by(3).zip(raw) {
            let mut defined = Vec::new();
            for statement in &mut statements {
                match statement {
                    Statement::Rule { head, .. } => {
                        head.iter_mut()
                            .filter(|atom| !inputs.contains(*atom))
                            .for_each(|atom| *atom = first + *atom % 2);
                        defined.extend_from_slice(head);
                    }
                    Statement::External { atom, value } => {
                        (*atom, *value) = (*inputs.last().unwrap_or(&(first + 2)), *value % 3)
                    }
                    _ => {}
                }
            }
            inputs.retain(|atom| !defined.contains(atom));
            inputs.push(first + 2);
            statements.push(Statement::External { atom: first + 2, value });
            steps.push(statements);
        }
        Case { atoms_after_step: vec![3, 6, 9], steps }
    })
}

impl Statement {
    /// A rule whose body is a conjunction.
    pub fn rule(is_choice: bool, head: Vec<i32>, body: &[i32]) -> Self {
        Self::Rule { is_choice, head, bound: None, body: body.iter().map(|&literal| (literal, 1)).collect() }
    }
}

fn counted(items: &[i32]) -> String {
    items.iter().fold(items.len().to_string(), |text, item| format!("{text} {item}"))
}

fn weighted(terms: &[(i32, i32)]) -> String {
    terms.iter().fold(terms.len().to_string(), |text, (literal, weight)| format!("{text} {literal} {weight}"))
}

impl Case {
    pub fn aspif(&self) -> String {
        let mut text = format!("asp 1 0 0{}\n", if self.steps.len() > 1 { " incremental" } else { "" });
        let (mut shown_atoms, mut shown_terms) = (0, 0);
        for (statements, &atoms) in self.steps.iter().zip(&self.atoms_after_step) {
            (shown_atoms + 1..=atoms)
                .for_each(|atom| writeln!(text, "4 {} a{atom} 1 {atom}", 2 + atom.ilog10()).unwrap());
            shown_atoms = atoms;
            for statement in statements {
                let line = match statement {
                    Statement::Rule { is_choice, head, bound, body } => {
                        let plain = || format!("0 {}", counted(&body.iter().map(|term| term.0).collect::<Vec<_>>()));
                        let body = bound.map_or_else(plain, |bound| format!("1 {bound} {}", weighted(body)));
                        format!("1 {} {} {body}", u8::from(*is_choice), counted(head))
                    }
                    Statement::Minimize { priority, terms } => format!("2 {priority} {}", weighted(terms)),
                    Statement::Project(atoms) => format!("3 {}", counted(atoms)),
                    Statement::Show(condition) => {
                        shown_terms += 1;
                        format!("4 3 t{:02} {}", shown_terms - 1, counted(condition))
                    }
                    Statement::External { atom, value } => format!("5 {atom} {value}"),
                    Statement::Assume(literal) => format!("6 1 {literal}"),
                    Statement::Heuristic { modifier, atom, bias, condition } => {
                        format!("7 {modifier} {atom} {bias} 0 {}", counted(condition))
                    }
                    Statement::Edge { from, to, condition } => format!("8 {from} {to} {}", counted(condition)),
                };
                writeln!(text, "{line}").unwrap();
            }
            text += "0\n";
        }
        text
    }
}

impl std::fmt::Debug for Case {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "\n{}", self.aspif())
    }
}
