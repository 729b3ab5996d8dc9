//! Measures how far a region reaches along a period, which may be far less than its bounding box
//! does.

use std::collections::BinaryHeap;

use crate::geometry::tolerance::FINEST_EXTENT;
use crate::geometry::{Axis, Bounds};

/// After this many boxes, the search stops and returns the bound that it has reached.
const MOST_VISITS: usize = 1 << 15;

/// Returns a range along the axis, in periods, that contains every part of `region` that is not
/// known to be outside, and whether the search finished within `MOST_VISITS`. Returns `None` if all
/// of `region` is outside. `classify` judges a box as inside, outside or undecided.
pub(super) fn extent(
    region: Bounds,
    (period, dual): Axis,
    classify: &impl Fn(Bounds) -> Option<bool>,
) -> Option<([f64; 2], bool)> {
    if region.is_empty() {
        return None;
    }
    let whole @ [low, high] = region.along(dual);
    if high - low < 1.0 - FINEST_EXTENT {
        return Some((whole, true));
    }
    let finest = FINEST_EXTENT * period.length();
    // The box that reaches farthest is halved until it is tiny or wholly inside. A tie goes to the
    // newest box.
    let reach = |sign: f64| {
        let start = region.along(sign * dual)[0];
        let rank = |bounds: Bounds| (bounds.along(sign * dual)[1] - start).max(0.0).to_bits();
        let (mut boxes, mut queue) = (vec![region], BinaryHeap::from([(rank(region), 0)]));
        while let Some((_, index)) = queue.pop() {
            let (bounds, side) = (boxes[index], classify(boxes[index]));
            let is_tiny = bounds.size().max_element() <= finest;
            if side == Some(false) {
                continue;
            } else if side.is_some() || is_tiny || boxes.len() > MOST_VISITS {
                return Some((sign * bounds.along(sign * dual)[1], boxes.len() <= MOST_VISITS));
            }
            // If the box's far face is outside, halving along this axis alone can tighten the
            // bound, so that face need not be subdivided.
            let (axis, mut face) = ((dual * bounds.size()).abs().max_position(), bounds);
            let far = if sign * dual[axis] > 0.0 { bounds.high } else { bounds.low };
            (face.low[axis], face.high[axis]) = (far[axis], far[axis]);
            let is_loose = bounds.size()[axis] > finest && classify(face) == Some(false);
            for half in bounds.halves(if is_loose { axis } else { bounds.size().max_position() }) {
                queue.push((rank(half), boxes.len()));
                boxes.push(half);
            }
        }
        None
    };
    let (low, high) = (reach(-1.0)?, reach(1.0)?);
    Some(([low.0, high.0], low.1 && high.1))
}
