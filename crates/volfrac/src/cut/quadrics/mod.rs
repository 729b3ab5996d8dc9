//! Analytic shapes as primitives, with closed forms for half-spaces and quadrics.

mod ball;
mod disc;
mod half_space;
mod tube;

use glam::DVec3;
use mesh_core::internal::Polyhedron;

use super::primitive::{Buffers, Piece, Portion, Primitive};
use super::smooth::enclose_hull;
use crate::geometry::tolerance::{PART_OF_A_RADIUS, SLENDER, TOUCH};
use crate::geometry::{Bounds, Plane};
use crate::phase::smooth::Smooth;
use crate::phase::{Analytic, Metric, Quadric, Turned};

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
            Self::TurnedEllipsoid(own) => {
                let points: Vec<_> = points.iter().map(|&point| own.local(point)).collect();
                unturned(own).classify_hull(DVec3::ZERO, &points, tolerance)
            }
            _ if self.is_curved() => enclose_hull(self, origin, points).classify(points),
            _ => intersect(*self, |factor| factor.classify_hull(origin, points, tolerance)),
        }
    }

    #[inline]
    fn distance(&self, point: DVec3) -> f64 {
        self.signed_distance(point)
    }

    fn integrate(&self, piece: &Piece<'_>, buffers: &mut Buffers) -> Option<Portion> {
        let inside = match self.moved(-piece.shape.origin()) {
            Self::HalfSpace { point, normal } => {
                half_space::volume_behind(piece.shape, Plane::through(point, normal))
            }
            Self::Quadric(quadric) if is_wafer(quadric, piece) => return None,
            Self::Quadric(Quadric { centre, radius, metric }) => {
                let piece =
                    &Piece { tolerance: piece.tolerance.min(PART_OF_A_RADIUS * radius), ..*piece };
                match metric {
                    Metric::Stretch(stretch) => {
                        ball::volume_in(
                            piece,
                            stretch,
                            centre * stretch,
                            radius,
                            &mut buffers.chords,
                        ) / stretch.element_product()
                    }
                    Metric::Across(axis) => {
                        tube::volume_in(piece, axis, centre, radius, &mut buffers.chords)
                    }
                }
            }
            Self::TurnedEllipsoid(own) => {
                let mut shape = Polyhedron::default();
                shape.clear(own.local(DVec3::ZERO));
                for facet in piece.shape.facets() {
                    shape.push(
                        piece
                            .shape
                            .corners_of(facet)
                            .iter()
                            .map(|corner| own.turn.conjugate() * corner),
                    );
                }
                return unturned(own).integrate(&Piece { shape: &shape, ..*piece }, buffers);
            }
            _ => return None,
        };
        Some(Portion::Fraction(inside / piece.volume))
    }

    fn smooth(&self) -> Option<&dyn Smooth> {
        self.is_curved().then_some(self)
    }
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
/// half-spaces of a box. `holds` classifies the region against one factor.
fn intersect(analytic: Analytic, classify: impl Fn(Analytic) -> Option<bool>) -> Option<bool> {
    let mut all = Some(true);
    analytic.for_each_factor(|factor| {
        if all != Some(false) {
            all = classify(factor).and_then(|inside| if inside { all } else { Some(false) });
        }
    });
    all
}
