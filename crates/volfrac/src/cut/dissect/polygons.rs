//! Clips flat triangles to a cell, so that every polygon counts once and positively.
//!
//! A triangle on a face belongs to the cell behind it, and one on a wall to no cell. Both cells of a
//! face measure a triangle's heights over it alike, so they agree on which triangles those are.

use glam::{DVec2, DVec3};

use crate::cut::triangles::{Clipped, Kernel, OnFaces, interior_apexes};
use crate::geometry::tolerance::{FLAT_FACE, GRAZE, TIE};
use crate::geometry::{Convex, Plane, Polygon, extent, magnitude, mean};
use crate::sinks::{Cell, FlatInterface, SubFace, Triangle};

/// How the triangles are clipped to one cell.
enum Way {
    /// To each of some convex regions. A region is behind the planes of some sub-faces, each of which
    /// is given by its index and the sign that turns its normal outward.
    Regions(Vec<Vec<(usize, f64)>>),
    /// To the cones from a point that sees the whole cell.
    Cones(DVec3),
}

/// One of the planes around a region.
struct Bound {
    sub_face: usize,
    sign: f64,
    /// The outward plane in the cell's coordinates.
    plane: Plane,
}

/// The buffers with which one thread clips triangles.
#[derive(Default)]
pub(super) struct Clipper {
    polygon: [Vec<DVec2>; 2],
    corners: Vec<DVec3>,
    cones: FlatInterface,
    /// The planes around the current region, and the indices of those near the current triangle.
    bounds: Vec<Bound>,
    near: Vec<usize>,
    /// A point farther than this from a plane is clear of it.
    blur: f64,
}

impl Clipper {
    /// Visits each polygon with the index of its triangle. Its corners are in the cell's coordinates.
    ///
    /// If the triangles are parts of `wholes`, those are clipped first. Two cells split a triangle
    /// differently, and would disagree on where it crosses their face at a tiny angle.
    pub(super) fn for_each_polygon(
        &mut self,
        cell: &Cell<'_>,
        kernel: &mut Kernel,
        [triangles, wholes]: [&[Triangle]; 2],
        mut visit: impl FnMut(usize, &[DVec3]),
    ) {
        if wholes.is_empty() {
            return self.clip_all(cell, kernel, triangles, visit);
        }
        self.clip_all(cell, kernel, wholes, |index, corners| {
            let (plane, part) = (
                Plane::through(corners[0], wholes[index].normal.normalize_or_zero()),
                &triangles[index],
            );
            let [whole, part] =
                [corners.to_vec(), part.seen_from(cell.shape.origin(), DVec3::ZERO).into()]
                    .map(|corners| Polygon::in_plane(plane, corners));
            if let Some(shared) =
                whole.zip(part).and_then(|(whole, part)| whole.behind(part.fences(plane.normal)))
            {
                visit(index, &shared.corners);
            }
        });
    }

    fn clip_all(
        &mut self,
        cell: &Cell<'_>,
        kernel: &mut Kernel,
        triangles: &[Triangle],
        mut visit: impl FnMut(usize, &[DVec3]),
    ) {
        let origin = cell.shape.origin();
        let mut emit = |corners: &mut Vec<DVec3>, index: usize| {
            corners.dedup();
            if corners.len() >= 3 {
                visit(index, corners);
            }
        };
        if triangles.is_empty() {
            return;
        }
        match way(cell) {
            Way::Cones(apex) => {
                kernel.clip(cell, (triangles, OnFaces::Behind), apex, &mut self.cones);
                for polygon in &self.cones.polygons {
                    let (index, places) =
                        (polygon.triangle as usize, self.cones.corners_of(polygon));
                    locate(
                        &triangles[index],
                        origin,
                        places.iter().map(|place| place.0),
                        &mut self.corners,
                    );
                    emit(&mut self.corners, index);
                }
            }
            Way::Regions(regions) => {
                for region in regions {
                    self.set_region(cell, region);
                    for (index, triangle) in triangles.iter().enumerate() {
                        let Some((count, is_on_face)) = self.clip(cell, triangle) else { continue };
                        locate(
                            triangle,
                            origin,
                            self.polygon[0][..count].iter().copied(),
                            &mut self.corners,
                        );
                        if !(is_on_face && is_on_wall(cell, mean(&self.corners))) {
                            emit(&mut self.corners, index);
                        }
                    }
                }
            }
        }
    }

