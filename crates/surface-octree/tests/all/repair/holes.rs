use proptest::prelude::*;

use super::*;
use crate::samples::{cylinder, quartered, reversed, surface};

/// A prism from z = −0.5 to 0.5 without its ends.
fn wall(sides: u32, radius: impl Fn(u32) -> f64) -> Facets {
    grid([sides, 1], |i, j| radius(i % sides) * circle(i, sides) + (f64::from(j) - 0.5) * DVec3::Z)
}

/// The volume of a prism of unit height, from its wall alone.
fn prism(wall: &Facets) -> f64 {
    1.5 * volume(wall)
}

proptest! {
    #![proptest_config(seeded(32))]

    #[test]
    fn flat_holes_are_capped_exactly_with_their_islands(seed: u64, sides in 5..200_u32, rounded: bool) {
        let turn = Random::new(seed).rotation();
        let star = wall(2 * sides, |i| [1.0, 0.6][i as usize % 2]);
        let bore = reversed(&wall(sides, |_| 0.4));
        let rod = wall(sides, |_| 0.2);
        let walls = [star, bore, rod].concat();
        let mut facets = mapped(&walls, |point| turn * point);
        if rounded {
            facets = in_single_precision(&facets);
        }
        let surface = capped(&surface(&facets));
        let tolerance = if rounded { 1e-6 } else { 1e-13 };
        assert_close(surface.volume().unwrap(), prism(&walls), tolerance);
        let mut ends = facets_of(&surface);
        ends.retain(|&[a, b, c]| (b - a).cross(c - a).normalize().dot(turn * DVec3::Z).abs() > 0.5);
        assert_close(area(&ends), 2.0 * prism(&walls), 100.0 * tolerance);
        prop_assert_eq!(surface.report().findings()[0].count(), 6);
    }

    #[test]
    fn holes_that_touch_in_vertices_are_capped_one_by_one(seed: u64) {
        let random = &mut Random::new(seed);
        let whole = torus(12, 8);
        let (mut facets, mut missing) = (whole.clone(), Facets::new());
        for _ in 0..25 {
            let index = random.below(facets.len());
            let shared = |hole: &[DVec3; 3]| hole.iter().filter(|c| facets[index].contains(c)).count();
            if missing.iter().all(|hole| shared(hole) < 2) {
                missing.push(facets.swap_remove(index));
            }
        }
        let open = surface(&facets);
        prop_assert_eq!(open.rims().len(), missing.len());
        assert_same_solid(&capped(&open), &whole, 1e-13);
    }
}

#[test]
fn a_hole_over_two_faces_of_a_box_is_capped_along_them() {
    let cube = block([-0.5; 3], [0.5; 3]);
    assert_same_solid(&capped(&surface(&[&cube[2..4], &cube[6..]].concat())), &cube, 1e-15);
}

#[test]
fn a_long_warped_rim_is_capped() {
    let warp = |p: DVec3| p + DVec3::Z * 0.2 * (p.x * p.x - p.y * p.y) * p.z.max(0.0);
    let cup: Facets =
        cylinder(900).chunks(4).flat_map(|side| [side[0], side[1], side[3]]).collect();
    let surface = capped(&surface(&mapped(&cup, warp)));
    assert_close(surface.volume().unwrap(), 2.0 * PI, 0.3);
}

#[test]
fn only_the_named_rims_are_capped() {
    let tube = surface(&wall(12, |_| 1.0));
    let top = tube.rims().iter().position(|rim| rim.centre()[2] == 0.5).unwrap();
    assert_close(tube.rims()[top].size(), 8_f64.sqrt(), 1e-15);
    let cup = tube.with_holes(&[top]).unwrap();
    assert_eq!((cup.rims().len(), cup.rims()[0].centre()[2]), (1, -0.5));
    assert!(cup.contains([0.0, 0.0, 0.4]) && !cup.contains([0.0, 0.0, 0.6]));
    assert_eq!(cup.report().edges(FindingKind::Holes), tube.rims()[top].edges());
    assert_close(capped(&cup).volume().unwrap(), 3.0, 1e-14);
    assert_eq!(capped(&cup).report().findings()[0].count(), 2);
}

#[test]
fn caps_follow_a_surface_that_has_moved() {
    let mut open = surface(&block([0.0; 3], [1.0; 3])[2..].to_vec());
    open.move_vertices(|_, point| point.map(|x| 2.0 * x)).unwrap();
    assert_eq!(capped(&open).volume(), Some(8.0));
}

#[test]
fn a_flat_sheet_encloses_nothing() {
    let turn = Random::new(3).rotation();
    let square = grid([4, 4], |i, j| turn * DVec3::new(i.into(), j.into(), 0.0));
    let cube = block([-0.5; 3], [0.5; 3]);
    for sheet in [square[..1].to_vec(), in_single_precision(&square), square] {
        let nothing = capped(&surface(&sheet));
        assert_eq!(kinds(&nothing), [FindingKind::EnclosesNothing]);
        assert_eq!((nothing.triangles().len(), nothing.volume()), (0, Some(0.0)));
        assert!(!nothing.contains([0.0; 3]) && nothing.winding_number([0.0; 3]) == 0.0);
        assert_eq!(nothing.closest_point([0.0; 3]).signed_distance(), f64::INFINITY);
        let (mut nearby, mut distance) = (surface_octree::Nearby::new(), [0.0]);
        nearby.focus(&nothing, &[[0.0; 3]]);
        nearby.signed_distances(&nothing, &[[0.0; 3]], &mut distance);
        assert_eq!(distance, [f64::INFINITY]);
        assert_eq!(nothing.signed_distance([0.0; 3]), f64::INFINITY);
        assert_same_solid(&capped(&surface(&[sheet, cube.clone()].concat())), &cube, 1e-15);
    }
}

#[test]
fn a_leaking_body_is_united_with_one_that_shares_its_face() {
    let fine = |facets: Facets| facets.into_iter().flat_map(quartered).collect::<Facets>();
    let low = fine(block([-0.5; 3], [0.5, 0.5, 0.0]));
    let both = [low, fine(block([-0.5, -0.5, 0.0], [0.5; 3]))].concat();
    for index in 0..both.len() {
        let mut facets = both.clone();
        facets.remove(index);
        assert_same_solid(&capped(&surface(&facets)), &block([-0.5; 3], [0.5; 3]), 1e-14);
    }
}
