//! `--field` and `--distance-field`.

use std::path::Path;

use volfrac::io::foam::{Case, Field, StagedField};
use volfrac::ranks::{Communicator, agree};
use volfrac::{FaceId, Mesh};

use crate::collective::exchange;
use crate::failure::Failure;
use crate::part::Part;

pub const FRACTION: [i8; 7] = [0; 7];
pub const LENGTH: [i8; 7] = [0, 1, 0, 0, 0, 0, 0];

/// Writes a field beside its target, on all ranks or on none.
pub fn stage(
    ranks: &impl Communicator,
    part: &Part,
    case: &Case,
    name: &str,
    values: &[f64],
    dimensions: [i8; 7],
) -> Result<StagedField, Failure> {
    let neighbour = |patch: &volfrac::io::foam::Patch| patch.neighbour_rank().unwrap_or_default();
    let mut outgoing = vec![Vec::new(); ranks.size()];
    for patch in &part.processor_patches {
        let beside = patch.faces().map(|face| values[part.mesh.owner(FaceId::new(face)).index()]);
        outgoing[neighbour(patch)].extend(beside);
    }
    let incoming = exchange(ranks, &outgoing);

    let staged = || {
        if let Some(rank) =
            (0..ranks.size()).find(|&rank| incoming[rank].len() != outgoing[rank].len())
        {
            let reason = format!(
                "its patches do not match those of processor{rank}; decompose the case again"
            );
            return Err(Failure::about(part.path.display(), reason));
        }
        let mut unread: Vec<&[f64]> = incoming.iter().map(Vec::as_slice).collect();
        let mut field = Field::new(name, values).dimensions(dimensions);
        for patch in &part.processor_patches {
            let across = unread[neighbour(patch)].split_off(..patch.faces().len());
            field = field.patch_values(patch.name(), across.unwrap_or_default());
        }
        Ok(case.stage_field(&part.mesh, &field)?)
    };
    agree(ranks, staged())
}

/// A reminder, if the field will be the first of a template folder's files to reach the time folder.
pub fn lone_copy_note(case: &Case, name: &str, target: &Path) -> Option<String> {
    let source = case.find_field(name).ok()??;
    let (from, to) = (source.parent()?, target.parent()?);
    let is_visible =
        |entry: std::fs::DirEntry| !entry.file_name().as_encoded_bytes().starts_with(b".");
    let is_empty = !std::fs::read_dir(to).ok()?.flatten().any(is_visible);
    (from != to && is_empty).then(|| {
        let (from, to) = (from.display(), to.display());
        format!("{to} had no fields; a solver needs the others too: `cp -rn {from}/. {to}` copies them and keeps this one")
    })
}
