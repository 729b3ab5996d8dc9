//! The stages of the repair, in order.

use std::sync::Arc;

use rayon::prelude::*;

use super::solid::unite;
use super::topology::{Kind, Shells, orient, stitch, trace_rims};
use crate::arrangement::conform;
use crate::bvh::Bvh;
use crate::connectivity::Adjacency;
use crate::geometry::{GRAIN, Geometry, Scale, corners, has_no_area, located, sides};
use crate::surface::{Faces, FindingKind, Report, Stitched, Surface, SurfaceError, SurfaceOptions};

/// Repairs welded triangles.
pub(crate) fn repair(
    vertices: Vec<[f64; 3]>,
    mut faces: Faces,
    options: SurfaceOptions,
) -> Result<Surface, SurfaceError> {
    let mut report = Report::default();
    let mut adjacency = faces.tidy(&vertices, &mut report);
    let scale = Scale::of(&vertices, &faces.triangles);
    stitch(&vertices, &mut faces, &mut adjacency, scale, &mut report);
    if (faces.triangles.iter()).all(|&triangle| has_no_area(corners(&vertices, triangle))) {
        return Err(SurfaceError::Empty);
    }
    resolve(vertices, faces, adjacency, scale, report, options)
}

/// Runs the stages after stitching again, on faces that were capped or picked from a surface.
pub(super) fn resolve_afresh(
    vertices: Vec<[f64; 3]>,
    faces: Faces,
    report: Report,
    options: SurfaceOptions,
) -> Result<Surface, SurfaceError> {
    let adjacency = Adjacency::new(vertices.len(), &faces.triangles);
    let scale = Scale::of(&vertices, &faces.triangles);
    resolve(vertices, faces, adjacency, scale, report, options)
}

/// Orients stitched faces, finds their shells and rims, and unites them.
fn resolve(
    mut vertices: Vec<[f64; 3]>,
    mut faces: Faces,
    mut adjacency: Adjacency,
    scale: Scale,
    mut report: Report,
    options: SurfaceOptions,
) -> Result<Surface, SurfaceError> {
    if faces.triangles.is_empty() {
        return with_report(Surface::of_pieces(vertices, Vec::new(), Vec::new()), report, options);
    }
    let components = orient(&vertices, &mut faces, &mut adjacency);
    let geometry = Geometry { vertices: &vertices, triangles: &faces.triangles, scale };
    let stitching = report.clone();
    let (shells, bvh) = rayon::join(
        || Shells::new(geometry, &faces.origins, &adjacency, components, &mut report),
        || Bvh::new(&vertices, &faces.triangles),
    );
    let rims = trace_rims(geometry, &shells);
    let change = unite(geometry, &faces.origins, &adjacency, &bvh, &shells, options, &mut report)?;
    let stitched = (!rims.is_empty()).then(|| {
        Arc::new(Stitched {
            faces: shells.without_party_walls(&faces),
            is_open: (shells.components.of.iter())
                .filter(|&&component| !shells.is_party_wall(component))
                .map(|&component| Some(shells.kind_of_component(component)? == Kind::Sheet))
                .collect(),
            vertex_count: vertices.len(),
            report: stitching,
            options,
        })
    });

    let is_flat = |&triangle: &[u32; 3]| has_no_area(corners(&vertices, triangle));
    let without_area: Vec<_> =
        faces.triangles.par_iter().copied().with_min_len(GRAIN).filter(is_flat).collect();
    let mut surface = if change.is_none() && without_area.is_empty() {
        Surface::with_tree(bvh, vertices, faces.triangles, rims)
    } else {
        let marks = located(&vertices, without_area.iter().copied().flat_map(sides));
        report.add(FindingKind::ZeroArea, without_area.len(), marks);
        let given = vertices.len();
        if let Some((added, kept)) = change {
            vertices.extend(added);
            faces = kept;
        }
        conform(&vertices, given, &mut faces, &rims, scale);
        Surface::of_pieces(vertices, faces.triangles, rims)
    };
    surface.sources = faces.origins.iter().map(|origin| origin.source).collect();
    surface.stitched = stitched;
    with_report(surface, report, options)
}

/// Gives the surface its report, or refuses it if the options are strict and there is a finding.
fn with_report(
    mut surface: Surface,
    report: Report,
    options: SurfaceOptions,
) -> Result<Surface, SurfaceError> {
    if options.strict
        && let Some(finding) = report.findings().first()
    {
        return Err(SurfaceError::NeedsRepair { finding: Box::new(finding.clone()) });
    }
    surface.report = report;
    Ok(surface)
}