    fn set_region(&mut self, cell: &Cell<'_>, region: Vec<(usize, f64)>) {
        self.bounds.clear();
        self.blur = GRAZE * cell.faces.list.iter().map(|face| face.magnitude).fold(0.0, f64::max);
        self.near.resize(region.len() + 1, 0);
        self.polygon
            .iter_mut()
            .for_each(|corners| corners.resize(corners.len().max(8), DVec2::ZERO));
        for (sub_face, sign) in region {
            let face = &cell.faces.list[sub_face];
            let plane = Plane::through(
                face.origin - cell.shape.origin() + face.corners[0],
                sign * face.normal,
            );
            self.bounds.push(Bound { sub_face, sign, plane });
        }
    }

    /// Leaves the part of a triangle that is in the region in `polygon[0]`. Returns its number of
    /// corners and whether it lies on the region's boundary, or `None` if there is no such part.
    #[inline(always)]
    fn clip(&mut self, cell: &Cell<'_>, triangle: &Triangle) -> Option<(usize, bool)> {
        let [a, b, c] = triangle.seen_from(cell.shape.origin(), DVec3::ZERO);
        // Most planes are clear of the triangle, and one pass without branches finds the others.
        let (mut count, mut is_out) = (0, false);
        let mut note = |index: usize, [least, greatest]: [f64; 2], clear: f64| {
            is_out |= least > clear;
            self.near[count] = index;
            count += usize::from(greatest >= -clear);
        };
        if let Some(size) = cell.shape.box_size() {
            let (low, high) = (a.min(b).min(c), a.max(b).max(c));
            for axis in 0..3 {
                note(2 * axis, [-high[axis], -low[axis]], self.blur);
                note(2 * axis + 1, [low[axis] - size[axis], high[axis] - size[axis]], self.blur);
            }
        } else {
            for (index, bound) in self.bounds.iter().enumerate() {
                note(
                    index,
                    extent(&[a, b, c], bound.plane.normal).map(|end| end - bound.plane.offset),
                    self.blur * cell.faces.list[bound.sub_face].length,
                );
            }
        }
        if is_out {
            return None;
        }
        let ([polygon, next], mut is_on_face, mut len) = (&mut self.polygon, false, 3);
        polygon[..3].copy_from_slice(&[DVec2::ZERO, DVec2::X, DVec2::Y]);
        for &index in &self.near[..count] {
            let (sub_face, sign) =
                (&cell.faces.list[self.bounds[index].sub_face], self.bounds[index].sign);
            let [a, b, c] = sub_face.heights(triangle);
            let heights @ [a, b, c] = [sign * a, sign * b, sign * c];
            if (a >= 0.0) & (b >= 0.0) & (c >= 0.0) {
                is_on_face =
                    heights == [0.0; 3] && sign * triangle.normal.dot(sub_face.normal) > 0.0;
                if !is_on_face {
                    return None;
                }
                continue;
            }
            if next.len() <= 2 * len {
                next.resize(2 * len + 1, DVec2::ZERO);
            }
            let (mut from, mut kept) = (polygon[len - 1], 0);
            let mut from_height = Clipped::interpolate(heights, from);
            for &to in &polygon[..len] {
                let height = Clipped::interpolate(heights, to);
                next[kept] = from + from_height / (from_height - height) * (to - from);
                kept += usize::from(from_height * height < 0.0);
                next[kept] = to;
                kept += usize::from(height <= 0.0);
                (from, from_height) = (to, height);
            }
            std::mem::swap(polygon, next);
            len = (kept >= 3).then_some(kept)?;
        }
        Some((len, is_on_face))
    }
}

