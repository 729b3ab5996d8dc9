//! Atoms: convex parts of a cell in which every curved surface is a height along one direction.

use std::collections::VecDeque;

use glam::DVec3;

use super::level::{Level, OFF_MIDDLE, Survey, across_longest, common_direction};
use super::patch::splitting_plane;
use super::sheet::{Sheet, Sides, holds};
use crate::geometry::tolerance::{SINGULAR_ATOM, SMOOTH_ENOUGH};
use crate::geometry::{Convex, Plane, edges};
use crate::scene::{Node, Scene, expression};

/// The most halvings for curved surfaces in one cell. Atoms that are left then are taken as they are.
pub(super) const MOST_HALVINGS: usize = 1 << 15;
/// The most halvings if the result is not worth much work.
const FEW_HALVINGS: usize = 24;
/// The work in an atom grows as a high power of the number of its sheets. So one with more than this
/// is halved, up to `CROWDED_DEPTH` times, since any number of surfaces can meet in a point.
const CROWD: usize = 3;
const CROWDED_DEPTH: u32 = 9;

/// A convex part of a cell that no flat body cuts, and in which some of the phase may lie.
#[derive(Clone)]
pub(crate) struct Atom<'a> {
    pub(crate) convex: Convex,
    /// The curved surfaces that may cut the atom. If there are none, it is wholly in the phase.
    pub(crate) sheets: Vec<Sheet<'a>>,
    /// The phase in the atom, as an expression of its sheets.
    pub(super) expression: Vec<Node>,
    /// The unit direction along which the sheets are heights, and how smooth those are.
    pub(super) up: DVec3,
    pub(super) smoothness: f64,
}

impl<'a> Atom<'a> {
    fn new(convex: Convex, sheets: Vec<Sheet<'a>>, expression: Vec<Node>) -> Self {
        Self { convex, sheets, expression, up: DVec3::Z, smoothness: f64::INFINITY }
    }

    pub(super) fn is_wet(&self, sides: Sides) -> bool {
        holds(&self.expression, &self.sheets, sides)
    }

    /// Whether a point is on one of the sheets, to within rounding.
    pub(crate) fn is_on_a_sheet(&self, point: DVec3) -> bool {
        self.sheets.iter().any(|sheet| sheet.passes_through(point))
    }

    /// Returns the parts behind and in front of a plane.
    pub(crate) fn halves(&self, plane: Plane) -> [Self; 2] {
        self.convex.halves(plane).map(|convex| Self { convex, ..self.clone() })
    }

    /// Returns a plane that parts two points of the phase, or `None` if the straight way between them
    /// is in the phase. Along it each function is taken to have one turning point at most.
    pub(crate) fn obstacle(&self, [a, b]: [DVec3; 2]) -> Option<Plane> {
        let mut stops = Vec::new();
        for sheet in &self.sheets {
            let ends = sheet.sample(&[a, b]);
            let turn = sheet.turning_point([a, b], [ends[0], ends[1]]);
            let normal = (ends[1].1 - ends[0].1).normalize_or((b - a).normalize_or_zero());
            stops.extend(turn.map(|(point, _)| (point, normal)));
        }
        // Where the way leaves one body, another must already cover it.
        let middle = (a.lerp(b, OFF_MIDDLE), (b - a).normalize_or_zero());
        let mut crossings = Vec::new();
        for sheet in self.sheets.iter().filter(|_| self.sheets.len() > 1) {
            crossings.extend(sheet.roots(&[[a, b]]));
        }
        let between = edges(&crossings).map(|[c, d]| (c.midpoint(d), middle.1));
        let is_dry = |&(point, _): &(DVec3, DVec3)| {
            !self.is_wet(super::sides_at(&self.sheets, point, DVec3::ZERO))
                || (self.sheets.len() == 1 && self.is_on_a_sheet(point))
        };
        let blocked = stops.into_iter().chain(between).chain([middle]).find(is_dry);
        blocked.map(|(point, normal)| Plane::through(point, normal))
    }
}

/// Halves the convex parts of one cell until they are atoms.
pub(super) struct Refiner<'a> {
    pub(super) scene: &'a Scene<'a>,
    pub(super) origin: DVec3,
    /// The diagonal of the cell's box.
    pub(super) size: f64,
    /// How far rounding may have moved a corner.
    pub(super) tolerance: f64,
}

