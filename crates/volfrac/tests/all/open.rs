//! Open surfaces: sheets that end on, beyond or short of the walls, or in the open.

use glam::DVec3;
use proptest::prelude::*;
use volfrac::{Method, PolyMesh, Warning, immerse};

use crate::oracle::fractions;
use crate::samples::*;

/// A flat sheet over x from `start` to `end`, and y likewise beyond the walls, with water below.
pub fn sheet(start: f64, end: f64, overhang: f64, height: impl Fn(f64, f64) -> f64) -> Triangles {
    Triangles::grid(3, |u, v| {
        let (x, y) = (start + u * (end - start), -overhang + v * (1.0 + 2.0 * overhang));
        DVec3::new(x, y, height(x, y))
    })
}

/// Two legs, joined below z = 0.2, with a wall one cell thick between them.
pub fn u_tube() -> PolyMesh {
    carved(&PolyMesh::cuboid([0.0; 3], [1.0; 3], [10, 3, 10]).unwrap(), |[x, _, z]| {
        z < 0.2 || !(0.4..0.5).contains(&x)
    })
}

pub fn two_levels(left: f64, right: f64) -> Triangles {
    sheet(0.0, 0.4, 0.0, |_, _| left).and(sheet(0.5, 1.0, 0.0, |_, _| right))
}

fn without_warnings(mesh: &PolyMesh, sheet: &Triangles) -> Vec<f64> {
    let immersion = immerse(mesh, sheet.surface(), Method::Smci).unwrap();
    assert_eq!(immersion.warnings(), []);
    immersion.into_alpha()
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn a_sheet_on_or_beyond_the_walls_is_a_plane(level in 0.3..0.7, a in -0.25..0.25f64, b in -0.25..0.25f64) {
        for (mesh, overhang) in meshes().iter().flat_map(|mesh| [(mesh, 0.0), (mesh, 0.3)]) {
            let sheet = sheet(-overhang, 1.0 + overhang, overhang, |x, y| level + a * (x - 0.5) + b * (y - 0.5));
            assert_close(&without_warnings(mesh, &sheet), &fractions(mesh, &[(DVec3::new(0.5, 0.5, level), DVec3::new(-a, -b, 1.0))]), 1e-11);
        }
    }
}

#[test]
fn a_sheet_slides_onto_a_layer_of_faces() {
    let mesh = cubes(4);
    for slide in slides() {
        let expected: Vec<f64> = (0..64)
            .map(|cell| (4.0 * (0.5 + slide) - f64::from(cell / 16)).clamp(0.0, 1.0))
            .collect();
        assert_close(
            &without_warnings(&mesh, &sheet(0.0, 1.0, 0.0, |_, _| 0.5 + slide)),
            &expected,
            1e-14,
        );
    }
}

#[test]
fn each_leg_of_a_u_tube_has_its_own_level() {
    let mesh = u_tube();
    for (left, right) in [(0.33, 0.87), (0.3, 0.9)] {
        let expected: Vec<f64> = mesh
            .cell_centres()
            .iter()
            .map(|&[x, _, z]| {
                (10.0 * (if x < 0.45 { left } else { right } - z) + 0.5).clamp(0.0, 1.0)
            })
            .collect();
        assert_close(&without_warnings(&mesh, &two_levels(left, right)), &expected, 1e-13);
        let approximate =
            immerse(&mesh, two_levels(left, right).surface(), Method::Smca::<1>).unwrap();
        assert_close(approximate.alpha(), &expected, 1e-13);
    }
}

#[test]
fn a_sheet_that_pokes_through_a_wall_leaves_the_other_side_alone() {
    let mesh = u_tube();
    let poking =
        sheet(0.0, 0.5 + 1e-7, 0.0, |_, _| 0.33).and(sheet(0.4 - 1e-7, 1.0, 0.0, |_, _| 0.87));
    assert_close(
        &without_warnings(&mesh, &poking),
        &exact(&mesh, two_levels(0.33, 0.87).surface()),
        1e-13,
    );
}

