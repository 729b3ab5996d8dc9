//! One cell's geometry, gathered into reusable buffers.

use glam::DVec3;

use crate::face::{area_vector, fan_centre, warp};
use crate::mesh::quadrilateral;
use crate::{CellFaces, CellId, FaceId, Mesh};

/// One outward face of a [`Polyhedron`].
#[derive(Clone, Copy, Debug)]
pub struct Facet {
    start: u32,
    end: u32,
    /// The outward area vector.
    pub area: DVec3,
    /// The apex of the face's fan of triangles: the face centre, or a point that gives the same fan
    /// to rounding.
    pub face_centre: DVec3,
    /// A bound on the volume between any two triangulations of the face.
    pub warp: f64,
}

impl Facet {
    /// Measures the face with these corners, which begin at `start` in their polyhedron's list.
    #[inline(always)]
    fn new(start: usize, corners: &[DVec3]) -> Self {
        let area = area_vector(corners);
        let warp = warp(corners, area);
        let face_centre = match *corners {
            _ if warp == 0.0 => corners[0],
            // Rounding warps most parallelograms. The fan about their mean corner then differs from
            // that about their centre by the square of the twist, and needs no roots.
            [a, b, c, d]
                if (a - b + c - d).length_squared() <= f64::EPSILON * area.abs().max_element() =>
            {
                0.25 * (a + b + c + d)
            }
            _ => fan_centre(corners),
        };
        Self { start: start as u32, end: (start + corners.len()) as u32, area, face_centre, warp }
    }
}

/// A closed boundary of outward faces, relative to a nearby origin so that map coordinates cost
/// no digits.
#[derive(Clone, Debug, Default)]
pub struct Polyhedron {
    origin: DVec3,
    corners: Vec<DVec3>,
    facets: Vec<Facet>,
    box_size: Option<DVec3>,
}

impl Polyhedron {
    /// Loads `cell`, with its facets in the order of [`CellFaces::of`].
    #[inline]
    pub fn load(&mut self, mesh: &impl Mesh, faces: &CellFaces, cell: CellId) {
        self.clear(first_corner(mesh, faces, cell));
        let origin = self.origin;
        for (face, owned) in faces.sides(cell) {
            let start = self.corners.len();
            if let Some(corners) = outward_quadrilateral(mesh, face, owned, origin) {
                self.corners.extend_from_slice(&corners);
                self.facets.push(Facet::new(start, &corners));
            } else {
                append_outward_corners(mesh, face, owned, origin, &mut self.corners);
                self.facets.push(Facet::new(start, &self.corners[start..]));
            }
        }
    }

    /// Removes all faces, and sets the origin.
    #[inline]
    pub fn clear(&mut self, origin: DVec3) {
        self.origin = origin;
        self.corners.clear();
        self.facets.clear();
        self.box_size = None;
    }

    /// Loads the box that starts at `origin`. Its facets are the low and the high one across x,
    /// then across y and z.
    #[inline]
    pub fn load_box(&mut self, origin: DVec3, size: DVec3) {
        self.clear(origin);
        let DVec3 { x, y, z } = size;
        let [o, a, b, ab] =
            [[0.0, 0.0], [x, 0.0], [0.0, y], [x, y]].map(|[x, y]| DVec3::new(x, y, 0.0));
        let [c, ac, bc] = [o, a, b].map(|corner| corner.with_z(z));
        let x_faces = [[o, c, bc, b], [a, ab, size, ac]];
        let y_faces = [[o, a, ac, c], [b, bc, size, ab]];
        let z_faces = [[o, b, ab, a], [c, ac, size, bc]];
        self.corners.extend_from_slice([x_faces, y_faces, z_faces].as_flattened().as_flattened());
        let facet = |index: u32, area: DVec3, face_centre| Facet {
            start: 4 * index,
            end: 4 * index + 4,
            area,
            face_centre,
            warp: 0.0,
        };
        let [across_x, across_y, across_z] = [y * z * DVec3::X, z * x * DVec3::Y, x * y * DVec3::Z];
        self.facets.extend_from_slice(&[
            facet(0, -across_x, o),
            facet(1, across_x, a),
            facet(2, -across_y, o),
            facet(3, across_y, b),
            facet(4, -across_z, o),
            facet(5, across_z, c),
        ]);
        self.box_size = Some(size);
    }

    /// The size of the polyhedron, if it was [loaded as a box](Self::load_box).
    #[inline]
    pub fn box_size(&self) -> Option<DVec3> {
        self.box_size
    }

    /// Adds an outward face of at least three corners, given relative to the origin.
    #[inline]
    pub fn push(&mut self, corners: impl IntoIterator<Item = DVec3>) {
        let start = self.corners.len();
        self.corners.extend(corners);
        self.facets.push(Facet::new(start, &self.corners[start..]));
    }

