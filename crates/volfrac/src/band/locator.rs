//! Simplifies a long expression for the surroundings of a point or a block, without visiting every
//! primitive for each query.

use std::sync::OnceLock;

use crate::geometry::Bounds;
use crate::mesh::initialised;
use crate::scene::{Node, Scene, expression};

/// An expression with no more nodes than this is not worth simplifying.
const SHORT: usize = 32;
/// The greatest depth of the tree of boxes.
const DEEPEST: usize = 48;

/// A binary tree of boxes that is built as queries need it. Each half reaches a little beyond its
/// own box, so that a small query on the plane between two halves still fits in one.
pub(crate) struct Locator {
    bounds: Bounds,
    halves: [OnceLock<Box<Half>>; 2],
}

/// One half of a box, with the expression simplified for that half and its margin.
type Half = (Locator, Vec<Node>);

impl Locator {
    pub(crate) fn new(bounds: Bounds) -> Self {
        Self { bounds, halves: Default::default() }
    }

    /// Returns an expression that equals `whole` within `query`, and is usually shorter. The scene
    /// and `whole` must be the same in each call.
    pub(crate) fn near<'a>(
        &'a self,
        scene: &Scene<'_>,
        whole: &'a [Node],
        query: Bounds,
    ) -> &'a [Node] {
        if self.bounds.is_empty() {
            return whole;
        }
        let (mut part, mut nodes) = (self, whole);
        for _ in 0..DEEPEST {
            let axis = part.bounds.size().max_position();
            let side = usize::from(query.centre()[axis] > part.bounds.centre()[axis]);
            let half = part.bounds.halves(axis)[side];
            let reach = Bounds::around(half.centre(), 0.75 * half.size()).intersection(self.bounds);
            if nodes.len() <= SHORT || !reach.contains(query) {
                break;
            }
            let narrow = || Box::new((Self::new(half), narrowed(scene, nodes, reach)));
            let (next, narrower) = &**initialised(&part.halves[side], narrow);
            (part, nodes) = (next, narrower);
        }
        nodes
    }
}

/// Returns the expression without the primitives whose boundary is certainly not in the box.
pub(crate) fn narrowed(scene: &Scene<'_>, nodes: &[Node], bounds: Bounds) -> Vec<Node> {
    expression::narrowed(nodes, &mut |primitive| scene.primitive(primitive).classify_box(bounds))
}
