//! Shares ticks between techniques.
//!
//! Each technique has a [`Share`] beside some other work, mostly the search itself. The technique earns credit as that
//! work goes on, and spends the credit when it runs. How well it has done lately may raise or lower its rate.

use std::ops::RangeInclusive;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Share {
    /// The ticks that the technique earns for each tick of the other work.
    pub rate: f64,
    /// It is negative after a run that has taken too long, which then shortens the next one.
    credit: f64,
    /// The ticks of the other work that have been credited.
    accounted: u64,
}

impl Share {
    pub fn new(rate: f64, first_credit: u64) -> Self {
        Self { rate, credit: first_credit as f64, accounted: 0 }
    }

    /// The ticks that the technique may use once the other work has taken `others` in all. `None` if it is in debt.
    #[inline]
    pub fn credit(&mut self, others: u64) -> Option<u64> {
        self.credit += self.rate * others.saturating_sub(self.accounted) as f64;
        self.accounted = self.accounted.max(others);
        (self.credit >= 0.0).then_some(self.credit as u64)
    }

    /// Takes the whole credit for one run. What the run leaves unused is lost.
    pub fn take(&mut self, others: u64) -> u64 {
        let ticks = self.credit(others).unwrap_or(0);
        self.credit = self.credit.min(0.0);
        ticks
    }

    pub fn spend(&mut self, ticks: u64) {
        self.credit -= ticks as f64;
    }

    /// Grants ticks beyond the share.
    pub fn grant(&mut self, ticks: u64) {
        self.credit += ticks as f64;
    }

    /// Lets the other work up to `others` earn nothing.
    pub fn skip(&mut self, others: u64) {
        self.accounted = others;
    }

    pub fn scale(&mut self, factor: f64, rates: RangeInclusive<f64>) {
        self.rate = (self.rate * factor).clamp(*rates.start(), *rates.end());
    }
}

#[cfg(test)]
mod tests {
    use super::Share;

    #[test]
    fn a_debt_is_paid_before_the_next_run_and_unused_ticks_are_lost() {
        let mut share = Share::new(0.5, 10);
        assert_eq!(share.credit(100), Some(60));
        share.spend(100);
        assert_eq!((share.credit(160), share.take(200), share.take(200)), (None, 10, 0));
        share.skip(1000);
        share.scale(8.0, 0.1..=2.0);
        assert_eq!(share.credit(1010), Some(20));
    }
}
