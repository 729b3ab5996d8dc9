//! The periodic sides of the mesh. Their faces are not walls, because the mesh continues at the
//! opposite side.

use glam::DVec3;

use crate::context::Context;
use crate::geometry::tolerance::{LONG_ROUNDING, SIX_DIGITS};
use crate::geometry::{Axis, Periods, Plane, range};
use crate::ranks::Comm;

/// The planes at which the mesh ends and its periodic copies begin.
#[derive(Clone, Default)]
pub(crate) struct PeriodicSides {
    /// The pairs of opposite sides that are a whole number of periods apart. Each has its normal,
    /// scaled so that a dot product with it counts periods, and the positions of the two sides
    /// along that normal.
    pairs: Vec<(DVec3, [f64; 2])>,
    /// The translations that lead from the mesh to its neighbouring copies: each period that has
    /// sides, times the number of periods between them.
    pub(crate) strides: Vec<Axis>,
}

impl PeriodicSides {
    /// Finds the sides from the periods and the mesh's points. All ranks call this together.
    pub(super) fn new(context: &Context<'_>, comm: &Comm<'_>) -> Self {
        let ends = |normal: DVec3| {
            // The box of a sheared mesh is wider than the mesh.
            let is_along_axis = normal.cmpne(DVec3::ZERO).bitmask().count_ones() == 1;
            if is_along_axis || context.cells.grid().is_some() {
                return context.bounds.along(normal);
            }
            let points = context.cells.mesh.points();
            let [low, high] = range(points.iter().map(|&point| normal.dot(point.into())));
            let least = comm.least(vec![low, -high]);
            [least[0], -least[1]]
        };
        let mut pairs = Vec::new();
        let mut add_pair = |normal: DVec3| {
            let [low, high] = ends(normal);
            let count = (high - low).round();
            let is_whole = count >= 1.0 && (high - low - count).abs() <= SIX_DIGITS * count;
            pairs.extend(is_whole.then_some((normal, [low, high])));
            is_whole.then_some(count)
        };
        // The sides are either parallel to the other periods, or perpendicular to their own period,
        // as for bricks in a wall.
        let (axes, mut strides, mut is_skew) = (&context.options.periods.axes, Vec::new(), false);
        for &(period, dual) in axes {
            let square = period / period.length_squared();
            let is_another = square.distance(dual) > LONG_ROUNDING * dual.length();
            let normals = [dual].into_iter().chain(is_another.then_some(square));
            let count = normals.filter_map(&mut add_pair).reduce(f64::min);
            strides.extend(count.map(|count| (count * period, dual / count)));
            is_skew |= is_another;
        }
        // A hexagonal cell also has sides across a sum or a difference of its periods.
        let mut sums = Vec::<DVec3>::new();
        if is_skew {
            for (index, &(period, _)) in axes.iter().enumerate() {
                let earlier = sums.iter().copied().chain(axes[..index].iter().map(|axis| axis.0));
                sums.extend(Vec::from_iter(earlier.flat_map(|sum| [sum + period, sum - period])));
            }
        }
        sums.into_iter().for_each(|sum| _ = add_pair(sum / sum.length_squared()));
        Self { pairs, strides }
    }

    /// Returns the translations that may lead to a copy of the mesh that touches it.
    pub(crate) fn neighbours(&self, periods: &Periods) -> Vec<DVec3> {
        // A period that has no sides of its own may still shift the copies beyond another's.
        let step = |&(period, dual): &Axis| {
            let stride = self.strides.iter().find(|stride| stride.0.dot(dual).abs() > 0.5);
            stride.map_or(period, |stride| stride.0)
        };
        periods.axes.iter().map(step).fold(vec![DVec3::ZERO], |sums, step| {
            sums.iter().flat_map(|&sum| [sum - step, sum, sum + step]).collect()
        })
    }

    /// Whether all the points lie on the same periodic side.
    pub(crate) fn contain(&self, points: impl Iterator<Item = DVec3> + Clone) -> bool {
        self.pairs.iter().any(|&(normal, ends)| {
            let is_at = |end: f64| {
                points.clone().all(|point| (normal.dot(point) - end).abs() <= SIX_DIGITS)
            };
            ends.into_iter().any(is_at)
        })
    }

    /// Returns the planes of the sides, with unit normals that point out of the mesh.
    pub(crate) fn planes(&self) -> impl Iterator<Item = Plane> {
        self.pairs.iter().flat_map(|&(normal, [low, high])| {
            let (normal, length) = normal.normalize_and_length();
            [
                Plane { normal: -normal, offset: -low / length },
                Plane { normal, offset: high / length },
            ]
        })
    }

    /// Returns how far a point is from the nearest side. It is negative beyond a side.
    pub(crate) fn clearance(&self, point: DVec3) -> f64 {
        self.planes().map(|plane| -plane.height(point)).fold(f64::INFINITY, f64::min)
    }
}
