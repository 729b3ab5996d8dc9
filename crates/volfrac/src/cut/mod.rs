//! Cuts one cell of the narrow band: chooses the kernel for it, and feeds what that finds to a sink.

mod csg;
pub(crate) mod dissect;
mod domain;
mod implicit;
mod loaded;
mod primitive;
mod quadrics;
mod rim;
mod smca;
mod smooth;
mod trace;
mod triangles;

pub(crate) use domain::check_domains;
pub(crate) use loaded::LoadedCell;
use primitive::Piece;
pub(crate) use primitive::Primitive;
use smca::Approximator;
use trace::Tracer;

use crate::Error;
use crate::context::Context;
use crate::geometry::magnitude;
use crate::geometry::tolerance::TOUCH;
use crate::method::Algorithm;
use crate::scene::{AnyPrimitive, Node, Scene, expression};
use crate::sinks::{InterfaceCell, Sink, VolumeSink};

/// A cell of the band, with the primitives and triangles that may cut it.
#[derive(Clone, Copy)]
pub(crate) struct Candidate<'a> {
    /// The cell's index in the band.
    pub(crate) entry: usize,
    pub(crate) cell: usize,
    pub(crate) expression: &'a [Node],
    pub(crate) triangles: &'a [u32],
}

/// Whether the cut cells will have to give their neighbours a sign.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Seeds {
    Wanted,
    Unwanted,
}

/// Cuts cells one after another. Each thread has its own, and reuses its buffers.
pub(crate) struct Cutter<'a> {
    context: &'a Context<'a>,
    scene: &'a Scene<'a>,
    seeds: Seeds,
    loaded: LoadedCell,
    /// The cell's expression without the primitives that do not cut the cell.
    rest: Vec<Node>,
    smca: Approximator<'a>,
    tracer: Tracer,
}

/// What is known of a cell once the primitives that do not cut it have been dropped.
enum Narrowed {
    /// The expression is a single surface that misses the cell, which takes its neighbours' sign.
    Missed,
    /// The cell is wholly inside the phase (`true`), or wholly outside.
    Whole(bool),
    /// The rest of the expression may cut the cell. If that is one triangle surface, this is the
    /// cell's exact fraction.
    Cut(Option<f64>),
}

impl<'a> Cutter<'a> {
    /// Creates the cutter of one thread.
    pub(crate) fn new(context: &'a Context<'a>, scene: &'a Scene<'a>, seeds: Seeds) -> Self {
        let (loaded, smca) = (LoadedCell::new(context, scene), Approximator::new(context, scene));
        Self { context, scene, seeds, loaded, rest: Vec::new(), smca, tracer: Tracer::default() }
    }

    /// Cuts one cell. The sink gets its fraction, and then its geometry if it wants that.
    pub(crate) fn cut(
        &mut self,
        candidate: Candidate<'_>,
        sink: &mut impl Sink,
    ) -> Result<(), Error> {
        self.loaded.load(self.context.cells, candidate.cell)?;
        let alpha = self.record_fraction(candidate, sink.volumes())?;
        if let Some(geometry) = sink.geometry() {
            let Self { context, scene, loaded, tracer, .. } = self;
            let shortfall = tracer.trace(context, scene, loaded, candidate, alpha, geometry)?;
            shortfall.report(&loaded.shape, sink.volumes());
        }
        Ok(())
    }

    /// Records the loaded cell's fraction in `cuts` and returns it, unless the cell is to take its
    /// neighbours' sign.
    fn record_fraction(
        &mut self,
        candidate: Candidate<'_>,
        cuts: &mut VolumeSink,
    ) -> Result<Option<f64>, Error> {
        let alpha = match self.narrow(candidate, cuts) {
            Narrowed::Missed => return Ok(None),
            Narrowed::Whole(inside) => f64::from(inside),
            Narrowed::Cut(exact) => self.fraction(candidate, exact, cuts)?,
        };
        let (cell, entry) = (candidate.cell as u32, candidate.entry as u32);
        debug_assert!((0.0..=1.0).contains(&alpha), "cell {cell} has the fraction {alpha}");
        let plain_faces = (!self.rest.is_empty()).then(|| match self.seeds {
            Seeds::Wanted => self.loaded.plain_faces(),
            Seeds::Unwanted => [0; 2],
        });
        let volume = self.context.cells.weight(candidate.cell, self.loaded.volume)?;
        cuts.cells.push(InterfaceCell { cell, entry, alpha, volume, plain_faces });
        Ok(Some(alpha))
    }

