//! Reads meshes and surfaces, and writes volume fractions, for volfrac.
//!
//! A file is recognised by its content and may be gzipped. Whatever is written replaces its target
//! whole or not at all.
//!
//! | | |
//! |---|---|
//! | Meshes | [`read_mesh`]: OpenFOAM, Gmsh, VTK |
//! | Surfaces | [`read_surface`], [`read_soup`]: STL, OBJ, PLY, OFF, VTK, VTP, Gmsh |
//! | Lists of spheres | [`read_spheres`]: tables, LAMMPS and LIGGGHTS dumps, VTK particles |
//! | Polygons | [`read_profile`]: tables of points, airfoil files |
//! | Results | [`write_csv`], [`write_vtu`], [`write_vti`], [`write_vtr`], [`write_npy`], [`write_edges`], [`write_interface`], and OpenFOAM fields in [`foam`] |
//!
//! ```
//! use mesh_core::{Mesh, PolyMesh};
//! use volfrac_io::{Column, read_mesh, write_vtu};
//!
//! let folder = tempfile::tempdir()?;
//! let path = folder.path().join("box.vtu");
//! let mesh = PolyMesh::cuboid([0.0; 3], [1.0; 3], [2, 1, 1])?;
//!
//! write_vtu(&path, &mesh, &[Column::scalar("alpha", &[1.0, 0.25])])?;
//! assert_eq!(read_mesh(&path)?.cell_count(), 2);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod advice;
mod archive;
mod atomic;
mod cursor;
mod encoding;
mod error;
pub mod foam;
mod foreign;
mod format;
#[cfg(fuzzing)]
pub mod fuzz;
mod geometry;
mod gmsh;
mod lattice;
mod mesh_file;
mod obj;
mod off;
mod ply;
mod polygon;
mod prisms;
mod profile;
mod read;
mod regions;
mod remedy;
mod scalar;
mod source;
mod spheres;
mod stl;
mod table;
mod vtk;
mod write;

pub use error::{Error, ErrorKind, Warning};
pub use mesh_file::{Cells, MeshFile};
pub use profile::Profile;
pub use read::{read_mesh, read_profile, read_soup, read_spheres, read_surface};
pub use remedy::Remedy;
pub use spheres::{Dimensions, PeriodicBox, SphereFile};
pub use vtk::CellArrays;
pub use write::vti_spacing;
#[doc(hidden)]
pub use write::vtk_cells;
pub use write::{
    Column, InterfaceArrays, InterfaceFormat, write_csv, write_edges, write_face_csv,
    write_interface, write_npy, write_vti, write_vtr, write_vtu,
};
