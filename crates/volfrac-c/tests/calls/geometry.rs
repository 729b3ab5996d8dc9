//! A mesh's faces, rows of moments, apertures and regions.

use std::ffi::{CStr, c_int};
use std::ptr;

use volfrac_c::*;

use crate::samples::*;

fn faces_of(mesh: &Mesh, base: c_int) -> Faces<i64> {
    let [mut cells, mut faces, mut count, mut length] = [0; 4];
    check(unsafe { volfrac_mesh_counts(Some(mesh), &mut cells, &mut faces, &mut count) });
    check(unsafe { volfrac_mesh_face_points_length(Some(mesh), &mut length) });
    let mut points = vec![[f64::NAN; 3]; count as usize];
    let mut lists = [faces + 1, length, faces, faces].map(|length| vec![-9; length as usize]);
    let [offsets, corners, owner, neighbour] = lists.each_mut().map(|list| list.as_mut_ptr());
    check(unsafe { volfrac_mesh_points(Some(mesh), points.as_mut_ptr().cast(), count) });
    check(unsafe { volfrac_mesh_faces(Some(mesh), offsets, faces + 1, corners, length, base) });
    check(unsafe { volfrac_mesh_face_cells(Some(mesh), owner, neighbour, faces, base) });
    Faces { points, lists, cells, base }
}

fn with_moments(mut mesh: Box<Mesh>) -> Box<Mesh> {
    check(volfrac_mesh_set_option(Some(&mut mesh), VOLFRAC_WITH_MOMENTS, 1));
    mesh
}

fn rows_of(result: &Immersion) -> Outcome<[Vec<i64>; 2]> {
    let [mut cells, mut faces] = [0; 2];
    outcome(unsafe { volfrac_result_row_counts(Some(result), &mut cells, &mut faces) })?;
    let mut rows = [cells, faces].map(|count| vec![-9; count as usize]);
    let [first, second] = rows.each_mut().map(|row| row.as_mut_ptr());
    outcome(unsafe { volfrac_result_rows(Some(result), first, cells, second, faces, 0) })?;
    Ok(rows)
}

type Copier =
    unsafe extern "C" fn(Option<&Mesh>, Option<&Immersion>, c_int, *mut f64, i64) -> Status;

fn taken(
    copy: Copier,
    mesh: &Mesh,
    result: &Immersion,
    which: c_int,
    length: usize,
) -> Outcome<Vec<f64>> {
    let mut values = vec![f64::NAN; length];
    outcome(unsafe { copy(Some(mesh), Some(result), which, values.as_mut_ptr(), length as i64) })?;
    Ok(values)
}

#[test]
fn a_mesh_gives_back_its_arrays_in_either_base() {
    let given = Faces::<i32>::new(&polyhedra(), 1);
    let mesh = given.mesh().unwrap();
    for base in [0, 1] {
        let (found, expected) = (faces_of(&mesh, base), Faces::<i64>::new(&polyhedra(), base));
        assert_eq!((found.points, found.lists), (expected.points, expected.lists));
    }
    let mut short = [0.0; 3];
    let status = unsafe { volfrac_mesh_points(Some(&mesh), short.as_mut_ptr(), 1) };
    assert_refused(outcome(status), VOLFRAC_BAD_ARGUMENT, "points has room for 1");
}

#[test]
fn a_grids_faces_make_the_same_mesh() {
    let (grid, torus) = (unit_grid(&[3, 4, 5]).unwrap(), torus_phase());
    let faces = faces_of(&grid, 0);
    assert_eq!(faces.lists[3].iter().filter(|&&cell| cell == -1).count(), 2 * (12 + 15 + 20));
    for (found, expected) in
        alpha(&faces.mesh().unwrap(), &torus).into_iter().zip(alpha(&grid, &torus))
    {
        assert_close(found, expected);
    }
}

#[test]
fn rows_hold_a_spheres_area_on_a_large_grid() {
    let grid = with_moments(unit_grid(&[1024; 3]).unwrap());
    let result = immersed(&grid, &read_phase("sphere:0.3,0.4,0.5,0.003").unwrap()).unwrap();
    let [cells, _] = rows_of(&result).unwrap();
    let areas = taken(volfrac_copy_rows, &grid, &result, VOLFRAC_INTERFACE_AREAS, cells.len());
    assert_close(areas.unwrap().iter().sum(), 36e-6 * std::f64::consts::PI);
}

