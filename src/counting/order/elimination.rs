//! The reverse of a min-fill elimination, which always removes the vertex whose neighbours lack the fewest links.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::Structure;

/// The pairs of neighbours that it may look at, beyond some for each link. More handle wider graphs, but take longer.
const WORK: usize = 3_000_000;
const WORK_PER_LINK: usize = 30;
/// Beyond this degree, all links among the neighbours count as missing.
const LARGEST_EXAMINED: usize = 32;

/// Returns `None` if the elimination takes too long.
pub(super) fn min_fill(structure: &Structure) -> Option<Vec<usize>> {
    let mut neighbours: Vec<FxHashSet<usize>> =
        structure.neighbours.iter().map(|list| list.iter().copied().collect()).collect();
    let mut work = WORK + WORK_PER_LINK * structure.neighbours.items().len();
    let rank = |neighbours: &[FxHashSet<usize>], vertex: usize, work: &mut usize| {
        let (around, degree) = (&neighbours[vertex], neighbours[vertex].len());
        if degree > LARGEST_EXAMINED {
            return Some((degree * degree, degree));
        }
        *work = work.checked_sub(degree * degree / 2)?;
        let missing = |&first: &usize| {
            around.iter().filter(|&&second| first < second && !neighbours[first].contains(&second)).count()
        };
        Some((around.iter().map(missing).sum(), degree))
    };
    let mut ranks = (0..neighbours.len())
        .map(|vertex| rank(&neighbours, vertex, &mut work).map(Some))
        .collect::<Option<Vec<_>>>()?;
    let mut heap: BinaryHeap<_> = ranks.iter().copied().zip(0..).map(Reverse).collect();
    let mut order = Vec::new();
    while let Some(Reverse((entered, vertex))) = heap.pop() {
        if ranks[vertex].take_if(|rank| Some(*rank) == entered).is_none() {
            continue;
        }
        order.push(vertex);
        let around = std::mem::take(&mut neighbours[vertex]);
        work = work.checked_sub(around.len() * around.len())?;
        for &other in &around {
            neighbours[other].remove(&vertex);
            neighbours[other].extend(around.iter().filter(|&&third| third != other));
        }
        for &other in &around {
            ranks[other] = Some(rank(&neighbours, other, &mut work)?);
            heap.push(Reverse((ranks[other], other)));
        }
    }
    order.reverse();
    Some(order)
}
