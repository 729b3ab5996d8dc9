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

/// An operand of the scene's expression. The `classify` methods return `Some(true)` for a region
/// that is wholly inside and `Some(false)` for one wholly outside. They may always return `None`.
pub(crate) trait Primitive: Sync {
    fn classify_box(&self, bounds: Bounds) -> Option<bool>;

    /// Classifies the convex hull of `points`, which are relative to `origin`, to within
    /// `tolerance`.
    fn classify_hull(&self, _origin: DVec3, _points: &[DVec3], _tolerance: f64) -> Option<bool> {
        None
    }

    /// A signed distance, or a function that is also negative inside and changes no faster.
    fn distance(&self, point: DVec3) -> f64;

    fn distances(&self, points: &[[f64; 3]]) -> Vec<f64> {
        points.par_iter().map(|&point| self.distance(point.into())).collect()
    }

    /// Returns how much of a cell or convex piece is inside, if the primitive has a closed form.
    fn integrate(&self, _piece: &Piece<'_>, _buffers: &mut Buffers) -> Option<Portion> {
        None
    }

    /// The function that is zero on the primitive's boundary, if that is one curved surface.
    fn smooth(&self) -> Option<&dyn Smooth> {
        None
    }

    /// Returns an error if the primitive's distances are faulty at the `points` of a cell. The
    /// first point is the cell's centre.
    fn check(&self, _points: &[[f64; 3]]) -> Result<(), Error> {
        Ok(())
    }
}

impl AnyPrimitive<'_> {
    /// Returns `None` for a triangle surface, which is stored in the scene's list of surfaces.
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
    /// How far rounding may have moved the piece's corners.
    pub(super) tolerance: f64,
    /// The primitive's triangles that may meet the piece, relative to the piece's origin.
    pub(super) triangles: &'a [[DVec3; 3]],
}

/// How much of a piece is inside a primitive.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Portion {
    /// The piece is full or empty to within rounding, and the kernel cannot say which.
    Uniform,
    Fraction(f64),
    /// A fraction so near to 0 or 1 that rounding may have swapped the two.
    Doubtful(f64),
    /// The fraction is `shadow` if `apex` is outside, and `shadow + 1` if it is inside. Where a
    /// corner of the cell is inverted, volume counts negatively, so the sign of a shadow this small
    /// does not tell the side of the apex.
    Unsigned {
        apex: DVec3,
        shadow: f64,
    },
}

/// The buffers that the kernels of one thread reuse.
pub(crate) struct Buffers {
    pub(super) kernel: Kernel,
    pub(super) chords: Vec<DVec3>,
}

impl Buffers {
    pub(super) fn new(kernels: Kernels) -> Self {
        Self { kernel: Kernel::new(kernels), chords: Vec::new() }
    }
}
