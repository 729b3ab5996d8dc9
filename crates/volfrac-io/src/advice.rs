//! What to do with a file that was given in the wrong role.

use crate::error::{ErrorKind, Fault};
use crate::format::Format;

/// The fault of a file whose format is not known. `remedy` says what its role takes.
pub(crate) fn unknown(bytes: &[u8], remedy: &str) -> Fault {
    Fault::unsupported(match about_openfoam(bytes) {
        Some(advice) => advice.to_owned(),
        None => format!("its format is not recognised; {remedy}"),
    })
}

/// The fault of a file that was named after `prefix` and is no table, if it is something else.
pub(crate) fn no_table(bytes: &[u8], prefix: &str) -> Option<Fault> {
    if let Some(advice) = about_openfoam(bytes) {
        return Some(Fault::unsupported(advice));
    }
    let name = Format::by_content(bytes)?.surface_name()?;
    let message = format!("this is a surface ({name}), not a table; name it without `{prefix}`");
    Some(Fault::new(ErrorKind::WrongRole, message))
}

fn about_openfoam(bytes: &[u8]) -> Option<&'static str> {
    let head = &bytes[..bytes.len().min(1 << 14)];
    let holds = |word: &str| memchr::memmem::find(head, word.as_bytes()).is_some();
    // A dictionary needs no header.
    let setters = ["setFieldsDict", "setAlphaFieldDict", "defaultFieldValues", "FieldValue"];
    Some(if setters.iter().any(|word| holds(word)) && holds(";") && !holds("internalField") {
        "this is a dictionary of setFields or setAlphaField, neither a mesh nor a surface; run `volfrac CASE --dict FILE`, where FILE may be left out for the case's own"
    } else if !holds("FoamFile") {
        return None;
    } else if holds("internalField") {
        "this is an OpenFOAM field, neither a mesh nor a surface; pass the case's folder as the mesh, and the field's name after --field"
    } else if holds("dictionary") {
        "this is an OpenFOAM dictionary, neither a mesh nor a surface; once the case is meshed, pass its folder as the mesh, and then a surface, a shape, or `--dict [FILE]` for a setFieldsDict or setAlphaFieldDict"
    } else {
        "this is one file of an OpenFOAM case; as the mesh, pass the case's folder; for a surface, write its patches to an STL with surfaceMeshExtract"
    })
}
