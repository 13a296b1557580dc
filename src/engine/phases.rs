//! Which value a decision gives its variable. The first of these that exists counts:
//!
//! | Phase | Owner | Lasts |
//! |---|---|---|
//! | Preferred | The domain heuristic | Until it takes the preference back |
//! | Pinned | A propagator or a task | Until the task ends |
//! | The policy's own, by its [`Signs`] | The search | Until the policy changes |

use super::policy::Signs;
use super::{Level, Lit, Trail, Var};
use crate::support::IndexVec;

/// What one learnt clause adds to [`Phase::occurrence`]. Times the longest window, it fits.
const OCCURRENCE: i16 = 64;

/// How long a phase that is set from outside the search stays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PhaseLifetime {
    /// It is the value to try next.
    NextDecision,
    /// It is the value to try next, and the one that rephasing returns to.
    UntilReplaced,
    /// Every decision takes it until the task ends.
    Task,
}

#[derive(Clone, Copy, Default)]
struct Phase {
    /// The value that a task has set, or else false.
    initial: bool,
    /// The value on the longest conflict-free trail since the last rephasing.
    target: Option<bool>,
    /// The value on the longest conflict-free trail since rephasing last returned to the best phases.
    best: Option<bool>,
    pinned: Option<bool>,
    preferred: Option<bool>,
    /// The value that implies more by binary clauses.
    strongest: bool,
    /// A fading sum over the learnt clauses with the variable. It is positive if most of them hold it unnegated.
    occurrence: i16,
}

/// The length of the longest trail so far, and how much of that trail is still in place.
#[derive(Clone, Copy, Default)]
struct Record {
    len: usize,
    unchanged: usize,
}

impl Record {
    /// The literals to remember: none unless the trail is longer.
    fn update<'a>(&mut self, trail: &'a [Lit]) -> &'a [Lit] {
        if trail.len() <= self.len {
            return &[];
        }
        &trail[std::mem::replace(self, Self { len: trail.len(), unchanged: trail.len() }).unchanged..]
    }
}

/// The phases of one search, put aside while another runs.
pub(crate) struct SavedPhases(Phases);

#[derive(Clone, Default)]
pub(super) struct Phases {
    /// The last value of each variable.
    saved: IndexVec<Var, bool>,
    phases: IndexVec<Var, Phase>,
    /// The saved phases, put aside while their opposites are tried.
    aside: Option<IndexVec<Var, bool>>,
    /// The variables with a pinned phase.
    pinned: Vec<Var>,
    target: Record,
    best: Record,
}

impl Phases {
    pub fn grow(&mut self, vars: usize) {
        self.saved.resize(vars, false);
        self.phases.resize(vars, Phase::default());
    }

    #[inline]
    pub fn pick(&self, var: Var, signs: Signs) -> Lit {
        let phase = self.phases[var];
        let own = || match signs {
            Signs::Target => phase.target.unwrap_or(self.saved[var]),
            Signs::Saved => self.saved[var],
            Signs::Occurrence if phase.occurrence != 0 => phase.occurrence > 0,
            Signs::Occurrence | Signs::Initial => phase.initial,
            Signs::Strongest => phase.strongest,
        };
        var.lit(phase.preferred.or(phase.pinned).unwrap_or_else(own))
    }

    pub fn set_strongest(&mut self, lit: Lit) {
        self.phases[lit.var()].strongest = lit.is_positive();
    }

    /// Counts the signs in a learnt clause. A variable remembers about `window` clauses.
    pub fn note_clause(&mut self, lits: &[Lit], window: i16) {
        for lit in lits {
            let occurrence = &mut self.phases[lit.var()].occurrence;
            *occurrence += if lit.is_positive() { OCCURRENCE } else { -OCCURRENCE } - *occurrence / window;
        }
    }

    pub fn saved(&self, var: Var) -> Lit {
        var.lit(self.phases[var].preferred.or(self.phases[var].pinned).unwrap_or(self.saved[var]))
    }

