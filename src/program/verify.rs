//! Checks a model against the definitions. It shares no code with the search and is meant to be obvious.

use rustc_hash::FxHashMap;

use super::{
    Activity, Atom, Body, Difference, FiniteDomains, IntegerValues, Literal, Program, Rule, RuleId, Valuation,
};
use crate::support::{IndexVec, Lists};

/// Why an interpretation is no answer set.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Violation {
    #[error("rule {0} of the input is violated")]
    Rule(usize),
    #[error("the assumption or external value on atom {0} is violated")]
    Assumption(u32),
    #[error("atom {0} is true but unfounded")]
    Unfounded(u32),
    #[error("the true edges form a cycle")]
    Cycle,
    #[error("the difference constraints are violated")]
    Differences,
    #[error("the values of the integer variables violate a constraint")]
    Values,
    #[error("the costs are {0:?}")]
    Costs(Vec<i64>),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Semantics {
    #[default]
    Stable,
    /// Each true atom has a rule whose body holds, but loops may support themselves.
    Supported,
}

type Interpretation = IndexVec<Atom, bool>;

/// Whether `model` is a model of `program` under the semantics, with an acyclic graph and, if given, these costs.
/// Variables with finite domains take the `values`.
pub(crate) fn verify(
    program: &Program,
    semantics: Semantics,
    (model, values): (&Interpretation, &[i64]),
    costs: Option<&[i64]>,
) -> Result<(), Violation> {
    let holds = |literal: Literal| model[literal.atom()] != literal.is_negative();
    for (id, rule) in program.rules.iter() {
        if !rule.is_choice && satisfied(rule.body, holds) && !rule.head.iter().any(|&atom| model[atom]) {
            return Err(Violation::Rule(usize::from(id) + 1));
        }
    }
    if let Some(literal) = program.fixed_literals().find(|&l| !holds(l)) {
        return Err(Violation::Assumption(program.number(literal.atom())));
    }
    let unfounded = match semantics {
        Semantics::Stable => Reduct::new(program, model).dispensable_atom(),
        Semantics::Supported => unsupported_atom(program, model),
    };
    if let Some(atom) = unfounded {
        return Err(Violation::Unfounded(program.number(atom)));
    }
    let present = program.edges.iter().filter(|edge| program.conditions[edge.condition].iter().all(|&l| holds(l)));
    if has_cycle(present.map(|edge| (edge.from, edge.to))) {
        return Err(Violation::Cycle);
    }
    let valuation = Valuation { values, holds: &holds };
    let minimized = match &program.integers.finite {
        Some(finite) => verify_values(program, finite, valuation)?,
        None => verify_differences(program, holds)?,
    };
    let actual: Vec<i64> = minimized.into_iter().chain(program.costs(valuation)).collect();
    if costs.is_some_and(|costs| costs != actual) {
        return Err(Violation::Costs(actual));
    }
    Ok(())
}

/// Returns the value of the minimized variable.
fn verify_values(program: &Program, finite: &FiniteDomains, valuation: Valuation) -> Result<Option<i64>, Violation> {
    let is_met = |(entry, weight): (&Difference, i64)| {
        let is_active = program.conditions[entry.condition].iter().all(|&literal| (valuation.holds)(literal));
        !is_active || valuation.value(entry.left) + weight <= valuation.value(entry.right)
    };
    let is_solution =
        finite.ranges.iter_enumerated().all(|(variable, range)| range.contains(&valuation.value(variable)))
            && program.integers.weights(0).all(is_met)
            && finite.constraints.iter().all(|constraint| valuation.meets(constraint));
    is_solution.then(|| program.integers.minimized.map(|variable| valuation.value(variable))).ok_or(Violation::Values)
}

/// Finds values and tests each constraint on them. Returns that of the minimized variable.
fn verify_differences(program: &Program, holds: impl Fn(Literal) -> bool) -> Result<Option<i64>, Violation> {
    let is_active = |entry: &Difference| program.conditions[entry.condition].iter().all(|&literal| holds(literal));
    let activity = |_, entry: &Difference| if is_active(entry) { Activity::Active } else { Activity::Inactive };
    let values = IntegerValues::of(&program.integers, activity).ok_or(Violation::Differences)?;
    for (entry, weight) in program.integers.weights(0).filter(|(entry, _)| is_active(entry)) {
        if values.get(entry.left).zip(values.get(entry.right)).is_none_or(|(left, right)| left + weight > right) {
            return Err(Violation::Differences);
        }
    }
    Ok(program.integers.minimized.and_then(|variable| values.get(variable)))
}

