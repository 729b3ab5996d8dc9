//! Decides whether each shell of an open surface is a solid or a divider. `docs/surfaces.md` has
//! the rules as a table.

use std::borrow::Cow;

use glam::DVec3;
use surface_octree::internal::{ShellGroups, Turn};
use surface_octree::{FindingKind, Open, Rim, Surface};

use super::feet;
use super::form::{Form, has_finding, openness, plane_normal, projected_area};
use super::parts::Task;
use super::rims::{Placing, RimEdge, place};
use super::skirt::{Divider, Walls, meets_a_cell, skirt};
use crate::geometry::tolerance::{
    EXTRUDED, FLAT_RIM, GAP_IN_CELLS, GAP_IN_RIMS, LESSER_RIM, NEARLY_CLOSED, SHEET_GAP_IN_RIMS,
    SMALL_PART, TIE,
};
use crate::geometry::{Bounds, Section, normal};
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
    /// The last of the `edges`, and of their `placings`, stands for the centre of the rim.
    fn new(rim: &Rim, mut edges: Vec<RimEdge>, mut placings: Vec<Placing>) -> Self {
        edges.pop();
        let is_centre_on_wall = placings.pop().is_some_and(|centre| centre.starts_on_wall);
        let up = ShellGroups::area_vector(rim).normalize_or_zero();
        let is_level =
            |edge: &RimEdge| up.dot(edge.ends[0] - edges[0].ends[0]).abs() <= FLAT_RIM * edge.size;
        let spans_wall = is_centre_on_wall && edges.iter().all(is_level);
        Self { edges, placings, spans_wall, is_hole: false }
    }

    /// Returns the widest gap between the rim and the walls, in cells.
    fn gap(&self) -> f64 {
        self.placings.iter().map(|placing| placing.gap).fold(0.0, f64::max)
    }
}

/// Measures the shells of one surface against the walls.
pub(super) struct Judge<'a> {
    pub(super) task: &'a Task<'a>,
    pub(super) surface: &'a Surface,
    pub(super) groups: ShellGroups<'a>,
    pub(super) forms: Vec<Form>,
    /// What the user has declared the open shells to be.
    open: Open,
    rims: Vec<PlacedRim>,
}

impl<'a> Judge<'a> {
    /// Locates the rims of a surface relative to the walls, and finds those that are holes. All
    /// ranks call this together.
    pub(super) fn new(task: &'a Task<'a>, surface: &'a Surface, groups: ShellGroups<'a>) -> Self {
        let forms = Vec::from_iter((0..groups.list.len()).map(|shell| Form::new(&groups, shell)));
        let (_, open) = groups.choices();
        let mut edges: Vec<Vec<RimEdge>> = vec![Vec::new(); surface.rims().len()];
        for (index, shell) in groups.list.iter().enumerate() {
            // The normal of a sliver triangle is noise, so a planar sheet uses its mean normal
            // instead.
            let plane_normal = plane_normal(&groups, index);
            for &rim in &shell.rims {
                let size = groups.rim(rim).size();
                let reach = match open {
                    Open::Sheet => f64::INFINITY,
                    _ => size * if forms[index].is_flat { SHEET_GAP_IN_RIMS } else { GAP_IN_RIMS },
                };
                for triangle @ [a, b, _] in groups.rim_triangles(rim) {
                    let facing = plane_normal.unwrap_or_else(|| normal(triangle));
                    let tangent = (b - a).cross(facing).normalize_or_zero();
                    edges[rim].push(RimEdge { ends: [a, b], tangent, size, reach });
                }
                let ends = [groups.rim(rim).centre().into(); 2];
                edges[rim].push(RimEdge { ends, tangent: DVec3::ZERO, size, reach: 0.0 });
            }
        }
        let mut placings = place(task.context, task.comm, &edges.concat()).into_iter();
        let mut judge = Self { task, surface, groups, forms, open, rims: Vec::new() };
        for (rim, edges) in surface.rims().iter().zip(edges) {
            let placings = placings.by_ref().take(edges.len()).collect();
            judge.rims.push(PlacedRim::new(rim, edges, placings));
        }
        (0..judge.forms.len()).for_each(|shell| judge.find_holes(shell));
        judge
    }

