//! The shadows of [`super::shadow`], with a triangle in each vector lane.
//!
//! Triangles are first classified against all planes of a cone at once. Those wholly inside are
//! summed immediately. Those that cross a plane are queued, so that clipping runs on full vectors.
//! The loops are written out because closures would not inherit the vector instructions.
#![allow(clippy::needless_range_loop, reason = "one index runs over several arrays")]

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
use glam::DVec3;

use super::cones::Cone;
use super::polygons::Polygons;
use super::shadow::{Pair, Shadows};

const WIDEST: usize = 8;
const QUEUE: usize = 32;
/// The number of values in a [`Pair`], which the queue stores field by field.
const FIELDS: usize = 19;
const DETERMINANT: usize = 15;
const SENSITIVITY: usize = 18;

/// The vectorised shadow kernel, with its queue of triangle–cone pairs that await clipping.
pub(super) struct LaneKernel {
    queue: [[f64; QUEUE + 2 * WIDEST]; FIELDS],
    queued: usize,
}

impl Default for LaneKernel {
    fn default() -> Self {
        Self { queue: [[0.0; QUEUE + 2 * WIDEST]; FIELDS], queued: 0 }
    }
}

/// The partial sums of a [`Shadows`], one in each lane.
struct Totals<S: Simd> {
    lost: S::f64s,
    sensitivity: S::f64s,
    clearance: S::f64s,
}

impl<S: Simd> Totals<S> {
    #[inline(always)]
    fn new(simd: S) -> Self {
        let zero = S::f64s::splat(simd, 0.0);
        Self { lost: zero, sensitivity: zero, clearance: zero + 1.0 }
    }

    #[inline(always)]
    fn add(&mut self, lanes: S::mask64s, lost: S::f64s, sensitivity: S::f64s, clearance: S::f64s) {
        self.lost = lanes.select(self.lost + lost, self.lost);
        self.sensitivity = lanes.select(self.sensitivity + sensitivity, self.sensitivity);
        self.clearance = lanes.select(self.clearance.min(clearance), self.clearance);
    }

    #[inline(always)]
    fn drain_into(&mut self, simd: S, shadows: &mut Shadows) {
        shadows.lost.add(self.lost.reduce_sum());
        shadows.sensitivity += self.sensitivity.reduce_sum();
        shadows.clearance = shadows.clearance.min(self.clearance.reduce_min());
        *self = Self::new(simd);
    }
}

#[inline(always)]
fn dot<S: Simd>(point: &[S::f64s; 3], direction: DVec3) -> S::f64s {
    point[0] * direction.x + point[1] * direction.y + point[2] * direction.z
}

impl LaneKernel {
    /// Sums the shadows of all triangles in all cones. `magnitude` bounds the apex's absolute
    /// coordinates.
    pub(super) fn cast(
        &mut self,
        instructions: Level,
        cones: &[Cone],
        triangles: &[[DVec3; 3]],
        apex: DVec3,
        magnitude: f64,
    ) -> Shadows {
        dispatch!(instructions, simd => self.cast_with(simd, cones, triangles, apex, magnitude))
    }

    #[inline(always)]
    fn cast_with<S: Simd>(
        &mut self,
        simd: S,
        cones: &[Cone],
        triangles: &[[DVec3; 3]],
        apex: DVec3,
        magnitude: f64,
    ) -> Shadows {
        let (mut shadows, mut totals, width) = (Shadows::new(), Totals::new(simd), S::f64s::LEN);
        for (count, group) in triangles.chunks(width).enumerate() {
            let mut corners = [[S::f64s::splat(simd, 0.0); 3]; 3];
            for lane in 0..width {
                let triangle = &group[lane.min(group.len() - 1)];
                for corner in 0..3 {
                    for axis in 0..3 {
                        corners[corner][axis].as_mut_slice()[lane] = triangle[corner][axis];
                    }
                }
            }
            for corner in &mut corners {
                *corner = [corner[0] - apex.x, corner[1] - apex.y, corner[2] - apex.z];
            }
            let present = S::mask64s::from_bitmask(simd, (1 << group.len()) - 1);
            let (determinant, sensitivity) = measure::<S>(&corners, magnitude);
            for cone in cones {
                self.classify(simd, cone, &corners, present, determinant, sensitivity, &mut totals);
                if self.queued >= QUEUE {
                    self.clip_queue(simd, &mut totals, &mut shadows);
                }
            }
            if count % 16 == 15 {
                totals.drain_into(simd, &mut shadows);
            }
        }
        self.clip_queue(simd, &mut totals, &mut shadows);
        totals.drain_into(simd, &mut shadows);
        shadows
    }

