//! Unions, differences and intersections.

use std::f64::consts::PI;

use glam::DVec3;
use proptest::prelude::*;
use volfrac::{Mesh, Method, Phase, PolyMesh, Shape, immerse};

use crate::dirty::{counted, holds, lattice_boxes};
use crate::open::sheet;
use crate::oracle::{HalfSpace, fractions, half_spaces};
use crate::samples::*;

fn ball_volume(radius: f64) -> f64 {
    4.0 / 3.0 * PI * radius.powi(3)
}

fn sum(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a + b).collect()
}

/// Cells of half a unit about the unit cube, warped along x.
fn rippled() -> PolyMesh {
    let warp = |[x, y, z]: [f64; 3]| {
        [x + if (0.0..1.0).contains(&x) { 0.1 * (7.0 * y + 5.0 * z).sin() } else { 0.0 }, y, z]
    };
    PolyMesh::cuboid([-0.5; 3], [1.5; 3], [4; 3]).unwrap().map_points(warp).unwrap()
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn two_spheres_share_a_lens(r in 0.1..0.2f64, s in 0.1..0.2f64, direction in point(-1.0..1.0), d in 0.1..0.2f64) {
        let lens = PI * (r + s - d).powi(2) * (d * d + 2.0 * d * (r + s) - 3.0 * (r - s).powi(2)) / (12.0 * d);
        let (a, b) = (([0.5; 3], r), ((0.5 + d * direction.normalize()).into(), s));
        let [first, second] = [a, b].map(|(centre, radius)| Phase::from(Shape::sphere(centre, radius).unwrap()));
        for mesh in meshes() {
            assert_volume(&mesh, Shape::spheres([a, b, a]).unwrap(), ball_volume(r) + ball_volume(s) - lens, 1e-12);
            assert_volume(&mesh, first.clone().intersection(&second), lens, 1e-11);
            assert_volume(&mesh, first.clone().difference(&second).union(second.clone().difference(&first)), ball_volume(r) + ball_volume(s) - 2.0 * lens, 1e-12);
        }
    }

    #[test]
    fn surfaces_and_planes_intersect_exactly(a in placed(Triangles::octahedron()), b in placed(Triangles::octahedron()), normal in point(-1.0..1.0)) {
        let [a, b] = [a, b].map(|body| body.map(|vertex| 0.5 + 2.0 * (vertex - 0.5)));
        let (first, second, plane) = (a.surface(), b.surface(), Shape::plane([0.5; 3], normal.into()).unwrap());
        for mesh in [cubes(1), cubes(4), warped(3, 0.3), horseshoes(0.0)] {
            let sides = [half_spaces(&a), vec![(DVec3::splat(0.5), normal)], half_spaces(&b)].concat();
            assert_close(&exact(&mesh, Phase::from(&first).intersection(&plane)), &fractions(&mesh, &sides[..9]), 1e-12);
            assert_close(&exact(&mesh, Phase::from(&first).intersection(&plane).intersection(&second)), &fractions(&mesh, &sides), 1e-12);
        }
    }

    #[test]
    fn a_union_and_an_intersection_sum_to_both_bodies(body in placed(Triangles::torus(8)), centre in point(0.3..0.7), size in point(0.15..0.3)) {
        let (mesh, surface, ellipsoid) = (warped(3, 0.2), body.surface(), Shape::ellipsoid(centre.into(), size.into()).unwrap());
        let both = sum(&exact(&mesh, Phase::from(&surface).union(&ellipsoid)), &exact(&mesh, Phase::from(&surface).intersection(&ellipsoid)));
        assert_close(&both, &sum(&exact(&mesh, &surface), &exact(&mesh, &ellipsoid)), 1e-12);
    }

    #[test]
    fn boxes_on_a_lattice_match_counting(boxes in lattice_boxes()) {
        let shapes = boxes.iter().map(|&[low, high]| Shape::cuboid(low, high).unwrap()).enumerate();
        let phase = shapes.fold(Phase::empty(), |phase, (index, shape)| if index % 3 == 2 { phase.difference(shape) } else { phase.union(shape) });
        let contains = |point| boxes.iter().enumerate().rfind(|(_, corners)| holds(**corners, point)).is_some_and(|(index, _)| index % 3 != 2);
        assert_close(&exact(&cubes(4), phase), &counted(contains), 1e-14);
    }
}

