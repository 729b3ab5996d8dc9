//! A view of triangles, with the lengths that rounding blurs.

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use crate::bounds::Bounds;
use crate::soup::GRAIN;
use crate::surface::corners;

/// Vertices and triangles, borrowed together.
#[derive(Clone, Copy)]
pub(super) struct Geometry<'a> {
    pub vertices: &'a [[f64; 3]],
    pub triangles: &'a [[u32; 3]],
    pub scale: Scale,
}

impl Geometry<'_> {
    #[inline]
    pub fn corners(&self, triangle: u32) -> [DVec3; 3] {
        corners(self.vertices, self.triangles[triangle as usize])
    }

    #[inline]
    pub fn point(&self, vertex: u32) -> DVec3 {
        self.vertices[vertex as usize].into()
    }

    /// Twice the area, times the unit normal.
    #[inline]
    pub fn normal(&self, triangle: u32) -> DVec3 {
        normal(self.corners(triangle))
    }

    /// Whether the triangle is so narrow that it has no side to speak of.
    pub fn is_thin(&self, triangle: u32) -> bool {
        is_narrower(self.corners(triangle), self.scale.blur())
    }
}

/// The sizes against which rounding is measured.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scale {
    /// The largest coordinate.
    magnitude: f64,
    /// The diagonal of the bounding box.
    extent: f64,
}

impl Scale {
    pub fn of(vertices: &[[f64; 3]], triangles: &[[u32; 3]]) -> Self {
        let bounds = triangles
            .par_chunks(GRAIN)
            .map(|chunk| {
                let used = chunk.as_flattened().iter();
                Bounds::of(used.map(|&vertex| vertices[vertex as usize].into()))
            })
            .reduce(|| Bounds::EMPTY, Bounds::union);
        Self {
            magnitude: bounds.min.abs().max(bounds.max.abs()).max_element(),
            extent: bounds.min.distance(bounds.max),
        }
    }

    /// A few times the error of a constructed point. Nothing narrower is made or classified.
    pub fn blur(self) -> f64 {
        16.0 * f64::EPSILON * self.magnitude
    }

    /// Triangles within this distance touch. It spans any gap that `blur` leaves.
    pub fn reach(self) -> f64 {
        4.0 * self.blur()
    }

    /// How far apart two copies of a vertex can be after some arithmetic in single precision.
    pub fn single_precision_crack(self) -> f64 {
        self.widest_crack() / 20.0
    }

    /// How far apart they can be when printed to six digits. Far from the origin, six digits would
    /// not resolve the body at all, so the data must have more.
    pub fn widest_crack(self) -> f64 {
        (2e-5 * self.magnitude).min(2e-3 * self.extent)
    }
}

#[inline]
pub(super) fn normal([a, b, c]: [DVec3; 3]) -> DVec3 {
    (b - a).cross(c - a)
}

/// Whether the least height of a triangle is at most `width`.
#[inline]
pub(super) fn is_narrower([a, b, c]: [DVec3; 3], width: f64) -> bool {
    let longest = (a.distance_squared(b)).max(b.distance_squared(c)).max(c.distance_squared(a));
    normal([a, b, c]).length_squared() <= width * width * longest
}

/// The view along an axis, from its positive end.
#[inline]
pub(super) fn flatten(point: DVec3, axis: usize) -> DVec2 {
    match axis {
        0 => DVec2::new(point.y, point.z),
        1 => DVec2::new(point.z, point.x),
        _ => DVec2::new(point.x, point.y),
    }
}

/// Twice the signed area of a plane triangle. Its sign is exact.
#[inline]
pub(super) fn turn(a: DVec2, b: DVec2, c: DVec2) -> f64 {
    let [a, b, c] = [a, b, c].map(|p| robust::Coord { x: p.x, y: p.y });
    robust::orient2d(a, b, c)
}

/// Whether the corners lie exactly on a line.
pub(super) fn has_no_area(corners: [DVec3; 3]) -> bool {
    let (u, v) = (corners[1] - corners[0], corners[2] - corners[0]);
    // Far more than rounding could make of a line.
    let is_broad = u.cross(v).length_squared() > 1e-20 * u.length_squared() * v.length_squared();
    !is_broad
        && (0..3).all(|axis| {
            let [a, b, c] = corners.map(|corner| flatten(corner, axis));
            turn(a, b, c) == 0.0
        })
}

/// The three directed edges of a triangle.
pub(super) fn sides<T: Copy>([a, b, c]: [T; 3]) -> [[T; 2]; 3] {
    [[a, b], [b, c], [c, a]]
}

/// The positions of the ends of edges, as a report holds them.
pub(super) fn located(
    vertices: &[[f64; 3]],
    edges: impl IntoIterator<Item = [u32; 2]>,
) -> Vec<[[f64; 3]; 2]> {
    let locate = |edge: [u32; 2]| edge.map(|vertex| vertices[vertex as usize]);
    edges.into_iter().map(locate).collect()
}
