//! Notices that a thin body splits cells, which their moments do not show.

use super::cell::Dissected;
use super::contact::Baffles;
use crate::Warning;
use crate::cut::dissect::Dissector;
use crate::cut_cells::CutCells;
use crate::geometry::tolerance::{LARGE_ERROR, OPPOSED_NORMALS};
use crate::geometry::{Bounds, absolute_bounds, box_from_slice};
use crate::outputs::MomentTable;
use crate::sinks::CellMoments;

/// No more cells than this are taken apart, so that the note costs little.
const MOST_TRIED: usize = 8;

impl CutCells<'_> {
    /// Returns a note if the phase in some cell is found to be in several pieces. The cells that are
    /// tried are the fullest of those in which the interface faces opposite ways. All ranks call this
    /// together.
    pub(crate) fn note_on_splits(&self, suspects: &[u32]) -> Option<Warning> {
        let of_cell = |dissector: &mut Dissector<'_>, _: &mut (), found: &mut Vec<Bounds>| {
            dissector.is_impatient = true;
            // A cell that is much work to take apart is passed over.
            if !dissector.is_in_one_piece()?
                && let Ok(Dissected { pieces, .. }) =
                    Dissected::new(dissector, self.scene, Baffles::default(), None)
            {
                let least = LARGE_ERROR * pieces.iter().map(|piece| piece.volume).sum::<f64>();
                let is_split = pieces.iter().filter(|piece| piece.volume > least).count() > 1;
                found.extend(is_split.then(|| absolute_bounds(dissector.cell().shape)));
            }
            Ok(())
        };
        let place = self.each(suspects, of_cell).unwrap_or_default().first().copied();
        let corners = place
            .into_iter()
            .flat_map(|place| [place.low, place.high])
            .flat_map(|corner| corner.to_array());
        let all = self.comm.gather(&Vec::from_iter(corners)).concat();
        all.first_chunk::<6>()
            .map(|first| Warning::SplitCells { place: box_from_slice(first).into() })
    }
}

/// Returns the cells that a thin body most likely splits.
pub(crate) fn split_suspects(table: &MomentTable) -> Vec<u32> {
    let is_opposed = |cell: &&CellMoments| {
        cell.alpha.fract() != 0.0 && cell.area_vector.length() < OPPOSED_NORMALS * cell.area
    };
    let mut suspects = Vec::from_iter(table.cells.iter().filter(is_opposed));
    suspects.sort_by(|a, b| (b.alpha * b.area).total_cmp(&(a.alpha * a.area)));
    suspects.iter().take(MOST_TRIED).map(|cell| cell.cell.index() as u32).collect()
}
