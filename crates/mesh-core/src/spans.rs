//! Where each of many lists lies in the one array that stores them all.

use std::ops::Range;

use rayon::prelude::*;

#[derive(Clone, Debug)]
pub(crate) enum Spans {
    /// All lists have this length, as in a mesh of hexahedra alone. That spares a load at every
    /// use.
    Equal(usize),
    /// The start of each list, and the end of the last.
    Offsets(Vec<u32>),
}

impl Default for Spans {
    fn default() -> Self {
        Self::Offsets(Vec::new())
    }
}

impl Spans {
    /// The length of all lists, if the `offsets` rise from zero in equal steps.
    pub(crate) fn common_length(offsets: &[u32]) -> Option<usize> {
        const CHUNK: usize = 1 << 16;
        let (length, end) = (*offsets.get(1)? as usize, *offsets.last()? as usize);
        let is_regular = |(chunk, offsets): (usize, &[u32])| {
            let expected = (chunk * CHUNK..).map(|list| (list * length) as u32);
            offsets.iter().zip(expected).fold(true, |all, (&found, offset)| all & (found == offset))
        };
        let is_equal = length.checked_mul(offsets.len() - 1) == Some(end)
            && offsets.par_chunks(CHUNK).enumerate().all(is_regular);
        is_equal.then_some(length)
    }

    #[inline(always)]
    pub(crate) fn of(&self, list: usize) -> Range<usize> {
        match self {
            Self::Equal(length) => list * length..list * length + length,
            Self::Offsets(offsets) => offsets[list] as usize..offsets[list + 1] as usize,
        }
    }

    /// The length of each of these `lists`, if they all have the same.
    #[inline(always)]
    pub(crate) fn length_within(&self, lists: Range<usize>) -> Option<usize> {
        let length = self.of(lists.start).len();
        let Self::Offsets(offsets) = self else { return Some(length) };
        let ends = offsets[lists.start..=lists.end].array_windows();
        ends.fold(true, |all, [start, end]| all & (end - start == length as u32)).then_some(length)
    }
}
