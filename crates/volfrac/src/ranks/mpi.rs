//! Ranks on MPI.

use std::fmt;

use mpi::Count;
use mpi::datatype::{Partition, PartitionMut};
use mpi::traits::CommunicatorCollectives;

use super::Communicator;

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

    fn exchange(&self, mut outgoing: Vec<Vec<u8>>) -> Vec<Vec<u8>> {
        let size = self.size();
        outgoing.resize(size, Vec::new());
        // Each rank hears the length of its message, and of the sender's longest.
        let longest = outgoing.iter().map(Vec::len).max().unwrap_or(0) as u64;
        let lengths: Vec<u64> =
            outgoing.iter().flat_map(|message| [message.len() as u64, longest]).collect();
        let mut heard = vec![0u64; 2 * size];
        self.communicator.all_to_all_into(&lengths[..], &mut heard[..]);

        // MPI counts in 32 bits, so long messages go in several rounds.
        let most = Count::MAX as usize / size;
        let rounds = (heard.iter().copied().max().unwrap_or(0) as usize).div_ceil(most);
        let mut incoming = vec![Vec::new(); size];
        for round in 0..rounds {
            let part = |length: usize| (round * most).min(length)..((round + 1) * most).min(length);
            let sent: Vec<&[u8]> =
                outgoing.iter().map(|message| &message[part(message.len())]).collect();
            let (send_counts, send_starts) = layout(sent.iter().map(|message| message.len()));
            let (counts, starts) =
                layout(heard.iter().step_by(2).map(|&length| part(length as usize).len()));
            // An empty vector of bytes has the address 1, which Open MPI takes for `MPI_IN_PLACE`.
            let sent = [&sent.concat()[..], &[0]].concat();
            let mut received =
                vec![0u8; 1 + counts.iter().map(|&count| count as usize).sum::<usize>()];
            self.communicator.all_to_all_varcount_into(
                &Partition::new(&sent[..], send_counts, send_starts),
                &mut PartitionMut::new(&mut received[..], &counts[..], &starts[..]),
            );
            for (message, (&start, &count)) in incoming.iter_mut().zip(starts.iter().zip(&counts)) {
                message.extend(&received[start as usize..][..count as usize]);
            }
        }
        incoming
    }
}

/// The length and start of each part of a buffer.
fn layout(lengths: impl Iterator<Item = usize>) -> (Vec<Count>, Vec<Count>) {
    lengths
        .scan(0, |end, length| {
            Some((length as Count, std::mem::replace(end, *end + length as Count)))
        })
        .unzip()
}

impl<C> fmt::Debug for Mpi<'_, C> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Mpi").finish_non_exhaustive()
    }
}
