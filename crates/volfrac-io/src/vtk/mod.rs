//! VTK's legacy and XML formats: unstructured grids and polygonal data.

mod array;
mod cells;
mod document;
mod legacy;
mod payload;
mod xml;

pub(crate) use legacy::parse_legacy;
pub(crate) use xml::parse_xml;

use crate::error::{Fault, quoted};

fn unsupported_dataset(name: &[u8]) -> Fault {
    Fault::unsupported(format!(
        "a VTK data set of type {} is not read; in ParaView, apply Append Datasets or Merge Blocks and save one .vtu file",
        quoted(name)
    ))
}
