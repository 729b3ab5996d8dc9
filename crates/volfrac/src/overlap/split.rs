//! Splitting a convex piece until at most one body cuts each part.

use glam::DVec3;
use mesh_core::internal::Polyhedron;

use super::{CROWD, Overlap, Owned};
use crate::convex::Convex;
use crate::expression::{self, Node, assigned};
use crate::geometry::{Bounds, Plane, mean, normal};
use crate::scene::Leaf;
use crate::smci::Cut;
use crate::solid::{Round, Solid};

impl Overlap<'_> {
    /// The volume of `piece` within `expression`.
    pub(super) fn inside(
        &mut self,
        piece: &Convex,
        expression: &[Node],
        triangles: &[Owned],
        halvings: u32,
    ) -> f64 {
        if piece.points().is_empty() || *expression == [Node::constant(false)] {
            return 0.0;
        }
        let mut shape = std::mem::take(&mut self.shape);
        piece.write_to(self.origin, &mut shape);
        let volume = shape.volume();
        let mut triangles: Vec<Owned> = triangles
            .iter()
            .filter(|(_, triangle)| piece.may_be_cut_by(&shape, *triangle, self.tolerance))
            .copied()
            .collect();
        let mut rest = Vec::with_capacity(expression.len());
        let decided =
            expression::narrow(expression, &mut rest, &mut |leaf| match self.scene.leaf(leaf) {
                Leaf::Solid(solid) => self.holds(*solid, piece.points()),
                _ => triangles
                    .iter()
                    .all(|owned| owned.0 != leaf)
                    .then(|| self.holds_middle(leaf, piece)),
            });
        triangles.retain(|owned| expression::leaves(&rest).any(|leaf| leaf == owned.0));
        let inside = match decided {
            _ if volume <= 0.0 => Some(0.0),
            Some(inside) => Some(f64::from(inside) * volume),
            None => self
                .in_closed_form(&shape, volume, &rest)
                .or_else(|| self.behind_lone_surface(piece, &shape, &rest, &triangles)),
        };
        self.shape = shape;
        inside.map_or_else(
            || self.split(piece, volume, &rest, &mut triangles, halvings),
            |inside| inside.min(volume).max(0.0),
        )
    }

    fn holds_middle(&self, leaf: u32, piece: &Convex) -> bool {
        self.scene.leaf_distance(leaf, self.origin + mean(piece.points())) < 0.0
    }

    /// A surface with a rim nearby goes the long way, by its planes, where no ray can pass round it.
    fn behind_lone_surface(
        &mut self,
        piece: &Convex,
        shape: &Polyhedron,
        expression: &[Node],
        triangles: &[Owned],
    ) -> Option<f64> {
        let (settled, negated) = self.scene.lone_surface(expression)?;
        if !settled.surface.is_closed() && triangles.len() <= 64 * CROWD {
            return None;
        }
        let (corners, volume): (Vec<_>, _) =
            (triangles.iter().map(|owned| owned.1).collect(), shape.volume());
        let fraction = match self.kernel.cut(shape, volume, &corners) {
            Cut::Fraction(fraction) => fraction,
            Cut::Uniform => f64::from(self.holds_middle(triangles[0].0, piece)),
            Cut::Doubtful(_) => return None,
        };
        Some(volume * if negated { 1.0 - fraction } else { fraction })
    }

    fn split(
        &mut self,
        piece: &Convex,
        volume: f64,
        expression: &[Node],
        triangles: &mut Vec<Owned>,
        halvings: u32,
    ) -> f64 {
        let leaves = || expression::leaves(expression);
        if leaves().count() > CROWD && halvings > 0 {
            return self.halve(piece, expression, triangles, halvings - 1);
        }
        for leaf in leaves() {
            if let Some(Solid::HalfSpace { point, normal }) = self.solid(leaf) {
                return self.split_as(
                    leaf,
                    Plane::through(point, normal),
                    piece,
                    expression,
                    triangles,
                    halvings,
                );
            }
        }
        if triangles.len() > CROWD && halvings > 0 {
            return self.halve(piece, expression, triangles, halvings - 1);
        }
        if !triangles.is_empty() {
            let (_, triangle) = triangles.swap_remove(triangles.len() / 2);
            let halves = piece.halves(Plane::through(triangle[0], normal(triangle)));
            return halves
                .iter()
                .map(|half| self.inside(half, expression, triangles, halvings))
                .sum();
        }
        let rounds: Vec<(u32, Round)> =
            leaves().filter_map(|leaf| Some((leaf, self.round(leaf)?))).collect();
        for (index, a) in rounds.iter().enumerate() {
            if let Some(b) = rounds[..index].iter().find(|b| a.1.is_like(&b.1)) {
                let plane = a.1.radical_plane(&b.1);
                let [behind, before] = piece.halves(plane);
                // Solids that coincide have a radical plane of zeros, which all of the piece is on both sides of.
                let before = if piece.points().iter().all(|&point| plane.height(point) <= 0.0) {
                    Convex::default()
                } else {
                    before
                };
                return self.nested(&behind, expression, [a.0, b.0], halvings)
                    + self.nested(&before, expression, [b.0, a.0], halvings);
            }
        }
        self.flatten(piece, volume, expression, &rounds)
    }

    /// Splits by a plane that stands for the boundary of `leaf`.
    fn split_as(
        &mut self,
        leaf: u32,
        plane: Plane,
        piece: &Convex,
        expression: &[Node],
        triangles: &[Owned],
        halvings: u32,
    ) -> f64 {
        let mut side = |inside: bool, plane: Plane| {
            let rest = assigned(expression, &[(leaf, inside)]);
            if rest == [Node::constant(false)] {
                0.0
            } else {
                self.inside(&piece.behind(plane), &rest, triangles, halvings)
            }
        };
        side(true, plane) + side(false, plane.reversed())
    }

    fn halve(
        &mut self,
        piece: &Convex,
        expression: &[Node],
        triangles: &[Owned],
        halvings: u32,
    ) -> f64 {
        let bounds = Bounds::of(piece.points().iter().copied());
        let halves = piece
            .halves(Plane::through(bounds.centre(), DVec3::AXES[bounds.size().max_position()]));
        halves.iter().map(|half| self.inside(half, expression, triangles, halvings)).sum()
    }

    /// The volume of a piece in which `outer` contains `inner`, with at most one of them in each term.
    fn nested(
        &mut self,
        piece: &Convex,
        expression: &[Node],
        [outer, inner]: [u32; 2],
        halvings: u32,
    ) -> f64 {
        let [in_neither, in_outer, in_both] = [(false, false), (true, false), (true, true)]
            .map(|(a, b)| assigned(expression, &[(outer, a), (inner, b)]));
        if in_outer == in_both {
            return self.inside(piece, &assigned(expression, &[(inner, false)]), &[], halvings);
        }
        if in_neither == in_outer {
            return self.inside(piece, &assigned(expression, &[(outer, true)]), &[], halvings);
        }
        let mut within = |leaf: u32, negated: bool, rest: &[Node]| {
            let head = [
                Node::Group { any: false, len: rest.len() as u32 + 1 },
                Node::Leaf { leaf, negated },
            ];
            self.inside(piece, &[&head, rest].concat(), &[], halvings)
        };
        within(outer, true, &in_neither) + within(outer, false, &in_outer)
            - within(inner, false, &in_outer)
            + within(inner, false, &in_both)
    }

    /// Takes the flattest of unlike curved solids as a plane, once the piece is small enough.
    fn flatten(
        &mut self,
        piece: &Convex,
        volume: f64,
        expression: &[Node],
        rounds: &[(u32, Round)],
    ) -> f64 {
        let middle = mean(piece.points());
        let radius = piece.points().iter().map(|point| point.distance(middle)).fold(0.0, f64::max);
        if radius > self.resolution {
            return self.halve(piece, expression, &[], 0);
        }
        let planes =
            rounds.iter().map(|(leaf, round)| (*leaf, round.flattened(piece.points(), middle)));
        let Some((leaf, (plane, gap))) = planes.min_by(|a, b| a.1.1.total_cmp(&b.1.1)) else {
            return 0.0;
        };
        self.error += volume.min(gap * std::f64::consts::PI * radius * radius);
        self.flattened += 1;
        self.split_as(leaf, plane, piece, expression, &[], 0)
    }
}
