use glam::DVec3;

use super::point_near;
use crate::samples::*;
use surface_octree::internal::project;
use surface_octree::{Nearby, Surface};

/// Asks for the midpoints of a tetrahedron, and goes on in two of its children.
fn refine(
    nearby: &mut Nearby,
    surface: &Surface,
    corners: [DVec3; 4],
    levels: u32,
    random: &mut Random,
) {
    let [a, b, c, d] = corners;
    let stray = a + 3.0 * (b - a).length() * random.point();
    let points = [
        a,
        b,
        c,
        d,
        a.midpoint(b),
        a.midpoint(c),
        a.midpoint(d),
        b.midpoint(c),
        b.midpoint(d),
        c.midpoint(d),
        stray,
    ];
    let expected = points.map(|point| surface.signed_distance(point));
    // Wrong distances may slow the queries, but must not change them.
    let known = if random.below(4) == 0 { [0.0; 4] } else { [0, 1, 2, 3].map(|k| expected[k]) };
    nearby.push(surface, &corners.map(Into::into), known);
    let mut found = [0.0; 11];
    nearby.signed_distances(surface, &points.map(Into::into), &mut found);
    assert_eq!(found, expected);
    for _ in 0..2 * levels.min(1) {
        let child =
            [[0, 4, 5, 6], [1, 4, 7, 8], [2, 5, 7, 9], [3, 6, 8, 9], [4, 9, 5, 6]][random.below(5)];
        refine(nearby, surface, child.map(|k| points[k]), levels - 1, random);
    }
    nearby.pop();
}

#[test]
fn refinement_gets_the_distances_of_the_whole_surface() {
    let mut random = Random::new(1);
    let mut nearby = Nearby::new();
    for facets in assortment() {
        for shift in [0.0, 1e6] {
            let surface = unrepaired(&mapped(&facets, |point| point + shift));
            for _ in 0..12 {
                let (centre, size) =
                    (point_near(&facets, &mut random) + shift, 3.0 * random.unit().powi(3));
                let corners = [(); 4].map(|()| centre + size * random.point());
                nearby.focus(&surface, &corners.map(Into::into));
                refine(&mut nearby, &surface, corners, 5, &mut random);
            }
        }
    }
}

#[test]
fn a_sheet_goes_on_beyond_its_rim() {
    let mut random = Random::new(2);
    let turn = random.rotation();
    let square: Facets =
        cuboid(DVec3::ZERO, DVec3::ONE)[2..4].iter().flat_map(|&facet| quartered(facet)).collect();
    let sheet = surface(&mapped(&square, |point| turn * point));
    let (mut nearby, mut found) = (Nearby::new(), [0.0]);
    for _ in 0..1000 {
        let point = 3.0 * random.point();
        let points = [(turn * point).into()];
        nearby.focus(&sheet, &points);
        nearby.signed_distances(&sheet, &points, &mut found);
        assert!((found[0] - (point.z - 1.0)).abs() < 1e-14);
    }
}

#[test]
fn the_shortest_edge_is_that_of_a_scan() {
    let mut random = Random::new(3);
    let mut nearby = Nearby::new();
    for facets in assortment() {
        let surface = unrepaired(&facets);
        for _ in 0..40 {
            let (centre, arm) = (random.point(), random.point() * random.unit());
            nearby.focus(&surface, &[(centre - arm).into(), (centre + arm).into()]);
            let reach = arm.length().max(surface.signed_distance(centre).abs()) + 1e-13;
            let near = facets.iter().filter(|&&facet| project(facet, centre).0.length() <= reach);
            let edges = near.flat_map(|&[a, b, c]| [a.distance(b), b.distance(c), c.distance(a)]);
            assert_eq!(nearby.shortest_edge(), edges.fold(f64::INFINITY, f64::min));
        }
    }
    nearby.focus(&unrepaired(&sphere(0)), &[]);
    assert_eq!(nearby.shortest_edge(), f64::INFINITY);
}
