//! One surface in many places, and each body by itself.

use glam::DVec3;
use proptest::prelude::*;
use volfrac::{Error, Extent, Immerser, Mesh, Method, Phase, Placement, Shape, Surface};

use crate::grids::uniform;
use crate::open::sheet;
use crate::ranks::{on_ranks, partition};
use crate::samples::*;

fn placement() -> impl Strategy<Value = Placement> {
    (0.02..0.3, point(0.1..1.0), 0.0..360.0, point(0.0..1.0)).prop_map(
        |(scale, axis, degrees, centre)| {
            let turned =
                Placement::default().scaled(scale).unwrap().rotated(axis.into(), degrees).unwrap();
            turned.translated(centre.into()).unwrap()
        },
    )
}

/// Each placement of the body, without a copy and as a surface of its own.
fn placings<'a>(
    surface: &'a Surface,
    body: &Triangles,
    placements: &[Placement],
) -> [Vec<Phase<'a>>; 2] {
    let copy = |own: &Placement| {
        body.clone().map(|vertex| own.apply(vertex.into()).into()).surface().into()
    };
    [
        placements.iter().map(|own| Phase::from(surface).placed(own).unwrap()).collect(),
        placements.iter().map(copy).collect(),
    ]
}

fn assert_each_as_alone(
    mesh: &impl Mesh,
    periods: &[[f64; 3]],
    bodies: &[Phase<'_>],
    twins: &[Phase<'_>],
) {
    let immerser = Immerser::new(mesh).unwrap().with_moments().with_periods(periods).unwrap();
    let each = immerser.immerse_each(bodies, Method::Smci).unwrap();
    let mut fields = vec![vec![0.0; mesh.cell_count()]; bodies.len()];
    each.rows().for_each(|(cell, body, alpha)| fields[body][cell.index()] += alpha);
    assert!(
        each.rows().map(|row| (row.1, row.0)).is_sorted() && each.rows().all(|row| row.2 > 0.0)
    );
    for ((found, field), twin) in each.bodies().iter().zip(fields).zip(twins) {
        let alone = immerser.immerse(twin, Method::Smci).unwrap();
        assert_close(&field, alone.alpha(), 1e-12);
        assert_close(&[found.volume()], &[alone.volume()], 1e-14);
        let [own, other] = [found, &alone].map(|own| immerser.moments(own).unwrap());
        assert_close(own.interface_areas(), other.interface_areas(), 1e-12);
        assert_close(own.wet_fractions(), other.wet_fractions(), 1e-10);
    }
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn each_body_has_the_fractions_that_it_has_alone(placements in prop::collection::vec(placement(), 5)) {
        let body = Triangles::torus(8);
        let surface = body.surface();
        let [mut bodies, mut twins] = placings(&surface, &body, &placements);
        let others = [
            Shape::sphere(placements[0].apply([0.0; 3]), 0.15).unwrap().into(),
            sheet(0.0, 1.0, 0.0, |x, _| 0.1 + 0.05 * x).surface().into(),
            bodies[0].clone().complement(),
            Phase::empty(),
        ];
        bodies.extend(others.clone());
        twins.extend(others);
        for periods in [&[][..], &[[0.0, 1.0, 0.0]]] {
            assert_each_as_alone(&uniform([14, 20, 17]), periods, &bodies, &twins);
            assert_each_as_alone(&warped(12, 0.2), periods, &bodies, &twins);
        }

        let mesh = tetrahedra(5);
        let serial = Immerser::new(&mesh).unwrap().immerse_each(&bodies, Method::Smci).unwrap();
        on_ranks(&mesh, &partition(&mesh, 0), |immerser, _, cells| {
            let each = immerser.immerse_each(&bodies, Method::Smci).unwrap();
            for (found, serial) in each.bodies().iter().zip(serial.bodies()) {
                let expected: Vec<_> = cells.iter().map(|&cell| serial.alpha()[cell]).collect();
                assert_close(found.alpha(), &expected, 1e-13);
                assert_close(&[found.volume()], &[serial.volume()], 1e-14);
            }
        });
    }

    #[test]
    fn a_placed_surface_is_its_moved_copy(
        placements in prop::collection::vec(placement(), 4),
        is_damaged in any::<bool>(),
    ) {
        let mut body = Triangles::torus(8);
        body.triangles.truncate(body.triangles.len() - usize::from(is_damaged));
        let (surface, grid) = (body.surface(), uniform([9; 3]));
        let all = |bodies: Vec<Phase<'_>>| {
            let phase = bodies.into_iter().fold(Phase::empty(), Phase::union);
            let mut immerser = Immerser::new(&grid).unwrap().with_cell_distances(Extent::Band);
            let approximate = immerser.immerse(&phase, Method::Smca::<2>).unwrap();
            let block = immerser.prepare(&phase, Method::Smci).unwrap().immerse(&grid.block(2, [3; 3], [9; 3]).unwrap());
            immerser.set_moments(true);
            let exact = immerser.immerse(&phase, Method::Smci).unwrap();
            let areas = immerser.moments(&exact).unwrap().interface_areas().to_vec();
            immerser.set_section(Some([[0.5; 3], [0.0, 0.0, 1.0]])).unwrap();
            immerser.set_cell_distances(None);
            let section = immerser.immerse(&phase, Method::Smci).unwrap();
            let distances = exact.cell_distances().unwrap();
            [exact.alpha(), approximate.alpha(), block.unwrap().alpha(), distances, &areas, section.alpha()].concat()
        };
        let [placed, copied] = placings(&surface, &body, &placements).map(all);
        assert_close(&placed, &copied, 1e-11);
    }
}

#[test]
fn placements_follow_one_another_through_a_whole_phase() {
    let cube = Triangles::cuboid([0.0; 3], [1.0; 3]).surface();
    let notched = Phase::from(&cube).difference(Shape::sphere([0.0; 3], 0.5).unwrap());
    let (half, lift) = (
        Placement::default().scaled(0.5).unwrap(),
        Placement::default().translated([0.0, 0.0, 0.75]).unwrap(),
    );
    let placed = notched.placed(&half).unwrap().placed(&lift).unwrap();
    assert_volume(&cubes(5), placed, 0.0625 - std::f64::consts::PI / 384.0, 1e-14);

    let function = |[x, _, _]: [f64; 3]| x;
    assert!(matches!(
        Phase::from_level_set(&function).placed(&half),
        Err(Error::BadPlacement { .. })
    ));
    assert!(Phase::from(&cube).placed(&half.scaled(1e60).unwrap()).is_err());
}

#[test]
fn a_body_that_fails_or_misses_the_mesh_is_named() {
    let (grid, near) = (uniform([4; 3]), Triangles::octahedron().surface());
    let far = Triangles::octahedron().map(|vertex| vertex + DVec3::splat(5.0)).surface();
    let each = Immerser::new(&grid).unwrap().immerse_each([&near, &far], Method::Smci).unwrap();
    assert!(each.bodies().iter().map(|body| body.warnings().len()).eq([0, 1]));
    let error = Immerser::new(&grid)
        .unwrap()
        .strict()
        .immerse_each([&near, &far], Method::Smci)
        .unwrap_err();
    assert!(error.to_string().starts_with("body 1: "), "{error}");
}

#[test]
fn boxes_from_survey_coordinates_have_no_interface_where_they_abut() {
    let surface = Triangles::cuboid([1e6; 3], [1e6 + 0.25; 3]).surface();
    let [left, right] = [0.125, 0.375].map(|x| {
        let home = Placement::default().translated([x - 1e6, 0.125 - 1e6, 0.125 - 1e6]).unwrap();
        Phase::from(&surface).placed(&home).unwrap()
    });
    let grid = uniform([5; 3]);
    let immerser = Immerser::new(&grid).unwrap().with_moments();
    let both = immerser.immerse(left.union(right), Method::Smci).unwrap();
    let area = immerser.moments(&both).unwrap().interface_areas().iter().sum();
    assert_close(&[area], &[10.0 / 16.0], 1e-13);
}
