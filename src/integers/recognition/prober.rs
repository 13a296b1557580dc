//! Shows by propagation how two uses must be ordered, and by what distances.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Order, Use};
use crate::engine::{Engine, Lit};
use crate::integers::{Arc, IntVar};

/// A search for the variables that follow one stops after so many.
const MOST_FOLLOWERS: usize = 64;

/// Two variables, with the conditional arcs that put each one first, the heaviest first.
pub(super) struct Pair {
    pub vars: [IntVar; 2],
    pub ways: [Vec<Arc>; 2],
}

pub(super) struct Prober {
    /// The arcs from each variable that do not lead back in time.
    outgoing: Vec<Vec<Arc>>,
    /// For a variable that is the end of a task, the arcs that lead to it. They all come from the task's start.
    durations: FxHashMap<IntVar, Vec<Arc>>,
}

impl Prober {
    pub fn new(vars: usize, arcs: &[Arc]) -> Self {
        let (mut outgoing, mut incoming) = (vec![Vec::new(); vars], vec![Vec::new(); vars]);
        for &arc in arcs.iter().filter(|arc| arc.weight >= 0) {
            outgoing[arc.from.index()].push(arc);
            incoming[arc.to.index()].push(arc);
        }
        let has_one_source = |arcs: &[Arc]| arcs.iter().all(|arc| arc.from == arcs[0].from);
        let is_start = |arcs: &[Arc]| !has_one_source(arcs) && arcs.iter().any(|arc| arc.lit != Lit::TRUE);
        let ends = incoming.iter().filter(|arcs| !arcs.is_empty() && has_one_source(arcs));
        let ends = ends.filter(|arcs| is_start(&incoming[arcs[0].from.index()]));
        Self { outgoing, durations: ends.map(|arcs| (arcs[0].to, arcs.clone())).collect() }
    }

    /// Takes note of an arc that always holds.
    pub fn add_fact(&mut self, arc: Arc) {
        self.outgoing[arc.from.index()].extend((arc.weight >= 0).then_some(arc));
        self.durations
            .get_mut(&arc.to)
            .into_iter()
            .filter(|arcs| arcs[0].from == arc.from)
            .for_each(|arcs| arcs.push(arc));
    }

    /// Sorts the conditional arcs into the pairs that have some in both directions, and lists with the same ends.
    pub fn group(&self, mut arcs: Vec<Arc>) -> (Vec<Pair>, Vec<Vec<Arc>>) {
        arcs.retain(|arc| arc.lit != Lit::TRUE);
        arcs.sort_unstable_by_key(|arc| (arc.from, arc.to, arc.weight, arc.lit));
        let is_end = |var| self.durations.contains_key(&var);
        let ends = |arc: &Arc| (self.durations.get(&arc.from).map_or(arc.from, |arcs| arcs[0].from), arc.to);
        let is_forward = |arc: &Arc| arc.weight >= i64::from(!is_end(arc.from)) && ends(arc).0 != arc.to;
        let connected = FxHashSet::from_iter(arcs.iter().filter(|arc| is_forward(arc)).map(ends));
        let mut pairs = BTreeMap::<_, [Vec<Arc>; 2]>::new();
        for arc in arcs.extract_if(.., |arc| is_forward(arc) && connected.contains(&(ends(arc).1, ends(arc).0))) {
            let (from, to) = ends(&arc);
            pairs.entry([from.min(to), from.max(to)]).or_default()[usize::from(to < from)].insert(0, arc);
        }
        let parallel = arcs.chunk_by(|a, b| (a.from, a.to) == (b.from, b.to)).map(<[Arc]>::to_vec);
        (pairs.into_iter().map(|(vars, ways)| Pair { vars, ways }).collect(), parallel.collect())
    }

    /// How each of the uses comes first. `None` unless they exclude each other.
    pub fn orders(&self, engine: &mut Engine, uses: [Use; 2], Pair { ways, .. }: &Pair) -> Option<[Order; 2]> {
        let presences = uses.map(|entry| entry.1);
        engine.charge(4);
        engine.look_ahead(&presences)?;
        let trail = engine.trail();
        let duration = |arcs: &Vec<Arc>| arcs.iter().filter(|arc| trail.is_true(arc.lit)).map(|arc| arc.weight).max();
        let distance = |arc: &Arc| Some(arc.weight + self.durations.get(&arc.from).map_or(Some(0), duration)?);
        // Arcs of positive distances in both directions cannot hold together, so the two tests add up to one choice.
        let [forward, backward] = ways.each_ref().map(|arcs| {
            let possible = arcs.iter().filter(|arc| !trail.is_false(arc.lit));
            Vec::from_iter(possible.filter_map(|arc| Some((distance(arc).filter(|&length| length > 0)?, arc.lit))))
        });
        Some([order(engine, presences, &forward, &backward)?, order(engine, presences, &backward, &forward)?])
    }

    /// Some variables that lie a positive distance beyond the use, each with that distance.
    pub fn followers(&self, engine: &mut Engine, (start, presence): Use) -> FxHashMap<IntVar, i64> {
        let (mut distances, mut queue, mut next) = (FxHashMap::default(), vec![(start, 0)], 0);
        let is_possible = engine.look_ahead(&[presence]).is_some();
        while let Some(&(var, distance)) = queue.get(next).filter(|_| is_possible && next < MOST_FOLLOWERS) {
            next += 1;
            engine.charge(1 + self.outgoing[var.index()].len() / 4);
            for &Arc { to, weight, .. } in
                self.outgoing[var.index()].iter().filter(|arc| engine.trail().is_true(arc.lit))
            {
                if to != start && distances.get(&to).is_none_or(|&known| known < distance + weight) {
                    distances.insert(to, distance + weight);
                    queue.push((to, distance + weight));
                }
            }
        }
        distances.retain(|_, distance| *distance > 0);
        distances
    }
}

/// How two present uses are ordered if no `opposite` arc holds. `None` unless one of `arcs` then does. Each arc is
/// given by its distance and its literal.
fn order(engine: &mut Engine, presences: [Lit; 2], arcs: &[(i64, Lit)], opposite: &[(i64, Lit)]) -> Option<Order> {
    let mut path = Vec::from_iter(presences.into_iter().chain(opposite.iter().map(|arc| !arc.1)));
    if engine.look_ahead(&path).is_none() {
        return Some(Order { distance: None, lit: Lit::FALSE });
    }
    let implied = arcs.iter().filter(|arc| engine.trail().is_true(arc.1)).max();
    let sure = implied.or_else(|| {
        let last = arcs.iter().position(|arc| {
            path.push(!arc.1);
            engine.look_ahead(&path).is_none()
        })?;
        arcs[..=last].iter().min()
    });
    sure.map(|&(distance, lit)| Order { distance: Some(distance), lit })
}
