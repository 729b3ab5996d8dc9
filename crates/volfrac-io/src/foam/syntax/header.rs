//! The `FoamFile` dictionary that opens a file.

use rustc_hash::FxHashMap;

use super::{Encoding, Scanner};
use crate::error::{ErrorKind, Parsed};

/// The first word of each entry of a header, by its keyword.
type Entries = FxHashMap<String, String>;

/// What a file's header declares. A file without one is ASCII, and has an empty class.
#[derive(Default)]
pub(crate) struct Header {
    pub class: String,
    pub encoding: Encoding,
}

impl Scanner<'_> {
    /// Reads the header if there is one, and adopts its encoding.
    pub fn header(&mut self) -> Parsed<Header> {
        if self.rest().starts_with(b"\xef\xbb\xbf") {
            self.offset += 3;
        }
        self.peek();
        if !self.rest().starts_with(b"FoamFile") {
            return Ok(Header::default());
        }
        self.token()?;
        let header = Header::of(&self.header_entries()?);
        let header = header.map_err(|message| self.refuse(ErrorKind::Unsupported, message))?;
        self.encoding = header.encoding;
        Ok(header)
    }

    /// Only the braces of a header must match. The reader of dictionaries is not used, since it
    /// would refuse a header with a stray bracket or without its last semicolon.
    fn header_entries(&mut self) -> Parsed<Entries> {
        self.expect(b'{')?;
        let (mut entries, mut words, mut depth) = (Entries::default(), Vec::new(), 1);
        while depth > 0 {
            let Some(token) = self.token()? else { return Err(self.unexpected("`}`")) };
            match &self.bytes[token] {
                b"{" => depth += 1,
                b"}" => (depth, words) = (depth - 1, Vec::new()),
                b";" if depth == 1 => {
                    let mut words = words.drain(..);
                    entries.extend(words.next().zip(words.next()));
                }
                word if depth == 1 && words.len() < 2 => {
                    words.push(String::from_utf8_lossy(word).replace('"', ""));
                }
                _ => {}
            }
        }
        Ok(entries)
    }
}

impl Header {
    /// Fails with the message for the user if the declared format is not supported.
    fn of(entries: &Entries) -> Result<Self, String> {
        let word = |keyword: &str| entries.get(keyword).map(String::as_str);
        let format = word("format").unwrap_or("ascii");
        let binary = format.eq_ignore_ascii_case("binary");
        if !binary && !format.eq_ignore_ascii_case("ascii") {
            let advice = "write the case as ascii or binary";
            return Err(format!("the format {format:?} is not supported; {advice}"));
        }
        let arch = if binary { word("arch").unwrap_or_default() } else { "" };
        let width = |key| match arch.split(';').find_map(|part| part.trim().strip_prefix(key)) {
            None => Ok(None),
            Some("32") => Ok(Some(4)),
            Some("64") => Ok(Some(8)),
            Some(_) => Err(format!(
                "only 32- and 64-bit numbers are supported, not {arch:?}; write the case as ascii"
            )),
        };
        let (label_bytes, scalar_bytes) = (width("label=")?, width("scalar=")?);
        let class = word("class").unwrap_or_default().to_owned();
        if class == "decomposedBlockData" {
            let advice = "convert the case with `foamFormatConvert -fileHandler uncollated`";
            return Err(format!("the collated format is not supported; {advice}"));
        }
        let big_endian = arch.contains("MSB");
        Ok(Self { class, encoding: Encoding { binary, big_endian, label_bytes, scalar_bytes } })
    }
}
