//! What to do with a file that was given in the wrong role.

use crate::error::{ErrorKind, Fault};
use crate::format::Format;
use crate::remedy::Remedy;

/// The fault of a file whose format is not known. `advice` lists the formats that would do.
pub(crate) fn unknown(bytes: &[u8], advice: &str) -> Fault {
    about_openfoam(bytes)
        .unwrap_or_else(|| Fault::unsupported(format!("its format is not recognised; {advice}")))
}

/// The fault of a file that was given as a table, if it is something else.
pub(crate) fn no_table(bytes: &[u8]) -> Option<Fault> {
    about_openfoam(bytes).or_else(|| {
        let name = Format::by_content(bytes)?.surface_name()?;
        let message = format!("this is a surface ({name}), not a table; read it as a surface");
        Some(Fault::new(ErrorKind::WrongRole, message).remedied_by(Remedy::Surface))
    })
}

/// The fault of a `setExprFieldsDict` or a `funkySetFieldsDict`.
pub(crate) fn expressions() -> Fault {
    let message = "this is a dictionary of setExprFields or funkySetFields, whose expressions are not read; write the condition of each as a formula, such as z < 0.5 + 0.1*sin(x)";
    Fault::unsupported(message).remedied_by(Remedy::Formula)
}

fn about_openfoam(bytes: &[u8]) -> Option<Fault> {
    let head = &bytes[..bytes.len().min(1 << 14)];
    let holds = |word: &str| memchr::memmem::find(head, word.as_bytes()).is_some();
    // A dictionary needs no header.
    let is_dictionary = |words: &[&str]| {
        words.iter().any(|word| holds(word)) && holds(";") && !holds("internalField")
    };
    let setters = ["setFieldsDict", "setAlphaFieldDict", "defaultFieldValues", "FieldValue"];
    if is_dictionary(&["setExprFieldsDict", "funkySetFields", "expressions"]) {
        Some(expressions())
    } else if is_dictionary(&setters) {
        let message = "this is a dictionary of setFields or setAlphaField, neither a mesh nor a surface; pass the case's folder, and this file as its dictionary";
        Some(Fault::unsupported(message).remedied_by(Remedy::Dictionary(None)))
    } else if !holds("FoamFile") {
        None
    } else if holds("internalField") {
        let message = "this is an OpenFOAM field, neither a mesh nor a surface; pass the case's folder as the mesh, and name the field to write";
        Some(Fault::unsupported(message).remedied_by(Remedy::Field))
    } else if holds("dictionary") {
        let message = "this is an OpenFOAM dictionary, neither a mesh nor a surface; once the case is meshed, pass its folder as the mesh, and then a surface, a shape, or a setFieldsDict or setAlphaFieldDict";
        Some(Fault::unsupported(message).remedied_by(Remedy::Dictionary(None)))
    } else {
        let message = "this is one file of an OpenFOAM case; as the mesh, pass the case's folder; for a surface, write its patches to an STL with surfaceMeshExtract";
        Some(Fault::unsupported(message))
    }
}
