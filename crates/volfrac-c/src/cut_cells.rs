//! The calls that take cut cells apart.

use std::ffi::c_int;

use volfrac::{Error, Grid, Immerser};
use volfrac_ffi::{Geometry as Found, Relay, degree_of};

use crate::arguments::{given, switch};
use crate::columns::Geometry;
use crate::handle::{create, on_workers, put_handle};
use crate::immerse::Prepared;
use crate::mesh::Mesh;
use crate::phase::Phase;
use crate::status::{Status, guard};

/// Runs `work` on all ranks of a mesh together, unless the `arguments` of one of them are refused.
unsafe fn on_mesh<A: Send>(
    mesh: Option<&Mesh>,
    phase: Option<&Phase>,
    arguments: Result<A, Error>,
    place: *mut *mut Geometry,
    work: impl FnOnce(&Immerser<'static, Relay>, &volfrac::Phase<'static>, A) -> Result<Found, Error>
    + Send,
) -> Status {
    guard(|| {
        let has_place = unsafe { put_handle(place, None) };
        let mesh = given("mesh", mesh)?;
        let arguments =
            has_place.and_then(|()| Ok((given("phase", phase)?.handle.phase(), arguments?)));
        let made = mesh.call(arguments, |(phase, arguments)| {
            Ok(Geometry::new(work(&mesh.immerser, &phase, arguments)?, &mesh.warnings, &phase))
        })?;
        Ok(unsafe { put_handle(place, Some(made)) }?)
    })
}

unsafe fn on_block(
    block: Option<&Mesh>,
    prepared: Option<&Prepared>,
    place: *mut *mut Geometry,
    work: impl FnOnce(&volfrac::Prepared<'static>, &Grid) -> Result<Found, Error> + Send,
) -> Status {
    let examine = || {
        let block = given("block", block)?.grid()?;
        let Prepared { prepared, warnings, .. } = given("prepared", prepared)?;
        let found = on_workers(|| work(prepared, block))?;
        Ok(Geometry::new(found, warnings, &volfrac::Phase::empty()))
    };
    unsafe { create(place, examine) }
}

fn chord_or_default(chord: f64) -> f64 {
    if chord == 0.0 { volfrac::Interface::CHORD } else { chord }
}

fn baffles_or_none(baffles: Option<&Phase>) -> volfrac::Phase<'static> {
    baffles.map_or_else(volfrac::Phase::empty, |baffles| baffles.handle.phase())
}

fn degree_and_full(degree: c_int, full: c_int) -> Result<(usize, bool), Error> {
    Ok((degree_of(degree.into())?, switch("full", full)?))
}

/// Finds the boundary of a phase as triangles, each of which lies in one cell.
///
/// Those on a curved body are within the fraction `chord` of a cell from it; 0 stands for 0.001.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_interface(
    mesh: Option<&Mesh>,
    phase: Option<&Phase>,
    chord: f64,
    geometry: *mut *mut Geometry,
) -> Status {
    unsafe {
        on_mesh(mesh, phase, Ok(chord), geometry, |immerser, phase, chord| {
            immerser.interface_within(phase, chord_or_default(chord)).map(Found::Interface)
        })
    }
}

/// Finds the connected pieces of a phase in each cell and their links, which are a finite-volume mesh.
///
/// `baffles` is null, or a surface or a union of surfaces. They have no thickness, and part pieces too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_pieces(
    mesh: Option<&Mesh>,
    phase: Option<&Phase>,
    baffles: Option<&Phase>,
    geometry: *mut *mut Geometry,
) -> Status {
    unsafe {
        on_mesh(mesh, phase, Ok(baffles), geometry, |immerser, phase, baffles| {
            immerser.pieces_with_baffles(phase, baffles_or_none(baffles)).map(Found::Pieces)
        })
    }
}

/// Finds a rule for a phase in each cut cell, and one for the interface, that are exact up to `degree`.
///
/// `full` is 0, or 1 for a rule in each full cell too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_quadrature(
    mesh: Option<&Mesh>,
    phase: Option<&Phase>,
    degree: c_int,
    full: c_int,
    geometry: *mut *mut Geometry,
) -> Status {
    unsafe {
        on_mesh(
            mesh,
            phase,
            degree_and_full(degree, full),
            geometry,
            |immerser, phase, (degree, full)| {
                let rule = if full {
                    immerser.full_quadrature(phase, degree)
                } else {
                    immerser.quadrature(phase, degree)
                };
                rule.map(Found::Quadrature)
            },
        )
    }
}

/// Finds the gradient of each cell's fraction by each vertex of the surfaces in a phase that changes it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_derivative(
    mesh: Option<&Mesh>,
    phase: Option<&Phase>,
    geometry: *mut *mut Geometry,
) -> Status {
    unsafe {
        on_mesh(mesh, phase, Ok(()), geometry, |immerser, phase, ()| {
            immerser.derivative(phase).map(Found::Derivative)
        })
    }
}

/// Like `volfrac_interface`, in a block of a domain that was prepared for SMCI.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_interface_block(
    block: Option<&Mesh>,
    prepared: Option<&Prepared>,
    chord: f64,
    geometry: *mut *mut Geometry,
) -> Status {
    unsafe {
        on_block(block, prepared, geometry, |prepared, block| {
            prepared.interface(block, chord_or_default(chord)).map(Found::Interface)
        })
    }
}

/// Like `volfrac_pieces`, in a block. Its sides count as walls, and its components are its own.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_pieces_block(
    block: Option<&Mesh>,
    prepared: Option<&Prepared>,
    baffles: Option<&Phase>,
    geometry: *mut *mut Geometry,
) -> Status {
    unsafe {
        on_block(block, prepared, geometry, |prepared, block| {
            prepared.pieces(block, baffles_or_none(baffles)).map(Found::Pieces)
        })
    }
}

/// Like `volfrac_quadrature`, in a block.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_quadrature_block(
    block: Option<&Mesh>,
    prepared: Option<&Prepared>,
    degree: c_int,
    full: c_int,
    geometry: *mut *mut Geometry,
) -> Status {
    unsafe {
        on_block(block, prepared, geometry, |prepared, block| {
            let (degree, full) = degree_and_full(degree, full)?;
            let rule = if full {
                prepared.full_quadrature(block, degree)
            } else {
                prepared.quadrature(block, degree)
            };
            rule.map(Found::Quadrature)
        })
    }
}

/// Like `volfrac_derivative`, in a block.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_derivative_block(
    block: Option<&Mesh>,
    prepared: Option<&Prepared>,
    geometry: *mut *mut Geometry,
) -> Status {
    unsafe {
        on_block(block, prepared, geometry, |prepared, block| {
            prepared.derivative(block).map(Found::Derivative)
        })
    }
}
