//! Reading meshes, surfaces and lists of spheres by their path.

use std::path::{Path, PathBuf};

use surface_octree::{Soup, Surface, SurfaceOptions};

use crate::advice::{no_table, unknown};
use crate::encoding::from_utf16;
use crate::error::{Error, ErrorKind, Fault};
use crate::format::Format;
use crate::geometry::{Geometry, SWAPPED, mesh_as_surface};
use crate::mesh_file::MeshFile;
use crate::profile::{self, Profile};
use crate::remedy::Remedy;
use crate::source::Source;
use crate::spheres::{self, SphereFile};
use crate::{archive, foam, stl, vtk};

/// Reads a volume mesh: an OpenFOAM case, or a Gmsh or VTK file, gzipped or not.
///
/// Cells keep the file's order; points, lines, faces and ghosts among them are left out. Curved
/// elements are read by their corners, with a warning. A file without volume cells, whose polygons
/// lie in one plane, gives prisms of thickness 1 centred on that plane. A structured grid along the
/// axes gives a [`Grid`](mesh_core::Grid), which stores nothing for each cell.
///
/// # Errors
/// If the file cannot be read, is damaged, or holds no valid volume mesh.
pub fn read_mesh(path: impl AsRef<Path>) -> Result<MeshFile, Error> {
    let path = path.as_ref();
    if foam::is_foam_path(path) {
        return foam::Case::open(path)?.read_mesh().map(Into::into);
    }
    mesh_from(Source::read(path)?)
}

/// Reads a surface and repairs it with the default [`SurfaceOptions`].
///
/// # Errors
/// As [`read_soup`], and if the triangles make no surface.
pub fn read_surface(path: impl AsRef<Path>) -> Result<Surface, Error> {
    let path = path.as_ref();
    Surface::from_soup(read_soup(path)?, SurfaceOptions::default())
        .map_err(|error| Error::new(path, ErrorKind::Invalid, error))
}

/// Reads the triangles of an STL, OBJ, PLY, OFF, VTK or Gmsh file, gzipped or not, as they stand.
///
/// Polygons are split into triangles. Use this to move the triangles, to join the files of one
/// body, or to choose options, before [`Surface::from_soup`].
///
/// # Errors
/// If the file cannot be read, is damaged, holds no faces, or holds a volume mesh.
pub fn read_soup(path: impl AsRef<Path>) -> Result<Soup, Error> {
    let path = path.as_ref();
    if path.is_dir()
        || path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("foam"))
    {
        let what =
            if path.is_dir() { "a folder, such as an OpenFOAM case" } else { "an OpenFOAM case" };
        return Err(mesh_as_surface(what).in_file(path, &[]));
    }
    soup_from(Source::read(path)?)
}

/// Reads the centre and radius of each sphere in a table, a LAMMPS or LIGGGHTS dump, or a VTK file
/// of particles.
///
/// A table names its columns `x`, `y`, `z` and `radius` or `diameter`, in any order; without a
/// header it has exactly the four columns x, y, z and radius. Lengths keep the unit of `x`.
///
/// # Errors
/// If the file cannot be read, holds no sphere, or could be read in more than one way.
pub fn read_spheres(path: impl AsRef<Path>) -> Result<SphereFile, Error> {
    spheres_from(Source::read(path.as_ref())?)
}

/// Reads a polygon from a table with a row for each corner, or from an airfoil's `.dat` file.
///
/// The table has two or three columns, or names those that hold `x`, `y` and `z`. Named columns
/// come in that order, and in the unit of the first.
///
/// # Errors
/// If the file cannot be read, has fewer than three points, or could be read in more than one way.
pub fn read_profile(path: impl AsRef<Path>) -> Result<Profile, Error> {
    profile_from(Source::read(path.as_ref())?)
}

pub(crate) fn profile_from(source: Source) -> Result<Profile, Error> {
    let source = plain(source)?;
    profile::parse(&source.bytes).map_err(|fault| table_error(&source, fault))
}

