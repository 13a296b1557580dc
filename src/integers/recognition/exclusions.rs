//! The graph of the uses that exclude each other, and its cover by large cliques.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Order, Use};
use crate::engine::Lit;
use crate::integers::IntVar;
use crate::support::Lists;

#[derive(Default)]
pub(super) struct Exclusions {
    pub uses: Vec<Use>,
    indices: FxHashMap<Use, u32>,
    /// The pairs that take a choice between two orders.
    pairs: Vec<(u32, u32)>,
    orders: FxHashMap<(u32, u32), Order>,
    /// The least distance from a use to each variable that always follows it.
    followers: FxHashMap<(u32, IntVar), i64>,
}

impl Exclusions {
    /// Each order puts one of the uses first.
    pub fn add(&mut self, uses: [Use; 2], [forward, backward]: [Order; 2]) {
        let [first, second] = uses.map(|entry| {
            *self.indices.entry(entry).or_insert_with(|| {
                self.uses.push(entry);
                self.uses.len() as u32 - 1
            })
        });
        self.orders.extend([((first, second), forward), ((second, first), backward)]);
        self.pairs.push((first, second));
    }

    pub fn add_followers(&mut self, index: usize, followers: impl IntoIterator<Item = (IntVar, i64)>) {
        self.followers.extend(followers.into_iter().map(|(var, distance)| ((index as u32, var), distance)));
    }

    /// `None` unless the two exclude each other.
    pub fn order(&self, first: u32, second: u32) -> Option<Order> {
        let distance = |from: u32, to: u32| self.followers.get(&(from, self.uses[to as usize].0)).copied();
        let always = || Some(Order { distance: Some(distance(first, second)?), lit: Lit::TRUE });
        let never = || distance(second, first).map(|_| Order { distance: None, lit: Lit::FALSE });
        self.orders.get(&(first, second)).copied().or_else(always).or_else(never)
    }

    /// Grows a clique from each pair that none holds yet, and keeps those in which most pairs are new.
    pub fn cliques(&self, most_members: usize) -> Vec<Vec<u32>> {
        let both_ways = || self.pairs.iter().flat_map(|&(a, b)| [(a as usize, b), (b as usize, a)]);
        let partners = Lists::grouped(self.uses.len(), both_ways);
        let mut seeds = self.pairs.clone();
        seeds.sort_by_key(|&(a, b)| Reverse(partners[a as usize].len().min(partners[b as usize].len())));
        let (mut cliques, mut covered) = (Vec::new(), FxHashSet::default());
        for (first, second) in seeds {
            if !covered.contains(&(first, second)) {
                let candidates = [&partners[first as usize], &partners[second as usize]].concat();
                let clique = self.grow(vec![first, second], candidates, most_members);
                let pairs = clique.iter().flat_map(|&a| clique.iter().map(move |&b| (a, b)));
                let choices = Vec::from_iter(pairs.filter(|pair| self.orders.contains_key(pair)));
                if 2 * choices.iter().filter(|&&pair| covered.insert(pair)).count() >= choices.len() {
                    cliques.push(clique);
                }
            }
        }
        cliques
    }

    /// Takes those candidates first that exclude the most others.
    fn grow(&self, mut clique: Vec<u32>, mut candidates: Vec<u32>, most_members: usize) -> Vec<u32> {
        let excludes = |a: u32, b: u32| self.order(a, b).is_some();
        candidates.sort_unstable();
        candidates.dedup();
        candidates.retain(|&other| clique.iter().all(|&member| excludes(member, other)));
        candidates.truncate(2 * most_members);
        let all = candidates.clone();
        candidates.sort_by_cached_key(|&own| Reverse(all.iter().filter(|&&other| excludes(own, other)).count()));
        for candidate in candidates {
            if clique.len() < most_members && clique.iter().all(|&member| excludes(member, candidate)) {
                clique.push(candidate);
            }
        }
        clique
    }
}
