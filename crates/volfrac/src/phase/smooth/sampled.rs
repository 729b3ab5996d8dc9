//! A user's own smooth function, which can only be sampled.

use glam::DVec3;

use super::fine_features::FineFeatures;
use super::{Enclosure, LANES, Probes, Smooth};
use crate::Error;
use crate::geometry::tolerance::{ROUNDING, SAMPLED_BEND, SAMPLED_SPREAD};
use crate::geometry::{Bounds, Interval, range};
use crate::phase::UserFunction;
use crate::ranks::Comm;

/// A smooth function that is negative inside a body. It need not be a distance.
///
/// SMCI integrates it as it does a [`Formula`](crate::Formula), to 1e-10 in each cell. But the
/// function can only be sampled: 30 times in each cell, at most 1/30 of the mesh's size apart, and
/// 1/120 along the surface. Where the samples show a trace of a finer feature, more are taken; a
/// feature that leaves no trace is missed. Corners and jumps cost time, and may end in a
/// [`Warning`](crate::Warning); give their sides as bodies of a [`Phase`](crate::Phase). The
/// function is also evaluated a little beyond the mesh. On a periodic mesh it is evaluated up to
/// two periods beyond, unless its body is seen to fit together at the periodic sides.
///
/// Any closure from a point to a value implements this trait.
///
/// ```
/// use volfrac::{LevelSet, Method, Phase, PolyMesh, immerse};
///
/// struct Wave {
///     height: f64,
/// }
///
/// impl LevelSet for Wave {
///     fn values(&self, points: &[[f64; 3]], values: &mut [f64]) {
///         for ([x, _, z], value) in points.iter().zip(values) {
///             *value = z - 0.4 - self.height * (std::f64::consts::TAU * x).sin();
///         }
///     }
/// }
///
/// let mesh = PolyMesh::cuboid([0.0; 3], [1.0; 3], [8; 3])?;
/// let water = immerse(&mesh, Phase::from_level_set(&Wave { height: 0.1 }), Method::Smci)?;
/// assert!((water.volume() - 0.4).abs() < 1e-12);
/// # Ok::<(), volfrac::Error>(())
/// ```
pub trait LevelSet: Sync {
    /// Writes the value at each point. The two slices are equally long.
    fn values(&self, points: &[[f64; 3]], values: &mut [f64]);

    /// Writes the gradient at each point and returns `true`. By default it returns `false`, and
    /// finite differences are used, which doubles the number of values needed.
    fn gradients(&self, _points: &[[f64; 3]], _gradients: &mut [[f64; 3]]) -> bool {
        false
    }

    /// A bound on the length of the gradient in the mesh's box, if one is known. It spares the
    /// samples in cells far from the surface; one that is too low loses cells.
    fn lipschitz_bound(&self) -> Option<f64> {
        None
    }
}

impl<F: Fn([f64; 3]) -> f64 + Sync> LevelSet for F {
    fn values(&self, points: &[[f64; 3]], values: &mut [f64]) {
        points.iter().zip(values).for_each(|(&point, value)| *value = self(point));
    }
}

/// The sample positions along each axis of a box, in half sizes from its centre. They are
/// asymmetric, so that a symmetric function cannot hide from them.
const STATIONS: [f64; 3] = [-0.93, 0.0, 0.87];
/// Three samples along an axis look like a straight line at an inflection. So the line through the
/// centre along each axis has a fourth, at this position.
const FOURTH_STATION: f64 = -0.5;
const LATTICE: usize = 27;
const CENTRE: usize = LATTICE / 2;
const SAMPLES: usize = LATTICE + 3;
/// The number of boxes that are sampled in one call of the user's function.
const BATCH: usize = 512;

/// A user's `LevelSet` as a `Smooth` function, whose bounds are estimated from samples.
#[derive(Clone)]
pub(crate) struct Sampled<'a> {
    function: UserFunction<'a>,
    bound: Option<f64>,
    /// Tells which boxes are small enough for their samples to be trusted.
    features: FineFeatures,
}

impl<'a> Sampled<'a> {
    pub(crate) fn new(function: UserFunction<'a>, mesh: Bounds) -> Result<Self, Error> {
        let bound = function.lipschitz_bound()?;
        let features = FineFeatures::new(mesh, function.section());
        Ok(Self { function, bound, features })
    }

    /// Searches `domain` for fine features of the surface, and returns the function with them.
    pub(crate) fn searched(self, domain: Bounds) -> Self {
        let features = self.features.over(domain);
        let places = features.coarsest();
        Self { features, ..self }.searched_in(places)
    }

