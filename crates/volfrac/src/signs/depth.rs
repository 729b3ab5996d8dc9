//! The least depth behind several dividers, in each connected part of the mesh.

use sign_diffusion::{Domain, Regions, Sign, SignPropagation};

use crate::Error;
use crate::band::Band;
use crate::context::Context;
use crate::cut::Seeds;
use crate::geometry::tolerance::SLIVER_PIECE;
use crate::ranks::Link;
use crate::scene::{CellSide, CellSides, Scene, Stack, expression};

/// Gives the ballast its sides. The dividers must have theirs.
///
/// The least depth may be reached only within cut cells, so it is found by immersing "a depth of
/// k or more" for each k until that leaves something dry.
pub(super) fn level(
    context: &Context<'_>,
    link: &Link<'_>,
    scene: &mut Scene<'_>,
    stack: Stack,
) -> Result<(), Error> {
    let (cells, tree, count) = (context.cells, context.cells.tree(), stack.dividers.len() as u32);
    // Spreads `Outside` to the whole of each part that has any.
    let spread = |signs: &mut [Sign]| {
        link.agree(
            Regions::new()
                .propagate(&Domain::new(&cells).with_halo(link), signs)
                .map_err(Error::from),
        )
    };

    let mut entered = vec![Sign::Unknown; cells.len()];
    for divider in stack.dividers.clone() {
        let sides = scene.surfaces[divider as usize].sides.iter();
        sides
            .flat_map(CellSides::borders)
            .for_each(|position| entered[tree.cell_at(position)] = Sign::Outside);
    }
    spread(&mut entered)?;
    // A part that no divider enters is in the phase if it is behind any.
    let mut least: Vec<_> =
        entered.iter().map(|&sign| if sign == Sign::Outside { count - 1 } else { 0 }).collect();
    for depth in 1..count {
        if link.count(least.iter().filter(|&&least| least >= depth).count()) == 0 {
            break;
        }
        let mut dry = vec![Sign::Outside; cells.len()];
        let cuts = scene.with(expression::at_least(depth, stack.dividers.clone()), |scene| {
            let band = Band::new(context, scene);
            band.bulk
                .iter()
                .for_each(|(positions, _)| tree.fill(positions.clone(), &mut dry, Sign::Unknown));
            band.cut(context, scene, Seeds::Unwanted)
        });
        for full in link.agree(cuts)?.cells.iter().filter(|cut| cut.alpha >= 1.0 - SLIVER_PIECE) {
            dry[full.cell as usize] = Sign::Unknown;
        }
        spread(&mut dry)?;
        for (least, _) in least.iter_mut().zip(dry).filter(|(_, sign)| *sign == Sign::Outside) {
            *least = (depth - 1).min(*least);
        }
    }
    for (leaf, height) in stack.ballast.zip(0..) {
        let sides = (0..cells.len())
            .map(|position| CellSide::Bulk(least[tree.cell_at(position)] <= height));
        scene.surfaces[leaf as usize].sides = Some(CellSides::new(sides));
    }
    Ok(())
}
