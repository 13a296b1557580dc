//! Builds the program from clingo's statements. A *number* is an atom or a literal as the grounder calls it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::cleanup::Cleanup;
use super::clingo::Symbol;
use super::symbols::name_of;
use crate::cli::embedded::TheoryFlags;
use crate::format::{
    Builder, Cause, EXTERNAL_VALUES, Elements, FreeAtoms, Language, MAX_ATOM, MODIFIERS, Term, TheoryAtom,
    TheorySettings,
};
use crate::program::{Atom, Body, Head, Heuristic, Literal, Program};
use crate::support::IndexVec;

pub(super) type Outcome<T = ()> = Result<T, String>;

/// The conditions of theory elements are numbered from here on, beyond all atoms.
const FIRST_CONDITION: u32 = MAX_ATOM as u32 + 1;

/// The layout of `clingo_weighted_literal_t`.
#[derive(Clone, Copy)]
#[repr(C)]
pub(super) struct WeightedNumber(i32, i32);

#[derive(Default)]
pub(super) struct Intake {
    pub builder: Builder,
    pub cleanup: Cleanup,
    /// While the package itself talks to the grounder, assumptions and theory atoms are dropped. Rules never are: at any
    /// call, the grounder may give its hidden atoms new numbers, and tie those to the old ones by rules.
    pub is_muted: bool,
    /// Whether a constraint without a body has come, or a search has refuted the program for good.
    pub is_conflicting: bool,
    /// Without these, no theory atom has a meaning.
    pub theory: Option<TheoryFlags>,
    /// Each shown term with one of its conditions.
    pub terms: Vec<(Symbol, Literal)>,
    /// The number of each theory element's condition.
    pub elements: FxHashMap<u32, i32>,
    /// What the last false assumption was given as.
    pub false_assumption: i32,
    /// The atoms that the backend has given a symbol.
    pub named_by_backend: FxHashSet<u32>,
    /// Whether a head or an external statement has had each atom. The program cannot be asked during a search.
    is_defined: IndexVec<Atom, bool>,
    conditions: Vec<Atom>,
    truth: Option<Atom>,
    head: Vec<Atom>,
    literals: Vec<Literal>,
}

impl Intake {
    pub fn new() -> Self {
        let mut intake = Self::default();
        (intake.builder.theory.settings.language, intake.builder.keeps_false_atoms) = (Language::None, true);
        intake
    }

    /// Gives the theory atoms from now on the meaning that these flags say.
    pub fn set_theory(&mut self, theory: TheoryFlags) {
        self.builder.theory.settings = TheorySettings { elements: Elements::AsForClingcon, ..theory.settings() };
        self.theory = Some(theory);
    }

    /// Completes the grounder's part of a step. Propagators come after this, so they see what the theory atoms mean.
    pub fn end_step(&mut self) -> Outcome<FreeAtoms> {
        let free = self.builder.end_theory().map_err(|cause| cause.to_string())?;
        self.builder.end_step();
        self.theory.iter().try_for_each(|theory| theory.set_objective(&mut self.builder.program))?;
        Ok(free)
    }

    pub fn program(&mut self) -> &mut Program {
        &mut self.builder.program
    }

    /// An atom that the grounder does not know.
    pub fn hidden_atom(&mut self) -> Atom {
        self.program().add_numbered_atom(0)
    }

    /// A hidden atom that is true exactly when the body is.
    pub fn define(&mut self, body: Body) -> Atom {
        let atom = self.hidden_atom();
        self.program().add_rule(Head::Disjunction(&[atom]), body);
        atom
    }

    /// A fact. As in clasp, it has the number 0.
    pub fn truth(&mut self) -> Atom {
        let truth = self.truth.unwrap_or_else(|| self.define(Body::All(&[])));
        *self.truth.insert(truth)
    }

