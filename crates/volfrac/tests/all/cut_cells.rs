//! The interface, quadrature and derivatives, against moments, closed forms and differences.

use std::f64::consts::PI;

use glam::DVec3;
use proptest::prelude::*;
use volfrac::{
    CellId, Formula, Grid, Immerser, Interface, Mesh, Method, Phase, Placement, PolyMesh,
    Quadrature, Shape, Surface,
};

use crate::samples::*;

/// Bodies that touch the points, edges and faces of the sample meshes when `slide` is zero.
pub fn sliding_bodies(mesh: &PolyMesh, slide: f64) -> Vec<Phase<'static>> {
    let shift = slide * DVec3::new(0.6, -0.8, 1.0);
    let points = mesh.points().iter().map(|&point| DVec3::from(point));
    let node = points
        .min_by(|a, b| a.distance(DVec3::splat(0.49)).total_cmp(&b.distance(DVec3::splat(0.49))))
        .unwrap();
    let brick = Triangles::cuboid([0.0, 0.25, 1.0 / 3.0], [0.5, 0.75, 0.5]).map(|at| at + shift);
    let tip = Triangles::octahedron().map(|at| node + shift + 0.25 * (at + DVec3::X));
    let plane = Shape::plane((node + shift).into(), [1.0, 1.0, 0.0]).unwrap();
    let ball = Shape::sphere((DVec3::splat(0.5) + shift).into(), 0.25).unwrap();
    vec![brick.surface().into(), Phase::from(tip.surface()).complement(), plane.into(), ball.into()]
}

/// Combinations of every kind of body, within the unit cube.
pub fn combined_bodies() -> Vec<Phase<'static>> {
    let ball = |centre, radius| Phase::from(Shape::sphere(centre, radius).unwrap());
    let formula = |text| Phase::from(Formula::new(text).unwrap());
    let ring = Triangles::torus(8)
        .map(|at| 0.4 * DVec3::new(at.x, 0.8 * at.y + 0.6 * at.z, 0.8 * at.z - 0.6 * at.y) + 0.5);
    let pool = Shape::plane([0.0, 0.0, 0.53], [0.1, 0.2, 1.0]).unwrap();
    vec![
        Phase::from(ring.surface()).intersection(pool.clone()),
        Phase::from(ring.surface()).difference(ball([0.7, 0.5, 0.5], 0.23)),
        ball([0.4, 0.45, 0.5], 0.27).union(ball([0.62, 0.5, 0.55], 0.21)).complement(),
        ball([0.5, 0.52, 0.47], 0.31).difference(ball([0.5, 0.52, 0.47], 0.3)),
        ball([0.31, 0.42, 0.57], 1e-4).union(pool),
        Phase::from(Shape::cylinder([0.2, 0.3, 0.25], [0.8, 0.6, 0.7], 0.15).unwrap())
            .union(ball([0.5; 3], 0.22)),
        Shape::cone([0.3, 0.3, 0.2], [0.6, 0.7, 0.9], 0.2, 0.0).unwrap().into(),
        Shape::torus([0.5, 0.48, 0.51], [0.2, 0.3, 1.0], 0.3, 0.12).unwrap().into(),
        formula("z < 0.5 + 0.1*sin(5*x)*cos(4*y) + 0.2*abs(x - 0.4)"),
        crate::open::sheet(0.0, 1.0, 0.0, |x, y| 0.3 + 0.4 * x * y).surface().into(),
    ]
}

fn by_cell<T: Copy + Default + std::ops::AddAssign>(
    count: usize,
    rows: impl Iterator<Item = (CellId, T)>,
) -> Vec<T> {
    let mut sums = vec![T::default(); count];
    rows.for_each(|(cell, value)| sums[cell.index()] += value);
    sums
}

fn flat(vectors: impl IntoIterator<Item: Into<[f64; 3]>>) -> Vec<f64> {
    vectors.into_iter().flat_map(Into::into).collect()
}

