//! The `FoamFile` dictionary that opens a file.

use rustc_hash::FxHashMap;

use super::Scanner;
use crate::error::{ErrorKind, Parsed};

/// How a file's lists are stored. OpenFOAM.org declares no widths, so they may be unknown.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Encoding {
    pub binary: bool,
    pub big_endian: bool,
    pub label_bytes: Option<usize>,
    pub scalar_bytes: Option<usize>,
}

#[derive(Default)]
pub(crate) struct Header {
    pub class: String,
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
        let entries = self.header_entries()?;
        self.encoding = self.declared_encoding(&entries)?;
        let class = entries.get("class").cloned().unwrap_or_default();
        if class == "decomposedBlockData" {
            return Err(self.refuse(
                ErrorKind::Unsupported,
                "the collated format is not supported; convert the case with \
                 `foamFormatConvert -fileHandler uncollated`",
            ));
        }
        Ok(Header { class })
    }

    /// The first word of each entry of the header, by its keyword. The header says how to read the
    /// rest, so it comes before the parser of dictionaries, and has no macros.
    fn header_entries(&mut self) -> Parsed<FxHashMap<String, String>> {
        self.expect(b'{')?;
        let (mut entries, mut words, mut depth) = (FxHashMap::default(), Vec::new(), 1);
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

    fn declared_encoding(&self, entries: &FxHashMap<String, String>) -> Parsed<Encoding> {
        let binary =
            match entries.get("format") {
                None => false,
                Some(format) if format.eq_ignore_ascii_case("ascii") => false,
                Some(format) if format.eq_ignore_ascii_case("binary") => true,
                Some(format) => {
                    return Err(self.refuse(ErrorKind::Unsupported, format!(
                    "the format {format:?} is not supported; write the case as ascii or binary"
                )));
                }
            };
        let arch = entries.get("arch").cloned().filter(|_| binary).unwrap_or_default();
        let width = |key: &str| {
            match arch.split(';').find_map(|part| part.trim().strip_prefix(key)) {
            None => Ok(None),
            Some("32") => Ok(Some(4)),
            Some("64") => Ok(Some(8)),
            Some(_) => Err(self.refuse(ErrorKind::Unsupported, format!(
                "only 32- and 64-bit numbers are supported, not {arch:?}; write the case as ascii"
            ))),
        }
        };
        Ok(Encoding {
            binary,
            big_endian: arch.contains("MSB"),
            label_bytes: width("label=")?,
            scalar_bytes: width("scalar=")?,
        })
    }
}
