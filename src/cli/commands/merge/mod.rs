//! `dagasp merge`: joins the reports on the cubes of one split into the result of a single run.

mod cover;
mod parts;

use std::path::PathBuf;

use bigdecimal::num_bigint::BigUint;
use rustc_hash::FxHashSet;
use serde_json::Value;

use self::cover::{Cover, cover};
use self::parts::{Part, Witness};
use crate::cli::cube::Task;
use crate::cli::report::{CountFigures, Dialect, Output, Reporter, Syntax};
use crate::cli::{exit, input};
use crate::runtime::{Approximation, Goal, ModelKind, Observer, Reasoning, Verdict};

#[derive(clap::Args)]
pub(in crate::cli) struct Merge {
    /// Files with one or more reports each
    #[arg(value_name = "REPORT", default_value = "-")]
    reports: Vec<PathBuf>,
    #[command(flatten)]
    output: Output,
}

/// What the parts were asked for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Models,
    Optimum,
    AllOptima,
    Ranking,
    Consequences { are_optimal: bool },
}

impl Kind {
    /// The kind of a task, with the number of results wanted.
    fn of(task: &Task, has_costs: bool) -> (Self, u64) {
        let goal = if has_costs { task.goal } else { Goal::Ignore };
        let limit = |default| task.models.map_or(default, |count| if count == 0 { u64::MAX } else { count });
        match goal {
            _ if task.reasoning != Reasoning::Models => {
                (Self::Consequences { are_optimal: matches!(goal, Goal::Optimum | Goal::AllOptima) }, u64::MAX)
            }
            Goal::Optimum => (Self::Optimum, u64::MAX),
            Goal::AllOptima => (Self::AllOptima, limit(u64::MAX)),
            Goal::Rank => (Self::Ranking, limit(1)),
            Goal::Enumerate | Goal::Ignore => (Self::Models, limit(1)),
        }
    }

    fn results(self, part: &Part) -> u64 {
        if self == Self::AllOptima { part.optimal } else { part.models }
    }
}

impl Merge {
    fn read(&self) -> Result<Vec<Part>, String> {
        let mut parts = Vec::new();
        for path in &self.reports {
            parts.extend(parts::read(path)?);
        }
        let first = parts.first().ok_or("there is no complete report to merge")?;
        let differ = |other: &Part, how| Err(format!("the cubes {} and {} {how}", first.cube, other.cube));
        match parts.iter().find(|part| part.cube.fingerprint != first.cube.fingerprint || part.task != first.task) {
            Some(other) if other.task == first.task => differ(other, "belong to different programs"),
            Some(other) => differ(other, "were solved with different options"),
            None => Ok(parts),
        }
    }

    pub fn run(&self) -> ! {
        let parts = self.read().unwrap_or_else(|error| exit::fail(exit::FAILED, error));
        let task = parts[0].task.clone();
        let (kind, limit) = Kind::of(&task, parts.iter().any(|part| !part.costs.is_empty()));
        let Cover { mut parts, gaps } =
            cover(parts, |part| part.is_exhausted || !task.counts && kind.results(part) >= limit)
                .unwrap_or_else(|error| exit::fail(exit::FAILED, error));
        gaps.iter().for_each(|(cube, reason)| exit::warn(format_args!("cube {cube} {reason}")));

        let mut reporter = Reporter::new(
            &self.output,
            self.reports.iter().map(|path| input::name(path)).collect(),
            task.reasoning,
            None,
        );
        let mut values =
            parts.iter().flat_map(|part| &part.witnesses).flat_map(|witness| witness.value.iter().flatten());
        let has_numbers = values.any(Value::is_number);
        reporter.set_dialect(Dialect { syntax: if has_numbers { Syntax::Dimacs } else { Syntax::Asp }, has_numbers });
        reporter.begin_step();
        reporter.note_missing(gaps.iter().map(|(cube, _)| cube.to_string()).collect());

        let is_complete = gaps.is_empty();
        parts.retain(|part| part.models > 0);
        let least = parts.iter().map(|part| part.costs.clone()).min().unwrap_or_default();
        let is_proven = is_complete && !least.is_empty() && parts.iter().all(|part| part.is_optimum_proven);
        if matches!(kind, Kind::Optimum | Kind::AllOptima | Kind::Consequences { are_optimal: true }) {
            parts.retain(|part| part.costs == least);
        }
        let total = parts.iter().fold(0, |total: u64, part| total.saturating_add(kind.results(part)));
        let joined = Joined { parts: &parts, least: &least, count: total.min(limit) };
        match kind {
            _ if task.counts => joined.count(&mut reporter, is_complete),
            _ if parts.is_empty() => {}
            Kind::Models => joined.models(&mut reporter),
            Kind::AllOptima if is_proven => joined.optima(&mut reporter),
            Kind::Ranking if is_complete => joined.ranking(&mut reporter),
            Kind::Optimum | Kind::AllOptima | Kind::Ranking => joined.best(&mut reporter),
            Kind::Consequences { .. } => joined.consequences(&mut reporter, task.reasoning == Reasoning::Brave),
        }
        if is_proven {
            reporter.optimum(&least);
        }
        let is_exhausted = is_complete && total <= limit && parts.iter().all(|part| part.is_exhausted);
        reporter.end_step(Verdict { is_exhausted, ..Verdict::default() });
        reporter.finish(None)
    }
}

