//! A mesh's points and faces, copied into a caller's arrays.

use rayon::prelude::*;
use volfrac::{CellId, Error, FaceId, Mesh, PointId};

/// The number of points or faces below which a thread is not worth its start.
const GRAIN: usize = 4096;

/// The arrays of any [`Mesh`], behind a trait object. Each target must have exactly the right
/// length. Indices count from `base`.
pub trait Connectivity: Send + Sync {
    /// The number of points of all faces together.
    fn face_points_length(&self) -> usize;
    fn write_points(&self, points: &mut [[f64; 3]]);
    /// Writes the points of each face, where each face starts among them, and where the last ends.
    fn write_faces(&self, offsets: &mut [i64], points: &mut [i64], base: i64);
    fn write_owners(&self, owners: &mut [i64], base: i64);
    /// Writes a neighbour for every face, which on the boundary is `base - 1`.
    fn write_neighbours(&self, neighbours: &mut [i64], base: i64);
    /// The types and the list of some cells as VTK takes them. All of the cells must exist.
    fn vtk_cells(&self, cells: &[CellId]) -> Result<(Vec<u8>, Vec<i64>), Error>;
}

fn fill<T: Send>(target: &mut [T], value: impl Fn(usize) -> T + Sync) {
    let places = target.par_iter_mut().enumerate().with_min_len(GRAIN);
    places.for_each(|(index, place)| *place = value(index));
}

impl<M: Mesh + Send> Connectivity for M {
    fn face_points_length(&self) -> usize {
        // A grid may have billions of faces, and all have four points.
        if self.as_grid().is_some() {
            return 4 * self.face_count();
        }
        (0..self.face_count()).map(|face| self.face_points(FaceId::new(face)).len()).sum()
    }

    fn write_points(&self, points: &mut [[f64; 3]]) {
        fill(points, |point| self.point(PointId::new(point)));
    }

    fn write_faces(&self, offsets: &mut [i64], points: &mut [i64], base: i64) {
        let mut end = 0;
        offsets[0] = base;
        for (face, offset) in offsets[1..].iter_mut().enumerate() {
            for point in self.face_points(FaceId::new(face)) {
                points[end] = base + point.index() as i64;
                end += 1;
            }
            *offset = base + end as i64;
        }
    }

    fn write_owners(&self, owners: &mut [i64], base: i64) {
        fill(owners, |face| base + self.owner(FaceId::new(face)).index() as i64);
    }

    fn write_neighbours(&self, neighbours: &mut [i64], base: i64) {
        let number = |cell: CellId| cell.index() as i64;
        fill(neighbours, |face| base + self.neighbour(FaceId::new(face)).map_or(-1, number));
    }

    fn vtk_cells(&self, cells: &[CellId]) -> Result<(Vec<u8>, Vec<i64>), Error> {
        Ok(volfrac::io::vtk_cells(self, cells)?)
    }
}
