//! The MESH argument: a part of an OpenFOAM case if an option needs one, and else any mesh.

use std::path::Path;

use volfrac::files::CasePart;
use volfrac::io::foam::Case;
use volfrac::{PolyMesh, io};

use crate::arguments::Arguments;
use crate::failure::Failure;

#[derive(Clone, Copy)]
pub enum Input<'a> {
    Case(&'a CasePart),
    Mesh { path: &'a Path, mesh: &'a PolyMesh, warnings: &'a [io::Warning] },
}

pub fn open_case(arguments: &Arguments) -> Result<Case, Failure> {
    let case = Case::open(arguments.mesh())?;
    Ok(match arguments.time {
        Some(time) => case.at_time(time)?,
        None => case,
    })
}

impl<'a> Input<'a> {
    pub fn case(self) -> Option<&'a Case> {
        let Self::Case(part) = self else { return None };
        Some(part.case())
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
            Self::Mesh { mesh, .. } => mesh,
        }
    }

    pub fn warnings(self) -> &'a [io::Warning] {
        match self {
            Self::Case(_) => &[],
            Self::Mesh { warnings, .. } => warnings,
        }
    }
}
