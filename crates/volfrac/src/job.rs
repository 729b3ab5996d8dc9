//! What every thread of one immersion shares.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use crate::Error;
use crate::mesh::Grid;
use crate::method::Level;

pub(crate) type Progress<'a> = dyn Fn(usize, usize) + Send + Sync + 'a;

#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub(crate) grid: Grid<'a>,
    /// `None` for SMCI.
    pub(crate) level: Option<Level>,
    pub(crate) vectorised: bool,
    pub(crate) progress: Option<&'a Progress<'a>>,
    pub(crate) cancelled: Option<&'a AtomicBool>,
}

/// Counts over the cut cells.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally {
    pub(crate) tetrahedra: u64,
    /// Cells whose automatic level was capped.
    pub(crate) capped: usize,
    /// Cells whose overlap exceeded its budget.
    pub(crate) unresolved: usize,
}

impl Job<'_> {
    #[inline]
    pub(crate) fn check_cancelled(&self) -> Result<(), Error> {
        if self.cancelled.is_some_and(|flag| flag.load(Relaxed)) {
            Err(Error::Cancelled {})
        } else {
            Ok(())
        }
    }

    /// Runs `work` on `count` items on all threads, each with its own buffers, and keeps what it
    /// returns, in order. Of several errors the first is reported.
    pub(crate) fn each<B, T: Send>(
        &self,
        count: usize,
        buffers: impl Fn() -> B + Sync + Send,
        work: impl Fn(&mut B, usize, &mut Tally) -> Result<Option<T>, Error> + Sync + Send,
    ) -> Result<(Vec<T>, Tally), Error> {
        let (done, block) =
            (AtomicUsize::new(0), (count / (32 * rayon::current_num_threads())).clamp(1, 256));
        let first_failure = AtomicUsize::new(usize::MAX);
        let run_block = |buffers: &mut B, index: usize| {
            let items = index * block..count.min((index + 1) * block);
            let (mut kept, mut tally) = (Vec::with_capacity(items.len()), Tally::default());
            for item in items.clone().take_while(|&item| item < first_failure.load(Relaxed)) {
                let result = self.check_cancelled().and_then(|()| work(buffers, item, &mut tally));
                kept.extend(result.inspect_err(|_| _ = first_failure.fetch_min(item, Relaxed))?);
            }
            self.progress.inspect(|progress| {
                progress(done.fetch_add(items.len(), Relaxed) + items.len(), count)
            });
            Ok((kept, tally))
        };
        let blocks: Vec<Result<_, Error>> = (0..count.div_ceil(block))
            .into_par_iter()
            .with_max_len(4)
            .map_init(buffers, run_block)
            .collect();
        let (mut all, mut total) = (
            Vec::with_capacity(blocks.iter().flatten().map(|block| block.0.len()).sum()),
            Tally::default(),
        );
        for block in blocks {
            let (kept, tally) = block?;
            all.extend(kept);
            total = Tally {
                tetrahedra: total.tetrahedra + tally.tetrahedra,
                capped: total.capped + tally.capped,
                unresolved: total.unresolved + tally.unresolved,
            };
        }
        Ok((all, total))
    }

    /// The same job, for stages that have no part in the progress.
    pub(crate) fn silent(self) -> Self {
        Self { progress: None, ..self }
    }
}
