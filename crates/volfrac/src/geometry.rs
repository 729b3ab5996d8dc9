//! Boxes, planes, and the small queries on cells and triangles that several stages share.

use glam::DVec3;
use mesh_core::internal::{Facet, Polyhedron};

/// A face whose warp is at most this part of its cell's volume counts as flat. The faces of a
/// mesh that was turned are warped about so much by the rounding of their points.
pub(crate) const FLAT: f64 = 256.0 * f64::EPSILON;

/// An axis-aligned box.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounds {
    pub(crate) low: DVec3,
    pub(crate) high: DVec3,
}

impl Bounds {
    pub(crate) const EMPTY: Self = Self { low: DVec3::INFINITY, high: DVec3::NEG_INFINITY };

    #[inline]
    pub(crate) fn of(points: impl IntoIterator<Item = DVec3>) -> Self {
        points.into_iter().fold(Self::EMPTY, Self::with)
    }

    /// In absolute coordinates.
    pub(crate) fn of_cell(cell: &Polyhedron) -> Self {
        Self::of(cell.corners().iter().copied()).moved(cell.origin())
    }

    #[inline]
    pub(crate) fn around(centre: DVec3, reach: DVec3) -> Self {
        Self { low: centre - reach, high: centre + reach }
    }

    #[inline]
    pub(crate) fn with(self, point: DVec3) -> Self {
        self.union(Self { low: point, high: point })
    }

    #[inline]
    pub(crate) fn union(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    #[inline]
    pub(crate) fn grown(self, margin: f64) -> Self {
        Self { low: self.low - margin, high: self.high + margin }
    }

    #[inline]
    pub(crate) fn moved(self, offset: DVec3) -> Self {
        Self { low: self.low + offset, high: self.high + offset }
    }

    pub(crate) fn is_empty(self) -> bool {
        self.low.x > self.high.x
    }

    #[inline]
    pub(crate) fn overlaps(self, other: Self) -> bool {
        self.low.cmple(other.high).all() && other.low.cmple(self.high).all()
    }

    #[inline]
    pub(crate) fn centre(self) -> DVec3 {
        if self.is_empty() { DVec3::ZERO } else { 0.5 * (self.low + self.high) }
    }

    #[inline]
    pub(crate) fn size(self) -> DVec3 {
        (self.high - self.low).max(DVec3::ZERO)
    }

    /// Half the diagonal.
    #[inline]
    pub(crate) fn radius(self) -> f64 {
        0.5 * self.size().length()
    }

    /// The largest coordinate, which sets the size of rounding errors.
    #[inline]
    pub(crate) fn magnitude(self) -> f64 {
        if self.is_empty() { 0.0 } else { self.low.abs().max(self.high.abs()).max_element() }
    }

    /// The least and greatest value of `direction · x`.
    #[inline]
    pub(crate) fn along(self, direction: DVec3) -> [f64; 2] {
        let (low, high) = (direction * self.low, direction * self.high);
        [low.min(high).element_sum(), low.max(high).element_sum()]
    }
}

impl From<[[f64; 3]; 2]> for Bounds {
    fn from([low, high]: [[f64; 3]; 2]) -> Self {
        Self { low: low.into(), high: high.into() }
    }
}

impl From<Bounds> for [[f64; 3]; 2] {
    fn from(bounds: Bounds) -> Self {
        [bounds.low.into(), bounds.high.into()]
    }
}

/// The half-space `normal · x ≤ offset`, in the coordinates of one cell.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Plane {
    pub(crate) normal: DVec3,
    pub(crate) offset: f64,
}

impl Plane {
    #[inline]
    pub(crate) fn through(point: DVec3, normal: DVec3) -> Self {
        Self { normal, offset: normal.dot(point) }
    }

    #[inline]
    pub(crate) fn height(self, point: DVec3) -> f64 {
        self.normal.dot(point) - self.offset
    }

    pub(crate) fn reversed(self) -> Self {
        Self { normal: -self.normal, offset: -self.offset }
    }

