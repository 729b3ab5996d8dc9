//! The moments of the phase, summed over the pieces of a cell.

use glam::{DMat3, DVec3};
use mesh_core::internal::Polyhedron;

use crate::geometry::normal;

/// The volume, areas and first moments summed so far, relative to the cell's origin.
#[derive(Clone, Default)]
pub(crate) struct Sums {
    pub(crate) volume: f64,
    pub(crate) moment: DVec3,
    /// The area of the interface.
    pub(crate) area: f64,
    pub(crate) area_moment: DVec3,
    /// The wet part of each face, indexed by the labels that the faces of the pieces carry.
    pub(crate) faces: Vec<Wet>,
    /// The sign with which the next piece is added: 1 or −1.
    pub(crate) weight: f64,
}

/// The wet part of the faces with one label.
#[derive(Clone, Copy, Default)]
pub(crate) struct Wet {
    /// The face's outward direction. Areas that face against it count negatively.
    pub(crate) outward: DVec3,
    pub(crate) is_wall: bool,
    pub(crate) area_vector: DVec3,
    pub(crate) area: f64,
    pub(crate) moment: DVec3,
}

impl Wet {
    /// Returns a copy of `face` with no wet area.
    pub(crate) fn dry(face: &Self) -> Self {
        face.scaled(0.0)
    }

    pub(crate) fn scaled(&self, factor: f64) -> Self {
        Self {
            area_vector: factor * self.area_vector,
            area: factor * self.area,
            moment: factor * self.moment,
            ..*self
        }
    }

    /// Adds the fraction `part` of a flat polygon with the given area vector. `moment` is `part`
    /// times the centroid of the wet area.
    #[inline]
    pub(crate) fn add(&mut self, area_vector: DVec3, part: f64, moment: DVec3) {
        let area = area_vector.length().copysign(area_vector.dot(self.outward));
        self.area_vector += part * area_vector;
        self.area += part * area;
        self.moment += area * moment;
    }
}

impl Sums {
    /// Returns empty sums for the same faces, in axes that are rotated by `turn`.
    pub(crate) fn in_axes(&self, turn: DMat3) -> Self {
        let dry = |face: &Wet| Wet { outward: turn.transpose() * face.outward, ..Wet::dry(face) };
        Self { faces: self.faces.iter().map(dry).collect(), weight: self.weight, ..Self::default() }
    }

    /// Adds sums that were taken [`in_axes`](Self::in_axes) with their origin at `origin`. A `sign`
    /// of −1 subtracts their volume and wet areas, but their interface is added either way.
    pub(crate) fn add_from_axes(&mut self, other: &Self, origin: DVec3, turn: DMat3, sign: f64) {
        let placed = |amount: f64, moment: DVec3| amount * origin + turn * moment;
        self.volume += sign * other.volume;
        self.moment += sign * placed(other.volume, other.moment);
        self.area += other.area;
        self.area_moment += placed(other.area, other.area_moment);
        for (face, own) in self.faces.iter_mut().zip(&other.faces) {
            face.area_vector += sign * (turn * own.area_vector);
            face.area += sign * own.area;
            face.moment += sign * placed(own.area, own.moment);
        }
    }

    /// Adds a piece that is wholly in the phase.
    pub(crate) fn add_whole(&mut self, shape: &Polyhedron, labels: &[u32]) {
        for (facet, &label) in shape.facets().iter().zip(labels) {
            for triangle @ [a, b, c] in shape.triangles_of(facet) {
                let (area, apex) = (0.5 * self.weight * normal(triangle), shape.corners()[0]);
                let volume = area.dot(a - apex) / 3.0;
                self.volume += volume;
                self.moment += 0.25 * volume * (apex + a + b + c);
                if let Some(face) = self.faces.get_mut(label as usize) {
                    face.add(area, 1.0, (a + b + c) / 3.0);
                }
            }
        }
    }
}
