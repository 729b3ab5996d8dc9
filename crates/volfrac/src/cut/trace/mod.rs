//! Finds the geometry of one cell, for a sink that wants it.
//!
//! Flat parts of the interface are clipped to the cones from an apex, and cast shadows as in SMCI.
//! Curved bodies are then integrated over the whole cell, with the flat primitives on the sides that
//! they have at the apex. Each shadow, in which those sides change, then adds a correction.

mod curved;
mod interface;
mod trim;

pub(super) use interface::Interface;

use super::csg::{Csg, Shortfall};
use super::triangles::{Kernel, OnFaces, interior_apexes};
use super::{Candidate, LoadedCell};
use crate::Error;
use crate::context::Context;
use crate::geometry::tolerance::{CLEAR, CLEAR_IF_THIN};
use crate::scene::{Node, Scene, expression};
use crate::sinks::{Cell, FlatInterface, GeometrySink, SubFaces};

/// Traces the interface through cells. Each thread has its own, and reuses its buffers.
#[derive(Default)]
pub(super) struct Tracer {
    /// The cell's expression, without the curved primitives that miss the cell.
    rest: Vec<Node>,
    interface: Interface,
    faces: SubFaces,
    /// The polygons from the best apex so far, and from the one that is being tried.
    views: [FlatInterface; 2],
}

impl Tracer {
    /// Hands the geometry of a cell to `sink`, if the cell may contain interface. `alpha` is its
    /// fraction, if that is known yet. Returns what there is to report about limits of work.
    pub(super) fn trace(
        &mut self,
        context: &Context<'_>,
        scene: &Scene<'_>,
        loaded: &mut LoadedCell,
        candidate: Candidate<'_>,
        alpha: Option<f64>,
        sink: &mut dyn GeometrySink,
    ) -> Result<Shortfall, Error> {
        let Self { rest, interface, faces, views } = self;
        let is_smooth = |primitive| scene.primitive(primitive).smooth().is_some();
        if loaded.without_distant_curves(scene, candidate.expression, rest).is_some() {
            return Ok(Shortfall::default());
        }
        let is_curved = expression::primitives(rest).any(is_smooth);
        let on_faces = if is_curved { OnFaces::Both } else { OnFaces::Behind };
        let candidate = Candidate { expression: rest, ..candidate };
        interface.gather(context, scene, loaded, candidate, on_faces)?;
        faces.load(context, scene, candidate.cell);
        let (id, volume, known_alpha) = (loaded.id, loaded.volume, alpha.unwrap_or_default());
        let cell = Cell { id, shape: &loaded.shape, volume, alpha: known_alpha, faces };
        cast(&mut loaded.buffers.kernel, &cell, (interface, on_faces), views);
        let flat = &views[0];
        if is_curved {
            let apex = loaded.shape.origin() + flat.apex;
            let at_apex = &interface::expression_at(scene, loaded, candidate, apex);
            let cell = Cell { id, shape: &loaded.shape, volume, alpha: known_alpha, faces };
            let mut csg = Csg::for_geometry(scene, &cell, &mut loaded.buffers, sink);
            // This counts as two passes, because the shadows cover parts of the cell again.
            let ((), shortfall) =
                csg.within_limit(2, |csg| curved::trace(csg, &cell, (interface, flat), at_apex))?;
            sink.end_curved(&cell);
            return Ok(shortfall);
        }
        if !flat.polygons.is_empty() {
            for &alpha in alpha.as_ref().map_or(&[0.0, 1.0][..], std::slice::from_ref) {
                sink.add_flat(&Cell { alpha, ..cell }, &interface.triangles, flat);
            }
        }
        Ok(Shortfall::default())
    }
}

/// Clips the interface from one apex after another until one has enough clearance, and leaves the
/// best view in `best`.
fn cast(
    kernel: &mut Kernel,
    cell: &Cell<'_>,
    (interface, on_faces): (&mut Interface, OnFaces),
    [best, trial]: &mut [FlatInterface; 2],
) {
    let is_thin = trim::is_thin(cell.shape, &interface.triangles);
    if is_thin {
        trim::to_slab(cell.shape, interface);
    }
    // Trimming leaves triangles at a shallow angle long, so a thin cell also needs more clearance.
    let enough = if is_thin { CLEAR_IF_THIN } else { CLEAR };
    best.clearance = f64::NEG_INFINITY;
    for apex in interior_apexes(cell.shape) {
        kernel.clip(cell, (&interface.triangles, on_faces), apex, trial);
        // A corner at the apex itself has no finite projection, so any other view is better.
        if trial.clearance == 0.0 {
            trial.clearance = -1.0;
        }
        if trial.clearance > best.clearance {
            std::mem::swap(best, trial);
        }
        if best.clearance >= enough {
            break;
        }
    }
}
