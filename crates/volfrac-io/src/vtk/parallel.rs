//! PVTU files and their like, which name a file for each piece.

use std::fs;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::document::Document;
use super::structured::Listing;
use crate::error::{ErrorKind, Fault, Parsed, quoted};

/// The files of the pieces, if the file at `path` is a list of them.
pub(crate) fn piece_files(path: &Path, bytes: &[u8]) -> Parsed<Option<Vec<(PathBuf, Listing)>>> {
    const TYPES: [&str; 5] =
        ["PUnstructuredGrid", "PPolyData", "PImageData", "PRectilinearGrid", "PStructuredGrid"];
    // Files of other types are large, so this test spares them a second parse.
    let head = &bytes[..bytes.len().min(4096)];
    if !TYPES.iter().any(|name| memchr::memmem::find(head, name.as_bytes()).is_some()) {
        return Ok(None);
    }
    let document = Document::parse(bytes)?;
    if !TYPES.contains(&document.root.get("type").unwrap_or_default()) {
        return Ok(None);
    }
    let (mut files, mut seen) = (Vec::new(), FxHashSet::default());
    // A process that had no cells may leave its piece without a file.
    for (tag, name) in document.pieces.iter().filter_map(|(tag, _)| Some((tag, tag.get("Source")?)))
    {
        let name = quick_xml::escape::unescape(name).unwrap_or(name.into()).replace('\\', "/");
        let file = path.parent().unwrap_or(path).join(&name);
        let fault = |kind, cause| {
            let message = format!("the piece {} {cause}", quoted(name.as_bytes()));
            Err(Fault::new(kind, message).at_text(tag.offset))
        };
        let real = fs::canonicalize(&file).ok().filter(|real| real.is_file());
        match real.map(|real| seen.insert(real)) {
            Some(true) => files.push((file, Listing::new(&document.set, tag)?)),
            Some(false) => return fault(ErrorKind::Invalid, "is named twice; remove one"),
            None => {
                return fault(ErrorKind::NotFound, "is missing; copy the pieces with this file");
            }
        }
    }
    Ok(Some(files))
}
