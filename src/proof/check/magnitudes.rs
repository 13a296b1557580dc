//! Keeps VeriPB's numbers away from the limits of its integer types.
//!
//! VeriPB stores a constraint in 64 bits, in 128 bits or in unbounded integers, whichever fits, and some of its
//! operations wrap around near the limits of the first two. So the checker keeps an upper bound on the numbers of each
//! constraint. One that may reach 2^62 is *large*, and VeriPB gets it multiplied by the *scale*, 10^39. That means the
//! same and propagates the same, but each of its numbers is then 0 or needs more than 128 bits.

use std::ops::Add;

use rustc_hash::FxHashMap;

use super::names::Label;

/// These digits after a numeral multiply it by the scale.
pub(super) const SCALE_ZEROS: &str = "000000000000000000000000000000000000000";

/// An upper bound on the sum of a constraint's coefficients and its degree's absolute value. No operation lowers it, so
/// whatever is derived from a large constraint is large.
#[derive(Clone, Copy)]
pub(super) struct Magnitude(u64);

impl Magnitude {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(1);

    pub fn of(number: i128) -> Self {
        Self(number.unsigned_abs().try_into().unwrap_or(u64::MAX))
    }

    /// Reads a numeral of any length, if it has no sign and no leading zero.
    pub fn parse(numeral: &str) -> Option<Self> {
        let append = |value: u64, byte: u8| {
            byte.is_ascii_digit().then(|| value.saturating_mul(10).saturating_add((byte - b'0').into()))
        };
        match numeral.as_bytes() {
            [] | [b'0', _, ..] => None,
            digits => digits.iter().copied().try_fold(0, append).map(Self),
        }
    }

    /// Bounds an inequality and its negation, also once negative coefficients have moved into the degree.
    pub fn of_inequality(coefficients: Self, degree: Self) -> Self {
        coefficients + coefficients + degree + Self::ONE
    }

    /// The factor must be at least 1.
    pub fn times(self, factor: Self) -> Self {
        Self(self.0.saturating_mul(factor.0))
    }

    pub fn is_large(self) -> bool {
        self.0 >= 1 << 62
    }
}

impl Add for Magnitude {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

/// Multiplies each numeral among the words of an inequality by the scale.
pub(super) fn scaled(inequality: &[u8]) -> Vec<u8> {
    let mut text = Vec::new();
    for word in inequality.split(|&byte| byte == b' ') {
        text.extend_from_slice(word);
        if let [b'1'..=b'9', ..] | [b'+' | b'-', b'1'..=b'9', ..] = word {
            text.extend_from_slice(SCALE_ZEROS.as_bytes());
        }
        text.push(b' ');
    }
    text.pop();
    text
}

/// The magnitudes of the constraints that VeriPB has been given, by the two ways in which a step can name them.
#[derive(Default)]
pub(super) struct Magnitudes {
    in_order: Vec<Magnitude>,
    labelled: FxHashMap<Label, Magnitude>,
}

impl Magnitudes {
    pub fn push(&mut self, label: Option<Label>, magnitude: Magnitude) {
        self.in_order.push(magnitude);
        if let Some(label) = label {
            self.labelled.insert(label, magnitude);
        }
    }

    pub fn by_label(&self, label: Label) -> Option<Magnitude> {
        self.labelled.get(&label).copied()
    }

    /// Ids count from 1, and negative ones back from the latest constraint.
    pub fn by_id(&self, id: isize) -> Option<Magnitude> {
        let index = if id < 0 { self.in_order.len().checked_add_signed(id) } else { id.unsigned_abs().checked_sub(1) };
        self.in_order.get(index?).copied()
    }

    pub fn forget(&mut self, label: Label) {
        self.labelled.remove(&label);
    }
}
