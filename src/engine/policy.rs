//! The policies of the search. Each pairs a way to restart with an order of the variables and a source of signs.

use super::Tuning;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    /// Restarts rapidly and stays near the latest conflicts.
    Focused,
    /// Restarts seldom, by the Luby sequence, and also bumps the variables of reasons.
    Stable,
}

/// Which variable is decided next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Order {
    /// The one that was last in a conflict (VMTF).
    MoveToFront,
    /// The one that was most often in recent conflicts (VSIDS).
    Activity,
}

/// Which value a decision gives its variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Signs {
    /// Its value on the longest trail, or else its last value. This builds on partial solutions.
    Target,
    /// Its last value.
    Saved,
    /// The value that satisfies more of the recent learnt clauses.
    Occurrence,
    /// The value that a task has set, such as that in the best model, or else false.
    Initial,
    /// The value that implies more by the problem's binary clauses. That is mostly true for a body or a choice, and
    /// false for a derived atom.
    Strongest,
}

impl Signs {
    /// Policies that do not read the saved phases leave them alone, so the others go on where they have stopped.
    #[inline]
    pub fn are_saved(self) -> bool {
        matches!(self, Self::Target | Self::Saved)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Policy {
    pub mode: Mode,
    pub order: Order,
    pub signs: Signs,
}

impl Policy {
    /// It is cheap and keeps to the order of the input, which makes many large programs easy.
    pub const WARM_UP: Self = Self::new(Mode::Focused, Order::MoveToFront, Signs::Target);
    /// It follows the phases that a task or a propagator sets.
    pub const GUIDED: Self = Self::new(Mode::Focused, Order::Activity, Signs::Target);
    /// The only policy whose phases are reset from time to time.
    pub const REPHASING: Self = Self::new(Mode::Stable, Order::Activity, Signs::Target);

    const fn new(mode: Mode, order: Order, signs: Signs) -> Self {
        Self { mode, order, signs }
    }

    /// The policies of one engine in the order of their turns, each with a positive weight.
    ///
    /// The first two threads of a race take every other policy. Each further thread takes all, and gives full weight
    /// to one of those that do not use target phases.
    pub fn weighted(&Tuning { policies: weights, thread, .. }: &Tuning) -> Vec<(Self, f64)> {
        let mut all = vec![
            (Self::REPHASING, weights.stable),
            (Self::GUIDED, weights.focused),
            (Self::new(Mode::Stable, Order::Activity, Signs::Initial), weights.initial),
            (Self::new(Mode::Focused, Order::Activity, Signs::Occurrence), weights.occurrence),
            (Self::new(Mode::Focused, Order::MoveToFront, Signs::Saved), weights.queue),
            (Self::new(Mode::Focused, Order::Activity, Signs::Strongest), weights.strongest),
        ];
        match thread {
            None => {}
            Some(index @ 0..2) => all = all.into_iter().skip(1 - index).step_by(2).collect(),
            Some(index) => {
                let others = all.iter_mut().filter(|(policy, _)| policy.signs != Signs::Target);
                let mut others = Vec::from_iter(others.map(|(_, weight)| weight));
                let favoured = (index - 2) % others.len();
                *others[favoured] = others[favoured].ceil();
            }
        }
        all.retain(|&(_, weight)| weight > 0.0);
        if all.is_empty() { vec![(Self::GUIDED, 1.0)] } else { all }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn threads_take_different_policies_and_two_of_them_cover_all() {
        let of = |thread| Policy::weighted(&Tuning { thread, ..Tuning::default() });
        let lists = Vec::from_iter((0..6).map(Some).map(of));
        for (index, list) in lists.iter().enumerate() {
            assert!(!lists[..index].contains(list), "thread {index}");
        }
        assert!(of(None).iter().all(|entry| lists[0].contains(entry) != lists[1].contains(entry)));
    }
}
