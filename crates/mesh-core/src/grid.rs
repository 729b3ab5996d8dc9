//! A Cartesian grid, which stores nothing for each cell.

use std::sync::Arc;

use crate::validate::LARGEST_COORDINATE;
use crate::{CellId, FaceId, Mesh, MeshError, PointId, PolyMesh};

const MOST_CELLS: usize = u32::MAX as usize;
/// The most cells along one axis. Each has a stored coordinate, and a mistyped count must not fill
/// the memory.
const MOST_ALONG_AN_AXIS: usize = 1 << 26;

/// Boxes between planes across the three axes: uniform, or at given coordinates.
///
/// Cells and points are numbered with x running fastest, then y. A grid has fewer than 2³² cells; a
/// finer one is taken [block](Self::block) by block. Cloning it is cheap.
///
/// ```
/// use mesh_core::{Grid, Mesh};
///
/// let grid = Grid::new([0.0; 3], [2.0, 1.0, 1.0], [4, 2, 2])?;
/// assert_eq!(grid.cell([3, 1, 0]).index(), 7);
/// assert_eq!(grid.neighbour(grid.face(0, [3, 1, 0])), Some(grid.cell([3, 1, 0])));
/// assert_eq!(grid.block(2, [1, 0, 0], [2, 4, 4])?.coordinates(0), [0.25, 0.5, 0.75]);
/// # Ok::<(), mesh_core::MeshError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Grid {
    planes: [Arc<[f64]>; 3],
    is_planar: bool,
}

impl Grid {
    /// The box from `min` to `max`, divided into `cells` equal parts along each axis.
    ///
    /// # Errors
    /// If the box is empty or not finite, or a count is zero or too large.
    pub fn new(min: [f64; 3], max: [f64; 3], cells: [usize; 3]) -> Result<Self, MeshError> {
        check_box(min, max, cells)?;
        check_size(cells)?;
        let along = |axis: usize| {
            (0..=cells[axis]).map(|step| between(min[axis], max[axis], step, cells[axis])).collect()
        };
        Self::checked([0, 1, 2].map(along), false)
    }

    /// The grid whose cells end at these coordinates along x, y and z.
    ///
    /// # Errors
    /// If an axis has fewer than two, they do not rise, or there are too many cells.
    pub fn from_coordinates(x: &[f64], y: &[f64], z: &[f64]) -> Result<Self, MeshError> {
        Self::checked([x, y, z].map(Arc::from), false)
    }

