//! Where a user's function has features that are too fine for the 30 samples of a box.
//!
//! Each box of a lattice that the surface may pass through is sampled on 8 × 8 × 8 points. If the
//! differences of those samples do not decay as those of a smooth function do, the box's eighths
//! and its neighbours are sampled in turn. A faint trace of a spike thus leads to all of the spike.

use glam::{DVec3, IVec3};
use rustc_hash::FxHashSet;

use crate::geometry::tolerance::{
    FAINT_TRACE, LEAST_BEND, LONG_ROUNDING, PLAIN_TRACE, SAMPLED_BOX, TIE,
};
use crate::geometry::{Bounds, Section, range};

/// The samples along each axis of a box.
const ROW: usize = 8;
/// The lattice's spacing is halved at most this many times.
const DEEPEST: u32 = 20;
/// Following traces stops after this many samples. A crease or noise would use up any number.
const MOST_SAMPLES: usize = 1 << 22;
/// The number of cubes that are sampled in one call of the user's function.
const BATCH: usize = 32;

/// A cube of the lattice whose spacing was halved `level` times.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Cube {
    level: u32,
    index: IVec3,
}

impl Cube {
    /// This cube, and then each coarser one that contains it.
    fn with_ancestors(self) -> impl Iterator<Item = Self> {
        (0..=self.level).map(move |up| Self { level: self.level - up, index: self.index >> up })
    }
}

/// A lattice of cubes over the domain, and the cubes in which sampling has found fine features.
#[derive(Clone)]
pub(crate) struct FineFeatures {
    domain: Bounds,
    /// The edge length of the coarsest cubes.
    spacing: f64,
    /// 1 for each axis that the function may depend on, and 0 for an axis normal to the section.
    axes: IVec3,
    /// The cubes that contain a feature finer than themselves, with all their ancestors.
    unresolved: FxHashSet<Cube>,
}

/// What the samples of one cube show.
#[derive(PartialEq)]
enum Finding {
    /// The surface misses the cube, or the function is smooth there.
    Nothing,
    /// The function is not smooth, but bends too little to hide anything at this level.
    Trace,
    Feature,
}

/// Writes a function's value at each point.
type Values<'v> = &'v dyn Fn(&[[f64; 3]], &mut [f64]);

impl FineFeatures {
    /// No feature is known until [`Self::search`] finds it.
    pub(crate) fn new(mesh: Bounds, section: Option<Section>) -> Self {
        let depends_on = |axis| i32::from(section.is_none_or(|plane| !plane.is_normal_to(axis)));
        let (axes, unresolved) = (DVec3::AXES.map(depends_on).into(), FxHashSet::default());
        // The thickness of a two-dimensional mesh is arbitrary, and may far exceed its size.
        let size = (mesh.size() * IVec3::as_dvec3(axes)).max_element();
        // The margin keeps rounding from leaving a sliver of a cube at the far side.
        Self { domain: mesh, spacing: (1.0 + TIE) * SAMPLED_BOX * size, axes, unresolved }
    }

    /// Returns a lattice with the same spacing over another domain, with no features yet.
    pub(crate) fn over(&self, domain: Bounds) -> Self {
        Self { domain, unresolved: FxHashSet::default(), ..*self }
    }

    /// Returns the number of parts into which a box must be divided along each axis, so that their
    /// samples can be trusted where there is no fine feature.
    pub(crate) fn divisions(&self, bounds: Bounds) -> DVec3 {
        (bounds.size() * self.axes.as_dvec3() / self.spacing).ceil().max(DVec3::ONE)
    }

    /// Returns the gradient spread of a box about which nothing is known: infinite along the axes
    /// that the function may depend on, and zero along the others.
    pub(crate) fn unknown_slopes(&self) -> DVec3 {
        DVec3::select(self.axes.cmpne(IVec3::ZERO), DVec3::INFINITY, DVec3::ZERO)
    }

    /// Whether a box is too large for its own samples to show the features that were found in it.
    pub(crate) fn may_hide_in(&self, bounds: Bounds) -> bool {
        !self.unresolved.is_empty()
            && self.cubes_at(bounds, 1.0).any(|cube| self.unresolved.contains(&cube))
    }

