//! Decides whether each shell of an open surface is a solid or a divider. `docs/surfaces.md` has
//! the rules as a table.

use std::borrow::Cow;

use glam::DVec3;
use surface_octree::internal::{ShellGroups, Turn};
use surface_octree::{Finding, FindingKind, Open, Surface};

use super::feet;
use super::form::{Form, openness};
use super::rims::{Placing, RimEdge, place};
use super::skirt::{Divider, Ending, Walls, meets_a_cell, skirt};
use crate::context::Context;
use crate::geometry::tolerance::{
    EXTRUDED, FLAT_RIM, GAP_IN_CELLS, GAP_IN_RIMS, LESSER_RIM, NEARLY_CLOSED, ON_WALL,
    SHEET_GAP_IN_RIMS, SMALL_PART, TIE,
};
use crate::geometry::{Bounds, Section, normal};
use crate::ranks::Comm;
use crate::{Error, Warning};

/// How a shell is interpreted.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Meaning {
    /// A body whose holes, if it has any, are capped.
    Solid,
    /// A sheet from wall to wall, with the phase behind it.
    Divider,
    /// A divider that ends inside the mesh, away from the walls.
    Loose,
    /// A sheet that enters no cell. It is treated as a solid, which has no effect unless it
    /// encloses cells.
    Outside,
}

/// A rim, with the position of each of its edges relative to the walls.
struct PlacedRim {
    edges: Vec<RimEdge>,
    placings: Vec<Placing>,
    /// Whether the rim is planar and its centre lies on a wall.
    spans_wall: bool,
    is_hole: bool,
}

impl PlacedRim {
    /// Returns the widest gap between the rim and the walls, in cells.
    fn gap(&self) -> f64 {
        self.placings.iter().map(|placing| placing.gap).fold(0.0, f64::max)
    }
}

/// Measures the shells of one surface against the walls.
pub(super) struct Judge<'j> {
    context: &'j Context<'j>,
    surface: &'j Surface,
    pub(super) groups: &'j ShellGroups<'j>,
    pub(super) forms: Vec<Form>,
    rims: Vec<PlacedRim>,
}

impl<'j> Judge<'j> {
    pub(super) fn new(
        context: &'j Context<'j>,
        comm: &Comm<'_>,
        surface: &'j Surface,
        groups: &'j ShellGroups<'j>,
    ) -> Self {
        let forms = Vec::from_iter((0..groups.list.len()).map(|at| Form::new(groups, at)));
        let mut rims: Vec<Vec<RimEdge>> = vec![Vec::new(); surface.rims().len()];
        for (index, shell) in
            groups.list.iter().enumerate().filter(|(_, shell)| !shell.rims.is_empty())
        {
            // The normal of a sliver triangle is noise, so a planar sheet uses its mean normal
            // instead.
            let (facing, middle) = (
                shell.area_vector.normalize_or_zero(),
                surface.rims()[shell.rims[0]].edges()[0][0],
            );
            let in_plane = |point: DVec3| {
                facing.dot(point - DVec3::from(middle)).abs() <= ON_WALL * shell.bounds.magnitude()
            };
            let is_plane = shell.area_vector.length() >= (1.0 - TIE) * shell.area
                && groups.triangles(index).flatten().all(in_plane);
            let is_flat = forms[index].is_flat;
            for &rim in &shell.rims {
                let size = surface.rims()[rim].size();
                let reach = match groups.choices().1 {
                    Open::Sheet => f64::INFINITY,
                    _ => size * if is_flat { SHEET_GAP_IN_RIMS } else { GAP_IN_RIMS },
                };
                let edge = |triangle @ [a, b, _]: [DVec3; 3]| {
                    let tangent = (b - a)
                        .cross(if is_plane { facing } else { normal(triangle) })
                        .normalize_or_zero();
                    RimEdge { ends: [a, b], tangent, size, reach }
                };
                let centre = RimEdge {
                    ends: [surface.rims()[rim].centre().into(); 2],
                    tangent: DVec3::ZERO,
                    size,
                    reach: 0.0,
                };
                rims[rim] = groups.rim_triangles(rim).map(edge).chain([centre]).collect();
            }
        }
        let mut placings = place(context, comm, &rims.concat()).into_iter();
        let placed = |(mut edges, rim): (Vec<RimEdge>, _)| {
            let mut placings: Vec<_> = placings.by_ref().take(edges.len()).collect();
            let (centre, up) = (
                edges.pop().zip(placings.pop()),
                ShellGroups::area_vector(rim).normalize_or_zero(),
            );
            let is_level = |edge: &RimEdge| {
                up.dot(edge.ends[0] - edges[0].ends[0]).abs() <= FLAT_RIM * edge.size
            };
            let spans_wall = centre.is_some_and(|(_, placing)| placing.starts_on_wall)
                && edges.iter().all(is_level);
            PlacedRim { edges, placings, spans_wall, is_hole: false }
        };
        let rims = rims.into_iter().zip(surface.rims()).map(placed).collect();
        let mut judge = Self { context, surface, groups, forms, rims };
        (0..groups.list.len()).for_each(|shell| judge.find_holes(shell));
        judge
    }

