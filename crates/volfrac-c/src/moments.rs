//! Moments in other forms than one array over the mesh: rows at the interface, and apertures.

use std::ffi::c_int;

use volfrac_ffi::{Rows, apertures, without_moments};

use crate::arguments::{buffer, exact_buffer, given, index_base, put};
use crate::handle::on_workers;
use crate::mesh::Mesh;
use crate::result::{Immersion, copy, quantity_of};
use crate::status::{Status, guard};

/// Gives the numbers of cells and of faces that have a row of moments.
///
/// The cells are those that the interface cuts or touches; a full cell is among them if the interface
/// lies on one of its faces. A face without a row is all wet or all dry, as its cells are.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_result_row_counts(
    result: Option<&Immersion>,
    cells: *mut i64,
    faces: *mut i64,
) -> Status {
    guard(|| unsafe {
        let immersion = &given("result", result)?.immersion;
        let rows = immersion.cell_moments().zip(immersion.face_moments());
        let (cell_rows, face_rows) = rows.ok_or_else(without_moments)?;
        put("cells", cells, cell_rows.len() as i64)?;
        Ok(put("faces", faces, face_rows.len() as i64)?)
    })
}

/// Copies the cells and the faces that have a row, in ascending order and counted from `base`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_result_rows(
    result: Option<&Immersion>,
    cells: *mut i64,
    cell_count: i64,
    faces: *mut i64,
    face_count: i64,
    base: c_int,
) -> Status {
    guard(|| {
        let rows = Rows::at_interface(&given("result", result)?.immersion)?;
        let base = i64::from(index_base(64, base)?);
        let cells = unsafe { exact_buffer("cells", cells, cell_count, rows.cells.len()) }?;
        let faces = unsafe { exact_buffer("faces", faces, face_count, rows.faces.len()) }?;
        for (place, cell) in cells.iter_mut().zip(rows.cells) {
            *place = base + cell.index() as i64;
        }
        for (place, face) in faces.iter_mut().zip(rows.faces) {
            *place = base + face.index() as i64;
        }
        Ok(())
    })
}

/// Like `volfrac_copy`, but only for the cells or faces of `volfrac_result_rows`. It makes no array
/// over the mesh. The quantity is `VOLFRAC_ALPHA` or a moment.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_copy_rows(
    mesh: Option<&Mesh>,
    result: Option<&Immersion>,
    quantity: c_int,
    values: *mut f64,
    length: i64,
) -> Status {
    guard(|| {
        let (mesh, result) = (given("mesh", mesh)?, given("result", result)?);
        let (target, quantity) =
            (unsafe { buffer("values", values, length) }?, quantity_of(quantity)?);
        Ok(on_workers(|| {
            let (rows, moments) = (Rows::at_interface(&result.immersion)?, result.moments(mesh)?);
            copy("values", &rows.values(quantity, &result.immersion, moments)?, target)
        })?)
    })
}

/// Copies the wet fractions of a grid's faces across one `axis`, which is 0, 1 or 2. They need moments.
///
/// The array has one more entry along that axis than there are cells, and x runs fastest.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_copy_apertures(
    mesh: Option<&Mesh>,
    result: Option<&Immersion>,
    axis: c_int,
    values: *mut f64,
    length: i64,
) -> Status {
    guard(|| {
        let (mesh, result) = (given("mesh", mesh)?, given("result", result)?);
        let target = unsafe { buffer("values", values, length) }?;
        Ok(on_workers(|| {
            let source = apertures(&mesh.immerser, result.moments(mesh)?, axis.into())?;
            copy("values", source, target)
        })?)
    })
}