#[test]
fn rows_equal_the_arrays_over_the_mesh() {
    let grid = with_moments(unit_grid(&[4; 3]).unwrap());
    let result = immersed(&grid, &read_phase("box:0.25,0.25,0.25,0.75,0.75,0.8").unwrap()).unwrap();
    let [cells, faces] = rows_of(&result).unwrap();
    for (quantity, width) in
        [(0, 1), (3, 3), (4, 1), (5, 3), (6, 3), (7, 3), (8, 1), (9, 3), (10, 3)]
    {
        let (rows, count) =
            if quantity < VOLFRAC_WET_FRACTIONS { (&cells, 64) } else { (&faces, 240) };
        let all = copied(&grid, &result, quantity, width * count).unwrap();
        let expected = rows.iter().flat_map(|&row| &all[width * row as usize..][..width]);
        let found = taken(volfrac_copy_rows, &grid, &result, quantity, width * rows.len()).unwrap();
        assert!(found.iter().eq(expected), "{quantity}");
        if quantity == VOLFRAC_INTERFACE_AREAS {
            assert_close(found.iter().sum(), 2.0 * 0.25 + 4.0 * 0.5 * 0.55);
        }
    }
    let distances = taken(volfrac_copy_rows, &grid, &result, VOLFRAC_CELL_DISTANCES, cells.len());
    assert_refused(distances, VOLFRAC_BAD_ARGUMENT, "no rows");
    let plain = immersed(&unit_grid(&[2; 3]).unwrap(), &torus_phase()).unwrap();
    assert_refused(rows_of(&plain), VOLFRAC_BAD_ARGUMENT, "no moments");
}

#[test]
fn apertures_come_axis_by_axis() {
    let (grid, pool) =
        (with_moments(unit_grid(&[2, 1, 1]).unwrap()), read_phase("plane:0,0,0.25,0,0,1").unwrap());
    let result = immersed(&grid, &pool).unwrap();
    for (axis, expected) in (0..).zip([&[0.25; 3][..], &[0.25; 4], &[1.0, 1.0, 0.0, 0.0]]) {
        let found = taken(volfrac_copy_apertures, &grid, &result, axis, expected.len()).unwrap();
        found.iter().zip(expected).for_each(|(&found, &exact)| assert_close(found, exact));
    }
    assert_refused(
        taken(volfrac_copy_apertures, &grid, &result, 3, 4),
        VOLFRAC_BAD_ARGUMENT,
        "no axis 3",
    );
    let arrays = faces_of(&grid, 0);
    let mesh = with_moments(arrays.mesh().unwrap());
    let refusal = taken(volfrac_copy_apertures, &mesh, &immersed(&mesh, &pool).unwrap(), 0, 3);
    assert_refused(refusal, VOLFRAC_BAD_ARGUMENT, "only a grid");
}

#[test]
fn a_files_regions_outlast_a_placement_and_a_repair() {
    let mut tents = read_phase(&(path("tents.obj") + "@scale=2")).unwrap();
    let mut vertices = [[0.0; 3]; 8];
    check(unsafe { volfrac_phase_vertices(Some(&tents), vertices.as_mut_ptr().cast(), 8) });
    check(unsafe { volfrac_phase_move(Some(&mut tents), vertices.as_ptr().cast(), 8, 1) });
    let (sources, mut regions, mut count, mut name) = ([0, 3, 4, 8, -1], [9; 5], 0, ptr::null());
    check(unsafe {
        volfrac_phase_regions(Some(&tents), sources.as_ptr(), 5, regions.as_mut_ptr())
    });
    check(unsafe { volfrac_phase_region_count(Some(&tents), &mut count) });
    check(unsafe { volfrac_phase_region_name(Some(&tents), 2, &mut name) });
    assert_eq!(
        (regions, count, unsafe { CStr::from_ptr(name) }),
        ([0, 1, 2, -1, -1], 3, c"second")
    );
    let status = unsafe { volfrac_phase_region_name(Some(&tents), 3, &mut name) };
    assert_refused(outcome(status), VOLFRAC_BAD_ARGUMENT, "only 3 regions");
}
