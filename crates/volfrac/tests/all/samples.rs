//! Meshes, surfaces and comparisons that the tests share.

use std::f64::consts::{PI, TAU};

use glam::{DQuat, DVec3};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use volfrac::{CellId, Elements, Mesh, Method, Phase, PolyMesh, Surface, immerse};

pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..ProptestConfig::default()
    }
}

pub fn cubes(n: usize) -> PolyMesh {
    PolyMesh::cuboid([0.0; 3], [1.0; 3], [n; 3]).unwrap()
}

/// A number from −1 to 1 that depends wildly on its seed.
pub fn noise(seed: f64) -> f64 {
    2.0 * ((seed * 12.9898).sin() * 43_758.545_3).rem_euclid(1.0) - 1.0
}

/// The unit cube in hexahedra whose inner points are moved by up to `amount` of an edge.
pub fn warped(n: usize, amount: f64) -> PolyMesh {
    let shift = |point: [f64; 3], axis: usize| {
        noise(point[0] * 3.1 + point[1] * 17.3 + point[2] * 91.7 + axis as f64) * amount / n as f64
    };
    cubes(n)
        .map_points(|point| {
            [0, 1, 2].map(|axis| {
                point[axis] + if point[axis].fract() == 0.0 { 0.0 } else { shift(point, axis) }
            })
        })
        .unwrap()
}

pub fn tetrahedra(n: usize) -> PolyMesh {
    tetrahedra_on(&warped(n, 0.12), [n; 3])
}

/// A cuboid of this many hexahedra along each axis, with each cell split into six.
pub fn tetrahedra_on(hexahedra: &PolyMesh, [nx, ny, nz]: [usize; 3]) -> PolyMesh {
    let (mut elements, step) =
        (Elements::new(), [1, nx + 1, (nx + 1) * (ny + 1)].map(|step| step as u32));
    for cube in 0..nx * ny * nz {
        let a = (cube % nx) as u32
            + (cube / nx % ny) as u32 * step[1]
            + (cube / nx / ny) as u32 * step[2];
        for [i, j] in [[0, 1], [0, 2], [1, 0], [1, 2], [2, 0], [2, 1]] {
            elements.push_tetrahedron([
                a,
                a + step[i],
                a + step[i] + step[j],
                a + step.iter().sum::<u32>(),
            ]);
        }
    }
    PolyMesh::from_elements(hexahedra.points().to_vec(), &elements).unwrap()
}

/// The mesh with cell `c` merged into cell `target(c)`, or left out. The faces of the result come
/// with their indices in `mesh`.
pub fn regrouped(
    mesh: &PolyMesh,
    target: impl Fn(usize) -> Option<usize>,
) -> (PolyMesh, Vec<usize>) {
    let (mut offsets, mut corners, mut owner, mut neighbour, mut sources) =
        (vec![0], vec![], vec![], vec![], vec![]);
    for internal in [true, false] {
        for face in (0..mesh.face_count()).map(volfrac::FaceId::new) {
            let (a, b) = (
                target(mesh.owner(face).index()),
                mesh.neighbour(face).and_then(|cell| target(cell.index())),
            );
            if a == b || internal != (a.is_some() && b.is_some()) {
                continue;
            }
            let start = corners.len();
            corners.extend(mesh.face_points(face).map(|point| point.index() as u32));
            if a.is_none() {
                corners[start + 1..].reverse();
            }
            offsets.push(corners.len() as u32);
            owner.extend(a.or(b).map(|cell| cell as u32));
            neighbour.extend(b.filter(|_| internal).map(|cell| cell as u32));
            sources.push(face.index());
        }
    }
    let points = if owner.is_empty() { vec![] } else { mesh.points().to_vec() };
    (PolyMesh::new(points, offsets, corners, owner, neighbour).unwrap(), sources)
}

/// The cells of `mesh` whose centres pass a test.
pub fn carved(mesh: &PolyMesh, keep: impl Fn([f64; 3]) -> bool) -> PolyMesh {
    let kept: Vec<usize> = mesh
        .cell_centres()
        .into_iter()
        .enumerate()
        .filter(|&(_, centre)| keep(centre))
        .map(|(cell, _)| cell)
        .collect();
    regrouped(mesh, |cell| kept.binary_search(&cell).ok()).0
}

