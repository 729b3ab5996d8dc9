//! Cutting one cell of the narrow band: its volume fraction and, if wanted, its moments.

mod csg;
mod domain;
mod implicit;
mod moments;
mod primitive;
mod quadrics;
mod rim;
mod smca;
mod smooth;
mod sums;
mod surface;
mod triangles;

use csg::Csg;
pub(crate) use domain::check_domains;
use moments::Integrator;
pub(crate) use moments::{CellMoments, WetFace};
pub(crate) use primitive::Primitive;
use smca::Approximator;
pub(crate) use surface::LoadedCell;

use crate::Error;
use crate::context::Context;
use crate::geometry::tolerance::TOUCH;
use crate::geometry::{Bounds, magnitude};
use crate::method::Algorithm;
use crate::scene::{AnyPrimitive, Node, Scene, expression};

/// A cell of the band, with the primitives and triangles that may cut it.
#[derive(Clone, Copy)]
pub(crate) struct Candidate<'a> {
    /// The cell's index in the band.
    pub(crate) entry: usize,
    pub(crate) cell: usize,
    pub(crate) expression: &'a [Node],
    pub(crate) triangles: &'a [u32],
}

/// A cell that no sign may pass through, since the interface may cut it or lie on one of its faces.
#[derive(Clone, Copy, Debug)]
pub(crate) struct InterfaceCell {
    pub(crate) cell: u32,
    /// The cell's index in the band.
    pub(crate) entry: u32,
    pub(crate) alpha: f64,
    /// The volume to weigh its fraction by.
    pub(crate) volume: f64,
    /// For a cut cell, bit masks of the faces that are clearly inside and clearly outside the
    /// surface. The neighbours across those faces get a sign without a query. Both masks are zero
    /// unless seeds are wanted.
    pub(crate) plain_faces: Option<[u32; 2]>,
}

/// Whether the cut cells will have to give their neighbours a sign.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Seeds {
    Wanted,
    Unwanted,
}

/// What the kernels accumulate over the band.
#[derive(Default)]
pub(crate) struct Cuts {
    pub(crate) cells: Vec<InterfaceCell>,
    /// The cells' moments, if wanted. A cell whose side is not yet known has two entries, one as if
    /// it were empty and one as if it were full.
    pub(crate) moments: Vec<CellMoments>,
    /// The indices of the surfaces that were seen to meet a cell. An index may be repeated.
    pub(crate) met: Vec<u32>,
    pub(crate) tetrahedra: u64,
    /// The number of cells whose automatic SMCA level was capped.
    pub(crate) capped: usize,
    /// The number of cells in which the error where curved shapes cross exceeded its tolerance.
    pub(crate) unresolved: usize,
    /// The box and estimated error of each cell in which a smooth surface reached the work limit.
    pub(crate) overworked: Vec<(Bounds, f64)>,
}

impl Cuts {
    pub(crate) fn joined(parts: Vec<Self>) -> Self {
        let mut all = Self::default();
        all.cells.reserve(parts.iter().map(|part| part.cells.len()).sum());
        for part in parts {
            all.cells.extend(part.cells);
            all.moments.extend(part.moments);
            all.met.extend(part.met);
            all.tetrahedra += part.tetrahedra;
            all.capped += part.capped;
            all.overworked.extend(part.overworked);
            all.unresolved += part.unresolved;
        }
        all
    }
}

/// Cuts cells one after another. Each thread has its own, and reuses its buffers.
pub(crate) struct Cutter<'a> {
    context: &'a Context<'a>,
    scene: &'a Scene<'a>,
    seeds: Seeds,
    loaded: LoadedCell,
    /// The cell's expression without the primitives that do not cut the cell.
    rest: Vec<Node>,
    csg: Csg<'a>,
    smca: Approximator<'a>,
    integrator: Integrator<'a>,
}

impl<'a> Cutter<'a> {
    pub(crate) fn new(context: &'a Context<'a>, scene: &'a Scene<'a>, seeds: Seeds) -> Self {
        let (loaded, rest, integrator) =
            (LoadedCell::new(context, scene), Vec::new(), Integrator::new(context, scene));
        let (csg, smca) =
            (Csg::new(scene, context.options.kernels), Approximator::new(context, scene));
        Self { context, scene, seeds, loaded, rest, csg, smca, integrator }
    }

