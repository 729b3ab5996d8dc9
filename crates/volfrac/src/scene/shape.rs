//! A shape prepared for one mesh: placed in the mesh's plane, and with the periods that repeat it.

use std::borrow::Cow;

use glam::DVec3;

use crate::context::Context;
use crate::geometry::tolerance::{GRAZE, OFF_PLANE};
use crate::geometry::{Bounds, Periods, Section, range};
use crate::options::Sectioning;
use crate::phase::{Analytic, Metric, Quadric, Shape};
use crate::{Error, Warning};

/// A shape in three dimensions, with the periods along which it is repeated in this mesh.
pub(crate) struct SceneShape<'c> {
    pub(super) shape: Shape,
    /// The periods of the domain, and those edges of the shape's own periodic box that the mesh
    /// spans.
    pub(super) periods: Cow<'c, Periods>,
    /// The axes along which the shape's box is periodic, but which the mesh does not span.
    unspanned: Vec<usize>,
}

impl<'c> SceneShape<'c> {
    /// Places a 2D shape in the mesh's plane, and adds to `periods` those edges of the shape's
    /// periodic box that the mesh spans.
    pub(crate) fn new(
        context: &Context<'_>,
        periods: &'c Periods,
        shape: &Shape,
    ) -> Result<Self, Error> {
        let shape = shape.in_space(context.section)?;
        let (mut periods, mut unspanned) = (Cow::Borrowed(periods), Vec::new());
        if let Some(cell) = &shape.periodic_box {
            for axis in cell.periodic_axes() {
                match periods.and(cell.edges.col(axis)) {
                    Some(more) if cell.is_spanned_by(context.bounds, axis) => {
                        periods = Cow::Owned(more)
                    }
                    Some(_) => unspanned.push(axis),
                    None => {}
                }
            }
        }
        Ok(Self { shape, periods, unspanned })
    }

    /// Returns the warnings about this shape. `body` is its index in the phase.
    pub(crate) fn warnings(
        &self,
        context: &Context<'_>,
        body: usize,
    ) -> impl Iterator<Item = Warning> {
        let off_plane = || self.off_plane(context, context.section?, body);
        self.not_repeated(body).into_iter().chain(self.misses(context, body).or_else(off_plane))
    }

    /// Warns if the shape reaches out of its periodic box along an axis on which it is not
    /// repeated.
    fn not_repeated(&self, body: usize) -> Option<Warning> {
        let cell = self.shape.periodic_box.as_ref()?;
        let left =
            self.unspanned.iter().filter(|&&axis| cell.is_left_by(self.shape.analytics(), axis));
        // Adding zero turns -0 into 0.
        let periods = Vec::from_iter(left.map(|&axis| (cell.edges.col(axis) + 0.0).into()));
        (!periods.is_empty()).then_some(Warning::NotRepeated { body, periods })
    }

    /// Warns if the shape lies wholly outside the mesh, or wholly off the plane of the section.
    fn misses(&self, context: &Context<'_>, body: usize) -> Option<Warning> {
        let boxes = || self.shape.analytics().iter().filter_map(Analytic::bounds);
        boxes().next()?;
        if self.periods.is_empty() && !boxes().any(|bounds| bounds.overlaps(context.bounds)) {
            let bounds = boxes().fold(Bounds::EMPTY, Bounds::union);
            return Some(Warning::misses_mesh(body, bounds, context.bounds));
        }
        let (section, tie) = (context.section?, GRAZE * context.bounds.magnitude());
        let heights =
            || boxes().map(|bounds| bounds.along(section.normal).map(|end| end - section.offset));
        let misses =
            !self.periods.leave(section) && heights().all(|[low, high]| low > tie || high < -tie);
        misses.then(|| Warning::MissesPlane { body, heights: range(heights().flatten()) })
    }

    /// Warns about spheres that the plane cuts away from their centres.
    ///
    /// A single sphere is nearly always meant as a disc. Many spheres may be a packed bed whose
    /// section is wanted, so they get no warning if the user asked for a section. A user who gives
    /// the plane knows where it lies, and is never warned.
    fn off_plane(&self, context: &Context<'_>, section: Section, body: usize) -> Option<Warning> {
        let mut off = self.shape.analytics().iter().filter_map(|analytic| match *analytic {
            Analytic::Quadric(Quadric { centre, radius, metric: Metric::Stretch(DVec3::ONE) }) => {
                let height = section.height(centre);
                (OFF_PLANE * radius..radius).contains(&height.abs()).then_some((height, radius))
            }
            _ => None,
        });
        let is_doubted = match context.options.sectioning {
            Sectioning::Auto => true,
            Sectioning::Always => self.shape.analytics().len() == 1,
            Sectioning::Never | Sectioning::In(_) => false,
        };
        let (height, radius) = off.next()?;
        is_doubted.then(|| Warning::OffPlane { body, count: 1 + off.count(), height, radius })
    }
}