#[test]
fn crossing_cylinders_give_the_steinmetz_solid() {
    let along =
        |axis: DVec3| Shape::cylinder((0.48 - axis).into(), (0.48 + axis).into(), 0.3).unwrap();
    let mesh = cubes(5);
    let solid = Phase::from(along(DVec3::X)).intersection(along(DVec3::Y));
    assert_volume(&mesh, &solid, 16.0 / 3.0 * 0.3f64.powi(3), 1e-7);
    assert_eq!(immerse(&mesh, &solid, Method::Smci).unwrap().warnings(), []);
}

#[test]
fn a_capsule_has_its_volume_though_its_parts_are_tangent() {
    let ends = [[0.3, 0.4, 0.45], [0.7, 0.6, 0.45]];
    let capsule = Phase::from(Shape::spheres(ends.map(|end| (end, 0.2))).unwrap())
        .union(Shape::cylinder(ends[0], ends[1], 0.2).unwrap());
    assert_volume(&cubes(3), capsule, ball_volume(0.2) + PI * 0.04 * 0.2f64.sqrt(), 1e-6);
}

#[test]
fn a_lattice_of_overlapping_spheres_is_exact_even_in_one_cell() {
    let (pitch, radius) = (0.15, 0.09);
    let centres =
        (0..125).map(|i| [i % 5, i / 5 % 5, i / 25].map(|step| 0.2 + pitch * f64::from(step)));
    let bed = Shape::spheres(centres.map(|centre| (centre, radius))).unwrap();
    let lens = PI * (4.0 * radius + pitch) * (2.0 * radius - pitch).powi(2) / 12.0;
    for mesh in [cubes(1), warped(6, 0.3), cubes(20)] {
        assert_volume(&mesh, &bed, 125.0 * ball_volume(radius) - 300.0 * lens, 1e-12);
    }
}

#[test]
fn a_drop_enters_a_pool_given_as_a_sheet() {
    let (pool, drop) = (
        sheet(0.0, 1.0, 0.0, |_, _| 0.45).surface(),
        Shape::sphere([0.22, 0.5, 0.55], 0.2).unwrap(),
    );
    let cap = PI * 0.1 * 0.1 * (0.6 - 0.1) / 3.0;
    for mesh in [cubes(4), warped(5, 0.3)] {
        assert_volume(&mesh, Phase::from(&pool).union(&drop), 0.45 + ball_volume(0.2) - cap, 1e-13);
        assert_volume(&mesh, Phase::from(&pool).difference(&drop), 0.45 - cap, 1e-13);
    }
}

#[test]
fn the_empty_phase_and_its_complement_are_constant() {
    assert_eq!(
        [exact(&cubes(3), Phase::empty()), exact(&cubes(3), Phase::empty().complement())],
        [[0.0; 27], [1.0; 27]]
    );
}

#[test]
fn pieces_with_edges_at_rounding_level_are_cut_exactly() {
    let mesh = rippled();
    for e in slides() {
        let vertices = [
            [e, 0.0, 0.5 + e],
            [0.625, 0.375 + e, 0.125],
            [0.75 + e, 0.0, 0.0],
            [0.0, 0.375 + e, 0.25 + e],
        ]
        .map(DVec3::from);
        let body = Triangles {
            vertices: vertices.into(),
            triangles: vec![[0, 1, 2], [0, 3, 1], [1, 3, 2], [2, 3, 0]],
        };
        let body = if body.volume() < 0.0 { body.flipped() } else { body };
        for normal in [vertices[3], -vertices[3]] {
            let plane = Shape::plane(vertices[0].into(), normal.into()).unwrap();
            let sides = [half_spaces(&body), vec![(vertices[0], normal)]].concat();
            assert_close(
                &exact(&mesh, Phase::from(&body.surface()).intersection(plane)),
                &fractions(&mesh, &sides),
                1e-13,
            );
        }
    }
}

/// Its corners are given in eighths, and each 1 after the point moves one by `slide`.
fn tetrahedron(corners: [[f64; 3]; 4], slide: f64) -> Triangles {
    let coordinate = |x: f64| x.floor() / 8.0 + x.fract().ceil() * slide;
    Triangles {
        vertices: corners.map(|corner| corner.map(coordinate).into()).into(),
        triangles: vec![[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]],
    }
}

fn outward_sides(body: &Triangles) -> Vec<HalfSpace> {
    half_spaces(&if body.volume() < 0.0 { body.clone().flipped() } else { body.clone() })
}

