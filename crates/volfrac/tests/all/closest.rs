//! Distances to the boundary of a whole phase, and its closest points.

use std::f64::consts::PI;

use glam::{DQuat, DVec2, DVec3};
use proptest::prelude::*;
use volfrac::{
    Extent, FaceId, Formula, Grid, Immerser, Mesh, Method, Phase, Placement, PolyMesh, Profile,
    Shape, SignedDistance, Surface,
};

use crate::open::sheet;
use crate::ranks::assert_as_serial;
use crate::samples::*;

fn sites(mesh: &PolyMesh) -> Vec<DVec3> {
    mesh.cell_centres().iter().chain(mesh.points()).map(|&site| site.into()).collect()
}

/// At the centres, then at the points.
fn distances(immerser: Immerser<'_>, phase: &Phase<'_>) -> Vec<f64> {
    let immerser =
        immerser.with_cell_distances(Extent::Everywhere).with_point_distances(Extent::Everywhere);
    let immersion = immerser.immerse(phase, Method::Smci).unwrap();
    [immersion.cell_distances().unwrap(), immersion.point_distances().unwrap()].concat()
}

#[track_caller]
fn assert_distances(
    mesh: &PolyMesh,
    phase: &Phase<'_>,
    expected: impl Fn(DVec3) -> f64,
    tolerance: f64,
) {
    let found = distances(Immerser::new(mesh).unwrap(), phase);
    // A carved mesh keeps the points of the cells that it has lost.
    let mut is_used = vec![false; found.len()];
    let corners = (0..mesh.face_count()).flat_map(|face| mesh.face_points(FaceId::new(face)));
    corners.for_each(|point| is_used[mesh.cell_count() + point.index()] = true);
    is_used[..mesh.cell_count()].fill(true);
    let pairs = found.into_iter().zip(sites(mesh).into_iter().map(expected)).zip(is_used);
    let (found, expected): (Vec<_>, Vec<_>) = pairs.filter(|own| own.1).map(|own| own.0).unzip();
    assert_close(&found, &expected, tolerance);
}

/// The same box as a shape, as triangles, and as a formula.
fn brick(kind: usize, low: [f64; 3], high: [f64; 3]) -> Phase<'static> {
    let range = |(axis, name): (usize, char)| format!("{} < {name} < {}", low[axis], high[axis]);
    match kind % 3 {
        0 => Shape::cuboid(low, high).unwrap().into(),
        1 => Triangles::cuboid(low, high).surface().into(),
        _ => Formula::new(&Vec::from_iter("xyz".chars().enumerate().map(range)).join(" and "))
            .unwrap()
            .into(),
    }
}

fn join<'a>(operation: u8, first: Phase<'a>, second: Phase<'a>) -> Phase<'a> {
    [Phase::union, Phase::union, Phase::difference, Phase::intersection][usize::from(operation)](
        first, second,
    )
}

/// A curved or flat body, with a function that has its sign.
fn body() -> impl Strategy<Value = (Phase<'static>, Shape)> {
    (0..7, point(0.3..0.7), point(0.15..0.35), point(-1.0..1.0)).prop_map(
        |(kind, centre, size, way)| {
            let (at, [start, end]) =
                (centre.into(), [-0.3, 0.3].map(|step| (centre + step * way.normalize()).into()));
            let shape = match kind {
                0 | 1 => Shape::sphere(at, size.x),
                2 => Shape::ellipsoid(at, size.into()),
                3 => Shape::cylinder(start, end, 0.7 * size.x),
                4 => Shape::cone(start, end, size.x, 0.0),
                5 => Shape::torus(at, way.into(), size.x, 0.5 * size.x),
                _ => Shape::cuboid((centre - size).into(), (centre + size).into()),
            };
            let (shape, [x, y, z]) = (shape.unwrap(), at);
            let text = format!("(x-{x})^2 + (y-{y})^2 + (z-{z})^2 < {}^2", size.x);
            (
                if kind == 1 { Formula::new(&text).unwrap().into() } else { shape.clone().into() },
                shape,
            )
        },
    )
}

