//! Expanded entries, as text again.

use super::numbers::Style;
use crate::error::{Error, ErrorKind};
use crate::foam::dictionary::{Entry, Kind, Token};
use crate::foam::syntax::Encoding;

/// Appends an entry so that it means the same anywhere in a file of this style.
pub(super) fn spell(
    out: &mut Vec<u8>,
    entry: &Entry,
    depth: usize,
    style: Style,
) -> Result<(), Error> {
    let (indent, newline) = ("    ".repeat(depth), style.newline);
    let keyword = entry.keyword.to_string();
    if entry.is_dictionary() {
        out.extend(format!("{indent}{keyword}{newline}{indent}{{{newline}").bytes());
        for inner in entry.dictionary()?.entries()? {
            spell(out, inner, depth + 1, style)?;
        }
        out.extend(format!("{indent}}}{newline}").bytes());
        return Ok(());
    }
    out.extend(format!("{indent}{keyword:15}").bytes());
    let mut is_opened = false;
    for token in entry.tokens()?.rest {
        if !is_opened && !matches!(token.kind, Kind::Mark(b')' | b']' | b';')) {
            out.push(b' ');
        }
        is_opened = matches!(token.kind, Kind::Mark(b'(' | b'['));
        spell_token(out, token, style)?;
    }
    out.extend(format!(";{newline}").bytes());
    Ok(())
}

fn spell_token(out: &mut Vec<u8>, token: &Token, style: Style) -> Result<(), Error> {
    let written = token.place.bytes();
    match &token.kind {
        Kind::String(_) if matches!(written, [b'"', ..] | [b'#', b'{', ..]) => out.extend(written),
        Kind::String(text) => out.extend(format!("\"{}\"", text.replace('"', "\\\"")).bytes()),
        Kind::List { element: "", .. } => out.extend(written),
        Kind::List { encoding, .. } => {
            let form = |encoding: Encoding| {
                encoding.binary.then(|| (encoding.big_endian, encoding.scalar_widths()[0]))
            };
            if form(*encoding) != form(style.encoding) {
                let message = "this list cannot be copied into a field of another format; give the \
                               patch an entry of its own";
                return Err(token.place.error(ErrorKind::Unsupported, message));
            }
            out.extend(format!("{} ", token.text()).bytes().chain(written.iter().copied()));
        }
        _ => out.extend(token.text().bytes()),
    }
    Ok(())
}
