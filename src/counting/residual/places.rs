//! Sets of variables, by their places in the order of decisions. Along a good order they are a few ranges.

pub(super) type Place = u32;

/// Its ranges rise and do not touch.
#[derive(Default)]
pub(super) struct Places(Vec<(Place, Place)>);

impl Places {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn len(&self) -> u32 {
        self.0.iter().map(|(start, end)| end - start).sum()
    }

    pub fn ranges(&self) -> &[(Place, Place)] {
        &self.0
    }

    pub fn iter(&self) -> impl Iterator<Item = Place> {
        self.0.iter().flat_map(|&(start, end)| start..end)
    }

    #[inline]
    pub fn contains(&self, place: Place) -> bool {
        self.0.get(self.0.partition_point(|range| range.1 <= place)).is_some_and(|range| range.0 <= place)
    }

    /// `place` must be beyond all the others.
    pub fn push(&mut self, place: Place) {
        match self.0.last_mut() {
            Some(last) if last.1 == place => last.1 += 1,
            _ => self.0.push((place, place + 1)),
        }
    }

    /// Becomes `whole` without the `removed` places, which are sorted and all in it.
    pub fn set_difference(&mut self, whole: &Self, removed: &[Place]) {
        self.0.clear();
        let mut removed = removed.iter().copied().peekable();
        for &(mut start, end) in &whole.0 {
            while let Some(place) = removed.next_if(|&place| place < end) {
                assert!(start <= place, "propagation stays within its component");
                self.0.extend((start < place).then_some((start, place)));
                start = place + 1;
            }
            self.0.extend((start < end).then_some((start, end)));
        }
        assert!(removed.next().is_none(), "propagation stays within its component");
    }
}
