//! The MESH argument: a part of an OpenFOAM case if an option needs one, and else any mesh.

use std::path::Path;

use volfrac::files::CasePart;
use volfrac::io::foam::Case;
use volfrac::{PolyMesh, io};

use crate::arguments::Arguments;
use crate::failure::Failure;
use crate::values::Time;

#[derive(Clone, Copy)]
pub enum Input<'a> {
    Case(&'a CasePart),
    Mesh { path: &'a Path, file: &'a io::MeshFile },
}

pub fn open_case(arguments: &Arguments) -> Result<Case, Failure> {
    let case = Case::open(arguments.mesh())?;
    Ok(match arguments.time {
        Some(Time::At(time)) => case.at_time(time)?,
        Some(Time::Latest) => case.at_latest_time()?,
        None => case,
    })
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

    pub fn mesh(self) -> &'a PolyMesh {
        match self {
            Self::Case(part) => part.mesh(),
            Self::Mesh { file, .. } => &file.mesh,
        }
    }

    pub fn warnings(self) -> &'a [io::Warning] {
        match self {
            Self::Case(_) => &[],
            Self::Mesh { file, .. } => &file.warnings,
        }
    }
}
