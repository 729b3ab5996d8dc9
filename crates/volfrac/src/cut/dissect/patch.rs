//! Splits a polygon along the zeros of some functions, into smooth images of the unit square.
//!
//! The polygon is halved until every curve of zeros is a height along one direction. It is then cut
//! into strips wherever a curve meets an edge or another curve. In a strip the curves lie one above
//! the other, and each two neighbours bound a patch. This is Saye's reduction of dimension.

use std::collections::VecDeque;

use glam::DVec3;

use super::level::{Level, OFF_MIDDLE, Sample, Survey, common_direction};
use crate::geometry::tolerance::{LONG_ROUNDING, RULE_ERROR, SMOOTH_ENOUGH};
use crate::geometry::{Gauss, Plane, Polygon, edges, range};

/// A polygon is halved at most this often. Only a curve along which a surface touches it needs more.
const MOST_HALVINGS: usize = 400;

/// Returns the rule that integrates polynomials of a `degree` over a patch of this `smoothness`, or
/// over the columns on it.
pub(crate) fn rule_for(degree: usize, smoothness: f64) -> &'static Gauss {
    let for_curves = RULE_ERROR.recip().ln() / smoothness.max(SMOOTH_ENOUGH).ln();
    Gauss::legendre((0.5 * (degree as f64 + 3.0 + for_curves)).ceil() as usize)
}

/// A trapezoid whose two parallel sides run along the direction of the heights.
#[derive(Clone, Copy)]
struct Strip {
    /// The lower and the upper end of the first side, and of the last.
    sides: [[DVec3; 2]; 2],
    width: f64,
}

impl Strip {
    fn segment(&self, place: f64) -> [DVec3; 2] {
        let [first, last] = self.sides;
        [0, 1].map(|end| first[end] + place * (last[end] - first[end]))
    }

    fn part(&self, start: f64, end: f64) -> Self {
        Self { sides: [self.segment(start), self.segment(end)], width: (end - start) * self.width }
    }
}

/// The part of a strip between two curves. No function changes its sign within it.
pub(crate) struct Patch<'a> {
    strip: Strip,
    /// The lower and the upper curve. `None` stands for the edge of the strip.
    curves: [Option<&'a dyn Level>; 2],
    pub(crate) smoothness: f64,
    /// A point well within the patch.
    pub(crate) middle: DVec3,
}

impl Patch<'_> {
    /// Maps a lattice of the unit square onto the patch, one row for each of `along`. Each point comes
    /// with the factor by which the map stretches areas there.
    pub(crate) fn lattice(&self, along: &[f64], across: &[f64]) -> (Vec<DVec3>, Vec<f64>) {
        let segments = Vec::from_iter(along.iter().map(|&place| self.strip.segment(place)));
        let [lower, upper] = [0, 1].map(|end| match self.curves[end] {
            Some(curve) => curve.roots(&segments),
            None => segments.iter().map(|segment| segment[end]).collect(),
        });
        let row = |(low, high): (DVec3, DVec3)| {
            let stretch = self.strip.width * low.distance(high);
            across.iter().map(move |&place| (low + place * (high - low), stretch))
        };
        lower.into_iter().zip(upper).flat_map(row).unzip()
    }
}

