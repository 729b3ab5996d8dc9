//! Single shapes against closed forms and against each other.

use std::f64::consts::PI;

use glam::DVec3;
use proptest::prelude::*;
use volfrac::{Method, Placement, PolyMesh, Shape, SignedDistance, immerse};

use crate::oracle::{fractions, half_spaces};
use crate::samples::*;

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn round_shapes_have_their_volumes(centre in point(0.35..0.65), size in point(0.01..0.35), axis in point(-0.14..0.14)) {
        let radius = 0.3 * size.x;
        let shapes = [
            (Shape::sphere(centre.into(), size.x), 4.0 / 3.0 * PI * size.x.powi(3)),
            (Shape::ellipsoid(centre.into(), size.into()), 4.0 / 3.0 * PI * size.element_product()),
            (Shape::cylinder((centre - axis).into(), (centre + axis).into(), radius), 2.0 * PI * radius * radius * axis.length()),
        ];
        for (shape, volume) in shapes.map(|(shape, volume)| (shape.unwrap(), volume)) {
            assert_close(&[shape.volume().unwrap() / volume], &[1.0], 1e-14);
            meshes().iter().for_each(|mesh| assert_volume(mesh, &shape, volume, 1e-12));
        }
    }

    #[test]
    fn round_shapes_lie_between_inscribed_and_circumscribed_triangles(centre in point(0.0..1.0), size in point(0.1..0.6)) {
        let (mesh, ball) = (warped(5, 0.3), Triangles::ball(60));
        let [inner, outer] = [1.0, 1.002].map(|grow| exact(&mesh, ball.clone().map(|vertex| centre + grow * size * vertex).surface()));
        let alpha = exact(&mesh, Shape::ellipsoid(centre.into(), size.into()).unwrap());
        prop_assert!((0..alpha.len()).all(|cell| inner[cell] <= alpha[cell] && alpha[cell] <= outer[cell]));
    }

    #[test]
    fn planes_and_boxes_match_clipping(a in point(-0.2..1.2), b in point(-0.2..1.2)) {
        for mesh in meshes() {
            assert_close(&exact(&mesh, Shape::plane(a.into(), (b - 0.5).into()).unwrap()), &fractions(&mesh, &[(a, b - 0.5)]), 1e-13 + 4.0 * rounding(&mesh));
            let sides = half_spaces(&Triangles::cuboid(a.min(b).into(), a.max(b).into()));
            assert_close(&exact(&mesh, Shape::cuboid(a.into(), b.into()).unwrap()), &fractions(&mesh, &sides), 1e-13 + 4.0 * rounding(&mesh));
        }
    }
}

#[test]
fn round_shapes_slide_onto_points_edges_and_faces() {
    for (mesh, slide) in [cubes(8), cubes(2), horseshoes(0.0)]
        .iter()
        .flat_map(|mesh| slides().map(move |slide| (mesh, slide)))
    {
        for (centre, radius) in [
            ([0.5 + slide, 0.5, 0.5], 0.25),
            ([0.5; 3], 0.375 + slide),
            ([0.5, 0.4375, 0.5], 0.3125 + slide * 0.1),
        ] {
            assert_volume(
                mesh,
                Shape::sphere(centre, radius).unwrap(),
                4.0 / 3.0 * PI * radius.powi(3),
                1e-13,
            );
            let ends = [[centre[0] - slide * 0.1, centre[1], 0.25], [centre[0], centre[1], 0.75]];
            let cylinder = Shape::cylinder(ends[0], ends[1], radius).unwrap();
            assert_volume(
                mesh,
                &cylinder,
                PI * radius * radius * DVec3::from(ends[0]).distance(ends[1].into()),
                1e-13,
            );
        }
    }
}

#[test]
fn a_sphere_at_a_corner_gives_an_octant() {
    meshes().iter().for_each(|mesh| {
        assert_volume(mesh, Shape::sphere([0.0; 3], 0.5).unwrap(), PI / 48.0, 1e-13)
    });
}

