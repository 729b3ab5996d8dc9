//! The shadows of [`super::shadow`], with a triangle in each vector lane.
//!
//! Triangles are first classified against all planes of a cone at once. Those wholly inside are
//! summed immediately. Those that cross a plane are queued, so that clipping runs on full vectors.
//! The loops are written out because closures would not inherit the vector instructions.

use fearless_simd::prelude::*;
use glam::DVec3;

use super::cones::Cone;
use super::polygons::Polygons;
use super::queue::{
    Corners, HEIGHTS, MOST_FIELDS, Queue, dot, first_lanes, lanes_in, load, relative, write_sides,
};
use super::shadow::{Pair, Shadows};

/// The places of a [`Pair`]'s values among the fields of the queue.
const DETERMINANT: usize = HEIGHTS;
const SENSITIVITY: usize = 18;

/// The partial sums of a [`Shadows`], one in each lane.
struct Totals<S: Simd> {
    lost: S::f64s,
    sensitivity: S::f64s,
    clearance: S::f64s,
}

impl<S: Simd> Totals<S> {
    /// Returns the sums of no shadows.
    #[inline(always)]
    fn new(simd: S) -> Self {
        let zero = S::f64s::splat(simd, 0.0);
        Self { lost: zero, sensitivity: zero, clearance: zero + 1.0 }
    }

    /// Adds one shadow in each of the chosen `lanes`.
    #[inline(always)]
    fn add(&mut self, lanes: S::mask64s, lost: S::f64s, sensitivity: S::f64s, clearance: S::f64s) {
        self.lost = lanes.select(self.lost + lost, self.lost);
        self.sensitivity = lanes.select(self.sensitivity + sensitivity, self.sensitivity);
        self.clearance = lanes.select(self.clearance.min(clearance), self.clearance);
    }

    /// Adds the sums of all lanes to `shadows`, and starts again from zero.
    #[inline(always)]
    fn drain_into(&mut self, simd: S, shadows: &mut Shadows) {
        shadows.lost.add(self.lost.reduce_sum());
        shadows.sensitivity += self.sensitivity.reduce_sum();
        shadows.clearance = shadows.clearance.min(self.clearance.reduce_min());
        *self = Self::new(simd);
    }
}

/// Sums the shadows of all triangles in all cones. `magnitude` bounds the apex's absolute
/// coordinates.
#[inline(always)]
pub(super) fn cast<S: Simd>(
    simd: S,
    queue: &mut Queue,
    cones: &[Cone],
    triangles: &[[DVec3; 3]],
    (apex, magnitude): (DVec3, f64),
) -> Shadows {
    let (mut shadows, mut totals) = (Shadows::new(), Totals::new(simd));
    for (count, group) in triangles.chunks(S::f64s::LEN).enumerate() {
        let corners = relative::<S>(load(simd, group, |triangle| triangle), apex);
        let present = first_lanes(simd, group.len());
        let measures = measure::<S>(&corners, magnitude);
        for cone in cones {
            classify(simd, queue, cone, (&corners, present), measures, &mut totals);
            if queue.is_full() {
                clip_queue(simd, queue, &mut totals, &mut shadows);
            }
        }
        if count % 16 == 15 {
            totals.drain_into(simd, &mut shadows);
        }
    }
    clip_queue(simd, queue, &mut totals, &mut shadows);
    totals.drain_into(simd, &mut shadows);
    shadows
}

/// Adds the shadows of the triangles that are wholly inside `cone`, and queues those that cross one
/// of its planes.
#[inline(always)]
fn classify<S: Simd>(
    simd: S,
    queue: &mut Queue,
    cone: &Cone,
    (corners, present): (&Corners<S>, S::mask64s),
    (determinant, sensitivity): ([S::f64s; 3], S::f64s),
    totals: &mut Totals<S>,
) {
    let one = S::f64s::splat(simd, 1.0);
    let mut fields = [sensitivity; MOST_FIELDS];
    write_sides::<S>(cone, corners, &mut fields);
    for corner in 0..3 {
        fields[12 + corner] = one - dot::<S>(&corners[corner], cone.cap);
        fields[DETERMINANT + corner] = determinant[corner] * cone.sign;
    }
    let (mut best, mut worst) = (one, one);
    for plane in 0..5 {
        let [a, b, c] = [fields[3 * plane], fields[3 * plane + 1], fields[3 * plane + 2]];
        best = best.min(a.max(b).max(c));
        worst = worst.min(a.min(b).min(c));
    }
    let inside = present & worst.simd_ge(0.0);
    if inside.any_true() {
        let [a, b, c] = [one - fields[12], one - fields[13], one - fields[14]];
        let magnification = one / (a * b * c);
        let lost = fields[DETERMINANT] * (magnification - one);
        totals.add(inside, lost, sensitivity * magnification, a.min(b).min(c));
    }
    let crossing = present & best.simd_ge(0.0) & !inside;
    if crossing.any_true() {
        queue.push::<S, MOST_FIELDS>(&fields, crossing);
    }
}

/// Clips all queued pairs and adds their shadows. Pairs that rounding made irregular go to the
/// scalar kernel.
#[inline(always)]
fn clip_queue<S: Simd>(simd: S, queue: &mut Queue, totals: &mut Totals<S>, shadows: &mut Shadows) {
    while let Some((first, fields, present)) = queue.pop::<S, MOST_FIELDS>(simd) {
        for lane in lanes_in(clip(simd, &fields, present, totals).to_bitmask()) {
            shadows.add(&pair(queue, first + lane));
        }
    }
}

/// Reads the pair in one slot of the queue, for the scalar kernel.
#[cold]
fn pair(queue: &Queue, slot: usize) -> Pair {
    let triple = |first: usize| std::array::from_fn(|corner| queue.fields[first + corner][slot]);
    Pair {
        heights: std::array::from_fn(|plane| triple(3 * plane)),
        determinant: triple(DETERMINANT),
        sensitivity: queue.fields[SENSITIVITY][slot],
    }
}

/// Returns the determinant and sensitivity of a [`Pair`], without the factor of the cone's sign.
#[inline(always)]
fn measure<S: Simd>(corners: &Corners<S>, magnitude: f64) -> ([S::f64s; 3], S::f64s) {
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
    fields: &[S::f64s; MOST_FIELDS],
    present: S::mask64s,
    totals: &mut Totals<S>,
) -> S::mask64s {
    let (zero, one) = (S::f64s::splat(simd, 0.0), S::f64s::splat(simd, 1.0));
    let mut polygons = Polygons::triangles(simd, present);
    let len = polygons.clip_by(simd, &fields[..HEIGHTS]);
    let Polygons { ref x, ref y, alive, irregular } = polygons;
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
    let lost = determinant * (magnified - plain);
    totals.add(alive & !irregular, lost, fields[SENSITIVITY] * magnified.abs(), clearance);
    irregular
}
