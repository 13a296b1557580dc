//! Clark's completion: an atom is true if a rule derives it, and only if a rule supports it.
//!
//! A disjunction supports a head when its other heads are false. That is exact without head cycles and still
//! necessary with them.

use std::collections::hash_map::Entry;

use bitvec::vec::BitVec;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Settings;
use super::extent::Extent;
use super::formula::Formula;
use super::mapping::lit_of;
use crate::engine::Lit;
use crate::program::{Atom, Body, Component, Condition, Dependencies, Program, Rule, RuleId, Semantics};
use crate::propagators::Linear;
use crate::support::{IndexVec, Lists};

/// In a proof, a disjunction with more heads than this says "none of the others" by a count. The checker has only the
/// count, and is slow to derive a longer conjunction from it.
const NARROW_HEAD_IN_PROOFS: usize = 2;

/// What a threshold of the formula compares.
#[derive(Clone, Copy)]
pub(super) enum SumOrigin {
    Body(RuleId),
    /// The false heads of a disjunction.
    Heads(RuleId),
}

/// The rules behind the parts of the formula that a proof cannot tell from their literals.
#[derive(Default)]
pub(super) struct Origins {
    pub sums: Vec<SumOrigin>,
    /// For each wide disjunction, a literal for "at most one head is true", and one for that together with its body.
    pub wide_supports: Vec<(RuleId, Lit, Lit)>,
    /// For each head of a disjunction, its support.
    pub supports: Vec<(RuleId, Atom, Lit)>,
}

/// For the head of each disjunction outside the loops, the later rules with that head, and their bodies.
type Repeats<'a> = FxHashMap<&'a [Atom], Vec<(RuleId, Lit)>>;

pub(super) struct Completion<'a> {
    program: &'a Program,
    pub formula: Formula,
    pub atoms: IndexVec<Atom, Lit>,
    /// The literal of each body. It is [`Lit::FALSE`] for a constraint, whose body needs no variable.
    pub bodies: IndexVec<RuleId, Lit>,
    /// For a disjunction and a component with some of its heads: the body holds and no other head does.
    pub shifted: FxHashMap<(RuleId, Component), Lit>,
    pub origins: Origins,
    supports: Vec<(Atom, Lit)>,
    /// The rules that repeat a head share one support for each atom. It is `None` if each has to keep its own.
    repeated: Option<Repeats<'a>>,
    linear: Linear,
    narrow_head: usize,
}

