//! Detectable precedences: a task starts only after all those together that must come before it.
//!
//! A task comes before another if a literal says so, or if it must start before the other can end.

use super::view::{Run, Window};
use crate::engine::{Conflict, Lit};

/// `windows` are sorted by their earliest starts. `orders` gives the literals that put each task before a given one.
pub(super) fn push_after_predecessors<'a>(
    run: &mut Run,
    windows: &[Window],
    orders: impl Fn(usize) -> &'a [Lit],
) -> Result<(), Conflict> {
    for window in windows {
        let (orders, earliest_end) = (orders(window.task as usize), window.earliest_start + window.length);
        let trail = &**run.reasoner.context;
        let is_ordered = |other: &Window| trail.is_true(orders[other.task as usize]);
        let is_detected = |other: &Window| other.latest_end - other.length < earliest_end && other.task != window.task;
        let precedes = |other: &Window| other.is_present && (is_ordered(other) || is_detected(other));
        // The predecessors from `first` on run without a gap, and end last.
        let (mut end, mut first) = (i64::MIN, 0);
        for (place, other) in windows.iter().enumerate().filter(|(_, other)| precedes(other)) {
            if other.earliest_start >= end {
                (end, first) = (other.earliest_start, place);
            }
            end += other.length;
        }
        if !Run::would_move(window, end) {
            continue;
        }
        let (tasks, start) = (run.tasks, windows[first].earliest_start);
        let block = windows[first..].iter().filter(|other| precedes(other)).map(|other| (other, is_ordered(other)));
        let block = smallvec::SmallVec::<[_; 16]>::from_iter(block);
        let has_pushed = run.push(window, end, |premises| {
            let mut latest_start = None;
            for &(other, is_ordered) in &block {
                premises.lits.push(tasks.presence(other));
                premises.bounds.push(tasks.starts_from(other, start, i64::MIN));
                if is_ordered {
                    premises.lits.push(orders[other.task as usize]);
                } else {
                    latest_start = latest_start.max(Some(other.latest_end - other.length));
                }
            }
            if let Some(time) = latest_start {
                let detected = block.iter().filter(|entry| !entry.1);
                premises.bounds.extend(detected.map(|(other, _)| tasks.ends_by(other, time + other.length)));
                let own_start = time + 1 - window.length;
                premises.bounds.push(tasks.starts_from(window, own_start, own_start));
            }
        })?;
        run.reasoner.context.stats().detected_precedences += u64::from(has_pushed);
    }
    Ok(())
}
