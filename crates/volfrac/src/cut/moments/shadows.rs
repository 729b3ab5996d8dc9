//! The flat part of the interface, clipped to the cone over each sub-face.
//!
//! Unlike volumes, areas jump when a triangle passes through a face, so both cells must judge it
//! alike. The heights of a triangle over a face are therefore computed from the face alone, and the
//! apex is a point in general position, so that no triangle lies in a plane through it.

use fearless_simd::Level;
use glam::{DVec2, DVec3};
use mesh_core::internal::Polyhedron;

use super::interface::Interface;
use super::lanes::{Clipper, Input};
use super::sub_faces::SubFaces;
use super::trim;
use crate::cut::LoadedCell;
use crate::cut::sums::{Sums, Wet};
use crate::cut::triangles::{Clipped, interior_apexes};
use crate::geometry::tolerance::{CLEAR, CLEAR_IF_THIN, SLENDER};
use crate::geometry::{Bounds, normal};
use crate::options::Kernels;

/// The shadows of the flat interface in the current cell. Each thread reuses one such value.
pub(super) struct Shadows {
    best: View,
    trial: View,
    /// The vector instructions to use, or `None` for the scalar kernel.
    instructions: Option<Level>,
    clipper: Clipper,
}

/// The pyramid from the apex to one sub-face.
pub(super) struct Cone {
    /// The inward normals of the side planes. One of them is zero if the base is a triangle.
    pub(super) walls: [DVec3; 4],
    /// The factor that turns a height above the sub-face into the fraction of the way back to the
    /// apex. It is zero if the cone is flat.
    pub(super) scale: f64,
    /// −1 if the apex is on the outer side of the sub-face, and otherwise 1.
    sign: f64,
}

/// Sums over the fan of a triangle that was clipped to a cone, in the triangle's barycentric
/// coordinates. In `near` and `far`, x and y are weighted offsets from the corner `first`, and z is
/// the total weight.
#[derive(Default)]
pub(super) struct Piece {
    pub(super) first: DVec2,
    /// `part` is the fraction of the triangle's area that is left. `near` sums each fan triangle's
    /// fraction times the sum of its corners.
    pub(super) part: f64,
    pub(super) near: DVec3,
    /// `magnified` and `far` are `part` and `near` after projection onto the sub-face.
    pub(super) magnified: f64,
    pub(super) far: DVec3,
    pub(super) clearance: f64,
}

/// A part of a triangle in one cone.
pub(super) struct Shadow {
    /// `triangle` indexes the interface, and `place` is the index of the cone's face in the cell.
    pub(super) triangle: usize,
    pub(super) place: usize,
    /// `near` has the corners and `far` their projections onto the face, both relative to the apex.
    pub(super) near: [DVec3; 3],
    pub(super) far: [DVec3; 3],
    /// The sign with which the cone counts in the cell.
    pub(super) sign: f64,
    /// Whether the triangle lies on the face.
    pub(super) is_tie: bool,
}

/// Integrals over the pieces of the interface, relative to the apex.
#[derive(Default)]
struct View {
    apex: DVec3,
    /// The box around the interface, relative to the apex, if it is far smaller than the cell.
    speck: Option<Bounds>,
    totals: Totals,
    /// The wet fraction of each sub-face, and that fraction times its centroid. If the apex is
    /// inside, the whole sub-face must be added to both.
    wet: Vec<(f64, DVec3)>,
    /// The clipped triangles, which are kept only if curved bodies need them.
    pieces: Vec<Shadow>,
    /// Each triangle relative to the apex, and its normal.
    seen: Vec<([DVec3; 3], DVec3)>,
    cones: Vec<Cone>,
}

#[derive(Default)]
struct Totals {
    pieces: usize,
    clearance: f64,
    /// The phase's volume and first moment, minus those of the cell if the apex is inside.
    volume: f64,
    moment: DVec3,
    area: f64,
    area_vector: DVec3,
    area_moment: DVec3,
    /// The volume and first moment of the cones from the middle of a speck to the pieces.
    near_volume: f64,
    near_moment: DVec3,
}

impl Shadows {
    pub(super) fn new(kernels: Kernels) -> Self {
        let (best, trial, clipper) = Default::default();
        Self { best, trial, instructions: kernels.instructions(), clipper }
    }

    /// Casts the interface's shadows from one apex after another until one has enough clearance,
    /// and keeps the best view.
    pub(super) fn cast(
        &mut self,
        shape: &Polyhedron,
        sub_faces: &SubFaces,
        interface: &mut Interface,
    ) {
        let is_thin = trim::is_thin(shape, &interface.triangles);
        if is_thin {
            trim::to_slab(shape, interface);
        }
        // Trimming leaves triangles at a shallow angle long, so a thin cell also needs more
        // clearance.
        let enough = if is_thin { CLEAR_IF_THIN } else { CLEAR };
        self.best.totals.clearance = f64::NEG_INFINITY;
        let all = Bounds::of(interface.triangles.iter().flatten().copied()).moved(-shape.origin());
        let is_speck = SLENDER * all.diagonal() < Bounds::from(shape.bounds()).diagonal();
        for apex in interior_apexes(shape) {
            self.trial.speck = is_speck.then(|| all.moved(-apex));
            self.trial.look(shape.origin(), apex, sub_faces, interface);
            self.trial.gather(
                sub_faces,
                interface,
                self.instructions.map(|own| (own, &mut self.clipper)),
            );
            if self.trial.totals.clearance > self.best.totals.clearance {
                std::mem::swap(&mut self.best, &mut self.trial);
            }
            if self.best.totals.clearance >= enough {
                break;
            }
        }
    }

