//! Centroids, interface areas and wet faces.

use glam::{DQuat, DVec3};
use proptest::prelude::*;
use volfrac::mesh_core::face_area;
use volfrac::{CellId, Error, FaceId, Immerser, Mesh, Method, Phase, PolyMesh, Shape};

use crate::open::sheet;
use crate::samples::*;

/// The phase's first moment, the interface's area and its first moment, having checked that the
/// wet faces and the interface close up in every cell.
#[track_caller]
pub fn totals<'a>(mesh: &PolyMesh, phase: impl Into<Phase<'a>>) -> (DVec3, f64, DVec3) {
    let immerser = Immerser::new(mesh).unwrap().with_moments();
    let immersion = immerser.immerse(phase, Method::Smci).unwrap();
    let (moments, mut totals) =
        (immerser.moments(&immersion).unwrap(), (DVec3::ZERO, 0.0, DVec3::ZERO));
    let tolerance = rounding(mesh).max(1e-12);
    for (cell, volume) in cell_ids(mesh).zip(mesh.cell_volumes()) {
        let outward = |face| {
            DVec3::from(moments.wet_area_vector(face))
                * if mesh.owner(face) == cell { 1.0 } else { -1.0 }
        };
        let gap = mesh.cell_faces(cell).map(outward).sum::<DVec3>()
            + DVec3::from(moments.interface_area_vector(cell));
        let area: f64 =
            mesh.cell_faces(cell).map(|face| DVec3::from(face_area(mesh, face)).length()).sum();
        assert!(
            gap.length() <= tolerance * area,
            "cell {cell} of {} is open by {:e} of its area",
            mesh.cell_count(),
            gap.length() / area
        );
        totals.0 +=
            immersion.alpha()[cell.index()] * volume * DVec3::from(moments.phase_centroid(cell));
        totals.1 += moments.interface_area(cell);
        totals.2 += moments.interface_area(cell)
            * DVec3::from(moments.interface_centroid(cell).unwrap_or_default());
    }
    totals
}

#[track_caller]
fn assert_totals<'a>(mesh: &PolyMesh, phase: impl Into<Phase<'a>>, body: &Triangles) {
    let (mut moment, mut area, mut area_moment) = (DVec3::ZERO, 0.0, DVec3::ZERO);
    for [a, b, c] in body.corners() {
        let size = 0.5 * (b - a).cross(c - a).length();
        moment += a.dot(b.cross(c)) * (a + b + c) / 24.0;
        (area, area_moment) = (area + size, area_moment + size * (a + b + c) / 3.0);
    }
    let flat = |(a, b, c): (DVec3, f64, DVec3)| [a.x, a.y, a.z, b, c.x, c.y, c.z];
    assert_close(&flat(totals(mesh, phase)), &flat((moment, area, area_moment)), 1e-12);
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn cells_close_and_sum_to_the_body(body in placed(Triangles::torus(12))) {
        meshes().iter().for_each(|mesh| assert_totals(mesh, body.surface(), &body));
    }

    #[test]
    fn vector_lanes_give_what_the_plain_kernel_does(body in placed(Triangles::torus(40))) {
        let (mesh, surface) = (warped(5, 0.3), body.surface());
        let immerser = || Immerser::new(&mesh).unwrap().with_moments();
        let [lanes, plain] = [immerser(), immerser().with_plain_kernels()].map(|immerser| {
            let immersion = immerser.immerse(&surface, Method::Smci).unwrap();
            let moments = immerser.moments(&immersion).unwrap();
            let wet = moments.wet_fractions().iter().zip(moments.wet_centroids()).flat_map(|(wet, centroid)| centroid.map(|x| wet * x));
            moments.interface_areas().iter().copied().chain(wet).collect::<Vec<_>>()
        });
        assert_close(&lanes, &plain, 1e-13);
    }

    #[test]
    fn boxes_have_the_moments_of_their_triangles(low in point(0.05..0.45), high in point(0.55..0.95)) {
        let body = Triangles::cuboid(low.into(), high.into());
        meshes().iter().for_each(|mesh| assert_totals(mesh, Shape::cuboid(low.into(), high.into()).unwrap(), &body));
    }

    #[test]
    fn a_box_on_the_faces_of_a_turned_mesh_is_counted_once(turn in rotation()) {
        let body = Triangles::cuboid([0.2; 3], [0.8, 0.6, 0.4]).map(|vertex| turn * vertex);
        assert_totals(&cubes(5).map_points(|point| (turn * DVec3::from(point)).into()).unwrap(), body.surface(), &body);
    }
}

