//! The intersection of a polygon and a disc, as a polygon of chords plus circular segments.

use std::f64::consts::{PI, TAU};

use glam::DVec3;
use mesh_core::internal::Polyhedron;

use crate::geometry::tolerance::FLAT_FACE;
use crate::geometry::{edges, normal};

/// Visits the cell's boundary as flat polygons, each with its area vector.
#[inline]
pub(super) fn for_each_polygon(
    cell: &Polyhedron,
    volume: f64,
    mut visit: impl FnMut(&[DVec3], DVec3),
) {
    for facet in cell.facets() {
        if facet.warp <= FLAT_FACE * volume.abs() {
            visit(cell.corners_of(facet), facet.area);
        } else {
            cell.triangles_of(facet).for_each(|triangle| visit(&triangle, 0.5 * normal(triangle)));
        }
    }
}

/// A disc. A point counts as inside if its projection along the axis is.
pub(super) struct Disc {
    pub(super) centre: DVec3,
    /// The unit normal of the disc.
    pub(super) axis: DVec3,
    pub(super) radius_squared: f64,
}

/// The arc of the circle from where a polygon's boundary leaves the disc to where it comes back.
#[derive(Clone, Copy)]
pub(super) struct CircularArc {
    /// The vector from the axis to the point where the boundary leaves.
    pub(super) start: DVec3,
    /// Half the angle turned about the axis.
    pub(super) half_angle: f64,
}

impl CircularArc {
    /// Returns the area between the arc and its chord in a circle of unit radius: φ − sin φ cos φ.
    #[inline]
    pub(super) fn unit_area(&self) -> f64 {
        let angle = 2.0 * self.half_angle;
        if angle.abs() > 0.5 {
            return 0.5 * (angle - angle.sin());
        }
        // For a small angle that difference would cancel, and lose the digits that a large, nearly
        // flat body needs. Its Taylor series does not.
        let square = angle * angle;
        let series = [272.0, 210.0, 156.0, 110.0, 72.0, 42.0, 20.0]
            .iter()
            .fold(1.0, |sum, divisor: &f64| 1.0 - square * divisor.recip() * sum);
        angle * square * series / 12.0
    }
}

impl Disc {
    /// Returns the vector from the axis to `point`, normal to the axis.
    #[inline]
    pub(super) fn radial(&self, point: DVec3) -> DVec3 {
        (point - self.centre).reject_from_normalized(self.axis)
    }

    /// Returns the range of an edge that is inside the disc, as fractions of the way from `a` to
    /// `b`.
    #[inline]
    pub(super) fn inside_of(&self, a: DVec3, b: DVec3) -> Option<[f64; 2]> {
        let from = self.radial(a);
        let beyond = from.length_squared() - self.radius_squared;
        let to_beyond = self.radial(b).length_squared() - self.radius_squared;
        if beyond < 0.0 && to_beyond < 0.0 {
            return Some([0.0, 1.0]);
        }
        let step = (b - a).reject_from_normalized(self.axis);
        let (square, slope) = (step.length_squared(), from.dot(step));
        let discriminant = if beyond > 1024.0 * self.radius_squared {
            self.discriminant_from_afar(a, b)
        } else {
            slope * slope - square * beyond
        };
        // The corners alone decide whether the boundary crosses, so both edges at a corner agree.
        let dips_in = discriminant > 0.0 && slope < 0.0 && -slope < square;
        if beyond >= 0.0 && to_beyond >= 0.0 && !dips_in {
            return None;
        }
        let sum = -(slope + discriminant.max(0.0).sqrt().copysign(slope));
        let roots = if sum == 0.0 { [0.0; 2] } else { [sum / square, beyond / sum] };
        let enters = if beyond < 0.0 { 0.0 } else { roots[0].min(roots[1]).clamp(0.0, 1.0) };
        let leaves = if to_beyond < 0.0 { 1.0 } else { roots[0].max(roots[1]).clamp(0.0, 1.0) };
        Some([enters, leaves])
    }

    /// Returns the discriminant for an edge that starts far from a small disc, where the usual form
    /// loses digits. Inlining this function would slow every sphere by a quarter.
    #[cold]
    #[inline(never)]
    fn discriminant_from_afar(&self, a: DVec3, b: DVec3) -> f64 {
        let step = (b - a).reject_from_normalized(self.axis);
        step.length_squared() * self.radius_squared - self.radial(a).cross(step).length_squared()
    }

    /// Returns the angle about the axis from `a` to `b`.
    #[inline]
    pub(super) fn angle(&self, a: DVec3, b: DVec3) -> f64 {
        let from = self.radial(a);
        self.axis.dot(from.cross(b - a)).atan2(from.dot(self.radial(b)))
    }

    /// Intersects a polygon with the disc: puts the corners of the polygon of chords in `chords`,
    /// and visits the arcs. A disc that is wholly within the polygon gives one arc.
    #[inline]
    pub(super) fn cut(
        &self,
        corners: &[DVec3],
        chords: &mut Vec<DVec3>,
        mut visit: impl FnMut(CircularArc),
    ) {
        chords.clear();
        let (mut first_entry, mut left_at) = (None, None);
        let mut arc = |from: (usize, DVec3), to: (usize, DVec3)| {
            let steps = (to.0 + corners.len() - from.0 - 1) % corners.len() + 1;
            let path =
                (1..=steps).map(|step| corners[(from.0 + step) % corners.len()]).chain([to.1]);
            // The ends give the angle accurately, and the path says how many whole turns to add.
            let turns = self.turns(from.1, path);
            let angle = self.angle(from.1, to.1);
            let half_angle = 0.5 * angle + PI * ((turns - angle) / TAU).round();
            visit(CircularArc { start: self.radial(from.1), half_angle });
        };
        for (edge, [a, b]) in edges(corners).enumerate() {
            let Some([enters, leaves]) = self.inside_of(a, b) else { continue };
            let starts_inside = self.radial(a).length_squared() < self.radius_squared;
            let entry = a + enters * (b - a);
            chords.push(entry);
            if !starts_inside {
                match left_at.take() {
                    Some(exit) => arc(exit, (edge, entry)),
                    None => first_entry = Some((edge, entry)),
                }
            }
            if self.radial(b).length_squared() >= self.radius_squared {
                let exit = a + leaves * (b - a);
                chords.push(exit);
                left_at = Some((edge, exit));
            }
        }
        if let (Some(exit), Some(entry)) = (left_at, first_entry) {
            arc(exit, entry);
        } else if chords.is_empty() {
            let loops =
                (self.turns(corners[corners.len() - 1], corners.iter().copied()) / TAU).round();
            if loops != 0.0 {
                visit(CircularArc { start: DVec3::ZERO, half_angle: PI * loops });
            }
        }
    }

    /// Returns the angle turned along a path outside the disc, to within a quarter of a circle. A
    /// path that stays on one side of the axis, as nearly all do, needs no trigonometry.
    #[inline]
    fn turns(&self, start: DVec3, path: impl Iterator<Item = DVec3> + Clone) -> f64 {
        let towards = self.radial(start);
        if path.clone().all(|point| towards.dot(point - self.centre) > 0.0) {
            return 0.0;
        }
        path.fold((start, 0.0), |(from, sum), to| (to, sum + self.angle(from, to))).1
    }
}
