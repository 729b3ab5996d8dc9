//! Boxes turned to lie flat on a group of triangles, and along its slivers.

use glam::DVec3;

use super::Bvh;
use crate::geometry::tolerance::ORIENTED_ROUNDING;
use crate::geometry::{Bounds, corners, frame, normal};

/// The axes of a group of triangles are chosen from at most this many of them.
const SAMPLES: usize = 16;

/// The points `x` with `|axes[k] · (x − anchor) − centre[k]| ≤ half[k]`, to rounding.
#[derive(Clone, Debug)]
pub(crate) struct OrientedBox {
    pub(crate) anchor: DVec3,
    pub(crate) axes: [DVec3; 3],
    pub(crate) centre: DVec3,
    pub(crate) half: DVec3,
}

/// The components of `vector` along the axes.
#[inline]
fn along(axes: &[DVec3; 3], vector: DVec3) -> DVec3 {
    DVec3::new(axes[0].dot(vector), axes[1].dot(vector), axes[2].dot(vector))
}

impl OrientedBox {
    /// A box around the triangles below the node at `index`.
    pub(crate) fn new(
        bvh: &Bvh,
        index: u32,
        vertices: &[[f64; 3]],
        triangles: &[[u32; 3]],
    ) -> Self {
        let node = bvh.node(index);
        let (below, anchor, size) = (bvh.below(node), node.bounds.low, node.bounds.size());
        let corners = |&triangle: &u32| corners(vertices, triangles[triangle as usize]);
        let axes =
            choose_axes(below.iter().step_by(below.len().div_ceil(SAMPLES)).map(corners), size);
        let turned = below.iter().map(corners).fold(Bounds::EMPTY, |bounds, [a, b, c]| {
            bounds.union(Bounds::of([
                along(&axes, a - anchor),
                along(&axes, b - anchor),
                along(&axes, c - anchor),
            ]))
        });
        let area = |size: DVec3| size.x * size.y + size.y * size.z + size.z * size.x;
        if area(size) < area(turned.size())
            && size.element_product() <= turned.size().element_product()
        {
            return Self { anchor, axes: DVec3::AXES, centre: 0.5 * size, half: 0.5 * size };
        }
        Self { anchor, axes, centre: turned.centre(), half: 0.5 * turned.size() }
    }

    /// Whether an axis of this box shows that `other` stays clear if each coordinate moves by `margin`.
    pub(super) fn separates(&self, other: &Self, margin: f64) -> bool {
        let mut offset = other.anchor - self.anchor;
        let rounding =
            ORIENTED_ROUNDING * (offset.length() + self.half.length() + other.half.length());
        let mut reach = self.half + 2.0 * margin + rounding;
        for (k, &axis) in other.axes.iter().enumerate() {
            offset += axis * other.centre[k];
            reach += along(&self.axes, axis).abs() * other.half[k];
        }
        (along(&self.axes, offset) - self.centre).abs().cmpgt(reach).any()
    }
}

/// Orthonormal axes: the group's normal, and its longest edge if that spans much of it.
fn choose_axes(samples: impl Iterator<Item = [DVec3; 3]>, size: DVec3) -> [DVec3; 3] {
    let (mut facing, mut longest) = (DVec3::ZERO, DVec3::ZERO);
    for [a, b, c] in samples {
        // The two sides of a thin plate must add up, not cancel.
        let area = normal([a, b, c]);
        facing += area * area.dot(facing).signum();
        for edge in [b - a, c - b, a - c] {
            if edge.length_squared() > longest.length_squared() {
                longest = edge;
            }
        }
    }
    if longest.length_squared() > 0.4 * size.length_squared() {
        let [along, normal, across] = frame(longest, facing);
        return [normal, along, across];
    }
    // The group was cut out by planes across the coordinate axes, so it is square to them.
    frame(facing, DVec3::AXES[facing.abs().min_position()])
}
