//! Handles points at which surfaces touch without crossing, which may not be on the boundary.
//!
//! For example, subtracting a box that ends at the pole of a ball leaves nothing at the pole,
//! though the pole lies on both surfaces. Near surfaces that cross, every combination of inside and
//! outside occurs. Near surfaces that only touch, some do not.

use glam::{DMat3, DVec3};

use super::askew_ways;
use super::curves::onto;
use super::elements::{Element, Kind};
use super::search_box::SearchBox;
use crate::geometry::tolerance::{CONTACT_ANGLE, CONTACT_REACH};
use crate::geometry::{Bounds, Plane};
use crate::scene::expression;

/// If more surfaces than this meet in a point, it is assumed to be on the boundary.
const MOST_SURFACES: usize = 16;
/// The distances at which the phase is probed, in multiples of `blur`. They are large because the
/// gap between touching surfaces grows only with the square of the distance.
const STEPS: [f64; 4] = [1e3, 1e5, 1e7, 1e9];

impl SearchBox<'_> {
    /// Whether both the inside and the outside of the phase occur near a point that lies on some of
    /// the elements.
    pub(super) fn changes_at(&self, point: DVec3) -> bool {
        let (size, margin) = (self.size(), 4.0 * self.blur);
        let is_tied = |&index: &u32| self.elements.get(index).height(point, size).abs() <= margin;
        let tied = self.members.iter().copied().filter(is_tied);
        if tied.clone().nth(1).is_none() {
            return true;
        }
        let tied = Vec::from_iter(tied);
        if tied.iter().all(|&index| self.elements.get(index).smooth().is_none()) {
            return true;
        }
        let mut surfaces = Vec::new();
        for &element in tied.iter().map(|&index| self.elements.get(index)) {
            let Kind::Surface(surface) = element.kind else {
                surfaces.push(element);
                continue;
            };
            let near = surface.triangles_near(Bounds::of([point]).grown(margin));
            let planes = near.filter_map(Plane::of_triangle);
            let planes = planes.filter(|plane| plane.height(point).abs() <= margin);
            surfaces.extend(planes.map(|plane| element.with_plane(plane)));
        }
        let normals = Vec::from_iter(surfaces.iter().map(|surface| surface.tangent(point, size).1));
        let crossing = match normals[..] {
            [a, b] => a.cross(b).length(),
            [a, b, c] => DMat3::from_cols(a, b, c).determinant().abs(),
            _ => 0.0,
        };
        if crossing > CONTACT_ANGLE || surfaces.len() > MOST_SURFACES {
            return true;
        }

        let near = expression::narrowed(self.expression, &mut |index| {
            (!tied.contains(&index)).then(|| self.elements.get(index).height(point, size) < 0.0)
        });
        let (mut seen, mut rest) = ([false; 2], Vec::new());
        let steps = STEPS.iter().map(|step| step * self.blur);
        let steps = steps.map(|step| step.min(CONTACT_REACH * self.mesh_size).max(margin));
        steps.flat_map(|step| self.probes(&surfaces, &normals, point, step)).any(|probe| {
            let side = expression::narrow(&near, &mut rest, &mut |index| {
                let height = self.elements.get(index).height(probe, size);
                (height.abs() > self.blur).then_some(height < 0.0)
            });
            side.into_iter().for_each(|side| seen[usize::from(side)] = true);
            seen == [true; 2]
        })
    }

    /// Returns probe points about `step` from `point`, just beside each surface and each curve on
    /// which two of them meet. Every region into which the surfaces divide the space around `point`
    /// borders on such a surface or curve.
    fn probes(
        &self,
        surfaces: &[Element<'_>],
        normals: &[DVec3],
        point: DVec3,
        step: f64,
    ) -> Vec<DVec3> {
        let (size, mut probes) = (self.size().max(step), Vec::new());
        let beside =
            |surface: &Element<'_>, at: DVec3| 4.0 * self.blur * surface.tangent(at, size).1;
        for (index, first) in surfaces.iter().enumerate() {
            for way in askew_ways() {
                let at = first.projected(point + step * way, size);
                probes.extend([at + beside(first, at), at - beside(first, at)]);
            }
            for (second, normal) in surfaces[..index].iter().zip(normals) {
                let Some(along) = normal.cross(normals[index]).try_normalize() else { continue };
                let starts = [point + step * along, point - step * along];
                for at in starts.into_iter().filter_map(|start| onto(&[first, second], start, size))
                {
                    let [a, b] = [first, second].map(|surface| beside(surface, at));
                    let [sum, gap] = [a + b, a - b].map(|way| {
                        way * (4.0 * self.blur).powi(2) / way.dot(a).max(f64::MIN_POSITIVE)
                    });
                    probes.extend([at + sum, at - sum, at + gap, at - gap]);
                }
            }
        }
        probes.retain(|probe| probe.distance(point) <= 4.0 * step);
        probes
    }
}
