//! Files that people pass by mistake, and what to do about each.

use crate::error::{ErrorKind, Fault};

const TESSELLATE: &str = "which holds curved CAD geometry and no triangles; export it as STL from your CAD program, or tessellate it with Gmsh or FreeCAD";
const UNPACK: &str = "unpack it and pass the file inside (only gzip is read directly)";
const EXPORT: &str = "export the surface as STL, OBJ or PLY";

/// Each entry has a file's first bytes, the kind of file that they show, and the remedy.
const SIGNATURES: &[(&[u8], &str, &str)] = &[
    (
        b"PK\x03\x04",
        "a zip archive (3MF, XLSX and ODS files are too)",
        "unpack it, or export a surface as STL and a table as CSV",
    ),
    (b"\x1f\x8b\x08", "a file that was gzipped twice", "gunzip it once"),
    (b"\xfd7zXZ\0", "an xz archive", UNPACK),
    (b"\x28\xb5\x2f\xfd", "a Zstandard archive", UNPACK),
    (b"7z\xbc\xaf\x27\x1c", "a 7-Zip archive", UNPACK),
    (b"Rar!\x1a\x07", "a RAR archive", UNPACK),
    (b"BZh91AY&SY", "a bzip2 archive", UNPACK),
    (
        b"\x89HDF\r\n",
        "an HDF5 file (CGNS, MED, VTKHDF or Fluent)",
        "convert it to VTU with ParaView",
    ),
    (
        b"\xd0\xcf\x11\xe0\xa1\xb1",
        "an Excel or SolidWorks document",
        "export a table as CSV and a part as STL",
    ),
    (b"glTF\x02\0", "a glTF scene", EXPORT),
    (b"Kaydara FBX", "an FBX scene", EXPORT),
    (b"BLENDER-v", "a Blender project", EXPORT),
    (b"%PDF-", "a PDF document", "check the path"),
    (b"\x89PNG\r\n", "a picture", "check the path"),
];

/// Refuses content that no reader takes.
pub(crate) fn refuse_foreign(bytes: &[u8]) -> Result<(), Fault> {
    let text = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes).trim_ascii_start();
    if text.is_empty() {
        return Err(Fault::new(ErrorKind::Empty, "the file is empty; export or copy it again"));
    }
    match describe(bytes, &text[..text.len().min(512)]) {
        Some(description) => Err(Fault::unsupported(format!("this is {description}"))),
        None => Ok(()),
    }
}

fn describe(bytes: &[u8], head: &[u8]) -> Option<String> {
    if let Some((_, name, remedy)) = SIGNATURES.iter().find(|entry| bytes.starts_with(entry.0)) {
        return Some(format!("{name}; {remedy}"));
    }
    // The header of a binary STL is free text, and could look like anything below.
    if head.contains(&0) {
        return None;
    }
    let lower = String::from_utf8_lossy(head).to_ascii_lowercase();
    if lower.starts_with("version https://git-lfs") {
        Some("a Git LFS pointer, not the file itself; run `git lfs pull`".into())
    } else if lower.starts_with('<')
        && (lower.contains("<html") || lower.contains("<!doctype html"))
    {
        Some("a web page (HTML), not the file that it shows; download the raw file".into())
    } else if lower.starts_with("iso-10303-21") {
        Some(format!("a STEP file, {TESSELLATE}"))
    } else if is_iges(bytes) {
        Some(format!("an IGES file, {TESSELLATE}"))
    } else if lower.starts_with("dbrep_drawableshape") || lower.starts_with("cascade topology") {
        Some(format!("an Open CASCADE BREP file, {TESSELLATE}"))
    } else if lower.starts_with("**abcdefghijklmnopqrstuvwxyz") {
        Some(format!("a Parasolid file, {TESSELLATE}"))
    } else {
        None
    }
}

/// IGES is punched cards: columns 73 to 80 of the first one read `S      1`.
fn is_iges(bytes: &[u8]) -> bool {
    matches!(bytes.get(72..80), Some(b"S      1" | b"S0000001"))
}
