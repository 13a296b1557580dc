//! Writes numbers so that different sequences give different bytes, and small numbers take one.

pub(super) struct Key<'a>(pub &'a mut Vec<u8>);

impl Key<'_> {
    #[inline]
    pub fn number(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.0.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.0.push(number as u8);
    }

    /// Writes a list that never falls, with its length.
    #[inline]
    pub fn rising(&mut self, length: usize, numbers: impl Iterator<Item = usize>) {
        self.number(length as u64);
        let mut last = 0;
        numbers.for_each(|number| self.number((number - std::mem::replace(&mut last, number)) as u64));
    }

    /// Writes a sorted list of pairs.
    #[inline]
    pub fn pairs(&mut self, pairs: &[(u32, u32)]) {
        self.rising(pairs.len(), pairs.iter().map(|pair| pair.0 as usize));
        pairs.iter().for_each(|pair| self.number(pair.1.into()));
    }
}
