//! Elements with hanging points: no walls inside, closed cells, and the volumes of boxes.

use std::collections::HashMap;

use glam::{DQuat, DVec3, IVec3};
use mesh_core::{CellId, Elements, FaceId, Mesh, PolyMesh};

/// The least and the greatest corner, on a lattice.
type Block = [IVec3; 2];

const SIDE: i32 = 48;

/// Numbers the points of the lattice as they come. Each layer has points of its own.
#[derive(Default)]
struct Builder {
    indices: HashMap<(IVec3, bool), u32>,
    points: Vec<IVec3>,
    elements: Elements,
}

impl Builder {
    fn index(&mut self, point: IVec3, layer: bool) -> u32 {
        *self.indices.entry((point, layer)).or_insert_with(|| {
            self.points.push(point);
            self.points.len() as u32 - 1
        })
    }

    /// Every third is wound the other way.
    fn push(&mut self, [low, high]: Block, layer: impl Fn(IVec3) -> bool) {
        let mirror = if self.elements.len().is_multiple_of(3) { 4 } else { 0 };
        let corners = [0, 1, 3, 2, 4, 5, 7, 6].map(|bits| {
            let point = low + (high - low) * octant(bits ^ mirror);
            self.index(point, layer(point))
        });
        self.elements.push_hexahedron(corners);
    }

    fn of(blocks: &[Block]) -> Self {
        let mut builder = Self::default();
        blocks.iter().for_each(|&block| builder.push(block, |_| false));
        builder
    }

    fn mesh(&self, place: impl Fn(DVec3) -> DVec3) -> PolyMesh {
        let points = self.points.iter().map(|point| place(point.as_dvec3()).into());
        PolyMesh::from_elements(points.collect(), &self.elements).unwrap()
    }

    /// The boundary faces that do not lie in a side of the lattice's box.
    fn inner_walls(&self, mesh: &PolyMesh) -> usize {
        let [low, high] =
            [IVec3::min, IVec3::max].map(|pick| self.points.iter().copied().reduce(pick).unwrap());
        let is_outer = |face| {
            let corners = || mesh.face_points(face).map(|point| self.points[point.index()]);
            (0..3).any(|axis| [low, high].iter().any(|end| corners().all(|x| x[axis] == end[axis])))
        };
        let faces = (0..mesh.face_count()).map(FaceId::new);
        faces.filter(|&face| mesh.neighbour(face).is_none() && !is_outer(face)).count()
    }
}

fn octant(bits: i32) -> IVec3 {
    IVec3::new(bits & 1, bits >> 1 & 1, bits >> 2)
}

fn divided([low, high]: Block, counts: [i32; 3]) -> Vec<Block> {
    let ([x, y, z], size) = (counts, (high - low) / IVec3::from(counts));
    let lows = (0..x * y * z).map(|k| low + size * IVec3::new(k % x, k / x % y, k / x / y));
    lows.map(|low| [low, low + size]).collect()
}

/// An octree with no balance between neighbours, up to three levels apart.
fn octree(mut seed: u64) -> Vec<Block> {
    let (mut blocks, mut pending) = (vec![], divided([IVec3::ZERO, IVec3::splat(SIDE)], [3; 3]));
    while let Some(block @ [low, high]) = pending.pop() {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        if high.x - low.x > 2 && (seed >> 33).is_multiple_of(3) {
            pending.extend(divided(block, [2; 3]));
        } else {
            blocks.push(block);
        }
    }
    blocks
}

/// Each cell runs along each of its edges once each way.
fn assert_closed(mesh: &PolyMesh) {
    for cell in (0..mesh.cell_count()).map(CellId::new) {
        let (mut forwards, mut backwards) = (vec![], vec![]);
        for face in mesh.cell_faces(cell) {
            let corners: Vec<_> = mesh.face_points(face).collect();
            for (&a, &b) in corners.iter().zip(corners.iter().cycle().skip(1)) {
                let (a, b) = if mesh.owner(face) == cell { (a, b) } else { (b, a) };
                forwards.push((a, b));
                backwards.push((b, a));
            }
        }
        forwards.sort();
        backwards.sort();
        assert_eq!(forwards, backwards);
        assert!(forwards.windows(2).all(|pair| pair[0] != pair[1]));
    }
}

/// `place` multiplies volumes by `scale`.
fn assert_joined(blocks: &[Block], place: impl Fn(DVec3) -> DVec3, scale: f64, tolerance: f64) {
    let builder = Builder::of(blocks);
    let mesh = builder.mesh(place);
    assert_eq!(builder.inner_walls(&mesh), 0);
    assert_closed(&mesh);
    for (volume, [low, high]) in mesh.cell_volumes().iter().zip(blocks) {
        let error = volume / (scale * f64::from((high - low).element_product())) - 1.0;
        assert!(error.abs() <= tolerance, "{error}");
    }
}

fn turned(point: DVec3) -> DVec3 {
    DQuat::from_scaled_axis(DVec3::new(0.3, -0.5, 0.7)) * point
}

#[test]
fn octrees_have_no_inner_walls_in_any_units() {
    for seed in 0..8 {
        assert_joined(&octree(seed), |x| x, 1.0, 0.0);
        assert_joined(&octree(seed), |x| 1e-9 * turned(x), 1e-27, 1e-13);
        assert_joined(&octree(seed), |x| x + 4e9, 1.0, 0.0);
    }
}

#[test]
fn cells_may_be_thin_and_sheared() {
    let flattened = |x: DVec3| DVec3::new(x.x + 3.0 * x.y + 5.0 * x.z, x.y, 1e-5 * x.z);
    assert_joined(&octree(1), flattened, 1e-5, 1e-13);
}

