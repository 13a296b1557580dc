//! Brave and cautious consequences. Each model must settle a name that is still open, so there are few of them.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::engine::{Lit, Outcome, PhaseLifetime};
use crate::program::NameId;
use crate::propagators::Sum;
use crate::runtime::{Approximation, Driver, Frame, Publisher, TaskError, any_of};

/// Returns whether the last approximation is exact.
pub(super) fn approximate(driver: &mut Driver, publisher: &mut Publisher, is_brave: bool) -> Result<bool, TaskError> {
    let program = publisher.program;
    let is_hidden = |name| publisher.options.hides_auxiliaries && program.names[name].starts_with(b"_");
    let mut names = program.names_facts_first();
    names.retain(|&name| !is_hidden(name) && !program.is_negated_number(name));
    let mut by_text = FxHashMap::<&[u8], SmallVec<[Lit; 1]>>::default();
    for &name in &names {
        by_text.entry(&program.names[name]).or_default().push(driver.problem.mapping.names[name]);
    }
    // A model that makes a name's witness true settles the name: it is then brave, or not cautious. The first of several
    // equal names stands for all.
    let witness = |name: NameId| {
        let shown = any_of(driver.engine(), &by_text.remove(&program.names[name])?);
        Some((shown.negated_if(!is_brave), name, false))
    };
    let mut witnesses: Vec<(Lit, NameId, bool)> = names.into_iter().filter_map(witness).collect();
    drop(by_text);
    let guard = driver.lasting_guard(Frame::Task);
    let progress = driver.add_bound(&[], guard);
    loop {
        driver.enter(&[]);
        match driver.solve() {
            Outcome::Model => publisher.inspect(&mut driver.problem)?,
            outcome => return Ok(outcome == Outcome::Refuted),
        }
        let trail = driver.problem.engine.trail();
        witnesses.iter_mut().for_each(|(lit, _, is_settled)| *is_settled |= trail.is_true(*lit));
        let open: Vec<Lit> = witnesses.iter().filter(|w| !w.2 && !trail.is_fixed(!w.0)).map(|w| w.0).collect();
        let names: Vec<_> = witnesses.iter().filter(|w| w.2 == is_brave).map(|w| &program.names[w.1]).collect();
        let certain = if is_brave { names.len() } else { names.len() - open.len() };
        publisher.observer.consequences(&Approximation {
            names,
            certain,
            possible: certain + open.len(),
            costs: &publisher.costs,
        });
        if open.is_empty() || publisher.count_down() {
            return Ok(open.is_empty());
        }
        // One bound says that some open witness is true. It replaces the last such bound, where clauses would pile up.
        driver.engine().configure(progress, |bound, setup| {
            bound.reset(setup, &[Sum::new(0, open.iter().map(|&lit| (lit, -1)), setup)], guard);
            bound.at_most(&[-1]);
        });
        // Deciding the witnesses first settles many in one model, and refutes the others each by itself.
        for &lit in &open {
            driver.engine().set_phase(lit, PhaseLifetime::UntilReplaced);
            driver.engine().raise_score(lit.var(), 1.0);
        }
    }
}
