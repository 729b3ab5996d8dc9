//! Union, difference and intersection of two finished surfaces.

use rayon::prelude::*;

use super::{Arrangement, Solids, Verdict, conform};
use crate::bvh::Bvh;
use crate::connectivity::{Adjacency, Groups, NONE, weld};
use crate::geometry::Geometry;
use crate::surface::{Origin, Soup, Surface, SurfaceError};

impl Surface {
    /// The boundary of what is in either phase.
    ///
    /// The result has an empty report.
    ///
    /// # Errors
    /// If a surface is open, if the result is all of space, or if it needs too many pieces.
    pub fn union(&self, other: &Surface) -> Result<Surface, SurfaceError> {
        combine([self, other], |[a, b]| a || b)
    }

    /// The boundary of what is in this phase and not in the other. It may have no triangles.
    ///
    /// # Errors
    /// If a surface is open, or if the result needs too many pieces.
    pub fn difference(&self, other: &Surface) -> Result<Surface, SurfaceError> {
        combine([self, other], |[a, b]| a && !b)
    }

    /// The boundary of what is in both phases. It may have no triangles.
    ///
    /// # Errors
    /// If a surface is open, or if the result needs too many pieces.
    pub fn intersection(&self, other: &Surface) -> Result<Surface, SurfaceError> {
        combine([self, other], |[a, b]| a && b)
    }
}

/// The boundary of the points that `rule` accepts, given whether each operand contains them.
fn combine(operands: [&Surface; 2], rule: fn([bool; 2]) -> bool) -> Result<Surface, SurfaceError> {
    let [Some(first), Some(second)] = operands.map(Surface::volume) else {
        return Err(SurfaceError::NotClosed);
    };
    // The phase of an inward surface reaches to infinity, where the winding number is zero.
    let far_away = [first < 0.0, second < 0.0];
    let vertices = operands.map(Surface::vertices).concat();
    let offset = operands[0].vertices().len() as u32;
    let mut triangles = operands[0].triangles().to_vec();
    let first_count = triangles.len() as u32;
    let shifted = |triangle: &[u32; 3]| triangle.map(|vertex| vertex.saturating_add(offset));
    triangles.extend(operands[1].triangles().iter().map(shifted));
    let nothing = || Surface::of_pieces(Vec::new(), Vec::new(), Vec::new());
    if triangles.is_empty() {
        return Ok(nothing());
    }
    let (mut vertices, triangles) = Soup::new(vertices, triangles)?.into_parts();

    let geometry = Geometry::new(&vertices, &triangles);
    let (adjacency, bvh) = rayon::join(
        || Adjacency::new(vertices.len(), &triangles),
        || Bvh::new(&vertices, &triangles),
    );
    let components = Groups::flood(&adjacency, |_| true, |_, _| true);
    let labels: Vec<u32> =
        (0..triangles.len() as u32).map(|triangle| u32::from(triangle >= first_count)).collect();
    let mut arrangement =
        Arrangement::new(geometry, &adjacency, &bvh, &components, &labels, Solids::default)?;
    let verdicts: Vec<Verdict> = (arrangement.probes.par_iter())
        .map(|probe| {
            let probed = labels[probe.triangle as usize] as usize;
            let mut front = far_away.map(i64::from);
            let (mut back, mut is_first) = (front, true);
            probe.cast(geometry, &bvh, |hit| {
                let operand = labels[hit.triangle as usize] as usize;
                if operand != probed && hit.distance >= 0.0 {
                    back[operand] += hit.facing;
                    front[operand] += hit.facing * i64::from(hit.distance > 0.0);
                    is_first &= hit.distance > 0.0 || probed < operand;
                }
            });
            (front[probed], back[probed]) = (0, 1);
            let [front, back] = [front, back].map(|side| rule(side.map(|winding| winding > 0)));
            Verdict::between(front && is_first, back && is_first)
        })
        .collect();
    let fates = arrangement.settle(&verdicts)?;
    let (added, mut faces) = arrangement.assemble(&fates, &vec![Origin::CAP; fates.len()]);
    let scale = geometry.scale;
    vertices.extend(added);
    let (vertices, _) = weld(vertices, &mut faces.triangles);
    conform(&vertices, 0, &mut faces, &[], scale);
    if faces.triangles.is_empty() {
        return (!rule(far_away)).then(nothing).ok_or(SurfaceError::Unbounded);
    }
    Ok(without_unused_vertices(&vertices, faces.triangles))
}

/// The closed surface of these triangles. Most vertices are used, so an array renumbers them faster
/// than the map of [`compact`](crate::connectivity::compact) would.
fn without_unused_vertices(vertices: &[[f64; 3]], mut triangles: Vec<[u32; 3]>) -> Surface {
    let (mut numbers, mut used) = (vec![NONE; vertices.len()], Vec::new());
    for vertex in triangles.as_flattened_mut() {
        let number = &mut numbers[*vertex as usize];
        if *number == NONE {
            *number = used.len() as u32;
            used.push(vertices[*vertex as usize]);
        }
        *vertex = *number;
    }
    let mut surface = Surface::of_pieces(used, triangles, Vec::new());
    surface.sources = (0..surface.triangles.len() as u32).collect();
    surface
}
