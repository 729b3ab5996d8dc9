//! The section of a triangle surface or a profile, carried through the mesh as a surface again.

use std::collections::HashSet;

use glam::DVec3;
use surface_octree::internal::Components;
use surface_octree::{Finding, FindingKind, Orientation, Rim, Soup, Surface, SurfaceOptions};

use super::judge::Judge;
use crate::Error;
use crate::context::Context;
use crate::geometry::tolerance::{GRAZE, ON_WALL};
use crate::geometry::{Bounds, Section, edges, normal, range};
use crate::phase::Profile;
use crate::ranks::Link;

/// It has the phase on its left, seen from the front of the plane.
type Segment = [DVec3; 2];

pub(super) struct Prism {
    /// `None` if the plane misses the body.
    pub(super) surface: Option<Surface>,
    /// What is wrong with the body itself.
    pub(super) findings: Vec<Finding>,
}

impl Prism {
    pub(super) fn of_profile(
        context: &Context<'_>,
        section: Section,
        profile: &Profile,
    ) -> Result<Self, Error> {
        let segments = edges(&profile.corners(section)?).collect();
        let walls = walls(section, segments, SurfaceOptions::default())?.filter(|(walls, _)| {
            let mut kinds = walls.report().findings().iter().map(Finding::kind);
            !kinds.any(|kind| matches!(kind, FindingKind::Tangled | FindingKind::SelfCrossingSheet))
        });
        let surface = walls.map(|walls| finish(context, section, walls)).transpose()?;
        if surface.as_ref().is_none_or(|own| own.triangles().is_empty()) {
            let reason = "its outline crosses itself or encloses nothing in the mesh's plane; list the points in their order round it";
            return Err(Error::BadShape { shape: "profile".into(), reason: reason.into() });
        }
        Ok(Self { surface, findings: Vec::new() })
    }

    pub(super) fn of_surface(
        context: &Context<'_>,
        link: &Link<'_>,
        section: Section,
        surface: &Surface,
    ) -> Result<Self, Error> {
        let as_given = SurfaceOptions::default().orientation(Orientation::AsGiven);
        let (segments, options, report) = match &Components::new(surface) {
            None => (cut(surface, section), as_given, surface.report().clone()),
            Some(shells) if lies_flat(surface, section.normal) => {
                (outline(surface, shells, section), as_given, shells.report().clone())
            }
            Some(shells) => {
                // Holes are capped in space, where it is known which ends of the section belong together.
                let mut holes = Judge::new(context, link, surface, shells).holes(link, section);
                holes.retain(|&rim| {
                    let ends = surface.rims()[rim]
                        .edges()
                        .iter()
                        .map(|edge| section.height(edge[0].into()));
                    matches!(range(ends), [low, high] if low <= 0.0 && 0.0 <= high)
                });
                let capped = surface.with_holes(&holes)?;
                let options = if capped.is_closed() { as_given } else { shells.options() };
                (cut(&capped, section), options, capped.report().clone())
            }
        };
        let walls = walls(section, segments, options.strict(false))?;
        let surface = walls.map(|walls| finish(context, section, walls)).transpose()?;
        Ok(Self { surface, findings: report.findings().to_vec() })
    }
}

/// Whether a surface is a drawing in a plane across `direction`, to single precision.
pub(crate) fn lies_flat(surface: &Surface, direction: DVec3) -> bool {
    let corners = surface.triangles().as_flattened().iter();
    let [low, high] =
        range(corners.map(|&vertex| direction.dot(surface.vertices()[vertex as usize].into())));
    !surface.is_closed() && high - low <= ON_WALL * Bounds::from(surface.bounds()).magnitude()
}

/// The rims of a flat surface, whichever way each of its shells faces.
fn outline(surface: &Surface, shells: &Components<'_>, section: Section) -> Vec<Segment> {
    let mut segments = Vec::new();
    for shell in &shells.list {
        let is_reversed = shell.area_vector.dot(section.normal) < 0.0;
        for &[start, end] in shell.rims.iter().flat_map(|&rim| surface.rims()[rim].edges()) {
            let ends = if is_reversed { [end, start] } else { [start, end] };
            segments.push(ends.map(|end| section.project(end.into())));
        }
    }
    segments
}

/// Where the triangles cross the plane. A body that only stands on it gives its footprint.
fn cut(surface: &Surface, section: Section) -> Vec<Segment> {
    let at = |vertex: u32| DVec3::from(surface.vertices()[vertex as usize]);
    let [low, high] =
        range(surface.triangles().as_flattened().iter().map(|&vertex| section.height(at(vertex))));
    let magnitude = Bounds::from(surface.bounds()).magnitude();
    let (level, tie) = (0.0f64.max(low).min(high), GRAZE * magnitude);
    if low > high || level.abs() > ON_WALL * magnitude {
        return Vec::new();
    }
    let height = |vertex: u32| {
        Some(section.height(at(vertex)) - level).filter(|height| height.abs() > tie).unwrap_or(0.0)
    };
    let ties_are_above = level - low > tie;
    let is_above = |vertex: u32| height(vertex) > 0.0 || (height(vertex) == 0.0 && ties_are_above);
    // Both triangles of an edge find the same point, since it is always taken from below.
    let crossing = |below: u32, above: u32| {
        let (from, to) = (height(below), height(above));
        section.project(if to == 0.0 {
            at(above)
        } else {
            at(below) + from / (from - to) * (at(above) - at(below))
        })
    };
    let segment = |&[a, b, c]: &[u32; 3]| {
        let sides = [[a, b], [b, c], [c, a]];
        let down = sides.iter().find(|side| is_above(side[0]) && !is_above(side[1]))?;
        let up = sides.iter().find(|side| !is_above(side[0]) && is_above(side[1]))?;
        Some([crossing(down[1], down[0]), crossing(up[0], up[1])])
    };
    surface.triangles().iter().filter_map(segment).collect()
}

/// With how far they rise to either side. Repair judges cracks by the size of the whole, so that
/// must not yet depend on the mesh's thickness.
fn walls(
    section: Section,
    mut segments: Vec<Segment>,
    options: SurfaceOptions,
) -> Result<Option<(Surface, f64)>, Error> {
    let size = Bounds::of(segments.iter().flatten().copied()).diagonal();
    let rise = size * section.normal;
    segments.retain(|&[start, end]| normal([start, end, end + rise]) != DVec3::ZERO);
    if segments.is_empty() {
        return Ok(None);
    }
    let corners = |&[start, end]: &Segment| {
        [start - rise, end - rise, end + rise, start + rise].map(Into::into)
    };
    let triangles = (0..segments.len() as u32)
        .flat_map(|wall| [[0, 1, 2], [0, 2, 3]].map(|own| own.map(|corner| 4 * wall + corner)));
    let soup = Soup::new(segments.iter().flat_map(corners).collect(), triangles.collect())?;
    Ok(Some((Surface::from_soup(soup, options)?, size)))
}

/// Loops become solids, so tall that their ends are never the nearest to a cell. Open lines become
/// sheets from the mesh's front to its back.
fn finish(
    context: &Context<'_>,
    section: Section,
    (walls, size): (Surface, f64),
) -> Result<Surface, Error> {
    let is_loop = |rim: &Rim| {
        rim.edges().iter().all(|ends| {
            (DVec3::from(ends[0]) - DVec3::from(ends[1])).dot(section.normal).abs() < size
        })
    };
    let loops: Vec<_> =
        (0..walls.rims().len()).filter(|&rim| is_loop(&walls.rims()[rim])).collect();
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