/// 6³ hexahedra merged into U-shaped cells, whose centroids lie outside them, and what fills the Us.
pub fn horseshoes(amount: f64) -> PolyMesh {
    let target = |cell: usize| {
        let (i, j, k) = (cell % 6, cell / 6 % 6, cell / 36);
        Some(2 * (i / 3 + 2 * (k / 3) + 4 * j) + usize::from(i % 3 == 1 && k % 3 > 0))
    };
    regrouped(&warped(6, amount), target).0
}

/// Layers of aspect ratio up to 10,000 about z = 0.5.
pub fn layers() -> PolyMesh {
    PolyMesh::cuboid([0.0; 3], [1.0; 3], [4, 4, 12])
        .unwrap()
        .map_points(|[x, y, z]| [x, y, 0.5 + 0.5 * (2.0 * z - 1.0).powi(5)])
        .unwrap()
}

/// Every kind of mesh of the unit cube.
pub fn meshes() -> Vec<PolyMesh> {
    vec![
        cubes(1),
        cubes(8),
        warped(6, 0.3),
        tetrahedra(4),
        horseshoes(0.0),
        horseshoes(0.2),
        layers(),
    ]
}

/// How much the rounding of a coordinate near 1 can change a fraction of the mesh's thinnest cell.
pub fn rounding(mesh: &PolyMesh) -> f64 {
    let largest_face = |cell| {
        mesh.cell_faces(cell)
            .map(|face| DVec3::from(volfrac::mesh_core::face_area(mesh, face)).length())
            .fold(0.0, f64::max)
    };
    cell_ids(mesh)
        .zip(mesh.cell_volumes())
        .map(|(cell, volume)| f64::EPSILON * largest_face(cell) / volume)
        .fold(0.0, f64::max)
}

/// Vertices and triangles that can be changed before they become a surface.
#[derive(Clone, Debug, Default)]
pub struct Triangles {
    pub vertices: Vec<DVec3>,
    pub triangles: Vec<[u32; 3]>,
}

impl Triangles {
    /// The image of the unit square in `n`² pairs of triangles.
    pub fn grid(n: u32, at: impl Fn(f64, f64) -> DVec3) -> Self {
        let vertices = (0..(n + 1) * (n + 1)).map(|i| {
            at(f64::from(i % (n + 1)) / f64::from(n), f64::from(i / (n + 1)) / f64::from(n))
        });
        let pair = |a: u32| [[a, a + 1, a + n + 2], [a, a + n + 2, a + n + 1]];
        Self {
            vertices: vertices.collect(),
            triangles: (0..n * n).flat_map(|i| pair(i + i / n)).collect(),
        }
    }

    /// A convex polyhedron in the unit sphere.
    pub fn ball(n: u32) -> Self {
        Self::grid(n, |u, v| {
            let (ring, around) =
                (if v.fract() == 0.0 { 0.0 } else { (PI * v).sin() }, TAU * u.fract());
            DVec3::new(ring * around.cos(), ring * around.sin(), -(PI * v).cos())
        })
        .cleaned()
    }

    /// A torus within the unit sphere.
    pub fn torus(n: u32) -> Self {
        Self::grid(n, |u, v| {
            let ((sin, cos), around) = ((TAU * v.fract()).sin_cos(), TAU * u.fract());
            DVec3::new(
                (0.7 + 0.3 * cos) * around.cos(),
                (0.7 + 0.3 * cos) * around.sin(),
                0.3 * sin,
            )
        })
        .cleaned()
    }

