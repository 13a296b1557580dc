//! Literals that each put an upper bound on one variable. They are sorted, so that a rise of the lower bound finds those
//! that it rules out without a look at the others.

use super::bounds::IntVar;
use crate::engine::{Level, Lit};
use crate::support::IndexVec;

#[derive(Clone, Default)]
struct OfVariable {
    limits: Vec<(i64, Lit)>,
    /// The lower bound has exceeded the first so many.
    exceeded: u32,
    is_sorted: bool,
}

#[derive(Default)]
pub(super) struct Limits {
    of: IndexVec<IntVar, OfVariable>,
    /// What `exceeded` was before each change above the root.
    history: Vec<(Level, IntVar, u32)>,
}

impl Limits {
    pub fn grow(&mut self, vars: usize) {
        self.of.resize(2 * vars, OfVariable::default());
    }

    /// While the literal is true, the variable is at most `most`. It has to be called at the root.
    pub fn add(&mut self, var: IntVar, most: i64, lit: Lit) {
        let own = &mut self.of[var];
        own.limits.drain(..std::mem::take(&mut own.exceeded) as usize);
        own.limits.push((most, lit));
        own.is_sorted = false;
    }

    /// The limits below `lower` that no earlier call has returned.
    #[inline]
    pub fn take_exceeded(&mut self, var: IntVar, lower: i64, level: Level) -> &[(i64, Lit)] {
        let OfVariable { limits, exceeded, is_sorted } = &mut self.of[var];
        if !std::mem::replace(is_sorted, true) {
            limits.sort_by_key(|limit| limit.0);
        }
        let rest = &limits[*exceeded as usize..];
        let count = rest.iter().take_while(|limit| limit.0 < lower).count();
        self.history.extend((count > 0 && level > 0).then_some((level, var, *exceeded)));
        *exceeded += count as u32;
        &rest[..count]
    }

    pub fn undo(&mut self, level: Level) {
        while let Some((_, var, exceeded)) = self.history.pop_if(|entry| entry.0 > level) {
            self.of[var].exceeded = exceeded;
        }
    }
}