    /// The chosen apex, relative to the cell's origin.
    pub(super) fn apex(&self) -> DVec3 {
        self.best.apex
    }

    pub(super) fn has_pieces(&self) -> bool {
        self.best.totals.pieces > 0
    }

    pub(super) fn pieces(&self) -> &[Shadow] {
        &self.best.pieces
    }

    /// Replaces `sums` with the moments of a phase that has only flat boundaries and the fraction
    /// `alpha`, which tells whether the apex is inside. Returns the interface's area vector.
    pub(super) fn sum(
        &self,
        loaded: &LoadedCell,
        sub_faces: &SubFaces,
        alpha: f64,
        sums: &mut Sums,
    ) -> DVec3 {
        let View { apex, ref totals, ref wet, .. } = self.best;
        let is_inside = (alpha - totals.volume / loaded.volume).round() != 0.0;
        (sums.volume, sums.moment) = (totals.volume, totals.moment + totals.volume * apex);
        (sums.area, sums.area_moment) = (totals.area, totals.area_moment + totals.area * apex);
        if is_inside {
            sums.volume += loaded.volume;
            sums.moment += loaded.volume * loaded.shape.centroid();
        }
        sums.faces.clear();
        sums.faces.extend(
            sub_faces.wholes.iter().map(|whole| if is_inside { *whole } else { Wet::dry(whole) }),
        );
        for (sub_face, &(part, moment)) in
            sub_faces.list.iter().zip(wet).filter(|(_, wet)| wet.0 != 0.0)
        {
            let half = if sub_faces.faces[sub_face.place].owned { 0.5 } else { -0.5 };
            sums.faces[sub_face.place].add(half * sub_face.normal, part, moment + part * apex);
        }
        if let Some(speck) = self.best.speck.filter(|_| !is_inside) {
            (sums.volume, sums.moment) =
                self.best.of_speck(speck, loaded.shape.origin(), sub_faces);
        }
        totals.area_vector
    }
}

impl View {
    /// Returns the volume and first moment of a speck, a body far smaller than the cell, by cones
    /// from its own middle. Its shadows are far longer than it is, and their moments would cancel
    /// to noise.
    fn of_speck(&self, speck: Bounds, origin: DVec3, sub_faces: &SubFaces) -> (f64, DVec3) {
        let (middle, mut volume, mut moment) =
            (speck.centre(), self.totals.near_volume, self.totals.near_moment);
        for (sub_face, &(part, wet_moment)) in sub_faces.list.iter().zip(&self.wet) {
            let height = sub_face
                .normal
                .dot((sub_face.origin - origin) + sub_face.corners[0] - self.apex - middle);
            if height.abs() <= speck.diagonal() * sub_face.normal.length() {
                let cone =
                    height / 6.0 * if sub_faces.faces[sub_face.place].owned { 1.0 } else { -1.0 };
                volume += cone * part;
                moment += 0.75 * cone * (wet_moment - part * middle);
            }
        }
        (volume, moment + volume * (self.apex + middle))
    }

    /// Resets the view, and expresses the triangles and the cones relative to a new apex.
    fn look(&mut self, origin: DVec3, apex: DVec3, sub_faces: &SubFaces, interface: &Interface) {
        (self.apex, self.totals) = (apex, Totals { clearance: 1.0, ..Totals::default() });
        self.pieces.clear();
        self.wet.clear();
        self.wet.resize(sub_faces.list.len(), (0.0, DVec3::ZERO));
        let seen = |&[a, b, c]: &[DVec3; 3]| {
            ([(a - origin) - apex, (b - origin) - apex, (c - origin) - apex], normal([a, b, c]))
        };
        self.seen.clear();
        self.seen.extend(interface.triangles.iter().map(seen));
        self.cones.clear();
        self.cones.extend(sub_faces.list.iter().map(|sub_face| {
            let [a, b, c, d] =
                sub_face.corners.map(|corner| (sub_face.origin - origin) + corner - apex);
            let determinant = sub_face.normal.dot(a);
            let facing = determinant.signum();
            Cone {
                walls: [a.cross(b), b.cross(c), c.cross(d), d.cross(a)].map(|wall| facing * wall),
                scale: if determinant == 0.0 { 0.0 } else { -determinant.recip() },
                sign: if sub_faces.faces[sub_face.place].owned { facing } else { -facing },
            }
        }));
    }

