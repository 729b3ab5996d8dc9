//! Long sums that are accurate and do not depend on the thread count.

use rayon::prelude::*;

use crate::soup::GRAIN;

/// The compensated sum of `term` over the items, in parallel.
pub(crate) fn ordered_sum<T: Sync>(items: &[T], term: impl Fn(&T) -> f64 + Sync) -> f64 {
    let parts: Vec<_> =
        items.par_chunks(GRAIN).map(|chunk| compensated(chunk.iter().map(&term))).collect();
    let [sum, lost] = compensated(parts.into_iter().flatten());
    sum + lost
}

/// The rounded sum, and what rounding took from it (Knuth's two-sum).
fn compensated(terms: impl Iterator<Item = f64>) -> [f64; 2] {
    terms.fold([0.0; 2], |[sum, lost], term| {
        let next = sum + term;
        let taken = next - sum;
        [next, lost + ((sum - (next - taken)) + (term - taken))]
    })
}
