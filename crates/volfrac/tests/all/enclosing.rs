//! Open shells with a side of their own, and caps that keep clear of their shells and leave no void.

use glam::DVec3;
use proptest::prelude::*;
use volfrac::{
    Error, Immerser, Method, Orientation, Phase, Shape, Soup, Surface, SurfaceOptions, immerse,
};

use crate::open::sheet;
use crate::ranks::assert_as_serial;
use crate::samples::*;

fn without(mut body: Triangles, is_gone: impl Fn([DVec3; 3]) -> bool) -> Triangles {
    let vertices = &body.vertices;
    body.triangles.retain(|corners| !is_gone(corners.map(|at| vertices[at as usize])));
    body
}

/// A closed body's boundary within the unit cube, without what lies on the cube.
fn cropped(body: &Triangles) -> Triangles {
    let cube = Triangles::cuboid([0.0; 3], [1.0; 3]).surface();
    let part = body.surface().intersection(&cube).unwrap();
    let vertices = part.vertices().iter().map(|&vertex| vertex.into()).collect();
    let is_at = |corners: [DVec3; 3], axis: usize, end: f64| {
        corners.iter().all(|x| (x[axis] - end).abs() < 1e-12)
    };
    without(Triangles { vertices, triangles: part.triangles().to_vec() }, |corners| {
        (0..3).any(|axis| is_at(corners, axis, 0.0) || is_at(corners, axis, 1.0))
    })
}

fn bottomless(low: [f64; 3], high: [f64; 3]) -> Triangles {
    without(Triangles::cuboid(low, high), |corners| corners.iter().all(|corner| corner.z == low[2]))
}

fn as_given(triangles: &Triangles) -> Surface {
    let vertices = triangles.vertices.iter().map(|&vertex| vertex.into()).collect();
    let soup = Soup::new(vertices, triangles.triangles.clone()).unwrap();
    Surface::from_soup(soup, SurfaceOptions::default().orientation(Orientation::AsGiven)).unwrap()
}

proptest! {
    #![proptest_config(seeded(24))]

    /// The fifth law: drops on a wall, deep and shallow, on an edge and in a corner.
    #[test]
    fn reversing_a_shell_with_a_side_of_its_own_changes_nothing(
        size in point(0.28..0.4),
        turn in rotation(),
        centre in prop::sample::select(&[[0.5, 0.5, 0.1], [0.5, 0.5, -0.24], [0.5, 0.0, 1.0], [0.0; 3], [-0.08; 3]][..]),
        partition in 0..4usize,
    ) {
        let whole = Triangles::ball(12).map(|vertex| DVec3::from(centre) + turn * (size * vertex));
        let (mesh, shell) = (warped(6, 0.2), cropped(&whole));
        let (meant, inward) = (exact(&mesh, whole.surface()), shell.clone().flipped().surface());
        assert_close(&exact(&mesh, shell.surface()), &meant, 1e-11);
        assert_close(&exact(&mesh, &inward), &meant, 1e-11);
        assert_as_serial(&mesh, partition, &[Phase::from(&inward)]);
    }

    #[test]
    fn a_shell_has_the_same_side_in_a_turned_mesh(turn in rotation(), partition in 3..9usize) {
        let upright = glam::DQuat::from_rotation_arc(DVec3::ONE.normalize(), DVec3::Z);
        let ball = |centre: f64| cropped(&Triangles::ball(12).map(|vertex| 0.4 * vertex + centre));
        let bowl = Triangles::grid(12, |x, y| DVec3::new(x, y, 0.1 + 1.6 * ((x - 0.5).powi(2) + (y - 0.5).powi(2))));
        for turn in [turn, upright] {
            let mesh = warped(6, 0.2).map_points(|point| (turn * DVec3::from(point)).into()).unwrap();
            for shell in [ball(0.0).flipped(), ball(-0.12).flipped(), bowl.clone()] {
                let turned = shell.clone().map(|vertex| turn * vertex).surface();
                assert_close(&exact(&mesh, &turned), &exact(&warped(6, 0.2), shell.surface()), 1e-11);
                assert_as_serial(&mesh, partition, &[Phase::from(&turned)]);
            }
        }
    }

    #[test]
    fn a_sheet_from_wall_to_wall_follows_its_normals_however_steep(a in 8.0..14.0f64, b in 8.0..14.0f64) {
        let hills = Triangles::grid(12, |x, y| DVec3::new(x, y, 0.5 + 0.3 * (a * x).sin() * (b * y).cos()));
        let bowl = Triangles::grid(12, |x, y| DVec3::new(x, y, 0.1 + 0.12 * a * ((x - 0.5).powi(2) + (y - 0.5).powi(2))));
        for sheet in [hills, bowl] {
            let below: f64 = sheet.corners().map(|[a, b, c]| (b - a).cross(c - a).z * (a + b + c).z / 6.0).sum();
            assert_volume(&cubes(5), sheet.surface(), below, 1e-12);
            assert_volume(&cubes(5), sheet.flipped().surface(), 1.0 - below, 1e-12);
        }
    }
}

