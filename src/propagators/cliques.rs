//! A bound on the costs by colouring, for problems that ask for a heavy clique or an independent set.
//!
//! A cost literal is a *vertex*, and is *chosen* when it is false, which saves its weight. Two vertices *exclude*
//! each other if they cannot both be chosen. A *colour* is a set of such vertices, so it saves at most one weight. The
//! open vertices are covered greedily by colours, with each weight split among several (Tavares). If those cannot save
//! what the bound needs, the node fails. Otherwise the search branches on a vertex that is left over (Tomita).

use super::Sum;
use crate::engine::{Conflict, Context, Effort, Lit, Propagator};

const BITS: usize = u64::BITS as usize;

/// A set of vertices.
#[derive(Clone, Default)]
struct Vertices(Vec<u64>);

impl Vertices {
    fn empty(count: usize) -> Self {
        Self(vec![0; count.div_ceil(BITS)])
    }

    fn contains(&self, vertex: usize) -> bool {
        self.0[vertex / BITS] >> (vertex % BITS) & 1 == 1
    }

    fn insert(&mut self, vertex: usize) {
        self.0[vertex / BITS] |= 1 << (vertex % BITS);
    }

    fn remove(&mut self, vertex: usize) {
        self.0[vertex / BITS] &= !(1 << (vertex % BITS));
    }

    fn combine(&mut self, other: &Self, operation: impl Fn(u64, u64) -> u64) {
        self.0.iter_mut().zip(&other.0).for_each(|(word, &other)| *word = operation(*word, other));
    }

    fn first(&self) -> Option<usize> {
        let index = self.0.iter().position(|&word| word != 0)?;
        Some(index * BITS + self.0[index].trailing_zeros() as usize)
    }

    fn last(&self) -> Option<usize> {
        let index = self.0.iter().rposition(|&word| word != 0)?;
        Some(index * BITS + self.0[index].ilog2() as usize)
    }
}

/// It works only while its guard is true.
#[derive(Default)]
pub(crate) struct CliqueBound {
    /// The cost literals and their weights, those with the fewest exclusions first.
    vertices: Vec<(Lit, i64)>,
    exclusions: Vec<Vertices>,
    /// The cost if no vertex is chosen.
    most_cost: i64,
    /// The guard, and the weight that has to be saved under it.
    goal: Option<(Lit, i64)>,
    /// The open vertices with weight left to cover, and that weight.
    uncovered: Vertices,
    weights: Vec<i64>,
    candidates: Vertices,
    colour: Vec<usize>,
    reason: Vec<Lit>,
    work: usize,
}

impl CliqueBound {
    /// `pairs` are the exclusions, as places in the terms of `costs`.
    pub fn new(costs: &Sum, pairs: &[(u32, u32)]) -> Self {
        let count = costs.terms.len();
        let graph = |place: &dyn Fn(u32) -> usize| {
            let mut exclusions = vec![Vertices::empty(count); count];
            for (first, second) in pairs.iter().map(|&(first, second)| (place(first), place(second))) {
                exclusions[first].insert(second);
                exclusions[second].insert(first);
            }
            exclusions
        };
        let (given, mut order) = (graph(&|term| term as usize), Vec::from_iter(0..count));
        order.sort_by_cached_key(|&term| given[term].0.iter().map(|word| word.count_ones()).sum::<u32>());
        let mut places = vec![0; count];
        order.iter().enumerate().for_each(|(place, &term)| places[term] = place);
        Self {
            vertices: order.iter().map(|&term| costs.terms[term]).collect(),
            exclusions: graph(&|term| places[term as usize]),
            most_cost: costs.constant + costs.terms.iter().map(|term| term.1).sum::<i64>(),
            uncovered: Vertices::empty(count),
            weights: vec![0; count],
            ..Self::default()
        }
    }

    /// The part of all weight that a colouring of the whole graph still allows to be saved.
    pub fn savable_part(&mut self) -> f64 {
        self.start(|_| true);
        self.cover(i64::MAX) as f64 / self.vertices.iter().map(|vertex| vertex.1).sum::<i64>() as f64
    }

    /// Admits only costs up to `bound` while `guard` is true. That must follow from the guard anyway.
    pub fn switch_on(&mut self, guard: Lit, bound: i64) {
        self.goal = Some((guard, self.most_cost.saturating_sub(bound)));
    }

