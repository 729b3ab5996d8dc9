//! VTK's legacy and XML formats: grids, structured or not, and polygonal data.

mod array;
mod arrays;
mod attributes;
mod cells;
mod document;
mod ghosts;
mod legacy;
mod parallel;
mod particles;
mod payload;
mod structured;
mod xml;

pub use arrays::CellArrays;
pub(crate) use legacy::{legacy_particles, parse_legacy};
pub(crate) use parallel::piece_files;
pub(crate) use particles::Particles;
pub(crate) use structured::Listing;
pub(crate) use xml::{Pieces, parse_xml, xml_particles};

use crate::error::{Fault, quoted};

/// The advice covers both meshes and surfaces, since each needs another filter in ParaView.
fn unsupported_dataset(name: &[u8]) -> Fault {
    let remedy = match name {
        b"Collection" | [b'P', b'A'..=b'Z', ..] => "name one of the files that it lists",
        [b'v', b't', b'k', ..] => {
            "in ParaView, apply Merge Blocks, and save a .vtu file for a mesh, or apply Extract Surface too and save a .vtp file for a surface"
        }
        _ => {
            "in ParaView, for a surface apply Contour to the field that marks the body and save a .vtp file; for a mesh apply Append Datasets and save a .vtu file"
        }
    };
    Fault::unsupported(format!("a VTK data set of type {} is not read; {remedy}", quoted(name)))
}
