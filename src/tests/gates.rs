//! Tunings from the table of parameters, under which every technique fires on a program of a few atoms.

use std::fmt;
use std::ops::RangeInclusive;

use fastrand::Rng;

use crate::tuning::{PARAMETERS, Parameter, Tuning};

fn draw(parameter: &Parameter, range: &RangeInclusive<f64>, rng: &mut Rng) -> f64 {
    let (least, most) = range.clone().into_inner();
    if parameter.is_integer { rng.u64(least as u64..=most as u64) as f64 } else { least + rng.f64() * (most - least) }
}

impl Tuning {
    /// Lowers most gates. Some stay, so that one technique does not always do away with the work of another.
    pub fn aggressive(seed: u64) -> Self {
        let (mut tuning, mut rng) = (Self { seed, ..Self::default() }, Rng::with_seed(seed));
        for parameter in PARAMETERS {
            if let Some(range) = parameter.lowered.as_ref().filter(|_| rng.u8(..6) > 0) {
                (parameter.set)(&mut tuning, draw(parameter, range, &mut rng));
            }
        }
        tuning
    }

    /// Also puts some parameters at an end of their range.
    pub fn extreme(seed: u64) -> Self {
        let (mut tuning, mut rng) = (Self::aggressive(seed), Rng::with_seed(!seed));
        for Parameter { range, set, .. } in PARAMETERS {
            match rng.u8(..8) {
                0 => set(&mut tuning, *range.start()),
                1 => set(&mut tuning, *range.end()),
                _ => {}
            }
        }
        tuning
    }
}

/// Shows what differs from the defaults.
impl fmt::Debug for Tuning {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut changed = PARAMETERS.iter().filter(|entry| (entry.get)(self) != (entry.get)(&Self::default()));
        write!(f, "seed={}", self.seed)?;
        changed.try_for_each(|entry| write!(f, " {}={}", entry.name, (entry.get)(self)))
    }
}

#[test]
fn defaults_and_lowered_gates_are_within_their_ranges() {
    for Parameter { name, range, lowered, get, .. } in PARAMETERS {
        let lowered = lowered.iter().flat_map(|lowered| [*lowered.start(), *lowered.end()]);
        assert!(lowered.chain([get(&Tuning::default())]).all(|value| range.contains(&value)), "{name}");
    }
}
