//! Many short lists in two vectors.

use std::marker::PhantomData;
use std::ops::Index;

use super::narrow;

/// One list of `T` for each key `K`, stored back to back. Lists are only ever appended.
#[derive(Clone, Debug)]
pub(crate) struct Lists<K, T> {
    /// List `k` is `items[bounds[k]..bounds[k + 1]]`.
    bounds: Vec<u32>,
    items: Vec<T>,
    key: PhantomData<fn(K)>,
}

impl<K, T> Default for Lists<K, T> {
    fn default() -> Self {
        Self { bounds: vec![0], items: Vec::new(), key: PhantomData }
    }
}

impl<K: From<usize> + Into<usize>, T: Copy> Lists<K, T> {
    /// Groups pairs by key, keeping their order. `pairs` is called twice and must yield the same pairs.
    pub fn grouped<I: Iterator<Item = (K, T)>>(keys: usize, pairs: impl Fn() -> I) -> Self {
        let mut bounds = vec![0u32; keys + 2];
        let (mut total, mut sample) = (0, None);
        pairs().for_each(|(key, item)| {
            bounds[key.into() + 2] += 1;
            total += 1;
            sample = Some(item);
        });
        let mut items = sample.map_or(Vec::new(), |item| vec![item; narrow(total) as usize]);
        for key in 2..bounds.len() {
            bounds[key] += bounds[key - 1];
        }
        // Each list's start sits one slot late, so filling the list turns it into the list's end.
        pairs().for_each(|(key, item)| {
            let next = &mut bounds[key.into() + 1];
            items[*next as usize] = item;
            *next += 1;
        });
        bounds.pop();
        Self { bounds, items, key: PhantomData }
    }

    pub fn push(&mut self, list: impl IntoIterator<Item = T>) -> K {
        self.items.extend(list);
        self.bounds.push(narrow(self.items.len()));
        K::from(self.len() - 1)
    }

    /// Appends the lists of `other`, with each item changed by `map`.
    pub fn append(&mut self, other: &Self, map: impl Fn(T) -> T) {
        other.iter().for_each(|list| _ = self.push(list.iter().copied().map(&map)));
    }

    pub fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The items of all lists, in order.
    pub fn items(&self) -> &[T] {
        &self.items
    }

    pub fn items_mut(&mut self) -> &mut [T] {
        &mut self.items
    }

    pub fn keys(&self) -> impl DoubleEndedIterator<Item = K> + use<K, T> {
        (0..self.len()).map(K::from)
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &[T]> + Clone {
        self.bounds.windows(2).map(|bounds| &self.items[bounds[0] as usize..bounds[1] as usize])
    }

    /// Keeps the lists that are `needed`, and of them the items that are `kept`.
    pub fn retain(&mut self, mut needed: impl FnMut(&[T]) -> bool, kept: impl Fn(T) -> bool) {
        let (mut start, mut end, mut len) = (0, 0, 0);
        for key in 0..self.len() {
            let list = std::mem::replace(&mut start, self.bounds[key + 1] as usize)..start;
            if needed(&self.items[list.clone()]) {
                for index in list {
                    self.items[end] = self.items[index];
                    end += usize::from(kept(self.items[end]));
                }
                len += 1;
                self.bounds[len] = end as u32;
            }
        }
        self.bounds.truncate(len + 1);
        self.items.truncate(end);
        self.bounds.shrink_to_fit();
        self.items.shrink_to_fit();
    }

    /// Keeps the first `len` lists.
    pub fn truncate(&mut self, len: usize) {
        if len < self.len() {
            self.bounds.truncate(len + 1);
            self.items.truncate(self.bounds[len] as usize);
        }
    }
}

impl<K: Into<usize>, T> Index<K> for Lists<K, T> {
    type Output = [T];

    #[inline]
    fn index(&self, key: K) -> &[T] {
        let key = key.into();
        &self.items[self.bounds[key] as usize..self.bounds[key + 1] as usize]
    }
}
