//! Meshes of the unit cube.

use std::hash::BuildHasher;

use glam::DVec3;
use rustc_hash::FxBuildHasher;
use volfrac::{Elements, PolyMesh};

/// `side³` cubes.
pub fn unit_cube(side: usize) -> PolyMesh {
    PolyMesh::cuboid([0.0; 3], [1.0; 3], [side; 3]).expect("the side is positive")
}

/// `side³` warped hexahedra: each point is moved by `shift` edges in a random direction, less the
/// part of the move that would leave a wall.
pub fn perturbed_cube(side: usize, shift: f64) -> PolyMesh {
    let length = shift / side as f64;
    let perturb = |point: [f64; 3]| {
        let on_wall = DVec3::from(point).cmpeq(DVec3::ZERO) | DVec3::from(point).cmpeq(DVec3::ONE);
        let step = length * direction(FxBuildHasher.hash_one(point.map(f64::to_bits)));
        (DVec3::from(point) + DVec3::select(on_wall, DVec3::ZERO, step)).to_array()
    };
    unit_cube(side).map_points(perturb).expect("the shift is finite")
}

/// `6 · side³` tetrahedra, about the diagonals of cubes.
pub fn tetrahedral_cube(side: u32) -> PolyMesh {
    let strides = [1, side + 1, (side + 1) * (side + 1)];
    let place = |point: u32| strides.map(|stride| point / stride % (side + 1));
    let points = 0..(side + 1).pow(3);
    let mut elements = Elements::new();
    for low in points.clone().filter(|&point| !place(point).contains(&side)) {
        let high = low + strides.iter().sum::<u32>();
        for [u, v] in [[0, 1], [0, 2], [1, 0], [1, 2], [2, 0], [2, 1]] {
            elements.push_tetrahedron([low, low + strides[u], low + strides[u] + strides[v], high]);
        }
    }
    let points = points.map(|point| place(point).map(|k| f64::from(k) / f64::from(side)));
    PolyMesh::from_elements(points.collect(), &elements).expect("the side is positive")
}

/// Uniform on the unit sphere.
fn direction(seed: u64) -> DVec3 {
    let mut random = fastrand::Rng::with_seed(seed);
    let height = 2.0 * random.f64() - 1.0;
    let (sine, cosine) = (std::f64::consts::TAU * random.f64()).sin_cos();
    let radius = (1.0 - height * height).sqrt();
    DVec3::new(radius * cosine, radius * sine, height)
}
