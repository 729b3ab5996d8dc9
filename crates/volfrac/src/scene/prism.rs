//! Extrudes the section of a triangle surface, or a profile, through the thickness of the mesh,
//! which gives a triangle surface again.

use std::collections::HashSet;

use glam::DVec3;
use surface_octree::internal::{ShellGroups, Turn, derived};
use surface_octree::{Finding, FindingKind, Open, Orientation, Rim, Surface, SurfaceOptions};

use super::feet;
use super::form::has_finding;
use super::judge::Judge;
use super::outline::{Segment, cut, drawings, outline};
use super::parts::Task;
use super::shells::turned;
use crate::Error;
use crate::context::Context;
use crate::geometry::{Bounds, Section, edges, normal, range};
use crate::phase::Profile;

/// The extruded section of one body.
pub(super) struct Prism {
    /// The union of these surfaces is the extruded body. There are none if the plane misses the
    /// body.
    pub(super) surfaces: Vec<Surface>,
    /// The faults of the original body, as opposed to those of its extrusion.
    pub(super) findings: Vec<Finding>,
}

impl Prism {
    /// Extrudes a profile, or returns an error if its outline crosses itself or encloses nothing.
    pub(super) fn of_profile(
        context: &Context<'_>,
        section: Section,
        profile: &Profile,
    ) -> Result<Self, Error> {
        let segments = edges(&profile.corners(section)?).map(|ends| (ends, None)).collect();
        if let Some((walls, size)) = walls(section, segments, SurfaceOptions::default())?
            && !has_finding(&walls, FindingKind::Tangled)
            && !has_finding(&walls, FindingKind::SelfCrossingSheet)
            && let surface = finish(context, section, (walls, size))?
            && !surface.triangles().is_empty()
        {
            return Ok(Self { surfaces: vec![surface], findings: Vec::new() });
        }
        let reason = "its outline crosses itself or encloses nothing in the mesh's plane; list the points in their order round it";
        Err(Error::bad_shape("profile", "points", reason))
    }

    /// Extrudes the section of a surface. The shells that are 2D drawings give one surface, and the
    /// other shells a second. All ranks call this together.
    pub(super) fn of_surface(
        task: &Task<'_>,
        section: Section,
        surface: &Surface,
    ) -> Result<Self, Error> {
        let as_given = SurfaceOptions::default().orientation(Orientation::AsGiven);
        let build = |segments, options: SurfaceOptions| {
            let walls = walls(section, segments, options.strict(false))?;
            walls.map(|walls| finish(task.context, section, walls)).transpose()
        };
        let Some(groups) = ShellGroups::new(surface) else {
            let surfaces = build(cut(surface, section), as_given)?.into_iter().collect();
            return Ok(Self { surfaces, findings: surface.report().findings().to_vec() });
        };
        let (flat, mut report) = (drawings(&groups, section.normal), groups.report().clone());
        let mut surfaces = Vec::from_iter(build(outline(&groups, &flat, section)?, as_given)?);
        let others: Vec<_> =
            (0..groups.list.len()).filter(|shell| flat.binary_search(shell).is_err()).collect();
        if others.is_empty() {
            return Ok(Self { surfaces, findings: report.findings().to_vec() });
        }
        // Holes are capped in 3D, where it is known which loose ends of the section belong
        // together.
        let judge = Judge::new(task, surface, groups);
        let groups = &judge.groups;
        let holes: HashSet<_> = judge.holes(section).into_iter().collect();
        let is_hole = |rim: usize| {
            let ends = groups.rim(rim).edges().iter().map(|edge| section.height(edge[0].into()));
            holes.contains(&rim) && matches!(range(ends), [low, high] if low <= 0.0 && 0.0 <= high)
        };
        // The section of a pipe is two separate lines, and only the 3D shell tells what they
        // enclose.
        let falls_apart = |shell: usize| {
            let open = groups.list[shell].rims.iter().filter(|&&rim| !is_hole(rim));
            let sides = |edge: &[[f64; 3]; 2]| edge.map(|end| section.height(end.into()) > 0.0);
            let edges = open.flat_map(|&rim| groups.rim(rim).edges()).map(sides);
            edges.filter(|[start, end]| start != end).count() > 2
        };
        let is_doubted = |&shell: &usize| judge.forms[shell].is_inward() && falls_apart(shell);
        let (mended, kept) = if others.iter().any(is_doubted) {
            let is_turned = turned(&judge)?;
            others.iter().partition(|&&shell| is_turned[shell])
        } else {
            (Vec::new(), others)
        };
        let (mut segments, mut is_closed) = (Vec::new(), true);
        for (members, turn) in [(kept, Turn::Keep), (mended, Turn::Mend)] {
            if !members.is_empty() {
                let capped = feet::capped(groups, &members, is_hole, turn, task.is_hidden)?;
                report.merge(capped.report());
                segments.extend(cut(&capped, section));
                is_closed &= capped.is_closed();
            }
        }
        let options = match groups.choices().1 {
            _ if is_closed => as_given,
            Open::Sheet => as_given.open(Open::Sheet),
            _ => groups.options(),
        };
        surfaces.extend(build(segments, options)?);
        Ok(Self { surfaces, findings: report.findings().to_vec() })
    }
}

/// Extrudes the segments to both sides of the plane, and returns the surface with its height on
/// each side. That height is the size of the outline: repair judges cracks by the size of the whole
/// surface, which must not yet depend on the mesh's thickness.
fn walls(
    section: Section,
    mut segments: Vec<Segment>,
    options: SurfaceOptions,
) -> Result<Option<(Surface, f64)>, Error> {
    let size = Bounds::of(segments.iter().flat_map(|segment| segment.0)).diagonal();
    let rise = size * section.normal;
    segments.retain(|&([start, end], _)| normal([start, end, end + rise]) != DVec3::ZERO);
    if segments.is_empty() {
        return Ok(None);
    }
    let wall = |([start, end], source): Segment| {
        [[start - rise, end - rise, end + rise], [start - rise, end + rise, start + rise]]
            .map(|half| (half, source))
    };
    Ok(Some((derived(segments.into_iter().flat_map(wall), options)?, size)))
}

/// Gives an extruded outline its final height. Closed loops are capped into solids, so tall that
/// their caps are never the nearest surface to a cell. Open lines become sheets from the mesh's
/// front to its back.
fn finish(
    context: &Context<'_>,
    section: Section,
    (walls, size): (Surface, f64),
) -> Result<Surface, Error> {
    let rise = |&[a, b]: &[[f64; 3]; 2]| (DVec3::from(a) - DVec3::from(b)).dot(section.normal);
    let is_loop =
        |&rim: &usize| walls.rims()[rim].edges().iter().all(|edge| rise(edge).abs() < size);
    let loops = Vec::from_iter((0..walls.rims().len()).filter(is_loop));
    let mut prism = walls.with_holes(&loops)?.into_owned();

    let key = |vertex: [f64; 3]| vertex.map(f64::to_bits);
    let on_sheets: HashSet<_> =
        prism.rims().iter().flat_map(Rim::edges).map(|edge| key(edge[0])).collect();
    let [back, front] = context.bounds.along(section.normal).map(|height| height - section.offset);
    prism.move_vertices(|_, vertex| {
        let height = section.height(vertex.into());
        let height = match on_sheets.contains(&key(vertex)) {
            true if height < 0.0 => back,
            true => front,
            false => height / size * (size + 2.0 * front.max(-back)),
        };
        (section.project(vertex.into()) + height * section.normal).into()
    })?;
    Ok(prism)
}
