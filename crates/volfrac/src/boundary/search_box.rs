//! Decides whether a point of a face or a curved surface is on the phase's boundary, from the
//! expression that remains in one box.

use glam::DVec3;

use super::elements::Elements;
use super::faces::Face;
use super::walls::Walls;
use super::{ASKEW, Foot};
use crate::geometry::Bounds;
use crate::scene::{Node, expression};

/// The most curved surfaces through one point for which every combination of sides is tried.
const MOST_TIES: usize = 6;

/// A box of the search tree, and the phase's expression within it.
#[derive(Clone, Copy)]
pub(super) struct SearchBox<'r> {
    pub(super) elements: &'r Elements<'r>,
    pub(super) walls: &'r Walls,
    pub(super) bounds: Bounds,
    pub(super) expression: &'r [Node],
    /// The elements of the expression, each once.
    pub(super) members: &'r [u32],
    /// Boundaries that are closer together than this count as coincident.
    pub(super) blur: f64,
    pub(super) mesh_size: f64,
}

impl SearchBox<'_> {
    pub(super) fn size(&self) -> f64 {
        self.bounds.diagonal()
    }

    /// Returns a copy with the full expression, which can also judge points outside the box.
    pub(super) fn with_all_elements(self) -> Self {
        Self { expression: &self.elements.expression, members: &self.elements.all, ..self }
    }

    #[inline]
    pub(super) fn contains(&self, point: DVec3) -> bool {
        self.bounds.distance_squared(point) <= self.blur * self.blur
    }

    /// Whether a point that lies `on` some curved elements is inside the element `index`. Returns
    /// `None` for those elements, and for any other curved element through the point. Flat elements
    /// are evaluated just beside the point, so that two flush ones leave no gap.
    #[inline]
    fn side_at(&self, index: u32, point: DVec3, on: &[u32]) -> Option<bool> {
        let element = self.elements.get(index);
        if on.contains(&index) {
            None
        } else if element.smooth().is_none() {
            Some(element.height(point + self.blur * ASKEW, 0.0) < 0.0)
        } else {
            let height = element.height(point, self.size());
            (height.abs() > self.blur).then_some(height < 0.0)
        }
    }

    /// Returns the point as a `Foot` if the phase changes there across one of the curved elements
    /// that it lies `on`.
    #[inline]
    pub(super) fn on_sheets(&self, point: DVec3, on: &[u32], rest: &mut Vec<Node>) -> Option<Foot> {
        rest.clear();
        let mut known = |index| self.side_at(index, point, on);
        if expression::narrow(self.expression, rest, &mut known).is_some() {
            return None;
        }
        let foot = on.iter().find_map(|&element| {
            let assigned = |inside| expression::assigned(rest, &[(element, inside)]);
            let is_wet_within = match rest[..] {
                [Node::Primitive { primitive, negated }] => {
                    (primitive == element).then_some(!negated)?
                }
                _ => wet_side(&[assigned(false), assigned(true)])?,
            };
            let element = self.elements.get(element);
            let outward = match element.ball() {
                Some((centre, radius)) => (point - centre) / radius,
                None => element.tangent(point, self.size()).1,
            };
            let normal = if is_wet_within { outward } else { -outward };
            Some(Foot { point, normal, primitive: element.primitive })
        })?;
        self.changes_at(point).then_some(foot)
    }

    /// Returns a point of a flat face as a `Foot` if the phase changes there across that face. The
    /// point may also lie `on` some curved elements.
    pub(super) fn on_face(&self, face: &Face, point: DVec3, on: &[u32]) -> Option<Foot> {
        let mut known = |index| self.side_at(index, point, on);
        // A wall is not boundary itself, so a point on it counts only if a curved element bounds
        // the phase there.
        let shows =
            |side: &Vec<Node>| expression::narrow(side, &mut Vec::new(), &mut known).is_none();
        if face.is_on_wall && !face.sides.iter().any(shows) {
            return None;
        }
        let is_wet_behind = match [&face.sides[0][..], &face.sides[1][..]] {
            [[Node::NOTHING], [Node::EVERYTHING]] => true,
            [[Node::EVERYTHING], [Node::NOTHING]] => false,
            _ if !self.changes_at(point) => return None,
            sides => wet_side(&sides.map(|side| expression::narrowed(side, &mut known)))?,
        };
        let normal = if is_wet_behind { face.plane.normal } else { -face.plane.normal };
        Some(Foot { point, normal, primitive: self.elements.get(face.element).primitive })
    }
}

/// Looks for sides of the primitives for which exactly one of the two expressions is inside, and
/// returns whether that is the second. Returns `None` if the two always agree.
fn wet_side(sides: &[Vec<Node>; 2]) -> Option<bool> {
    let primitives = expression::members(&sides.concat());
    if primitives.len() > MOST_TIES {
        return Some(true);
    }
    (0..1 << primitives.len()).find_map(|bits: u32| {
        let mut known = |primitive| {
            Some(bits >> primitives.partition_point(|&other| other < primitive) & 1 == 1)
        };
        let [first, second] =
            sides.each_ref().map(|side| expression::narrow(side, &mut Vec::new(), &mut known));
        if first == second { None } else { second }
    })
}
