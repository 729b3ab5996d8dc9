//! The mesh, options and parallel loop that all stages and threads of one call share.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use glam::DVec3;
use mesh_core::Grid;
use rayon::prelude::*;

use crate::Error;
use crate::geometry::tolerance::{GRAZE, OWN_MARGIN};
use crate::geometry::{Bounds, Closure, Periods, Section};
use crate::mesh::{CellFace, Cells};
use crate::method::Algorithm;
use crate::options::{Extras, Options, Progress};
use crate::ranks::SharedFaces;

/// Whether this run covers a whole mesh, one particle, an AMR domain, one block or all of space.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    /// An ordinary run on the whole mesh.
    Whole,
    /// One of many bodies, such as a particle. It must spend no time on the cells far from it.
    Body,
    /// The preparation of a domain for its blocks. Only open surfaces cut cells at this stage.
    Domain,
    /// A block of a prepared domain.
    Block,
    /// A search for closest points. Its one cell stands for all of space and has no walls.
    Space,
}

/// The cells and settings of one run. A stage that needs other settings makes a modified copy.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub(crate) role: Role,
    pub(crate) cells: Cells<'a>,
    /// The bounding box of the meshes of all ranks. For a block, it is the box of the whole domain.
    pub(crate) bounds: Bounds,
    pub(crate) shared: &'a SharedFaces,
    pub(crate) algorithm: Algorithm,
    pub(crate) options: &'a Options<'a>,
    /// The plane in which phases are sectioned, if any. It is set once the call has seen its
    /// phases.
    pub(crate) section: Option<Section>,
    /// This field and those below start as copies of the options. A call or a stage that has no use
    /// for one of them switches it off.
    pub(crate) strict: bool,
    pub(crate) down: Option<DVec3>,
    pub(crate) whole_cells: bool,
    pub(crate) extras: Extras,
    pub(crate) progress: Option<&'a Progress<'a>>,
}

impl<'a> Context<'a> {
    /// Makes the context of an ordinary run on the whole mesh, with no section.
    pub(crate) fn new(
        cells: Cells<'a>,
        bounds: Bounds,
        shared: &'a SharedFaces,
        algorithm: Algorithm,
        options: &'a Options<'a>,
    ) -> Self {
        Self {
            role: Role::Whole,
            cells,
            bounds,
            shared,
            algorithm,
            options,
            section: None,
            strict: options.strict,
            down: options.down,
            whole_cells: options.whole_cells,
            extras: options.extras,
            progress: options.progress.as_deref().map(|callback| callback as _),
        }
    }

    /// Whether a face is a wall: a boundary face that is not shared with another rank. A side of a
    /// block is a wall only where it lies on the boundary of the domain.
    pub(crate) fn is_wall(&self, face: &CellFace) -> bool {
        let is_on_domain = |grid: &Grid| {
            let (axis, index) = grid.face_index(face.face);
            let end = if index[axis] == 0 { self.bounds.low } else { self.bounds.high };
            (grid.coordinates(axis)[index[axis]] - end[axis]).abs() <= self.block_margin()
        };
        self.cells.mesh.face_cells(face.face).1.is_none()
            && self.shared.place_of(face.face).is_none()
            && (self.role != Role::Block || self.cells.grid().is_some_and(is_on_domain))
    }

    /// The largest gap between a side of a block and the boundary of its domain at which the two
    /// still count as coinciding.
    pub(crate) fn block_margin(&self) -> f64 {
        GRAZE * self.bounds.magnitude()
    }

    /// Returns an error if the system would not grant `per_cell` bytes for each cell.
    pub(crate) fn check_memory(&self, work: &'static str, per_cell: usize) -> Result<(), Error> {
        check_memory(self.cells, work, self.cells.len().saturating_mul(per_cell))
    }

    /// Returns a copy that uses SMCI and computes no distances or moments, for a stage that only
    /// needs to know which cells are cut.
    pub(crate) fn for_sides(&self) -> Self {
        Self { algorithm: Algorithm::Smci, extras: Extras::default(), ..*self }
    }

