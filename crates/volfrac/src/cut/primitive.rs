//! The one interface through which all later stages see a body.

use glam::DVec3;
use mesh_core::internal::Polyhedron;
use rayon::prelude::*;

use super::triangles::Kernel;
use crate::Error;
use crate::geometry::Bounds;
use crate::options::Kernels;
use crate::phase::smooth::Smooth;
use crate::scene::{AnyPrimitive, Scene};

/// A leaf of the scene's expression. A `holds` method says whether a region is wholly inside or
/// wholly outside, and may always answer `None`.
pub(crate) trait Primitive: Sync {
    fn classify_box(&self, bounds: Bounds) -> Option<bool>;

    /// For the hull of `points`, which are relative to `origin`, give or take `tolerance`.
    fn classify_hull(&self, _origin: DVec3, _points: &[DVec3], _tolerance: f64) -> Option<bool> {
        None
    }

    /// Negative inside, and changing no faster than a distance.
    fn distance(&self, point: DVec3) -> f64;

    fn distances(&self, points: &[[f64; 3]]) -> Vec<f64> {
        points.par_iter().map(|&point| self.distance(point.into())).collect()
    }

    /// How much of a cell or a convex piece is inside, if the leaf has a closed form.
    fn integrate(&self, _piece: &Piece<'_>, _buffers: &mut Buffers) -> Option<Portion> {
        None
    }

    /// The function that is zero on its boundary, if that is one curved surface.
    fn smooth(&self) -> Option<&dyn Smooth> {
        None
    }

    /// Refuses a leaf whose distances are faulty at the points of a cell, its centre first.
    fn check(&self, _points: &[[f64; 3]]) -> Result<(), Error> {
        Ok(())
    }
}

impl AnyPrimitive<'_> {
    /// `None` for a surface, which the scene holds.
    #[inline]
    pub(super) fn primitive(&self) -> Option<&dyn Primitive> {
        match self {
            Self::Analytic(analytic) | Self::Seam(analytic, _) => Some(analytic),
            Self::Surface => None,
            Self::Implicit(function) => Some(function),
            Self::Curved(curved) => Some(&**curved),
            Self::Formula(formula) => Some(&**formula),
        }
    }
}

impl Scene<'_> {
    #[inline]
    pub(crate) fn primitive(&self, primitive: u32) -> &dyn Primitive {
        self.primitives[primitive as usize]
            .primitive()
            .unwrap_or_else(|| &self.surfaces[primitive as usize])
    }
}

/// A cell, or a convex piece of one.
#[derive(Clone, Copy)]
pub(crate) struct Piece<'a> {
    pub(super) shape: &'a Polyhedron,
    pub(super) volume: f64,
    /// How far rounding may have moved its corners.
    pub(super) tolerance: f64,
    /// Those of the leaf that may meet it, relative to its origin.
    pub(super) triangles: &'a [[DVec3; 3]],
}

/// How much of a piece is inside a leaf.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Portion {
    /// All or none, to rounding; the kernel cannot say which.
    Uniform,
    Fraction(f64),
    /// A fraction so near to 0 or 1 that rounding may have swapped the two.
    Doubtful(f64),
    /// The fraction is `shadow` if `apex` is outside, and one more if it is inside. Where a corner
    /// is inverted, volume counts negatively, and the sign of so small a shadow does not tell which.
    Unsigned {
        apex: DVec3,
        shadow: f64,
    },
}

/// What the kernels of one thread reuse.
pub(crate) struct Buffers {
    pub(super) kernel: Kernel,
    pub(super) chords: Vec<DVec3>,
}

impl Buffers {
    pub(super) fn new(kernels: Kernels) -> Self {
        Self { kernel: Kernel::new(kernels), chords: Vec::new() }
    }
}