impl<'a> Completion<'a> {
    /// Completes what lies beyond `past`. `atoms` has the literals so far, over `var_count` variables.
    pub fn of(
        program: &'a Program,
        dependencies: &Dependencies,
        settings: &Settings,
        past: &Extent,
        (mut atoms, mut bodies): (IndexVec<Atom, Lit>, IndexVec<RuleId, Lit>),
        var_count: usize,
    ) -> Self {
        // Supported models, a proof and a trace speak of the completion of the rules as they are.
        let keeps_rules =
            settings.semantics == Semantics::Supported || settings.proof.is_some() || settings.trace.is_some();
        let narrow_head =
            if settings.proof.is_some() { NARROW_HEAD_IN_PROOFS } else { settings.tuning.sums.narrow_head };
        let conjunctions = |(_, rule): (_, Rule)| match rule.body {
            _ if rule.is_proper_disjunction() => 1 + rule.head.len().min(narrow_head),
            Body::All(literals) => usize::from(literals.len() > 1 && !rule.head.is_empty()),
            Body::AtLeast(..) => 0,
        };
        let mut formula = Formula::new(var_count, program.rules.since(past.rules).map(conjunctions).sum());
        let is_input = |atom| program.external(atom).is_some();
        let lit_of = |atom| match (program.is_fact(atom), program.is_head(atom) || is_input(atom)) {
            (true, _) => Lit::TRUE,
            (false, true) => formula.fresh(),
            (false, false) => Lit::FALSE,
        };
        atoms.extend((past.atoms..program.atom_count()).map(Atom::from).map(lit_of));
        bodies.resize(program.rules.len(), Lit::FALSE);
        let (shifted, origins, supports, linear) = Default::default();
        let repeated = (!keeps_rules).then(FxHashMap::default);
        let mut completion =
            Self { program, formula, atoms, bodies, shifted, origins, supports, repeated, linear, narrow_head };

        let mut is_guessed: BitVec = BitVec::repeat(false, program.atom_count());
        for (id, rule) in program.rules.since(past.rules) {
            if !keeps_rules
                && rule.head.len() == 1
                && dependencies.component(rule.head[0]).is_some()
                && rule.needs_own_head()
            {
                continue;
            }
            if rule.is_choice || rule.is_proper_disjunction() {
                rule.head.iter().for_each(|&atom| is_guessed.set(atom.into(), true));
            }
            let defined = program.sole_head(rule).filter(|&atom| past.is_new(atom)).map(|atom| completion.atoms[atom]);
            completion.add_rule(id, rule, defined, dependencies);
        }
        completion.add_repeated_disjunctions(dependencies);
        let pairs = std::mem::take(&mut completion.supports);
        let by_place = || pairs.iter().filter_map(|&(atom, support)| Some((past.place(atom)?, support)));
        let supports: Lists<usize, Lit> = Lists::grouped(past.open_atoms(program).count(), by_place);
        for (atom, supports) in past.open_atoms(program).zip(supports.iter()) {
            match completion.atoms[atom] {
                _ if program.is_fact(atom) || is_input(atom) => {}
                lit if is_guessed[usize::from(atom)] => {
                    completion.formula.clause(supports.iter().copied().chain([!lit]))
                }
                lit => completion.formula.define_disjunction(lit, supports),
            }
        }
        completion
    }

    fn add_rule(&mut self, id: RuleId, rule: Rule<'a>, defined: Option<Lit>, dependencies: &Dependencies) {
        let lit_of = |literal| lit_of(&self.atoms, literal);
        let body = match rule.body {
            _ if rule.is_choice && rule.head.is_empty() => return,
            // Facts take a shortcut, since they are most of the rules of many programs.
            Body::All([]) if !rule.is_choice && matches!(*rule.head, [atom] if self.atoms[atom] == Lit::TRUE) => {
                return self.bodies[id] = Lit::TRUE;
            }
            Body::All(literals) if rule.head.is_empty() => {
                return self.formula.clause(literals.iter().map(|&l| !lit_of(l)));
            }
            Body::All(literals) => self.formula.all(literals.iter().map(|&literal| lit_of(literal)), defined),
            Body::AtLeast(bound, _) => {
                self.linear.bound = bound;
                self.linear.terms.clear();
                self.linear.terms.extend(rule.body.terms().map(|(literal, weight)| (lit_of(literal), weight)));
                self.compare(SumOrigin::Body(id), defined)
            }
        };
        self.bodies[id] = body;
        if rule.is_proper_disjunction()
            && let Some(repeated) = &mut self.repeated
            && rule.head.iter().all(|&atom| dependencies.component(atom).is_none())
        {
            match repeated.entry(rule.head) {
                Entry::Occupied(mut entry) => return entry.get_mut().push((id, body)),
                Entry::Vacant(entry) => _ = entry.insert(Vec::new()),
            }
        }
        self.derive(id, rule, body, dependencies);
    }

    fn add_repeated_disjunctions(&mut self, dependencies: &Dependencies) {
        let groups = self.repeated.take().into_iter().flat_map(FxHashMap::into_values);
        let mut groups = Vec::from_iter(groups.filter(|rules| !rules.is_empty()));
        groups.sort_unstable_by_key(|rules| rules[0].0);
        for rules in groups {
            let (id, body) = (rules[0].0, self.formula.any(rules.iter().map(|rule| rule.1), None));
            self.derive(id, self.program.rules.get(id), body, dependencies);
        }
    }