/// Visits the patches into which the zeros of `levels` split a polygon. No patch claims more than
/// the `greatest` smoothness if a curve bounds it.
pub(super) fn for_each_patch(
    polygon: &Polygon,
    levels: &[&dyn Level],
    greatest: f64,
    visit: &mut dyn FnMut(&Patch<'_>),
) {
    let normal = polygon.plane.normal;
    let flatten = |vector: DVec3| vector.reject_from_normalized(normal);
    let (mut pending, mut halvings) = (VecDeque::from([(polygon.clone(), levels.to_vec())]), 0);
    while let Some((polygon, mut levels)) = pending.pop_front() {
        let (mut surveys, steps) =
            (Vec::new(), levels.iter().map(|level| level.steps()).max().unwrap_or(1));
        let along = |[a, b]: [DVec3; 2]| {
            (0..steps).map(move |step| a + step as f64 / steps as f64 * (b - a))
        };
        let stations = Vec::from_iter(edges(&polygon.corners).flat_map(along));
        levels.retain(|&level| {
            let mut survey = Survey::new(level, &stations);
            survey.samples.iter_mut().for_each(|sample| sample.1 = flatten(sample.1));
            let is_crossed = survey.side(level.noise()).is_none();
            surveys.extend(is_crossed.then_some(survey));
            is_crossed
        });
        let sides = edges(&polygon.corners).map(|[a, b]| b - a);
        let (up, smoothness) = common_direction(&surveys, sides, 2.0 * SMOOTH_ENOUGH, flatten);
        if smoothness < SMOOTH_ENOUGH
            && halvings < MOST_HALVINGS
            && let Some(plane) = splitting_plane(&surveys, up)
        {
            halvings += 1;
            pending.extend(polygon.halves(plane).map(|half| (half, levels.clone())));
            continue;
        }
        let outline = Outline { corners: &polygon.corners, up, along: up.cross(normal) };
        for strip in outline.strips(&stations, &levels, &surveys) {
            split_strip(strip, &levels, smoothness.min(greatest), visit);
        }
    }
}

/// Returns the plane that flattens the function whose zeros are least smooth along `up`.
pub(super) fn splitting_plane(surveys: &[Survey<'_>], up: DVec3) -> Option<Plane> {
    let planes = surveys.iter().filter_map(|survey| Some((survey, survey.splitting_plane()?)));
    let rate = |survey: &Survey<'_>| survey.smoothness(up).min(2.0 / survey.turn());
    planes.min_by(|a, b| rate(a.0).total_cmp(&rate(b.0))).map(|(_, plane)| plane)
}

/// A convex polygon, with two perpendicular unit vectors in its plane.
struct Outline<'a> {
    corners: &'a [DVec3],
    up: DVec3,
    along: DVec3,
}

impl Outline<'_> {
    /// Cuts the polygon at each corner, and wherever a curve meets an edge. The `surveys` are of the
    /// `stations`, which run round the polygon.
    fn strips(
        &self,
        stations: &[DVec3],
        levels: &[&dyn Level],
        surveys: &[Survey<'_>],
    ) -> Vec<Strip> {
        let mut points = self.corners.to_vec();
        for (level, survey) in levels.iter().zip(surveys) {
            let mut crossed = Vec::new();
            let mut add = |(a, from): (DVec3, Sample), (b, to): (DVec3, Sample)| {
                crossed.extend(((from.0 < 0.0) != (to.0 < 0.0)).then_some([a, b]));
            };
            for (index, [a, b]) in edges(stations).enumerate() {
                let [from, to] =
                    [index, (index + 1) % stations.len()].map(|end| survey.samples[end]);
                // A curve may cross twice even if the signs at the ends differ, since the sign at a
                // corner that it passes through is rounding noise.
                match level.turning_point([a, b], [from, to]) {
                    Some(turn) => [(a, from), (b, to)].into_iter().for_each(|end| add(end, turn)),
                    None => add((a, from), (b, to)),
                }
            }
            points.extend(level.roots(&crossed));
        }
        let mut places = Vec::from_iter(points.iter().map(|&point| self.along.dot(point)));
        places.sort_unstable_by(f64::total_cmp);
        let noise =
            f64::EPSILON * range(points.iter().map(|point| self.along.abs().dot(point.abs())))[1];
        let intervals = places.windows(2).filter(|ends| ends[1] - ends[0] > noise);
        intervals.filter_map(|ends| self.strip([ends[0], ends[1]])).collect()
    }

    /// Returns the part of the polygon between two places, which must have no corner between them.
    fn strip(&self, places: [f64; 2]) -> Option<Strip> {
        let middle = 0.5 * (places[0] + places[1]);
        let spanning = edges(self.corners).filter_map(|[a, b]| {
            let (from, to) = (self.along.dot(a), self.along.dot(b));
            let at = |place: f64| a + ((place - from) / (to - from)).clamp(0.0, 1.0) * (b - a);
            ((from < middle) != (to < middle)).then(|| places.map(at))
        });
        let height = |[a, b]: &[DVec3; 2]| self.up.dot(a + b);
        let lower = spanning.clone().min_by(|a, b| height(a).total_cmp(&height(b)))?;
        let upper = spanning.max_by(|a, b| height(a).total_cmp(&height(b)))?;
        Some(Strip {
            sides: [0, 1].map(|side| [lower[side], upper[side]]),
            width: places[1] - places[0],
        })
    }
}

/// Cuts a strip wherever two of its curves cross, and visits the patches of each part.
fn split_strip(
    strip: Strip,
    levels: &[&dyn Level],
    smoothness: f64,
    visit: &mut dyn FnMut(&Patch<'_>),
) {
    let is_crossed = |level: &&dyn Level| {
        let ends = level.sample(&strip.segment(OFF_MIDDLE));
        (ends[0].0 < 0.0) != (ends[1].0 < 0.0)
    };
    let curves = Vec::from_iter(levels.iter().copied().filter(is_crossed));
    let mut places = vec![0.0, 1.0];
    for (index, &curve) in curves.iter().enumerate() {
        curves[..index].iter().for_each(|&other| add_crossings(strip, [curve, other], &mut places));
    }
    places.sort_unstable_by(f64::total_cmp);
    for ends in places.windows(2).filter(|ends| ends[1] - ends[0] > LONG_ROUNDING) {
        let strip = strip.part(ends[0], ends[1]);
        let segment @ [bottom, top] = strip.segment(OFF_MIDDLE);
        let mut stack =
            Vec::from_iter(curves.iter().map(|&curve| (curve.roots(&[segment])[0], Some(curve))));
        stack.sort_by(|a, b| a.0.distance_squared(bottom).total_cmp(&b.0.distance_squared(bottom)));
        stack.insert(0, (bottom, None));
        stack.push((top, None));
        for pair in stack.windows(2).filter(|pair| pair[0].0 != pair[1].0) {
            let (curves, middle) = ([pair[0].1, pair[1].1], pair[0].0.lerp(pair[1].0, OFF_MIDDLE));
            let smoothness =
                if matches!(curves, [None, None]) { f64::INFINITY } else { smoothness };
            visit(&Patch { strip, curves, smoothness, middle });
        }
    }
}

/// Appends the places in a strip at which two curves cross.
fn add_crossings(strip: Strip, [first, second]: [&dyn Level; 2], places: &mut Vec<f64>) {
    const STATIONS: [f64; 7] = [0.0, 1e-4, 0.25, 0.5, 0.75, 1.0 - 1e-4, 1.0];
    // The second function changes its sign along the first curve where they cross.
    let gaps = |places: &[f64]| {
        let segments = Vec::from_iter(places.iter().map(|&place| strip.segment(place)));
        Vec::from_iter(second.sample(&first.roots(&segments)).into_iter().map(|sample| sample.0))
    };
    let mut stations = Vec::from_iter(STATIONS.into_iter().zip(gaps(&STATIONS)));
    // Two crossings may lie between the same stations, around a place where the gap turns round. Each
    // pass adds the vertex of a parabola through three stations there.
    for _ in 0..3 {
        let vertex = |three: &[(f64, f64)]| {
            let slopes = [0, 1].map(|first| {
                (three[first + 1].1 - three[first].1) / (three[first + 1].0 - three[first].0)
            });
            let [start, end] = [0, 1].map(|first| 0.5 * (three[first].0 + three[first + 1].0));
            let is_dip = slopes[0] * three[1].1 < 0.0 && slopes[1] * three[1].1 > 0.0;
            is_dip.then(|| start + slopes[0] / (slopes[0] - slopes[1]) * (end - start))
        };
        let turns = Vec::from_iter(stations.windows(3).filter_map(vertex));
        if turns.is_empty() {
            break;
        }
        stations.extend(turns.iter().copied().zip(gaps(&turns)));
        stations.sort_by(|a, b| a.0.total_cmp(&b.0));
        stations.dedup_by_key(|station| station.0);
    }
    let clear =
        Vec::from_iter(stations.into_iter().filter(|(_, gap)| gap.abs() > 4.0 * second.noise()));
    for pair in clear.windows(2).filter(|pair| pair[0].1 * pair[1].1 < 0.0) {
        // This is the Illinois method. `last` is the newer end of the bracket.
        let (mut kept, mut last) = (pair[0], pair[1]);
        for _ in 0..30 {
            let place = last.0 + last.1 / (last.1 - kept.1) * (kept.0 - last.0);
            let gap = gaps(&[place])[0];
            kept = if gap * last.1 < 0.0 { last } else { (kept.0, 0.5 * kept.1) };
            last = (place, gap);
            if gap.abs() <= second.noise() {
                break;
            }
        }
        places.push(last.0);
    }
}
