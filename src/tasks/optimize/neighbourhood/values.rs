//! Neighbourhoods in which most variables with finite domains keep their values.

use fastrand::Rng;

use super::{Neighbourhood, window};
use crate::engine::Lit;
use crate::runtime::Driver;

/// Which variables are freed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Selection {
    Scattered,
    /// Consecutive ones in the program's order.
    Run,
    /// Those whose values lie in one window. Later ones keep only their upper bounds, so that tasks can start earlier.
    Window,
}

/// Frees a part of this size. `assignment` has the value of each variable of the program.
pub(super) fn split(
    driver: &mut Driver,
    assignment: &[i64],
    (selection, size): (Selection, f64),
    rng: &mut Rng,
) -> Neighbourhood {
    let (engine, integers) = (&mut driver.problem.engine, &driver.problem.integers);
    let handle = integers.handle.expect("there are variables");
    engine.stats_mut().value_neighbourhoods += 1;
    engine.configure(handle, |propagator, setup| {
        let is_chosen = |&(var, _): &(_, i64)| propagator.values.is_choice(var);
        let mut values =
            Vec::from_iter(integers.vars().iter().copied().zip(assignment.iter().copied()).filter(is_chosen));
        match selection {
            Selection::Scattered => rng.shuffle(&mut values),
            Selection::Run => {}
            Selection::Window => values.sort_by_key(|entry| entry.1),
        }
        let count = ((values.len() as f64 * size).ceil() as usize).min(values.len());
        let freed = window(values.len(), count, rng);
        let mut kept = Vec::new();
        for (place, &(var, value)) in values.iter().enumerate().filter(|entry| !freed.contains(&entry.0)) {
            kept.push(propagator.likely_at_most(&mut setup.context, var, propagator.grain().at_most(var, value)));
            if place < freed.start || selection != Selection::Window {
                kept.push(!propagator.likely_at_most(&mut setup.context, var, value - 1));
            }
        }
        // A value that the root has ruled out since is given up.
        kept.retain(|&lit| lit.var() != Lit::TRUE.var());
        Neighbourhood { kept, freed: Vec::new() }
    })
}
