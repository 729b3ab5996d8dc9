//! Signed distances at centres and points.

use glam::{DQuat, DVec2, DVec3};
use proptest::prelude::*;
use volfrac::{Extent, Formula, Immerser, Mesh, Method, Phase, PolyMesh, Shape, SignedDistance};

use crate::open::{sheet, two_levels, u_tube};
use crate::ranks::assert_as_serial;
use crate::samples::*;

/// At the centres, then at the points.
fn distances<'a>(mesh: &PolyMesh, phase: impl Into<Phase<'a>>, extent: Extent) -> Vec<f64> {
    let immerser =
        Immerser::new(mesh).unwrap().with_cell_distances(extent).with_point_distances(extent);
    let immersion = immerser.immerse(phase, Method::Smci).unwrap();
    [immersion.cell_distances().unwrap(), immersion.point_distances().unwrap()].concat()
}

fn sites(mesh: &PolyMesh) -> Vec<[f64; 3]> {
    [&mesh.cell_centres(), mesh.points()].concat()
}

#[test]
fn a_box_has_the_same_distances_as_triangles_and_as_a_shape() {
    let (low, high) = ([0.1, 0.2, 0.15], [0.3, 0.37, 0.4]);
    let (mesh, surface, shape) =
        (cubes(20), Triangles::cuboid(low, high).surface(), Shape::cuboid(low, high).unwrap());
    let everywhere = distances(&mesh, &shape, Extent::Everywhere);
    assert_close(&distances(&mesh, &surface, Extent::Everywhere), &everywhere, 1e-15);
    // The search radius is four edges.
    let band: Vec<f64> = everywhere.iter().map(|distance| distance.min(0.2)).collect();
    assert_close(&distances(&mesh, &surface, Extent::Band), &band, 1e-14);
}

#[test]
fn the_band_follows_each_cells_own_radius() {
    let surface = Triangles::torus(12).map(|vertex| 0.3 + 0.25 * vertex).surface();
    let moved = |to: fn([f64; 3]) -> [f64; 3]| cubes(24).map_points(to).unwrap();
    let graded = moved(|[x, y, z]| [x.powi(3), y + 0.3 * z, z.powi(2) + 0.1 * y]);
    let tapered = moved(|[x, y, z]| [x, y, z * (1.0 + 1e-7 * x)]);
    for mesh in meshes().into_iter().chain([graded, tapered, warped(20, 0.2), tetrahedra(12)]) {
        let centres: Vec<DVec3> = mesh.cell_centres().into_iter().map(DVec3::from).collect();
        let expected = cell_ids(&mesh).zip(&centres).map(|(cell, centre)| {
            let (mut step, mut reach) = (f64::INFINITY, 0.0_f64);
            for face in mesh.cell_faces(cell) {
                if let Some(other) = mesh.neighbour(face) {
                    step = step
                        .min(centres[other.index()].distance(centres[mesh.owner(face).index()]));
                }
                let corners =
                    mesh.face_points(face).map(|point| centre.distance(mesh.point(point).into()));
                reach = corners.fold(reach, f64::max);
            }
            let radius = reach.max(4.0 * step);
            surface.signed_distance(*centre).clamp(-radius, radius)
        });
        let found = distances(&mesh, &surface, Extent::Band);
        assert_close(&found[..centres.len()], &Vec::from_iter(expected), 1e-14);
    }
}

#[test]
fn the_nearest_of_many_spheres_is_found() {
    let spheres: Vec<_> = (0..300)
        .map(|i| {
            (
                [1.0, 2.0, 3.0].map(|k| 0.5 + 0.5 * noise(f64::from(i) + k / 7.0)),
                0.03 + 0.02 * noise(f64::from(i)),
            )
        })
        .collect();
    let nearest = |site: &[f64; 3]| {
        spheres
            .iter()
            .map(|&(centre, radius)| DVec3::from(centre).distance((*site).into()) - radius)
            .fold(f64::INFINITY, f64::min)
    };
    let mesh = warped(10, 0.2);
    let swarm = Phase::from(Shape::spheres(spheres.clone()).unwrap());
    let (found, closest) =
        (distances(&mesh, &swarm, Extent::Everywhere), swarm.closest(&sites(&mesh)).unwrap());
    for ((site, distance), closest) in sites(&mesh).iter().zip(found).zip(closest) {
        // Where spheres overlap, the boundary may be farther from a point within than either is.
        assert_close(
            &[distance.max(nearest(site)), closest.distance()],
            &[nearest(site), distance],
            1e-15,
        );
        assert!(nearest(site) < 0.0 || distance >= nearest(site) - 1e-15);
        assert_close(&[nearest(&closest.point())], &[0.0], 1e-15);
    }
}

#[test]
fn signs_in_a_u_tube_come_from_each_leg() {
    let mesh = u_tube();
    let found = distances(&mesh, two_levels(0.33, 0.87).surface(), Extent::Everywhere);
    assert!(
        sites(&mesh)
            .iter()
            .zip(found)
            .all(|(&[x, _, z], distance)| (distance < 0.0)
                == (z < if x < 0.45 { 0.33 } else { 0.87 }))
    );
}

