//! What an assignment leaves of the problem. Two residuals with one key have the same models.
//!
//! A residual holds only what differs from the root: its variables, the constraints that have lost some, and the state
//! of loops and edges at its border. Each is made from the one before and the new literals, so a step costs as much as
//! the border and not as the component. An engine propagates, and learns nothing. On a long, thin problem it
//! propagates only nearby, as `thin.rs` explains.

mod closure;
mod components;
mod constraints;
mod founding;
mod graph;
mod key;
mod places;
mod prospects;
mod reachability;
mod state;
mod theory;
mod thin;

use std::cmp::Reverse;

use self::closure::Pair;
use self::components::Components;
use self::founding::{Founding, FoundingState, atom};
use self::graph::{Item, ItemId};
use self::key::Key;
use self::places::Place;
use self::reachability::Reachability;
pub(super) use self::state::Residual;
use self::theory::{Theory, forbid_closing_arcs};
use crate::compile::{Problem, Settings, Translation};
use crate::engine::{Engine, Lit, Trail, Var};
use crate::support::IndexVec;

/// How many branches the residuals have refuted, and not the engine.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Refutations {
    pub by_constraints: u64,
    pub by_founding: u64,
    pub by_cycles: u64,
}

pub(super) struct Residuals {
    pub refutations: Refutations,
    pub is_thin: bool,
    theory: Theory,
    components: Components,
    /// For each level above the root, the atoms that were secured before it; `None` if it has ended in a conflict.
    levels: Vec<Option<usize>>,
    /// Residuals whose buffers can be used again.
    spare: Vec<Residual>,
    places: Vec<Place>,
    work: usize,
}

impl Residuals {
    /// Also returns the engine to use, and the residual of the root unless that has no model. Returns `None` if loops
    /// or edges would take too many pairs. `may_be_thin` may be set only if all variables are counted.
    pub fn new(
        mut problem: Problem,
        translation: &Translation,
        settings: &Settings,
        may_be_thin: bool,
    ) -> Option<(Self, Engine, Option<Residual>)> {
        let (arcs, mut engine) = (problem.complete_acyclicity(), problem.engine);
        let mut order = None;
        let thin = (may_be_thin && engine.propagate_root())
            .then(|| thin::cut_into_blocks((engine.trail(), &arcs), translation, settings, &mut order))
            .flatten();
        let is_thin = thin.is_some();
        log::debug!("the problem is {}long and thin", if is_thin { "" } else { "not " });
        let (engine, mut theory, whole) = match thin {
            Some((engine, theory, whole)) => (engine, theory, Some(whole)),
            None => {
                let (vars, loops) = (translation.var_count(), translation.loops().unwrap_or_default());
                let mut edges = Reachability::new(&arcs, vars);
                forbid_closing_arcs(&mut engine, &mut edges)?;
                let (trail, founding) = (engine.trail(), Founding::new(loops, translation.head_cycles(), vars));
                let mut theory = Theory::new(translation.clauses(), translation, (founding, edges), trail, settings);
                let whole = if engine.is_refuted() { None } else { Some(theory.start(trail)?) };
                match (&whole, order) {
                    (None, _) => {}
                    (Some(_), Some(order)) => theory.set_order(order, trail),
                    (Some(whole), None) => _ = theory.choose_order(whole, trail, &settings.interrupt),
                }
                (engine, theory, whole)
            }
        };
        let trail = engine.trail();
        let whole =
            whole.filter(|_| theory.constraints.advance(&[], (trail.lits(), &theory.hubs), trail, &mut Vec::new()));
        let mut residuals = Self {
            refutations: Refutations::default(),
            is_thin,
            components: Components::new(&theory.graph.neighbours, is_thin),
            theory,
            levels: Vec::new(),
            spare: Vec::new(),
            places: Vec::new(),
            work: 0,
        };
        let whole = whole.map(|mut whole| {
            (0..residuals.theory.order.len() as Place).for_each(|place| whole.vars.push(place));
            residuals.finish(whole, trail)
        });
        Some((residuals, engine, whole))
    }

    fn fresh(&mut self) -> Residual {
        self.spare.pop().unwrap_or_default()
    }

    pub fn recycle(&mut self, mut residual: Residual) {
        residual.key.clear();
        residual.vars.clear();
        residual.touched.clear();
        residual.hubs.clear();
        residual.founding.clear();
        residual.paths.clear();
        self.spare.push(residual);
    }

    pub fn take_ticks(&mut self) -> usize {
        (std::mem::take(&mut self.work) + std::mem::take(&mut self.components.work)) / 2
            + self.theory.constraints.take_ticks()
    }

