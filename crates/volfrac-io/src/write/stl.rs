//! ASCII STL. The binary kind has no names, and its single precision would collapse the slivers of
//! cut cells.

use std::io::{self, Write};

use glam::DVec3;

use super::InterfaceArrays;

/// Writes a solid for each region that has triangles. The arrays must fit each other.
pub(super) fn write_solids(
    file: &mut dyn Write,
    interface: &InterfaceArrays<'_>,
) -> io::Result<()> {
    let InterfaceArrays { points, triangles, regions, region_names, .. } = *interface;
    if triangles.is_empty() {
        return file.write_all(b"solid \nendsolid \n");
    }
    let mut order = Vec::from_iter(0..triangles.len());
    order.sort_by_key(|&triangle| (regions[triangle].is_none(), regions[triangle]));
    for solid in order.chunk_by(|&a, &b| regions[a] == regions[b]) {
        let name = regions[solid[0]].map(|region| label(&region_names[region as usize]));
        let name = name.unwrap_or_default();
        writeln!(file, "solid {name}")?;
        for &triangle in solid {
            write_facet(file, triangles[triangle].map(|point| points[point as usize].into()))?;
        }
        writeln!(file, "endsolid {name}")?;
    }
    Ok(())
}

fn write_facet(file: &mut dyn Write, corners @ [a, b, c]: [DVec3; 3]) -> io::Result<()> {
    let [x, y, z] = (b - a).cross(c - a).normalize_or_zero().to_array();
    writeln!(file, "facet normal {x:e} {y:e} {z:e}\n outer loop")?;
    for [x, y, z] in corners.map(<[f64; 3]>::from) {
        writeln!(file, "  vertex {x:e} {y:e} {z:e}")?;
    }
    file.write_all(b" endloop\nendfacet\n")
}

/// Returns a name that a reader cannot take for more of the file. STL has no way to quote, so
/// underscores replace control characters, and the spaces of a name that has a keyword in it.
fn label(name: &str) -> String {
    let lower = name.to_ascii_lowercase();
    let has_keyword = lower.split(' ').any(|word| matches!(word, "facet" | "endsolid" | "vertex"));
    name.replace(|sign: char| sign.is_control() || (has_keyword && sign == ' '), "_")
}
