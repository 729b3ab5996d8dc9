//! Moves the mesh of an existing immerser.

use std::sync::Arc;

use mesh_core::Mesh;

use super::{Immerser, new_id};
use crate::Error;
use crate::mesh::IndexedMesh;
use crate::ranks::Communicator;

impl<'a, C: Communicator> Immerser<'a, C> {
    /// Lets `motion` change the mesh that this immerser [shares](Self::shared), in place, and
    /// returns the result of `motion`. The options are kept. If only points moved, all data that
    /// depend on the topology alone are kept too: the cells' faces, the connected parts, and the
    /// faces shared with other ranks. If more changed, the mesh is validated again. All ranks must
    /// call this together.
    ///
    /// Earlier immersions keep their [rows of moments](crate::Immersion::cell_moments), but
    /// [`moments`](Self::moments) refuses them, and their next update starts from scratch.
    ///
    /// ```
    /// use std::sync::Arc;
    /// use volfrac::{Immerser, Method, PolyMesh, Shape};
    ///
    /// let mut mesh = Arc::new(PolyMesh::cuboid([0.0; 3], [1.0; 3], [4; 3])?);
    /// let mut immerser = Immerser::shared(Arc::clone(&mesh))?;
    /// immerser.move_mesh(&mut mesh, |mesh| mesh.move_points(|_, [x, y, z]| [x, y, z - 0.25]))??;
    /// let pool = immerser.immerse(Shape::plane([0.0; 3], [0.0, 0.0, 1.0])?, Method::Smci)?;
    /// assert_eq!(pool.volume(), 0.25);
    /// # Ok::<(), volfrac::Error>(())
    /// ```
    ///
    /// # Errors
    /// If another [`Arc`] also points to the mesh; then no rank calls `motion`. If the mesh is no
    /// longer valid, or the faces of a decomposed mesh changed; then every call fails until a move
    /// succeeds.
    pub fn move_mesh<M: Mesh + Send + 'a, T>(
        &mut self,
        mesh: &mut Arc<M>,
        motion: impl FnOnce(&mut M) -> T,
    ) -> Result<T, Error> {
        let reason = "something else holds it too; drop the other clones of its Arc first";
        // Another mesh must not take the place of this one unless the move can go ahead.
        let is_same = self.mesh.as_ref().is_some_and(|indexed| indexed.is_of::<M>(mesh));
        let may_move = is_same || Arc::get_mut(mesh).is_some();
        self.comm().agree(if may_move { Ok(()) } else { Err(Error::BadMove { reason }) })?;
        // The topology is kept through a failure, so that a later move can still recognise a
        // decomposed mesh.
        let indexed = self.mesh.take().and_then(Arc::into_inner);
        let mut topology = indexed.map(IndexedMesh::into_topology).or(self.topology.take());
        let result =
            self.comm().agree(Arc::get_mut(mesh).ok_or(Error::BadMove { reason })).map(motion);
        if result.is_ok() || !is_same {
            self.id = new_id();
        }
        let moved = IndexedMesh::moved(Arc::clone(mesh), topology.as_mut()).map_err(Error::from);
        let moved = moved.and_then(|(moved, is_kept)| {
            let reason =
                "its faces changed, and with them those that the ranks share; make a new immerser";
            let is_usable = is_kept || self.comm().is_alone();
            if is_usable { Ok(moved) } else { Err(Error::BadMove { reason }) }
        });
        match self.comm().agree(moved) {
            Ok(moved) => self.mesh = Some(Arc::new(moved)),
            Err(error) => {
                self.topology = topology;
                return Err(error);
            }
        }
        self.find_plane().and(result)
    }
}