    /// The first counted variable, or else the first; and whether it is counted.
    pub fn first_var(&self, residual: &Residual, is_counted: &IndexVec<Var, bool>) -> (Var, bool) {
        let vars = || residual.vars.iter().map(|place| self.theory.order[place as usize]);
        let first = || (vars().next().expect("a component has a variable"), false);
        vars().find(|&var| self.is_thin || is_counted[var]).map_or_else(first, |var| (var, true))
    }

    /// What the last level leaves of `before`; `None` if it has no model.
    pub fn advance(&mut self, before: &Residual, trail: &Trail, is_consistent: bool) -> Option<Residual> {
        let secured = self.theory.founding.secured.len();
        self.levels.push(is_consistent.then_some(secured));
        is_consistent.then_some(())?;
        let (lits, mut after) = (trail.last_level(), self.fresh());
        let Theory { constraints, founding, edges, hubs, places, .. } = &mut self.theory;
        self.places.clear();
        self.places.extend(lits.iter().map(|lit| places[lit.var()]));
        self.places.sort_unstable();
        after.vars.set_difference(&before.vars, &self.places);
        constraints.weigh(lits, 1);
        after.hubs.extend(before.hubs.iter().chain(lits.iter().filter(|&&lit| hubs.contains(lit))));
        after.hubs.sort_unstable();
        if !constraints.advance(&before.touched, (lits, hubs), trail, &mut after.touched) {
            self.refutations.by_constraints += 1;
        } else if !founding.loops.is_empty() && {
            founding.secure(&before.founding, lits, trail);
            !founding.advance(&before.founding, (lits, secured), trail, usize::MAX, &mut after.founding)
        } {
            self.refutations.by_founding += 1;
        } else if !edges.arcs.is_empty() && !edges.advance(&before.paths, lits, trail, usize::MAX, &mut after.paths) {
            self.refutations.by_cycles += 1;
        } else {
            return Some(self.finish(after, trail));
        }
        self.recycle(after);
        None
    }

    /// The last level is about to be undone.
    pub fn undo(&mut self, trail: &Trail) {
        if let Some(secured) = self.levels.pop().flatten() {
            self.theory.constraints.weigh(trail.last_level(), -1);
            self.theory.founding.undo(secured);
        }
    }

    /// Drops the resolved atoms and the paths that do not matter, and writes the key.
    fn finish(&mut self, mut residual: Residual, trail: &Trail) -> Residual {
        let Residual { vars, founding: FoundingState { resolved, held, .. }, paths, .. } = &mut residual;
        let Theory { founding, edges, .. } = &self.theory;
        let is_ours = |lit: Lit| self.theory.contains(vars, lit, trail);
        resolved.retain(|&atom| {
            let is_read = |id| is_ours(founding.loops.lits[id]) || held.binary_search(&id).is_ok();
            is_ours(founding.loops.atoms[atom]) || founding.readers(atom, trail).any(is_read)
        });
        if !paths.is_empty() {
            let all = smallvec::SmallVec::<[Pair; 64]>::from_slice(paths);
            paths.retain(|&pair| edges.between(pair).any(is_ours) || edges.links_arcs(&all, pair, is_ours));
        }
        self.write_key(&mut residual, trail);
        residual
    }

    fn write_key(&mut self, residual: &mut Residual, trail: &Trail) {
        let (key, ranges) = (&mut Key(&mut residual.key), residual.vars.ranges());
        key.rising(ranges.len(), ranges.iter().flat_map(|&(start, end)| [start as usize, end as usize]));
        self.theory.constraints.write_key(&residual.touched, trail, key);
        if self.is_thin {
            let first = ranges.first().map_or(Place::MAX, |range| range.0);
            residual.hubs.retain(|&lit| self.theory.hubs.matters_from(lit, first));
            key.rising(residual.hubs.len(), residual.hubs.iter().map(|&lit| lit.into()));
        }
        if !self.theory.founding.loops.is_empty() {
            self.theory.founding.write_key(&residual.founding, trail, key);
        }
        key.pairs(&residual.paths);
        self.work += 2 * residual.key.len();
    }

    /// Appends the components of what the last level has left, the largest first. False if it finds only one.
    pub fn split(&mut self, whole: &Residual, trail: &Trail, parts: &mut Vec<Residual>) -> bool {
        self.seed(whole, trail);
        if !self.components.explore(&self.theory.graph.neighbours, |item| self.theory.is_live(item, whole, trail)) {
            return false;
        }
        let first = parts.len();
        let part_of_search = self.distribute_vars(whole, trail, parts);
        if parts.len() - first > 1 {
            self.distribute_state(whole, trail, &part_of_search, &mut parts[first..]);
        }
        parts.extract_if(first.., |part| part.is_empty()).for_each(|part| self.recycle(part));
        if parts.len() - first == 1 {
            parts.drain(first..).for_each(|part| self.recycle(part));
            return false;
        }
        parts[first..].iter_mut().for_each(|part| self.write_key(part, trail));
        parts[first..].sort_by_key(|part| Reverse(part.vars.len()));
        true
    }

