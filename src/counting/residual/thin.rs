//! Long, thin problems, on which propagation would cost more than it saves.
//!
//! A sweep over such a problem has few states at each step. But one decision may have consequences all along it, and
//! the engine would draw them anew at every step. So the order is cut into blocks, and an engine of its own gets only
//! the clauses and sums within one block. The residual checks all else as the sweep arrives: the constraints across a
//! cut, the founding of loops, and that edges close no cycle.

use std::sync::Arc;

use super::Residual;
use super::founding::{Founding, FoundingState};
use super::places::Place;
use super::reachability::Reachability;
use super::theory::Theory;
use crate::compile::{Settings, Translation};
use crate::engine::{Engine, Lit, Trail, Var};
use crate::propagators::{self, LinearConstraints, Loops};
use crate::support::{IndexVec, Lists, filled};

/// The engine, the theory and the start of a thin problem; `None` if it is not one. `root` is a fixpoint of all
/// propagation. If it has found an order that serves without stand-ins, it leaves that in `order`.
pub(super) fn cut_into_blocks(
    (root, arcs): (&Trail, &[propagators::Arc]),
    translation: &Translation,
    settings: &Settings,
    order: &mut Option<Vec<Var>>,
) -> Option<(Engine, Theory, Residual)> {
    let crate::tuning::Thin { fewest_vars, most_states, block } = settings.tuning.thin;
    if root.var_count() - root.lits().len() < fewest_vars {
        return None;
    }
    let mut stand_ins = StandIns { vars: root.var_count(), clauses: Lists::default() };
    let (loops, arcs) = stand_ins.replace(root, translation, arcs, block);
    let mut engine = Engine::new(settings.tuning, settings.interrupt.clone());
    engine.load(stand_ins.vars, &Lists::default());
    root.lits().iter().for_each(|&lit| engine.add_clause(&[lit]));
    let clauses = || translation.clauses().chain(stand_ins.clauses.iter());

    let trail = engine.trail();
    let founding = Founding::new(Arc::new(loops), translation.head_cycles(), stand_ins.vars);
    let edges = Reachability::new(&arcs, stand_ins.vars);
    let mut theory = Theory::new(clauses(), translation, (founding, edges), trail, settings);
    let whole = theory.start(trail)?;
    if theory.choose_order(&whole, trail, &settings.interrupt) > most_states * theory.order.len() as f64 {
        *order = stand_ins.clauses.is_empty().then_some(theory.order);
        return None;
    }

    let places = theory.places.clone();
    let is_local = |lits: &mut dyn Iterator<Item = Lit>| {
        let open = lits.map(|lit| places[lit.var()]).filter(|&place| place != Place::MAX);
        let mut blocks = open.map(|place| place as usize / block);
        // The unit clause of a stand-in waits for the sweep too.
        let (first, second) = (blocks.next(), blocks.next());
        first == second && blocks.all(|other| Some(other) == first)
    };
    theory.check_beyond(|binary| is_local(&mut binary.into_iter()), block);
    clauses().filter(|lits| is_local(&mut lits.iter().copied())).for_each(|lits| engine.add_clause(lits));
    let mut sums = LinearConstraints::default();
    for [terms, outputs] in translation.sums() {
        if is_local(&mut terms.iter().chain(outputs).map(|term| term.0)) {
            sums.define_all(&mut engine, terms.to_vec(), outputs.to_vec());
        }
    }
    let is_unchanged = engine.propagate_root() && engine.trail().lits().len() == root.lits().len();
    is_unchanged.then_some((engine, theory, whole))
}

/// New variables, each equivalent to an old literal.
///
/// A literal that is true at the root, or that many loop atoms, supports or arcs share, would change the state all
/// along the problem at once. Each of them gets a stand-in, which the sweep assigns when it arrives.
struct StandIns {
    vars: usize,
    clauses: Lists<usize, Lit>,
}

impl StandIns {
    fn add(&mut self, lit: &mut Lit) {
        let stand_in = Var::from(self.vars).positive();
        self.vars += 1;
        self.clauses.push([stand_in, !*lit]);
        self.clauses.push([!stand_in, *lit]);
        *lit = stand_in;
    }

    fn replace(
        &mut self,
        root: &Trail,
        translation: &Translation,
        arcs: &[propagators::Arc],
        most_uses: usize,
    ) -> (Loops, Vec<propagators::Arc>) {
        let mut founding = Founding::new(translation.loops().unwrap_or_default(), translation.head_cycles(), self.vars);
        founding.secure(&FoundingState::default(), root.lits(), root);
        let (mut loops, mut arcs) = (Loops::clone(&founding.loops), arcs.to_vec());
        let atoms = loops.atoms.iter_mut().filter(|lit| root.is_open(**lit));
        let supports = loops.lits.iter_mut_enumerated().filter(|entry| founding.is_live(entry.0, root));
        let present = arcs.iter_mut().map(|arc| &mut arc.lit).filter(|lit| !root.is_false(**lit));
        let lits: Vec<&mut Lit> = atoms.chain(supports.map(|entry| entry.1)).chain(present).collect();
        let mut uses: IndexVec<Var, usize> = filled(0, self.vars);
        lits.iter().for_each(|lit| uses[lit.var()] += 1);
        let is_far_reaching = |lit: Lit| root.is_true(lit) || uses[lit.var()] > most_uses;
        lits.into_iter().filter(|lit| is_far_reaching(**lit)).for_each(|lit| self.add(lit));
        (loops, arcs)
    }
}
