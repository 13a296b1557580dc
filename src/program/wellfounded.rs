//! The well-founded model: what holds in every answer set for reasons that need no search.
//!
//! Counting propagation settles what it can; then the greatest unfounded set is made false, and so on in turns.

use rustc_hash::FxHashMap;

use super::{Atom, Body, External, Head, Literal, Program, RuleId};
use crate::support::{IndexVec, Lists, filled};

/// The truth value of each atom under the first `rule_count` rules; `None` is undefined.
///
/// Choices, disjunctions and the atoms for which `is_open` holds are never made true.
pub(crate) fn well_founded(
    program: &Program,
    rule_count: usize,
    is_open: impl Fn(Atom) -> bool,
) -> IndexVec<Atom, Option<bool>> {
    let rules = || program.rules.iter().take(rule_count);
    let occurrences = Lists::grouped(program.atom_count(), || {
        rules().filter(|(_, rule)| !rule.head.is_empty()).flat_map(|(id, rule)| {
            let occurrence = move |(literal, weight): (Literal, i64)| {
                (literal.atom(), Occurrence { rule: id, weight, is_negative: literal.is_negative() })
            };
            rule.body.terms().map(occurrence)
        })
    });
    let mut supports: IndexVec<Atom, u32> = program.atoms().map(|atom| u32::from(is_open(atom))).collect();
    rules().flat_map(|(_, rule)| rule.head).for_each(|&atom| supports[atom] += 1);
    let mut state = Fixpoint {
        program,
        values: filled(None, program.atom_count()),
        queue: Vec::new(),
        missing: rules().map(|(_, rule)| rule.body.bound()).collect(),
        slack: rules().map(|(_, rule)| rule.body.terms().map(|term| term.1).sum::<i64>() - rule.body.bound()).collect(),
        supports,
    };
    for (id, _) in rules() {
        if state.missing[id] <= 0 {
            state.fire(id);
        } else if state.slack[id] < 0 {
            state.block(id);
        }
    }
    loop {
        state.propagate(&occurrences);
        let founded = state.founded(&occurrences, &is_open);
        program.atoms().filter(|&atom| !founded[atom]).for_each(|atom| state.set(atom, false));
        if state.queue.is_empty() {
            return state.values;
        }
    }
}

/// The value of each distinct shown name, in the order of the output statements. Inputs count with their values.
pub(crate) fn well_founded_names(program: &Program) -> Vec<(&[u8], Option<bool>)> {
    let mut closed = program.clone();
    for atom in program.input_values().filter_map(|literal| literal.positive_atom()) {
        closed.add_rule(Head::Disjunction(&[atom]), Body::All(&[]));
    }
    let values = well_founded(&closed, closed.rules.len(), |atom| program.external(atom) == Some(External::Free));
    // False, undefined and true rank 0, 1 and 2, so that a conjunction is a minimum and a disjunction a maximum.
    let rank =
        |literal: &Literal| values[literal.atom()].map_or(1, |value| 2 * usize::from(value != literal.is_negative()));
    let (mut places, mut names) = (FxHashMap::default(), Vec::new());
    for &(name, condition) in &program.shows {
        let place = *places.entry(&program.names[name]).or_insert(names.len());
        names.extend((place == names.len()).then_some((&program.names[name], 0)));
        names[place].1 = program.conditions[condition].iter().map(rank).min().unwrap_or(2).max(names[place].1);
    }
    names.into_iter().map(|(name, rank)| (name, [Some(false), None, Some(true)][rank])).collect()
}

#[derive(Clone, Copy)]
struct Occurrence {
    rule: RuleId,
    weight: i64,
    is_negative: bool,
}

struct Fixpoint<'a> {
    program: &'a Program,
    values: IndexVec<Atom, Option<bool>>,
    queue: Vec<Atom>,
    /// The weight that must still become true for the body to hold.
    missing: IndexVec<RuleId, i64>,
    /// The weight that may still become false before the body fails.
    slack: IndexVec<RuleId, i64>,
    /// The number of rules for the atom whose body has not failed.
    supports: IndexVec<Atom, u32>,
}

impl Fixpoint<'_> {
    fn set(&mut self, atom: Atom, value: bool) {
        if self.values[atom].is_none() {
            self.values[atom] = Some(value);
            self.queue.push(atom);
        }
    }

    fn fire(&mut self, id: RuleId) {
        let rule = self.program.rules.get(id);
        if let (false, &[atom]) = (rule.is_choice, rule.head) {
            self.set(atom, true);
        }
    }

    fn block(&mut self, id: RuleId) {
        for &atom in self.program.rules.get(id).head {
            self.supports[atom] -= 1;
            if self.supports[atom] == 0 {
                self.set(atom, false);
            }
        }
    }

    fn propagate(&mut self, occurrences: &Lists<Atom, Occurrence>) {
        while let Some(atom) = self.queue.pop() {
            for &Occurrence { rule, weight, is_negative } in &occurrences[atom] {
                if self.values[atom] == Some(!is_negative) {
                    self.missing[rule] -= weight;
                    if (1 - weight..=0).contains(&self.missing[rule]) {
                        self.fire(rule);
                    }
                } else {
                    self.slack[rule] -= weight;
                    if (-weight..0).contains(&self.slack[rule]) {
                        self.block(rule);
                    }
                }
            }
        }
    }

    /// The atoms that can be derived if every undefined negative literal holds.
    fn founded(&self, occurrences: &Lists<Atom, Occurrence>, is_open: impl Fn(Atom) -> bool) -> IndexVec<Atom, bool> {
        let positive = |atom: Atom| occurrences[atom].iter().filter(|occurrence| !occurrence.is_negative);
        let mut slack = self.slack.clone();
        let mut reached = Vec::new();
        for atom in self.program.atoms().filter(|&atom| self.values[atom].is_none()) {
            positive(atom).for_each(|occurrence| slack[occurrence.rule] -= occurrence.weight);
            reached.extend(is_open(atom).then_some(atom));
        }
        let head = |rule| self.program.rules.get(rule).head;
        reached.extend(slack.iter_enumerated().filter(|(_, slack)| **slack >= 0).flat_map(|(rule, _)| head(rule)));
        let mut founded: IndexVec<Atom, bool> = self.values.iter().map(Option::is_some).collect();
        while let Some(atom) = reached.pop() {
            if std::mem::replace(&mut founded[atom], true) {
                continue;
            }
            for &Occurrence { rule, weight, .. } in positive(atom) {
                slack[rule] += weight;
                if (0..weight).contains(&slack[rule]) {
                    reached.extend(head(rule));
                }
            }
        }
        founded
    }
}
