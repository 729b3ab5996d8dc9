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
use super::surface::triangles_of;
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
    /// Decides what each shell of a surface means, and builds the parts. A closed surface is one
    /// solid. All ranks call this together.
    pub(super) fn new(task: &'a Task<'a>, surface: &'a Surface) -> Result<Self, Error> {
        let Some(groups) = ShellGroups::new(surface) else {
            let (solids, report) = (Some(Cow::Borrowed(surface)), surface.report().clone());
            return Ok(Self { solids, report, ..Self::default() });
        };
        let judge = &Judge::new(task, surface, groups);
        let Judge { groups, forms, .. } = judge;
        let mut sorter = Sorter::new(judge)?;
        let dividers = sorter.dividers()?;
        sorter.check_facing(&dividers)?;

        let mut sorted = Self { report: groups.report().clone(), dividers, ..Self::default() };
        for divider in &sorted.dividers {
            match &divider.surface {
                Cow::Borrowed(whole) => sorted.report = whole.report().clone(),
                Cow::Owned(part) => sorted.report.merge(part.report()),
            }
        }
        let is_hollow = |&Divider { shell, .. }: &Divider<'_>| {
            forms[shell].is_inward() && !forms[shell].is_flat && !sorter.is_turned[shell]
        };
        if sorter.may_turn() && !sorted.dividers.is_empty() && sorted.dividers.iter().all(is_hollow)
        {
            sorted.warnings.push(Warning::Bubble { body: task.body });
        }
        sorted.warnings.extend(judge.warnings(&sorter.meanings));

        let sheets = Vec::from_iter(sorted.dividers.iter().map(|divider| &*divider.surface));
        let others = sorter.shells(&[Meaning::Solid, Meaning::Outside]);
        let (bubbles, solids): (Vec<_>, Vec<_>) =
            others.iter().partition(|&&shell| sorter.is_bubble(shell, &others, &sheets));
        if !bubbles.is_empty() {
            sorted.bubbles = Some(Cow::Owned(groups.part(&bubbles, |_| true, Turn::Reverse)?));
        }
        if !solids.is_empty() {
            let is_covered = |point: DVec3| {
                (task.is_hidden)(point) || sheets.iter().any(|sheet| feet::is_behind(sheet, point))
            };
            let capped = feet::capped(groups, &solids, |_| true, Turn::Keep, is_covered)?;
            sorted.solids = Some(Cow::Owned(capped));
        }
        for part in sorted.bubbles.iter().chain(&sorted.solids) {
            sorted.report.merge(part.report());
        }

        // A shell that encloses nothing is flat, so the area of the flat shells is an upper bound
        // on the area that was left out.
        let flat =
            sorter.shells(&[Meaning::Solid]).into_iter().filter(|&shell| forms[shell].is_flat);
        let flat: f64 = flat.map(|shell| groups.list[shell].area).sum();
        if flat > 0.0 && (f64::MIN_POSITIVE..flat).contains(&sorted.area()) {
            sorted.warnings.push(Warning::MostlyLeftOut { body: task.body });
        }
        Ok(sorted)
    }

    /// Returns the total area of the dividers, solids and bubbles.
    fn area(&self) -> f64 {
        let area = |surface: &Surface| -> f64 {
            triangles_of(surface).map(|triangle| 0.5 * normal(triangle).length()).sum()
        };
        let dividers = self.dividers.iter().map(|divider| &divider.surface);
        dividers.chain(&self.solids).chain(&self.bubbles).map(|part| area(part)).sum()
    }
}

/// Returns, for each shell, whether it must be reversed to face the way that was meant. All ranks
/// call this together.
pub(super) fn turned(judge: &Judge<'_>) -> Result<Vec<bool>, Error> {
    let mut sorter = Sorter::new(judge)?;
    sorter.dividers()?;
    Ok(sorter.is_turned)
}

/// Decides which way each shell is meant to face. Its methods communicate with the other ranks.
struct Sorter<'s, 'a> {
    judge: &'s Judge<'a>,
    meanings: Vec<Meaning>,
    /// Whether each shell is reversed. That is so for an inward-facing divider that stands for what
    /// it encloses, and for all shells within such a divider.
    is_turned: Vec<bool>,
}

impl<'s, 'a> Sorter<'s, 'a> {
    /// Finds the meaning of each shell. No shell is reversed yet.
    fn new(judge: &'s Judge<'a>) -> Result<Self, Error> {
        let is_turned = vec![false; judge.forms.len()];
        let mut sorter = Self { judge, meanings: judge.meanings(), is_turned };
        sorter.find_cavities()?;
        Ok(sorter)
    }

    /// Whether the user's options allow a shell to be reversed.
    fn may_turn(&self) -> bool {
        self.judge.groups.choices() == (Orientation::Auto, Open::Auto)
    }

    /// Returns the shells that have one of these meanings.
    fn shells(&self, wanted: &[Meaning]) -> Vec<usize> {
        (0..self.meanings.len()).filter(|&shell| wanted.contains(&self.meanings[shell])).collect()
    }