    /// Whether all points are behind the plane or all in front, if they are within `tolerance`.
    #[inline]
    pub(crate) fn holds(self, points: &[DVec3], tolerance: f64) -> Option<bool> {
        let [least, greatest] = range(points.iter().map(|&point| self.height(point)));
        (greatest <= tolerance || least >= -tolerance).then_some(least + greatest <= 0.0)
    }
}

#[inline]
pub(crate) fn range(values: impl Iterator<Item = f64>) -> [f64; 2] {
    values.fold([f64::INFINITY, f64::NEG_INFINITY], |[least, greatest], value| {
        [if value < least { value } else { least }, if value > greatest { value } else { greatest }]
    })
}

/// How far rounding may have moved a point of the cell.
#[inline]
pub(crate) fn rounding(cell: &Polyhedron) -> f64 {
    let reach = cell.corners().iter().fold(DVec3::ZERO, |reach, corner| reach.max(corner.abs()));
    f64::EPSILON * (cell.origin().abs() + reach).max_element()
}

pub(crate) fn total_area(cell: &Polyhedron) -> f64 {
    cell.facets().iter().map(|facet| facet.area.length()).sum()
}

#[inline]
pub(crate) fn mean(points: &[DVec3]) -> DVec3 {
    points.iter().sum::<DVec3>() / points.len() as f64
}

/// A polygon's edges.
#[inline]
pub(crate) fn edges(corners: &[DVec3]) -> impl Iterator<Item = [DVec3; 2]> + Clone {
    (0..corners.len()).map(|i| [corners[i], *corners.get(i + 1).unwrap_or(&corners[0])])
}

/// Twice the area vector.
#[inline]
pub(crate) fn normal([a, b, c]: [DVec3; 3]) -> DVec3 {
    (b - a).cross(c - a)
}

/// A point well within a face, and off its lines of symmetry.
pub(crate) fn face_probe(cell: &Polyhedron, facet: &Facet) -> DVec3 {
    let corners = cell.corners_of(facet);
    let hub = if facet.warp == 0.0 { mean(corners) } else { facet.hub };
    let (mut best, mut largest, mut is_star) = ([hub; 2], 0.0, true);
    for [a, b] in edges(corners) {
        let area = normal([hub, a, b]).dot(facet.area);
        is_star &= area >= 0.0;
        if area > largest {
            (best, largest) = ([a, b], area);
        }
    }
    // If the hub does not see the whole face, only the strip along an edge is surely within it.
    let inward = if is_star { 0.573 } else { 0.013 };
    best[0].lerp(best[1], 0.437).lerp(hub, inward)
}

/// The distance from the origin to a triangle.
pub(crate) fn distance_to(triangle: [DVec3; 3]) -> f64 {
    let normal = normal(triangle);
    if normal != DVec3::ZERO && edges(&triangle).all(|[a, b]| a.cross(b - a).dot(normal) > 0.0) {
        return triangle[0].dot(normal).abs() / normal.length();
    }
    let to_edge = |[a, b]: [DVec3; 2]| {
        let along = -a.dot(b - a) / a.distance_squared(b);
        if along > 0.0 { a.lerp(b, along.min(1.0)) } else { a }.length()
    };
    edges(&triangle).map(to_edge).fold(f64::INFINITY, f64::min)
}

/// The signed solid angle of a triangle at the origin (Van Oosterom and Strackee).
#[inline]
pub(crate) fn solid_angle([a, b, c]: [DVec3; 3], determinant: f64) -> f64 {
    let (la, lb, lc) = (a.length(), b.length(), c.length());
    2.0 * determinant.atan2(la * lb * lc + a.dot(b) * lc + b.dot(c) * la + c.dot(a) * lb)
}

/// Whether `point` is inside the cell; on its boundary either answer may come.
pub(crate) fn encloses(cell: &Polyhedron, point: DVec3) -> bool {
    let angle = |triangle: [DVec3; 3]| {
        solid_angle(
            triangle.map(|corner| corner - point),
            normal(triangle).dot(triangle[0] - point),
        )
    };
    cell.triangles().map(angle).sum::<f64>() > std::f64::consts::TAU
}
