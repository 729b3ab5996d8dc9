//! Results as tables and as files for ParaView.

mod column;
mod csv;
mod edges;
mod grid;
mod interface;
mod npy;
mod standard_cell;
mod stl;
mod vtu;
mod xml;

pub use column::Column;
pub use csv::{write_csv, write_face_csv};
pub use edges::write_edges;
pub use grid::{vti_spacing, write_vti, write_vtr};
pub use interface::{InterfaceArrays, InterfaceFormat, write_interface};
pub use npy::write_npy;
pub use vtu::{vtk_cells, write_vtu};

use std::io::{self, Write};
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::atomic::write_atomically;
use crate::error::Error;

/// Writes atomically, and through gzip if the name ends in `.gz`.
fn write_file(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz")) {
        return write_atomically(path, write);
    }
    write_atomically(path, |file| {
        let mut encoder = GzEncoder::new(file, Compression::fast());
        write(&mut encoder)?;
        encoder.finish().map(drop)
    })
}