    /// A uniform grid in two dimensions. It is one layer of cells of thickness 1 about z = 0, so
    /// volumes are areas, and a phase is its section in that plane.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn planar(min: [f64; 2], max: [f64; 2], cells: [usize; 2]) -> Result<Self, MeshError> {
        let grid =
            Self::new([min[0], min[1], -0.5], [max[0], max[1], 0.5], [cells[0], cells[1], 1]);
        Ok(Self { is_planar: true, ..grid? })
    }

    /// A [`planar`](Self::planar) grid whose cells end at these coordinates along x and y.
    ///
    /// # Errors
    /// As for [`from_coordinates`](Self::from_coordinates).
    pub fn planar_from_coordinates(x: &[f64], y: &[f64]) -> Result<Self, MeshError> {
        Self::checked([x, y, &[-0.5, 0.5]].map(Arc::from), true)
    }

    /// The `cells` from `start` on, in this grid with each cell divided `refinement` times along
    /// each axis: level *l* of an octree has the refinement 2ˡ. A planar grid stays one cell thick.
    /// Blocks that share a plane give it the same bits, whatever their refinements.
    ///
    /// # Errors
    /// If the block is empty, too large, or not within the grid.
    pub fn block(
        &self,
        refinement: usize,
        start: [usize; 3],
        cells: [usize; 3],
    ) -> Result<Self, MeshError> {
        let parts = [refinement, refinement, if self.is_planar { 1 } else { refinement }];
        let shape = self.shape();
        for axis in 0..3 {
            let count = shape[axis].saturating_mul(parts[axis]);
            if cells[axis] == 0
                || start[axis].checked_add(cells[axis]).is_none_or(|end| end > count)
            {
                let (start, cells) = (start[axis], cells[axis]);
                return Err(MeshError::BadBlock { axis: NAMES[axis], start, cells, count });
            }
        }
        check_size(cells)?;
        let along = |axis: usize| {
            let (planes, parts) = (&self.planes[axis], parts[axis]);
            let plane = |step: usize| match (step / parts, step % parts) {
                (cell, 0) => planes[cell],
                (cell, part) => between(planes[cell], planes[cell + 1], part, parts),
            };
            (start[axis]..=start[axis] + cells[axis]).map(plane).collect()
        };
        Self::checked([0, 1, 2].map(along), self.is_planar)
    }

    fn checked(planes: [Arc<[f64]>; 3], is_planar: bool) -> Result<Self, MeshError> {
        for (planes, axis) in planes.iter().zip(NAMES) {
            let is_sound = |&index: &usize| {
                planes.get(index).is_some_and(|plane| plane.abs() <= LARGEST_COORDINATE)
                    && (index == 0 || planes[index - 1] < planes[index])
            };
            if let Some(index) = (0..planes.len().max(2)).find(|index| !is_sound(index)) {
                return Err(MeshError::BadCoordinates { axis, index });
            }
        }
        let grid = Self { planes, is_planar };
        check_size(grid.shape())?;
        // Lengths that are too short to multiply leave a cell without volume.
        let thinnest = |planes: &Arc<[f64]>| {
            let widths = planes.windows(2).map(|ends| ends[1] - ends[0]).enumerate();
            widths.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
        };
        let [x, y, z] = grid.planes.each_ref().map(thinnest);
        MeshError::check_volume(grid.cell([x.0, y.0, z.0]), x.1 * y.1 * z.1)?;
        Ok(grid)
    }

    /// The number of cells along each axis.
    #[inline]
    pub fn shape(&self) -> [usize; 3] {
        [self.planes[0].len() - 1, self.planes[1].len() - 1, self.planes[2].len() - 1]
    }

    /// Where the cells end along `axis`, which is 0, 1 or 2.
    ///
    /// # Panics
    /// If there is no such axis.
    #[inline]
    pub fn coordinates(&self, axis: usize) -> &[f64] {
        &self.planes[axis]
    }

    /// Whether the grid was made in two dimensions.
    pub fn is_planar(&self) -> bool {
        self.is_planar
    }

    /// The cell at `[i, j, k]`.
    ///
    /// # Panics
    /// If the grid has no such cell.
    #[inline]
    pub fn cell(&self, index: [usize; 3]) -> CellId {
        CellId::new(flat(index, self.shape()))
    }

    /// The `[i, j, k]` of a cell of this grid.
    #[inline]
    pub fn cell_index(&self, cell: CellId) -> [usize; 3] {
        // Cells fit in 32 bits, whose division is several times as fast.
        let ([nx, ny, _], cell) = (self.shape().map(|count| count as u32), cell.index() as u32);
        [cell % nx, cell / nx % ny, cell / nx / ny].map(|index| index as usize)
    }

    /// The face across `axis` on the low side of the cell at `index`. Along that axis the index
    /// runs one past the last cell. Its normal points along the axis, but at index 0 against it.
    ///
    /// The faces across x come first, then those across y, each with x running fastest.
    ///
    /// # Panics
    /// If the grid has no such face.
    #[inline]
    pub fn face(&self, axis: usize, index: [usize; 3]) -> FaceId {
        let before: usize = (0..axis).map(|axis| self.faces_across(axis)).sum();
        FaceId::new(before + flat(index, self.face_shape(axis)))
    }

    /// The axis and the index of a [`face`](Self::face) of this grid.
    #[inline]
    pub fn face_index(&self, face: FaceId) -> (usize, [usize; 3]) {
        let (mut axis, mut rest) = (0, face.index());
        while axis < 2 && rest >= self.faces_across(axis) {
            (axis, rest) = (axis + 1, rest - self.faces_across(axis));
        }
        (axis, unflat(rest, self.face_shape(axis)))
    }

    /// The same cells and points, in the same order, with all their faces stored.
    ///
    /// # Errors
    /// If the stored mesh would have too many faces.
    pub fn to_poly_mesh(&self) -> Result<PolyMesh, MeshError> {
        PolyMesh::of_lattice(self.shape(), |axis, step| self.planes[axis][step])
    }

    #[inline]
    fn face_shape(&self, axis: usize) -> [usize; 3] {
        let mut shape = self.shape();
        shape[axis] += 1;
        shape
    }

    #[inline]
    fn faces_across(&self, axis: usize) -> usize {
        self.face_shape(axis).iter().product()
    }

    #[inline]
    fn point_shape(&self) -> [usize; 3] {
        self.shape().map(|count| count + 1)
    }
}

