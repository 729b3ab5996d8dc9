//! The geometry of the cut cells: the interface, connected pieces, quadrature and derivatives.

mod derivative;
mod hats;
mod interface;
pub(crate) mod pieces;
mod pruning;
mod quadrature;

pub use derivative::Derivative;
pub use interface::Interface;
pub use pieces::{Beyond, Link, Piece, Pieces};
pub use quadrature::{InterfaceQuadrature, Quadrature};

use crate::band::Band;
use crate::context::Context;
use crate::cut::Candidate;
use crate::cut::dissect::Dissector;
use crate::geometry::tolerance::{LARGE_ERROR, OVERLAP_ERROR};
use crate::geometry::{Bounds, absolute_bounds};
use crate::outputs::{Outputs, work_limit};
use crate::phase::Body;
use crate::ranks::Comm;
use crate::scene::{Node, Scene};
use crate::{Error, Warning};

/// A finished run of the pipeline, whose cells can be taken apart.
pub(crate) struct CutCells<'a> {
    context: &'a Context<'a>,
    comm: &'a Comm<'a>,
    scene: &'a Scene<'a>,
    bodies: &'a [&'a Body<'a>],
    band: &'a Band,
    outputs: &'a Outputs,
    /// The cells of the band in ascending order, each with its index in the band.
    entries: Vec<(u32, u32)>,
}

impl<'a> CutCells<'a> {
    pub(crate) fn new(
        context: &'a Context<'a>,
        comm: &'a Comm<'a>,
        (scene, bodies): (&'a Scene<'a>, &'a [&'a Body<'a>]),
        (band, outputs): (&'a Band, &'a Outputs),
    ) -> Self {
        let of_entry =
            |entry| (band.candidate(context.cells.tree(), entry).cell as u32, entry as u32);
        let mut entries = Vec::from_iter((0..band.len()).map(of_entry));
        entries.sort_unstable();
        Self { context, comm, scene, bodies, band, outputs, entries }
    }

    /// Returns the warnings about the phase.
    pub(crate) fn warnings(&self) -> &[Warning] {
        &self.outputs.warnings
    }

    /// Returns the cells that may contain some interface, in ascending order.
    fn band_cells(&self) -> Vec<u32> {
        self.entries.iter().map(|entry| entry.0).collect()
    }

    /// Loads each of `cells` and runs `work` on it, in parallel. Returns all that it found, in order.
    fn each<B: Default, A: Rows>(
        &self,
        cells: &[u32],
        work: impl Fn(&mut Dissector<'a>, &mut B, &mut A) -> Result<(), Error> + Sync + Send,
    ) -> Result<A, Error> {
        let Self { context, scene, band, outputs, ref entries, .. } = *self;
        let buffers = || (Dissector::new(context, scene), B::default());
        let on_cell =
            |(dissector, buffers): &mut (Dissector<'a>, B), index: usize, results: &mut A| {
                let (cell, alpha) = (cells[index], outputs.fractions.of(cells[index] as usize));
                // Most calls take the cells of the band themselves, which need no search.
                let is_next = entries.get(index).is_some_and(|entry| entry.0 == cell);
                let place = if is_next {
                    Ok(index)
                } else {
                    entries.binary_search_by_key(&cell, |entry| entry.0)
                };
                let candidate = match place {
                    Ok(place) => band.candidate(context.cells.tree(), entries[place].1 as usize),
                    Err(_) => {
                        let expression: &[Node] =
                            if alpha == 1.0 { &[Node::EVERYTHING] } else { &[Node::NOTHING] };
                        Candidate { entry: 0, cell: cell as usize, expression, triangles: &[] }
                    }
                };
                dissector.load(candidate, alpha)?;
                work(dissector, buffers, results)
            };
        self.comm.agree(in_waves(context, cells.len(), buffers, on_cell))
    }
}

/// Results to which those of the next cells can be appended.
trait Rows: Default + Send {
    fn append(&mut self, next: Self);
}

impl<T: Send> Rows for Vec<T> {
    fn append(&mut self, mut next: Self) {
        Vec::append(self, &mut next);
    }
}

impl<A: Rows, B: Rows> Rows for (A, B) {
    fn append(&mut self, next: Self) {
        self.0.append(next.0);
        self.1.append(next.1);
    }
}

/// Does what [`Context::each`] does, and joins the results. The items are taken in waves, so that no
/// second copy of all results is ever held. A single thread needs no copy at all.
fn in_waves<B, A: Rows>(
    context: &Context<'_>,
    count: usize,
    buffers: impl Fn() -> B + Sync + Send,
    work: impl Fn(&mut B, usize, &mut A) -> Result<(), Error> + Sync + Send,
) -> Result<A, Error> {
    let (threads, mut all) = (rayon::current_num_threads(), A::default());
    if threads == 1 {
        let buffers = &mut buffers();
        (0..count).try_for_each(|item| {
            context.check_cancelled().and_then(|()| work(buffers, item, &mut all))
        })?;
        return Ok(all);
    }
    let (context, wave) = (Context { progress: None, ..*context }, 1024 * threads);
    for first in (0..count).step_by(wave) {
        let stretches =
            context.each(wave.min(count - first), &buffers, |buffers, item, found| {
                work(buffers, first + item, found)
            })?;
        stretches.into_iter().for_each(|stretch| all.append(stretch));
    }
    Ok(all)
}

/// A cell whose parts do not add up to its fraction, because a curved surface reached the limit of
/// work. It has the cell's box, and the difference as a fraction of the cell.
struct Miss(Bounds, f64);

impl Miss {
    /// Compares the `volume` of the parts of the current cell with its fraction, which another kernel
    /// found. A large difference is an error.
    fn of(dissector: &Dissector<'_>, volume: f64) -> Result<Option<Self>, Error> {
        let cell = dissector.cell();
        let error = (volume / cell.volume - cell.alpha).abs();
        if error > LARGE_ERROR || error.is_nan() {
            return Err(dissector.work_limit());
        }
        // Where curved bodies cross, the fraction itself is no better.
        Ok((error > 2.0 * OVERLAP_ERROR).then(|| Self(absolute_bounds(cell.shape), error)))
    }
}

impl CutCells<'_> {
    /// Returns the warnings about the phase, and one about the `misses` of all ranks if there are any.
    fn warnings_with(&self, misses: &[Miss]) -> Result<Vec<Warning>, Error> {
        let about_misses = work_limit(self.comm, misses.iter().map(|miss| (miss.0, miss.1)));
        match about_misses {
            Some(warning) if self.context.strict => Err(Error::Strict(Box::new(warning))),
            _ => Ok(self.outputs.warnings.iter().cloned().chain(about_misses).collect()),
        }
    }
}
