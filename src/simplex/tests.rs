//! Compares the simplex on small random problems with the best vertex, which is found in exact rational arithmetic.

use fastrand::Rng;

use super::{Simplex, Status};

/// The coefficients, and the lower bound on their sum.
type Row = (Vec<i128>, i128);

fn determinant(matrix: &[Vec<i128>]) -> i128 {
    let Some((first, rest)) = matrix.split_first() else { return 1 };
    let minor =
        |column: usize| -> Vec<_> { rest.iter().map(|row| [&row[..column], &row[column + 1..]].concat()).collect() };
    (0..first.len()).filter(|&at| first[at] != 0).map(|at| [1, -1][at % 2] * first[at] * determinant(&minor(at))).sum()
}

fn dot(left: &[i128], right: &[i128]) -> i128 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

/// The minimum as numerator and denominator, by Cramer's rule on every choice of tight rows.
fn minimum(costs: &[i128], rows: &[Row]) -> Option<(i128, i128)> {
    let choices = (0u32..1 << rows.len()).filter(|choice| choice.count_ones() as usize == costs.len());
    let vertices = choices.filter_map(|choice| {
        let tight: Vec<&Row> = (0..rows.len()).filter(|row| choice >> row & 1 == 1).map(|row| &rows[row]).collect();
        let replaced = |column: usize| {
            let entry = |row: &Row, at: usize| if at == column { row.1 } else { row.0[at] };
            determinant(&Vec::from_iter(tight.iter().map(|row| (0..costs.len()).map(|at| entry(row, at)).collect())))
        };
        let denominator = Some(replaced(usize::MAX)).filter(|&value| value != 0)?;
        let point: Vec<i128> = (0..costs.len()).map(|column| replaced(column) * denominator.signum()).collect();
        let is_feasible = rows.iter().all(|row| dot(&row.0, &point) >= row.1 * denominator.abs());
        is_feasible.then(|| (dot(costs, &point), denominator.abs()))
    });
    vertices.min_by(|a, b| (a.0 * b.1).cmp(&(b.0 * a.1)))
}

/// The least that the costs, less the multiples of the rows, can be within the bounds.
fn dual_bound(costs: &[i128], rows: &[Row], multipliers: &[f64], bounds: &[(i128, i128)]) -> f64 {
    let priced =
        |part: &dyn Fn(&Row) -> i128| rows.iter().zip(multipliers).map(|(row, y)| part(row) as f64 * y).sum::<f64>();
    let least = |(column, &(lower, upper)): (usize, &(i128, i128))| {
        let reduced = costs[column] as f64 - priced(&|row| row.0[column]);
        (reduced * lower as f64).min(reduced * upper as f64)
    };
    priced(&|row| row.1) + bounds.iter().enumerate().map(least).sum::<f64>()
}

/// Each row, and then its upper bound if it has one, with their shares of its multiplier.
fn sides(rows: &[(Row, Option<i128>)], multipliers: impl Iterator<Item = f64>) -> (Vec<Row>, Vec<f64>) {
    let both = |((row, upper), multiplier): (&(Row, Option<i128>), f64)| {
        let negated = upper.map(|upper| (row.0.iter().map(|value| -value).collect(), -upper));
        [(row.clone(), multiplier.max(0.0))].into_iter().chain(negated.map(|row| (row, (-multiplier).max(0.0))))
    };
    rows.iter().zip(multipliers).flat_map(both).unzip()
}

