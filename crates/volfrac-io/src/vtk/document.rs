//! The XML of a VTK file: its pieces, and where each array's data lies.

use std::borrow::Cow;
use std::ops::Range;

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use crate::error::{ErrorKind, Fault, Parsed};

/// VTK's own files nest seven deep.
const DEEPEST: usize = 64;

/// An element with its attributes, and the offset of its start tag.
#[derive(Default)]
pub(super) struct Tag {
    attributes: Vec<(String, String)>,
    pub(super) offset: usize,
}

impl Tag {
    fn new(start: &BytesStart<'_>, offset: usize) -> Parsed<Self> {
        let mut attributes = start.attributes();
        let attributes = attributes.with_checks(false).map(|attribute| {
            let attribute = attribute.map_err(|error| bad_xml(error, offset))?;
            Ok((attribute.key.into_inner().to_owned(), attribute.value.trim().to_owned()))
        });
        Ok(Self { attributes: attributes.collect::<Parsed<_>>()?, offset })
    }

    pub(super) fn get(&self, key: &str) -> Option<&str> {
        self.attributes.iter().find(|attribute| attribute.0 == key).map(|attribute| &*attribute.1)
    }

    /// A count or an offset, which is 0 if it is not given.
    pub(super) fn number(&self, key: &str) -> Parsed<usize> {
        self.get(key).map_or(Ok(0), str::parse).map_err(|_| {
            Fault::malformed(format!("`{key}` is not a whole number; save the file again"))
                .at_text(self.offset)
        })
    }
}

pub(super) struct Array {
    /// The element that holds the array, such as `Cells`.
    pub(super) parent: String,
    pub(super) tag: Tag,
    /// The byte ranges of the array's inline data.
    pub(super) text: Vec<Range<usize>>,
}

#[derive(Default)]
pub(super) struct Document {
    pub(super) root: Tag,
    /// The element that holds the pieces.
    pub(super) set: Tag,
    pub(super) pieces: Vec<(Tag, Vec<Array>)>,
    /// The `AppendedData` element, and the offset of its data.
    pub(super) appended: Option<(Tag, usize)>,
}

impl Document {
    pub(super) fn parse(bytes: &[u8]) -> Parsed<Self> {
        let start = if bytes.starts_with(b"\xef\xbb\xbf") { 3 } else { 0 };
        // Raw appended data is not XML, so the parser must not see it.
        let data = memchr::memmem::find(bytes, b"<AppendedData")
            .and_then(|tag| Some(tag + memchr::memchr(b'>', &bytes[tag..])? + 1));
        let text = as_text(&bytes[start..data.unwrap_or(bytes.len())]);
        let mut reader = Reader::from_str(&text);
        reader.config_mut().expand_empty_elements = true;
        let mut document = Self::default();
        let mut open: Vec<String> = Vec::new();
        loop {
            let offset = start + reader.buffer_position() as usize;
            let event = reader.read_event().map_err(|error| match error {
                quick_xml::Error::Syntax(_) => Fault::truncated("the end of a tag").at_text(offset),
                _ => bad_xml(error, offset),
            })?;
            let end = start + reader.buffer_position() as usize;
            match event {
                Event::Start(element) => {
                    let name = element.name().into_inner();
                    if name == "AppendedData" {
                        let data = memchr::memchr(b'_', &bytes[end..])
                            .ok_or_else(|| Fault::truncated("the appended data").at_text(end))?;
                        document.appended = Some((Tag::new(&element, offset)?, end + data + 1));
                        return Ok(document);
                    }
                    document.open(&open, name, Tag::new(&element, offset)?)?;
                    open.push(name.to_owned());
                }
                Event::Text(_) => {
                    if let [_, _, piece, _, array] = &open[..]
                        && piece == "Piece"
                        && array == "DataArray"
                        && let Some(array) =
                            document.pieces.last_mut().and_then(|piece| piece.1.last_mut())
                    {
                        array.text.push(offset..end);
                    }
                }
                Event::End(_) => {
                    open.pop();
                    if open.is_empty() {
                        return Ok(document);
                    }
                }
                Event::Eof if open.is_empty() => {
                    return Err(Fault::unsupported(
                        "it has no `VTKFile` element, so it is no VTK XML file; save it again from ParaView",
                    ));
                }
                Event::Eof => return Err(Fault::truncated("`</VTKFile>`").at_text(end)),
                _ => {}
            }
        }
    }

    fn open(&mut self, parents: &[String], name: &str, tag: Tag) -> Parsed<()> {
        match (parents, name) {
            ([], _) => self.root = tag,
            ([_], _) if self.root.get("type") == Some(name) => self.set = tag,
            ([_, _], "Piece") => self.pieces.push((tag, Vec::new())),
            ([_, _, piece, parent], "DataArray") if piece == "Piece" => {
                if let Some((_, arrays)) = self.pieces.last_mut() {
                    arrays.push(Array { parent: parent.clone(), tag, text: Vec::new() });
                }
            }
            _ if parents.len() >= DEEPEST => {
                let message = format!(
                    "its elements nest deeper than the limit of {DEEPEST}; save it again from ParaView"
                );
                return Err(Fault::new(ErrorKind::TooLarge, message).at_text(tag.offset));
            }
            _ => {}
        }
        Ok(())
    }
}

/// Text with the same offsets as `bytes`. Names in another encoding than UTF-8 do not matter here.
fn as_text(bytes: &[u8]) -> Cow<'_, str> {
    match std::str::from_utf8(bytes) {
        Ok(text) if !text.starts_with('\u{feff}') => Cow::Borrowed(text),
        _ => {
            bytes.iter().map(|&byte| if byte.is_ascii() { char::from(byte) } else { '?' }).collect()
        }
    }
}

fn bad_xml(error: impl std::fmt::Display, offset: usize) -> Fault {
    let error: String =
        error.to_string().chars().filter(|character| !character.is_control()).take(160).collect();
    Fault::malformed(format!("the XML is damaged ({error}); save the file again")).at_text(offset)
}