#[test]
fn a_hull_that_fills_the_box_of_the_mesh_is_what_it_encloses() {
    let whole = Triangles::ball(12)
        .map(|vertex| DVec3::new(0.5, 0.5, 1.0) + vertex * DVec3::new(0.5, 0.5, 1.0));
    let hull = without(whole.clone(), |corners| corners.iter().any(|corner| corner.z > 1.0 + 1e-9));
    assert_volume(&cubes(7), hull.flipped().surface(), 0.5 * whole.volume(), 1e-12);
}

#[test]
fn within_liquid_the_opposite_winding_is_a_bubble() {
    let (mesh, bubble) = (warped(6, 0.2), bottomless([0.3, 0.3, 0.0], [0.5, 0.6, 0.2]).flipped());
    let (drop, closed) = (
        bottomless([0.1, 0.1, 0.0], [0.9, 0.9, 0.5]),
        Triangles::cuboid([0.6; 3], [0.7, 0.7, 0.8]),
    );
    let closed = closed.map(|vertex| vertex - 0.4 * DVec3::Z).flipped();
    let pool = Triangles::cuboid([0.1, 0.1, -0.5], [0.9, 0.9, 0.5]);
    assert_volume(
        &mesh,
        sheet(0.0, 1.0, 0.0, |_, _| 0.7).and(bubble.clone()).surface(),
        0.688,
        1e-13,
    );
    for (body, volume) in [
        (drop.clone().and(bubble.clone()), 0.308),
        (drop.and(bubble.clone()).and(closed), 0.306),
        (pool.and(bubble), 0.308),
    ] {
        assert_volume(&mesh, body.surface(), volume, 1e-13);
        assert_volume(&mesh, body.flipped().surface(), volume, 1e-13);
    }
}

#[test]
fn an_inward_drop_above_a_pool_is_a_drop() {
    let on_the_lid =
        bottomless([0.3, 0.3, 0.0], [0.5, 0.6, 0.2]).map(|vertex| vertex.with_z(1.0 - vertex.z));
    assert_volume(
        &warped(6, 0.2),
        sheet(0.0, 1.0, 0.0, |_, _| 0.4).and(on_the_lid).surface(),
        0.412,
        1e-13,
    );
}

#[test]
fn as_given_an_inward_drop_is_a_bubble() {
    let drop = bottomless([0.2, 0.3, 0.0], [0.7, 0.8, 0.4]).flipped();
    assert_volume(&warped(6, 0.2), as_given(&drop), 0.9, 1e-14);
}

#[test]
fn a_panel_without_a_back_near_a_wall_is_a_solid() {
    let panel = bottomless([0.04, 0.04, 0.05], [0.96, 0.96, 0.07]);
    for panel in [panel.clone(), panel.flipped()] {
        let both = panel.and(Triangles::cuboid([0.1, 0.1, 0.2], [0.9, 0.6, 0.8]));
        assert_volume(&cubes(16), both.surface(), 0.24 + 0.92 * 0.92 * 0.02, 1e-13);
    }
}

#[test]
fn under_gravity_a_lone_sheet_that_faces_down_is_refused() {
    let (mesh, level) = (cubes(4), sheet(0.0, 1.0, 0.0, |x, _| 0.2 + 0.2 * x));
    let immerser = Immerser::new(&mesh).unwrap().with_gravity([0.0, 0.0, -9.81]);
    let volume = |phase: Phase<'_>| immerser.immerse(phase, Method::Smci).map(|own| own.volume());
    let down = level.clone().flipped();
    assert!(matches!(volume(down.surface().into()), Err(Error::FacesDown { .. })));
    let hull = bottomless([0.3, 0.3, 0.0], [0.5, 0.6, 0.2])
        .map(|vertex| vertex.with_z(1.0 - vertex.z))
        .flipped();
    let phases = [
        level.surface().into(),
        Phase::from(down.surface()).flipped(),
        as_given(&down).into(),
        hull.surface().into(),
    ];
    assert_close(&phases.map(|phase| volume(phase).unwrap()), &[0.3, 0.3, 0.7, 0.012], 1e-14);
}

