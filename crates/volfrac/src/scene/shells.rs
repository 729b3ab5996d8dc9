//! A surface's shells, sorted into dividers, bubbles and solids.

use std::borrow::Cow;

use glam::DVec3;
use surface_octree::internal::{ShellGroups, Turn};
use surface_octree::{Open, Orientation, Report, Surface};

use super::enclosing::{has_own_side, is_within};
use super::feet;
use super::judge::{Judge, Meaning};
use super::parts::Task;
use super::skirt::Divider;
use crate::geometry::normal;
use crate::geometry::tolerance::{FACES_DOWN, ON_WALL};
use crate::{Error, Warning};

/// A surface split by the meaning of its shells. The phase is the union of the solids with the
/// region that is behind the dividers and in no bubble.
#[derive(Default)]
pub(super) struct SortedShells<'a> {
    pub(super) dividers: Vec<Divider<'a>>,
    pub(super) bubbles: Option<Cow<'a, Surface>>,
    pub(super) solids: Option<Cow<'a, Surface>>,
    pub(super) report: Report,
    pub(super) warnings: Vec<Warning>,
}

impl<'a> SortedShells<'a> {
    pub(super) fn new(task: &Task<'_>, surface: &'a Surface) -> Result<Self, Error> {
        let Some(groups) = &ShellGroups::new(surface) else {
            let (solids, report) = (Some(Cow::Borrowed(surface)), surface.report().clone());
            return Ok(Self { solids, report, ..Self::default() });
        };
        let judge = &Judge::new(task.context, task.comm, surface, groups);
        let mut sorter = Sorter::new(task, judge, surface)?;
        let (shells, dividers): (Vec<_>, Vec<_>) = sorter.dividers()?.into_iter().unzip();
        sorter.check_facing(&shells)?;

        let mut sorted = Self { report: groups.report().clone(), dividers, ..Self::default() };
        for divider in &sorted.dividers {
            match &divider.surface {
                Cow::Borrowed(whole) => sorted.report = whole.report().clone(),
                Cow::Owned(part) => sorted.report.merge(part.report()),
            }
        }
        let is_hollow = |&shell: &usize| judge.forms[shell].is_inward() && !sorter.is_turned[shell];
        if sorter.may_turn()
            && shells.iter().all(|shell| is_hollow(shell) && !judge.forms[*shell].is_flat)
        {
            sorted.warnings.extend(shells.first().map(|_| Warning::Bubble { body: task.body }));
        }
        sorted.warnings.extend(judge.warnings(task.body, &shells, &sorter.meanings));

        let others = sorter.others();
        let (bubbles, solids): (Vec<_>, Vec<_>) =
            others.iter().partition(|&&shell| sorter.is_bubble(shell, &others, &sorted.dividers));
        if !bubbles.is_empty() {
            sorted.bubbles = Some(Cow::Owned(groups.part(&bubbles, |_| true, Turn::Reverse)?));
        }
        if !solids.is_empty() {
            let is_covered = |point: DVec3| {
                let mut dividers = sorted.dividers.iter();
                (task.is_hidden)(point)
                    || dividers.any(|divider| feet::is_behind(&divider.surface, point))
            };
            sorted.solids =
                Some(Cow::Owned(feet::capped(groups, &solids, |_| true, Turn::Keep, is_covered)?));
        }
        for part in sorted.bubbles.iter().chain(&sorted.solids) {
            sorted.report.merge(part.report());
        }

        // A shell that encloses nothing is flat, so the area of the flat shells is an upper bound
        // on the area that was left out.
        let is_flat_solid = |&&shell: &&usize| {
            sorter.meanings[shell] == Meaning::Solid && judge.forms[shell].is_flat
        };
        let flat: f64 =
            others.iter().filter(is_flat_solid).map(|&shell| groups.list[shell].area).sum();
        if flat > 0.0 && (f64::MIN_POSITIVE..flat).contains(&sorted.area()) {
            sorted.warnings.push(Warning::MostlyLeftOut { body: task.body });
        }
        Ok(sorted)
    }

    /// Returns the total area of the dividers, solids and bubbles.
    fn area(&self) -> f64 {
        let area = |surface: &Surface| -> f64 {
            let corners = |triangle: &[u32; 3]| {
                triangle.map(|vertex| surface.vertices()[vertex as usize].into())
            };
            surface.triangles().iter().map(|own| 0.5 * normal(corners(own)).length()).sum()
        };
        let dividers = self.dividers.iter().map(|divider| &divider.surface);
        dividers.chain(&self.solids).chain(&self.bubbles).map(|part| area(part)).sum()
    }
}

/// Returns, for each shell, whether it must be reversed to face the way that was meant. All ranks
/// call this together.
pub(super) fn turned(
    task: &Task<'_>,
    judge: &Judge<'_>,
    surface: &Surface,
) -> Result<Vec<bool>, Error> {
    let mut sorter = Sorter::new(task, judge, surface)?;
    sorter.dividers().map(|_| sorter.is_turned)
}

/// Decides which way each shell is meant to face. Its methods communicate with the other ranks.
struct Sorter<'s, 'a> {
    task: &'s Task<'s>,
    judge: &'s Judge<'s>,
    surface: &'a Surface,
    meanings: Vec<Meaning>,
    /// Whether each shell is reversed. That is so for an inward-facing divider that stands for what
    /// it encloses, and for all shells within such a divider.
    is_turned: Vec<bool>,
}

impl<'s, 'a> Sorter<'s, 'a> {
    fn new(task: &'s Task<'s>, judge: &'s Judge<'s>, surface: &'a Surface) -> Result<Self, Error> {
        let (meanings, is_turned) = (judge.meanings(task.comm), vec![false; judge.forms.len()]);
        let mut sorter = Self { task, judge, surface, meanings, is_turned };
        sorter.find_cavities().map(|()| sorter)
    }

