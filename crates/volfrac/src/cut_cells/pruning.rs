//! Prunes a rule with positive weights to a few of its points, and keeps all its moments.
//!
//! By Carathéodory's theorem, a positive sum of vectors in m dimensions is a positive sum of m of
//! them. The points are put into 2m groups, and the theorem is applied to the groups' moments, so
//! that each round drops half of the points. This is Litterer and Lyons's recombination.
#![allow(
    clippy::needless_range_loop,
    reason = "closures would not inherit the vector instructions"
)]

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8};
use glam::{DMat3, DVec3};

use crate::geometry::Bounds;
use crate::geometry::tolerance::{LONG_ROUNDING, PRUNING_ERROR};
use crate::phase::smooth::{LANES, Lanes};

/// The highest degree of a rule.
pub(super) const HIGHEST_DEGREE: usize = 10;

/// The most rounds of one rule that are repeated for their rounding error.
const MOST_RETRIES: usize = 16;

/// A point of a rule. On the interface it has a normal, and in the volume that is zero.
#[derive(Clone, Copy)]
pub(super) struct Node {
    pub(super) point: DVec3,
    pub(super) weight: f64,
    pub(super) normal: DVec3,
}

/// Returns the number of polynomials up to a degree.
pub(super) fn polynomials(degree: usize) -> usize {
    (degree + 1) * (degree + 2) * (degree + 3) / 6
}

/// The buffers with which one thread prunes rules.
#[derive(Default)]
pub(super) struct Pruner {
    /// One row for each moment, with one column for each group.
    table: Vec<Lanes>,
    /// The table as it was before the elimination.
    original: Vec<Lanes>,
    /// The number of `Lanes` in a row.
    width: usize,
}

impl Pruner {
    /// Drops nodes and changes the weights of the others. The integrals of all polynomials up to
    /// `degree` stay the same, and with `normals` also those of the polynomials times the normal.
    pub(super) fn prune(
        &mut self,
        instructions: Level,
        nodes: &mut Vec<Node>,
        degree: usize,
        normals: bool,
    ) {
        let moments = polynomials(degree) * if normals { 4 } else { 1 };
        if nodes.len() <= polynomials(degree) {
            return;
        }
        let axes = Axes::new(nodes);
        // On a smooth surface, most moments depend on the others.
        let mut rank = if normals { polynomials(degree) } else { moments };
        let mut retries = 0;
        loop {
            let groups = nodes.len().min((2 * rank).next_multiple_of(LANES));
            self.width = groups.div_ceil(LANES);
            let mut factors = vec![1.0; groups];
            rank = dispatch!(instructions, simd => {
                self.add_up(simd, nodes, &axes, degree, normals);
                self.original.clone_from(&self.table);
                self.recombine(simd, moments, &mut factors)
            });
            // Nearly equal groups can make the elimination lose digits. Other groups then do better.
            if retries < MOST_RETRIES && !self.keeps_moments(&factors) {
                let turn = nodes.len() / 3 + 1;
                nodes[..turn].reverse();
                nodes.rotate_left(turn);
                retries += 1;
                continue;
            }
            let (is_last, mut index) = (groups == nodes.len(), 0);
            nodes.retain_mut(|node| {
                node.weight *= factors[index];
                index = if index + 1 == groups { 0 } else { index + 1 };
                node.weight > 0.0
            });
            if is_last {
                return;
            }
        }
    }

    /// Whether the groups, with these factors, have the moments that they had without.
    fn keeps_moments(&self, factors: &[f64]) -> bool {
        let rows = || self.original.chunks_exact(self.width).map(|row| row.as_flattened());
        let allowed = PRUNING_ERROR * rows().next().map_or(0.0, |weights| weights.iter().sum());
        rows().all(|row| {
            row.iter()
                .zip(factors)
                .map(|(moment, factor)| moment * (factor - 1.0))
                .sum::<f64>()
                .abs()
                <= allowed
        })
    }

    /// Fills the table with the moments of the groups, in products of Chebyshev polynomials. The nodes
    /// are dealt out to the groups in turn.
    #[inline(always)]
    fn add_up<S: Simd>(
        &mut self,
        simd: S,
        nodes: &[Node],
        axes: &Axes,
        degree: usize,
        normals: bool,
    ) {
        let (count, width, one) = (polynomials(degree), self.width, f64x8::splat(simd, 1.0));
        self.table.clear();
        self.table.resize(count * width * if normals { 4 } else { 1 }, [0.0; LANES]);
        let mut chebyshev = [[one; HIGHEST_DEGREE + 2]; 3];
        for (index, nodes) in nodes.chunks(LANES).enumerate() {
            let (mut places, mut weights) = ([[0.0; LANES]; 3], [[0.0; LANES]; 4]);
            for lane in 0..nodes.len() {
                let Node { point, weight, normal } = nodes[lane];
                let place = axes.map * (point - axes.origin) - axes.shift;
                weights[0][lane] = weight;
                for axis in 0..3 {
                    (places[axis][lane], weights[axis + 1][lane]) =
                        (place[axis], weight * normal[axis]);
                }
            }
            for axis in 0..3 {
                let (x, values) = (f64x8::load_array(simd, places[axis]), &mut chebyshev[axis]);
                values[1] = x;
                for order in 2..=degree {
                    values[order] = (x + x).mul_sub(values[order - 1], values[order - 2]);
                }
            }
            let mut entry = index % width;
            for weights in &weights[..if normals { 4 } else { 1 }] {
                let weight = f64x8::load_array_ref(simd, weights);
                for i in 0..=degree {
                    for j in 0..=degree - i {
                        let factor = weight * chebyshev[0][i] * chebyshev[1][j];
                        for k in 0..=degree - i - j {
                            let sum = f64x8::load_array_ref(simd, &self.table[entry]);
                            self.table[entry] = factor.mul_add(chebyshev[2][k], sum).to_array();
                            entry += width;
                        }
                    }
                }
            }
        }
    }