proptest! {
    #![proptest_config(seeded(24))]

    /// The bricks are made of eighths, so the nearest eighth of the other side gives the distance.
    #[test]
    fn bricks_that_touch_and_overlap_have_the_distances_of_their_voxels(
        bricks in prop::collection::vec((prop::array::uniform3(1..5u8), prop::array::uniform3(1..4u8), 0..3usize, 0..3u8), 2..7),
    ) {
        let corners = |low: [u8; 3], size: [u8; 3]| [low, [0, 1, 2].map(|axis| low[axis] + size[axis])].map(|own| own.map(|x| f64::from(x) / 8.0));
        let (mut phase, mut is_wet) = (Phase::empty(), [false; 512]);
        let voxels = cubes(8).cell_centres();
        for (index, &(low, size, kind, operation)) in bricks.iter().enumerate() {
            let ([low, high], operation) = (corners(low, size), if index < 2 { 0 } else { operation });
            phase = join(operation, phase, brick(kind, low, high));
            for (wet, centre) in is_wet.iter_mut().zip(&voxels) {
                if (0..3).all(|axis| (low[axis]..high[axis]).contains(&centre[axis])) {
                    *wet = operation < 2;
                }
            }
        }
        prop_assume!(is_wet.contains(&true));
        let to_side = |site: DVec3, side: bool| {
            let own = voxels.iter().zip(is_wet).filter(|own| own.1 == side);
            own.map(|(&centre, _)| ((site - DVec3::from(centre)).abs() - 0.0625).max(DVec3::ZERO).length()).fold(f64::MAX, f64::min)
        };
        for mesh in [cubes(8), warped(5, 0.2)] {
            assert_distances(&mesh, &phase, |site| to_side(site, true) - to_side(site, false), 1e-13);
        }
    }

    #[test]
    fn crossing_surfaces_have_the_distances_of_their_union(bodies in prop::collection::vec(placed(Triangles::torus(8)), 3)) {
        let [a, b, c]: [Surface; 3] = std::array::from_fn(|index| bodies[index].surface());
        let whole = a.union(&b).unwrap().difference(&c).unwrap();
        assert_distances(&cubes(7), &Phase::from(&a).union(&b).difference(&c), |site| whole.signed_distance(site), 1e-12);
    }

    /// The closest point has both sides beside it, and no sample of the other side is nearer.
    #[test]
    fn no_point_of_a_combination_is_nearer_than_its_closest(
        bodies in prop::collection::vec((body(), 0..4u8), 2..5),
        points in prop::collection::vec(point(0.2..0.8), 12),
    ) {
        let mut phase = Phase::empty();
        for (index, ((own, _), operation)) in bodies.iter().enumerate() {
            phase = join(if index == 0 { 0 } else { *operation }, phase, own.clone());
        }
        let value = |point: DVec3| {
            let values = bodies.iter().map(|((_, shape), operation)| (shape.signed_distance(point.into()), *operation));
            let join = |(all, _): (f64, u8), (own, operation): (f64, u8)| ([all.min(own), all.min(own), all.max(-own), all.max(own)][usize::from(operation)], 0);
            values.reduce(join).unwrap().0
        };
        prop_assume!(cubes(12).cell_centres().into_iter().any(|centre| value(centre.into()) < 0.0));
        let ways = Vec::from_iter((0..3000).map(|index| {
            let (z, (sin, cos)) = ((f64::from(index) + 0.5) / 1500.0 - 1.0, (2.399_963 * f64::from(index)).sin_cos());
            DVec3::new(cos, sin, 0.0) * (1.0 - z * z).sqrt() + z * DVec3::Z
        }));
        let found = phase.closest(&Vec::from_iter(points.iter().map(|&point| point.into()))).unwrap();
        for (point, closest) in points.into_iter().zip(found) {
            let (distance, foot) = (closest.distance(), DVec3::from(closest.point()));
            assert!(distance * value(point) > 0.0);
            assert_close(&[value(foot), bodies[closest.body()].0.1.signed_distance(foot.into())], &[0.0; 2], 1e-9);
            assert_close(&(foot + distance * DVec3::from(closest.normal())).to_array(), &point.to_array(), 1e-9);
            let towards = (foot - point).normalize();
            // All round, and then ever more densely about the way to the closest point.
            for (spread, part) in [(1e9, 0.5), (1e9, 0.999), (0.1, 1.0 - 1e-6), (1e-3, 1.0 - 1e-8)] {
                let beyond = ways.iter().map(|way| point + part * distance.abs() * (towards + spread * way).normalize());
                assert!(beyond.map(|own| value(own) * distance.signum()).all(|own| own > -1e-10), "{closest:?} from {point}");
            }
        }
    }
}