    /// The boxes of the coarsest cubes.
    pub(crate) fn coarsest(&self) -> Vec<Bounds> {
        self.cubes_at(self.domain, f64::INFINITY).map(|cube| self.bounds(cube)).collect()
    }

    /// Looks for fine features, starting from the boxes `places` that the surface may pass through
    /// and following traces beyond them. Each place is sampled at least as finely as its own 30
    /// samples would.
    pub(crate) fn search(&mut self, values: Values<'_>, places: &[Bounds]) {
        let mut seen = FxHashSet::default();
        let finest = places.iter().flat_map(|place| {
            // A place that only touches a cube is not in it.
            self.cubes_at(Bounds::around(place.centre(), 0.499 * place.size()), 2.0)
        });
        let mut pending = vec![Vec::new(); DEEPEST as usize + 1];
        for cube in finest {
            let new = cube.with_ancestors().take_while(|&cube| seen.insert(cube));
            new.for_each(|cube| pending[cube.level as usize].push(cube));
        }
        let counts = self.axes.to_array().map(|axis| ROW.pow(axis as u32));
        let mut cubes_left = seen.len() + MOST_SAMPLES / counts.iter().product::<usize>();
        // A spike is followed to its tip in coarse cubes, before fine ones use up the samples.
        while let Some(cubes) = pending.iter_mut().find(|cubes| !cubes.is_empty()) {
            let batch = cubes.split_off(cubes.len().saturating_sub(BATCH));
            let mut next = Vec::new();
            for (&cube, finding) in batch.iter().zip(self.sample(values, &batch, counts)) {
                if finding == Finding::Feature {
                    self.unresolved.extend(cube.with_ancestors());
                    next.extend(self.neighbours(cube));
                }
                if finding != Finding::Nothing && cube.level < DEEPEST {
                    next.extend(self.eighths(cube));
                }
            }
            next.retain(|&cube| self.is_in_domain(cube) && seen.insert(cube));
            next.into_iter().for_each(|cube| pending[cube.level as usize].push(cube));
            cubes_left = cubes_left.saturating_sub(batch.len());
            if cubes_left == 0 {
                return;
            }
        }
    }

    /// Returns the features that `earlier` lacks, encoded as numbers to send to other ranks.
    pub(crate) fn news_since(&self, earlier: &Self) -> Vec<f64> {
        let numbers = |cube: &Cube| cube.index.extend(cube.level as i32).as_dvec4().to_array();
        self.unresolved.difference(&earlier.unresolved).flat_map(numbers).collect()
    }

    /// Adds the features that `news_since` encoded.
    pub(crate) fn add_news(&mut self, numbers: &[f64]) {
        for &[x, y, z, level] in numbers.as_chunks().0 {
            let index = DVec3::new(x, y, z).as_ivec3();
            self.unresolved.insert(Cube { level: level as u32, index });
        }
    }

    fn edge(&self, level: u32) -> f64 {
        self.spacing / f64::from(1 << level)
    }

    /// The part of a cube that is within the domain.
    fn bounds(&self, Cube { level, index }: Cube) -> Bounds {
        let [low, high] =
            [index, index + 1].map(|corner| self.domain.low + corner.as_dvec3() * self.edge(level));
        Bounds { low: low.max(self.domain.low), high: high.min(self.domain.high) }
    }

    fn is_in_domain(&self, cube: Cube) -> bool {
        self.bounds(cube).size().min_element() >= 0.0 && cube.index.min_element() >= 0
    }

    /// Returns the cubes that overlap a box, at the finest level whose cubes are at least `ratio`
    /// times as large as the box.
    fn cubes_at(&self, bounds: Bounds, ratio: f64) -> impl Iterator<Item = Cube> + use<> {
        let size = ratio * (bounds.size() * self.axes.as_dvec3()).max_element();
        let level = ((self.spacing / size).log2() as u32).min(DEEPEST);
        let index = |point: DVec3| {
            let within = point.clamp(self.domain.low, self.domain.high) - self.domain.low;
            (within / self.edge(level)).as_ivec3() * self.axes
        };
        cubes_between(level, index(bounds.low), index(bounds.high))
    }

    fn eighths(&self, cube: Cube) -> impl Iterator<Item = Cube> + use<> {
        cubes_between(cube.level + 1, 2 * cube.index, 2 * cube.index + self.axes)
    }

