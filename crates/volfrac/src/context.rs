//! What all stages and threads of one call share.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use crate::Error;
use crate::geometry::{Bounds, Section};
use crate::mesh::{CellFace, Cells};
use crate::method::Algorithm;
use crate::options::{Extras, Options, Progress};
use crate::ranks::SharedFaces;

#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub(crate) cells: Cells<'a>,
    /// Around the meshes of all ranks.
    pub(crate) bounds: Bounds,
    pub(crate) shared: &'a SharedFaces,
    pub(crate) algorithm: Algorithm,
    pub(crate) options: &'a Options<'a>,
    /// These start as in the options; a call or a stage that has no use for them drops them.
    pub(crate) section: Option<Section>,
    pub(crate) whole_cells: bool,
    pub(crate) extras: Extras,
    pub(crate) progress: Option<&'a Progress<'a>>,
}

impl Context<'_> {
    pub(crate) fn is_wall(&self, face: &CellFace) -> bool {
        self.cells.mesh.face_cells(face.face).1.is_none()
            && self.shared.place_of(face.face).is_none()
    }

    /// For a stage that only wants to know which cells are cut.
    pub(crate) fn for_sides(&self) -> Self {
        Self { algorithm: Algorithm::Smci, extras: Extras::default(), ..*self }
    }

    /// Where periodic copies matter. Those outside the mesh cut no cell, but may be the nearest.
    pub(crate) fn periodic_domain(&self) -> Bounds {
        self.bounds.grown(if self.extras.has_distances() {
            self.options.periods.reach()
        } else {
            0.0
        })
    }

    #[inline]
    pub(crate) fn check_cancelled(&self) -> Result<(), Error> {
        match self.options.cancelled {
            Some(flag) if flag.load(Relaxed) => Err(Error::Cancelled {}),
            _ => Ok(()),
        }
    }

    /// Runs `work` on `count` items on all threads, each with its own buffers. Each block of items
    /// feeds an accumulator, and those are returned in order. Of several errors the first is reported.
    pub(crate) fn each<B, A: Default + Send>(
        &self,
        count: usize,
        buffers: impl Fn() -> B + Sync + Send,
        work: impl Fn(&mut B, usize, &mut A) -> Result<(), Error> + Sync + Send,
    ) -> Result<Vec<A>, Error> {
        let block = (count / (32 * rayon::current_num_threads())).clamp(1, 256);
        let (done, first_failure) = (AtomicUsize::new(0), AtomicUsize::new(usize::MAX));
        let run_block = |buffers: &mut B, index: usize| {
            let (items, mut accumulator) =
                (index * block..count.min((index + 1) * block), A::default());
            for item in items.clone().take_while(|&item| item < first_failure.load(Relaxed)) {
                let result =
                    self.check_cancelled().and_then(|()| work(buffers, item, &mut accumulator));
                result.inspect_err(|_| _ = first_failure.fetch_min(item, Relaxed))?;
            }
            self.progress.inspect(|progress| {
                progress(done.fetch_add(items.len(), Relaxed) + items.len(), count)
            });
            Ok(accumulator)
        };
        let blocks = (0..count.div_ceil(block)).into_par_iter().with_max_len(4);
        blocks.map_init(buffers, run_block).collect::<Vec<_>>().into_iter().collect()
    }
}
