//! The bounding volume hierarchy over a surface's triangles.

use glam::DVec3;
use rayon::prelude::*;

use crate::bounds::Bounds;
use crate::surface::corners;

/// A binary tree of boxes. It holds triangle indices only, so rewinding triangles keeps it valid.
#[derive(Clone, Debug)]
pub(crate) struct Bvh {
    pub(crate) bounds: Bounds,
    pub(crate) triangle: u32,
    pub(crate) children: Option<Box<[Bvh; 2]>>,
}

impl Bvh {
    /// There must be at least one triangle.
    pub(crate) fn new(vertices: &[[f64; 3]], triangles: &[[u32; 3]]) -> Self {
        let mut items: Vec<_> = triangles
            .iter()
            .zip(0..)
            .map(|(&t, index)| (Bounds::of(corners(vertices, t)), index))
            .collect();
        Self::split(&mut items)
    }

    fn split(items: &mut [(Bounds, u32)]) -> Self {
        if let [(bounds, triangle)] = *items {
            return Self {
                bounds,
                triangle,
                children: None,
            };
        }
        let centre = |item: &(Bounds, u32)| -> DVec3 { item.0.min + item.0.max };
        let spread = Bounds::of(items.iter().map(centre));
        let (axis, half) = ((spread.max - spread.min).max_position(), items.len() / 2);
        items.select_nth_unstable_by(half, |a, b| centre(a)[axis].total_cmp(&centre(b)[axis]));
        let (left, right) = items.split_at_mut(half);
        let (left, right) = rayon::join(|| Self::split(left), || Self::split(right));
        Self {
            bounds: left.bounds.union(right.bounds),
            triangle: 0,
            children: Some(Box::new([left, right])),
        }
    }

    pub(crate) fn bounds(&self) -> Bounds {
        self.bounds
    }

    /// Visits each triangle whose box overlaps or touches `bounds`, in a fixed order.
    pub(crate) fn for_each_in_box(
        &self,
        vertices: &[[f64; 3]],
        triangles: &[[u32; 3]],
        bounds: Bounds,
        mut visit: impl FnMut(u32),
    ) {
        let _ = (vertices, triangles);
        let mut stack = vec![self];
        while let Some(node) = stack.pop() {
            if node.bounds.overlaps(&bounds) {
                match &node.children {
                    Some(children) => stack.extend(children.iter()),
                    None => visit(node.triangle),
                }
            }
        }
    }

    /// Calls `test(a, b)`, with `a < b` and in parallel, for each pair of triangles that may touch,
    /// and collects what it returns in an order that does not depend on the thread count.
    ///
    /// Every pair that comes within `margin` is offered, neighbours included.
    pub(crate) fn overlapping_pairs<T: Send>(
        &self,
        vertices: &[[f64; 3]],
        triangles: &[[u32; 3]],
        margin: f64,
        test: impl Fn(u32, u32) -> Option<T> + Sync,
    ) -> Vec<T> {
        (0..triangles.len() as u32)
            .into_par_iter()
            .flat_map_iter(|a| {
                let Bounds { min, max } = Bounds::of(corners(vertices, triangles[a as usize]));
                let mut found = Vec::new();
                self.for_each_in_box(
                    vertices,
                    triangles,
                    Bounds {
                        min: min - margin,
                        max: max + margin,
                    },
                    |b| {
                        if a < b {
                            found.extend(test(a, b));
                        }
                    },
                );
                found
            })
            .collect()
    }
}