#[test]
fn within_two_merging_drops_the_neck_is_nearest() {
    let (radius, gap) = (0.28_f64, 0.15);
    let neck = (radius * radius - gap * gap).sqrt();
    let expected = |site: DVec3| {
        let (along, across) = ((site.x - 0.5).abs(), (site.y - 0.5).hypot(site.z - 0.5));
        let from_centre = (along - gap).hypot(across);
        if gap * from_centre + (along - gap) * radius >= 0.0 {
            from_centre - radius
        } else {
            -along.hypot(across - neck)
        }
    };
    let as_shape = |x: f64| Phase::from(Shape::sphere([x, 0.5, 0.5], radius).unwrap());
    let as_text = |x: f64| {
        Phase::from(
            Formula::new(&format!("(x-{x})^2 + (y-0.5)^2 + (z-0.5)^2 < {radius}^2")).unwrap(),
        )
    };
    for drops in [
        as_shape(0.35).union(as_shape(0.65)),
        as_text(0.35).union(as_shape(0.65)),
        as_text(0.35).union(as_text(0.65)),
    ] {
        assert_distances(&cubes(6), &drops, expected, 1e-11);
    }
}

#[test]
fn a_capsule_has_no_faces_within_it() {
    let (start, end) = ([0.25, 0.5, 0.5], [0.75, 0.5, 0.5]);
    let ends = Shape::spheres([(start, 0.2), (end, 0.2)]).unwrap();
    let capsule = Phase::from(Shape::cylinder(start, end, 0.2).unwrap()).union(ends);
    assert_distances(
        &cubes(8),
        &capsule,
        |site| site.distance(site.clamp(start.into(), end.into())) - 0.2,
        1e-11,
    );
}

#[test]
fn faces_on_the_walls_are_no_part_of_the_boundary() {
    let step = carved(&cubes(8), |[x, _, z]| x < 0.5 || z > 0.25);
    for kind in 0..3 {
        let pool = brick(kind, [0.0; 3], [1.0, 1.0, 0.6]);
        assert_distances(&warped(5, 0.2), &pool, |site| site.z - 0.6, 1e-13);
        assert_distances(&cubes(5), &pool.complement(), |site| 0.6 - site.z, 1e-13);
        let on_both = brick(kind, [0.0; 3], [0.5, 1.0, 0.6]).union(brick(
            kind,
            [0.5, 0.0, 0.25],
            [1.0, 1.0, 0.6],
        ));
        assert_distances(&step, &on_both, |site| site.z - 0.6, 1e-13);
        assert_as_serial(&step, kind, &[on_both]);
        // Of this one's floor, the half that overhangs the step is an interface.
        let shelf = brick(kind, [0.0, 0.0, 0.25], [1.0, 1.0, 1.0]);
        let to_floor = |site: DVec3| {
            (site.x - 0.5).max(0.0).hypot(site.z - 0.25).copysign(0.25 - 1e-9 - site.z)
        };
        assert_distances(&step, &shelf, to_floor, 1e-13);
    }
}

#[test]
fn a_cone_that_stands_on_a_wall_ends_at_its_rim() {
    let cone = Shape::cone([0.5, 0.5, 0.0], [0.5, 0.5, 0.9], 0.3, 0.0).unwrap();
    let expected = |site: DVec3| {
        let (at, side) =
            (DVec2::new((site.x - 0.5).hypot(site.y - 0.5) - 0.3, site.z), DVec2::new(-0.3, 0.9));
        at.distance(side * (at.dot(side) / 0.9).clamp(0.0, 1.0)).copysign(at.perp_dot(side))
    };
    assert_distances(&cubes(5), &cone.into(), expected, 1e-10);
}