    /// The point that all coordinates are relative to.
    #[inline]
    pub fn origin(&self) -> DVec3 {
        self.origin
    }

    /// The faces.
    #[inline]
    pub fn facets(&self) -> &[Facet] {
        &self.facets
    }

    /// The corners of all faces; a point appears once for each face that it is on.
    #[inline]
    pub fn corners(&self) -> &[DVec3] {
        &self.corners
    }

    /// One face's corners, anticlockwise from outside.
    #[inline]
    pub fn corners_of(&self, facet: &Facet) -> &[DVec3] {
        &self.corners[facet.start as usize..facet.end as usize]
    }

    /// One face's outward triangles. Those of a non-convex face count with their signs.
    #[inline]
    pub fn triangles_of(&self, facet: &Facet) -> impl Iterator<Item = [DVec3; 3]> {
        let (corners, face_centre) = (self.corners_of(facet), facet.face_centre);
        let last = corners.len() - 1;
        let edges = if facet.warp == 0.0 { 1..last } else { 0..last + 1 };
        edges.map(move |edge| {
            [face_centre, corners[edge], corners[if edge == last { 0 } else { edge + 1 }]]
        })
    }

    /// The outward triangles of all faces.
    #[inline]
    pub fn triangles(&self) -> impl Iterator<Item = [DVec3; 3]> {
        self.facets.iter().flat_map(|facet| self.triangles_of(facet))
    }

    /// The signed volume.
    #[inline]
    pub fn volume(&self) -> f64 {
        if let Some(size) = self.box_size {
            return size.element_product();
        }
        self.facets.iter().map(|facet| facet.area.dot(facet.face_centre)).sum::<f64>() / 3.0
    }

    /// The centroid, relative to the origin.
    pub fn centroid(&self) -> DVec3 {
        if let Some(size) = self.box_size {
            return 0.5 * size;
        }
        let (mut moment, mut weight) = (DVec3::ZERO, 0.0);
        self.triangles().for_each(|[a, b, c]| {
            let determinant = a.dot(b.cross(c));
            moment += determinant * (a + b + c);
            weight += determinant;
        });
        if weight == 0.0 { DVec3::ZERO } else { moment / (4.0 * weight) }
    }

    /// The corners of the bounding box, relative to the origin.
    #[inline]
    pub fn bounds(&self) -> [DVec3; 2] {
        if let Some(size) = self.box_size {
            return [DVec3::ZERO, size];
        }
        let empty = [DVec3::INFINITY, DVec3::NEG_INFINITY];
        self.corners.iter().fold(empty, |[low, high], &corner| [low.min(corner), high.max(corner)])
    }
}

/// The volume of a cell, with the same bits as [`Polyhedron::volume`] but without gathering the
/// cell.
#[inline]
pub fn cell_volume(
    mesh: &impl Mesh,
    faces: &CellFaces,
    cell: CellId,
    buffer: &mut Vec<DVec3>,
) -> f64 {
    let origin = first_corner(mesh, faces, cell);
    let mut sum = 0.0;
    for (face, owned) in faces.sides(cell) {
        let facet = if let Some(corners) = outward_quadrilateral(mesh, face, owned, origin) {
            Facet::new(0, &corners)
        } else {
            buffer.clear();
            append_outward_corners(mesh, face, owned, origin, buffer);
            Facet::new(0, buffer)
        };
        sum += facet.area.dot(facet.face_centre);
    }
    sum / 3.0
}

/// Appends a face's corners relative to `origin`. They are reversed, from the same first corner,
/// unless the cell owns the face.
#[inline(always)]
fn append_outward_corners(
    mesh: &impl Mesh,
    face: FaceId,
    owned: bool,
    origin: DVec3,
    corners: &mut Vec<DVec3>,
) {
    let start = corners.len();
    corners.extend(mesh.face_points(face).map(|point| DVec3::from(mesh.point(point)) - origin));
    if !owned {
        corners[start + 1..].reverse();
    }
}

#[inline(always)]
fn outward_quadrilateral(
    mesh: &impl Mesh,
    face: FaceId,
    owned: bool,
    origin: DVec3,
) -> Option<[DVec3; 4]> {
    let [a, b, c, d] = quadrilateral(mesh, face)?;
    let (b, d) = if owned { (b, d) } else { (d, b) };
    let at = |point| DVec3::from(mesh.point(point)) - origin;
    Some([at(a), at(b), at(c), at(d)])
}

#[inline(always)]
fn first_corner(mesh: &impl Mesh, faces: &CellFaces, cell: CellId) -> DVec3 {
    let point = faces.of(cell).next().and_then(|face| mesh.face_points(face).next());
    point.map_or(DVec3::ZERO, |point| mesh.point(point).into())
}