#[test]
fn a_huge_sphere_is_accurate_in_tiny_cells() {
    // Under the pole of a sphere of radius R, the mean depth over the square is (1/6) / (2R) + O(R⁻³).
    let (mesh, radius) = (warped(6, 0.3), 1e4);
    assert_volume(
        &mesh,
        Shape::sphere([0.5, 0.5, 0.5 - radius], radius).unwrap(),
        0.5 - 1.0 / (12.0 * radius),
        1e-11,
    );
}

#[test]
fn shapes_that_only_touch_a_cell_leave_it_whole() {
    let mesh = PolyMesh::cuboid([0.0; 3], [0.9; 3], [3; 3]).unwrap();
    let shapes = [
        Shape::sphere([0.45; 3], 0.15),
        Shape::cylinder([0.45, 0.45, 0.3], [0.45, 0.45, 0.6], 0.15),
        Shape::cuboid([0.3; 3], [0.6; 3]),
    ];
    for (shape, method) in shapes.iter().flat_map(|shape| {
        [Method::Choice::default(), Method::Choice::smca(2)].map(|method| (shape, method))
    }) {
        let alpha = immerse(&mesh, shape.as_ref().unwrap(), method).unwrap().into_alpha();
        assert!(
            alpha.iter().enumerate().all(|(cell, &alpha)| (alpha != 0.0) == (cell == 13)),
            "{alpha:?}"
        );
    }
    assert_eq!(exact(&mesh, shapes[2].as_ref().unwrap())[13], 1.0);
}

#[test]
fn cones_tori_and_turned_shapes_have_their_volumes_and_distances() {
    let turn = "@scale=0.1@rotate=1,2,3,40@translate=0.5,0.5,0.5";
    let placement = Placement::default()
        .scaled(0.1)
        .unwrap()
        .rotated([1.0, 2.0, 3.0], 40.0)
        .unwrap()
        .translated([0.5; 3])
        .unwrap();
    // Each with a point and its distance, before they are placed.
    for (text, volume, point, distance) in [
        ("cone:0,0,-2,0,0,2,3,0", 12.0 * PI, [0.0, 0.0, 0.5], -0.9),
        ("cone:0,0,-2,0,0,2,1,2", 28.0 / 3.0 * PI, [0.0, 5.0, 6.0], 5.0),
        ("torus:0,0,0,0,0,7,3,1", 6.0 * PI * PI, [0.0, 0.0, 4.0], 4.0),
        ("torus:0,0,0,1,0,0,2,1.9", 14.44 * PI * PI, [0.0, 0.0, 3.0], -0.9),
        ("ellipsoid:0,0,0,4,2,1@rotate=0,0,1,90", 32.0 / 3.0 * PI, [0.0, 5.0, 0.0], 1.0),
        ("box:-1,-2,-3,1,2,3@rotate=0,0,1,30@rotate=0,0,1,60", 48.0, [5.0, 5.0, 0.0], 5.0),
    ] {
        let shape: Shape = format!("{text}{turn}").parse().unwrap();
        assert_close(
            &[shape.volume().unwrap(), shape.signed_distance(placement.apply(point))],
            &[1e-3 * volume, 0.1 * distance],
            1e-15,
        );
        [cubes(1), warped(6, 0.3)]
            .iter()
            .for_each(|mesh| assert_volume(mesh, &shape, 1e-3 * volume, 1e-11));
        let approximate = immerse(&cubes(8), &shape, Method::Smca::<3>).unwrap().volume();
        assert_close(&[1e3 * approximate / volume], &[1.0], 5e-3);
    }
    for bad in [
        "cone:0,0,0,0,0,1,0,0",
        "cone:0,0,0,0,0,1,1,-1",
        "torus:0,0,0,0,0,1,1,2",
        "sphere:0,0,0,1@scale=1e99",
        "sphere:0,0,0,1@turn=1",
    ] {
        assert!(bad.parse::<Shape>().is_err(), "{bad}");
    }
}

#[test]
fn a_cylinder_along_an_axis_may_be_endless() {
    for length in [1e15, 4.9e15, 1e30] {
        let rod = Shape::cylinder([0.5, 0.5, -length], [0.5, 0.5, length], 0.3).unwrap();
        assert_volume(&cubes(5), rod, 0.09 * std::f64::consts::PI, 1e-14);
    }
}
