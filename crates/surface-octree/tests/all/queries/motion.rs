use glam::DVec3;

use crate::samples::*;
use surface_octree::{Nearby, Soup, Surface, SurfaceError};

#[test]
fn a_moved_surface_answers_as_a_new_one() {
    let mut random = Random::new(1);
    let facets = sphere(4);
    let points: Vec<_> = (0..500).map(|_| (3.0 * random.point()).to_array()).collect();
    let mut moving = surface(&facets);
    moving.signed_distances(&points);
    let twist = |point: DVec3| {
        glam::DQuat::from_rotation_z(2.0 * point.z) * (point * DVec3::new(2.0, 1.0, 1.5)) + 0.5
    };
    moving.move_vertices(|_, point| twist(point.into()).into()).unwrap();
    let fresh = unrepaired(&mapped(&facets, twist));
    assert_eq!((moving.bounds(), moving.volume()), (fresh.bounds(), fresh.volume()));
    assert_eq!(moving.signed_distances(&points), fresh.signed_distances(&points));
}

#[test]
fn rims_follow_and_clean_input_keeps_its_numbering() {
    let (vertices, triangles) = indexed(&sphere(2)[5..].to_vec());
    let mut sheet = Surface::new(vertices.clone(), triangles.clone()).unwrap();
    assert_eq!((sheet.vertices(), sheet.triangles()), (&vertices[..], &triangles[..]));
    let double = |point: [f64; 3]| point.map(|x| 2.0 * x);
    let expected: Vec<_> = sheet.rims()[0].edges().iter().map(|edge| edge.map(double)).collect();
    sheet.set_vertices(&vertices.into_iter().map(double).collect::<Vec<_>>()).unwrap();
    assert_eq!(sheet.rims()[0].edges(), expected);
}

#[test]
fn a_refused_move_changes_nothing() {
    let mut cube = surface(&cuboid(DVec3::ZERO, DVec3::ONE));
    let before = cube.vertices().to_vec();
    let spoilt = cube.move_vertices(|index, _| [if index < 5 { 9.0 } else { f64::NAN }; 3]);
    assert!(matches!(spoilt, Err(SurfaceError::NotFinite { vertex: 5, .. })));
    assert!(matches!(
        cube.set_vertices(&before[1..]),
        Err(SurfaceError::VertexCount { expected: 8, given: 7, .. })
    ));
    assert_eq!((cube.vertices(), cube.signed_distance([0.5; 3])), (&before[..], -0.5));
}

#[test]
fn a_surface_shrunk_to_a_point_still_answers() {
    let mut ball = surface(&sphere(2));
    ball.move_vertices(|_, _| [1.0; 3]).unwrap();
    assert_eq!(ball.signed_distances(&[[1.0; 3], [1.0, 1.0, 3.0]]), [0.0, 2.0]);
    assert_eq!(ball.volume(), Some(0.0));
}

#[test]
fn nearby_notices_a_move() {
    let mut cube = surface(&cuboid(DVec3::ZERO, DVec3::ONE));
    let (mut nearby, mut distance) = (Nearby::new(), [0.0]);
    for expected in [-0.5, 0.5, 1.5] {
        nearby.signed_distances(&cube, &[[0.5; 3]], &mut distance);
        assert_eq!(distance, [expected]);
        cube.move_vertices(|_, [x, y, z]| [x + 1.0, y, z]).unwrap();
    }
}

#[test]
fn a_soup_names_what_is_wrong_with_it() {
    let corners = vec![[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
    assert_eq!(Soup::new(corners.clone(), Vec::new()), Err(SurfaceError::Empty));
    let stray = Soup::new(corners.clone(), vec![[0, 1, 2], [0, 3, 2]]);
    assert!(matches!(
        stray,
        Err(SurfaceError::IndexOutOfRange { triangle: 1, vertex: 3, vertex_count: 3, .. })
    ));
    let mut soup = Soup::new(corners, vec![[0, 1, 2]]).unwrap();
    soup.append(soup.clone()).unwrap();
    assert_eq!(soup.triangles(), [[0, 1, 2], [3, 4, 5]]);
    let scaled = |factor: f64| soup.clone().map_vertices(|point| point.map(|x| x * factor));
    assert_eq!(scaled(2.0).unwrap().vertices()[4], [2.0, 0.0, 0.0]);
    assert!(matches!(scaled(1e60), Err(SurfaceError::TooFar { vertex: 1, .. })));
    assert!(matches!(scaled(f64::INFINITY), Err(SurfaceError::NotFinite { vertex: 0, .. })));
}
