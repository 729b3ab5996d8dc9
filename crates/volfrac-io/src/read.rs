//! Reading meshes, surfaces and lists of spheres by their path.

use std::path::Path;

use mesh_core::PolyMesh;
use surface_octree::{Soup, Surface, SurfaceOptions};

use crate::encoding::from_utf16;
use crate::error::{Error, ErrorKind, Fault, Parsed, Warning};
use crate::format::Format;
use crate::geometry::{SWAPPED, mesh_as_surface};
use crate::profile::{self, Profile};
use crate::source::Source;
use crate::{foam, spheres, stl, tar};

/// Reads a volume mesh: an OpenFOAM case, or a Gmsh, VTU or legacy VTK file, gzipped or not.
///
/// Cells keep the file's order; points, lines and faces among them are left out. Curved elements
/// are read by their corners, which [`read_mesh_with_warnings`] reports. A file without volume
/// cells, whose polygons lie in one plane, gives prisms of thickness 1 centred on that plane.
///
/// # Errors
/// If the file cannot be read, is damaged, or holds no valid volume mesh.
pub fn read_mesh(path: impl AsRef<Path>) -> Result<PolyMesh, Error> {
    read_mesh_with_warnings(path).map(|(mesh, _)| mesh)
}

/// As [`read_mesh`], and tells where the mesh differs from the file.
///
/// # Errors
/// As [`read_mesh`].
pub fn read_mesh_with_warnings(path: impl AsRef<Path>) -> Result<(PolyMesh, Vec<Warning>), Error> {
    read_mesh_file(path).map(|file| (file.mesh, file.warnings))
}

/// A mesh, and what else its file tells.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct MeshFile {
    pub mesh: PolyMesh,
    pub warnings: Vec<Warning>,
    /// For a mesh of polygons, a point of their plane and its unit normal.
    pub plane: Option<([f64; 3], [f64; 3])>,
}

/// As [`read_mesh`], with all that the file tells.
#[doc(hidden)]
pub fn read_mesh_file(path: impl AsRef<Path>) -> Result<MeshFile, Error> {
    let path = path.as_ref();
    if foam::is_foam_path(path) {
        return Ok(MeshFile { mesh: foam::read_mesh(path)?, warnings: Vec::new(), plane: None });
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

/// Reads the centre and radius of each sphere in a table or a LAMMPS or LIGGGHTS dump.
///
/// A table names its columns `x`, `y`, `z` and `radius` or `diameter`, in any order; without a
/// header it has exactly the four columns x, y, z and radius. Lengths keep the unit of `x`.
///
/// # Errors
/// If the file cannot be read, holds no sphere, or could be read in more than one way.
pub fn read_spheres(path: impl AsRef<Path>) -> Result<Vec<([f64; 3], f64)>, Error> {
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
    parse(source, profile::parse)
}

pub(crate) fn mesh_from(source: Source) -> Result<MeshFile, Error> {
    let path = source.path.clone();
    let (geometry, remedy) = parse(source, |bytes| {
        let format = Format::of(&path, bytes).ok_or_else(|| {
            unknown(bytes, "a mesh is an OpenFOAM case, or a Gmsh, VTU or legacy VTK file")
        })?;
        if let Some(name) = format.surface_name() {
            let message =
                format!("this is a surface ({name}), where a volume mesh is needed; {SWAPPED}");
            return Err(Fault::new(ErrorKind::WrongRole, message));
        }
        let remedy = match format {
            Format::Gmsh => {
                "mesh it with `gmsh -3`, with a Physical Volume if there are physical groups"
            }
            _ => "export the volume mesh",
        };
        Ok((format.parse(bytes)?, remedy))
    })?;
    let curved = geometry.curved_count();
    let warning = (curved > 0).then(|| {
        Warning::new(&path, format!("{curved} cells are of second or higher order; only their corners are used, so curved edges become straight"))
    });
    let (mesh, plane) = geometry.into_mesh(remedy).map_err(|fault| fault.in_file(&path, &[]))?;
    Ok(MeshFile { mesh, warnings: warning.into_iter().collect(), plane })
}

pub(crate) fn soup_from(source: Source) -> Result<Soup, Error> {
    let path = source.path.clone();
    parse(source, |bytes| {
        let format = Format::of(&path, bytes).ok_or_else(|| unknown(bytes, "export the surface as STL, OBJ, PLY, OFF, VTK or VTP, and name a list of spheres as spheres:FILE"))?;
        format.parse(bytes)?.into_soup()
    })
}

pub(crate) fn spheres_from(source: Source) -> Result<Vec<spheres::Sphere>, Error> {
    parse(source, spheres::parse)
}

/// Runs a parser on the file's plain content, and frees it.
fn parse<T>(mut source: Source, parser: impl FnOnce(&[u8]) -> Parsed<T>) -> Result<T, Error> {
    if tar::is_archive(&source.bytes) {
        let file = tar::only_file(&source.bytes).map_err(|fault| source.error(fault))?;
        source = Source::from_bytes(&source.path, source.bytes[file].to_vec())?;
    }
    if !stl::fits_exactly(&source.bytes)
        && let Some(text) = from_utf16(&source.bytes)
    {
        source.bytes = text;
    }
    parser(&source.bytes).map_err(|fault| source.error(fault))
}

fn unknown(bytes: &[u8], remedy: &str) -> Fault {
    if memchr::memmem::find(&bytes[..bytes.len().min(4096)], b"FoamFile").is_some() {
        return Fault::unsupported(
            "this is one file of an OpenFOAM case; as the mesh, pass the case's folder",
        );
    }
    Fault::unsupported(format!("its format is not recognised; {remedy}"))
}