    /// Marks the rims of a shell that are holes to be capped, as opposed to its outer boundary.
    fn find_holes(&mut self, shell: usize) {
        let limit = self.gap_limit(shell);
        let (shell, all) = (&self.groups.list[shell], self.surface.rims());
        let largest = shell.rims.iter().map(|&rim| all[rim].size()).fold(0.0, f64::max);
        for &index in &shell.rims {
            let (rim, is_lesser) =
                (&mut self.rims[index], all[index].size() < LESSER_RIM * largest);
            let is_clear =
                rim.placings.iter().all(|placing| placing.starts_in_mesh && !placing.touches_wall);
            rim.is_hole = match self.groups.choices().1 {
                Open::Sheet => is_lesser && is_clear,
                _ => rim.gap() > limit && (is_lesser || is_clear),
            };
        }
    }

    /// Returns the widest gap to the walls, in cells, that this shell's rim may have if it is to be
    /// a divider.
    fn gap_limit(&self, shell: usize) -> f64 {
        if self.forms[shell].is_flat { 1.0 + TIE } else { GAP_IN_CELLS }
    }

    /// Returns the rims of a shell that are not holes.
    fn outer_rims(&self, shell: usize) -> impl Iterator<Item = &PlacedRim> + Clone {
        self.groups.list[shell].rims.iter().map(|&rim| &self.rims[rim]).filter(|rim| !rim.is_hole)
    }

    /// Returns the area of the caps that would close a shell, as a fraction of the shell's area. If
    /// the shell has an outer rim, as a divider does, its holes count as capped already.
    fn openness(&self, shell: usize) -> f64 {
        let has_outer = self.outer_rims(shell).next().is_some();
        openness(self.groups, &self.groups.list[shell], |rim| {
            !(has_outer && self.rims[rim].is_hole)
        })
    }

    /// Decides the meaning of each shell. All ranks call this together.
    pub(super) fn meanings(&self, comm: &Comm<'_>) -> Vec<Meaning> {
        let (list, open) = (&self.groups.list, self.groups.choices().1);
        let largest = list.iter().map(|shell| shell.area).fold(0.0, f64::max);
        let is_on_walls = |shell| {
            self.outer_rims(shell).all(|rim| {
                rim.gap() == 0.0 && rim.placings.iter().all(|placing| placing.starts_on_wall)
            })
        };
        let meaning = |shell: usize| {
            let openness = self.openness(shell);
            match open {
                _ if open == Open::Solid || self.outer_rims(shell).next().is_none() => {
                    Meaning::Solid
                }
                Open::Sheet => Meaning::Divider,
                _ if openness < NEARLY_CLOSED
                    && (!is_on_walls(shell) || self.crosses_itself(shell)) =>
                {
                    Meaning::Solid
                }
                _ if is_on_walls(shell) => Meaning::Divider,
                _ if self.outer_rims(shell).all(|rim| rim.gap() <= self.gap_limit(shell)) => {
                    Meaning::Divider
                }
                _ if self.forms[shell].is_flat && list[shell].area == largest => Meaning::Loose,
                _ => Meaning::Solid,
            }
        };
        let mut meanings: Vec<_> = (0..list.len()).map(meaning).collect();

        // A small loose piece of a leaky body must not become a divider just because the mesh ends
        // near it.
        let solids = (0..list.len())
            .filter(|&shell| meanings[shell] == Meaning::Solid && !self.forms[shell].is_flat);
        let solids = solids.fold(Bounds::EMPTY, |all, shell| all.union(list[shell].bounds));
        for (shell, meaning) in meanings.iter_mut().enumerate().filter(|_| open == Open::Auto) {
            let bounds = list[shell].bounds;
            if bounds.diagonal()
                < SMALL_PART * solids.diagonal().min(self.context.bounds.diagonal())
                && bounds.overlaps(solids)
                && !is_on_walls(shell)
            {
                *meaning = Meaning::Solid;
            }
        }

        let is_sheet = |meaning: Meaning| meaning != Meaning::Solid;
        let enters = (0..list.len()).map(|shell| {
            u8::from(
                is_sheet(meanings[shell])
                    && meets_a_cell(self.context, self.groups.triangles(shell), Walls::DoNotCount),
            )
        });
        let enters = comm.union_of_bits(enters.collect());
        let is_all = (0..list.len()).all(|shell| is_sheet(meanings[shell]) && enters[shell] == 0);
        for (shell, meaning) in meanings.iter_mut().enumerate() {
            let may_cover = is_all && (open == Open::Sheet || self.forms[shell].is_flat);
            if is_sheet(*meaning) && enters[shell] == 0 && !may_cover {
                *meaning = Meaning::Outside;
            }
        }
        meanings
    }

