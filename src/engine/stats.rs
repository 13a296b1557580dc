/// Declares each counter once.
macro_rules! counters {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        /// Counters of one engine.
        #[derive(Clone, Copy, Debug, Default)]
        pub(crate) struct Stats {
            $($(#[$doc])* pub $name: u64,)*
        }

        impl std::ops::AddAssign for Stats {
            fn add_assign(&mut self, other: Self) {
                $(self.$name += other.$name;)*
            }
        }

        impl std::ops::Sub for Stats {
            type Output = Self;

            fn sub(self, earlier: Self) -> Self {
                Self { $($name: self.$name - earlier.$name,)* }
            }
        }
    };
}

counters! {
    choices,
    conflicts,
    restarts,
    /// Work done, in units of about one cache miss. Schedules follow it and never the clock, so runs repeat exactly.
    ticks,
    learnt_literals,
    levels_jumped,
    deleted,
    vivified,
    eliminated,
    /// The part of the ticks that the linear relaxation has taken, and what it did with them.
    relaxation_ticks,
    pivots,
    cuts,
    relaxation_conflicts,
    relaxation_implied,
    /// The dead ends of the search under its branching, and the sum of their depths.
    leaves,
    leaf_depths,
}
