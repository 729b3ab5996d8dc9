//! SMCA against the published algorithm, and against SMCI.

use std::f64::consts::PI;

use glam::DVec3;
use volfrac::{Immerser, Implicit, Method, Phase, Shape, Warning, immerse};

use crate::open::sheet;
use crate::samples::*;

#[test]
fn errors_are_those_of_a_plain_implementation() {
    let (mesh, sphere) = (cubes(16), Shape::sphere([0.5; 3], 0.15).unwrap());
    for (level, expected) in (0..).zip([3.525e-2, 8.925e-3, 2.249e-3, 5.639e-4]) {
        let error = 1.0
            - immerse(&mesh, &sphere, Method::Choice::smca(level)).unwrap().volume()
                / (4.5e-3 * PI);
        assert_close(&[error / expected], &[1.0], 0.01);
    }
}

#[test]
fn planes_are_exact_at_every_level() {
    let sheet = sheet(0.0, 1.0, 0.0, |x, y| 0.3 + 0.2 * x + 0.1 * y).surface();
    let plane = Shape::plane([0.0, 0.0, 0.3], [-0.2, -0.1, 1.0]).unwrap();
    for (mesh, level) in meshes().iter().flat_map(|mesh| [(mesh, 0), (mesh, 2)]) {
        for phase in [Phase::from(&sheet), Phase::from(&plane)] {
            assert_close(
                immerse(mesh, phase, Method::Choice::smca(level)).unwrap().alpha(),
                &exact(mesh, &plane),
                1e-11,
            );
        }
    }
}

#[test]
fn the_tuned_path_matches_asking_the_surface_at_every_point() {
    let (mesh, surface) =
        (warped(5, 0.3), Triangles::torus(24).map(|vertex| 0.5 + 0.4 * vertex).surface());
    let plain = Immerser::new(&mesh)
        .unwrap()
        .with_plain_kernels()
        .immerse(Phase::from_distance(&surface), Method::Smca::<2>)
        .unwrap();
    assert_close(
        immerse(&mesh, &surface, Method::Smca::<2>).unwrap().alpha(),
        plain.alpha(),
        1e-13,
    );
    let rest: Vec<f64> = plain.alpha().iter().map(|alpha| 1.0 - alpha).collect();
    assert_close(
        immerse(&mesh, Phase::from(&surface).complement(), Method::Smca::<2>).unwrap().alpha(),
        &rest,
        1e-13,
    );
}

#[test]
fn every_vector_width_matches_that_on_plates_ridges_and_far_from_the_origin() {
    let tilt = |vertex: DVec3| vertex + 0.11 * DVec3::new(vertex.y, vertex.z, vertex.x) - 0.05;
    let bodies = [
        Triangles::ball(24).map(|vertex| 0.5 + 0.6 * vertex),
        Triangles::cuboid([0.1, 0.1, 0.49], [0.9, 0.9, 0.52]).map(tilt),
        Triangles::cuboid([0.25; 3], [0.5, 0.75, 1.0]),
        Triangles::octahedron().map(|vertex| 0.5 + 0.45 * vertex).flipped(),
    ];
    for (mesh, offset) in [(cubes(4), 0.0), (horseshoes(0.1), 0.0), (tetrahedra(2), 64.0)] {
        let mesh = mesh.map_points(|point| point.map(|x| x + offset)).unwrap();
        for body in &bodies {
            let surface = body.clone().map(|vertex| vertex + offset).surface();
            let new = || Immerser::new(&mesh).unwrap();
            let plain = new()
                .with_plain_kernels()
                .immerse(Phase::from_distance(&surface), Method::Smca::<2>)
                .unwrap();
            // A cell that a plane of triangles only touches is known to be whole.
            let cut = |alpha: &[f64]| {
                let cells = alpha.iter().zip(exact(&mesh, &surface));
                Vec::from_iter(cells.filter(|cell| cell.1.fract() != 0.0).map(|cell| *cell.0))
            };
            for level in volfrac::internal::vector_levels() {
                let found =
                    new().with_instructions(level).immerse(&surface, Method::Smca::<2>).unwrap();
                assert_close(&cut(found.alpha()), &cut(plain.alpha()), 1e-12);
            }
        }
    }
}

#[test]
fn every_kind_of_phase_converges_to_the_exact_fractions() {
    let (mesh, torus) =
        (warped(5, 0.2), Triangles::torus(16).map(|vertex| 0.5 + 0.4 * vertex).surface());
    let bed = Shape::spheres(
        (0..40).map(|i| ([1.0, 2.0, 3.0].map(|k| 0.5 + 0.4 * noise(f64::from(i) + k / 7.0)), 0.12)),
    )
    .unwrap();
    let shapes = [
        Shape::ellipsoid([0.5; 3], [0.4, 0.3, 0.2]),
        Shape::cuboid([0.1; 3], [0.77; 3]),
        Shape::cylinder([0.2; 3], [0.7; 3], 0.2),
    ];
    let pool = Phase::from(Shape::plane([0.55; 3], [0.0, 0.0, 1.0]).unwrap());
    for phase in shapes
        .map(|shape| Phase::from(shape.unwrap()))
        .into_iter()
        .chain([bed.into(), pool.difference(&torus)])
    {
        let exact = exact(&mesh, &phase);
        let error = |level| {
            immerse(&mesh, &phase, Method::Choice::smca(level))
                .unwrap()
                .alpha()
                .iter()
                .zip(&exact)
                .map(|(a, b)| (a - b).abs())
                .sum::<f64>()
        };
        assert!(error(3) < error(1) / 10.0, "{} against {}", error(3), error(1));
    }
}

#[test]
fn a_closure_gives_the_fractions_of_the_same_shape() {
    let steep =
        Implicit::new(|point| 3.0 * (DVec3::from(point).distance(DVec3::splat(0.5)) - 0.3), 3.0)
            .unwrap();
    let [by_closure, by_shape] =
        [Phase::from(&steep), Shape::sphere([0.5; 3], 0.3).unwrap().into()]
            .map(|phase| immerse(&cubes(7), phase, Method::Smca::<2>).unwrap());
    assert_close(by_closure.alpha(), by_shape.alpha(), 1e-14);
}

#[test]
fn the_automatic_level_follows_the_triangles_and_is_capped() {
    // The tetrahedra of a cube of edge 1/2 have a mean edge of 0.387; the octahedron's edges are 0.141.
    let (mesh, body) = (cubes(2), Triangles::octahedron().map(|vertex| 0.26 + 0.1 * vertex));
    let automatic = immerse(&mesh, body.surface(), Method::SmcaAuto).unwrap();
    assert_eq!(
        automatic.alpha(),
        immerse(&mesh, body.surface(), Method::Smca::<2>).unwrap().alpha()
    );
    assert_eq!(automatic.warnings(), []);
    let speck = Triangles::octahedron().map(|vertex| 0.26 + 1e-4 * vertex).surface();
    assert!(matches!(
        immerse(&mesh, &speck, Method::SmcaAuto).unwrap().warnings(),
        [Warning::LevelCapped { cells: 1, .. }]
    ));
}
