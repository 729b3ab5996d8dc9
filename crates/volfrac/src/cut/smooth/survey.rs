//! Bounds on ψ between the corners of a polygon, which show where the surface can cross it.

use glam::{DVec2, DVec3};

use super::face::{Bracket, Judge};
use super::fit::Fit;
use super::polynomial::Sample;
use super::valley;
use crate::geometry::range;
use crate::geometry::tolerance::SAMPLED_BEND;
use crate::phase::smooth::LANES;

/// Bounds on the second derivatives of ψ along two axes, around a polygon.
pub(super) struct Bend {
    axes: [DVec3; 2],
    /// The bounds along the first axis twice, along both axes, and along the second axis twice.
    bounds: [f64; 3],
    /// The polygon's extent along the axes, from its middle.
    low: DVec2,
    high: DVec2,
}

impl Bend {
    /// Takes the bounds along two axes, and measures the polygon's extent along them.
    #[inline]
    fn new(axes: [DVec3; 2], bounds: [f64; 3], polygon: &[DVec3], middle: DVec3) -> Self {
        let (mut low, mut high) = (DVec2::ZERO, DVec2::ZERO);
        for corner in polygon {
            let at = DVec2::new(axes[0].dot(corner - middle), axes[1].dot(corner - middle));
            (low, high) = (low.min(at), high.max(at));
        }
        Self { axes, bounds, low, high }
    }

    /// Returns the bounds that hold for the whole fit, along u and v.
    #[inline]
    pub(super) fn of_fit(fit: &Fit, polygon: &[DVec3], middle: DVec3) -> Self {
        Self::new([DVec3::X, DVec3::Y], fit.bends, polygon, middle)
    }

    /// Returns the absolute components of a direction along the two axes.
    #[inline]
    fn parts(&self, direction: DVec3) -> DVec2 {
        DVec2::new(self.axes[0].dot(direction), self.axes[1].dot(direction)).abs()
    }

    /// Bounds the second derivative of ψ along two directions, given their absolute components.
    #[inline]
    fn between(&self, a: DVec2, b: DVec2) -> f64 {
        let [first, mixed, second] = self.bounds;
        first * a.x * b.x + mixed * (a.x * b.y + a.y * b.x) + second * a.y * b.y
    }

    /// Returns how far ψ may pass beyond its values at the corners.
    #[inline]
    pub(super) fn dip(&self) -> f64 {
        self.between(self.high - self.low, self.high - self.low) / 8.0
    }

    /// Returns how far the slope along a direction may differ from that at the middle.
    #[inline]
    pub(super) fn drift(&self, direction: DVec3) -> f64 {
        self.between(self.parts(direction), self.high.max(-self.low))
    }

    /// Returns the axis that contributes most to the bound, which is the best one to halve.
    pub(super) fn worst_direction(&self) -> DVec3 {
        let size = self.high - self.low;
        let shares = [DVec2::X, DVec2::Y].map(|axis| self.between(axis * size, size));
        self.axes[usize::from(shares[1] > shares[0])]
    }
}

/// A polygon with ψ sampled at its corners and its middle.
pub(super) struct Survey<'a> {
    pub(super) fit: &'a Fit,
    pub(super) polygon: &'a [DVec3],
    pub(super) corners: &'a [Sample],
    pub(super) middle: DVec3,
    pub(super) centre: Sample,
    pub(super) normal: DVec3,
    pub(super) judge: Judge,
}