#[test]
fn periodic_copies_that_are_flush_have_no_faces_between_them() {
    let mesh = PolyMesh::cuboid([0.0; 3], [0.125, 1.0, 1.0], [2, 6, 6]).unwrap();
    let periodic = || Immerser::new(&mesh).unwrap().with_periods(&[[0.125, 0.0, 0.0]]).unwrap();
    let jet = Shape::cylinder([0.0, 0.5, 0.5], [0.125, 0.5, 0.5], 0.3).unwrap();
    let expected = sites(&mesh).into_iter().map(|site| (site.y - 0.5).hypot(site.z - 0.5) - 0.3);
    assert_close(&distances(periodic(), &jet.into()), &Vec::from_iter(expected), 1e-12);
    let endless = Shape::cuboid([-9.0, 0.2, 0.1], [9.0, 0.8, 0.9]).unwrap();
    let expected =
        Vec::from_iter(sites(&mesh).into_iter().map(|site| endless.signed_distance(site.into())));
    for kind in 0..3 {
        assert_close(
            &distances(periodic(), &brick(kind, [0.0, 0.2, 0.1], [0.125, 0.8, 0.9])),
            &expected,
            1e-12,
        );
    }
}

#[test]
fn a_level_under_another_is_no_interface() {
    let both = sheet(0.0, 1.0, 0.0, |_, _| 0.2).and(sheet(0.0, 1.0, 0.0, |_, _| 0.8)).surface();
    assert_distances(&cubes(6), &both.into(), |site| site.z - 0.8, 1e-14);
}

#[test]
fn the_section_of_a_cone_is_a_triangle() {
    let plane = Grid::planar([0.0; 2], [1.0; 2], [24; 2]).unwrap();
    let cone = Shape::cone([0.3, 0.5, 0.0], [0.7, 0.5, 0.0], 0.2, 0.0).unwrap();
    let triangle = Profile::new(&[[0.3, 0.3], [0.7, 0.5], [0.3, 0.7]]).unwrap();
    let [found, expected] = [cone.into(), triangle.into()]
        .map(|phase| distances(Immerser::new(&plane).unwrap(), &phase));
    assert_close(&found, &expected, 1e-10);
}

#[test]
fn a_formula_has_its_distance_on_an_axis_and_at_a_cusp() {
    let distance = |text: &str, points: &[[f64; 3]]| {
        Phase::from(Formula::new(text).unwrap()).closest(points).unwrap()[0].distance()
    };
    let ring = "(x^2 + y^2 + z^2 + 0.5)^2 < 2.25*(x^2 + y^2 + z^2 - (0.6*x + 0.48*y + 0.64*z)^2)";
    let found = [
        distance(ring, &[[0.0; 3], [1.0; 3]]),
        distance("x^2 + y^2 < z^3", &[[0.0, 0.0, -0.5]]),
        distance("x^2 + y^2 < z^5", &[[0.3, 0.0, -0.4]]),
    ];
    assert_close(&found, &[0.5; 3], 1e-9);
}

#[test]
fn the_side_of_a_cone_is_found_near_its_tip() {
    let slant = Placement::default().rotated([1.0, 2.0, 3.0], 40.0).unwrap();
    let turn = DQuat::from_axis_angle(DVec3::new(1.0, 2.0, 3.0).normalize(), 40f64.to_radians());
    let cone = Phase::from(Formula::new("x^2 + y^2 < (z/2)^2 and -0.4 < z < 0").unwrap());
    let points = Vec::from_iter((0..60).map(|index| {
        let (from_tip, outward) = (0.01 * 0.9f64.powi(index), DVec2::from_angle(index.into()));
        let [down, normal] = [(0.5 * outward).extend(-1.0), outward.extend(0.5)];
        (turn * (from_tip * down + 0.3 * normal.normalize())).into()
    }));
    let found = cone.placed(&slant).unwrap().closest(&points).unwrap();
    assert_close(&Vec::from_iter(found.iter().map(|own| own.distance())), &[0.3; 60], 1e-11);
}

