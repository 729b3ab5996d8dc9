//! Decomposed meshes: how the ranks speak to each other.
//!
//! Each rank passes its own part of the mesh and the whole phase to an [`Immerser`] made
//! [`with_ranks`]. Its fractions are those of the undivided mesh, to rounding, for any partition.
//!
//! [`Immerser`]: crate::Immerser
//! [`with_ranks`]: crate::Immerser::with_ranks

pub(crate) mod all_to_all;
pub(crate) mod comm;
mod grids;
#[cfg(feature = "mpi")]
mod mpi;
mod shared_faces;
mod threads;

use std::fmt::Display;

#[cfg(feature = "mpi")]
pub use self::mpi::Mpi;
pub(crate) use comm::Comm;
pub use grids::faces_between_grids;
pub(crate) use shared_faces::SharedFaces;
pub use threads::Threads;

use crate::Error;

/// A group of ranks that can send each other bytes.
///
/// It is only used on the thread that calls the library, so `MPI_THREAD_FUNNELED` is enough.
pub trait Communicator {
    /// This rank, from zero.
    fn rank(&self) -> usize;

    /// The number of ranks.
    fn size(&self) -> usize;

    /// Sends `outgoing[r]` to each rank `r`, this one included, and returns what each sent here.
    /// All ranks call it together, like `MPI_Alltoallv`.
    fn exchange(&self, outgoing: Vec<Vec<u8>>) -> Vec<Vec<u8>>;
}

impl<C: Communicator + ?Sized> Communicator for &C {
    fn rank(&self) -> usize {
        (**self).rank()
    }

    fn size(&self) -> usize {
        (**self).size()
    }

    fn exchange(&self, outgoing: Vec<Vec<u8>>) -> Vec<Vec<u8>> {
        (**self).exchange(outgoing)
    }
}

/// The only rank of a mesh that is not decomposed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Serial;

impl Communicator for Serial {
    fn rank(&self) -> usize {
        0
    }

    fn size(&self) -> usize {
        1
    }

    fn exchange(&self, outgoing: Vec<Vec<u8>>) -> Vec<Vec<u8>> {
        outgoing
    }
}

/// Makes a failure on one rank a failure on all, so that none is left waiting. All ranks call it
/// together, after a step of their own such as reading their mesh.
///
/// # Errors
/// This rank's own error if it has one, else [`Error::OtherRank`] for the first rank that has.
pub fn agree<T, E: Display + From<Error>>(
    communicator: &(impl Communicator + ?Sized),
    result: Result<T, E>,
) -> Result<T, E> {
    agree_saying(communicator, result, E::to_string)
}

/// As [`agree`], for the library's own errors. The other ranks get the message without the name of
/// any option, since the library does not know which language binding will show it.
pub(crate) fn agree_plainly<T>(
    communicator: &(impl Communicator + ?Sized),
    result: Result<T, Error>,
) -> Result<T, Error> {
    agree_saying(communicator, result, |error| error.worded(&|_| None))
}

fn agree_saying<T, E: From<Error>>(
    communicator: &(impl Communicator + ?Sized),
    result: Result<T, E>,
    message: impl Fn(&E) -> String,
) -> Result<T, E> {
    if communicator.size() == 1 {
        return result;
    }
    let report =
        result.as_ref().map_or_else(|error| format!("!{}", message(error)), |_| ".".into());
    let reports = communicator.exchange(vec![report.into_bytes(); communicator.size()]);
    let value = result?;
    let Some(rank) = reports.iter().position(|report| report != b".") else { return Ok(value) };
    let text = reports[rank].get(1..).unwrap_or(b"it stopped answering");
    let message = String::from_utf8_lossy(text).into_owned();
    Err(Error::OtherRank { rank, message }.into())
}
