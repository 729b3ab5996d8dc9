//! The signs of the first layer of free cells on each side of the surface.

use mesh_core::internal::Facet;
use sign_diffusion::Sign;

use super::Boundary;
use super::cutter::{Blocked, Cuts, Cutter};
use crate::Error;
use crate::geometry::face_probe;
use crate::job::Job;
use crate::mesh::Side;
use crate::smci::Cut;

/// The sign just beyond one face of a blocked cell.
#[derive(Clone, Copy)]
pub(super) struct Seed {
    pub(super) side: Side,
    pub(super) sign: Sign,
}

/// A seed at each face of a blocked cell that is `wanted`, unless `is_news` turns it down.
pub(super) fn seeds(
    job: &Job<'_>,
    boundary: Boundary<'_>,
    cuts: &Cuts,
    wanted: impl Fn(&Side) -> bool + Sync,
    is_news: impl Fn(&Seed) -> bool + Sync,
) -> Result<Vec<Seed>, Error> {
    const BLOCK: usize = 64;
    let buffers = || (Cutter::new(job, boundary), Vec::new());
    let (blocks, _) = job.silent().each(
        cuts.blocked.len().div_ceil(BLOCK),
        buffers,
        |(cutter, sides), block, _| {
            let mut seeds = Vec::new();
            for blocked in cuts.blocked[block * BLOCK..].iter().take(BLOCK) {
                job.grid.sides(blocked.cell as usize, sides);
                let mut is_loaded = false;
                for (index, &side) in sides.iter().enumerate().filter(|(_, side)| wanted(side)) {
                    let inside = match blocked
                        .plain_sides
                        .map(|mask| index < 32 && mask >> index & 1 == 1)
                    {
                        [false, false] => {
                            if !std::mem::replace(&mut is_loaded, true) {
                                cutter.load(
                                    job,
                                    blocked.cell as usize,
                                    cuts.band.entry(blocked.entry as usize).1,
                                )?;
                            }
                            let facet = cutter.cell.facets()[index];
                            is_inside_beyond(cutter, boundary, blocked, facet)
                        }
                        [inside, _] => Some(inside),
                    };
                    let seed = |inside| Seed {
                        side,
                        sign: if inside { Sign::Inside } else { Sign::Outside },
                    };
                    seeds.extend(inside.map(seed).filter(&is_news));
                }
            }
            Ok(Some(seeds))
        },
    )?;
    Ok(blocks.concat())
}

/// The closest point of an open surface may be beyond a wall, in the other leg of a U-tube. So it
/// is only asked for right beside the surface; otherwise the shadows in the cell itself tell.
fn is_inside_beyond(
    cutter: &mut Cutter<'_>,
    boundary: Boundary<'_>,
    blocked: &Blocked,
    facet: Facet,
) -> Option<bool> {
    let (probe, distance) = (face_probe(&cutter.cell, &facet), cutter.graze_distance());
    if cutter.is_grazed_at(probe, distance) {
        return facet
            .area
            .try_normalize()
            .map(|normal| cutter.is_inside(probe + 1.5 * distance * normal));
    }
    if !blocked.is_cut {
        return Some(blocked.alpha == 1.0);
    }
    if boundary.surface.is_closed() {
        return Some(cutter.is_inside(probe));
    }
    let view = cutter.kernel.view(&cutter.cell, cutter.volume, &cutter.triangles, probe);
    match view.cut {
        Cut::Fraction(_) if view.sees_all && view.clearance > 0.0 => Some(view.apex_is_inside),
        _ => Some(cutter.is_inside(probe)),
    }
}
