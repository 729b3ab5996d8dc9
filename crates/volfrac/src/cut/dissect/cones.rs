//! The phase in a cell as cones from one point that sees all of it. That is far quicker than splitting
//! the cell by the plane of every triangle, and suits nearly every cell on a smooth surface.

use glam::DVec3;

use super::polygons::height_over;
use super::{Dissector, InterfacePart};
use crate::Error;
use crate::geometry::tolerance::SAME_PLANE;
use crate::geometry::{Plane, edges, fan, magnitude, mean, normal};

/// An edge of the interface in a face of the cell, with the plane of its triangle.
type Trace = ([DVec3; 2], Plane);

impl Dissector<'_> {
    /// Replaces `bases` with triangles whose cones from one point make up the phase in the cell, and
    /// returns that point. Returns `None` if curved bodies cut the cell, or no such point is found.
    pub(crate) fn cones(&mut self, bases: &mut Vec<[DVec3; 3]>) -> Result<Option<DVec3>, Error> {
        let apex = if self.is_curved() { None } else { self.viewpoint_of_flat_bodies()? };
        let Some(apex) = apex else { return Ok(None) };
        let cell = self.cell();
        let (origin, volume, wet) = (cell.shape.origin(), cell.volume, cell.alpha * cell.volume);
        let tolerance = SAME_PLANE * magnitude(cell.shape);
        // A face through the apex has no cone.
        let far = cell
            .faces
            .list
            .iter()
            .filter(|face| height_over(face, origin, apex) < -tolerance * face.length);
        let mut faces = Vec::from_iter(far.map(|face| {
            let outline = face.outline(origin);
            (Plane::through(outline[0], face.sign / face.length * face.normal), outline, Vec::new())
        }));
        bases.clear();
        self.for_each_gathered_polygon(&mut |part| {
            let InterfacePart::Polygon(triangle, corners) = part else { return };
            bases.extend(fan(corners));
            for (plane, _, traces) in &mut faces {
                let on_face = edges(corners).filter(|ends| {
                    plane.contains(ends, tolerance) && ends[0].distance(ends[1]) > tolerance
                });
                traces.extend(on_face.map(|ends| {
                    (ends, Plane::through(ends[0], triangle.normal.normalize_or_zero()))
                }));
            }
        });
        for (_, outline, traces) in faces {
            if !traces.is_empty() || self.contains(mean(&outline)) {
                add_wet_parts(outline, traces, tolerance, bases);
            }
        }
        // Rounding may mislead this where the interface runs along a face or an edge. The volume shows it.
        let found =
            bases.iter().map(|&base| normal(base).dot(base[0] - apex).max(0.0)).sum::<f64>() / 6.0;
        let noise = tolerance * volume.cbrt().powi(2) * (wet / volume).sqrt();
        Ok(((found - wet).abs() <= noise).then_some(apex))
    }
}

/// Appends the triangles of the wet part of a convex polygon, by splitting it along the `traces` of
/// the interface. A part without traces has the side that the last of them gave it.
fn add_wet_parts(
    polygon: Vec<DVec3>,
    traces: Vec<Trace>,
    tolerance: f64,
    triangles: &mut Vec<[DVec3; 3]>,
) {
    let mut pending = vec![(polygon, traces)];
    while let Some((polygon, mut traces)) = pending.pop() {
        if traces.is_empty() {
            triangles.extend(fan(&polygon));
            continue;
        }
        let (_, plane) = traces.swap_remove(traces.len() / 2);
        for (side, is_wet) in [(plane, true), (plane.reversed(), false)] {
            let behind = |&([a, b], own): &Trace| {
                let [from, to] = [a, b].map(|end| side.height(end));
                let clipped = |end: DVec3, height: f64| {
                    if height > tolerance { a + from / (from - to) * (b - a) } else { end }
                };
                (from.min(to) < -tolerance).then(|| ([clipped(a, from), clipped(b, to)], own))
            };
            let rest = Vec::from_iter(traces.iter().filter_map(behind));
            if is_wet || !rest.is_empty() {
                pending.push((side.clip(&polygon), rest));
            }
        }
    }
}
