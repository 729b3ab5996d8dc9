//! A tar archive of one file, which is what `tar czf hull.obj.gz hull.obj` makes.

use std::io;

use tar::Archive;

use crate::error::{Fault, Parsed};

pub(crate) fn is_archive(bytes: &[u8]) -> bool {
    matches!(bytes.get(257..263), Some(b"ustar\0" | b"ustar "))
}

/// The content of the archive's only file. Folders and links do not count.
pub(crate) fn only_file(bytes: &[u8]) -> Parsed<&[u8]> {
    let damaged = |error: io::Error| {
        Fault::malformed(format!("the tar archive is damaged ({error}); copy it again"))
    };
    let mut files = Vec::new();
    for entry in Archive::new(bytes).entries().map_err(damaged)? {
        let entry = entry.map_err(damaged)?;
        if entry.header().entry_type().is_file() {
            let rest = &bytes[entry.raw_file_position() as usize..];
            let file = rest.get(..entry.size() as usize);
            files.push(file.ok_or_else(|| Fault::truncated("the rest of a tar archive"))?);
        }
    }
    match files[..] {
        [file] => Ok(file),
        _ => Err(Fault::unsupported(format!(
            "this is a tar archive of {} files; unpack it and pass the one that is meant",
            files.len()
        ))),
    }
}
