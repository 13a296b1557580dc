//! The axioms that a proof can ask for by a witness. Each is worked out from the program, and holds for any witness
//! that is not refused.

use std::collections::BTreeMap;
use std::io::Write;

use rustc_hash::FxHashSet;

use super::Refusal;
use super::axioms::Axioms;
use super::formula::rules_by_head;
use super::names::Name;
use crate::program::{Atom, Body, Literal, Program, RuleId};
use crate::support::Lists;

pub(super) struct Witnesses<'a> {
    program: &'a Program,
    /// The rules of each atom. They are collected for the first unfounded set.
    rules: Option<Lists<Atom, RuleId>>,
}

/// For each node that some edge enters, those edges. They come as their index and their two nodes.
pub(in crate::proof) fn entering_edges(edges: impl Iterator<Item = (u32, (u32, u32))>) -> BTreeMap<u32, Vec<u32>> {
    let mut entering = BTreeMap::<u32, Vec<u32>>::new();
    edges.for_each(|(index, (_, to))| entering.entry(to).or_default().push(index));
    entering
}

impl<'a> Witnesses<'a> {
    pub fn new(program: &'a Program) -> Self {
        Self { program, rules: None }
    }

    /// The loop formula: if an atom of the set is true, some rule supports the set from outside. Its body then holds
    /// without the set's atoms, and if it is a disjunction, no head outside the set is true.
    pub fn unfounded_set(&mut self, line: u64, set: &[Atom], axioms: &mut Axioms<impl Write>) -> Result<(), Refusal> {
        let program = self.program;
        if let Some(&input) = set.iter().find(|&&atom| program.external(atom).is_some()) {
            return Err(format!("atom {} is an input, which needs no support", program.number(input)).into());
        }
        let rules = self.rules.get_or_insert_with(|| rules_by_head(program));
        let mut ids: Vec<RuleId> = set.iter().flat_map(|&atom| &rules[atom]).copied().collect();
        ids.sort_unstable();
        ids.dedup();
        let members: FxHashSet<Atom> = set.iter().copied().collect();
        let is_member = |literal: Literal| literal.positive_atom().is_some_and(|atom| members.contains(&atom));
        let mut supports = Vec::new();
        for id in ids {
            let (rule, body) = (program.rules.get(id), Name::body(program, id));
            let needs_set = rule.body.terms().any(|term| is_member(term.0));
            if !rule.is_proper_disjunction() && (!needs_set || matches!(rule.body, Body::All(_))) {
                supports.extend((!needs_set).then_some(body));
                continue;
            }
            let support = Name::helper(line, usize::from(id) as u32 + 1);
            axioms.clause([!support, body])?;
            for &head in rule.head.iter().filter(|&head| !rule.is_choice && !members.contains(head)) {
                axioms.clause([!support, Name::of(program, !head)])?;
            }
            if needs_set {
                let outside = rule.body.terms().filter(|term| !is_member(term.0));
                let terms: Vec<_> = outside.map(|(literal, weight)| (Name::of(program, literal), weight)).collect();
                axioms.implies(support, &terms, rule.body.bound().into())?;
            }
            supports.push(support);
        }
        // One true support is enough for all the atoms.
        let size = set.len() as i128;
        let absent = set.iter().map(|&atom| (Name::of(program, !atom), 1));
        Ok(axioms.at_least(absent.chain(supports.into_iter().map(|support| (support, size))), size)?)
    }

    /// If each of these edges starts where one of them ends, some of their nodes is entered by none that is present.
    /// Otherwise one could walk backwards for ever. For one cycle, this says that an edge is absent.
    pub fn cycles(&self, line: u64, edges: &[u32], axioms: &mut Axioms<impl Write>) -> Result<(), Refusal> {
        let ends = |index: u32| self.program.edges.get(index as usize).map(|edge| (index, (edge.from, edge.to)));
        let missing = |index: u32| format!("the program has no edge {}", u64::from(index) + 1);
        let edges = edges.iter().map(|&index| ends(index).ok_or_else(|| missing(index)));
        let edges = edges.collect::<Result<Vec<_>, _>>()?;
        let entering = entering_edges(edges.iter().copied());
        if let Some((index, (from, _))) = edges.iter().find(|(_, (from, _))| !entering.contains_key(from)) {
            return Err(format!("this is no cycle: no edge enters node {from}, where edge {} starts", index + 1).into());
        }
        if edges.is_empty() {
            return Err("a cycle needs an edge".into());
        }
        let (absent, mut not_entered) = (|index: u32| !Name::edge(self.program, index as usize), Vec::new());
        for (node, edges) in entering {
            if let [only] = edges[..] {
                not_entered.push(absent(only));
            } else {
                not_entered.push(Name::helper(line, node));
                edges.into_iter().try_for_each(|index| axioms.clause([!Name::helper(line, node), absent(index)]))?;
            }
        }
        Ok(axioms.clause(not_entered)?)
    }
}
