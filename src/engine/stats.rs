/// Counters of one engine.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Stats {
    pub choices: u64,
    pub conflicts: u64,
    pub restarts: u64,
    /// Work done, in units of about one cache miss. Schedules follow it and never the clock, so runs repeat exactly.
    pub ticks: u64,
    pub learnt_literals: u64,
    pub levels_jumped: u64,
    pub deleted: u64,
    pub vivified: u64,
    pub eliminated: u64,
}

impl std::ops::AddAssign for Stats {
    fn add_assign(&mut self, other: Self) {
        self.choices += other.choices;
        self.conflicts += other.conflicts;
        self.restarts += other.restarts;
        self.ticks += other.ticks;
        self.learnt_literals += other.learnt_literals;
        self.levels_jumped += other.levels_jumped;
        self.deleted += other.deleted;
        self.vivified += other.vivified;
        self.eliminated += other.eliminated;
    }
}
