//! Long sums that are accurate and do not depend on the thread count.

use rayon::prelude::*;

use super::GRAIN;

/// The rounded sum, and what rounding took from it (Knuth).
#[inline]
pub(super) fn two_sum(a: f64, b: f64) -> [f64; 2] {
    let sum = a + b;
    let part = sum - a;
    [sum, (a - (sum - part)) + (b - part)]
}

/// A sum that also adds up its own rounding errors.
#[derive(Clone, Copy, Debug, Default)]
pub struct Compensated {
    sum: f64,
    lost: f64,
}

impl Compensated {
    pub fn of(terms: impl IntoIterator<Item = f64>) -> Self {
        let mut sum = Self::default();
        terms.into_iter().for_each(|term| sum.add(term));
        sum
    }

    #[inline]
    pub fn add(&mut self, term: f64) {
        let [sum, lost] = two_sum(self.sum, term);
        (self.sum, self.lost) = (sum, self.lost + lost);
    }

    #[inline]
    pub fn value(self) -> f64 {
        self.sum + self.lost
    }
}

/// The compensated sum of `term` over the items, in parallel.
pub(crate) fn ordered_sum<T: Sync>(items: &[T], term: impl Fn(&T) -> f64 + Sync) -> f64 {
    let parts: Vec<_> =
        items.par_chunks(GRAIN).map(|chunk| Compensated::of(chunk.iter().map(&term))).collect();
    Compensated::of(parts.iter().flat_map(|part| [part.sum, part.lost])).value()
}
