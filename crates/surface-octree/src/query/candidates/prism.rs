//! A triangle as four planes: its own, and one upright on each edge.

use glam::{DVec3, DVec4};

use crate::geometry::tolerance::SLIVER;
use crate::geometry::{longest_edge_first, triangle_axes};

#[derive(Clone, Debug)]
pub(super) struct Prism {
    /// The factors of x, y and z and the constant of the four planes, relative to the ball's
    /// centre. Each column has the three edges' planes, facing outward, and then the triangle's
    /// plane.
    columns: [DVec4; 4],
    /// The coefficients of `columns` plane by plane, with lengths in radii of the ball.
    pub(super) rows: [[f32; 4]; 4],
    /// No later triangle in the list is nearer to the centre than this.
    pub(super) beyond: f64,
}

impl Prism {
    #[inline]
    pub(super) fn new(corners: [DVec3; 3], centre: DVec3, radius: f64, beyond: f64) -> Self {
        let plane = |normal: DVec3, on: DVec3| normal.extend(normal.dot(centre - on));
        let ([a, b, c], [p, q, r, s]) = directions(corners);
        let [p, q, r, s] = [plane(p, a), plane(q, b), plane(r, c), plane(s, a)];
        let unit = DVec3::ONE.extend(radius.recip());
        let row = |plane: DVec4| (plane * unit).as_vec4().to_array();
        let column = |k: usize| DVec4::new(p[k], q[k], r[k], s[k]);
        let columns = [column(0), column(1), column(2), column(3)];
        Self { columns, rows: [row(p), row(q), row(r), row(s)], beyond }
    }

    /// How far a point is beyond the farthest edge, and its height over the triangle.
    #[inline(always)]
    pub(super) fn place(&self, local: DVec3) -> (f64, f64) {
        let [x, y, z, constant] = self.columns;
        let heights = (x * local.x + y * local.y) + (z * local.z + constant);
        (heights.truncate().max_element(), heights.w)
    }

    /// A lower bound on the squared distance, which is exact over the triangle.
    #[inline(always)]
    pub(super) fn least_squared(&self, local: DVec3) -> f64 {
        let (beside, height) = self.place(local);
        let beside = if beside > 0.0 { beside } else { 0.0 };
        beside * beside + height * height
    }
}

/// The corners in some order, the outward normal of the edge that starts at each, and the
/// triangle's normal.
#[inline]
fn directions(corners @ [a, b, c]: [DVec3; 3]) -> ([DVec3; 3], [DVec3; 4]) {
    let (u, v, w) = (b - a, c - b, a - c);
    let area = u.cross(v);
    let squares = DVec4::new(
        u.length_squared(),
        v.length_squared(),
        w.length_squared(),
        area.length_squared(),
    );
    if squares.w > SLIVER * squares.truncate().max_element().powi(2) && squares.w.is_normal() {
        let units =
            DVec4::new(squares.x.sqrt(), squares.y.sqrt(), squares.z.sqrt(), squares.w.sqrt())
                .recip();
        let normal = area * units.w;
        let outward = |edge: DVec3, unit: f64| edge.cross(normal) * unit;
        return (corners, [outward(u, units.x), outward(v, units.y), outward(w, units.z), normal]);
    }
    let [along, across, normal] = triangle_axes(corners);
    let [a, b, c] = longest_edge_first(corners);
    // An edge without length gets no direction, and then no point is over the triangle.
    let outward =
        |edge: DVec3| (along * across.dot(edge) - across * along.dot(edge)).normalize_or_zero();
    ([a, b, c], [-across, outward(c - b), outward(a - c), normal])
}
