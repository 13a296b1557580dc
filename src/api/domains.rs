use std::ops::RangeInclusive;

use crate::program::{Expression, Integer, Literal, Modeller, Overflow, Relation, Task};

/// Adds variables with finite domains to a [`Control`](super::Control), and constraints on them.
///
/// Each constraint is required of the answer sets in which all of its `condition` holds. Where a method takes
/// multiples of variables, it means their sum.
///
/// ```
/// use dagasp::{Control, Relation};
///
/// // Pay 1,234,567 in the fewest coins of 7 and of 1,000.
/// let mut control = Control::new();
/// let mut domains = control.domains();
/// let (small, large) = (domains.variable("small", 0..=1 << 40)?, domains.variable("large", 0..=1 << 40)?);
/// domains.linear(&[(small, 7), (large, 1000)], Relation::Equal, 1_234_567, &[])?;
/// domains.minimize(0, &[(small, 1), (large, 1)])?;
///
/// let solution = control.solve(&[])?;
/// let best = solution.answer_set().expect("it can be paid");
/// assert_eq!((best.value(small), best.value(large)), (Some(81), Some(1234)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Domains<'a>(pub(super) Modeller<'a>);

impl Domains<'_> {
    /// The variable of this name, with the values of `range`. If it is not new, it keeps only those that it has had.
    pub fn variable(&mut self, name: impl AsRef<[u8]>, range: RangeInclusive<i64>) -> Result<Integer, Overflow> {
        self.0.variable(name.as_ref(), range)
    }

    /// A variable that equals the product of the two.
    pub fn product(&mut self, left: Integer, right: Integer) -> Result<Integer, Overflow> {
        self.0.product([left, right])
    }

    /// The sum stands in the relation to the bound.
    pub fn linear(
        &mut self,
        multiples: &[(Integer, i64)],
        relation: Relation,
        bound: i64,
        condition: &[Literal],
    ) -> Result<(), Overflow> {
        self.0.compare(Expression::of(multiples.iter().copied(), 0).minus(bound)?, relation, condition)
    }

    /// The variables differ pairwise.
    pub fn distinct(&mut self, variables: &[Integer], condition: &[Literal]) -> Result<(), Overflow> {
        self.0.distinct(variables.iter().map(|&variable| (variable.into(), condition.to_vec())).collect())
    }

    /// No two tasks overlap. Each has a start and a length.
    pub fn disjoint(&mut self, tasks: &[(Integer, i64)], condition: &[Literal]) -> Result<(), Overflow> {
        self.0.disjoint(tasks.iter().map(|&(start, length)| task((start, length, 1), condition)).collect())
    }

    /// The tasks that run at any one time use at most the capacity. Each has a start, a length and a usage.
    pub fn cumulative(
        &mut self,
        tasks: &[(Integer, i64, i64)],
        capacity: i64,
        condition: &[Literal],
    ) -> Result<(), Overflow> {
        self.0.cumulative(tasks.iter().map(|&parts| task(parts, condition)).collect(), capacity.into(), condition)
    }

    /// Adds the sum to the cost at `priority`. Higher priorities count first.
    pub fn minimize(&mut self, priority: i32, multiples: &[(Integer, i64)]) -> Result<(), Overflow> {
        self.0.minimize(priority, Expression::of(multiples.iter().copied(), 0))
    }
}

fn task((start, length, usage): (Integer, i64, i64), condition: &[Literal]) -> Task {
    Task { start: start.into(), length: length.into(), usage: usage.into(), condition: condition.to_vec() }
}
