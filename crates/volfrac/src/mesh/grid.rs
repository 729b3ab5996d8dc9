//! A grid's cells and faces, computed from their indices.

use std::ops::Range;

use glam::DVec3;
use glam::Vec3Swizzles;
use mesh_core::internal::Polyhedron;
use mesh_core::{CellFaces, CellId, FaceId, Grid, Mesh, MeshError, PointId};
use rayon::prelude::*;

use super::any_mesh::WrapsMesh;
use super::{AnyMesh, CellFace, CellTree};
use crate::geometry::Bounds;
use crate::geometry::tolerance::GRAZE;

#[derive(Clone)]
pub(crate) struct GridMesh(pub(crate) Grid);

/// The box from the low corner of one cell to the high corner of another.
#[inline]
pub(crate) fn span(grid: &Grid, first: [usize; 3], last: [usize; 3]) -> Bounds {
    let at = |[i, j, k]: [usize; 3]| {
        DVec3::new(grid.coordinates(0)[i], grid.coordinates(1)[j], grid.coordinates(2)[k])
    };
    Bounds { low: at(first), high: at([last[0] + 1, last[1] + 1, last[2] + 1]) }
}

#[inline]
pub(crate) fn cell_bounds(grid: &Grid, cell: CellId) -> Bounds {
    let index = grid.cell_index(cell);
    span(grid, index, index)
}

/// Returns the corners of the face with this index across an axis, in the order of its points.
#[inline]
pub(crate) fn face_corners(grid: &Grid, axis: usize, index: [usize; 3]) -> [DVec3; 4] {
    let (u, v) = ((axis + 1) % 3, (axis + 2) % 3);
    let (u, v) = if index[axis] == 0 { (v, u) } else { (u, v) };
    let first = DVec3::new(
        grid.coordinates(0)[index[0]],
        grid.coordinates(1)[index[1]],
        grid.coordinates(2)[index[2]],
    );
    let stepped = |point: DVec3, axis: usize| {
        DVec3::select(
            DVec3::AXES[axis].cmpne(DVec3::ZERO),
            DVec3::splat(grid.coordinates(axis)[index[axis] + 1]),
            point,
        )
    };
    [first, stepped(first, u), stepped(stepped(first, u), v), stepped(first, v)]
}

/// Returns the outward area vector and the centre of the face at this place among a cell's faces.
#[inline]
pub(crate) fn face_of_box(cell: Bounds, place: usize) -> [DVec3; 2] {
    let (axis, size, is_high) = (DVec3::AXES[place / 2], cell.size(), place % 2 == 1);
    let area = if is_high { 1.0 } else { -1.0 } * size.yzx() * size.zxy() * axis;
    [
        area,
        DVec3::select(
            axis.cmpne(DVec3::ZERO),
            if is_high { cell.high } else { cell.low },
            cell.centre(),
        ),
    ]
}

/// Returns the index of the cell that contains a point, or of the nearest cell.
pub(crate) fn locate(grid: &Grid, point: DVec3) -> [usize; 3] {
    let shape = grid.shape();
    [0, 1, 2].map(|axis| {
        grid.coordinates(axis)[1..shape[axis]].partition_point(|&plane| plane <= point[axis])
    })
}

/// Returns the indices of the first and the last cell that a box overlaps by more than touching.
/// Where the box lies outside the grid, the nearest cells are returned.
pub(crate) fn overlapping(grid: &Grid, bounds: Bounds) -> [[usize; 3]; 2] {
    let margin = (GRAZE * bounds.magnitude()).min(0.25 * bounds.size().min_element());
    [locate(grid, bounds.low + margin), locate(grid, bounds.high - margin)]
}

/// Iterates over the block of cells from `first` to `last` inclusive, as one range for each row.
pub(crate) fn rows(
    grid: &Grid,
    first: [usize; 3],
    last: [usize; 3],
) -> impl Iterator<Item = Range<usize>> {
    let [nx, ny, _] = grid.shape();
    let starts = (first[2]..=last[2])
        .flat_map(move |k| (first[1]..=last[1]).map(move |j| nx * (j + ny * k)));
    starts.map(move |start| start + first[0]..start + last[0] + 1)
}

impl WrapsMesh for GridMesh {
    fn mesh(&self) -> &impl Mesh {
        &self.0
    }
}

impl AnyMesh for GridMesh {
    fn grid(&self) -> Option<&Grid> {
        Some(&self.0)
    }

