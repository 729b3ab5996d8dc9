//! SMCI on closed surfaces.

use glam::{DQuat, DVec3};
use proptest::prelude::*;
use volfrac::sign_diffusion::Laplace;
use volfrac::{
    Immerser, Mesh, Method, Orientation, Phase, PolyMesh, Soup, Surface, SurfaceOptions, immerse,
};

use crate::oracle::{fractions, half_spaces};
use crate::samples::*;

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn every_cell_matches_clipping_by_half_spaces(body in placed(Triangles::octahedron()), grow in 1.0..4.0) {
        let body = body.map(|vertex| 0.5 + grow * (vertex - 0.5));
        for mesh in meshes() {
            assert_close(&exact(&mesh, body.surface()), &fractions(&mesh, &half_spaces(&body)), 1e-13 + 4.0 * rounding(&mesh));
        }
    }

    #[test]
    fn fractions_sum_to_the_enclosed_volume(body in placed(Triangles::torus(20))) {
        meshes().iter().for_each(|mesh| assert_volume(mesh, body.surface(), body.volume(), 1e-12));
    }

    #[test]
    fn the_inverse_fills_the_rest(body in placed(Triangles::torus(12))) {
        let (surface, inward) = (body.surface(), body.flipped());
        let soup = Soup::new(inward.vertices.iter().map(|&vertex| vertex.into()).collect(), inward.triangles).unwrap();
        let inward = Surface::from_soup(soup, SurfaceOptions::default().orientation(Orientation::AsGiven)).unwrap();
        for mesh in meshes() {
            let rest: Vec<f64> = exact(&mesh, &surface).iter().map(|alpha| 1.0 - alpha).collect();
            assert_close(&exact(&mesh, Phase::from(&surface).complement()), &rest, 1e-13);
            assert_close(&exact(&mesh, &inward), &rest, 1e-13);
        }
    }

    #[test]
    fn rigid_motion_and_units_change_nothing(body in placed(Triangles::torus(12)), turn in rotation(), shift in point(-3.0..3.0), power in -30..30) {
        let transform = |point: DVec3| 10f64.powi(power) * (turn * point + shift);
        for mesh in [cubes(8), warped(6, 0.3), tetrahedra(4), horseshoes(0.0)] {
            let moved = mesh.clone().map_points(|point| transform(point.into()).into()).unwrap();
            assert_close(&exact(&moved, body.clone().map(transform).surface()), &exact(&mesh, body.surface()), 1e-12);
        }
    }

    #[test]
    fn numbering_changes_nothing(body in placed(Triangles::torus(12)), order in Just((0..1728).collect::<Vec<_>>()).prop_shuffle()) {
        let (mesh, mut reversed) = (warped(12, 0.2), body.clone());
        reversed.triangles.reverse();
        reversed.triangles.iter_mut().for_each(|triangle| triangle.rotate_left(1));
        let shuffled = exact(&regrouped(&mesh, |cell| Some(order[cell])).0, reversed.surface());
        assert_close(&order.iter().map(|&cell| shuffled[cell]).collect::<Vec<_>>(), &exact(&mesh, body.surface()), 1e-13);
    }

    #[test]
    fn splitting_triangles_changes_nothing(body in placed(Triangles::torus(8))) {
        let split = body.corners().fold(Triangles::default(), |all, [a, b, c]| {
            all.and(Triangles { vertices: vec![a, b, c, 0.2 * a + 0.3 * b + 0.5 * c], triangles: vec![[0, 1, 3], [1, 2, 3], [2, 0, 3]] })
        });
        for mesh in meshes() {
            assert_close(&exact(&mesh, split.surface()), &exact(&mesh, body.surface()), 1e-13 + 4.0 * rounding(&mesh));
        }
    }

    #[test]
    fn the_plain_kernel_and_the_laplace_solve_agree_with_the_defaults(body in placed(Triangles::torus(30))) {
        let surface = body.surface();
        for mesh in meshes() {
            let plain = Immerser::new(&mesh).unwrap().with_plain_kernels().with_sign_propagation(Laplace::new());
            assert_close(plain.immerse(&surface, Method::Smci).unwrap().alpha(), &exact(&mesh, &surface), 1e-13);
        }
    }

    #[test]
    fn bits_do_not_depend_on_the_number_of_threads(body in placed(Triangles::torus(24))) {
        let run = || {
            let (mesh, surface) = (warped(14, 0.2), body.surface());
            [Method::Choice::default(), Method::Choice::smca(1)].map(|method| immerse(&mesh, &surface, method).map(|result| (result.volume(), result.into_alpha())).unwrap())
        };
        let serial = on_threads(1, run);
        prop_assert!(serial.iter().flat_map(|result| &result.1).all(|alpha| (0.0..=1.0).contains(alpha)));
        prop_assert!(serial == on_threads(4, run));
    }
}