    /// Returns the rims to cap before a section is taken. A sheet or an extruded line may look like
    /// a solid only because it is narrower than the mesh is thick, so it stays open and its section
    /// is judged instead.
    pub(super) fn holes(&self, comm: &Comm<'_>, section: Section) -> Vec<usize> {
        let (meanings, mut holes) = (self.meanings(comm), Vec::new());
        for (index, shell) in self.groups.list.iter().enumerate() {
            let across = |triangle| 0.5 * normal(triangle).dot(section.normal).abs();
            let is_solid = meanings[index] == Meaning::Solid
                && !self.forms[index].is_flat
                && self.groups.triangles(index).map(across).sum::<f64>() > EXTRUDED * shell.area;
            holes.extend(shell.rims.iter().filter(|&&rim| is_solid || self.rims[rim].is_hole));
        }
        holes
    }

    /// Whether a shell crosses itself. A nearly closed shell that does is a damaged body, and was
    /// not made to end on the walls.
    fn crosses_itself(&self, shell: usize) -> bool {
        let crosses = |surface: &Surface| {
            let mut kinds = surface.report().findings().iter().map(Finding::kind);
            kinds.any(|kind| kind == FindingKind::SelfCrossingSheet)
        };
        let alone = || self.groups.part(&[shell], |_| false, Turn::Keep);
        crosses(self.surface) && alone().map_or(true, |part| crosses(&part))
    }

    /// Whether a shell is a drop: one flat wall closes it, so that everything behind it, or
    /// everything in front of it, lies within its bounding box.
    pub(super) fn is_drop(&self, shell: usize) -> bool {
        self.forms[shell].is_outward.is_some()
            && self.outer_rims(shell).count() == 1
            && self.outer_rims(shell).all(|rim| rim.spans_wall)
    }

    /// Builds the divider for a shell: caps its holes, reverses it if `turn` says so, and makes the
    /// skirt along its outer rims.
    pub(super) fn divider<'a>(
        &self,
        whole: &'a Surface,
        shell: usize,
        meaning: Meaning,
        turn: Turn,
    ) -> Result<Divider<'a>, Error> {
        let is_whole = self.groups.list.len() == 1 && self.rims.iter().all(|rim| !rim.is_hole);
        let surface = match turn {
            Turn::Keep if is_whole => Cow::Borrowed(whole),
            _ => Cow::Owned(feet::capped(
                self.groups,
                &[shell],
                |rim| self.rims[rim].is_hole,
                turn,
                |_| false,
            )?),
        };
        let mut ending = Ending { ends_inside: meaning == Meaning::Loose, ..Default::default() };
        for rim in self.outer_rims(shell) {
            let reach = |placing: &Placing| {
                if placing.gap.is_finite() { placing.skirt } else { 2.0 * placing.cell_size }
            };
            ending
                .skirt
                .extend(skirt(&rim.edges, rim.placings.iter().map(reach).fold(0.0, f64::max)));
            ending.edges.extend(rim.edges.iter().map(|edge| edge.ends));
        }
        let (own, sense) = (&self.groups.list[shell], if turn == Turn::Keep { 1.0 } else { -1.0 });
        ending.skirt.iter_mut().filter(|_| sense < 0.0).for_each(|triangle| triangle.swap(1, 2));
        ending.area_vector = sense * own.area_vector;
        let is_outward = self.forms[shell].is_inward() != (turn == Turn::Keep);
        ending.drop = self.is_drop(shell).then_some((own.bounds, is_outward));
        Ok(Divider { surface, ending })
    }

    /// Returns warnings about the dividers that end inside the mesh, or stop short of the walls.
    pub(super) fn warnings(
        &self,
        body: usize,
        dividers: &[usize],
        meanings: &[Meaning],
    ) -> impl Iterator<Item = Warning> {
        let edges = |meaning, limit: f64| -> Vec<[[f64; 3]; 2]> {
            let rims = dividers
                .iter()
                .filter(|&&shell| meanings[shell] == meaning)
                .flat_map(|&shell| self.outer_rims(shell));
            let edges = rims.flat_map(|rim| rim.edges.iter().zip(&rim.placings));
            edges
                .filter(|(_, placing)| placing.gap > limit)
                .map(|(edge, _)| edge.ends.map(Into::into))
                .collect()
        };
        let (loose, short) =
            (edges(Meaning::Loose, 1.0 + TIE), edges(Meaning::Divider, GAP_IN_CELLS));
        let is_short = !short.is_empty() && self.groups.choices().1 == Open::Auto;
        let loose = (!loose.is_empty()).then_some(Warning::EndsInside { body, edges: loose });
        loose.into_iter().chain(is_short.then_some(Warning::EndsShort { body, edges: short }))
    }
}