    /// Marks the rims of a shell that are holes to be capped, as opposed to its outer boundary.
    fn find_holes(&mut self, shell: usize) {
        let limit = self.gap_limit(shell);
        let (shell, all) = (&self.groups.list[shell], self.surface.rims());
        let largest = shell.rims.iter().map(|&rim| all[rim].size()).fold(0.0, f64::max);
        for &index in &shell.rims {
            let rim = &mut self.rims[index];
            let is_lesser = all[index].size() < LESSER_RIM * largest;
            let is_clear =
                rim.placings.iter().all(|placing| placing.starts_in_mesh && !placing.touches_wall);
            rim.is_hole = match self.open {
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
        openness(&self.groups, shell, |rim| !(has_outer && self.rims[rim].is_hole))
    }

    /// Whether every edge of a shell's outer rims lies on a wall.
    fn is_on_walls(&self, shell: usize) -> bool {
        self.outer_rims(shell).all(|rim| {
            rim.gap() == 0.0 && rim.placings.iter().all(|placing| placing.starts_on_wall)
        })
    }

    /// Returns the meaning that a shell has by its form and its rims. `largest` is the area of the
    /// surface's largest shell.
    fn meaning(&self, shell: usize, largest: f64) -> Meaning {
        if self.open == Open::Solid || self.outer_rims(shell).next().is_none() {
            return Meaning::Solid;
        } else if self.open == Open::Sheet {
            return Meaning::Divider;
        }
        let is_on_walls = self.is_on_walls(shell);
        if self.openness(shell) < NEARLY_CLOSED && (!is_on_walls || self.crosses_itself(shell)) {
            Meaning::Solid
        } else if self.outer_rims(shell).all(|rim| rim.gap() <= self.gap_limit(shell)) {
            Meaning::Divider
        } else if self.forms[shell].is_flat && self.groups.list[shell].area == largest {
            Meaning::Loose
        } else {
            Meaning::Solid
        }
    }

    /// Decides the meaning of each shell. All ranks call this together.
    pub(super) fn meanings(&self) -> Vec<Meaning> {
        let (context, list) = (self.task.context, &self.groups.list);
        let largest = list.iter().map(|shell| shell.area).fold(0.0, f64::max);
        let mut meanings =
            Vec::from_iter((0..list.len()).map(|shell| self.meaning(shell, largest)));

        // A small loose piece of a leaky body must not become a divider just because the mesh ends
        // near it.
        let solids = (0..list.len())
            .filter(|&shell| meanings[shell] == Meaning::Solid && !self.forms[shell].is_flat);
        let solids = solids.fold(Bounds::EMPTY, |all, shell| all.union(list[shell].bounds));
        let small = SMALL_PART * solids.diagonal().min(context.bounds.diagonal());
        for (index, shell) in list.iter().enumerate() {
            let is_piece = shell.bounds.diagonal() < small && shell.bounds.overlaps(solids);
            if self.open == Open::Auto && is_piece && !self.is_on_walls(index) {
                meanings[index] = Meaning::Solid;
            }
        }

        let is_sheet = |shell: usize| meanings[shell] != Meaning::Solid;
        let enters = |shell| meets_a_cell(context, self.groups.triangles(shell), Walls::DoNotCount);
        let entered = (0..list.len()).map(|shell| u8::from(is_sheet(shell) && enters(shell)));
        let entered = self.task.comm.union_of_bits(entered.collect());
        let is_outside = |&shell: &usize| is_sheet(shell) && entered[shell] == 0;
        let outside = Vec::from_iter((0..list.len()).filter(is_outside));
        for &shell in &outside {
            let may_cover = self.open == Open::Sheet || self.forms[shell].is_flat;
            if !may_cover || outside.len() < list.len() {
                meanings[shell] = Meaning::Outside;
            }
        }
        meanings
    }

    /// Returns the rims to cap before a section is taken. A sheet or an extruded line may look like
    /// a solid only because it is narrower than the mesh is thick, so it stays open and its section
    /// is judged instead. All ranks call this together.
    pub(super) fn holes(&self, section: Section) -> Vec<usize> {
        let (meanings, mut holes) = (self.meanings(), Vec::new());
        for (index, shell) in self.groups.list.iter().enumerate() {
            let is_solid = meanings[index] == Meaning::Solid
                && !self.forms[index].is_flat
                && projected_area(&self.groups, index, section.normal) > EXTRUDED * shell.area;
            holes.extend(shell.rims.iter().filter(|&&rim| is_solid || self.rims[rim].is_hole));
        }
        holes
    }

    /// Whether a shell crosses itself. A nearly closed shell that does is a damaged body, and was
    /// not made to end on the walls.
    fn crosses_itself(&self, shell: usize) -> bool {
        let crosses = |surface: &Surface| has_finding(surface, FindingKind::SelfCrossingSheet);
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
    pub(super) fn divider(&self, shell: usize, turn: Turn) -> Result<Divider<'a>, Error> {
        let is_whole = self.groups.list.len() == 1 && self.rims.iter().all(|rim| !rim.is_hole);
        let is_hole = |rim: usize| self.rims[rim].is_hole;
        let surface = match turn {
            Turn::Keep if is_whole => Cow::Borrowed(self.surface),
            _ => Cow::Owned(feet::capped(&self.groups, &[shell], is_hole, turn, |_| false)?),
        };
        let width = |placing: &Placing| {
            if placing.gap.is_finite() { placing.skirt } else { 2.0 * placing.cell_size }
        };
        let (mut edges, mut strips) = (Vec::new(), Vec::new());
        for rim in self.outer_rims(shell) {
            edges.extend(rim.edges.iter().map(|edge| edge.ends));
            strips.extend(skirt(&rim.edges, rim.placings.iter().map(width).fold(0.0, f64::max)));
        }
        let mut area_vector = self.groups.list[shell].area_vector;
        if turn != Turn::Keep {
            strips.iter_mut().for_each(|triangle| triangle.swap(1, 2));
            area_vector = -area_vector;
        }
        let is_outward = self.forms[shell].is_inward() != (turn == Turn::Keep);
        let drop = self.is_drop(shell).then_some((self.groups.list[shell].bounds, is_outward));
        Ok(Divider { shell, surface, edges, skirt: strips, ends_inside: false, area_vector, drop })
    }

    /// Returns warnings about the dividers that end inside the mesh, or stop short of the walls.
    pub(super) fn warnings(&self, meanings: &[Meaning]) -> impl Iterator<Item = Warning> {
        let edges_beyond = |meaning, limit: f64| {
            let shells = (0..meanings.len()).filter(|&shell| meanings[shell] == meaning);
            let rims = shells.flat_map(|shell| self.outer_rims(shell));
            let edges = rims.flat_map(|rim| rim.edges.iter().zip(&rim.placings));
            let beyond = edges.filter(|(_, placing)| placing.gap > limit);
            Vec::from_iter(beyond.map(|(edge, _)| edge.ends.map(Into::into)))
        };
        let body = self.task.body;
        let loose = edges_beyond(Meaning::Loose, 1.0 + TIE);
        let short = edges_beyond(Meaning::Divider, GAP_IN_CELLS);
        let is_short = !short.is_empty() && self.open == Open::Auto;
        let loose = (!loose.is_empty()).then_some(Warning::EndsInside { body, edges: loose });
        loose.into_iter().chain(is_short.then_some(Warning::EndsShort { body, edges: short }))
    }
}
