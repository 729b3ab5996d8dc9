//! Writes the volume fractions into the caller's own array.

use super::Fractions;
use crate::Error;

/// A type that fractions can be written as: `f64`, or `f32`, to which they are rounded.
pub trait Real: Copy + sealed::Sealed {}

mod sealed {
    pub trait Sealed {
        fn of(fraction: f64) -> Self;
    }
}

impl Real for f64 {}

impl sealed::Sealed for f64 {
    fn of(fraction: f64) -> Self {
        fraction
    }
}

impl Real for f32 {}

impl sealed::Sealed for f32 {
    fn of(fraction: f64) -> Self {
        fraction as f32
    }
}

/// Writes the fraction of cell (i, j, k) to the element `first + (i, j, k) · strides` of `array`.
pub(crate) fn write<T: Real>(
    fractions: &Fractions,
    array: &mut [T],
    first: usize,
    strides: [isize; 3],
) -> Result<(), Error> {
    if fractions.len() == 0 {
        return Ok(());
    }
    let (shape, length) = (fractions.shape, array.len());
    let refusal = |reason| Error::BadArray { length, shape, reason };
    check(shape, length, first, strides).map_err(refusal)?;
    if let (Some(alpha), 1, [_, 1, 1]) = (fractions.dense_if_made(), strides[0], shape) {
        // The dense array is copied, since on a polyhedral mesh the runs would first have to be
        // found.
        array[first..].iter_mut().zip(alpha).for_each(|(place, &alpha)| *place = T::of(alpha));
        return Ok(());
    }
    let mut fill = |mut cell: usize, end: usize, alpha: f64| {
        while cell < end {
            let (row, i) = (cell / shape[0], cell % shape[0]);
            let index = [i, row % shape[1], row / shape[1]];
            let count = (end - cell).min(shape[0] - i);
            let offset: isize = (0..3).map(|axis| index[axis] as isize * strides[axis]).sum();
            let start = first.wrapping_add_signed(offset);
            if strides[0] == 1 {
                array[start..start + count].fill(T::of(alpha));
            } else {
                for step in 0..count as isize {
                    array[start.wrapping_add_signed(step * strides[0])] = T::of(alpha);
                }
            }
            cell += count;
        }
    };
    let mut next = 0;
    for (run, alpha) in fractions.runs() {
        fill(next, run.start, 0.0);
        fill(run.start, run.end, alpha);
        next = run.end;
    }
    fill(next, fractions.len(), 0.0);
    Ok(())
}

/// Checks that the strides give each cell an element of its own within an array of length `len`.
fn check(shape: [usize; 3], len: usize, first: usize, strides: [isize; 3]) -> Result<(), String> {
    let mut axes = [0, 1, 2].map(|axis| (strides[axis] as i128, shape[axis] as i128 - 1));
    axes.sort_by_key(|axis| axis.0.abs());
    let (mut least, mut greatest) = (first as i128, first as i128);
    for (stride, steps) in axes.into_iter().filter(|axis| axis.1 > 0) {
        if stride.abs() <= greatest - least {
            return Err(format!(
                "has the strides {strides:?}, which are too short for {shape:?} cells; each must step over all the cells along the shorter ones"
            ));
        }
        (least, greatest) = (least + (stride * steps).min(0), greatest + (stride * steps).max(0));
    }
    if least < 0 || greatest >= len as i128 {
        return Err(format!(
            "has {len} elements, but the {shape:?} cells would go from element {least} to {greatest}; check its length and strides"
        ));
    }
    Ok(())
}