impl Survey<'_> {
    /// Evaluates ψ and its gradient at the `N` points that `point` gives.
    fn sample<const N: usize>(&self, point: impl Fn(usize) -> DVec3) -> [Sample; N] {
        let mut samples = [Sample::default(); N];
        self.fit.sample(&std::array::from_fn::<_, N, _>(point), &mut samples);
        samples
    }

    /// Estimates bounds on the second derivatives from a 4 × 4 grid of gradients. The second axis
    /// is the direction in which the gradient changes most, which is across a crest.
    pub(super) fn bend(&self) -> Bend {
        let changes = (self.corners.iter()).map(|corner| {
            (corner.gradient - self.centre.gradient).reject_from_normalized(self.normal)
        });
        let most = changes.max_by(|a, b| a.length_squared().total_cmp(&b.length_squared()));
        let across = most.and_then(DVec3::try_normalize);
        let across = across.unwrap_or_else(|| self.normal.any_orthonormal_vector());
        let along = across.cross(self.normal).normalize();
        let bend @ Bend { axes, low, high, .. } =
            Bend::new([along, self.normal.cross(along)], [0.0; 3], self.polygon, self.middle);
        let step = ((high - low) / 3.0).max(DVec2::splat(f64::MIN_POSITIVE));
        let grid: [_; 16] = self.sample(|index| {
            let at = low + step * DVec2::new((index % 4) as f64, (index / 4) as f64);
            self.middle + at.x * axes[0] + at.y * axes[1]
        });
        let largest = |by: usize, of: usize| {
            let stride = [1, 4][by];
            let change = |index: usize| {
                (grid[index + stride].gradient - grid[index].gradient).dot(axes[of]).abs()
            };
            SAMPLED_BEND * range((0..16).filter(|index| index / stride % 4 < 3).map(change))[1]
                / step[by]
        };
        // Differences across a sliver are mostly rounding.
        let mixed = if step.x > step.y { largest(0, 1) } else { largest(1, 0) };
        Bend { bounds: [largest(0, 0), mixed, largest(1, 1)], ..bend }
    }

    /// Finds where the outline leaves the phase and where it comes back, or `None` if it does not.
    /// If it may do so more than once, returns `Err` with a direction in which to halve the
    /// polygon. With `by_corners`, the signs at the corners decide, and it cannot fail.
    #[inline]
    pub(super) fn brackets(
        &self,
        bend: &Bend,
        by_corners: bool,
    ) -> Result<Option<[(usize, Bracket); 2]>, DVec3> {
        let (judge, mut found) = (self.judge, [None; 2]);
        for edge in 0..self.polygon.len() {
            let next = if edge + 1 == self.polygon.len() { 0 } else { edge + 1 };
            let [a, b] =
                [edge, next].map(|corner| (self.polygon[corner], self.corners[corner].value));
            let parts = bend.parts(b.0 - a.0);
            let bracket = if by_corners || judge.is_plain(a.1, b.1, bend.between(parts, parts)) {
                [a, b]
            } else {
                self.walk(a, b).ok_or(b.0 - a.0)?
            };
            if judge.is_wet(a.1) != judge.is_wet(b.1) {
                let bracket = bracket.map(|(point, value)| (point, judge.snap(value)));
                let earlier = found[usize::from(judge.is_wet(b.1))].replace((edge, bracket));
                if !by_corners && let Some((_, [other, _])) = earlier {
                    return Err(other.0 - a.0);
                }
            }
        }
        Ok(found[0].zip(found[1]).map(Into::into))
    }

    /// Samples an edge and returns the step in which ψ changes sign, or the whole edge if it does
    /// not. Returns `None` if the sign may change more than once.
    #[cold]
    fn walk(&self, a: (DVec3, f64), b: (DVec3, f64)) -> Option<Bracket> {
        let step = (b.0 - a.0) / (LANES - 1) as f64;
        let point = |index: usize| if index == LANES - 1 { b.0 } else { a.0 + index as f64 * step };
        let samples: [_; LANES] = self.sample(point);
        let changes =
            samples.windows(2).map(|pair| (pair[1].gradient - pair[0].gradient).dot(step).abs());
        let (bend, judge, mut found) = (SAMPLED_BEND * range(changes)[1], self.judge, None);
        for (index, pair) in samples.windows(2).enumerate() {
            let (a, b) = (pair[0].value, pair[1].value);
            let is_second = judge.is_wet(a) != judge.is_wet(b)
                && found.replace([(point(index), a), (point(index + 1), b)]).is_some();
            if is_second || !judge.is_plain(a, b, bend) {
                return None;
            }
        }
        found.or(Some([a, b]))
    }

    /// Whether a crest of the surface at most touches the polygon's plane, without crossing it.
    pub(super) fn only_touches(&self, bend: &Bend) -> bool {
        let Bend { axes: [along, across], low, high, .. } = *bend;
        let (sign, slack) = (if self.judge.zero_is_wet { -1.0 } else { 1.0 }, self.judge.slack);
        let station = |index: usize| low.x + (high.x - low.x) * index as f64 / (LANES - 1) as f64;
        let at = |places: [f64; LANES]| {
            let samples: [_; LANES] =
                self.sample(|index| self.middle + station(index) * along + places[index] * across);
            let values = samples.map(|sample| sign * sample.value);
            [values, samples.map(|sample| sign * sample.gradient.dot(across))]
        };
        valley::bottom([low.y, high.y], slack, at).is_some_and(|bottom| bottom >= -slack)
    }
}
