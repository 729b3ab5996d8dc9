//! A tar archive of one file, which is what `tar czf hull.obj.gz hull.obj` makes.

use std::ops::Range;

use crate::error::{Fault, Parsed};

const BLOCK: usize = 512;

pub(crate) fn is_archive(bytes: &[u8]) -> bool {
    matches!(bytes.get(257..263), Some(b"ustar\0" | b"ustar ")) && size_of_entry(bytes).is_some()
}

fn size_of_entry(header: &[u8]) -> Option<usize> {
    let digits = str::from_utf8(header.get(124..136)?).ok()?;
    usize::from_str_radix(digits.trim_matches([' ', '\0']), 8).ok()
}

/// Where the content of the archive's only file lies.
pub(crate) fn only_file(bytes: &[u8]) -> Parsed<Range<usize>> {
    let mut files = Vec::new();
    let mut position = 0;
    while let Some(header) = bytes.get(position..position + BLOCK)
        && let Some(size) = size_of_entry(header)
    {
        let start = position + BLOCK;
        if size > bytes.len() - start {
            return Err(Fault::truncated("the rest of a tar archive"));
        }
        // Other entries are folders, links and attributes.
        if matches!(header[156], b'0' | 0) {
            files.push(start..start + size);
        }
        position = start + size.next_multiple_of(BLOCK);
    }
    match &files[..] {
        [file] => Ok(file.clone()),
        _ => Err(Fault::unsupported(format!(
            "this is a tar archive of {} files; unpack it and pass the one that is meant",
            files.len()
        ))),
    }
}