/// The search in the cells keeps a few times 1e-12 clear of the walls.
const AT_WALLS: f64 = 1e-11;

/// The distance to a level between two values of x, which spans the mesh along y.
fn to_level([x, _, z]: [f64; 3], [start, end]: [f64; 2], level: f64) -> f64 {
    (x - x.clamp(start, end)).hypot(z - level)
}

proptest! {
    #![proptest_config(seeded(8))]

    /// Each leg has a level, a sheet below it that is hidden, a drop above it and one within the water.
    #[test]
    fn walls_decide_what_is_hidden(low in 0.33..0.37f64, high in 0.71..0.77f64, is_left_high: bool, kind in 0..6usize) {
        let (legs, middles) = ([[0.0, 0.4], [0.5, 1.0]], [0.3, 0.6]);
        let levels = if is_left_high { [high, low] } else { [low, high] };
        let hidden = |leg: usize| sheet(legs[leg][0], legs[leg][1], 0.0, |_, _| levels[leg] - 0.11);
        let sheets = two_levels(levels[0], levels[1]).and(hidden(0)).and(hidden(1)).surface();
        let centre = |leg: usize, rise: f64| DVec3::new(middles[leg], 0.45, levels[leg] + rise);
        let drops = [(0, 0.15), (1, 0.15), (0, -0.1), (1, -0.1)].map(|(leg, rise)| centre(leg, rise));
        let balls = drops.map(|centre| Shape::sphere(centre.into(), 0.06).unwrap());
        let with_drops = balls.iter().fold(Phase::from(&sheets), Phase::union);
        let two_tanks = carved(&u_tube(), |[x, _, _]| !(0.4..0.5).contains(&x));
        for mesh in [u_tube(), two_tanks] {
            for (phase, shown) in [(Phase::from(&sheets), &[][..]), (with_drops.clone(), &drops[..2])] {
                let exact = |&site: &[f64; 3]| {
                    let to_drops = shown.iter().map(|drop| drop.distance(site.into()) - 0.06).fold(9.0, f64::min);
                    let to_levels = [0, 1].map(|leg| to_level(site, legs[leg], levels[leg]));
                    let is_wet = to_drops < 0.0 || site[2] < levels[usize::from(site[0] > 0.45)];
                    to_drops.abs().min(to_levels[0]).min(to_levels[1]) * if is_wet { -1.0 } else { 1.0 }
                };
                let expected = Vec::from_iter(sites(&mesh).iter().map(exact));
                assert_close(&distances(&mesh, phase.clone(), Extent::Everywhere), &expected, AT_WALLS);
                assert_as_serial(&mesh, kind, &[phase]);
            }
        }
    }
}

/// Points about 0.004 apart on the levels of two legs and on a ball, each with its normal.
fn samples_of(levels: [f64; 2], centre: DVec3, radius: f64) -> Vec<[DVec3; 2]> {
    let on_levels = (0..250 * 250).map(|at| {
        let [x, y] = [at % 250, at / 250].map(|step| (f64::from(step) + 0.5) / 250.0);
        [DVec3::new(x, y, levels[usize::from(x > 0.45)]), DVec3::Z]
    });
    let on_ball = (0..60_000).map(|at| {
        let (z, angle) =
            (1.0 - (f64::from(at) + 0.5) / 30_000.0, 2.399_963_229_728_653 * f64::from(at));
        let normal = (DVec2::from_angle(angle) * (1.0 - z * z).sqrt()).extend(z);
        [centre + radius * normal, normal]
    });
    on_levels.chain(on_ball).collect()
}

proptest! {
    #![proptest_config(seeded(10))]

    /// Beyond the walls a sheet has no sides, so the curve on which the ball meets a wall may be the nearest.
    #[test]
    fn a_ball_through_the_walls_and_a_level_leaves_no_interface_unseen(
        x in prop::sample::select(&[0.04, 0.36, 0.47, 0.55][..]), z in 0.3..0.8f64, radius in 0.15..0.28f64,
        is_united: bool, is_tube: bool, turn in prop_oneof![Just(DQuat::IDENTITY), rotation()],
    ) {
        let (centre, levels) = (DVec3::new(x, 0.13, z), if is_tube { [0.43, 0.67] } else { [0.57; 2] });
        let (mesh, sheets) =
            if is_tube { (u_tube(), two_levels(0.43, 0.67)) } else { (cubes(7), sheet(0.0, 1.0, 0.0, |_, _| 0.57)) };
        let is_wet = |point: DVec3| {
            let (is_below, is_in_ball) = (point.z < levels[usize::from(point.x > 0.45)], point.distance(centre) < radius);
            if is_united { is_below || is_in_ball } else { is_below && !is_in_ball }
        };
        let mut boundary = samples_of(levels, centre, radius);
        boundary.retain(|&[point, normal]| {
            let is_in_gap = is_tube && point.z > 0.2 && (0.4..0.5).contains(&point.x);
            let is_in_mesh = point.min_element() > 0.0 && point.max_element() < 1.0 && !is_in_gap;
            is_in_mesh && is_wet(point + 1e-7 * normal) != is_wet(point - 1e-7 * normal)
        });
        let (sheets, ball) = (sheets.map(|vertex| turn * vertex).surface(), Shape::sphere((turn * centre).into(), radius).unwrap());
        let phase = if is_united { Phase::from(&sheets).union(ball) } else { Phase::from(&sheets).difference(ball) };
        let turned = mesh.clone().map_points(|point| (turn * DVec3::from(point)).into()).unwrap();
        for (site, found) in mesh.cell_centres().into_iter().map(DVec3::from).zip(distances(&turned, phase, Extent::Everywhere)) {
            let within = boundary.iter().map(|[point, _]| point.distance(site)).fold(9.0, f64::min);
            // In a box, the part of the ball beyond the walls may be nearer.
            let least = if is_tube { within } else { within.min((site.distance(centre) - radius).abs()) };
            prop_assert!((least - 0.008..within + 1e-9).contains(&found.abs()), "{found} at {site}, for {within}");
            prop_assert_eq!(found < 0.0, is_wet(site));
        }
    }
}

