//! The parsers, on bytes instead of files.

use std::path::Path;
use std::sync::Arc;

use mesh_core::PolyMesh;

use super::dictionary::{Surroundings, expand};
use super::field::{Rank, StoredField, edit};
use super::mesh::{assemble, parse_faces, parse_list};
use super::set_fields::{self, SetFields};
use super::{Field, Items, Patch, patch, set, zone};
use crate::error::Error;
use crate::source::Source;

fn source(name: &str, bytes: &[u8]) -> Result<Source, Error> {
    Source::from_bytes(Path::new(name), bytes.to_vec())
}

/// Reads a mesh from the contents of its four files.
pub fn read_mesh(
    points: &[u8],
    faces: &[u8],
    owner: &[u8],
    neighbour: &[u8],
) -> Result<PolyMesh, Error> {
    // All four are parsed, so that a fault in one does not hide the others from the fuzzer.
    let points = source("points", points).and_then(parse_list);
    let faces = source("faces", faces).and_then(parse_faces);
    let owner = source("owner", owner).and_then(parse_list);
    let neighbour = source("neighbour", neighbour).and_then(parse_list);
    assemble(Path::new("polyMesh"), points?, faces?, owner?, neighbour?, &[])
}

/// Reads a `boundary` file.
pub fn read_patches(bytes: &[u8]) -> Result<Vec<Patch>, Error> {
    patch::parse_patches(source("boundary", bytes)?)
}

/// Reads a cell set.
pub fn read_cell_set(bytes: &[u8], cell_count: usize) -> Result<Vec<usize>, Error> {
    set::parse_set(source("set", bytes)?, Items::Cells, cell_count)
}

/// Reads the zone `name` of a `cellZones` file, and counts its cells.
pub fn read_cell_zone(bytes: &[u8], name: &str, cell_count: usize) -> Result<usize, Error> {
    Ok(zone::parse_zone(source("cellZones", bytes)?, name, cell_count)?.len())
}

/// Reads a field's values.
pub fn read_field(bytes: &[u8], cell_count: usize) -> Result<Vec<f64>, Error> {
    StoredField::parse(source("field", bytes)?, &Surroundings::sealed(&[]), cell_count)?.values()
}

/// Gives a field new values, which must be finite, on a mesh with the patches `wall`, `ami` and
/// the one-face processor patch `between`, whose value becomes 0.5 if `decomposed`.
pub fn edit_field(bytes: &[u8], values: &[f64], decomposed: bool) -> Result<Vec<u8>, Error> {
    let patches = read_patches(
        b"(wall {type wall; startFace 0; nFaces 1;} ami {type cyclicAMI; startFace 1; nFaces 1;}
           between {type processor; startFace 2; nFaces 1; myProcNo 0; neighbProcNo 1;})",
    )?;
    let mut field = Field::new("alpha", values);
    if decomposed {
        field = field.patch_values("between", &[0.5]);
    }
    let surroundings = Surroundings::sealed(&[]);
    let old = StoredField::parse(source("field", bytes)?, &surroundings, values.len())?;
    old.check_is(Rank::SCALAR)?;
    edited(&old, &field, &patches, &surroundings)
}

/// Sets the cells and two patches of a field of any rank. Form feeds part `bytes` into the field and
/// the files `a` and `b` beside it.
///
/// # Panics
/// If the new field does not read back as given, or changes when it is set again.
pub fn set_patches(bytes: &[u8]) -> Result<(), Error> {
    let patches = read_patches(
        b"(inlet {type patch; startFace 0; nFaces 2;} outlet {type patch; startFace 2; nFaces 2;}
           floor {type wall; startFace 4; nFaces 2;} ami {type cyclicAMI; startFace 6; nFaces 1;})",
    )?;
    let files = parted(bytes, "/case/field");
    let surroundings = Surroundings::sealed(&files);
    let parse = |bytes: &[u8]| StoredField::parse(source(files[0].0, bytes)?, &surroundings, 2);
    let old = parse(files[0].1)?;
    let varied: Vec<f64> = (0..2 * old.components()).map(|index| index as f64 / 4.0).collect();
    let even = vec![0.125; varied.len()];
    let field =
        Field::new("a", &varied).patch_values("inlet", &varied).patch_values("floor", &even);
    let bytes = edited(&old, &field, &patches, &surroundings)?;
    let new = parse(&bytes).unwrap();
    assert_eq!(new.values().unwrap(), varied);
    assert_eq!(new.patch_entry(&patches[0], "value").unwrap().unwrap(), varied);
    assert_eq!(new.patch_entry(&patches[2], "value").unwrap().unwrap(), even);
    assert_eq!(edited(&new, &field, &patches, &surroundings).unwrap(), bytes);
    new.units().map(drop)
}

fn edited(
    old: &StoredField,
    field: &Field,
    patches: &[Patch],
    surroundings: &Surroundings,
) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    let written = edit(old, field, patches, surroundings)?.write(&mut bytes);
    written.map(|()| bytes).map_err(|error| Error::io(old.path(), "write", &error))
}

fn parted<'a>(bytes: &'a [u8], first: &'a str) -> Vec<(&'a str, &'a [u8])> {
    let parts = bytes.splitn(3, |&byte| byte == b'\x0c');
    [first, "/case/a", "/case/b"].into_iter().zip(parts).collect()
}

/// Expands a dictionary and reads it as a `setFieldsDict`. Form feeds part `bytes` into the
/// dictionary, `dict`, and the files `a` and `b` beside it. Nothing is read from the disk.
pub fn read_set_fields(bytes: &[u8]) -> Result<SetFields, Error> {
    let files = parted(bytes, "/case/dict");
    let surroundings = Surroundings::sealed(&files).with_variable("V", "(1 2 3)");
    let file = expand(Arc::new(source(files[0].0, files[0].1)?), &surroundings)?;
    set_fields::interpret(&file, &surroundings, false, &|| None)
}
