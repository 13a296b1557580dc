//! Tr_ACYC and Tr_ACYC+ (Definitions 5 to 7): a true atom needs a rule that supports it through acyclic dependencies.
//!
//! Dependencies are guessed only inside a strongly connected component; any other body literal stands as it is. A
//! disjunction supports a head when its other heads are false. Components with head cycles are left alone.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::{define, derive, forbid};
use crate::program::{Atom, Body, Dependencies, Head, Literal, Program, Rule, RuleId};
use crate::support::Lists;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Strength {
    /// Tr_ACYC.
    Plain,
    /// Tr_ACYC+, which also rules out dependencies that are not needed.
    Strong,
}

/// The supported models of the result are its stable models, and they extend the stable models of `original`.
/// One answer set may have several extensions.
pub(crate) fn add_well_support(original: &Program, dependencies: &Dependencies, strength: Strength) -> Program {
    let is_translated =
        |atom| dependencies.component(atom).is_some_and(|component| !dependencies.has_head_cycle(component));
    let rules_for: Lists<Atom, RuleId> = Lists::grouped(original.atom_count(), || {
        original
            .rules
            .iter()
            .flat_map(|(id, rule)| rule.head.iter().filter(|&&atom| is_translated(atom)).map(move |&atom| (atom, id)))
    });
    // The program's own nodes are renumbered from 0, so that those for atoms can follow them whatever their numbers
    // were.
    let mut program = original.clone();
    let first_node = program.renumber_nodes(0);
    let node = |atom: Atom| first_node + usize::from(atom) as u32;

    for head in original.atoms().filter(|&atom| is_translated(atom)) {
        let rules = rules_for[head].iter().map(|&id| original.rules.get(id));
        let mut arrows = BTreeMap::new();
        let needed = rules.clone().flat_map(|rule| rule.body.positive_atoms());
        for atom in needed.filter(|&atom| dependencies.component(atom) == dependencies.component(head)) {
            arrows.entry(atom).or_insert_with(|| {
                let arrow = program.add_atom();
                program.add_rule(Head::Choice(&[arrow]), Body::All(&[atom.into()]));
                program.add_edge(node(head), node(atom), &[arrow.into()]);
                if strength == Strength::Strong {
                    forbid(&mut program, &[arrow.into(), !head]);
                }
                arrow
            });
        }
        let mut unsupported = vec![head.into()];
        for rule in rules {
            let support = Support::of(rule, head, &arrows);
            let holds = support.define(&mut program, &support.arrows);
            unsupported.push(!holds);
            if strength == Strength::Strong {
                let used: FxHashSet<Literal> = support.arrows.iter().map(|term| term.0).collect();
                let unused = arrows.values().map(|&arrow| Literal::from(arrow)).filter(|arrow| !used.contains(arrow));
                unused.for_each(|arrow| forbid(&mut program, &[arrow, holds.into()]));
                if matches!(rule.body, Body::AtLeast(..)) && !support.arrows.is_empty() {
                    support.forbid_redundancy(&mut program);
                }
            }
        }
        forbid(&mut program, &unsupported);
    }
    program
}

/// A rule's body, with a dependency atom in place of each atom of the head's component.
struct Support {
    /// The bound of a weight body, or `None` for a conjunction.
    bound: Option<i64>,
    /// The distinct dependency atoms with their weights, lightest first.
    arrows: Vec<(Literal, u32)>,
    others: Vec<(Literal, u32)>,
    absent_heads: Vec<Literal>,
}

impl Support {
    fn of(rule: Rule, head: Atom, arrows: &BTreeMap<Atom, Atom>) -> Self {
        let (mut merged, mut others) = (BTreeMap::new(), Vec::new());
        for (literal, weight) in rule.body.terms() {
            match literal.positive_atom().and_then(|atom| arrows.get(&atom)) {
                Some(&arrow) => *merged.entry(arrow).or_insert(0) += weight,
                None => others.push((literal, weight as u32)),
            }
        }
        // Weight beyond the bound makes no difference.
        let capped = |weight: i64| weight.min(rule.body.bound()).try_into().unwrap_or(u32::MAX);
        let mut arrows: Vec<(Literal, u32)> =
            merged.into_iter().map(|(arrow, weight)| (arrow.into(), capped(weight))).collect();
        arrows.sort_by_key(|term| term.1);
        let rivals = rule.head.iter().filter(|&&atom| !rule.is_choice && atom != head);
        let bound = matches!(rule.body, Body::AtLeast(..)).then(|| rule.body.bound());
        Self { bound, arrows, others, absent_heads: rivals.map(|&atom| !atom).collect() }
    }

    /// A new atom that holds when the rule supports its head with `arrows` in place of its own.
    fn define(&self, program: &mut Program, arrows: &[(Literal, u32)]) -> Atom {
        let terms = [arrows, &self.others].concat();
        let mut body = match self.bound {
            None => terms.iter().map(|term| term.0).collect(),
            Some(bound) if self.absent_heads.is_empty() => return define(program, Body::AtLeast(bound, &terms)),
            Some(bound) => vec![define(program, Body::AtLeast(bound, &terms)).into()],
        };
        body.extend(&self.absent_heads);
        define(program, Body::All(&body))
    }

    /// Definition 7: the dependencies must not suffice without the lightest of them.
    fn forbid_redundancy(&self, program: &mut Program) {
        let (mut later, mut previous) = (Vec::new(), None);
        for pair in self.arrows.windows(2) {
            let has_lighter = define(program, Body::All(&[pair[0].0]));
            if let Some(previous) = previous.replace(has_lighter) {
                derive(program, has_lighter, &[previous.into()]);
            }
            later.push((define(program, Body::All(&[has_lighter.into(), pair[1].0])).into(), pair[1].1));
        }
        let is_redundant = self.define(program, &later);
        self.arrows.iter().for_each(|arrow| forbid(program, &[arrow.0, is_redundant.into()]));
    }
}
