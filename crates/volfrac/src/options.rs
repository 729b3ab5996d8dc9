//! What an immerser was asked to do.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use fearless_simd::Level;
use glam::DVec3;
use sign_diffusion::SignPropagation;

use crate::borrowed_or_shared::BorrowedOrShared;
use crate::geometry::{Periods, Section};

/// Where signed distances are exact.
///
/// The distance is that to the boundary of the whole phase. Faces that other bodies or periodic
/// copies hide, and those that lie on the mesh's walls, are no part of it. An
/// [`Implicit`](crate::Implicit) has no surface to search: it gives its value over its Lipschitz
/// bound, and a phase with one has the least value in a union and the greatest in an intersection.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Extent {
    /// Within each cell's search radius: four times the least distance to a face neighbour's
    /// centre, and at least the distance to its own farthest corner. A point has the least radius
    /// of its cells. Farther out the value is that radius, with the right sign.
    Band,
    /// In the whole mesh.
    Everywhere,
}

pub(crate) type Progress<'a> = dyn Fn(usize, usize) + Send + Sync + 'a;

#[derive(Clone, Default)]
pub(crate) struct Options<'a> {
    pub(crate) extras: Extras,
    pub(crate) strict: bool,
    /// The direction of gravity, if it is known.
    pub(crate) down: Option<DVec3>,
    pub(crate) kernels: Kernels,
    pub(crate) periods: Periods,
    pub(crate) sectioning: Sectioning,
    pub(crate) whole_cells: bool,
    pub(crate) propagation: Option<Arc<dyn SignPropagation + Send + 'a>>,
    pub(crate) progress: Option<Arc<Progress<'a>>>,
    pub(crate) cancelled: Option<BorrowedOrShared<'a, AtomicBool>>,
}

/// Whether phases are taken as their sections, and in which plane.
#[derive(Clone, Copy, Default)]
pub(crate) enum Sectioning {
    /// If the mesh has a plane, or is one cell thick and a body is drawn in its middle plane.
    #[default]
    Auto,
    /// In the middle plane, which the mesh must have.
    Always,
    Never,
    In(Section),
}

/// The outputs that are wanted beside the fractions.
#[derive(Clone, Copy, Default)]
pub(crate) struct Extras {
    /// At the cells' centres, and at the points.
    pub(crate) distances: [Option<Extent>; 2],
    pub(crate) moments: bool,
}

impl Extras {
    pub(crate) fn has_distances(self) -> bool {
        self.distances != [None; 2]
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) enum Kernels {
    #[default]
    Vector,
    /// Instructions that need not be the widest.
    With(Level),
    /// The oracles of the others.
    Plain,
}

impl Kernels {
    pub(crate) fn instructions(self) -> Option<Level> {
        match self {
            Self::Vector => Some(Level::new()),
            Self::With(level) => Some(level),
            Self::Plain => None,
        }
    }

    /// For the steps that have no plain form.
    pub(crate) fn instructions_or_least(self) -> Level {
        self.instructions().unwrap_or(Level::baseline())
    }
}
