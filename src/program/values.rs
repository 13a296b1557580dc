//! The values that the integer variables take in an answer set.
//!
//! They are the ones that clingo-dl prints. The variables fall into components, which constraints connect but not
//! through the constant, and each component gets a zero of its own. The least values from 0 on that meet the active
//! constraints are then shifted so that each zero is 0.

use super::{Difference, Integer, Integers};
use crate::support::{IndexVec, Lists, UNREACHED, raise_along_arcs, strong_components};

/// The value of each variable in [units](Integers::scale). One that is in no active constraint has none.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct IntegerValues(IndexVec<Integer, Option<i64>>);

/// What a constraint comes to in one answer set.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Activity {
    Active,
    Inactive,
    /// It is known to be inactive in all answer sets, and connects nothing.
    Void,
}

fn node(variable: Integer) -> u32 {
    usize::from(variable) as u32
}

/// The least value that the active constraints allow, or `None` if there is no such limit. They must have a solution.
pub(crate) fn least_value(
    integers: &Integers,
    variable: Integer,
    is_active: impl Fn(usize, &Difference) -> bool,
) -> Option<i64> {
    let active = integers.weights(0).enumerate().filter(|(index, entry)| is_active(*index, entry.0));
    let arcs = Vec::from_iter(active.map(|(_, (entry, weight))| (node(entry.left), node(entry.right), weight)));
    let mut values = vec![UNREACHED; integers.len()];
    values[0] = 0;
    raise_along_arcs(&mut values, &arcs);
    Some(values[usize::from(variable)]).filter(|&value| value != UNREACHED)
}

impl IntegerValues {
    /// The values of finite domains, which the search has chosen.
    pub fn chosen(values: &[i64]) -> Self {
        Self(values.iter().copied().map(Some).collect())
    }

    /// A minimized variable takes its least value, if it has one. `None` if the active constraints have no solution.
    pub fn of(integers: &Integers, activity: impl Fn(usize, &Difference) -> Activity) -> Option<Self> {
        let count = integers.len();
        let statuses = || integers.weights(0).enumerate().map(|(index, entry)| (activity(index, entry.0), entry));
        let connecting = statuses().filter(|(status, _)| *status != Activity::Void).map(|(_, (entry, _))| entry);
        let links = Vec::from_iter(connecting.map(|entry| (entry.left, entry.right)));
        let inner = || links.iter().filter(|link| link.0 != Integer::ZERO && link.1 != Integer::ZERO);
        let components = strong_components(&Lists::grouped(count, || inner().flat_map(|&(a, b)| [(a, b), (b, a)])));
        let zero_of = |variable: Integer| count as u32 + components[variable];
        let end = |own: Integer, other: Integer| if own == Integer::ZERO { zero_of(other) } else { node(own) };

        let active = statuses().filter(|(status, _)| *status == Activity::Active).map(|(_, entry)| entry);
        let arc =
            |(entry, weight): (&Difference, i64)| (end(entry.left, entry.right), end(entry.right, entry.left), weight);
        let mut arcs = Vec::from_iter(active.map(arc));
        if let Some(variable) = integers.minimized {
            let least = least_value(integers, variable, |index, entry| activity(index, entry) == Activity::Active);
            arcs.extend(least.map(|least| (end(variable, variable), zero_of(variable), -least)));
        }
        let (mut values, mut is_used) = (vec![0; 2 * count], vec![false; 2 * count]);
        arcs.iter().for_each(|&(from, to, _)| (is_used[from as usize], is_used[to as usize]) = (true, true));
        let value = |values: &[i64], index: usize| values[index] - values[zero_of(index.into()) as usize];
        raise_along_arcs(&mut values, &arcs)
            .then(|| Self((0..count).map(|index| is_used[index].then(|| value(&values, index))).collect()))
    }

    pub fn get(&self, variable: Integer) -> Option<i64> {
        if variable == Integer::ZERO { Some(0) } else { *self.0.get(variable)? }
    }

    /// The variables that have a value, in their order.
    pub fn iter(&self) -> impl Iterator<Item = (Integer, i64)> {
        self.0.iter_enumerated().filter_map(|(variable, value)| Some((variable, (*value)?)))
    }

    /// The names and values that a model with finite domains shows.
    pub fn shown<'a>(&self, integers: &'a Integers) -> impl Iterator<Item = (&'a [u8], i64)> {
        let shown = integers.finite.iter().flat_map(|finite| &finite.shown);
        shown.filter_map(|&variable| Some((integers.name(variable), self.get(variable)?)))
    }

    /// Each value as `dl(name,value)`, or with finite domains as `__csp(name,value)`. A rational is a string with six
    /// or more decimals.
    pub fn symbols(&self, integers: &Integers) -> Lists<usize, u8> {
        let (mut symbols, scale) = (Lists::default(), integers.denominator().map(|_| integers.scale()));
        let mut add = |function: &[u8], (name, value): (&[u8], i64)| {
            let value = scale.map_or_else(|| value.to_string(), |scale| format!("\"{}\"", decimal(value, scale)));
            symbols.push([function, b"(", name, b",", value.as_bytes(), b")"].into_iter().flatten().copied());
        };
        if integers.finite.is_some() {
            self.shown(integers).for_each(|entry| add(b"__csp", entry));
        } else {
            self.iter().for_each(|(variable, value)| add(b"dl", (integers.name(variable), value)));
        }
        symbols
    }
}

/// `value / scale`, rounded to so many decimals that no two values look alike.
fn decimal(value: i64, scale: i64) -> String {
    const FEWEST_DECIMALS: u32 = 6;
    let decimals = FEWEST_DECIMALS.max(scale.ilog10() + 1);
    let (power, scale) = (10u128.pow(decimals), u128::from(scale.unsigned_abs()));
    let rounded = (u128::from(value.unsigned_abs()) * power + scale / 2) / scale;
    let fraction = format!("{:01$}", rounded % power, decimals as usize);
    let kept = fraction.trim_end_matches('0').len().max(FEWEST_DECIMALS as usize);
    format!("{}{}.{}", if value < 0 { "-" } else { "" }, rounded / power, &fraction[..kept])
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_rational_has_six_decimals_or_as_many_as_tell_it_apart() {
        let cases = [(150_000, 100_000), (-200_000, 300_000), (1, 100_000_000), (0, 100_000_000)];
        assert_eq!(
            cases.map(|(value, scale)| super::decimal(value, scale)),
            ["1.500000", "-0.666667", "0.00000001", "0.000000"]
        );
    }
}