#[test]
fn faces_may_be_split_in_two_or_three() {
    let [left, right] = divided([IVec3::ZERO, IVec3::splat(SIDE)], [2, 1, 1])[..] else { panic!() };
    for counts in [[1, 2, 1], [1, 1, 2], [2, 3, 3], [1, 8, 2]] {
        assert_joined(&[vec![left], divided(right, counts)].concat(), |x| x, 1.0, 0.0);
    }
}

#[test]
fn cells_round_an_edge_may_divide_it_differently() {
    let columns = divided([IVec3::ZERO, IVec3::splat(SIDE)], [2, 2, 1]).into_iter();
    let blocks = columns.zip([1, 2, 3, 1]).flat_map(|(block, n)| divided(block, [1, 1, n]));
    assert_joined(&blocks.collect::<Vec<_>>(), |x| x, 1.0, 0.0);
}

#[test]
fn points_may_be_rounded_to_single_precision() {
    // Six sides of a cell that is 2 wide each move by at most √3 times half a unit of 2⁻¹⁴.
    let rounded = |x| (turned(x) + 700.0).as_vec3().as_dvec3();
    assert_joined(&octree(2), rounded, 1.0, 3.0 * 3f64.sqrt() * 0.5f64.powi(15));
}

#[test]
fn points_may_hang_on_warped_faces() {
    // Trilinear in each coarsest cell, and only the eight inner points move.
    let hat = |x: f64, at: f64| (1.0 - (x - at).abs() / 16.0).max(0.0);
    let warp = |x: DVec3| {
        let moves = (0..8).map(|bits| {
            let at = 16.0 * (octant(bits) + 1).as_dvec3();
            let direction = DVec3::new(1.0, 2.0, 3.0).map(|k| (k * f64::from(bits + 1)).sin());
            3.0 * direction * hat(x.x, at.x) * hat(x.y, at.y) * hat(x.z, at.z)
        });
        x + moves.sum::<DVec3>()
    };
    for seed in 0..8 {
        let builder = Builder::of(&octree(seed));
        let mesh = builder.mesh(warp);
        assert_eq!(builder.inner_walls(&mesh), 0);
        assert_closed(&mesh);
        let total: f64 = mesh.cell_volumes().iter().sum();
        assert!((total / f64::from(SIDE.pow(3)) - 1.0).abs() < 1e-13);
    }
}

#[test]
fn a_triangle_may_be_split_in_four() {
    let [a, b, c, ab, bc, ca] = [[0, 0], [2, 0], [0, 2], [1, 0], [1, 1], [0, 1]];
    let mut builder = Builder::default();
    let mut at = |triangle: [[i32; 2]; 3], z| {
        triangle.map(|[x, y]| builder.index(IVec3::new(x, y, z), false))
    };
    let ([p, q, r], [tip, ..]) = (at([a, b, c], 0), at([a; 3], -3));
    let wedges = [[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]]
        .map(|triangle| [at(triangle, 0), at(triangle, 2)].concat());
    builder.elements.push_tetrahedron([p, q, r, tip]);
    wedges.into_iter().for_each(|wedge| builder.elements.push_wedge(wedge.try_into().unwrap()));
    let mesh = builder.mesh(|x| x);
    assert_closed(&mesh);
    assert_eq!(mesh.cell_volumes(), [2.0, 1.0, 1.0, 1.0, 1.0]);
    let faces = mesh.cell_faces(CellId::new(0));
    assert_eq!(faces.filter(|&face| mesh.neighbour(face).is_some()).count(), 4);
}

#[test]
fn baffles_stay_walls() {
    // The two sides share the rim of the baffle, and each has its own point in the middle.
    let mut builder = Builder::default();
    for block in divided([IVec3::ZERO, IVec3::splat(2)], [2; 3]) {
        builder.push(block, |point| point == IVec3::ONE && block[0].x == 0);
    }
    assert_eq!(builder.inner_walls(&builder.mesh(|x| x)), 8);

    // One corner of its own is enough, even if the other side is finer.
    let mut builder = Builder::of(&divided([IVec3::ZERO, IVec3::splat(2)], [1, 2, 2]));
    builder.push([-2 * IVec3::X, IVec3::new(0, 2, 2)], |point| point == IVec3::ZERO);
    assert_eq!(builder.inner_walls(&builder.mesh(|x| x)), 5);
}

#[test]
fn a_cavity_stays_open() {
    let mut builder = Builder::of(&divided([IVec3::ZERO, IVec3::splat(2)], [1, 2, 2]));
    builder.push([-2 * IVec3::X, IVec3::new(0, 2, 2)], |_| false);
    let dented = |x: DVec3| if x == DVec3::new(0.0, 1.0, 1.0) { x + 0.2 * DVec3::X } else { x };
    assert_eq!(builder.inner_walls(&builder.mesh(dented)), 5);
}

#[test]
fn the_two_sides_of_a_thin_mesh_stay_apart() {
    let points = vec![[0., 0., 0.], [3., 0., 0.], [0., 3., 0.], [1., 1., 1e-4], [1., 1., 2e-4]];
    let mut elements = Elements::new();
    for corners in [[0, 1, 2, 3], [0, 1, 3, 4], [1, 2, 3, 4], [2, 0, 3, 4]] {
        elements.push_tetrahedron(corners);
    }
    let mesh = PolyMesh::from_elements(points, &elements).unwrap();
    let faces = (0..mesh.face_count()).map(FaceId::new);
    assert_eq!(faces.filter(|&face| mesh.neighbour(face).is_none()).count(), 4);
}
