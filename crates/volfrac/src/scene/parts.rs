//! Turns one triangulated body of the phase into primitives of the scene.

use std::borrow::Cow;
use std::ops::Range;

use glam::DVec3;
use surface_octree::internal::ShellGroups;
use surface_octree::{Finding, FindingKind, Open, Surface};

use super::expression::{at_least, complement, group};
use super::form::openness;
use super::prism::Prism;
use super::shells::SortedShells;
use super::skirt::Divider;
use super::{AnyPrimitive, Node, Scene, SceneSurface, copies};
use crate::borrowed_or_shared::BorrowedOrShared;
use crate::context::{Context, Role};
use crate::geometry::Periods;
use crate::geometry::tolerance::NEARLY_CLOSED;
use crate::method::Algorithm;
use crate::phase::{Body, Operator, PlacedSurface};
use crate::ranks::Comm;
use crate::{Error, Warning};

/// A function that returns the volume of a scene within the mesh, summed over all ranks. It is
/// passed in because the stages that compute a volume depend on this module.
pub(crate) type Measure = fn(&Context<'_>, &Comm<'_>, Scene<'_>) -> Result<f64, Error>;

/// What is needed from the call, and from the rest of the phase, to add one triangulated body.
pub(super) struct Task<'t> {
    pub(super) context: &'t Context<'t>,
    pub(super) comm: &'t Comm<'t>,
    pub(super) measure: Measure,
    /// The index of the body in the phase.
    pub(super) body: usize,
    /// The periods along which the body is still to be repeated on its own.
    pub(super) periods: &'t Periods,
    /// The direction of gravity, if that is known and the user has not said which side is meant.
    pub(super) down: Option<DVec3>,
    /// Whether the other bodies decide the phase at a point, whatever this body's side is there.
    pub(super) is_hidden: &'t dyn Fn(DVec3) -> bool,
}

/// The dividers (sheets from wall to wall) of one surface, if it has several. Passing behind one
/// raises the winding number by one. The phase is where the winding number exceeds its minimum in
/// that connected part of the mesh.
#[derive(Clone)]
pub(crate) struct Winding {
    /// The primitives that are the dividers.
    pub(crate) dividers: Range<u32>,
    /// The winding offsets: primitives without triangles, one fewer than the dividers. Once their
    /// sides are set, they make the least winding number the same in all parts of the mesh.
    pub(crate) offsets: Range<u32>,
}

impl<'a> Scene<'a> {
    /// Adds the surfaces of a body to the scene, and returns the body's expression. Returns `None`
    /// if the body is not made of triangles.
    pub(super) fn add_triangles(
        &mut self,
        task: &Task<'_>,
        part: &Body<'a>,
    ) -> Result<Option<Vec<Node>>, Error> {
        let Task { context, body, .. } = *task;
        let prism = match (part, context.section) {
            (Body::Surface(surface), None) => return self.add_surface(task, surface).map(Some),
            (Body::Surface(surface), Some(section)) => {
                Prism::of_surface(task, section, &*surface.moved()?)?
            }
            (Body::Profile(profile), Some(section)) => {
                Prism::of_profile(context, section, profile)?
            }
            (Body::Profile(_), None) => {
                let reason = "a profile needs a mesh that is one cell thick, and to be taken as a section; in three dimensions give the body itself";
                return Err(Error::NotPlanar { reason });
            }
            _ => return Ok(None),
        };
        let warn = |finding| Warning::Surface { body, finding };
        self.warnings.extend(prism.findings.into_iter().map(warn));
        let mut parts = Vec::new();
        for surface in prism.surfaces {
            parts.push(self.add_surface(task, &BorrowedOrShared::own(surface).into())?);
        }
        if parts.is_empty()
            && let (Body::Surface(placed), Some(section)) = (part, context.section)
        {
            let bounds = placed.bounds();
            if bounds.overlaps(context.bounds) {
                let heights = bounds.along(section.normal).map(|end| end - section.offset);
                self.warnings.push(Warning::MissesPlane { body, heights });
            } else if !bounds.is_empty() {
                self.warnings.push(Warning::misses_mesh(body, bounds, context.bounds));
            }
            // A plane that misses an inward surface lies wholly in the phase.
            if placed.surface.volume().is_some_and(|volume| volume < 0.0) {
                return Ok(Some(vec![Node::EVERYTHING]));
            }
        }
        Ok(Some(group(Operator::Union, &parts)))
    }

