//! The wet fractions of selected faces of the mesh.

use mesh_core::FaceId;

use super::run_afresh;
use super::scene::build;
use crate::Error;
use crate::band::Locator;
use crate::context::Context;
use crate::options::Extras;
use crate::outputs::Moments;
use crate::outputs::centres::contains_point;
use crate::phase::Phase;
use crate::ranks::Comm;

/// Returns the fraction of each face that is in the phase, always computed by SMCI. With
/// `whole_cells`, a cut face gets 0 or 1 by the side that its centre is on.
pub(crate) fn wet_fractions(
    context: &Context<'_>,
    comm: &Comm<'_>,
    phase: &Phase<'_>,
    faces: &[FaceId],
) -> Result<Vec<f64>, Error> {
    let exact = Context { whole_cells: false, progress: None, ..context.for_sides() };
    let outputs = run_afresh(&Context { extras: Extras::MOMENTS, ..exact }, comm, phase)?;
    let table = outputs.moments.unwrap_or_default();
    let moments = Moments::new(context.cells.mesh, &outputs.fractions, &table);
    let mut wet: Vec<f64> = faces.iter().map(|&face| moments.wet_fraction(face)).collect();
    if context.whole_cells {
        let cut = Vec::from_iter((0..faces.len()).filter(|&index| wet[index].fract() != 0.0));
        let cut_faces = Vec::from_iter(cut.iter().map(|&index| faces[index]));
        let sides = contains_face_centres(context, comm, phase, &cut_faces)?;
        cut.into_iter().zip(sides).for_each(|(index, is_inside)| wet[index] = is_inside.into());
    }
    Ok(wet)
}

/// Returns whether the centre of each face is in the phase.
pub(crate) fn contains_face_centres(
    context: &Context<'_>,
    comm: &Comm<'_>,
    phase: &Phase<'_>,
    faces: &[FaceId],
) -> Result<Vec<bool>, Error> {
    let (context, mesh) = (&Context { progress: None, ..context.for_sides() }, context.cells.mesh);
    let scene = build(context, comm, phase)?;
    let locator = &Locator::new(context.cells.bounds());
    let ask = |_: &mut (), index: usize, sides: &mut Vec<bool>| {
        let (owner, centre) = (mesh.face_cells(faces[index]).0, mesh.face_centre(faces[index]));
        sides.push(contains_point(context, &scene, locator, owner.index(), centre.into()));
        Ok(())
    };
    Ok(comm.agree(context.each(faces.len(), || (), ask))?.concat())
}
