//! The distance to the zeros of a smooth function.
//!
//! A box is halved until each part contains no zero or one nearly flat sheet; the parts are made as
//! queries come to need them. A query visits them nearest first, and slides along each sheet.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::OnceLock;

use glam::DVec3;

use super::{Enclosure, Probes, Slider, Smooth};
use crate::geometry::Bounds;
use crate::geometry::tolerance::{FLAT_SHEET, ROUNDING, TIE};
use crate::mesh::initialised;

/// A query gives up after it has queued this many parts.
const MOST_VISITS: usize = 1 << 14;

/// A lazily built tree of boxes over a function's zeros, for closest-point queries.
pub(crate) struct Nearest {
    root: Part,
    /// The size at which a part that is still not a flat sheet is taken to surround a singular
    /// point.
    least: f64,
}

struct Part {
    bounds: Bounds,
    content: OnceLock<Content>,
}

enum Content {
    Empty,
    Singular,
    Sheet(Box<Enclosure>),
    Halves(Box<[Part; 2]>),
}

impl Nearest {
    /// Starts a tree over `bounds`. Zeros beyond it are found only by sliding along a sheet.
    pub(crate) fn new(bounds: Bounds) -> Self {
        Self { root: Part { bounds, content: OnceLock::new() }, least: TIE * bounds.radius() }
    }

    /// Returns the signed distance, and the vector from `point` to the closest zero. If the search
    /// gives up, meets a singular point or finds nothing, the vector is `None` and the distance is
    /// only a lower bound.
    pub(crate) fn find(&self, function: &dyn Smooth, point: DVec3) -> (f64, Option<DVec3>) {
        let size = self.smooth_length();
        let (value, gradient) = value_and_gradient(function, point, DVec3::ZERO, size);
        if value.is_nan() || value == 0.0 {
            return (value, Some(DVec3::ZERO));
        }
        let near = beside_a_sheet(function, point, (value, gradient), size);
        let (distance, way) =
            near.map_or_else(|| self.search(function, point), |way| (way.length(), Some(way)));
        (distance.copysign(value), way)
    }

    /// A length on which the function is likely to be smooth.
    pub(crate) fn smooth_length(&self) -> f64 {
        self.root.bounds.radius() / 64.0
    }

    fn search(&self, function: &dyn Smooth, point: DVec3) -> (f64, Option<DVec3>) {
        let (mut best, mut way) = (self.root.bounds.diagonal(), None);
        let mut slider = Slider::new(function, point);
        // Non-negative floats are ordered as their bits are, so the bits serve as the queue's keys.
        let (mut parts, mut queue) = (Vec::with_capacity(64), BinaryHeap::with_capacity(32));
        parts.push(&self.root);
        queue.push(Reverse((0, 0)));
        while let Some(Reverse((bits, index))) = queue.pop() {
            let (part, least) = (parts[index], f64::from_bits(bits));
            let given_up = (least.max(f64::MIN_POSITIVE), None);
            if least >= best {
                break;
            }
            match initialised(&part.content, || self.content(function, part.bounds)) {
                _ if parts.len() > MOST_VISITS => return given_up,
                Content::Singular => return given_up,
                Content::Empty => {}
                Content::Halves(halves) => {
                    for half in halves.iter() {
                        let least = half.bounds.distance_squared(point).sqrt();
                        if least < best && !matches!(half.content.get(), Some(Content::Empty)) {
                            queue.push(Reverse((least.to_bits(), parts.len())));
                            parts.push(half);
                        }
                    }
                }
                Content::Sheet(sheet) if sheet.is_beyond(point, best) => {}
                // From a box on the boundary of the tree, a slide may still find a closest point
                // outside the tree.
                Content::Sheet(sheet) if !slider.may_find_in(sheet) && !self.ends_at(sheet) => {}
                Content::Sheet(sheet) => slider.search(sheet, &mut |found| {
                    if found.length() < best {
                        (best, way) = (found.length(), Some(found));
                    }
                    best
                }),
            }
        }
        (best, way)
    }

    /// Whether the sheet's box touches the tree's boundary, along an axis that the function depends
    /// on.
    fn ends_at(&self, sheet: &Enclosure) -> bool {
        let (part, all) = (sheet.bounds, self.root.bounds);
        let is_at_end = part.low.cmpeq(all.low) | part.high.cmpeq(all.high);
        (is_at_end & sheet.sizes_that_matter().cmpne(DVec3::ZERO)).any()
    }

    fn content(&self, function: &dyn Smooth, bounds: Bounds) -> Content {
        let enclosure = function.enclose(DVec3::ZERO, bounds);
        let sizes = enclosure.sizes_that_matter();
        let (size, axis) = (sizes.max_element(), sizes.max_position());
        if enclosure.range.is_negative(0.0).is_some() || size == 0.0 {
            return Content::Empty;
        } else if size <= self.least {
            return Content::Singular;
        } else if enclosure.is_flat_sheet() {
            return Content::Sheet(Box::new(enclosure));
        }
        let part = |bounds| Part { bounds, content: OnceLock::new() };
        Content::Halves(Box::new(bounds.halves(axis).map(part)))
    }
}

/// Returns the value and the gradient at `origin + at`. `size` is a length on which the function is
/// smooth.
pub(crate) fn value_and_gradient(
    function: &dyn Smooth,
    origin: DVec3,
    at: DVec3,
    size: f64,
) -> (f64, DVec3) {
    let mut probes = [Probes::from_fn(|lane| [at, size * DVec3::AXES[lane.min(2)]])];
    function.probe(origin, &mut probes);
    (probes[0].value[0], DVec3::from_slice(&probes[0].slope) / size)
}

/// Returns the vector to the closest zero without searching the tree, if a single flat sheet is all
/// that lies near the point. Projecting the point onto successive tangent planes then converges.
/// Otherwise returns `None`.
fn beside_a_sheet(
    function: &dyn Smooth,
    point: DVec3,
    (mut value, mut gradient): (f64, DVec3),
    size: f64,
) -> Option<DVec3> {
    let reach = 1.5 * value.abs() / gradient.length();
    if !reach.is_finite() {
        return None;
    }
    let around = function.enclose(point, Bounds::around(DVec3::ZERO, DVec3::splat(reach)));
    let is_flat =
        around.spread.length() <= FLAT_SHEET * around.gradient.length() && around.roughness == 0.0;
    if !is_flat {
        return None;
    }
    let (mut at, mut last_step) = (DVec3::ZERO, 0.0);
    for _ in 0..12 {
        let foot = (gradient.dot(at) - value) / gradient.length_squared() * gradient;
        // The error of the distance is about this step times the next, divided by the distance.
        let step = foot.distance(at);
        if step.powi(3) <= ROUNDING * size * reach * last_step {
            return Some(foot);
        }
        (at, last_step, (value, gradient)) =
            (foot, step, value_and_gradient(function, point, foot, size));
    }
    None
}