    /// Searches the cut cells for more fine features, since cells finer than the lattice may be cut
    /// by features that leave no trace on it. Returns the function with the new features of all
    /// ranks, or `None` if there are none. All ranks call it together.
    pub(crate) fn with_features_of(&self, comm: &Comm<'_>, cut_cells: Vec<Bounds>) -> Option<Self> {
        let mut function = self.clone().searched_in(cut_cells);
        let news = comm.gather(&function.features.news_since(&self.features)).concat();
        function.features.add_news(&news);
        (!news.is_empty()).then_some(function)
    }

    fn searched_in(self, mut places: Vec<Bounds>) -> Self {
        let mut sides = self.classify_boxes(&places).into_iter();
        places.retain(|_| sides.next() == Some(None));
        let mut features = self.features.clone();
        features.search(&|points, values| self.function.values(points, values), &places);
        Self { features, ..self }
    }

    /// Returns two boxes: around the part of `region` that may be outside the body, and around the
    /// part that may be inside.
    pub(crate) fn extents(self, region: Bounds) -> [Bounds; 2] {
        let sampled = Self { bound: None, ..self };
        let boxes = Vec::from_iter(sampled.parts(region));
        let [mut outside, mut inside] = [Bounds::EMPTY; 2];
        for (&part, side) in boxes.iter().zip(sampled.classify_boxes(&boxes)) {
            if side != Some(true) {
                outside = outside.union(part);
            }
            if side != Some(false) {
                inside = inside.union(part);
            }
        }
        [outside, inside]
    }

    /// Returns for each box whether it is wholly inside or wholly outside, or `None` if that is not
    /// certain. A function from another language costs far more for each call than for each point,
    /// so many boxes are evaluated at once.
    pub(crate) fn classify_boxes(&self, boxes: &[Bounds]) -> Vec<Option<bool>> {
        let mut sides = vec![None; boxes.len()];
        if let Some(bound) = self.bound {
            let centres = Vec::from_iter(boxes.iter().map(|bounds| bounds.centre().to_array()));
            let mut values = vec![0.0; boxes.len()];
            self.function.values(&centres, &mut values);
            for ((side, value), bounds) in sides.iter_mut().zip(values).zip(boxes) {
                *side = Interval::around(value, bound * bounds.radius()).is_negative(0.0);
            }
            return sides;
        }
        let parts_of = |index: usize| self.parts(boxes[index]).map(move |part| (index, part));
        let parts = Vec::from_iter((0..boxes.len()).flat_map(parts_of));
        let mut previous = None;
        for batch in parts.chunks(BATCH) {
            let points: Vec<_> = batch.iter().map(|part| stations(DVec3::ZERO, part.1)).collect();
            let mut values = vec![[0.0; SAMPLES]; batch.len()];
            self.function.values(points.as_flattened(), values.as_flattened_mut());
            for ((&(index, part), points), values) in batch.iter().zip(&points).zip(&values) {
                let side = enclosure(part, points, values).classify_box();
                let is_first = previous.replace(index) != Some(index);
                let agrees = side.is_some() && (is_first || sides[index] == side);
                sides[index] = if agrees && !self.features.may_hide_in(part) { side } else { None };
            }
        }
        sides
    }

    /// Divides a box into equal parts that are small enough for their samples to be trusted.
    fn parts(&self, whole: Bounds) -> impl Iterator<Item = Bounds> + use<> {
        let counts = self.features.divisions(whole);
        let [nx, ny, nz] = counts.to_array().map(|count| count as usize);
        let step = whole.size() / counts;
        (0..nx * ny * nz).map(move |part| {
            let index = DVec3::from([part % nx, part / nx % ny, part / nx / ny].map(|i| i as f64));
            let low = whole.low + index * step;
            Bounds { low, high: whole.high - (counts - index - 1.0) * step }
        })
    }
}

/// Returns the 30 points at which a box is sampled.
fn stations(origin: DVec3, bounds: Bounds) -> [[f64; 3]; SAMPLES] {
    let (centre, half) = (origin + bounds.centre(), 0.5 * bounds.size());
    let station = |index: usize| match index.checked_sub(LATTICE) {
        None => DVec3::from([1, 3, 9].map(|step| STATIONS[index / step % 3])),
        Some(axis) => FOURTH_STATION * DVec3::AXES[axis],
    };
    std::array::from_fn(|index| (centre + half * station(index)).into())
}