    /// Whether the user's options allow a shell to be reversed.
    fn may_turn(&self) -> bool {
        self.judge.groups.choices() == (Orientation::Auto, Open::Auto)
    }

    fn shells(&self, counts: impl Fn(Meaning) -> bool) -> Vec<usize> {
        (0..self.meanings.len()).filter(|&shell| counts(self.meanings[shell])).collect()
    }

    /// Returns the shells that are not dividers.
    fn others(&self) -> Vec<usize> {
        self.shells(|meaning| matches!(meaning, Meaning::Solid | Meaning::Outside))
    }

    fn has_own_side(&self, shell: usize) -> Result<bool, Error> {
        Ok(self.meanings[shell] == Meaning::Divider
            && has_own_side(self.task, self.judge, self.surface, shell)?)
    }

    /// Whether the bounding box of the shell `outer` contains that of the shell `inner`.
    fn may_contain(&self, outer: usize, inner: usize) -> bool {
        let [outer, inner] = [outer, inner].map(|shell| self.judge.groups.list[shell].bounds);
        outer.grown(ON_WALL * outer.magnitude()).contains(inner)
    }

    /// Reclassifies as a solid each drop that lies within a solid of the opposite winding. It then
    /// becomes a cavity, as it would if it were closed.
    fn find_cavities(&mut self) -> Result<(), Error> {
        let (solids, forms) = (self.shells(|own| own == Meaning::Solid), &self.judge.forms);
        for shell in self.shells(|own| own == Meaning::Divider) {
            let is_around = |&solid: &usize| {
                !forms[solid].is_flat
                    && forms[shell].is_outward == Some(forms[solid].is_inward())
                    && self.may_contain(solid, shell)
                    && (self.judge.groups.part(&[solid], |_| true, Turn::Keep))
                        .is_ok_and(|part| is_within(self.judge, shell, [&part].into_iter()))
            };
            if self.may_turn() && solids.iter().any(is_around) && self.has_own_side(shell)? {
                self.meanings[shell] = Meaning::Solid;
            }
        }
        Ok(())
    }

    /// Returns each divider with the index of its shell, turned to face the way that was meant.
    fn dividers(&mut self) -> Result<Vec<(usize, Divider<'a>)>, Error> {
        let (judge, list) = (self.judge, &self.judge.groups.list);
        let shells = self.shells(|meaning| matches!(meaning, Meaning::Divider | Meaning::Loose));
        let (mut made, mut inward) = (Vec::new(), Vec::new());
        for &shell in &shells {
            if self.may_turn() && judge.forms[shell].is_inward() && self.has_own_side(shell)? {
                inward.push(shell);
            } else {
                made.push((shell, self.divider(shell)?));
            }
        }
        inward.sort_by(|&a, &b| list[b].bounds.diagonal().total_cmp(&list[a].bounds.diagonal()));
        for shell in inward {
            let around = made.iter().filter(|(other, divider)| {
                divider.ending.drop.is_none() || self.may_contain(*other, shell)
            });
            let around = Vec::from_iter(around.map(|(_, divider)| &*divider.surface));
            // An inward shell within liquid is a bubble, and keeps its winding.
            let turns = !self.is_turned[shell] && !is_within(judge, shell, around.into_iter());
            self.is_turned[shell] |= turns;
            let divider = self.divider(shell)?;
            for other in (0..list.len()).filter(|&other| turns && other != shell) {
                if !self.may_contain(shell, other)
                    || !is_within(judge, other, [&*divider.surface].into_iter())
                {
                    continue;
                }
                self.is_turned[other] = true;
                if let Some(inner) = made.iter_mut().find(|inner| inner.0 == other) {
                    inner.1 = self.divider(other)?;
                }
            }
            made.push((shell, divider));
        }
        made.sort_by_key(|own| own.0);
        Ok(made)
    }

    fn divider(&self, shell: usize) -> Result<Divider<'a>, Error> {
        let turn = if self.is_turned[shell] { Turn::Mend } else { Turn::Keep };
        self.judge.divider(self.surface, shell, self.meanings[shell], turn)
    }

    /// Refuses a lone sheet whose normals point down. Programs wind a terrain or a free surface
    /// either way, so a sheet with the phase above it is more often a mistake than intended.
    fn check_facing(&self, dividers: &[usize]) -> Result<(), Error> {
        let (&[shell], Some(down)) = (dividers, self.task.down) else { return Ok(()) };
        let facing = self.judge.groups.list[shell].area_vector;
        let is_doubted = facing.dot(down) > FACES_DOWN * facing.length()
            && facing.length() > ON_WALL * self.judge.groups.list[shell].area
            && self.judge.groups.choices().0 == Orientation::Auto
            && !self.is_turned[shell];
        if is_doubted && !(self.may_turn() && self.has_own_side(shell)?) {
            return Err(Error::FacesDown {});
        }
        Ok(())
    }

    /// Whether a shell is a bubble: it faces inward and lies wholly behind the dividers. With
    /// `Orientation::AsGiven`, every inward shell is a bubble unless it is the cavity of a solid.
    fn is_bubble(&self, shell: usize, solids: &[usize], dividers: &[Divider<'_>]) -> bool {
        let (form, list) = (self.judge.forms[shell], &self.judge.groups.list);
        if dividers.is_empty() || form.is_flat || form.is_inward() == self.is_turned[shell] {
            return false;
        }
        let contains = |&other: &usize| list[other].volume > 0.0 && self.may_contain(other, shell);
        (self.judge.groups.choices().0 == Orientation::AsGiven && !solids.iter().any(contains))
            || is_within(self.judge, shell, dividers.iter().map(|divider| &*divider.surface))
    }
}
