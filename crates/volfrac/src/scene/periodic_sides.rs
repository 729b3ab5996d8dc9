//! The periodic sides of the mesh. Their faces are not walls, because the mesh continues at the
//! opposite side.

use glam::DVec3;

use crate::context::Context;
use crate::geometry::range;
use crate::geometry::tolerance::{LONG_ROUNDING, SIX_DIGITS};
use crate::ranks::Comm;

/// One entry for each period that the mesh spans a whole number of times. It has the normal of the
/// two sides, scaled so that a dot product with it counts periods, and the positions of the two
/// sides along that normal.
#[derive(Clone, Default)]
pub(crate) struct PeriodicSides(Vec<(DVec3, [f64; 2])>);

impl PeriodicSides {
    pub(super) fn new(context: &Context<'_>, comm: &Comm<'_>) -> Self {
        let ends = |dual: DVec3| {
            // The box of a sheared mesh is wider than the mesh.
            if dual.cmpne(DVec3::ZERO).bitmask().count_ones() == 1 || context.cells.grid().is_some()
            {
                return (dual, context.bounds.along(dual));
            }
            let points = context.cells.mesh.points();
            let [low, high] = range(points.iter().map(|&point| dual.dot(point.into())));
            let least = comm.least(vec![low, -high]);
            (dual, [least[0], -least[1]])
        };
        let is_spanned = |(_, [low, high]): &(DVec3, [f64; 2])| {
            let count = (high - low).round();
            count >= 1.0 && (high - low - count).abs() <= SIX_DIGITS * count
        };
        // The sides are either parallel to the other periods, or perpendicular to their own period,
        // as for bricks in a wall.
        let normals = context.options.periods.axes.iter().flat_map(|&(period, dual)| {
            let square = period / period.length_squared();
            let is_another = square.distance(dual) > LONG_ROUNDING * dual.length();
            [dual].into_iter().chain(is_another.then_some(square))
        });
        Self(normals.map(ends).filter(is_spanned).collect())
    }

    /// Whether all the points lie on the same periodic side.
    pub(crate) fn contain(&self, points: impl Iterator<Item = DVec3> + Clone) -> bool {
        self.0.iter().any(|&(dual, ends)| {
            let is_at =
                |end: f64| points.clone().all(|own| (dual.dot(own) - end).abs() <= SIX_DIGITS);
            ends.into_iter().any(is_at)
        })
    }

    /// Whether there are periods, and each leads from one side of the mesh's box to the opposite one.
    pub(super) fn are_sides_of_box(&self, context: &Context<'_>) -> bool {
        let is_along_axis =
            |(dual, _): &(DVec3, _)| dual.cmpne(DVec3::ZERO).bitmask().count_ones() == 1;
        let spans_one = |(_, [low, high]): &(DVec3, [f64; 2])| (high - low).round() == 1.0;
        !self.0.is_empty()
            && self.0.len() == context.options.periods.axes.len()
            && self.0.iter().all(|sides| is_along_axis(sides) && spans_one(sides))
    }

    /// Whether a ball lies between each pair of periodic sides.
    pub(crate) fn enclose(&self, centre: DVec3, radius: f64) -> bool {
        self.0.iter().all(|&(dual, [low, high])| {
            let reach = radius * dual.length();
            (low + reach..=high - reach).contains(&dual.dot(centre))
        })
    }
}