fn area_vectors(interface: &Interface) -> impl Iterator<Item = DVec3> {
    let corners = interface
        .triangles()
        .iter()
        .map(|triangle| triangle.map(|point| DVec3::from(interface.points()[point as usize])));
    corners.map(|[a, b, c]| 0.5 * (b - a).cross(c - a))
}

fn integral(rule: &Quadrature, function: impl Fn(DVec3) -> f64) -> f64 {
    rule.points()
        .iter()
        .zip(rule.weights())
        .map(|(&point, weight)| weight * function(point.into()))
        .sum()
}

/// Checks a rule of degree one against the moments, which signed sums of other regions give.
#[track_caller]
fn assert_rule_has_the_moments(
    immerser: &Immerser<'_>,
    phase: &Phase<'_>,
    tolerance: f64,
    areas_too: bool,
) {
    let (immersion, rule) = (
        immerser.immerse(phase, Method::Smci).unwrap(),
        immerser.full_quadrature(phase, 1).unwrap(),
    );
    let (moments, on, count) =
        (immerser.moments(&immersion).unwrap(), rule.interface(), immersion.alpha().len());
    assert!(rule.weights().iter().chain(on.weights()).all(|&weight| weight > 0.0));
    assert!(rule.cells().chunk_by(|a, b| a == b).all(|points| points.len() <= 4));
    let volumes = Vec::from_iter(
        immerser
            .cell_volumes()
            .unwrap()
            .iter()
            .zip(immersion.alpha())
            .map(|(volume, alpha)| volume * alpha),
    );
    let rows = || rule.cells().iter().copied().zip(rule.weights().iter().copied());
    assert_close(&by_cell(count, rows()), &volumes, tolerance);
    let first = by_cell(
        count,
        rows()
            .zip(rule.points())
            .map(|((cell, weight), &point)| (cell, weight * DVec3::from(point))),
    );
    let expected = moments
        .phase_centroids()
        .iter()
        .zip(&volumes)
        .map(|(&centroid, volume)| volume * DVec3::from(centroid));
    assert_close(&flat(first), &flat(expected), tolerance);
    let rows = || on.cells().iter().copied().zip(on.weights().iter().copied());
    if areas_too {
        assert_close(&by_cell(count, rows()), moments.interface_areas(), 100.0 * tolerance);
        let vectors = by_cell(
            count,
            rows()
                .zip(on.normals())
                .map(|((cell, weight), &normal)| (cell, weight * DVec3::from(normal))),
        );
        assert_close(
            &flat(vectors),
            moments.interface_area_vectors().as_flattened(),
            100.0 * tolerance,
        );
    }
    assert_close(
        &[on.weights().iter().sum()],
        &[moments.interface_areas().iter().sum()],
        100.0 * tolerance,
    );
}

#[test]
fn rules_add_up_while_bodies_slide_onto_the_mesh() {
    for (kind, mesh) in [cubes(4), warped(3, 0.3), tetrahedra(2), horseshoes(0.0), horseshoes(0.2)]
        .iter()
        .enumerate()
    {
        let immerser = Immerser::new(mesh).unwrap().with_moments();
        for (step, slide) in slides().enumerate() {
            // The ball is slow in cells that are not convex, so it takes only every few steps there.
            let count = if kind < 3 || step % 17 == 0 { 4 } else { 3 };
            for (body, phase) in sliding_bodies(mesh, slide).iter().take(count).enumerate() {
                println!("mesh {kind}, slide {slide:e}, body {body}");
                // Which cell has a surface within rounding of a face is a matter of that rounding.
                assert_rule_has_the_moments(
                    &immerser,
                    phase,
                    2e-13,
                    slide == 0.0 || slide.abs() > 1e-4,
                );
            }
        }
    }
}