    /// Lets `body` derive and support the head of the rule.
    fn derive(&mut self, id: RuleId, rule: Rule, body: Lit, dependencies: &Dependencies) {
        if !rule.is_choice {
            self.formula.clause(rule.head.iter().map(|&atom| self.atoms[atom]).chain([!body]));
        }
        if rule.is_proper_disjunction() {
            self.shift(id, rule, body, dependencies);
        } else {
            let open = rule.head.iter().filter(|&&atom| !self.program.is_fact(atom));
            self.supports.extend(open.map(|&atom| (atom, body)));
        }
    }

    /// A literal for the sum in `linear`.
    fn compare(&mut self, origin: SumOrigin, spare: Option<Lit>) -> Lit {
        let lit = self.formula.at_least(&mut self.linear, spare);
        self.origins.sums.resize(self.formula.thresholds.len(), origin);
        lit
    }

    fn shift(&mut self, id: RuleId, rule: Rule, body: Lit, dependencies: &Dependencies) {
        let mut heads = SmallVec::<[Atom; 8]>::from_slice(rule.head);
        heads.sort_by_key(|&atom| dependencies.component(atom));
        let absent: SmallVec<[Lit; 8]> = heads.iter().map(|&atom| !self.atoms[atom]).collect();
        let is_wide = heads.len() > self.narrow_head;
        let (mut prefixes, mut suffixes) = (Vec::new(), Vec::new());
        if is_wide {
            // Only a true head needs support, and then the others are false exactly if at most one head is true.
            self.linear = Linear { terms: absent.iter().map(|&lit| (lit, 1)).collect(), bound: heads.len() as i64 - 1 };
            let at_most_one = self.compare(SumOrigin::Heads(id), None);
            let support = self.formula.all([body, at_most_one], None);
            self.origins.wide_supports.push((id, at_most_one, support));
            self.supports.extend(heads.iter().map(|&atom| (atom, support)));
            if heads.iter().any(|&atom| dependencies.component(atom).is_some()) {
                prefixes = self.running_conjunctions(absent.iter().copied());
                suffixes = self.running_conjunctions(absent.iter().rev().copied());
            }
        }
        // The support for `heads[start..end]`.
        let mut shifted = |start: usize, end: usize| match is_wide {
            false => self.formula.all(absent[..start].iter().chain(&absent[end..]).copied().chain([body]), None),
            true => self.formula.all([prefixes[start], suffixes[absent.len() - end], body], None),
        };
        if !is_wide {
            self.supports.extend(heads.iter().enumerate().map(|(index, &atom)| (atom, shifted(index, index + 1))));
        }
        let supports = &self.supports[self.supports.len() - heads.len()..];
        self.origins.supports.extend(supports.iter().map(|&(atom, support)| (id, atom, support)));
        let mut start = 0;
        for group in heads.chunk_by(|&a, &b| dependencies.component(a) == dependencies.component(b)) {
            if let Some(component) = dependencies.component(group[0]) {
                self.shifted.insert((id, component), shifted(start, start + group.len()));
            }
            start += group.len();
        }
    }

    /// Entry `n` is the conjunction of the first `n` literals.
    fn running_conjunctions(&mut self, lits: impl Iterator<Item = Lit>) -> Vec<Lit> {
        let mut running = vec![Lit::TRUE];
        lits.for_each(|lit| running.push(self.formula.all([running[running.len() - 1], lit], None)));
        running
    }

    pub fn condition(&mut self, condition: Condition) -> Lit {
        self.formula.all(self.program.conditions[condition].iter().map(|&literal| lit_of(&self.atoms, literal)), None)
    }

    /// For each name beyond `past`, a literal that is true when it is shown.
    pub fn names(&mut self, past: &Extent) -> Vec<Lit> {
        let program = self.program;
        let shows: Vec<_> = (program.shows[past.shows..].iter())
            .map(|&(name, condition)| (usize::from(name) - past.names, self.condition(condition)))
            .collect();
        let conditions = Lists::grouped(program.names.len() - past.names, || shows.iter().copied());
        conditions.iter().map(|lits| self.formula.any(lits.iter().copied(), None)).collect()
    }
}
