//! The settings of an immerser.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use fearless_simd::Level;
use glam::DVec3;
use sign_diffusion::SignPropagation;

use crate::borrowed_or_shared::BorrowedOrShared;
use crate::geometry::{Periods, Section};

/// Where signed distances are exact.
///
/// The distance is measured to the boundary of the whole phase. Faces that other bodies or periodic
/// copies hide, and faces that lie on the mesh's walls, are not part of that boundary. An
/// [`Implicit`](crate::Implicit) has no surface to search, so it gives its value divided by its
/// Lipschitz bound. A phase that contains one takes the least value in a union and the greatest in
/// an intersection.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Extent {
    /// Within each cell's search radius. That radius is four times the least distance to a face
    /// neighbour's centre, and at least the distance to the cell's own farthest corner. A mesh
    /// point has the least radius of its cells. Farther out, the value is the radius with the right
    /// sign.
    Band,
    /// In the whole mesh.
    Everywhere,
}

/// A callback that receives the number of items done and the total number.
pub(crate) type Progress<'a> = dyn Fn(usize, usize) + Send + Sync + 'a;

/// Everything that an immerser's `with_` and `set_` methods can change.
#[derive(Clone, Default)]
pub(crate) struct Options<'a> {
    pub(crate) extras: Extras,
    pub(crate) strict: bool,
    /// The direction of gravity, if it is known.
    pub(crate) down: Option<DVec3>,
    /// The point whose component of the phase is kept, if the others are to be dropped.
    pub(crate) connected_to: Option<DVec3>,
    pub(crate) kernels: Kernels,
    pub(crate) periods: Periods,
    pub(crate) sectioning: Sectioning,
    pub(crate) whole_cells: bool,
    pub(crate) propagation: Option<Arc<dyn SignPropagation + Send + 'a>>,
    pub(crate) progress: Option<Arc<Progress<'a>>>,
    pub(crate) cancelled: Option<BorrowedOrShared<'a, AtomicBool>>,
}

/// Whether each phase is replaced by its section in a plane, for a 2D case, and in which plane.
#[derive(Clone, Copy, Default)]
pub(crate) enum Sectioning {
    /// Take sections if the mesh declares a plane, or if it is one cell thick and a body is drawn
    /// in its middle plane.
    #[default]
    Auto,
    /// Take sections in the mesh's middle plane. It is an error if the mesh has none.
    Always,
    Never,
    In(Section),
}

/// The outputs that are wanted beside the fractions.
#[derive(Clone, Copy, Default)]
pub(crate) struct Extras {
    /// Where signed distances are wanted: first at the cell centres, then at the mesh points.
    pub(crate) distances: [Option<Extent>; 2],
    pub(crate) moments: bool,
    /// Whether the cut cells will be taken apart.
    pub(crate) geometry: bool,
}

impl Extras {
    /// Moments, and no distances.
    pub(crate) const MOMENTS: Self = Self { distances: [None; 2], moments: true, geometry: false };

    /// Whether the interface is wanted, and not only the volume behind it.
    pub(crate) fn has_interface(self) -> bool {
        self.moments || self.geometry
    }

    pub(crate) fn has_distances(self) -> bool {
        self.distances != [None; 2]
    }
}

/// Which implementation of the kernels is run.
#[derive(Clone, Copy, Default)]
pub(crate) enum Kernels {
    /// The vector kernels, with the widest instructions that the processor has.
    #[default]
    Vector,
    /// The vector kernels, with the given instruction set, which need not be the widest.
    With(Level),
    /// The scalar kernels, against which the vector kernels are tested.
    Plain,
}

impl Kernels {
    /// Returns the instruction set of the vector kernels, or `None` for the scalar kernels.
    pub(crate) fn instructions(self) -> Option<Level> {
        match self {
            Self::Vector => Some(Level::new()),
            Self::With(level) => Some(level),
            Self::Plain => None,
        }
    }

    /// Returns the instruction set for a step that has no scalar form. If the scalar kernels were
    /// chosen, that is the baseline set.
    pub(crate) fn instructions_or_least(self) -> Level {
        self.instructions().unwrap_or(Level::baseline())
    }
}
