#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Mode {
    /// Rapid restarts around the latest conflicts; good at refuting.
    #[default]
    Focused,
    /// Few restarts, heading for the longest trail seen; good at finding models.
    Stable,
}

/// The seed, and the intervals between the engine's periodic techniques, in conflicts.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tuning {
    /// 0 keeps the variables in the order of the input; any other value shuffles it after the first conflicts.
    pub seed: u64,
    /// Keeps the search in one mode, where other threads cover the other.
    pub only_mode: Option<Mode>,
    /// The fewest conflicts between focused restarts. Fewer react sooner to rising glue, and propagate more again.
    pub focused_restart: u64,
    /// The unit of the Luby sequence. A longer one stays near a model, and longer in a region without one.
    pub stable_restart: u64,
    /// Decisions follow the input's order for this long. That solves easy programs at once, and delays the scores that
    /// hard ones need.
    pub warm_up: u64,
    /// Reducing sooner keeps propagation fast, and loses clauses that would have been used.
    pub reduce: u64,
    /// Rephasing sooner tries more regions, and leaves each before it is explored.
    pub rephase: u64,
    /// Simplifying sooner helps hard programs earlier, and slows those that search alone would finish.
    pub simplify: u64,
    /// The ticks between two rounds of simplification, for each literal of the problem. A round passes over all clauses
    /// whatever its budget, so fewer slow large, easy programs, and more leave hard ones unsimplified for longer.
    pub simplify_ticks: u64,
    /// A backjump over more levels than this undoes only one. That saves propagating them again, but asserts the learnt
    /// literal on too high a level.
    pub longest_jump: u32,
    /// The ticks of each optimization strategy's first turn. Short turns find the right strategy sooner, and lose the
    /// trail at each change.
    pub first_turn: u64,
    /// The ticks between two looks at what other threads have found: fresher clauses and bounds against more locking.
    pub slice: u64,
    /// Enumeration moves a level to the start of its path if each model would pay for so many of its literals: cheap
    /// models against a path that starts with poor branches.
    pub heavy_level: usize,
    /// The most models that ranking sorts at a time: memory against the number of searches.
    pub window: usize,
    /// How many retired guards it takes before they are used again: idle variables against passes over all clauses.
    pub guard_batch: usize,
    /// How often a component with head cycles may fail, or a large one be checked, before it gets an engine of its own.
    /// That costs memory, but learns, and rejects partial assignments.
    pub direct_checks: u64,
    /// The rules and variables that steps may add, beyond doubling, before the program is compiled afresh: fewer
    /// compilations against variables that a compilation would remove.
    pub step_growth: usize,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            seed: 0,
            only_mode: None,
            focused_restart: 2,
            stable_restart: 1024,
            warm_up: 1000,
            reduce: 500,
            rephase: 1000,
            simplify: 2000,
            simplify_ticks: 20,
            longest_jump: 100,
            first_turn: 20_000,
            slice: 500_000,
            heavy_level: 1000,
            window: 1 << 16,
            guard_batch: 64,
            direct_checks: 30,
            step_growth: 1000,
        }
    }
}

impl Tuning {
    /// Without what is no transition of the abstract solver: simplification, and the reuse of guards.
    pub fn traceable(self) -> Self {
        Self { simplify: u64::MAX, guard_batch: usize::MAX, ..self }
    }

    /// A guard has one meaning in a proof, so it is not used again.
    pub fn provable(self) -> Self {
        Self { guard_batch: usize::MAX, ..self }
    }

    /// Intervals so short that every technique fires on a program of a few atoms.
    #[cfg(test)]
    pub fn aggressive(seed: u64) -> Self {
        let simplify = seed % 2;
        Self {
            seed,
            only_mode: None,
            focused_restart: 0,
            stable_restart: 1,
            warm_up: 2,
            reduce: 1,
            rephase: 1,
            simplify,
            simplify_ticks: 0,
            longest_jump: 1,
            first_turn: 1 + seed % 50,
            slice: 1 + seed % 20,
            heavy_level: 0,
            window: 3,
            guard_batch: 1,
            direct_checks: seed / 2 % 3,
            step_growth: if seed.is_multiple_of(8) { 0 } else { 1000 },
        }
    }
}
