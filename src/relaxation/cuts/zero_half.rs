//! Zero-half cuts: rows whose sum has even coefficients and an odd bound, found by Gaussian elimination modulo 2.
//!
//! Each variable is written by the literal that is closer to false. Halving and rounding up then gains 1/2, and loses
//! half of the rows' surplus and of the values of the literals that are left with odd coefficients.

use super::rounding::Rounding;
use crate::engine::{Lit, Var};
use crate::relaxation::point::{EPSILON, Point};
use crate::support::{IndexVec, filled};

/// A sum that loses this much gives no cut. A higher value admits more cuts, and weaker ones.
const MOST_LOSS: f64 = 0.9;
/// The most cuts of one call. A higher value needs fewer rounds and makes the basis denser.
const MOST_CUTS: usize = 60;

#[derive(Default)]
struct Sum {
    /// The odd variables and the rows, both sorted. A variable goes by its rank, which falls with its value.
    odd: Vec<u32>,
    rows: Vec<u32>,
    is_bound_odd: bool,
    surplus: f64,
}

/// If `is_strict`, only rows without surplus count and no odd coefficient may be left. That finds the parity arguments
/// that hold at every point, which cuts for this point alone would hide.
pub(super) fn separate<'a>(
    rows: impl Iterator<Item = (&'a [(Lit, i64)], i64)> + Clone,
    point: &Point,
    is_strict: bool,
    work: &mut usize,
    most_work: usize,
) -> Vec<Rounding<'a>> {
    let value = |lit: Lit| if is_strict { 1.0 } else { point[lit].min(point[!lit]) };
    let relevant = point.0.keys().step_by(2).filter(|&lit| is_strict || point.is_fractional(lit));
    let mut values: Vec<_> = relevant.map(|lit| (value(lit), lit.var())).collect();
    // Among variables of about one value the rarest goes first, which keeps the sums sparse.
    let mut counts: IndexVec<Var, u32> = filled(0, point.0.len() / 2);
    rows.clone().flat_map(|row| row.0).for_each(|term| counts[term.0.var()] += 1);
    values.sort_by_key(|&(value, var)| (-(value * 8.0).round() as i32, counts[var]));
    let mut ranks: IndexVec<Var, Option<u32>> = filled(None, point.0.len() / 2);
    (0..).zip(&values).for_each(|(rank, entry)| ranks[entry.1] = Some(rank));

    let (mut tight, mut sums) = (Vec::new(), Vec::new());
    let mut sums_with = vec![Vec::new(); values.len()];
    for (terms, bound) in rows {
        *work += 3 * terms.len();
        let surplus = point.surplus(terms, bound).max(0.0);
        if surplus >= if is_strict { EPSILON } else { MOST_LOSS } {
            continue;
        }
        let odd_terms = terms.iter().filter(|term| term.1 % 2 == 1).map(|term| term.0);
        let mut odd: Vec<u32> = odd_terms.clone().filter_map(|lit| ranks[lit.var()]).collect();
        if !odd.is_empty() {
            odd.sort_unstable();
            odd.iter().for_each(|&rank| sums_with[rank as usize].push(sums.len()));
            let is_bound_odd =
                (odd_terms.filter(|&lit| point.rounded(lit.var().positive()) == lit).count() as i64 + bound) % 2 == 1;
            sums.push(Sum { odd, rows: vec![tight.len() as u32], is_bound_odd, surplus });
            tight.push((terms, bound));
        }
    }

    let loss = |sum: &Sum| sum.surplus + sum.odd.iter().map(|&rank| values[rank as usize].0).sum::<f64>();
    let (mut found, end) = (Vec::new(), *work + most_work);
    for rank in 0..values.len() as u32 {
        let mut holders = std::mem::take(&mut sums_with[rank as usize]);
        holders.sort_unstable();
        holders.dedup();
        holders.retain(|&index| sums[index].odd.binary_search(&rank).is_ok());
        let cost =
            |&&index: &&usize| ((sums[index].surplus * 50.0) as u32, sums[index].rows.len() + sums[index].odd.len());
        let Some(&chosen) = holders.iter().min_by_key(cost).filter(|_| *work < end) else { continue };
        let pivot = std::mem::take(&mut sums[chosen]);
        for index in holders.into_iter().filter(|&index| index != chosen) {
            let sum = &mut sums[index];
            *work += 20 + 2 * (sum.odd.len() + sum.rows.len() + pivot.odd.len() + pivot.rows.len());
            (sum.odd, sum.rows) = (toggled(&sum.odd, &pivot.odd), toggled(&sum.rows, &pivot.rows));
            sum.is_bound_odd ^= pivot.is_bound_odd;
            sum.surplus += pivot.surplus;
            if sum.surplus >= MOST_LOSS {
                *sum = Sum::default();
            } else if sum.is_bound_odd && loss(sum) < MOST_LOSS {
                found.push((sum.rows.len() as f64 / (1.0 - loss(sum)).powi(2), std::mem::take(sum).rows));
            } else {
                pivot.odd.iter().for_each(|&rank| sums_with[rank as usize].push(index));
            }
        }
    }
    found.sort_by(|a, b| a.0.total_cmp(&b.0));
    let rounding =
        |rows: Vec<u32>| Rounding { rows: rows.iter().map(|&row| tight[row as usize]).collect(), divisor: 2 };
    found.into_iter().take(MOST_CUTS).map(|entry| rounding(entry.1)).collect()
}

/// The symmetric difference of two sorted lists.
fn toggled(mut left: &[u32], mut right: &[u32]) -> Vec<u32> {
    let mut result = Vec::with_capacity(left.len() + right.len());
    while let (Some(&a), Some(&b)) = (left.first(), right.first()) {
        result.extend((a != b).then_some(a.min(b)));
        (left, right) = (&left[usize::from(a <= b)..], &right[usize::from(b <= a)..]);
    }
    result.extend(left.iter().chain(right));
    result
}
