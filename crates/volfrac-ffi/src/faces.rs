//! A mesh on a caller's own owner and neighbour arrays.

use std::ops::Deref;

use rayon::prelude::*;
use volfrac::{CellId, Error, FaceId, Immerser, Mesh, PointId};

use crate::{Index, Indices, bad_argument};

/// A mesh of faces. `P` stores the points and `A` each array of indices; both may borrow or own.
pub struct FaceMesh<P, A> {
    points: P,
    offsets: A,
    first_offset: usize,
    /// How many points each face has, if all have as many. That spares two loads at every use.
    corners: Option<usize>,
    face_points: A,
    owner: A,
    /// A face is on the boundary if it is beyond the end of this array, or its entry is `base - 1`.
    neighbour: A,
    cell_count: usize,
    base: u8,
}

impl<I: Index, P: Deref<Target = [[f64; 3]]> + Sync, A: Deref<Target = [I]> + Sync> FaceMesh<P, A> {
    /// Checks only what the methods of [`Mesh`] rely on. An immerser validates the rest.
    pub fn new(
        points: P,
        [offsets, face_points, owner, neighbour]: [A; 4],
        cell_count: usize,
        base: u8,
    ) -> Result<Self, Error> {
        let (faces, neighbours) = (owner.len(), neighbour.len());
        if neighbours > faces || cell_count > faces + neighbours {
            return Err(bad_argument(format!(
                "{faces} owners and {neighbours} neighbours cannot belong to {cell_count} cells; each face needs an owner, and has at most one neighbour"
            )));
        }
        let (starts, length) = (&offsets[..], face_points.len());
        let first = Indices("offsets", starts).check_offsets(faces, length, base)?;
        let corners = length.checked_div(faces).filter(|&corners| {
            let starts = starts.par_iter().with_min_len(4096).enumerate();
            starts.all(|(face, &start)| start.into() - first == (face * corners) as i64)
        });
        let first_offset = first as usize;
        Ok(Self {
            points,
            offsets,
            first_offset,
            corners,
            face_points,
            owner,
            neighbour,
            cell_count,
            base,
        })
    }

    /// Makes an immerser, which validates the mesh. An index that is out of range is reported as the
    /// caller wrote it.
    pub fn immerser(self: &std::sync::Arc<Self>) -> Result<Immerser<'static>, Error>
    where
        Self: Send + 'static,
    {
        Immerser::shared(self.clone()).or_else(|error| {
            let (points, cells) = ((self.points.len(), "points"), (self.cell_count, "cells"));
            Indices("face_points", &self.face_points).check_numbers(points, self.base, 0)?;
            Indices("owner", &self.owner).check_numbers(cells, self.base, 0)?;
            Indices("neighbour", &self.neighbour).check_numbers(cells, self.base, 1)?;
            Err(error)
        })
    }

    /// Replaces the points. There must be as many as before.
    pub fn set_points(&mut self, points: P) {
        self.points = points;
    }

    /// Converts an index to count from 0. A value below the base wraps, and so is too large to be valid.
    #[inline(always)]
    fn index(&self, value: I) -> usize {
        let index = value.into().wrapping_sub(self.base.into());
        usize::try_from(index as u64).unwrap_or(usize::MAX)
    }
}

impl<I: Index, P: Deref<Target = [[f64; 3]]> + Sync, A: Deref<Target = [I]> + Sync> Mesh
    for FaceMesh<P, A>
{
    #[inline]
    fn point_count(&self) -> usize {
        self.points.len()
    }

    #[inline]
    fn face_count(&self) -> usize {
        self.owner.len()
    }

    #[inline]
    fn cell_count(&self) -> usize {
        self.cell_count
    }

    #[inline]
    fn point(&self, point: PointId) -> [f64; 3] {
        self.points[point.index()]
    }

    #[inline(always)]
    fn face_points(&self, face: FaceId) -> impl ExactSizeIterator<Item = PointId> {
        let face = face.index();
        let start = |face: usize| self.offsets[face].into() as usize - self.first_offset;
        let span = match self.corners {
            Some(corners) => face * corners..face * corners + corners,
            None => start(face)..start(face + 1),
        };
        self.face_points[span].iter().map(|&point| PointId::new(self.index(point)))
    }

    #[inline]
    fn owner(&self, face: FaceId) -> CellId {
        CellId::new(self.index(self.owner[face.index()]))
    }

    #[inline]
    fn neighbour(&self, face: FaceId) -> Option<CellId> {
        let cell = self.index(*self.neighbour.get(face.index())?);
        (cell != usize::MAX).then(|| CellId::new(cell))
    }
}
