//! Threads that, unlike those of rayon's global pool, can be ended, resized, and started again in the
//! child of a fork.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::{mem, panic, process};

use rayon::{ThreadPool, ThreadPoolBuilder};
use volfrac::Error;

use crate::bad_argument;

const MOST_THREADS: usize = 4096;
/// The stack size of a main thread, on which a Rust caller's work would start.
const STACK_BYTES: usize = 8 << 20;
const NAME: &str = "volfrac";

static COUNT: AtomicUsize = AtomicUsize::new(0);
static SHARED: Mutex<Option<Arc<Workers>>> = Mutex::new(None);

pub struct Workers {
    /// The pool is `None` only while the workers are being dropped.
    pool: Option<ThreadPool>,
    threads: Vec<JoinHandle<()>>,
    process: u32,
}

impl Workers {
    /// Sets the number of threads for workers that start from now on. With zero, rayon chooses it.
    pub fn set_count(count: i64) -> Result<(), Error> {
        let reason =
            || format!("cannot use {count} threads; give up to {MOST_THREADS}, or 0 for all cores");
        let valid = usize::try_from(count).ok().filter(|&count| count <= MOST_THREADS);
        COUNT.store(valid.ok_or_else(|| bad_argument(reason()))?, Relaxed);
        Self::end_shared();
        Ok(())
    }

    /// Returns the workers that the whole process shares. A call made from a worker gets new ones,
    /// since the shared workers may all be waiting for that call.
    pub fn shared() -> Result<Arc<Self>, Error> {
        if rayon::current_thread_index().is_some() {
            return Ok(Arc::new(Self::new()?));
        }
        let mut shared = SHARED.lock().unwrap_or_else(PoisonError::into_inner);
        let workers = match shared.take().filter(|workers| workers.process == process::id()) {
            Some(workers) => workers,
            None => Arc::new(Self::new()?),
        };
        Ok(Arc::clone(shared.insert(workers)))
    }

    /// Whether the calling thread is a worker of any of these pools.
    pub fn includes_this_thread() -> bool {
        thread::current().name() == Some(NAME)
    }

    /// Releases the shared workers. Their threads end once the calls that use them have returned.
    pub fn end_shared() {
        let workers = SHARED.lock().unwrap_or_else(PoisonError::into_inner).take();
        drop(workers);
    }

    pub(crate) fn new() -> Result<Self, Error> {
        let mut threads = Vec::new();
        let pool = ThreadPoolBuilder::new().num_threads(COUNT.load(Relaxed));
        let pool = pool.spawn_handler(|worker| {
            let builder = thread::Builder::new().name(NAME.to_owned()).stack_size(STACK_BYTES);
            threads.push(builder.spawn(|| worker.run())?);
            Ok(())
        });
        let pool = pool.build().map_err(no_thread)?;
        Ok(Self { pool: Some(pool), threads, process: process::id() })
    }

    pub fn run<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        self.pool.as_ref().expect("it is only taken by drop").install(work)
    }

    /// Runs `work` while the calling thread does `wait`.
    pub fn run_beside<T: Send>(
        &self,
        work: impl FnOnce() -> T + Send,
        wait: impl FnOnce(),
    ) -> Result<T, Error> {
        thread::scope(|scope| {
            let thread = thread::Builder::new().spawn_scoped(scope, || self.run(work));
            let thread = thread.map_err(no_thread)?;
            wait();
            Ok(thread.join().unwrap_or_else(|panic| panic::resume_unwind(panic)))
        })
    }
}

fn no_thread(cause: impl std::fmt::Display) -> Error {
    bad_argument(format!("cannot start the threads: {cause}; ask for fewer"))
}

impl Drop for Workers {
    fn drop(&mut self) {
        let (pool, threads) = (self.pool.take(), mem::take(&mut self.threads));
        if self.process != process::id() {
            // A fork copies the handles but not the threads, so there is nothing to end or join.
            return mem::forget((pool, threads));
        }
        drop(pool);
        threads.into_iter().for_each(|thread| drop(thread.join()));
    }
}