    /// Cuts one cell, and records its fraction and any moments in `cuts`.
    pub(crate) fn cut(&mut self, candidate: Candidate<'_>, cuts: &mut Cuts) -> Result<(), Error> {
        let (cells, cell) = (self.context.cells, candidate.cell);
        self.loaded.load(cells, cell)?;
        let alpha = self.fraction(candidate, cuts)?;
        if let Some(alpha) = alpha {
            debug_assert!((0.0..=1.0).contains(&alpha), "cell {cell} has the fraction {alpha}");
            let plain_faces = (!self.rest.is_empty()).then(|| match self.seeds {
                Seeds::Wanted => self.loaded.plain_faces(),
                Seeds::Unwanted => [0; 2],
            });
            let (entry, volume) = (candidate.entry as u32, cells.weight(cell, self.loaded.volume)?);
            cuts.cells.push(InterfaceCell { cell: cell as u32, entry, alpha, volume, plain_faces });
        }
        if self.context.extras.moments {
            self.integrator.integrate(&mut self.loaded, candidate, alpha, &mut self.csg, cuts)?;
        }
        Ok(())
    }

    /// Computes the cell's fraction: drops the primitives that do not cut the cell, and hands the
    /// rest to a kernel. Returns `None` if the expression is a single surface that misses the cell,
    /// which then takes its neighbours' sign.
    fn fraction(
        &mut self,
        candidate: Candidate<'_>,
        cuts: &mut Cuts,
    ) -> Result<Option<f64>, Error> {
        let Self { scene, loaded, rest, .. } = self;
        let (mut tolerance, mut exact, mut is_missed) = (None, None, false);
        let is_curved = |primitive: u32| {
            matches!(scene.primitives[primitive as usize], AnyPrimitive::Curved(_))
        };
        let is_lone_formula = matches!(*candidate.expression, [Node::Primitive { primitive, .. }] if is_curved(primitive))
            && self.context.algorithm == Algorithm::Smci;
        rest.clear();
        let whole = expression::narrow(candidate.expression, rest, &mut |primitive| {
            // The height-function quadrature classifies a lone formula itself.
            if is_lone_formula {
                return None;
            }
            let Some(surface) = scene.surface(primitive) else {
                let tolerance = *tolerance.get_or_insert_with(|| TOUCH * magnitude(&loaded.shape));
                return scene.primitive(primitive).classify_hull(
                    loaded.shape.origin(),
                    loaded.shape.corners(),
                    tolerance,
                );
            };
            if let Some(inside) =
                surface.sides.as_ref().and_then(|sides| sides.classify(candidate.cell))
            {
                return Some(inside);
            }
            loaded.load_triangles(surface, candidate);
            let fraction = loaded.fraction(surface, candidate.cell);
            if fraction.is_some() || loaded.is_grazed() {
                cuts.met.extend((cuts.met.last() != Some(&primitive)).then_some(primitive));
            } else if candidate.expression.len() == 1 {
                is_missed = true;
                return None;
            }
            exact = fraction.map(|alpha| (primitive, alpha)).or(exact);
            fraction.is_none().then(|| loaded.is_inside(surface))
        });
        let whole = whole.or_else(|| expression::collapse(rest));
        if is_missed || whole.is_some() {
            return Ok(whole.map(f64::from));
        }
        Ok(Some(match (self.context.algorithm, &rest[..], exact) {
            (Algorithm::Smci, &[Node::Primitive { primitive, negated }], Some((cut, alpha)))
                if primitive == cut =>
            {
                if negated {
                    1.0 - alpha
                } else {
                    alpha
                }
            }
            (Algorithm::Smci, ..) => {
                self.csg.fraction(loaded, Candidate { expression: rest, ..candidate }, cuts)?
            }
            (Algorithm::Smca(refinement), ..) => {
                let lone = scene.lone_surface(candidate.expression);
                let triangles = lone.filter(|own| own.0.is_closed()).map(|_| &loaded.triangles[..]);
                self.smca.fraction(&loaded.shape, triangles, rest, refinement, cuts)?
            }
        }))
    }
}
