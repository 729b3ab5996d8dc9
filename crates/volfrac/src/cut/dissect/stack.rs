//! Splits an atom that curved surfaces cut into smooth images of the unit cube.
//!
//! Each lower face of the atom and each upper face bound a prism. Its base is split into patches
//! along the curves where a sheet leaves the prism or crosses another. Over each patch the same
//! sheets lie in the same order, and so form a stack of layers that are each wet or dry.

use glam::DVec3;

use super::atom::Atom;
use super::level::{Level, Sample, Survey};
use super::patch::{Patch, for_each_patch, rule_for};
use super::sheet::{Sheet, Sides};
use super::{CurvedPart, SurfacePoint};
use crate::geometry::tolerance::{FLAT_FACE, ROUNDING, UNKNOWN_SMOOTHNESS};
use crate::geometry::{Gauss, Plane, Polygon, extent};

/// The columns along `up` between a lower and an upper face. Points of its base have no component
/// along `up`.
#[derive(Clone, Copy)]
struct Prism {
    up: DVec3,
    /// The plane of each face, and the range of its heights. Rounding would take a column far beyond
    /// a face that is nearly upright.
    faces: [(Plane, [f64; 2]); 2],
}

impl Prism {
    fn lift(&self, face: usize, point: DVec3) -> DVec3 {
        let (plane, [low, high]) = self.faces[face];
        point + (-plane.height(point) / plane.normal.dot(self.up)).clamp(low, high) * self.up
    }

    /// Turns a function's gradient on a face into that of its values there as a function on the base.
    fn along(&self, face: usize, gradient: DVec3) -> DVec3 {
        let normal = self.faces[face].0.normal;
        gradient - gradient.dot(self.up) / normal.dot(self.up) * normal
    }

    /// Samples the second sheet's function on the first sheet, over some points of the base. Where that
    /// sheet has left the prism, both functions are continued linearly from the face.
    fn gaps(&self, sheets: [&Sheet<'_>; 2], points: &[DVec3]) -> Vec<Sample> {
        let columns = self.columns(points);
        let points = sheets[0].roots(&columns);
        let [first, second] = sheets.map(|sheet| sheet.sample(&points));
        let ratio = |a: Sample, b: Sample| b.1.dot(self.up) / a.1.dot(self.up);
        let gap = |(&a, &b): (&Sample, &Sample)| (b.0 - ratio(a, b) * a.0, b.1 - ratio(a, b) * a.1);
        let mut gaps = Vec::from_iter(first.iter().zip(&second).map(gap));

        // Off the sheet, the change of that ratio counts too. It follows from the change of the gradients
        // along the column, since second derivatives are symmetric.
        let beyond = Vec::from_iter(
            (0..points.len()).filter(|&index| first[index].0.abs() > sheets[0].noise()),
        );
        let step = 1e-4 * (self.faces[1].1[1] - self.faces[0].1[0]);
        let raised = Vec::from_iter(beyond.iter().map(|&index| points[index] + step * self.up));
        let [first_raised, second_raised] = sheets.map(|sheet| sheet.sample(&raised));
        for (&index, (a, b)) in beyond.iter().zip(first_raised.into_iter().zip(second_raised)) {
            let ((value, gradient), gap) = (first[index], &mut gaps[index].1);
            let turn = (b.1 - ratio(first[index], second[index]) * a.1 - *gap)
                / (step * gradient.dot(self.up));
            // The sheet is above the prism if the function has yet to reach zero going up.
            *gap =
                self.along(usize::from(value * gradient.dot(self.up) < 0.0), *gap - value * turn);
        }
        gaps
    }

    fn columns(&self, points: &[DVec3]) -> Vec<[DVec3; 2]> {
        points.iter().map(|&point| [self.lift(0, point), self.lift(1, point)]).collect()
    }
}

/// A function on the base of a prism, along whose zeros the stack of layers changes.
enum Change<'a> {
    /// A sheet's function on one of the two faces.
    Leaves(&'a Prism, &'a Sheet<'a>, usize),
    /// The second sheet's function on the first sheet.
    Crosses(&'a Prism, [&'a Sheet<'a>; 2]),
}

impl Level for Change<'_> {
    fn sample(&self, points: &[DVec3]) -> Vec<Sample> {
        match *self {
            Self::Leaves(prism, sheet, face) => {
                let lifted = Vec::from_iter(points.iter().map(|&point| prism.lift(face, point)));
                let along_face = |(value, gradient)| (value, prism.along(face, gradient));
                sheet.sample(&lifted).into_iter().map(along_face).collect()
            }
            Self::Crosses(prism, sheets) => prism.gaps(sheets, points),
        }
    }

    fn steps(&self) -> usize {
        match self {
            Self::Leaves(_, sheet, _) => sheet.steps(),
            Self::Crosses(..) => 5,
        }
    }

    fn noise(&self) -> f64 {
        match self {
            Self::Leaves(_, sheet, _) => sheet.noise(),
            Self::Crosses(_, [_, second]) => 4.0 * second.noise(),
        }
    }
}

/// What bounds a layer from below or above.
#[derive(Clone, Copy)]
enum Lid {
    /// The prism's lower (0) or upper (1) face.
    Face(usize),
    Sheet(usize),
}

/// A part of an atom that no sheet cuts.
#[derive(Clone, Copy)]
pub(crate) struct Layer {
    lids: [Lid; 2],
    pub(crate) sides: Sides,
    pub(crate) is_wet: bool,
    /// A point well within the layer.
    pub(crate) middle: DVec3,
}

/// The layers over one patch, from the bottom up.
pub(crate) struct Stack<'a> {
    atom: &'a Atom<'a>,
    prism: &'a Prism,
    patch: &'a Patch<'a>,
    pub(crate) layers: Vec<Layer>,
    /// The sheets that lie on the prism's lower and upper face, with the point there.
    on_faces: [(Sides, DVec3); 2],
}

