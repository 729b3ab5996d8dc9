//! The faces that this rank shares with each of the others.

use std::ops::Range;

use glam::DVec3;
use mesh_core::{CellId, FaceId};

use super::{Comm, Communicator};
use crate::Error;
use crate::geometry::Bounds;
use crate::geometry::tolerance::SAME_FACE;
use crate::mesh::AnyMesh;

#[derive(Debug, Default)]
pub(crate) struct SharedFaces {
    /// The cell at each shared face, rank by rank.
    pub(super) cells: Vec<CellId>,
    /// For each rank, the range of its faces in `cells`. An index into `cells` is called a place.
    pub(super) places: Vec<Range<usize>>,
    /// Each shared face with its place, sorted by face.
    sorted: Vec<(FaceId, usize)>,
}

impl SharedFaces {
    pub(crate) const NONE: &'static Self =
        &Self { cells: Vec::new(), places: Vec::new(), sorted: Vec::new() };

    /// Lists the shared faces, each given with the rank beyond it, and checks them against the
    /// other ranks' lists. All ranks call it together.
    pub(crate) fn new(
        mesh: &dyn AnyMesh,
        communicator: &dyn Communicator,
        faces: impl Iterator<Item = (usize, FaceId)>,
    ) -> Result<Self, Error> {
        let mut faces: Vec<_> = faces.collect();
        faces.sort_by_key(|&(rank, _)| rank);
        let shared = super::agree(communicator, Self::list(mesh, communicator, &faces))?;
        let comm = Comm::new(communicator, &shared);
        comm.agree(shared.compare(mesh, &comm, &faces))?;
        Ok(shared)
    }

    fn list(
        mesh: &dyn AnyMesh,
        communicator: &dyn Communicator,
        faces: &[(usize, FaceId)],
    ) -> Result<Self, Error> {
        let (here, size) = (communicator.rank(), communicator.size());
        let cell_at = |&(rank, face): &(usize, FaceId)| {
            let reason = if rank >= size || rank == here {
                format!("cannot be: this is rank {here} of {size}")
            } else if face.index() < mesh.face_count()
                && let (owner, None) = mesh.face_cells(face)
            {
                return Ok(owner);
            } else {
                format!("include {face}, which is not a boundary face")
            };
            Err(Error::BadSharedFaces { rank, face: Some(face), reason })
        };
        let start_of = |rank| faces.partition_point(|face| face.0 < rank);
        let mut sorted: Vec<_> =
            faces.iter().enumerate().map(|(place, &(_, face))| (face, place)).collect();
        sorted.sort_unstable();
        let places = (0..size).map(|rank| start_of(rank)..start_of(rank + 1)).collect();
        Ok(Self { cells: faces.iter().map(cell_at).collect::<Result<_, _>>()?, places, sorted })
    }

    /// Checks that each face lies where the other rank's matching face does. Faces in the wrong
    /// order would silently carry signs to the wrong cells.
    fn compare(
        &self,
        mesh: &dyn AnyMesh,
        comm: &Comm<'_>,
        faces: &[(usize, FaceId)],
    ) -> Result<(), Error> {
        let mut corners = Vec::new();
        let bounds_of = |&(_, face): &(usize, FaceId)| {
            mesh.face_corners(face, &mut corners);
            Bounds::of(corners.drain(..))
        };
        let bounds: Vec<_> = faces.iter().map(bounds_of).collect();
        let centres = |places: &Range<usize>| {
            bounds[places.clone()].iter().flat_map(|bounds| bounds.centre().to_array()).collect()
        };
        let incoming = comm.exchange(self.places.iter().map(centres).collect());
        for (rank, (remote, places)) in incoming.iter().zip(&self.places).enumerate() {
            if remote.len() != 3 * places.len() {
                let reason = format!("number {} here and {} there", places.len(), remote.len() / 3);
                return Err(Error::BadSharedFaces { rank, face: None, reason });
            }
            let is_elsewhere = |&(place, centre): &(usize, &[f64])| {
                bounds[place].centre().distance(DVec3::from_slice(centre))
                    > SAME_FACE * bounds[place].radius()
            };
            if let Some((place, _)) = places.clone().zip(remote.chunks_exact(3)).find(is_elsewhere)
            {
                let reason = format!("do not match: face {} lies elsewhere there", faces[place].1);
                return Err(Error::BadSharedFaces { rank, face: Some(faces[place].1), reason });
            }
        }
        Ok(())
    }

    /// Returns the shared faces in the order of their places.
    pub(crate) fn in_order(&self) -> Vec<FaceId> {
        let mut faces = vec![FaceId::new(0); self.sorted.len()];
        self.sorted.iter().for_each(|&(face, place)| faces[place] = face);
        faces
    }

    #[inline]
    pub(crate) fn place_of(&self, face: FaceId) -> Option<usize> {
        let index = self.sorted.binary_search_by_key(&face, |entry| entry.0).ok()?;
        Some(self.sorted[index].1)
    }
}
