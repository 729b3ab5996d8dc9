//! One pass from a phase to its fractions.
//!
//! On a decomposed mesh every rank takes the same path through here: branches depend only on the
//! phase, the options and agreed values, and each step that can fail on one rank ends in an agreement.

mod combined;
mod session;

use std::borrow::Cow;

use glam::DVec3;
use sign_diffusion::{Sign, SignPropagation};

pub(crate) use session::Session;

use crate::geometry::Bounds;
use crate::immerser::Options;
use crate::immersion::{Fractions, cut_cells};
use crate::job::Job;
use crate::phase::Body;
use crate::ranks::Link;
use crate::scene::{Recipe, Scene, Settled};
use crate::surface::{self, Cuts, Signs};
use crate::{Error, Finding, Phase, Surface, Warning};

/// A session on certain cells.
struct Run<'a> {
    job: Job<'a>,
    link: &'a Link<'a>,
    options: &'a Options<'a>,
    /// Around the cells of all ranks.
    bounds: Bounds,
    warnings: Vec<Warning>,
}

impl<'a> Run<'a> {
    fn alpha(mut self, phase: &Phase<'_>) -> Result<Vec<f64>, Error> {
        let surfaces = self.settle(phase)?;
        let scene = Scene::new(phase, self.recipe(&surfaces))?;
        Ok(self.fractions(&scene, None)?.alpha)
    }

    /// Where periodic copies matter. Those outside the mesh cut no cell, but may be the nearest.
    fn periodic_domain(&self) -> Bounds {
        let Options { periods, cell_distances, point_distances, .. } = self.options;
        self.bounds.grown(if cell_distances.or(*point_distances).is_some() {
            periods.reach()
        } else {
            0.0
        })
    }