    /// Writes the cell's expression to `rest`, without the primitives that do not cut the cell.
    fn narrow(&mut self, candidate: Candidate<'_>, cuts: &mut VolumeSink) -> Narrowed {
        let Self { scene, loaded, rest, .. } = self;
        let (mut tolerance, mut exact, mut is_missed) = (None, None, false);
        let is_alone = candidate.expression.len() == 1;
        let is_smci = self.context.algorithm == Algorithm::Smci;
        rest.clear();
        let whole = expression::narrow(candidate.expression, rest, &mut |primitive| {
            let surface = match &scene.primitives[primitive as usize] {
                AnyPrimitive::Surface(surface) => surface,
                // The height-function quadrature classifies a lone formula itself.
                AnyPrimitive::Curved(_) if is_alone && is_smci => return None,
                other => {
                    let shape = &loaded.shape;
                    let tolerance = *tolerance.get_or_insert_with(|| TOUCH * magnitude(shape));
                    return other.primitive().classify_cell(shape, tolerance);
                }
            };
            let side = surface.sides.as_ref().and_then(|sides| sides.classify(candidate.cell));
            if side.is_some() {
                return side;
            }
            loaded.load_triangles(surface, candidate);
            let fraction = loaded.fraction(surface, candidate.cell);
            if fraction.is_some() || loaded.is_grazed() {
                cuts.met.extend((cuts.met.last() != Some(&primitive)).then_some(primitive));
            } else if is_alone {
                is_missed = true;
                return None;
            }
            exact = fraction.map(|alpha| (primitive, alpha)).or(exact);
            fraction.is_none().then(|| loaded.is_inside(surface))
        });
        match (whole.or_else(|| expression::collapse(rest)), &rest[..], exact) {
            _ if is_missed => Narrowed::Missed,
            (Some(inside), ..) => Narrowed::Whole(inside),
            (None, &[Node::Primitive { primitive, negated }], Some((cut, alpha)))
                if primitive == cut =>
            {
                Narrowed::Cut(Some(if negated { 1.0 - alpha } else { alpha }))
            }
            _ => Narrowed::Cut(None),
        }
    }

    /// Computes the fraction of a cell that `rest` may cut, by the cheapest kernel that can. `exact`
    /// is the fraction that the kernel for triangles has found, if any.
    fn fraction(
        &mut self,
        candidate: Candidate<'_>,
        exact: Option<f64>,
        cuts: &mut VolumeSink,
    ) -> Result<f64, Error> {
        let Self { scene, loaded, rest, .. } = self;
        if let Algorithm::Smca(refinement) = self.context.algorithm {
            let is_closed =
                scene.lone_surface(candidate.expression).is_some_and(|lone| lone.0.is_closed());
            let triangles = is_closed.then_some(&loaded.triangles[..]);
            return self.smca.fraction(&loaded.shape, triangles, rest, refinement, cuts);
        }
        if let Some(alpha) = exact {
            return Ok(alpha);
        }
        let LoadedCell { shape, volume, buffers, .. } = loaded;
        let cell = Piece { shape, volume: *volume, tolerance: TOUCH * magnitude(shape) };
        if let Some(alpha) = quadrics::fraction(scene, rest, &cell, &mut buffers.chords) {
            return Ok(alpha.clamp(0.0, 1.0));
        }
        if let [Node::Primitive { primitive, negated }] = rest[..]
            && let Some(function) = scene.primitive(primitive).smooth()
            && let Some(alpha) = buffers.heights.fraction((function, negated), &cell)?
        {
            return Ok(alpha);
        }
        let (alpha, shortfall) =
            csg::fraction(scene, loaded, Candidate { expression: rest, ..candidate })?;
        shortfall.report(&loaded.shape, cuts);
        Ok(alpha)
    }
}
