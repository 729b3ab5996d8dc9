//! The parts of the boundary in a box that needs no more subdivision: flat faces, curved sheets,
//! intersection curves and corners.

use glam::DVec3;

use super::Foot;
use super::curves::Curve;
use super::elements::{Element, Kind};
use super::faces::{Face, faces};
use super::search_box::SearchBox;
use crate::phase::smooth::{Enclosure, Slider};
use crate::scene::{Node, expression};

/// The two surfaces whose intersection is a curve: a flat face and a curved element, or two curved
/// elements.
#[derive(Clone, Copy)]
enum Carrier {
    Face(usize, u32),
    Sheets(u32, u32),
}

/// The candidates for the closest boundary point in one box.
#[derive(Default)]
pub(super) struct Contents {
    faces: Vec<Face>,
    /// The curved elements. Each one that is not a ball comes with bounds on its function in the
    /// box.
    sheets: Vec<(u32, Option<Enclosure>)>,
    curves: Vec<(Carrier, Curve)>,
    corners: Vec<Foot>,
}

/// The state of one query: the query point, and the closest boundary point found so far.
pub(super) struct Best<'b> {
    pub(super) point: DVec3,
    pub(super) distance: f64,
    pub(super) foot: Option<Foot>,
    pub(super) accepts: &'b dyn Fn(DVec3) -> bool,
    pub(super) buffer: Vec<Node>,
}

impl Best<'_> {
    /// Takes `point` as the best candidate if it is nearer than the present one, `judge` finds it
    /// on the boundary, and `accepts` allows it.
    #[inline]
    pub(super) fn offer(
        &mut self,
        point: DVec3,
        judge: impl FnOnce(&mut Vec<Node>) -> Option<Foot>,
    ) {
        if point.distance_squared(self.point) < self.distance * self.distance
            && let Some(foot) = judge(&mut self.buffer)
            && (self.accepts)(point)
        {
            (self.distance, self.foot) = (point.distance(self.point), Some(foot));
        }
    }
}

impl Contents {
    /// Collects the faces, sheets, curves and corners in a box, given the surface triangles and
    /// wall triangles that meet it.
    pub(super) fn new(
        search_box: &SearchBox<'_>,
        triangles: &[(u32, [DVec3; 3])],
        walls: &[[DVec3; 3]],
    ) -> Self {
        let sheet = |&index: &u32| {
            let element = search_box.elements.get(index);
            let function = element.smooth()?;
            let enclose = || function.enclose(DVec3::ZERO, search_box.bounds);
            Some((index, element.ball().is_none().then(enclose)))
        };
        let sheets = search_box.members.iter().filter_map(sheet).collect();
        let mut contents =
            Self { faces: faces(search_box, triangles, walls), sheets, ..Self::default() };
        let curved = Vec::from_iter(contents.sheets.iter().map(|sheet| sheet.0));
        for (index, &element) in curved.iter().enumerate() {
            for face in 0..contents.faces.len() {
                contents.add_curve(search_box, Carrier::Face(face, element), &curved);
            }
            for &earlier in &curved[..index] {
                contents.add_curve(search_box, Carrier::Sheets(earlier, element), &curved);
            }
        }
        contents
    }

    pub(super) fn is_empty(&self) -> bool {
        self.faces.is_empty() && self.sheets.is_empty()
    }

