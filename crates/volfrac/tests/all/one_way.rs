//! The shortcuts for a phase of one surface give what the general way gives.

use glam::DVec3;
use proptest::prelude::*;
use volfrac::sign_diffusion::Laplace;
use volfrac::{Immerser, Method, Phase, PolyMesh, Shape, Surface, Warning, immerse};

use crate::open::{sheet, two_levels, u_tube};
use crate::samples::*;

/// The same region as an expression of two leaves, so that no stage can take its shortcut.
fn twice(surface: &Surface) -> Phase<'_> {
    Phase::from(surface).intersection(surface)
}

#[track_caller]
fn assert_one_way(mesh: &PolyMesh, surface: &Surface) {
    let tolerance = 1e-12 + 16.0 * rounding(mesh);
    for method in [Method::Choice::default(), Method::Choice::smca(1)] {
        let alpha = |phase| immerse(mesh, phase, method).unwrap().into_alpha();
        assert_close(&alpha(twice(surface)), &alpha(surface.into()), tolerance);
        assert_close(
            &alpha(twice(surface).complement()),
            &alpha(Phase::from(surface).complement()),
            tolerance,
        );
    }
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn a_closed_surface_is_the_smallest_expression(body in placed(Triangles::torus(6))) {
        meshes().iter().for_each(|mesh| assert_one_way(mesh, &body.surface()));
    }

    #[test]
    fn so_is_a_sheet_wherever_it_ends(level in 0.3..0.6, slope in point(-0.2..0.2), gap in -0.02..0.03) {
        let height = |x: f64, y: f64| level + slope.x * x + slope.y * y + slope.z * x * y;
        for mesh in [cubes(4), warped(4, 0.2), tetrahedra(3), horseshoes(0.0)] {
            for (start, end) in [(0.0, 1.0), (gap, 1.0 - gap), (-0.1, 0.56)] {
                assert_one_way(&mesh, &sheet(start, end, -start, height).surface());
            }
        }
        assert_one_way(&u_tube(), &two_levels(level, 0.87).surface());
    }
}

#[test]
fn a_speck_beside_a_short_sheet_changes_only_its_own_volume() {
    let mesh = cubes(4);
    let short = sheet(0.03, 0.97, -0.03, |x, y| 0.3 + 0.25 * x + 0.1 * y).surface();
    let alone = exact(&mesh, &short);
    for (cell, centre) in mesh.cell_centres().into_iter().enumerate() {
        let speck = Shape::sphere((DVec3::from(centre) + 0.1).into(), 1e-5).unwrap();
        let with = exact(&mesh, Phase::from(&short).union(&speck));
        assert_close(&with, &alone, 64.0 * speck.volume().unwrap() + 1e-14);
        assert!(with[cell] >= alone[cell] - 1e-14);
    }
}

#[test]
fn the_parts_of_a_short_sheet_on_either_side_of_a_plane_add_up_to_it() {
    let short = sheet(0.03, 0.97, -0.03, |x, y| 0.3 + 0.25 * x + 0.1 * y).surface();
    let in_the_gap = Shape::plane([0.985, 0.5, 0.5], [1.0, 0.01, 0.02]).unwrap();
    for mesh in [cubes(4), warped(4, 0.2)] {
        let [near, far] = [
            Phase::from(&short).intersection(&in_the_gap),
            Phase::from(&short).difference(&in_the_gap),
        ]
        .map(|phase| exact(&mesh, phase));
        let sum: Vec<f64> = near.iter().zip(far).map(|(near, far)| near + far).collect();
        assert_close(&sum, &exact(&mesh, &short), 1e-13);
    }
}

#[test]
fn many_surfaces_are_as_one_in_any_numbering_and_with_any_propagation() {
    let place = |index: i32| {
        DVec3::from([1.0, 2.0, 3.0].map(|k| 0.5 + 0.4 * noise(f64::from(index) + k / 7.0)))
    };
    let bodies: Vec<_> = (0..12)
        .map(|index| Triangles::octahedron().map(|vertex| place(index) + 0.3 * vertex))
        .collect();
    let surfaces: Vec<_> = bodies.iter().map(Triangles::surface).collect();
    let pool = sheet(0.0, 1.0, 0.0, |x, _| 0.4 + 0.2 * x).surface();
    let apart = surfaces.iter().fold(Phase::from(&pool), Phase::difference);
    let merged = bodies.into_iter().fold(Triangles::default(), Triangles::and).surface();
    let plane = Shape::plane([0.0, 0.0, 0.4], [-0.2, 0.0, 1.0]).unwrap();
    for mesh in [cubes(14), regrouped(&cubes(14), |cell| Some(cell * 1009 % 2744)).0] {
        let expected = exact(&mesh, Phase::from(&plane).difference(&merged));
        assert_close(&exact(&mesh, &apart), &expected, 1e-12);
        let by_laplace = Immerser::new(&mesh).unwrap().with_sign_propagation(Laplace::new());
        assert_close(by_laplace.immerse(&apart, Method::Smci).unwrap().alpha(), &expected, 1e-12);
    }
}

#[test]
fn a_sheet_that_ends_in_the_open_leaks_no_sign_into_another_body() {
    let (mesh, loose) = (cubes(16), sheet(-0.1, 0.4, 0.1, |x, _| 0.3 + 0.5 * x).surface());
    let block = Triangles::octahedron().map(|vertex| 0.5 + 0.9 * vertex).surface();
    let [both, sheet, block] =
        [Phase::from(&loose).intersection(&block), (&loose).into(), (&block).into()]
            .map(|phase| exact(&mesh, phase));
    for cell in
        (0..both.len()).filter(|&cell| sheet[cell].fract() == 0.0 || block[cell].fract() == 0.0)
    {
        assert_close(&[both[cell]], &[sheet[cell] * block[cell]], 1e-13);
    }
}

#[test]
fn a_surface_that_another_body_hides_does_not_miss_the_mesh() {
    let [hidden, outside] = [0.5, 5.0]
        .map(|centre| Triangles::octahedron().map(|vertex| centre + 0.1 * vertex).surface());
    let phase = Phase::from(Shape::sphere([0.5; 3], 0.45).unwrap()).union(&hidden).union(&outside);
    let immersion = immerse(&cubes(16), phase, Method::Smci).unwrap();
    assert!(matches!(immersion.warnings(), [Warning::MissesMesh { body: 2, .. }]));
}
