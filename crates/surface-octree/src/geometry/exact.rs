//! Predicates whose signs are exact, however much cancels.

use glam::{DVec2, DVec3};
use robust::{Coord3D, orient3d};

use super::sum::two_sum;
use super::tolerance::{SURELY_BROAD, TWICE_PRECISE};

/// Projects a point along an axis, as seen from the positive end of the axis.
#[inline]
pub(crate) fn flatten(point: DVec3, axis: usize) -> DVec2 {
    match axis {
        0 => DVec2::new(point.y, point.z),
        1 => DVec2::new(point.z, point.x),
        _ => DVec2::new(point.x, point.y),
    }
}

/// Twice the signed area of a plane triangle. Its sign is exact.
#[inline]
pub(crate) fn turn(a: DVec2, b: DVec2, c: DVec2) -> f64 {
    let [a, b, c] = [a, b, c].map(|p| robust::Coord { x: p.x, y: p.y });
    robust::orient2d(a, b, c)
}

/// Whether one value is positive and the other negative.
#[inline]
pub(crate) fn straddle_zero(a: f64, b: f64) -> bool {
    a.min(b) < 0.0 && a.max(b) > 0.0
}

/// Whether the corners lie exactly on a line.
pub(crate) fn has_no_area(corners: [DVec3; 3]) -> bool {
    let (u, v) = (corners[1] - corners[0], corners[2] - corners[0]);
    let is_broad =
        u.cross(v).length_squared() > SURELY_BROAD * u.length_squared() * v.length_squared();
    !is_broad
        && (0..3).all(|axis| {
            let [a, b, c] = corners.map(|corner| flatten(corner, axis));
            turn(a, b, c) == 0.0
        })
}

/// Positive if `point` is behind the triangle, negative in front, zero in its plane. Exact.
#[inline]
pub(crate) fn side([a, b, c]: [DVec3; 3], point: DVec3) -> f64 {
    let exact = |DVec3 { x, y, z }| Coord3D { x, y, z };
    // The predicate subtracts its last point from the others; a far one would blur a small triangle
    // and send it down its slow path.
    orient3d(exact(b), exact(point), exact(c), exact(a))
}

/// `((b − a) × (c − a)) · (point − a)`, with the exact sign and a relative error of a few ulps.
///
/// `robust::orient3d` promises only the sign, and crossings are placed by the values.
pub(crate) fn height([a, b, c]: [DVec3; 3], point: DVec3) -> f64 {
    let (u, v, w) = (b - a, c - a, point - a);
    let plain = u.cross(v).dot(w);
    let [u, v, w] = [u, v, w].map(DVec3::abs);
    let rotate = |x: DVec3| DVec3::new(x.y, x.z, x.x);
    let terms = rotate(u * rotate(v) + rotate(u) * v).dot(w);
    if 4.0 * plain.abs() >= terms {
        return plain;
    }
    if point == b || point == c {
        return 0.0;
    }
    let [u, v, w] = [b, c, point].map(|end| [0, 1, 2].map(|k| two_sum(end[k], -a[k])));
    let closer = triple_product(u, v, w);
    if closer.abs() > TWICE_PRECISE * terms {
        return closer;
    }
    let mut sum = Expansion(Vec::with_capacity(16));
    for (i, j, k) in [(0, 1, 2), (1, 2, 0), (2, 0, 1)] {
        sum.add_product(u[i], v[j], w[k]);
        sum.add_product(u[j].map(|x| -x), v[i], w[k]);
    }
    sum.0.iter().sum()
}

/// `(u × v) · w` in twice the precision. Each coordinate is a value and what rounding took from it.
fn triple_product(u: [[f64; 2]; 3], v: [[f64; 2]; 3], w: [[f64; 2]; 3]) -> f64 {
    let times = |x: [f64; 2], y: [f64; 2]| {
        let [product, lost] = two_product(x[0], y[0]);
        [product, lost + (x[0] * y[1] + x[1] * y[0])]
    };
    let plus = |x: [f64; 2], y: [f64; 2]| {
        let [sum, lost] = two_sum(x[0], y[0]);
        [sum, lost + (x[1] + y[1])]
    };
    let term = |i: usize, j: usize, k: usize| {
        times(plus(times(u[i], v[j]), times(u[j], v[i]).map(|x| -x)), w[k])
    };
    let [sum, lost] = plus(plus(term(0, 1, 2), term(1, 2, 0)), term(2, 0, 1));
    sum + lost
}

/// An exact sum, as terms that do not overlap, the smallest first (Shewchuk 1997).
struct Expansion(Vec<f64>);

impl Expansion {
    fn add(&mut self, mut carry: f64) {
        self.0.retain_mut(|term| {
            [carry, *term] = two_sum(carry, *term);
            *term != 0.0
        });
        if carry != 0.0 {
            self.0.push(carry);
        }
    }

    /// Adds the product of three sums of two.
    fn add_product(&mut self, x: [f64; 2], y: [f64; 2], z: [f64; 2]) {
        let parts = |pair: [f64; 2]| pair.into_iter().filter(|&part| part != 0.0);
        for x in parts(x) {
            for xy in parts(y).flat_map(|y| parts(two_product(x, y))) {
                for xyz in parts(z).flat_map(|z| parts(two_product(xy, z))) {
                    self.add(xyz);
                }
            }
        }
    }
}

/// The rounded product, and what rounding took from it.
fn two_product(a: f64, b: f64) -> [f64; 2] {
    let product = a * b;
    [product, a.mul_add(b, -product)]
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig {
            failure_persistence: None,
            rng_seed: RngSeed::Fixed(1),
            ..ProptestConfig::default()
        })]

        #[test]
        fn agrees_with_integers_next_to_the_plane(
            [a, u, v] in prop::array::uniform3(prop::array::uniform3(-1_i64 << 38..1 << 38)),
        ) {
            let point = |x: [i64; 3]| DVec3::from(x.map(|x| x as f64));
            for nudge in -1..=1 {
                let w = [u[0] + v[0] + nudge, u[1] + v[1], u[2] + v[2]];
                let [y, z] = [1, 2].map(|k| (i128::from(u[k]), i128::from(v[k])));
                let exact = (i128::from(nudge) * (y.0 * z.1 - z.0 * y.1)) as f64;
                let corners = [point(a), point(a) + point(u), point(a) + point(v)];
                let found = height(corners, point(a) + point(w));
                prop_assert!((found - exact).abs() <= 4.0 * f64::EPSILON * exact.abs());
            }
        }
    }
}
