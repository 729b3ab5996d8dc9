//! A formula with all its branches as one primitive, for SMCA.

use glam::DVec3;

use crate::cut::primitive::{InterfaceKind, Primitive};
use crate::geometry::Bounds;
use crate::geometry::tolerance::GRAZE;
use crate::phase::{Analytic, Operator, Region, Seam};
use crate::scene::{AnyPrimitive, WholeFormula};

impl Primitive for WholeFormula<'_> {
    fn interface(&self) -> InterfaceKind<'_> {
        InterfaceKind::Distances
    }

    fn classify_box(&self, bounds: Bounds) -> Option<bool> {
        let of_side = |side: u32| self.sides[side as usize].primitive().classify_box(bounds);
        self.formula.region().classify(&of_side)
    }

    fn classify_hull(&self, origin: DVec3, points: &[DVec3], tolerance: f64) -> Option<bool> {
        let of_side = |side: u32| {
            self.sides[side as usize].primitive().classify_hull(origin, points, tolerance)
        };
        self.formula.region().classify(&of_side)
    }

    fn distance(&self, point: DVec3) -> f64 {
        let distance = self.distance_of(self.formula.region(), point);
        if distance.abs() == f64::MAX { self.far.copysign(distance) } else { distance }
    }
}

impl WholeFormula<'_> {
    /// Combines the branches' distances as for a phase of several bodies. The result is a true
    /// distance, or a bound on it with the right sign.
    fn distance_of(&self, region: &Region, point: DVec3) -> f64 {
        match region {
            Region::Constant(true) => f64::MIN,
            Region::Constant(false) => f64::MAX,
            &Region::Side { side, negated } => {
                let distance = self.sides[side as usize].primitive().distance(point);
                if negated { -distance } else { distance }
            }
            Region::Group(operator, parts) => {
                let sign = if *operator == Operator::Union { 1.0 } else { -1.0 };
                let distances = parts.iter().map(|part| sign * self.distance_of(part, point));
                sign * distances.fold(f64::MAX, f64::min)
            }
            Region::Switch(parts) => {
                let test = self.distance_of(&parts[0], point);
                let [taken, other] =
                    if test < 0.0 { [&parts[1], &parts[2]] } else { [&parts[2], &parts[1]] };
                let near = self.distance_of(taken, point);
                if near.abs() <= test.abs() {
                    return near;
                }
                // Beyond the switch, the sign cannot change nearer than the other branch's
                // distance. If the formula jumps there, that branch's sign is valid only on its own
                // side of the jump, so it is evaluated there.
                let beyond = self.distance_of(other, point);
                let there = self.across_jump(&parts[0], point);
                let side = there.map_or(beyond, |there| self.distance_of(other, there));
                let clear = if (side < 0.0) == (near < 0.0) { beyond.abs() } else { 0.0 };
                near.abs().min(clear.max(test.abs())).copysign(near)
            }
        }
    }

    /// Returns the nearest point on the other side of `test`, if that is a plane at which the
    /// formula jumps.
    fn across_jump(&self, test: &Region, point: DVec3) -> Option<DVec3> {
        let &Region::Side { side, .. } = test else { return None };
        let AnyPrimitive::Seam(plane @ Analytic::HalfSpace { normal, .. }, Seam::Jump) =
            self.sides[side as usize]
        else {
            return None;
        };
        let height = plane.signed_distance(point);
        Some(point - (height + (GRAZE * (point.length() + self.far)).copysign(height)) * normal)
    }
}
