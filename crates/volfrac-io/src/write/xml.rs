//! VTK's XML with raw appended arrays.

use std::borrow::Cow;
use std::io::{self, Write};

use bytemuck::NoUninit;

use super::Column;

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
#[derive(Default)]
pub(super) struct Document<'a> {
    kind: &'static str,
    /// The attributes of the element that holds the pieces.
    attributes: String,
    markup: String,
    arrays: Vec<Array<'a>>,
    offset: usize,
}

enum Array<'a> {
    /// The pieces of one array, as the threads made them.
    Parts(Vec<&'a [u8]>),
    Column(Column<'a>),
}

impl Array<'_> {
    fn bytes(&self) -> usize {
        match self {
            Self::Parts(parts) => parts.iter().map(|part| part.len()).sum(),
            Self::Column(column) => column.len() * column.components * size_of::<f64>(),
        }
    }
}

impl<'a> Document<'a> {
    pub(super) fn new(kind: &'static str, attributes: String) -> Self {
        Self { kind, attributes, ..Self::default() }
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
        let parts = parts.into_iter().map(bytemuck::cast_slice).collect();
        self.push::<T>(name, components, Array::Parts(parts));
    }

    /// Adds the field data, which is one array of texts.
    pub(super) fn field_of_texts<'t>(
        &mut self,
        name: &str,
        texts: impl ExactSizeIterator<Item = &'t str>,
    ) {
        let (name, count) = (escape(name), texts.len());
        // VTK stores text as the codes of its bytes, with a zero after each string.
        let bytes = texts.flat_map(|text| text.bytes().filter(|&byte| byte != 0).chain([0]));
        let codes = Vec::from_iter(bytes.map(|byte| (byte as i8).to_string())).join(" ");
        self.line(&format!(
            r#"<FieldData><Array type="String" Name="{name}" NumberOfTuples="{count}" format="ascii">{codes}</Array></FieldData>"#
        ));
    }

    pub(super) fn cell_data(&mut self, columns: &[Column<'a>]) {
        // ParaView colours by the active scalars on opening.
        let scalars = columns.iter().filter(|column| column.components == 1);
        let active =
            scalars.clone().find(|column| column.name == "alpha").or(scalars.clone().next());
        let active = active.map(|column| format!(r#" Scalars="{}""#, escape(column.name)));
        self.line(&format!("<CellData{}>", active.unwrap_or_default()));
        for &column in columns {
            self.push::<f64>(column.name, column.components, Array::Column(column));
        }
        self.line("</CellData>");
    }

    fn push<T: Stored>(&mut self, name: &str, components: usize, array: Array<'a>) {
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
        self.offset += size_of::<u64>() + array.bytes();
        self.arrays.push(array);
    }

    pub(super) fn write(&self, file: &mut dyn Write) -> io::Result<()> {
        let Self { kind, attributes, markup, .. } = self;
        let order = if cfg!(target_endian = "big") { "BigEndian" } else { "LittleEndian" };
        writeln!(file, r#"<?xml version="1.0"?>"#)?;
        writeln!(
            file,
            r#"<VTKFile type="{kind}" version="1.0" byte_order="{order}" header_type="UInt64">"#
        )?;
        writeln!(file, "<{kind}{attributes}>\n{markup}</{kind}>")?;
        file.write_all(b"<AppendedData encoding=\"raw\">\n_")?;
        for array in &self.arrays {
            file.write_all(&(array.bytes() as u64).to_ne_bytes())?;
            match array {
                Array::Parts(parts) => parts.iter().try_for_each(|part| file.write_all(part))?,
                Array::Column(column) => column.write_raw(file)?,
            }
        }
        file.write_all(b"\n</AppendedData>\n</VTKFile>\n")
    }
}

/// The value of an attribute. XML has no way to write most control characters.
fn escape(text: &str) -> Cow<'_, str> {
    let is_forbidden = |sign: char| sign.is_control() || matches!(sign, '\u{fffe}' | '\u{ffff}');
    quick_xml::escape::escape(text.replace(is_forbidden, " "))
}