    pub fn switch_off(&mut self) {
        self.goal = None;
    }

    fn start(&mut self, is_open: impl Fn(Lit) -> bool) {
        self.uncovered.0.fill(0);
        for (vertex, &(_, weight)) in self.vertices.iter().enumerate().filter(|(_, vertex)| is_open(vertex.0)) {
            self.uncovered.insert(vertex);
            self.weights[vertex] = weight;
        }
        self.work += self.vertices.len();
    }

    /// Covers vertices by colours that save at most `limit` in all, and returns what they save.
    fn cover(&mut self, limit: i64) -> i64 {
        let Self { exclusions, uncovered, weights, candidates, colour, .. } = self;
        let mut saved = 0;
        while saved < limit {
            candidates.0.clone_from(&uncovered.0);
            colour.clear();
            while let Some(vertex) = candidates.first() {
                colour.push(vertex);
                candidates.combine(&exclusions[vertex], |own, other| own & other);
            }
            let Some(lightest) = colour.iter().map(|&vertex| weights[vertex]).min() else { break };
            let weight = lightest.min(limit - saved);
            saved += weight;
            for &vertex in &*colour {
                weights[vertex] -= weight;
                if weights[vertex] == 0 {
                    uncovered.remove(vertex);
                }
            }
            self.work += colour.len() * (2 + uncovered.0.len());
        }
        saved
    }

    /// The bound rests on the vertices that are ruled out. A chosen vertex stands for all that it excludes.
    fn conflict(&mut self, guard: Lit, context: &mut Context) -> Conflict {
        let Self { vertices, exclusions, candidates: explained, reason, .. } = self;
        *explained = Vertices::empty(vertices.len());
        reason.clear();
        reason.push(!guard);
        for (&(lit, _), exclusions) in
            vertices.iter().zip(&*exclusions).filter(|(vertex, _)| context.is_false(vertex.0))
        {
            reason.push(lit);
            explained.combine(exclusions, |own, other| own | other);
        }
        let others = vertices.iter().enumerate().filter(|&(vertex, _)| !explained.contains(vertex));
        reason.extend(others.map(|(_, vertex)| !vertex.0).filter(|&lit| context.is_false(lit)));
        context.stats().colouring_conflicts += 1;
        context.conflict(reason)
    }
}

impl Propagator for CliqueBound {
    fn effort(&self) -> Effort {
        Effort::Expensive
    }

    fn name(&self) -> &'static str {
        "clique bound"
    }

    fn propagate(&mut self, context: &mut Context, _: &[u32]) -> Result<(), Conflict> {
        let Some((guard, needed)) = self.goal.filter(|goal| context.is_true(goal.0)) else { return Ok(()) };
        let chosen = self.vertices.iter().filter(|vertex| context.is_false(vertex.0));
        let missing = needed.saturating_sub(chosen.map(|vertex| vertex.1).sum());
        if missing <= 0 {
            return Ok(());
        }
        self.start(|lit| context.is_open(lit));
        self.cover(missing - 1);
        context.charge(std::mem::take(&mut self.work) / 16 + 1);
        let Some(vertex) = self.uncovered.last() else { return Err(self.conflict(guard, context)) };
        context.propose(!self.vertices[vertex].0);
        Ok(())
    }

    /// Tries all sets of vertices, if they are few.
    #[cfg(debug_assertions)]
    fn rules_out(&self, assignment: &crate::engine::Falsified) -> bool {
        const MOST_VERTICES: usize = 14;
        let Some((guard, needed)) = self.goal.filter(|_| self.vertices.len() <= MOST_VERTICES) else { return true };
        let saves_enough = |set: u64| {
            let (mut saved, mut is_possible) = (0, true);
            for (vertex, &(lit, weight)) in self.vertices.iter().enumerate() {
                let is_chosen = set >> vertex & 1 == 1;
                saved += if is_chosen { weight } else { 0 };
                is_possible &= !assignment.is_false(lit.negated_if(is_chosen));
                is_possible &= !is_chosen || self.exclusions[vertex].0[0] & set == 0;
            }
            is_possible && saved >= needed
        };
        assignment.is_false(!guard) && !(0..1 << self.vertices.len()).any(saves_enough)
    }
}