#[test]
fn rules_add_up_for_combined_bodies() {
    for (kind, mesh) in [cubes(1), cubes(5), warped(2, 0.3), tetrahedra(2)].iter().enumerate() {
        for (body, phase) in combined_bodies().iter().enumerate() {
            println!("mesh {kind}, body {body}");
            let tolerance = if body == 5 { 1e-7 } else { 1e-11 };
            assert_rule_has_the_moments(
                &Immerser::new(mesh).unwrap().with_moments(),
                phase,
                tolerance,
                true,
            );
        }
    }
}

#[test]
fn a_ball_through_a_corner_may_cross_an_edge_again() {
    let mesh = tetrahedra(2);
    let immerser = Immerser::new(&mesh).unwrap().with_moments();
    let offsets =
        [[0.0, 0.1, 0.1], [-0.2, 0.1, -0.2], [0.2, 0.2, -0.1], [0.0, -0.3, 0.4], [0.3, 0.0, 0.0]];
    for [x, y, z] in offsets {
        for offset in [[x, y, z], [y, z, x], [-z, x, y], [-x, -y, -z]].map(DVec3::from) {
            let ball = Shape::sphere((0.5 + offset).into(), offset.length()).unwrap();
            assert_rule_has_the_moments(&immerser, &ball.into(), 1e-11, false);
        }
    }
}

#[test]
fn every_degree_is_exact_in_a_sliver_and_in_a_ball() {
    let factorial = |n: i32| (1..=n).map(f64::from).product::<f64>();
    let (cell, fine) = (cubes(1), cubes(2));
    for degree in 0..=10 {
        // A corner that is 1e-6 thick, in which each coordinate runs from 0 to 1 after scaling.
        let (i, j, k, size) =
            (degree / 3, degree / 2, degree - degree / 3 - degree / 2, DVec3::new(0.9, 0.5, 1e-6));
        let corner = Shape::plane([size.x, 0.0, 0.0], size.recip().into()).unwrap();
        let rule = Immerser::new(&cell).unwrap().quadrature(corner, degree as usize).unwrap();
        let found = integral(&rule, |at| {
            (at.x / size.x).powi(i) * (at.y / size.y).powi(j) * (at.z / size.z).powi(k)
        });
        assert_close(
            &[found / size.element_product() * factorial(degree + 3)],
            &[factorial(i) * factorial(j) * factorial(k)],
            1e-7,
        );
        assert!(rule.points().iter().all(|&at| (DVec3::from(at) / size).element_sum() < 1.0
            && DVec3::from(at).min_element() > 0.0));
    }
    for (degree, mesh) in [(2, &fine), (6, &fine), (10, &cell)] {
        let rule = Immerser::new(mesh)
            .unwrap()
            .full_quadrature(Shape::sphere([0.0; 3], 0.9).unwrap(), degree)
            .unwrap();
        let (on, power, most) =
            (rule.interface(), degree as i32, (degree + 1) * (degree + 2) * (degree + 3) / 6);
        let exact = 0.5 * PI * 0.9f64.powi(power + 3) / f64::from((power + 1) * (power + 3));
        let flux: f64 = (0..on.weights().len())
            .map(|k| on.weights()[k] * on.points()[k][1].powi(power) * on.normals()[k][1])
            .sum();
        let expected = 0.5 * PI * 0.9f64.powi(power + 2) / f64::from(power + 2);
        assert_close(
            &[integral(&rule, |at| at.y.powi(power)) / exact, flux / expected],
            &[1.0; 2],
            1e-11,
        );
        assert!(rule.cells().chunk_by(|a, b| a == b).all(|points| points.len() <= most));
        assert!(rule.points().iter().all(|&at| DVec3::from(at).length() < 0.9));
        assert!(on.points().iter().all(|&at| (DVec3::from(at).length() - 0.9).abs() < 1e-14));
    }
    assert!(
        Immerser::new(&cell)
            .unwrap()
            .quadrature(Phase::empty(), 11)
            .unwrap_err()
            .to_string()
            .contains("highest is 10")
    );
}

