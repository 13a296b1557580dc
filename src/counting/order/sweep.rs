//! Orders that grow one region and keep its border small.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Structure;

/// How the next vertex is chosen among those beside the region.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Greed {
    /// The one that was seen first.
    None,
    /// One that shrinks the border, or else the one that was seen first.
    Shrinking,
    /// The one that adds least to the border, and of those the oldest or the newest.
    Oldest,
    Newest,
}

impl Greed {
    pub const ALL: [Self; 4] = [Self::Oldest, Self::Newest, Self::Shrinking, Self::None];
}

struct Sweep<'a> {
    structure: &'a Structure,
    greed: Greed,
    order: Vec<usize>,
    is_placed: Vec<bool>,
    /// The neighbours of each vertex that are not placed.
    left: Vec<usize>,
    /// When each vertex came beside the region; 0 before.
    seen_at: Vec<i64>,
    clock: i64,
    /// A vertex is entered again whenever its rank may have fallen.
    candidates: BinaryHeap<Reverse<((i64, i64), usize)>>,
}

/// Each connected part starts at the first of its vertices in `starts`, which has them all.
pub(super) fn sweep(structure: &Structure, starts: &[usize], greed: Greed) -> Vec<usize> {
    let mut sweep = Sweep::new(structure, greed);
    for &start in starts {
        sweep.take(start);
        while let Some(Reverse((_, vertex))) = sweep.candidates.pop() {
            sweep.take(vertex);
        }
    }
    sweep.order
}

impl<'a> Sweep<'a> {
    fn new(structure: &'a Structure, greed: Greed) -> Self {
        let (count, left) = (structure.neighbours.len(), structure.neighbours.iter().map(<[_]>::len).collect());
        let (is_placed, seen_at) = (vec![false; count], vec![0; count]);
        Self { structure, greed, order: Vec::new(), is_placed, left, seen_at, clock: 0, candidates: BinaryHeap::new() }
    }

    /// A vertex that carries state comes just before its first neighbour, and stands for all that are placed.
    fn take(&mut self, vertex: usize) {
        if !self.is_placed[vertex] {
            let carriers = self.structure.neighbours[vertex].iter().filter(|&&other| other >= self.structure.vars);
            carriers.copied().chain([vertex]).for_each(|vertex| self.place(vertex));
        }
    }

    fn place(&mut self, vertex: usize) {
        if std::mem::replace(&mut self.is_placed[vertex], true) {
            return;
        }
        self.order.push(vertex);
        let neighbours = &self.structure.neighbours;
        neighbours[vertex].iter().for_each(|&other| self.left[other] -= 1);
        for &other in &neighbours[vertex] {
            if !self.is_placed[other] {
                self.offer(other);
            } else if self.left[other] == 1 {
                neighbours[other]
                    .iter()
                    .copied()
                    .find(|&last| !self.is_placed[last])
                    .into_iter()
                    .for_each(|last| self.offer(last));
            }
        }
    }

    fn offer(&mut self, vertex: usize) {
        self.clock += 1;
        if self.seen_at[vertex] == 0 {
            self.seen_at[vertex] = self.clock;
        }
        let rank = match self.greed {
            Greed::None => (0, self.seen_at[vertex]),
            Greed::Shrinking => (self.growth(vertex).min(0), self.seen_at[vertex]),
            Greed::Oldest => (self.growth(vertex), self.seen_at[vertex]),
            Greed::Newest => (self.growth(vertex), -self.clock),
        };
        self.candidates.push(Reverse((rank, vertex)));
    }

    /// What taking the vertex adds to the border. Only its first neighbours count, as one with many is offered often.
    fn growth(&self, vertex: usize) -> i64 {
        const MOST_NEIGHBOURS: usize = 64;
        let bits = |vertex: usize| i64::from(self.structure.half_bits[vertex]);
        let (mut growth, mut stays) = (0, false);
        for &other in self.structure.neighbours[vertex].iter().take(MOST_NEIGHBOURS) {
            match (self.is_placed[other], other < self.structure.vars) {
                (true, _) => growth -= bits(other) * i64::from(self.left[other] == 1),
                (false, true) => stays = true,
                (false, false) => growth += bits(other),
            }
        }
        growth + bits(vertex) * i64::from(stays)
    }
}
