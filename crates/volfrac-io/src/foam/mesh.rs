//! The four files of a polyMesh.

use std::path::Path;

use mesh_core::PolyMesh;

use super::syntax::{Element, Faces, Follower, List};
use super::{Case, direct, file};
use crate::error::{Error, ErrorKind};
use crate::source::Source;

/// Reads the mesh of an OpenFOAM case, named in any way that [`Case::open`] takes.
///
/// # Errors
/// If a file is missing or damaged, or the mesh is not valid.
pub fn read_mesh(path: impl AsRef<Path>) -> Result<PolyMesh, Error> {
    Case::open(path)?.read_mesh()
}

impl Case {
    /// Reads the mesh as it is at [`Case::time`].
    ///
    /// # Errors
    /// If a file is missing or damaged, or the mesh is not valid.
    pub fn read_mesh(&self) -> Result<PolyMesh, Error> {
        let points = self.mesh_file("points")?;
        let faces = self.mesh_file("faces")?;
        let owner = self.mesh_file("owner")?;
        let neighbour = self.mesh_file("neighbour")?;
        let folder = faces.parent().unwrap_or(&faces);
        // The faces are about half the bytes, so this keeps two threads busy even on gzip.
        let (faces, (points, owner, neighbour)) = rayon::join(
            || direct::read_faces(&faces).map_or_else(|| parse_faces(&Source::read(&faces)?), Ok),
            || (read_list(&points), read_list(&owner), read_list(&neighbour)),
        );
        assemble(folder, points?, faces?, owner?, neighbour?)
    }
}

pub(super) fn read_list<T: Element>(path: &Path) -> Result<List<T>, Error> {
    match direct::read_list(path) {
        Some(values) => Ok(List::Values(values)),
        None => parse_list(&Source::read(path)?),
    }
}

pub(super) fn parse_list<T: Element>(source: &Source) -> Result<List<T>, Error> {
    file::parse(source, |scanner, _| {
        let list = scanner.list(Follower::EndOfFile)?;
        scanner.expect_end().map(|()| list)
    })
}

pub(super) fn parse_faces(source: &Source) -> Result<Faces, Error> {
    file::parse(source, |scanner, header| {
        let faces = scanner.faces(header)?;
        scanner.expect_end().map(|()| faces)
    })
}

pub(super) fn assemble(
    folder: &Path,
    points: List<[f64; 3]>,
    faces: Faces,
    owner: List<u32>,
    neighbour: List<u32>,
) -> Result<PolyMesh, Error> {
    let invalid =
        |name: &str, message: String| Error::new(&folder.join(name), ErrorKind::Invalid, message);
    let face_count = faces.len();
    let labels = |name: &str, list: List<u32>, least: usize| {
        let count = list.len();
        list.expand(face_count).filter(|_| (least..=face_count).contains(&count)).ok_or_else(|| {
            let remedy = "the files belong to different meshes, so make or copy the mesh again";
            invalid(name, format!("it lists {count} cells for {face_count} faces; {remedy}"))
        })
    };
    let owner = labels("owner", owner, face_count)?;
    let mut neighbour = labels("neighbour", neighbour, 0)?;
    // Old meshes list −1 for each boundary face.
    while neighbour.pop_if(|cell| *cell == u32::MAX).is_some() {}
    let points = points.expand(1).ok_or_else(|| {
        invalid("points", "all points are the same; make the mesh again".to_owned())
    })?;
    PolyMesh::new(points, faces.offsets, faces.points, owner, neighbour)
        .map_err(|error| Error::new(folder, ErrorKind::Invalid, error))
}
