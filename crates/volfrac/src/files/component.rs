//! Limits what a job finds from the whole phase, on patches and at centres, to the one component that
//! the immerser is connected to.

use glam::DVec3;
use mesh_core::{FaceId, Mesh};
use rustc_hash::FxHashMap;

use super::CasePart;
use crate::Error;
use crate::context::Context;
use crate::cut_cells::Piece;
use crate::cut_cells::pieces::Basin;
use crate::geometry::tolerance::SIX_DIGITS;
use crate::phase::Phase;
use crate::pipeline::basin;
use crate::pipeline::layers::Shares;
use crate::ranks::Comm;
use crate::remark::Remedy;

/// The portion of the phase, in each cell and on each boundary face, that belongs to one component.
/// It is 0 or 1, except where a thin body parts that component from another. The methods
/// communicate, so all ranks call them together.
pub(super) struct Component<'r> {
    part: &'r CasePart,
    comm: &'r Comm<'r>,
    /// The portion of the phase's volume in each cell.
    cells: Vec<f64>,
    /// For the wet faces of the cells that it shares, the component's wet area and that of all.
    areas: FxHashMap<FaceId, [f64; 2]>,
}

impl<'r> Component<'r> {
    /// Finds the component of `phase` that contains `point`.
    pub(super) fn new(
        part: &'r CasePart,
        context: &Context<'_>,
        comm: &'r Comm<'r>,
        phase: &Phase<'_>,
        point: DVec3,
    ) -> Result<Self, Error> {
        let context = Context { progress: None, ..*context };
        let Basin { pieces: found, component: number, .. } =
            basin::at(&context, comm, phase, point)?;
        let mut cells = vec![0.0; context.cells.len()];
        found.portions_of(number).for_each(|(cell, portion)| cells[cell] = portion);
        let mut areas = FxHashMap::<FaceId, [f64; 2]>::default();
        for link in found.links() {
            let Piece { cell, component, .. } = found.pieces()[link.owner as usize];
            if cells[cell.index()].fract() != 0.0 {
                let area = DVec3::from(link.area_vector).length();
                let [kept, all] = areas.entry(link.face).or_default();
                *kept += if component == number { area } else { 0.0 };
                *all += area;
            }
        }
        Ok(Self { part, comm, cells, areas })
    }

    /// Keeps those of the `cells` whose centres are in the phase that are the component's.
    pub(super) fn limit_centres(&self, cells: &mut Shares) -> Result<(), Error> {
        self.check_centres(cells.iter().map(|&(cell, _)| self.cells[cell]))?;
        cells.retain(|&(cell, _)| self.cells[cell] > 0.5);
        Ok(())
    }

    /// Reduces the `wet` fractions of boundary faces to the component's. With `by_centres` they are
    /// 0 or 1, and stay so.
    pub(super) fn limit_faces(
        &self,
        faces: &[FaceId],
        wet: &mut [f64],
        by_centres: bool,
    ) -> Result<(), Error> {
        let portion = |(&face, &wet): (&FaceId, &f64)| {
            let of_cell = self.cells[self.part.mesh().owner(face).index()];
            match self.areas.get(&face) {
                Some([kept, all]) if wet > 0.0 && *all > 0.0 => Some(kept / all),
                _ if of_cell.fract() == 0.0 => Some(of_cell),
                // Of two faces that a period joins, only one has the links.
                _ => (wet <= SIX_DIGITS).then_some(0.0),
            }
        };
        let portions: Option<Vec<f64>> = faces.iter().zip(&*wet).map(portion).collect();
        let reason = "a period joins two patches where the connected part of the phase shares a cell with another, so their values are not known; make those patches cyclic, or write no patches";
        let unknown = || self.part.refusal(reason.into(), Remedy::ConnectedValues);
        let portions = self.comm.agree(portions.ok_or_else(unknown))?;
        if by_centres {
            self.check_centres(portions.iter().copied())?;
        }
        for (wet, portion) in wet.iter_mut().zip(portions) {
            *wet *= if by_centres { portion.round() } else { portion };
        }
        Ok(())
    }

    /// Refuses if any of the cells or faces with these portions is shared with another component,
    /// since the pieces do not tell which of the two has the centre.
    fn check_centres(&self, portions: impl Iterator<Item = f64>) -> Result<(), Error> {
        let shared = portions.filter(|portion| (portion - portion.round()).abs() > SIX_DIGITS);
        let count = self.comm.count(shared.count());
        if count == 0 {
            return Ok(());
        }
        let reason = format!(
            "a label goes by the centres of cells and faces, but the connected part of the phase shares {count} of them with another part; set the label in a run without the point, or refine the mesh there"
        );
        Err(self.part.refusal(reason, Remedy::ConnectedValues))
    }
}
