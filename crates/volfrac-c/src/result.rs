//! Results, and how they reach the caller's buffers.

use std::ffi::{CString, c_char, c_int};
use std::sync::Arc;

use volfrac::{Error, Moments, Phase, Prepared, Remark, Warning};
use volfrac_ffi::{Quantity, bad_argument, for_bindings};

use crate::arguments::{buffer, check_room, count, counts, given, put, triple, unknown};
use crate::handle::{Lease, on_workers};
use crate::mesh::Mesh;
use crate::status::{Status, c_string, guard};
use crate::wording::name_for;

/// A phase on a mesh. On a grid it holds only the cut cells and the runs of full ones.
pub struct Immersion {
    pub(crate) immersion: volfrac::Immersion,
    /// The prepared phase, if this is the result of a block. It is needed for the moments.
    pub(crate) prepared: Option<Arc<Prepared<'static>>>,
    pub(crate) warnings: CString,
    pub(crate) _lease: Lease,
}

impl Immersion {
    pub(crate) fn moments<'a>(&'a self, mesh: &'a Mesh) -> Result<Moments<'a>, Error> {
        let moments = match &self.prepared {
            Some(prepared) => prepared.moments(&self.immersion),
            None => mesh.immerser.moments(&self.immersion),
        };
        moments.map_err(for_bindings)
    }
}

/// Lists the `earlier` warnings about the inputs and then the `later` ones of a call, a line for each.
/// `phase` supplies the names of the bodies.
pub(crate) fn warning_lines(earlier: &[Remark], phase: &Phase<'_>, later: &[Warning]) -> CString {
    let remarks = [earlier, &phase.remarks(later)].concat();
    c_string(remarks.iter().map(|remark| remark.worded(&name_for) + "\n").collect())
}

/// For each cell: the fraction of its volume that is in the phase.
pub const VOLFRAC_ALPHA: c_int = 0;
/// For each cell: the signed distance at its centre.
pub const VOLFRAC_CELL_DISTANCES: c_int = 1;
/// For each point: the signed distance.
pub const VOLFRAC_POINT_DISTANCES: c_int = 2;
/// Moment, 3 for each cell: the centroid of the phase, or that of the cell if it is full or empty.
pub const VOLFRAC_PHASE_CENTROIDS: c_int = 3;
/// Moment, for each cell: the area of the interface.
pub const VOLFRAC_INTERFACE_AREAS: c_int = 4;
/// Moment, 3 for each cell: the integral of the interface's normal, which points out of the phase.
pub const VOLFRAC_INTERFACE_AREA_VECTORS: c_int = 5;
/// Moment, 3 for each cell: the direction of the interface's area vector, or zero.
pub const VOLFRAC_INTERFACE_NORMALS: c_int = 6;
/// Moment, 3 for each cell: the centroid of the interface, or of the phase if there is no interface.
pub const VOLFRAC_INTERFACE_CENTROIDS: c_int = 7;
/// Moment, for each face: the fraction of its area that is in the phase.
pub const VOLFRAC_WET_FRACTIONS: c_int = 8;
/// Moment, 3 for each face: the area vector of the wet part, out of the face's owner.
pub const VOLFRAC_WET_AREA_VECTORS: c_int = 9;
/// Moment, 3 for each face: the centroid of the wet part, or of a face that is all wet or all dry.
pub const VOLFRAC_WET_CENTROIDS: c_int = 10;

pub(crate) fn quantity_of(number: c_int) -> Result<Quantity, Error> {
    let known = usize::try_from(number).ok().and_then(|index| Quantity::ALL.get(index));
    known.copied().ok_or_else(|| unknown("quantity", number))
}

pub(crate) fn copy<T: Copy>(name: &str, source: &[T], target: &mut [T]) -> Result<(), Error> {
    check_room(name, target.len(), source.len())?;
    target.copy_from_slice(source);
    Ok(())
}