pub(crate) fn mesh_from(source: Source) -> Result<MeshFile, Error> {
    let source = plain(source)?;
    let path = source.path.clone();
    let format = format_of(&source, "a mesh is an OpenFOAM case, or a Gmsh or VTK file")?;
    if let Some(name) = format.surface_name() {
        let message =
            format!("this is a surface ({name}), where a volume mesh is needed; {SWAPPED}");
        return Err(Error::new(&path, ErrorKind::WrongRole, message));
    }
    let remedy = match format {
        Format::Gmsh => {
            "mesh it with `gmsh -3`, with a Physical Volume if there are physical groups"
        }
        _ => "export the volume mesh",
    };
    let mesh = geometry_of(source, format)?.into_mesh(&path, remedy);
    mesh.map_err(|fault| fault.in_file(&path, &[]))
}

pub(crate) fn soup_from(source: Source) -> Result<Soup, Error> {
    let source = plain(source)?;
    let path = source.path.clone();
    let remedy = "export the surface as STL, OBJ, PLY, OFF, VTK or VTP, or say that it is a table of spheres or of a polygon's points";
    let format = format_of(&source, remedy).map_err(|error| error.or_remedy(Remedy::Table))?;
    geometry_of(source, format)?.into_soup().map_err(|fault| fault.in_file(&path, &[]))
}

pub(crate) fn spheres_from(source: Source) -> Result<SphereFile, Error> {
    let source = plain(source)?;
    let parse =
        |source: &Source| spheres::parse(&source.bytes).map_err(|fault| table_error(source, fault));
    let mut file = SphereFile::default();
    match piece_files(&source, Format::by_content(&source.bytes))? {
        None => file = parse(&source)?,
        Some(pieces) => {
            for (piece, _) in pieces {
                file.spheres.extend(parse(&plain(Source::read(&piece)?)?)?.spheres);
            }
        }
    }
    if file.spheres.is_empty() {
        return Err(table_error(&source, spheres::no_spheres()));
    }
    Ok(file)
}

/// Reports that the file is no table at all, if that is so, and otherwise reports `fault`.
fn table_error(source: &Source, fault: Fault) -> Error {
    source.error(no_table(&source.bytes).unwrap_or(fault))
}

/// Takes the file out of its tar archive, and converts UTF-16 to UTF-8.
fn plain(mut source: Source) -> Result<Source, Error> {
    if archive::is_archive(&source.bytes) {
        let file = archive::only_file(&source.bytes).map_err(|fault| source.error(fault))?;
        source = Source::from_bytes(&source.path, file.to_vec())?;
    }
    if !stl::fits_exactly(&source.bytes)
        && let Some(text) = from_utf16(&source.bytes)
    {
        source.bytes = text;
    }
    Ok(source)
}

fn format_of(source: &Source, remedy: &str) -> Result<Format, Error> {
    Format::of(&source.path, &source.bytes)
        .ok_or_else(|| source.error(unknown(&source.bytes, remedy)))
}

fn piece_files(
    source: &Source,
    format: Option<Format>,
) -> Result<Option<Vec<(PathBuf, vtk::Listing)>>, Error> {
    if format != Some(Format::XmlVtk) {
        return Ok(None);
    }
    vtk::piece_files(&source.path, &source.bytes).map_err(|fault| source.error(fault))
}

/// Parses the file, or the pieces that it names, and frees its bytes.
fn geometry_of(source: Source, format: Format) -> Result<Geometry, Error> {
    let Some(files) = piece_files(&source, Some(format))? else {
        return format.parse(&source.bytes).map_err(|fault| source.error(fault));
    };
    let mut pieces = vtk::Pieces::default();
    for (file, listing) in files {
        let piece = plain(Source::read(&file)?)?;
        pieces.add(&piece.bytes, Some(&listing)).map_err(|fault| piece.error(fault))?;
    }
    pieces.joined().map_err(|fault| source.error(fault))
}
