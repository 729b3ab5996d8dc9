//! A quick proof that the phase in a cell is in one piece.
//!
//! It is so if some point sees all of it. The straight way from the phase to that point cannot leave
//! the phase if the whole interface faces away from the point.

use glam::DVec3;

use super::Dissector;
use super::level::{Level, Survey};
use super::polygons::{is_convex, sees_all};
use super::sheet::Sheet;
use crate::Error;
use crate::cut::triangles::OnFaces;
use crate::geometry::tolerance::GRAZE;
use crate::geometry::{magnitude, mean, range};
use crate::scene::Node;

/// A corner of a warped cell does not see all of it. These are the fractions of the way from there
/// to the middle at which a point that does is looked for.
const INWARD: [f64; 5] = [0.0, 0.03, 0.1, 0.3, 1.0];

impl Dissector<'_> {
    /// Whether the phase in the cell is sure to be connected. False proves nothing.
    pub(crate) fn is_in_one_piece(&mut self) -> Result<bool, Error> {
        let &[Node::Primitive { primitive, negated }] = &self.expression[..] else {
            return if self.is_curved() {
                Ok(false)
            } else {
                Ok(self.viewpoint_of_flat_bodies()?.is_some())
            };
        };
        let cell = self.cell();
        let corners = cell.shape.corners();
        let Some(sheet) = Sheet::new(self.scene, primitive, cell.shape.origin(), corners) else {
            return Ok(self.viewpoint_of_flat_bodies()?.is_some());
        };
        if sheet.is_convex() && !negated && is_convex(&cell) {
            return Ok(true);
        }
        if sheet.plane_if_wild().is_some() {
            return Ok(false);
        }
        let (survey, sign) = (Survey::new(&sheet, corners), if negated { -1.0 } else { 1.0 });
        // Along each way from the point, the function must either only rise, or bend too little to
        // reach zero and come back.
        let viewpoint = self.viewpoint(sign * survey.mean_gradient(), |point| {
            let depth = -sign * sheet.sample(&[point])[0].0;
            let slopes = |corner: &DVec3| {
                range(survey.samples.iter().map(|sample| sign * sample.1.dot(corner - point)))
            };
            let bend = range(corners.iter().map(slopes).map(|[low, high]| high - low))[1];
            depth > 0.5 * bend || corners.iter().all(|corner| slopes(corner)[0] >= 0.0)
        });
        Ok(viewpoint.is_some())
    }

    /// Gathers the flat interface, and returns a point of the cell that all of it faces away from.
    pub(super) fn viewpoint_of_flat_bodies(&mut self) -> Result<Option<DVec3>, Error> {
        self.gather_interface(OnFaces::Behind)?;
        let (triangles, shape) = (&self.interface.triangles, &self.loaded.shape);
        let (origin, blur) = (shape.origin(), GRAZE * magnitude(shape));
        let outward = triangles.iter().map(|triangle| triangle.normal).sum();
        Ok(self.viewpoint(outward, |point| {
            triangles.iter().all(|triangle| {
                let depth = triangle.normal.dot((triangle.corners[0] - origin) - point);
                depth >= blur * triangle.normal.abs().element_sum()
            })
        }))
    }

    /// Returns a point that sees the whole cell, and that `sees` accepts. The points are tried from the corner
    /// that is deepest against `outward`.
    fn viewpoint(&self, outward: DVec3, sees: impl Fn(DVec3) -> bool) -> Option<DVec3> {
        let cell = self.cell();
        let corners = cell.shape.corners();
        let middle = mean(corners);
        let deepest = corners.iter().min_by(|a, b| outward.dot(**a).total_cmp(&outward.dot(**b)));
        let mut points =
            deepest.into_iter().flat_map(|corner| INWARD.map(|way| corner.lerp(middle, way)));
        points.find(|&point| sees_all(&cell, point) && sees(point))
    }
}