/// The parts that bear on the result. A run under `--quiet` has fewer witnesses than it counts.
struct Joined<'a> {
    parts: &'a [Part],
    least: &'a [i64],
    count: u64,
}

fn names(witness: &Witness) -> Vec<String> {
    witness.value.iter().flatten().map(|name| name.as_str().map_or_else(|| name.to_string(), Into::into)).collect()
}

impl Joined<'_> {
    fn witnesses(&self) -> impl Iterator<Item = &Witness> {
        self.parts.iter().flat_map(|part| &part.witnesses)
    }

    /// Prints some of `count` models, and counts the rest.
    fn print(&self, reporter: &mut Reporter, witnesses: &[&Witness], count: u64, kind: ModelKind) {
        for witness in witnesses {
            let costs = if matches!(kind, ModelKind::Plain | ModelKind::Ranked) { &witness.costs } else { self.least };
            reporter.named_model(names(witness).iter().map(String::as_bytes), costs, kind);
        }
        let rest = count.saturating_sub(witnesses.len() as u64);
        reporter.unnamed_models(rest, if kind == ModelKind::Optimal { rest } else { 0 }, self.least);
    }

    /// While cubes are missing, the optimal answer sets of the others may not be optimal at all.
    fn count(&self, reporter: &mut Reporter, is_exact: bool) {
        let counts = self.parts.iter().filter(|_| is_exact || self.least.is_empty()).map(|part| &part.count);
        reporter.unnamed_models(u64::from(!self.parts.is_empty()), 0, self.least);
        reporter.note_count(CountFigures {
            total: counts.sum::<BigUint>().into(),
            is_exact,
            ..CountFigures::default()
        });
    }

    /// As in a single run, a cheapest model comes last.
    fn models(&self, reporter: &mut Reporter) {
        let mut witnesses: Vec<_> = self.witnesses().collect();
        witnesses.sort_by_key(|witness| witness.costs == self.least);
        let surplus = witnesses.len().saturating_sub(self.count as usize);
        self.print(reporter, &witnesses[surplus..], self.count, ModelKind::Plain);
    }

    fn best(&self, reporter: &mut Reporter) {
        let is_best = |part: &&Part| part.costs == self.least;
        let best = self.parts.iter().filter(is_best).find_map(|part| match part.task.goal {
            Goal::Rank => part.witnesses.first().filter(|witness| witness.costs == self.least),
            _ => part.witnesses.last(),
        });
        self.print(reporter, best.as_slice(), 1, ModelKind::Improving);
    }

    fn optima(&self, reporter: &mut Reporter) {
        let optimal = self
            .parts
            .iter()
            .flat_map(|part| &part.witnesses[part.witnesses.len().saturating_sub(part.optimal as usize)..]);
        self.print(reporter, &optimal.take(self.count as usize).collect::<Vec<_>>(), self.count, ModelKind::Optimal);
    }

    fn ranking(&self, reporter: &mut Reporter) {
        let is_listed = |part: &Part| {
            part.witnesses.len() as u64 == part.models && part.witnesses.iter().all(|witness| !witness.costs.is_empty())
        };
        let mut witnesses: Vec<_> =
            if self.parts.iter().all(is_listed) { self.witnesses().collect() } else { Vec::new() };
        witnesses.sort_by_key(|witness| &witness.costs);
        witnesses.truncate(self.count as usize);
        self.print(reporter, &witnesses, self.count, ModelKind::Ranked);
    }

    fn consequences(&self, reporter: &mut Reporter, is_brave: bool) {
        let sets = self.parts.iter().filter_map(|part| part.witnesses.last()).map(names);
        let joined = sets.reduce(|mut joined, other| {
            if is_brave {
                let known: FxHashSet<_> = joined.iter().cloned().collect();
                joined.extend(other.into_iter().filter(|name| !known.contains(name)));
            } else {
                let other: FxHashSet<_> = other.into_iter().collect();
                joined.retain(|name| other.contains(name));
            }
            joined
        });
        let joined = joined.unwrap_or_default();
        let (names, possible) = (joined.iter().map(String::as_bytes).collect(), joined.len());
        reporter.consequences(&Approximation {
            names,
            certain: if is_brave { possible } else { 0 },
            possible,
            costs: self.least,
        });
    }
}