/// Estimates an enclosure from the values at the [`stations`] of a box.
fn enclosure(bounds: Bounds, points: &[[f64; 3]; SAMPLES], values: &[f64; SAMPLES]) -> Enclosure {
    let (centre, value) = (DVec3::from(points[CENTRE]), values[CENTRE]);
    if !values.iter().all(|value| value.is_finite()) {
        return Enclosure::unknown(bounds, value);
    }
    let slopes = [0, 1, 2].map(|axis| {
        let step = [1, 3, 9][axis];
        let slope = |index: usize| {
            let run = points[index + step][axis] - points[index][axis];
            if run > 0.0 { (values[index + step] - values[index]) / run } else { 0.0 }
        };
        let [low, high] = range((0..LATTICE).filter(|index| index / step % 3 < 2).map(slope));
        Interval { low, high }
    });
    let gradient = DVec3::from(slopes.map(Interval::middle));
    // The third divided difference is the coefficient of the cubic term, whose slope at the box's
    // ends differs from what three samples show by about 2.2 times that, over the half size.
    let hidden = [0, 1, 2].map(|axis| {
        let step = [1, 3, 9][axis];
        let at = [STATIONS[0], FOURTH_STATION, STATIONS[1], STATIONS[2]];
        let mut differences =
            [CENTRE - step, LATTICE + axis, CENTRE, CENTRE + step].map(|index| values[index]);
        for order in 1..4 {
            for first in 0..4 - order {
                differences[first] =
                    (differences[first + 1] - differences[first]) / (at[first + order] - at[first]);
            }
        }
        2.2 * differences[0].abs() / (0.5 * bounds.size()[axis]).max(f64::MIN_POSITIVE)
    });
    let spread = SAMPLED_SPREAD * DVec3::from(slopes.map(Interval::radius))
        + SAMPLED_BEND * DVec3::from(hidden);
    let noise = ROUNDING * (gradient.abs() + spread).dot(centre.abs() + 0.5 * bounds.size());
    Enclosure::new(bounds, value, gradient, spread, noise)
}

impl Smooth for Sampled<'_> {
    fn probe(&self, origin: DVec3, probes: &mut [Probes]) {
        let lanes = probes.iter().flat_map(|probes| (0..LANES).map(|lane| probes.lane(lane)));
        let (mut points, directions): (Vec<[f64; 3]>, Vec<DVec3>) =
            lanes.map(|[point, direction]| ((origin + point).to_array(), direction)).unzip();
        let (count, mut gradients) = (points.len(), vec![[0.0; 3]; points.len()]);
        let mut steps = Vec::new();
        if !self.function.gradients(&points, &mut gradients) {
            for (index, direction) in directions.iter().enumerate() {
                // This step balances the rounding of the point against the function's curvature.
                let point = DVec3::from(points[index]);
                let step = (ROUNDING * (1.0 + point.length() / direction.length())).sqrt().min(1.0);
                points.push((point + step * direction).into());
                steps.push(step);
            }
        }
        let mut values = vec![0.0; points.len()];
        self.function.values(&points, &mut values);
        for index in 0..count {
            let (probes, lane) = (&mut probes[index / LANES], index % LANES);
            probes.value[lane] = values[index];
            probes.slope[lane] = match steps.get(index) {
                Some(step) => (values[count + index] - values[index]) / step,
                None => directions[index].dot(gradients[index].into()),
            };
        }
    }

    fn enclose(&self, origin: DVec3, bounds: Bounds) -> Enclosure {
        if self.features.divisions(bounds) != DVec3::ONE
            || self.features.may_hide_in(bounds.moved(origin))
        {
            let unknown = Enclosure::unknown(bounds, self.value(origin, bounds.centre()));
            return Enclosure { spread: self.features.unknown_slopes(), ..unknown };
        }
        let (points, mut values) = (stations(origin, bounds), [0.0; SAMPLES]);
        self.function.values(&points, &mut values);
        enclosure(bounds, &points, &values)
    }

    fn as_sampled(&self) -> Option<&Sampled<'_>> {
        Some(self)
    }

    fn range(&self, bounds: Bounds) -> Interval {
        let reach = self.bound.or((bounds.radius() == 0.0).then_some(0.0));
        reach.map_or(Interval::ALL, |bound| {
            Interval::around(self.value(DVec3::ZERO, bounds.centre()), bound * bounds.radius())
        })
    }

    fn value(&self, origin: DVec3, point: DVec3) -> f64 {
        self.function.value(origin + point)
    }
}
