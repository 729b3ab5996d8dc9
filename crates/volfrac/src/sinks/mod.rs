//! The receivers of what the kernels find in the cells.
//!
//! Every sink gets the volume fraction of each cell. A sink that also has a [`GeometrySink`] gets
//! the interface and the wet parts of the faces: as polygons where the bodies are flat, and as Gauss
//! points where they are curved.

mod cell;
mod curved;
mod flat;
mod moments;
mod volume;

use mesh_core::internal::Polyhedron;

pub(crate) use cell::{Cell, SubFace, SubFaces};
pub(crate) use curved::{Columns, Counting, FlatPart, GaussRow};
pub(crate) use flat::{Base, FlatInterface, Polygon, Triangle};
pub(crate) use moments::MomentSink;
pub use moments::{CellMoments, FaceMoments};
pub(crate) use volume::{InterfaceCell, VolumeSink};

use crate::phase::Torus;

/// Collects results for a stretch of the band. Each stretch has a sink of its own, and the sinks
/// are joined in order, so the results do not depend on the number of threads.
pub(crate) trait Sink: Default + Send {
    /// Returns the receiver of the volume fractions.
    fn volumes(&mut self) -> &mut VolumeSink;

    /// Returns the receiver of the geometry. If there is none, the kernels do not look for any.
    fn geometry(&mut self) -> Option<&mut dyn GeometrySink>;

    /// Appends the results of the next stretch.
    fn append(&mut self, next: Self);
}

/// Receives the geometry of one cell after another, in coordinates relative to the cell's origin.
///
/// A cell that only flat bodies cut arrives in one call of `add_flat`. If curved bodies cut it, the
/// phase is a signed sum of the regions that arrive between `begin_curved` and `end_curved`.
pub(crate) trait GeometrySink {
    /// Takes the polygons into which the cell cuts `triangles`. If the cell's side is not known
    /// yet, this is called twice: with a fraction of 0, and with a fraction of 1.
    fn add_flat(&mut self, cell: &Cell<'_>, triangles: &[Triangle], interface: &FlatInterface);

    /// Starts on a cell, whose flat bodies have these `triangles`. If the kernels reach a limit of
    /// work they start again, and all that they have added since the last call must be forgotten.
    fn begin_curved(&mut self, cell: &Cell<'_>, triangles: &[Triangle]);

    /// Adds a convex piece that is wholly in the phase. `labels` has, for each of its faces, the
    /// index of the cell's face that it lies in; a label beyond those marks an inner face.
    fn add_piece(&mut self, piece: &Polyhedron, labels: &[u32], counting: &Counting);

    /// Adds the wet part of one face of a piece, and the columns between it and a curved surface.
    fn add_columns(&mut self, columns: &Columns<'_>, counting: &Counting);

    /// Adds the sector of an upright torus that is within the angle `half` of the x axis.
    fn add_sector(&mut self, torus: Torus, half: f64, counting: &Counting);

    /// Finishes the cell that `begin_curved` started.
    fn end_curved(&mut self, cell: &Cell<'_>);
}
