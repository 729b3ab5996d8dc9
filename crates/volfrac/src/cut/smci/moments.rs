//! The moments of one cell, from the pieces of SMCI.
//!
//! Unlike volumes, areas jump when a triangle passes through a face, so both cells must judge it
//! alike. The heights of a triangle over a face are therefore computed from the face alone, and the
//! apex is a point in general position, so that no triangle lies in a plane through it.

use glam::DVec3;
use mesh_core::internal::{Polyhedron, fan_centre};
use mesh_core::{CellId, FaceId};

use super::polygon::Clipped;
use super::{interior_apexes, trim};
use crate::context::Context;
use crate::geometry::tolerance::{CLEAR, CLEAR_IF_THIN, ROUNDING};
use crate::geometry::{Bounds, edges, normal};
use crate::mesh::CellFace;

#[derive(Clone)]
pub(crate) struct CellMoments {
    pub(crate) cell: CellId,
    /// The fraction that these hold for.
    pub(crate) alpha: f64,
    pub(crate) faces: Vec<WetFace>,
    pub(crate) phase_centroid: DVec3,
    pub(crate) area: f64,
    pub(crate) area_vector: DVec3,
    pub(crate) interface_centroid: DVec3,
}

#[derive(Clone, Copy)]
pub(crate) struct WetFace {
    pub(crate) face: FaceId,
    pub(crate) by_owner: bool,
    pub(crate) fraction: f64,
    pub(crate) area_vector: DVec3,
}

/// One triangle of a face's fan, wound as its owner sees it.
struct Blade {
    /// That of its face among the cell's.
    place: usize,
    is_wall: bool,
    /// The face's first point, and the corners relative to it.
    origin: DVec3,
    corners: [DVec3; 3],
    normal: DVec3,
}

/// Integrals over the pieces of the interface, relative to the apex.
#[derive(Clone, Default)]
struct Integrals {
    apex: DVec3,
    pieces: usize,
    clearance: f64,
    /// The phase's volume and first moment, less the cell's if the apex is inside.
    volume: f64,
    moment: DVec3,
    area: f64,
    area_vector: DVec3,
    area_moment: DVec3,
    /// The wet part of each blade, less one if the apex is inside.
    wet: Vec<f64>,
}

/// One thread's buffers.
#[derive(Default)]
pub(crate) struct Integrator {
    faces: Vec<CellFace>,
    corners: Vec<DVec3>,
    blades: Vec<Blade>,
    /// In absolute coordinates.
    triangles: Vec<[DVec3; 3]>,
    best: Integrals,
    trial: Integrals,
}

impl Integrator {
    /// Integrates over the interface in a cell, and says whether there is any.
    pub(crate) fn integrate(
        &mut self,
        context: &Context<'_>,
        cell: usize,
        shape: &Polyhedron,
        triangles: Vec<[DVec3; 3]>,
    ) -> bool {
        self.load_blades(context, cell);
        self.triangles = triangles;

        let is_thin = trim::is_thin(shape, &self.triangles);
        if is_thin {
            trim::to_slab(shape, &mut self.triangles);
        }
        // Shallow triangles stay long, so a thin cell also looks harder for a clear apex.
        let enough = if is_thin { CLEAR_IF_THIN } else { CLEAR };
        let Self { faces, blades, triangles, best, trial, .. } = self;
        best.clearance = f64::NEG_INFINITY;
        for apex in interior_apexes(shape) {
            trial.gather(shape.origin(), apex, faces, blades, triangles);
            if trial.clearance > best.clearance {
                std::mem::swap(best, trial);
            }
            if best.clearance >= enough {
                break;
            }
        }
        best.pieces > 0
    }