    /// Sorts the shells of a surface into solids, bubbles and dividers, adds them and their
    /// periodic copies as primitives, and returns the expression that combines them.
    fn add_surface(
        &mut self,
        task: &Task<'_>,
        given: &PlacedSurface<'a>,
    ) -> Result<Vec<Node>, Error> {
        let Task { context, body, periods, .. } = *task;
        // Rims are measured against the walls, so the vertices of an open surface must really be
        // moved to their place.
        let stays = given.placement.is_none()
            || (context.algorithm == Algorithm::Smci
                && given.keeps_digits()
                && ShellGroups::new(&given.surface).is_none());
        let given = if stays { given.clone() } else { given.moved()?.into() };
        let surface = &*given.surface;
        if context.role == Role::Space && has_sheet(surface) {
            // With no walls to reach, a sheet ends at its rim.
            return Ok(vec![self.push(SceneSurface::new(context, body, given))?]);
        }
        let repeated = copies::of_shells(context, periods, surface)?;
        let whole: &PlacedSurface<'a> = repeated.as_ref().unwrap_or(&given);
        let sorted = SortedShells::new(task, &whole.surface)?;
        // Repairs that were needed to close an extruded section or to join periodic copies are not
        // the user's fault, and are not reported.
        let is_users_fault = |finding: &&Finding| {
            let is_cap =
                matches!(finding.kind(), FindingKind::Holes | FindingKind::EnclosesNothing);
            let before = surface.report().edges(finding.kind()).len();
            match context.section {
                Some(_) => is_cap && finding.edges().len() > before,
                None => repeated.is_none() || is_cap || before > 0,
            }
        };
        let findings = sorted.report.findings().iter().filter(is_users_fault).cloned();
        self.warnings.extend(findings.map(|finding| Warning::Surface { body, finding }));
        self.warnings.extend(sorted.warnings);

        let mut add_closed = |surface: Option<Cow<'_, Surface>>| -> Result<Vec<Node>, Error> {
            let Some(surface) = surface else { return Ok(vec![Node::NOTHING]) };
            // If the phase is the outside of the surface, it is what lies outside all the copies.
            let operator =
                if surface.volume() < Some(0.0) { Operator::Intersection } else { Operator::Union };
            let surface = whole.or_part(surface);
            let parts = if repeated.is_some() {
                vec![surface]
            } else {
                copies::of_solid(context, periods, surface)?
            };
            let add = |part| self.push(SceneSurface::new(context, body, part));
            let primitives = parts.into_iter().map(add).collect::<Result<_, _>>()?;
            Ok(group(operator, &[primitives]))
        };
        let (solids, mut not_bubbles) = (add_closed(sorted.solids)?, add_closed(sorted.bubbles)?);
        complement(&mut not_bubbles);
        let behind = self.add_dividers(task, whole, sorted.dividers)?;
        Ok(group(Operator::Union, &[group(Operator::Intersection, &[behind, not_bubbles]), solids]))
    }

    /// Adds the dividers and their winding offsets as primitives, and returns the expression for
    /// the region behind the dividers.
    fn add_dividers(
        &mut self,
        task: &Task<'_>,
        whole: &PlacedSurface<'a>,
        dividers: Vec<Divider<'_>>,
    ) -> Result<Vec<Node>, Error> {
        let (groups, first) = (side_by_side(dividers), self.primitives.len() as u32);
        let count = groups.len() as u32;
        for group in groups {
            self.push(SceneSurface::of_dividers(task, whole, group))?;
        }
        for _ in 1..count {
            self.push(SceneSurface::placeholder(task.context, task.body))?;
        }
        let (middle, end) = (first + count, self.primitives.len() as u32);
        if count > 1 {
            self.windings.push(Winding { dividers: first..middle, offsets: middle..end });
        }
        Ok(at_least(count.max(1), first..end))
    }

    /// Adds a surface as a primitive and returns its node. The triangles of all surfaces are
    /// numbered consecutively, so that one list can refer to any of them.
    pub(super) fn push(&mut self, mut surface: SceneSurface<'a>) -> Result<Node, Error> {
        let last = self.primitives.last().and_then(AnyPrimitive::surface);
        let first = last.map_or(0, |last| last.triangles.end);
        let end = first.checked_add(surface.triangles.end).ok_or(Error::TooManyTriangles {})?;
        surface.triangles = first..end;
        self.bodies.push(surface.body);
        self.primitives.push(AnyPrimitive::Surface(surface.into()));
        Ok(Node::of(self.primitives.len() as u32 - 1))
    }
}

/// Whether some shell is too open to be a solid with holes, and the user has not declared it a
/// solid.
fn has_sheet(surface: &Surface) -> bool {
    let Some(groups) = ShellGroups::new(surface) else { return false };
    let (_, open) = groups.choices();
    let least = if open == Open::Sheet { f64::MIN_POSITIVE } else { NEARLY_CLOSED };
    let is_sheet = |shell| openness(&groups, shell, |_| true) >= least;
    open != Open::Solid && (0..groups.list.len()).any(is_sheet)
}

/// Groups the dividers so that each group can be one primitive. Drops that are wound the same way
/// and whose boxes do not overlap never add to each other's winding number, so any number of them
/// can share a group. Every other divider is a group by itself.
fn side_by_side(dividers: Vec<Divider<'_>>) -> Vec<Vec<Divider<'_>>> {
    let mut groups = Vec::<Vec<Divider<'_>>>::new();
    for divider in dividers {
        let is_beside = |other: &Divider<'_>| {
            divider.drop.zip(other.drop).is_some_and(|(a, b)| a.1 == b.1 && !a.0.overlaps(b.0))
        };
        match groups.iter_mut().find(|group| group.iter().all(is_beside)) {
            Some(group) => group.push(divider),
            None => groups.push(vec![divider]),
        }
    }
    groups
}
