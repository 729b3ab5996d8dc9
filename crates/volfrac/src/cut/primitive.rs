//! The one interface through which all later stages see a body.

use glam::DVec3;
use mesh_core::internal::Polyhedron;
use rayon::prelude::*;

use crate::geometry::Bounds;
use crate::phase::smooth::Smooth;
use crate::scene::{AnyPrimitive, Scene, SceneSurface};

/// An operand of the scene's expression. The `classify` methods return `Some(true)` for a region
/// that is wholly inside and `Some(false)` for one wholly outside. They may always return `None`.
pub(crate) trait Primitive: Sync {
    /// Returns what the primitive's boundary consists of, which decides the kernel that cuts it.
    fn interface(&self) -> InterfaceKind<'_>;

    /// Classifies a box, which is in absolute coordinates.
    fn classify_box(&self, bounds: Bounds) -> Option<bool>;

    /// Classifies the convex hull of `points`, which are relative to `origin`, to within
    /// `tolerance`.
    fn classify_hull(&self, origin: DVec3, points: &[DVec3], tolerance: f64) -> Option<bool>;

    /// Returns a signed distance, or a function that is also negative inside and changes no faster.
    fn distance(&self, point: DVec3) -> f64;

    /// Returns `distance` at each of the points, computed in parallel.
    fn distances(&self, points: &[[f64; 3]]) -> Vec<f64> {
        points.par_iter().map(|&point| self.distance(point.into())).collect()
    }
}

/// The kinds of boundary that the kernels know.
pub(crate) enum InterfaceKind<'a> {
    Triangles(&'a SceneSurface<'a>),
    /// A plane, with its unit normal.
    Plane {
        point: DVec3,
        normal: DVec3,
    },
    /// The zeros of a smooth function.
    Smooth(&'a dyn Smooth),
    /// The boundary is known only by its distances. SMCA can cut it, and SMCI refuses it.
    Distances,
}

impl<'p> dyn Primitive + 'p {
    /// Returns the function that is zero on the primitive's boundary, if that is one curved
    /// surface.
    #[inline]
    pub(crate) fn smooth(&self) -> Option<&dyn Smooth> {
        let InterfaceKind::Smooth(function) = self.interface() else { return None };
        Some(function)
    }

    /// Classifies the convex hull of a cell, to within `tolerance`.
    #[inline]
    pub(super) fn classify_cell(&self, cell: &Polyhedron, tolerance: f64) -> Option<bool> {
        self.classify_hull(cell.origin(), cell.corners(), tolerance)
    }
}

impl AnyPrimitive<'_> {
    /// Returns this primitive through the interface that all kinds share.
    #[inline]
    pub(super) fn primitive(&self) -> &dyn Primitive {
        match self {
            Self::Analytic(analytic) | Self::Seam(analytic, _) => analytic,
            Self::Surface(surface) => &**surface,
            Self::Implicit(function) => function,
            Self::Curved(curved) => &**curved,
            Self::Formula(formula) => &**formula,
        }
    }
}

impl Scene<'_> {
    /// Returns the primitive with this index.
    #[inline]
    pub(crate) fn primitive(&self, primitive: u32) -> &dyn Primitive {
        self.primitives[primitive as usize].primitive()
    }

    /// Returns a value that is negative if a point of `cell` is inside a primitive. An open surface
    /// answers with the side of the whole cell, unless it cuts the cell.
    pub(crate) fn side_in_cell(&self, primitive: u32, cell: usize, point: DVec3) -> f64 {
        match self.classify_in_cell(primitive, cell, Bounds::of([point])) {
            Some(inside) => 0.5 - f64::from(inside),
            None => self.primitive(primitive).distance(point),
        }
    }

    /// Classifies a box within `cell`, by the side of the whole cell if the primitive knows that.
    pub(crate) fn classify_in_cell(
        &self,
        primitive: u32,
        cell: usize,
        bounds: Bounds,
    ) -> Option<bool> {
        match self.surface(primitive).and_then(|surface| surface.sides.as_ref()) {
            Some(sides) => sides.classify(cell),
            None => self.primitive(primitive).classify_box(bounds),
        }
    }
}

/// A cell, or a convex piece of one.
#[derive(Clone, Copy)]
pub(crate) struct Piece<'a> {
    pub(super) shape: &'a Polyhedron,
    pub(super) volume: f64,
    /// How far rounding may have moved the piece's corners.
    pub(super) tolerance: f64,
}