    /// Returns the two surfaces of `carrier` as elements, with a face replaced by its plane.
    fn pair<'r>(&self, search_box: &SearchBox<'r>, carrier: Carrier) -> [Element<'r>; 2] {
        let get = |index| *search_box.elements.get(index);
        match carrier {
            Carrier::Face(face, sheet) => {
                [get(sheet).with_plane(self.faces[face].plane), get(sheet)]
            }
            Carrier::Sheets(first, second) => [get(first), get(second)],
        }
    }

    /// Returns a point of a curve as a `Foot` if it is on the phase's boundary. The point may also
    /// lie on a `third` curved element.
    #[inline]
    fn judge(
        &self,
        search_box: &SearchBox<'_>,
        carrier: Carrier,
        third: Option<u32>,
        point: DVec3,
        rest: &mut Vec<Node>,
    ) -> Option<Foot> {
        match carrier {
            Carrier::Face(face, _) if !self.faces[face].contains(point, search_box.blur) => None,
            Carrier::Face(face, sheet) => {
                search_box.on_face(&self.faces[face], point, &[sheet, third.unwrap_or(sheet)])
            }
            Carrier::Sheets(first, second) => {
                search_box.on_sheets(point, &[first, second, third.unwrap_or(second)], rest)
            }
        }
    }

    /// Adds the intersection curve of `carrier`, and the corners at which that curve ends.
    fn add_curve(&mut self, search_box: &SearchBox<'_>, carrier: Carrier, curved: &[u32]) {
        let (sheets, fences) = match carrier {
            Carrier::Face(face, sheet) => {
                let face = &self.faces[face];
                let mut remaining = face.sides.iter().flat_map(|side| expression::primitives(side));
                if !remaining.any(|element| element == sheet) {
                    return;
                }
                ([sheet; 2], Vec::from_iter(face.fences()))
            }
            Carrier::Sheets(first, second) => ([first, second], Vec::new()),
        };
        let [first, second] = &self.pair(search_box, carrier);
        let Some(curve) = Curve::new([first, second], search_box.bounds, search_box.blur) else {
            return;
        };
        let fences = fences.into_iter().map(|fence| (None, second.with_plane(fence)));
        let others = curved.iter().filter(|other| !sheets.contains(other));
        let others = others.map(|&other| (Some(other), *search_box.elements.get(other)));
        let (mut rest, mut shows) = (Vec::new(), false);
        for (third, element) in fences.chain(others) {
            for point in curve.corners([first, second, &element], search_box.size()) {
                let Some(foot) = self.judge(search_box, carrier, third, point, &mut rest) else {
                    continue;
                };
                shows = true;
                let is_new =
                    self.corners.iter().all(|known| known.point.distance(point) > search_box.blur);
                if is_new && search_box.contains(point) {
                    self.corners.push(foot);
                }
            }
        }
        // If none of a circle's corners is on the boundary, then either the whole circle is on the
        // boundary or none of it is, so one point decides.
        let is_alone =
            curved.len() == search_box.members.len() || matches!(carrier, Carrier::Face(..));
        if let Curve::Circle(circle) = &curve
            && !shows
            && is_alone
            && let point = circle.closest(search_box.bounds.centre())
            && self.judge(search_box, carrier, None, point, &mut rest).is_none()
        {
            return;
        }
        self.curves.push((carrier, curve));
    }

    /// Offers `best` the closest point of each corner, face, curve and sheet in the box.
    pub(super) fn search(&self, search_box: &SearchBox<'_>, best: &mut Best<'_>) {
        let point = best.point;
        self.corners.iter().for_each(|&corner| best.offer(corner.point, |_| Some(corner)));
        for face in self.faces.iter().filter(|face| !face.is_on_wall) {
            if face.bounds.distance_squared(point) < best.distance * best.distance
                && face.plane.height(point).abs() < best.distance
            {
                let foot = face.closest(point);
                best.offer(foot, |_| search_box.on_face(face, foot, &[]));
            }
        }
        for (carrier, curve) in &self.curves {
            let offer = |best: &mut Best<'_>, foot: DVec3| {
                if search_box.contains(foot) {
                    best.offer(foot, |rest| self.judge(search_box, *carrier, None, foot, rest));
                }
            };
            match curve {
                Curve::Circle(circle) => offer(best, circle.closest(point)),
                Curve::Traced(trace) if trace.may_have_foot(point, best.distance) => {
                    let pair = self.pair(search_box, *carrier);
                    trace.feet(pair.each_ref(), point).for_each(|foot| offer(best, foot));
                }
                Curve::Traced(_) => {}
            }
        }
        for &(index, ref sheet) in &self.sheets {
            let element = search_box.elements.get(index);
            let offer = |best: &mut Best<'_>, foot: DVec3| {
                best.offer(foot, |rest| {
                    // A function's closest point is judged even outside this box. The box that
                    // contains it may never find it, if the iteration there goes astray.
                    let search_box = match element.kind {
                        _ if search_box.contains(foot) => *search_box,
                        Kind::Function(_) => search_box.with_all_elements(),
                        _ => return None,
                    };
                    search_box.on_sheets(foot, &[index], rest)
                });
                best.distance
            };
            match (element.ball(), element.smooth(), sheet) {
                (Some((centre, radius)), ..) => {
                    let towards = || (search_box.bounds.centre() - centre).normalize_or(DVec3::X);
                    let outward = (point - centre).try_normalize().unwrap_or_else(towards);
                    offer(best, centre + radius * outward);
                }
                (_, Some(function), Some(sheet)) if !sheet.is_beyond(point, best.distance) => {
                    let mut slider = Slider::new(function, point);
                    if slider.may_find_in(sheet) {
                        slider.search(sheet, &mut |way| offer(best, point + way));
                    }
                }
                _ => {}
            }
        }
    }
}