    /// Clips every triangle to every cone, in vector lanes where possible, and sums the pieces.
    fn gather(
        &mut self,
        sub_faces: &SubFaces,
        interface: &Interface,
        lanes: Option<(Level, &mut Clipper)>,
    ) {
        if let Some((instructions, clipper)) = lanes.filter(|_| !interface.is_two_sided()) {
            let (triangles, Self { seen, cones, .. }) = (&interface.triangles, &*self);
            clipper
                .clip(instructions, &Input { triangles, seen, sub_faces: &sub_faces.list, cones });
            clipper.pieces.iter().for_each(|(pair, piece)| self.add(*pair, piece));
            clipper.others.iter().for_each(|&pair| self.clip(pair, sub_faces, interface));
        } else {
            for cone in 0..self.cones.len() {
                (0..self.seen.len())
                    .for_each(|triangle| self.clip([triangle, cone], sub_faces, interface));
            }
        }
        self.totals.clearance =
            if self.totals.volume.is_finite() { self.totals.clearance } else { -1.0 };
    }

    /// The scalar kernel: clips one triangle to one cone, and adds what is left.
    fn clip(
        &mut self,
        pair @ [triangle, cone]: [usize; 2],
        sub_faces: &SubFaces,
        interface: &Interface,
    ) {
        let ((corners @ [p, q, r], normal), sub_face, cone) =
            (self.seen[triangle], &sub_faces.list[cone], &self.cones[cone]);
        let walls = cone.walls.map(|wall| corners.map(|corner| wall.dot(corner)));
        if cone.scale == 0.0
            || walls.iter().any(|heights| heights.iter().all(|&height| height < 0.0))
        {
            return;
        }
        let cap = sub_face
            .heights(&interface.triangles[triangle], normal)
            .map(|height| height * cone.scale);
        // A triangle on the face belongs to the apex's side only if its normal points away from the
        // apex. On a wall it is not an interface, and the wall is wet if the cell beside it is.
        let is_tie = cap == [0.0; 3];
        let is_out = if is_tie {
            sub_faces.wholes[sub_face.place].is_wall
                || (!interface.is_two_sided() && normal.dot(sub_face.normal) * cone.scale >= 0.0)
        } else {
            cap.iter().all(|&height| height <= 0.0)
        };
        let mut polygon = Clipped::triangle();
        walls
            .into_iter()
            .chain([cap])
            .take_while(|_| !is_out)
            .for_each(|heights| polygon.clip(heights));
        let Some(&first) = polygon.corners().first().filter(|_| !is_out) else { return };
        let mut piece = Piece { first, clearance: 1.0, ..Piece::default() };
        for (points, part) in polygon.fan() {
            let s = points.map(|point| 1.0 - Clipped::interpolate(cap, point));
            let ([a, b, c], magnified) =
                (points.map(|point| (point - first).extend(1.0)), part / (s[0] * s[1] * s[2]));
            (piece.part, piece.near) = (piece.part + part, piece.near + part * (a + b + c));
            piece.magnified += magnified;
            piece.far += magnified * (a / s[0] + b / s[1] + c / s[2]);
            piece.clearance = s.into_iter().fold(piece.clearance, f64::min);
            if interface.is_two_sided() {
                let near = points.map(|point| p + point.x * (q - p) + point.y * (r - p));
                let far = [0, 1, 2].map(|corner| near[corner] / s[corner]);
                self.pieces.push(Shadow {
                    triangle,
                    place: sub_face.place,
                    near,
                    far,
                    sign: cone.sign,
                    is_tie,
                });
            }
        }
        self.add(pair, &piece);
    }

    /// Adds one clipped triangle to the totals, and its projection to the wet part of its sub-face.
    #[inline]
    fn add(&mut self, [triangle, cone]: [usize; 2], piece: &Piece) {
        let (([p, q, r], normal), Cone { sign, scale, .. }) =
            (self.seen[triangle], &self.cones[cone]);
        let first = p + piece.first.x * (q - p) + piece.first.y * (r - p);
        let placed = |sum: DVec3| sum.x * (q - p) + sum.y * (r - p) + sum.z * first;
        let (near, far, determinant) = (placed(piece.near), placed(piece.far), normal.dot(first));
        let (totals, half, length) = (&mut self.totals, 0.5 * sign, normal.length());
        totals.volume -= sign * determinant * (piece.magnified - piece.part) * (1.0 / 6.0);
        totals.moment -= sign * determinant * (1.0 / 24.0) * (far - near);
        totals.area += half * length * piece.part;
        totals.area_vector += half * piece.part * normal;
        totals.area_moment += half * length * (1.0 / 3.0) * near;
        totals.clearance = totals.clearance.min(piece.clearance);
        totals.pieces += 1;
        if let Some(middle) = self.speck.map(Bounds::centre) {
            let cone = sign * normal.dot(first - middle) / 6.0;
            totals.near_volume += cone * piece.part;
            totals.near_moment += 0.25 * cone * (near - 3.0 * piece.part * middle);
        }
        let (wet, weight) = (&mut self.wet[cone], -determinant * scale.abs());
        *wet = (wet.0 + weight * piece.magnified, wet.1 + weight * (1.0 / 3.0) * far);
    }
}
