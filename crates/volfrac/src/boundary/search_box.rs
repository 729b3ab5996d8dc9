//! Whether a point of a face or a curved surface is on the boundary, as the phase in one box has it.

use glam::DVec3;

use super::elements::{Elements, Kind};
use super::faces::Face;
use super::walls::Walls;
use super::{ASKEW, Foot};
use crate::geometry::Bounds;
use crate::scene::{Node, expression};

/// The most curved surfaces through one point whose sides are all tried.
const MOST_TIES: usize = 6;

/// A box, and the phase within it.
#[derive(Clone, Copy)]
pub(super) struct SearchBox<'r> {
    pub(super) elements: &'r Elements<'r>,
    pub(super) walls: &'r Walls,
    pub(super) bounds: Bounds,
    pub(super) expression: &'r [Node],
    /// The elements of the expression, each once.
    pub(super) members: &'r [u32],
    /// Boundaries nearer than this coincide.
    pub(super) blur: f64,
    pub(super) mesh_size: f64,
}

impl SearchBox<'_> {
    pub(super) fn size(&self) -> f64 {
        self.bounds.diagonal()
    }

    /// One that can judge points beyond its box too.
    pub(super) fn with_all_elements(self) -> Self {
        Self { expression: &self.elements.expression, members: &self.elements.all, ..self }
    }

    #[inline]
    pub(super) fn contains(&self, point: DVec3) -> bool {
        self.bounds.distance_squared(point) <= self.blur * self.blur
    }

    /// Appends what is left of an expression at a point of some curved elements. Any other that
    /// passes through the point stays too. A flat one is asked just beside it, so that two that are
    /// flush leave no gap.
    #[inline]
    fn narrow(
        &self,
        part: &[Node],
        point: DVec3,
        on: &[u32],
        rest: &mut Vec<Node>,
    ) -> Option<bool> {
        expression::narrow(part, rest, &mut |element| {
            let own = Some(self.elements.get(element)).filter(|_| !on.contains(&element))?;
            match own.kind {
                Kind::Plane(_) | Kind::Surface(_) => {
                    Some(own.height(point + self.blur * ASKEW, 0.0) < 0.0)
                }
                _ => Some(own.height(point, self.size()))
                    .filter(|own| own.abs() > self.blur)
                    .map(|own| own < 0.0),
            }
        })
    }

    /// The point as a foot, if the phase changes there across one of the curved elements `on` it.
    #[inline]
    pub(super) fn on_sheets(&self, point: DVec3, on: &[u32], rest: &mut Vec<Node>) -> Option<Foot> {
        rest.clear();
        self.narrow(self.expression, point, on, rest).is_none().then_some(())?;
        let foot = on.iter().find_map(|&element| {
            let is_wet_within = match rest[..] {
                [Node::Primitive { primitive, negated }] => {
                    (primitive == element).then_some(!negated)?
                }
                _ => wet_side(
                    &[false, true].map(|inside| expression::assigned(rest, &[(element, inside)])),
                )?,
            };
            let own = self.elements.get(element);
            let normal = own.ball().map_or_else(
                || own.tangent(point, self.size()).1,
                |ball| (point - ball.0) / ball.1,
            );
            Some(Foot {
                point,
                normal: if is_wet_within { normal } else { -normal },
                primitive: own.primitive,
            })
        });
        foot.filter(|_| self.changes_at(point))
    }

    /// The same for a point of a face.
    pub(super) fn on_face(&self, face: &Face, point: DVec3, on: &[u32]) -> Option<Foot> {
        // A wall is no boundary itself, so a point of it counts only if a curved element shows there.
        let shows = |side: &Vec<Node>| self.narrow(side, point, on, &mut Vec::new()).is_none();
        if face.is_on_wall && !face.sides.iter().any(shows) {
            return None;
        }
        let is_wet_behind = match [&face.sides[0][..], &face.sides[1][..]] {
            [[Node::NOTHING], [Node::EVERYTHING]] => true,
            [[Node::EVERYTHING], [Node::NOTHING]] => false,
            _ if !self.changes_at(point) => return None,
            sides => wet_side(&sides.map(|side| {
                let mut rest = Vec::new();
                let value = self.narrow(side, point, on, &mut rest);
                rest.extend(
                    value.map(|inside| if inside { Node::EVERYTHING } else { Node::NOTHING }),
                );
                rest
            }))?,
        };
        let normal = if is_wet_behind { face.plane.normal } else { -face.plane.normal };
        Some(Foot { point, normal, primitive: self.elements.get(face.element).primitive })
    }
}

/// Whether it is the second expression that holds, if for some sides of their leaves just one does.
fn wet_side(sides: &[Vec<Node>; 2]) -> Option<bool> {
    let mut primitives = Vec::from_iter(sides.iter().flat_map(|side| expression::primitives(side)));
    primitives.sort_unstable();
    primitives.dedup();
    if primitives.len() > MOST_TIES {
        return Some(true);
    }
    (0..1 << primitives.len()).find_map(|bits: u32| {
        let mut known =
            |primitive| Some(bits >> primitives.partition_point(|&own| own < primitive) & 1 == 1);
        let [first, second] =
            sides.each_ref().map(|side| expression::narrow(side, &mut Vec::new(), &mut known));
        second.filter(|_| first != second)
    })
}
