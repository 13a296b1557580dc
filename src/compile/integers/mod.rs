//! Hands the constraints on integers to their propagator, and turns bounds on an integer cost into literals.

mod costs;
mod eager;
mod loader;
mod machines;

use self::costs::Costs;
use self::loader::{Loader, Variables};
use self::machines::MachineSearch;
use super::Mapping;
use crate::engine::{Engine, Handle, Lit};
use crate::integers::{IntVar, IntegerPropagator, Precision};
use crate::program::Program;
use crate::propagators::{LinearConstraints, Objective};

#[derive(Default)]
pub(crate) struct IntegerConstraints {
    pub handle: Option<Handle<IntegerPropagator>>,
    /// Whether the domains are finite, so that the search chooses the values.
    pub is_finite: bool,
    pub machines: MachineSearch,
    variables: Variables,
    costs: Costs,
    /// Every value that a model needs is within this distance of 0.
    reach: i64,
    /// The engine's variables after the last load.
    vars_at_load: usize,
}

impl IntegerConstraints {
    /// Loads the constraints that are new.
    pub(super) fn load(
        &mut self,
        engine: &mut Engine,
        linear: &mut LinearConstraints,
        program: &Program,
        mapping: &Mapping,
    ) {
        let integers = &program.integers;
        self.is_finite = integers.finite.is_some();
        self.reach = if self.is_finite { crate::program::MAGNITUDE_LIMIT } else { integers.longest_path() };
        if integers.are_used() {
            let handle = *self.handle.get_or_insert_with(|| engine.add_propagator(|_| IntegerPropagator::default()));
            Loader { engine, handle, program, mapping, variables: &mut self.variables }.load(linear);
            self.machines.note_arcs(handle, mapping.differences.len());
            self.vars_at_load = engine.trail().var_count();
        }
    }

    /// A priority that [has no sum](Self::lacks_sum) gets a constant that is at most its cost.
    pub(super) fn objective(&mut self, engine: &mut Engine, program: &Program, mapping: &Mapping) -> Objective {
        let Some(handle) = self.handle else { return costs::of_literals(engine, program, mapping) };
        self.costs
            .load(&mut Loader { engine, handle, program, mapping, variables: &mut self.variables }, -self.reach - 1)
    }

    /// The variable that stands for the cost of a priority, if that has integers.
    pub fn cost_var(&self, priority: usize) -> Option<IntVar> {
        self.costs.priorities.get(priority)?.var
    }

    /// Whether no sum of literals equals the cost of a priority.
    pub fn lacks_sum(&self, priority: usize) -> bool {
        self.costs.priorities.get(priority).is_some_and(|cost| cost.sum.is_none())
    }

    /// What the root has shown a priority with a variable to cost at least.
    pub fn least_cost(&self, engine: &mut Engine, priority: usize) -> Option<i64> {
        let var = self.cost_var(priority).filter(|_| self.is_finite)?;
        Some(*engine.propagator(self.handle?).range_at_root(var).start())
    }

    pub fn has_cost_vars(&self) -> bool {
        self.costs.priorities.iter().any(|cost| cost.var.is_some())
    }

    /// Whether a cost is the least value of a variable. Bounds on that do not follow from the atoms.
    pub fn minimizes_least_value(&self) -> bool {
        !self.is_finite && self.has_cost_vars()
    }

    /// A literal under which the variable is at most `bound`. The search returns to the root.
    pub fn at_most(&self, engine: &mut Engine, var: IntVar, bound: i64) -> Lit {
        if bound > self.reach {
            return Lit::TRUE;
        }
        let (handle, bound) = (self.handle.expect("there is a variable"), bound.max(-self.reach - 1));
        engine.configure(handle, |integers, setup| integers.at_most(&mut setup.context, var, bound))
    }

    /// Looks for machines if that is due, and gives literals to the bounds that want them.
    pub(super) fn begin_slice(&mut self, engine: &mut Engine) {
        self.machines.run_if_due(engine);
        let Some(handle) = self.handle else { return };
        for (var, least) in engine.propagator(handle).take_wanted_bounds() {
            let (var, most) = if var.is_negated() { (-var, -least) } else { (var, least - 1) };
            eager::at_most(engine, handle, var, most);
            engine.stats_mut().wanted_bounds += 1;
        }
    }

    /// The next bound from this one on that suits the search.
    pub fn round_up(&self, engine: &mut Engine, var: IntVar, bound: i64) -> i64 {
        self.handle.map_or(bound, |handle| engine.propagator(handle).grain().at_most(var, bound))
    }

    pub fn set_precision(&self, engine: &mut Engine, precision: Precision) {
        if let Some(handle) = self.handle {
            engine.propagator(handle).values.set_precision(precision);
        }
    }

    /// Gives back the literals that a listing has made for values and no longer assumes, if there are many. No variable may
    /// have been eliminated since the listing began.
    pub fn recycle_bounds(&self, engine: &mut Engine) {
        let Some(handle) = self.handle else { return };
        let (count, path) = (engine.propagator(handle).volatile_count(), engine.assumptions().len());
        if count > engine.tuning().integers.recycled_batch + 2 * path + self.vars_at_load / 2 && engine.propagate_root()
        {
            let path = engine.assumptions().to_vec();
            let vars = engine.configure(handle, |integers, setup| integers.take_volatile(setup, &path));
            engine.stats_mut().recycled_bounds += vars.len() as u64;
            engine.recycle(&vars);
        }
    }

    /// The variable of the engine for each of the program.
    pub fn vars(&self) -> &[IntVar] {
        &self.variables.of.raw
    }

    /// The value of each variable of the program in the engine's model. There are none unless the domains are finite.
    #[inline]
    pub fn read_values(&self, engine: &mut Engine, values: &mut Vec<i64>) {
        if self.is_finite {
            let integers = self.handle.map(|handle| &*engine.propagator(handle));
            values.clear();
            values.push(0);
            values.extend(integers.into_iter().flat_map(|it| self.vars()[1..].iter().map(|&var| it.lower(var))));
        }
    }
}
