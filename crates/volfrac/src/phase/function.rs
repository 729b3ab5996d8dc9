//! A user's own function, whichever trait it came through, as the stages evaluate it.

use std::borrow::Cow;
use std::ops::Deref;

use glam::DVec3;

use super::shape::positive;
use super::{LevelSet, SignedDistance};
use crate::Error;
use crate::borrowed_or_shared::BorrowedOrShared;
use crate::geometry::Section;

type LevelSetRef<'a> = BorrowedOrShared<'a, dyn LevelSet + 'a, dyn LevelSet + Send>;
type DistanceRef<'a> = BorrowedOrShared<'a, dyn SignedDistance + 'a, dyn SignedDistance + Send>;

#[derive(Clone)]
pub(crate) enum Callback<'a> {
    /// A smooth function, which SMCI can cut.
    LevelSet(LevelSetRef<'a>),
    /// A function that need not be smooth, but changes no faster than its bound.
    Distance(DistanceRef<'a>),
}

/// A function that is negative inside a body. It cannot be moved or sectioned itself, so the points
/// at which it is evaluated are mapped instead.
#[derive(Clone)]
pub(crate) struct UserFunction<'a> {
    callback: Callback<'a>,
    section: Option<Section>,
    /// The translation of this periodic copy from the body that the callback describes.
    shift: DVec3,
}

impl<'a> From<Callback<'a>> for UserFunction<'a> {
    fn from(callback: Callback<'a>) -> Self {
        Self { callback, section: None, shift: DVec3::ZERO }
    }
}

impl UserFunction<'_> {
    /// Returns the periodic copy at `shift`, taken as its section if there is one.
    pub(crate) fn copy(&self, section: Option<Section>, shift: DVec3) -> Self {
        Self { callback: self.callback.clone(), section, shift }
    }

    pub(crate) fn is_smooth(&self) -> bool {
        matches!(self.callback, Callback::LevelSet(_))
    }

    pub(crate) fn section(&self) -> Option<Section> {
        self.section
    }

    /// Returns the bound on the gradient, if one is known. That of a level set is promised only
    /// within the mesh, so a shifted copy has none.
    pub(crate) fn lipschitz_bound(&self) -> Result<Option<f64>, Error> {
        let (name, bound) = match &self.callback {
            Callback::LevelSet(function) => ("level set", function.lipschitz_bound()),
            Callback::Distance(function) => ("implicit surface", Some(function.lipschitz_bound())),
        };
        let bound = bound.map(|bound| positive(name, "Lipschitz bound", bound)).transpose()?;
        Ok(if self.is_smooth() && self.shift != DVec3::ZERO { None } else { bound })
    }

    #[inline]
    pub(crate) fn value(&self, point: DVec3) -> f64 {
        let (point, mut value) = (self.mapped(point), [0.0]);
        match &self.callback {
            Callback::LevelSet(function) => function.values(&[point], &mut value),
            Callback::Distance(function) => value[0] = function.signed_distance(point),
        }
        value[0]
    }

    /// Writes the value at each point, from one call if the function takes many points at once.
    pub(crate) fn values(&self, points: &[[f64; 3]], values: &mut [f64]) {
        match &self.callback {
            Callback::LevelSet(function) => function.values(&self.all_mapped(points), values),
            Callback::Distance(_) => {
                for (&point, value) in points.iter().zip(values) {
                    *value = self.value(point.into());
                }
            }
        }
    }

    /// Writes the gradient at each point and returns `true`, if the function gives gradients.
    pub(crate) fn gradients(&self, points: &[[f64; 3]], gradients: &mut [[f64; 3]]) -> bool {
        let Callback::LevelSet(function) = &self.callback else { return false };
        let are_given = function.gradients(&self.all_mapped(points), gradients);
        if let Some(section) = self.section {
            for gradient in gradients {
                *gradient = section.flatten((*gradient).into()).into();
            }
        }
        are_given
    }

    #[inline]
    fn mapped(&self, point: DVec3) -> [f64; 3] {
        (self.section.map_or(point, |section| section.project(point)) - self.shift).into()
    }

    fn all_mapped<'p>(&self, points: &'p [[f64; 3]]) -> Cow<'p, [[f64; 3]]> {
        if self.section.is_none() && self.shift == DVec3::ZERO {
            return points.into();
        }
        points.iter().map(|&point| self.mapped(point.into())).collect()
    }
}

impl<'a> Deref for LevelSetRef<'a> {
    type Target = dyn LevelSet + 'a;

    #[inline]
    fn deref(&self) -> &Self::Target {
        match self {
            BorrowedOrShared::Borrowed(function) => *function,
            BorrowedOrShared::Shared(function) => &**function,
        }
    }
}

impl<'a> Deref for DistanceRef<'a> {
    type Target = dyn SignedDistance + 'a;

    #[inline]
    fn deref(&self) -> &Self::Target {
        match self {
            BorrowedOrShared::Borrowed(function) => *function,
            BorrowedOrShared::Shared(function) => &**function,
        }
    }
}
