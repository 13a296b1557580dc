//! Which literals exclude each other, by binary clauses and at-most-one rows.

use super::pool::Pool;
use crate::engine::Lit;
use crate::support::{IndexVec, Lists, filled};

/// The most implied literals that are followed further. A higher value finds more exclusions and takes longer.
const MOST_FOLLOWED: usize = 100;

pub(super) struct Implications {
    pub direct: Lists<Lit, Lit>,
    /// Sets of which at most one literal is true, and those that hold each literal.
    groups: Lists<usize, Lit>,
    groups_of: Lists<Lit, u32>,
    /// The result of the last [`follow`](Self::follow), as a list and as stamps.
    pub implied: Vec<Lit>,
    stamps: IndexVec<Lit, u64>,
    clock: u64,
    pub work: usize,
}

impl Implications {
    pub fn new(pool: &Pool, columns: usize) -> Self {
        let (mut pairs, mut groups) = (Vec::new(), Lists::<usize, Lit>::default());
        for (terms, bound) in pool.iter().filter(|row| row.1 > 1 || row.0.len() == 2) {
            // Two literals that weigh more than the slack together cannot both be false.
            let slack = terms.iter().map(|term| term.1).sum::<i64>() - bound;
            let heavy = || terms.iter().filter(|term| 2 * term.1 > slack).map(|term| !term.0);
            match heavy().collect::<Vec<_>>()[..] {
                [] | [_] => {}
                [first, second] => pairs.extend([(first, !second), (second, !first)]),
                _ => _ = groups.push(heavy()),
            }
        }
        let memberships = || (0..).zip(groups.iter()).flat_map(|(id, lits)| lits.iter().map(move |&lit| (lit, id)));
        Self {
            direct: Lists::grouped(2 * columns, || pairs.iter().copied()),
            groups_of: Lists::grouped(2 * columns, memberships),
            groups,
            implied: Vec::new(),
            stamps: filled(0, 2 * columns),
            clock: 0,
            work: 0,
        }
    }

    /// Collects `lit` and literals that it implies.
    pub fn follow(&mut self, lit: Lit) {
        self.clock += 1;
        self.implied.clear();
        self.implied.push(lit);
        self.stamps[lit] = self.clock;
        let mut reach = |lit: Lit, implied: &mut Vec<Lit>| {
            self.work += 1;
            if std::mem::replace(&mut self.stamps[lit], self.clock) != self.clock {
                implied.push(lit);
            }
        };
        for next in 0..MOST_FOLLOWED {
            let Some(&cause) = self.implied.get(next) else { break };
            self.direct[cause].iter().for_each(|&lit| reach(lit, &mut self.implied));
        }
        let others = self.groups_of[lit].iter().flat_map(|&id| &self.groups[id as usize]);
        others.filter(|&&other| other != lit).for_each(|&other| reach(!other, &mut self.implied));
    }

    /// Whether the last [`follow`](Self::follow) has reached `lit`.
    #[inline]
    pub fn is_implied(&self, lit: Lit) -> bool {
        self.stamps[lit] == self.clock
    }
}
