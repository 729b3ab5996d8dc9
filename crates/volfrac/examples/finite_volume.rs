//! A small finite-volume solver with its own mesh type and 64-bit indices. volfrac reads the
//! solver's arrays in place, fills in a drop, and upwind advection carries it along a channel.

use volfrac::mesh_core::face_area;
use volfrac::{CellId, Error, FaceId, Mesh, Method, PointId, Shape, immerse};

struct Face {
    nodes: [i64; 4],
    /// The cells behind and in front of the face; −1 beyond the boundary.
    cells: [i64; 2],
}

struct Channel {
    coordinates: [Vec<f64>; 3],
    faces: Vec<Face>,
    volumes: Vec<f64>,
}

impl Mesh for Channel {
    fn point_count(&self) -> usize {
        self.coordinates[0].len()
    }

    fn face_count(&self) -> usize {
        self.faces.len()
    }

    fn cell_count(&self) -> usize {
        self.volumes.len()
    }

    fn point(&self, point: PointId) -> [f64; 3] {
        self.coordinates.each_ref().map(|axis| axis[point.index()])
    }

    fn face_points(&self, face: FaceId) -> impl ExactSizeIterator<Item = PointId> {
        self.faces[face.index()].nodes.iter().map(|&node| PointId::new(node as usize))
    }

    fn owner(&self, face: FaceId) -> CellId {
        CellId::new(self.faces[face.index()].cells[0] as usize)
    }

    fn neighbour(&self, face: FaceId) -> Option<CellId> {
        usize::try_from(self.faces[face.index()].cells[1]).ok().map(CellId::new)
    }

    fn cell_volume(&self, cell: CellId) -> Option<f64> {
        Some(self.volumes[cell.index()])
    }
}

impl Channel {
    fn new(counts: [i64; 3], spacing: f64) -> Self {
        let lattice = |[nx, ny, nz]: [i64; 3]| {
            (0..nx * ny * nz).map(move |i| [i % nx, i / nx % ny, i / (nx * ny)])
        };
        let nodes = counts.map(|count| count + 1);
        let (node_step, cell_step) =
            ([1, nodes[0], nodes[0] * nodes[1]], [1, counts[0], counts[0] * counts[1]]);
        let mut faces = Vec::new();
        for (cell, at) in (0..).zip(lattice(counts)) {
            let node = at[0] + at[1] * node_step[1] + at[2] * node_step[2];
            for axis in 0..3 {
                let (u, v) = (node_step[(axis + 1) % 3], node_step[(axis + 2) % 3]);
                let next = if at[axis] + 1 < counts[axis] { cell + cell_step[axis] } else { -1 };
                faces.push(Face {
                    nodes: [0, u, u + v, v].map(|offset| node + node_step[axis] + offset),
                    cells: [cell, next],
                });
                if at[axis] == 0 {
                    faces.push(Face {
                        nodes: [0, v, u + v, u].map(|offset| node + offset),
                        cells: [cell, -1],
                    });
                }
            }
        }
        let coordinates =
            [0, 1, 2].map(|axis| lattice(nodes).map(|at| at[axis] as f64 * spacing).collect());
        Self { coordinates, faces, volumes: vec![spacing.powi(3); lattice(counts).count()] }
    }

    /// One explicit upwind step at unit speed along x.
    fn advect(&self, alpha: &[f64], time_step: f64) -> Vec<f64> {
        let mut next = alpha.to_vec();
        for face in (0..self.face_count()).map(FaceId::new) {
            let (owner, neighbour, flux) =
                (self.owner(face), self.neighbour(face), face_area(self, face)[0]);
            let upwind = if flux > 0.0 { Some(owner) } else { neighbour };
            let moved = time_step * flux * upwind.map_or(0.0, |cell| alpha[cell.index()]);
            next[owner.index()] -= moved / self.volumes[owner.index()];
            if let Some(cell) = neighbour {
                next[cell.index()] += moved / self.volumes[cell.index()];
            }
        }
        next
    }
}

fn main() -> Result<(), Error> {
    let (spacing, steps) = (1.0 / 16.0, 12);
    let channel = Channel::new([32, 16, 16], spacing);
    let drop_at = |x| Shape::sphere([x, 0.5, 0.5], 0.3);

    let start = immerse(&channel, drop_at(0.47)?, Method::Smci)?;
    println!(
        "the drop has the volume {:.15} and cuts {} cells",
        start.volume(),
        start.cut_cells().len()
    );
    let alpha = (0..steps).fold(start.into_alpha(), |alpha, _| channel.advect(&alpha, spacing));

    // At a Courant number of one, upwinding is exact.
    let end = immerse(&channel, drop_at(0.47 + f64::from(steps) * spacing)?, Method::Smci)?;
    let error = alpha.iter().zip(end.alpha()).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
    println!("after {steps} steps the largest error in a cell is {error:.1e}");
    assert!(error < 1e-13);
    Ok(())
}