#[test]
fn a_fill_knows_which_way_is_down() {
    let (mesh, ground) = (cubes(4), sheet(0.0, 1.0, 0.0, |x, _| 0.2 + 0.2 * x));
    let above = |ground: Phase<'_>| {
        let amount = volfrac::Amount::Volume(0.2);
        Immerser::new(&mesh).unwrap().fill_within(ground.complement(), [0.0, 0.0, 1.0], amount)
    };
    let down = ground.flipped().surface();
    assert!(matches!(above((&down).into()), Err(Error::FacesDown { .. })));
    assert_close(&[above(Phase::from(&down).flipped()).unwrap().level()], &[0.5], 1e-12);
}

#[test]
fn a_building_is_closed_behind_the_ground_that_it_stands_on() {
    // The ground is a valley along y, and the building's rim follows it.
    let height = |x: f64| 0.2 + 0.5 * (x - 0.5).abs();
    let ground = Triangles::grid(2, |x, y| DVec3::new(x, y, height(x)));
    let half = |low, high| bottomless([low, 0.2, 0.0], [high, 0.8, 0.6]);
    let walls = without(half(0.2, 0.5).and(half(0.5, 0.8)), |corners| {
        corners.iter().all(|corner| corner.x == 0.5)
    });
    let building = walls.map(|vertex| vertex.with_z(vertex.z.max(height(vertex.x))));
    // No cap of the rim would reach into a pit under the building.
    let dip = |vertex: DVec3| {
        vertex.with_z(if vertex.z < 0.5 && (vertex.x, vertex.y) == (0.5, 0.5) {
            0.05
        } else {
            vertex.z
        })
    };
    let pit = Triangles::grid(10, |x, y| dip(DVec3::new(x, y, height(x))));
    let (mesh, block) = (cubes(7), Shape::cuboid([0.2, 0.2, 0.0], [0.8, 0.8, 0.6]).unwrap());
    for ground in [ground, pit] {
        let meant = exact(&mesh, Phase::from(ground.surface()).union(&block));
        assert_close(&exact(&mesh, ground.clone().and(building.clone()).surface()), &meant, 1e-12);
        assert_close(
            &exact(&mesh, Phase::from(ground.surface()).union(building.surface())),
            &meant,
            1e-12,
        );
        let air =
            Phase::empty().complement().difference(building.surface()).difference(ground.surface());
        assert_close(&exact(&mesh, air.complement()), &meant, 1e-12);
    }
}

#[test]
fn a_hole_whose_rim_is_only_partly_in_another_body_is_capped_where_it_is() {
    let block = Triangles::cuboid([0.2, 0.2, 0.4], [0.8, 0.8, 0.9]);
    let leaking = without(block.clone(), |corners| corners.iter().all(|corner| corner.z == 0.4));
    // The ring holds the middles of the rim's edges, and the plinth closes it below.
    let ring = Shape::torus([0.5, 0.5, 0.35], [0.0, 0.0, 1.0], 0.3, 0.1).unwrap();
    let others = || Phase::from(&ring).union(Shape::cuboid([0.0; 3], [1.0, 1.0, 0.33]).unwrap());
    assert_close(
        &exact(&cubes(4), others().union(leaking.surface())),
        &exact(&cubes(4), others().union(block.surface())),
        1e-10,
    );
}

#[test]
fn a_cap_does_not_pass_through_its_own_shell() {
    let [block, basin] = [([0.1; 3], [0.9, 0.9, 0.5]), ([0.25, 0.25, 0.15], [0.75, 0.75, 0.6])]
        .map(|(low, high)| Triangles::cuboid(low, high).surface());
    let tub = block.difference(&basin).unwrap();
    let vertices = tub.vertices().iter().map(|&vertex| vertex.into()).collect();
    // The floor and two opposite sides are missing.
    let leaking = without(Triangles { vertices, triangles: tub.triangles().to_vec() }, |corners| {
        [(0, 0.1), (0, 0.9), (2, 0.1)]
            .iter()
            .any(|&(axis, end)| corners.iter().all(|x| x[axis] == end))
    });
    let mesh = cubes(5).map_points(|point| point.map(|x| 2.0 * x - 0.5)).unwrap();
    let water = Shape::cuboid([0.26, 0.26, 0.16], [0.74, 0.74, 0.6]).unwrap();
    let volume = |phase: Phase<'_>| immerse(&mesh, phase, Method::Smci).unwrap().volume();
    assert_eq!(volume(Phase::from(leaking.surface()).intersection(water)), 0.0);
    assert!(volume(leaking.surface().into()) > 0.5 * tub.volume().unwrap());
}