#[test]
fn a_rim_a_little_short_of_the_walls_is_no_hole() {
    for gap in [1e-7, 1e-3] {
        for mesh in [cubes(8), warped(6, 0.3), tetrahedra(4)] {
            let short = sheet(gap, 1.0 - gap, -gap, |x, _| 0.41 + 0.1 * x);
            assert_close(
                &without_warnings(&mesh, &short),
                &exact(&mesh, sheet(0.0, 1.0, 0.0, |x, _| 0.41 + 0.1 * x).surface()),
                60.0 * gap,
            );
        }
    }
}

#[test]
fn a_drop_on_a_wall_needs_no_base() {
    let whole = Triangles::ball(16).map(|vertex| DVec3::new(0.5, 0.5, 0.0) + 0.4 * vertex);
    let mut cap = whole.clone();
    cap.triangles.retain(|triangle| {
        triangle.iter().all(|&corner| whole.vertices[corner as usize].z > -1e-9)
    });
    for mesh in meshes() {
        assert_close(&without_warnings(&mesh, &cap), &exact(&mesh, whole.surface()), 1e-12);
    }
}

#[test]
fn a_sheet_that_ends_in_the_open_is_reported() {
    let mesh = cubes(8);
    let immersion =
        immerse(&mesh, sheet(-0.1, 0.56, 0.1, |_, _| 0.47).surface(), Method::Smci).unwrap();
    let [Warning::EndsInside { edges, .. }] = immersion.warnings() else { panic!("{immersion:?}") };
    assert!(edges.iter().flatten().all(|end| (end[0] - 0.56).abs() < 1e-15));
    assert_eq!((immersion.alpha()[0], immersion.alpha()[511]), (1.0, 0.0));

    let adrift =
        immerse(&mesh, sheet(0.2, 0.8, -0.2, |_, _| 0.47).surface(), Method::Smci).unwrap();
    assert!(
        matches!(adrift.warnings(), [Warning::Surface { .. }]) && adrift.volume() == 0.0,
        "{adrift:?}"
    );
}

#[test]
fn sheets_that_face_the_same_way_give_their_union() {
    let both_up = sheet(0.0, 1.0, 0.0, |_, _| 0.2).and(sheet(0.0, 1.0, 0.0, |_, _| 0.8));
    assert_volume(&cubes(8), both_up.surface(), 0.8, 1e-14);
    let slab = sheet(0.0, 1.0, 0.0, |_, _| 0.2).flipped().and(sheet(0.0, 1.0, 0.0, |_, _| 0.8));
    assert_volume(&cubes(8), slab.surface(), 0.6, 1e-14);
}

#[test]
fn a_sheet_that_the_mesh_leads_round_is_reported() {
    let ring =
        carved(&cubes(8), |[x, _, z]| !(0.25..0.75).contains(&x) || !(0.25..0.75).contains(&z));
    let immersion =
        immerse(&ring, sheet(0.0, 0.25, 0.0, |_, _| 0.47).surface(), Method::Smci).unwrap();
    assert!(matches!(immersion.warnings(), [Warning::Contradiction { .. }]), "{immersion:?}");
}

#[test]
fn no_sign_leaks_through_a_sliver_beside_a_steep_triangle() {
    let mesh = tetrahedra_on(&PolyMesh::cuboid([0.0; 3], [1.0; 3], [8, 4, 4]).unwrap(), [8, 4, 4]);
    let alpha = |nudge: f64| {
        let corner = |u: f64, v: f64| {
            let depth = match [u, v].map(|at| (5.0 * at).round() as u32) {
                [3..=5, 0] => 0.25,
                [4, 1] => 0.25 + nudge,
                [5, 1] => 0.25 - nudge,
                [5, 2] => 0.75,
                _ => 0.5,
            };
            DVec3::new(depth, u, v)
        };
        without_warnings(&mesh, &Triangles::grid(5, corner))
    };
    for step in 5..25 {
        assert_close(&alpha(1e-12 * 1.15f64.powi(step)), &alpha(0.0), 1e-7);
    }
}
