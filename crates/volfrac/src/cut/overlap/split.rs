//! Splitting a convex piece until at most one body cuts each part.

use glam::DVec3;
use mesh_core::internal::Polyhedron;

use super::{CROWD, LeafTriangle, Overlap};
use crate::cut::leaf::{Piece, Portion};
use crate::geometry::tolerance::ABOVE_NOISE;
use crate::geometry::{Bounds, Convex, Plane, mean, normal, total_area};
use crate::phase::{Operator, Round, Solid};
use crate::scene::expression::assigned;
use crate::scene::{Node, expression};

impl Overlap<'_> {
    /// The volume of `piece` within `expression`.
    pub(super) fn inside(
        &mut self,
        piece: &Convex,
        expression: &[Node],
        triangles: &[LeafTriangle],
        halvings: u32,
    ) -> f64 {
        if piece.points().is_empty() || *expression == [Node::NOTHING] {
            return 0.0;
        }
        let mut shape = std::mem::take(&mut self.shape);
        piece.write_to(self.origin, &mut shape);
        let volume = shape.volume();
        let mut triangles: Vec<LeafTriangle> = triangles
            .iter()
            .filter(|(_, triangle)| piece.may_be_cut_by(&shape, *triangle, self.tolerance))
            .copied()
            .collect();
        let mut rest = Vec::with_capacity(expression.len());
        let decided = expression::narrow(expression, &mut rest, &mut |leaf| match self
            .scene
            .surface(leaf)
        {
            Some(_) => triangles
                .iter()
                .all(|owned| owned.0 != leaf)
                .then(|| self.holds_middle(leaf, piece)),
            None => self.scene.leaf(leaf).holds_hull(self.origin, piece.points(), self.tolerance),
        });
        triangles.retain(|owned| expression::leaves(&rest).any(|leaf| leaf == owned.0));
        let inside = match decided {
            _ if volume <= 0.0 => Some(0.0),
            Some(inside) => Some(f64::from(inside) * volume),
            None => self
                .in_closed_form(&shape, volume, &rest)
                .or_else(|| self.in_one_leaf(&shape, &rest, &triangles))
                .map(|fraction| fraction * volume),
        };
        self.shape = shape;
        inside.map_or_else(
            || self.split(piece, volume, &rest, &mut triangles, halvings),
            |inside| inside.min(volume).max(0.0),
        )
    }

    /// The side of a surface that a piece is on which it does not cut. The closest point of an open
    /// one may be beyond a wall, so there the shadows in the cell come first.
    fn holds_middle(&mut self, leaf: u32, piece: &Convex) -> bool {
        let middle = mean(piece.points());
        let is_open = self.scene.surface(leaf).is_some_and(|surface| !surface.is_closed());
        let own = self.triangles.iter().take_while(|_| is_open).filter(|owned| owned.0 == leaf);
        let own: Vec<_> = own.map(|owned| owned.1).collect();
        let view = (!own.is_empty())
            .then(|| self.buffers.kernel.view(&self.cell, self.cell.volume(), &own, middle));
        (view.and_then(|view| view.apex_side()))
            .unwrap_or_else(|| self.scene.leaf(leaf).distance(self.origin + middle) < 0.0)
    }

    /// The fraction of a piece, if one leaf is left and its kernel is sure of it.
    fn in_one_leaf(
        &mut self,
        shape: &Polyhedron,
        expression: &[Node],
        triangles: &[LeafTriangle],
    ) -> Option<f64> {
        let &[Node::Leaf { leaf, negated }] = expression else { return None };
        let triangles = &triangles.iter().map(|owned| owned.1).collect::<Vec<_>>();
        let whole = Piece { shape, volume: shape.volume(), tolerance: self.tolerance, triangles };
        let fraction = match self.scene.leaf(leaf).integrate(&whole, &mut self.buffers)? {
            Portion::Fraction(fraction) if !may_be_swapped(fraction, &whole) => fraction,
            // No point can speak for a piece that seems uniform: it may lie in the tip of a spike.
            _ => return None,
        };
        Some(if negated { 1.0 - fraction } else { fraction })
    }

    fn split(
        &mut self,
        piece: &Convex,
        volume: f64,
        expression: &[Node],
        triangles: &mut Vec<LeafTriangle>,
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
        triangles: &[LeafTriangle],
        halvings: u32,
    ) -> f64 {
        let mut side = |inside: bool, plane: Plane| {
            let rest = assigned(expression, &[(leaf, inside)]);
            if rest == [Node::NOTHING] {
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
        triangles: &[LeafTriangle],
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
                Node::Group { operator: Operator::Intersection, len: rest.len() as u32 + 1 },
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

/// Whether rounding may have given the shadows in a piece the wrong sign, which swaps full and
/// empty. The kernel's noise is that of the triangles, however little of them is in the piece. But
/// a sliver's faces round too, and they are large for its volume.
fn may_be_swapped(fraction: f64, piece: &Piece<'_>) -> bool {
    let noise = piece.tolerance * total_area(piece.shape);
    !piece.triangles.is_empty() && fraction.min(1.0 - fraction) * piece.volume < ABOVE_NOISE * noise
}
