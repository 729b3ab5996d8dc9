//! Threads as ranks, which exchange through the callback.

use std::ffi::{c_int, c_void};
use std::sync::{Barrier, Mutex};
use std::thread::{self, ThreadId};
use std::{ptr, slice};

use volfrac::{FaceId, Mesh as _, PolyMesh};
use volfrac_c::*;

use crate::samples::*;

struct Rank<'a> {
    index: usize,
    thread: ThreadId,
    /// By sender and receiver.
    mail: &'a Mutex<Vec<Vec<Vec<u8>>>>,
    barrier: &'a Barrier,
}

unsafe extern "C" fn exchange(
    context: *mut c_void,
    sent: *const c_void,
    sent_counts: *const c_int,
    sent_starts: *const c_int,
    received: *mut c_void,
    received_counts: *const c_int,
    received_starts: *const c_int,
) -> c_int {
    let Some(rank) = (unsafe { context.cast::<Rank>().as_ref() }) else { return 17 };
    assert_eq!(thread::current().id(), rank.thread);
    let at = |numbers: *const c_int, other: usize| unsafe { *numbers.add(other) as usize };
    for (other, message) in rank.mail.lock().unwrap()[rank.index].iter_mut().enumerate() {
        let start = sent.cast::<u8>().wrapping_add(at(sent_starts, other));
        *message = unsafe { slice::from_raw_parts(start, at(sent_counts, other)) }.to_vec();
    }
    rank.barrier.wait();
    for (other, messages) in rank.mail.lock().unwrap().iter().enumerate() {
        let start = received.cast::<u8>().wrapping_add(at(received_starts, other));
        unsafe { slice::from_raw_parts_mut(start, at(received_counts, other)) }
            .copy_from_slice(&messages[rank.index]);
    }
    rank.barrier.wait();
    0
}

impl Rank<'_> {
    fn join(&self, mesh: &mut Mesh, other: c_int, faces: &[i64]) -> Outcome<()> {
        let (context, size) =
            (ptr::from_ref(self).cast_mut().cast(), self.mail.lock().unwrap().len() as c_int);
        let (ranks, count) = (vec![other; faces.len()], faces.len() as i64);
        outcome(unsafe {
            volfrac_mesh_set_ranks(
                Some(mesh),
                Some(exchange),
                context,
                self.index as c_int,
                size,
                ranks.as_ptr(),
                faces.as_ptr(),
                count,
            )
        })
    }
}

fn on_ranks(size: usize, work: impl Fn(&Rank) + Sync) {
    let (mail, barrier) = (&Mutex::new(vec![vec![Vec::new(); size]; size]), &Barrier::new(size));
    let work = |index| work(&Rank { index, thread: thread::current().id(), mail, barrier });
    thread::scope(|scope| (0..size).for_each(|index| drop(scope.spawn(move || work(index)))));
}

/// Across the unit cube at z = 0.3. Only the lower ranks can tell which side is wet.
fn sheet() -> Box<Phase> {
    let vertices = [[0.0, 0.0, 0.3], [1.0, 0.0, 0.3], [1.0, 1.0, 0.3], [0.0, 1.0, 0.3]];
    of_triangles(&vertices, &[[0, 2, 1], [0, 3, 2]], 0).unwrap()
}

#[test]
fn grids_are_joined_where_they_touch() {
    let domain = unit_grid(&[6, 4, 8]).unwrap();
    let parts = [
        ([0, 0, 0], [6, 4, 4]),
        ([0, 0, 4], [2, 4, 4]),
        ([2, 0, 4], [4, 4, 2]),
        ([2, 0, 6], [4, 4, 2]),
    ];
    on_ranks(4, |rank| {
        let (skipped, cells) = parts[rank.index];
        let mut mesh = block(&domain, 1, skipped, cells).unwrap();
        rank.join(&mut mesh, 0, &[]).unwrap();
        let mut result = immersed(&mesh, &sheet()).unwrap();
        let (volume, warnings) = (volume_of(&result), warnings_of(&result));
        check(volfrac_update(Some(&mesh), Some(&torus_phase()), VOLFRAC_SMCI, Some(&mut result)));
        assert_close(volume, 0.7);
        assert_eq!(warnings, "");
        assert_close(volume_of(&result), volume_of(&immersed(&domain, &torus_phase()).unwrap()));
    });
}

