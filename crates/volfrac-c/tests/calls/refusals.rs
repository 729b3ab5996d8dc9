//! Mistakes get a status and a message.

use std::ptr::{null, null_mut};

use volfrac_c::*;

use crate::samples::*;

#[test]
fn null_pointers() {
    let (mut mesh, phase) = (unit_grid(&[4; 3]).unwrap(), torus_phase());
    let (result, numbers) = (immersed(&mesh, &phase).unwrap(), [1.0; 64].as_ptr());
    let outcomes = unsafe {
        [
            made(|place| volfrac_mesh_read(null(), place)).map(drop),
            made(|place| volfrac_mesh_grid(3, numbers, numbers, null(), place)).map(drop),
            made(|place| volfrac_mesh_from_coordinates(null(), 2, numbers, 2, null(), 0, place))
                .map(drop),
            made(|place| volfrac_mesh_block(None, 1, null(), null(), place)).map(drop),
            made(|place| {
                volfrac_mesh_from_faces(
                    numbers,
                    4,
                    null(),
                    5,
                    null(),
                    12,
                    null(),
                    4,
                    null(),
                    0,
                    1,
                    32,
                    0,
                    place,
                )
            })
            .map(drop),
            made(|place| {
                volfrac_mesh_from_elements(null(), 4, null(), 1, null(), 2, null(), 4, 64, 0, place)
            })
            .map(drop),
            made(|place| volfrac_phase_read(null(), 0, place)).map(drop),
            made(|place| volfrac_phase_shape(c"sphere".as_ptr(), null(), 4, place)).map(drop),
            made(|place| volfrac_phase_from_triangles(numbers, 4, null(), 4, 32, 0, 0, place))
                .map(drop),
            made(|place| volfrac_phase_from_function(None, null_mut(), 0.0, place)).map(drop),
            made(|place| volfrac_phase_combine(Some(&phase), VOLFRAC_UNION, None, place)).map(drop),
            made(|place| volfrac_phase_complement(None, place)).map(drop),
            made(|place| volfrac_phase_place(Some(&phase), 1.0, null(), 0.0, numbers, place))
                .map(drop),
            made(|place| volfrac_immerse(None, Some(&phase), VOLFRAC_SMCI, place)).map(drop),
            made(|place| volfrac_immerse(Some(&mesh), None, VOLFRAC_SMCI, place)).map(drop),
            made(|place| volfrac_prepare(Some(&mesh), None, VOLFRAC_SMCI, place)).map(drop),
            made(|place| volfrac_immerse_block(Some(&mesh), None, place)).map(drop),
            outcome(volfrac_immerse(Some(&mesh), Some(&phase), VOLFRAC_SMCI, null_mut())),
            outcome(volfrac_update(Some(&mesh), Some(&phase), VOLFRAC_SMCI, None)),
            outcome(volfrac_copy(Some(&mesh), Some(&result), VOLFRAC_ALPHA, null_mut(), 64)),
            outcome(volfrac_copy_strided(Some(&result), null_mut(), 64, 0, null())),
            outcome(volfrac_result_volume(Some(&result), null_mut())),
            outcome(volfrac_result_warnings(Some(&result), null_mut())),
            outcome(volfrac_mesh_counts(Some(&mesh), null_mut(), null_mut(), null_mut())),
            outcome(volfrac_mesh_move(None, numbers, 1)),
            outcome(volfrac_mesh_set_option(None, VOLFRAC_STRICT, 1)),
            outcome(volfrac_mesh_set_periods(Some(&mut mesh), null(), 1)),
            outcome(volfrac_mesh_set_section(Some(&mut mesh), numbers, null())),
            outcome(volfrac_mesh_set_ranks(
                Some(&mut mesh),
                None,
                null_mut(),
                0,
                1,
                null(),
                null(),
                0,
            )),
            outcome(volfrac_phase_vertex_count(Some(&phase), null_mut())),
            outcome(volfrac_phase_vertices(Some(&phase), null_mut(), 1)),
            outcome(volfrac_phase_move(None, numbers, 1, 0)),
        ]
    };
    outcomes.into_iter().for_each(|own| assert_refused(own, VOLFRAC_BAD_ARGUMENT, "is null"));
    volfrac_mesh_free(None);
    volfrac_phase_free(None);
    volfrac_prepared_free(None);
    volfrac_result_free(None);
}

#[test]
fn any_wrong_index_or_length_of_faces() {
    for (mesh, base) in [(polyhedra(), 0), (tank(), 1)] {
        let sound = Faces::<i64>::new(&mesh, base);
        for (list, name) in ["offsets", "face_points", "owner", "neighbour"].into_iter().enumerate()
        {
            let last = sound.lists[list].len() - 1;
            // Cut to 32 bits, the last would be right.
            for change in [i64::MIN, -100_000, 100_000, i64::MAX, 1 << 32] {
                for at in [0, 7, last] {
                    let mut faces = sound.clone();
                    faces.lists[list][at] = faces.lists[list][at].saturating_add(change);
                    assert_refused(faces.mesh(), VOLFRAC_BAD_ARGUMENT, name);
                }
            }
            let mut faces = sound.clone();
            faces.lists[list].truncate(last / 2);
            assert!(faces.mesh().is_err_and(|(status, _)| status <= VOLFRAC_BAD_MESH), "{name}");
        }
        assert_refused(
            Faces { base: 1 - base, ..sound.clone() }.mesh(),
            VOLFRAC_BAD_ARGUMENT,
            "counted from",
        );
        assert_refused(
            Faces { base: 2, ..sound.clone() }.mesh(),
            VOLFRAC_BAD_ARGUMENT,
            "the base 2",
        );
        assert_refused(
            Faces { cells: -1, ..sound.clone() }.mesh(),
            VOLFRAC_BAD_ARGUMENT,
            "negative",
        );
        assert_refused(
            Faces { cells: i64::MAX, ..sound.clone() }.mesh(),
            VOLFRAC_BAD_ARGUMENT,
            "cells",
        );
        assert_refused(Faces { cells: sound.cells + 1, ..sound }.mesh(), VOLFRAC_BAD_MESH, "cell");
    }
}

