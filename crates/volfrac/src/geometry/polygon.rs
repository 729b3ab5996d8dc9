//! Flat convex polygons in space, and the parts that two of them have in common.

use glam::DVec3;

use super::{Bounds, Plane, edges, extent, fan, mean, normal};

/// A convex polygon with its plane, whose unit normal follows the corners by the right-hand rule.
#[derive(Clone, Debug)]
pub(crate) struct Polygon {
    pub(crate) corners: Vec<DVec3>,
    pub(crate) plane: Plane,
    pub(crate) area: f64,
    pub(crate) bounds: Bounds,
}

impl Polygon {
    /// Returns `None` if the corners enclose no area.
    pub(crate) fn new(corners: Vec<DVec3>) -> Option<Self> {
        let ((plane, area), bounds) =
            (Self::plane_of(&corners)?, Bounds::of(corners.iter().copied()));
        Some(Self { corners, plane, area, bounds })
    }

    /// Returns the plane and the area of a polygon with these corners, if it has any.
    pub(crate) fn plane_of(corners: &[DVec3]) -> Option<(Plane, f64)> {
        let first = *corners.first()?;
        let chords = corners.iter().map(|corner| corner - first);
        let longest = chords.max_by(|a, b| a.length_squared().total_cmp(&b.length_squared()))?;
        // Rounding tilts the normal of a sliver along its length, and its ends would leave its plane.
        let doubled = fan(corners).map(normal).sum::<DVec3>().reject_from(longest);
        Some((Plane::through(mean(corners), doubled.try_normalize()?), 0.5 * doubled.length()))
    }

    /// Returns the polygon with these corners in a plane, if they enclose any area as seen from its front.
    pub(crate) fn in_plane(plane: Plane, corners: Vec<DVec3>) -> Option<Self> {
        let area = 0.5 * fan(&corners).map(normal).sum::<DVec3>().dot(plane.normal);
        let bounds = Bounds::of(corners.iter().copied());
        (area > 0.0).then_some(Self { corners, plane, area, bounds })
    }

    /// Returns the part that is behind all the planes, if there is any.
    pub(crate) fn behind(&self, planes: impl IntoIterator<Item = Plane>) -> Option<Self> {
        let mut corners = self.corners.clone();
        for plane in planes {
            if corners.iter().any(|&corner| plane.height(corner) > 0.0) {
                corners = plane.clip(&corners);
            }
        }
        Self::in_plane(self.plane, corners)
    }

    /// Returns the parts behind and in front of a plane.
    pub(crate) fn halves(&self, plane: Plane) -> impl Iterator<Item = Self> + use<> {
        [self.behind([plane]), self.behind([plane.reversed()])].into_iter().flatten()
    }

    pub(crate) fn moved(&self, offset: DVec3) -> Self {
        let Plane { normal, offset: height } = self.plane;
        Self {
            corners: self.corners.iter().map(|corner| corner + offset).collect(),
            plane: Plane { normal, offset: height + normal.dot(offset) },
            area: self.area,
            bounds: self.bounds.moved(offset),
        }
    }

    pub(crate) fn centroid(&self) -> DVec3 {
        let first = self.corners[0];
        let moment = |[a, b, c]: [DVec3; 3]| {
            normal([a, b, c]).dot(self.plane.normal) * ((b - first) + (c - first))
        };
        let centroid = first + fan(&self.corners).map(moment).sum::<DVec3>() / (6.0 * self.area);
        centroid.clamp(self.bounds.low, self.bounds.high)
    }

    /// Returns the half-spaces, with unit normals, whose intersection is the polygon swept along
    /// the unit `direction`. The direction of a very short edge is noise, so each plane is moved out until it
    /// cuts nothing off the polygon.
    pub(crate) fn fences(&self, direction: DVec3) -> impl Iterator<Item = Plane> + Clone {
        let direction = direction * direction.dot(self.plane.normal).signum();
        edges(&self.corners).filter_map(move |[a, b]| {
            // For an edge along the direction, rounding alone decides where the product points.
            let normal =
                (b - a).cross(direction).try_normalize()?.reject_from_normalized(direction);
            let normal = (normal.length_squared() > 0.25).then(|| normal.normalize())?;
            Some(Plane { normal, offset: extent(&self.corners, normal)[1] })
        })
    }

    /// Returns the part of this polygon that `other` touches from the front, to within `tolerance`.
    pub(crate) fn contact(&self, other: &Self, tolerance: f64) -> Option<Self> {
        if self.plane.normal.dot(other.plane.normal) > -0.5
            || !self.bounds.grown(tolerance).overlaps(other.bounds)
        {
            return None;
        }
        // The plane of a small polygon is uncertain far from it.
        let [small, large] = if self.area < other.area { [self, other] } else { [other, self] };
        if !large.plane.contains(&small.corners, tolerance) {
            return None;
        }
        self.behind(other.fences(self.plane.normal))
    }
}