#[test]
fn a_smooth_surface_on_a_face_counts_once() {
    let mesh = cubes(4);
    for (height, area) in [(0.5, 1.0), (0.4, 1.0), (1.0, 0.0)] {
        let level = move |[_, _, z]: [f64; 3]| z - height;
        let rule =
            Immerser::new(&mesh).unwrap().quadrature(Phase::from_level_set(&level), 1).unwrap();
        assert_close(&[rule.interface().weights().iter().sum()], &[area], 1e-9);
    }
    let ball = Shape::sphere([0.5, 0.45, 0.52], 0.3).unwrap();
    let twice = Phase::from(&ball)
        .union(Formula::new("(x-0.5)^2 + (y-0.45)^2 + (z-0.52)^2 < 0.09").unwrap());
    let rule = Immerser::new(&mesh).unwrap().quadrature(twice, 0).unwrap();
    assert_close(&[rule.interface().weights().iter().sum()], &[0.36 * PI], 1e-10);
}

proptest! {
    #![proptest_config(seeded(4))]

    #[test]
    fn the_interface_is_the_surface_cut_by_the_cells(body in placed(Triangles::torus(7))) {
        for mesh in meshes() {
            let (immerser, surface) = (Immerser::new(&mesh).unwrap().with_moments(), body.surface());
            let (found, immersion) = (immerser.interface(&surface).unwrap(), immerser.immerse(&surface, Method::Smci).unwrap());
            let sources = found.sources().iter().map(|source| CellId::new(source.unwrap() as usize));
            let given = body.corners().map(|[a, b, c]| 0.5 * (b - a).cross(c - a));
            assert_close(&flat(by_cell(body.triangles.len(), sources.zip(area_vectors(&found)))), &flat(given), 1e-13);
            let areas = by_cell(mesh.cell_count(), found.cells().iter().copied().zip(area_vectors(&found).map(DVec3::length)));
            assert_close(&areas, immerser.moments(&immersion).unwrap().interface_areas(), 1e-12);
        }
    }

    #[test]
    fn derivatives_are_those_of_differences(body in placed(Triangles::ball(5)), kind in 0..7usize) {
        let ball = Shape::sphere([0.3, 0.4, 0.5], 0.25).unwrap();
        let step = |vertex: usize| DVec3::from([1.0, 2.0, 3.0].map(|axis| noise(axis * 100.0 + vertex as f64)));
        let (mesh, thin) = (warped(3, 0.2), PolyMesh::cuboid([0.0, 0.0, 0.49], [1.0, 1.0, 0.51], [5, 5, 1]).unwrap());
        let moved = Placement::default().translated([0.45, 0.0, 0.0]).unwrap();
        let (plain, periodic) = (Immerser::new(&mesh).unwrap(), Immerser::new(&mesh).unwrap().with_periods(&[[1.0, 0.0, 0.0]]).unwrap());
        let planar = Immerser::new(&thin).unwrap().with_planar(true);
        let mut holed = body.clone();
        holed.triangles.remove(kind);
        let cases: [(_, _, &dyn Fn(Surface) -> Phase<'static>); 4] = [
            (&plain, &body, &|surface| Phase::from(ball.clone()).difference(surface)),
            (&periodic, &body, &|surface| Phase::empty().union(surface).placed(&moved).unwrap()),
            (&planar, &body, &Phase::from),
            (&plain, &holed, &Phase::from),
        ];
        for (case, (immerser, body, phase)) in cases.into_iter().enumerate() {
            let alpha = |scale: f64| {
                let mut surface = body.surface();
                surface.move_vertices(|vertex, at| (DVec3::from(at) + scale * step(vertex)).into()).unwrap();
                immerser.immerse(phase(surface), Method::Smci).unwrap().into_alpha()
            };
            let differences = Vec::from_iter(alpha(1e-7).iter().zip(alpha(-1e-7)).map(|(ahead, behind)| (ahead - behind) / 2e-7));
            let matrix = immerser.derivative(phase(body.surface())).unwrap().matrix(usize::from(case == 0));
            let rate = |row: volfrac::sprs::CsVecView<'_, f64>| row.iter().map(|(column, value)| value * step(column / 3)[column % 3]).sum();
            assert_close(&Vec::from_iter(matrix.outer_iterator().map(rate)), &differences, 1e-4);
        }
    }
}

#[test]
fn triangles_on_a_curved_body_keep_within_the_chord() {
    let centre = DVec3::new(0.45, 0.5, 0.53);
    for (mesh, side, chord) in
        [(cubes(4), 0.25, 1e-3), (cubes(4), 0.25, 1e-5), (warped(4, 0.2), 0.35, 1e-3)]
    {
        let found = Immerser::new(&mesh)
            .unwrap()
            .interface_within(Shape::sphere(centre.into(), 0.3).unwrap(), chord)
            .unwrap();
        let radii =
            Vec::from_iter(found.points().iter().map(|&point| centre.distance(point.into())));
        assert_close(&radii, &vec![0.3; radii.len()], 1e-14);
        for (triangle, area) in found.triangles().iter().zip(area_vectors(&found)) {
            let [a, b, c] =
                triangle.map(|point| DVec3::from(found.points()[point as usize]) - centre);
            assert!(
                [a + b, b + c, c + a, (a + b + c) / 1.5]
                    .iter()
                    .all(|twice| 0.3 - 0.5 * twice.length() < chord * side)
            );
            assert!(area.dot(a) > -1e-18);
        }
        assert_close(
            &[area_vectors(&found).map(DVec3::length).sum::<f64>() / (0.36 * PI)],
            &[1.0],
            2.0 * chord,
        );
    }
}

#[test]
fn the_interface_knows_its_bodies_and_regions() {
    let tin = Triangles::cuboid([0.2; 3], [0.6; 3]);
    let soup =
        volfrac::Soup::new(tin.surface().vertices().to_vec(), tin.triangles.clone()).unwrap();
    let regions = Vec::from_iter(
        tin.corners().map(|corners| Some(u32::from(corners.iter().all(|corner| corner.z > 0.5)))),
    );
    let phase = Phase::from(Shape::cuboid([0.4, 0.3, 0.3], [0.9, 0.5, 0.5]).unwrap()).union(
        Surface::from_soup(soup.with_regions(["can", "lid"], regions).unwrap(), Default::default())
            .unwrap(),
    );
    let found = Immerser::new(&cubes(5)).unwrap().interface(phase).unwrap();
    let area = |body, region| {
        let rows = area_vectors(&found).zip(found.bodies().iter().zip(found.regions()));
        rows.filter(|(_, key)| *key == (&body, &region)).map(|(area, _)| area.length()).sum()
    };
    assert_eq!(found.region_names(), ["can", "lid"]);
    assert_close(&[area(0, None), area(1, Some(0)), area(1, Some(1))], &[0.28, 0.76, 0.16], 1e-14);
}

#[test]
fn blocks_add_up_to_their_domain() {
    let domain = Grid::new([0.0; 3], [1.0; 3], [2; 3]).unwrap();
    let fine = Grid::new([0.0; 3], [1.0; 3], [4; 3]).unwrap();
    let brick = Triangles::cuboid([0.0, 0.2, 0.1], [0.5, 0.7, 0.8]).surface();
    let phase = Phase::from(&brick).union(Shape::sphere([0.9, 0.5, 0.5], 0.2).unwrap());
    let totals = |interface: Interface,
                  rule: Quadrature,
                  pieces: volfrac::Pieces,
                  rates: volfrac::Derivative| {
        let area = rule.interface().weights().iter().sum();
        let [volume, rate] = [
            pieces.component_volumes().iter().sum(),
            rates.values().iter().map(|value| value[0].abs()).sum(),
        ];
        [
            area_vectors(&interface).map(DVec3::length).sum(),
            area,
            integral(&rule, |at| at.x * at.y),
            volume,
            rate,
        ]
    };
    let periodic = |grid| Immerser::new(grid).unwrap().with_periods(&[[1.0, 0.0, 0.0]]).unwrap();
    let (whole, prepared) =
        (periodic(&fine), periodic(&domain).prepare(&phase, Method::Smci).unwrap());
    let expected = totals(
        whole.interface(&phase).unwrap(),
        whole.full_quadrature(&phase, 2).unwrap(),
        whole.pieces(&phase).unwrap(),
        whole.derivative(&phase).unwrap(),
    );
    let of_block = |first| {
        let block = &domain.block(2, [first, 0, 0], [2, 4, 4]).unwrap();
        let (interface, rule) = (
            prepared.interface(block, Interface::CHORD).unwrap(),
            prepared.full_quadrature(block, 2).unwrap(),
        );
        totals(
            interface,
            rule,
            prepared.pieces(block, Phase::empty()).unwrap(),
            prepared.derivative(block).unwrap(),
        )
    };
    assert_close(
        &Vec::from_iter(of_block(0).iter().zip(of_block(2)).map(|(a, b)| a + b)),
        &expected,
        1e-11,
    );
}

#[test]
fn the_area_along_a_crossing_does_not_depend_on_the_mesh() {
    let rod = Shape::cylinder([0.0652, 0.2395, 0.719], [-0.919108, 0.61325, 0.060004], 0.6548);
    let ball = Shape::sphere([0.5584, 0.6515, 0.1558], 0.5009).unwrap();
    let phase = Phase::from(rod.unwrap()).intersection(ball);
    let areas = [[1, 1, 1], [1, 2, 3], [7, 7, 7]].map(|cells| {
        let grid = Grid::new([0.0; 3], [1.0; 3], cells).unwrap();
        Immerser::new(&grid)
            .unwrap()
            .quadrature(&phase, 0)
            .unwrap()
            .interface()
            .weights()
            .iter()
            .sum()
    });
    assert_close(&areas, &[areas[0]; 3], 1e-12);
}

#[test]
fn planes_through_the_corners_of_a_part_lose_none_of_it() {
    // The planes of the ball's triangles meet in its vertices, which leaves edges of no length.
    let (mesh, ball) =
        (cubes(2), Triangles::ball(8).map(|at| 0.45 * at + DVec3::new(0.25, 0.625, 0.9)));
    for step in 0..6 {
        let egg =
            Shape::ellipsoid([1.0, 0.2 + 0.05 * f64::from(step), 0.8], [0.75, 0.25, 0.5]).unwrap();
        let phase = Phase::from(egg).difference(ball.surface());
        assert_rule_has_the_moments(
            &Immerser::new(&mesh).unwrap().with_moments(),
            &phase,
            1e-12,
            true,
        );
    }
}

#[test]
fn a_plane_that_crosses_faces_at_a_tiny_angle_keeps_its_area_among_other_bodies() {
    let rod = Shape::cylinder([0.3, -1.0, 0.65], [0.35, 2.0, 0.7], 0.05).unwrap();
    for (mesh, tilt) in [cubes(4), tetrahedra_on(&cubes(4), [4; 3])]
        .iter()
        .flat_map(|mesh| [1e-13, 1e-14].map(|tilt| (mesh, tilt)))
    {
        let pool = Shape::plane([0.0, 0.4, 0.5], [0.3 * tilt, tilt, 1.0]).unwrap();
        let rule =
            Immerser::new(mesh).unwrap().quadrature(Phase::from(pool).union(&rod), 0).unwrap();
        let rows = rule.interface().weights().iter().zip(rule.interface().bodies());
        assert_close(&[rows.filter(|row| *row.1 == 0).map(|row| row.0).sum()], &[1.0], 1e-12);
    }
}
