//! Runs a user's [`Propagator`] in an engine, and carries it over to the next engine.

use std::sync::{Arc, Mutex};

use super::additions::Additions;
use super::{Assignment, Conflict, Propagator};
use crate::compile::Problem;
use crate::engine::{self, Context, Effort, Level, Lit};
use crate::program::Literal;
use crate::runtime::{Extension, Switch};
use crate::support::lock;

/// One propagator of the user's, in an engine or between two.
struct Instance {
    inner: Box<dyn Propagator>,
    additions: Additions,
    /// What it has been told, and at which levels.
    told: Vec<Literal>,
    levels: Vec<Level>,
}

impl Instance {
    fn new(inner: Box<dyn Propagator>) -> Self {
        let additions = Additions::watching(inner.watches());
        Self { inner, additions, told: Vec::new(), levels: Vec::new() }
    }

    fn tell(&mut self, context: &mut Context, events: &[u32]) -> Result<(), Conflict> {
        let Self { inner, additions, told, levels } = self;
        let known = told.len();
        told.extend(
            additions.overdue.drain(..).chain(events.iter().copied()).map(|event| additions.watched[event as usize]),
        );
        levels.resize(told.len(), context.level());
        context.charge(events.len());
        inner.propagate(&mut Assignment { context, additions }, &told[known..])
    }

    /// Takes back all but the first literals that it has been told.
    fn keep(&mut self, count: usize) {
        self.levels.truncate(count);
        self.told.drain(count..).rev().for_each(|literal| self.inner.undo(literal));
    }
}

/// The instances of one propagator that no engine is using.
pub(super) struct Instances {
    idle: Arc<Mutex<Vec<Instance>>>,
    make: Option<Box<dyn Fn() -> Box<dyn Propagator> + Send + Sync>>,
}

impl Instances {
    pub fn made_by<P: Propagator>(make: impl Fn() -> P + Send + Sync + 'static) -> Arc<Self> {
        Arc::new(Self { idle: Arc::default(), make: Some(Box::new(move || Box::new(make()))) })
    }

    /// There is only this instance, which serves one engine at a time.
    pub fn of(propagator: impl Propagator) -> Arc<Self> {
        Arc::new(Self { idle: Arc::new(vec![Instance::new(Box::new(propagator))].into()), make: None })
    }
}

/// A panic can only leave the user's own state broken. This keeps [`Counter`](super::Counter) unwind safe.
impl std::panic::RefUnwindSafe for Instances {}

impl Extension for Instances {
    fn attach(&self, problem: &mut Problem) -> Switch {
        let idle = lock(&self.idle).pop();
        let mut instance =
            idle.unwrap_or_else(|| Instance::new(self.make.as_ref().expect("one engine asks at a time")()));
        instance.keep(0);
        instance.additions.atoms.clear();
        let custom = Custom {
            instance: Some(instance),
            idle: self.idle.clone(),
            is_replayed: false,
            is_on: false,
            is_starting: false,
        };
        let handle = problem.engine.add_propagator(|_| custom);
        Box::new(move |Problem { engine, mapping, .. }, activation| {
            engine.configure(handle, |custom, setup| {
                let atoms = &mut custom.instance().additions.atoms;
                mapping.atoms.raw[atoms.len()..].iter().for_each(|&lit| setup.freeze(lit));
                atoms.extend_from_slice(&mapping.atoms.raw[atoms.len()..]);
                if !std::mem::replace(&mut custom.is_replayed, true) {
                    custom.instance().additions.replay(&mut setup.context);
                }
                (custom.is_on, custom.is_starting) = (activation.is_some(), activation.is_some());
            });
        })
    }
}

/// An instance in an engine. It becomes idle when the engine is dropped.
struct Custom {
    instance: Option<Instance>,
    idle: Arc<Mutex<Vec<Instance>>>,
    is_replayed: bool,
    is_on: bool,
    /// Whether a task has begun since the last call.
    is_starting: bool,
}

impl Custom {
    fn instance(&mut self) -> &mut Instance {
        self.instance.as_mut().expect("only dropping takes the instance")
    }

    /// Runs `work`, and then tells the user about the true literals that it has begun to watch.
    fn call(
        &mut self,
        context: &mut Context,
        work: impl FnOnce(&mut Instance, &mut Context) -> Result<(), Conflict>,
    ) -> Result<(), engine::Conflict> {
        let instance = self.instance();
        let mut result = if context.has_failed() { Err(Conflict(None)) } else { work(instance, context) };
        while result.is_ok() && !instance.additions.overdue.is_empty() {
            result = instance.tell(context, &[]);
        }
        // A failure infers nothing. The engine stops when it next looks at the interrupt.
        result.err().and_then(|conflict| conflict.0).map_or(Ok(()), Err)
    }
}

impl Drop for Custom {
    fn drop(&mut self) {
        lock(&self.idle).extend(self.instance.take());
    }
}

impl engine::Propagator for Custom {
    fn effort(&self) -> Effort {
        Effort::Expensive
    }

    fn name(&self) -> &'static str {
        "custom propagator"
    }

    fn propagate(&mut self, context: &mut Context, events: &[u32]) -> Result<(), engine::Conflict> {
        if !self.is_on {
            // Between two tasks only the root is propagated.
            self.instance().additions.overdue.extend(events);
            return Ok(());
        }
        let is_starting = std::mem::take(&mut self.is_starting);
        if !is_starting && events.is_empty() {
            return Ok(());
        }
        self.call(context, |instance, context| {
            if is_starting {
                instance.inner.init(&mut Assignment { context, additions: &mut instance.additions })?;
            }
            instance.tell(context, events)
        })
    }

    fn undo(&mut self, level: Level) {
        let instance = self.instance();
        instance.keep(instance.levels.partition_point(|&told_at| told_at <= level));
    }

    fn check(&mut self, context: &mut Context) -> Result<(), engine::Conflict> {
        self.call(context, |Instance { inner, additions, .. }, context| {
            inner.check(&mut Assignment { context, additions })
        })
    }

    fn is_brancher(&self) -> bool {
        true
    }

    fn decide(&mut self, context: &mut Context, _: Lit) -> Option<Lit> {
        let Instance { inner, additions, .. } = self.instance();
        let lit = inner.decide(&Assignment { context, additions }).map(|literal| additions.lit(literal))?;
        assert!(context.is_open(lit), "a propagator must decide an open literal");
        Some(lit)
    }
}
