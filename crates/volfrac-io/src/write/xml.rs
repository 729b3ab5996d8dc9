//! VTK's XML with raw appended arrays.

use std::borrow::Cow;
use std::io::{self, Write};

use bytemuck::NoUninit;

/// A type that VTK has a name for.
pub(super) trait Stored: NoUninit {
    const NAME: &str;
}

impl Stored for u8 {
    const NAME: &str = "UInt8";
}

impl Stored for i32 {
    const NAME: &str = "Int32";
}

impl Stored for i64 {
    const NAME: &str = "Int64";
}

impl Stored for f64 {
    const NAME: &str = "Float64";
}

/// A file being put together. It borrows its arrays until it is written.
pub(super) struct Document<'a> {
    kind: &'static str,
    markup: String,
    /// Each array, in the parts that threads made of it.
    arrays: Vec<Vec<&'a [u8]>>,
    offset: usize,
}

impl<'a> Document<'a> {
    pub(super) fn new(kind: &'static str) -> Self {
        Self { kind, markup: String::new(), arrays: Vec::new(), offset: 0 }
    }

    pub(super) fn line(&mut self, markup: &str) {
        self.markup += markup;
        self.markup.push('\n');
    }

    pub(super) fn array<T: Stored>(
        &mut self,
        name: &str,
        components: usize,
        parts: impl IntoIterator<Item = &'a [T]>,
    ) {
        // Told that there is one component, meshio makes a matrix of the array and fails on it.
        let components = if components == 1 {
            String::new()
        } else {
            format!(r#" NumberOfComponents="{components}""#)
        };
        self.line(&format!(
            r#"<DataArray type="{}" Name="{}"{components} format="appended" offset="{}"/>"#,
            T::NAME,
            escape(name),
            self.offset
        ));
        let parts: Vec<&[u8]> = parts.into_iter().map(bytemuck::cast_slice).collect();
        self.offset += size_of::<u64>() + length(&parts);
        self.arrays.push(parts);
    }

    pub(super) fn write(&self, file: &mut dyn Write) -> io::Result<()> {
        let Self { kind, markup, .. } = self;
        let order = if cfg!(target_endian = "big") { "BigEndian" } else { "LittleEndian" };
        writeln!(file, r#"<?xml version="1.0"?>"#)?;
        writeln!(
            file,
            r#"<VTKFile type="{kind}" version="1.0" byte_order="{order}" header_type="UInt64">"#
        )?;
        write!(file, "<{kind}>\n{markup}</{kind}>\n<AppendedData encoding=\"raw\">\n_")?;
        for parts in &self.arrays {
            file.write_all(&(length(parts) as u64).to_ne_bytes())?;
            parts.iter().try_for_each(|part| file.write_all(part))?;
        }
        file.write_all(b"\n</AppendedData>\n</VTKFile>\n")
    }
}

fn length(parts: &[&[u8]]) -> usize {
    parts.iter().map(|part| part.len()).sum()
}

/// The value of an attribute. XML has no way to write most control characters.
pub(super) fn escape(text: &str) -> Cow<'_, str> {
    quick_xml::escape::escape(text.replace(
        |character: char| character.is_control() || matches!(character, '\u{fffe}' | '\u{ffff}'),
        " ",
    ))
}