    fn recipe<'s>(&self, surfaces: &'s [Settled<'s>]) -> Recipe<'s>
    where
        'a: 's,
    {
        Recipe {
            surfaces,
            periods: &self.options.periods,
            domain: self.periodic_domain(),
            by_distance: self.job.level.is_some(),
        }
    }

    fn settle<'p>(&mut self, phase: &Phase<'p>) -> Result<Vec<Settled<'p>>, Error> {
        let surfaces =
            phase.bodies().into_iter().enumerate().filter_map(|(body, part)| match part {
                &Body::Surface(surface) => Some(self.settle_one(body, surface)),
                _ => None,
            });
        surfaces.collect()
    }

    fn settle_one<'p>(&mut self, body: usize, surface: &'p Surface) -> Result<Settled<'p>, Error> {
        let (grid, periods, domain) =
            (self.job.grid, &self.options.periods, self.periodic_domain());
        // A hole in any periodic copy is a hole in the body. The report of a capped surface
        // replaces the original's.
        let shifts = periods.shifts(surface.bounds().into(), !surface.is_closed(), domain)?;
        let (capped, mut loose) = surface::cap_holes(grid, self.link, surface, &shifts)?;
        let mut surface = capped.map_or(Cow::Borrowed(surface), Cow::Owned);
        let warning = |finding: &Finding| Warning::Surface { body, finding: finding.clone() };
        self.warnings.extend(surface.report().findings().iter().map(warning));

        if let Some(copies) = periods.repeat(&surface, domain)? {
            // Copies of a sheet may join where one alone ends.
            let capped;
            (capped, loose) = surface::cap_holes(grid, self.link, &copies, &[DVec3::ZERO])?;
            self.warnings
                .extend(capped.iter().flat_map(|capped| capped.report().findings()).map(warning));
            surface = Cow::Owned(capped.unwrap_or(copies));
        }
        let ends_inside = !loose.is_empty();
        self.warnings.extend(ends_inside.then_some(Warning::EndsInside { body, edges: loose }));
        Ok(Settled { body, surface, ends_inside })
    }

    /// `earlier` comes with one cell of each part of the mesh.
    fn fractions(
        &mut self,
        scene: &Scene<'_>,
        earlier: Option<(Fractions, &[usize])>,
    ) -> Result<Fractions, Error> {
        let Some((settled, negated)) = scene.lone_surface(&scene.expression) else {
            let exact = Job { level: None, ..self.job };
            let located = scene.surfaces.iter().map(|settled| {
                let cuts = self.cut(&exact, settled, false, false)?;
                let signs = self.signs(settled, false, &cuts);
                Ok((self.link.agree(signs)?, cuts))
            });
            let located = located.collect::<Result<Vec<_>, Error>>()?;
            return self.link.agree(combined::fractions(&self.job, scene, located));
        };
        let (job, is_closed) = (self.job, settled.surface.is_closed());
        let earlier = earlier.filter(|_| {
            self.options.propagation.is_none()
                && (is_closed || (self.link.is_alone() && !settled.ends_inside))
        });
        let cuts = self.cut(&job, settled, negated, earlier.is_some())?;
        let fractions_of = || cuts.blocked.iter().map(|blocked| (blocked.cell, blocked.alpha));
        if let Some((mut fractions, components)) = earlier {
            let stepped =
                surface::step(&job, components, settled.boundary(negated), &cuts, &mut fractions);
            if !matches!(stepped, Ok(false)) {
                return self.link.agree(stepped.map(|_| Fractions {
                    cut: cut_cells(fractions_of()),
                    tally: cuts.tally,
                    ..fractions
                }));
            }
        }
        // With a closed surface each rank chose its path above by itself, so both paths agree once.
        let fractions = self.signs(settled, negated, &cuts).and_then(|signs| {
            let blocked =
                cuts.blocked.iter().map(|blocked| (blocked.cell, blocked.alpha, blocked.volume));
            let fractions = Fractions::new(job.grid, &signs, blocked, cuts.tally)?;
            Ok(Fractions { signs, blocked: cuts.blocked, ..fractions })
        });
        self.link.agree(fractions)
    }

    fn cut(
        &mut self,
        job: &Job<'_>,
        settled: &Settled<'_>,
        negated: bool,
        is_step: bool,
    ) -> Result<Cuts, Error> {
        let (boundary, surface) = (settled.boundary(negated), &settled.surface);
        let cuts = self.link.agree(Cuts::new(
            job,
            boundary,
            is_step || !surface.is_closed() || self.options.propagation.is_some(),
        ))?;
        if self.link.count(cuts.blocked.len()) == 0 && !boundary.bounds().is_empty() {
            self.warnings.push(Warning::misses_mesh(settled.body, boundary.bounds(), self.bounds));
        }
        Ok(cuts)
    }

    /// May fail on this rank alone.
    fn signs(
        &mut self,
        settled: &Settled<'_>,
        negated: bool,
        cuts: &Cuts,
    ) -> Result<Vec<Sign>, Error> {
        let propagation = self
            .options
            .propagation
            .as_deref()
            .map(|propagation| propagation as &dyn SignPropagation);
        let Signs { signs, contradictions } = surface::bulk_signs(
            &self.job,
            self.link,
            propagation,
            settled.boundary(negated),
            cuts,
        )?;
        if contradictions > 0 && !settled.ends_inside {
            self.warnings
                .push(Warning::Contradiction { body: settled.body, faces: contradictions });
        }
        Ok(signs)
    }

    fn warn_of(&mut self, phase: &Phase<'_>, fractions: &Fractions) {
        for (body, part) in
            phase.bodies().into_iter().enumerate().filter(|_| self.options.periods.is_empty())
        {
            let Body::Shape(shape) = part else { continue };
            let boxes = || shape.solids().iter().filter_map(|solid| solid.bounds());
            if boxes().next().is_some() && !boxes().any(|bounds| bounds.overlaps(self.bounds)) {
                self.warnings.push(Warning::misses_mesh(
                    body,
                    boxes().fold(Bounds::EMPTY, Bounds::union),
                    self.bounds,
                ));
            }
        }
        let [capped, unresolved] = [fractions.tally.capped, fractions.tally.unresolved]
            .map(|cells| self.link.count(cells));
        self.warnings.extend((capped > 0).then_some(Warning::LevelCapped { cells: capped }));
        self.warnings
            .extend((unresolved > 0).then_some(Warning::OverlapUnresolved { cells: unresolved }));
    }
}
