//! Ranks that are threads of one process.

use std::sync::mpsc::{Receiver, Sender, channel};

use super::Communicator;

/// One of several ranks in the same process, for runs and tests without MPI.
///
/// Give each its own [`std::thread`], not a task of a pool: they wait for each other. If one is
/// dropped early, the others get [`Error::OtherRank`](crate::Error::OtherRank) and do not hang.
#[derive(Debug)]
pub struct Threads {
    rank: usize,
    senders: Vec<Sender<Vec<u8>>>,
    receivers: Vec<Receiver<Vec<u8>>>,
}

impl Threads {
    /// A group of `size` ranks, in order.
    pub fn group(size: usize) -> Vec<Self> {
        let unconnected = |rank| Self { rank, senders: Vec::new(), receivers: Vec::new() };
        let mut ranks = Vec::from_iter((0..size).map(unconnected));
        for (from, to) in (0..size).flat_map(|from| (0..size).map(move |to| (from, to))) {
            let (sender, receiver) = channel();
            ranks[from].senders.push(sender);
            ranks[to].receivers.push(receiver);
        }
        ranks
    }
}

impl Communicator for Threads {
    fn rank(&self) -> usize {
        self.rank
    }

    fn size(&self) -> usize {
        self.senders.len()
    }

    fn exchange(&self, mut outgoing: Vec<Vec<u8>>) -> Vec<Vec<u8>> {
        outgoing.resize(self.size(), Vec::new());
        for (sender, message) in self.senders.iter().zip(outgoing) {
            // If the receiving rank has stopped, its empty answer will show that, so ignore the
            // error.
            sender.send(message).ok();
        }
        self.receivers.iter().map(|receiver| receiver.recv().unwrap_or_default()).collect()
    }
}
