//! Cells and points that a file holds, but that are no part of its data.

use rustc_hash::FxHashMap;

use super::array::{Named, mismatch};
use super::cells::Piece;
use crate::error::Parsed;

const TYPES: &str = "vtkGhostType";
/// Before VTK 6.3, this array gave the number of layers between a ghost and its piece.
const LEVELS: &str = "vtkGhostLevels";

/// The bit of a cell or point that another piece owns.
const DUPLICATE: u8 = 1;
const HIDDEN_POINT: u8 = 2;

pub(super) fn is_ghost_array(name: &str) -> bool {
    name.eq_ignore_ascii_case(TYPES) || name.eq_ignore_ascii_case(LEVELS)
}

/// VTK's ghost bits for each cell or point. The list is empty if the file marks no ghosts.
pub(super) struct Ghosts(Vec<u8>);

impl Ghosts {
    pub(super) fn among(arrays: &[Named], count: usize) -> Parsed<Self> {
        let find = |name| arrays.iter().find(|array| array.name.eq_ignore_ascii_case(name));
        let flags: Vec<u8> = match (find(TYPES), find(LEVELS)) {
            (Some(types), _) => types.values.iter().map(|&bits| bits as u8).collect(),
            (_, Some(levels)) => levels.values.iter().map(|&level| u8::from(level > 0.0)).collect(),
            (None, None) => return Ok(Self(Vec::new())),
        };
        if flags.len() != count {
            return Err(mismatch("marks of ghosts", flags.len(), count));
        }
        Ok(Self(flags))
    }

    /// The points at which `shown` is zero are hidden.
    pub(super) fn of_blanking(shown: &[f64]) -> Self {
        Self(shown.iter().map(|&shown| if shown == 0.0 { HIDDEN_POINT } else { 0 }).collect())
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn has(&self, index: usize, bits: u8) -> bool {
        self.0.get(index).is_some_and(|flags| flags & bits != 0)
    }

    /// Whether the cell is a duplicate, covered by finer cells, or hidden.
    pub(super) fn has_cell(&self, cell: usize) -> bool {
        self.has(cell, DUPLICATE | 8 | 32)
    }

    /// Whether the point is a duplicate or hidden.
    pub(super) fn has_point(&self, point: usize) -> bool {
        self.has(point, DUPLICATE | HIDDEN_POINT)
    }

    pub(super) fn hides_point(&self, point: usize) -> bool {
        self.has(point, HIDDEN_POINT)
    }

    pub(super) fn duplicates(&self) -> impl Iterator<Item = usize> {
        (0..self.0.len()).filter(|&index| self.has(index, DUPLICATE))
    }
}

/// A hash key that is equal for equal points. Adding zero turns -0 into 0.
pub(super) fn position_key(point: &[f64; 3]) -> [u64; 3] {
    point.map(|coordinate| (coordinate + 0.0).to_bits())
}

impl Piece<'_> {
    /// Merges the points that coincide with `nodes`, the points of the duplicate cells. Pieces that
    /// were appended into one meet there, and the faces between them would otherwise be walls.
    pub(super) fn join_at(&mut self, nodes: &[u32]) {
        let positions = &self.geometry.points;
        let points = nodes.iter().filter_map(|&node| self.points.get(node as usize));
        let seam: FxHashMap<_, _> =
            points.map(|&point| (position_key(&positions[point as usize]), point)).collect();
        if !seam.is_empty() {
            for point in &mut self.points {
                *point = *seam.get(&position_key(&positions[*point as usize])).unwrap_or(point);
            }
        }
    }
}
