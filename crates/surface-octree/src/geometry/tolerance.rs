//! Every tolerance of the crate, with its reason. None is an absolute length.

use rayon::prelude::*;

use super::{Bounds, GRAIN};

// The range of coordinates.

/// The largest coordinate of a vertex. The exact predicates multiply three coordinates and squared
/// areas four, which must not overflow.
pub(crate) const COORDINATE_LIMIT: f64 = 1e50;
/// The largest coordinate of a query point, whose squared distance must not overflow.
pub(crate) const QUERY_LIMIT: f64 = 1e100;

// Queries.

/// The rounding error of a distance, relative to that distance plus the triangle's size.
pub const DISTANCE_ROUNDING: f64 = 512.0 * f64::EPSILON;
/// A cross product loses as many digits as the triangle is thin; this is the square of the width
/// over the length at which that would use up [`DISTANCE_ROUNDING`].
pub(crate) const SLIVER: f64 = 1e-4;
/// How far rounding may have moved a vertex, relative to its largest coordinate.
pub(crate) const VERTEX_ROUNDING: f64 = 4.0 * f64::EPSILON;
/// How far rounding may have moved a constructed point, such as that of a T-junction, relative to
/// its largest coordinate.
pub(crate) const BLUR: f64 = 16.0 * f64::EPSILON;
/// At an edge sharper than this angle, a union's rounding may have folded the sides, so rays decide.
pub(crate) const KNIFE: f64 = 1e-5;
/// The angle that corresponds to [`KNIFE`] beside the thinnest triangle that still has a plane.
pub(crate) const BLUNT: f64 = BLUR / DISTANCE_ROUNDING;
/// This covers the rounding of a bound in single precision, relative to the node's size plus the
/// distance.
pub(crate) const PADDING: f64 = 16.0 * f32::EPSILON as f64;
/// Bounds in single precision are used up to this many sizes of a node away. Further off, the
/// padding would hide much of the node.
pub(crate) const PADDED_RANGE: f64 = 4000.0;
/// This is far more than the rounding of one oriented box in the axes of another, relative to their
/// sizes.
pub(crate) const ORIENTED_ROUNDING: f64 = 1e-12;
/// Below this squared sine, making two vectors orthogonal loses a digit and needs a second pass.
pub(crate) const NEARLY_PARALLEL: f64 = 0.01;
/// A corner whose squared sine is above this cannot be a straight line that was rounded.
pub(crate) const SURELY_BROAD: f64 = 1e-20;
/// A sum in twice the precision errs by some tens of ε² of its terms, which is less than an ulp of
/// a result that is at least this part of them.
pub(crate) const TWICE_PRECISE: f64 = 4096.0 * f64::EPSILON;

// Repair: judgements of what was meant, which rounding alone cannot settle.

/// A gap wider than this part of the edges beside it is a feature, however small it is.
pub(crate) const PART_OF_AN_EDGE: f64 = 0.1;
/// Two places are on one strip of surface, not across a gap, if a way over the triangles joins them
/// within this many times their distance. The way round the tip of a crack is five times as far.
pub(crate) const DETOUR: f64 = 2.0;
/// A loose triangle counts as a line only if it is also this narrow for its length.
pub(crate) const LINE_ASPECT: f64 = 1e-4;
/// A component that hangs on a body may be a fin if its normals add up to this part of its area.
pub(crate) const FLAT_FIN: f64 = 0.999;
/// Components enclose nothing if their cones cancel to this part, as they may in single precision.
pub(crate) const CANCELLED_VOLUME: f64 = 1e-6;
/// A loop or a capped sheet that leaves its plane by less than this part of its size is flat.
pub(crate) const FLAT_LOOP: f64 = 1e-4;
/// A loop may have islands if it leaves its plane by no more than this part of its size.
pub(crate) const FLAT_AROUND_ISLANDS: f64 = 0.05;
/// A triangle of a cap is shrunk by this part of itself before it is compared with its shell.
pub(crate) const CAP_MARGIN: f64 = 1e-2;
/// A triangle of a cap is clear of the shell if this part of the hole's size lies between them.
pub(crate) const CAP_CLEARANCE: f64 = 1e-6;
/// Areas of a cap tie within this part of a chord's square, and then short chords win.
pub(crate) const AREA_TIE: f64 = 1e-9;
/// The edges of pieces are joined across each of these widths in turn, in units of
/// [`Scale::reach`]. Most differ by one rounding, but strips too thin to judge may lie side by
/// side, and each join can bring up another.
pub(crate) const SEAM_WIDTHS: [f64; 8] = [0.25, 0.5, 1.0, 1.0, 2.0, 4.0, 8.0, 16.0];
/// An edge runs along a plane if it stays within reach of it for this many times that distance.
pub(crate) const GRAZING: f64 = 1e3;

/// The sizes against which rounding is measured.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scale {
    /// The largest coordinate.
    magnitude: f64,
    /// The diagonal of the bounding box.
    extent: f64,
}

impl Scale {
    pub fn of(vertices: &[[f64; 3]], triangles: &[[u32; 3]]) -> Self {
        let point = |&vertex: &u32| vertices[vertex as usize].into();
        let around = |chunk: &[[u32; 3]]| Bounds::of(chunk.as_flattened().iter().map(point));
        let bounds =
            triangles.par_chunks(GRAIN).map(around).reduce(|| Bounds::EMPTY, Bounds::union);
        Self { magnitude: bounds.magnitude(), extent: bounds.diagonal() }
    }

    /// A few times the error of a constructed point. Nothing narrower is made or classified.
    pub fn blur(self) -> f64 {
        BLUR * self.magnitude
    }

    /// Triangles within this distance touch. It spans any gap that `blur` leaves.
    pub fn reach(self) -> f64 {
        4.0 * self.blur()
    }

    /// What is further than this from a triangle along its main axis is out of its reach.
    pub fn slack(self) -> f64 {
        4.0 * self.reach()
    }

    /// How far apart two copies of a vertex can be after some arithmetic in single precision.
    pub fn single_precision_crack(self) -> f64 {
        self.widest_crack() / 20.0
    }

    /// How far apart two copies of a vertex can be when printed to six digits. Far from the origin,
    /// six digits would not resolve the body at all, so the data must have more.
    pub fn widest_crack(self) -> f64 {
        (2e-5 * self.magnitude).min(2e-3 * self.extent)
    }
}

/// Stitching leaves a triangle at least this part of its area. One with less has been trimmed.
pub(crate) const WHOLE_TRIANGLE: f64 = 0.999;
