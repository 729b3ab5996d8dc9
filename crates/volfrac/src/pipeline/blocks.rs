//! A scene that is made once for a domain, and then cut block by block.

use super::run_scene;
use crate::band::{Locator, narrowed};
use crate::context::{Context, Role};
use crate::cut::{Cuts, check_domains};
use crate::mesh::Cells;
use crate::outputs::{Outputs, warnings};
use crate::phase::Phase;
use crate::ranks::Link;
use crate::scene::{Scene, expression};
use crate::{Error, Warning, signs};

pub(crate) struct DomainScene<'a> {
    scene: Scene<'a>,
    locator: Locator,
    pub(crate) warnings: Vec<Warning>,
}

impl<'a> DomainScene<'a> {
    pub(crate) fn new(context: &Context<'_>, phase: &Phase<'a>) -> Result<Self, Error> {
        let (context, link) = (&Context { role: Role::Domain, ..*context }, &Link::alone());
        let mut scene = Scene::new(context, link, phase)?;
        check_domains(context, &scene)?;
        signs::find_sides(context, link, &mut scene)?;
        let warnings = warnings(context, link, &phase.bodies(), &mut scene, &Cuts::default())?;
        // A grid is all one part, so its ballast is the same in every cell.
        let ballast = scene.stacks.iter().flat_map(|stack| stack.ballast.clone());
        let side = |leaf| Some((leaf, scene.surface(leaf)?.sides.as_ref()?.holds(0)?));
        scene.expression =
            expression::assigned(&scene.expression, &Vec::from_iter(ballast.filter_map(side)));
        Ok(Self {
            scene,
            locator: Locator::new(context.bounds.grown(context.block_margin())),
            warnings,
        })
    }

    /// The context is that of the block.
    pub(crate) fn cut(&self, context: &Context<'_>, domain: Cells<'_>) -> Result<Outputs, Error> {
        let (context, mut outputs) =
            (&Context { role: Role::Block, ..*context }, Outputs::default());
        // A boundary that lies on a side of the block still has its say in the moments.
        let bounds = context.cells.bounds();
        let near = self.locator.near(&self.scene, bounds);
        let near = narrowed(&self.scene, near, bounds.grown(context.block_margin()));
        let scene = self.scene.of_block(context, domain, &near)?;
        run_scene(context, &Link::alone(), scene, &[], &mut outputs)?;
        Ok(outputs)
    }
}