    fn load_blades(&mut self, context: &Context<'_>, cell: usize) {
        let cells = context.cells;
        cells.faces(cell, &mut self.faces);
        self.blades.clear();
        for (place, own) in self.faces.iter().enumerate() {
            let (face, is_wall) = (own.face, context.is_wall(own));
            self.corners.clear();
            cells.mesh.face_corners(face, &mut self.corners);
            let origin = self.corners[0];
            self.corners.iter_mut().for_each(|corner| *corner -= origin);
            let blade =
                |corners| Blade { place, is_wall, origin, corners, normal: normal(corners) };
            if let [a, b, c] = self.corners[..] {
                self.blades.push(blade([a, b, c]));
            } else {
                let hub = fan_centre(&self.corners);
                self.blades.extend(edges(&self.corners).map(|[a, b]| blade([hub, a, b])));
            }
        }
    }

    /// The moments of the cell last integrated, given its fraction.
    pub(crate) fn moments(&self, cell: CellId, shape: &Polyhedron, alpha: f64) -> CellMoments {
        let Integrals { apex, area, area_vector, area_moment, moment, .. } = self.best;
        let (volume, centroid, bounds) =
            (shape.volume(), shape.centroid(), Bounds::from(shape.bounds()));
        let apex_inside = (alpha - self.best.volume / volume).round();
        // The centroid of a speck is a quotient of two roundings; it must at least be at the cell.
        let place = |offset: DVec3| {
            shape.origin()
                + if offset.is_finite() {
                    (apex + offset).clamp(bounds.low, bounds.high)
                } else {
                    centroid
                }
        };
        let phase = (apex_inside * volume * (centroid - apex) + moment)
            / (apex_inside * volume + self.best.volume);
        let phase_centroid =
            if alpha.fract() == 0.0 { shape.origin() + centroid } else { place(phase) };
        // A surface that only runs along an edge leaves slivers as wide as the rounding.
        let is_sliver = area
            <= ROUNDING * bounds.radius() * bounds.moved(shape.origin()).magnitude()
            && alpha.fract() == 0.0;
        let (kept, area_vector) =
            if is_sliver { (0.0, DVec3::ZERO) } else { (area.max(0.0), area_vector) };
        CellMoments {
            cell,
            alpha,
            faces: self.of_faces(apex_inside),
            phase_centroid,
            area: kept,
            area_vector,
            interface_centroid: place(area_moment / area),
        }
    }

    fn of_faces(&self, apex_inside: f64) -> Vec<WetFace> {
        let mut wet = self.best.wet.iter().map(|wet| wet + apex_inside);
        let of_face = |blades: &[Blade]| {
            let whole: DVec3 = blades.iter().map(|blade| blade.normal).sum();
            let (mut area, mut wet_area, mut area_vector) = (0.0, 0.0, DVec3::ZERO);
            for (blade, wet) in blades.iter().zip(&mut wet) {
                let size = blade.normal.length().copysign(blade.normal.dot(whole));
                (area, wet_area, area_vector) =
                    (area + size, wet_area + wet * size, area_vector + 0.5 * wet * blade.normal);
            }
            let fraction = if area > 0.0 { (wet_area / area).clamp(0.0, 1.0) } else { apex_inside };
            let noise = ROUNDING * (16.0 + blades[0].origin.abs().max_element() / area.sqrt());
            let fraction = if (fraction - fraction.round()).abs() <= noise {
                fraction.round()
            } else {
                fraction
            };
            let CellFace { face, owned, .. } = self.faces[blades[0].place];
            WetFace { face, by_owner: owned, fraction, area_vector }
        };
        self.blades.chunk_by(|a, b| a.place == b.place).map(of_face).collect()
    }
}

