//! The calls of an immerser, each as one or more runs.

use mesh_core::CellId;
use sign_diffusion::Halo;

use super::Run;
use crate::immerser::{Core, Options};
use crate::immersion::Fractions;
use crate::job::Job;
use crate::mesh::{CellTree, Grid, Prepared};
use crate::method::Level;
use crate::phase::Body;
use crate::ranks::Link;
use crate::scene::{Recipe, Scene};
use crate::{Error, Immersion, Phase, distance, moments};

pub(crate) struct Session<'a> {
    id: u64,
    pub(crate) mesh: &'a Prepared<'a>,
    options: &'a Options<'a>,
    pub(crate) link: Link<'a>,
    level: Option<Level>,
}

impl<'a> Session<'a> {
    pub(crate) fn new(core: &'a Core<'a>, link: Link<'a>, level: Option<Level>) -> Self {
        Self { id: core.id, mesh: &core.mesh, options: &core.options, link, level }
    }

    fn run<'r>(&'r self, grid: Grid<'r>, link: &'r Link<'r>) -> Run<'r> {
        let options = self.options;
        let progress = options.progress.as_deref().map(|progress| progress as _);
        let job = Job {
            grid,
            level: self.level,
            vectorised: !options.plain_kernels,
            progress,
            cancelled: options.cancelled,
        };
        Run {
            job,
            link,
            options,
            bounds: link.union_of_bounds(grid.bounds()),
            warnings: Vec::new(),
        }
    }

    pub(crate) fn immerse(&self, phase: &Phase<'_>) -> Result<Immersion, Error> {
        self.complete(phase, None)
    }

    pub(crate) fn update(&self, immersion: &mut Immersion, phase: &Phase<'_>) -> Result<(), Error> {
        let nothing =
            Fractions::new(self.mesh.grid(), &[], std::iter::empty(), Default::default())?;
        let earlier = Some(std::mem::replace(&mut immersion.fractions, nothing));
        let earlier =
            earlier.filter(|earlier| immersion.maker == self.id && !earlier.signs.is_empty());
        immersion.moments = None;
        *immersion = self.complete(phase, earlier)?;
        Ok(())
    }

    fn complete(&self, phase: &Phase<'_>, earlier: Option<Fractions>) -> Result<Immersion, Error> {
        let (mut run, options) = (self.run(self.mesh.grid(), &self.link), self.options);
        let surfaces = run.settle(phase)?;
        let recipe = run.recipe(&surfaces);
        let scene = Scene::new(phase, recipe)?;
        if options.moments {
            moments::check(&scene, self.level)?;
        }
        let fractions =
            run.fractions(&scene, earlier.map(|earlier| (earlier, self.mesh.components())))?;
        run.warn_of(phase, &fractions);
        if let Some(warning) = run.warnings.first().filter(|_| options.strict) {
            return Err(Error::Strict(Box::new(warning.clone())));
        }

        let Run { job, link, .. } = run;
        let moments = link.agree(
            options
                .moments
                .then(|| moments::table(&job, &scene, run.bounds, &fractions.alpha))
                .transpose(),
        )?;
        let [cell_distances, point_distances] =
            match [options.cell_distances, options.point_distances] {
                [None, None] => [None, None],
                extents => distance::fields(
                    &job,
                    link,
                    &Scene::new(phase, Recipe { by_distance: true, ..recipe })?,
                    &fractions.alpha,
                    extents,
                )?,
            };
        let total_volume = link.sum(fractions.volume.value());
        Ok(Immersion {
            maker: self.id,
            fractions,
            total_volume,
            warnings: run.warnings,
            cell_distances,
            point_distances,
            moments,
        })
    }

    /// The fractions of all cells and nothing else.
    pub(crate) fn alpha(&self, phase: &Phase<'_>) -> Result<Vec<f64>, Error> {
        self.run(self.mesh.grid(), &self.link).alpha(phase)
    }

    pub(crate) fn alpha_of_cells(
        &self,
        cells: &[CellId],
        phase: &Phase<'_>,
    ) -> Result<Vec<f64>, Error> {
        let count = self.mesh.cells().cell_count();
        self.link.agree(
            cells
                .iter()
                .find(|cell| cell.index() >= count)
                .map_or(Ok(()), |&cell| Err(Error::NoSuchCell { cell, count })),
        )?;
        if phase
            .bodies()
            .iter()
            .any(|body| matches!(body, Body::Surface(surface) if !surface.is_closed()))
        {
            let alpha = self.alpha(phase)?;
            return Ok(cells.iter().map(|cell| alpha[cell.index()]).collect());
        }
        let tree = CellTree::of_subset(self.mesh.cells(), cells);
        self.link.agree(
            self.run(Grid::of_subset(self.mesh.cells(), cells, &tree), &Link::alone()).alpha(phase),
        )
    }
}