    /// Sets the factor of each group's weights, so that no more of them are above zero than the table
    /// has independent rows. Returns that number.
    #[inline(always)]
    fn recombine<S: Simd>(&mut self, simd: S, moments: usize, factors: &mut [f64]) -> usize {
        // Each row that is not noise gets a group of its own, in terms of which it gives the others.
        let noise = 0.25 * f64::EPSILON * self.row(0).iter().sum::<f64>();
        let (mut basis, mut rows) = (Vec::with_capacity(moments), moments);
        while basis.len() < rows {
            let (row, mut largest) = (basis.len(), (0, noise));
            for (column, value) in self.row(row).iter().enumerate() {
                largest = if value.abs() > largest.1 { (column, value.abs()) } else { largest };
            }
            if largest.1 > noise {
                self.pivot(simd, rows, row, largest.0);
                basis.push(largest.0);
            } else {
                rows -= 1;
                self.table
                    .copy_within(rows * self.width..(rows + 1) * self.width, row * self.width);
            }
        }
        // Each other group hands its weight to those. If one of them would become negative first, the
        // two change places.
        let mut is_basic = vec![false; factors.len()];
        basis.iter().for_each(|&group| is_basic[group] = true);
        for group in (0..factors.len()).filter(|&group| !is_basic[group]) {
            // Of those that reach zero at about the same step, the fastest leaves, which is Harris's
            // ratio test. A pivot that is rounding noise would ruin the table.
            let mut limit = factors[group];
            for row in 0..rows {
                let (room, rate) = (factors[basis[row]] + LONG_ROUNDING, self.row(row)[group]);
                limit = if room + limit * rate < 0.0 { -room / rate } else { limit };
            }
            let (mut step, mut leaving, mut fastest) = (factors[group], None, 0.0);
            for row in 0..if limit < factors[group] { rows } else { 0 } {
                let rate = self.row(row)[group];
                if rate < fastest && -factors[basis[row]] / rate <= limit {
                    (step, leaving, fastest) =
                        ((-factors[basis[row]] / rate).min(factors[group]), Some(row), rate);
                }
            }
            for row in 0..rows {
                factors[basis[row]] = (factors[basis[row]] + step * self.row(row)[group]).max(0.0);
            }
            factors[group] -= step;
            if let Some(row) = leaving {
                factors[std::mem::replace(&mut basis[row], group)] = 0.0;
                self.pivot(simd, rows, row, group);
            }
        }
        rows
    }

    #[inline(always)]
    fn row(&self, row: usize) -> &[f64] {
        self.table[row * self.width..][..self.width].as_flattened()
    }

    /// Combines the first `rows` rows so that `column` is one in `row`, and zero in the others.
    #[inline(always)]
    fn pivot<S: Simd>(&mut self, simd: S, rows: usize, row: usize, column: usize) {
        let (width, scale) = (self.width, self.row(row)[column].recip());
        let (before, rest) = self.table[..rows * width].split_at_mut(row * width);
        let (chosen, after) = rest.split_at_mut(width);
        for lanes in chosen.iter_mut() {
            *lanes = (f64x8::load_array_ref(simd, lanes) * scale).to_array();
        }
        chosen[column / LANES][column % LANES] = 1.0;
        for others in [before, after] {
            for other in others.chunks_exact_mut(width) {
                let factor = -other[column / LANES][column % LANES];
                for index in 0..width {
                    let sum = f64x8::load_array_ref(simd, &other[index]);
                    other[index] =
                        f64x8::load_array_ref(simd, &chosen[index]).mul_add(factor, sum).to_array();
                }
            }
        }
    }
}

/// The map that takes some nodes into the cube from −1 to 1, and spreads them over it. In the axes of
/// the cell, the polynomials would be nearly equal throughout a sliver.
struct Axes {
    origin: DVec3,
    map: DMat3,
    shift: DVec3,
}

impl Axes {
    fn new(nodes: &[Node]) -> Self {
        let (origin, some) = (nodes[0].point, nodes.iter().step_by(nodes.len() / 256 + 1));
        let farthest = |flatten: &dyn Fn(DVec3) -> DVec3| {
            let offsets = some.clone().map(|node| flatten(node.point - origin));
            offsets
                .max_by(|a, b| a.length_squared().total_cmp(&b.length_squared()))?
                .try_normalize()
        };
        let long = farthest(&|offset| offset).unwrap_or(DVec3::X);
        let thin = farthest(&|offset| long.cross(offset)).unwrap_or(long.any_orthonormal_vector());
        let turn = DMat3::from_cols(long, thin.cross(long), thin).transpose();
        let bounds = Bounds::of(nodes.iter().map(|node| turn * (node.point - origin)));
        // The thickness of a flat rule is rounding noise, and must not be blown up.
        let scale = 2.0
            / bounds.size().max(
                DVec3::splat(f64::EPSILON.sqrt() * bounds.diagonal())
                    .max(DVec3::splat(f64::MIN_POSITIVE.sqrt())),
            );
        Self { origin, map: DMat3::from_diagonal(scale) * turn, shift: scale * bounds.centre() }
    }
}