    /// Adds the shadows of the triangles that are wholly inside `cone`, and queues those that cross
    /// one of its planes.
    #[inline(always)]
    #[allow(clippy::too_many_arguments, reason = "all of them stay in registers")]
    fn classify<S: Simd>(
        &mut self,
        simd: S,
        cone: &Cone,
        corners: &[[S::f64s; 3]; 3],
        present: S::mask64s,
        determinant: [S::f64s; 3],
        sensitivity: S::f64s,
        totals: &mut Totals<S>,
    ) {
        let one = S::f64s::splat(simd, 1.0);
        let mut fields = [sensitivity; FIELDS];
        for corner in 0..3 {
            for side in 0..4 {
                fields[3 * side + corner] = dot::<S>(&corners[corner], cone.sides[side]);
            }
            fields[12 + corner] = one - dot::<S>(&corners[corner], cone.cap);
            fields[DETERMINANT + corner] = determinant[corner] * cone.sign;
        }
        let (mut best, mut worst) = (one, one);
        for plane in 0..5 {
            let [a, b, c] = [fields[3 * plane], fields[3 * plane + 1], fields[3 * plane + 2]];
            best = best.min(a.max(b).max(c));
            worst = worst.min(a.min(b).min(c));
        }
        let inside = worst.simd_ge(0.0);
        if (present & inside).any_true() {
            let [a, b, c] = [one - fields[12], one - fields[13], one - fields[14]];
            let magnification = one / (a * b * c);
            totals.add(
                present & inside,
                fields[DETERMINANT] * (magnification - one),
                sensitivity * magnification,
                a.min(b).min(c),
            );
        }
        let crossing = present & best.simd_ge(0.0) & !inside;
        if crossing.any_true() {
            let slots = self.queued..self.queued + S::f64s::LEN;
            for field in 0..FIELDS {
                fields[field].compress(crossing).store_slice(&mut self.queue[field][slots.clone()]);
            }
            self.queued += crossing.to_bitmask().count_ones() as usize;
        }
    }

    /// Clips all queued pairs and adds their shadows. Pairs that rounding made irregular go to the
    /// scalar kernel.
    #[inline(always)]
    fn clip_queue<S: Simd>(&mut self, simd: S, totals: &mut Totals<S>, shadows: &mut Shadows) {
        let (width, queued) = (S::f64s::LEN, std::mem::take(&mut self.queued));
        for start in (0..queued).step_by(width) {
            let mut fields = [S::f64s::splat(simd, 0.0); FIELDS];
            for field in 0..FIELDS {
                fields[field] = S::f64s::from_slice(simd, &self.queue[field][start..start + width]);
            }
            let present = S::mask64s::from_bitmask(simd, (1 << width.min(queued - start)) - 1);
            let mut irregular = clip(simd, &fields, present, totals).to_bitmask();
            while irregular != 0 {
                shadows.add(&self.pair(start + irregular.trailing_zeros() as usize));
                irregular &= irregular - 1;
            }
        }
    }

    #[cold]
    fn pair(&self, slot: usize) -> Pair {
        let triple = |first: usize| std::array::from_fn(|corner| self.queue[first + corner][slot]);
        Pair {
            heights: std::array::from_fn(|plane| triple(3 * plane)),
            determinant: triple(DETERMINANT),
            sensitivity: self.queue[SENSITIVITY][slot],
        }
    }
}

/// Returns the determinant and sensitivity of a [`Pair`], without the factor of the cone's sign.
#[inline(always)]
fn measure<S: Simd>(corners: &[[S::f64s; 3]; 3], magnitude: f64) -> ([S::f64s; 3], S::f64s) {
    let [a, b, c] = corners;
    let (u, v) = ([b[0] - a[0], b[1] - a[1], b[2] - a[2]], [c[0] - a[0], c[1] - a[1], c[2] - a[2]]);
    let [x, y, z] =
        [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]];
    let (mut determinant, mut reach) = ([x; 3], a[0].abs());
    for (index, corner) in corners.iter().enumerate() {
        determinant[index] = x * corner[0] + y * corner[1] + z * corner[2];
        reach = reach.max(corner[0].abs()).max(corner[1].abs().max(corner[2].abs()));
    }
    (determinant, (x.abs() + y.abs() + z.abs()) * (reach + magnitude))
}

/// Clips one pair in each lane and adds the shadows to `totals`. Returns the lanes that it skipped
/// because rounding made their polygons irregular.
#[inline(always)]
fn clip<S: Simd>(
    simd: S,
    fields: &[S::f64s; FIELDS],
    present: S::mask64s,
    totals: &mut Totals<S>,
) -> S::mask64s {
    let (zero, one) = (S::f64s::splat(simd, 0.0), S::f64s::splat(simd, 1.0));
    let (Polygons { x, y, alive, irregular }, len) =
        Polygons::clipped(simd, &fields[..DETERMINANT], present);
    let (s_origin, s_x, s_y) = (one - fields[12], fields[12] - fields[13], fields[12] - fields[14]);
    let (first, mut previous) =
        (s_origin + x[0] * s_x + y[0] * s_y, s_origin + x[1] * s_x + y[1] * s_y);
    let (mut plain, mut magnified, mut clearance) = (zero, zero, first.min(previous));
    for i in 2..len {
        let s = s_origin + x[i] * s_x + y[i] * s_y;
        let part = (x[i - 1] - x[0]) * (y[i] - y[0]) - (y[i - 1] - y[0]) * (x[i] - x[0]);
        plain += part;
        magnified += part / (first * previous * s);
        clearance = clearance.min(s);
        previous = s;
    }
    let [a, b, c] = [fields[DETERMINANT], fields[DETERMINANT + 1], fields[DETERMINANT + 2]];
    let determinant = a + x[0] * (b - a) + y[0] * (c - a);
    totals.add(
        alive & !irregular,
        determinant * (magnified - plain),
        fields[SENSITIVITY] * magnified.abs(),
        clearance,
    );
    irregular
}