#[test]
fn area_is_counted_once_while_a_surface_slides_onto_faces() {
    let bodies = [
        Triangles::cuboid([0.25; 3], [0.75, 0.5, 0.75]),
        Triangles::octahedron().map(|vertex| 0.5 + 0.25 * vertex),
    ];
    for (body, slide) in bodies.iter().flat_map(|body| slides().map(move |slide| (body, slide))) {
        let turn = DQuat::from_scaled_axis(slide * DVec3::new(0.3, 1.0, 0.0));
        for moved in [
            body.clone().map(|vertex| vertex + slide * DVec3::new(1.0, 0.0, 0.7)),
            body.clone().map(|vertex| 0.5 + turn * (vertex - 0.5)),
        ] {
            assert_totals(&cubes(4), moved.surface(), &moved);
        }
    }
}

#[test]
fn an_interface_on_a_face_belongs_to_the_cell_inside() {
    let (mesh, surface) = (
        PolyMesh::cuboid([0.0; 3], [1.0; 3], [1, 1, 2]).unwrap(),
        sheet(0.0, 1.0, 0.0, |_, _| 0.5).surface(),
    );
    let immerser = Immerser::new(&mesh).unwrap().with_moments();
    for phase in [Phase::from(&surface), Shape::plane([0.5; 3], [0.0, 0.0, 1.0]).unwrap().into()] {
        for (phase, cell, up) in [(phase.clone(), 0, 1.0), (phase.complement(), 1, -1.0)] {
            let immersion = immerser.immerse(phase, Method::Smci).unwrap();
            let moments = immerser.moments(&immersion).unwrap();
            assert_eq!(moments.interface_cells().collect::<Vec<_>>(), [CellId::new(cell)]);
            assert_close(
                &moments.interface_normal(CellId::new(cell)).unwrap(),
                &[0.0, 0.0, up],
                1e-15,
            );
            let wet: Vec<f64> =
                mesh.cell_faces(CellId::new(cell)).map(|face| moments.wet_fraction(face)).collect();
            assert_eq!(wet, [0.0, 1.0, 1.0, 1.0, 1.0, 1.0]);
        }
    }
}

#[test]
fn a_tilted_plane_wets_each_face_of_a_cube_as_it_should() {
    let mesh = cubes(1);
    let immerser = Immerser::new(&mesh).unwrap().with_moments();
    let immersion =
        immerser.immerse(Shape::plane([0.5, 0.0, 0.0], [1.0; 3]).unwrap(), Method::Smci).unwrap();
    let moments = immerser.moments(&immersion).unwrap();
    assert_close(
        &[0, 1, 2, 3, 4, 5].map(|face| moments.wet_fraction(FaceId::new(face))),
        &[0.125, 0.0, 0.125, 0.0, 0.125, 0.0],
        1e-15,
    );
    assert_close(&moments.phase_centroid(CellId::new(0)), &[0.125; 3], 1e-14);
}

#[test]
fn combinations_of_flat_bodies_have_moments() {
    let block = Triangles::cuboid([0.2; 3], [0.7; 3]).surface();
    let pool = Phase::from(Shape::plane([0.4; 3], [0.0, 0.0, 1.0]).unwrap());
    let areas =
        [pool.clone().difference(&block), pool.clone().union(&block), pool.intersection(&block)]
            .map(|phase| totals(&warped(5, 0.2), phase).1);
    assert_close(&areas, &[1.4, 1.6, 0.9], 1e-13);
}

#[test]
fn what_cannot_give_moments_says_so() {
    let (mesh, plane) = (cubes(2), Shape::plane([0.4; 3], [1.0; 3]).unwrap());
    let (with, without) =
        (Immerser::new(&mesh).unwrap().with_moments(), Immerser::new(&mesh).unwrap());
    assert!(matches!(with.immerse(&plane, Method::Smca::<1>), Err(Error::NoMoments { .. })));
    assert!(matches!(
        with.moments(&without.immerse(&plane, Method::Smci).unwrap()),
        Err(Error::NoMoments { .. })
    ));
}
