//! Shells that meet the walls: what they mean, and what is said about them.

use glam::DVec3;
use volfrac::{
    Error, FaceId, Immerser, Mesh, Method, Open, Phase, PolyMesh, Shape, Soup, Surface,
    SurfaceOptions, Warning, immerse,
};

use crate::moments::totals;
use crate::open::sheet;
use crate::samples::*;

fn read_as(triangles: &Triangles, open: Open) -> Surface {
    let vertices = triangles.vertices.iter().map(|&vertex| vertex.into()).collect();
    let soup = Soup::new(vertices, triangles.triangles.clone()).unwrap();
    Surface::from_soup(soup, SurfaceOptions::default().open(open)).unwrap()
}

#[test]
fn a_sheet_that_is_called_one_goes_on_to_the_walls_however_far() {
    let patch = read_as(&sheet(0.4, 0.6, -0.4, |x, _| 0.3 + 0.2 * x), Open::Sheet);
    let plane = Shape::plane([0.0, 0.0, 0.3], [-0.2, 0.0, 1.0]).unwrap();
    for mesh in [cubes(12), warped(8, 0.2)] {
        let immersion = immerse(&mesh, &patch, Method::Smci).unwrap();
        assert_eq!(immersion.warnings(), []);
        assert_close(immersion.alpha(), &exact(&mesh, &plane), 1e-12);
    }
}

#[test]
fn an_inward_body_with_a_hole_on_the_floor_is_still_the_body() {
    let whole = Triangles::ball(12).map(|vertex| DVec3::new(0.5, 0.5, 0.29) + 0.3 * vertex);
    let mut leaking = whole.clone().flipped();
    let height = |triangle: &[u32; 3]| -> f64 {
        triangle.iter().map(|&corner| whole.vertices[corner as usize].z).sum()
    };
    leaking.triangles.sort_by(|a, b| height(b).total_cmp(&height(a)));
    leaking.triangles.truncate(leaking.triangles.len() - 30);
    let volume = immerse(&cubes(8), leaking.surface(), Method::Smci).unwrap().volume();
    assert_close(&[volume], &[whole.volume()], 0.01 * whole.volume());
}

#[test]
fn a_sheet_in_single_precision_may_pass_through_the_edges_of_cells() {
    let mesh = PolyMesh::cuboid([0.1; 3], [0.9; 3], [8; 3]).unwrap();
    let corners = [[0.6, 0.1, 0.1], [0.6, 0.9, 0.1], [0.2, 0.9, 0.9], [0.2, 0.1, 0.9]];
    let vertices = corners.map(|corner: [f32; 3]| corner.map(f64::from)).to_vec();
    let slope = Surface::new(vertices, vec![[0, 1, 2], [0, 2, 3]]).unwrap();
    let plane = Shape::plane([0.6, 0.1, 0.1], [2.0, 0.0, 1.0]).unwrap();
    assert_close(&exact(&mesh, &slope), &exact(&mesh, &plane), 1e-6);
}

#[test]
fn what_lies_on_a_wall_is_no_interface_and_wets_it() {
    let mesh = cubes(4);
    let flush = Shape::cuboid([0.0; 3], [1.0, 1.0, 0.4]).unwrap();
    let triangles = Triangles::cuboid([0.0; 3], [1.0, 1.0, 0.4]).surface();
    for pool in [Phase::from(&flush), Phase::from(&triangles)] {
        assert_close(&[totals(&mesh, &pool).1], &[1.0], 1e-14);
        let immerser = Immerser::new(&mesh).unwrap().with_moments();
        let immersion = immerser.immerse(&pool, Method::Smci).unwrap();
        let moments = immerser.moments(&immersion).unwrap();
        let walls =
            (0..mesh.face_count()).map(FaceId::new).filter(|&at| mesh.neighbour(at).is_none());
        let wet: f64 = walls.map(|wall| moments.wet_fraction(wall) / 16.0).sum();
        assert_close(&[wet], &[1.0 + 4.0 * 0.4], 1e-14);
    }
}

