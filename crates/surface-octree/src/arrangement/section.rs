//! The lines along which one triangle can change what lies on either side of another.

use glam::DVec3;

use super::polygon::{Line, Segment, clip, trace_on_plane};
use crate::geometry::tolerance::GRAZING;
use crate::geometry::{Scale, flatten, height, normal, sides, straddle_zero};

/// A segment along which to cut.
#[derive(Clone, Copy)]
pub(crate) struct CutLine {
    /// The line is taken from the segment before it is clipped, so that clipping does not turn it.
    pub line: Line,
    pub segment: Segment,
    /// The solid whose boundary makes the cut, or `NONE`.
    pub solid: u32,
}

/// Adds the cuts that `other` makes in the interior of the triangle `plane`, which is seen along
/// `axis`.
///
/// `beyond` gives the far corner of the triangle that continues `other` across a side, if one does.
pub(crate) fn add_cuts(
    plane: [DVec3; 3],
    (other, solid): ([DVec3; 3], u32),
    beyond: impl Fn(u32) -> Option<DVec3>,
    axis: usize,
    scale: Scale,
    cuts: &mut Vec<CutLine>,
) {
    let borders = Line::around(plane, axis, scale.blur());
    let mut add = |ends: [DVec3; 2]| {
        let [a, b] = ends.map(|end| flatten(end, axis));
        if a.distance(b) > scale.blur()
            && let Some(segment) = clip([a, b], &borders)
        {
            let line = Line::new(a, b - a, scale.blur());
            cuts.push(CutLine { line, segment, solid });
        }
    };
    let raised = other.map(|corner| (corner, height(plane, corner)));
    if sides(raised).iter().any(|[a, b]| straddle_zero(a.1, b.1))
        && let Some(ends) = trace_on_plane(raised)
    {
        add(ends);
    }

    // An edge that runs along the plane ends a coplanar overlap, or may be one side of a crack of
    // rounding width through which a crossing would otherwise slip.
    let level = scale.reach() * normal(plane).length();
    let is_coplanar = raised.iter().all(|corner| corner.1 == 0.0);
    for ([(a, p), (b, q)], side) in sides(raised).into_iter().zip(0..) {
        if p.min(q) > level || p.max(q) < -level {
            continue;
        }
        // Within one flat face nothing ends, and where a neighbour continues there is no crack.
        let lies_flat = |far: DVec3| {
            is_coplanar && height(plane, far) == 0.0 && normal([b, a, far]).dot(normal(other)) > 0.0
        };
        if beyond(side).is_some_and(|far| p != 0.0 || q != 0.0 || lies_flat(far)) {
            continue;
        }
        if p.abs().max(q.abs()) <= level {
            add([a, b]);
        } else {
            let at = |height: f64| ((p - height) / (p - q)).clamp(0.0, 1.0);
            let (from, to) = (a + (b - a) * at(-level), a + (b - a) * at(level));
            if from.distance(to) > GRAZING * scale.reach() {
                add([from, to]);
            }
        }
    }
}
