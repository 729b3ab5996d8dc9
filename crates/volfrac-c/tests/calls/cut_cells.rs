//! The interface, pieces, quadrature and derivatives.

use std::ffi::{CStr, c_int};
use std::ptr;

use volfrac::{Beyond, CellId, Immerser};
use volfrac_c::*;

use crate::samples::*;

#[track_caller]
fn assert_reals<const N: usize>(
    geometry: &Geometry,
    column: c_int,
    expected: impl Iterator<Item = [f64; N]>,
) {
    let expected = Vec::from_iter(expected.flatten());
    assert!(!expected.is_empty() && reals(geometry, column, expected.len()).unwrap() == expected);
}

#[track_caller]
fn assert_indices(geometry: &Geometry, column: c_int, expected: impl Iterator<Item = Option<u32>>) {
    let expected =
        Vec::from_iter(expected.map(|index| index.map_or(0, |index| i64::from(index) + 1)));
    assert!(
        !expected.is_empty() && indices(geometry, column, expected.len(), 1).unwrap() == expected
    );
}

fn cells(cells: &[CellId]) -> impl Iterator<Item = Option<u32>> {
    cells.iter().map(|cell| Some(cell.index() as u32))
}

fn all(indices: &[u32]) -> impl Iterator<Item = Option<u32>> {
    indices.iter().copied().map(Some)
}

#[test]
fn every_column_is_that_of_rust() {
    let (tank, torus, ball) = (tank(), torus(), volfrac::Shape::sphere([0.0; 3], 0.2).unwrap());
    let (faces, parts) =
        (Faces::<i32>::new(&tank, 0), [read_phase("sphere:0,0,0,0.2").unwrap(), torus_phase()]);
    let union = made(|place| unsafe {
        volfrac_phase_combine(Some(&parts[0]), VOLFRAC_UNION, Some(&parts[1]), place)
    })
    .unwrap();
    let handle = faces.mesh().unwrap();
    let (mesh, phase) = (Some(&*handle), Some(&*union));
    let (immerser, both) =
        (Immerser::new(&tank).unwrap(), volfrac::Phase::from(ball).union(&torus));

    let found = made(|place| unsafe { volfrac_interface(mesh, phase, 0.01, place) }).unwrap();
    let interface = immerser.interface_within(&both, 0.01).unwrap();
    assert_eq!(count_of(&found, VOLFRAC_TRIANGLE_COUNT), Ok(interface.triangles().len()));
    assert_eq!(count_of(&found, VOLFRAC_CORNER_COUNT), Ok(interface.points().len()));
    assert_reals(&found, VOLFRAC_CORNER_POINTS, interface.points().iter().copied());
    assert_indices(&found, VOLFRAC_TRIANGLE_CORNERS, all(interface.triangles().as_flattened()));
    assert_indices(&found, VOLFRAC_TRIANGLE_CELLS, cells(interface.cells()));
    assert_indices(&found, VOLFRAC_TRIANGLE_BODIES, all(interface.bodies()));
    assert_indices(&found, VOLFRAC_TRIANGLE_SOURCES, interface.sources().iter().copied());
    assert_indices(&found, VOLFRAC_TRIANGLE_REGIONS, interface.regions().iter().copied());

    let (found, whole) =
        (pieces_of(&handle, &union, None).unwrap(), immerser.pieces(&both).unwrap());
    let (pieces, links) = (|| whole.pieces().iter(), || whole.links().iter());
    assert_eq!(count_of(&found, VOLFRAC_PIECE_COUNT), Ok(pieces().len()));
    assert_eq!(count_of(&found, VOLFRAC_LINK_COUNT), Ok(links().len()));
    assert_reals(&found, VOLFRAC_PIECE_VOLUMES, pieces().map(|piece| [piece.volume]));
    assert_reals(&found, VOLFRAC_PIECE_CENTROIDS, pieces().map(|piece| piece.centroid));
    assert_reals(
        &found,
        VOLFRAC_PIECE_AREA_VECTORS,
        pieces().map(|piece| piece.interface_area_vector),
    );
    assert_reals(&found, VOLFRAC_LINK_AREA_VECTORS, links().map(|link| link.area_vector));
    assert_reals(&found, VOLFRAC_LINK_CENTROIDS, links().map(|link| link.centroid));
    assert_indices(
        &found,
        VOLFRAC_PIECE_CELLS,
        pieces().map(|piece| Some(piece.cell.index() as u32)),
    );
    assert_indices(&found, VOLFRAC_PIECE_COMPONENTS, pieces().map(|piece| Some(piece.component)));
    assert_indices(&found, VOLFRAC_LINK_FACES, links().map(|link| Some(link.face.index() as u32)));
    assert_indices(&found, VOLFRAC_LINK_OWNERS, links().map(|link| Some(link.owner)));
    let piece = |beyond| if let Beyond::Piece(piece) = beyond { Some(piece) } else { None };
    assert_indices(&found, VOLFRAC_LINK_NEIGHBOURS, links().map(|link| piece(link.neighbour)));

    let found = made(|place| unsafe { volfrac_quadrature(mesh, phase, 2, 1, place) }).unwrap();
    let rule = immerser.full_quadrature(&both, 2).unwrap();
    let on = rule.interface();
    assert_eq!(count_of(&found, VOLFRAC_NODE_COUNT), Ok(rule.cells().len()));
    assert_eq!(count_of(&found, VOLFRAC_INTERFACE_NODE_COUNT), Ok(on.cells().len()));
    assert_reals(&found, VOLFRAC_NODE_POINTS, rule.points().iter().copied());
    assert_reals(&found, VOLFRAC_NODE_WEIGHTS, rule.weights().iter().map(|&weight| [weight]));
    assert_reals(&found, VOLFRAC_INTERFACE_NODE_POINTS, on.points().iter().copied());
    assert_reals(
        &found,
        VOLFRAC_INTERFACE_NODE_WEIGHTS,
        on.weights().iter().map(|&weight| [weight]),
    );
    assert_reals(&found, VOLFRAC_INTERFACE_NODE_NORMALS, on.normals().iter().copied());
    assert_indices(&found, VOLFRAC_NODE_CELLS, cells(rule.cells()));
    assert_indices(&found, VOLFRAC_INTERFACE_NODE_CELLS, cells(on.cells()));
    assert_indices(&found, VOLFRAC_INTERFACE_NODE_BODIES, all(on.bodies()));

    let found = made(|place| unsafe { volfrac_derivative(mesh, phase, place) }).unwrap();
    let rows = immerser.derivative(&both).unwrap();
    assert_eq!(count_of(&found, VOLFRAC_GRADIENT_COUNT), Ok(rows.cells().len()));
    assert_reals(&found, VOLFRAC_GRADIENTS, rows.values().iter().copied());
    assert_indices(&found, VOLFRAC_GRADIENT_CELLS, cells(rows.cells()));
    assert_indices(&found, VOLFRAC_GRADIENT_BODIES, all(rows.bodies()));
    assert_indices(&found, VOLFRAC_GRADIENT_VERTICES, all(rows.vertices()));
}

