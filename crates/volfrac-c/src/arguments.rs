//! Checked references from the caller's pointers and numbers.

use std::ffi::{CStr, c_char, c_int};
use std::ops::Deref;
use std::{ptr, slice};

use volfrac::Error;
use volfrac_ffi::bad_argument;

pub(crate) fn given<T>(name: &str, pointer: Option<T>) -> Result<T, Error> {
    let remedy = "check the status of the call that should have made it";
    pointer.ok_or_else(|| bad_argument(format!("{name} is null; {remedy}")))
}

pub(crate) fn count(name: &str, value: i64) -> Result<usize, Error> {
    usize::try_from(value)
        .map_err(|_| bad_argument(format!("{name} is {value}; it cannot be negative")))
}

/// Checks that a pointer and a length can describe an array, and returns the length. An empty array
/// may be null.
fn checked_length<T>(name: &str, start: *const T, length: i64) -> Result<usize, Error> {
    let fault = match usize::try_from(length) {
        Ok(0) => return Ok(0),
        Ok(_) if start.is_null() => "is null".to_owned(),
        Ok(_) if !start.is_aligned() => "is not aligned for its type".to_owned(),
        Ok(length) if length <= isize::MAX as usize / size_of::<T>() => return Ok(length),
        _ => format!("has the length {length}"),
    };
    Err(bad_argument(format!("{name} {fault}; check the arguments' order and types")))
}

pub(crate) unsafe fn array<'a, T>(
    name: &str,
    start: *const T,
    length: i64,
) -> Result<&'a [T], Error> {
    Ok(match checked_length(name, start, length)? {
        0 => &[],
        length => unsafe { slice::from_raw_parts(start, length) },
    })
}

/// A caller's array that a handle keeps reading. The caller may change it between calls, so no
/// reference to it may outlast a call.
pub(crate) struct Borrowed<T>(*const [T]);

// SAFETY: the array is only read, and the header forbids changing it during a call.
unsafe impl<T: Sync> Send for Borrowed<T> {}
// SAFETY: the reasons for `Send` hold for shared references too.
unsafe impl<T: Sync> Sync for Borrowed<T> {}

impl<T> Borrowed<T> {
    /// Keeps the caller's raw pointer. Unlike a reference, it stays valid when the caller writes to
    /// the array.
    pub(crate) unsafe fn new(name: &str, start: *const T, length: i64) -> Result<Self, Error> {
        Ok(Self(match checked_length(name, start, length)? {
            0 => &[],
            length => ptr::slice_from_raw_parts(start, length),
        }))
    }
}

impl<T> Deref for Borrowed<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: the caller vouches that the array lasts as long as the handle.
        unsafe { &*self.0 }
    }
}

pub(crate) unsafe fn buffer<'a, T>(
    name: &str,
    start: *mut T,
    length: i64,
) -> Result<&'a mut [T], Error> {
    Ok(match checked_length(name, start, length)? {
        0 => &mut [],
        length => unsafe { slice::from_raw_parts_mut(start, length) },
    })
}

/// Refuses an array that does not have room for exactly the `needed` items.
pub(crate) fn check_room(name: &str, given: usize, needed: usize) -> Result<(), Error> {
    if given != needed {
        return Err(bad_argument(format!(
            "{name} has room for {given}, but there are {needed}; give exactly that many"
        )));
    }
    Ok(())
}

pub(crate) unsafe fn exact_buffer<'a, T>(
    name: &str,
    start: *mut T,
    length: i64,
    needed: usize,
) -> Result<&'a mut [T], Error> {
    let target = unsafe { buffer(name, start, length) }?;
    check_room(name, target.len(), needed).map(|()| target)
}

pub(crate) unsafe fn triples<'a, T>(
    name: &str,
    start: *const T,
    count: i64,
) -> Result<&'a [[T; 3]], Error> {
    unsafe { array(name, start.cast(), count) }
}

pub(crate) unsafe fn triple<T: Copy>(name: &str, start: *const T) -> Result<[T; 3], Error> {
    Ok(unsafe { triples(name, start, 1) }?[0])
}

/// Reads three counts, one for each axis.
pub(crate) unsafe fn counts(name: &str, start: *const i64) -> Result<[usize; 3], Error> {
    let [x, y, z] = unsafe { triple(name, start) }?;
    Ok([count(name, x)?, count(name, y)?, count(name, z)?])
}

pub(crate) unsafe fn put<T>(name: &str, place: *mut T, value: T) -> Result<(), Error> {
    checked_length(name, place, 1).map(|_| unsafe { place.write(value) })
}

pub(crate) unsafe fn string<'a>(name: &str, start: *const c_char) -> Result<&'a str, Error> {
    checked_length(name, start, 1)?;
    let text = unsafe { CStr::from_ptr(start) }.to_str();
    text.map_err(|_| bad_argument(format!("{name} is not UTF-8, or lacks its closing zero")))
}

pub(crate) fn unknown(name: &str, value: c_int) -> Error {
    bad_argument(format!("{name} cannot be {value}; volfrac.h lists its values"))
}

/// Reads a value that must be 0 or 1.
pub(crate) fn switch(name: &str, value: c_int) -> Result<bool, Error> {
    if matches!(value, 0 | 1) { Ok(value == 1) } else { Err(unknown(name, value)) }
}

/// Checks that a caller's indices have 32 or 64 bits and count from 0 or 1, and returns the base.
pub(crate) fn index_base(bits: c_int, base: c_int) -> Result<u8, Error> {
    match (bits, base) {
        (32 | 64, 0 | 1) => Ok(base as u8),
        _ => Err(bad_argument(format!(
            "indices cannot have {bits} bits and the base {base}; give 32 or 64, and 0 or 1"
        ))),
    }
}
