//! The faces of atoms, and the wet area that two of them share.

use glam::DVec3;

use crate::cut::dissect::{Sheet, Sides, for_each_patch_of, rule_for, sides_at};
use crate::geometry::{Bounds, Plane, Polygon, extent};
use crate::scene::Scene;

/// A baffle covers a window within this many times the blur. Two windows that touch may each be that
/// blur from the face between them, and no way may open round a baffle that lies between them.
pub(super) const COVER: f64 = 4.0;

/// A face of an atom, or a part of one, with the piece that lies behind each of its points.
#[derive(Clone)]
pub(super) struct Window {
    /// The polygon, relative to `origin`. Its normal points out of the atom.
    pub(super) polygon: Polygon,
    pub(super) origin: DVec3,
    /// The atom's curved primitives, and the piece on each of their sides that has one.
    pub(super) primitives: Vec<u32>,
    pub(super) pieces: Vec<(Sides, u32)>,
}

/// The part of a window that has the first of two pieces behind it, and the second in front.
pub(super) struct Opening {
    pub(super) pieces: [u32; 2],
    pub(super) area: f64,
    /// The first moment about the origin of the window.
    pub(super) moment: DVec3,
}

/// The triangles of the baffles near one cell, in its coordinates.
#[derive(Default)]
pub(super) struct Baffles {
    pub(super) triangles: Vec<Polygon>,
    /// A gap this narrow at the rim of a baffle is closed, since files have single precision.
    pub(super) gap: f64,
}

/// What is needed to measure the windows of one cell.
pub(super) struct Gauge<'a> {
    pub(super) scene: &'a Scene<'a>,
    pub(super) baffles: &'a Baffles,
    /// Polygons this near to each other touch, and an opening this narrow is rounding noise.
    pub(super) blur: f64,
}

impl Gauge<'_> {
    /// Returns the wet parts of a window in a wall. Their second piece is zero.
    pub(super) fn on_wall(&self, window: &Window) -> Vec<Opening> {
        let beyond = Window { primitives: Vec::new(), pieces: vec![(0, 0)], ..window.clone() };
        self.measure(&window.polygon, [window, &beyond], window.origin)
    }

    /// Returns the openings between two windows, where they are within `tolerance` of each other once
    /// the second is moved by `shift`.
    pub(super) fn between(
        &self,
        [near, far]: [&Window; 2],
        shift: DVec3,
        tolerance: f64,
    ) -> Vec<Opening> {
        let offset = (far.origin - near.origin) + shift;
        if !far.polygon.bounds.moved(offset).grown(tolerance).overlaps(near.polygon.bounds) {
            return Vec::new();
        }
        let shared = match offset {
            DVec3::ZERO => near.polygon.contact(&far.polygon, tolerance),
            _ => near.polygon.contact(&far.polygon.moved(offset), tolerance),
        };
        let open = shared.into_iter().flat_map(|shared| self.uncovered(shared, 0.0));
        let is_more_than_a_gap = |part: &Polygon| {
            self.baffles.triangles.is_empty()
                || !self.uncovered(part.clone(), self.baffles.gap).is_empty()
        };
        open.filter(is_more_than_a_gap)
            .flat_map(|part| self.measure(&part, [near, far], near.origin - shift))
            .collect()
    }

    fn is_broad(&self, area: f64, bounds: Bounds) -> bool {
        area > self.blur * bounds.diagonal()
    }

    /// Returns the parts of a polygon that no baffle covers, if each is grown by `margin`.
    fn uncovered(&self, polygon: Polygon, margin: f64) -> Vec<Polygon> {
        let reach = polygon.bounds.grown(margin + COVER * self.blur);
        let mut parts = vec![polygon];
        for triangle in
            self.baffles.triangles.iter().filter(|triangle| triangle.bounds.overlaps(reach))
        {
            // The opposite of each edge's normal keeps a sharp corner from growing far.
            let edges = triangle.fences(triangle.plane.normal).map(|fence| fence.normal);
            let normals = edges.clone().chain(edges.map(|normal| -normal).filter(|_| margin > 0.0));
            let fences = Vec::from_iter(normals.map(|normal| Plane {
                normal,
                offset: extent(&triangle.corners, normal)[1] + margin,
            }));
            for part in std::mem::take(&mut parts) {
                let covered = part.behind(fences.iter().copied());
                if !covered.is_some_and(|covered| {
                    triangle.plane.contains(&covered.corners, COVER * self.blur)
                }) {
                    parts.push(part);
                    continue;
                }
                let beyond = |index: usize| {
                    part.behind(fences[..index].iter().copied().chain([fences[index].reversed()]))
                };
                parts.extend(
                    (0..fences.len())
                        .filter_map(beyond)
                        .filter(|part| self.is_broad(part.area, part.bounds)),
                );
            }
        }
        parts
    }

    /// Measures the part of a polygon that is wet from both windows, for each pair of their pieces. The
    /// polygon is in the first window's coordinates, whose origin the second sees at `far_origin`.
    fn measure(
        &self,
        polygon: &Polygon,
        [near, far]: [&Window; 2],
        far_origin: DVec3,
    ) -> Vec<Opening> {
        let sheets_of = |window: &Window, origin| {
            let sheet =
                |&primitive: &u32| Sheet::new(self.scene, primitive, origin, &polygon.corners);
            Vec::from_iter(window.primitives.iter().filter_map(sheet))
        };
        let sheets = [sheets_of(near, near.origin), sheets_of(far, far_origin)];
        let is_new = |sheet: &&Sheet<'_>| {
            far_origin != near.origin || !near.primitives.contains(&sheet.primitive)
        };
        let distinct =
            Vec::from_iter(sheets[0].iter().chain(sheets[1].iter().filter(is_new)).copied());
        let pieces_at = |point: DVec3| {
            let [first, second] = [(near, 0, -1.0), (far, 1, 1.0)].map(|(window, side, sign)| {
                let sides = sides_at(&sheets[side], point, sign * polygon.plane.normal);
                window.pieces.iter().find(|piece| piece.0 == sides).map(|piece| piece.1)
            });
            Some([first?, second?])
        };
        let mut openings = Vec::<Opening>::new();
        let mut add = |pieces, area, moment| match openings
            .iter_mut()
            .find(|opening| opening.pieces == pieces)
        {
            Some(opening) => {
                (opening.area, opening.moment) = (opening.area + area, opening.moment + moment)
            }
            None => openings.push(Opening { pieces, area, moment }),
        };
        if distinct.is_empty() {
            pieces_at(DVec3::ZERO)
                .into_iter()
                .for_each(|pieces| add(pieces, polygon.area, polygon.area * polygon.centroid()));
        } else {
            for_each_patch_of(polygon, &distinct, &mut |patch| {
                let Some(pieces) = pieces_at(patch.middle) else { return };
                let rule = rule_for(1, patch.smoothness);
                let (points, stretches) = patch.lattice(&rule.nodes, &rule.nodes);
                let areas = stretches
                    .into_iter()
                    .zip(rule.squared())
                    .map(|(stretch, weight)| stretch * weight);
                let (area, moment) =
                    areas.zip(points).fold((0.0, DVec3::ZERO), |sum, (area, point)| {
                        (sum.0 + area, sum.1 + area * point)
                    });
                add(pieces, area, moment);
            });
        }
        openings.retain(|opening| self.is_broad(opening.area, polygon.bounds));
        openings
    }
}
