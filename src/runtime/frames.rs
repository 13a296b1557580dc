//! The assumptions of a search, in named frames. A refutation names the last frame that it needs.

use crate::engine::Lit;

/// Frames are assumed in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Frame {
    /// It holds no assumption. A refutation that names it holds for good.
    Problem,
    /// Conditions that are never to blame, such as a cube or the user's bound on the costs.
    Premises,
    /// The values of the external atoms, and the names that the user assumes.
    Inputs,
    /// The literals that the program or the caller assumes.
    Assumed,
    /// What the task has imposed on itself. This frame and those before it last for the whole task.
    Task,
    /// The guard of an upper bound on the costs.
    Bound,
    /// The guard that asks for a gain at one priority.
    Priority,
    /// What one search tries out: a neighbourhood, unpaid costs, the suspects of a core or the path of an enumeration.
    Trial,
}

/// The literals of all frames, back to back.
#[derive(Default)]
pub(crate) struct Frames {
    lits: Vec<Lit>,
    frames: Vec<Frame>,
}

impl Frames {
    pub fn lits(&self) -> &[Lit] {
        &self.lits
    }

    /// The literals of `last` and of the frames before it.
    pub fn up_to(&self, last: Frame) -> &[Lit] {
        &self.lits[..self.frames.partition_point(|&frame| frame <= last)]
    }

    /// The last frame among the first `count` assumptions. Those that the engine has beyond these frames are trials.
    pub fn last_among(&self, count: usize) -> Frame {
        count.checked_sub(1).map_or(Frame::Problem, |index| self.frames.get(index).copied().unwrap_or(Frame::Trial))
    }

    pub fn extend(&mut self, frame: Frame, lits: &[Lit]) {
        let end = self.up_to(frame).len();
        self.lits.splice(end..end, lits.iter().copied());
        self.frames.splice(end..end, lits.iter().map(|_| frame));
    }

    /// Empties the frames after `last`.
    pub fn keep_up_to(&mut self, last: Frame) {
        self.lits.truncate(self.up_to(last).len());
        self.frames.truncate(self.lits.len());
    }

    pub(super) fn remove(&mut self, guard: Lit) {
        if let Some(index) = self.lits.iter().rposition(|&lit| lit == guard) {
            self.lits.remove(index);
            self.frames.remove(index);
        }
    }
}