#[test]
fn far_above_a_wave_the_nearest_of_its_crests_is_found() {
    let plane = Grid::planar([0.0; 2], [1.0; 2], [20; 2]).unwrap();
    for (height, number) in [(0.1, 2.0 * PI), (0.006, 44.0), (0.02, 17.8), (0.26, 3.84)] {
        let wave = |x: f64| DVec2::new(x, 0.4 + height * (number * x + 2.0).sin());
        let expected = Vec::from_iter((0..400).map(|cell| {
            let [x, y] = [cell % 20, cell / 20].map(|index| (f64::from(index) + 0.5) / 20.0);
            let gap = |own: &f64| wave(*own).distance(DVec2::new(x, y));
            let nearest =
                [(2e-4, 4000), (2e-7, 1000)].into_iter().fold(x, |near, (step, count)| {
                    let places = (-count..=count).map(|index| near + f64::from(index) * step);
                    places.min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap()
                });
            gap(&nearest).copysign(y - wave(x).y)
        }));
        let text = format!("y < 0.4 + {height}*sin({number}*x + 2)");
        let own = || Phase::from(Formula::new(&text).unwrap());
        for phase in [own(), own().union(own())] {
            assert_close(
                &distances(Immerser::new(&plane).unwrap(), &phase)[..400],
                &expected,
                1e-9,
            );
        }
    }
}

#[test]
fn narrow_features_of_formulas_and_functions_have_their_distances() {
    let distance = |phase: Phase<'_>, point| phase.closest(&[point]).unwrap()[0].distance();
    let formula = |text| Phase::from(Formula::new(text).unwrap());
    let least = |centre: f64, gap: &dyn Fn(f64) -> f64| {
        (-500_000..500_000)
            .map(|step| gap(centre + 2e-7 * f64::from(step)))
            .fold(f64::MAX, f64::min)
    };

    let peak = formula("z < 0.4 + 0.042/cosh(sqrt((x-0.567)^2 + (y-0.549)^2)/0.0093)^2");
    let aside = 0.0045f64.hypot(0.0135);
    let to_peak = least(0.0, &|r| (r - aside).hypot(0.5375 - 0.042 / (r / 0.0093).cosh().powi(2)));

    let (on_plane, normal, point) = ([0.36, 0.79, 0.64], [0.4, -1.17, 0.24], [0.25, 0.75, 0.9]);
    let step = formula("z < 0.5 + 0.062*tanh((x-0.352)/0.0099)")
        .intersection(Shape::plane(on_plane, normal).unwrap());
    let to_edge = least(0.37, &|x| {
        let z = 0.5 + 0.062 * ((x - 0.352) / 0.0099).tanh();
        DVec3::new(x, 0.79 + (0.4 * (x - 0.36) + 0.24 * (z - 0.64)) / 1.17, z)
            .distance(point.into())
    });
    let found = [distance(peak, [0.5625, 0.5625, 0.9375]), distance(step, point)];
    assert_close(&found, &[to_peak, to_edge], 1e-10);

    let level = |x: f64| 0.4 - 0.0011 / (1.0 + ((x - 0.561) / 0.051).powi(2));
    let (dip, plane) =
        (|[x, y, _]: [f64; 3]| y - level(x), Grid::planar([0.0; 2], [1.0; 2], [8; 2]));
    let found = distances(Immerser::new(&plane.unwrap()).unwrap(), &Phase::from_level_set(&dip));
    let to_dip = least(0.56, &|x| (x - 0.5625).hypot(level(x) - 0.3125));
    assert_close(&[found[20]], &[-to_dip], 1e-10);
}

