//! Clique cuts: of literals that exclude each other in pairs, at most one is true.

use rustc_hash::FxHashSet;

use crate::engine::Lit;
use crate::propagators::Linear;
use crate::relaxation::derivations::{Derivation, Derivations};
use crate::relaxation::implications::Implications;
use crate::relaxation::point::Point;
use crate::relaxation::pool::Pool;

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

/// The at-most-one rows of the clauses whose literals exclude each other in pairs. Clause and row form an equation.
pub(in crate::relaxation) fn opposite_rows(pool: &Pool, derivations: &mut Derivations) -> Vec<Linear> {
    let clauses = pool.iter().filter(|row| row.1 == 1).map(|row| row.0);
    let exclusions: FxHashSet<_> =
        clauses.clone().filter(|terms| terms.len() == 2).map(|terms| (!terms[0].0, !terms[1].0)).collect();
    let is_clique = |terms: &&[(Lit, i64)]| {
        (1..terms.len()).all(|end| terms[..end].iter().all(|term| exclusions.contains(&(term.0, terms[end].0))))
    };
    let cliques = clauses.filter(|terms| terms.len() > 2).filter(is_clique);
    cliques.map(|terms| inequality(terms.iter().map(|term| term.0).collect(), derivations)).collect()
}

pub(super) fn inequality(clique: Vec<Lit>, derivations: &mut Derivations) -> Linear {
    let row = Linear { terms: clique.iter().map(|&lit| (!lit, 1)).collect(), bound: clique.len() as i64 - 1 };
    derivations.note(row, |_| Derivation::Clique(clique))
}
