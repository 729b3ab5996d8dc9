//! A scene that is made once for a domain, and then cut block by block.

use mesh_core::{CellId, Grid, Mesh};

use super::check_distance_memory;
use super::geometry::{Needs, context_for, examine_scene};
use super::scene::{build, finish, finish_and_run};
use crate::band::{Locator, narrowed};
use crate::context::{Context, Role};
use crate::cut_cells::CutCells;
use crate::mesh::{Cells, IndexedMesh};
use crate::options::Extras;
use crate::outputs::{Moments, Outputs, warnings};
use crate::phase::Phase;
use crate::ranks::Comm;
use crate::scene::{Node, Scene, expression};
use crate::sinks::VolumeSink;
use crate::{Error, Warning};

/// A phase prepared for a whole domain, from which any block of that domain can be cut.
pub(crate) struct DomainScene<'a> {
    scene: Scene<'a>,
    phase: Phase<'a>,
    locator: Locator,
    pub(crate) warnings: Vec<Warning>,
}

impl<'a> DomainScene<'a> {
    /// Builds the scene of `phase` on the domain's grid, and collects its warnings.
    pub(crate) fn new(context: &Context<'_>, phase: &Phase<'a>) -> Result<Self, Error> {
        // Any block may be asked for its geometry.
        let extras = Extras { geometry: true, ..context.extras };
        let (context, comm) = (&Context { role: Role::Domain, extras, ..*context }, &Comm::alone());
        let mut scene = build(context, comm, phase)?;
        let warnings =
            warnings(context, comm, &phase.bodies(), &scene, &VolumeSink::default(), None)?;
        // A grid is a single connected part, so each winding offset is the same in every cell.
        let offsets = scene.windings.iter().flat_map(|winding| winding.offsets.clone());
        let side =
            |primitive| Some((primitive, scene.surface(primitive)?.sides.as_ref()?.classify(0)?));
        let constants = Vec::from_iter(offsets.filter_map(side));
        scene.expression = expression::assigned(&scene.expression, &constants);
        let locator = Locator::new(context.bounds.grown(context.block_margin()));
        Ok(Self { scene, phase: phase.clone(), locator, warnings })
    }

    /// Computes the outputs of one block. `context` describes the block, and `domain` is the cells
    /// that the scene was prepared for.
    pub(crate) fn cut(&self, context: &Context<'_>, domain: Cells<'_>) -> Result<Outputs, Error> {
        let (mut outputs, may_differ) = self.cut_alone(context, domain)?;
        let grids = domain.grid().zip(context.cells.grid());
        let (Some(table), Some((whole, block)), true) = (&mut outputs.moments, grids, may_differ)
        else {
            return Ok(outputs);
        };
        // The neighbouring block may judge the shared faces differently. One layer of its cells is
        // cut here to find out how it sees them.
        let (margin, mut views) = (context.block_margin(), Vec::new());
        for (axis, is_high) in (0..3).flat_map(|axis| [(axis, false), (axis, true)]) {
            let Some(layer) = layer_beyond(whole, block, axis, is_high, margin) else { continue };
            let mesh = IndexedMesh::of_grid(&layer);
            let cells = mesh.cells();
            let of_layer = Context { cells, extras: Extras::MOMENTS, progress: None, ..*context };
            let (beyond, _) = self.cut_alone(&of_layer, domain)?;
            let Some(its_table) = &beyond.moments else { continue };
            let moments = Moments::new(cells.mesh, &beyond.fractions, its_table);
            for cell in 0..layer.cell_count() {
                // The same face has the index `here` in the block, and `there` in the layer.
                let [mut here, mut there] = [layer.cell_index(CellId::new(cell)); 2];
                (here[axis], there[axis]) = if is_high { (block.shape()[axis], 0) } else { (0, 1) };
                views.push((block.face(axis, here), moments.view(layer.face(axis, there))));
            }
        }
        table.meet(context.cells.mesh, &outputs.fractions, &views);
        Ok(outputs)
    }

    /// Computes the outputs of a block without regard to its neighbours. Also returns whether two
    /// cells there may disagree about the face between them.
    fn cut_alone(
        &self,
        context: &Context<'_>,
        domain: Cells<'_>,
    ) -> Result<(Outputs, bool), Error> {
        let context = &Context { role: Role::Block, ..*context };
        check_distance_memory(context)?;
        let near = self.near(context);
        let is_curved = expression::primitives(&near)
            .any(|primitive| self.scene.primitive(primitive).smooth().is_some());
        let is_guessed =
            self.scene.surfaces().any(|surface| surface.ends_inside || surface.is_contradicted);
        let scene = self.scene.of_block(context, domain, &near)?;
        Ok((finish_and_run(context, &Comm::alone(), scene)?, is_curved || is_guessed))
    }

    /// Returns what `look` finds in the cut cells of a block.
    pub(crate) fn examine<T>(
        &self,
        context: &Context<'_>,
        (domain, needs): (Cells<'_>, Needs),
        look: impl FnOnce(&CutCells<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let (context, comm) =
            (&Context { role: Role::Block, ..context_for(context, needs) }, &Comm::alone());
        let scene =
            finish(context, comm, self.scene.of_block(context, domain, &self.near(context))?)?;
        examine_scene(context, comm, (&scene, &self.phase.bodies(), needs), &[], look)
    }

    /// Returns the expression near a block. An interface that lies on a side of the block is near it.
    fn near(&self, context: &Context<'_>) -> Vec<Node> {
        let bounds = context.cells.bounds();
        let near = self.locator.near(&self.scene, &self.scene.expression, bounds);
        narrowed(&self.scene, near, bounds.grown(context.block_margin()))
    }
}

/// Returns the layer of cells just beyond one side of a block, at the block's level of refinement.
/// Returns `None` if that side is a wall.
fn layer_beyond(
    domain: &Grid,
    block: &Grid,
    axis: usize,
    is_high: bool,
    margin: f64,
) -> Option<Grid> {
    let (all, planes) = (domain.coordinates(axis), block.coordinates(axis));
    let last = planes.len() - 1;
    let [side, inner] = if is_high { [last, last - 1] } else { [0, 1] }.map(|index| planes[index]);
    // The width of the domain's cell at a coordinate, or `None` outside the domain.
    let width = |at: f64| {
        let next = all.partition_point(|&plane| plane < at);
        Some(all.get(next)? - all.get(next.checked_sub(1)?)?)
    };
    let step = margin.copysign(side - inner);
    let far = side + (side - inner) * width(side + step)? / width(side - step)?;
    let far = far.clamp(all[0], all[all.len() - 1]);
    let mut coordinates = [0, 1, 2].map(|axis| block.coordinates(axis).to_vec());
    coordinates[axis] = vec![side.min(far), side.max(far)];
    let [x, y, z] = &coordinates;
    Grid::from_coordinates(x, y, z).ok()
}
