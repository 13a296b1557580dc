//! The parameters of the search. None of them changes what a program's answer sets are.
//!
//! `table.rs` declares each parameter once. That one line gives its field in [`Tuning`], its default, the values that
//! it may take, and the values at which tests make its technique fire on a program of a few atoms.

mod table;

use std::fmt::Write;
use std::ops::RangeInclusive;

pub(crate) use self::table::*;

/// One row of the table. All numbers in it are exact as floats.
pub(crate) struct Parameter {
    pub name: &'static str,
    meaning: &'static str,
    pub range: RangeInclusive<f64>,
    /// Values that open the parameter's gate on tiny programs.
    #[cfg(test)]
    pub lowered: Option<RangeInclusive<f64>>,
    pub is_integer: bool,
    pub get: fn(&Tuning) -> f64,
    pub set: fn(&mut Tuning, f64),
}

/// Declares [`Tuning`] with one field for each group, and the list of all parameters.
macro_rules! parameters {
    ($($group:ident: $Group:ident {
        $(#[doc = $meaning:literal] $name:ident: $type:ident = $default:literal in $least:literal..=$most:literal
            $(, tests $low:literal..=$high:literal)?;)*
    })*) => {
        #[derive(Clone, Copy, PartialEq)]
        pub(crate) struct Tuning {
            /// 0 keeps the variables in the order of the input. Any other value shuffles it after the first conflicts.
            pub seed: u64,
            /// The engine's place among the threads of a race, if there is one.
            pub thread: Option<usize>,
            $(pub $group: $Group,)*
        }

        $(#[derive(Clone, Copy, PartialEq)]
        pub(crate) struct $Group {
            $(#[doc = $meaning] pub $name: $type,)*
        })*

        impl Default for Tuning {
            fn default() -> Self {
                Self { seed: 0, thread: None, $($group: $Group { $($name: $default,)* },)* }
            }
        }

        #[allow(clippy::unnecessary_cast)]
        pub(crate) const PARAMETERS: &[super::Parameter] = &[$($(super::Parameter {
            name: concat!(stringify!($group), ".", stringify!($name)),
            range: $least as $type as f64..=$most as $type as f64,
            meaning: $meaning,
            #[cfg(test)]
            lowered: parameters!(@lowered $($low $high)?),
            is_integer: 0.5 as $type == 0 as $type,
            get: |tuning| tuning.$group.$name as f64,
            set: |tuning, value| tuning.$group.$name = value as $type,
        },)*)*];
    };
    (@lowered) => { None };
    (@lowered $low:literal $high:literal) => { Some($low as f64..=$high as f64) };
}
use parameters;

/// A value for one parameter, within its range.
#[derive(Clone, Copy)]
pub(crate) struct Setting(&'static Parameter, f64);

impl Setting {
    /// Reads `NAME=VALUE`.
    pub fn parse(text: &str) -> Result<Self, String> {
        let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE, or list")?;
        let parameter = PARAMETERS.iter().find(|parameter| parameter.name == name);
        let parameter =
            parameter.ok_or_else(|| format!("no parameter is called '{name}'; --tune=list has them all"))?;
        let Parameter { range, is_integer, .. } = parameter;
        let value =
            value.parse().ok().filter(|value: &f64| range.contains(value) && (!is_integer || value.fract() == 0.0));
        let kind = if *is_integer { "a whole number" } else { "a number" };
        value
            .map(|value| Self(parameter, value))
            .ok_or_else(|| format!("{name} takes {kind} from {} to {}", range.start(), range.end()))
    }
}

/// The table as text: a header, and then one line for each parameter. Only the last column has spaces in it.
pub(crate) fn list() -> String {
    let mut text = format!("{:32} {:7} {:>9} {:>5} {:>16} meaning\n", "name", "type", "default", "least", "most");
    for Parameter { name, meaning, range, is_integer, get, .. } in PARAMETERS {
        let (kind, default) = (if *is_integer { "integer" } else { "real" }, get(&Tuning::default()));
        _ = writeln!(text, "{name:32} {kind:7} {default:>9} {:>5} {:>16}{meaning}", range.start(), range.end());
    }
    text
}

impl Tuning {
    pub fn with(mut self, settings: impl IntoIterator<Item = Setting>) -> Self {
        settings.into_iter().for_each(|Setting(parameter, value)| (parameter.set)(&mut self, value));
        self
    }

    /// Turns off simplification and the reuse of guards, for which the abstract solver has no transitions.
    pub fn traceable(mut self) -> Self {
        self.simplify.interval = u64::MAX;
        self.provable()
    }

    /// Turns off the reuse of guards, since a guard has only one meaning in a proof.
    pub fn provable(mut self) -> Self {
        self.steps.guard_batch = usize::MAX;
        self.without_recovery()
    }

    /// Leaves loops and costs as the program states them.
    pub fn without_recovery(mut self) -> Self {
        (self.recovery.most_terms, self.recovery.most_work) = (0, 0);
        self
    }
}
