//! The four files of a polyMesh.

use std::path::Path;

use mesh_core::PolyMesh;
use rustc_hash::FxHashSet;

use super::syntax::{Element, Faces, Follower, List};
use super::{Case, Patch, direct, file};
use crate::error::{Error, ErrorKind};
use crate::source::Source;

impl Case {
    /// Reads the mesh as it is at [`Case::time`].
    ///
    /// Faces keep their numbers. Those of a `cyclicACMI` patch, which repeat the faces of its
    /// `nonOverlapPatch`, have no area. A mesh with `empty` or `wedge` patches at its front and back
    /// has a [`plane`](mesh_core::Mesh::plane).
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
            || read_faces(&faces),
            || (read_list(&points), read_list(&owner), read_list(&neighbour)),
        );
        // Only unusual meshes need the patches here, so a damaged `boundary` file is left for
        // `read_patches` to report.
        let patches = self.read_patches().unwrap_or_default();
        let mesh = assemble(folder, points?, faces?, owner?, neighbour?, &patches)?;
        let between = |kind: &str| {
            let sides = Vec::from_iter(patches.iter().filter(|patch| patch.kind() == kind));
            mesh.plane_between(|face| sides.iter().any(|side| side.faces().contains(&face.index())))
        };
        let plane = between("wedge").or_else(|| between("empty"));
        Ok(mesh.with_plane(plane))
    }
}

pub(super) enum FaceList {
    /// All faces have the same number of `corners`, and `points` lists them face after face.
    Equal {
        corners: usize,
        points: Vec<u32>,
    },
    Any(Faces),
}

impl FaceList {
    fn len(&self) -> usize {
        match self {
            Self::Equal { corners, points } => points.len() / corners,
            Self::Any(faces) => faces.len(),
        }
    }

    fn with_offsets(self) -> Faces {
        match self {
            Self::Equal { corners, points } => {
                Faces { offsets: (0..=points.len() as u32).step_by(corners).collect(), points }
            }
            Self::Any(faces) => faces,
        }
    }
}

fn read_faces(path: &Path) -> Result<FaceList, Error> {
    match direct::read_faces(path) {
        Some(faces) => Ok(faces),
        None => parse_faces(Source::read(path)?),
    }
}

pub(super) fn read_list<T: Element>(path: &Path) -> Result<List<T>, Error> {
    match direct::read_list(path) {
        Some(values) => Ok(List::Values(values)),
        None => parse_list(Source::read(path)?),
    }
}

pub(super) fn parse_list<T: Element>(source: Source) -> Result<List<T>, Error> {
    file::parse(source, |scanner, _| scanner.list(Follower::EndOfFile))
}

pub(super) fn parse_faces(source: Source) -> Result<FaceList, Error> {
    file::parse(source, |scanner, class| scanner.faces(class)).map(FaceList::Any)
}

pub(super) fn assemble(
    folder: &Path,
    points: List<[f64; 3]>,
    faces: FaceList,
    owner: List<u32>,
    neighbour: List<u32>,
    patches: &[Patch],
) -> Result<PolyMesh, Error> {
    let invalid =
        |name: &str, message: &str| Error::new(&folder.join(name), ErrorKind::Invalid, message);
    let face_count = faces.len();
    let labels = |name: &str, list: List<u32>, least: usize| {
        let count = list.len();
        if let Some(cells) = list.expand(face_count)
            && (least..=face_count).contains(&count)
        {
            return Ok(cells);
        }
        let remedy = "the files belong to different meshes, so make or copy the mesh again";
        Err(invalid(name, &format!("it lists {count} cells for {face_count} faces; {remedy}")))
    };
    // foam-extend keeps faces that no cell uses after the last patch, with no owner or with −1.
    let used = patches.iter().map(|patch| patch.faces().end).max().unwrap_or(face_count);
    let least = if owner.len() == used { used } else { face_count };
    let mut owner = labels("owner", owner, least)?;
    while owner.len() > used && owner.pop_if(|cell| *cell == u32::MAX).is_some() {}
    let mut neighbour = labels("neighbour", neighbour, 0)?;
    // Old meshes list −1 for each boundary face.
    while neighbour.pop_if(|cell| *cell == u32::MAX).is_some() {}
    let all_same = || invalid("points", "all points are the same; make the mesh again");
    let mut points = points.expand(1).ok_or_else(all_same)?;
    let is_usual = owner.len() == face_count && !patches.iter().any(is_repeated);
    let mesh = match faces {
        FaceList::Equal { corners, points: face_points } if is_usual => {
            PolyMesh::of_equal_faces(points, corners, face_points, owner, neighbour)
        }
        _ => {
            let mut faces = faces.with_offsets();
            if owner.len() < face_count {
                drop_unused(&mut faces, owner.len(), &mut points);
            }
            collapse_repeated(&mut faces, &owner, patches);
            PolyMesh::new(points, faces.offsets, faces.points, owner, neighbour)
        }
    };
    mesh.map_err(|error| Error::new(folder, ErrorKind::Invalid, error))
}

fn is_repeated(patch: &Patch) -> bool {
    patch.kind().contains("ACMI")
}

/// Keeps `count` faces, and drops the points after the last that they use.
fn drop_unused(faces: &mut Faces, count: usize, points: &mut Vec<[f64; 3]>) {
    faces.offsets.truncate(count + 1);
    faces.points.truncate(faces.offsets[count] as usize);
    points.truncate(faces.points.iter().max().map_or(0, |&last| last as usize + 1));
}

/// Each face of a `cyclicACMI` patch is listed again in its `nonOverlapPatch`, and would bound its
/// cell twice. It shrinks to a point, so that all faces keep their numbers.
fn collapse_repeated(faces: &mut Faces, owner: &[u32], patches: &[Patch]) {
    let (coupled, others): (Vec<&Patch>, Vec<&Patch>) =
        patches.iter().partition(|patch| is_repeated(patch));
    if coupled.is_empty() {
        return;
    }
    let faces_of = |patches: Vec<&Patch>| {
        let mut is_member = vec![false; owner.len()];
        for patch in patches {
            is_member.get_mut(patch.faces()).unwrap_or_default().fill(true);
        }
        (0..owner.len()).filter(move |&face| is_member[face])
    };
    let span = |face: usize| faces.offsets[face] as usize..faces.offsets[face + 1] as usize;
    let key = |face: usize, points: &[u32]| {
        let mut corners = points.get(span(face))?.to_vec();
        corners.sort_unstable();
        Some((owner[face], corners))
    };
    let walls: FxHashSet<_> =
        faces_of(others).filter_map(|face| key(face, &faces.points)).collect();
    for face in faces_of(coupled) {
        if key(face, &faces.points).is_some_and(|key| walls.contains(&key))
            && let [first, rest @ ..] = &mut faces.points[span(face)]
        {
            rest.fill(*first);
        }
    }
}
