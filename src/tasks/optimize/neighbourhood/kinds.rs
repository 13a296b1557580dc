//! The kinds of neighbourhoods, with the size and the reward of each.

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
}

impl Kind {
    const ALL: [Self; 5] = [Self::Scattered, Self::Run, Self::Repair, Self::Relaxed, Self::Near];
}

#[derive(Clone, Copy)]
struct Record {
    /// The part of the true choices to give up. It grows while neighbourhoods are exhausted, and else shrinks.
    size: f64,
    /// Its ticks and the better models that it has found. Both fade with each better model of any kind.
    ticks: f64,
    gains: f64,
}

pub(super) struct Kinds {
    tuning: tuning::Neighbourhood,
    records: [Record; Kind::ALL.len()],
}

impl Kinds {
    pub fn new(tuning: tuning::Neighbourhood) -> Self {
        Self { tuning, records: [Record { size: tuning.first_size, ticks: 0.0, gains: 0.0 }; Kind::ALL.len()] }
    }

    /// The kind that has paid the fewest ticks for a better model, counting one that is still to come.
    pub fn next(&self) -> Kind {
        let price = |kind: &Kind| self.records[*kind as usize].ticks / (1.0 + self.records[*kind as usize].gains);
        Kind::ALL.into_iter().min_by(|a, b| price(a).total_cmp(&price(b))).expect("there are kinds")
    }

    pub fn size(&self, kind: Kind) -> f64 {
        self.records[kind as usize].size
    }

    pub fn note_search(&mut self, kind: Kind, outcome: Outcome, ticks: u64) {
        let Self { tuning, records } = self;
        let record = &mut records[kind as usize];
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
