//! Distance queries for many points at once: finds the primitives that are near each group of
//! points, and evaluates them for the whole group.

use glam::DVec3;
use rayon::prelude::*;

use super::{Boundary, Foot, Interior, Query, Reading, Trail, Wanted, far};
use crate::Error;
use crate::geometry::Bounds;
use crate::geometry::tolerance::TIE;
use crate::scene::{AnyPrimitive, Node, expression};

/// The most points for which a primitive is evaluated in one batch.
const CHUNK: usize = 2048;
/// An expression of simple shapes with more nodes than this is pruned for each group of points.
const SHORT: usize = 32;

impl Boundary<'_> {
    /// Finds the signed distance and the closest boundary point for each point, and returns what
    /// `keep` makes of the two.
    pub(super) fn each<T: Clone + Default + Send>(
        &self,
        points: &[[f64; 3]],
        wanted: Wanted,
        keep: impl Fn(f64, Option<Foot>) -> T + Sync,
    ) -> Result<Vec<T>, Error> {
        let whole = &self.scene.distance_expression[..];
        if self.is_short(whole, SHORT) {
            let mut all = vec![T::default(); points.len()];
            // Each search starts from the previous result in its chunk, so the chunk size must not
            // depend on the number of threads.
            let size = (points.len() / 64).clamp(1, CHUNK);
            let results =
                all.par_chunks_mut(size).zip(points.par_chunks(size)).map(|(all, points)| {
                    let store = |index: usize, distance, foot| all[index] = keep(distance, foot);
                    self.answer(whole, points, wanted, store)
                });
            return results.find_map_first(Result::err).map_or(Ok(all), Err);
        }
        let mut entries = Vec::from_iter((0..points.len()).map(|index| (index, T::default())));
        self.by_halving(whole, points, &mut entries, &|near, entries| {
            let points = Vec::from_iter(entries.iter().map(|entry| points[entry.0]));
            let store = |index: usize, distance, foot| entries[index].1 = keep(distance, foot);
            self.answer(near, &points, wanted, store)
        })?;
        entries.par_sort_unstable_by_key(|entry| entry.0);
        Ok(entries.into_iter().map(|entry| entry.1).collect())
    }

    /// Returns the distance of each point from the boundary within the mesh, capped at `limit`.
    pub(super) fn unsigned_distances(
        &self,
        interior: &Interior<'_>,
        points: &[[f64; 3]],
        limit: f64,
    ) -> Result<Vec<f64>, Error> {
        let limit = limit.min(far(self.context));
        let mut distances = vec![limit; points.len()];
        let in_chunk = |(distances, points): (&mut [f64], &[[f64; 3]])| {
            self.context.check_cancelled()?;
            let mut last = None;
            for (distance, &point) in distances.iter_mut().zip(points) {
                let search = |limit| interior.nearest(&self.walls, point.into(), limit);
                let foot = self.search_after(&mut last, point.into(), limit, search)?;
                *distance = foot.map_or(limit, |foot| foot.point.distance(point.into()));
            }
            Ok(())
        };
        let chunks = distances.par_chunks_mut(CHUNK / 8).zip(points.par_chunks(CHUNK / 8));
        chunks.map(in_chunk).find_map_first(Result::err).map_or(Ok(distances), Err)
    }

    /// Whether evaluating all primitives of `part` at each point costs less than first finding
    /// those that are near.
    fn is_short(&self, part: &[Node], most: usize) -> bool {
        let is_quick = |primitive| {
            self.scene.analytic(primitive).is_some_and(|analytic| !analytic.is_ellipsoid())
        };
        part.len() <= 3 || (part.len() <= most && expression::primitives(part).all(is_quick))
    }

    /// Bisects the set of points recursively, and calls `answer` on the small groups. Each half
    /// keeps only the primitives whose boundaries may be as near as that of the phase. Each entry
    /// starts with the index of a point.
    fn by_halving<T: Send>(
        &self,
        part: &[Node],
        points: &[[f64; 3]],
        entries: &mut [(usize, T)],
        answer: &(impl Fn(&[Node], &mut [(usize, T)]) -> Result<(), Error> + Sync),
    ) -> Result<(), Error> {
        if entries.len() <= 8 || (entries.len() <= CHUNK && self.is_short(part, SHORT / 2)) {
            return answer(part, entries);
        }
        let bounds = Bounds::of(entries.iter().map(|entry| points[entry.0].into()));
        let of_primitive =
            |primitive| (primitive, self.scene.primitive(primitive).distance(bounds.centre()));
        let values = Vec::from_iter(expression::primitives(part).map(of_primitive));
        let mut in_order = values.iter();
        let distance =
            expression::distance(part, &mut |_| in_order.next().map_or(0.0, |entry| entry.1));
        let reach = distance.abs() + (2.0 + TIE) * bounds.radius() + self.tie;
        let mut in_order = values.iter();
        let near = expression::narrowed(part, &mut |primitive| {
            let value = in_order.find(|entry| entry.0 == primitive)?.1;
            (value.abs() > reach).then_some(value < 0.0)
        });
        let (axis, middle) = (bounds.size().max_position(), entries.len() / 2);
        entries
            .select_nth_unstable_by(middle, |a, b| points[a.0][axis].total_cmp(&points[b.0][axis]));
        let (low, high) = entries.split_at_mut(middle);
        let (low, high) = rayon::join(
            || self.by_halving(&near, points, low, answer),
            || self.by_halving(&near, points, high, answer),
        );
        low.and(high)
    }

    /// Calls `keep` with the index, the distance and the closest boundary point of each point. For
    /// most points one primitive is clearly the nearest, which is detected for the whole batch at
    /// once.
    fn answer(
        &self,
        near: &[Node],
        points: &[[f64; 3]],
        wanted: Wanted,
        mut keep: impl FnMut(usize, f64, Option<Foot>),
    ) -> Result<(), Error> {
        self.context.check_cancelled()?;

        // A rival is a primitive that is at least as near as the distance combined by min and max.
        // Only a point with exactly one rival skips the check of its closest point. Any other
        // reason to check counts as two rivals, and a distance that is not finite makes the count
        // NaN.
        let mut rivals = vec![if wanted == Wanted::Foot { 2.0 } else { 0.0 }; points.len()];
        let read = |primitive| self.read(primitive, points);
        let columns = Vec::from_iter(expression::primitives(near).map(read));
        let mut in_order = columns.iter().map(|column| &column.distances[..]);
        let plain = expression::distances(near, points.len(), &mut in_order);
        for column in &columns {
            let weight = if self.walls.is_met_by(column.primitive) { 2.0 } else { 1.0 };
            for ((count, value), plain) in rivals.iter_mut().zip(&column.distances).zip(&plain) {
                let rival = if value.abs() <= plain.abs() + self.tie { weight } else { 0.0 };
                *count += if value.is_finite() { rival } else { f64::NAN };
            }
            column.short.iter().for_each(|&index| rivals[index] += 2.0);
        }

        let periods = &self.context.options.periods;
        let reach = if periods.is_empty() { f64::MAX } else { periods.reach() };
        let (mut readings, mut trail) = (Vec::new(), Trail::default());
        for (index, (&plain, &rivals)) in plain.iter().zip(&rivals).enumerate() {
            if rivals == 1.0
                && plain.abs() < reach
                && !self.may_wrap(points[index].into(), plain.abs())
                && self.have_sides_around(points[index].into(), plain.abs())
            {
                keep(index, plain, None);
                continue;
            }
            readings.clear();
            readings.extend(columns.iter().map(|column| Reading {
                primitive: column.primitive,
                distance: column.distances[index],
                is_short: column.short.binary_search(&index).is_ok(),
            }));
            let query = Query { near, readings: &readings, point: points[index].into(), plain };
            let (distance, foot) = self.settle(query, wanted, &mut trail)?;
            keep(index, distance, foot);
        }
        Ok(())
    }

    /// Evaluates the signed distance of one primitive at all `points`.
    fn read(&self, primitive: u32, points: &[[f64; 3]]) -> Column {
        let (points, mut short) = (points.iter().map(|&point| DVec3::from(point)), Vec::new());
        let distances = match &self.scene.primitives[primitive as usize] {
            AnyPrimitive::Curved(curved) => {
                Vec::from_iter(points.enumerate().map(|(index, point)| {
                    let (distance, way) = curved.nearest.find(curved.function(), point);
                    short.extend(way.is_none().then_some(index));
                    distance
                }))
            }
            AnyPrimitive::Analytic(analytic) => analytic.signed_distances(points),
            _ => {
                let primitive = self.scene.primitive(primitive);
                points.map(|point| primitive.distance(point)).collect()
            }
        };
        Column { primitive, distances, short }
    }
}

/// The signed distances of one primitive at a batch of points.
struct Column {
    primitive: u32,
    distances: Vec<f64>,
    /// The indices, ascending, of the points whose distance is only a lower bound, because the
    /// search found no closest point.
    short: Vec<usize>,
}
