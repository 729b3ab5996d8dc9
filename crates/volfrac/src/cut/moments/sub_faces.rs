//! Splits a cell's faces into flat convex sub-faces. The split depends on the face alone, so that
//! both its cells agree.

use glam::DVec3;
use mesh_core::internal::fan_centre;

use crate::context::Context;
use crate::cut::sums::Wet;
use crate::geometry::tolerance::{LONG_ROUNDING, ROUNDING};
use crate::geometry::{edges, fan, normal};
use crate::mesh::CellFace;
use crate::scene::Scene;

/// A triangular or quadrilateral part of a face, oriented as the face's owner sees it.
pub(super) struct SubFace {
    /// The index of the face among the cell's faces.
    pub(super) place: usize,
    /// `origin` is the face's first point, and `corners` are relative to it. A triangle repeats its
    /// last corner.
    pub(super) origin: DVec3,
    pub(super) corners: [DVec3; 4],
    /// Twice the area vector.
    pub(super) normal: DVec3,
    /// `length` is the length of `normal`, and `magnitude` bounds the absolute coordinates.
    pub(super) length: f64,
    pub(super) magnitude: f64,
}

#[derive(Default)]
pub(super) struct SubFaces {
    pub(super) list: Vec<SubFace>,
    pub(super) faces: Vec<CellFace>,
    /// The area and moment of each face as if it were fully wet, relative to the cell's origin.
    pub(super) wholes: Vec<Wet>,
    corners: Vec<DVec3>,
}

impl SubFaces {
    pub(super) fn load(
        &mut self,
        context: &Context<'_>,
        scene: &Scene<'_>,
        cell: usize,
        cell_origin: DVec3,
    ) {
        let Self { list, faces, wholes, corners } = self;
        context.cells.faces(cell, faces);
        list.clear();
        wholes.clear();
        for (place, own) in faces.iter().enumerate() {
            corners.clear();
            context.cells.mesh.face_corners(own.face, corners);
            let (origin, first) = (corners[0], list.len());
            corners.iter_mut().for_each(|corner| *corner -= origin);
            let sub_face = |corners| SubFace::new(place, origin, corners);
            match corners[..] {
                [a, b, c] => list.push(sub_face([a, b, c, c])),
                [a, b, c, d] if is_flat_and_convex([a, b, c, d]) => {
                    list.push(sub_face([a, b, c, d]))
                }
                _ => {
                    let face_centre = fan_centre(corners);
                    list.extend(edges(corners).map(|[a, b]| sub_face([face_centre, a, b, b])));
                }
            }
            let sign = if own.owned { 0.5 } else { -0.5 };
            let outward =
                sign * list[first..].iter().map(|sub_face| sub_face.normal).sum::<DVec3>();
            let is_wall = own.across.is_none()
                && context.is_wall(own)
                && !scene.periodic_sides.contain(corners.iter().map(|corner| origin + corner));
            let mut whole = Wet { outward, is_wall, ..Wet::default() };
            for sub_face in &list[first..] {
                whole.add(
                    sign * sub_face.normal,
                    1.0,
                    (origin - cell_origin) + sub_face.centroid(),
                );
            }
            wholes.push(whole);
        }
    }
}

/// Whether a quadrilateral is flat to within rounding, and convex. Its first corner must be zero.
fn is_flat_and_convex([a, b, c, d]: [DVec3; 4]) -> bool {
    let normal = c.cross(d - b);
    let turns =
        [[a, b, c], [b, c, d], [c, d, a], [d, a, b]].map(|three| self::normal(three).dot(normal));
    let height = normal.dot(b).abs();
    turns.iter().all(|&turn| turn > 0.0)
        && height <= LONG_ROUNDING * normal.abs().dot(b.abs().max(d.abs()))
}

impl SubFace {
    fn new(place: usize, origin: DVec3, corners @ [a, b, c, d]: [DVec3; 4]) -> Self {
        let normal = if c == d { normal([a, b, c]) } else { (c - a).cross(d - b) };
        let magnitude =
            origin.abs().max_element() + b.abs().max(c.abs()).max(d.abs()).max_element();
        Self { place, origin, corners, normal, length: normal.length(), magnitude }
    }

    /// Returns the centroid, relative to `origin`.
    pub(super) fn centroid(&self) -> DVec3 {
        let weighted =
            |triangle @ [a, b, c]: [DVec3; 3]| normal(triangle).dot(self.normal) * (a + b + c);
        let sum = fan(&self.corners).map(weighted).sum::<DVec3>();
        if self.length > 0.0 { sum / (3.0 * self.length * self.length) } else { self.corners[0] }
    }

    /// Returns the heights of a triangle's corners along the sub-face's normal. A height within
    /// rounding of zero is returned as zero.
    #[inline]
    pub(super) fn heights(&self, &[a, b, c]: &[DVec3; 3], own_normal: DVec3) -> [f64; 3] {
        let relative = [a - self.origin, b - self.origin, c - self.origin];
        let slack = |corner: DVec3| ROUNDING * (corner.abs().max_element() + self.magnitude);
        // The plane of a small sub-face is uncertain far from it. So for a larger triangle, the
        // sub-face's corners are also tested against the triangle's plane.
        if own_normal.length_squared() > self.length * self.length {
            let slack = own_normal.length() * relative.map(slack).into_iter().fold(0.0, f64::max);
            if self.corners.iter().all(|corner| own_normal.dot(corner - relative[0]).abs() <= slack)
            {
                return [0.0; 3];
            }
        }
        let height = |corner: DVec3| {
            let height = self.normal.dot(corner - self.corners[0]);
            if height.abs() > self.length * slack(corner) { height } else { 0.0 }
        };
        [height(relative[0]), height(relative[1]), height(relative[2])]
    }
}
