//! A box of indices.

use std::fmt;

use crate::error::{ErrorKind, Fault, Parsed};

/// The indices of the first and the last point. Along an axis on which they are equal, the extent
/// is flat, and counts as one layer of cells.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Extent {
    pub(super) low: [i64; 3],
    pub(super) high: [i64; 3],
}

impl Extent {
    /// Returns `None` if the extent has no points.
    pub(crate) fn new(low: [i64; 3], high: [i64; 3]) -> Parsed<Option<Self>> {
        let extent = Self { low, high };
        if (0..3).any(|axis| high[axis] < low[axis]) {
            return Ok(None);
        }
        let times = |product: u32, count: usize| product.checked_mul(count.try_into().ok()?);
        let fits = low.iter().chain(&high).all(|&index| i32::try_from(index).is_ok())
            && extent.cell_shape().into_iter().try_fold(1, times).is_some();
        let message =
            "the grid has more cells than 32 bits can number; check its size, or split it";
        fits.then_some(Some(extent)).ok_or_else(|| Fault::new(ErrorKind::TooLarge, message))
    }

    /// The smallest extent that holds both extents.
    pub(crate) fn union(self, other: Self) -> Self {
        Self {
            low: [0, 1, 2].map(|axis| self.low[axis].min(other.low[axis])),
            high: [0, 1, 2].map(|axis| self.high[axis].max(other.high[axis])),
        }
    }

    /// The extent of the one cell whose lowest corner is `low`.
    pub(super) fn of_cell(self, low: [i64; 3]) -> Self {
        Self { low, high: [0, 1, 2].map(|axis| self.high[axis].min(low[axis] + 1)) }
    }

    /// The axes along which the extent is not flat.
    pub(super) fn axes(self) -> impl Iterator<Item = usize> {
        (0..3).filter(move |&axis| self.low[axis] < self.high[axis])
    }

    pub(crate) fn dimensions(self) -> usize {
        self.axes().count()
    }

    pub(crate) fn point_shape(self) -> [usize; 3] {
        [0, 1, 2].map(|axis| (self.high[axis] - self.low[axis]) as usize + 1)
    }

    fn cell_shape(self) -> [usize; 3] {
        self.point_shape().map(|count| count.max(2) - 1)
    }

    pub(crate) fn point_count(self) -> usize {
        self.point_shape().iter().product()
    }

    pub(crate) fn cell_count(self) -> usize {
        self.cell_shape().iter().product()
    }

    pub(super) fn points(self) -> impl Iterator<Item = [i64; 3]> {
        indices(self.low, self.point_shape())
    }

    /// The lowest corner of each cell.
    pub(crate) fn cells(self) -> impl Iterator<Item = [i64; 3]> {
        indices(self.low, self.cell_shape())
    }

    pub(crate) fn point_number(self, index: [i64; 3]) -> usize {
        self.number(index, self.point_shape())
    }

    pub(super) fn cell_number(self, index: [i64; 3]) -> usize {
        self.number(index, self.cell_shape())
    }

    fn number(self, index: [i64; 3], [nx, ny, _]: [usize; 3]) -> usize {
        let [i, j, k] = [0, 1, 2].map(|axis| (index[axis] - self.low[axis]) as usize);
        i + nx * (j + ny * k)
    }

    /// What is added to the number of a cell's lowest corner to get each corner, in VTK's order.
    pub(crate) fn corner_offsets(self) -> Vec<usize> {
        let [nx, ny, _] = self.point_shape();
        match Vec::from_iter(self.axes().map(|axis| [1, nx, nx * ny][axis]))[..] {
            [u, v, w] => vec![0, u, u + v, v, w, u + w, u + v + w, v + w],
            [u, v] => vec![0, u, u + v, v],
            _ => vec![0],
        }
    }
}

fn indices(low: [i64; 3], shape: [usize; 3]) -> impl Iterator<Item = [i64; 3]> {
    let along = move |axis: usize| (low[axis]..).take(shape[axis]);
    along(2).flat_map(move |k| along(1).flat_map(move |j| along(0).map(move |i| [i, j, k])))
}

impl fmt::Display for Extent {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [nx, ny, nz] = self.cell_shape();
        write!(formatter, "{nx} × {ny} × {nz}")
    }
}
