//! The bound-flipping ratio test: which variable enters the basis.
//!
//! As the dual step grows, reduced costs change sign one by one. Such a variable can move to its other bound, which
//! mends part of the violation of the leaving one. The first that would mend too much enters.

/// A reduced cost may be this far on the wrong side, in exchange for a larger and so more stable pivot.
const DUAL_TOLERANCE: f64 = 1e-10;

#[derive(Clone, Copy)]
pub(super) struct Breakpoint {
    pub variable: usize,
    /// The dual step at which the reduced cost is 0.
    pub step: f64,
    /// The magnitude of the entry in the pivot row.
    pub pivot: f64,
    /// How much of the violation a flip mends.
    pub mends: f64,
}

/// Returns the place of the entering variable; those before it are to be flipped. `None` if flipping all of them leaves
/// a violation above `tolerance`.
pub(super) fn choose_entering(points: &mut [Breakpoint], mut violation: f64, tolerance: f64) -> Option<usize> {
    let by_step = |a: &Breakpoint, b: &Breakpoint| a.step.total_cmp(&b.step);
    let (mut passed, mut sorted) = (0, 0);
    loop {
        // Most tests end within a few breakpoints, so they are sorted in growing batches.
        if passed == sorted {
            let rest = &mut points[sorted..];
            let batch = (3 * sorted + 4).min(rest.len());
            rest.select_nth_unstable_by(batch.checked_sub(1)?, by_step).0.sort_unstable_by(by_step);
            sorted += batch;
        }
        violation -= points[passed].mends;
        if violation <= tolerance {
            break;
        }
        passed += 1;
    }
    let rest = &mut points[passed..];
    let longest = rest.iter().map(|point| point.step + DUAL_TOLERANCE / point.pivot).fold(f64::INFINITY, f64::min);
    let near = (0..rest.len()).filter(|&place| rest[place].step <= longest);
    rest.swap(0, near.max_by(|&a, &b| rest[a].pivot.total_cmp(&rest[b].pivot)).unwrap_or(0));
    Some(passed)
}
