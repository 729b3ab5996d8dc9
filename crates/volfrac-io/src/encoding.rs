//! Text as editors save it.

use encoding_rs::{Encoding, UTF_8};

/// Converts text to UTF-8 if it starts with the byte order mark of UTF-16, as Windows saves it.
pub(crate) fn from_utf16(bytes: &[u8]) -> Option<Vec<u8>> {
    let (encoding, _) = Encoding::for_bom(bytes).filter(|(encoding, _)| *encoding != UTF_8)?;
    Some(encoding.decode(bytes).0.into_owned().into_bytes())
}

/// Decodes a name that is UTF-8, or else Latin-1.
pub(crate) fn decoded(name: &[u8]) -> String {
    String::from_utf8(name.to_vec())
        .unwrap_or_else(|_| name.iter().copied().map(char::from).collect())
}

/// Whether the start of a file is free of the control characters that only binary data has.
pub(crate) fn looks_like_text(bytes: &[u8]) -> bool {
    !bytes.iter().take(512).any(|&byte| byte < b'\t')
}
