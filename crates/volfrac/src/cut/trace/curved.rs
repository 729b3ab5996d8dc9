//! The geometry of a cell that curved bodies cut, as a signed sum of convex regions.

use glam::DVec3;

use super::interface::Interface;
use crate::cut::csg::Csg;
use crate::geometry::{Convex, mean, normal};
use crate::scene::{Node, expression};
use crate::sinks::{Cell, Counting, FlatInterface, FlatPart};

/// The height of the cone by which a flat polygon is measured, as a fraction of the way to the apex.
/// It is small, since only the base is wanted.
const HEIGHT: f64 = 1.0 / 1024.0;

/// Hands all regions of a cell to the sink of `csg`. `at_apex` is the cell's expression with the flat
/// primitives replaced by their sides at the apex, so that only curved primitives and seams are left.
pub(super) fn trace(
    csg: &mut Csg<'_>,
    cell: &Cell<'_>,
    (interface, flat): (&Interface, &FlatInterface),
    at_apex: &[Node],
) {
    let apex = flat.apex;
    csg.trace_cell(apex, &interface.triangles, at_apex);
    for polygon in &flat.polygons {
        let triangle = &interface.triangles[polygon.triangle as usize];
        let sides = &interface.sides[polygon.triangle as usize];
        let label = Some(cell.faces.list[polygon.sub_face as usize].place as u32);
        let sign = flat.bases[polygon.sub_face as usize].sign;
        let corners = flat.corners_of(polygon);
        let [p, q, r] = triangle.seen_from(cell.shape.origin(), apex);
        for edge in corners[1..].windows(2) {
            let fan = [corners[0], edge[0], edge[1]];
            let rays = fan.map(|(at, factor)| (p + at.x * (q - p) + at.y * (r - p), factor));
            let near = rays.map(|(ray, _)| apex + ray);
            let far = rays.map(|(ray, factor)| apex + factor * ray);
            let is_apex_behind = triangle.normal.dot(rays[0].0) > 0.0;
            let (before, beyond) = (usize::from(is_apex_behind), usize::from(!is_apex_behind));

            // The polygon is interface where just one of its sides is wet. On a face it counts as
            // shrunk into the phase, so what is wet only beyond the face belongs to the neighbour.
            let outward: DVec3 = normal(near) * normal(near).dot(rays[0].0).signum();
            let part =
                FlatPart { triangle: polygon.triangle, outward, is_on_face: polygon.is_on_face };
            let counting = Counting { weight: sign, flat: Some(part), ..Counting::PLAIN };
            let cases = [[before, beyond], [beyond, before]];
            for &[wet, dry] in if polygon.is_on_face { &cases[..1] } else { &cases } {
                let cone = Convex::cone(mean(&near).lerp(apex, HEIGHT), near, label);
                let wet_on_one_side =
                    expression::difference(&sides.beside[wet], &sides.beside[dry]);
                csg.trace_cone(cone, &wet_on_one_side, counting);
            }

            // In the shadow, the expression beyond the polygon replaces the one before it. A shadow
            // is the cone from the apex to its far end, minus the cone to its near end.
            if polygon.is_on_face || sides.afar[before] == sides.afar[beyond] {
                continue;
            }
            for (side, weight) in [(before, -sign), (beyond, sign)] {
                for (base, label, weight) in [(far, label, weight), (near, None, -weight)] {
                    let counting = Counting { weight, ..Counting::PLAIN };
                    csg.trace_cone(Convex::cone(apex, base, label), &sides.afar[side], counting);
                }
            }
        }
    }
}