impl<'a> Refiner<'a> {
    /// Returns the atoms of some convex parts, each of which comes with an expression of curved
    /// primitives. Returns `None` if the limit of work leaves too many surfaces in one atom, or
    /// if it `is_impatient` and a few halvings are not enough.
    pub(super) fn atoms(
        &self,
        parts: Vec<(Convex, Vec<Node>)>,
        is_impatient: bool,
    ) -> Option<Vec<Atom<'a>>> {
        // The parts are halved in turn, so that the limit of work leaves none of them coarse.
        let mut pending =
            VecDeque::from_iter(parts.into_iter().map(|(convex, rest)| (convex, rest, 0)));
        let (mut atoms, mut halvings) = (Vec::new(), 0);
        while let Some((convex, expression, depth)) = pending.pop_front() {
            let Some(mut atom) = self.narrowed(convex, &expression) else { continue };
            let bounds = atom.convex.bounds();
            let is_crowded = atom.sheets.len() > CROWD && depth < CROWDED_DEPTH;
            let is_singular = atom.sheets.iter().any(Sheet::may_be_singular);
            let least = if is_singular { SINGULAR_ATOM * self.size } else { 64.0 * self.tolerance };
            let for_sheets = atom.choose_direction();
            let plane = for_sheets.or_else(|| is_crowded.then(|| across_longest(bounds)));
            match plane.filter(|&plane| {
                halvings < MOST_HALVINGS && atom.convex.breadth(plane.normal) > least
            }) {
                Some(_) if is_impatient && halvings >= FEW_HALVINGS => return None,
                Some(plane) => {
                    let depth = depth + u32::from(for_sheets.is_none());
                    halvings += 1;
                    pending.extend(
                        atom.convex
                            .halves(plane)
                            .map(|half| (half, atom.expression.clone(), depth)),
                    );
                }
                None if atom.sheets.len() > Sides::BITS as usize => return None,
                None => atoms.push(atom),
            }
        }
        Some(atoms)
    }

    /// Returns a convex part with only the sheets that may cut it, or `None` if it is dry.
    fn narrowed(&self, convex: Convex, expression: &[Node]) -> Option<Atom<'a>> {
        let (points, mut sheets) = (convex.points(), Vec::new());
        if points.is_empty() {
            return None;
        }
        let mut rest = expression::narrowed(expression, &mut |primitive| {
            if sheets.iter().any(|sheet: &Sheet<'_>| sheet.primitive == primitive) {
                return None;
            }
            self.scene
                .primitive(primitive)
                .classify_hull(self.origin, points, self.tolerance)
                .or_else(|| {
                    let sheet = Sheet::new(self.scene, primitive, self.origin, points)?;
                    let side = sheet
                        .is_quadratic()
                        .then(|| Survey::new(&sheet, points).side(sheet.noise()))
                        .flatten();
                    sheets.extend(side.is_none().then_some(sheet));
                    side
                })
        });
        if let Some(inside) = expression::collapse(&mut rest) {
            rest = vec![if inside { Node::EVERYTHING } else { Node::NOTHING }];
        }
        sheets.retain(|sheet| expression::primitives(&rest).any(|kept| kept == sheet.primitive));
        (rest != [Node::NOTHING]).then(|| Atom::new(convex, sheets, rest))
    }
}

impl Atom<'_> {
    /// Sets the best direction for the heights. If they are not smooth enough along it, returns a
    /// plane to halve the atom by.
    fn choose_direction(&mut self) -> Option<Plane> {
        if self.sheets.is_empty() {
            return None;
        }
        let surveys = Vec::from_iter(
            self.sheets.iter().map(|sheet| Survey::new(sheet, self.convex.points())),
        );
        let (up, of_heights) =
            common_direction(&surveys, self.convex.edges(), 1.5 * SMOOTH_ENOUGH, |any| any);
        // The length of the gradient, by which areas are measured, has singularities of its own.
        let of_areas = surveys.iter().map(|survey| 2.0 / survey.turn());
        let provable = self.sheets.iter().map(Sheet::greatest_smoothness);
        (self.up, self.smoothness) = (up, of_areas.chain(provable).fold(of_heights, f64::min));
        let if_rough =
            || (self.smoothness < SMOOTH_ENOUGH).then(|| splitting_plane(&surveys, up))?;
        self.sheets.iter().find_map(Sheet::plane_if_wild).or_else(if_rough)
    }
}
