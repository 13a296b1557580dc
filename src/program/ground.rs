//! A ground program with its directives.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::rules::Rules;
use super::{Atom, Body, Counting, Difference, Head, Integer, Integers, Literal, Overflow, Rule, Valuation};
use crate::support::{IndexVec, Lists, filled, index_type, narrow};

index_type! {
    /// A shown name. Two ids may spell the same text; a model then prints it twice.
    pub(crate) NameId
}
index_type! {
    /// A conjunction of literals that switches a directive on.
    pub(crate) Condition
}

/// The value of an input atom.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum External {
    /// Either truth value.
    Free,
    /// True, without needing support.
    True,
    /// False.
    False,
    /// False for good: later declarations are ignored.
    Released,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub from: u32,
    pub to: u32,
    pub condition: Condition,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Modifier {
    Level,
    Sign,
    Factor,
    Init,
    True,
    False,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Heuristic {
    pub atom: Atom,
    pub modifier: Modifier,
    pub bias: i32,
    pub priority: u32,
    pub condition: Condition,
}

#[derive(Clone, Copy, Debug, Default)]
struct AtomState {
    /// What the input calls the atom.
    number: u32,
    external: Option<External>,
    /// The number of rules with the atom in their head, up to 255.
    rules: u8,
    is_defined: bool,
    is_fact: bool,
}

/// A ground logic program with an acyclicity extension.
///
/// Methods that take atoms or literals panic on those of another program, at the latest when it is solved.
#[derive(Clone, Debug, Default)]
pub struct Program {
    atoms: IndexVec<Atom, AtomState>,
    highest_number: u32,
    /// The atoms that are declared external and not released, so that a step need not look at all.
    declared: BTreeSet<Atom>,
    pub(crate) rules: Rules,
    pub(crate) conditions: Lists<Condition, Literal>,
    pub(crate) names: Lists<NameId, u8>,
    /// A name is shown when any of its conditions holds.
    pub(crate) shows: Vec<(NameId, Condition)>,
    /// In DIMACS and OPB, the names from this one on are the numbers of variables, each followed by its negation.
    pub(crate) first_number: Option<NameId>,
    pub(crate) edges: Vec<Edge>,
    /// What the input calls a node, where that is not its number.
    pub(crate) node_names: BTreeMap<u32, Vec<u8>>,
    /// Whether edges were read from smodels symbols, which are among the names too.
    pub(crate) has_edge_symbols: bool,
    pub(crate) integers: Integers,
    /// In a system of modules, each one's label and first atom.
    pub(crate) modules: Vec<(String, Atom)>,
    /// The weighted literals of each priority. Their [costs fit](Self::costs_fit) in 64 bits.
    pub(crate) objective: BTreeMap<i32, Vec<(Literal, i64)>>,
    /// `None` without a projection statement, which differs from an empty one.
    pub(crate) projection: Option<Vec<Atom>>,
    pub(crate) counting: Counting,
    pub(crate) assumptions: Vec<Literal>,
    pub(crate) heuristics: Vec<Heuristic>,
}

impl Program {
    /// The empty program, whose one answer set is empty.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a hidden atom.
    pub fn add_atom(&mut self) -> Atom {
        self.add_numbered_atom(self.highest_number + 1)
    }

    /// Adds an atom that models show as `name`.
    pub fn add_named_atom(&mut self, name: impl AsRef<[u8]>) -> Atom {
        let atom = self.add_atom();
        self.show(name, &[atom.into()]);
        atom
    }

    /// Adds the rule `head :- body`.
    pub fn add_rule(&mut self, head: Head, body: Body) {
        let id = self.rules.push(head, body);
        let rule = self.rules.get(id);
        rule.head.iter().for_each(|&atom| self.atoms[atom].rules = self.atoms[atom].rules.saturating_add(1));
        if rule.head.is_empty() || is_vacuous(rule, &self.atoms) {
            return;
        }
        let is_fact = !rule.is_choice
            && rule.head.len() == 1
            && matches!(body, Body::All(all) if all.iter().all(|l| !l.is_negative() && self.atoms[l.atom()].is_fact));
        for &atom in rule.head {
            self.atoms[atom].is_defined = true;
            self.atoms[atom].is_fact |= is_fact;
        }
    }

    /// Shows `name` in the models where all of `condition` holds.
    pub fn show(&mut self, name: impl AsRef<[u8]>, condition: &[Literal]) {
        let name = self.names.push(name.as_ref().iter().copied());
        self.show_when(name, condition);
    }

    /// Adds an edge that is present when all of `condition` holds. Present edges must not form a cycle.
    pub fn add_edge(&mut self, from: u32, to: u32, condition: &[Literal]) {
        let condition = self.add_condition(condition);
        self.edges.push(Edge { from, to, condition });
    }

    /// The integer variable of this name, which is added if it is new.
    pub fn integer(&mut self, name: impl AsRef<[u8]>) -> Integer {
        self.integers.named(name.as_ref())
    }

    /// Requires `left - right <= bound` of the answer sets in which all of `condition` holds.
    pub fn add_difference(
        &mut self,
        left: Integer,
        right: Integer,
        bound: i64,
        condition: &[Literal],
    ) -> Result<(), Overflow> {
        let bound = bound.checked_mul(self.integers.denominator().unwrap_or(1)).ok_or(Overflow)?;
        let condition = self.add_condition(condition);
        self.integers.add(Difference { left, right, bound, is_strict: false, condition })
    }

    /// Adds weighted literals to the sum minimized at `priority`. Higher priorities count first.
    ///
    /// Solving panics if the magnitudes of one priority's weights add up to 2^63 or more.
    pub fn minimize(&mut self, priority: i32, terms: &[(Literal, i32)]) {
        self.add_costs(priority, terms.iter().map(|&(literal, weight)| (literal, weight.into())));
    }

    /// Adds atoms to the set on which models can be projected.
    pub fn project(&mut self, atoms: &[Atom]) {
        self.projection.get_or_insert_default().extend_from_slice(atoms);
    }

    /// Keeps only the models in which `literal` holds.
    pub fn assume(&mut self, literal: Literal) {
        self.assumptions.push(literal);
    }

    /// Makes `atom` an input. The declaration is void if a rule defines the atom.
    pub fn set_external(&mut self, atom: Atom, value: External) {
        let external = &mut self.atoms[atom].external;
        if *external != Some(External::Released) {
            *external = Some(value);
            _ = if value == External::Released { self.declared.remove(&atom) } else { self.declared.insert(atom) };
        }
    }

    /// Each atom that is shown exactly when it is true, with its name. This finds the atoms of a program that was read.
    pub fn named_atoms(&self) -> impl DoubleEndedIterator<Item = (Atom, &[u8])> {
        self.shows.iter().filter_map(|&(name, condition)| match self.conditions[condition] {
            [literal] => Some((literal.positive_atom()?, &self.names[name])),
            _ => None,
        })
    }

    /// Like [`minimize`](Self::minimize), with weights of 64 bits.
    pub(crate) fn add_costs(&mut self, priority: i32, terms: impl IntoIterator<Item = (Literal, i64)>) {
        self.objective.entry(priority).or_default().extend(terms);
    }

    /// The priority of each cost, the highest first. That of a minimized variable is the highest there is.
    pub(crate) fn priorities(&self) -> impl Iterator<Item = i32> {
        self.integers.minimized.map(|_| i32::MAX).into_iter().chain(self.objective.keys().rev().copied())
    }

    /// The cost of each priority of the objective, the highest first.
    pub(crate) fn costs(&self, valuation: Valuation) -> impl Iterator<Item = i64> {
        self.objective.iter().rev().map(move |(priority, terms)| {
            let addends = self.integers.finite.as_ref().and_then(|finite| finite.costs.get(priority));
            let of_literals: i64 = terms.iter().filter(|term| (valuation.holds)(term.0)).map(|term| term.1).sum();
            of_literals + addends.map_or(0, |addends| valuation.sum(addends) as i64)
        })
    }

    pub(crate) fn has_costs(&self) -> bool {
        self.priorities().next().is_some()
    }

    /// Whether the magnitudes of each priority's weights add up to less than 2^63. Then no cost overflows, and neither
    /// does its negation or the difference of two.
    pub(crate) fn costs_fit(&self) -> bool {
        let add = |total: i64, term: &(Literal, i64)| total.checked_add(term.1.checked_abs()?);
        self.objective.values().all(|terms| terms.iter().try_fold(0, add).is_some())
    }

    /// Whether rules alone cannot express the program. Even a constraint without variables may have added atoms that
    /// have no number, and so no name in a file or a proof.
    pub(crate) fn has_theory(&self) -> bool {
        self.integers.are_used() || self.atoms.iter().any(|state| state.number == 0)
    }

    pub(crate) fn add_numbered_atom(&mut self, number: u32) -> Atom {
        self.highest_number = self.highest_number.max(number);
        self.atoms.push_and_get_key(AtomState { number, ..AtomState::default() })
    }

    pub(crate) fn add_condition(&mut self, literals: &[Literal]) -> Condition {
        self.conditions.push(literals.iter().copied())
    }

    pub(crate) fn show_when(&mut self, name: NameId, condition: &[Literal]) {
        let condition = self.add_condition(condition);
        self.shows.push((name, condition));
    }

    /// Adds a hidden atom that is true exactly when one of the conditions holds.
    pub(crate) fn add_any(&mut self, conditions: impl IntoIterator<Item = Condition>) -> Atom {
        let atom = self.add_atom();
        for condition in conditions {
            let body = self.conditions[condition].to_vec();
            self.add_rule(Head::Disjunction(&[atom]), Body::All(&body));
        }
        atom
    }

    /// Numbers the atoms from 1, in their order.
    #[cfg(feature = "python")]
    pub(crate) fn renumber_atoms(&mut self) {
        (1..).zip(&mut self.atoms).for_each(|(number, state)| state.number = number);
        self.highest_number = narrow(self.atoms.len());
    }

    /// Numbers these atoms from 1, and the others after them.
    pub(crate) fn number_first(&mut self, first: &[Atom]) {
        self.atoms.iter_mut().for_each(|state| state.number = 0);
        (1..).zip(first).for_each(|(number, &atom)| self.atoms[atom].number = number);
        let others = self.atoms.iter_mut().filter(|state| state.number == 0);
        (narrow(first.len()) + 1..).zip(others).for_each(|(number, state)| state.number = number);
        self.highest_number = narrow(self.atoms.len());
    }

    /// The atoms of projection statements and of a formula's `show` lines. `None` if there are no such lines.
    pub(crate) fn projected_atoms(&self) -> Option<impl Iterator<Item = Atom>> {
        let sets = [&self.projection, &self.counting.projection];
        sets.iter().any(|set| set.is_some()).then(|| sets.into_iter().flatten().flatten().copied())
    }

    /// Keeps only the models that show `name`, or that do not. False if the program shows no such name.
    pub(crate) fn assume_name(&mut self, name: &[u8], is_shown: bool) -> bool {
        let is_known = self.names.iter().any(|known| known == name);
        let shows = self.shows.iter().filter(|show| self.names[show.0] == *name);
        let atom = self.add_any(shows.map(|show| show.1).collect::<Vec<_>>());
        self.assume(if is_shown { atom.into() } else { !atom });
        is_known
    }

    pub(crate) fn atom_count(&self) -> usize {
        self.atoms.len()
    }

    pub(crate) fn atoms(&self) -> impl DoubleEndedIterator<Item = Atom> + Clone + use<> {
        (0..self.atoms.len()).map(Atom::from)
    }

    pub(crate) fn number(&self, atom: Atom) -> u32 {
        self.atoms[atom].number
    }

    pub(crate) fn highest_number(&self) -> u32 {
        self.highest_number
    }

    /// For each atom that has one, the first name that is shown exactly when the atom is true.
    pub(crate) fn atom_names(&self) -> FxHashMap<Atom, &[u8]> {
        self.named_atoms().rev().collect()
    }

    /// All names in clasp's order, in which those without a condition come first.
    pub(crate) fn names_facts_first(&self) -> Vec<NameId> {
        let mut is_fact: IndexVec<NameId, bool> = filled(false, self.names.len());
        self.shows.iter().for_each(|&(name, condition)| is_fact[name] |= self.conditions[condition].is_empty());
        let with =
            |wanted: bool| is_fact.iter_enumerated().filter(move |entry| *entry.1 == wanted).map(|entry| entry.0);
        with(true).chain(with(false)).collect()
    }

    /// Whether the name only says that a numbered variable is false.
    pub(crate) fn is_negated_number(&self, name: NameId) -> bool {
        self.first_number.is_some_and(|first| name >= first) && self.names[name].starts_with(b"-")
    }

    pub(crate) fn node_name(&self, node: u32) -> Vec<u8> {
        self.node_names.get(&node).cloned().unwrap_or_else(|| node.to_string().into_bytes())
    }

    /// Numbers the nodes densely from `first` and returns the number after the last. Nodes lose their names.
    pub(crate) fn renumber_nodes(&mut self, first: u32) -> u32 {
        let mut numbers = FxHashMap::default();
        for node in self.edges.iter_mut().flat_map(|edge| [&mut edge.from, &mut edge.to]) {
            let next = first + numbers.len() as u32;
            *node = *numbers.entry(*node).or_insert(next);
        }
        self.node_names.clear();
        first + numbers.len() as u32
    }

    /// Whether `atom` is in the head of any rule, even a vacuous one.
    pub(crate) fn is_head(&self, atom: Atom) -> bool {
        self.atoms[atom].rules > 0
    }

    /// Whether a rule may derive `atom`.
    #[cfg(feature = "python")]
    pub(crate) fn is_defined(&self, atom: Atom) -> bool {
        self.atoms[atom].is_defined
    }

    /// The rule's head, if the rule is normal and the only one for that atom, which is no input and no fact. The atom
    /// is then true exactly when the body is.
    pub(crate) fn sole_head(&self, rule: Rule) -> Option<Atom> {
        let [atom] = <[Atom; 1]>::try_from(rule.head).ok().filter(|_| !rule.is_choice)?;
        (self.atoms[atom].rules == 1 && !self.is_fact(atom) && self.external(atom).is_none()).then_some(atom)
    }

    /// Whether a rule derives `atom` from the facts before it.
    pub(crate) fn is_fact(&self, atom: Atom) -> bool {
        self.atoms[atom].is_fact
    }

    /// The value of `atom` if it is an input: declared external, not released and without rules.
    pub(crate) fn external(&self, atom: Atom) -> Option<External> {
        let state = self.atoms[atom];
        state.external.filter(|&value| value != External::Released && !state.is_defined)
    }

    pub(crate) fn was_declared_external(&self, atom: Atom) -> bool {
        self.atoms[atom].external.is_some()
    }

    /// The inputs in rising order, with their values.
    pub(crate) fn inputs(&self) -> impl Iterator<Item = (Atom, External)> + Clone {
        self.declared.iter().filter_map(|&atom| Some((atom, self.external(atom)?)))
    }

    /// The literals that the inputs' values make true.
    pub(crate) fn input_values(&self) -> impl Iterator<Item = Literal> {
        self.inputs().filter_map(|(atom, value)| match value {
            External::True => Some(atom.into()),
            External::False => Some(!atom),
            External::Free | External::Released => None,
        })
    }

    /// The literals that the inputs' values and the step's assumptions make true.
    pub(crate) fn fixed_literals(&self) -> impl Iterator<Item = Literal> {
        self.input_values().chain(self.assumptions.iter().copied())
    }
}

/// Whether the rule plainly never derives anything, given the facts before it. As in clasp, such a rule does not
/// void an external declaration.
fn is_vacuous(rule: Rule, atoms: &IndexVec<Atom, AtomState>) -> bool {
    /// Longer bodies are not searched for complementary literals, which takes quadratic time.
    const SHORT: usize = 8;
    let is_false = |literal: Literal| literal.is_negative() && atoms[literal.atom()].is_fact;
    match rule.body {
        _ if rule.needs_own_head() => true,
        Body::All(literals) => literals.iter().any(|&literal| {
            is_false(literal) || literal.is_negative() && literals.len() <= SHORT && literals.contains(&!literal)
        }),
        body @ Body::AtLeast(bound, _) => {
            body.terms().filter(|term| !is_false(term.0)).map(|term| term.1).sum::<i64>() < bound
        }
    }
}
