//! The moments of spheres, cylinders and formulas, alone and with flat bodies.

use std::f64::consts::PI;

use glam::DVec3;
use proptest::prelude::*;
use volfrac::mesh_core::{face_area, face_centre};
use volfrac::{FaceId, Immerser, Mesh, Method, Phase, PolyMesh, Shape};

use crate::formulas::{GYROID, formula, twins};
use crate::moments::totals;
use crate::open::sheet;
use crate::samples::*;

fn shape(text: &str) -> Phase<'static> {
    text.parse::<Shape>().unwrap().into()
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn cells_close_and_sum_to_the_ball(centre in point(0.35..0.65), radius in 0.02..0.34) {
        let [(formula, ball), ..] = twins(centre, radius);
        let (volume, area) = (ball.volume().unwrap(), 4.0 * PI * radius * radius);
        for (mesh, phase) in meshes().iter().flat_map(|mesh| [(mesh, Phase::from(&formula)), (mesh, Phase::from(&ball))]) {
            let sums = totals(mesh, phase);
            assert_close(&[sums.0.distance(volume * centre), sums.1, sums.2.distance(area * centre)], &[0.0, area, 0.0], 1e-12);
        }
    }

    /// On a sphere, x · n is the radius. So the divergence theorem ties each cell's volume to its
    /// interface's area, and to the area and the centroid of each wet face.
    #[test]
    fn each_cell_of_a_ball_obeys_the_divergence_theorem(centre in point(0.0..1.0), radius in 0.1..0.7) {
        for mesh in [cubes(5), tetrahedra(3), horseshoes(0.0)] {
            let immerser = Immerser::new(&mesh).unwrap().with_moments();
            let ball = immerser.immerse(Shape::sphere(centre.into(), radius).unwrap(), Method::Smci).unwrap();
            let moments = immerser.moments(&ball).unwrap();
            for (cell, volume) in cell_ids(&mesh).zip(mesh.cell_volumes()) {
                let flux = |face| {
                    let outward = DVec3::from(moments.wet_area_vector(face)) * if mesh.owner(face) == cell { 1.0 } else { -1.0 };
                    outward.dot(DVec3::from(moments.wet_centroid(face)) - centre)
                };
                let sum = mesh.cell_faces(cell).map(flux).sum::<f64>() + radius * moments.interface_area(cell);
                assert_close(&[sum / (3.0 * volume)], &[ball.alpha()[cell.index()]], 1e-11);
            }
        }
    }
}

#[test]
fn area_is_counted_once_while_a_curved_body_slides_onto_faces() {
    for slide in slides() {
        for (centre, radius) in
            [([0.5 + 0.1 * slide, 0.5, 0.5], 0.25), ([0.5, 0.45, 0.45], 0.25 + slide)]
        {
            let [(ball, _), (pipe, _), _] = twins(centre.into(), radius);
            let level = formula(&format!("(Z-{slide:e})^3 + Z < {slide:e}"));
            let areas = [ball, pipe, level].map(|body| totals(&cubes(4), body).1);
            assert_close(&areas, &[4.0 * PI * radius * radius, 2.0 * PI * radius, 1.0], 1e-11);
        }
    }
}

#[test]
fn combinations_with_curved_bodies_have_their_areas() {
    let (level, hull) = (
        sheet(0.0, 1.0, 0.0, |_, _| 0.5).surface(),
        Triangles::cuboid([0.2, 0.3, 0.35], [0.7, 0.5, 0.9]).surface(),
    );
    let (ball, octant) =
        (|| shape("sphere:0.5,0.5,0.5,0.25"), Triangles::cuboid([0.5; 3], [0.9; 3]).surface());
    let lens = 0.08 * 0.25f64.acos() - 0.05 * 0.15f64.sqrt();
    for (phase, area) in [
        (shape("cylinder:0.5,0.5,0,0.5,0.5,1,0.25"), PI / 2.0),
        (shape("cylinder:0.5,0.5,0.25,0.5,0.5,0.75,0.25").complement(), 0.375 * PI),
        (shape("cone:0.5,0.5,0.25,0.5,0.5,0.65,0.3,0"), 0.24 * PI),
        (shape("torus:0.5,0.5,0.5,0,0,1,0.25,0.125"), PI * PI / 8.0),
        (Phase::from(&level).difference(&hull), 1.21),
        (Phase::from(&level).difference(ball()), 1.0 + PI / 16.0),
        (ball().difference(&octant), (7.0 / 32.0 + 3.0 / 64.0) * PI),
        (ball().difference(ball()), 0.0),
        (ball().difference(formula("X^2 + Y^2 + Z^2 < 0.0625")), 0.0),
        (shape("sphere:0.4,0.5,0.5,0.25").union(shape("sphere:0.6,0.5,0.5,0.25")), 0.35 * PI),
        (
            shape("sphere:0.5,0.5,0.5,0.3").difference(shape("cylinder:0.5,0.5,0,0.5,0.5,1,0.18")),
            0.4608 * PI,
        ),
        (
            shape("cylinder:0.45,0.5,0.25,0.45,0.5,0.5,0.2")
                .union(shape("cylinder:0.55,0.5,0.5,0.55,0.5,0.75,0.2")),
            0.36 * PI - 2.0 * lens,
        ),
        (shape("cylinder:0.5,0.5,0.5,0.5,0.5,2,0.25").union(ball()), 0.375 * PI),
        (formula("sin(2*pi*x)*sin(2*pi*y)").into(), 2.0),
        (formula("X^2 + Y^2 < 0.09 and X^2 + Z^2 < 0.09").into(), 1.44),
    ] {
        assert_close(
            &[cubes(4), warped(6, 0.3)].map(|mesh| totals(&mesh, &phase).1),
            &[area; 2],
            1e-9,
        );
    }
}