#[test]
fn a_far_point_leaves_the_near_ones_sharp() {
    let ball = |x: f64| Shape::sphere([x, 0.0, 0.0], 1.0).unwrap();
    let points = [[1e-17, 0.0, 0.0], [0.0, 0.5, 0.0], [0.0, 0.0, 1e30]];
    for (phase, reach) in [
        (Formula::new("x^2 + y^2 + z^2 < 1").unwrap().into(), 1.0),
        (Phase::from(ball(-0.6)).union(ball(0.6)), 0.8),
    ] {
        let found = phase.closest(&points).unwrap();
        let distances = [found[0].distance(), found[1].distance(), found[2].distance() / 1e30];
        assert_close(&distances, &[-reach, 0.5 - reach, 1.0], 1e-10);
    }
}

#[test]
fn where_a_body_touches_the_box_that_cuts_it_no_boundary_is_left() {
    let (start, end) = ([0.5, 0.5, 0.25], [0.5, 0.5, 0.75]);
    let bodies = [
        Shape::sphere([0.5; 3], 0.25),
        Shape::ellipsoid([0.5; 3], [0.25, 0.125, 0.25]),
        Shape::cylinder(start, end, 0.25),
        Shape::cone(start, end, 0.25, 0.0),
        Shape::torus([0.5; 3], [0.0, 1.0, 0.0], 0.1875, 0.0625),
    ];
    let mesh = cubes(8);
    for (body, kind) in bodies.iter().flatten().flat_map(|own| [0, 1, 2].map(|kind| (own, kind))) {
        for low in [[0.5, 0.25, 0.25], [0.25, 0.25, 0.5], [0.5, 0.5, 0.25]] {
            let is_cut = low.map(|own| own == 0.5);
            let wider = [0, 1, 2].map(|axis| if is_cut[axis] { 0.5 } else { 0.1 });
            let [tight, loose] =
                [brick(kind, low, [0.75; 3]), brick(kind, wider, [0.9; 3])].map(|own| {
                    distances(Immerser::new(&mesh).unwrap(), &Phase::from(body).difference(own))
                });
            assert_close(&tight, &loose, 1e-9);
        }
    }
}

#[test]
fn a_closest_point_names_its_body_and_its_triangle() {
    let (cube, level) = (
        Triangles::cuboid([0.0; 3], [1.0; 3]).surface(),
        sheet(0.0, 1.0, 0.0, |_, _| 0.0).surface(),
    );
    let phase = Phase::from(Shape::sphere([0.5, 0.5, 1.0], 0.25).unwrap()).union(&cube);
    let found = phase.closest(&[[0.5, 0.5, 2.0], [1.0, 0.3, 0.6]]).unwrap();
    assert_eq!([found[0].body(), found[1].body()], [0, 1]);
    assert_eq!(
        (found[0].source(), found[0].normal(), found[1].normal()),
        (None, [0.0, 0.0, 1.0], [1.0, 0.0, 0.0])
    );
    let corners = cube.triangles()[found[1].source().unwrap()]
        .map(|corner| cube.vertices()[corner as usize][0]);
    assert_eq!(corners, [1.0; 3]);
    assert_eq!(Phase::from(&level).closest(&[[4.0, 0.5, -4.0]]).unwrap()[0].distance(), -5.0);
    assert!(
        Phase::empty().closest(&[[0.0; 3]]).is_err() && phase.closest(&[[f64::NAN; 3]]).is_err()
    );
}