#[test]
fn a_cell_with_an_inverted_corner_does_not_wrap() {
    let dented = |point: [f64; 3]| if point == [0.5; 3] { [0.5, 0.5, -0.02] } else { point };
    let mesh = cubes(2).map_points(dented).unwrap();
    for step in -8..40 {
        let level = 0.003 * f64::from(step) + 1e-4;
        let above = Triangles::cuboid([-1.0, -1.0, level], [2.0; 3]).surface();
        let plane = Shape::plane([0.0, 0.0, level], [0.0, 0.0, -1.0]).unwrap();
        assert_close(&exact(&mesh, &above), &exact(&mesh, &plane), 1e-12);
    }
}

#[test]
fn the_warning_that_the_body_is_gone_comes_first() {
    let speck = Triangles::octahedron().map(|vertex| 0.2 + 0.02 * vertex);
    let plates = [0.4, 0.6].map(|level| sheet(0.3, 0.7, -0.3, |_, _| level));
    let soup = plates.into_iter().fold(speck, Triangles::and).surface();
    let immersion = immerse(&cubes(16), &soup, Method::Smci).unwrap();
    let first = immersion.warnings().first();
    assert!(
        matches!(
            first,
            Some(
                Warning::MostlyLeftOut { .. }
                    | Warning::EndsInside { .. }
                    | Warning::Contradiction { .. }
            )
        ),
        "{immersion:?}"
    );
}

#[test]
fn too_many_periodic_copies_are_refused() {
    let (mesh, ball) = (cubes(2), Triangles::ball(64).surface());
    let periods = DVec3::AXES.map(|axis| (0.1 * axis).into());
    let immerser = Immerser::new(&mesh).unwrap().with_periods(&periods).unwrap();
    assert!(matches!(
        immerser.immerse(&ball, Method::Smci),
        Err(Error::BadPeriods { count: 4097.., .. })
    ));
}

/// A tube along z from wall to wall, whose section goes round these corners.
fn tube(corners: &[[f64; 2]]) -> Triangles {
    let count = corners.len() as u32;
    let ends = |&[x, y]: &[f64; 2]| [DVec3::new(x, y, 0.0), DVec3::new(x, y, 1.0)];
    let side = |index: u32| {
        let (own, next) = (2 * index, 2 * ((index + 1) % count));
        [[own, next, next + 1], [own, next + 1, own + 1]]
    };
    Triangles {
        vertices: corners.iter().flat_map(ends).collect(),
        triangles: (0..count).flat_map(side).collect(),
    }
}

#[test]
fn a_slender_inward_tube_between_two_walls_is_a_body() {
    let wing = tube(&[[0.2, 0.45], [0.2, 0.55], [0.8, 0.55], [0.8, 0.45]]);
    assert_volume(&warped(6, 0.2), wing.surface(), 0.06, 1e-14);
}

#[test]
fn a_nearly_closed_shell_that_crosses_itself_is_a_solid_on_the_walls_too() {
    // The section goes twice round the square from 0.45 to 0.55.
    let corners = [
        [4.5, 4.5],
        [7.0, 4.5],
        [7.0, 6.0],
        [4.0, 6.0],
        [4.0, 3.0],
        [5.5, 3.0],
        [5.5, 5.5],
        [4.5, 5.5],
    ];
    let looped = tube(&corners.map(|corner| corner.map(|x| 0.1 * x)));
    assert_volume(&warped(6, 0.2), looped.surface(), 0.0675, 1e-14);
}

#[test]
fn a_short_ring_near_the_walls_is_no_flat_sheet() {
    let ring = tube(&[[0.2, 0.2], [0.8, 0.2], [0.8, 0.8], [0.2, 0.8]]);
    let ring = ring.map(|vertex| vertex.with_z(0.02 + 0.06 * vertex.z));
    let mesh = PolyMesh::cuboid([0.0; 3], [1.0, 1.0, 0.1], [16, 16, 4]).unwrap();
    assert_volume(&mesh, ring.surface(), 0.36 * 0.06, 1e-14);
    assert_volume(&carved(&mesh, |[x, ..]| x < 0.5), ring.surface(), 0.18 * 0.06, 1e-14);
}
