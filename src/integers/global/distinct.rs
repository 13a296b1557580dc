//! Pairwise different values, by Hall intervals. Such an interval has just as many values as there are members
//! confined to it, so no other member can lie in it.
//!
//! In the order of their upper bounds, each member takes the first free value from its lower bound on. A block of taken
//! values that ends at that upper bound is a Hall interval, and later members are pushed beyond it.

use crate::engine::{Conflict, Lit};
use crate::integers::bounds::{Bounds, IntVar, Offset, Premise, Premises};
use crate::integers::inferences::Reasoner;
use crate::integers::splitting::{Point, Split};

type Member = (Offset, Lit);

/// The values from `first` to `last`.
#[derive(Clone, Copy)]
struct Block {
    first: i64,
    last: i64,
}

pub(crate) struct Distinct {
    /// The members and their negations, each by their upper bounds in the last run.
    views: [Vec<Member>; 2],
    /// These and `taken` are sorted by value. Blocks neither overlap nor touch, and Hall intervals do not overlap.
    blocks: Vec<Block>,
    halls: Vec<Block>,
    /// The value that each present member has taken.
    taken: Vec<(i64, Member)>,
    /// If literals on the values enforce it too: the calls to skip, and how many were skipped the last time.
    pause: Option<(usize, usize)>,
}

/// The block that holds the value.
fn find(blocks: &[Block], value: i64) -> Result<usize, usize> {
    let place = blocks.partition_point(|block| block.last < value);
    if blocks.get(place).is_some_and(|block| block.first <= value) { Ok(place) } else { Err(place) }
}

impl Distinct {
    pub fn new(members: Vec<Member>, is_redundant: bool) -> Self {
        let negated = members.iter().map(|&(member, lit)| (-member, lit)).collect();
        Self {
            views: [members, negated],
            blocks: Vec::new(),
            halls: Vec::new(),
            taken: Vec::new(),
            pause: is_redundant.then_some((0, 0)),
        }
    }

    pub fn members(&self) -> &[Member] {
        &self.views[0]
    }

    pub(super) fn violation(&self, point: &Point) -> Option<Vec<IntVar>> {
        let present = self.members().iter().filter(|member| point.holds(member.1));
        let mut values = Vec::from_iter(present.map(|&(member, _)| (point.offset(member), member.0)));
        values.sort_by_key(|entry| entry.0);
        values.windows(2).find(|pair| pair[0].0 == pair[1].0).map(|pair| vec![pair[0].1, pair[1].1])
    }

    /// Raises the members to different values, if their upper bounds leave room for that.
    pub(super) fn spread(&self, bounds: &Bounds, point: &Point) -> Option<Vec<Split>> {
        let mut present = Vec::from_iter(self.members().iter().filter(|it| point.holds(it.1)).map(|it| it.0));
        present.sort_by_key(|member| member.upper(bounds));
        let (mut blocks, mut splits) = (Vec::new(), Vec::new());
        for member in present {
            let value = Some(take(&mut blocks, member.lower(bounds)).0).filter(|&it| it <= member.upper(bounds))?;
            splits.extend((value > member.lower(bounds)).then_some(Split(-member.0, member.1 - value)));
        }
        Some(splits)
    }

    pub(super) fn propagate(&mut self, reasoner: &mut Reasoner) -> Result<(), Conflict> {
        if let Some((left @ 1.., _)) = &mut self.pause {
            *left -= 1;
            return Ok(());
        }
        let longest = self.members().len() / reasoner.context.tuning.integers.members_per_skip;
        let result = (0..2).try_for_each(|view| self.push_lower_bounds(view, reasoner));
        if let Some((left, length)) = &mut self.pause {
            *length = if result.is_err() { 0 } else { (*length + 1).min(longest) };
            *left = *length;
        }
        result
    }

    fn push_lower_bounds(&mut self, view: usize, reasoner: &mut Reasoner) -> Result<(), Conflict> {
        let Self { views, blocks, halls, taken, .. } = self;
        views[view].sort_by_key(|member| member.0.upper(reasoner.bounds));
        reasoner.context.charge(2 * views[view].len());
        blocks.clear();
        halls.clear();
        taken.clear();
        // The pushes may lower upper bounds too. The order stays right for the ones that it was made by.
        let uppers = smallvec::SmallVec::<[_; 64]>::from_iter(views[view].iter().map(|it| it.0.upper(reasoner.bounds)));
        // The ends of the Hall interval that has pushed last, with the index of its premises.
        let mut kept = None;
        let widest_copied = reasoner.context.tuning.integers.widest_copied_hall;
        for (&(member, lit), upper) in views[view].iter().zip(uppers) {
            while let Ok(place) = find(halls, member.lower(reasoner.bounds)) {
                let Block { first, last } = halls[place];
                if !reasoner.context.is_true(lit) && (upper > last || reasoner.context.is_false(lit)) {
                    break;
                }
                let earlier = kept.take_if(|&mut (ends, _)| ends != (first, last));
                // Nested intervals would take quadratic space. So a wide one builds on the premises of the one before.
                let inner = earlier.filter(|&((from, to), _)| from == first && to - from >= widest_copied);
                let keep = || {
                    let index = reasoner.bounds.keep(|premises| {
                        premises.shared = inner.map(|inner| inner.1);
                        confine(premises, taken, halls[place], inner.map_or(first, |((_, to), _)| to + 1));
                    });
                    ((first, last), index)
                };
                let shared = kept.get_or_insert_with(keep).1;
                let has_pushed = reasoner.push((member, lit), last + 1, |premises| {
                    premises.shared = Some(shared);
                    premises.bounds.push(member.at_least(first));
                })?;
                reasoner.context.stats().hall_intervals += u64::from(has_pushed);
            }
            if !reasoner.context.is_true(lit) {
                continue;
            }
            let (value, block) = take(blocks, member.lower(reasoner.bounds));
            // A full block that ends at this upper bound would be a Hall interval, and would have pushed the member.
            debug_assert!(value <= upper);
            taken.insert(taken.partition_point(|entry| entry.0 < value), (value, (member, lit)));
            if block.last == upper {
                halls.truncate(halls.partition_point(|hall| hall.last < block.first));
                halls.push(block);
            }
        }
        Ok(())
    }
}

/// Takes the first free value from `lower` on. Returns it with the block that it is in then.
fn take(blocks: &mut Vec<Block>, lower: i64) -> (i64, Block) {
    let (value, place) = match find(blocks, lower).or_else(|place| find(blocks, lower - 1).map_err(|_| place)) {
        Ok(place) => (blocks[place].last + 1, place),
        Err(place) => {
            blocks.insert(place, Block { first: lower, last: lower });
            (lower, place)
        }
    };
    let touches_next = blocks.get(place + 1).is_some_and(|next| next.first == value + 1);
    blocks[place].last = if touches_next { blocks.remove(place + 1).last } else { value };
    (value, blocks[place])
}

/// Adds that the members which have taken the values of a Hall interval, from `start` on, must lie in it.
fn confine(premises: &mut Premises, taken: &[(i64, Member)], Block { first, last }: Block, start: i64) {
    let inside = &taken[taken.partition_point(|entry| entry.0 < start)..][..=(last - start) as usize];
    premises.lits.extend(inside.iter().map(|(_, member)| member.1));
    let limits = |&(_, (member, _)): &(i64, Member)| -> [Premise; 2] { [member.at_least(first), member.at_most(last)] };
    premises.bounds.extend(inside.iter().flat_map(limits));
}
