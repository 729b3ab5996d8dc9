//! Decomposed meshes.

use std::ffi::{c_int, c_void};
use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};

use volfrac::ranks::faces_between_grids;
use volfrac::{Error, FaceId};
use volfrac_ffi::{Parts, Ranks, bad_argument};

use crate::arguments::{array, given};
use crate::mesh::Mesh;
use crate::status::{Status, guard};

/// Does what `MPI_Alltoallv` does with `MPI_BYTE`, and returns 0 on success.
///
/// It is only called from the thread that called volfrac, so `MPI_THREAD_FUNNELED` is enough.
pub type Exchange = Option<
    unsafe extern "C" fn(
        context: *mut c_void,
        sent: *const c_void,
        sent_counts: *const c_int,
        sent_starts: *const c_int,
        received: *mut c_void,
        received_counts: *const c_int,
        received_starts: *const c_int,
    ) -> c_int,
>;

/// Makes the mesh one rank's part of a larger one. With MPI, use `volfrac_mesh_set_mpi`.
///
/// The boundary face `faces[i]`, counted from the mesh's base, is shared with the rank
/// `face_ranks[i]`, counted from 0. Two ranks list the faces between them in the same order; those
/// of periodic patches are not shared. Grids list none, and are joined wherever they touch.
///
/// All ranks call this together, and from then on make every call that cuts or moves the mesh
/// together, with the same phases and options. A failure in one of those is then a failure on all ranks.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_mesh_set_ranks(
    mesh: Option<&mut Mesh>,
    exchange: Exchange,
    context: *mut c_void,
    rank: c_int,
    size: c_int,
    face_ranks: *const c_int,
    faces: *const i64,
    face_count: i64,
) -> Status {
    guard(|| {
        // The context is only handed back. It is atomic so that the mesh may pass between threads.
        let (exchange, context) = (given("exchange", exchange)?, AtomicPtr::new(context));
        let swap = move |sent: &Parts, received: &mut Parts| unsafe {
            exchange(
                context.load(Relaxed),
                sent.bytes.as_ptr().cast(),
                sent.counts.as_ptr(),
                sent.starts.as_ptr(),
                received.bytes.as_mut_ptr().cast(),
                received.counts.as_ptr(),
                received.starts.as_ptr(),
            )
        };
        let ranks = Ranks::new(rank, size, Box::new(swap))?;
        let arguments = given("mesh", mesh).and_then(|mesh| unsafe {
            let face_ranks = array("face_ranks", face_ranks, face_count)?;
            Ok((shared_faces(face_ranks, array("faces", faces, face_count)?, mesh.base)?, mesh))
        });
        let mesh = Mesh::together(Some(&ranks), arguments, |(mut faces, mesh)| {
            let grid = if faces.is_empty() { mesh.immerser.grid() } else { None };
            faces.extend(faces_between_grids(ranks.relay(), grid));
            mesh.immerser = mesh.immerser.fork().with_ranks(ranks.relay().clone(), faces)?;
            Ok(mesh)
        })?;
        mesh.ranks = Some(ranks);
        Ok(())
    })
}

fn shared_faces(ranks: &[c_int], faces: &[i64], base: u8) -> Result<Vec<(usize, FaceId)>, Error> {
    let shared = |(&rank, &face): (&c_int, &i64)| match (
        usize::try_from(rank),
        usize::try_from(face.saturating_sub(base.into())),
    ) {
        (Ok(rank), Ok(face)) => Ok((rank, FaceId::new(face))),
        _ => Err(bad_argument(format!(
            "face {face} cannot be shared with rank {rank}; faces count from {base}, and ranks from 0"
        ))),
    };
    ranks.iter().zip(faces).map(shared).collect()
}
