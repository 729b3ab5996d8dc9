//! The boundary of the union of all bodies and sheets, less the cavities.

use rayon::prelude::*;

use super::certain::solids;
use super::embedded::labels;
use super::nesting::{Surroundings, Terms};
use super::sheets::Sheets;
use crate::arrangement::{Arrangement, Change, Cost, Verdict};
use crate::bvh::Bvh;
use crate::connectivity::{Adjacency, NONE};
use crate::geometry::{Bounds, Geometry, located, sides};
use crate::repair::topology::{Kind, Shells};
use crate::surface::{FindingKind, Origin, Report, SurfaceError, SurfaceOptions};

/// Cuts the triangles where they meet and keeps the pieces that bound the phase. Returns `None` if
/// every triangle stays as it is.
pub(in crate::repair) fn unite(
    geometry: Geometry,
    origins: &[Origin],
    adjacency: &Adjacency,
    bvh: &Bvh,
    shells: &Shells,
    options: SurfaceOptions,
    report: &mut Report,
) -> Result<Option<Change>, SurfaceError> {
    let labels = labels(geometry, adjacency, &shells.components, |component| {
        let shell = shells.list.get(shells.of_component[component] as usize)?;
        (shell.kind == Kind::Simple).then(|| shell.volume.signum())
    });
    let solids = || solids(geometry, shells);
    let mut arrangement =
        Arrangement::new(geometry, adjacency, bvh, &shells.components, &labels, solids)?;
    let partly_hidden: Vec<u32> = arrangement.partly_hidden().collect();
    let mut note = |kind, triangles: Vec<u32>, count: Option<usize>| {
        if !triangles.is_empty() {
            let place = Bounds::of(triangles.iter().flat_map(|&t| geometry.corners(t)));
            let edges = outline(geometry, adjacency, &triangles);
            report.add_at(kind, count.unwrap_or(triangles.len()), edges, place);
        }
    };

    let (within, between): (Vec<_>, Vec<_>) = (arrangement.crossings())
        .filter(|pair| pair.iter().all(|&triangle| shells.is_on_sheet(triangle)))
        .partition(|&[a, b]| shells.of(a) == shells.of(b));
    let pairs = between.iter().map(|pair| pair.map(|t| shells.of(t)));
    let sheets = Sheets::new(geometry, shells, pairs.collect());
    for (kind, pairs) in
        [(FindingKind::SelfCrossingSheet, within), (FindingKind::CrossingSheets, between)]
    {
        let mut triangles: Vec<u32> = pairs.iter().map(|pair| pair[0]).collect();
        triangles.dedup();
        note(kind, triangles, None);
    }

    let samples: Vec<Surroundings> = (arrangement.probes.par_iter())
        .map(|&probe| {
            let sample = Surroundings::new(probe, geometry, bvh, shells, &sheets);
            arrangement.budget.spend(Cost::Enclosure, sample.bodies.len()).map(|()| sample)
        })
        .collect::<Result<_, _>>()?;
    let terms = Terms::new(shells, &samples, &sheets, options.orientation);
    let verdicts: Vec<Verdict> = (samples.iter()).map(|sample| sample.verdict(&terms)).collect();
    let fates = arrangement.settle(&verdicts)?;
    let is_whole = fates.iter().all(|&fate| fate == Verdict::Keep);
    if is_whole && origins.iter().all(|origin| origin.against == 0) {
        return Ok(None);
    }

    // A closed shell is hollow if no probe finds its inside: its triangles cancel.
    let mut is_hollow: Vec<bool> =
        (shells.list.iter()).map(|shell| shell.kind != Kind::Sheet).collect();
    for sample in samples.iter().filter(|sample| sample.sides_in_probed_shell() != [false; 2]) {
        is_hollow[sample.shell as usize] = false;
    }
    for shell in partly_hidden.into_iter().map(|t| shells.of(t)).filter(|&shell| shell != NONE) {
        is_hollow[shell as usize] = false;
    }
    let (mut flipped, mut trimmed, mut hollow) = (Vec::new(), Vec::new(), Vec::new());
    for ((fate, origin), triangle) in fates.iter().zip(origins).zip(0..) {
        let shell = shells.of(triangle);
        match (fate, origin.along, origin.against) {
            _ if shell == NONE => {}
            _ if is_hollow[shell as usize] => hollow.push(triangle),
            (Verdict::Keep, 0, 1..) | (Verdict::Flip, 1.., 0) => flipped.push(triangle),
            (Verdict::Drop | Verdict::Mixed, ..) => trimmed.push(triangle),
            _ => {}
        }
    }
    let hollow_count = is_hollow.iter().filter(|&&is_hollow| is_hollow).count();
    note(FindingKind::EnclosesNothing, hollow, Some(hollow_count));
    note(FindingKind::Flipped, flipped, None);
    note(FindingKind::Overlaps, trimmed, None);
    Ok((!is_whole).then(|| arrangement.assemble(&fates, origins)))
}

/// The border of a set of triangles; or, if it has none, its first triangle.
fn outline(geometry: Geometry, adjacency: &Adjacency, members: &[u32]) -> Vec<[[f64; 3]; 2]> {
    let mut is_member = vec![false; geometry.triangles.len()];
    for &triangle in members {
        is_member[triangle as usize] = true;
    }
    let is_member = |triangle| is_member[triangle as usize];
    let mut edges = Vec::from_iter(adjacency.outline(geometry.triangles, members, is_member));
    if edges.is_empty() {
        edges.extend(sides(geometry.triangles[members[0] as usize]));
    }
    located(geometry.vertices, edges)
}
