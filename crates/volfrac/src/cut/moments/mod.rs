//! The moments of one cell.
//!
//! Flat parts of the interface cast shadows from an apex, as in SMCI. Curved bodies are then
//! integrated over the whole cell, with the flat primitives on the sides that they have at the
//! apex. Each shadow, in which those sides change, then adds a correction.

mod curved;
mod interface;
mod lanes;
mod shadows;
mod sub_faces;
mod trim;

use glam::DVec3;
use mesh_core::internal::Polyhedron;
use mesh_core::{CellId, FaceId};

use interface::Interface;
use shadows::Shadows;
use sub_faces::SubFaces;

use super::csg::Csg;
use super::sums::{Sums, Wet};
use super::{Candidate, Cuts, LoadedCell};
use crate::Error;
use crate::context::Context;
use crate::geometry::tolerance::{ROUNDING, TOUCH};
use crate::geometry::{Bounds, magnitude};
use crate::mesh::CellFace;
use crate::scene::{Node, Scene, expression};

/// The centroids, interface area and wet faces of one cell.
#[derive(Clone)]
pub(crate) struct CellMoments {
    pub(crate) cell: CellId,
    /// The volume fraction for which these moments are valid.
    pub(crate) alpha: f64,
    pub(crate) faces: Vec<WetFace>,
    pub(crate) phase_centroid: DVec3,
    pub(crate) area: f64,
    pub(crate) area_vector: DVec3,
    pub(crate) interface_centroid: DVec3,
}

/// The wet part of one face, as one of its two cells computed it.
#[derive(Clone, Copy)]
pub(crate) struct WetFace {
    pub(crate) face: FaceId,
    pub(crate) by_owner: bool,
    /// Whether a curved surface was involved in computing this face.
    pub(crate) is_curved: bool,
    pub(crate) fraction: f64,
    /// The area vector of the wet part, pointing out of the face's owner.
    pub(crate) area_vector: DVec3,
    pub(crate) centroid: DVec3,
}

/// Computes the moments of cells. Each thread has its own, and reuses its buffers.
pub(super) struct Integrator<'a> {
    context: &'a Context<'a>,
    scene: &'a Scene<'a>,
    /// The cell's expression, without the curved primitives that miss the cell.
    rest: Vec<Node>,
    interface: Interface,
    sub_faces: SubFaces,
    shadows: Shadows,
    sums: Sums,
}

impl<'a> Integrator<'a> {
    pub(super) fn new(context: &'a Context<'a>, scene: &'a Scene<'a>) -> Self {
        let ((rest, interface, sub_faces, sums), shadows) =
            (Default::default(), Shadows::new(context.options.kernels));
        Self { context, scene, rest, interface, sub_faces, shadows, sums }
    }

    /// Adds to `cuts` the moments of a cell that may contain interface. If `alpha` is not yet
    /// known, they are added twice, for an empty cell and for a full one.
    pub(super) fn integrate(
        &mut self,
        loaded: &mut LoadedCell,
        candidate: Candidate<'_>,
        alpha: Option<f64>,
        csg: &mut Csg<'_>,
        cuts: &mut Cuts,
    ) -> Result<(), Error> {
        let Self { context, scene, rest, interface, sub_faces, shadows, sums } = self;
        rest.clear();
        let whole = expression::narrow(candidate.expression, rest, &mut |primitive| {
            let (primitive, shape) = (scene.primitive(primitive), &loaded.shape);
            primitive.smooth().and_then(|_| {
                primitive.classify_hull(shape.origin(), shape.corners(), TOUCH * magnitude(shape))
            })
        });
        if whole.is_some() {
            return Ok(());
        }
        let is_curved = expression::primitives(rest)
            .any(|primitive| scene.primitive(primitive).smooth().is_some());
        let (candidate, cell) =
            (Candidate { expression: rest, ..candidate }, context.cells.id(candidate.cell));
        interface.gather(context, scene, loaded, candidate, is_curved);
        sub_faces.load(context, scene, candidate.cell, loaded.shape.origin());
        shadows.cast(&loaded.shape, sub_faces, interface);
        if is_curved {
            let at_apex =
                interface::at(scene, loaded, candidate, loaded.shape.origin() + shadows.apex());
            let task = curved::Task { loaded, sub_faces, shadows, interface, at_apex: &at_apex };
            // This counts as two passes, because the shadows cover parts of the cell again.
            *sums = csg.within_limit(loaded, 2, cuts, |csg| task.sums(csg))?;
            let area_vector = -sums.faces.iter().map(|face| face.area_vector).sum::<DVec3>();
            let mut moments = finish(
                cell,
                &loaded.shape,
                alpha.unwrap_or_default(),
                sums,
                area_vector,
                sub_faces,
            );
            moments.faces.iter_mut().for_each(|face| face.is_curved = true);
            cuts.moments.push(moments);
        } else if shadows.has_pieces() {
            for &alpha in alpha.as_ref().map_or(&[0.0, 1.0][..], std::slice::from_ref) {
                let area_vector = shadows.sum(loaded, sub_faces, alpha, sums);
                cuts.moments.push(finish(cell, &loaded.shape, alpha, sums, area_vector, sub_faces));
            }
        }
        Ok(())
    }
}

/// Turns a cell's sums into centroids and wet fractions, and removes what is only rounding noise.
fn finish(
    cell: CellId,
    shape: &Polyhedron,
    alpha: f64,
    sums: &Sums,
    area_vector: DVec3,
    sub_faces: &SubFaces,
) -> CellMoments {
    let (origin, bounds) = (shape.origin(), Bounds::from(shape.bounds()));
    // The centroid of a tiny speck is a quotient of two rounding errors, so it is clamped to the
    // cell's box.
    let place = |point: DVec3| {
        origin
            + if point.is_finite() {
                point.clamp(bounds.low, bounds.high)
            } else {
                shape.centroid()
            }
    };
    let (is_whole, reach) = (alpha.fract() == 0.0, bounds.moved(origin).magnitude());
    // A surface that only runs along an edge leaves slivers as wide as the rounding.
    let is_sliver = is_whole && sums.area <= 4.0 * ROUNDING * bounds.radius() * reach;
    let of_face = |(wet, (&CellFace { face, owned, .. }, whole)): (&Wet, (_, &Wet))| {
        let fraction =
            if whole.area > 0.0 { (wet.area / whole.area).clamp(0.0, 1.0) } else { alpha.round() };
        let noise = ROUNDING * (16.0 + reach / whole.area.sqrt());
        let is_uniform = (fraction - fraction.round()).abs() <= noise;
        let own = if is_uniform { whole } else { wet };
        WetFace {
            face,
            by_owner: owned,
            is_curved: false,
            fraction: if is_uniform { fraction.round() } else { fraction },
            area_vector: if owned { wet.area_vector } else { -wet.area_vector },
            centroid: place(own.moment / own.area),
        }
    };
    CellMoments {
        cell,
        alpha,
        faces: sums
            .faces
            .iter()
            .zip(sub_faces.faces.iter().zip(&sub_faces.wholes))
            .map(of_face)
            .collect(),
        phase_centroid: place(if is_whole { DVec3::NAN } else { sums.moment / sums.volume }),
        area: if is_sliver { 0.0 } else { sums.area.max(0.0) },
        area_vector: if is_sliver { DVec3::ZERO } else { area_vector },
        interface_centroid: place(sums.area_moment / sums.area),
    }
}
