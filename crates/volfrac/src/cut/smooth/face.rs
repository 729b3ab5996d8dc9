//! Integrates over the wet part of one convex polygon, in the frame of a fit.
//!
//! The wet part is where ψ = w − h(u, v) is negative. The polygon is halved until the surface
//! misses each part, or crosses it in one smooth arc. Every part is measured by itself, so a
//! misjudged part costs no more than its own area.

use std::collections::VecDeque;

use glam::DVec3;

use super::fit::Fit;
use super::polynomial::Sample;
use super::survey::{Bend, Survey};
use crate::geometry::tolerance::{ROUNDING, STEADY_SLOPE};
use crate::geometry::{Plane, fan, mean, normal, range};
use crate::sinks::GaussRow;

/// After this many parts, the remaining ones are cut along straight chords. Only a curved crest
/// that almost touches the face needs more.
const MOST_PARTS: usize = 1 << 12;

/// Integrates over the wet part of one polygon.
pub(super) struct Face<'a> {
    pub(super) fit: &'a Fit,
    /// The polygon's unit normal.
    pub(super) normal: DVec3,
    /// The dot product of this with an area vector in the polygon's plane gives that area as a
    /// fraction of the whole polygon.
    pub(super) dual: DVec3,
    /// Where the Gauss points go, if a sink wants them.
    pub(super) rows: Option<&'a mut Vec<GaussRow>>,
    /// The error allowed to each part in the integral of ψ or, for a sink, in the wet area.
    pub(super) allowance: f64,
    /// The integral of ψ so far, scaled so that the whole polygon has area 1.
    pub(super) column: f64,
    /// Whether any part was wet, and whether any was dry.
    pub(super) sides: [bool; 2],
}

/// One thread's buffers: a part's corners followed by its middle, ψ at each, and its wet polygon.
#[derive(Default)]
pub(super) struct Part {
    points: Vec<DVec3>,
    samples: Vec<Sample>,
    wet: Vec<DVec3>,
}

/// The two ends of a stretch of an edge in which ψ changes sign, each with its value of ψ.
pub(super) type Bracket = [(DVec3, f64); 2];

/// The rule that decides whether a value of ψ is wet, within one part of a polygon.
#[derive(Clone, Copy)]
pub(super) struct Judge {
    /// Values up to this count as zero.
    pub(super) slack: f64,
    /// Whether a zero counts as wet. It takes the side of the other corners, if they agree.
    pub(super) zero_is_wet: bool,
}

impl Judge {
    /// Returns the value, or zero if it is within the slack.
    #[inline]
    pub(super) fn snap(self, value: f64) -> f64 {
        if value.abs() <= self.slack { 0.0 } else { value }
    }

    /// Whether a point at which ψ has this value is in the phase.
    #[inline]
    pub(super) fn is_wet(self, value: f64) -> bool {
        if value.abs() <= self.slack { self.zero_is_wet } else { value < 0.0 }
    }

    /// Whether the values `a` and `b` at the ends of a segment reveal every change of sign of ψ
    /// along it. `bend` bounds the second derivative along the segment.
    #[inline]
    pub(super) fn is_plain(self, a: f64, b: f64, bend: f64) -> bool {
        let excess = 0.5 * bend - (a - b).abs();
        if excess <= 0.0 || bend <= 8.0 * self.slack {
            return true;
        }
        let nearest = if self.is_wet(a) { -a.max(b) } else { a.min(b) };
        self.is_wet(a) == self.is_wet(b) && nearest - excess * excess / (2.0 * bend) >= -self.slack
    }
}

