//! The flat part of the interface, clipped to the cone over each blade.
//!
//! Unlike volumes, areas jump when a triangle passes through a face, so both cells must judge it
//! alike. The heights of a triangle over a face are therefore computed from the face alone, and the
//! apex is a point in general position, so that no triangle lies in a plane through it.

use glam::DVec3;
use mesh_core::internal::Polyhedron;

use super::blades::Blades;
use super::interface::Interface;
use super::trim;
use crate::cut::LoadedCell;
use crate::cut::smci::{Clipped, interior_apexes};
use crate::cut::sums::{Sums, Wet};
use crate::geometry::normal;
use crate::geometry::tolerance::{CLEAR, CLEAR_IF_THIN};

/// One thread's buffers.
#[derive(Default)]
pub(super) struct Shadows {
    best: View,
    trial: View,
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
    totals: Totals,
    /// The wet part of each blade, and that times its centroid, less the whole if the apex is inside.
    wet: Vec<(f64, DVec3)>,
    /// Kept only if curved bodies need them.
    pieces: Vec<Shadow>,
    /// Each triangle from the apex, and its normal.
    triangles: Vec<([DVec3; 3], DVec3)>,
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
}

impl Shadows {
    pub(super) fn cast(&mut self, shape: &Polyhedron, blades: &Blades, interface: &mut Interface) {
        let is_thin = trim::is_thin(shape, &interface.triangles);
        if is_thin {
            trim::to_slab(shape, interface);
        }
        // Shallow triangles stay long, so a thin cell also looks harder for a clear apex.
        let enough = if is_thin { CLEAR_IF_THIN } else { CLEAR };
        self.best.totals.clearance = f64::NEG_INFINITY;
        for apex in interior_apexes(shape) {
            self.trial.gather(shape.origin(), apex, blades, interface);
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
        blades: &Blades,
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
            blades.wholes.iter().map(|whole| if is_inside { *whole } else { Wet::dry(whole) }),
        );
        for (blade, &(part, moment)) in blades.list.iter().zip(wet).filter(|(_, wet)| wet.0 != 0.0)
        {
            let half = if blades.faces[blade.place].owned { 0.5 } else { -0.5 };
            sums.faces[blade.place].add(half * blade.normal, part, moment + part * apex);
        }
        totals.area_vector
    }
}

impl View {
    fn gather(&mut self, origin: DVec3, apex: DVec3, blades: &Blades, interface: &Interface) {
        let Self { totals, wet, pieces, triangles, .. } = self;
        (self.apex, *totals) = (apex, Totals { clearance: 1.0, ..Totals::default() });
        wet.clear();
        pieces.clear();
        triangles.clear();
        let from_apex = |corner: DVec3| (corner - origin) - apex;
        triangles.extend(
            interface
                .triangles
                .iter()
                .map(|&[a, b, c]| ([from_apex(a), from_apex(b), from_apex(c)], normal([a, b, c]))),
        );
        let mut polygon = Clipped::triangle();
        for blade in &blades.list {
            let [a, b, c, d] = blade.corners.map(|corner| (blade.origin - origin) + corner - apex);
            let determinant = blade.normal.dot(a);
            let facing = determinant.signum();
            let last = if c == d { DVec3::ZERO } else { c.cross(d) };
            let walls = [a.cross(b), b.cross(c), last, d.cross(a)].map(|wall| facing * wall);
            let sign = if blades.faces[blade.place].owned { facing } else { -facing };
            let (mut shadow, mut moment, scale) = (0.0, DVec3::ZERO, -determinant.recip());
            for (index, &([p, q, r], normal)) in
                triangles.iter().enumerate().filter(|_| determinant != 0.0)
            {
                let along = |wall: DVec3| [wall.dot(p), wall.dot(q), wall.dot(r)];
                let walls = [along(walls[0]), along(walls[1]), along(walls[2]), along(walls[3])];
                if walls.iter().fold(false, |is_out, [a, b, c]| is_out | (a.max(*b).max(*c) < 0.0))
                {
                    continue;
                }
                let cap =
                    blade.heights(&interface.triangles[index], normal).map(|height| height * scale);
                // A triangle on the face is on the apex's side only if it turns its back to it.
                // On a wall it is no interface, and the wall is wet as the cell beside it is.
                let is_tie = cap == [0.0; 3];
                let is_out = if is_tie {
                    blades.wholes[blade.place].is_wall
                        || (!interface.is_two_sided() && normal.dot(blade.normal) * facing <= 0.0)
                } else {
                    cap.iter().all(|&height| height <= 0.0)
                };
                if is_out {
                    continue;
                }
                polygon.reset();
                walls.into_iter().chain([cap]).for_each(|heights| polygon.clip(heights));
                let length = normal.length();
                for (piece, part) in polygon.fan() {
                    let near = piece.map(|corner| p + corner.x * (q - p) + corner.y * (r - p));
                    let s = piece.map(|corner| 1.0 - Clipped::interpolate(cap, corner));
                    let inverse = (s[0] * s[1] * s[2]).recip();
                    let far = [
                        near[0] * (s[1] * s[2] * inverse),
                        near[1] * (s[0] * s[2] * inverse),
                        near[2] * (s[0] * s[1] * inverse),
                    ];
                    let (sum, far_sum) = (near[0] + near[1] + near[2], far[0] + far[1] + far[2]);
                    let (area, determinant) = (0.5 * sign * part, part * normal.dot(near[0]));
                    let magnified = determinant * inverse;
                    totals.volume -= sign * (magnified - determinant) * (1.0 / 6.0);
                    totals.moment -=
                        sign * (1.0 / 24.0) * (magnified * far_sum - determinant * sum);
                    totals.area += area * length;
                    totals.area_vector += area * normal;
                    totals.area_moment += area * length * (1.0 / 3.0) * sum;
                    totals.clearance = totals.clearance.min(s[0]).min(s[1].min(s[2]));
                    totals.pieces += 1;
                    (shadow, moment) = (shadow + magnified, moment + magnified * far_sum);
                    if interface.is_two_sided() {
                        pieces.push(Shadow {
                            triangle: index,
                            place: blade.place,
                            near,
                            far,
                            sign,
                            is_tie,
                        });
                    }
                }
            }
            let scale = if determinant == 0.0 { 0.0 } else { -scale.abs() };
            wet.push((scale * shadow, scale / 3.0 * moment));
        }
        totals.clearance = if totals.volume.is_finite() { totals.clearance } else { -1.0 };
    }
}
