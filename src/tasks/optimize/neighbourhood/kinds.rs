//! The kinds of neighbourhoods, with the size and the reward of each.

use super::timetable::Part;
use super::values::Selection;
use crate::engine::Outcome;
use crate::tuning;

/// Which choices are given up.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Scattered,
    /// Consecutive choices in the program's order, which tend to be related.
    Run,
    /// Scattered choices, and those that stand in the way of dropping one cost.
    Repair,
    /// The choices that the relaxation does not make at the root, and scattered ones.
    Relaxed,
    /// The choices that are nearest to one cost in the constraint graph.
    Near,
    /// The order of some integer variables.
    Schedule(Part),
    /// The values of some variables with finite domains.
    Values(Selection),
}

impl Kind {
    const OF_CHOICES: [Self; 5] = [Self::Scattered, Self::Run, Self::Repair, Self::Relaxed, Self::Near];
    const OF_SCHEDULES: [Self; 2] = [Self::Schedule(Part::Window), Self::Schedule(Part::Machines)];
    const OF_VALUES: [Self; 3] =
        [Self::Values(Selection::Scattered), Self::Values(Selection::Run), Self::Values(Selection::Window)];
}

#[derive(Clone, Copy)]
struct Record {
    kind: Kind,
    /// The part of the true choices to give up. It grows while neighbourhoods are exhausted, and else shrinks.
    size: f64,
    /// Its ticks and the better models that it has found. Both fade with each better model of any kind.
    ticks: f64,
    gains: f64,
}

pub(super) struct Kinds {
    tuning: tuning::Neighbourhood,
    records: Vec<Record>,
}

impl Kinds {
    /// The kinds that suit an objective with cost literals, a problem with difference constraints, and finite domains.
    pub fn new(
        tuning: tuning::Neighbourhood,
        has_cost_literals: bool,
        has_differences: bool,
        has_values: bool,
    ) -> Self {
        let of_choices = &Kind::OF_CHOICES[..if has_cost_literals || !has_differences { 5 } else { 1 }];
        let kinds = of_choices.iter().chain(Kind::OF_SCHEDULES.iter().filter(|_| has_differences));
        let kinds = kinds.chain(Kind::OF_VALUES.iter().filter(|_| has_values));
        Self {
            tuning,
            records: kinds.map(|&kind| Record { kind, size: tuning.first_size, ticks: 0.0, gains: 0.0 }).collect(),
        }
    }

    fn place(&self, kind: Kind) -> usize {
        self.records.iter().position(|record| record.kind == kind).expect("the kind comes from here")
    }

    /// The kind that has paid the fewest ticks for a better model, counting one that is still to come.
    pub fn next(&self) -> Kind {
        let price = |record: &Record| record.ticks / (1.0 + record.gains);
        self.records.iter().min_by(|a, b| price(a).total_cmp(&price(b))).expect("there are kinds").kind
    }

    pub fn size(&self, kind: Kind) -> f64 {
        self.records[self.place(kind)].size
    }

    pub fn note_search(&mut self, kind: Kind, outcome: Outcome, ticks: u64) {
        let (place, Self { tuning, records }) = (self.place(kind), self);
        let record = &mut records[place];
        record.ticks += ticks as f64;
        match outcome {
            Outcome::Refuted => record.size = (record.size * tuning.growth).min(1.0),
            Outcome::Paused => record.size = (record.size * tuning.shrinkage).max(0.001),
            Outcome::Model => {
                record.gains += tuning.reward;
                for record in records {
                    record.ticks *= tuning.memory;
                    record.gains *= tuning.memory;
                }
            }
        }
    }
}
