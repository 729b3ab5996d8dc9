//! A phase as an expression of leaves that the kernels can cut.

use std::borrow::Cow;

use glam::DVec3;
use surface_octree::Surface;

use crate::expression::{self, Node, close_group};
use crate::geometry::Bounds;
use crate::periodic::Periods;
use crate::phase::{Body, Term};
use crate::solid::Solid;
use crate::surface::Boundary;
use crate::{Error, Phase, SignedDistance, implicit};

#[derive(Clone, Copy)]
pub(crate) enum Leaf<'a> {
    Solid(Solid),
    /// An index into the scene's surfaces.
    Surface(usize),
    /// A user's function and its Lipschitz bound.
    Custom(&'a dyn SignedDistance, f64),
}

/// A surface once the mesh has had its say: repeated if periodic, and with its holes capped.
pub(crate) struct Settled<'a> {
    pub(crate) body: usize,
    pub(crate) surface: Cow<'a, Surface>,
    pub(crate) ends_inside: bool,
}

impl Settled<'_> {
    pub(crate) fn boundary(&self, negated: bool) -> Boundary<'_> {
        Boundary::new(&self.surface, negated)
    }
}

pub(crate) struct Scene<'a> {
    pub(crate) leaves: Vec<Leaf<'a>>,
    pub(crate) expression: Vec<Node>,
    pub(crate) surfaces: &'a [Settled<'a>],
}

/// How to turn a phase into a scene.
#[derive(Clone, Copy)]
pub(crate) struct Recipe<'a> {
    /// The phase's surfaces, in order.
    pub(crate) surfaces: &'a [Settled<'a>],
    pub(crate) periods: &'a Periods,
    /// Where periodic copies are needed.
    pub(crate) domain: Bounds,
    /// Whether to keep boxes and cylinders whole, for their true distances.
    pub(crate) by_distance: bool,
}

impl<'a> Scene<'a> {
    pub(crate) fn new(phase: &Phase<'a>, recipe: Recipe<'a>) -> Result<Self, Error> {
        let mut scene =
            Self { leaves: Vec::new(), expression: Vec::new(), surfaces: recipe.surfaces };
        scene.add(phase, false, &recipe, &mut 0)?;
        // Dropping empty groups and single parts lets the fast paths recognise a lone body.
        let mut tidy = Vec::new();
        let constant = expression::narrow(&scene.expression, &mut tidy, &mut |_| None);
        tidy.extend(constant.map(Node::constant));
        Ok(Self { expression: tidy, ..scene })
    }

    fn add(
        &mut self,
        phase: &Phase<'a>,
        negated: bool,
        recipe: &Recipe<'a>,
        surfaces: &mut usize,
    ) -> Result<(), Error> {
        let negated = negated != phase.negated;
        match &phase.term {
            Term::Group { any, parts } => self.group(*any != negated, |scene| {
                parts.iter().try_for_each(|part| scene.add(part, negated, recipe, surfaces))
            }),
            Term::Body(Body::Shape(shape)) => self.group(!negated, |scene| {
                shape
                    .solids()
                    .iter()
                    .try_for_each(|&solid| scene.add_copies(solid, negated, recipe))
            }),
            Term::Body(Body::Surface(_)) => {
                self.add_leaf(Leaf::Surface(*surfaces), negated);
                *surfaces += 1;
                Ok(())
            }
            Term::Body(Body::Distance(_)) if !recipe.by_distance => Err(Error::NeedsSmca {}),
            Term::Body(Body::Distance(distance)) => {
                self.add_leaf(
                    Leaf::Custom(*distance, implicit::checked_bound(distance.lipschitz_bound())?),
                    negated,
                );
                Ok(())
            }
        }
    }

    fn add_copies(
        &mut self,
        solid: Solid,
        negated: bool,
        recipe: &Recipe<'a>,
    ) -> Result<(), Error> {
        let mut add = |solid: Solid| match solid {
            Solid::Cuboid { .. } | Solid::Cylinder { .. } if !recipe.by_distance => {
                self.group(negated, |scene| {
                    solid.for_each_factor(|factor| scene.add_leaf(Leaf::Solid(factor), negated));
                    Ok(())
                })
            }
            _ => {
                self.add_leaf(Leaf::Solid(solid), negated);
                Ok(())
            }
        };
        match solid.bounds().filter(|_| !recipe.periods.is_empty()) {
            Some(bounds) => recipe
                .periods
                .shifts(bounds, false, recipe.domain)?
                .into_iter()
                .try_for_each(|shift| add(solid.moved(shift))),
            None => add(solid),
        }
    }

    fn group(
        &mut self,
        any: bool,
        add_parts: impl FnOnce(&mut Self) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let start = self.expression.len();
        self.expression.push(Node::constant(false));
        add_parts(self)?;
        close_group(&mut self.expression, start, any, 0);
        Ok(())
    }

    fn add_leaf(&mut self, leaf: Leaf<'a>, negated: bool) {
        self.expression.push(Node::Leaf { leaf: self.leaves.len() as u32, negated });
        self.leaves.push(leaf);
    }

    #[inline]
    pub(crate) fn leaf(&self, leaf: u32) -> &Leaf<'a> {
        &self.leaves[leaf as usize]
    }

    /// The surface that `expression` consists of, and whether it is negated.
    pub(crate) fn lone_surface(&self, expression: &[Node]) -> Option<(&'a Settled<'a>, bool)> {
        let &[Node::Leaf { leaf, negated }] = expression else { return None };
        let &Leaf::Surface(index) = self.leaf(leaf) else { return None };
        Some((&self.surfaces[index], negated))
    }

    /// A leaf's signed distance; a user's function is scaled so that it is no steeper than one.
    #[inline]
    pub(crate) fn leaf_distance(&self, leaf: u32, point: DVec3) -> f64 {
        match self.leaf(leaf) {
            Leaf::Solid(solid) => solid.signed_distance(point),
            Leaf::Surface(index) => self.surfaces[*index].boundary(false).signed_distance(point),
            Leaf::Custom(distance, bound) => distance.signed_distance(point.into()) / bound,
        }
    }

    /// The distance of an expression. The first value of a user's that is not finite goes to `fault`.
    #[inline]
    pub(crate) fn distance(
        &self,
        expression: &[Node],
        point: DVec3,
        fault: &mut Option<Error>,
    ) -> f64 {
        expression::distance(expression, &mut |leaf| {
            let value = self.leaf_distance(leaf, point);
            if !value.is_finite() && matches!(self.leaf(leaf), Leaf::Custom(..)) {
                fault.get_or_insert(Error::NonFiniteDistance { point: point.into(), value });
            }
            value
        })
    }
}
