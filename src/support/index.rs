//! Typed 32-bit indices and the vectors they index.

pub(crate) use typed_index_collections::{TiSlice as IndexSlice, TiVec as IndexVec};

/// Declares a `u32` newtype that indexes an [`IndexVec`].
macro_rules! index_type {
    ($(#[$attribute:meta])* $visibility:vis $name:ident) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $visibility struct $name(u32);

        impl From<usize> for $name {
            #[inline]
            fn from(index: usize) -> Self {
                debug_assert!(u32::try_from(index).is_ok());
                Self(index as u32)
            }
        }

        impl From<$name> for usize {
            #[inline]
            fn from(index: $name) -> usize {
                index.0 as usize
            }
        }
    };
}
pub(crate) use index_type;

/// A vector of `len` copies of `value`.
pub(crate) fn filled<K, V: Clone>(value: V, len: usize) -> IndexVec<K, V> {
    vec![value; len].into()
}

/// An offset into flat storage. The readers' size limits keep it within 32 bits.
#[inline]
pub(crate) fn narrow(offset: usize) -> u32 {
    u32::try_from(offset).expect("flat storage holds fewer than 2^32 items")
}
