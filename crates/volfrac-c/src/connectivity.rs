//! A mesh's points and faces, in the form that `volfrac_mesh_from_faces` takes.

use std::ffi::c_int;

use crate::arguments::{exact_buffer, given, index_base, put};
use crate::handle::on_workers;
use crate::mesh::Mesh;
use crate::status::{Status, guard};

/// Copies the points of a mesh or a grid. `volfrac_mesh_counts` gives their number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_mesh_points(
    mesh: Option<&Mesh>,
    points: *mut f64,
    point_count: i64,
) -> Status {
    guard(|| {
        let mesh = given("mesh", mesh)?;
        let (arrays, needed) = (mesh.connectivity()?, mesh.immerser.counts()?.points);
        let points = unsafe { exact_buffer("points", points.cast(), point_count, needed) }?;
        Ok(on_workers(|| {
            arrays.write_points(points);
            Ok(())
        })?)
    })
}

/// Gives the length of the `face_points` of `volfrac_mesh_faces`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_mesh_face_points_length(
    mesh: Option<&Mesh>,
    length: *mut i64,
) -> Status {
    guard(|| {
        let needed = given("mesh", mesh)?.connectivity()?.face_points_length();
        Ok(unsafe { put("length", length, needed as i64) }?)
    })
}

/// Copies the points of each face, anticlockwise as seen from outside its owner.
///
/// `offsets` gets where each face starts in `face_points`, and where one more would. Both count from
/// `base`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_mesh_faces(
    mesh: Option<&Mesh>,
    offsets: *mut i64,
    offsets_length: i64,
    face_points: *mut i64,
    face_points_length: i64,
    base: c_int,
) -> Status {
    guard(|| unsafe {
        let (mesh, base) = (given("mesh", mesh)?, index_base(64, base)?);
        let (arrays, faces) = (mesh.connectivity()?, mesh.immerser.counts()?.faces);
        let offsets = exact_buffer("offsets", offsets, offsets_length, faces + 1)?;
        let needed = arrays.face_points_length();
        let points = exact_buffer("face_points", face_points, face_points_length, needed)?;
        arrays.write_faces(offsets, points, base.into());
        Ok(())
    })
}

/// Copies the owner and the neighbour of each face, counted from `base`. A face on the boundary has
/// the neighbour `base - 1`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_mesh_face_cells(
    mesh: Option<&Mesh>,
    owner: *mut i64,
    neighbour: *mut i64,
    face_count: i64,
    base: c_int,
) -> Status {
    guard(|| {
        let (mesh, base) = (given("mesh", mesh)?, index_base(64, base)?.into());
        let (arrays, faces) = (mesh.connectivity()?, mesh.immerser.counts()?.faces);
        let owner = unsafe { exact_buffer("owner", owner, face_count, faces) }?;
        let neighbour = unsafe { exact_buffer("neighbour", neighbour, face_count, faces) }?;
        Ok(on_workers(|| {
            arrays.write_owners(owner, base);
            arrays.write_neighbours(neighbour, base);
            Ok(())
        })?)
    })
}