/// Replaces `corners` with the points of a triangle that have these barycentric `places`.
#[inline]
fn locate(
    triangle: &Triangle,
    origin: DVec3,
    places: impl Iterator<Item = DVec2>,
    corners: &mut Vec<DVec3>,
) {
    let [a, b, c] = triangle.corners;
    let (first, along, across) = (a - origin, b - a, c - a);
    corners.clear();
    corners.extend(places.map(|place| first + place.x * along + place.y * across));
}

/// Whether a point of the cell, in its coordinates, lies on a wall.
pub(super) fn is_on_wall(cell: &Cell<'_>, point: DVec3) -> bool {
    let (origin, blur) = (cell.shape.origin(), GRAZE * magnitude(cell.shape));
    let mut walls = cell.faces.list.iter().filter(|sub_face| cell.faces.are_walls[sub_face.place]);
    walls.any(|wall| wall.distance(origin, point) <= blur)
}

/// Returns the height of a point over a sub-face, times the sub-face's doubled area. It is negative
/// on the cell's side.
pub(super) fn height_over(sub_face: &SubFace, origin: DVec3, point: DVec3) -> f64 {
    sub_face.sign * sub_face.normal.dot(point - (sub_face.origin - origin) - sub_face.corners[0])
}

/// Whether the cell is convex, to within rounding.
pub(super) fn is_convex(cell: &Cell<'_>) -> bool {
    cell.shape.box_size().is_some()
        || cell.shape.corners().iter().all(|&corner| sees_all(cell, corner))
}

/// Whether the straight way from a point to any other point of the cell stays in the cell.
pub(super) fn sees_all(cell: &Cell<'_>, point: DVec3) -> bool {
    let (origin, slack) = (cell.shape.origin(), FLAT_FACE * cell.volume);
    cell.faces.list.iter().all(|sub_face| height_over(sub_face, origin, point) <= slack)
}

fn way(cell: &Cell<'_>) -> Way {
    let (list, origin) = (&cell.faces.list, cell.shape.origin());
    // Two sub-faces in one plane might disagree on whether a triangle lies in it.
    let are_distinct = || {
        let is_apart = |a: &SubFace, b: &SubFace| {
            a.sign * b.sign * a.normal.dot(b.normal) < (1.0 - TIE) * a.length * b.length
        };
        list.iter().enumerate().all(|(index, a)| list[..index].iter().all(|b| is_apart(a, b)))
    };
    if cell.shape.box_size().is_some() || (is_convex(cell) && are_distinct()) {
        return Way::Regions(vec![list.iter().map(|sub_face| sub_face.sign).enumerate().collect()]);
    }
    let is_clear = |&apex: &DVec3| {
        list.iter().all(|part| part.length == 0.0 || height_over(part, origin, apex) < 0.0)
    };
    if let Some(apex) = interior_apexes(cell.shape).find(is_clear) {
        return Way::Cones(apex);
    }
    // Each face of a true piece is in the plane of a sub-face, or has no area.
    let blur = GRAZE * magnitude(cell.shape);
    let bound = |face: Polygon| {
        let in_plane = list.iter().enumerate().filter(|(_, part)| {
            part.length > 0.0
                && face
                    .corners
                    .iter()
                    .all(|&corner| height_over(part, origin, corner).abs() <= blur * part.length)
        });
        let distance = |part: &SubFace| part.distance(origin, mean(&face.corners));
        let (index, part) = in_plane.min_by(|a, b| distance(a.1).total_cmp(&distance(b.1)))?;
        (face.area > blur * face.bounds.diagonal())
            .then(|| (index, part.normal.dot(face.plane.normal).signum()))
    };
    let region = |piece: Convex| {
        let is_solid = piece.faceted(origin).volume() > FLAT_FACE * cell.volume;
        is_solid.then(|| piece.polygons().into_iter().filter_map(bound).collect())
    };
    Way::Regions(Convex::true_pieces(cell.shape).into_iter().filter_map(region).collect())
}
