//! From the rows of a table to the corners of one polygon.

use glam::DVec3;

use super::Row;
use crate::error::{Fault, Parsed};
use crate::remedy::Remedy;

/// The row that separates the elements of an airfoil in the files of MSES and XFOIL.
const NEXT_ELEMENT: [f64; 3] = [999.0, 999.0, 0.0];

/// The corners of the one outline in `rows`. If there are no rows, the fault is placed at `end`.
pub(super) fn corners(mut rows: Vec<Row>, end: usize) -> Parsed<Vec<[f64; 3]>> {
    join_sides(&mut rows);
    rows.dedup_by_key(|row| row.0);
    if rows.len() > 1 && rows[0].0 == rows[rows.len() - 1].0 {
        rows.pop();
    }
    if rows.len() < 3 {
        return Err(Fault::invalid(format!(
            "a polygon needs three or more different points, and there are {}; list each corner in a row of its own",
            rows.len()
        ))
        .at_text(rows.last().map_or(end, |row| row.1)));
    }
    let corners: Vec<_> = rows.iter().map(|row| row.0).collect();
    let is_airfoil = corners.iter().all(|&point| point == NEXT_ELEMENT || point[0].abs() < 10.0);
    let end_of_outline = match rows[1..].iter().find(|row| row.0 == corners[0]) {
        Some(closing) if !is_keyhole(&corners) => Some(closing),
        _ => rows.iter().find(|row| is_airfoil && row.0 == NEXT_ELEMENT),
    };
    if let Some(row) = end_of_outline {
        let message = "the outline ends here, and more points follow that are no hole in it wound the other way; give each outline a file of its own, and take a hole away from its body";
        return Err(Fault::invalid(message).remedied_by(Remedy::Difference).at_text(row.1));
    }
    Ok(corners)
}

/// Whether the loops through the first corner are an outline and holes in it: the largest loop winds
/// against all the others, and its box holds them.
fn is_keyhole(corners: &[[f64; 3]]) -> bool {
    let first = corners[0];
    let measure = |points: &[[f64; 3]]| {
        let spokes = points.iter().map(|&point| DVec3::from(point) - DVec3::from(first));
        let area: DVec3 = spokes.clone().zip(spokes.clone().skip(1)).map(|(a, b)| a.cross(b)).sum();
        let low = spokes.clone().fold(DVec3::ZERO, DVec3::min);
        (area, low, spokes.fold(DVec3::ZERO, DVec3::max))
    };
    let mut loops: Vec<_> = corners[1..].split(|&corner| corner == first).map(measure).collect();
    loops.sort_by(|a, b| a.0.length().total_cmp(&b.0.length()));
    let Some(((area, low, high), holes)) = loops.split_last() else { return false };
    holes.iter().all(|hole| {
        hole.0.dot(*area) < 0.0 && hole.1.cmpge(*low).all() && hole.2.cmple(*high).all()
    })
}

/// Lednicer's airfoil files give the numbers of points on the two sides, and then each side from
/// the nose to the tail.
fn join_sides(rows: &mut Vec<Row>) {
    let [([upper, lower, _], _), ref sides @ ..] = rows[..] else { return };
    let count = upper as usize;
    if count as f64 != upper || upper.min(lower) < 2.0 || upper + lower != sides.len() as f64 {
        return;
    }
    let runs_aft = |side: &[Row]| side.is_sorted_by(|from, to| from.0[0] <= to.0[0]);
    let (upper, lower) = sides.split_at(count);
    let starts_again = lower[0].0[0] < upper[count - 1].0[0];
    if upper[0].0 == lower[0].0 || starts_again && runs_aft(upper) && runs_aft(lower) && count > 2 {
        rows.remove(0);
        rows[..count].reverse();
    }
}
