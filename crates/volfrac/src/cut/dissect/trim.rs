//! The part of a flat polygon that is interface, where curved bodies hide the rest.

use std::collections::VecDeque;

use super::atom::{MOST_HALVINGS, Refiner};
use super::level::across_longest;
use super::sheet::{Sheet, for_each_patch_of, holds, sides_at};
use super::{CurvedPart, InterfacePart, SurfacePoint};
use crate::geometry::tolerance::SINGULAR_ATOM;
use crate::geometry::{Plane, Polygon};
use crate::scene::{Node, expression};
use crate::sinks::Triangle;

/// A polygon that more curved surfaces than this may cut is halved first.
const CROWD: usize = 12;

impl Refiner<'_> {
    /// Visits the parts of a polygon of `triangle` in which the first of two expressions holds just
    /// behind it, and the second does not hold just in front.
    pub(super) fn trim(
        &self,
        triangle: &Triangle,
        polygon: Polygon,
        sides: [&[Node]; 2],
        visit: &mut dyn FnMut(InterfacePart<'_>),
    ) {
        let normal = triangle.normal.normalize_or_zero();
        let (mut pending, mut halvings) = (VecDeque::from([polygon]), 0);
        while let Some(polygon) = pending.pop_front() {
            let mut known = |primitive| {
                self.scene.primitive(primitive).classify_hull(
                    self.origin,
                    &polygon.corners,
                    self.tolerance,
                )
            };
            let [wet, dry] = sides.map(|side| expression::narrowed(side, &mut known));
            if wet == [Node::NOTHING] || dry == [Node::EVERYTHING] {
                continue;
            }
            let sheets = Sheet::all(
                self.scene,
                &[&wet[..], &dry[..]].concat(),
                self.origin,
                &polygon.corners,
            );
            let if_crowded = || (sheets.len() > CROWD).then(|| across_longest(polygon.bounds));
            let is_broad =
                |plane: &Plane| polygon.bounds.size().dot(plane.normal) > SINGULAR_ATOM * self.size;
            let plane =
                sheets.iter().find_map(Sheet::plane_if_wild).or_else(if_crowded).filter(is_broad);
            if let Some(plane) = plane.filter(|_| halvings < MOST_HALVINGS) {
                halvings += 1;
                pending.extend(polygon.halves(plane));
            } else if sheets.is_empty() {
                visit(InterfacePart::Polygon(triangle, &polygon.corners));
            } else {
                for_each_patch_of(&polygon, &sheets, &mut |patch| {
                    let is_wet = |side: &[Node], towards| {
                        holds(side, &sheets, sides_at(&sheets, patch.middle, towards))
                    };
                    let lattice = |along: &[f64], across: &[f64]| {
                        let (points, stretches) = patch.lattice(along, across);
                        let points = points.into_iter().zip(stretches);
                        points
                            .map(|(point, stretch)| SurfacePoint { point, normal, stretch })
                            .collect()
                    };
                    if is_wet(&wet, -normal) && !is_wet(&dry, normal) {
                        let (primitive, smoothness) = (triangle.primitive, patch.smoothness);
                        visit(InterfacePart::Curved(&CurvedPart {
                            primitive,
                            triangle: Some(triangle),
                            smoothness,
                            lattice: &lattice,
                        }));
                    }
                });
            }
        }
    }
}
