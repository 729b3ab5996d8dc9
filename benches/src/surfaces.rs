//! Triangulated spheres and ellipsoids.

use glam::DVec3;
use volfrac::Soup;

/// The `20 · divisions²` unwelded triangles of a sphere in the middle of the unit cube.
pub fn sphere_soup(radius: f64, divisions: u32) -> Soup {
    ellipsoid_soup([radius; 3], divisions)
}

/// [`sphere_soup`], stretched along the axes.
pub fn ellipsoid_soup(semi_axes: [f64; 3], divisions: u32) -> Soup {
    let golden = 0.5 * (1.0 + 5_f64.sqrt());
    let mut poles = Vec::new();
    for (a, b) in [(1.0, golden), (1.0, -golden), (-1.0, golden), (-1.0, -golden)] {
        poles.extend([DVec3::new(0.0, a, b), DVec3::new(a, b, 0.0), DVec3::new(b, 0.0, a)]);
    }
    let mut corners = Vec::new();
    for (i, j, k) in (0..12 * 12 * 12).map(|index| (index / 144, index / 12 % 12, index % 12)) {
        let [a, b, c] = [poles[i], poles[j], poles[k]];
        let adjacent = a.dot(b) > 0.0 && b.dot(c) > 0.0 && c.dot(a) > 0.0;
        if i < j && i < k && j != k && adjacent && a.cross(b).dot(c) > 0.0 {
            // A point on an edge is a sum of two terms, which both faces round alike.
            let point = |(u, v): (u32, u32)| {
                let flat = a * f64::from(divisions - u - v) + b * f64::from(u) + c * f64::from(v);
                (flat.normalize() * DVec3::from(semi_axes) + 0.5).to_array()
            };
            for (u, v) in (0..divisions).flat_map(|u| (0..divisions - u).map(move |v| (u, v))) {
                corners.extend([(u, v), (u + 1, v), (u, v + 1)].map(point));
                if u + v + 1 < divisions {
                    corners.extend([(u + 1, v), (u + 1, v + 1), (u, v + 1)].map(point));
                }
            }
        }
    }
    let triangles = (0..corners.len() as u32 / 3).map(|t| [3 * t, 3 * t + 1, 3 * t + 2]).collect();
    Soup::new(corners, triangles).expect("the semi-axes are finite and there is a division")
}
