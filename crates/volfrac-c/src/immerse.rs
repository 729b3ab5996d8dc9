//! The calls that cut cells.

use std::ffi::c_int;
use std::sync::Arc;

use volfrac::method::{Choice, SmcaAuto, Smci};
use volfrac::{Error, Remark};
use volfrac_ffi::bad_argument;

use crate::arguments::{given, unknown};
use crate::handle::{Lease, create, on_workers, put_handle};
use crate::mesh::Mesh;
use crate::phase::Phase;
use crate::result::{Immersion, warning_lines};
use crate::status::{Failure, Status, guard};

/// Method: exact intersection, which is also the fastest.
pub const VOLFRAC_SMCI: c_int = 0;
/// Method: SMCA, refined in each cell as the triangles near it require.
pub const VOLFRAC_SMCA_AUTO: c_int = 1;
/// Method: SMCA. Add the level of refinement, up to 12: `VOLFRAC_SMCA + 3`.
pub const VOLFRAC_SMCA: c_int = 100;

/// A phase that is ready for any block of a domain.
pub struct Prepared {
    pub(crate) prepared: Arc<volfrac::Prepared<'static>>,
    pub(crate) warnings: Vec<Remark>,
    _lease: Lease,
}

fn phase_and_method(
    phase: Option<&Phase>,
    method: c_int,
) -> Result<(volfrac::Phase<'static>, Choice), Error> {
    let method = match method {
        VOLFRAC_SMCI => Smci.into(),
        VOLFRAC_SMCA_AUTO => SmcaAuto.into(),
        VOLFRAC_SMCA.. => Choice::smca((method - VOLFRAC_SMCA) as u32),
        _ => return Err(unknown("method", method)),
    };
    Ok((given("phase", phase)?.handle.phase(), method))
}

impl Mesh {
    /// In strict mode, refuses the warnings from reading the mesh.
    fn check_warnings(&self) -> Result<(), Error> {
        Error::check_strictly(if self.immerser.is_strict() { &self.warnings } else { &[] })
    }

    /// Runs `work` on all ranks together, unless the mesh's warnings or the arguments are refused.
    pub(crate) fn call<A: Send, T: Send>(
        &self,
        arguments: Result<A, Error>,
        work: impl FnOnce(A) -> Result<T, Error> + Send,
    ) -> Result<T, Failure> {
        let result =
            Self::together(self.ranks.as_ref(), self.check_warnings().and(arguments), work);
        result.map_err(|error| Failure::from(error).numbered_from(self.base))
    }
}

/// Finds the fraction of each cell that is in the phase, and what the options ask for.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_immerse(
    mesh: Option<&Mesh>,
    phase: Option<&Phase>,
    method: c_int,
    result: *mut *mut Immersion,
) -> Status {
    guard(|| {
        // A bad `result` must fail on all ranks, so it is checked with the other arguments.
        let has_place = unsafe { put_handle(result, None) };
        let mesh = given("mesh", mesh)?;
        let made =
            mesh.call(has_place.and(phase_and_method(phase, method)), |(phase, method)| {
                let immersion = mesh.immerser.immerse(&phase, method)?;
                let warnings = warning_lines(&mesh.warnings, &phase, immersion.warnings());
                Ok(Immersion { immersion, prepared: None, warnings, _lease: Lease::new() })
            })?;
        Ok(unsafe { put_handle(result, Some(made)) }?)
    })
}

/// Changes a result to what `volfrac_immerse` would give. For one surface, which may have moved any
/// distance, the cost follows the cells near it. A failure leaves the result as it was. A result of
/// `volfrac_immerse_block` is refused.
#[unsafe(no_mangle)]
pub extern "C" fn volfrac_update(
    mesh: Option<&Mesh>,
    phase: Option<&Phase>,
    method: c_int,
    result: Option<&mut Immersion>,
) -> Status {
    guard(|| {
        let mesh = given("mesh", mesh)?;
        let arguments = given("result", result)
            .and_then(|result| Ok((result, phase_and_method(phase, method)?)));
        mesh.call(arguments, |(result, (phase, method))| {
            if result.prepared.is_some() {
                return Err(bad_argument(
                    "the result of a block cannot be updated, since a block does not know its domain; prepare the phase again, and call volfrac_immerse_block",
                ));
            }
            mesh.immerser.update(&mut result.immersion, &phase, method)?;
            result.warnings = warning_lines(&mesh.warnings, &phase, result.immersion.warnings());
            Ok(())
        })
    })
}

/// Judges a phase once against the grid of a whole domain, with the options that the domain has now.
///
/// Each rank calls this by itself. The domain and the phase are not needed afterwards.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_prepare(
    domain: Option<&Mesh>,
    phase: Option<&Phase>,
    method: c_int,
    prepared: *mut *mut Prepared,
) -> Status {
    let prepare = || {
        let domain = given("domain", domain)?;
        let (phase, method) = phase_and_method(phase, method)?;
        domain.grid()?;
        domain.check_warnings()?;
        let prepared = Arc::new(on_workers(|| domain.immerser.fork().prepare(&phase, method))?);
        let warnings = [domain.warnings.clone(), phase.remarks(prepared.warnings())].concat();
        Ok(Prepared { prepared, warnings, _lease: Lease::new() })
    };
    unsafe { create(prepared, prepare) }
}

/// Immerses in any grid within the domain. Its sides are walls only where they are the domain's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_immerse_block(
    block: Option<&Mesh>,
    prepared: Option<&Prepared>,
    result: *mut *mut Immersion,
) -> Status {
    let immerse = || {
        let block = given("block", block)?.grid()?;
        let Prepared { prepared, warnings, .. } = given("prepared", prepared)?;
        let immersion = on_workers(|| prepared.immerse(block))?;
        let warnings = warning_lines(warnings, &volfrac::Phase::empty(), immersion.warnings());
        let prepared = Some(Arc::clone(prepared));
        Ok(Immersion { immersion, prepared, warnings, _lease: Lease::new() })
    };
    unsafe { create(result, immerse) }
}

/// Frees a prepared phase, unless it is null.
#[unsafe(no_mangle)]
pub extern "C" fn volfrac_prepared_free(prepared: Option<Box<Prepared>>) {
    drop(prepared);
}
