//! The least ball about a cell's centre that contains the cell.

use glam::DVec3;

use crate::mesh::quadrilateral;
use crate::polyhedron::Polyhedron;
use crate::{CellFaces, CellId, FaceId, Mesh};

/// The cell's centre, and the distance from there to its farthest corner.
#[inline]
pub fn cell_ball(
    mesh: &impl Mesh,
    faces: &CellFaces,
    cell: CellId,
    buffer: &mut Polyhedron,
) -> (DVec3, f64) {
    let given = mesh.cell_centre(cell).map(DVec3::from);
    if given.is_none()
        && let Some(ball) = of_parallelepiped(mesh, faces, cell)
    {
        return ball;
    }
    buffer.load(mesh, faces, cell);
    let local = given.map_or_else(|| buffer.centroid(), |centre| centre - buffer.origin());
    (given.unwrap_or(buffer.origin() + local), farthest(buffer.corners(), local))
}

/// The ball of a cell of six parallelograms, as most cells of most meshes are. Its centroid is the
/// mean of the face centres.
#[inline(always)]
fn of_parallelepiped(mesh: &impl Mesh, faces: &CellFaces, cell: CellId) -> Option<(DVec3, f64)> {
    let mut faces = Some(faces.of(cell)).filter(|faces| faces.len() == 6)?;
    let [origin, b, c, d] = corners(mesh, faces.next()?)?;
    let first = [DVec3::ZERO, b - origin, c - origin, d - origin];
    let (mut middles, mut twist) = ([first[2]; 6], (first[1] + first[3] - first[2]).abs());
    for middle in &mut middles[1..] {
        let [a, b, c, d] = corners(mesh, faces.next()?)?;
        *middle = (a - origin) + (c - origin);
        twist += ((a - b) + (c - d)).abs();
    }
    let centre = middles.iter().sum::<DVec3>() * (1.0 / 12.0);
    let (radius, twist) = (farthest(&first, centre), twist.element_sum());
    // A taper moves the centroid by the twist times the aspect ratio: here by less than rounding.
    let is_exact = twist == 0.0 || {
        let depths = middles.iter().map(|middle| (0.5 * middle).distance_squared(centre));
        let rounding = f64::EPSILON * (origin.abs().max_element() + radius);
        twist * radius <= 32.0 * rounding * depths.fold(f64::INFINITY, f64::min).sqrt()
    };
    is_exact.then_some((origin + centre, radius))
}

#[inline(always)]
fn corners(mesh: &impl Mesh, face: FaceId) -> Option<[DVec3; 4]> {
    let [a, b, c, d] = quadrilateral(mesh, face)?;
    Some([mesh.point(a).into(), mesh.point(b).into(), mesh.point(c).into(), mesh.point(d).into()])
}

#[inline(always)]
fn farthest(corners: &[DVec3], centre: DVec3) -> f64 {
    let squares = corners.iter().map(|corner| corner.distance_squared(centre));
    squares.fold(0.0, |most, square| if square > most { square } else { most }).sqrt()
}
