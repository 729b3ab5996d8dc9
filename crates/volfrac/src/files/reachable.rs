//! Finds what can be reached from a dictionary's `outsidePoints` without crossing a surface.

use glam::DVec3;
use mesh_core::CellId;
use mesh_core::internal::Polyhedron;
use sign_diffusion::Halo;

use crate::context::Context;
use crate::geometry::{Bounds, encloses};
use crate::ranks::Comm;

/// The state of a cell in the flood fill. Where two labels reach a cell at once, the lesser wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Label {
    Reached,
    Beyond,
    Unknown,
}

/// The labels that spread, each at the index of its number.
const KNOWN: [Label; 2] = [Label::Reached, Label::Beyond];

/// Returns two flags for each cell: whether its part inside the body with the fractions `alpha` is
/// reached from `points`, and whether its part outside is. The flood passes only through uncut
/// cells, and a cut cell takes the label of the nearest uncut one.
pub(super) fn reachable(
    context: &Context<'_>,
    comm: &Comm<'_>,
    alpha: &[f64],
    points: &[[f64; 3]],
) -> [Vec<bool>; 2] {
    let starts: Vec<_> =
        points.iter().filter_map(|&point| start(context, comm, alpha, point.into())).collect();
    [1.0, 0.0].map(|side| {
        let mut labels = vec![Label::Unknown; alpha.len()];
        for &cell in starts.iter().filter(|&&cell| alpha[cell] == side) {
            labels[cell] = Label::Reached;
        }
        spread(context, comm, &mut labels, |cell| alpha[cell] == side);
        for cell in (0..alpha.len()).filter(|&cell| alpha[cell] == side) {
            labels[cell] = labels[cell].min(Label::Beyond);
        }
        spread(context, comm, &mut labels, |cell| alpha[cell].fract() != 0.0);
        labels.into_iter().map(|label| label == Label::Reached).collect()
    })
}

/// Returns the uncut cell that contains a point, or else is nearest to it. Ranks that do not have
/// that cell return `None`.
fn start(context: &Context<'_>, comm: &Comm<'_>, alpha: &[f64], point: DVec3) -> Option<usize> {
    let (cells, mut shape, mut best) =
        (context.cells, Polyhedron::default(), (f64::INFINITY, None));
    cells.tree().for_each_near(Bounds::of([point]), |cell| {
        cells.mesh.load(cells.id(cell), &mut shape);
        if alpha[cell].fract() == 0.0 && encloses(&shape, point - shape.origin()) {
            best = (0.0, Some(cell));
        }
    });
    if comm.count(best.1.iter().count()) == 0 {
        for cell in (0..alpha.len()).filter(|&cell| alpha[cell].fract() == 0.0) {
            let distance = cells.mesh.ball(cells.id(cell), &mut shape).0.distance(point);
            if distance < best.0 {
                best = (distance, Some(cell));
            }
        }
    }
    let least = comm.least(vec![best.0])[0];
    if best.0 == least { best.1 } else { None }
}

/// Spreads the known labels into the unknown cells that `admits` allows. It advances one ring of
/// cells at a time, so that the result depends on neither their numbering nor their ranks.
fn spread(
    context: &Context<'_>,
    comm: &Comm<'_>,
    labels: &mut [Label],
    admits: impl Fn(usize) -> bool,
) {
    let mut front: Vec<usize> =
        (0..labels.len()).filter(|&cell| labels[cell] != Label::Unknown).collect();
    let mut neighbours = Vec::new();
    while comm.count(front.len()) > 0 {
        let sent = comm.cells().iter().map(|cell| f64::from(labels[cell.index()] as u8));
        let across = comm.swap(&Vec::from_iter(sent)).into_iter().zip(comm.cells());
        let offer =
            |(number, cell): (f64, &CellId)| Some((*KNOWN.get(number as usize)?, cell.index()));
        let mut offers = Vec::from_iter(across.filter_map(offer));
        for cell in front.drain(..) {
            context.cells.mesh.neighbours(CellId::new(cell), &mut neighbours);
            let open = neighbours.drain(..).filter(|next| labels[next.index()] == Label::Unknown);
            offers.extend(open.map(|next| (labels[cell], next.index())));
        }
        offers.sort_unstable();
        for (label, cell) in offers {
            if labels[cell] == Label::Unknown && admits(cell) {
                labels[cell] = label;
                front.push(cell);
            }
        }
    }
}