fn satisfied(body: Body, holds: impl Fn(Literal) -> bool) -> bool {
    body.terms().filter(|term| holds(term.0)).map(|term| term.1).sum::<i64>() >= body.bound()
}

fn unsupported_atom(program: &Program, model: &Interpretation) -> Option<Atom> {
    let mut is_supported: Interpretation = program.atoms().map(|atom| program.external(atom).is_some()).collect();
    for (_, rule) in
        program.rules.iter().filter(|(_, rule)| satisfied(rule.body, |l| model[l.atom()] != l.is_negative()))
    {
        if rule.is_choice || rule.head.iter().filter(|&&atom| model[atom]).count() == 1 {
            rule.head.iter().for_each(|&atom| is_supported[atom] = true);
        }
    }
    program.atoms().find(|&atom| model[atom] && !is_supported[atom])
}

/// Removes nodes without incoming edges for as long as there are any; what is left holds a cycle.
fn has_cycle(edges: impl Iterator<Item = (u32, u32)>) -> bool {
    let mut nodes: FxHashMap<u32, (usize, Vec<u32>)> = FxHashMap::default();
    for (from, to) in edges {
        nodes.entry(from).or_default().1.push(to);
        nodes.entry(to).or_default().0 += 1;
    }
    let mut sources: Vec<u32> =
        nodes.iter().filter(|(_, (incoming, _))| *incoming == 0).map(|(&node, _)| node).collect();
    while let Some(node) = sources.pop() {
        for next in nodes.remove(&node).unwrap_or_default().1 {
            let incoming = &mut nodes.entry(next).or_default().0;
            *incoming -= 1;
            if *incoming == 0 {
                sources.push(next);
            }
        }
    }
    !nodes.is_empty()
}

/// The reduct of a program, and a growing subset of the model that is to satisfy it.
struct Reduct<'a> {
    program: &'a Program,
    model: &'a Interpretation,
    positive: Lists<Atom, (RuleId, i64)>,
    /// The weight that the subset lacks to satisfy each body.
    missing: IndexVec<RuleId, i64>,
    in_subset: Interpretation,
    subset: Vec<Atom>,
    /// Disjunctions whose body the subset satisfies and that have several true heads to choose from.
    open: Vec<RuleId>,
}

impl<'a> Reduct<'a> {
    fn new(program: &'a Program, model: &'a Interpretation) -> Self {
        let positive = Lists::grouped(program.atom_count(), || {
            (program.rules.iter())
                .flat_map(|(id, rule)| rule.body.terms().filter_map(move |(l, w)| Some((l.positive_atom()?, (id, w)))))
        });
        let lacking = |rule: Rule| {
            let negative = rule.body.terms().filter(|(literal, _)| literal.is_negative() && !model[literal.atom()]);
            rule.body.bound() - negative.map(|term| term.1).sum::<i64>()
        };
        let missing = program.rules.iter().map(|(_, rule)| lacking(rule)).collect();
        let in_subset = model.iter().map(|_| false).collect();
        Self { program, model, positive, missing, in_subset, subset: Vec::new(), open: Vec::new() }
    }