/// A function is only sampled, so these spikes leave no more than a trace on the first samples.
#[test]
fn narrow_spikes_of_a_function_are_followed_to_their_tips() {
    let spikes = [
        (8, 0.641, 0.058, 0.0055, false),
        (24, 0.372, 0.11, 0.015, true),
        (8, 0.4, 0.0027, 0.0082, true),
        (8, 0.546, 0.016, 0.0051, false),
        (8, 0.302, 0.15, 0.0037, true),
        (24, 0.653, 0.13, 0.0031, false),
    ];
    for (cells, at, height, width, is_bell) in spikes {
        let shape = move |square: f64| if is_bell { (-square).exp() } else { 1.0 / (1.0 + square) };
        let function =
            move |[x, y, _]: [f64; 3]| y - 0.4 - height * shape(((x - at) / width).powi(2));
        let square = format!("(x - {at})^2 / {width}^2");
        let shape = if is_bell { format!("exp(-{square})") } else { format!("1 / (1 + {square})") };
        let formula = Formula::new(&format!("y - 0.4 - {height} * {shape}")).unwrap();
        let mesh = PolyMesh::cuboid([0.0; 3], [1.0; 3], [cells, cells, 1]).unwrap();
        let immerser =
            Immerser::new(&mesh).unwrap().with_planar(true).with_cell_distances(Extent::Everywhere);
        let [found, exact] = [Phase::from_level_set(&function), formula.into()]
            .map(|phase| immerser.immerse(phase, Method::Smci).unwrap());
        assert_close(found.alpha(), exact.alpha(), 1e-9);
        assert_close(found.cell_distances().unwrap(), exact.cell_distances().unwrap(), 1e-9);
    }
}

#[test]
fn the_thickness_of_a_small_planar_grid_does_not_coarsen_the_samples() {
    let side = 1e-3;
    let dent = |[x, y, _]: [f64; 3]| {
        y / side - 0.572 + 0.1 * (-((x / side - 0.3888) / 0.003).powi(2)).exp()
    };
    let grid = Grid::planar([0.0; 2], [side; 2], [16; 2]).unwrap();
    let found =
        Immerser::new(&grid).unwrap().immerse(Phase::from_level_set(&dent), Method::Smci).unwrap();
    assert_close(&[found.alpha().iter().sum::<f64>() / 256.0], &[0.572 - 3e-4 * PI.sqrt()], 1e-10);
}

/// The tip of this spike is at the edge of a box whose middle is at the inflection of its flank.
#[test]
fn an_inflection_does_not_pass_for_a_flat_sheet() {
    let spike =
        |[x, y, _]: [f64; 3]| y - 0.451 - 0.3 / (1.0 + ((x - 0.5548) / 0.01).powi(2)).powi(4);
    let formula = Formula::new("y - 0.451 - 0.3/(1 + ((x - 0.5548)/0.01)^2)^4").unwrap();
    let grid = Grid::planar([0.0; 2], [1.0; 2], [4; 2]).unwrap();
    let [found, exact] = [Phase::from_level_set(&spike), formula.into()]
        .map(|phase| distances(Immerser::new(&grid).unwrap(), &phase));
    assert_close(&found, &exact, 1e-9);
}

#[test]
fn a_needle_in_space_is_followed_to_its_tip() {
    let needle = |[x, y, z]: [f64; 3]| {
        z - 0.556
            + 0.3 / (1.0 + ((x - 0.3295).powi(2) + (y - 0.5825).powi(2)) / 0.004f64.powi(2)).powi(4)
    };
    let formula =
        Formula::new("z - 0.556 + 0.3/(1 + ((x-0.3295)^2 + (y-0.5825)^2)/0.004^2)^4").unwrap();
    let grid = Grid::new([0.0; 3], [1.0; 3], [2; 3]).unwrap();
    let [found, exact] = [Phase::from_level_set(&needle), formula.into()]
        .map(|phase| distances(Immerser::new(&grid).unwrap(), &phase));
    assert_close(&found, &exact, 1e-8);
}

#[test]
fn distances_see_a_speck_that_only_fine_cells_find() {
    let (centre, radius) = (DVec3::new(0.5172, 0.5169, 0.5171), 0.0007);
    let speck = |point: [f64; 3]| {
        1.0 - (1.0 - centre.distance_squared(point.into()) / (radius * radius)).exp()
    };
    let ticks = [0.0, 0.3, 0.515, 0.516, 0.517, 0.518, 0.519, 0.7, 1.0];
    let grid = Grid::from_coordinates(&ticks, &ticks, &ticks).unwrap();
    let immerser = Immerser::new(&grid).unwrap().with_cell_distances(Extent::Everywhere);
    let found = immerser.immerse(Phase::from_level_set(&speck), Method::Smci).unwrap();
    let exact =
        immerser.immerse(Shape::sphere(centre.into(), radius).unwrap(), Method::Smci).unwrap();
    assert_close(found.alpha(), exact.alpha(), 1e-9);
    assert_close(found.cell_distances().unwrap(), exact.cell_distances().unwrap(), 1e-9);
}

