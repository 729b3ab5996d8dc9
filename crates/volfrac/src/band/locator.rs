//! What is left of a long expression near a point or a block, without a look at each leaf.

use std::sync::OnceLock;

use crate::geometry::Bounds;
use crate::mesh::initialised;
use crate::scene::{Node, Scene, expression};

/// An expression this short is not worth narrowing.
const SHORT: usize = 32;
const DEEPEST: usize = 48;

/// A box that is halved as queries come to need it. Each half reaches a little beyond itself, so
/// that a small query on the plane between two still fits in one.
pub(crate) struct Locator {
    bounds: Bounds,
    halves: [OnceLock<Box<Half>>; 2],
}

/// With what is left of the expression around it.
type Half = (Locator, Vec<Node>);

impl Locator {
    pub(crate) fn new(bounds: Bounds) -> Self {
        Self { bounds, halves: Default::default() }
    }

    /// The same as the scene's expression within `query`. The scene must be the same in each call.
    pub(crate) fn near<'a>(&'a self, scene: &'a Scene<'_>, query: Bounds) -> &'a [Node] {
        let (mut part, mut nodes) = (self, &scene.expression[..]);
        for _ in (0..DEEPEST).take_while(|_| !self.bounds.is_empty()) {
            let (axis, mut half) = (part.bounds.size().max_position(), part.bounds);
            let middle = half.centre()[axis];
            let is_high = query.centre()[axis] > middle;
            *(if is_high { &mut half.low[axis] } else { &mut half.high[axis] }) = middle;
            let reach = Bounds::around(half.centre(), 0.75 * half.size());
            let reach = Bounds {
                low: reach.low.max(self.bounds.low),
                high: reach.high.min(self.bounds.high),
            };
            if nodes.len() <= SHORT || reach.union(query) != reach {
                break;
            }
            let narrow = || Box::new((Self::new(half), narrowed(scene, nodes, reach)));
            let (next, narrower) = &**initialised(&part.halves[usize::from(is_high)], narrow);
            (part, nodes) = (next, narrower);
        }
        nodes
    }
}

/// The expression without the leaves whose boundary is plainly not in the box.
pub(crate) fn narrowed(scene: &Scene<'_>, nodes: &[Node], bounds: Bounds) -> Vec<Node> {
    expression::narrowed(nodes, &mut |primitive| scene.primitive(primitive).classify_box(bounds))
}
