//! Immerses many bodies, such as particles, each with its own result.

use super::run_afresh;
use crate::Error;
use crate::context::{Context, Role};
use crate::geometry::Compensated;
use crate::options::Extras;
use crate::outputs::Outputs;
use crate::phase::Phase;
use crate::ranks::Comm;

/// Returns the outputs of each body. The bodies are shared out among the threads. Only a body with
/// an open surface needs communication between ranks.
pub(crate) fn each(
    context: &Context<'_>,
    comm: &Comm<'_>,
    bodies: &[Phase<'_>],
) -> Result<Vec<Outputs>, Error> {
    let extras = Extras { moments: context.extras.moments, ..Extras::default() };
    let for_body = &Context { role: Role::Body, extras, progress: None, ..*context };
    let immerse = |comm: &Comm<'_>, body: usize| {
        run_afresh(for_body, comm, &bodies[body]).map_err(|cause| match cause {
            Error::Cancelled { .. } | Error::OtherRank { .. } => cause,
            _ => Error::InBody { name: format!("body {body}"), cause: cause.into() },
        })
    };
    let is_alone = comm.is_alone();
    let is_shared = |body: usize| !is_alone && bodies[body].has_open_surface();
    // These are built on first use. Building them here keeps each thread from doing so.
    let _ = (context.cells.tree(), context.cells.empty_sum());
    let alone = |_: &mut (), body: usize, all: &mut Vec<Outputs>| {
        all.push(if is_shared(body) { Outputs::default() } else { immerse(&Comm::alone(), body)? });
        Ok(())
    };
    let parts = comm.agree(context.each(bodies.len(), || (), alone))?;
    let mut all: Vec<_> = parts.into_iter().flatten().collect();
    for body in (0..bodies.len()).filter(|&body| is_shared(body)) {
        all[body] = immerse(comm, body)?;
    }
    let volumes = comm.gather(&Vec::from_iter(all.iter().map(|body| body.fractions.volume)));
    for (body, outputs) in all.iter_mut().enumerate() {
        let parts = volumes.iter().filter_map(|rank| rank.get(body).copied());
        outputs.volume = Compensated::of(parts).value();
    }
    Ok(all)
}
