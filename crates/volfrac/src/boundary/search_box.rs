//! Decides whether a point of a face or a curved surface is on the phase's boundary, from the
//! expression that remains in one box.

use glam::DVec3;

use super::elements::{Elements, Kind};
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

    /// Simplifies the expression `part` at a point that lies `on` some curved elements. Returns its
    /// value if that is decided, and otherwise appends the remainder to `rest`. Any other curved
    /// element through the point also stays undecided. Flat elements are evaluated just beside the
    /// point, so that two flush ones leave no gap.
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

    /// Returns the point as a `Foot` if the phase changes there across one of the curved elements
    /// that it lies `on`.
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

    /// Returns a point of a flat face as a `Foot` if the phase changes there across that face. The
    /// point may also lie `on` some curved elements.
    pub(super) fn on_face(&self, face: &Face, point: DVec3, on: &[u32]) -> Option<Foot> {
        // A wall is not boundary itself, so a point on it counts only if a curved element bounds
        // the phase there.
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

/// Looks for sides of the primitives for which exactly one of the two expressions is inside, and
/// returns whether that is the second. Returns `None` if the two always agree.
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
