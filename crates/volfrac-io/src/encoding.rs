//! Text that Windows saved as UTF-16.

/// The same text in UTF-8, if `bytes` is UTF-16 in either byte order.
pub(crate) fn from_utf16(bytes: &[u8]) -> Option<Vec<u8>> {
    let (pairs, []) = bytes.as_chunks::<2>() else {
        return None;
    };
    let is_plain = |unit: u16| matches!(unit, 0x09 | 0x0a | 0x0d | 0x20..0x7f);
    // A binary STL's header may be UTF-16 too, but its 80 bytes are followed by something else.
    let head = &pairs[..pairs.len().min(128)];
    let unit = [u16::from_le_bytes, u16::from_be_bytes].into_iter().find(|unit| {
        let mut units = head.iter().map(|&pair| unit(pair));
        if units.clone().next() == Some(0xfeff) {
            units.all(|unit| unit >= 0x20 || is_plain(unit))
        } else {
            units.all(is_plain)
        }
    })?;
    let text: String = char::decode_utf16(pairs.iter().map(|&pair| unit(pair)))
        .map(|character| character.unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect();
    Some(text.into_bytes())
}

/// Whether the start of a file is free of the control characters that only binary data has.
pub(crate) fn looks_like_text(bytes: &[u8]) -> bool {
    !bytes.iter().take(512).any(|&byte| byte < b'\t')
}