    #[inline]
    pub fn save(&mut self, lit: Lit) {
        self.saved[lit.var()] = lit.is_positive();
    }

    pub fn set(&mut self, lit: Lit, lifetime: PhaseLifetime) {
        let phase = &mut self.phases[lit.var()];
        match lifetime {
            PhaseLifetime::Task => {
                return self.pinned.extend(phase.pinned.replace(lit.is_positive()).is_none().then_some(lit.var()));
            }
            PhaseLifetime::NextDecision => phase.target = None,
            PhaseLifetime::UntilReplaced => {
                (phase.initial, phase.target, phase.best) = (lit.is_positive(), None, None);
                self.note_backtrack(0);
            }
        }
        self.save(lit);
    }

    pub fn end_task(&mut self) {
        self.pinned.drain(..).for_each(|var| self.phases[var].pinned = None);
    }

    pub fn prefer(&mut self, var: Var, phase: Option<bool>) {
        self.phases[var].preferred = phase;
    }

    /// The preferred literal of the same variable, or else `lit`.
    pub fn preferred_over(&self, lit: Lit) -> Lit {
        self.phases[lit.var()].preferred.map_or(lit, |is_positive| lit.var().lit(is_positive))
    }

    /// Remembers the trail below a conflict if it is the longest so far.
    pub fn note_progress(&mut self, trail: &Trail, conflict_level: Level) {
        let consistent = &trail.lits()[..trail.end_of(conflict_level - 1)];
        self.target.update(consistent).iter().for_each(|lit| self.phases[lit.var()].target = Some(lit.is_positive()));
        self.best.update(consistent).iter().for_each(|lit| self.phases[lit.var()].best = Some(lit.is_positive()));
    }

    /// The trail has been cut to this length.
    #[inline]
    pub fn note_backtrack(&mut self, len: usize) {
        self.target.unchanged = self.target.unchanged.min(len);
        self.best.unchanged = self.best.unchanged.min(len);
    }

    /// Tries the opposite of every initial phase. Some large, easy problems need nothing else.
    pub fn invert(&mut self) {
        let inverted = self.phases.iter().map(|phase| !phase.initial).collect();
        self.aside = Some(std::mem::replace(&mut self.saved, inverted));
    }

    /// Returns to the phases from before [`invert`](Self::invert); false if they are not inverted.
    #[inline]
    pub fn restore(&mut self) -> bool {
        let Some(aside) = self.aside.take() else { return false };
        self.saved.raw[..aside.len()].copy_from_slice(&aside.raw);
        true
    }

    pub fn copy(&self) -> SavedPhases {
        SavedPhases(self.clone())
    }

    /// Returns to the earlier phases. Preferred and pinned phases and newer variables stay as they are.
    pub fn reinstate(&mut self, SavedPhases(earlier): &SavedPhases) {
        self.saved.raw[..earlier.saved.len()].copy_from_slice(&earlier.saved.raw);
        for (phase, earlier) in self.phases.iter_mut().zip(&earlier.phases) {
            *phase = Phase { preferred: phase.preferred, pinned: phase.pinned, strongest: phase.strongest, ..*earlier };
        }
        [self.target, self.best] = [earlier.target, earlier.best].map(|record| Record { unchanged: 0, ..record });
    }

    /// Forgets the lengths of the longest trails, so that the next trail sets the target and the best phases.
    pub fn reset_best_lengths(&mut self) {
        (self.target, self.best) = Default::default();
    }

    /// Resets the saved phases, in turn to the best, the inverted initial, the best and the initial ones.
    pub fn rephase(&mut self, round: u64) {
        for (saved, phase) in self.saved.iter_mut().zip(&mut self.phases) {
            *saved = match round % 4 {
                1 => !phase.initial,
                3 => phase.initial,
                _ => phase.best.unwrap_or(*saved),
            };
            phase.target = None;
        }
        self.target = Record::default();
        if round.is_multiple_of(2) {
            self.best = Record::default();
        }
    }
}
