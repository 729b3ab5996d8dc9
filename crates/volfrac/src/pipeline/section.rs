//! Decides whether a call replaces its phases by their sections in a plane, and in which plane.

use glam::DVec3;
use mesh_core::internal::{Middle, faces_along};
use mesh_core::{FaceId, Grid};
use surface_octree::internal::ShellGroups;

use crate::Error;
use crate::context::Context;
use crate::geometry::tolerance::{ON_WALL, TIE, UNCOVERED};
use crate::geometry::{Bounds, Section};
use crate::options::Sectioning;
use crate::phase::{Body, Phase, PlacedSurface};
use crate::ranks::Comm;
use crate::scene::outline::drawings;

/// Returns the plane in which to section the phases, or `None` to keep them in 3D. `declared` is
/// the plane of a mesh that is declared to be 2D.
pub(crate) fn section_for(
    context: &Context<'_>,
    comm: &Comm<'_>,
    declared: Option<Section>,
    phases: &[Phase<'_>],
) -> Result<Option<Section>, Error> {
    match context.options.sectioning {
        Sectioning::Never => Ok(None),
        Sectioning::In(section) => Ok(Some(section)),
        Sectioning::Auto | Sectioning::Always if declared.is_some() => Ok(declared),
        Sectioning::Auto => Ok(implied_section(context, comm, phases)),
        Sectioning::Always => {
            let reason = "a section needs a mesh that is one cell thick, and this is not; in three dimensions give the body itself, such as a cylinder for a disc";
            let middle = middle_plane(context, comm).ok_or(Error::NotPlanar { reason })?;
            Ok(Some(middle.plane.into()))
        }
    }
}

/// Returns the middle plane of a mesh that is one cell thick, if some body makes sense only in that
/// plane.
fn implied_section(
    context: &Context<'_>,
    comm: &Comm<'_>,
    phases: &[Phase<'_>],
) -> Option<Section> {
    let mut bodies = Vec::from_iter(phases.iter().flat_map(Phase::bodies));
    bodies.retain(|body| match body {
        Body::Shape(shape) => shape.is_in_plane(),
        Body::Surface(placed) => !placed.surface.is_closed(),
        other => matches!(other, Body::Profile(_)),
    });
    if bodies.is_empty() {
        return None;
    }
    let middle = middle_plane(context, comm)?;
    let cell = (middle.area / comm.count(context.cells.len()) as f64).sqrt();
    // A single row of cells has no unique plane. There, a 2D shape could equally be a 3D one with a
    // number missing, and a flat sheet could be a liquid level.
    let implies = |body: &&Body<'_>| match body {
        Body::Profile(_) => true,
        Body::Surface(placed) => middle.is_unique && is_drawn(context, middle, cell, placed),
        _ => middle.is_unique,
    };
    bodies.iter().any(implies).then(|| middle.plane.into())
}

/// Whether a surface has a 2D drawing: a flat shell parallel to the plane. A shell that runs
/// through all the cells is a liquid level instead, since as a drawing it would only fill the whole
/// mesh. A level may end up to half the cell size `cell` short of the walls, as a surface made from
/// a solver's cell centres does.
fn is_drawn(context: &Context<'_>, middle: Middle, cell: f64, placed: &PlacedSurface<'_>) -> bool {
    let Ok(surface) = placed.moved() else { return false };
    let Some(shells) = ShellGroups::new(&surface) else { return false };
    let (section, mesh) = (Section::from(middle.plane), context.bounds);
    let is_level = |area: f64, bounds: Bounds| {
        let ([back, front], blur) = (mesh.along(section.normal), ON_WALL * mesh.magnitude());
        let height = section.normal.dot(bounds.centre());
        let whole = section.flatten(mesh.size()).length();
        let gaps = (bounds.low - mesh.low).max(mesh.high - bounds.high).max(DVec3::ZERO);
        let shrunk = section.flatten(bounds.size()).length_squared() / whole.powi(2);
        (back + blur..front - blur).contains(&height)
            && area >= (1.0 - UNCOVERED) * middle.area * shrunk.min(1.0)
            && section.flatten(gaps).max_element()
                <= (0.5 * UNCOVERED * whole).max((0.5 + TIE) * cell)
    };
    let flat = drawings(&shells, section.normal).into_iter();
    flat.map(|shell| &shells.list[shell]).any(|shell| !is_level(shell.area, shell.bounds))
}

/// Returns the middle plane of the meshes of all ranks, if together they are one cell thick.
pub(crate) fn middle_plane(context: &Context<'_>, comm: &Comm<'_>) -> Option<Middle> {
    match context.cells.grid() {
        Some(grid) if comm.is_alone() => middle_of_grid(grid, context.cells.bounds()),
        _ => middle_between(context, comm, &|_| true),
    }
}

/// Returns one plane for all ranks, from the planes that their meshes declare. These may differ,
/// because each was found from that rank's own faces, and a rank without cells has none.
pub(crate) fn common_plane(context: &Context<'_>, comm: &Comm<'_>) -> Option<Section> {
    let numbers = |section: Section| section.normal.extend(section.offset).to_array().to_vec();
    let planes = comm.gather(&context.cells.plane().map(numbers).unwrap_or_default());
    let mut planes = planes.iter().filter_map(|numbers| match numbers[..] {
        [x, y, z, offset] => Some(Section { normal: DVec3::new(x, y, z), offset }),
        _ => None,
    });
    let first = planes.next()?;
    if planes.all(|plane| plane == first) {
        return Some(first);
    }
    let mesh = context.cells.mesh;
    let is_side = |face| faces_along(mesh.face_area(face), first.normal.into());
    middle_between(context, comm, &is_side).map(|middle| middle.plane.into())
}

/// Returns the plane midway between the front and the back of the mesh. Only the walls that
/// `is_side` accepts can be part of those.
fn middle_between(
    context: &Context<'_>,
    comm: &Comm<'_>,
    is_side: &(dyn Fn(FaceId) -> bool + Sync),
) -> Option<Middle> {
    let mesh = context.cells.mesh;
    let sides = |cell, sides: &mut Vec<FaceId>| {
        let mut faces = Vec::new();
        mesh.faces(cell, &mut faces);
        let walls = faces.iter().filter(|face| context.is_wall(face)).map(|face| face.face);
        sides.extend(walls.filter(|&face| is_side(face)));
    };
    mesh.middle_plane(&sides, &|numbers| comm.gather(numbers))
}

/// Returns the middle plane of a grid that is one cell thick, without visiting its cells.
fn middle_of_grid(grid: &Grid, bounds: Bounds) -> Option<Middle> {
    let size = bounds.size();
    let thin = Vec::from_iter((0..3).filter(|&axis| grid.shape()[axis] == 1));
    // If several axes are equally thin, the last is taken, so z is preferred.
    let across = thin.iter().copied().rev().min_by(|&a, &b| size[a].total_cmp(&size[b]))?;
    let (height, normal) = (bounds.centre()[across], DVec3::AXES[across]);
    Some(Middle {
        plane: [(height * normal + 0.0).into(), normal.into()],
        area: size.element_product() / size[across],
        is_unique: thin.len() == 1,
    })
}
