//! Clique cuts: of literals that exclude each other in pairs, at most one is true.

use crate::engine::Lit;
use crate::propagators::Linear;
use crate::propagators::relaxation::implications::Implications;
use crate::propagators::relaxation::point::Point;

/// Grows a clique greedily from each fractional literal, within so much work.
pub(super) fn separate(implications: &mut Implications, point: &Point, work: usize) -> Vec<Vec<Lit>> {
    let (mut cliques, end) = (Vec::new(), implications.work + work);
    let mut is_covered = vec![false; point.0.len()];
    for seed in point.fractional().flat_map(|lit| [lit, !lit]) {
        if is_covered[usize::from(seed)] || implications.work > end {
            continue;
        }
        implications.follow(seed);
        let excluded = implications.implied.iter().map(|&lit| !lit).filter(|lit| lit.var() != seed.var());
        let mut candidates: Vec<Lit> = excluded.collect();
        let total = |lits: &[Lit]| lits.iter().map(|&lit| point[lit]).sum::<f64>();
        if point[seed] + total(&candidates) < 1.01 {
            continue;
        }
        candidates.sort_unstable_by(|&a, &b| point[a].total_cmp(&point[b]).then(b.cmp(&a)));
        let mut clique = vec![seed];
        while total(&clique) + total(&candidates) >= 1.01
            && let Some(next) = candidates.pop()
        {
            implications.follow(next);
            implications.work += candidates.len() + clique.len();
            candidates.retain(|&lit| implications.is_implied(!lit) && lit.var() != next.var());
            clique.push(next);
        }
        if total(&clique) >= 1.01 {
            clique.iter().for_each(|&lit| is_covered[usize::from(lit)] = true);
            cliques.push(clique);
        }
    }
    cliques
}

pub(super) fn inequality(clique: &[Lit]) -> Linear {
    Linear { terms: clique.iter().map(|&lit| (!lit, 1)).collect(), bound: clique.len() as i64 - 1 }
}
