//! Finds the assumptions to blame for there being no model.

use crate::engine::{Lit, Outcome};
use crate::runtime::{Driver, Frame};

/// Like [`minimal_core`], but returns the suspects that one refutation happens to use, which need not be minimal.
pub(super) fn any_core(driver: &mut Driver, suspects: &[Lit]) -> Option<Vec<Lit>> {
    driver.enter(&[(Frame::Trial, suspects)]);
    let core = (driver.solve() == Outcome::Refuted).then(|| driver.engine().core())?;
    let base: rustc_hash::FxHashSet<&Lit> = driver.frames.up_to(Frame::Task).iter().collect();
    Some(core.into_iter().filter(|lit| !base.contains(lit)).collect())
}

/// A subset-minimal part of `suspects` that has no model together with the task's frames, given that the whole has
/// none. `None` if a limit cuts the search short.
pub(super) fn minimal_core(driver: &mut Driver, suspects: &[Lit]) -> Option<Vec<Lit>> {
    let mut seen = rustc_hash::FxHashSet::default();
    let mut suspects: Vec<Lit> = suspects.iter().copied().filter(|&lit| seen.insert(lit)).collect();
    let mut needed = Vec::new();
    let mut left_out = None;
    loop {
        driver.enter(&[(Frame::Trial, &needed), (Frame::Trial, &suspects)]);
        match driver.solve() {
            Outcome::Paused => return None,
            Outcome::Model => needed.extend(left_out),
            Outcome::Refuted => {
                seen = driver.engine().core().into_iter().collect();
                suspects.retain(|lit| seen.contains(lit));
            }
        }
        left_out = suspects.pop();
        if left_out.is_none() {
            return Some(needed);
        }
    }
}