/// Copies a quantity of a result on this mesh or block. `length` counts numbers, and must be exact.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_copy(
    mesh: Option<&Mesh>,
    result: Option<&Immersion>,
    quantity: c_int,
    values: *mut f64,
    length: i64,
) -> Status {
    guard(|| {
        let (mesh, result) = (given("mesh", mesh)?, given("result", result)?);
        let (values, immersion) = (unsafe { buffer("values", values, length) }?, &result.immersion);
        let quantity = quantity_of(quantity)?;
        if quantity == Quantity::Alpha {
            return Ok(immersion.write_alpha(values)?);
        }
        let (immerser, moments) = (&mesh.immerser, || result.moments(mesh));
        Ok(on_workers(|| copy("values", quantity.of(immersion, immerser, moments)?, values))?)
    })
}

/// Copies the fraction of a grid's cell (i, j, k), counted from 0, to `values[first + i * strides[0] +
/// j * strides[1] + k * strides[2]]`, and leaves the rest, such as ghost cells, alone.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_copy_strided(
    result: Option<&Immersion>,
    values: *mut f64,
    length: i64,
    first: i64,
    strides: *const i64,
) -> Status {
    guard(|| {
        let (values, strides) =
            unsafe { (buffer("values", values, length)?, triple("strides", strides)?) };
        let (first, strides) = (count("first", first)?, strides.map(|stride| stride as isize));
        Ok(given("result", result)?.immersion.write_alpha_strided(values, first, strides)?)
    })
}

/// Copies the fractions of a grid into an array of these `extents`, with x running fastest.
///
/// Along each of the three axes the array has `ghosts` elements before the first cell, and must be
/// long enough for the cells after them. The ghost cells are left alone.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_copy_ghosted(
    result: Option<&Immersion>,
    values: *mut f64,
    extents: *const i64,
    ghosts: *const i64,
) -> Status {
    guard(|| {
        let immersion = &given("result", result)?.immersion;
        let extents = unsafe { counts("extents", extents) }?;
        let (ghosts, cells) = (unsafe { counts("ghosts", ghosts) }?, immersion.shape());
        if (0..3).any(|axis| ghosts[axis] + cells[axis] > extents[axis]) {
            Err(bad_argument(format!(
                "an array of {extents:?} has no room for {cells:?} cells after {ghosts:?} ghosts; check its shape"
            )))?;
        }
        let length = extents.iter().map(|&extent| extent as i64).fold(1, i64::saturating_mul);
        let values = unsafe { buffer("values", values, length) }?;
        let strides = [1, extents[0], extents[0].saturating_mul(extents[1])];
        let first = (0..3).map(|axis| ghosts[axis] * strides[axis]).sum();
        Ok(immersion.write_alpha_strided(values, first, strides.map(|stride| stride as isize))?)
    })
}

/// Gives the volume of the phase in the mesh, over all ranks.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_result_volume(
    result: Option<&Immersion>,
    volume: *mut f64,
) -> Status {
    guard(|| Ok(unsafe { put("volume", volume, given("result", result)?.immersion.volume()) }?))
}

/// Gives what was repaired or looks suspicious, a line for each. Show it: volfrac never prints.
///
/// The text lasts until the result is updated or freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_result_warnings(
    result: Option<&Immersion>,
    text: *mut *const c_char,
) -> Status {
    guard(|| Ok(unsafe { put("text", text, given("result", result)?.warnings.as_ptr()) }?))
}

/// Gives 1 if the moments join the two sides of a thin body in some cells, and else 0. A solver that
/// uses them then lets flow through the body, and should use `volfrac_pieces`. The warnings say so too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_result_has_split_cells(
    result: Option<&Immersion>,
    has_split_cells: *mut c_int,
) -> Status {
    guard(|| {
        let warnings = given("result", result)?.immersion.warnings();
        let found = warnings.iter().any(|warning| matches!(warning, Warning::SplitCells { .. }));
        Ok(unsafe { put("has_split_cells", has_split_cells, found.into()) }?)
    })
}

/// Frees a result, unless it is null.
#[unsafe(no_mangle)]
pub extern "C" fn volfrac_result_free(result: Option<Box<Immersion>>) {
    drop(result);
}
