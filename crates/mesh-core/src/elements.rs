//! Meshes given as lists of elements.

mod connect;
mod hanging;
mod orient;

use std::ops::Range;

use crate::{CellId, MeshError, PointId, PolyMesh, validate};

/// Cells given by their points, for [`PolyMesh::from_elements`].
///
/// Points come in VTK's order, wound either way: each element is oriented by the sign of its
/// volume. An element may repeat points, as a hexahedron collapsed to a wedge does.
#[derive(Clone, Debug, Default)]
pub struct Elements {
    corners: Vec<u32>,
    /// Where each face ends in `corners`.
    face_ends: Vec<usize>,
    /// Where each element ends in `face_ends`.
    element_ends: Vec<usize>,
}

impl Elements {
    /// An empty list.
    pub fn new() -> Self {
        Self::default()
    }

    /// The number of elements.
    pub fn len(&self) -> usize {
        self.element_ends.len()
    }

    /// Whether there are no elements.
    pub fn is_empty(&self) -> bool {
        self.element_ends.is_empty()
    }

    /// Adds a tetrahedron.
    pub fn push_tetrahedron(&mut self, [a, b, c, d]: [u32; 4]) {
        self.push_faces([[a, c, b], [a, b, d], [b, c, d], [c, a, d]]);
    }

    /// Adds a pyramid: its base, then its tip.
    pub fn push_pyramid(&mut self, [a, b, c, d, tip]: [u32; 5]) {
        let faces: [&[u32]; 5] =
            [&[a, d, c, b], &[a, b, tip], &[b, c, tip], &[c, d, tip], &[d, a, tip]];
        self.push_faces(faces);
    }

    /// Adds a wedge: one triangle, then the points opposite its corners.
    pub fn push_wedge(&mut self, [a, b, c, d, e, f]: [u32; 6]) {
        let faces: [&[u32]; 5] =
            [&[a, c, b], &[d, e, f], &[a, b, e, d], &[b, c, f, e], &[c, a, d, f]];
        self.push_faces(faces);
    }

    /// Adds a hexahedron: one face, then the points opposite its corners.
    pub fn push_hexahedron(&mut self, [a, b, c, d, e, f, g, h]: [u32; 8]) {
        let faces =
            [[a, d, c, b], [e, f, g, h], [a, b, f, e], [b, c, g, f], [c, d, h, g], [d, a, e, h]];
        self.push_faces(faces);
    }

    /// Adds a polyhedron by its faces, each wound either way.
    pub fn push_polyhedron<F: AsRef<[u32]>>(&mut self, faces: impl IntoIterator<Item = F>) {
        self.push_faces(faces);
        orient::wind_alike(self, self.len() - 1);
    }

    fn push_faces<F: AsRef<[u32]>>(&mut self, faces: impl IntoIterator<Item = F>) {
        for face in faces {
            let (face, start) = (face.as_ref(), self.corners.len());
            self.corners.extend(edges(face).filter(|(from, to)| from != to).map(|(from, _)| from));
            // A face collapsed to an edge or a point bounds nothing.
            match self.corners[start..] {
                [] | [_] | [_, _] => self.corners.truncate(start),
                [a, b, c, d] if a == c || b == d => self.corners.truncate(start),
                _ => self.face_ends.push(self.corners.len()),
            }
        }
        self.element_ends.push(self.face_ends.len());
    }

    fn check_size(&self) -> Result<(), MeshError> {
        if self.corners.len() > u32::MAX as usize || self.len() > validate::MOST_ITEMS {
            return Err(MeshError::TooLarge {});
        }
        Ok(())
    }

    fn faces_of(&self, element: usize) -> Range<usize> {
        span(&self.element_ends, element)
    }

    fn face(&self, face: usize) -> &[u32] {
        &self.corners[span(&self.face_ends, face)]
    }
}

/// Each corner of a polygon with the next one.
fn edges<T: Copy>(corners: &[T]) -> impl Iterator<Item = (T, T)> {
    corners.iter().copied().zip(corners.iter().copied().cycle().skip(1))
}

fn span(ends: &[usize], item: usize) -> Range<usize> {
    item.checked_sub(1).map_or(0, |before| ends[before])..ends[item]
}

impl PolyMesh {
    /// Builds a mesh whose cells are `elements`, in their order. Faces with the same points
    /// become internal faces.
    ///
    /// Points may hang. A face that is tiled by faces of finer elements, which use its corners, is
    /// replaced by them, and the hanging points join every face on whose edges they lie. Faces
    /// that coincide but have points of their own stay on the boundary.
    ///
    /// # Errors
    /// If an index is out of range, a coordinate is not finite, or an element is flat, open,
    /// repeated, or has its points in another order.
    pub fn from_elements(points: Vec<[f64; 3]>, elements: &Elements) -> Result<Self, MeshError> {
        elements.check_size()?;
        validate::first_fault(points.len(), |index| validate::coordinates(index, points[index]))?;
        validate::first_fault(elements.len(), |element| {
            let mut corners = elements.faces_of(element).flat_map(|face| elements.face(face));
            let (cell, count) = (CellId::new(element), points.len());
            let stray = corners.find(|&&point| point as usize >= count);
            let stray = stray.map(|&point| PointId::new(point as usize));
            stray.map_or(Ok(()), |point| {
                Err(MeshError::ElementPointOutOfRange { cell, point, count })
            })
        })?;
        validate::first_fault(elements.len(), |element| {
            let is_twisted = orient::is_twisted_hexahedron(&points, elements, element);
            if is_twisted {
                Err(MeshError::NodeOrder { cell: CellId::new(element) })
            } else {
                Ok(())
            }
        })?;
        let volumes = orient::signed_volumes(&points, elements);
        for (element, volume) in volumes.iter().enumerate() {
            MeshError::check_volume(CellId::new(element), volume.abs())?;
        }
        let inverted = |element: usize| volumes[element] < 0.0;
        let across = connect::pair(elements, inverted)?;
        let is_paired = |face: usize| across[face] != connect::NONE;
        let Some(elements) = &hanging::conform(&points, elements, &volumes, is_paired) else {
            return connect::connect(points, elements, &across, inverted);
        };
        elements.check_size()?;
        connect::connect(points, elements, &connect::pair(elements, inverted)?, inverted)
    }
}
