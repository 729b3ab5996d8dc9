//! The `FoamFile` dictionary that opens a file.

use std::borrow::Cow;

use super::reader::Reader;
use super::{Dictionary, Entry, Lexer};
use crate::error::{Error, ErrorKind};
use crate::foam::syntax::Encoding;

/// What a file's header declares. A file without one is ASCII, and has an empty class.
#[derive(Default)]
pub(crate) struct Header {
    pub class: String,
    pub encoding: Encoding,
}

impl Reader<'_> {
    /// Reads the header if there is one, and gives its encoding to the lexer.
    pub fn header(&mut self, lexer: &mut Lexer) -> Result<Header, Error> {
        if lexer.scanner.rest().starts_with(b"\xef\xbb\xbf") {
            lexer.scanner.offset += 3;
        }
        lexer.scanner.peek();
        if !lexer.scanner.rest().starts_with(b"FoamFile") {
            return Ok(Header::default());
        }
        let keyword = lexer.require("a header")?;
        // The header is needed to read the file, even if it is unknown whether its entries count.
        let doubt = self.doubt.take();
        let entries = self.braced(&keyword.place, lexer)?;
        self.doubt = doubt;
        let header = Header::of(&entries).map_err(|message| {
            lexer.file.error(lexer.scanner.refuse(ErrorKind::Unsupported, message))
        })?;
        lexer.scanner.encoding = header.encoding;
        Ok(header)
    }
}

/// Returns the first word of a value. An unknown value, such as an undefined macro, is taken as it
/// is written, so that an unknown format is refused and does not pass for ASCII.
fn first_word(entry: &Entry) -> Cow<'_, str> {
    match entry.known_tokens().and_then(|tokens| tokens.rest.first()) {
        Some(token) => token.text(),
        None => String::from_utf8_lossy(entry.value_place.bytes()),
    }
}

impl Header {
    /// Fails with the message for the user if the declared format is not supported.
    fn of(entries: &Dictionary) -> Result<Self, String> {
        let word = |keyword| entries.stated(keyword).map(first_word);
        let format = word("format").unwrap_or("ascii".into());
        let binary = format.eq_ignore_ascii_case("binary");
        if !binary && !format.eq_ignore_ascii_case("ascii") {
            let advice = "write the case as ascii or binary";
            return Err(format!("the format {format:?} is not supported; {advice}"));
        }
        let arch = if binary { word("arch").unwrap_or_default() } else { "".into() };
        let width = |key| match arch.split(';').find_map(|part| part.trim().strip_prefix(key)) {
            None => Ok(None),
            Some("32") => Ok(Some(4)),
            Some("64") => Ok(Some(8)),
            Some(_) => Err(format!(
                "only 32- and 64-bit numbers are supported, not {arch:?}; write the case as ascii"
            )),
        };
        let (label_bytes, scalar_bytes) = (width("label=")?, width("scalar=")?);
        let class = word("class").unwrap_or_default().into_owned();
        if class == "decomposedBlockData" {
            let advice = "convert the case with `foamFormatConvert -fileHandler uncollated`";
            return Err(format!("the collated format is not supported; {advice}"));
        }
        let big_endian = arch.contains("MSB");
        Ok(Self { class, encoding: Encoding { binary, big_endian, label_bytes, scalar_bytes } })
    }
}
