//! Splitting a tetrahedron into eight, depth first, wherever the surface may pass.

use fearless_simd::Level;
use glam::DVec3;

use super::field::DistanceField;
use super::fraction;
use super::uniform::{Slab, is_uniform};
use crate::context::Context;
use crate::geometry::tolerance::TIE;

/// The edges of a tetrahedron. Points 4 to 9 are their midpoints.
pub(super) const EDGES: [[usize; 2]; 6] = [[0, 1], [0, 2], [0, 3], [1, 2], [1, 3], [2, 3]];

/// The eight children for each choice of the inner octahedron's diagonal: 4–9, 5–8 or 6–7. All
/// children have the same volume.
pub(super) const CHILDREN: [[[usize; 4]; 8]; 3] = {
    let [a, b, c, d] = [[0, 4, 5, 6], [4, 1, 7, 8], [5, 7, 2, 9], [6, 8, 9, 3]];
    [
        [a, b, c, d, [4, 9, 5, 6], [4, 9, 6, 8], [4, 9, 8, 7], [4, 9, 7, 5]],
        [a, b, c, d, [5, 8, 4, 6], [5, 8, 6, 9], [5, 8, 9, 7], [5, 8, 7, 4]],
        [a, b, c, d, [6, 7, 4, 5], [6, 7, 5, 9], [6, 7, 9, 8], [6, 7, 8, 4]],
    ]
};

pub(super) struct Refiner<'r, 'a> {
    pub(super) field: &'r mut DistanceField<'a>,
    pub(super) context: &'r Context<'a>,
    pub(super) instructions: Option<Level>,
    pub(super) slab: Slab,
    /// Distances up to this are rounding and count as zero, so that a cell that the surface only
    /// touches stays exactly full or empty.
    pub(super) tolerance: f64,
    /// The number of tetrahedra that were not split further.
    pub(super) tetrahedra: u64,
}

impl Refiner<'_, '_> {
    /// Sets the distances that are within the tolerance to zero.
    #[inline]
    pub(super) fn snap(&self, distances: &mut [f64]) {
        distances.iter_mut().for_each(|distance| {
            *distance = if distance.abs() <= self.tolerance { 0.0 } else { *distance }
        });
    }

    /// Returns the fraction of a tetrahedron that is inside, with `levels` more splits allowed.
    pub(super) fn fraction(
        &mut self,
        corners: [DVec3; 4],
        distances: [f64; 4],
        levels: u32,
    ) -> f64 {
        if levels == 0 || is_uniform(&self.slab, &corners, distances) {
            self.tetrahedra += 1;
            return self.unsplit_fraction(corners, distances);
        }
        if levels >= 5 && self.context.check_cancelled().is_err() {
            return 0.0;
        }
        let (mut points, mut values) = ([[0.0; 3]; 10], [0.0; 10]);
        let outer = corners.map(<[f64; 3]>::from);
        points[..4].copy_from_slice(&outer);
        values[..4].copy_from_slice(&distances);
        for (point, [a, b]) in points[4..].iter_mut().zip(EDGES) {
            *point = (0.5 * (corners[a] + corners[b])).into();
        }
        self.field.enter(&outer, distances, levels);
        self.field.distances(&points[4..], &mut values[4..]);
        self.snap(&mut values[4..]);

        let diagonal = shortest_diagonal(&corners);
        let sum = match self.instructions {
            Some(instructions) if levels == 1 && values.iter().all(|&value| value != 0.0) => {
                self.tetrahedra += 8;
                fraction::of_children(instructions, &values, diagonal)
            }
            _ => {
                let child = |child: &[usize; 4]| {
                    let corners = child.map(|point| points[point].into());
                    self.fraction(corners, child.map(|point| values[point]), levels - 1)
                };
                CHILDREN[diagonal].iter().map(child).sum()
            }
        };
        self.field.leave(levels);
        sum / 8.0
    }

    /// Returns the fraction of a tetrahedron that is not split further, taking the distance as
    /// linear.
    pub(super) fn unsplit_fraction(&mut self, corners: [DVec3; 4], distances: [f64; 4]) -> f64 {
        if distances != [0.0; 4] {
            return fraction::of_one(distances);
        }
        // In a corner of the surface, all four points may lie on it while the tetrahedron is on
        // either side. Its centroid decides.
        let mut middle = [0.0];
        self.field.distances(&[(0.25 * corners.iter().sum::<DVec3>()).into()], &mut middle);
        f64::from(middle[0] <= 0.0)
    }
}

/// Returns the index of the inner octahedron's shortest diagonal. Diagonals of equal length are
/// common, so a margin keeps rounding from choosing between them.
#[inline]
pub(super) fn shortest_diagonal([a, b, c, d]: &[DVec3; 4]) -> usize {
    let (b, c, d) = (b - a, c - a, d - a);
    let lengths =
        [(b - c - d).length_squared(), (c - b - d).length_squared(), (d - b - c).length_squared()];
    let best = usize::from(lengths[1] < (1.0 - TIE) * lengths[0]);
    if lengths[2] < (1.0 - TIE) * lengths[best] { 2 } else { best }
}
