use glam::DVec3;

use super::{on_threads, point_near};
use crate::samples::*;
use surface_octree::internal::{DISTANCE_ROUNDING, project};
use surface_octree::{Feature, Surface};

/// The least distance and its triangle, from every triangle in turn, with no tree and no vectors.
fn scan(facets: &Facets, point: DVec3) -> (f64, usize) {
    let distances = facets.iter().map(|&facet| project(facet, point).0.length());
    distances.zip(0..).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap()
}

#[test]
fn the_tree_finds_what_a_scan_finds_at_any_place_and_scale() {
    let mut random = Random::new(1);
    for facets in assortment() {
        for (scale, shift) in [(1.0, 0.0), (1e-6, 0.0), (30.0, 5e6), (1e-30, 0.0), (1e40, 1e41)] {
            let place = |point: DVec3| point * scale + shift;
            let placed = mapped(&facets, place);
            let surface = unrepaired(&placed);
            for round in 0..150 {
                let afar = random.point() * 10_f64.powi(round / 5);
                let point =
                    place(if round % 5 == 0 { afar } else { point_near(&facets, &mut random) });
                let (found, (distance, triangle)) =
                    (surface.closest_point(point), scan(&placed, point));
                assert_eq!(found.triangle(), triangle);
                // A point that the exact predicates put on the surface has no distance.
                let on_surface =
                    found.signed_distance() == 0.0 && distance <= DISTANCE_ROUNDING * scale;
                assert!(on_surface || found.signed_distance().abs() == distance);
            }
        }
    }
}

#[test]
fn a_projection_finds_the_point_that_the_query_was_built_from() {
    let mut random = Random::new(2);
    for _ in 0..100_000 {
        // Needles and caps of every width, down to none.
        let width =
            if random.below(20) == 0 { 0.0 } else { 10_f64.powf(-18.0 * random.unit().powi(2)) };
        let apex = [0.0, 1.0, random.unit(), random.unit().powi(20)][random.below(4)];
        let mut flat = [DVec3::ZERO, DVec3::X, DVec3::new(apex, width, 0.0)];
        flat.rotate_left(random.below(3));
        let [a, b, c] = flat;
        let length = 10_f64.powf(-14.0 * random.unit());
        let aside = random.point();
        let (base, direction) = match random.below(3) {
            0 => (a.lerp(b, random.unit()).lerp(c, random.unit()), DVec3::Z),
            1 => (DVec3::X * random.unit(), DVec3::new(0.0, -aside.y.abs(), aside.z)),
            _ => (DVec3::X, DVec3::new(aside.x.abs(), -aside.y.abs(), aside.z)),
        };
        let turn = random.rotation();
        let point = turn * (base + direction.normalize() * length);
        let found = project(flat.map(|corner| turn * corner), point).0.length();
        assert!((found - length).abs() < 0.5 * DISTANCE_ROUNDING, "{flat:?}: {found} for {length}");
    }
}

#[test]
fn a_box_has_its_closed_form() {
    let (min, max) = (DVec3::new(-0.5, -0.25, -0.75), DVec3::new(0.5, 0.75, 0.25));
    let surface = surface(&cuboid(min, max));
    assert_eq!(surface.volume(), Some(1.0));
    assert_eq!(surface.bounds(), [min.to_array(), max.to_array()]);
    for index in 0..17_i32.pow(3) {
        let point =
            glam::IVec3::new(index % 17, index / 17 % 17, index / 289).as_dvec3() / 8.0 - 1.0;
        let (closest, expected) = (surface.closest_point(point), cuboid_distance(min, max, point));
        assert_eq!(closest.signed_distance(), expected, "{point}");
        assert_eq!(surface.contains(point), expected < 0.0);
        assert_eq!(cuboid_distance(min, max, closest.point().into()), 0.0);
        assert_eq!(point.distance(closest.point().into()), expected.abs());
        assert!(!closest.is_on_rim());
    }
}

#[test]
fn features_and_rims_are_named() {
    let vertices = vec![[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]];
    let sheet = Surface::new(vertices, vec![[0, 1, 2], [0, 2, 3]]).unwrap();
    assert_eq!(sheet.volume(), None);
    for (point, triangle, feature, on_rim, distance) in [
        ([0.25, 0.75, -2.0], 1, Feature::Face, false, -2.0),
        ([4.0, 0.5, 4.0], 0, Feature::Edge([1, 2]), true, 5.0),
        ([-1.0, 3.0, -2.0], 1, Feature::Vertex(3), true, -3.0),
        ([-2.0, 0.5, 0.0], 1, Feature::Edge([0, 3]), true, 2.0),
    ] {
        let closest = sheet.closest_point(point);
        assert_eq!(
            (closest.triangle(), closest.feature(), closest.is_on_rim(), closest.signed_distance()),
            (triangle, feature, on_rim, distance)
        );
    }
    assert!(!sheet.closest_point([0.5, 0.5, 1.0]).is_on_rim());
}

#[test]
fn batches_equal_single_queries_on_any_number_of_threads() {
    let mut random = Random::new(3);
    let facets = sphere(5);
    let mut points: Vec<_> =
        (0..5000).map(|_| point_near(&facets, &mut random).to_array()).collect();
    points.extend([
        [f64::NAN, 0.0, 0.0],
        [0.0, f64::INFINITY, 0.0],
        [0.0, 0.0, -1e300],
        [1e99; 3],
        [0.0; 3],
    ]);
    let reference = unrepaired(&facets);
    let expected: Vec<_> = points.iter().map(|&point| reference.signed_distance(point)).collect();
    assert!(expected[5000..5003].iter().all(|distance| distance.is_nan()));
    assert!(expected[5003] > 1e99);
    let bits =
        |distances: &[f64]| distances.iter().map(|distance| distance.to_bits()).collect::<Vec<_>>();
    for threads in [1, 4] {
        let surface = on_threads(threads, || unrepaired(&facets));
        assert_eq!(surface.volume(), reference.volume());
        assert_eq!(
            bits(&on_threads(threads, || surface.signed_distances(&points))),
            bits(&expected)
        );
    }
    assert!(reference.signed_distances(&[]).is_empty());
    assert_eq!(reference.signed_distances(&points[..1]), expected[..1]);
}