    /// The atom that had this number when the program had `count` atoms. `None` stands for a false atom.
    pub fn find(&self, number: u32, count: usize) -> Option<Atom> {
        let existed = |&atom: &Atom| usize::from(atom) < count;
        match number.checked_sub(FIRST_CONDITION) {
            Some(index) => self.conditions.get(index as usize).copied().filter(existed),
            None => self.builder.find(number).into_iter().chain(self.cleanup.former_atoms(number)).find(existed),
        }
    }

    /// Whether only bodies have the atom. The grounder then lists it, and yet counts it as no atom of a model.
    pub fn is_only_mentioned(&self, atom: Atom, number: u32) -> bool {
        self.is_defined.get(atom) != Some(&true) && !self.named_by_backend.contains(&number)
    }

    #[inline]
    fn atom(&mut self, number: u32) -> Outcome<Atom> {
        match number {
            0 => Ok(self.truth()),
            1..FIRST_CONDITION => Ok(self.builder.atom(number)),
            _ => self.find(number, usize::MAX).ok_or_else(|| format!("{number} is out of range for an atom")),
        }
    }

    #[inline]
    fn literal(&mut self, number: i32) -> Outcome<Literal> {
        self.atom(number.unsigned_abs()).map(|atom| if number < 0 { !atom } else { atom.into() })
    }

    fn read_literals(&mut self, numbers: &[i32]) -> Outcome {
        self.literals.clear();
        numbers.iter().try_for_each(|&number| self.literal(number).map(|literal| self.literals.push(literal)))
    }

    /// The atom of a head or of an external statement.
    #[inline]
    fn defined_atom(&mut self, number: u32) -> Outcome<Atom> {
        self.cleanup.revive(number);
        let atom = self.atom(number)?;
        self.is_defined.resize(self.is_defined.len().max(usize::from(atom) + 1), false);
        self.is_defined[atom] = true;
        Ok(atom)
    }

    fn read_head(&mut self, numbers: &[u32]) -> Outcome {
        self.head.clear();
        numbers.iter().try_for_each(|&number| self.defined_atom(number).map(|atom| self.head.push(atom)))
    }

    pub fn rule(&mut self, is_choice: bool, head: &[u32], body: &[i32]) -> Outcome {
        self.read_head(head)?;
        self.read_literals(body)?;
        let holds = |literal: &Literal| literal.positive_atom().is_some_and(|atom| self.builder.program.is_fact(atom));
        self.is_conflicting |= !is_choice && head.is_empty() && self.literals.iter().all(holds);
        let added = self.builder.add_rule(is_choice, &mut self.head, Body::All(&self.literals));
        self.unless_conflicting(added)
    }

    pub fn weight_rule(&mut self, is_choice: bool, head: &[u32], bound: i32, body: &[WeightedNumber]) -> Outcome {
        self.read_head(head)?;
        let term = |&WeightedNumber(number, weight)| {
            Ok((self.literal(number)?, u32::try_from(weight).map_err(|_| format!("a body has the weight {weight}"))?))
        };
        // As in clingo, such a bound is met whatever the weights are.
        let terms = body.iter().filter(|_| bound > 0).map(term).collect::<Outcome<Vec<_>>>()?;
        let body = Body::AtLeast(bound.into(), &terms);
        let added = self.builder.add_rule(is_choice, &mut self.head, body);
        self.unless_conflicting(added)
    }

    /// A program that has no model keeps none, whatever a rule redefines.
    fn unless_conflicting(&self, added: Result<(), Cause>) -> Outcome {
        added.or_else(|cause| if self.is_conflicting { Ok(()) } else { Err(cause.to_string()) })
    }

    pub fn minimize(&mut self, priority: i32, terms: &[WeightedNumber]) -> Outcome {
        let terms = terms.iter().map(|&WeightedNumber(number, weight)| Ok((self.literal(number)?, weight)));
        let terms = terms.collect::<Outcome<Vec<_>>>()?;
        self.program().minimize(priority, &terms);
        Ok(())
    }

    pub fn project(&mut self, numbers: &[u32]) -> Outcome {
        let atoms = numbers.iter().map(|&number| self.atom(number)).collect::<Outcome<Vec<_>>>()?;
        self.program().project(&atoms);
        Ok(())
    }