impl Face<'_> {
    /// Adds the wet part of `polygon`. A polygon that lies in the surface is wet if `tie_is_wet`.
    pub(super) fn add(&mut self, polygon: &[DVec3], tie_is_wet: bool, part: &mut Part) {
        if let Some(is_wet) = self.fit.classify(polygon) {
            return self.add_whole(polygon, is_wet);
        }
        let Err(split) = self.add_part(polygon, 1.0, tie_is_wet, false, part) else { return };
        // Breadth first, so that the parts are all small if they become too many.
        let (mut pending, mut count) = (VecDeque::from([(polygon.to_vec(), split)]), 0);
        while let Some((polygon, (plane, zero_is_wet))) = pending.pop_front() {
            for half in [plane.clip(&polygon), plane.reversed().clip(&polygon)] {
                let area = 0.5 * fan(&half).map(normal).sum::<DVec3>().dot(self.dual);
                count += 1;
                let is_last = count > MOST_PARTS || area <= ROUNDING;
                if half.len() >= 3
                    && let Err(split) = self.add_part(&half, area.abs(), zero_is_wet, is_last, part)
                {
                    pending.push_back((half, split));
                }
            }
        }
    }

    /// Adds a polygon that is all wet or all dry.
    fn add_whole(&mut self, polygon: &[DVec3], is_wet: bool) {
        self.sides[usize::from(!is_wet)] = true;
        if is_wet {
            self.column += self.fit.integrate((polygon, None), self.dual, self.rows.as_deref_mut());
        }
    }

    /// Adds one part of the polygon if the surface misses it or crosses it in one arc. Otherwise
    /// returns the plane to halve it by, and whether a zero counts as wet in the halves.
    fn add_part(
        &mut self,
        polygon: &[DVec3],
        area: f64,
        tie_is_wet: bool,
        is_last: bool,
        part: &mut Part,
    ) -> Result<(), (Plane, bool)> {
        let Part { points, samples, wet } = part;
        let (count, middle) = (polygon.len(), mean(polygon));
        polygon.clone_into(points);
        points.push(middle);
        samples.resize(count + 1, Sample::default());
        self.fit.sample(points, samples);
        let (corners, centre) = (&samples[..count], samples[count]);

        let noise = 2.0 * (self.fit.noise + if self.rows.is_some() { self.fit.error } else { 0.0 });
        let slack = if self.rows.is_some() { noise } else { noise.max(self.allowance / area) };
        let [least, greatest] = range(corners.iter().map(|corner| corner.value));
        let judge =
            Judge { slack, zero_is_wet: greatest <= slack && (least < -slack || tie_is_wet) };
        let corners_agree = greatest <= slack || least >= -slack;
        let clearance = if judge.zero_is_wet { -greatest } else { least } + slack;
        let across = centre.gradient.reject_from_normalized(self.normal);
        let survey =
            Survey { fit: self.fit, polygon, corners, middle, centre, normal: self.normal, judge };

        // The fit's global bound on the second derivatives costs nothing, so it is tried first. If
        // it settles nothing, a tighter bound is sampled for this part.
        let (mut bend, mut is_sampled) = (Bend::of_fit(self.fit, polygon, middle), false);
        let halving = loop {
            if corners_agree && (is_last || bend.dip() <= clearance) {
                self.add_whole(polygon, judge.zero_is_wet);
                return Ok(());
            }
            if is_last || bend.drift(across) < STEADY_SLOPE * across.length_squared() {
                let brackets = match survey.brackets(&bend, is_last) {
                    Ok(Some(brackets)) => brackets,
                    Ok(None) => {
                        self.add_whole(polygon, judge.is_wet(corners[0].value));
                        return Ok(());
                    }
                    Err(edge) => break edge,
                };
                match self.add_cut(polygon, brackets, across.normalize_or_zero(), is_last, wet) {
                    Ok(()) => return Ok(()),
                    Err(chord) => break chord,
                }
            }
            if is_sampled {
                if corners_agree && survey.only_touches(&bend) {
                    self.add_whole(polygon, judge.zero_is_wet);
                    return Ok(());
                }
                break bend.worst_direction();
            }
            (bend, is_sampled) = (survey.bend(), true);
        };
        let [low, high] = range(polygon.iter().map(|&corner| halving.dot(corner)));
        Err((Plane { normal: halving, offset: 0.5 * (low + high) }, judge.zero_is_wet))
    }

    /// Adds the wet side of a part that the surface crosses in one arc. `brackets` are where the
    /// outline leaves the phase and where it comes back, each with the index of its edge. If the
    /// arc is too curved for Gauss quadrature, returns its chord as the direction to halve.
    fn add_cut(
        &mut self,
        polygon: &[DVec3],
        brackets: [(usize, Bracket); 2],
        across: DVec3,
        is_last: bool,
        wet: &mut Vec<DVec3>,
    ) -> Result<(), DVec3> {
        let [(leaves, exit), (returns, entry)] = brackets;
        let [exit, entry] = self.fit.crossings(&[exit, entry]);
        let (arc, chord) = (self.fit.arc([exit, entry], across), entry - exit);
        let is_good = arc.as_ref().is_some_and(|arc| {
            let error = arc.error * chord.length() * self.dual.length();
            // An arc that is within rounding of its chord is as good as it can be.
            arc.depth <= self.fit.noise
                || error * if self.rows.is_some() { 1.0 } else { arc.depth } <= self.allowance
        });
        if !(is_good || is_last) {
            return Err(if chord == DVec3::ZERO { across } else { chord });
        }
        let count = (leaves + polygon.len() - returns) % polygon.len();
        wet.clear();
        wet.push(entry);
        wet.extend(polygon.iter().cycle().skip(returns + 1).take(count));
        wet.push(exit);
        self.sides = [true; 2];
        let arc = if is_good { arc.as_ref() } else { None };
        self.column += self.fit.integrate((wet, arc), self.dual, self.rows.as_deref_mut());
        Ok(())
    }
}