#[test]
fn the_area_of_a_formula_does_not_depend_on_the_mesh() {
    for text in [
        GYROID,
        // Tails that fade into a face, ripples in long cells, a jump and a pole.
        "Z < 0.1*exp(-300*(X^2 + Y^2))",
        "z < 0.45 + 0.002*sin(100*pi*x)",
        "sqrt(X^2 + Y^2) < 0.25 + 0.02*atan2(Y, X)",
        "atan2(3*x - 1, x - y) < cosh(X)",
        "Z < 0.01/(x - 0.45)",
    ] {
        let areas = [cubes(8), cubes(1), warped(3, 0.2)].map(|mesh| totals(&mesh, formula(text)).1);
        assert_close(&areas, &[areas[0]; 3], 1e-11);
    }
}

#[test]
fn the_slices_hold_what_each_cell_and_face_does() {
    let mesh = PolyMesh::cuboid([0.0; 3], [2.0, 1.0, 1.0], [2, 1, 1]).unwrap();
    let immerser = Immerser::new(&mesh).unwrap().with_moments();
    // A quarter of a disc and a right triangle, on the face at x = 0.
    for (body, centroid) in [("sphere:0,0,0,0.75", 1.0 / PI), ("plane:0.75,0,0,1,1,1", 0.25)] {
        let immersion = immerser.immerse(shape(body), Method::Smci).unwrap();
        let moments = immerser.moments(&immersion).unwrap();
        for face in (0..mesh.face_count()).map(FaceId::new) {
            let (centre, wet) = (face_centre(&mesh, face), moments.wet_fractions()[face.index()]);
            let expected = if wet > 0.0 { centre.map(|x| 2.0 * x * centroid) } else { centre };
            assert_close(&moments.wet_centroids()[face.index()], &expected, 1e-13);
            assert_close(
                &moments.wet_area_vectors()[face.index()],
                &face_area(&mesh, face).map(|x| wet * x),
                1e-13,
            );
        }
        assert_close(
            moments.interface_normals().as_flattened(),
            &[[3f64.sqrt().recip(); 3], [0.0; 3]].concat(),
            1e-13,
        );
        assert_eq!(
            [moments.phase_centroids()[1], moments.interface_centroids()[1]],
            [[1.5, 0.5, 0.5]; 2]
        );
        for cell in cell_ids(&mesh) {
            assert_eq!(moments.interface_areas()[cell.index()], moments.interface_area(cell));
            assert_eq!(
                moments.interface_area_vectors()[cell.index()],
                moments.interface_area_vector(cell)
            );
        }
    }
}

#[test]
fn a_flat_formula_that_crosses_a_cone_has_the_area_of_a_plane() {
    let mesh = PolyMesh::cuboid([0.5, 0.4, 0.0], [0.7, 0.6, 0.25], [2; 3]).unwrap();
    let cone =
        Shape::cone([0.3622, 0.5254, 0.1523], [0.6443, 0.5161, 0.0854], 0.2258, 0.01).unwrap();
    let flat = volfrac::Formula::new("0.5785 - x + 0.1*(x - 0.5785)^2").unwrap();
    let plane = Shape::plane([0.5785, 0.0, 0.0], [-1.0, 0.0, 0.0]).unwrap();
    let immerser = Immerser::new(&mesh).unwrap().with_moments();
    let [found, expected] = [Phase::from(flat), plane.into()].map(|half| {
        let immersion = immerser.immerse(half.intersection(&cone), Method::Smci).unwrap();
        immerser.moments(&immersion).unwrap().interface_areas().to_vec()
    });
    assert_close(&found, &expected, 1e-7);
}
