//! Filling to a given amount.

use std::ffi::{CString, c_char, c_int};

use volfrac::Amount;
use volfrac::internal::unit_normal;
use volfrac_ffi::bad_argument;

use crate::arguments::{given, put, triple, unknown};
use crate::handle::{Lease, put_handle};
use crate::mesh::Mesh;
use crate::phase::Phase;
use crate::result::warning_lines;
use crate::status::{Status, guard};

/// Amount: a volume, in the mesh's units.
pub const VOLFRAC_VOLUME: c_int = 0;
/// Amount: a fraction of the container's capacity, from 0 to 1.
pub const VOLFRAC_FRACTION: c_int = 1;

/// A level that holds a given amount.
pub struct Filling {
    filling: volfrac::Filling,
    /// With the upward direction as its normal, this point gives the filling's plane to the last bit.
    point: [f64; 3],
    warnings: CString,
    _lease: Lease,
}

/// Finds the level below which a container holds an `amount`, whose `kind` is `VOLFRAC_VOLUME` or
/// `VOLFRAC_FRACTION`. `up` points out of the liquid. A null container is the whole mesh.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_fill(
    mesh: Option<&Mesh>,
    container: Option<&Phase>,
    up: *const f64,
    kind: c_int,
    amount: f64,
    filling: *mut *mut Filling,
) -> Status {
    guard(|| {
        let has_place = unsafe { put_handle(filling, None) };
        let mesh = given("mesh", mesh)?;
        let amount = match kind {
            VOLFRAC_VOLUME => Ok(Amount::Volume(amount)),
            VOLFRAC_FRACTION => Ok(Amount::Fraction(amount)),
            _ => Err(unknown("the kind of amount", kind)),
        };
        let arguments = has_place.and_then(|()| Ok((unsafe { triple("up", up) }?, amount?)));
        let made = mesh.call(arguments, |(up, amount)| {
            let everything = || volfrac::Phase::empty().complement();
            let container = container.map_or_else(everything, |phase| phase.handle.phase());
            let filling = mesh.immerser.fill_within(&container, up, amount)?;
            let point = (filling.level() * unit_normal(up)?).into();
            let warnings = warning_lines(&mesh.warnings, &container, filling.warnings());
            Ok(Filling { filling, point, warnings, _lease: Lease::new() })
        })?;
        Ok(unsafe { put_handle(filling, Some(made)) }?)
    })
}

/// Gives the height of the level above the origin, a point on it, and the capacity of the container.
///
/// The liquid is the intersection of the container with the shape `plane` of that point and `up`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_filling_level(
    filling: Option<&Filling>,
    level: *mut f64,
    point: *mut f64,
    capacity: *mut f64,
) -> Status {
    guard(|| unsafe {
        let found = given("filling", filling)?;
        put("level", level, found.filling.level())?;
        put("point", point.cast(), found.point)?;
        Ok(put("capacity", capacity, found.filling.capacity())?)
    })
}

/// Gives a point under the level in the basin that was filled after `volfrac_mesh_set_connected_to`.
///
/// Connect the mesh to this point to immerse the liquid, since the given one may be above the level.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_filling_seed(filling: Option<&Filling>, seed: *mut f64) -> Status {
    guard(|| {
        let reason =
            "the filling has no seed; call volfrac_mesh_set_connected_to before volfrac_fill";
        let point =
            given("filling", filling)?.filling.seed().ok_or_else(|| bad_argument(reason))?;
        Ok(unsafe { put("seed", seed.cast(), point) }?)
    })
}

/// Like `volfrac_result_warnings`. The text lasts until the filling is freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_filling_warnings(
    filling: Option<&Filling>,
    text: *mut *const c_char,
) -> Status {
    guard(|| Ok(unsafe { put("text", text, given("filling", filling)?.warnings.as_ptr()) }?))
}

/// Frees a filling, unless it is null.
#[unsafe(no_mangle)]
pub extern "C" fn volfrac_filling_free(filling: Option<Box<Filling>>) {
    drop(filling);
}