    pub fn cuboid(low: [f64; 3], high: [f64; 3]) -> Self {
        let corner = |i: usize| {
            DVec3::from(
                [0, 1, 2].map(|axis| if i >> axis & 1 == 1 { high[axis] } else { low[axis] }),
            )
        };
        let faces =
            [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
        Self {
            vertices: (0..8).map(corner).collect(),
            triangles: faces.iter().flat_map(|&[a, b, c, d]| [[a, b, c], [a, c, d]]).collect(),
        }
    }

    pub fn octahedron() -> Self {
        let face = |i: u32| {
            if i.count_ones().is_multiple_of(2) {
                [i & 1, 2 + (i >> 1 & 1), 4 + (i >> 2)]
            } else {
                [2 + (i >> 1 & 1), i & 1, 4 + (i >> 2)]
            }
        };
        Self {
            vertices: DVec3::AXES.iter().flat_map(|&axis| [axis, -axis]).collect(),
            triangles: (0..8).map(face).collect(),
        }
    }

    fn cleaned(self) -> Self {
        let surface = self.surface();
        Self {
            vertices: surface.vertices().iter().map(|&vertex| vertex.into()).collect(),
            triangles: surface.triangles().to_vec(),
        }
    }

    pub fn map(mut self, f: impl Fn(DVec3) -> DVec3) -> Self {
        self.vertices.iter_mut().for_each(|vertex| *vertex = f(*vertex));
        self
    }

    pub fn flipped(mut self) -> Self {
        self.triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
        self
    }

    pub fn and(mut self, other: Self) -> Self {
        let base = self.vertices.len() as u32;
        self.vertices.extend(other.vertices);
        self.triangles
            .extend(other.triangles.iter().map(|triangle| triangle.map(|corner| corner + base)));
        self
    }

    pub fn corners(&self) -> impl Iterator<Item = [DVec3; 3]> {
        self.triangles.iter().map(|triangle| triangle.map(|corner| self.vertices[corner as usize]))
    }

    pub fn volume(&self) -> f64 {
        let origin = self.vertices[0];
        self.corners()
            .map(|[a, b, c]| (a - origin).dot((b - origin).cross(c - origin)))
            .sum::<f64>()
            / 6.0
    }

    pub fn surface(&self) -> Surface {
        Surface::new(
            self.vertices.iter().map(|&vertex| vertex.into()).collect(),
            self.triangles.clone(),
        )
        .unwrap()
    }
}

pub fn point(range: std::ops::Range<f64>) -> impl Strategy<Value = DVec3> {
    prop::array::uniform3(range).prop_map(DVec3::from)
}

pub fn rotation() -> impl Strategy<Value = DQuat> {
    point(-2.0..2.0).prop_map(DQuat::from_scaled_axis)
}

/// A body from the unit sphere, stretched, turned and put somewhere within the unit cube.
pub fn placed(body: Triangles) -> impl Strategy<Value = Triangles> {
    (point(0.02..0.35), rotation(), point(0.36..0.64)).prop_map(move |(size, turn, centre)| {
        body.clone().map(|vertex| centre + turn * (size * vertex))
    })
}

/// 1e-1 … 1e-17 of either sign, and 0.
pub fn slides() -> impl Iterator<Item = f64> {
    (1..=17).flat_map(|power| [1.0, -1.0].map(|sign| sign * 0.1f64.powi(power))).chain([0.0])
}

pub fn exact<'a>(mesh: &PolyMesh, phase: impl Into<Phase<'a>>) -> Vec<f64> {
    immerse(mesh, phase, Method::Smci).unwrap().into_alpha()
}

pub fn cell_ids(mesh: &PolyMesh) -> impl Iterator<Item = CellId> + use<> {
    (0..mesh.cell_count()).map(CellId::new)
}

#[track_caller]
pub fn assert_close(got: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(got.len(), expected.len());
    for (cell, (got, wanted)) in got.iter().zip(expected).enumerate() {
        assert!(
            (got - wanted).abs() <= tolerance,
            "item {cell} of {}: {got:e}, expected {wanted:e}",
            expected.len()
        );
    }
}

#[track_caller]
pub fn assert_volume<'a>(
    mesh: &PolyMesh,
    phase: impl Into<Phase<'a>>,
    expected: f64,
    tolerance: f64,
) {
    let immersion = immerse(mesh, phase, Method::Smci).unwrap();
    let by_cells: f64 = immersion
        .alpha()
        .iter()
        .zip(mesh.cell_volumes())
        .map(|(alpha, volume)| alpha * volume)
        .sum();
    assert!(immersion.alpha().iter().all(|alpha| (0.0..=1.0).contains(alpha)));
    assert_close(&[immersion.volume() / expected, by_cells / expected], &[1.0; 2], tolerance);
}

pub fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}
