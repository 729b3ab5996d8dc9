//! Seeds: the signs of the first layer of uncut cells on each side of a surface.

use sign_diffusion::Sign;

use super::Signer;
use crate::Error;
use crate::context::Context;
use crate::cut::LoadedCell;
use crate::mesh::CellFace;

/// The sign just beyond one face of an interface cell.
#[derive(Clone, Copy)]
pub(super) struct Seed {
    pub(super) at: CellFace,
    pub(super) sign: Sign,
}

impl Signer<'_> {
    /// Returns a seed for each `wanted` face of the interface cells, leaving out the seeds that
    /// `is_news` rejects. The phase must be a single surface.
    pub(super) fn seeds(
        self,
        wanted: impl Fn(&CellFace) -> bool + Sync,
        is_news: impl Fn(&Seed) -> bool + Sync,
    ) -> Result<Vec<Seed>, Error> {
        let Self { context, scene, band, cuts, .. } = self;
        let Some((surface, negated)) = self.lone else {
            return Ok(Vec::new());
        };
        let (cells, buffers) = (context.cells, || (LoadedCell::new(context, scene), Vec::new()));
        let plant =
            |(loaded, faces): &mut (LoadedCell, Vec<_>), index: usize, seeds: &mut Vec<_>| {
                let (cut, mut is_loaded) = (&cuts.cells[index], false);
                cells.faces(cut.cell as usize, faces);
                for (index, &at) in faces.iter().enumerate().filter(|(_, face)| wanted(face)) {
                    let inside = match cut
                        .plain_faces
                        .unwrap_or_default()
                        .map(|mask| index < 32 && mask >> index & 1 == 1)
                    {
                        [false, false] => {
                            if !std::mem::replace(&mut is_loaded, true) {
                                loaded.load(cells, cut.cell as usize)?;
                                loaded.load_triangles(
                                    surface,
                                    band.candidate(cells.tree(), cut.entry as usize),
                                );
                            }
                            let whole =
                                cut.plain_faces.is_none().then_some((cut.alpha == 1.0) != negated);
                            loaded.is_inside_beyond(surface, index, whole)
                        }
                        [inside, _] => Some(inside),
                    };
                    let seed = |inside| Seed {
                        at,
                        sign: if inside != negated { Sign::Inside } else { Sign::Outside },
                    };
                    seeds.extend(inside.map(seed).filter(&is_news));
                }
                Ok(())
            };
        Ok(Context { progress: None, ..*context }.each(cuts.cells.len(), buffers, plant)?.concat())
    }
}
