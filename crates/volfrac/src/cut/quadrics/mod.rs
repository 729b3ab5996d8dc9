//! Analytic shapes as primitives, with closed forms for half-spaces and quadrics.

mod ball;
mod disc;
mod half_space;
mod tube;

use glam::DVec3;
use mesh_core::internal::Polyhedron;

use super::primitive::{InterfaceKind, Piece, Primitive};
use super::smooth::enclose_hull;
use crate::geometry::tolerance::{PART_OF_A_RADIUS, SLENDER, TOUCH};
use crate::geometry::{Bounds, Plane};
use crate::phase::smooth::Smooth;
use crate::phase::{Analytic, Metric, Operator, Quadric, Turned};
use crate::scene::{Node, Scene};

/// The most quadrics that are tested against each other for a closed form.
const MOST_APART: usize = 16;

impl Primitive for Analytic {
    #[inline]
    fn classify_box(&self, bounds: Bounds) -> Option<bool> {
        match *self {
            Self::HalfSpace { point, normal } => {
                let [least, greatest] = bounds.moved(-point).along(normal);
                (greatest < 0.0 || least > 0.0).then_some(greatest < 0.0)
            }
            Self::Quadric(quadric) => quadric.classify_box(bounds),
            _ if self.is_compound() => intersect(*self, |factor| factor.classify_box(bounds)),
            _ => self.range(bounds).is_negative(0.0),
        }
    }

    fn classify_hull(&self, origin: DVec3, points: &[DVec3], tolerance: f64) -> Option<bool> {
        match self.moved(-origin) {
            Self::HalfSpace { point, normal } => Plane::through(point, normal)
                .classify(points, tolerance + 0.5 * TOUCH * (point * normal).abs().element_sum()),
            Self::Quadric(quadric) => quadric
                .classify_hull(points, tolerance)
                .or_else(|| quadric.classify_box(Bounds::of(points.iter().copied()))),
            Self::TurnedEllipsoid(ellipsoid) => {
                let points: Vec<_> = points.iter().map(|&point| ellipsoid.local(point)).collect();
                unturned(ellipsoid).classify_hull(DVec3::ZERO, &points, tolerance)
            }
            _ if self.is_curved() => enclose_hull(self, origin, points).classify(points),
            _ => intersect(*self, |factor| factor.classify_hull(origin, points, tolerance)),
        }
    }

    #[inline]
    fn distance(&self, point: DVec3) -> f64 {
        self.signed_distance(point)
    }

    fn interface(&self) -> InterfaceKind<'_> {
        match *self {
            Self::HalfSpace { point, normal } => InterfaceKind::Plane { point, normal },
            _ if self.is_curved() => InterfaceKind::Smooth(self),
            // For SMCI the scene splits a compound shape into its factors.
            _ => InterfaceKind::Distances,
        }
    }
}

/// Returns a piece's fraction in closed form, if the expression is one analytic shape that has such
/// a form, or a few quadrics that do not meet.
pub(super) fn fraction(
    scene: &Scene<'_>,
    expression: &[Node],
    piece: &Piece<'_>,
    chords: &mut Vec<DVec3>,
) -> Option<f64> {
    let (negated, nodes) = match *expression {
        [Node::Primitive { negated, .. }] => (negated, expression),
        [Node::Group { operator, .. }, ref nodes @ ..] if nodes.len() <= MOST_APART => {
            (operator == Operator::Intersection, nodes)
        }
        _ => return None,
    };
    let shape = |node: &Node| match *node {
        Node::Primitive { primitive, negated: side } if side == negated => {
            scene.analytic(primitive)
        }
        _ => None,
    };
    let quadric = |node: &Node| match shape(node)?.moved(-piece.shape.origin()) {
        Analytic::Quadric(quadric) => Some(quadric),
        _ => None,
    };
    let are_apart = |a, b| quadric(a).zip(quadric(b)).is_some_and(|(a, b)| a.is_apart_from(&b));
    if !nodes.iter().enumerate().all(|(index, a)| nodes[..index].iter().all(|b| are_apart(a, b))) {
        return None;
    }
    let alpha: f64 =
        nodes.iter().map(|node| fraction_in(shape(node)?, piece, chords)).sum::<Option<_>>()?;
    Some(if negated { 1.0 - alpha } else { alpha })
}

/// Returns the fraction of a piece within one shape, if the shape has a closed form.
fn fraction_in(shape: &Analytic, piece: &Piece<'_>, chords: &mut Vec<DVec3>) -> Option<f64> {
    let inside = match shape.moved(-piece.shape.origin()) {
        Analytic::HalfSpace { point, normal } => {
            half_space::volume_behind(piece.shape, Plane::through(point, normal))
        }
        Analytic::Quadric(quadric) if is_wafer(quadric, piece) => return None,
        Analytic::Quadric(Quadric { centre, radius, metric }) => {
            let piece =
                &Piece { tolerance: piece.tolerance.min(PART_OF_A_RADIUS * radius), ..*piece };
            match metric {
                Metric::Stretch(stretch) => {
                    ball::volume_in(piece, stretch, centre * stretch, radius, chords)
                        / stretch.element_product()
                }
                Metric::Across(axis) => tube::volume_in(piece, axis, centre, radius, chords),
            }
        }
        Analytic::TurnedEllipsoid(ellipsoid) => {
            let mut turned = Polyhedron::default();
            turned.clear(ellipsoid.local(DVec3::ZERO));
            for facet in piece.shape.facets() {
                let corners = piece.shape.corners_of(facet).iter();
                turned.push(corners.map(|corner| ellipsoid.turn.conjugate() * corner));
            }
            return fraction_in(&unturned(ellipsoid), &Piece { shape: &turned, ..*piece }, chords);
        }
        _ => return None,
    };
    Some(inside / piece.volume)
}

/// Whether an ellipsoid is so flat that stretching it to a ball would lose the piece's precision.
#[inline]
fn is_wafer(quadric: Quadric, piece: &Piece<'_>) -> bool {
    let Metric::Stretch(stretch) = quadric.metric else { return false };
    let most = stretch.max_element();
    most > SLENDER * (stretch.element_sum() - most)
        && Bounds::from(piece.shape.bounds()).diagonal() * most > SLENDER * quadric.radius
}

/// Returns a rotated ellipsoid in its own axes, centred on the origin.
fn unturned(ellipsoid: Turned) -> Analytic {
    Analytic::Quadric(Quadric::ellipsoid(DVec3::ZERO, ellipsoid.half))
}

/// Classifies a region against a shape that is an intersection of factors, such as the six
/// half-spaces of a box. `classify` classifies the region against one factor.
fn intersect(analytic: Analytic, classify: impl Fn(Analytic) -> Option<bool>) -> Option<bool> {
    let mut all = Some(true);
    analytic.for_each_factor(|factor| {
        if all != Some(false) {
            all = classify(factor).and_then(|inside| if inside { all } else { Some(false) });
        }
    });
    all
}
