//! The moments of a cell that only flat bodies cut, from the polygons and their shadows.

use glam::{DVec2, DVec3};

use super::Sums;
use crate::geometry::Bounds;
use crate::geometry::tolerance::SLENDER;
use crate::sinks::{Base, Cell, FlatInterface, Triangle};

/// A polygon's area as a fraction of its triangle's, and three times its first moment about the
/// apex in the same unit.
struct Area {
    part: f64,
    moment: DVec3,
}

/// Measures a polygon of the triangle with these `corners`, and then its projection onto the
/// sub-face. Also returns the polygon's first corner.
#[inline]
fn measure([p, q, r]: [DVec3; 3], polygon: &[(DVec2, f64)]) -> (DVec3, [Area; 2]) {
    // The sums are taken from the first corner, so that a long triangle loses no digits. Their z is
    // the total weight of the corners.
    let (first, first_factor) = polygon[0];
    let (mut parts, mut sums) = ([0.0; 2], [DVec3::ZERO; 2]);
    for edge in polygon[1..].windows(2) {
        let [(b, b_factor), (c, c_factor)] = [edge[0], edge[1]];
        let (b, c) = (b - first, c - first);
        let part = b.perp_dot(c);
        let projected = part * first_factor * b_factor * c_factor;
        parts = [parts[0] + part, parts[1] + projected];
        sums[0] += part * (b + c).extend(3.0);
        sums[1] +=
            projected * (b * b_factor + c * c_factor).extend(first_factor + b_factor + c_factor);
    }
    let start = p + first.x * (q - p) + first.y * (r - p);
    let area =
        |part, sum: DVec3| Area { part, moment: sum.x * (q - p) + sum.y * (r - p) + sum.z * start };
    (start, [area(parts[0], sums[0]), area(parts[1], sums[1])])
}

impl Sums {
    /// Sums the polygons and their shadows, and returns the interface's area vector.
    pub(super) fn add_shadows(
        &mut self,
        cell: &Cell<'_>,
        triangles: &[Triangle],
        interface: &FlatInterface,
    ) -> DVec3 {
        let (origin, apex) = (cell.shape.origin(), interface.apex);
        let size = Bounds::from(cell.shape.bounds()).diagonal();
        let is_small = |bounds: Bounds| SLENDER * bounds.diagonal() < size;
        // In most cells the first triangle is already too large, which spares a pass over the rest.
        let mut all = Bounds::of(triangles[0].corners);
        if is_small(all) {
            all = Bounds::of(triangles.iter().flat_map(|triangle| triangle.corners));
        }
        let (is_speck, bounds) = (is_small(all), all.moved(-origin).moved(-apex));
        let mut speck = Speck { bounds, volume: 0.0, moment: DVec3::ZERO };
        let mut area_vector = DVec3::ZERO;
        self.hidden.clear();
        self.hidden.resize(interface.bases.len(), (0.0, DVec3::ZERO));
        for polygon in &interface.polygons {
            let triangle @ &Triangle { normal, .. } = &triangles[polygon.triangle as usize];
            let Base { sign, scale } = interface.bases[polygon.sub_face as usize];
            let (start, [near, far]) =
                measure(triangle.seen_from(origin, apex), interface.corners_of(polygon));
            let (determinant, half, length) = (normal.dot(start), 0.5 * sign, normal.length());
            self.volume -= sign * determinant * (far.part - near.part) * (1.0 / 6.0);
            self.moment -= sign * determinant * (1.0 / 24.0) * (far.moment - near.moment);
            self.area += half * length * near.part;
            self.area_moment += half * length * (1.0 / 3.0) * near.moment;
            area_vector += half * near.part * normal;
            let hidden = &mut self.hidden[polygon.sub_face as usize];
            let weight = -determinant * scale.abs();
            *hidden = (hidden.0 + weight * far.part, hidden.1 + weight * (1.0 / 3.0) * far.moment);
            if is_speck {
                speck.add_cone(sign * normal, start, near.part, near.moment / 3.0);
            }
        }

        // The shadows add up to the phase's volume, less that of the cell if the apex is inside.
        let is_apex_inside = (cell.alpha - self.volume / cell.volume).round() != 0.0;
        self.moment += self.volume * apex;
        self.area_moment += self.area * apex;
        if is_apex_inside {
            self.volume += cell.volume;
            self.moment += cell.volume * cell.shape.centroid();
            self.faces.clone_from(&self.wholes);
        }
        for (sub_face, &(part, moment)) in cell.faces.list.iter().zip(&self.hidden) {
            if part != 0.0 {
                self.faces[sub_face.place].add(sub_face.area_vector(), part, moment + part * apex);
            }
            if is_speck {
                let start = (sub_face.origin - origin) + sub_face.corners[0] - apex;
                let height = sub_face.normal.dot(start - speck.bounds.centre());
                // What is hidden of a sub-face far from the speck adds up to nothing but noise.
                if height.abs() <= speck.bounds.diagonal() * sub_face.length {
                    speck.add_cone(2.0 * sub_face.area_vector(), start, part, moment);
                }
            }
        }
        if is_speck && !is_apex_inside {
            let Speck { volume, moment, .. } = speck;
            (self.volume, self.moment) = (volume, moment + volume * (apex + bounds.centre()));
        }
        area_vector
    }
}

/// A body far smaller than the cell. Its shadows are far longer than it is, and their moments would
/// cancel to noise. So it is measured by cones from its own middle.
struct Speck {
    /// The box around the body, relative to the apex.
    bounds: Bounds,
    volume: f64,
    /// The first moment about the middle of that box.
    moment: DVec3,
}

impl Speck {
    /// Adds the cone over the fraction `part` of a polygon through `point`, whose doubled area
    /// vector is `normal`. `moment` is `part` times the centroid of that fraction.
    fn add_cone(&mut self, normal: DVec3, point: DVec3, part: f64, moment: DVec3) {
        let middle = self.bounds.centre();
        let cone = normal.dot(point - middle) / 6.0;
        self.volume += cone * part;
        self.moment += 0.75 * cone * (moment - part * middle);
    }
}
