//! Every parameter, with its meaning, its default and its range. A *tick* is work of about one cache miss, and a
//! *share* is the number of ticks that a technique gets for each tick of the search beside it.

use super::parameters;

parameters! {
    decide: Decide {
        /// For this many conflicts, decisions follow a move-to-front queue that starts in the order of the input.
        warm_up: u64 = 1000 in 0..=1_000_000, tests 0..=3;
        /// Where conflicts are costly, that warm-up ends sooner: once it has taken this many ticks.
        warm_up_ticks: u64 = 4_000_000 in 0..=1_000_000_000_000;
        /// The warm-up has at least this many conflicts then.
        shortest_warm_up: u64 = 30 in 0..=1_000_000;
        /// The factor by which activities decay at each conflict in focused mode. A lower one forgets sooner.
        focused_decay: f64 = 0.954 in 0.5..=0.999;
        /// The factor by which activities decay at each conflict in stable mode.
        stable_decay: f64 = 0.95 in 0.5..=0.999;
        /// In stable mode, reasons are bumped too unless that multiplies the bumped variables by more than this.
        reason_bumps: usize = 10 in 1..=1000, tests 1..=2;
        /// The sign by occurrence looks at about this many of the latest learnt clauses that hold the variable.
        occurrence_window: i16 = 64 in 1..=500;
        /// A seed shuffles the variables within runs of this length. Longer runs part related variables.
        shuffled_run: usize = 64 in 1..=1_000_000;
        /// The heap is rebuilt in place of further pops only after this many pops without a backtrack.
        rebuild_pops: usize = 200 in 0..=1_000_000, tests 0..=2;
        /// Activities are scaled down once a bump exceeds 10 to this power.
        rescale_exponent: u8 = 150 in 1..=150, tests 1..=1;
    }
    policies: Policies {
        /// The weight of stable search with target phases. Of two policies with equal rewards, the heavier gets more.
        stable: f64 = 1.0 in 0.0..=1.0;
        /// The weight of focused search with target phases. A weight of 0 turns a policy off.
        focused: f64 = 1.0 in 0.0..=1.0;
        /// The weight of focused search with the signs that satisfy recent learnt clauses.
        occurrence: f64 = 0.05 in 0.0..=1.0;
        /// The weight of stable search with the signs of the best model, or else false.
        initial: f64 = 0.05 in 0.0..=1.0;
        /// The weight of focused search with a move-to-front queue and saved phases.
        queue: f64 = 0.05 in 0.0..=1.0;
        /// The weight of focused search with the signs that imply the most.
        strongest: f64 = 0.05 in 0.0..=1.0;
    }
    bandit: Bandit {
        /// The shortest turn of a policy, as a part of the ticks of the warm-up.
        shortest_turn: f64 = 0.4 in 0.01..=10.0;
        /// A round of turns lasts this part of all rounds before it.
        growth: f64 = 0.535 in 0.01..=10.0;
        /// Rewards within this factor of the best one count as equal, since they measure progress only roughly.
        tolerance: f64 = 2.0 in 1.0..=100.0;
        /// Below that, a policy's ticks follow its reward to this power. At 0 they follow the weights alone.
        greed: f64 = 4.0 in 0.0..=10.0;
        /// A policy gets at least this part of the best one's ticks, times its weight.
        least_part: f64 = 0.4 in 0.001..=1.0;
        /// The factor by which a policy's earlier progress fades at each of its turns.
        memory: f64 = 0.5 in 0.0..=1.0;
        /// A learnt clause counts as progress by its glue plus 1, to the negative of this power.
        glue_power: f64 = 2.0 in 0.0..=10.0;
        /// The power of the nearness to a model in the reward, until a model is found.
        nearness: f64 = 1.0 in 0.0..=10.0;
        /// The power of the nearness to a model in the reward after that.
        later_nearness: f64 = 0.0 in 0.0..=10.0;
    }
    learn: Learn {
        /// Minimization follows reasons to this depth.
        depth: u32 = 200 in 0..=1000, tests 1..=4;
        /// A backjump over more levels than this undoes only one, which saves propagating the others again.
        longest_jump: u32 = 100 in 0..=1_000_000, tests 0..=1;
    }
    restart: Restart {
        /// The fewest conflicts between two restarts in focused mode.
        focused_interval: u64 = 2 in 0..=10_000, tests 0..=0;
        /// The conflicts of one unit of the Luby sequence, by which stable mode restarts.
        stable_interval: u64 = 1024 in 1..=1_000_000, tests 1..=1;
        /// That unit for a policy that does not save phases, and so gets to another place by each restart.
        forgetful_interval: u64 = 32 in 1..=1_000_000, tests 1..=1;
        /// The conflicts over which the recent glue is averaged.
        fast_window: f64 = 33.0 in 1.0..=1000.0, tests 1..=2;
        /// The conflicts over which the usual glue is averaged.
        slow_window: f64 = 10_000.0 in 100.0..=1_000_000.0;
        /// Focused mode restarts once the recent glue exceeds the usual glue by this factor.
        margin: f64 = 1.1 in 0.5..=2.0;
        /// The search restarts after this many conflicts without a decision.
        longest_streak: u64 = 100 in 1..=1_000_000, tests 1..=3;
    }
    reduce: Reduce {
        /// The conflicts before the first reduction of the learnt clauses. Later intervals grow from it.
        interval: u64 = 500 in 1..=1_000_000, tests 1..=2;
        /// The factor on the interval while models are frequent.
        enumerating_factor: f64 = 0.4 in 0.01..=10.0;
        /// The percentage of the unprotected clauses that a reduction deletes.
        percent: usize = 75 in 0..=100;
        /// A reduction passes only the watch lists that change, if those are fewer than one in so many.
        sparseness: usize = 4 in 1..=1_000_000_000, tests 1..=1;
        /// Clauses of at most this glue are kept longest without a use.
        core_glue: u16 = 2 in 1..=20, tests 1..=2;
        /// Clauses of at most this glue are kept while they are in use, and are vivified.
        middle_glue: u16 = 6 in 1..=100;
    }
    rephase: Rephase {
        /// The conflicts before stable search with target phases first resets the saved phases. Later intervals grow.
        interval: u64 = 1000 in 1..=1_000_000, tests 1..=1;
        /// The opposite of every initial phase is tried from this conflict to the next.
        inverted_at: u64 = 2 in 1..=1000;
    }
    walk: Walk {
        /// The share of local search, until a model is found.
        share: f64 = 0.04 in 0.0..=50.0, tests 5..=50;
        /// Local search also runs at this conflict, if the learnt clauses have been long.
        early_at: u64 = 8 in 1..=1000, tests 1..=4;
        /// Learnt clauses count as long if this many of them together have as many literals as there are variables.
        long_clauses: u64 = 8 in 0..=1000;
        /// The ticks of that early run for each literal learnt so far.
        early_ticks: u64 = 8 in 0..=1000, tests 100..=1000;
        /// The literals of a violated constraint that are tried for one flip.
        candidates: usize = 8 in 1..=1000, tests 1..=8;
    }
    simplify: Simplify {
        /// The conflicts before the first round of simplification. Later intervals grow from it.
        interval: u64 = 2000 in 0..=1_000_000_000, tests 0..=1;
        /// The fewest ticks between two rounds for each literal of the problem, since a round passes over all clauses.
        ticks_per_literal: u64 = 20 in 0..=10_000, tests 0..=0;
        /// The share of failed-literal probing.
        probing_share: f64 = 0.03 in 0.0..=10.0;
        /// The share of vivification.
        vivifying_share: f64 = 0.15 in 0.0..=10.0;
    }
    eliminate: Eliminate {
        /// The share of variable elimination in the rounds in which it runs. Those rounds become ever rarer.
        share: f64 = 1.0 in 0.0..=10.0;
        /// The ticks that each run gets beyond its share, so that a small problem is done in one.
        extra_ticks: u64 = 5_000_000 in 0..=1_000_000_000;
        /// A variable stays if one of its resolvents has more literals than this.
        longest_resolvent: usize = 100 in 1..=10_000;
        /// A variable stays if it has more pairs of clauses to resolve than this.
        most_pairs: usize = 10_000 in 0..=10_000_000;
        /// In the last runs, an elimination may add this many more clauses than it removes.
        most_growth: usize = 8 in 1..=1000;
        /// Subsumption skips a clause if each of its variables is in more clauses than this.
        most_occurrences: usize = 1000 in 0..=1_000_000;
    }
    sums: Sums {
        /// An at-most-one constraint of up to this many literals becomes binary clauses.
        most_pairwise: usize = 6 in 0..=100, tests 0..=6;
        /// A sum with this many open bounds gets one pair of counters for all of them.
        fewest_thresholds: usize = 3 in 1..=1000, tests 1..=3;
        /// This many literals that are forced together share one reason, which analysis then reads once.
        shared_reason: usize = 64 in 1..=1_000_000, tests 1..=3;
        /// In a disjunction with more heads than this, a count says that the other heads are false.
        narrow_head: usize = 6 in 2..=100, tests 2..=6;
    }
    decompose: Decompose {
        /// A sum is decomposed once its reasons have brought this many literals into conflicts for each clause it takes.
        price: f64 = 4.0 in 0.02..=1e9, tests 0.02..=0.1;
        /// Those literals count half after this many conflicts.
        half_life: f64 = 5000.0 in 1.0..=1e9;
    }
    unfounded: Unfounded {
        /// This many atoms that lose their sources together look for new ones from a random place.
        random_start: usize = 256 in 1..=1_000_000, tests 1..=3;
    }
    acyclicity: Acyclicity {
        /// The arcs that the search for arcs to forbid passes in each direction from a new arc.
        far_horizon: usize = 1000 in 0..=1_000_000;
        /// The horizon while the forbidden arcs take no part in conflicts.
        near_horizon: usize = 16 in 0..=1000, tests 0..=2;
        /// The near horizon takes over once the search has passed this many arcs since a conflict last needed one.
        idle_work: usize = 20_000_000 in 0..=1_000_000_000, tests 0..=30;
        /// Paths that have explained an arc are kept up to about this many arcs in all.
        kept_arcs: usize = 20_000 in 0..=10_000_000, tests 0..=0;
        /// The labels of the topological order are 2 to this power apart where there is room.
        spacing_bits: u32 = 16 in 1..=24, tests 1..=2;
        /// All labels are assigned anew once one has drifted beyond 2 to this power.
        drift_bits: u32 = 61 in 1..=61, tests 1..=5;
    }
    integers: Integers {
        /// This many difference constraints that come into force together are first sorted along their paths.
        sorted_batch: usize = 200 in 1..=1_000_000_000, tests 1..=3;
        /// A constraint stops after it has raised bounds this many times without a decision.
        most_runs: u32 = 200 in 1..=100_000, tests 1..=8;
        /// After each so many of those times, an inequality looks for a cycle around which the bounds creep.
        creep_runs: u32 = 8 in 1..=100_000, tests 1..=2;
        /// The inequalities are swept in the order of their chains after twice as many runs as there are, and so many more.
        sweep_runs: usize = 1000 in 0..=1_000_000_000, tests 0..=1;
        /// Decisions without a conflict become a dive once the integers have spent so many ticks on them.
        dive_ticks: u64 = 200_000 in 0..=1_000_000_000_000, tests 0..=30;
        /// That takes so many more ticks for each variable and each arc.
        dive_ticks_per_arc: u64 = 8 in 0..=1_000_000, tests 0..=0;
        /// In a dive, a constraint skips one decision for each so many of its variables.
        variables_per_skip: usize = 16 in 1..=1_000_000, tests 1..=2;
        /// A listing of values gives the literals on their bounds back once it has so many more than other variables.
        recycled_batch: usize = 500 in 0..=1_000_000_000, tests 0..=2;
        /// A Hall interval restates the premises of one within it, unless that is this wide.
        widest_copied_hall: i64 = 100 in 0..=1_000_000_000, tests 0..=1;
        /// For so many conflicts, the variable of a `&distinct` that has the fewest values left is decided first.
        first_fail_conflicts: u64 = 300 in 0..=1_000_000_000, tests 0..=3;
        /// The most ticks that finding those variables may take.
        first_fail_ticks: usize = 20_000_000 in 0..=1_000_000_000;
        /// A bound gets a literal once reasons have needed it this many times.
        misses: u32 = 50 in 1..=1_000_000, tests 1..=3;
        /// A need for a bound counts this many times if the literal of a stronger bound has stood in for it.
        near_miss: u32 = 10 in 1..=1_000_000;
        /// The counts of needed bounds start over once there are this many.
        most_missed: usize = 5000 in 1..=100_000_000;
        /// After runs without a conflict, Hall intervals skip up to one call for this many members, if the values have literals.
        members_per_skip: usize = 8 in 1..=1_000_000, tests 1..=2;
        /// A variable with up to this many values gets literals for all its bounds at once, where that is of use.
        eager_values: i64 = 300 in 0..=100_000, tests 0..=8;
        /// The most literals that are made in that way.
        eager_literals: usize = 500_000 in 0..=100_000_000, tests 0..=40;
    }
    integer_relaxation: IntegerRelaxation {
        /// The inequalities and arcs have a relaxation if they have at most this many terms.
        most_terms: usize = 200_000 in 0..=1_000_000_000;
        /// The ticks that the relaxation of the integers gets beyond its share.
        first_ticks: u64 = 200_000 in 0..=1_000_000_000_000;
        /// The first share of that relaxation, beside the search.
        first_share: f64 = 0.2 in 0.0..=100.0;
        /// The share of that relaxation while it finds no conflicts.
        least_share: f64 = 0.01 in 0.0..=0.1;
        /// The share of that relaxation while it keeps finding conflicts.
        most_share: f64 = 5.0 in 0.1..=100.0;
        /// The factor on the share after a solve that has paid.
        share_rise: f64 = 1.2 in 1.0..=10.0;
        /// The factor on the share after any other.
        share_fall: f64 = 0.98 in 0.1..=1.0;
        /// From this share on, its optimum gives the phases.
        guiding_share: f64 = 0.5 in 0.0..=1000.0, tests 0.0..=0.2;
        /// It is solved at most this many times without a decision.
        solves_per_round: u32 = 2 in 1..=100;
    }
    machines: Machines {
        /// Machines are recognized after this many conflicts, so that an easy problem does not pay for it.
        conflicts: u64 = 10 in 0..=1_000_000_000, tests 0..=0;
        /// The share of that recognition, until it is done.
        share: f64 = 0.25 in 0.0..=100.0;
        /// The ticks that it gets beyond its share, so that a small problem is done at once.
        first_ticks: u64 = 3_000_000 in 0..=1_000_000_000_000;
        /// It looks at this many literals around a pair of tasks for those that make them present.
        most_premises: usize = 64 in 1..=1000;
        /// A machine has at least this many tasks.
        fewest_tasks: usize = 3 in 3..=1000;
        /// A machine has at most this many tasks. Its rules take time in their square.
        most_tasks: usize = 200 in 3..=10_000;
        /// The machines stop after this many runs each without a decision.
        most_runs: usize = 50 in 1..=10_000;
    }
    minimality: Minimality {
        /// A component gets its own engine after this many failed checks; a large one, after this many checks.
        direct_checks: u64 = 30 in 0..=1_000_000, tests 0..=2;
        /// The direct search for an unfounded set takes on strongly connected parts of up to this many atoms.
        largest_part: usize = 64 in 1..=64, tests 1..=8;
        /// The direct search gives up a part after this many branches.
        most_branches: u32 = 64 in 0..=100_000, tests 0..=4;
        /// The conflicts that a test of a partial assignment may take.
        partial_conflicts: u64 = 100 in 1..=1_000_000;
        /// Each test that finds a set lowers the level from which partial assignments are tested by this much.
        depth_step: f64 = 0.2 in 0.0..=10.0;
        /// The share of partial tests that find nothing. Each test that finds a set grants them its own ticks too.
        waste_share: f64 = 0.03125 in 0.0..=1.0, tests 0..=1;
    }
    recovery: Recovery {
        /// The search for structure reads at most this many terms of the problem.
        most_terms: usize = 5_000_000 in 0..=1_000_000_000;
        /// The most steps that following derived costs, or the paths of a closure, may take.
        most_work: usize = 20_000_000 in 0..=1_000_000_000;
    }
    relaxation: Relaxation {
        /// The share of the linear relaxation at first.
        first_share: f64 = 0.4 in 0.001..=100.0, tests 1..=100;
        /// Without an objective, that share is smaller in proportion if the shortest burst takes more ticks than this.
        cheap_burst: f64 = 300_000.0 in 1.0..=1e12;
        /// The share of the relaxation where it achieves nothing.
        least_share: f64 = 0.003 in 0.0..=1.0;
        /// The least share of the relaxation until it has finished the root, which may still decide the problem.
        least_root_share: f64 = 0.015 in 0.0..=1.0;
        /// The largest share of the relaxation. The rest of the search finds models and short proofs that it misses.
        most_share: f64 = 12.0 in 1.0..=100.0;
        /// The factor by which one burst raises or lowers the share.
        share_step: f64 = 3.0 in 1.0..=10.0;
        /// A burst lasts at least this part of the task's work so far, since each one costs a restart.
        burst_part: f64 = 0.125 in 0.01..=1.0;
        /// A burst also lasts at least this many ticks for each variable and constraint.
        burst_ticks: f64 = 5.0 in 0.0..=1000.0, tests 0..=0;
        /// The factor on the share after a burst that has inferred nothing.
        idle_fall: f64 = 0.1 in 0.01..=1.0;
        /// That factor spares a problem with at most this many constraints for each variable.
        few_constraints: f64 = 1.0 in 0.0..=1000.0;
        /// Otherwise the share does not fall before the relaxation has had this many ticks.
        trial_ticks: u64 = 3_500_000 in 0..=1_000_000_000, tests 0..=100;
        /// A burst that reaches this many leaves ends that trial early.
        trial_leaves: u64 = 20 in 0..=100_000;
        /// The share rises if the whole tree seems to take at most this many times the work so far.
        tree_factor: f64 = 10.0 in 0.0..=1000.0;
        /// The size of the tree is not estimated from fewer leaves than this.
        fewest_leaves: u64 = 3 in 1..=1000, tests 1..=1;
        /// The relaxation leads if its gap to the best model is at most this part of the gap of the cores.
        leading_gap: f64 = 0.8 in 0.0..=1.0;
        /// A problem of up to this many variables and constraints has its rows gathered before variable elimination.
        early_size: usize = 50_000 in 0..=100_000_000, tests 0..=60;
        /// A node is given up after this many pivots for each column, in case the simplex cycles.
        pivots_per_column: u64 = 100 in 1..=10_000;
    }
    rows: Rows {
        /// The most terms that the relaxation takes from the problem.
        most_terms: usize = 200_000 in 0..=100_000_000, tests 20..=400;
        /// A problem with more terms gives only the rows within this many steps of its sums and its objective.
        most_steps: u8 = 3 in 1..=100;
        /// Loops with more supports than this give no cuts, and graphs give cuts from only this many arcs.
        most_supports: usize = 100_000 in 0..=100_000_000;
        /// One round adds at most this many rows, beyond half of those that the simplex has.
        per_round: usize = 100 in 1..=100_000, tests 1..=10;
        /// A row leaves the simplex after this many solves in which it did not bind.
        oldest: u32 = 20 in 8..=10_000, tests 8..=8;
        /// Old rows leave once they are this many more than a fifth of all, since that costs a factorization.
        fewest_removed: usize = 10 in 0..=10_000, tests 0..=0;
        /// Cliques stand in for violated binary clauses at the root if there are more of those than this.
        fewest_merged: usize = 10 in 0..=100_000, tests 0..=3;
    }
    cuts: Cuts {
        /// The rounds of rows and cuts at a node below the root.
        node_rounds: u32 = 3 in 0..=100;
        /// The root gives up general cuts after this many rounds without progress.
        root_patience: u32 = 6 in 0..=1000;
        /// The root gives up cuts from loops and edges after this many rounds without progress.
        structural_patience: u32 = 30 in 0..=1000;
        /// A round at the root makes progress if it closes this part of the gap.
        root_progress: f64 = 0.04 in 0.001..=1.0;
        /// A general cut is added only if it lies this far beyond the point.
        least_efficacy: f64 = 0.01 in 0.0..=1.0;
        /// Binding cuts may double the terms of the pool and add this many more.
        kept_terms: usize = 20_000 in 0..=10_000_000, tests 0..=0;
        /// The operations of one search for cuts of one kind.
        work: usize = 300_000 in 0..=100_000_000;
        /// The operations of one Gaussian elimination for zero-half cuts, which finds most of them at its end.
        elimination_work: usize = 1_500_000 in 0..=100_000_000;
    }
    optimize: Optimize {
        /// The ticks of each strategy's first turn. Each change of strategy loses the trail.
        first_turn: u64 = 20_000 in 1..=1_000_000_000, tests 1..=50;
        /// The first turn grows by its own length for every so many variables, so that it outlasts a few models.
        turn_variables: u64 = 2000 in 1..=1_000_000_000;
        /// The factor by which the turns grow from round to round.
        growth: f64 = 1.25 in 1.01..=10.0;
        /// In one of this many turns, descent accepts a gain at any priority and not just at the first open one.
        lexicographic_period: u64 = 4 in 1..=1000, tests 1..=4;
    }
    cores: Cores {
        /// The share of core-guided search while it makes no progress.
        least_share: f64 = 0.2 in 0.0..=1.0;
        /// The share of core-guided search while it closes the gap fast.
        most_share: f64 = 8.0 in 1.0..=100.0;
        /// The share that cores earn by a unit of recent progress: the logarithm of the factor by which the gap shrank.
        share_per_progress: f64 = 3.0 in 0.0..=100.0;
        /// Core-guided search keeps a share of 1 for this many conflicts, or until its first progress.
        trial_conflicts: u64 = 5000 in 0..=10_000_000, tests 0..=5;
        /// The share of core-guided search is multiplied by this on every other thread, and is 0 on the rest.
        team_bias: f64 = 6.0 in 0.1..=100.0;
        /// The share of minimizing and exhausting cores, beside the rest of core-guided search.
        refining_share: f64 = 1.0 in 0.0..=10.0;
        /// The ticks that refining gets beyond its share, so that the first cores are small too.
        refining_ticks: u64 = 200_000 in 0..=1_000_000_000;
        /// The conflicts of one test of whether a core can do without a literal.
        test_conflicts: u64 = 200 in 1..=1_000_000, tests 1..=10;
        /// The ticks for each cost literal in which to find at-most-one groups.
        grouping_ticks: u64 = 200 in 0..=1_000_000;
        /// The ticks that the search for at-most-one groups gets beyond those for each literal.
        first_grouping_ticks: u64 = 100_000 in 0..=1_000_000_000;
    }
    probing: Probing {
        /// The conflicts of the first probes of a bound on an integer cost.
        conflicts: u64 = 100 in 1..=1_000_000, tests 1..=3;
        /// The factor on those conflicts once no bound is left that they may settle.
        growth: f64 = 2.0 in 1.1..=100.0;
    }
    neighbourhood: Neighbourhood {
        /// The conflicts of the search in one neighbourhood.
        conflicts: u64 = 300 in 1..=1_000_000, tests 1..=3;
        /// The part of the best model's choices that the first neighbourhoods give up.
        first_size: f64 = 0.2 in 0.001..=1.0;
        /// The factor on that part after a neighbourhood without a cheaper model.
        growth: f64 = 1.05 in 1.0..=2.0;
        /// The factor on that part after a neighbourhood that took too many conflicts.
        shrinkage: f64 = 0.9 in 0.3..=1.0;
        /// A kind of neighbourhood gets ticks in proportion to 1 plus this much for each better model that it found.
        reward: f64 = 1.0 in 0.0..=100.0;
        /// The factor by which the rewards fade at each better model.
        memory: f64 = 0.9 in 0.0..=1.0;
        /// Neighbourhoods follow the constraint graph only if it has at most this many literals.
        graph_size: usize = 2_000_000 in 0..=1_000_000_000;
        /// The share of steps to another model of the same costs, beside the searches for a cheaper one.
        sideways_share: f64 = 0.5 in 0.0..=100.0;
        /// The ticks of such a step count this many times if it fails.
        failed_step_price: u64 = 4 in 1..=1000;
        /// The share of neighbourhood search at first, beside descent.
        first_share: f64 = 0.5 in 0.001..=100.0;
        /// The share of neighbourhood search while it finds no better model.
        least_share: f64 = 0.03 in 0.001..=1.0;
        /// The share of neighbourhood search while it finds better models.
        most_share: f64 = 4.0 in 1.0..=100.0;
        /// The factor on that share after a turn with a better model.
        share_rise: f64 = 2.0 in 1.0..=10.0;
        /// The factor on that share after a turn without one.
        share_fall: f64 = 0.7 in 0.1..=1.0;
    }
    colouring: Colouring {
        /// The clique bound takes on an objective of up to this many literals. Its memory grows with their square.
        most_vertices: usize = 2000 in 0..=20_000;
        /// The share of the search for cost literals that exclude each other, beside descent.
        probing_share: f64 = 0.1 in 0.0..=100.0, tests 1..=100;
        /// That search is judged once it has covered this many cost literals.
        sample: usize = 16 in 1..=20_000, tests 1..=4;
        /// It goes on only if they exclude more than this many others on average.
        fewest_exclusions: usize = 3 in 0..=1000, tests 0..=0;
        /// The share of that search once it has passed that test.
        dense_probing_share: f64 = 2.0 in 0.001..=100.0;
        /// The bound is used if a colouring of the whole problem allows at most this part of the costs to be saved.
        most_savable: f64 = 0.55 in 0.0..=1.0, tests 1..=1;
        /// The share of the search under that bound at first.
        first_share: f64 = 1.0 in 0.001..=100.0, tests 1..=100;
        /// Its share while it refutes no branch below the root.
        least_share: f64 = 0.05 in 0.001..=1.0;
        /// Its share while it refutes one in each turn.
        most_share: f64 = 16.0 in 1.0..=100.0;
        /// The factor on its share after a turn that has refuted one.
        share_rise: f64 = 2.0 in 1.0..=10.0;
        /// The factor on its share after any other turn.
        share_fall: f64 = 0.8 in 0.1..=1.0;
    }
    enumerate: Enumerate {
        /// Costs follow the changes of the trail from model to model if the objective has so many terms for each.
        terms_per_change: usize = 4 in 0..=1_000_000, tests 0..=0;
        /// Ranking asks so many times for any cheaper model before it halves the way to the next level of cost.
        plain_descents: u32 = 16 in 0..=1_000_000, tests 0..=1;
        /// A level moves to the start of the path if each model would otherwise propagate this many of its literals.
        heavy_level: usize = 1000 in 0..=100_000_000, tests 0..=0;
        /// Ranking sorts at most this many models at a time.
        window: usize = 65_536 in 1..=100_000_000, tests 1..=4;
        /// In ranking, a band of costs is at most this many times as wide as the one before.
        widening: f64 = 16.0 in 2.0..=1000.0;
    }
    threads: Threads {
        /// The ticks of a slice. Between two slices, threads trade clauses and bounds, and the relaxation may start.
        slice: u64 = 500_000 in 1..=10_000_000, tests 1..=20;
        /// A learnt clause goes to other threads only if it has at most this many literals.
        shared_length: usize = 30 in 0..=10_000;
        /// A learnt clause goes to other threads only if it has at most this glue.
        shared_glue: u32 = 4 in 0..=100;
        /// A received clause counts as having at most this glue.
        received_glue: u32 = 6 in 1..=100;
        /// The most conflicts between two imports, each of which costs a restart.
        longest_wait: u64 = 300 in 0..=1_000_000;
        /// A thread that does not keep up loses the clauses beyond this many literals.
        inbox_size: usize = 1_048_576 in 0..=100_000_000, tests 0..=100;
        /// Threads report their models in batches of up to this many.
        batch: usize = 256 in 1..=100_000, tests 1..=3;
    }
    steps: Steps {
        /// A program is compiled afresh once its rules and variables have doubled and grown by this many more.
        growth: usize = 1000 in 0..=1_000_000_000, tests 0..=60;
        /// Retired guards are used again once there are this many, which takes a pass over all clauses.
        guard_batch: usize = 64 in 1..=1_000_000, tests 1..=2;
        /// A stream descends for this many of the optimizer's first turns before the whole optimizer takes over.
        descent_turns: u64 = 50 in 0..=1_000_000, tests 0..=3;
        /// A stream keeps this many earlier models to start from.
        kept_models: usize = 64 in 1..=10_000, tests 1..=3;
        /// A tick stays near such a model for this many conflicts before all policies take turns.
        repair_conflicts: u64 = 1000 in 0..=1_000_000_000, tests 0..=2;
    }
    count: Count {
        /// The ticks that listing gets before the search with components is set up.
        head_start: u64 = 100_000 in 0..=1_000_000_000;
        /// The further ticks of that head start for each rule and literal.
        head_start_per_item: u64 = 30 in 0..=10_000;
        /// The fewest ticks of a turn of the search with components. A lower bound is reported after each.
        turn: u64 = 1_000_000 in 1..=1_000_000_000;
        /// The share of listing while it may finish first.
        hopeful_share: f64 = 3.0 in 0.01..=100.0;
        /// The share of listing once far more answer sets are known to be left than it has found.
        hopeless_share: f64 = 0.0625 in 0.01..=100.0;
        /// The share of listing on a long, thin problem, where the search with components has few states.
        thin_share: f64 = 0.25 in 0.01..=100.0;
        /// The ticks before the search first asks clause learning whether its decisions leave a model.
        oracle_period: u64 = 500_000 in 1..=1_000_000_000, tests 1..=20;
        /// The fewest ticks between two such questions.
        shortest_oracle_period: u64 = 2000 in 1..=1_000_000_000;
    }
    thin: Thin {
        /// Counting takes a problem for long and thin only if it has at least this many open variables.
        fewest_vars: usize = 1000 in 0..=1_000_000_000;
        /// A problem counts as thin only if its variable order promises at most this many states for each variable.
        most_states: f64 = 16_384.0 in 0.0..=1e15;
        /// On such a problem, the engine propagates only within blocks of this many variables.
        block: usize = 64 in 1..=1_000_000;
    }
    debug: Debugging {
        /// At 1, a debug build checks each propagator from scratch, at every inference and fixpoint.
        audit: u8 = 0 in 0..=1, tests 1..=1;
        /// The command line stops a search after this many million ticks, as at `--solve-limit`. 0 sets no limit.
        megaticks: u64 = 0 in 0..=1_000_000_000;
    }
    proof: Proof {
        /// The writer deletes its temporary constraints once it has more than this many.
        most_temporary: usize = 100 in 0..=1_000_000, tests 0..=3;
        /// Rows that have left the relaxation are deleted from the proof once there are this many.
        most_stale_rows: usize = 200 in 0..=1_000_000, tests 0..=2;
    }
}
