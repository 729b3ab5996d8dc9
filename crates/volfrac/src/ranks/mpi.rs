//! Ranks on MPI.

use std::fmt;

use mpi::datatype::{Partition, PartitionMut};
use mpi::traits::CommunicatorCollectives;

use super::{Communicator, all_to_all};

/// A communicator of the [`mpi`] crate, version 0.8; needs the feature `mpi`.
///
/// A solver with other bindings implements [`Communicator`] on its own `MPI_Alltoallv`.
pub struct Mpi<'a, C> {
    communicator: &'a C,
}

impl<'a, C: mpi::traits::Communicator> Mpi<'a, C> {
    /// Uses `communicator` for collective calls only, so no message of the solver's is disturbed.
    pub fn new(communicator: &'a C) -> Self {
        Self { communicator }
    }
}

impl<C: mpi::traits::Communicator> Communicator for Mpi<'_, C> {
    fn rank(&self) -> usize {
        self.communicator.rank() as usize
    }

    fn size(&self) -> usize {
        self.communicator.size() as usize
    }

    fn exchange(&self, outgoing: Vec<Vec<u8>>) -> Vec<Vec<u8>> {
        all_to_all::exchange(self.size(), outgoing, |sent, received| {
            let source = Partition::new(&sent.bytes[..], &sent.counts[..], &sent.starts[..]);
            let all_to_all::Parts { bytes, counts, starts } = received;
            let mut target = PartitionMut::new(&mut bytes[..], &counts[..], &starts[..]);
            self.communicator.all_to_all_varcount_into(&source, &mut target);
            Some(())
        })
        .unwrap_or_default()
    }
}

impl<C> fmt::Debug for Mpi<'_, C> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Mpi").finish_non_exhaustive()
    }
}
