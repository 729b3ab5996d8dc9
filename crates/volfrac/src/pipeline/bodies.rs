//! Immerses many bodies, such as particles, each with its own result.

use super::run;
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
    let own = &Context { role: Role::Body, extras, progress: None, ..*context };
    let one = |comm: &Comm<'_>, body: usize| {
        let mut outputs = Outputs::default();
        match run(own, comm, &bodies[body], &mut outputs) {
            Ok(()) => Ok(outputs),
            Err(error @ (Error::Cancelled { .. } | Error::OtherRank { .. })) => Err(error),
            Err(cause) => Err(Error::InBody { name: format!("body {body}"), cause: cause.into() }),
        }
    };
    let is_alone = comm.is_alone();
    let is_shared = |body: usize| !is_alone && bodies[body].has_open_surface();
    // These are built on first use. Building them here keeps each thread from doing so.
    let _ = (context.cells.tree(), context.cells.empty_sum());
    let alone = |_: &mut (), body: usize, all: &mut Vec<Outputs>| {
        all.push(if is_shared(body) { Outputs::default() } else { one(&Comm::alone(), body)? });
        Ok(())
    };
    let parts = comm.agree(context.each(bodies.len(), || (), alone))?;
    let mut all: Vec<_> = parts.into_iter().flatten().collect();
    for body in (0..bodies.len()).filter(|&body| is_shared(body)) {
        all[body] = one(comm, body)?;
    }
    let volumes = comm.gather(&Vec::from_iter(all.iter().map(|own| own.fractions.volume)));
    for (body, outputs) in all.iter_mut().enumerate() {
        let parts = volumes.iter().filter_map(|rank| rank.get(body).copied());
        outputs.volume = Compensated::of(parts).value();
    }
    Ok(all)
}