    /// Starts at the live items beside what has changed, or just beyond a dead one.
    fn seed(&mut self, whole: &Residual, trail: &Trail) {
        let Self { theory, components, .. } = self;
        let (graph, is_live) = (&theory.graph, |item| theory.is_live(item, whole, trail));
        components.reset();
        for &pair in &whole.paths {
            if theory.edges.links_arcs(&whole.paths, pair, |lit| theory.contains(&whole.vars, lit, trail)) {
                components.seed_together([pair.0, pair.1].map(|node| graph.id(Item::Node(node))));
            }
            theory.edges.between(pair).for_each(|lit| _ = components.seed(graph.id(Item::Var(lit.var())), is_live));
        }
        for &(from, to) in &whole.founding.pairs {
            components.seed_together([from, to].map(|node| graph.id(Item::Atom(atom(node)))));
        }
        let Some(&Some(secured)) = self.levels.last() else {
            return theory.order.iter().for_each(|&var| _ = components.seed(graph.id(Item::Var(var)), is_live));
        };
        let assigned = trail.last_level().iter().map(|lit| Item::Var(lit.var()));
        let changed = assigned.chain(theory.founding.secured[secured..].iter().map(|&atom| Item::Atom(atom)));
        for &item in changed.flat_map(|item| &graph.neighbours[graph.id(item)]) {
            let is_new_link = !components.is_seen(item) && !matches!(graph.item(item), Item::Var(_));
            if !components.seed(item, is_live) && is_new_link && components.afford(graph.neighbours[item].len()) {
                graph.neighbours[item].iter().for_each(|&beyond| _ = components.seed(beyond, is_live));
            }
        }
    }

    /// Appends the rest and then the components that were found. Returns the part of each search, counted from the
    /// rest.
    fn distribute_vars(&mut self, whole: &Residual, trail: &Trail, parts: &mut Vec<Residual>) -> Vec<usize> {
        let found = |&item: &ItemId| match self.theory.graph.item(item) {
            // A seed may lie in a component that was split off before.
            Item::Var(var) if self.theory.contains(&whole.vars, var.positive(), trail) => {
                Some((self.theory.places[var], self.components.finder(item)?))
            }
            _ => None,
        };
        let mut found: Vec<(Place, usize)> = self.components.reached.iter().filter_map(found).collect();
        found.sort_unstable();
        let (first, mut part_of_search) = (parts.len(), vec![0; self.components.search_count()]);
        parts.push(self.fresh());
        self.places.clear();
        for (place, search) in found {
            if part_of_search[search] == 0 {
                part_of_search[search] = parts.len() - first;
                parts.push(self.fresh());
            }
            parts[first + part_of_search[search]].vars.push(place);
            self.places.push(place);
        }
        parts[first].vars.set_difference(&whole.vars, &self.places);
        part_of_search
    }

    fn distribute_state(&self, whole: &Residual, trail: &Trail, part_of_search: &[usize], parts: &mut [Residual]) {
        fn add<T: PartialEq>(list: &mut Vec<T>, item: T) {
            list.extend((list.last() != Some(&item)).then_some(item));
        }
        let Theory { founding, edges, graph, .. } = &self.theory;
        let part = |item| self.components.finder(graph.id(item)).map_or(0, |search| part_of_search[search]);
        let is_ours = |lit: Lit| self.theory.contains(&whole.vars, lit, trail);
        let part_of_lit = |lit: Lit| is_ours(lit).then(|| part(Item::Var(lit.var())));
        whole.touched.iter().for_each(|&id| parts[part(Item::Constraint(id))].touched.push(id));
        parts.iter_mut().for_each(|part| part.hubs.extend_from_slice(&whole.hubs));
        let FoundingState { resolved, held, pairs } = &whole.founding;
        held.iter().for_each(|&id| parts[part(Item::Support(id))].founding.held.push(id));
        pairs.iter().for_each(|&pair| parts[part(Item::Atom(atom(pair.0)))].founding.pairs.push(pair));
        for &atom in resolved {
            let part_of_reader = |id| match held.binary_search(&id) {
                Ok(_) => Some(part(Item::Support(id))),
                Err(_) => part_of_lit(founding.loops.lits[id]),
            };
            let readers = founding.readers(atom, trail).filter_map(part_of_reader);
            readers
                .chain(part_of_lit(founding.loops.atoms[atom]))
                .for_each(|part| add(&mut parts[part].founding.resolved, atom));
        }
        for &pair in &whole.paths {
            let linked = edges.links_arcs(&whole.paths, pair, is_ours).then(|| part(Item::Node(pair.0)));
            edges
                .between(pair)
                .filter_map(part_of_lit)
                .chain(linked)
                .for_each(|part| add(&mut parts[part].paths, pair));
        }
    }
}
