//! An exchange of messages of any length, by a call such as `MPI_Alltoallv`.

use std::ffi::c_int;

/// A buffer, with the length and the start of each rank's part.
#[allow(missing_docs, reason = "they are those of MPI")]
pub struct Parts {
    pub bytes: Vec<u8>,
    pub counts: Vec<c_int>,
    pub starts: Vec<c_int>,
}

impl Parts {
    fn zeros(lengths: impl Iterator<Item = usize>) -> Self {
        let counts: Vec<_> = lengths.map(|length| length as c_int).collect();
        let mut end = 0;
        let starts = counts.iter().map(|count| (end, end += count).0).collect();
        // An empty vector of bytes has the address 1, which Open MPI takes for `MPI_IN_PLACE`.
        Self { bytes: vec![0; end as usize + 1], counts, starts }
    }

    fn of(messages: &[&[u8]]) -> Self {
        let mut parts = Self::zeros(messages.iter().map(|message| message.len()));
        for (message, &start) in messages.iter().zip(&parts.starts) {
            parts.bytes[start as usize..][..message.len()].copy_from_slice(message);
        }
        parts
    }

    fn messages(&self) -> impl Iterator<Item = &[u8]> {
        let parts = self.starts.iter().zip(&self.counts);
        parts.map(|(&start, &count)| &self.bytes[start as usize..][..count as usize])
    }
}

/// Does what [`Communicator::exchange`](crate::ranks::Communicator::exchange) does, given a
/// function `swap` that acts like `MPI_Alltoallv`. Returns `None` as soon as `swap` fails.
pub fn exchange(
    size: usize,
    outgoing: Vec<Vec<u8>>,
    swap: impl FnMut(&Parts, &mut Parts) -> Option<()>,
) -> Option<Vec<Vec<u8>>> {
    // MPI counts in 32 bits, so long messages go in several rounds.
    in_rounds(size, c_int::MAX as usize / size, outgoing, swap)
}

/// Exchanges the messages in rounds, each of which carries up to `most` bytes of each message.
fn in_rounds(
    size: usize,
    most: usize,
    mut outgoing: Vec<Vec<u8>>,
    mut swap: impl FnMut(&Parts, &mut Parts) -> Option<()>,
) -> Option<Vec<Vec<u8>>> {
    outgoing.resize(size, Vec::new());
    // First tell each rank the length of its message and of this rank's longest, so that all ranks
    // agree on the number of rounds.
    let longest = outgoing.iter().map(Vec::len).max().unwrap_or(0);
    let heading =
        |message: &Vec<u8>| [message.len(), longest].map(|length| (length as u64).to_le_bytes());
    let headings: Vec<_> = outgoing.iter().map(heading).collect();
    let sent = Parts::of(&Vec::from_iter(headings.iter().map(|heading| heading.as_flattened())));
    let mut heard = Parts::zeros(sent.messages().map(<[u8]>::len));
    swap(&sent, &mut heard)?;
    let heard = heard.bytes.as_chunks().0.iter().map(|&bytes| u64::from_le_bytes(bytes) as usize);

    let mut incoming = vec![Vec::new(); size];
    for round in 0..heard.clone().max().unwrap_or(0).div_ceil(most) {
        let part = |length: usize| (round * most).min(length)..((round + 1) * most).min(length);
        let sent: Vec<_> = outgoing.iter().map(|message| &message[part(message.len())]).collect();
        let mut received = Parts::zeros(heard.clone().step_by(2).map(|length| part(length).len()));
        swap(&Parts::of(&sent), &mut received)?;
        for (message, part) in incoming.iter_mut().zip(received.messages()) {
            message.extend(part);
        }
    }
    Some(incoming)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ranks::{Communicator, Threads};

    #[test]
    fn long_messages_arrive_whole_in_rounds() {
        let message =
            |from: usize, to: usize| Vec::from_iter((0..7 * from * to).map(|i| (i + from) as u8));
        std::thread::scope(|scope| {
            for ranks in Threads::group(3) {
                scope.spawn(move || {
                    let (rank, all) = (ranks.rank(), 0..3);
                    let swap = |sent: &Parts, received: &mut Parts| {
                        let arrived = ranks.exchange(sent.messages().map(Vec::from).collect());
                        assert!(
                            arrived.iter().map(Vec::len).eq(received.messages().map(<[u8]>::len))
                        );
                        *received = Parts::of(&Vec::from_iter(arrived.iter().map(Vec::as_slice)));
                        Some(())
                    };
                    let outgoing = all.clone().map(|to| message(rank, to)).collect();
                    let expected = all.map(|from| message(from, rank)).collect();
                    assert_eq!(in_rounds(3, 5, outgoing, swap), Some(expected));
                });
            }
        });
    }
}
