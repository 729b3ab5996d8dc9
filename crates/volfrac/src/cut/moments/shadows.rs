//! The flat part of the interface, clipped to the cone over each blade.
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

/// One thread's buffers.
pub(super) struct Shadows {
    best: View,
    trial: View,
    /// The vector instructions to use; none for the plain kernel.
    instructions: Option<Level>,
    clipper: Clipper,
}

/// That over one blade, from the apex.
pub(super) struct Cone {
    /// Positive inside. Over a triangle one of them is zero.
    pub(super) walls: [DVec3; 4],
    /// Turns a height over the blade into the part of the way back to the apex; zero if it is flat.
    pub(super) scale: f64,
    /// −1 if the blade turns its outside to the apex.
    sign: f64,
}

/// Sums over the fan of what is left of a triangle in a cone, in the triangle's own coordinates.
/// Points are offsets from the first, followed by their weight.
#[derive(Default)]
pub(super) struct Piece {
    pub(super) first: DVec2,
    /// The part of the triangle, and that times the sum of the corners.
    pub(super) part: f64,
    pub(super) near: DVec3,
    /// The same once it is projected onto the blade.
    pub(super) magnified: f64,
    pub(super) far: DVec3,
    pub(super) clearance: f64,
}

/// A part of a triangle in one cone.
pub(super) struct Shadow {
    /// Its index in the interface, and the place of the cone's face.
    pub(super) triangle: usize,
    pub(super) place: usize,
    /// Its corners, and their projections onto the face, from the apex.
    pub(super) near: [DVec3; 3],
    pub(super) far: [DVec3; 3],
    /// That of the cone in the cell.
    pub(super) sign: f64,
    /// Whether it lies on the face.
    pub(super) is_tie: bool,
}

/// Integrals over the pieces of the interface, relative to the apex.
#[derive(Default)]
struct View {
    apex: DVec3,
    /// If all the interface is far smaller than the cell: the box around it, from the apex.
    speck: Option<Bounds>,
    totals: Totals,
    /// The wet part of each blade, and that times its centroid, less the whole if the apex is inside.
    wet: Vec<(f64, DVec3)>,
    /// Kept only if curved bodies need them.
    pieces: Vec<Shadow>,
    /// Each triangle from the apex, and its normal.
    seen: Vec<([DVec3; 3], DVec3)>,
    cones: Vec<Cone>,
}

#[derive(Default)]
struct Totals {
    pieces: usize,
    clearance: f64,
    /// The phase's volume and first moment, less the cell's if the apex is inside.
    volume: f64,
    moment: DVec3,
    area: f64,
    area_vector: DVec3,
    area_moment: DVec3,
    /// The volume and the moment of the cones over the pieces, from the middle of a speck.
    near_volume: f64,
    near_moment: DVec3,
}

impl Shadows {
    pub(super) fn new(kernels: Kernels) -> Self {
        let (best, trial, clipper) = Default::default();
        Self { best, trial, instructions: kernels.instructions(), clipper }
    }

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
        // Shallow triangles stay long, so a thin cell also looks harder for a clear apex.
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

    /// From the cell's origin.
    pub(super) fn apex(&self) -> DVec3 {
        self.best.apex
    }

    pub(super) fn has_pieces(&self) -> bool {
        self.best.totals.pieces > 0
    }

    pub(super) fn pieces(&self) -> &[Shadow] {
        &self.best.pieces
    }

    /// Replaces `sums` with those of a flat phase that has the fraction `alpha`. Returns the
    /// interface's area vector.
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
    /// The volume and the moment of a speck, by cones from its own middle. Its shadows are far
    /// longer than it is, and their moments would cancel to noise.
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
        // A triangle on the face is on the apex's side only if it turns its back to it.
        // On a wall it is no interface, and the wall is wet as the cell beside it is.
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
