//! Ranks that communicate through a callback, which only the calling thread may use.

use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Mutex, PoisonError};

use volfrac::Error;
use volfrac::internal::{exchange_all_to_all, rank_failed};
use volfrac::ranks::Communicator;

use crate::{Parts, Workers, bad_argument};

type Messages = Vec<Vec<u8>>;
/// The messages to send, and the channel for those received. `None` means that the work has ended.
type Request = Option<(Messages, Sender<Messages>)>;
/// The caller's exchange, which works like `MPI_Alltoallv` and returns zero on success.
type Swap = dyn Fn(&Parts, &mut Parts) -> i32 + Send + Sync;

/// A communicator that hands each exchange to the thread that waits in [`Ranks::run`]. The default
/// is a single rank, which exchanges with no other.
#[derive(Clone, Default)]
pub struct Relay {
    rank: usize,
    /// The number of ranks, and the channel to the waiting thread.
    others: Option<(usize, Sender<Request>)>,
}

impl Communicator for Relay {
    fn rank(&self) -> usize {
        self.rank
    }

    fn size(&self) -> usize {
        self.others.as_ref().map_or(1, |(size, _)| *size)
    }

    fn exchange(&self, outgoing: Messages) -> Messages {
        let Some((size, requests)) = &self.others else { return outgoing };
        let (answer, answers) = mpsc::channel();
        drop(requests.send(Some((outgoing, answer))));
        // Empty messages stand for ranks that have stopped answering.
        answers.recv().unwrap_or_else(|_| vec![Vec::new(); *size])
    }
}

pub struct Ranks {
    relay: Relay,
    requests: Mutex<Receiver<Request>>,
    swap: Box<Swap>,
    /// Each rank has separate workers, since ranks that are threads of one process would block each
    /// other in a shared pool.
    workers: Workers,
}

impl Ranks {
    pub fn new(rank: i32, size: i32, swap: Box<Swap>) -> Result<Self, Error> {
        if size == 0 {
            return Err(bad_argument(
                "there are no ranks, as with an intercommunicator or MPI_COMM_NULL; pass the intracommunicator of the ranks that share the mesh",
            ));
        }
        if !(0..size).contains(&rank) {
            let reason = format!("there is no rank {rank} of {size}; ranks count from 0");
            return Err(bad_argument(reason));
        }
        let (sender, requests) = mpsc::channel();
        let relay = Relay { rank: rank as usize, others: Some((size as usize, sender)) };
        Ok(Self { relay, requests: Mutex::new(requests), swap, workers: Workers::new()? })
    }

    pub fn relay(&self) -> &Relay {
        &self.relay
    }

    /// Runs `work` on the workers, while the calling thread carries out the relay's exchanges.
    pub fn run<T: Send>(&self, work: impl FnOnce() -> T + Send) -> Result<T, Error> {
        /// Tells the calling thread that the work has ended, also if it ends in a panic.
        struct End<'a>(&'a Relay);
        impl Drop for End<'_> {
            fn drop(&mut self) {
                self.0.others.iter().for_each(|(_, requests)| drop(requests.send(None)));
            }
        }

        let requests = self.requests.lock().unwrap_or_else(PoisonError::into_inner);
        let mut status = 0;
        let mut swap = |sent: &Parts, received: &mut Parts| {
            if status == 0 {
                status = (self.swap)(sent, received);
            }
            (status == 0).then_some(())
        };
        let serve = || {
            while let Ok(Some((outgoing, answer))) = requests.recv() {
                if let Some(incoming) = exchange_all_to_all(self.relay.size(), outgoing, &mut swap)
                {
                    drop(answer.send(incoming));
                }
            }
        };
        let work = || {
            let _end = End(&self.relay);
            work()
        };
        let result = self.workers.run_beside(work, serve)?;
        if status != 0 {
            let message = format!("its exchange returned {status}");
            return Err(rank_failed(self.relay.rank, message));
        }
        Ok(result)
    }
}
