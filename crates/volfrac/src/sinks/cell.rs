//! A cell as a sink sees it, with its faces split into flat convex sub-faces. The split depends on
//! the face alone, so that both its cells agree.

use glam::DVec3;
use mesh_core::CellId;
use mesh_core::internal::{Polyhedron, fan_centre};

use super::Triangle;
use crate::context::Context;
use crate::geometry::tolerance::{LONG_ROUNDING, ROUNDING};
use crate::geometry::{distance_to, edges, fan, normal};
use crate::mesh::{CellFace, grid};
use crate::scene::Scene;

#[derive(Clone, Copy)]
pub(crate) struct Cell<'a> {
    pub(crate) id: CellId,
    pub(crate) shape: &'a Polyhedron,
    pub(crate) volume: f64,
    pub(crate) alpha: f64,
    pub(crate) faces: &'a SubFaces,
}

/// A triangular or quadrilateral part of a face, oriented as the face's owner sees it.
pub(crate) struct SubFace {
    /// The index of the face among the cell's faces.
    pub(crate) place: usize,
    /// 1 if the cell owns the face, and otherwise −1.
    pub(crate) sign: f64,
    /// `origin` is the face's first point, and `corners` are relative to it. A triangle repeats its
    /// last corner.
    pub(crate) origin: DVec3,
    pub(crate) corners: [DVec3; 4],
    /// Twice the area vector.
    pub(crate) normal: DVec3,
    /// `length` is the length of `normal`, and `magnitude` bounds the absolute coordinates.
    pub(crate) length: f64,
    pub(crate) magnitude: f64,
}

#[derive(Default)]
pub(crate) struct SubFaces {
    pub(crate) list: Vec<SubFace>,
    pub(crate) faces: Vec<CellFace>,
    /// Whether each face is a wall. A periodic side is none.
    pub(crate) are_walls: Vec<bool>,
    corners: Vec<DVec3>,
}

impl SubFaces {
    /// Replaces the faces and sub-faces with those of `cell`.
    pub(crate) fn load(&mut self, context: &Context<'_>, scene: &Scene<'_>, cell: usize) {
        let Self { list, faces, are_walls, corners } = self;
        context.cells.faces(cell, faces);
        list.clear();
        are_walls.clear();
        let index = context.cells.grid().map(|grid| (grid, grid.cell_index(CellId::new(cell))));
        for (place, face) in faces.iter().enumerate() {
            corners.clear();
            // Finding a grid's face from its number takes divisions, which cost more than all the rest.
            match index {
                Some((grid, mut index)) => {
                    index[place / 2] += place % 2;
                    corners.extend_from_slice(&grid::face_corners(grid, place / 2, index));
                }
                None => context.cells.mesh.face_corners(face.face, corners),
            }
            let (origin, sign) = (corners[0], if face.owned { 1.0 } else { -1.0 });
            let is_outer = face.across.is_none() && context.is_wall(face);
            are_walls.push(is_outer && !scene.periodic_sides.contain(corners.iter().copied()));
            corners.iter_mut().for_each(|corner| *corner -= origin);
            let mut add = |corners| list.push(SubFace::new(place, sign, origin, corners));
            match corners[..] {
                [a, b, c] => add([a, b, c, c]),
                [a, b, c, d] if index.is_some() || is_flat_and_convex([a, b, c, d]) => {
                    add([a, b, c, d])
                }
                _ => {
                    let face_centre = fan_centre(corners);
                    edges(corners).for_each(|[a, b]| add([face_centre, a, b, b]));
                }
            }
        }
    }
}

/// Whether a quadrilateral is flat to within rounding, and convex. Its first corner must be zero.
fn is_flat_and_convex([a, b, c, d]: [DVec3; 4]) -> bool {
    let normal = c.cross(d - b);
    let turns_left = |three| self::normal(three).dot(normal) > 0.0;
    let height = normal.dot(b).abs();
    [[a, b, c], [b, c, d], [c, d, a], [d, a, b]].into_iter().all(turns_left)
        && height <= LONG_ROUNDING * normal.abs().dot(b.abs().max(d.abs()))
}

impl SubFace {
    /// Builds a sub-face from its corners, and computes its normal and its sizes.
    #[inline(always)]
    fn new(place: usize, sign: f64, origin: DVec3, corners @ [a, b, c, d]: [DVec3; 4]) -> Self {
        let normal = if c == d { normal([a, b, c]) } else { (c - a).cross(d - b) };
        let magnitude =
            origin.abs().max_element() + b.abs().max(c.abs()).max(d.abs()).max_element();
        Self { place, sign, origin, corners, normal, length: normal.length(), magnitude }
    }

    /// Returns the area vector, pointing out of the cell.
    #[inline]
    pub(crate) fn area_vector(&self) -> DVec3 {
        0.5 * self.sign * self.normal
    }

    /// Returns the corners relative to `origin`, anticlockwise as seen from outside the cell.
    pub(crate) fn outline(&self, origin: DVec3) -> Vec<DVec3> {
        let mut corners = Vec::from(self.corners.map(|corner| (self.origin - origin) + corner));
        corners.dedup();
        if self.sign < 0.0 {
            corners.reverse();
        }
        corners
    }

    /// Returns the distance of a point that is relative to `origin`.
    pub(crate) fn distance(&self, origin: DVec3, point: DVec3) -> f64 {
        fan(&self.outline(origin))
            .map(|triangle| distance_to(triangle, point))
            .fold(f64::INFINITY, f64::min)
    }

    /// Returns the centroid, relative to `origin`.
    pub(crate) fn centroid(&self) -> DVec3 {
        let [a, b, c, d] = self.corners;
        let weighted = |b, c| normal([a, b, c]).dot(self.normal) * (a + b + c);
        let sum = weighted(b, c) + weighted(c, d);
        if self.length > 0.0 { sum / (3.0 * self.length * self.length) } else { self.corners[0] }
    }

    /// Returns the heights of a triangle's corners along the sub-face's normal. A height within
    /// rounding of zero is returned as zero.
    #[inline(always)]
    pub(crate) fn heights(&self, triangle: &Triangle) -> [f64; 3] {
        let &Triangle { corners: [a, b, c], normal: facing, .. } = triangle;
        let relative = [a - self.origin, b - self.origin, c - self.origin];
        let slack = |corner: DVec3| ROUNDING * (corner.abs().max_element() + self.magnitude);
        // The plane of a small sub-face is uncertain far from it. So for a larger triangle, the
        // sub-face's corners are also tested against the triangle's plane.
        if facing.length_squared() > self.length * self.length {
            let slack = facing.length() * relative.map(slack).into_iter().fold(0.0, f64::max);
            if self.corners.iter().all(|corner| facing.dot(corner - relative[0]).abs() <= slack) {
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
