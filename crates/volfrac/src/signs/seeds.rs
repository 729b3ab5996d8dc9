//! Seeds: the signs of the first layer of uncut cells on each side of a surface.

use sign_diffusion::Sign;

use super::Signer;
use crate::Error;
use crate::band::sign_of;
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
        let Some((surface, negated)) = self.lone else { return Ok(Vec::new()) };
        let (cells, buffers) = (context.cells, || (LoadedCell::new(context, scene), Vec::new()));
        let plant = |buffers: &mut (LoadedCell, Vec<_>), index: usize, seeds: &mut Vec<_>| {
            let (loaded, faces) = buffers;
            let (cut, mut is_loaded) = (&cuts.cells[index], false);
            let masks = cut.plain_faces.unwrap_or_default();
            cells.faces(cut.cell as usize, faces);
            for (index, &at) in faces.iter().enumerate().filter(|(_, face)| wanted(face)) {
                let [is_inside, is_outside] =
                    masks.map(|mask| index < 32 && mask >> index & 1 == 1);
                // The cell is loaded only for a face whose side the kernel has left open.
                let inside = if is_inside || is_outside {
                    Some(is_inside)
                } else {
                    if !std::mem::replace(&mut is_loaded, true) {
                        let candidate = band.candidate(cells.tree(), cut.entry as usize);
                        loaded.load(cells, cut.cell as usize)?;
                        loaded.load_triangles(surface, candidate);
                    }
                    let whole = cut.plain_faces.is_none().then_some((cut.alpha == 1.0) != negated);
                    loaded.is_inside_beyond(surface, index, whole)
                };
                let seed = inside.map(|inside| Seed { at, sign: sign_of(inside != negated) });
                seeds.extend(seed.filter(&is_news));
            }
            Ok(())
        };
        Ok(Context { progress: None, ..*context }.each(cuts.cells.len(), buffers, plant)?.concat())
    }
}