#[test]
fn a_baffle_parts_a_pool() {
    let (grid, pool) = (unit_grid(&[3; 3]).unwrap(), read_phase("plane:0,0,0.5,0,0,1").unwrap());
    let corners = [[0.4, -1.0, -1.0], [0.4, 5.0, -1.0], [0.4, -1.0, 5.0]];
    let found =
        pieces_of(&grid, &pool, Some(&of_triangles(&corners, &[[0, 1, 2]], 0).unwrap())).unwrap();
    assert_eq!(count_of(&found, VOLFRAC_COMPONENT_COUNT), Ok(2));
    let volumes = reals(&found, VOLFRAC_COMPONENT_VOLUMES, 2).unwrap();
    assert_close(volumes[0], 0.3);
    assert_close(volumes[1], 0.2);
    assert_refused(pieces_of(&grid, &pool, Some(&pool)), VOLFRAC_BAD_ARGUMENT, "baffle");
}

#[test]
fn a_geometry_has_warnings_and_refuses_what_it_does_not_hold() {
    let (grid, far) = (unit_grid(&[3; 3]).unwrap(), read_phase("sphere:5,5,5,1").unwrap());
    let (found, mut text) = (pieces_of(&grid, &far, None).unwrap(), ptr::null());
    check(unsafe { volfrac_geometry_warnings(Some(&found), &mut text) });
    assert!(unsafe { CStr::from_ptr(text) }.to_str().unwrap().contains("touches no cell"));
    assert_eq!(reals(&found, VOLFRAC_PIECE_VOLUMES, 0), Ok(vec![]));

    let bad = VOLFRAC_BAD_ARGUMENT;
    assert_refused(count_of(&found, VOLFRAC_NODE_COUNT), bad, "not the quadrature");
    assert_refused(count_of(&found, VOLFRAC_PIECE_CELLS), bad, "kind of count");
    assert_refused(reals(&found, VOLFRAC_GRADIENTS, 0), bad, "not the derivative");
    assert_refused(reals(&found, VOLFRAC_PIECE_CELLS, 0), bad, "volfrac_geometry_indices");
    assert_refused(reals(&found, c_int::MIN, 0), bad, "no column");
    assert_refused(reals(&found, VOLFRAC_PIECE_VOLUMES, 1), bad, "room for 1");
    assert_refused(indices(&found, VOLFRAC_PIECE_VOLUMES, 0, 0), bad, "volfrac_geometry_copy");
    assert_refused(indices(&found, VOLFRAC_PIECE_CELLS, 1, 0), bad, "room for 1");
    assert_refused(indices(&found, VOLFRAC_PIECE_CELLS, 0, 2), bad, "base 2");
    for (degree, full, words) in [(-1, 0, "counts from 0"), (99, 0, "highest"), (1, 2, "full")] {
        let rule = made(|place| unsafe {
            volfrac_quadrature(Some(&grid), Some(&far), degree, full, place)
        });
        assert_refused(rule, bad, words);
    }
    let interface =
        |phase, chord| made(|place| unsafe { volfrac_interface(Some(&grid), phase, chord, place) });
    assert_refused(interface(Some(&far), -1.0), bad, "chord");
    assert_refused(interface(None, 0.0), bad, "phase is null");
    let empty = interface(Some(&far), 0.0).unwrap();
    assert_refused(
        outcome(unsafe { volfrac_geometry_region_name(Some(&empty), 0, &mut text) }),
        bad,
        "only 0 regions",
    );
}

#[test]
fn moments_tell_when_they_join_the_sides_of_a_wall() {
    let mut grid = unit_grid(&[3; 3]).unwrap();
    check(volfrac_mesh_set_option(Some(&mut grid), VOLFRAC_WITH_MOMENTS, 1));
    for (phase, expected) in [(around_a_wall(), 1), (read_phase("sphere:0,0,0,0.5").unwrap(), 0)] {
        let (result, mut found) = (immersed(&grid, &phase).unwrap(), -1);
        check(unsafe { volfrac_result_has_split_cells(Some(&result), &mut found) });
        assert_eq!(found, expected);
    }
}