impl Blade {
    /// The heights of a triangle's corners along the blade's normal, zero where they tie.
    fn heights(&self, triangle: &[DVec3; 3]) -> [f64; 3] {
        let relative = triangle.map(|corner| corner - self.origin);
        let magnitude = |corner: DVec3| {
            (corner.abs() + self.origin.abs()).max_element()
                + self.corners[1].abs().max(self.corners[2].abs()).max_element()
        };
        // The plane of a small face is uncertain far away, so a large triangle is asked in turn.
        let own = normal(relative);
        let slack = ROUNDING
            * own.length()
            * relative.iter().map(|&corner| magnitude(corner)).fold(0.0, f64::max);
        if own.length_squared() > self.normal.length_squared()
            && self.corners.iter().all(|corner| own.dot(corner - relative[0]).abs() <= slack)
        {
            return [0.0; 3];
        }
        let slack = ROUNDING * self.normal.length();
        relative.map(|corner| {
            Some(self.normal.dot(corner - self.corners[0]))
                .filter(|height| height.abs() > slack * magnitude(corner))
                .unwrap_or(0.0)
        })
    }
}

impl Integrals {
    fn gather(
        &mut self,
        origin: DVec3,
        apex: DVec3,
        faces: &[CellFace],
        blades: &[Blade],
        triangles: &[[DVec3; 3]],
    ) {
        let mut wet = std::mem::take(&mut self.wet);
        wet.clear();
        *self = Self { apex, clearance: 1.0, ..Self::default() };
        for blade in blades {
            let [a, b, c] = blade.corners.map(|corner| (blade.origin - origin) + corner - apex);
            let determinant = blade.normal.dot(a);
            let facing = determinant.signum();
            let (walls, sign) = (
                [a.cross(b), b.cross(c), c.cross(a)].map(|wall| facing * wall),
                if faces[blade.place].owned { facing } else { -facing },
            );
            let mut shadow = 0.0;
            for triangle in triangles.iter().filter(|_| determinant != 0.0) {
                let corners = triangle.map(|corner| (corner - origin) - apex);
                let walls = walls.map(|wall| corners.map(|corner| wall.dot(corner)));
                if walls.iter().any(|heights| heights.iter().all(|&height| height < 0.0)) {
                    continue;
                }
                let cap = blade.heights(triangle).map(|height| -height / determinant);
                // A triangle on the face is on the apex's side only if it turns its back to it.
                // On a wall it is no interface, and the wall is wet as the cell beside it is.
                let ties_out = cap == [0.0; 3]
                    && (blade.is_wall || normal(corners).dot(blade.normal) * facing <= 0.0);
                if ties_out || (cap != [0.0; 3] && cap.iter().all(|&height| height <= 0.0)) {
                    continue;
                }
                let mut polygon = Clipped::triangle();
                walls.into_iter().chain([cap]).for_each(|heights| polygon.clip(heights));
                shadow += self.add(&polygon, corners, cap, sign);
            }
            wet.push(if determinant == 0.0 { 0.0 } else { -shadow / determinant.abs() });
        }
        self.clearance = if self.volume.is_finite() { self.clearance } else { -1.0 };
        self.wet = wet;
    }

    /// Adds what is left of a triangle in a cone, and returns the determinant of its projection.
    fn add(&mut self, polygon: &Clipped, [a, b, c]: [DVec3; 3], cap: [f64; 3], sign: f64) -> f64 {
        let normal = normal([a, b, c]);
        let mut projected = 0.0;
        for (piece, part) in polygon.fan() {
            let points = piece.map(|corner| a + corner.x * (b - a) + corner.y * (c - a));
            let s = piece.map(|corner| 1.0 - Clipped::interpolate(cap, corner));
            let (sum, area) = (points[0] + points[1] + points[2], 0.5 * sign * part);
            let determinant = part * normal.dot(points[0]);
            let magnified = determinant / (s[0] * s[1] * s[2]);
            self.volume -= sign * (magnified - determinant) / 6.0;
            self.moment -= sign
                * (magnified * (points[0] / s[0] + points[1] / s[1] + points[2] / s[2])
                    - determinant * sum)
                / 24.0;
            self.area += area * normal.length();
            self.area_vector += area * normal;
            self.area_moment += area * normal.length() * sum / 3.0;
            self.clearance = self.clearance.min(s[0]).min(s[1]).min(s[2]);
            self.pieces += 1;
            projected += magnified;
        }
        projected
    }
}
