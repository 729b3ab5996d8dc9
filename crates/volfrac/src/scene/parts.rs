//! Turns one triangulated body of the phase into primitives of the scene.

use std::borrow::Cow;
use std::ops::Range;

use glam::DVec3;
use surface_octree::internal::ShellGroups;
use surface_octree::{Finding, FindingKind, Open, Surface};

use super::expression::{at_least, complement};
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

/// Whether a surface was given by the user, or was extruded from a section.
#[derive(Clone, Copy)]
enum Source {
    User,
    Section,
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
            (Body::Surface(surface), None) => {
                return self.add_surface(task, surface, Source::User).map(Some);
            }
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
        self.warnings
            .extend(prism.findings.into_iter().map(|finding| Warning::Surface { body, finding }));
        if !prism.surfaces.is_empty() {
            let parts = prism.surfaces.into_iter().map(|own| {
                self.add_surface(task, &BorrowedOrShared::own(own).into(), Source::Section)
            });
            return Ok(Some(group(Operator::Union, &parts.collect::<Result<Vec<_>, _>>()?)));
        }
        let mut side = Node::NOTHING;
        if let (Body::Surface(surface), Some(section)) = (part, context.section) {
            let bounds = surface.bounds();
            let heights = bounds.along(section.normal).map(|end| end - section.offset);
            self.warnings.extend((!bounds.is_empty()).then(
                || match bounds.overlaps(context.bounds) {
                    true => Warning::MissesPlane { body, heights },
                    false => Warning::misses_mesh(body, bounds, context.bounds),
                },
            ));
            if surface.surface.volume().is_some_and(|volume| volume < 0.0) {
                side = Node::EVERYTHING;
            }
        }
        Ok(Some(vec![side]))
    }

    /// Sorts the shells of a surface into solids, bubbles and dividers, adds them and their
    /// periodic copies as primitives, and returns the expression that combines them.
    fn add_surface(
        &mut self,
        task: &Task<'_>,
        given: &PlacedSurface<'a>,
        source: Source,
    ) -> Result<Vec<Node>, Error> {
        let Task { context, comm, body, periods, .. } = *task;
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
        let repeated = copies::of_shells(context, periods, surface)?
            .map(|all| BorrowedOrShared::own(all).into());
        let whole: &PlacedSurface<'a> = repeated.as_ref().unwrap_or(&given);
        let sorted = SortedShells::new(task, &whole.surface)?;
        // Repairs that were needed to close an extruded section or to join periodic copies are not
        // the user's fault, and are not reported.
        let is_own = |finding: &&Finding| {
            let is_cap =
                matches!(finding.kind(), FindingKind::Holes | FindingKind::EnclosesNothing);
            let before = surface.report().edges(finding.kind()).len();
            match source {
                Source::Section => is_cap && finding.edges().len() > before,
                Source::User => repeated.is_none() || is_cap || before > 0,
            }
        };
        let findings = sorted.report.findings().iter().filter(is_own).cloned();
        self.warnings.extend(
            findings.map(|finding| Warning::Surface { body, finding }).chain(sorted.warnings),
        );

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
            let primitives = parts.into_iter().map(|part| {
                self.push(SceneSurface::new(context, body, part)).map(|primitive| vec![primitive])
            });
            Ok(group(operator, &primitives.collect::<Result<Vec<_>, _>>()?))
        };
        let (solids, mut not_bubbles) = (add_closed(sorted.solids)?, add_closed(sorted.bubbles)?);
        complement(&mut not_bubbles);
        let behind = self.add_dividers(context, comm, body, whole, sorted.dividers)?;
        Ok(group(Operator::Union, &[group(Operator::Intersection, &[behind, not_bubbles]), solids]))
    }

    /// Adds the dividers and their winding offsets as primitives, and returns the expression for
    /// the region behind the dividers.
    fn add_dividers(
        &mut self,
        context: &Context<'_>,
        comm: &Comm<'_>,
        body: usize,
        whole: &PlacedSurface<'a>,
        dividers: Vec<Divider<'_>>,
    ) -> Result<Vec<Node>, Error> {
        let (groups, first) = (side_by_side(dividers), self.primitives.len() as u32);
        let count = groups.len() as u32;
        for group in groups {
            self.push(SceneSurface::of_dividers(context, comm, body, whole, group))?;
        }
        for _ in 1..count {
            self.push(SceneSurface::placeholder(context, body))?;
        }
        let end = self.primitives.len() as u32;
        self.windings.extend(
            (count > 1)
                .then_some(Winding { dividers: first..first + count, offsets: first + count..end }),
        );
        Ok(at_least(count.max(1), first..end))
    }

    /// Adds a surface as a primitive and returns its node. The triangles of all surfaces are
    /// numbered consecutively, so that one list can refer to any of them.
    pub(super) fn push(&mut self, mut surface: SceneSurface<'a>) -> Result<Node, Error> {
        let first = self
            .primitives
            .last()
            .and_then(AnyPrimitive::surface)
            .map_or(0, |last| last.triangles.end);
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
    ShellGroups::new(surface).is_some_and(|all| {
        let least = if all.choices().1 == Open::Sheet { f64::MIN_POSITIVE } else { NEARLY_CLOSED };
        all.choices().1 != Open::Solid
            && all.list.iter().any(|shell| openness(&all, shell, |_| true) >= least)
    })
}

fn group(operator: Operator, parts: &[Vec<Node>]) -> Vec<Node> {
    let parts = parts.concat();
    [Node::Group { operator, len: parts.len() as u32 }].into_iter().chain(parts).collect()
}

/// Groups the dividers so that each group can be one primitive. Drops that are wound the same way
/// and whose boxes do not overlap never add to each other's winding number, so any number of them
/// can share a group. Every other divider is a group by itself.
fn side_by_side(dividers: Vec<Divider<'_>>) -> Vec<Vec<Divider<'_>>> {
    let mut groups = Vec::<Vec<Divider<'_>>>::new();
    for divider in dividers {
        let is_beside = |other: &Divider<'_>| {
            (divider.ending.drop.zip(other.ending.drop))
                .is_some_and(|(own, other)| own.1 == other.1 && !own.0.overlaps(other.0))
        };
        match groups.iter_mut().find(|group| group.iter().all(is_beside)) {
            Some(group) => group.push(divider),
            None => groups.push(vec![divider]),
        }
    }
    groups
}
