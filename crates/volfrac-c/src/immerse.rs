//! The calls that cut cells.

use std::ffi::c_int;
use std::sync::Arc;

use volfrac::method::{Choice, SmcaAuto, Smci};
use volfrac::{Error, Remark};

use crate::arguments::{given, unknown};
use crate::handle::{Lease, create, create_together, on_workers};
use crate::mesh::Mesh;
use crate::phase::Phase;
use crate::result::Immersion;
use crate::status::{Failure, Status, guard};

/// Method: exact intersection, which is also the fastest.
pub const VOLFRAC_SMCI: c_int = 0;
/// Method: SMCA, refined in each cell as the triangles near it require.
pub const VOLFRAC_SMCA_AUTO: c_int = 1;
/// Method: SMCA. Add the level of refinement, up to 12: `VOLFRAC_SMCA + 3`.
pub const VOLFRAC_SMCA: c_int = 100;

/// A phase that is ready for any block of a domain.
pub struct Prepared {
    prepared: Arc<volfrac::Prepared<'static>>,
    warnings: Vec<Remark>,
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
    Ok((given("phase", phase)?.held.phase(), method))
}

impl Mesh {
    fn call<A: Send, T: Send>(
        &self,
        arguments: Result<A, Error>,
        work: impl FnOnce(A) -> Result<T, Error> + Send,
    ) -> Result<T, Failure> {
        let arguments =
            volfrac_ffi::check_mesh_warnings(&self.immerser, &self.warnings).and(arguments);
        let result = Self::together(self.ranks.as_ref(), arguments, work);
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
    let immerse = |has_place: Result<(), Error>| {
        let (mesh, arguments) =
            (given("mesh", mesh)?, has_place.and(phase_and_method(phase, method)));
        mesh.call(arguments, |(phase, method)| {
            let immersion = mesh.immerser.immerse(&phase, method)?;
            Ok(Immersion::new(immersion, (&mesh.warnings, &phase), None))
        })
    };
    unsafe { create_together(result, immerse) }
}

/// Changes a result to what `volfrac_immerse` would give. For one surface, which may have moved any
/// distance, the cost follows the cells near it. A failure leaves the result as it was. That of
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
        let arguments =
            given("result", result).and_then(|own| Ok((own, phase_and_method(phase, method)?)));
        mesh.call(arguments, |(result, (phase, method))| {
            result.update((&mesh.warnings, &phase), |own| mesh.immerser.update(own, &phase, method))
        })
    })
}

/// Judges a phase once against the grid of a whole domain, with the options that this has now.
///
/// Each rank does so by itself. The domain and the phase are not needed afterwards.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_prepare(
    domain: Option<&Mesh>,
    phase: Option<&Phase>,
    method: c_int,
    prepared: *mut *mut Prepared,
) -> Status {
    let prepare = || {
        let (domain, (phase, method)) =
            (given("domain", domain)?, phase_and_method(phase, method)?);
        domain.grid()?;
        let prepared = Arc::new(on_workers(|| domain.immerser.fork().prepare(&phase, method))?);
        Ok(Prepared {
            warnings: phase.remarks(prepared.warnings()),
            prepared,
            _lease: Lease::new(),
        })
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
        Ok(Immersion::new(
            on_workers(|| prepared.immerse(block))?,
            (warnings, &volfrac::Phase::empty()),
            Some(prepared.clone()),
        ))
    };
    unsafe { create(result, immerse) }
}

/// Frees a prepared phase, unless it is null.
#[unsafe(no_mangle)]
pub extern "C" fn volfrac_prepared_free(prepared: Option<Box<Prepared>>) {
    drop(prepared);
}
