//! A triangle surface as the mesh sees it: repeated if periodic, and with its holes capped.

use std::borrow::Cow;
use std::ops::Range;

use glam::DVec3;
use surface_octree::{Finding, Orientation, Soup, Surface, SurfaceOptions};

use super::CellSides;
use super::rims::{cap_holes, cells_along, rim_edges};
use crate::context::Context;
use crate::geometry::{Bounds, Closure};
use crate::ranks::Link;
use crate::{Error, Warning};

pub(crate) struct SceneSurface<'a> {
    /// Its place among the bodies of the phase.
    pub(crate) body: usize,
    pub(crate) surface: Cow<'a, Surface>,
    /// The numbers of its triangles in the scene.
    pub(crate) triangles: Range<u32>,
    /// If it is closed: a box beyond which it grazes no cell, and whether all that is inside.
    pub(crate) beyond: Option<(Bounds, bool)>,
    pub(crate) ends_inside: bool,
    /// Each cell whose box holds a piece of rim, with the edge, in order.
    rim_cells: Vec<(usize, [DVec3; 2])>,
    /// Filled in for a surface that takes its sides from seeds, if the phase has other bodies.
    pub(crate) sides: Option<CellSides>,
    /// Whether finding those showed it to meet a cell.
    pub(crate) is_met: bool,
}

impl<'a> SceneSurface<'a> {
    pub(super) fn new(
        context: &Context<'_>,
        link: &Link<'_>,
        body: usize,
        given: &'a Surface,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self, Error> {
        let shifts = |surface: &Surface| {
            let closure = if surface.is_closed() { Closure::Closed } else { Closure::Open };
            context.options.periods.shifts(
                surface.bounds().into(),
                closure,
                context.periodic_domain(),
            )
        };
        let warning = |finding: &Finding| Warning::Surface { body, finding: finding.clone() };
        // A hole in any periodic copy is a hole in the body. The report of a capped surface
        // replaces the original's.
        let (capped, mut loose) = cap_holes(context.cells, link, given, &shifts(given)?)?;
        let mut surface = capped.map_or(Cow::Borrowed(given), Cow::Owned);
        warnings.extend(surface.report().findings().iter().map(warning));

        if let Some(copies) = repeat(&surface, &shifts(&surface)?)? {
            // Copies of a sheet may join where one alone ends.
            let capped;
            (capped, loose) = cap_holes(context.cells, link, &copies, &[DVec3::ZERO])?;
            warnings
                .extend(capped.iter().flat_map(|capped| capped.report().findings()).map(warning));
            surface = Cow::Owned(capped.unwrap_or(copies));
        }
        let ends_inside = !loose.is_empty();
        warnings.extend(ends_inside.then_some(Warning::EndsInside { body, edges: loose }));
        Ok(Self { body, ends_inside, ..Self::of(context, surface) })
    }

    pub(super) fn of(context: &Context<'_>, surface: Cow<'a, Surface>) -> Self {
        let (bounds, edges) = (Bounds::from(surface.bounds()), rim_edges(&surface));
        let reach = bounds.grown(context.cells.tree().graze(bounds));
        let near = cells_along(context.cells, &edges).into_iter();
        Self {
            body: 0,
            triangles: 0..surface.triangles().len() as u32,
            beyond: surface.volume().map(|volume| (reach, volume < 0.0)),
            ends_inside: false,
            rim_cells: near.map(|(cell, edge)| (cell, edges[edge].0)).collect(),
            sides: None,
            is_met: false,
            surface,
        }
    }

    pub(crate) fn is_closed(&self) -> bool {
        self.surface.is_closed()
    }

    /// Its own among some of the scene's triangles, which are in ascending order.
    #[inline]
    pub(crate) fn own<'t>(&self, triangles: &'t [u32]) -> &'t [u32] {
        let before = |limit: u32| triangles.partition_point(|&triangle| triangle < limit);
        match triangles {
            [first, .., last] if self.triangles.start <= *first && *last < self.triangles.end => {
                triangles
            }
            _ => &triangles[before(self.triangles.start)..before(self.triangles.end)],
        }
    }

    #[inline]
    pub(crate) fn triangle(&self, triangle: u32) -> [DVec3; 3] {
        let [a, b, c] = self.surface.triangles()[(triangle - self.triangles.start) as usize];
        let vertices = self.surface.vertices();
        [vertices[a as usize].into(), vertices[b as usize].into(), vertices[c as usize].into()]
    }

    /// The edges of rims that pass through a cell's box.
    pub(crate) fn rim_near(&self, cell: usize) -> impl Iterator<Item = [DVec3; 2]> {
        let later = &self.rim_cells[self.rim_cells.partition_point(|near| near.0 < cell)..];
        later.iter().take_while(move |near| near.0 == cell).map(|near| near.1)
    }
}

/// The union of the surface's copies, unless the surface itself is the only one.
fn repeat(surface: &Surface, shifts: &[DVec3]) -> Result<Option<Surface>, Error> {
    if shifts == [DVec3::ZERO] || surface.triangles().is_empty() {
        return Ok(None);
    }
    let count = surface.vertices().len() as u32;
    if u64::from(count) * shifts.len() as u64 > u64::from(u32::MAX) {
        return Err(Error::BadPeriods {
            reason: "the copies of a surface have more than 2^32 vertices; check the units of the periods",
        });
    }
    let vertices = shifts.iter().flat_map(|shift| {
        surface.vertices().iter().map(move |&vertex| (DVec3::from(vertex) + shift).into())
    });
    let triangles = (0..shifts.len() as u32).flat_map(|copy| {
        surface.triangles().iter().map(move |corners| corners.map(|corner| corner + copy * count))
    });
    let options = SurfaceOptions::default().orientation(Orientation::AsGiven);
    Ok(Some(Surface::from_soup(Soup::new(vertices.collect(), triangles.collect())?, options)?))
}
