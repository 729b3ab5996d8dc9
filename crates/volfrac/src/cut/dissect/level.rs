//! Functions whose zeros are wanted, and what their values and gradients at the corners of a convex
//! region tell about them. For a quadratic function all of that is exact. Other functions must first
//! be shown to be nearly quadratic in the region.

use glam::DVec3;

use crate::geometry::tolerance::{LEAST_STEEP, ROOT_STEP};
use crate::geometry::{Bounds, Plane, extent, range};

/// A value and a gradient.
pub(super) type Sample = (f64, DVec3);

/// A function that is sampled at many points at once, since calling a user's function is slow.
pub(super) trait Level {
    fn sample(&self, points: &[DVec3]) -> Vec<Sample>;

    /// Returns a bound on the rounding error of a value.
    fn noise(&self) -> f64;

    /// Returns into how many steps an edge must be divided for the function to be nearly quadratic in each.
    fn steps(&self) -> usize;

    /// Returns the zero on each segment. If the ends have the same sign, it returns the end with the
    /// smaller value.
    fn roots(&self, segments: &[[DVec3; 2]]) -> Vec<DVec3> {
        let (ends, mut open) = (self.sample(segments.as_flattened()), Vec::new());
        let mut roots = Vec::with_capacity(segments.len());
        for (index, (&[a, b], ends)) in segments.iter().zip(ends.chunks_exact(2)).enumerate() {
            let (from, to) = (ends[0].0, ends[1].0);
            roots.push(if from.abs() <= to.abs() { a } else { b });
            if (from < 0.0) != (to < 0.0) {
                open.push(Bracket {
                    index,
                    ends: [0.0, 1.0],
                    at: from / (from - to),
                    rises: from < 0.0,
                });
            }
        }
        let place = |bracket: &Bracket| {
            let [a, b] = segments[bracket.index];
            a + bracket.at * (b - a)
        };
        for _ in 0..60 {
            if open.is_empty() {
                break;
            }
            let mut samples = self.sample(&Vec::from_iter(open.iter().map(place))).into_iter();
            open.retain_mut(|bracket| {
                let ([a, b], (value, gradient)) =
                    (segments[bracket.index], samples.next().unwrap_or_default());
                let is_done = bracket.step(value, gradient.dot(b - a), self.noise());
                roots[bracket.index] = place(bracket);
                !is_done
            });
        }
        roots
    }

    /// Returns the place on a segment where the function turns round, if it does so between the
    /// ends.
    fn turning_point(&self, [a, b]: [DVec3; 2], ends: [Sample; 2]) -> Option<(DVec3, Sample)> {
        let [from, to] = ends.map(|(_, gradient)| gradient.dot(b - a));
        if from * to >= 0.0 || !(from * to).is_finite() {
            return None;
        }
        // One secant step on the slope is exact for a quadratic function, and a second corrects for
        // most of the rest.
        let first = a + from / (from - to) * (b - a);
        let slope = self.sample(&[first])[0].1.dot(b - a);
        let point = (first + slope / (from - to) * (b - a)).clamp(a.min(b), a.max(b));
        Some((point, self.sample(&[point])[0]))
    }
}

/// The state of Newton's method on one segment, in fractions of its length.
struct Bracket {
    index: usize,
    ends: [f64; 2],
    at: f64,
    rises: bool,
}

impl Bracket {
    /// Takes a step, or bisects if that would leave the bracket. Returns whether the root is found.
    fn step(&mut self, value: f64, slope: f64, noise: f64) -> bool {
        self.ends[usize::from((value < 0.0) != self.rises)] = self.at;
        let ([low, high], step) = (self.ends, value / slope);
        let is_done = step.abs() <= ROOT_STEP || value.abs() <= noise;
        if (low..=high).contains(&(self.at - step)) {
            self.at -= step;
        } else if !is_done {
            self.at = 0.5 * (low + high);
        }
        is_done
    }
}

/// A function's samples at the corners of a convex region.
pub(super) struct Survey<'a> {
    corners: &'a [DVec3],
    pub(super) samples: Vec<Sample>,
    /// The greatest change of the slope along a chord between two corners, and those corners.
    bend: (f64, [usize; 2]),
    /// The range of the function's Bernstein coefficients of degree two, which contains its values.
    values: [f64; 2],
}

impl<'a> Survey<'a> {
    pub(super) fn new(level: &(impl Level + ?Sized), corners: &'a [DVec3]) -> Self {
        let samples = level.sample(corners);
        let (mut bend, [mut low, mut high]) =
            ((0.0, [0, 0]), range(samples.iter().map(|sample| sample.0)));
        for (i, (a, &(from, start))) in corners.iter().zip(&samples).enumerate() {
            for (j, (b, &(to, end))) in corners[..i].iter().zip(&samples).enumerate() {
                let (leaving, arriving) = (start.dot(b - a), end.dot(b - a));
                let [first, second] = [from + 0.5 * leaving, to - 0.5 * arriving];
                (low, high) = (low.min(first).min(second), high.max(first).max(second));
                if (arriving - leaving).abs() > bend.0 {
                    bend = ((arriving - leaving).abs(), [i, j]);
                }
            }
        }
        Self { corners, samples, bend, values: [low, high] }
    }

