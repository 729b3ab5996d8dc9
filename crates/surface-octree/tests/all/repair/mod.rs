//! The repair against solids that are known by construction.

mod bending;
mod clean;
mod crowds;
mod damage;
mod holes;
mod orientation;
mod sheets;
mod sources;
mod unions;

use std::f64::consts::{PI, TAU};

use glam::DVec3;
use proptest::prelude::ProptestConfig;
use proptest::test_runner::RngSeed;

use crate::samples::{Facets, Random, cuboid, facets_of, indexed, mapped, sphere};
use bending::assert_conforming;
use surface_octree::{FindingKind, Orientation, Soup, Surface, SurfaceError, SurfaceOptions};

fn seeded(cases: u32) -> ProptestConfig {
    let mut config = ProptestConfig::with_cases(cases);
    (config.failure_persistence, config.max_shrink_iters) = (None, 0);
    config.rng_seed = RngSeed::Fixed(5);
    // Lets PROPTEST_CASES ask for a longer run.
    proptest::test_runner::contextualize_config(config)
}

fn build(facets: &Facets, options: SurfaceOptions) -> Result<Surface, SurfaceError> {
    let (vertices, triangles) = indexed(facets);
    Surface::from_soup(Soup::new(vertices, triangles)?, options)
}

fn as_given(facets: &Facets) -> Surface {
    build(facets, SurfaceOptions::default().orientation(Orientation::AsGiven)).unwrap()
}

/// With every rim taken for a hole.
fn capped(surface: &Surface) -> Surface {
    let all: Vec<usize> = (0..surface.rims().len()).collect();
    surface.with_holes(&all).unwrap().into_owned()
}

fn kinds(surface: &Surface) -> Vec<FindingKind> {
    surface.report().findings().iter().map(|finding| finding.kind()).collect()
}

fn block(min: [f64; 3], max: [f64; 3]) -> Facets {
    cuboid(min.into(), max.into())
}

fn ball(centre: [f64; 3], radius: f64) -> Facets {
    mapped(&sphere(2), |point| DVec3::from(centre) + radius * point)
}

/// Two triangles to each cell of a grid, facing along the cross product of the two directions.
fn grid(counts: [u32; 2], point: impl Fn(u32, u32) -> DVec3) -> Facets {
    (0..counts[0])
        .flat_map(|i| (0..counts[1]).map(move |j| (i, j)))
        .flat_map(|(i, j)| {
            let [a, b, c, d] = [point(i, j), point(i + 1, j), point(i + 1, j + 1), point(i, j + 1)];
            [[a, b, c], [a, c, d]]
        })
        .collect()
}

fn circle(step: u32, steps: u32) -> DVec3 {
    let (y, x) = (TAU * f64::from(step % steps) / f64::from(steps)).sin_cos();
    DVec3::new(x, y, 0.0)
}

fn torus(around: u32, across: u32) -> Facets {
    grid([around, across], |i, j| {
        let tube = 0.3 * circle(j, across);
        (0.7 + tube.x) * circle(i, around) + tube.y * DVec3::Z
    })
}

fn volume(facets: &Facets) -> f64 {
    facets.iter().map(|[a, b, c]| a.dot(b.cross(*c)) / 6.0).sum()
}

fn area(facets: &Facets) -> f64 {
    facets.iter().map(|&[a, b, c]| (b - a).cross(c - a).length() / 2.0).sum()
}

/// The integral of the position over the solid.
fn moment(facets: &Facets) -> DVec3 {
    facets.iter().map(|&[a, b, c]| (a + b + c) * a.dot(b.cross(c)) / 24.0).sum()
}

/// The sum of solid angles, which knows nothing of rays or connectivity.
fn winding(facets: &Facets, point: DVec3) -> f64 {
    let angle = |facet: &[DVec3; 3]| {
        let [a, b, c] = facet.map(|corner| (corner - point).normalize());
        2.0 * a.dot(b.cross(c)).atan2(1.0 + a.dot(b) + b.dot(c) + c.dot(a))
    };
    facets.iter().map(angle).sum::<f64>() / (4.0 * PI)
}

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected}");
}

/// The surface is closed, and bounds the same solid as the clean `expected`, which is of unit size.
#[track_caller]
fn assert_same_solid(surface: &Surface, expected: &Facets, tolerance: f64) {
    assert!(surface.is_closed(), "{:?}", kinds(surface));
    assert_conforming(surface);
    let found = facets_of(surface);
    assert_close(volume(&found), volume(expected), tolerance);
    assert_close(moment(&found).distance(moment(expected)), 0.0, tolerance);
    assert_close(area(&found), area(expected), 100.0 * tolerance);
    let mut random = Random::new(1);
    for point in (0..12).map(|_| random.point()) {
        assert_close(winding(&found, point), winding(expected, point), 1e-9);
    }
}

fn shuffle(facets: &mut Facets, random: &mut Random) {
    for index in 0..facets.len() {
        facets[index].rotate_left(random.below(3));
        facets.swap(index, random.below(index + 1));
    }
}

fn in_single_precision(facets: &Facets) -> Facets {
    mapped(facets, |point| point.as_vec3().as_dvec3())
}
