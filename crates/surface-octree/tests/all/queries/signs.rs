use std::f64::consts::PI;

use glam::{DQuat, DVec3};

use super::point_near;
use crate::samples::*;
use surface_octree::internal::project;
use surface_octree::internal::{normal, solid_angle};

fn solid_angles(facets: &Facets, point: DVec3) -> f64 {
    let relative = facets.iter().map(|facet| facet.map(|corner| corner - point));
    relative.map(|corners| solid_angle(corners, corners[0].dot(normal(corners)))).sum::<f64>()
        / (4.0 * PI)
}

/// Compares signs and ray counts with the solid angles of `solid`, which `facets` also bound.
fn check(facets: &Facets, solid: &Facets, points: impl Iterator<Item = DVec3>, clearance: f64) {
    let (outward, inward) = (unrepaired(facets), unrepaired(&reversed(facets)));
    for point in points {
        let distance = outward.signed_distance(point);
        if distance.abs() > clearance {
            let winding = solid_angles(solid, point).round();
            assert_eq!(distance < 0.0, winding == 1.0, "{point} at {distance}");
            assert_eq!(inward.contains(point), winding == 0.0, "{point} at {distance}");
            assert_eq!(outward.winding_number(point), winding);
            assert_eq!(inward.winding_number(point), -winding);
        }
    }
}

fn lattice() -> impl Iterator<Item = DVec3> {
    (0..13_i32.pow(3)).map(|index| {
        glam::IVec3::new(index % 13, index / 13 % 13, index / 169).as_dvec3() / 4.0 - 1.5
    })
}

/// The same solid, with T-junctions and triangles of no area.
fn frayed(facets: &Facets, random: &mut Random) -> Facets {
    let mut frayed = Vec::new();
    for &[a, b, c] in facets {
        let cut = a.lerp(b, random.unit());
        match random.below(4) {
            0 => frayed.push([a, b, c]),
            1 => frayed.extend(quartered([a, b, c])),
            2 => frayed.extend([[a, cut, c], [cut, b, c]]),
            _ => frayed.extend([[a, cut, c], [cut, b, c], [a, b, cut], [a, a, c]]),
        }
    }
    frayed
}

/// A tetrahedron with knife edges or a needle's point.
fn splinter(random: &mut Random) -> Facets {
    let squeeze =
        DVec3::new(1.0, 10_f64.powf(-3.0 * random.unit()), 10_f64.powf(-6.0 * random.unit()));
    let turn = random.rotation();
    tetrahedron([(); 4].map(|()| turn * (random.point() * squeeze)))
}

#[test]
fn signs_agree_with_solid_angles() {
    let mut random = Random::new(1);
    for facets in assortment() {
        check(&facets, &facets, (0..400).map(|_| point_near(&facets, &mut random)), 1e-11);
    }
}

#[test]
fn splinters_keep_their_signs_when_frayed() {
    let mut random = Random::new(2);
    for _ in 0..300 {
        let solid = splinter(&mut random);
        let once = frayed(&solid, &mut random);
        for facets in [&solid, &once, &frayed(&once, &mut random)] {
            check(facets, &solid, (0..100).map(|_| point_near(facets, &mut random)), 1e-11);
        }
    }
}

#[test]
fn bodies_may_touch_in_points_edges_and_faces() {
    let mut random = Random::new(3);
    let unit = |min: DVec3| cuboid(min, min + 1.0);
    let spike = |tip: DVec3, side: f64| {
        tetrahedron(
            [
                DVec3::ZERO,
                DVec3::new(0.25, 0.0, side),
                DVec3::new(-0.25, 0.25, side),
                DVec3::new(-0.25, -0.25, side),
            ]
            .map(|offset| tip + offset),
        )
    };
    let block = cuboid(DVec3::NEG_ONE, DVec3::new(1.0, 1.0, 0.0));
    let solids = [
        [unit(DVec3::ZERO), unit(DVec3::NEG_ONE)].concat(),
        [unit(DVec3::ZERO), unit(DVec3::new(-1.0, -1.0, 0.0))].concat(),
        [unit(DVec3::ZERO), unit(DVec3::new(-1.0, -0.5, 0.25))].concat(),
        [block.clone(), spike(DVec3::new(0.5, 0.25, 0.0), 1.0)].concat(),
        [reversed(&spike(DVec3::new(0.5, 0.25, 0.0), -0.75)), block].concat(),
    ];
    for solid in solids {
        for (turn, shift) in
            [(DQuat::IDENTITY, 0.0), (random.rotation(), 0.0), (random.rotation(), 1e6)]
        {
            let place = |point: DVec3| turn * point + shift;
            for facets in [solid.clone(), frayed(&solid, &mut random)] {
                check(&mapped(&facets, place), &mapped(&solid, place), lattice().map(place), 1e-8);
            }
        }
    }
}

