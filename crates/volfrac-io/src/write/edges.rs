//! Line segments for ParaView, such as the edges where a surface is damaged.

use std::path::Path;

use super::xml::Document;
use crate::error::Error;

/// Writes labelled groups of segments as the lines of a VTP file.
///
/// The cell array `kind` has each line's position in `groups`, and the field array `kind_names`
/// has the labels in that order. The file is replaced whole or not at all.
///
/// # Errors
/// If the file cannot be written.
pub fn write_edges(
    path: impl AsRef<Path>,
    groups: &[(&str, &[[[f64; 3]; 2]])],
) -> Result<(), Error> {
    let sizes = groups.iter().map(|(_, edges)| edges.len()).zip(0..);
    let kinds: Vec<i32> = sizes.flat_map(|(size, kind)| std::iter::repeat_n(kind, size)).collect();
    let count = kinds.len() as i64;
    let connectivity: Vec<i64> = (0..2 * count).collect();
    let offsets: Vec<i64> = (1..=count).map(|line| 2 * line).collect();

    let mut document = Document::new("PolyData", String::new());
    document.field_of_texts("kind_names", groups.iter().map(|(label, _)| *label));
    document.line(&format!(r#"<Piece NumberOfPoints="{}" NumberOfLines="{count}">"#, 2 * count));
    document.line("<Points>");
    let points = groups.iter().map(|(_, edges)| edges.as_flattened().as_flattened());
    document.array("Points", 3, points);
    document.line("</Points>\n<Lines>");
    document.array("connectivity", 1, [&connectivity[..]]);
    document.array("offsets", 1, [&offsets[..]]);
    document.line("</Lines>\n<CellData Scalars=\"kind\">");
    document.array("kind", 1, [&kinds[..]]);
    document.line("</CellData>\n</Piece>");
    super::write_file(path.as_ref(), |file| document.write(file))
}
