//! The phase as an expression of elements: single planes, smooth surfaces and triangle surfaces.

use glam::DVec3;

use crate::cut::Primitive;
use crate::geometry::{Bounds, Plane};
use crate::phase::smooth::{Enclosure, Smooth, value_and_gradient};
use crate::phase::{Analytic, Operator};
use crate::scene::{AnyPrimitive, Node, Scene, SceneSurface, expression};

#[derive(Clone, Copy)]
pub(super) enum Kind<'s> {
    /// A half-space, whose plane has a unit normal.
    Plane(Plane),
    /// A curved analytic shape.
    Analytic(Analytic),
    Function(&'s dyn Smooth),
    Surface(&'s SceneSurface<'s>),
}

/// One surface of a primitive. A box, for example, is the intersection of six plane elements.
#[derive(Clone, Copy)]
pub(super) struct Element<'s> {
    pub(super) kind: Kind<'s>,
    /// The index of the scene's primitive that this element is a part of.
    pub(super) primitive: u32,
}

#[derive(Clone)]
pub(super) struct Elements<'s> {
    pub(super) list: Vec<Element<'s>>,
    /// The phase as an expression whose primitives are indices into `list`.
    pub(super) expression: Vec<Node>,
    /// The indices of all elements of the phase.
    pub(super) all: Vec<u32>,
    /// The bounding box of all bounded bodies.
    pub(super) bounds: Bounds,
}

impl<'s> Elements<'s> {
    /// Splits the scene's primitives into elements. Returns `None` if one is known only by a user's
    /// distance function.
    pub(super) fn new(scene: &'s Scene<'s>) -> Option<Self> {
        let whole = &scene.distance_expression;
        let (mut list, mut nodes, mut bounds) = (Vec::new(), Vec::new(), Bounds::EMPTY);
        let mut places = vec![0..0; scene.primitives.len()];
        for primitive in expression::primitives(whole) {
            if !places[primitive as usize].is_empty() {
                continue;
            }
            let start = list.len() as u32;
            let mut add = |kind| list.push(Element { kind, primitive });
            match &scene.primitives[primitive as usize] {
                AnyPrimitive::Analytic(analytic) | AnyPrimitive::Seam(analytic, _) => {
                    bounds = analytic.bounds().into_iter().fold(bounds, Bounds::union);
                    analytic.for_each_factor(|factor| match factor {
                        Analytic::HalfSpace { point, normal } => {
                            add(Kind::Plane(Plane::through(point, normal)))
                        }
                        _ => add(Kind::Analytic(factor)),
                    });
                }
                AnyPrimitive::Surface(surface) => {
                    bounds = bounds.union(surface.bounds);
                    add(Kind::Surface(surface));
                }
                AnyPrimitive::Curved(curved) => add(Kind::Function(curved.function())),
                AnyPrimitive::Implicit(_) | AnyPrimitive::Formula(_) => return None,
            }
            places[primitive as usize] = start..list.len() as u32;
        }
        expression::expand(whole, &mut nodes, &mut |primitive, out| {
            let (start, elements) = (out.len(), places[primitive as usize].clone());
            out.push(Node::NOTHING);
            out.extend(elements.clone().map(Node::of));
            expression::close_group(out, start, Operator::Intersection, elements.len());
        });
        Some(Self { all: (0..list.len() as u32).collect(), list, expression: nodes, bounds })
    }

    #[inline]
    pub(super) fn get(&self, element: u32) -> &Element<'s> {
        &self.list[element as usize]
    }
}

impl Element<'_> {
    /// The `primitive` value that marks a plane as a limit of the search region.
    const CELL_FACE: u32 = u32::MAX;

    /// Returns a plane element that belongs to the same primitive as this one.
    pub(super) fn with_plane(&self, plane: Plane) -> Self {
        Self { kind: Kind::Plane(plane), ..*self }
    }

    pub(super) fn cell_face(plane: Plane) -> Self {
        Self { kind: Kind::Plane(plane), primitive: Self::CELL_FACE }
    }

    /// Returns the element's plane if it only limits the search region and is no part of the phase.
    pub(super) fn as_cell_face(&self) -> Option<Plane> {
        match self.kind {
            Kind::Plane(plane) if self.primitive == Self::CELL_FACE => Some(plane),
            _ => None,
        }
    }

    pub(super) fn smooth(&self) -> Option<&dyn Smooth> {
        match &self.kind {
            Kind::Analytic(analytic) => Some(analytic),
            Kind::Function(function) => Some(*function),
            Kind::Plane(_) | Kind::Surface(_) => None,
        }
    }

    /// Returns the centre and the radius, if the element is a ball.
    #[inline]
    pub(super) fn ball(&self) -> Option<(DVec3, f64)> {
        match self.kind {
            Kind::Analytic(Analytic::Quadric(ball)) if ball.is_ball() => {
                Some((ball.centre, ball.radius))
            }
            _ => None,
        }
    }

    /// Returns `Some(true)` if a box is wholly inside the element, `Some(false)` if it is wholly
    /// outside, and otherwise `None`. A triangle surface can only classify boxes far from itself.
    pub(super) fn classify_box(&self, bounds: Bounds) -> Option<bool> {
        match self.kind {
            Kind::Plane(plane) => {
                let [low, high] = bounds.along(plane.normal);
                (high < plane.offset || low > plane.offset).then_some(high < plane.offset)
            }
            Kind::Analytic(analytic) => analytic.classify_box(bounds),
            Kind::Function(function) => {
                function.enclose(DVec3::ZERO, bounds).range.is_negative(0.0)
            }
            Kind::Surface(surface) => surface.classify_box(bounds),
        }
    }

    /// Returns a value that is negative inside the element, and near its surface is the signed
    /// distance. `size` is a length over which the element's function is smooth.
    #[inline]
    pub(super) fn height(&self, point: DVec3, size: f64) -> f64 {
        match self.kind {
            Kind::Plane(plane) => plane.height(point),
            Kind::Surface(surface) => surface.distance(point),
            _ if let Some((centre, radius)) = self.ball() => point.distance(centre) - radius,
            _ => self.tangent(point, size).0,
        }
    }

    /// Returns bounds on the element's function and gradient in a box. The element must not be a
    /// triangle surface.
    pub(super) fn enclose(&self, bounds: Bounds) -> Enclosure {
        let flat = || {
            let (height, normal) = self.tangent(bounds.centre(), 0.0);
            Enclosure::new(bounds, height, normal, DVec3::ZERO, 0.0)
        };
        self.smooth().map_or_else(flat, |function| function.enclose(DVec3::ZERO, bounds))
    }

    /// Projects a nearby point onto the element by Newton's method. The element must not be a
    /// triangle surface.
    pub(super) fn projected(&self, point: DVec3, size: f64) -> DVec3 {
        (0..6).fold(point, |point, _| {
            let (height, normal) = self.tangent(point, size);
            point - height * normal
        })
    }

    /// Returns the height of a point above the element, to first order, and the unit normal there.
    /// The element must not be a triangle surface.
    pub(super) fn tangent(&self, point: DVec3, size: f64) -> (f64, DVec3) {
        let (value, gradient) = match (self.kind, self.smooth()) {
            (Kind::Plane(plane), _) => (plane.height(point), plane.normal),
            (Kind::Analytic(analytic), _) => analytic.value_and_gradient(point),
            (_, Some(function)) => value_and_gradient(function, point, DVec3::ZERO, size),
            _ => (f64::NAN, DVec3::NAN),
        };
        let slope = gradient.length().max(f64::MIN_POSITIVE);
        (value / slope, gradient / slope)
    }
}
