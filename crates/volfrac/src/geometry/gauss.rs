//! Gauss rules on the unit interval, on triangles and on tetrahedra. All weights are positive, and
//! all points are inside.

use std::f64::consts::PI;
use std::sync::OnceLock;

use glam::DVec3;

/// The most points that a rule on the interval may have.
const MOST_POINTS: usize = 24;

/// Points in [0, 1], and their weights.
pub(crate) struct Gauss {
    pub(crate) nodes: Vec<f64>,
    pub(crate) weights: Vec<f64>,
}

impl Gauss {
    /// Returns the Gauss–Legendre rule of `count` points.
    pub(crate) fn legendre(count: usize) -> &'static Self {
        Self::jacobi(count, 0)
    }

    /// Returns the Gauss–Jacobi rule of `count` points for the weight (1 − t) to a `power` up to 2.
    pub(crate) fn jacobi(count: usize, power: usize) -> &'static Self {
        static RULES: [[OnceLock<Gauss>; 3]; MOST_POINTS + 1] =
            [const { [const { OnceLock::new() }; 3] }; MOST_POINTS + 1];
        RULES[count][power].get_or_init(|| Self::compute(count, power as f64))
    }

    /// Finds the roots of the Jacobi polynomial by Newton's method. Dividing out the roots already
    /// found keeps it from finding one twice.
    fn compute(count: usize, power: f64) -> Self {
        let (mut roots, mut weights) = (Vec::<f64>::new(), Vec::new());
        for index in 0..count {
            let mut x = -(PI * (index as f64 + 0.5) / count as f64).cos();
            for _ in 0..40 {
                let (value, slope) = jacobi_polynomial(count, power, x);
                let known: f64 = roots.iter().map(|root| (x - root).recip()).sum();
                x -= value / (slope - known * value);
            }
            roots.push(x);
            weights.push(((1.0 - x * x) * jacobi_polynomial(count, power, x).1.powi(2)).recip());
        }
        Self { nodes: roots.iter().map(|x| 0.5 + 0.5 * x).collect(), weights }
    }

    pub(crate) fn points(&self) -> impl Iterator<Item = (f64, f64)> + Clone {
        self.nodes.iter().copied().zip(self.weights.iter().copied())
    }

    /// Returns the products of this rule's weights with each other, row by row.
    pub(crate) fn squared(&self) -> impl Iterator<Item = f64> {
        self.weights.iter().flat_map(|a| self.weights.iter().map(move |b| a * b))
    }
}

/// Returns the value and the slope of the Jacobi polynomial with the exponents `a` and zero.
fn jacobi_polynomial(degree: usize, a: f64, x: f64) -> (f64, f64) {
    let (mut before, mut now) = ((1.0, 0.0), (0.5 * ((a + 2.0) * x + a), 0.5 * (a + 2.0)));
    for n in (2..=degree).map(|n| n as f64) {
        let (sum, scale) = (2.0 * n + a, 2.0 * n * (n + a) * (2.0 * n + a - 2.0));
        let rise = (sum - 1.0) * sum * (sum - 2.0);
        let (factor, back) =
            (rise * x + (sum - 1.0) * a * a, 2.0 * (n + a - 1.0) * (n - 1.0) * sum);
        let value = (factor * now.0 - back * before.0) / scale;
        let slope = (factor * now.1 + rise * now.0 - back * before.1) / scale;
        (before, now) = (now, (value, slope));
    }
    now
}

/// A rule that is exact to some degree on any triangle or tetrahedron. Each point is given by its
/// steps along the edges from the first corner, and the weights add up to one.
pub(crate) struct SimplexRule(pub(crate) Vec<(DVec3, f64)>);

impl SimplexRule {
    /// Returns Stroud's conical product rule for a simplex of two or three dimensions.
    pub(crate) fn new(dimensions: usize, degree: usize) -> Self {
        let mut points = vec![(DVec3::ZERO, 1.0)];
        for axis in 0..dimensions {
            let rule = Gauss::jacobi(degree / 2 + 1, axis);
            let lifted = |(base, share): (DVec3, f64)| {
                rule.points().map(move |(node, weight)| {
                    (
                        (1.0 - node) * base + node * DVec3::AXES[axis],
                        (axis + 1) as f64 * share * weight,
                    )
                })
            };
            points = points.into_iter().flat_map(lifted).collect();
        }
        Self(points)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rules_are_exact_for_monomials() {
        let factorial = |n: i32| (1..=n).map(f64::from).product::<f64>();
        for count in 1..=MOST_POINTS {
            let power = 2 * count as i32 - 1;
            let sum: f64 = Gauss::legendre(count).points().map(|(x, w)| w * x.powi(power)).sum();
            assert!((sum * f64::from(power + 1) - 1.0).abs() < 1e-13, "{count} points");
        }
        for degree in 0..=10 {
            let (i, j, k) = (degree / 2, degree / 3, degree - degree / 2 - degree / 3);
            let term =
                |&(at, weight): &(DVec3, f64)| weight * at.x.powi(i) * at.y.powi(j) * at.z.powi(k);
            let sum: f64 = SimplexRule::new(3, degree as usize).0.iter().map(term).sum();
            let exact = 6.0 * factorial(i) * factorial(j) * factorial(k) / factorial(degree + 3);
            assert!((sum / exact - 1.0).abs() < 1e-14, "degree {degree}");
        }
    }
}
