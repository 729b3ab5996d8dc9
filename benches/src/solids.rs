//! References for the solid within triangles, computed without the library.

use glam::DVec3;
use rayon::prelude::*;
use volfrac::Soup;

/// The signed volume of the cones from the origin over the triangles. It is the enclosed volume if
/// they are closed, or open only along the coordinate planes.
pub fn enclosed_volume(vertices: &[[f64; 3]], triangles: &[[u32; 3]]) -> f64 {
    let (mut sum, mut lost) = (0.0_f64, 0.0);
    for triangle in triangles {
        let [a, b, c] = triangle.map(|vertex| DVec3::from(vertices[vertex as usize]));
        let term = a.dot((b - a).cross(c - a));
        // Knuth's two-sum: a plain sum would round more than the results that it judges.
        let next = sum + term;
        let added = next - sum;
        lost += (sum - (next - added)) + (term - added);
        sum = next;
    }
    (sum + lost) / 6.0
}

/// The generalised winding number, as the sum of every triangle's solid angle.
pub fn winding_number(soup: &Soup, point: [f64; 3]) -> f64 {
    let half_angle = |triangle: &[u32; 3]| {
        let [a, b, c] = triangle
            .map(|vertex| DVec3::from(soup.vertices()[vertex as usize]) - DVec3::from(point));
        let [la, lb, lc] = [a.length(), b.length(), c.length()];
        a.dot(b.cross(c)).atan2(la * lb * lc + a.dot(b) * lc + b.dot(c) * la + c.dot(a) * lb)
    };
    soup.triangles().iter().map(half_angle).sum::<f64>() / std::f64::consts::TAU
}

/// The number of cells whose signed distance, or whose fraction if it is 0 or 1, contradicts the
/// winding number at their centre. The shells may all point outward or all inward.
pub fn wrong_signs(soup: &Soup, centres: &[[f64; 3]], distances: &[f64], alpha: &[f64]) -> usize {
    let is_wrong = |&cell: &usize| {
        let inside = winding_number(soup, centres[cell]).abs() > 0.5;
        inside != (distances[cell] < 0.0) || alpha[cell] == f64::from(!inside)
    };
    (0..centres.len()).into_par_iter().filter(is_wrong).count()
}