#[test]
fn meshes_are_joined_at_their_faces_and_fail_together() {
    on_ranks(2, |rank| {
        let bottom = 0.5 * rank.index as f64;
        let half = PolyMesh::cuboid([0.0, 0.0, bottom], [1.0, 1.0, bottom + 0.5], [3; 3]).unwrap();
        let is_shared = |&face: &usize| {
            half.face_points(FaceId::new(face)).all(|point| half.point(point)[2] == 0.5)
        };
        let shared =
            Vec::from_iter((0..half.face_count()).filter(is_shared).map(|face| face as i64 + 1));
        let (faces, other) = (Faces::<i32>::new(&half, 1), 1 - rank.index as c_int);
        let mut mesh = faces.mesh().unwrap();

        let stray = rank.join(&mut mesh, other, [&shared[..], &[0]][rank.index]);
        rank.join(&mut mesh, other, &shared).unwrap();
        let phase = Some(sheet()).filter(|_| rank.index == 0);
        let missing = made(|place| unsafe {
            volfrac_immerse(Some(&mesh), phase.as_deref(), VOLFRAC_SMCI, place)
        });
        let result = immersed(&mesh, &sheet()).unwrap();

        let status = [VOLFRAC_OTHER_RANK, VOLFRAC_BAD_ARGUMENT][rank.index];
        assert_refused(stray, status, "faces count from 1");
        assert_refused(missing, status, "phase is null");
        assert_close(volume_of(&result), 0.7);
    });
}

#[test]
fn pieces_are_linked_across_ranks_and_fail_together() {
    let (domain, pool) =
        (unit_grid(&[4, 1, 1]).unwrap(), read_phase("plane:0,0,0.3,0,0,1").unwrap());
    on_ranks(2, |rank| {
        let mut mesh = block(&domain, 1, [2 * rank.index as i64, 0, 0], [2, 1, 1]).unwrap();
        rank.join(&mut mesh, 0, &[]).unwrap();
        let degree = [1, -1][rank.index];
        let refused =
            made(|place| unsafe { volfrac_quadrature(Some(&mesh), Some(&pool), degree, 0, place) });
        let found = pieces_of(&mesh, &pool, None).unwrap();

        assert_refused(refused, [VOLFRAC_OTHER_RANK, VOLFRAC_BAD_ARGUMENT][rank.index], "degree");
        assert_close(reals(&found, VOLFRAC_COMPONENT_VOLUMES, 1).unwrap()[0], 0.3);
        let count = count_of(&found, VOLFRAC_LINK_COUNT).unwrap();
        let columns = [
            VOLFRAC_LINK_REMOTE_RANKS,
            VOLFRAC_LINK_REMOTE_PIECES,
            VOLFRAC_LINK_OWNERS,
            VOLFRAC_LINK_NEIGHBOURS,
        ]
        .map(|column| indices(&found, column, count, 1).unwrap());
        let links = (0..count).map(|link| columns.each_ref().map(|column| column[link]));
        let remote = Vec::from_iter(links.filter(|link| link[..2] != [-1, 0]));
        assert_eq!(remote, [[[1, 1, 2, 0]], [[0, 2, 1, 0]]][rank.index]);
    });
}

#[test]
fn a_failed_exchange_is_reported() {
    let mut mesh = unit_grid(&[4; 3]).unwrap();
    let mut join = |rank| {
        outcome(unsafe {
            volfrac_mesh_set_ranks(
                Some(&mut mesh),
                Some(exchange),
                ptr::null_mut(),
                rank,
                2,
                ptr::null(),
                ptr::null(),
                0,
            )
        })
    };
    assert_refused(join(0), VOLFRAC_OTHER_RANK, "returned 17");
    assert_refused(join(2), VOLFRAC_BAD_ARGUMENT, "no rank 2");
    assert_close(volume_of(&immersed(&mesh, &sheet()).unwrap()), 0.7);
}
