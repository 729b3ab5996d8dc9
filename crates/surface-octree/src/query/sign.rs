//! Which side of the surface a point is on.
//!
//! The angle-weighted pseudonormal of the closest feature (Bærentzen and Aanæs) is a sum over the
//! triangles that contain the closest point, which the search returns as its ties. So it needs no
//! stored normals, and no sum at all if the point is on the same side of every one of them.

use std::f64::consts::PI;

use glam::DVec3;

use super::Feature;
use super::search::Contact;
use super::winding::Winding;
use crate::geometry::tolerance::{BLUNT, BLUR, DISTANCE_ROUNDING, KNIFE, VERTEX_ROUNDING};
use crate::geometry::{Part, longest_edge_squared, normal, side};
use crate::surface::Surface;

/// Comparing ties with each other is quadratic, so larger fans go by the pseudonormal alone.
const MOST_COMPARED: usize = 16;

impl Surface {
    /// The signed distance of `point`, given its ties.
    #[inline]
    pub(crate) fn signed(&self, point: DVec3, ties: &[Contact]) -> f64 {
        let closest = &ties[0];
        let (mut behind, mut in_front) = (false, false);
        for tie in ties {
            let side = side(self.corners(tie.triangle), point);
            behind |= side > 0.0;
            in_front |= side < 0.0;
        }
        if closest.distance == 0.0 || (!behind && !in_front && closest.distance <= closest.error) {
            return 0.0;
        }
        let inside = if behind != in_front
            && (!self.is_closed() || (self.is_surrounded(closest, ties) && !self.is_edge_on(ties)))
        {
            behind
        } else if !self.is_closed() {
            behind && self.is_behind_sheet(point, ties)
        } else if let Some(behind) = self.is_clearly_behind(ties) {
            behind
        } else {
            match self.count_crossings(point) {
                Winding::OnSurface => return 0.0,
                // Around a surface that points inward, the phase is where the count is zero.
                Winding::Number(number) => number + i64::from(self.volume < 0.0) > 0,
            }
        };
        if inside { -closest.distance } else { closest.distance }
    }

    /// The signed distance of `point`, given its ties. Beyond a rim, the sheet is continued in the
    /// plane of its closest triangle.
    #[inline]
    pub(crate) fn signed_beyond_rims(&self, point: DVec3, ties: &[Contact]) -> f64 {
        if self.is_on_rim(ties) {
            // Of the planes that meet at a vertex take the farthest, which no numbering changes.
            let heights = ties.iter().filter_map(|tie| Some(-self.depth(tie)?.0));
            if let Some(height) = heights.max_by(|a, b| a.abs().total_cmp(&b.abs())) {
                return height;
            }
        }
        self.signed(point, ties)
    }

    pub(crate) fn feature(&self, contact: &Contact) -> Feature {
        let vertices = self.triangles[contact.triangle as usize];
        match contact.part {
            Part::Face => Feature::Face,
            Part::Edge(k) => {
                let (a, b) = (vertices[k], vertices[(k + 1) % 3]);
                Feature::Edge([a.min(b), a.max(b)])
            }
            Part::Corner(k) => Feature::Vertex(vertices[k]),
        }
    }