#[test]
fn a_solitary_wave_is_seen_through_a_periodic_side() {
    let bump = |x: f64| 0.3 * (-((x - 0.2) / 0.03).powi(2)).exp();
    let function = |[x, y, _]: [f64; 3]| y - 0.4 - bump(x);
    let formula = |x: &str| {
        Phase::from(Formula::new(&format!("y < 0.4 + 0.3*exp(-(({x} - 0.2)/0.03)^2)")).unwrap())
    };
    let grid = Grid::planar([0.0; 2], [1.0; 2], [8; 2]).unwrap();
    let expected = distances(Immerser::new(&grid).unwrap(), &formula("x").union(formula("x - 1")));
    for wave in [formula("x"), Phase::from_level_set(&function)] {
        let periodic = || Immerser::new(&grid).unwrap().with_periods(&[[1.0, 0.0, 0.0]]).unwrap();
        assert_close(&distances(periodic(), &wave), &expected, 1e-9);
        let band =
            periodic().with_cell_distances(Extent::Band).immerse(&wave, Method::Smci).unwrap();
        // The band reaches as far as the farthest corner of a cell of thickness 1.
        let radius = f64::hypot(0.5, 2f64.sqrt() / 16.0);
        let clamped =
            Vec::from_iter(expected[..64].iter().map(|distance| distance.clamp(-radius, radius)));
        assert_close(band.cell_distances().unwrap(), &clamped, 1e-9);
    }
}

#[test]
fn a_solitary_wave_has_copies_beside_a_periodic_cell_of_any_shape() {
    // The hump is too tall for the mesh, so a copy's nearest point may be above the top wall.
    let hump = |at: DVec2| {
        let formula = format!("z < 0.4 + 0.7*exp(-((x - {})^2 + (y - {})^2)/0.04^2)", at.x, at.y);
        Phase::from(Formula::new(&formula).unwrap())
    };
    let mapped = |map: fn([f64; 3]) -> [f64; 3]| cubes(4).map_points(map).unwrap();
    let skew = [DVec2::X, DVec2::new(0.5, 1.0)];
    let cases = [
        (mapped(|[x, y, z]| [x + 0.5 * y, y, z]), skew, 1.0, DVec2::new(0.5, 0.3)),
        (cubes(4), skew, 1.0, DVec2::new(0.3, 0.3)),
        (mapped(|[x, y, z]| [2.0 * x, y, z]), [DVec2::X, DVec2::Y], 2.0, DVec2::new(0.3, 0.3)),
    ];
    for (mesh, [a, b], count, at) in cases {
        let copy = |index: i32| {
            hump(at + f64::from(index % 3 - 1) * count * a + f64::from(index / 3 - 1) * b)
        };
        let of_copy = |index| distances(Immerser::new(&mesh).unwrap(), &copy(index));
        let least = |x: Vec<f64>, y: Vec<f64>| x.iter().zip(y).map(|(x, y)| x.min(y)).collect();
        let expected: Vec<f64> = (0..9).map(of_copy).reduce(least).unwrap();
        let periods = [a, b].map(|period| period.extend(0.0).into());
        let found =
            distances(Immerser::new(&mesh).unwrap().with_periods(&periods).unwrap(), &hump(at));
        // The least of the copies' distances is that of their union only outside it.
        let outside = found.into_iter().zip(expected).filter(|pair| pair.1 > 0.0);
        let (found, expected): (Vec<_>, Vec<_>) = outside.unzip();
        assert_close(&found, &expected, 1e-9);
    }
}

#[test]
fn a_source_is_numbered_as_the_triangles_were_given() {
    let corners = vec![[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    let with_a_line = vec![[0, 0, 1], [0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]];
    let phase = Phase::from(Surface::new(corners, with_a_line).unwrap());
    assert_eq!(phase.closest(&[[1.0; 3]]).unwrap()[0].source(), Some(4));
}
