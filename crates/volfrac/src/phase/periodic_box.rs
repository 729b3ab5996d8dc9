//! The box in which the particles of a dump were periodic.

use glam::{DMat3, DVec3};

use super::{Analytic, Placement};
use crate::geometry::tolerance::SIX_DIGITS;
use crate::geometry::{Bounds, box_corners};

#[derive(Clone, Copy, Debug)]
pub(crate) struct PeriodicBox {
    pub(crate) origin: DVec3,
    pub(crate) edges: DMat3,
    pub(crate) is_periodic: [bool; 3],
}

impl PeriodicBox {
    pub(super) fn placed(&self, placement: &Placement) -> Self {
        let edges = placement.scale() * placement.rotation() * self.edges;
        Self { origin: placement.apply(self.origin.into()).into(), edges, ..*self }
    }

    /// The axes along which the box is periodic. A box without volume has none.
    pub(crate) fn periodic_axes(&self) -> impl Iterator<Item = usize> {
        (0..3).filter(|&axis| self.is_periodic[axis] && self.edges.determinant().is_normal())
    }

    /// Whether a mesh within these bounds begins and ends where the box does along an axis.
    pub(crate) fn is_spanned_by(&self, mesh: Bounds, axis: usize) -> bool {
        let cube = box_corners(Bounds { low: DVec3::ZERO, high: DVec3::ONE });
        let bounds = Bounds::of(cube.map(|corner| self.origin + self.edges * corner));
        let dual = self.dual(axis);
        let (of_box, of_mesh) = (bounds.along(dual), mesh.along(dual));
        let blur = SIX_DIGITS * of_box[0].abs().max(of_box[1].abs()).max(1.0);
        (0..2).all(|end| (of_box[end] - of_mesh[end]).abs() <= blur)
    }

    /// Whether one of the balls reaches out of the box along an axis.
    pub(crate) fn is_left_by(&self, balls: &[Analytic], axis: usize) -> bool {
        let dual = self.dual(axis);
        balls.iter().any(|ball| {
            let Analytic::Quadric(ball) = ball else { return false };
            let height = dual.dot(ball.centre - self.origin);
            // A ball that only touches a side may seem to cross it, in the digits of a dump.
            ball.radius * dual.length() - height.min(1.0 - height) > SIX_DIGITS
        })
    }

    /// The vector whose dot product with an offset measures it in multiples of the edge `axis`.
    fn dual(&self, axis: usize) -> DVec3 {
        self.edges.inverse().row(axis)
    }
}
