//! A cell as the signed sum of cones from an apex over its faces.

use glam::{DVec3, Vec3Swizzles};
use mesh_core::internal::Polyhedron;

use crate::geometry::tolerance::{FLAT_FACE, ROUNDING};
use crate::sinks::{Base, Cell};

/// The pyramid from the apex to one planar part of a face. It consists of the points x, relative to
/// the apex, with `side · x ≥ 0` for each side and `cap · x ≤ 1`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cone {
    /// The inward normals of the side planes. One of them is zero if the base is a triangle.
    pub(super) sides: [DVec3; 4],
    pub(super) cap: DVec3,
    /// −1 if the apex is on the outer side of the face, and otherwise 1.
    pub(super) sign: f64,
}

#[derive(Default)]
pub(super) struct Cones {
    pub(super) all: Vec<Cone>,
    /// A bound on the volume by which the cones differ from the cell.
    pub(super) neglected: f64,
    /// A cone with no more volume than this is too flat to have an orientation, and is dropped.
    negligible: f64,
    /// Whether the apex is on the inner side of every face.
    pub(super) sees_all: bool,
    /// The volume of the cones that count negatively.
    pub(super) inverted: f64,
}

impl Cones {
    /// Replaces the cones with those from `apex` over the faces of `cell`.
    #[inline]
    pub(super) fn build(&mut self, cell: &Polyhedron, volume: f64, apex: DVec3) {
        self.all.clear();
        self.inverted = 0.0;
        (self.neglected, self.negligible, self.sees_all) = (0.0, FLAT_FACE * volume.abs(), true);
        for facet in cell.facets() {
            if facet.warp > self.negligible {
                let first = self.all.len();
                cell.triangles_of(facet)
                    .for_each(|triangle| self.over_triangle(triangle.map(|corner| corner - apex)));
                self.sees_all &= self.all[first..].iter().all(|cone| cone.sign > 0.0);
                continue;
            }
            let moment = facet.area.dot(facet.face_centre - apex);
            self.neglected += facet.warp;
            if moment.abs() <= 3.0 * self.negligible {
                self.neglected += moment.abs();
                continue;
            }
            self.sees_all &= moment > 0.0;
            let (corners, cap) = (cell.corners_of(facet), facet.area * moment.recip());
            let corner = |index: usize| corners[index] - apex;
            for second in (1..corners.len() - 1).step_by(2) {
                let [a, b, c] = [corner(0), corner(second), corner(second + 1)];
                if second + 2 == corners.len() {
                    self.over_triangle([a, b, c]);
                } else {
                    self.over_quadrilateral([a, b, c, corner(second + 2)], cap);
                }
            }
        }
    }

    /// Replaces the cones with one over each sub-face of `cell`, and `bases` with their bases.
    pub(super) fn over_sub_faces(&mut self, cell: &Cell<'_>, apex: DVec3, bases: &mut Vec<Base>) {
        self.all.clear();
        bases.clear();
        for sub_face in &cell.faces.list {
            let origin = sub_face.origin - cell.shape.origin();
            let corner = |index: usize| origin + sub_face.corners[index] - apex;
            let [a, b, c, d] = [corner(0), corner(1), corner(2), corner(3)];
            let determinant = sub_face.normal.dot(a);
            let facing = determinant.signum();
            let scale = if determinant == 0.0 { 0.0 } else { -determinant.recip() };
            let inward = |from, to| facing * side(from, to);
            let sides = [inward(a, b), inward(b, c), inward(c, d), inward(d, a)];
            let sign = sub_face.sign * facing;
            self.all.push(Cone { sides, cap: -scale * sub_face.normal, sign });
            bases.push(Base { scale, sign });
        }
    }

    /// Adds the cone over a triangle that is relative to the apex, unless that cone is flat.
    #[inline]
    fn over_triangle(&mut self, [a, b, c]: [DVec3; 3]) {
        let normal = (b - a).cross(c - a);
        let determinant = normal.dot(a);
        // In a sliver, the determinant's own rounding may be more than a negligible volume.
        let (u, v) = ((b - a).abs(), (c - a).abs());
        let terms = (u.yzx() * v.zxy() + u.zxy() * v.yzx()).dot(a.abs().max(b.abs()).max(c.abs()));
        if determinant.abs() <= self.negligible.max(ROUNDING * terms) {
            self.neglected += determinant.abs();
            return;
        }
        let sign = determinant.signum();
        self.inverted -= determinant.min(0.0) / 6.0;
        let sides = [sign * side(a, b), sign * side(b, c), sign * side(c, a), DVec3::ZERO];
        self.all.push(Cone { sides, cap: normal * determinant.recip(), sign });
    }

    /// Adds one cone over a flat quadrilateral if it is convex and faces away from the apex, and
    /// otherwise the cones over its two triangles.
    #[inline]
    fn over_quadrilateral(&mut self, [a, b, c, d]: [DVec3; 4], cap: DVec3) {
        let sides = [side(a, b), side(b, c), side(c, d), side(d, a)];
        let turns = [sides[0].dot(c), sides[1].dot(d), sides[2].dot(a), sides[3].dot(b)];
        if turns.iter().all(|&turn| turn > self.negligible) {
            self.all.push(Cone { sides, cap, sign: 1.0 });
        } else {
            self.over_triangle([a, b, c]);
            self.over_triangle([a, c, d]);
        }
    }
}

/// Returns 2 a × b, the normal of the plane through the apex and an edge. In this form the plane
/// contains both points however short the edge is, and the neighbouring cone gets exactly the
/// negative.
#[inline]
fn side(a: DVec3, b: DVec3) -> DVec3 {
    (a + b).cross(b - a)
}
