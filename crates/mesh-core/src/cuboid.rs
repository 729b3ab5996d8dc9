//! A box of hexahedra.

use crate::grid::{between, check_box};
use crate::{MeshError, PolyMesh};

impl PolyMesh {
    /// The box from `min` to `max`, divided into `cells` equal hexahedra along each axis.
    ///
    /// Cells and points are numbered with x running fastest, then y.
    ///
    /// # Errors
    /// If the box is empty or not finite, or a count is zero or too large.
    pub fn cuboid(min: [f64; 3], max: [f64; 3], cells: [usize; 3]) -> Result<Self, MeshError> {
        check_box(min, max, cells)?;
        Self::of_lattice(cells, |axis, step| between(min[axis], max[axis], step, cells[axis]))
    }

    /// Builds a box of hexahedra. `coordinate(axis, step)` is the position along an axis after
    /// `step` cells.
    pub(crate) fn of_lattice(
        cells: [usize; 3],
        coordinate: impl Fn(usize, usize) -> f64,
    ) -> Result<Self, MeshError> {
        // Three faces of four corners start at each point, and offsets have 32 bits.
        let point_counts = cells.map(|count| count.saturating_add(1));
        let corner_bound = point_counts.into_iter().fold(12, usize::saturating_mul);
        if corner_bound > u32::MAX as usize {
            return Err(MeshError::TooLarge {});
        }
        let position = |at: [usize; 3]| [0, 1, 2].map(|axis| coordinate(axis, at[axis]));
        let points = lattice(point_counts).map(position).collect();

        let point_stride = [1, cells[0] + 1, (cells[0] + 1) * (cells[1] + 1)];
        let cell_stride = [1, cells[0], cells[0] * cells[1]];
        let mut face_points = Vec::with_capacity(corner_bound);
        let (mut owner, mut neighbour) =
            (Vec::with_capacity(corner_bound / 4), Vec::with_capacity(corner_bound / 4));
        let mut add_face = |cell: usize, at: [usize; 3], axis: usize, upper: bool| {
            let (u, v) = (point_stride[(axis + 1) % 3], point_stride[(axis + 2) % 3]);
            let base = at[0] + at[1] * point_stride[1] + at[2] * point_stride[2];
            let (first, u, v) =
                if upper { (base + point_stride[axis], u, v) } else { (base, v, u) };
            face_points
                .extend([first, first + u, first + u + v, first + v].map(|point| point as u32));
            owner.push(cell as u32);
        };
        for (cell, at) in lattice(cells).enumerate() {
            for axis in (0..3).filter(|&axis| at[axis] + 1 < cells[axis]) {
                add_face(cell, at, axis, true);
                neighbour.push((cell + cell_stride[axis]) as u32);
            }
        }
        for (cell, at) in lattice(cells).enumerate() {
            for axis in 0..3 {
                if at[axis] == 0 {
                    add_face(cell, at, axis, false);
                }
                if at[axis] + 1 == cells[axis] {
                    add_face(cell, at, axis, true);
                }
            }
        }
        Self::of_equal_faces(points, 4, face_points, owner, neighbour)
    }
}

fn lattice([nx, ny, nz]: [usize; 3]) -> impl Iterator<Item = [usize; 3]> {
    (0..nz).flat_map(move |k| (0..ny).flat_map(move |j| (0..nx).map(move |i| [i, j, k])))
}
