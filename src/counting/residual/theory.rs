//! The problem as counting sees it, with the variables in the order of decisions.

use rustc_hash::FxHashSet;

use super::Residual;
use super::closure::MOST_PAIRS;
use super::constraints::{Constraints, Hubs};
use super::founding::{Founding, FoundingState};
use super::graph::{Graph, Item, ItemId};
use super::places::{Place, Places};
use super::prospects::Prospects;
use super::reachability::Reachability;
use crate::compile::{Settings, Translation};
use crate::counting::order::{Structure, decision_order};
use crate::engine::{Engine, Lit, Trail, Var};
use crate::support::{IndexVec, Interrupt, Lists, filled};

/// Twice the bits that the state at a variable, at an atom on a loop and at a graph node is guessed to take.
const VAR_HALF_BITS: u32 = 2;
const ATOM_HALF_BITS: u32 = 3;
const NODE_HALF_BITS: u32 = 4;

pub(super) struct Theory {
    pub constraints: Constraints,
    pub founding: Founding,
    pub edges: Reachability,
    pub graph: Graph,
    /// The clauses that are only links of the graph, since the engine settles each once a literal is assigned.
    binaries: Vec<[Lit; 2]>,
    pub hubs: Hubs,
    /// The variables that are open at the root, and the place of each.
    pub order: Vec<Var>,
    pub places: IndexVec<Var, Place>,
}

