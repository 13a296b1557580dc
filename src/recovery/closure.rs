//! Acyclicity that is written as a transitive closure that must be irreflexive.
//!
//! The ground rules name no nodes. So each literal is taken for a path with two ends, and the rules are read as
//! joining paths. That gives a guess at a graph. Its edges count only where the rules then refute each of its cycles.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Edge;
use crate::engine::Lit;
use crate::program::{Atom, Body, Literal, Program};
use crate::propagators::Loops;
use crate::support::{Lists, strong_components, weak_components};

/// The rules and constraints with one or two literals that have to do with atoms on loops. No head means a constraint.
#[derive(Default)]
struct Joins {
    /// The atom that a literal from outside the loops derives by itself. Such a literal is a candidate for an edge.
    starts: Vec<(Literal, Atom)>,
    /// Each has a path, what extends it, and the longer path.
    steps: Vec<(Literal, Literal, Option<Atom>)>,
    forbidden: FxHashSet<Atom>,
}

impl Joins {
    fn of(program: &Program, loops: &Loops) -> Self {
        let (mut is_path, mut joins) = (vec![false; program.atom_count()], Self::default());
        loops.origins.iter().for_each(|&atom| is_path[atom as usize] = true);
        let path = |literal: Literal| literal.positive_atom().filter(|&atom| is_path[usize::from(atom)]);
        for (_, rule) in program.rules.since(0).filter(|(_, rule)| !rule.is_choice && rule.head.len() < 2) {
            let head = rule.head.first().copied();
            match (head, rule.body) {
                (Some(head), _) if path(head.into()).is_none() => {}
                (None, Body::All(&[only])) => joins.forbidden.extend(path(only)),
                (Some(head), Body::All(&[only])) if path(only).is_none() => joins.starts.push((only, head)),
                (_, Body::All(&[first, second])) if path(first).is_some() => joins.steps.push((first, second, head)),
                (_, Body::All(&[first, second])) if path(second).is_some() => joins.steps.push((second, first, head)),
                _ => {}
            }
        }
        joins
    }

    /// The two nodes of each start, by its place.
    fn guess_nodes(&self) -> Vec<[usize; 2]> {
        let mut places = FxHashMap::default();
        let mut ends = |literal: Literal| {
            let next = 2 * places.len();
            let first = *places.entry(literal).or_insert(next);
            [first, first + 1]
        };
        let (mut same, mut of_starts) = (Vec::new(), Vec::new());
        for &(edge, path) in &self.starts {
            same.extend(ends(edge).into_iter().zip(ends(path.into())));
            of_starts.push(ends(edge));
        }
        for &(first, second, whole) in &self.steps {
            let Some(whole) = whole else { continue };
            let [first, second, whole] = [first, second, whole.into()].map(&mut ends);
            same.extend([(whole[0], first[0]), (first[1], second[0]), (second[1], whole[1])]);
        }
        let nodes = weak_components::<usize, _>(2 * places.len(), || same.iter().copied());
        of_starts.into_iter().map(|ends| ends.map(|end| nodes[end] as usize)).collect()
    }
}

struct Guess<'a> {
    joins: &'a Joins,
    nodes: &'a [[usize; 2]],
    /// The starts that leave each node and stay in its component.
    outgoing: Lists<usize, usize>,
    /// What follows from two literals, in either order. `None` is a contradiction.
    results: FxHashMap<[Literal; 2], Option<Atom>>,
}

impl Guess<'_> {
    /// Whether the rules follow each simple path from `origin`, and reach a contradiction if it comes back.
    fn refutes_cycles_through(&self, origin: usize, work: &mut usize) -> Option<()> {
        let allowed = |path: Option<Atom>| path.filter(|path| !self.joins.forbidden.contains(path));
        let first_steps = self.outgoing[origin].iter().map(|&start| (self.joins.starts[start].1, self.nodes[start][1]));
        let mut pending = Vec::from_iter(first_steps.filter(|entry| allowed(Some(entry.0)).is_some()));
        let mut seen: FxHashSet<_> = pending.iter().copied().collect();
        while let Some((path, node)) = pending.pop() {
            (node != origin).then_some(())?;
            for &start in &self.outgoing[node] {
                *work = work.checked_sub(1)?;
                let ((edge, as_path), next) = (self.joins.starts[start], self.nodes[start][1]);
                // A contradiction sorts first.
                let result =
                    [edge, as_path.into()].iter().filter_map(|&step| self.results.get(&[path.into(), step])).min();
                pending.extend(allowed(*result?).map(|path| (path, next)).filter(|&state| seen.insert(state)));
            }
        }
        Some(())
    }
}

/// Edges of which no model has a cycle. `lit` gives the engine's literals.
pub(crate) fn closure_edges(
    program: &Program,
    loops: &Loops,
    lit: impl Fn(Literal) -> Lit,
    mut work: usize,
) -> Vec<Edge> {
    if work < loops.needs.items().len() {
        return Vec::new();
    }
    let joins = Joins::of(program, loops);
    if joins.starts.is_empty() || joins.forbidden.is_empty() && joins.steps.iter().all(|step| step.2.is_some()) {
        return Vec::new();
    }
    let nodes = joins.guess_nodes();
    let count = nodes.as_flattened().iter().max().map_or(0, |last| last + 1);
    let component = strong_components::<usize>(&Lists::grouped(count, || nodes.iter().map(|&[from, to]| (from, to))));
    let inner = || nodes.iter().zip(0..).filter(|&(&[from, to], _)| from != to && component[from] == component[to]);
    if inner().next().is_none() {
        return Vec::new();
    }
    let mut results = FxHashMap::default();
    for &(first, second, whole) in &joins.steps {
        let whole = whole.filter(|whole| !joins.forbidden.contains(whole));
        for body in [[first, second], [second, first]] {
            results.entry(body).and_modify(|known| *known = whole.and(*known)).or_insert(whole);
        }
    }
    let outgoing = Lists::grouped(count, || inner().map(|(ends, start)| (ends[0], start)));
    let guess = Guess { joins: &joins, nodes: &nodes, outgoing, results };
    let mut failed = FxHashSet::default();
    for origin in 0..count {
        if !failed.contains(&component[origin]) && guess.refutes_cycles_through(origin, &mut work).is_none() {
            failed.insert(component[origin]);
        }
    }
    let proven = inner().filter(|(ends, _)| !failed.contains(&component[ends[0]]));
    proven.map(|(&[from, to], start)| Edge { from, to, lit: lit(joins.starts[start].0) }).collect()
}
