//! The middle plane of a mesh that is one cell thick, and how far a phase is from its section there.

use glam::DVec3;
use mesh_core::{FaceId, Grid};
use rayon::prelude::*;
use sign_diffusion::Halo;

use super::fractions;
use crate::Error;
use crate::context::Context;
use crate::geometry::tolerance::{FACING, TIE};
use crate::geometry::{Section, range};
use crate::phase::Phase;
use crate::ranks::Link;

/// As [`middle_plane`], without a look at each cell.
pub(crate) fn middle_of_grid(grid: &Grid) -> Option<[[f64; 3]; 2]> {
    let layers = (0..3).filter_map(|axis| match *grid.coordinates(axis) {
        [low, high] => Some((high - low, axis, 0.5 * (low + high))),
        _ => None,
    });
    // Of equally thin ones, z is meant.
    let (_, across, middle) = layers.rev().min_by(|a, b| a.0.total_cmp(&b.0))?;
    Some([middle, 1.0].map(|own| [0, 1, 2].map(|axis| if axis == across { own } else { 0.0 })))
}

/// Every cell must have one of the `sides` at its front and one at its back. Of several such
/// planes, the one across which the mesh is thinnest is taken.
pub(crate) fn middle_plane(
    context: &Context<'_>,
    link: &Link<'_>,
    is_side: &(dyn Fn(FaceId) -> bool + Sync),
) -> Option<Section> {
    let (cells, mut faces) = (context.cells, Vec::new());
    let area = |face: FaceId| DVec3::from(cells.mesh.face_area(face));
    if cells.len() > 0 {
        cells.faces(0, &mut faces);
    }
    faces.retain(|face| context.is_wall(face) && is_side(face.face));
    let normals: Vec<_> = faces.iter().map(|face| area(face.face).normalize_or_zero()).collect();
    let pairs = normals
        .iter()
        .enumerate()
        .flat_map(|(index, &own)| normals[..index].iter().map(move |&other| [own, other]));
    let guesses: Vec<f64> = pairs
        .filter(|[own, other]| own.dot(*other) < -FACING)
        .flat_map(|[own, other]| (own - other).normalize().to_array())
        .collect();
    let guesses = link.gather(&guesses).into_iter().find(|guesses| !guesses.is_empty())?;

    let measure = |guess: &[f64]| {
        let guess = DVec3::from_slice(guess);
        let ends = |faces: &mut Vec<_>, cell: usize| {
            cells.faces(cell, faces);
            let sides = faces.iter().filter(|face| context.is_wall(face) && is_side(face.face));
            let facing = |direction: DVec3| {
                sides
                    .clone()
                    .map(|face| (face.face, area(face.face)))
                    .find(|(_, area)| area.dot(direction) > FACING * area.length())
            };
            facing(guess).zip(facing(-guess))
        };
        let ends: Option<Vec<_>> =
            (0..cells.len()).into_par_iter().map_init(Vec::new, ends).collect();
        let ends = Some(link.count(usize::from(ends.is_none())))
            .filter(|&lacking| lacking == 0)
            .and(ends)?;
        let sum: DVec3 = ends.iter().map(|(front, back)| front.1 - back.1).sum();
        let normal = DVec3::from(sum.to_array().map(|component| link.sum(component))).normalize();
        // The points of a mesh file have few digits, and bodies along the axes should stay so.
        let normal =
            normal.map(|component| if component.abs() < TIE { 0.0 } else { component }).normalize();
        let normal = normal * normal[normal.abs().max_position()].signum() + 0.0;

        let mut corners = Vec::new();
        let heights = ends.iter().flat_map(|(front, back)| {
            corners.clear();
            [front.0, back.0]
                .into_iter()
                .for_each(|face| cells.mesh.face_corners(face, &mut corners));
            range(corners.iter().map(|&corner| normal.dot(corner)))
        });
        let [low, high] = range(
            link.gather(&range(heights)).into_iter().flatten().filter(|height| height.is_finite()),
        );
        Some((Section { normal, offset: 0.5 * (low + high) }, high - low))
    };
    let planes = guesses.chunks_exact(3).filter_map(measure);
    planes.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(section, _)| section)
}

/// A phase beside its section.
#[derive(Clone, Copy, Debug)]
pub struct Departure {
    /// The volume of each.
    pub volumes: [f64; 2],
    /// The volume by which their cells differ, as a part of the phase or, if that is less, the rest.
    pub part: f64,
}

/// `alpha` are the phase's own fractions, if they are at hand.
pub(crate) fn departure(
    context: &Context<'_>,
    link: &Link<'_>,
    section: Section,
    phase: &Phase<'_>,
    alpha: Option<&[f64]>,
) -> Result<Departure, Error> {
    let of = |section| {
        Ok::<_, Error>(fractions(&Context { section, progress: None, ..*context }, link, phase)?.0)
    };
    let (flat, found) = (of(Some(section))?, alpha.is_none().then(|| of(None)).transpose()?);
    let (alpha, cells) = (alpha.or(found.as_deref()).unwrap_or_default(), context.cells);
    let (mut sums, mut buffer) = ([0.0; 4], Vec::new());
    for (cell, (own, flat)) in alpha.iter().zip(flat).enumerate() {
        let volume = cells.mesh.volume(cells.id(cell), &mut buffer).unwrap_or(0.0);
        sums.iter_mut()
            .zip([*own, flat, (own - flat).abs(), 1.0])
            .for_each(|(sum, part)| *sum += part * volume);
    }
    let [own, flat, difference, whole] = sums.map(|sum| link.sum(sum));
    let lesser = own.max(flat).min(whole - own.min(flat));
    Ok(Departure {
        volumes: [own, flat],
        part: if lesser > 0.0 { difference / lesser } else { 0.0 },
    })
}