const NAMES: [char; 3] = ['x', 'y', 'z'];

pub(crate) fn check_box(min: [f64; 3], max: [f64; 3], cells: [usize; 3]) -> Result<(), MeshError> {
    let is_sound = |axis: usize| min[axis] < max[axis] && (max[axis] - min[axis]).is_finite();
    ((0..3).all(is_sound) && !cells.contains(&0)).then_some(()).ok_or(MeshError::BadBox {})
}

fn check_size(cells: [usize; 3]) -> Result<(), MeshError> {
    let count = cells.iter().try_fold(1usize, |product, &count| product.checked_mul(count));
    let fits = count.is_some_and(|count| count <= MOST_CELLS)
        && cells.iter().all(|&count| count <= MOST_ALONG_AN_AXIS);
    fits.then_some(()).ok_or(MeshError::GridTooLarge { cells })
}

/// The coordinate after `step` of `steps` equal steps from `low` to `high`.
pub(crate) fn between(low: f64, high: f64, step: usize, steps: usize) -> f64 {
    if step == steps { high } else { low + (high - low) * (step as f64 / steps as f64) }
}

#[inline]
fn flat([i, j, k]: [usize; 3], [nx, ny, nz]: [usize; 3]) -> usize {
    assert!(i < nx && j < ny && k < nz, "the index [{i}, {j}, {k}] is beyond the grid");
    i + nx * (j + ny * k)
}

#[inline]
fn unflat(index: usize, [nx, ny, _]: [usize; 3]) -> [usize; 3] {
    [index % nx, index / nx % ny, index / nx / ny]
}

impl Mesh for Grid {
    fn point_count(&self) -> usize {
        self.point_shape().iter().product()
    }

    fn face_count(&self) -> usize {
        (0..3).map(|axis| self.faces_across(axis)).sum()
    }

    #[inline]
    fn cell_count(&self) -> usize {
        self.shape().iter().product()
    }

    #[inline]
    fn point(&self, point: PointId) -> [f64; 3] {
        let index = unflat(point.index(), self.point_shape());
        [0, 1, 2].map(|axis| self.planes[axis][index[axis]])
    }

    #[inline]
    fn face_points(&self, face: FaceId) -> impl ExactSizeIterator<Item = PointId> {
        let ((axis, index), shape) = (self.face_index(face), self.point_shape());
        let (first, strides) = (flat(index, shape), [1, shape[0], shape[0] * shape[1]]);
        let (u, v) = (strides[(axis + 1) % 3], strides[(axis + 2) % 3]);
        let (u, v) = if index[axis] == 0 { (v, u) } else { (u, v) };
        [first, first + u, first + u + v, first + v].into_iter().map(PointId::new)
    }

    #[inline]
    fn owner(&self, face: FaceId) -> CellId {
        let (axis, mut index) = self.face_index(face);
        index[axis] = index[axis].saturating_sub(1);
        self.cell(index)
    }

    #[inline]
    fn neighbour(&self, face: FaceId) -> Option<CellId> {
        let (axis, index) = self.face_index(face);
        (1..self.shape()[axis]).contains(&index[axis]).then(|| self.cell(index))
    }

    fn plane(&self) -> Option<[[f64; 3]; 2]> {
        self.is_planar.then_some([[0.0; 3], [0.0, 0.0, 1.0]])
    }

    fn as_grid(&self) -> Option<&Grid> {
        Some(self)
    }
}