#[test]
fn a_ball_that_touches_a_wall_from_behind_is_no_interface() {
    let (mesh, level) = (u_tube(), sheet(0.0, 0.4, 0.0, |_, _| 0.33).surface());
    let phase = Phase::from(&level).difference(Shape::sphere([0.375, 0.45, 0.75], 0.125).unwrap());
    let exact = |&site: &[f64; 3]| to_level(site, [0.0, 0.4], 0.33);
    let found =
        Vec::from_iter(distances(&mesh, phase, Extent::Everywhere).into_iter().map(f64::abs));
    assert_close(&found, &Vec::from_iter(sites(&mesh).iter().map(exact)), AT_WALLS);
}

#[test]
fn a_level_in_one_leg_hides_a_drop_in_the_other() {
    let (mesh, level) = (u_tube(), sheet(0.0, 0.4, 0.0, |_, _| 0.33).surface());
    let phase = Phase::from(&level).union(Shape::sphere([0.7, 0.5, 0.7], 0.12).unwrap());
    let exact = |&site: &[f64; 3]| {
        to_level(site, [0.0, 0.4], 0.33) * if site[0] > 0.45 || site[2] < 0.33 { -1.0 } else { 1.0 }
    };
    let expected = Vec::from_iter(sites(&mesh).iter().map(exact));
    assert_close(&distances(&mesh, phase, Extent::Everywhere), &expected, AT_WALLS);
}

#[test]
fn on_its_axes_an_ellipsoid_is_nearest_off_the_axis() {
    let ellipsoid = Shape::ellipsoid([0.0; 3], [5.0, 4.0, 3.0]).unwrap();
    // Within the evolute, the distance from (x, 0, 0) is c √(1 − x² / (a² − c²)).
    assert_close(
        &[0.0, 2.0, 4.0, 7.0].map(|x| ellipsoid.signed_distance([x, 0.0, 0.0])),
        &[-3.0, -3.0 * 0.75f64.sqrt(), -1.0, 2.0],
        1e-14,
    );
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_step_along_an_ellipsoids_normal_is_its_distance(size in point(0.1..1.0), direction in point(-1.0..1.0), step in -1.0..3.0f64) {
        let foot = size * direction.normalize();
        // Inwards, up to the least radius of curvature.
        let step = step * if step < 0.0 { size.min_element().powi(2) / size.max_element() } else { 1.0 };
        let distance = Shape::ellipsoid([0.0; 3], size.into()).unwrap().signed_distance((foot + step * (foot / size / size).normalize()).into());
        assert_close(&[distance], &[step], 1e-14);
    }
}

#[test]
fn signs_are_right_around_a_blade_that_another_body_crosses() {
    let e = 0.1f64.powi(8);
    let blade = [
        [0.375 + e, 0.75 + e, 0.625],
        [0.625, 0.75 + e, e],
        [0.75 + e, 0.75, 0.75 + e],
        [0.375, 0.75 + e, 0.75 + e],
    ];
    let other = [
        [0.75 + e; 3],
        [0.75 + e, 0.375, 1.0 + e],
        [0.25, 0.25 + e, 1.0 + e],
        [0.125 + e, 0.375 + e, 0.125],
    ];
    let body = |corners: [[f64; 3]; 4]| Triangles {
        vertices: corners.map(DVec3::from).into(),
        triangles: vec![[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]],
    };
    let (union, solid) = (body(blade).and(body(other)).surface(), body(other).surface());
    for &point in cubes(16).points() {
        let distance = union.signed_distance(point);
        assert!(distance.abs() < 1e-6 || (distance < 0.0) == solid.contains(point), "{point:?}");
    }
}

#[test]
fn the_boundary_beyond_a_pole_is_found() {
    let [with_pole, without] = ["/(1+tan(2*x)^2)", "*cos(2*x)^2"].map(|factor| {
        let formula = Formula::new(&format!("0.3*cos(pi*(z+x-0.3)){factor} - 0.009196")).unwrap();
        distances(&cubes(2), &formula, Extent::Everywhere)
    });
    assert_close(&with_pole, &without, 1e-12);
}
