//! The triangles that a cap must not pass through or lie on.

use std::cell::Cell;

use glam::DVec3;

use crate::bvh::{Bvh, ROOT};
use crate::geometry::tolerance::{CAP_CLEARANCE, CAP_MARGIN};
use crate::geometry::{Bounds, corners, normal};

/// One hole may compare this many pairs of triangles, which takes about a second.
const MOST_PAIRS: usize = 1 << 25;

pub(super) struct Obstacles<'a> {
    vertices: &'a [[f64; 3]],
    triangles: &'a [[u32; 3]],
    /// The connected part of each vertex.
    parts: Vec<u32>,
    bvh: Bvh,
}

impl<'a> Obstacles<'a> {
    pub fn new(vertices: &'a [[f64; 3]], triangles: &'a [[u32; 3]], parts: Vec<u32>) -> Self {
        Self { vertices, triangles, parts, bvh: Bvh::new(vertices, triangles) }
    }

    /// Returns a test of whether a triangle of the cap over a hole of this size is clear of the
    /// shell that it closes. Other shells may overlap that one. After `MOST_PAIRS` comparisons, the
    /// test refuses every triangle.
    pub fn for_hole(&self, size: f64) -> impl Fn([u32; 3]) -> bool {
        let pairs = Cell::new(0);
        move |cap| {
            if pairs.get() > MOST_PAIRS {
                return false;
            }
            // The triangle is shrunk, since it shares its corners and some edges with the shell.
            let whole = corners(self.vertices, cap);
            let middle = whole.iter().sum::<DVec3>() / 3.0;
            let shrunk = whole.map(|corner| (1.0 - CAP_MARGIN) * (corner - middle));
            let gap = CAP_CLEARANCE * size;
            let near = Bounds::of(shrunk).moved(middle).grown(gap);
            self.bvh.all_near(ROOT, near, &mut |index| {
                let other = self.triangles[index as usize];
                let [a, b, c] = corners(self.vertices, other);
                pairs.set(pairs.get() + 1);
                self.parts[other[0] as usize] != self.parts[cap[0] as usize]
                    || !Bounds::of([a, b, c]).overlaps(near)
                    || are_apart(shrunk, [a - middle, b - middle, c - middle], gap)
            })
        }
    }
}

/// Whether some direction has more than `gap` between two triangles. The first may be a segment.
fn are_apart(first: [DVec3; 3], second: [DVec3; 3], gap: f64) -> bool {
    let separates = |direction: DVec3| {
        let along = |[a, b, c]: [DVec3; 3]| {
            DVec3::new(direction.dot(a), direction.dot(b), direction.dot(c))
        };
        let (p, q) = (along(first), along(second));
        let between = (p.min_element() - q.max_element()).max(q.min_element() - p.max_element());
        between > 0.0 && between * between > gap * gap * direction.length_squared()
    };
    let edges = |[a, b, c]: [DVec3; 3]| [b - a, c - b, a - c];
    let (first_edges, second_edges, facing) = (edges(first), edges(second), normal(second));
    separates(normal(first))
        || separates(facing)
        || first_edges.iter().any(|a| second_edges.iter().any(|&b| separates(a.cross(b))))
        || first_edges.iter().chain(&second_edges).any(|edge| separates(edge.cross(facing)))
}
