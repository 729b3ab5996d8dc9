//! The MESH argument: a part of an OpenFOAM case if an option needs one, and else any mesh.

use std::path::Path;

use volfrac::files::CasePart;
use volfrac::io::foam::Case;
use volfrac::io::{self, Cells, MeshFile};
use volfrac::{Grid, PolyMesh};

use crate::arguments::Arguments;
use crate::failure::Failure;
use crate::values::Time;

#[derive(Clone, Copy)]
pub enum Input<'a> {
    Case(&'a CasePart),
    Mesh { path: &'a Path, file: &'a MeshFile<Cells> },
}

pub fn open_case(arguments: &Arguments) -> Result<Case, Failure> {
    let case = Case::open(arguments.mesh())?;
    Ok(match arguments.time {
        Some(Time::At(time)) => case.at_time(time)?,
        Some(Time::Latest) => case.at_latest_time()?,
        None => case,
    })
}

#[derive(Clone, Copy)]
pub enum AnyMesh<'a> {
    Grid(&'a Grid),
    Listed(&'a PolyMesh),
}

pub fn read_mesh(arguments: &Arguments) -> Result<MeshFile<Cells>, io::Error> {
    let Some(grid) = arguments.grid() else { return io::read_cells(arguments.mesh()) };
    Ok(MeshFile { mesh: Cells::Grid(grid.clone()), warnings: Vec::new(), plane: None })
}

impl<'a> Input<'a> {
    pub fn case(self) -> Option<&'a Case> {
        let Self::Case(part) = self else { return None };
        Some(part.case())
    }

    /// The case that the mesh is from, also if no option needs it.
    pub fn foam_case(self) -> Option<Case> {
        self.case().cloned().or_else(|| Case::open(self.path()).ok())
    }

    pub fn path(self) -> &'a Path {
        match self {
            Self::Case(part) => part.case().folder(),
            Self::Mesh { path, .. } => path,
        }
    }

    pub fn mesh(self) -> AnyMesh<'a> {
        match self {
            Self::Case(part) => AnyMesh::Listed(part.mesh()),
            Self::Mesh { file, .. } => match &file.mesh {
                Cells::Grid(grid) => AnyMesh::Grid(grid),
                Cells::Listed(mesh) => AnyMesh::Listed(mesh),
            },
        }
    }

    pub fn grid(self) -> Option<&'a Grid> {
        let AnyMesh::Grid(grid) = self.mesh() else { return None };
        Some(grid)
    }

    pub fn warnings(self) -> &'a [io::Warning] {
        match self {
            Self::Case(_) => &[],
            Self::Mesh { file, .. } => &file.warnings,
        }
    }
}