    /// A fact has the number 0.
    pub fn show_atom(&mut self, symbol: Symbol, number: u32) -> Outcome {
        let condition = (number > 0).then(|| self.atom(number)).transpose()?.map(Literal::from);
        self.program().show(name_of(symbol), condition.as_slice());
        Ok(())
    }

    pub fn show_term(&mut self, symbol: Symbol, condition: &[i32]) -> Outcome {
        let literal = self.conjunction(condition)?;
        self.builder.program.show(name_of(symbol), &self.literals);
        self.terms.push((symbol, literal));
        Ok(())
    }

    /// A literal that is true exactly when all of `numbers` are. It leaves those in `literals`.
    fn conjunction(&mut self, numbers: &[i32]) -> Outcome<Literal> {
        self.read_literals(numbers)?;
        Ok(match self.literals[..] {
            [] => self.truth().into(),
            [only] => only,
            _ => self.define(Body::All(&self.literals.clone())).into(),
        })
    }

    /// The values are numbered as in aspif.
    pub fn external(&mut self, number: u32, value: i32) -> Outcome {
        let value = *EXTERNAL_VALUES.get(value as usize).ok_or_else(|| format!("unknown external value {value}"))?;
        if number > 0 {
            let atom = self.defined_atom(number)?;
            self.builder.set_external(atom, value);
        }
        Ok(())
    }

    /// An unknown atom is false, and stays open to a later step.
    pub fn assume(&mut self, numbers: &[i32]) -> Outcome {
        for &number in if self.is_muted { &[] } else { numbers } {
            if number == 0 || self.find(number.unsigned_abs(), usize::MAX).is_some() {
                let literal = self.literal(number)?;
                self.program().assume(literal);
            } else if number > 0 {
                self.assume_false(number);
            }
        }
        Ok(())
    }

    /// A core will name `number`, unless that is 0.
    pub fn assume_false(&mut self, number: i32) {
        let truth = self.truth();
        self.program().assume(!truth);
        self.false_assumption = number;
    }

    pub fn heuristic(&mut self, number: u32, kind: i32, (bias, priority): (i32, u32), condition: &[i32]) -> Outcome {
        let modifier = *MODIFIERS.get(kind as usize).ok_or_else(|| format!("unknown heuristic modifier {kind}"))?;
        self.read_literals(condition)?;
        let (atom, condition) = (self.atom(number)?, self.builder.program.add_condition(&self.literals));
        self.program().heuristics.push(Heuristic { atom, modifier, bias, priority, condition });
        Ok(())
    }

    pub fn edge(&mut self, from: u32, to: u32, condition: &[i32]) -> Outcome {
        self.read_literals(condition)?;
        self.builder.program.add_edge(from, to, &self.literals);
        Ok(())
    }

    pub fn theory_term(&mut self, id: u32, term: Term) -> Outcome {
        if !self.is_muted {
            self.builder.theory.terms.add(id, term);
        }
        Ok(())
    }

    pub fn theory_element(&mut self, id: u32, tuple: &[u32], condition: &[i32]) -> Outcome {
        if !self.is_muted {
            let literals = condition.iter().map(|&number| self.literal(number)).collect::<Outcome<Vec<_>>>()?;
            self.builder.theory.terms.add_element(id, tuple, &literals);
        }
        let number = match *condition {
            [] => 0,
            [only] => only,
            _ => {
                let atom = self.conjunction(condition)?.atom();
                self.conditions.push(atom);
                (FIRST_CONDITION as usize + self.conditions.len() - 1) as i32
            }
        };
        self.elements.insert(id, number);
        Ok(())
    }

    /// A directive has the number 0.
    pub fn theory_atom(&mut self, number: u32, parts: &TheoryAtom) -> Outcome {
        if self.is_muted {
            return Ok(());
        }
        let atom = (number > 0).then(|| self.atom(number)).transpose()?;
        if atom.is_some() {
            self.cleanup.forbid_deletion();
        }
        self.builder.add_theory_atom(atom, parts).map_err(|cause| cause.to_string())
    }
}
