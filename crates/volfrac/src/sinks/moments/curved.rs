//! The moments of a cell that curved bodies cut, summed over the regions that the kernels find.
#![allow(
    clippy::needless_range_loop,
    reason = "closures would not inherit the vector instructions"
)]

use std::f64::consts::PI;

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f64x8};
use glam::{DAffine3, DVec3};
use mesh_core::internal::Polyhedron;

use super::{Sums, Wet};
use crate::geometry::normal;
use crate::phase::Torus;
use crate::sinks::{Columns, Counting};

/// A volume or an area, and its first moment.
#[derive(Clone, Copy, Default)]
struct Amount(f64, DVec3);

impl Amount {
    /// Returns the amount and its moment, both times `factor`.
    fn scaled(self, factor: f64) -> Self {
        Self(factor * self.0, factor * self.1)
    }

    /// Returns the amount with its moment in the cell's axes, but still about the region's origin.
    fn turned(self, counting: &Counting) -> Self {
        Self(self.0, counting.axes.matrix3 * self.1)
    }

    /// Returns the amount with its moment in the coordinates that `map` leads to.
    fn mapped(self, map: &DAffine3) -> Self {
        Self(self.0, self.0 * map.translation + map.matrix3 * self.1)
    }
}

impl Sums {
    /// Adds a piece that is wholly in the phase, as the cones from one corner over its faces.
    pub(super) fn add_piece(&mut self, piece: &Polyhedron, labels: &[u32], counting: &Counting) {
        for (facet, &label) in piece.facets().iter().zip(labels) {
            for triangle @ [a, b, c] in piece.triangles_of(facet) {
                let (area, apex) = (0.5 * normal(triangle), piece.corners()[0]);
                let cone = Amount(1.0, 0.25 * (apex + a + b + c)).scaled(area.dot(a - apex) / 3.0);
                self.add_region(cone, Amount::default(), counting);
                self.add_wet(label, area, Amount(1.0, (a + b + c) / 3.0), counting);
            }
        }
    }

    /// Adds the wet part of one face, the columns on it, and the interface at their tops.
    pub(super) fn add_columns(&mut self, columns: &Columns<'_>, counting: &Counting) {
        let [wet, column, top] = dispatch!(columns.instructions, simd => integrate(simd, columns));
        let (frame, area) = (&columns.frame, columns.area);
        let volume = column.mapped(frame).scaled(area.z * columns.volume);
        self.add_region(volume, top.mapped(frame).scaled(-area.z), counting);
        self.add_wet(columns.label, columns.cofactors * area, wet.mapped(frame), counting);
    }

    /// Adds a sector of a torus, whose volume and area follow from Pappus's theorems.
    pub(super) fn add_sector(&mut self, torus: Torus, half: f64, counting: &Counting) {
        let Torus { major, minor, .. } = torus;
        let (length, chord) = (2.0 * half * major, 2.0 * half.sin());
        let swept =
            |share: f64| Amount(length, chord * (major * major + share * minor * minor) * DVec3::X);
        let volume = swept(0.25).scaled(PI * minor * minor);
        self.add_region(volume, swept(0.5).scaled(2.0 * PI * minor), counting);
    }

    /// Takes all moments about `pivot` from now on. The many regions of a small body would lose
    /// their digits if each were moved to the cell's origin by itself.
    pub(super) fn move_pivot(&mut self, pivot: DVec3) {
        let shift = std::mem::replace(&mut self.pivot, pivot) - pivot;
        if shift != DVec3::ZERO {
            self.moment += self.volume * shift;
            self.area_moment += self.area * shift;
            self.faces.iter_mut().for_each(|face| face.moment += face.area * shift);
        }
    }

    /// Adds the volume and the curved interface of a region, and makes its origin the pivot.
    fn add_region(&mut self, volume: Amount, interface: Amount, counting: &Counting) {
        self.move_pivot(counting.axes.translation);
        if counting.flat.is_none() {
            let volume = volume.turned(counting).scaled(counting.weight * counting.sense);
            let interface = interface.turned(counting).scaled(counting.weight);
            self.volume += volume.0;
            self.moment += volume.1;
            self.area += interface.0;
            self.area_moment += interface.1;
        }
    }

    /// Adds the fraction `wet` of a region's face that has this label and this area vector.
    fn add_wet(&mut self, label: u32, area_vector: DVec3, wet: Amount, counting: &Counting) {
        let Some(face) = self.faces.get_mut(label as usize) else { return };
        let area_vector = counting.weight * counting.sense * (counting.axes.matrix3 * area_vector);
        let Amount(part, moment) = wet.turned(counting);
        let Some(flat) = counting.flat else { return face.add(area_vector, part, moment) };
        let mut interface = Wet::dry(flat.outward);
        interface.add(area_vector, part, moment);
        self.area += interface.area;
        self.area_moment += interface.moment;
        if flat.is_on_face {
            face.add(-area_vector, part, moment);
        }
    }
}

/// Integrates over the Gauss points. Returns the wet part of the face, the columns' lengths w − h,
/// and the true area of their tops per unit of u and v, each with its moment in (u, v, w).
#[inline(always)]
fn integrate<S: Simd>(simd: S, columns: &Columns<'_>) -> [Amount; 3] {
    let (zero, cofactors) = (f64x8::splat(simd, 0.0), columns.cofactors.to_cols_array_2d());
    let mut totals = [[zero; 4]; 3];
    for row in columns.rows {
        let (mut point, mut height) = ([zero; 3], [zero; 3]);
        for axis in 0..3 {
            point[axis] = f64x8::load_array_ref(simd, &row.points[axis]);
            height[axis] = f64x8::load_array_ref(simd, &row.heights[axis]);
        }
        let ([u, v, w], [h, hu, hv], mut square) = (point, height, zero);
        for axis in 0..3 {
            let component =
                hu.mul_add(cofactors[0][axis], hv.mul_sub(cofactors[1][axis], cofactors[2][axis]));
            square = component.mul_add(component, square);
        }
        let weight = f64x8::load_array_ref(simd, &row.weights);
        let amounts = [(weight, w), ((w - h) * weight, (w + h) * 0.5), (square.sqrt() * weight, h)];
        for index in 0..3 {
            let ((amount, level), [sum, x, y, z]) = (amounts[index], totals[index]);
            totals[index] = [
                sum + amount,
                amount.mul_add(u, x),
                amount.mul_add(v, y),
                amount.mul_add(level, z),
            ];
        }
    }
    let mut amounts = [Amount::default(); 3];
    for index in 0..3 {
        let [sum, x, y, z] = totals[index];
        amounts[index] =
            Amount(sum.reduce_sum(), DVec3::new(x.reduce_sum(), y.reduce_sum(), z.reduce_sum()));
    }
    amounts
}