#[test]
fn wrong_elements_and_triangles() {
    let (points, mut triangles) = TETRAHEDRON;
    let element = |kind, nodes: &[i32], base| {
        of_elements(&points, [&[kind], &[0, nodes.len() as i32], nodes], base)
    };
    assert!(element(10, &[0, 1, 2, 3], 0).is_ok());
    assert_refused(element(10, &[0, 1, 2, 3], 1), VOLFRAC_BAD_MESH, "point 0");
    assert_refused(element(10, &[0, 1, 2, 4], 0), VOLFRAC_BAD_MESH, "4");
    assert_refused(element(10, &[0, 1, 2, -3], 0), VOLFRAC_BAD_ARGUMENT, "-3");
    assert_refused(element(12, &[0, 1, 2, 3], 0), VOLFRAC_BAD_MESH, "4");
    assert_refused(element(42, &[9, 3, 2, 1], 0), VOLFRAC_BAD_MESH, "");
    assert_refused(element(200, &[0, 1, 2, 3], 0), VOLFRAC_BAD_MESH, "200");

    assert_refused(of_triangles(&points, &triangles, 1), VOLFRAC_BAD_ARGUMENT, "counted from 1");
    triangles[3][2] = 4;
    assert_refused(of_triangles(&points, &triangles, 0), VOLFRAC_BAD_ARGUMENT, "4 at offset 11");
}

#[test]
fn each_kind_of_failure_has_its_status() {
    assert_refused(read_phase("missing.stl"), VOLFRAC_BAD_FILE, "missing.stl");
    assert_refused(read_phase("sphere:0,0,0,-1"), VOLFRAC_BAD_PHASE, "radius");
    assert_refused(read_phase("formula:z <"), VOLFRAC_BAD_PHASE, "column 4");
    assert_refused(unit_grid(&[4]), VOLFRAC_BAD_ARGUMENT, "2 or 3");
    assert_refused(unit_grid(&[4, 0, 4]), VOLFRAC_BAD_MESH, "");
    assert_refused(unit_grid(&[i64::MAX; 3]), VOLFRAC_BAD_MESH, "");
    assert_refused(outcome(volfrac_set_threads(-1)), VOLFRAC_BAD_ARGUMENT, "-1");

    let (mut mesh, phase) = (unit_grid(&[4; 3]).unwrap(), torus_phase());
    let result = immersed(&mesh, &phase).unwrap();
    for (quantity, length, words) in [
        (VOLFRAC_ALPHA, 63, "63"),
        (VOLFRAC_ALPHA, 65, "65"),
        (VOLFRAC_CELL_DISTANCES, 64, "distances"),
        (VOLFRAC_INTERFACE_AREAS, 64, "moments"),
        (11, 64, "11"),
        (-1, 64, "-1"),
    ] {
        assert_refused(copied(&mesh, &result, quantity, length), VOLFRAC_BAD_ARGUMENT, words);
    }
    for method in [-1, 2, VOLFRAC_SMCA + 13] {
        let outcome =
            made(|place| unsafe { volfrac_immerse(Some(&mesh), Some(&phase), method, place) });
        assert_refused(outcome, VOLFRAC_BAD_ARGUMENT, &(method % 100).to_string());
    }
    assert_refused(
        outcome(volfrac_mesh_set_option(Some(&mut mesh), 0, 1)),
        VOLFRAC_BAD_ARGUMENT,
        "option",
    );
    assert!(block(&mesh, 1, [2, 0, 0], [3, 4, 4]).is_err());
    assert!(
        block(&mesh, i64::MAX, [i64::MAX; 3], [i64::MAX; 3])
            .is_err_and(|own| own.0 != VOLFRAC_INTERNAL)
    );
}

#[test]
fn the_moments_of_a_result_need_its_own_mesh() {
    let [mut own, mut other] = [[4, 4, 4], [2, 4, 8]].map(|cells| unit_grid(&cells).unwrap());
    for mesh in [&mut own, &mut other] {
        check(volfrac_mesh_set_option(Some(mesh), VOLFRAC_WITH_MOMENTS, 1));
    }
    let result = immersed(&own, &torus_phase()).unwrap();
    assert!(copied(&own, &result, VOLFRAC_PHASE_CENTROIDS, 192).is_ok());
    assert_refused(copied(&other, &result, VOLFRAC_PHASE_CENTROIDS, 192), VOLFRAC_BAD_ARGUMENT, "");
}
