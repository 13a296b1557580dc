//! Bounded variable elimination (Eén and Biere): replaces a variable's clauses by their resolvents, if those are few.
//!
//! A completion is mostly definitions of conjunctions and disjunctions. For a defined variable, only resolvents
//! between the definition and the other clauses are needed; an equivalence is the smallest such definition.

use super::Budget;
use super::merges::{ClauseId, Merges};
use super::occurrences::Occurrences;
use super::reconstruction::Reconstruction;
use crate::engine::arena::Meta;
use crate::engine::state::State;
use crate::engine::watches::Watched;
use crate::engine::{Lifetime, Lit, Var};
use crate::support::Lists;
use crate::tuning;

#[derive(Default)]
pub(super) struct Eliminator {
    /// How many clauses an elimination may add. It grows each time nothing is left to do within it.
    growth: usize,
    runs: u64,
    due_round: u64,
    /// The clauses with the variable and with its negation. Those of its definition come first.
    sides: [Vec<ClauseId>; 2],
    resolvents: Lists<usize, Lit>,
    /// For each resolvent, whether its parents share a literal.
    are_merges: Vec<bool>,
}

impl Eliminator {
    pub fn is_due(&self, round: u64) -> bool {
        round >= self.due_round
    }

    pub fn run(&mut self, state: &mut State, reconstruction: &mut Reconstruction, budget: Budget, round: u64) {
        let tuning = state.tuning.eliminate;
        self.runs += 1;
        self.due_round = round + self.runs * self.runs;
        let (mut clauses, lemmas) = take_clauses(state);
        clauses.merges = state.prover().map(|_| Merges::default());
        let budget = Budget { end: budget.end + tuning.extra_ticks, ..budget };
        let halfway = Budget { end: clauses.ticks.midpoint(budget.end), ..budget };
        clauses.subsume(tuning.most_occurrences, |ticks| halfway.is_spent(ticks));
        let eliminated_before = state.stats.eliminated;
        'rounds: loop {
            let is_candidate = |&var: &Var| {
                state.trail.is_open(var.positive()) && state.decider.may_eliminate(var) && clauses.is_touched[var]
            };
            let mut candidates: Vec<Var> = state.trail.vars().filter(is_candidate).collect();
            clauses.is_touched.fill(false);
            if candidates.is_empty() {
                self.growth = (2 * self.growth).clamp(1, tuning.most_growth);
                break;
            }
            candidates.sort_by_cached_key(|var| clauses.count(var.positive()) * clauses.count(!var.positive()));
            for var in candidates {
                if budget.is_spent(clauses.ticks) || clauses.has_empty_clause {
                    break 'rounds;
                }
                if self.resolve(&mut clauses, var.positive(), tuning) {
                    self.replace(&mut clauses, var.positive(), reconstruction);
                    clauses.subsume(tuning.most_occurrences, |ticks| budget.is_spent(ticks));
                    state.decider.eliminate(var);
                    state.stats.eliminated += 1;
                }
            }
        }
        state.stats.ticks = clauses.ticks;
        log::debug!(
            "eliminated {} of {} variables",
            state.stats.eliminated - eliminated_before,
            state.trail.var_count()
        );
        if let Some((prover, merges)) = state.prover().zip(clauses.take_merges()) {
            // Removed clauses stay in the proof, where they stand for their other resolvents.
            merges.iter().for_each(|lits| _ = prover.clause(lits, Lifetime::Kept));
        }
        install(state, clauses, lemmas);
    }

    /// Collects the resolvents on `pivot`; false if they are too many or too long.
    fn resolve(&mut self, clauses: &mut Occurrences, pivot: Lit, tuning: tuning::Eliminate) -> bool {
        if clauses.count(pivot) * clauses.count(!pivot) > tuning.most_pairs {
            return false;
        }
        clauses.of(pivot).clone_into(&mut self.sides[0]);
        clauses.of(!pivot).clone_into(&mut self.sides[1]);
        let [positive, negative] = &mut self.sides;
        let definition = (find_conjunction(clauses, pivot, positive, negative).map(|inputs| (1, inputs)))
            .or_else(|| find_conjunction(clauses, !pivot, negative, positive).map(|inputs| (inputs, 1)));
        let allowed = positive.len() + negative.len() + self.growth;
        clauses.ticks += allowed as u64;
        self.resolvents.truncate(0);
        self.are_merges.clear();
        for (index, &first) in positive.iter().enumerate() {
            let partners = match definition {
                Some((defining, other_defining)) if index < defining => &negative[other_defining..],
                Some((_, other_defining)) => &negative[..other_defining],
                None => negative,
            };
            clauses.ticks += partners.len() as u64;
            clauses.mark(first, true);
            let fits = partners.iter().all(|&second| {
                let rest = clauses.get(second).iter().copied().filter(|&lit| lit != !pivot && !clauses.marks[lit]);
                if rest.clone().any(|lit| clauses.marks[!lit]) {
                    return true;
                }
                let id =
                    self.resolvents.push(clauses.get(first).iter().copied().filter(|&lit| lit != pivot).chain(rest));
                let len = self.resolvents[id].len();
                self.are_merges.push(len + 2 < clauses.get(first).len() + clauses.get(second).len());
                self.resolvents.len() <= allowed && len <= tuning.longest_resolvent
            });
            clauses.mark(first, false);
            if !fits {
                return false;
            }
        }
        true
    }

    fn replace(&mut self, clauses: &mut Occurrences, pivot: Lit, reconstruction: &mut Reconstruction) {
        let smaller = usize::from(self.sides[1].len() < self.sides[0].len());
        reconstruction.record(pivot.negated_if(smaller == 1), self.sides[smaller].iter().map(|&id| clauses.get(id)));
        for &id in self.sides.iter().flatten() {
            clauses.rely_on(id);
            clauses.remove(id);
        }
        for (resolvent, &is_merge) in self.resolvents.iter().zip(&self.are_merges) {
            clauses.add_resolvent(resolvent, is_merge);
        }
    }
}