    /// Whether the ties close around the feature of `contact`, as they do not at a rim or a crack.
    #[inline]
    fn is_surrounded<'a>(
        &self,
        contact: &Contact,
        ties: impl IntoIterator<Item = &'a Contact>,
    ) -> bool {
        // Each edge at the feature must be left as often as it is entered. Scrambled indices let
        // one sum check that for all of them.
        let scramble = |vertex: u32| {
            let mixed = (u64::from(vertex) + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            (mixed ^ (mixed >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9)
        };
        let (centre, only) = match self.feature(contact) {
            Feature::Face => return true,
            Feature::Edge([a, b]) => (a, Some(b)),
            Feature::Vertex(vertex) => (vertex, None),
        };
        let weight =
            |vertex| if only.is_none_or(|only| only == vertex) { scramble(vertex) } else { 0 };
        let mut balance = 0_u64;
        for tie in ties {
            let [a, b, c] = self.triangles[tie.triangle as usize];
            let (next, previous) = match centre {
                _ if centre == a => (b, c),
                _ if centre == b => (c, a),
                _ if centre == c => (a, b),
                _ => continue,
            };
            balance = balance.wrapping_add(weight(next)).wrapping_sub(weight(previous));
        }
        balance == 0
    }

    /// Whether the point lies nearly in the planes of all its ties, as it does ahead of a knife edge.
    #[inline]
    fn is_edge_on(&self, ties: &[Contact]) -> bool {
        let is_within = |angle: f64| {
            let is_near = |tie: &Contact| {
                self.depth(tie).is_none_or(|(depth, _)| depth.abs() <= angle * tie.distance)
            };
            ties.iter().all(is_near)
        };
        // Rounding turns a sliver, and so may fold a blunter edge.
        let thinness =
            || ties.iter().filter_map(|tie| Some(self.depth(tie)?.1)).fold(0.0, f64::max);
        (ties[0].part != Part::Face || self.depth(&ties[0]).is_none())
            && is_within(BLUNT)
            && is_within(KNIFE + BLUR * thinness())
    }

    /// Whether the point is behind the pseudonormal. Returns `None` unless all ties share one
    /// feature, close around it, and give a sum that rounding cannot sway.
    fn is_clearly_behind(&self, ties: &[Contact]) -> Option<bool> {
        let feature = self.feature(&ties[0]);
        if feature == Feature::Face
            || ties.iter().any(|tie| self.feature(tie) != feature)
            || !self.is_surrounded(&ties[0], ties)
        {
            return None;
        }
        let (mut sum, mut error) = (0.0, 0.0);
        for tie in ties {
            let (depth, thinness) = self.depth(tie)?;
            let angle = self.angle(tie.triangle, tie.part);
            sum += angle * depth;
            error += angle * tie.error + (KNIFE + DISTANCE_ROUNDING * thinness) * tie.distance;
        }
        (sum.abs() > error).then_some(sum > 0.0)
    }

    /// Whether a point is behind an open surface when its ties disagree. No ray can help there.
    fn is_behind_sheet(&self, point: DVec3, ties: &[Contact]) -> bool {
        // A triangle too thin to have a plane has no say.
        let sound = ties.iter().filter(|tie| self.depth(tie).is_some());
        let mut sides = sound.clone().map(|tie| side(self.corners(tie.triangle), point));
        let behind = sides.clone().any(|side| side > 0.0);
        if !behind || sides.all(|side| side >= 0.0) {
            return behind;
        }
        self.is_in_groove(sound.clone()).unwrap_or_else(|| self.is_behind_pseudonormal(sound))
    }

    /// Whether the ties form a groove. A point that is behind some ties and in front of others is
    /// inside at a groove, and outside at a ridge, where each tie lies behind all the rest. This is
    /// exact even on a knife edge, where the normals cancel. Returns `None` for a saddle, or too
    /// many ties to compare.
    fn is_in_groove<'a>(&self, ties: impl Iterator<Item = &'a Contact> + Clone) -> Option<bool> {
        if ties.clone().count() > MOST_COMPARED {
            return None;
        }
        // Rounding lifts the vertex of a T-junction off its planes, so a second try forgives that.
        [0.0, BLUR].into_iter().find_map(|blur| {
            let (mut ridge, mut groove) = (true, true);
            for plane in ties.clone().map(|tie| self.corners(tie.triangle)) {
                let length = longest_edge_squared(plane).sqrt();
                let others = ties.clone().flat_map(|tie| self.corners(tie.triangle));
                for corner in others.filter(|corner| !plane.contains(corner)) {
                    let span = length + corner.distance(plane[0]);
                    let noise = blur * (span + corner.abs().max_element()) * length * span;
                    let side = side(plane, corner);
                    ridge &= side >= -noise;
                    groove &= side <= noise;
                }
            }
            (ridge || groove).then_some(!ridge)
        })
    }

    /// Whether the point is behind the pseudonormal, however the ties are joined. This is the last
    /// resort.
    fn is_behind_pseudonormal<'a>(&self, ties: impl Iterator<Item = &'a Contact> + Clone) -> bool {
        let Some(closest) = ties.clone().next() else { return false };
        // Near the border between the regions of two features, the ties may name either. Both are
        // right, but a mixture is not, so all are weighed at the feature of the closest.
        let feature = self.feature(closest);
        let surrounded = self.is_surrounded(closest, ties.clone());
        let weight = |tie: &Contact| {
            let vertices = self.triangles[tie.triangle as usize];
            let part = match feature {
                Feature::Face => (tie.triangle == closest.triangle).then_some(Part::Face),
                Feature::Edge(ends) => {
                    ends.iter().all(|end| vertices.contains(end)).then_some(Part::Edge(0))
                }
                Feature::Vertex(vertex) => {
                    vertices.iter().position(|&corner| corner == vertex).map(Part::Corner)
                }
            };
            // Across a T-junction a triangle contains the closest point without sharing the
            // feature.
            part.or((!surrounded).then_some(tie.part))
                .map_or(0.0, |part| self.angle(tie.triangle, part))
        };
        ties.filter_map(|tie| Some(weight(tie) * self.depth(tie)?.0)).sum::<f64>() > 0.0
    }

    /// How far the point is behind the triangle's plane, and the triangle's length over its width;
    /// `None` if it is too thin to have a plane.
    pub(crate) fn depth(&self, contact: &Contact) -> Option<(f64, f64)> {
        let corners = self.corners(contact.triangle);
        let normal = normal(corners);
        let (area, length) = (normal.length(), longest_edge_squared(corners).sqrt());
        let noise = DISTANCE_ROUNDING * length + VERTEX_ROUNDING * corners[0].abs().max_element();
        (area > noise * length).then(|| (normal.dot(contact.way) / area, length * length / area))
    }

    /// The angle that the triangle fills around a point on this part of it.
    fn angle(&self, triangle: u32, part: Part) -> f64 {
        match part {
            Part::Face => 2.0 * PI,
            Part::Edge(_) => PI,
            Part::Corner(k) => {
                let corners = self.corners(triangle);
                let (u, v) = (corners[(k + 1) % 3] - corners[k], corners[(k + 2) % 3] - corners[k]);
                u.cross(v).length().atan2(u.dot(v))
            }
        }
    }

    /// Whether the closest point lies on a rim.
    #[inline]
    pub(crate) fn is_on_rim(&self, ties: &[Contact]) -> bool {
        !self.is_closed()
            && match self.feature(&ties[0]) {
                Feature::Face => false,
                Feature::Edge(ends) => self.rim_features().contains(&ends),
                Feature::Vertex(vertex) => self.rim_features().contains(&[vertex; 2]),
            }
    }
}
