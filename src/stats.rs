//! What a search has done. Each technique has a counter, by which tests see that it has fired.

/// Declares each counter once.
macro_rules! counters {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        /// Counters of one engine.
        #[derive(Clone, Copy, Debug, Default)]
        pub(crate) struct Stats {
            $($(#[$doc])* pub $name: u64,)*
        }

        #[cfg(test)]
        impl Stats {
            pub fn counters(&self) -> Vec<(&'static str, u64)> {
                vec![$((stringify!($name), self.$name),)*]
            }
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
    chronological_backtracks,
    shrunk_levels,
    policy_switches,
    rephasings,
    successful_walks,
    deleted,
    failed_literals,
    vivified,
    eliminated,
    /// Clauses that propagators have added during the search.
    added_clauses,
    /// Those of them that are never deleted.
    added_lasting_clauses,
    /// Variables that they have added.
    added_vars,
    decomposed_sums,
    unfounded_sets,
    forbidden_arcs,
    /// Conflicts by a cycle of difference constraints, and those constraints that bounds have ruled out.
    negative_cycles,
    refuted_arcs,
    /// The machines that were recognized, and the inferences of their three rules.
    machines,
    overloads,
    detected_precedences,
    found_edges,
    /// Bounds from linear constraints, and conflicts by a cycle through those.
    linear_bounds,
    creeping_cycles,
    indivisible_equations,
    /// Sweeps over all inequalities, decisions of dives, and literals on bounds that a listing has given back.
    sweeps,
    dive_decisions,
    recycled_bounds,
    /// Bounds from products, from distinct values and from shared resources.
    product_bounds,
    hall_intervals,
    timetable_pushes,
    /// Literals on bounds that were made for a decision, and for reasons.
    splits,
    wanted_bounds,
    /// Solves of the relaxation over integers, and the conflicts that they gave.
    integer_solves,
    integer_refutations,
    /// Searches for an unfounded set by a second engine, and those of them on a partial assignment that found one.
    minimality_tests,
    early_unfounded_sets,
    /// Models whose costs were worked out from those of an earlier one.
    running_costs,
    /// The edges that stand in for loops, and the derived cost literals that the relaxation sees as choices.
    recovered_edges,
    recovered_costs,
    /// The part of the ticks that the linear relaxation has taken, and what it did with them.
    relaxation_ticks,
    bursts,
    pivots,
    cuts,
    /// The violated inequalities from loops and edges that it has found.
    structural_cuts,
    relaxation_conflicts,
    relaxation_implied,
    /// The dead ends of the search under its branching, and the sum of their depths.
    leaves,
    leaf_depths,
    cores,
    at_most_one_groups,
    hardened,
    colouring_conflicts,
    bound_probes,
    neighbourhoods,
    schedule_neighbourhoods,
    value_neighbourhoods,
    sideways_steps,
    received_clauses,
    reused_guards,
    /// Steps that were loaded into the engine of the step before, and steps for which that engine was replaced.
    extended_steps,
    recompilations,
}