    /// Returns whether the function is negative throughout, or `None` if it may change its sign by
    /// more than `noise`.
    pub(super) fn side(&self, noise: f64) -> Option<bool> {
        let [low, high] = self.values;
        (low >= -noise || high <= noise).then_some(low + high < 0.0)
    }

    pub(super) fn mean_gradient(&self) -> DVec3 {
        self.samples.iter().map(|sample| sample.1).sum::<DVec3>() / self.samples.len() as f64
    }

    /// Returns how far the gradient strays from its mean, relative to that mean.
    pub(super) fn turn(&self) -> f64 {
        let mean = self.mean_gradient();
        range(self.samples.iter().map(|sample| sample.1.distance(mean)))[1] / mean.length()
    }

    /// Estimates how smooth the zeros are as a height along the unit vector `up`: the factor by which
    /// each further degree of a polynomial reduces its error. It follows from the distance to the
    /// silhouette, where the height is singular, and is zero if that may be in the region.
    pub(super) fn smoothness(&self, up: DVec3) -> f64 {
        let [low, high] = range(self.samples.iter().map(|sample| sample.1.dot(up)));
        if low * high <= 0.0 || !(low * high).is_finite() {
            return 0.0;
        }
        let (least, most) = (low.abs().min(high.abs()), low.abs().max(high.abs()));
        let ([bottom, top], change) = (extent(self.corners, up), (most - least) / most);
        let along_slope = (most + least) / (most - least);
        let along_bend = (16.0 * (top - bottom) * least / (change * self.bend.0)).sqrt();
        let smoothness = along_slope.min(along_bend);
        // A nearly upright surface would lose digits as a height, however flat it is.
        let cosine = least / self.mean_gradient().length();
        if cosine < LEAST_STEEP { smoothness.min(cosine / LEAST_STEEP) } else { smoothness }
    }

    /// Returns the plane that flattens the function most. It crosses the chord that bends most, and
    /// is conjugate to it, so that it runs along a cylinder however that lies. It passes through a
    /// ridge of the function if there is one, since a surface may touch the region there.
    pub(super) fn splitting_plane(&self) -> Option<Plane> {
        let (bend, [i, j]) = self.bend;
        let ([a, b], [start, end]) =
            ([i, j].map(|k| self.corners[k]), [i, j].map(|k| self.samples[k].1));
        let ridge = start.dot(b - a) / (start - end).dot(b - a);
        let place = if (0.1..0.9).contains(&ridge) { ridge } else { OFF_MIDDLE };
        let normal = (end - start).try_normalize().filter(|_| bend > 0.0)?;
        Some(Plane::through(a + place * (b - a), normal))
    }
}

/// Regions are halved a little off the middle, where the surface of a symmetric body would lie.
pub(super) const OFF_MIDDLE: f64 = 0.4871;

/// Returns the plane that halves a box across its longest axis.
pub(super) fn across_longest(bounds: Bounds) -> Plane {
    Plane::through(
        bounds.low.lerp(bounds.high, OFF_MIDDLE),
        DVec3::AXES[bounds.size().max_position()],
    )
}

/// Chooses a unit direction along which the zeros of all functions are heights, and returns it with
/// their least `smoothness`. One of the region's `edges` is taken if it is smooth `enough`, because
/// the region then falls into fewer columns.
pub(super) fn common_direction(
    surveys: &[Survey<'_>],
    edges: impl Iterator<Item = DVec3>,
    enough: f64,
    flatten: impl Fn(DVec3) -> DVec3,
) -> (DVec3, f64) {
    let rate = |direction: DVec3| {
        // An edge between two copies of a corner is rounding noise, and may point out of the plane.
        let up = flatten(direction.try_normalize()?);
        let up = (up.length_squared() > 0.25).then(|| up.normalize())?;
        Some((up, surveys.iter().map(|survey| survey.smoothness(up)).fold(f64::INFINITY, f64::min)))
    };
    let better = |a: (DVec3, f64), b: (DVec3, f64)| if b.1 > a.1 { b } else { a };
    let best = edges.filter_map(rate).fold((DVec3::Z, -1.0), better);
    if best.1 >= enough {
        return best;
    }
    let mut sums = vec![DVec3::ZERO];
    for survey in surveys.iter().take(4) {
        let normal = flatten(survey.mean_gradient()).normalize_or_zero();
        sums = sums.iter().flat_map(|&sum| [sum + normal, sum - normal, sum]).collect();
    }
    // The second half of the sums are the opposites of the first.
    let distinct = sums.into_iter().filter(|sum| sum.dot(DVec3::new(0.67, 0.56, 0.49)) >= 0.0);
    distinct.filter_map(rate).fold(best, better)
}