impl Atom<'_> {
    /// Visits the stacks that make up the atom.
    pub(crate) fn for_each_stack(&self, visit: &mut dyn FnMut(&Stack<'_>)) {
        let (faces, up) = (self.convex.polygons(), self.up);
        let facing = |sign: f64| {
            faces.iter().filter(move |face| sign * face.plane.normal.dot(up) > ROUNDING)
        };
        // Under a face that is upright but for rounding, the columns' heights would be noise.
        let least_width = FLAT_FACE * self.convex.breadth(up);
        let is_broad = |base: &Polygon| base.area > least_width * base.bounds.diagonal();
        for lower in facing(-1.0) {
            let corners = lower.corners.iter().map(|corner| corner.reject_from_normalized(up));
            let Some(shadow) =
                Polygon::in_plane(Plane { normal: -up, offset: 0.0 }, corners.collect())
            else {
                continue;
            };
            for upper in facing(1.0) {
                let Some(base) = shadow.behind(upper.fences(up)).filter(is_broad) else { continue };
                let faces = [lower, upper].map(|face| (face.plane, extent(&face.corners, up)));
                self.split_prism(&Prism { up, faces }, &base, visit);
            }
        }
    }

    fn split_prism(&self, prism: &Prism, base: &Polygon, visit: &mut dyn FnMut(&Stack<'_>)) {
        let (mut changes, mut within) = (Vec::new(), Vec::new());
        for sheet in &self.sheets {
            let ends = [0, 1].map(|face| Change::Leaves(prism, sheet, face));
            if self.sheets.len() > 1 {
                let [below, above] =
                    ends.each_ref().map(|end| Survey::new(end, &base.corners).side(0.0));
                if below.is_some() && below == above {
                    continue;
                }
            }
            changes.extend(ends);
            changes.extend(within.iter().map(|&other| Change::Crosses(prism, [other, sheet])));
            within.push(sheet);
        }
        let greatest = match within[..] {
            [sheet] => sheet.greatest_smoothness(),
            _ => UNKNOWN_SMOOTHNESS,
        };
        let levels = Vec::from_iter(changes.iter().map(|change| change as &dyn Level));
        for_each_patch(base, &levels, greatest, &mut |patch| {
            visit(&Stack::new(self, prism, patch))
        });
    }
}

impl<'a> Stack<'a> {
    /// Finds the layers from the column over the middle of the patch.
    fn new(atom: &'a Atom<'a>, prism: &'a Prism, patch: &'a Patch<'a>) -> Self {
        let column @ [bottom, top] = [0, 1].map(|face| prism.lift(face, patch.middle));
        let (mut sides, mut on_faces, mut crossings) = (0, column.map(|end| (0, end)), Vec::new());
        for (index, sheet) in atom.sheets.iter().enumerate() {
            let (ends, bit) = (sheet.sample(&column), 1 << index);
            let is_on = [0, 1].map(|end| ends[end].0.abs() <= sheet.noise());
            let [below, above] =
                [0, 1].map(|end| ends[if is_on[end] { 1 - end } else { end }].0 < 0.0);
            sides |= if below { bit } else { 0 };
            if is_on[0] != is_on[1] {
                on_faces[usize::from(is_on[1])].0 |= bit;
            } else if below != above && !is_on[0] {
                crossings.push((sheet.roots(&[column])[0], index));
            }
        }
        crossings.sort_by(|a, b| a.0.dot(prism.up).total_cmp(&b.0.dot(prism.up)));
        let (mut layers, mut floor) = (Vec::new(), (bottom, Lid::Face(0)));
        let mut add = |floor: (DVec3, Lid), (point, lid): (DVec3, Lid), sides| {
            let (is_wet, middle) = (atom.is_wet(sides), floor.0.midpoint(point));
            layers.push(Layer { lids: [floor.1, lid], sides, is_wet, middle });
        };
        for (point, index) in crossings {
            // Sheets that coincide have no layer between them.
            if matches!(floor.1, Lid::Face(_)) || !atom.sheets[index].passes_through(floor.0) {
                add(floor, (point, Lid::Sheet(index)), sides);
                floor = (point, Lid::Sheet(index));
            }
            sides ^= 1 << index;
        }
        add(floor, (top, Lid::Face(1)), sides);
        Self { atom, prism, patch, layers, on_faces }
    }

    fn smoothness(&self, lids: &[Lid]) -> f64 {
        let is_flat = lids.iter().all(|lid| matches!(lid, Lid::Face(_)));
        self.patch.smoothness.min(if is_flat { f64::INFINITY } else { self.atom.smoothness })
    }

    fn points_on(&self, lid: Lid, columns: &[[DVec3; 2]]) -> Vec<DVec3> {
        match lid {
            Lid::Face(face) => columns.iter().map(|column| column[face]).collect(),
            Lid::Sheet(index) => self.atom.sheets[index].roots(columns),
        }
    }

    /// Visits the points and weights of a rule that integrates polynomials of a `degree` in a layer.
    pub(crate) fn for_each_point(
        &self,
        layer: &Layer,
        degree: usize,
        mut visit: impl FnMut(DVec3, f64),
    ) {
        let (rule, upright) =
            (rule_for(degree, self.smoothness(&layer.lids)), Gauss::legendre(degree / 2 + 1));
        let (points, stretches) = self.patch.lattice(&rule.nodes, &rule.nodes);
        let columns = self.prism.columns(&points);
        let [lower, upper] = layer.lids.map(|lid| self.points_on(lid, &columns));
        for (((low, high), stretch), weight) in
            lower.into_iter().zip(upper).zip(stretches).zip(rule.squared())
        {
            let volume = weight * stretch * (high - low).dot(self.prism.up);
            if volume > 0.0 {
                upright
                    .points()
                    .for_each(|(node, weight)| visit(low + node * (high - low), weight * volume));
            }
        }
    }

    /// Visits the parts of the interface in the stack. A sheet on a face of the atom belongs to the
    /// atom on its wet side, unless it is on a wall.
    pub(crate) fn for_each_surface(
        &self,
        is_on_wall: impl Fn(DVec3) -> bool,
        mut visit: impl FnMut(&CurvedPart<'_>),
    ) {
        let mut add = |lid: Lid, index: usize, is_wet_below: bool| {
            let (sheet, up) = (&self.atom.sheets[index], self.prism.up);
            let lattice = |along: &[f64], across: &[f64]| {
                let (points, stretches) = self.patch.lattice(along, across);
                let mut points = self.points_on(lid, &self.prism.columns(&points));
                let samples = sheet.settle(&mut points, up);
                let located = |((&point, (_, gradient)), stretch): ((&DVec3, Sample), f64)| {
                    let (normal, sign) =
                        (gradient.normalize_or(up), if is_wet_below { 1.0 } else { -1.0 });
                    let cosine = normal.dot(up);
                    SurfacePoint {
                        point,
                        normal: sign * cosine.signum() * normal,
                        stretch: stretch / cosine.abs(),
                    }
                };
                points.iter().zip(samples).zip(stretches).map(located).collect()
            };
            let smoothness = self.smoothness(&[lid]);
            visit(&CurvedPart {
                primitive: sheet.primitive,
                triangle: None,
                smoothness,
                lattice: &lattice,
            });
        };
        for pair in self.layers.windows(2).filter(|pair| pair[0].is_wet != pair[1].is_wet) {
            if let lid @ Lid::Sheet(index) = pair[0].lids[1] {
                add(lid, index, pair[0].is_wet);
            }
        }
        for (face, (bits, point)) in self.on_faces.into_iter().enumerate() {
            let layer = &self.layers[face * (self.layers.len() - 1)];
            if bits != 0
                && layer.is_wet
                && !self.atom.is_wet(layer.sides ^ bits)
                && !is_on_wall(point)
            {
                add(Lid::Face(face), bits.trailing_zeros() as usize, face == 1);
            }
        }
    }
}