    /// A true atom that some smaller model of the reduct does without.
    ///
    /// Without open disjunctions this computes the least model. With them it tries each true head in turn.
    fn dispensable_atom(mut self) -> Option<Atom> {
        let (program, model) = (self.program, self.model);
        let size = model.iter().filter(|&&is_true| is_true).count();
        let mut derived: Vec<Atom> = program.atoms().filter(|&a| model[a] && program.external(a).is_some()).collect();
        for (id, _) in program.rules.iter() {
            if self.missing[id] <= 0 {
                self.apply(id, &mut derived);
            }
        }
        self.close(derived);
        // Each branch: the head to try, and the sizes of `subset` and `open` and the rule it starts from.
        let mut branches = Vec::new();
        let mut first_open = 0;
        loop {
            if self.subset.len() < size {
                let head = |index: usize| program.rules.get(self.open[index]).head;
                let Some(index) = (first_open..self.open.len()).find(|&i| !head(i).iter().any(|&a| self.in_subset[a]))
                else {
                    return program.atoms().find(|&atom| model[atom] && !self.in_subset[atom]);
                };
                let choices = head(index).iter().filter(|&&atom| model[atom]);
                branches.extend(choices.map(|&atom| (atom, self.subset.len(), self.open.len(), index)));
            }
            let (atom, subset_len, open_len, index) = branches.pop()?;
            for removed in self.subset.drain(subset_len..) {
                self.in_subset[removed] = false;
                self.positive[removed].iter().for_each(|&(rule, weight)| self.missing[rule] += weight);
            }
            self.open.truncate(open_len);
            first_open = index;
            self.close(vec![atom]);
        }
    }

    fn apply(&mut self, id: RuleId, derived: &mut Vec<Atom>) {
        let rule = self.program.rules.get(id);
        let true_heads = rule.head.iter().filter(|&&atom| self.model[atom]);
        if rule.is_choice || true_heads.clone().count() <= 1 {
            derived.extend(true_heads);
        } else {
            self.open.push(id);
        }
    }

    fn close(&mut self, mut derived: Vec<Atom>) {
        while let Some(atom) = derived.pop() {
            if std::mem::replace(&mut self.in_subset[atom], true) {
                continue;
            }
            self.subset.push(atom);
            for index in 0..self.positive[atom].len() {
                let (rule, weight) = self.positive[atom][index];
                let was_missing = self.missing[rule] > 0;
                self.missing[rule] -= weight;
                if was_missing && self.missing[rule] <= 0 {
                    self.apply(rule, &mut derived);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::program::Head;

    fn check(program: &Program, model: &[bool]) -> Result<(), Violation> {
        verify(program, Semantics::Stable, (&model.to_vec().into(), &[]), None)
    }

    #[test]
    fn a_loop_needs_outside_support() {
        let mut program = Program::new();
        let [a, b] = [(); 2].map(|()| program.add_atom());
        program.add_rule(Head::Disjunction(&[a]), Body::All(&[b.into()]));
        program.add_rule(Head::Disjunction(&[b]), Body::All(&[a.into()]));
        assert_eq!(check(&program, &[false, false]), Ok(()));
        assert_eq!(check(&program, &[true, true]), Err(Violation::Unfounded(1)));
        assert_eq!(check(&program, &[true, false]), Err(Violation::Rule(2)));
        program.add_rule(Head::Disjunction(&[a, b]), Body::All(&[]));
        assert_eq!(check(&program, &[true, true]), Ok(()));
    }

    #[test]
    fn a_disjunction_is_minimal() {
        let mut program = Program::new();
        let [a, b] = [(); 2].map(|()| program.add_atom());
        program.add_rule(Head::Disjunction(&[a, b]), Body::All(&[]));
        program.add_rule(Head::Disjunction(&[a]), Body::All(&[b.into()]));
        assert_eq!(check(&program, &[true, false]), Ok(()));
        assert_eq!(check(&program, &[true, true]), Err(Violation::Unfounded(2)));
    }

    #[test]
    fn edges_assumptions_and_costs_count() {
        let mut program = Program::new();
        let [a, b] = [(); 2].map(|()| program.add_atom());
        program.add_rule(Head::Choice(&[a, b]), Body::All(&[]));
        program.add_edge(7, 9, &[a.into()]);
        program.add_edge(9, 7, &[b.into()]);
        program.minimize(0, &[(a.into(), -3)]);
        program.assume(a.into());
        assert_eq!(check(&program, &[true, true]), Err(Violation::Cycle));
        assert_eq!(check(&program, &[false, true]), Err(Violation::Assumption(1)));
        assert_eq!(
            verify(&program, Semantics::Stable, (&vec![true, false].into(), &[]), Some(&[0])),
            Err(Violation::Costs(vec![-3]))
        );
    }
}