    fn neighbours(&self, cube: Cube) -> impl Iterator<Item = Cube> + use<> {
        let axes = self.axes;
        let steps = IVec3::AXES.into_iter().flat_map(move |axis| [axis * axes, -axis * axes]);
        steps.map(move |step| Cube { index: cube.index + step, ..cube })
    }

    /// Samples each cube on `counts` points along the axes.
    fn sample(&self, values: Values<'_>, cubes: &[Cube], counts: [usize; 3]) -> Vec<Finding> {
        let shape = DVec3::from(counts.map(|count| count as f64));
        let lattice = cubes_between(0, IVec3::ZERO, shape.as_ivec3() - 1);
        let stations = Vec::from_iter(lattice.map(|at| (at.index.as_dvec3() + 0.5) / shape));
        let mut points = Vec::with_capacity(cubes.len() * stations.len());
        for bounds in cubes.iter().map(|&cube| self.bounds(cube)) {
            points.extend(stations.iter().map(|&at| (bounds.low + at * bounds.size()).to_array()));
        }
        let mut samples = vec![0.0; points.len()];
        values(&points, &mut samples);
        let by_cube = cubes.iter().zip(samples.chunks(stations.len()));
        by_cube.map(|(&cube, samples)| self.judge(cube, samples, counts)).collect()
    }

    /// Decides from the finite differences of a cube's samples whether it has a fine feature.
    fn judge(&self, cube: Cube, samples: &[f64], counts: [usize; 3]) -> Finding {
        let Differences { first, second, sixth, inflection } = Differences::of(samples, counts);
        let [least, greatest] = range(samples.iter().map(|value| value.abs()));
        if !samples.iter().all(|value| value.is_finite()) || least > 3.0 * first {
            return Finding::Nothing;
        }
        let step = self.edge(cube.level) / ROW as f64;
        // The weights of a sixth difference add up to 64.
        let noise = 64.0 * LONG_ROUNDING * (greatest + first / step * self.domain.magnitude());
        let exceeds = |part: f64| sixth > part * second + noise.max(1e-3 * TIE * first);
        let least_bend = LEAST_BEND * first * step / self.domain.diagonal();
        if (exceeds(PLAIN_TRACE) && second > least_bend)
            || (exceeds(FAINT_TRACE) && inflection > least_bend)
        {
            Finding::Feature
        } else if exceeds(if cube.level == 0 { FAINT_TRACE } else { PLAIN_TRACE }) {
            Finding::Trace
        } else {
            Finding::Nothing
        }
    }
}

/// The cubes with indices from `low` to `high`, with x running fastest.
fn cubes_between(level: u32, low: IVec3, high: IVec3) -> impl Iterator<Item = Cube> {
    let rows = (low.z..=high.z).flat_map(move |z| (low.y..=high.y).map(move |y| (y, z)));
    rows.flat_map(move |(y, z)| {
        (low.x..=high.x).map(move |x| Cube { level, index: IVec3::new(x, y, z) })
    })
}

/// The largest finite differences along the rows of a cube's samples.
#[derive(Default)]
struct Differences {
    first: f64,
    second: f64,
    sixth: f64,
    /// The largest magnitude that the second differences of one row reach with both signs.
    inflection: f64,
}

impl Differences {
    fn of(samples: &[f64], counts: [usize; 3]) -> Self {
        let mut all = Self::default();
        let strides = [1, counts[0], counts[0] * counts[1]];
        for stride in (0..3).filter(|&axis| counts[axis] == ROW).map(|axis| strides[axis]) {
            for layer in samples.chunks_exact(ROW * stride) {
                (0..stride).for_each(|start| {
                    all.add(std::array::from_fn(|at| layer[start + at * stride]))
                });
            }
        }
        all
    }

    fn add(&mut self, mut row: [f64; ROW]) {
        let [first, second, _, _, _, sixth] = [7, 6, 5, 4, 3, 2].map(|length| {
            (0..length).for_each(|at| row[at] = row[at + 1] - row[at]);
            range(row[..length].iter().copied())
        });
        self.first = self.first.max(first[1].max(-first[0]));
        self.second = self.second.max(second[1].max(-second[0]));
        self.sixth = self.sixth.max(sixth[1].max(-sixth[0]));
        self.inflection = self.inflection.max(second[1].min(-second[0]));
    }
}