    fn take_faces(&mut self) -> Option<CellFaces> {
        None
    }

    fn bounds(&self) -> Bounds {
        span(&self.0, [0; 3], self.0.shape().map(|count| count - 1))
    }

    fn tree(&self, bounds: Bounds) -> CellTree {
        CellTree::of_grid(bounds, &self.0)
    }

    fn load(&self, cell: CellId, polyhedron: &mut Polyhedron) {
        let Bounds { low, high } = cell_bounds(&self.0, cell);
        polyhedron.load_box(low, high - low);
    }

    fn largest_given_volume(&self) -> f64 {
        0.0
    }

    fn volume(&self, cell: CellId, _: &mut Vec<DVec3>) -> Result<f64, MeshError> {
        Ok(cell_bounds(&self.0, cell).size().element_product())
    }

    fn ball(&self, cell: CellId, _: &mut Polyhedron) -> (DVec3, f64) {
        let bounds = cell_bounds(&self.0, cell);
        (bounds.centre(), bounds.radius())
    }

    /// Counting along the rows spares the divisions that find each cell's index.
    fn balls(&self, first: usize, centres: &mut [[f64; 3]], radii: &mut [f64]) {
        let (shape, mut index) = (self.0.shape(), self.0.cell_index(CellId::new(first)));
        for (centre, radius) in centres.iter_mut().zip(radii) {
            let bounds = span(&self.0, index, index);
            (*centre, *radius) = (bounds.centre().into(), bounds.radius());
            index = match index {
                [i, j, k] if i + 1 < shape[0] => [i + 1, j, k],
                [_, j, k] if j + 1 < shape[1] => [0, j + 1, k],
                [.., k] => [0, 0, k + 1],
            };
        }
    }

    fn least_steps(&self, centres: &[[f64; 3]]) -> Vec<f64> {
        let [nx, ny, nz] = self.0.shape();
        let along = |axis: usize, count: usize, stride: usize| {
            let step = |index: usize| match index {
                _ if index == 0 || index == count => f64::INFINITY,
                _ => (centres[index * stride][axis] - centres[(index - 1) * stride][axis]).powi(2),
            };
            Vec::from_iter((0..count).map(|index| step(index).min(step(index + 1))))
        };
        let [x, y, z] = [along(0, nx, 1), along(1, ny, nx), along(2, nz, nx * ny)];
        let mut steps = vec![0.0; centres.len()];
        steps.par_chunks_mut(nx).enumerate().for_each(|(row, steps)| {
            let across = y[row % ny].min(z[row / ny]);
            steps.iter_mut().zip(&x).for_each(|(step, along)| *step = along.min(across));
        });
        steps
    }

    fn faces(&self, cell: CellId, faces: &mut Vec<CellFace>) {
        let (grid, index) = (&self.0, self.0.cell_index(cell));
        for (axis, count) in grid.shape().into_iter().enumerate() {
            let at = |step: usize| {
                let mut other = index;
                other[axis] = step;
                other
            };
            let (before, after) = (index[axis].checked_sub(1), index[axis] + 1);
            faces.push(CellFace {
                face: grid.face(axis, index),
                owned: before.is_none(),
                across: before.map(|before| grid.cell(at(before))),
            });
            faces.push(CellFace {
                face: grid.face(axis, at(after)),
                owned: true,
                across: (after < count).then(|| grid.cell(at(after))),
            });
        }
    }

    fn neighbours(&self, cell: CellId, neighbours: &mut Vec<CellId>) {
        let mut stride = 1;
        for (step, count) in self.0.cell_index(cell).into_iter().zip(self.0.shape()) {
            if step > 0 {
                neighbours.push(CellId::new(cell.index() - stride));
            }
            if step + 1 < count {
                neighbours.push(CellId::new(cell.index() + stride));
            }
            stride *= count;
        }
    }

    fn cell_points(&self, cell: CellId, points: &mut Vec<PointId>) {
        let [i, j, k] = self.0.cell_index(cell);
        for face in [i, i + 1].map(|i| self.0.face(0, [i, j, k])) {
            points.extend(self.0.face_points(face));
        }
    }

    fn face_corners(&self, face: FaceId, corners: &mut Vec<DVec3>) {
        let (axis, index) = self.0.face_index(face);
        corners.extend(face_corners(&self.0, axis, index));
    }
}
