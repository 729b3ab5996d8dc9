//! Triangles must tile their polygon: none may be flat or turned over.

use std::f64::consts::TAU;

use glam::{DQuat, DVec2, DVec3, EulerRot};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use volfrac_io::{Error, ErrorKind, read_soup};

use crate::{assert_refused, corners, with_file};

fn triangulate(outline: &[DVec2], rotation: DQuat, scale: f64) -> Result<Vec<[DVec3; 3]>, Error> {
    let points = outline.iter().map(|point| rotation * point.extend(3.0) * scale);
    let points: String =
        points.map(|point| format!("v {:e} {:e} {:e}\n", point.x, point.y, point.z)).collect();
    let face: String = (1..=outline.len()).map(|index| format!(" {index}")).collect();
    with_file("a.obj", format!("{points}f{face}\n"), read_soup).map(|soup| corners(&soup))
}

fn assert_tiled(outline: &[DVec2], rotation: DQuat, scale: f64) {
    let triangles = triangulate(outline, rotation, scale).unwrap();
    assert_eq!(triangles.len(), outline.len() - 2);
    let shoelace: f64 =
        outline.iter().zip(outline.iter().cycle().skip(1)).map(|(a, b)| a.perp_dot(*b)).sum();
    let normal = rotation * DVec3::Z / (shoelace * scale * scale);
    let shares: Vec<f64> =
        triangles.iter().map(|&[a, b, c]| (b - a).cross(c - a).dot(normal)).collect();
    assert!(shares.iter().all(|&share| share > 1e-13), "{shares:?}");
    assert!((shares.iter().sum::<f64>() - 1.0).abs() < 1e-12);
}

fn star(radii: &[f64]) -> Vec<DVec2> {
    radii
        .iter()
        .enumerate()
        .map(|(index, radius)| DVec2::from_angle(TAU * index as f64 / radii.len() as f64) * radius)
        .collect()
}

/// Bars of width 1 on a base, with a corner at every step along the straight parts too.
fn skyline(heights: &[u8]) -> Vec<DVec2> {
    let point = |x: usize, y: u8| DVec2::new(x as f64, y.into());
    let mut outline: Vec<_> = (0..=heights.len()).map(|x| point(x, 0)).collect();
    outline.extend(
        heights.iter().enumerate().rev().flat_map(|(x, &y)| [point(x + 1, y), point(x, y)]),
    );
    outline.dedup();
    outline
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn polygons_are_tiled_in_any_position(
        mut outline in prop_oneof![
            prop::collection::vec(0.05..1.0, 4..40).prop_map(|radii| star(&radii)),
            prop::collection::vec(1..5_u8, 1..15).prop_map(|heights| skyline(&heights)),
        ],
        [a, b, c] in prop_oneof![Just([0.0; 3]), prop::array::uniform3(0.0..TAU)],
        exponent in -9..9,
        first in 0..100_usize,
        reversed: bool,
    ) {
        let first = first % outline.len();
        outline.rotate_left(first);
        if reversed {
            outline.reverse();
        }
        assert_tiled(&outline, DQuat::from_euler(EulerRot::XYZ, a, b, c), 10_f64.powi(exponent));
    }
}

#[test]
fn a_hole_joined_by_a_bridge_stays_open() {
    let mut outline =
        [(0, 0), (3, 0), (3, 3), (0, 3), (0, 0), (1, 1), (1, 2), (2, 2), (2, 1), (1, 1)]
            .map(|(x, y)| DVec2::new(x.into(), y.into()));
    for _ in 0..outline.len() {
        outline.rotate_left(1);
        assert_tiled(&outline, DQuat::IDENTITY, 1.0);
    }
}

#[test]
fn repeated_corners_make_no_flat_triangles() {
    let soup = with_file("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 2 3 1\n", read_soup).unwrap();
    assert_eq!(soup.triangles(), [[0, 1, 2]]);
}

#[test]
fn only_polygons_that_are_not_convex_have_a_limit() {
    assert_eq!(triangulate(&star(&[1.0; 30_000]), DQuat::IDENTITY, 1.0).unwrap().len(), 29_998);
    assert_refused(
        triangulate(&star(&[1.0, 0.5].repeat(15_000)), DQuat::IDENTITY, 1.0),
        ErrorKind::TooLarge,
        None,
        "20000",
    );
}