impl Theory {
    /// The trail must be a fixpoint at the root.
    pub fn new<'a>(
        clauses: impl Iterator<Item = &'a [Lit]>,
        translation: &Translation,
        (founding, edges): (Founding, Reachability),
        trail: &Trail,
        settings: &Settings,
    ) -> Self {
        let (vars, mut constraints) = (trail.var_count(), Constraints::default());
        let open_part = |mut lits: Vec<Lit>| {
            lits.retain(|&lit| !trail.is_false(lit));
            lits.sort_unstable();
            lits.dedup();
            let holds = lits.iter().any(|&lit| trail.is_true(lit)) || lits.windows(2).any(|pair| pair[0] == !pair[1]);
            (!holds).then_some(lits)
        };
        let mut known: FxHashSet<Vec<Lit>> = founding.support_clauses().filter_map(open_part).collect();
        let mut binaries = Vec::new();
        for lits in clauses.filter_map(|lits| open_part(lits.to_vec())) {
            match lits[..] {
                _ if known.contains(&lits) => {}
                [first, second] => binaries.push([first, second]),
                _ => {
                    constraints.add_clause(&lits);
                    known.insert(lits);
                }
            }
        }
        translation.sums().for_each(|[terms, outputs]| constraints.add_sum(terms, outputs));
        translation.head_cycles().iter().for_each(|loops| constraints.add_head_cycles(loops.clone(), settings));
        constraints.finish(vars);
        let graph = Graph::new(vars, &binaries, &constraints, &founding, &edges);
        let (order, places) = (Vec::new(), filled(Place::MAX, vars));
        Self { constraints, founding, edges, graph, binaries, hubs: Hubs::default(), order, places }
    }

    /// Takes in the root. Returns its residual but for the variables; `None` if loops or edges take too many pairs.
    pub fn start(&mut self, trail: &Trail) -> Option<Residual> {
        let (mut whole, nothing) = (Residual::default(), FoundingState::default());
        self.constraints.weigh(trail.lits(), 1);
        self.founding.secure(&nothing, trail.lits(), trail);
        let is_small = self.founding.advance(&nothing, (trail.lits(), 0), trail, MOST_PAIRS, &mut whole.founding)
            && self.edges.advance(&[], trail.lits(), trail, MOST_PAIRS, &mut whole.paths);
        whole.founding.resolved.clear();
        is_small.then_some(whole)
    }

    /// From now on it relies on the engine only for the binary clauses that are `local`, and checks all else.
    pub fn check_beyond(&mut self, is_local: impl Fn([Lit; 2]) -> bool, most_clauses: usize) {
        let Self { constraints, founding, edges, binaries, places, .. } = self;
        binaries.extract_if(.., |binary| !is_local(*binary)).for_each(|binary| constraints.add_clause(&binary));
        constraints.finish(places.len());
        (constraints.is_checking, edges.is_checking) = (true, true);
        founding.prospects = Some(Prospects::new(founding.loops.atoms.len()));
        self.graph = Graph::new(places.len(), binaries, constraints, founding, edges);
        self.hubs = Hubs::new(constraints, places, most_clauses);
    }

    #[inline]
    pub fn contains(&self, vars: &Places, lit: Lit, trail: &Trail) -> bool {
        trail.is_open(lit) && vars.contains(self.places[lit.var()])
    }

    /// Whether the item still ties its neighbours together. Only supports and arcs depend on the residual.
    #[inline]
    pub fn is_live(&self, id: ItemId, residual: &Residual, trail: &Trail) -> bool {
        match self.graph.item(id) {
            Item::Var(var) => trail.is_open(var.positive()),
            Item::Constraint(id) => self.constraints.is_active(id, trail),
            Item::Atom(atom) => self.founding.is_unresolved(atom, trail),
            Item::Support(id) => {
                (trail.is_open(self.founding.loops.lits[id]) || residual.founding.holds(id))
                    && self.founding.is_live(id, trail)
            }
            Item::Arc(index) => {
                let (ends, lit) = self.edges.arcs[index];
                self.contains(&residual.vars, lit, trail) && residual.paths.binary_search(&ends).is_err()
            }
            Item::Node(_) => true,
        }
    }

    /// `whole` is the residual at the root, but for its variables. Returns the states that the order promises.
    pub fn choose_order(&mut self, whole: &Residual, trail: &Trail, interrupt: &Interrupt) -> f64 {
        let graph = &self.graph;
        // A support or an arc stands for its variable, while that is open.
        let vertex = |id: ItemId| {
            let own = |lit: Lit| if trail.is_open(lit) { graph.id(Item::Var(lit.var())) } else { id };
            let vertex = match graph.item(id) {
                Item::Arc(index) => {
                    return Some(own(self.edges.arcs[index].1)).filter(|&vertex| vertex != id).map(usize::from);
                }
                Item::Support(support) => {
                    let vertex = own(self.founding.loops.lits[support]);
                    return self.founding.is_live(support, trail).then_some(usize::from(vertex));
                }
                _ => id,
            };
            self.is_live(id, whole, trail).then_some(usize::from(vertex))
        };
        let vertices: IndexVec<ItemId, Option<usize>> = graph.neighbours.keys().map(vertex).collect();
        let links = graph.neighbours.keys().flat_map(|id| graph.neighbours[id].iter().map(move |&other| (id, other)));
        let paths = whole.paths.iter().flat_map(|&(from, to)| [(from, to), (to, from)]);
        let links = links.chain(paths.map(|(from, to)| (graph.id(Item::Node(from)), graph.id(Item::Node(to)))));
        let mut links: Vec<_> = links.filter_map(|(id, other)| vertices[id].zip(vertices[other])).collect();
        links.retain(|link| link.0 != link.1);
        links.sort_unstable();
        links.dedup();
        let half_bits = |id| match graph.item(id) {
            Item::Var(_) => VAR_HALF_BITS,
            Item::Constraint(id) => self.constraints.half_bits(id, trail),
            Item::Atom(_) => ATOM_HALF_BITS,
            Item::Support(_) | Item::Arc(_) => 1,
            Item::Node(_) => NODE_HALF_BITS,
        };
        let structure = Structure {
            neighbours: Lists::grouped(vertices.len(), || links.iter().copied()),
            half_bits: graph.neighbours.keys().map(half_bits).collect(),
            vars: self.places.len(),
        };
        let (vars, states) = decision_order(&structure, interrupt);
        self.set_order(vars.into_iter().map(Var::from).collect(), trail);
        states
    }

    pub fn set_order(&mut self, mut order: Vec<Var>, trail: &Trail) {
        order.retain(|var| trail.is_open(var.positive()));
        (0..).zip(&order).for_each(|(place, &var)| self.places[var] = place);
        self.order = order;
    }
}

/// Forbids all arcs that would close a cycle at the root, where the engine forbids only some. An arc that the engine
/// found later could lie in another component than the decision.
pub(super) fn forbid_closing_arcs(engine: &mut Engine, edges: &mut Reachability) -> Option<()> {
    while engine.propagate_root() {
        let (trail, mut paths) = (engine.trail(), Vec::new());
        edges.advance(&[], trail.lits(), trail, MOST_PAIRS, &mut paths).then_some(())?;
        let closing = paths.iter().flat_map(|&(from, to)| edges.between((to, from)));
        let closing: Vec<Lit> = closing.filter(|&lit| trail.is_open(lit)).collect();
        if closing.is_empty() {
            break;
        }
        closing.into_iter().for_each(|lit| engine.add_clause(&[!lit]));
    }
    Some(())
}
