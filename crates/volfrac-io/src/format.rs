//! Tells a file's format by its content and, failing that, by its name.

use std::path::Path;

use crate::cursor::Cursor;
use crate::encoding::looks_like_text;
use crate::error::Parsed;
use crate::geometry::{Geometry, check_point_count};
use crate::{gmsh, obj, off, ply, stl, vtk};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Format {
    AsciiStl,
    BinaryStl,
    Obj,
    Off,
    Ply,
    Gmsh,
    LegacyVtk,
    XmlVtk,
}

impl Format {
    pub(crate) fn of(path: &Path, bytes: &[u8]) -> Option<Self> {
        Self::by_content(bytes).or_else(|| Self::by_name(path, bytes))
    }

    pub(crate) fn by_content(bytes: &[u8]) -> Option<Self> {
        // The header of a binary STL is free text, so the file's size is tested first.
        if stl::fits_exactly(bytes) {
            return Some(Self::BinaryStl);
        }
        let mut text = Cursor::new(bytes);
        text.skip_space();
        let head = text.rest()[..text.rest().len().min(4096)].to_ascii_lowercase();
        let holds = |word: &[u8]| memchr::memmem::find(&head, word).is_some();
        if head.starts_with(b"# vtk datafile") {
            return Some(Self::LegacyVtk);
        } else if head.starts_with(b"<") && holds(b"<vtkfile") {
            return Some(Self::XmlVtk);
        } else if head.starts_with(b"$") && holds(b"$meshformat") {
            return Some(Self::Gmsh);
        } else if text.accept("ply") && holds(b"format") {
            return Some(Self::Ply);
        }
        let first = off::content_line(&mut text).word().to_ascii_lowercase();
        let is_text = looks_like_text(bytes);
        if off::is_keyword(&first) && (is_text || holds(b"binary")) {
            Some(Self::Off)
        } else if first.starts_with(b"solid") && holds(b"endloop") {
            // This is text even if zero bytes pad the solid's name.
            Some(Self::AsciiStl)
        } else if !is_text {
            stl::fits_loosely(bytes).then_some(Self::BinaryStl)
        } else if first.starts_with(b"solid") || first == b"facet" {
            Some(Self::AsciiStl)
        } else {
            matches!(&*first, b"v" | b"vn" | b"vt" | b"o" | b"g" | b"mtllib" | b"usemtl")
                .then_some(Self::Obj)
        }
    }

    fn by_name(path: &Path, bytes: &[u8]) -> Option<Self> {
        let name = path.file_name()?.to_string_lossy().to_ascii_lowercase();
        let (_, extension) = name.trim_end_matches(".gz").rsplit_once('.')?;
        Some(match (extension, looks_like_text(bytes)) {
            ("stl" | "stla" | "stlb", true) => Self::AsciiStl,
            ("stl" | "stla" | "stlb", false) => Self::BinaryStl,
            ("obj", true) => Self::Obj,
            ("off", true) => Self::Off,
            ("ply", _) => Self::Ply,
            ("msh", _) => Self::Gmsh,
            ("vtk", _) => Self::LegacyVtk,
            ("vtu" | "vtp" | "pvtu" | "pvtp", _) => Self::XmlVtk,
            ("vti" | "vtr" | "vts" | "pvti" | "pvtr" | "pvts", _) => Self::XmlVtk,
            _ => return None,
        })
    }

    /// The format's name, if it can hold nothing but a surface.
    pub(crate) fn surface_name(self) -> Option<&'static str> {
        match self {
            Self::AsciiStl | Self::BinaryStl => Some("STL"),
            Self::Obj => Some("OBJ"),
            Self::Off => Some("OFF"),
            Self::Ply => Some("PLY"),
            Self::Gmsh | Self::LegacyVtk | Self::XmlVtk => None,
        }
    }

    pub(crate) fn parse(self, bytes: &[u8]) -> Parsed<Geometry> {
        let geometry = match self {
            Self::AsciiStl => stl::parse_ascii(bytes),
            Self::BinaryStl => stl::parse_binary(bytes),
            Self::Obj => obj::parse(bytes),
            Self::Off => off::parse(bytes),
            Self::Ply => ply::parse(bytes),
            Self::Gmsh => gmsh::parse(bytes),
            Self::LegacyVtk => vtk::parse_legacy(bytes),
            Self::XmlVtk => vtk::parse_xml(bytes),
        }?;
        check_point_count(geometry.points.len())?;
        Ok(geometry)
    }
}