    /// Whether a shell is a divider that stands for what it encloses, whichever way it is wound.
    /// None does if the user's options fix the winding.
    fn has_own_side(&self, shell: usize) -> Result<bool, Error> {
        let is_divider = self.meanings[shell] == Meaning::Divider;
        Ok(self.may_turn() && is_divider && has_own_side(self.judge, shell)?)
    }

    /// Whether the bounding box of the shell `outer` contains that of the shell `inner`.
    fn may_contain(&self, outer: usize, inner: usize) -> bool {
        let [outer, inner] = [outer, inner].map(|shell| self.judge.groups.list[shell].bounds);
        outer.grown(ON_WALL * outer.magnitude()).contains(inner)
    }

    /// Reclassifies as a solid each drop that lies within a solid of the opposite winding. It then
    /// becomes a cavity, as it would if it were closed.
    fn find_cavities(&mut self) -> Result<(), Error> {
        let (solids, forms) = (self.shells(&[Meaning::Solid]), &self.judge.forms);
        for shell in self.shells(&[Meaning::Divider]) {
            let is_around = |&solid: &usize| {
                !forms[solid].is_flat
                    && forms[shell].is_outward == Some(forms[solid].is_inward())
                    && self.may_contain(solid, shell)
                    && (self.judge.groups.part(&[solid], |_| true, Turn::Keep))
                        .is_ok_and(|part| is_within(self.judge, shell, &[&part]))
            };
            if self.may_turn() && solids.iter().any(is_around) && self.has_own_side(shell)? {
                self.meanings[shell] = Meaning::Solid;
            }
        }
        Ok(())
    }

    /// Returns the dividers in the order of their shells, each facing the way that was meant.
    fn dividers(&mut self) -> Result<Vec<Divider<'a>>, Error> {
        let (judge, list) = (self.judge, &self.judge.groups.list);
        let (mut made, mut inward) = (Vec::new(), Vec::new());
        for shell in self.shells(&[Meaning::Divider, Meaning::Loose]) {
            if judge.forms[shell].is_inward() && self.has_own_side(shell)? {
                inward.push(shell);
            } else {
                made.push(self.divider(shell)?);
            }
        }
        inward.sort_by(|&a, &b| list[b].bounds.diagonal().total_cmp(&list[a].bounds.diagonal()));
        for shell in inward {
            let may_surround =
                |other: &&Divider<'_>| other.drop.is_none() || self.may_contain(other.shell, shell);
            let around =
                Vec::from_iter(made.iter().filter(may_surround).map(|other| &*other.surface));
            // An inward shell within liquid is a bubble, and keeps its winding.
            let turns = !self.is_turned[shell] && !is_within(judge, shell, &around);
            self.is_turned[shell] |= turns;
            let divider = self.divider(shell)?;
            let is_inner = |&other: &usize| {
                other != shell
                    && self.may_contain(shell, other)
                    && is_within(judge, other, &[&divider.surface])
            };
            let inner = if turns { (0..list.len()).filter(is_inner).collect() } else { Vec::new() };
            for other in inner {
                self.is_turned[other] = true;
                if let Some(earlier) = made.iter_mut().find(|earlier| earlier.shell == other) {
                    *earlier = self.divider(other)?;
                }
            }
            made.push(divider);
        }
        made.sort_by_key(|divider| divider.shell);
        Ok(made)
    }

    /// Builds the divider of a shell, which is reversed if `is_turned` says so.
    fn divider(&self, shell: usize) -> Result<Divider<'a>, Error> {
        let turn = if self.is_turned[shell] { Turn::Mend } else { Turn::Keep };
        let ends_inside = self.meanings[shell] == Meaning::Loose;
        Ok(Divider { ends_inside, ..self.judge.divider(shell, turn)? })
    }

    /// Refuses a lone sheet whose normals point down. Programs wind a terrain or a free surface
    /// either way, so a sheet with the phase above it is more often a mistake than intended.
    fn check_facing(&self, dividers: &[Divider<'_>]) -> Result<(), Error> {
        let (&[Divider { shell, .. }], Some(down)) = (dividers, self.judge.task.down) else {
            return Ok(());
        };
        let facing = self.judge.groups.list[shell].area_vector;
        let is_doubted = facing.dot(down) > FACES_DOWN * facing.length()
            && facing.length() > ON_WALL * self.judge.groups.list[shell].area
            && self.judge.groups.choices().0 == Orientation::Auto
            && !self.is_turned[shell];
        if is_doubted && !self.has_own_side(shell)? {
            return Err(Error::FacesDown {});
        }
        Ok(())
    }

    /// Whether a shell is a bubble: it faces inward and lies wholly behind the dividers. With
    /// `Orientation::AsGiven`, every inward shell is a bubble unless it is the cavity of a solid.
    fn is_bubble(&self, shell: usize, solids: &[usize], dividers: &[&Surface]) -> bool {
        let (form, list) = (self.judge.forms[shell], &self.judge.groups.list);
        if dividers.is_empty() || form.is_flat || form.is_inward() == self.is_turned[shell] {
            return false;
        }
        let contains = |&other: &usize| list[other].volume > 0.0 && self.may_contain(other, shell);
        (self.judge.groups.choices().0 == Orientation::AsGiven && !solids.iter().any(contains))
            || is_within(self.judge, shell, dividers)
    }
}
