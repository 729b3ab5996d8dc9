//! The interface near one cell as triangles, which is what moments are taken of.
//!
//! Where several leaves meet, the boundary of each is split by the planes of the others, and a
//! piece stays if the phase is on just one side of it.

use glam::DVec3;

use super::leaf::Leaf;
use super::{Candidate, LoadedCell};
use crate::context::Context;
use crate::geometry::tolerance::{BEYOND_FACES, GRAZE};
use crate::geometry::{
    Bounds, Plane, distance_to, fan, magnitude, mean, normal, supporting_planes,
};
use crate::phase::Solid;
use crate::scene::{Node, Scene, expression};

/// In absolute coordinates, with normals that point out of the phase. All leaves must be flat.
pub(super) fn triangles(
    context: &Context<'_>,
    scene: &Scene<'_>,
    loaded: &mut LoadedCell,
    candidate: Candidate<'_>,
) -> Vec<[DVec3; 3]> {
    let of_leaf = |leaf| (leaf, boundary(context, scene, leaf, candidate));
    if let &[Node::Leaf { leaf, negated }] = candidate.expression {
        let (_, mut triangles) = of_leaf(leaf);
        triangles.iter_mut().filter(|_| negated).for_each(|triangle| triangle.swap(1, 2));
        return triangles;
    }
    let (origin, leaves) = (
        loaded.shape.origin(),
        expression::leaves(candidate.expression).map(of_leaf).collect::<Vec<_>>(),
    );
    let (blur, size) = (
        GRAZE * magnitude(&loaded.shape),
        Bounds::from(loaded.shape.bounds()).size().min_element(),
    );
    let around = supporting_planes(&loaded.shape).map(|plane| Plane {
        offset: plane.offset + plane.normal.dot(origin) + BEYOND_FACES * size + blur,
        ..plane
    });
    let (around, mut kept): (Vec<_>, _) = (around.collect(), Vec::new());
    let mut judge = PieceJudge { scene, loaded, candidate, leaves: &leaves, blur };
    for (own, (_, triangles)) in leaves.iter().enumerate() {
        let others =
            leaves.iter().enumerate().filter(|other| other.0 != own).flat_map(|(_, leaf)| &leaf.1);
        let cutters: Vec<_> = others
            .map(|&other| {
                (
                    Bounds::of(other).grown(blur),
                    Plane::through(other[0], normal(other).normalize_or_zero()),
                )
            })
            .collect();
        for &triangle in triangles {
            let mut pending = vec![(
                around.iter().fold(triangle.to_vec(), |polygon, plane| plane.clip(&polygon)),
                0,
            )];
            while let Some((polygon, first)) = pending.pop().filter(|piece| piece.0.len() >= 3) {
                let bounds = Bounds::of(polygon.iter().copied());
                let splits = |(near, plane): &(Bounds, Plane)| {
                    near.overlaps(bounds) && plane.holds(&polygon, blur).is_none()
                };
                if let Some(index) = cutters[first..].iter().position(splits) {
                    let plane = cutters[first + index].1;
                    pending.extend(
                        [plane, plane.reversed()]
                            .map(|side| (side.clip(&polygon), first + index + 1)),
                    );
                    continue;
                }
                match judge.sides(own, mean(&polygon), normal(triangle).normalize_or_zero()) {
                    [false, true] => kept.extend(fan(&polygon)),
                    [true, false] => kept.extend(fan(&polygon).map(|[a, b, c]| [a, c, b])),
                    _ => {}
                }
            }
        }
    }
    kept
}

/// That of a half-space is one triangle for the whole mesh, so that all cells judge its ties alike.
fn boundary(
    context: &Context<'_>,
    scene: &Scene<'_>,
    leaf: u32,
    candidate: Candidate<'_>,
) -> Vec<[DVec3; 3]> {
    let mut triangles = Vec::new();
    if let Some(surface) = scene.surface(leaf) {
        surface.gather(candidate.cell, candidate.triangles, &mut triangles, |triangle| triangle);
    } else if let Some(&Solid::HalfSpace { point, normal }) = scene.solid(leaf) {
        let centre = point + (context.bounds.centre() - point).reject_from_normalized(normal);
        let (u, radius) = (normal.any_orthonormal_vector(), context.bounds.radius());
        triangles.push(
            [[-2.0, -1.1], [2.0, -1.1], [0.0, 2.4]]
                .map(|[x, y]| centre + radius * (x * u + y * normal.cross(u))),
        );
    }
    triangles
}

struct PieceJudge<'a> {
    scene: &'a Scene<'a>,
    loaded: &'a mut LoadedCell,
    candidate: Candidate<'a>,
    leaves: &'a [(u32, Vec<[DVec3; 3]>)],
    /// Boundaries nearer than this coincide.
    blur: f64,
}

impl PieceJudge<'_> {
    /// Whether the phase is in front of a point of one leaf's boundary, and behind it. Where the
    /// boundaries of several coincide, the first speaks for all.
    fn sides(&mut self, own: usize, point: DVec3, normal: DVec3) -> [bool; 2] {
        let mut values = [Vec::new(), Vec::new()];
        for (index, (leaf, triangles)) in self.leaves.iter().enumerate() {
            let sides = if index == own {
                [false, true]
            } else {
                [1.0, -1.0]
                    .map(|sign| self.holds(*leaf, triangles, point + sign * self.blur * normal))
            };
            if index < own && sides[0] != sides[1] {
                return [false; 2];
            }
            values.iter_mut().zip(sides).for_each(|(values, side)| values.push((*leaf, side)));
        }
        values.map(|values| {
            expression::assigned(self.candidate.expression, &values) == [Node::EVERYTHING]
        })
    }

    /// The closest point of an open surface may be beyond a wall, so it is the last resort.
    fn holds(&mut self, leaf: u32, triangles: &[[DVec3; 3]], point: DVec3) -> bool {
        let Some(surface) = self.scene.surface(leaf).filter(|surface| surface.beyond.is_none())
        else {
            return self.scene.leaf(leaf).distance(point) < 0.0;
        };
        let near = Bounds::of([point]).grown(4.0 * self.blur);
        let beside = triangles.iter().filter(|&&triangle| {
            Bounds::of(triangle).overlaps(near) && distance_to(triangle, point) <= 4.0 * self.blur
        });
        let height: f64 = beside
            .map(|&triangle| normal(triangle).normalize_or_zero().dot(point - triangle[0]))
            .sum();
        let by_shadows = || {
            self.loaded.load_triangles(surface, self.candidate);
            let LoadedCell { shape, volume, triangles, buffers, .. } = self.loaded;
            buffers.kernel.view(shape, *volume, triangles, point - shape.origin()).apex_side()
        };
        let known = (height != 0.0)
            .then_some(height < 0.0)
            .or_else(|| surface.sides.as_ref()?.holds(self.candidate.position));
        known.or_else(by_shadows).unwrap_or_else(|| surface.distance(point) < 0.0)
    }
}