#[test]
fn warm_solves_match_the_best_vertex() {
    crate::tests::deadline::restart();
    let (mut optimal, mut infeasible) = (0, 0);
    for seed in 0..400 {
        let mut rng = Rng::with_seed(seed);
        // Coefficients of at most 1 make most vertices degenerate.
        let (columns, size) = (rng.usize(1..=4), [1, 1, 3, 50][seed as usize % 4]);
        let costs: Vec<i128> = (0..columns).map(|_| rng.i128(-size..=size) * i128::from(seed % 7 != 0)).collect();
        let mut simplex = Simplex::new(&Vec::from_iter(costs.iter().map(|&cost| cost as f64)));
        let (mut ranges, mut bounds) = (Vec::new(), vec![(0, 1); columns]);
        for _ in 0..10 {
            if ranges.len() < 4 {
                let row: Row = ((0..columns).map(|_| rng.i128(-size..=size)).collect(), rng.i128(-size..=size / 2 + 1));
                let upper = (rng.u8(..3) == 0).then(|| row.1 + rng.i128(0..=size));
                let entries = row.0.iter().map(|&value| value as f64).enumerate();
                simplex.add_row(entries, row.1 as f64, upper.map(|upper| upper as f64));
                ranges.push((row, upper));
            }
            let column = rng.usize(..columns);
            bounds[column] = [(0, 1), (0, 1), (0, 1), (0, 0), (1, 1)][rng.usize(..5)];
            simplex.set_bounds(column, bounds[column].0 as f64, bounds[column].1 as f64);

            // With no ticks at all, each call makes one pivot.
            let ticks = if seed % 3 == 0 { 0 } else { u64::MAX };
            let status = (0..100).map(|_| simplex.solve(f64::INFINITY, ticks)).find(|&end| end != Status::Unfinished);
            let (rows, multipliers) = sides(&ranges, simplex.multipliers(status.unwrap()));
            let mut all = rows.clone();
            for (column, &(lower, upper)) in bounds.iter().enumerate() {
                let unit = |sign| (0..columns).map(|at| if at == column { sign } else { 0 }).collect();
                all.extend([(unit(1), lower), (unit(-1), -upper)]);
            }
            if let Some((numerator, denominator)) = minimum(&costs, &all) {
                optimal += 1;
                let least = numerator as f64 / denominator as f64;
                let sum = |row: &[i128]| (0..columns).map(|at| row[at] as f64 * simplex.value(at)).sum::<f64>();
                assert_eq!(status, Some(Status::Optimal), "seed {seed}");
                assert!(all.iter().all(|row| sum(&row.0) > row.1 as f64 - 1e-5), "seed {seed}");
                for found in [sum(&costs), simplex.objective(), dual_bound(&costs, &rows, &multipliers, &bounds)] {
                    assert!((found - least).abs() < 1e-3, "seed {seed}: {found} for {least}");
                }
                assert_eq!(simplex.solve(least - 0.1, ticks), Status::CutOff);
            } else {
                infeasible += 1;
                assert_eq!(status, Some(Status::Infeasible), "seed {seed}");
                assert!(dual_bound(&[0; 4], &rows, &multipliers, &bounds) > 1e-8, "seed {seed}");
            }

            let kept: Vec<bool> = (0..ranges.len()).map(|row| simplex.is_binding(row) || rng.u8(..4) > 0).collect();
            if kept.contains(&false) {
                simplex.retain_rows(&kept);
                ranges = ranges.into_iter().zip(kept).filter_map(|(row, is_kept)| is_kept.then_some(row)).collect();
            }
        }
    }
    assert!(optimal > 500 && infeasible > 500, "{optimal} {infeasible}");
}

/// These problems have too many vertices to try, but a feasible point and duals that meet prove each other optimal.
#[test]
fn long_solves_end_without_a_gap() {
    crate::tests::deadline::restart();
    for seed in 0..10 {
        let mut rng = Rng::with_seed(seed);
        let costs: Vec<i128> = (0..200).map(|_| rng.i128(1..=1 + seed as i128 * 3)).collect();
        let entry = |rng: &mut Rng| if rng.u8(..16) == 0 { rng.i128(-1..=3) } else { 0 };
        let rows: Vec<Row> = (0..150).map(|_| ((0..200).map(|_| entry(&mut rng)).collect(), 1)).collect();
        let mut simplex = Simplex::new(&Vec::from_iter(costs.iter().map(|&cost| cost as f64)));
        for row in &rows {
            simplex.add_row(
                row.0.iter().map(|&value| value as f64).enumerate().filter(|entry| entry.1 != 0.0),
                1.0,
                None,
            );
        }
        assert_eq!(simplex.solve(f64::INFINITY, u64::MAX), Status::Optimal);
        assert!(simplex.pivots > 50);
        let sum = |row: &[i128]| (0..200).map(|at| row[at] as f64 * simplex.value(at)).sum::<f64>();
        assert!(rows.iter().all(|row| sum(&row.0) > 1.0 - 1e-5));
        let multipliers: Vec<f64> = simplex.multipliers(Status::Optimal).collect();
        assert!((sum(&costs) - dual_bound(&costs, &rows, &multipliers, &[(0, 1); 200])).abs() < 1e-2);
    }
}