#[test]
fn surfaces_slide_onto_points_edges_and_faces() {
    let bodies = [
        Triangles::cuboid([0.25; 3], [0.75, 0.5, 1.0]),
        Triangles::octahedron().map(|vertex| 0.5 + 0.5 * vertex),
        Triangles::cuboid([0.125; 3], [0.625; 3]),
    ];
    let mesh = cubes(4);
    for (body, slide) in bodies.iter().flat_map(|body| slides().map(move |slide| (body, slide))) {
        let turn = DQuat::from_scaled_axis(slide * DVec3::new(0.3, 1.0, 0.0));
        for moved in [
            body.clone().map(|vertex| vertex + slide * DVec3::new(1.0, 0.0, 0.7)),
            body.clone().map(|vertex| 0.5 + turn * (vertex - 0.5)),
        ] {
            assert_close(
                &exact(&mesh, moved.surface()),
                &fractions(&mesh, &half_spaces(&moved)),
                1e-13,
            );
        }
    }
}

#[test]
fn cells_that_are_only_touched_are_exactly_full_or_empty() {
    let (turn, body) = (
        DQuat::from_scaled_axis(DVec3::new(0.4, -0.9, 0.3)),
        Triangles::cuboid([0.1, 0.3, 0.0], [0.7, 0.6, 0.9]),
    );
    let inside = |[x, y, z]: [f64; 3]| {
        f64::from((0.1..0.7).contains(&x) && (0.3..0.6).contains(&y) && z < 0.9)
    };
    let expected: Vec<f64> = cubes(10).cell_centres().into_iter().map(inside).collect();
    for (turn, shift) in [(DQuat::IDENTITY, 0.0), (turn, 0.0), (turn, 1e3), (DQuat::IDENTITY, 4e6)]
    {
        let mesh =
            cubes(10).map_points(|point| (turn * DVec3::from(point) + shift).into()).unwrap();
        let surface = body.clone().map(|vertex| turn * vertex + shift).surface();
        assert_eq!(exact(&mesh, &surface), expected);
        assert_eq!(immerse(&mesh, &surface, Method::Smca::<1>).unwrap().alpha(), expected);
    }
}

#[test]
fn plates_and_drops_smaller_than_a_cell_are_kept() {
    let plate = Triangles::cuboid([0.1, 0.1, 0.41], [0.9, 0.9, 0.41 + 1e-7]);
    let drop = Triangles::ball(40).map(|vertex| 0.31 + 1e-4 * vertex);
    for mesh in meshes() {
        assert_volume(&mesh, plate.surface(), plate.volume(), 1e-7);
        assert_volume(&mesh, drop.surface(), drop.volume(), 1e-9);
    }
}

#[test]
fn long_slivers_keep_their_accuracy() {
    let count = 2000;
    let rim = |i: u32| (f64::from(i) * std::f64::consts::TAU / f64::from(count)).sin_cos();
    let mut vertices: Vec<DVec3> =
        (0..count).map(|i| DVec3::new(0.05, 0.5 + 0.2 * rim(i).1, 0.5 + 0.2 * rim(i).0)).collect();
    vertices.extend([DVec3::new(0.97, 0.9, 0.2), DVec3::new(0.01, 0.5, 0.5)]);
    let cone = Triangles {
        vertices,
        triangles: (0..count)
            .flat_map(|i| [[i, (i + 1) % count, count], [(i + 1) % count, i, count + 1]])
            .collect(),
    };
    assert_volume(&cubes(24), cone.surface(), cone.volume(), 1e-13);
}

#[test]
fn islands_ask_the_surface() {
    let mesh =
        carved(&cubes(9), |centre| centre.iter().all(|x| ((x * 9.0) as usize).is_multiple_of(2)));
    let body = Triangles::octahedron().map(|vertex| 0.48 + 0.6 * vertex);
    assert_close(&exact(&mesh, body.surface()), &fractions(&mesh, &half_spaces(&body)), 1e-13);
}

#[test]
fn a_mesh_of_no_cells_has_no_fractions() {
    let mesh = PolyMesh::new(vec![], vec![0], vec![], vec![], vec![]).unwrap();
    let immersion = immerse(&mesh, Triangles::octahedron().surface(), Method::Smci).unwrap();
    assert_eq!((immersion.alpha().len(), immersion.volume(), mesh.cell_count()), (0, 0.0, 0));
}
