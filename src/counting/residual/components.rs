//! Finds the components that a step has split off, in time that follows their size and not that of the rest.
//!
//! Searches start from all items beside the change at once, and join when they meet. One that runs out of items has
//! found a component. The last one is left unfinished. So a missing seed can only leave two components together.
//! The same holds for a search that is given up, since it has used up its credit.

use super::graph::ItemId;
use crate::support::{IndexVec, Lists, filled};

/// The search of an item that is not live.
const NONE: u32 = u32::MAX;
/// Where the work is limited, the credit for each link of the graph and for each step. A higher value finds more
/// components, and wastes more time where each step searches all that is left.
const CREDIT_PER_LINK: usize = 16;
const CREDIT_PER_STEP: usize = 64;

#[derive(Clone, Copy)]
struct Search {
    /// Leads to the search that it has joined.
    parent: u32,
    unexplored: u32,
}

#[derive(Default)]
pub(super) struct Components {
    /// The clock at which each item was seen, and by which search.
    marks: IndexVec<ItemId, (u32, u32)>,
    clock: u32,
    searches: Vec<Search>,
    running: usize,
    /// All live items that were seen.
    pub reached: Vec<ItemId>,
    pub work: usize,
    /// The links that it may still pass.
    credit: usize,
}

impl Components {
    pub fn new(neighbours: &Lists<ItemId, ItemId>, is_limited: bool) -> Self {
        let credit = if is_limited { CREDIT_PER_LINK * neighbours.items().len() } else { usize::MAX };
        Self { marks: filled((0, NONE), neighbours.len()), credit, ..Self::default() }
    }

    /// Pays for passing so many links, if it can.
    #[inline]
    pub fn afford(&mut self, links: usize) -> bool {
        let Some(left) = self.credit.checked_sub(links) else { return false };
        (self.credit, self.work) = (left, self.work + links);
        true
    }

    pub fn reset(&mut self) {
        self.credit = self.credit.saturating_add(CREDIT_PER_STEP);
        self.clock = self.clock.checked_add(1).unwrap_or_else(|| {
            self.marks.fill((0, NONE));
            1
        });
        self.searches.clear();
        self.reached.clear();
        self.running = 0;
    }

    pub fn is_seen(&self, item: ItemId) -> bool {
        self.marks[item].0 == self.clock
    }

    /// Starts a search at a new item if it is live, and returns whether it is.
    #[inline]
    pub fn seed(&mut self, item: ItemId, is_live: impl FnOnce(ItemId) -> bool) -> bool {
        if !self.is_seen(item) {
            let search = if is_live(item) { self.searches.len() as u32 } else { NONE };
            self.marks[item] = (self.clock, search);
            if search != NONE {
                self.searches.push(Search { parent: search, unexplored: 1 });
                self.reached.push(item);
                self.running += 1;
            }
        }
        self.marks[item].1 != NONE
    }

    /// Seeds two live items that belong together.
    pub fn seed_together(&mut self, items: [ItemId; 2]) {
        let [first, second] = items.map(|item| {
            self.seed(item, |_| true);
            self.root(self.marks[item].1)
        });
        self.join(first, second);
    }

    #[inline]
    fn root(&mut self, mut search: u32) -> u32 {
        loop {
            let parent = self.searches[search as usize].parent;
            if parent == search {
                return search;
            }
            self.searches[search as usize].parent = self.searches[parent as usize].parent;
            search = parent;
        }
    }

    #[inline]
    fn join(&mut self, root: u32, other: u32) {
        if root != other {
            self.searches[other as usize].parent = root;
            self.searches[root as usize].unexplored += self.searches[other as usize].unexplored;
            self.running -= 1;
        }
    }

    /// Returns whether some search has finished.
    #[inline]
    pub fn explore(&mut self, neighbours: &Lists<ItemId, ItemId>, is_live: impl Fn(ItemId) -> bool) -> bool {
        let (mut next, mut has_finished) = (0, false);
        while self.running > 1 && next < self.reached.len() {
            let item = self.reached[next];
            next += 1;
            if !self.afford(neighbours[item].len()) {
                continue;
            }
            let root = self.root(self.marks[item].1);
            for &other in &neighbours[item] {
                let (clock, search) = self.marks[other];
                if clock != self.clock {
                    let is_live = is_live(other);
                    self.marks[other] = (self.clock, if is_live { root } else { NONE });
                    if is_live {
                        self.searches[root as usize].unexplored += 1;
                        self.reached.push(other);
                    }
                } else if search != NONE && search != root {
                    let search = self.root(search);
                    self.join(root, search);
                }
            }
            self.searches[root as usize].unexplored -= 1;
            if self.searches[root as usize].unexplored == 0 {
                (self.running, has_finished) = (self.running - 1, true);
            }
        }
        for search in (0..self.searches.len()).filter(|_| has_finished) {
            self.searches[search].parent = self.root(search as u32);
        }
        has_finished
    }

    pub fn search_count(&self) -> usize {
        self.searches.len()
    }

    /// After a search has finished: the one that has found the item's component, if any has.
    #[inline]
    pub fn finder(&self, item: ItemId) -> Option<usize> {
        let (clock, search) = self.marks[item];
        let root = self.searches.get(search as usize).filter(|_| clock == self.clock)?.parent as usize;
        (self.searches[root].unexplored == 0).then_some(root)
    }
}