#[test]
fn a_sliver_between_crossing_bodies_is_not_swapped_for_its_complement() {
    let slide = 0.1f64.powi(4);
    let bodies = [
        [[0.0, 4.0, 8.1], [6.1, 6.1, 8.0], [6.1, 3.0, 0.1], [0.0, 0.0, 0.1]],
        [[1.0, 8.1, 6.1], [6.1, 8.0, 6.1], [3.0, 0.1, 0.0], [0.0, 0.1, 1.0]],
        [[3.1, 2.0, 2.0], [0.0, 0.0, 4.1], [8.1, 5.0, 5.1], [2.1, 6.1, 6.1]],
    ]
    .map(|corners| tetrahedron(corners, slide));
    let (mesh, [a, b, c]) = (rippled(), bodies.clone());
    let ball = Shape::sphere(a.vertices[0].into(), 0.75 + slide).unwrap();
    let surface = a.and(b).and(c).surface();

    // The union by inclusion and exclusion.
    let mut whole = vec![0.0; mesh.cell_count()];
    for subset in 1..8u32 {
        let members = (0..3).filter(|body| subset >> body & 1 == 1);
        let sides: Vec<_> = members.flat_map(|body| outward_sides(&bodies[body])).collect();
        let sign = if subset.count_ones() == 2 { -1.0 } else { 1.0 };
        whole.iter_mut().zip(fractions(&mesh, &sides)).for_each(|(sum, own)| *sum += sign * own);
    }
    let parts =
        [Phase::from(&surface).difference(&ball), Phase::from(&surface).intersection(&ball)];
    let [outside, inside] = parts.map(|part| exact(&mesh, part));
    assert_close(&sum(&outside, &inside), &whole, 1e-13);
}

#[test]
fn a_plate_of_any_thickness_cuts_a_needle_exactly() {
    let (mesh, corners) =
        (cubes(2), [[3.0, 5.1, 6.1], [4.0, 5.0, 2.0], [4.0, 5.0, 2.1], [2.1, 6.0, 3.1]]);
    for slide in (1..=12).map(|power| 0.1f64.powi(power)) {
        let needle = tetrahedron(corners, slide);
        let [low, high] = [[0.375, 0.625, 0.25 + slide], [0.5, 0.625 + slide, 0.75 + slide]];
        let sides = [outward_sides(&needle), half_spaces(&Triangles::cuboid(low, high))].concat();
        let (surface, plate) = (needle.surface(), Shape::cuboid(low, high).unwrap());
        let both = exact(&mesh, Phase::from(&surface).intersection(plate));
        assert_close(&both, &fractions(&mesh, &sides), 1e-13);
    }
}

#[test]
fn a_tip_in_the_middle_of_a_plate_does_not_fill_it() {
    let corners = [[4.0, 6.0, 6.0], [6.1, 5.0, 5.0], [6.1, 5.1, 6.0], [5.0, 8.0, 6.1]];
    for slide in (1..=12).map(|power| 0.1f64.powi(power)) {
        let (mesh, spike) = (cubes(2), tetrahedron(corners, slide));
        let [low, high] = [[0.5; 3], [0.5 + slide, 1.0, 1.0]];
        let sides = [outward_sides(&spike), vec![(high.into(), DVec3::X)]].concat();
        let (surface, plate) = (spike.surface(), Shape::cuboid(low, high).unwrap());
        let both = exact(&mesh, Phase::from(&surface).intersection(plate));
        assert_close(&both, &fractions(&mesh, &sides), 1e-13);
    }
}

#[test]
fn a_cone_that_crosses_an_ellipsoid_near_its_tip_gives_one_volume_on_any_mesh() {
    let egg = Shape::ellipsoid([0.5, 0.7, 0.5], [0.25, 0.75, 0.75]).unwrap();
    let cone = Shape::cone([0.3, 1.0, 0.75], [0.3, 1.0, 0.0], 0.4, 0.0).unwrap();
    let corners = vec![[1.0, 1.1, 0.75], [0.625, 1.0, -0.25], [-0.25, 1.1, 0.0], [1.2, 0.0, 0.25]];
    let block =
        volfrac::Surface::new(corners, vec![[0, 1, 2], [0, 3, 1], [1, 3, 2], [0, 2, 3]]).unwrap();
    let phase = Phase::from(block).difference(cone).union(egg);
    let [whole, parts] = [1, 5].map(|side| {
        let mesh =
            volfrac::PolyMesh::cuboid([0.0, 0.55, 0.0], [0.37, 1.0, 0.21], [side; 3]).unwrap();
        exact(&mesh, &phase).iter().sum::<f64>() / side.pow(3) as f64
    });
    assert_close(&[whole], &[parts], 1e-6);
}