#[test]
fn a_repaired_union_holds_the_points_of_its_bodies() {
    let mut random = Random::new(5);
    for round in 0..40 {
        // Boxes on a lattice, which are all ties, or each turned its own way.
        let shared = if round % 4 == 0 { DQuat::IDENTITY } else { random.rotation() };
        let bodies = [(); 4].map(|()| {
            let min = (2.0 * random.point()).round() / 4.0 - 0.5;
            let size = (2.0 * random.point()).round() / 4.0 + 0.75;
            (if round % 2 == 0 { shared } else { random.rotation() }, min, min + size)
        });
        let facets =
            bodies.map(|(turn, min, max)| mapped(&cuboid(min, max), |point| turn * point)).concat();
        let union = surface(&facets);
        let pieces: Facets = facets_of(&union);
        let near = (0..1000).map(|_| point_near(&pieces, &mut random));
        for point in lattice().map(|point| shared * point).chain(near) {
            let each =
                bodies.map(|(turn, min, max)| cuboid_distance(min, max, turn.inverse() * point));
            let (least, found) =
                (each.into_iter().fold(f64::INFINITY, f64::min), union.signed_distance(point));
            // Outside, the nearest body gives the distance; inside, the deepest gives a bound.
            if least > 0.0 {
                assert!((found - least).abs() < 1e-12, "{round}: {found} for {least}");
            } else {
                assert!(found < least + 1e-12, "{round}: {found} for {least}");
            }
        }
    }
}

/// Compares the solid with the sheet that is left without its first triangle, away from that one.
fn check_sheet(solid: &Facets, random: &mut Random) -> usize {
    let sheet = solid[1..].to_vec();
    let (closed, open) = (unrepaired(solid), unrepaired(&sheet));
    let number =
        |corner: DVec3| open.vertices().iter().position(|&vertex| vertex == corner.to_array());
    let [a, b, c] = solid[0].map(|corner| number(corner).unwrap() as u32);
    let open = open.with_rim(vec![[a, b], [b, c], [c, a]]);
    let mut compared = 0;
    for _ in 0..200 {
        let point = point_near(&sheet, random);
        let expected = closed.signed_distance(point);
        if expected.abs() > 1e-11 && project(solid[0], point).0.length() > expected.abs() + 1e-11 {
            assert_eq!(open.signed_distance(point), expected, "{:?}", open.closest_point(point));
            compared += 1;
        }
    }
    compared
}

#[test]
fn a_sheet_has_the_signs_of_the_solid_it_was_cut_from() {
    let mut random = Random::new(4);
    let mut compared = 0;
    for _ in 0..500 {
        // A rough ball has saddles, and a splinter has knife edges.
        let phase = 50.0 * random.point();
        let rough = mapped(&sphere(1), |point| point * (1.0 + 0.9 * phase.dot(point).sin()));
        for solid in [splinter(&mut random), reversed(&splinter(&mut random)), rough] {
            compared += check_sheet(&solid, &mut random);
        }
    }
    assert!(compared > 100_000, "{compared}");
}

#[test]
fn a_sheet_keeps_its_signs_when_frayed() {
    let mut random = Random::new(6);
    let mut compared = 0;
    for _ in 0..200 {
        let solid = tetrahedron([(); 4].map(|()| random.point()));
        let facets = [vec![solid[0]], frayed(&solid[1..].to_vec(), &mut random)].concat();
        compared += check_sheet(&facets, &mut random);
    }
    assert!(compared > 10_000, "{compared}");
}

#[test]
fn five_faces_of_a_cube_wind_five_sixths_around_its_centre() {
    let cup = surface(&cuboid(DVec3::NEG_ONE, DVec3::ONE)[2..].to_vec());
    assert!((cup.winding_number([0.0; 3]) - 5.0 / 6.0).abs() < 1e-15);
    let cube = surface(&cuboid(DVec3::NEG_ONE, DVec3::ONE));
    assert!((cube.winding_number([1.0, 0.5, 0.25]) - 0.5).abs() < 1e-15);
    assert!(cube.winding_number([f64::NAN; 3]).is_nan());
}
