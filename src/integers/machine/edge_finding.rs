//! Overload checking and edge finding, in the quadratic form of Martin and Shmoys.
//!
//! For each deadline, the *due* tasks are the present ones that must end by it. They are overloaded if they cannot. If
//! they cannot together with one more task, that task comes after them all.

use super::view::{Run, Tasks, Window};
use crate::engine::{Conflict, Lit};
use crate::integers::bounds::Premises;

/// `windows` are sorted by their earliest starts.
pub(super) fn find_edges(run: &mut Run, windows: &[Window], loads: &mut Vec<i64>) -> Result<(), Conflict> {
    let tasks = run.tasks;
    let group_end = windows.iter().fold(i64::MIN, |end, window| end.max(window.earliest_start) + window.length);
    for deadline in windows.iter().filter(|window| window.is_present).map(|window| window.latest_end) {
        if deadline >= group_end {
            continue;
        }
        let is_due = |window: &Window| window.is_present && window.latest_end <= deadline;
        // The length of the due tasks from each place on. Those from `critical` on take until `end`.
        loads.resize(windows.len(), 0);
        let (mut load, mut end, mut critical) = (0, i64::MIN, 0);
        for (place, window) in windows.iter().enumerate().rev() {
            if is_due(window) {
                load += window.length;
                if window.earliest_start + load > end {
                    (end, critical) = (window.earliest_start + load, place);
                }
            }
            loads[place] = load;
        }
        let critical_start = windows[critical].earliest_start;
        if end > deadline {
            run.reasoner.context.stats().overloads += 1;
            let due = windows[critical..].iter().filter(|window| is_due(window));
            return run.reasoner.imply(Lit::FALSE, |premises| confine(premises, tasks, due, critical_start, end - 1));
        }
        // The latest end of due tasks that start at some earlier place, and that place.
        let mut latest = (i64::MIN, 0);
        for (place, window) in windows.iter().enumerate() {
            let from_here = (window.earliest_start + loads[place], place);
            if is_due(window) {
                latest = latest.max(from_here);
                continue;
            }
            let (joint_end, first) = (latest.max(from_here).0 + window.length, latest.max(from_here).1);
            if joint_end <= deadline || !Run::would_move(window, end) {
                continue;
            }
            let start = windows[first].earliest_start;
            let has_pushed = run.push(window, end, |premises| {
                let due = windows[first.min(critical)..].iter().filter(|window| is_due(window));
                confine(premises, tasks, due, start, joint_end - 1);
                premises.bounds.push(tasks.starts_from(window, start, start));
                let last = windows[critical..].iter().filter(|window| is_due(window));
                premises.bounds.extend(last.map(|other| tasks.starts_from(other, critical_start, start)));
            })?;
            run.reasoner.context.stats().found_edges += u64::from(has_pushed);
        }
    }
    Ok(())
}

/// Adds that the tasks are present, and lie between the two times.
fn confine<'a>(premises: &mut Premises, tasks: Tasks, windows: impl Iterator<Item = &'a Window>, from: i64, to: i64) {
    for window in windows {
        premises.lits.push(tasks.presence(window));
        premises.bounds.extend([tasks.starts_from(window, from, from), tasks.ends_by(window, to)]);
    }
}
