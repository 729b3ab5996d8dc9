//! Splitting convex polygons and segments by lines, as seen along an axis.

use glam::{DVec2, DVec3};

use crate::geometry::{flatten, is_narrower, normal, sides, straddle_zero, turn};

pub(crate) type Segment = [DVec2; 2];

/// A directed line of the plane. Points within `blur` of it count as on it.
#[derive(Clone, Copy)]
pub(crate) struct Line {
    origin: DVec2,
    left: DVec2,
    blur: f64,
}

impl Line {
    pub fn new(origin: DVec2, direction: DVec2, blur: f64) -> Self {
        Self { origin, left: direction.perp().normalize_or_zero(), blur }
    }

    /// The sides of a triangle, each with the triangle on its left.
    pub fn around(corners: [DVec3; 3], axis: usize, blur: f64) -> [Self; 3] {
        let [a, b, c] = corners.map(|corner| flatten(corner, axis));
        let anticlockwise = if turn(a, b, c) > 0.0 { [a, b, c] } else { [a, c, b] };
        sides(anticlockwise).map(|[from, to]| Self::new(from, to - from, blur))
    }

    fn offset(&self, point: DVec2) -> f64 {
        let offset = (point - self.origin).dot(self.left);
        if offset.abs() <= self.blur { 0.0 } else { offset }
    }

    pub fn has_on_left(&self, point: DVec2) -> bool {
        self.offset(point) > 0.0
    }

    /// The parts of a segment on the left and on the right. One along the line has neither.
    pub fn split_segment(&self, [a, b]: Segment) -> [Option<Segment>; 2] {
        let (from, to) = (self.offset(a), self.offset(b));
        if !straddle_zero(from, to) {
            return [from.max(to) > 0.0, from.min(to) < 0.0]
                .map(|is_there| is_there.then_some([a, b]));
        }
        let middle = a + (b - a) * (from / (from - to));
        let (first, second) = (Some([a, middle]), Some([middle, b]));
        if from > 0.0 { [first, second] } else { [second, first] }
    }

    pub fn split(&self, polygon: &[DVec3], axis: usize) -> Split {
        let offset = |point: DVec3| self.offset(flatten(point, axis));
        if !polygon.iter().any(|&point| offset(point) > 0.0) {
            return Split::Right;
        }
        if !polygon.iter().any(|&point| offset(point) < 0.0) {
            return Split::Left;
        }
        let (mut left, mut right) = (Vec::new(), Vec::new());
        for (&a, &b) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
            let (from, to) = (offset(a), offset(b));
            if from >= 0.0 {
                left.push(a);
            }
            if from <= 0.0 {
                right.push(a);
            }
            if straddle_zero(from, to) {
                let mut middle = crossing([a, b], [from, to]);
                // A line along an axis is met exactly, so that boxes still end on cell faces.
                if self.left.y == 0.0 {
                    middle[(axis + 1) % 3] = self.origin.x;
                } else if self.left.x == 0.0 {
                    middle[(axis + 2) % 3] = self.origin.y;
                }
                left.push(middle);
                right.push(middle);
            }
        }
        Split::Both([left, right])
    }
}

/// Where a polygon lies with respect to a line.
pub(crate) enum Split {
    Left,
    Right,
    Both([Vec<DVec3>; 2]),
}

/// The part of a segment that is on the left of all the lines.
pub(crate) fn clip(segment: Segment, lines: &[Line]) -> Option<Segment> {
    lines.iter().try_fold(segment, |part, line| line.split_segment(part)[0])
}

/// The segment in which a triangle meets a plane, given each corner with its height over the plane.
pub(crate) fn trace_on_plane(raised: [(DVec3, f64); 3]) -> Option<[DVec3; 2]> {
    let mut ends = sides(raised).into_iter().filter_map(|[(a, p), (b, q)]| {
        if p == 0.0 { Some(a) } else { straddle_zero(p, q).then(|| crossing([a, b], [p, q])) }
    });
    Some([ends.next()?, ends.next()?])
}

/// Where a linear function with opposite signs at the ends is zero. The direction of the edge does
/// not matter, and a coordinate that the ends share is kept exactly.
fn crossing([a, b]: [DVec3; 2], [at_a, at_b]: [f64; 2]) -> DVec3 {
    if (at_a.abs(), at_a) < (at_b.abs(), at_b) {
        a + (b - a) * (at_a / (at_a - at_b))
    } else {
        b + (a - b) * (at_b / (at_b - at_a))
    }
}

/// The triangles of a convex polygon that are wider than `blur`.
pub(crate) fn fan(polygon: &[DVec3], blur: f64) -> impl Iterator<Item = [DVec3; 3]> {
    (polygon[1..].windows(2))
        .map(|pair| [polygon[0], pair[0], pair[1]])
        .filter(move |&triangle| !is_narrower(triangle, blur))
}

/// The largest triangle of a convex polygon's [`fan`].
pub(crate) fn core(polygon: &[DVec3], blur: f64) -> Option<[DVec3; 3]> {
    let area = |&triangle: &[DVec3; 3]| normal(triangle).length_squared();
    fan(polygon, blur).max_by(|a, b| area(a).total_cmp(&area(b)))
}