    /// Returns the box within which periodic copies matter. A copy outside the mesh cuts no cell,
    /// but it may be the nearest one for distances, and a closed copy that touches the mesh may
    /// cover a face of its neighbour.
    pub(crate) fn periodic_domain(&self, periods: &Periods, closure: Closure) -> Bounds {
        self.bounds.grown(match closure {
            _ if self.extras.has_distances() => {
                (1.0 + OWN_MARGIN) * periods.reach().max(self.options.periods.reach())
            }
            Closure::Closed if self.extras.has_interface() => GRAZE * self.bounds.magnitude(),
            _ => 0.0,
        })
    }

    /// Returns the box in which a user's function is searched for zeros. Farther out, its values
    /// may be meaningless.
    pub(crate) fn known_domain(&self) -> Bounds {
        self.options.periods.swept(self.bounds, 0.5)
    }

    /// Returns an error if the caller has set the flag that cancels the work.
    #[inline]
    pub(crate) fn check_cancelled(&self) -> Result<(), Error> {
        match &self.options.cancelled {
            Some(flag) if flag.load(Relaxed) => Err(Error::Cancelled {}),
            _ => Ok(()),
        }
    }

    /// Runs `work` on `count` items in parallel, with one set of buffers for each thread. Each
    /// block of items fills one accumulator, and the accumulators are returned in order. If several
    /// items fail, the error of the first is returned.
    pub(crate) fn each<B, A: Default + Send>(
        &self,
        count: usize,
        buffers: impl Fn() -> B + Sync + Send,
        work: impl Fn(&mut B, usize, &mut A) -> Result<(), Error> + Sync + Send,
    ) -> Result<Vec<A>, Error> {
        let threads = rayon::current_num_threads();
        let shares = if threads == 1 && self.progress.is_none() { 1 } else { 32 * threads };
        let block = (count / shares).clamp(1, 256);
        let (done, first_failure) = (AtomicUsize::new(0), AtomicUsize::new(usize::MAX));
        let run_block = |buffers: &mut B, index: usize| {
            let items = index * block..count.min((index + 1) * block);
            let mut accumulator = A::default();
            for item in items.clone().take_while(|&item| item < first_failure.load(Relaxed)) {
                let result =
                    self.check_cancelled().and_then(|()| work(buffers, item, &mut accumulator));
                result.inspect_err(|_| _ = first_failure.fetch_min(item, Relaxed))?;
            }
            if let Some(progress) = self.progress {
                progress(done.fetch_add(items.len(), Relaxed) + items.len(), count);
            }
            Ok(accumulator)
        };
        let (blocks, next) = (count.div_ceil(block), AtomicUsize::new(0));
        // Each worker claims blocks until none is left, and makes its buffers only if it gets one.
        let work_on = |_| {
            let mut kept = None;
            let claims = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
            let run = |index| (index, run_block(kept.get_or_insert_with(&buffers), index));
            Vec::from_iter(claims.take_while(|&index| index < blocks).map(run))
        };
        let workers = (0..threads.min(blocks)).into_par_iter().with_max_len(1);
        let mut results: Vec<_> = workers.flat_map_iter(work_on).collect();
        results.sort_unstable_by_key(|result| result.0);
        results.into_iter().map(|result| result.1).collect()
    }
}

/// Returns an error if the system would not grant `bytes` of memory. `work` names the task in the
/// message.
pub(crate) fn check_memory(
    cells: Cells<'_>,
    work: &'static str,
    bytes: usize,
) -> Result<(), Error> {
    // Only grids are checked: a mesh that stores its faces is larger than anything computed for it.
    let mut probe = Vec::<u8>::new();
    if cells.grid().is_none() || bytes < 1 << 28 || probe.try_reserve_exact(bytes).is_ok() {
        std::hint::black_box(probe);
        return Ok(());
    }
    Err(Error::TooManyCells { work, cells: cells.len(), bytes })
}