/// Looks for clauses that define `output` as a conjunction: one long clause in `with`, and a binary clause for each
/// input in `without`. Moves them to the front and returns the number of inputs.
fn find_conjunction(
    clauses: &mut Occurrences,
    output: Lit,
    with: &mut [ClauseId],
    without: &mut [ClauseId],
) -> Option<usize> {
    let input = |clauses: &Occurrences, id| match *clauses.get(id) {
        [first, second] => Some(if first == !output { second } else { first }),
        _ => None,
    };
    let mark_inputs = |clauses: &mut Occurrences, mark| {
        for &id in &*without {
            input(clauses, id).into_iter().for_each(|lit| clauses.marks[!lit] = mark);
        }
    };
    mark_inputs(clauses, true);
    let long = with.iter().position(|&id| clauses.get(id).iter().all(|&lit| lit == output || clauses.marks[lit]));
    mark_inputs(clauses, false);
    with.swap(0, long?);
    clauses.mark(with[0], true);
    let mut inputs = 0;
    for index in 0..without.len() {
        if let Some(lit) = input(clauses, without[index])
            && std::mem::take(&mut clauses.marks[!lit])
        {
            without.swap(inputs, index);
            inputs += 1;
        }
    }
    clauses.mark(with[0], false);
    Some(inputs)
}

/// The learnt clauses of three or more literals, while the arena is empty.
type Lemmas = (Lists<usize, Lit>, Vec<Meta>);

/// Takes the problem's clauses, none of which holds an assigned literal, out of the engine. They are never in both
/// places at once, as this is when memory peaks.
fn take_clauses(state: &mut State) -> (Occurrences, Lemmas) {
    let State { trail, clauses, stats, .. } = state;
    let (mut original, mut lemmas) = (Lists::default(), Lemmas::default());
    clauses.for_each_original(trail.values().keys(), |lits| _ = original.push(lits.iter().copied()));
    for (clause, meta) in clauses.arena.learnt() {
        lemmas.0.push(clauses.arena.lits(clause).iter().copied());
        lemmas.1.push(meta);
    }
    clauses.arena = Default::default();
    clauses.watches.rewrite(|_, watch| match watch.unpack() {
        Watched::Subscription { .. } | Watched::Binary { is_learnt: true, .. } => Some(watch),
        _ => None,
    });
    clauses.watches.reserve([]);
    (Occurrences::new(trail.var_count(), &original, stats.ticks), lemmas)
}

/// Puts the clauses back, but for the learnt ones that mention an eliminated variable.
fn install(state: &mut State, simplified: Occurrences, (lemmas, metas): Lemmas) {
    debug_assert_eq!(state.trail.level(), 0);
    state.is_refuted |= simplified.has_empty_clause;
    let simplified = simplified.into_clauses();
    let State { clauses, decider, .. } = state;
    clauses.watches.rewrite(|lit, watch| match watch.unpack() {
        Watched::Binary { other, .. } if decider.is_eliminated(lit.var()) || decider.is_eliminated(other.var()) => None,
        _ => Some(watch),
    });
    let is_kept = |lits: &[Lit]| !lits.iter().any(|lit| decider.is_eliminated(lit.var()));
    let lemmas: Vec<_> = lemmas.iter().zip(metas).filter(|lemma| is_kept(lemma.0)).collect();
    clauses.watches.reserve(simplified.iter().chain(lemmas.iter().map(|lemma| lemma.0)));
    simplified.iter().filter(|lits| lits.len() <= 2).for_each(|lits| state.add_clause(lits, Meta::default()));
    simplified.iter().filter(|lits| lits.len() > 2).for_each(|lits| state.add_clause(lits, Meta::default()));
    lemmas.into_iter().for_each(|(lits, meta)| state.add_clause(lits, meta));
}
