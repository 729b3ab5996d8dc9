//! The three ways to run: on one mesh, on all processor folders, or on one of them under MPI.

use std::time::Instant;

use volfrac::files::CasePart;
use volfrac::ranks::{Communicator, Serial};

use crate::arguments::Arguments;
use crate::failure::Failure;
use crate::guard;
use crate::input::{Input, open_case, read_mesh};
use crate::launcher::Launch;
use crate::progress::Progress;
use crate::summary::{Summary, say};
use crate::surfaces::Surfaces;
use crate::work::Work;

pub fn run(arguments: &Arguments) -> u8 {
    if let Some(launch) = Launch::detect() {
        if arguments.decomposed {
            return under_mpi(arguments, launch);
        }
        if launch.rank == 0 {
            let note = "started under mpirun without --decomposed, so each rank does all the work by itself";
            say("note", note);
        }
    }
    let summary = prepare(arguments, None).and_then(|()| {
        let progress = Progress::start(arguments.quiet);
        if arguments.decomposed {
            all_parts(arguments, &progress)
        } else {
            whole(arguments, &progress)
        }
    });
    status(arguments, summary.and_then(|summary| summary.show(arguments)))
}

/// Prints the failure, if there is one, and returns the exit status.
pub fn status(arguments: &Arguments, result: Result<(), Failure>) -> u8 {
    let Err(failure) = result else { return 0 };
    say("error", failure.message(arguments.scale_factor()));
    1
}

fn prepare(arguments: &Arguments, default_threads: Option<usize>) -> Result<(), Failure> {
    guard::check_paths(arguments)?;
    let threads = arguments.threads.map(usize::from).or(default_threads);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0));
    // As one of the workers, this thread need not sleep and be woken at every parallel step. With
    // several ranks it waits for the others instead.
    let pool = if arguments.decomposed { pool } else { pool.use_current_thread() };
    pool.build_global().map_err(|error| {
        Failure::about("cannot start the threads; ask for fewer with --threads", error)
    })
}

fn whole(arguments: &Arguments, progress: &Progress) -> Result<Summary, Failure> {
    let start = Instant::now();
    let read_surfaces = || Surfaces::read(arguments);
    let run = |input: Input<'_>, surfaces: Result<_, Failure>| {
        Work { arguments, input, surfaces: &surfaces?, ranks: &Serial, progress }.run(start)
    };
    if arguments.option_for_case().is_some() {
        let read = || Ok::<_, Failure>(CasePart::read(open_case(arguments)?, &arguments.fields())?);
        let (part, surfaces) = rayon::join(read, read_surfaces);
        return run(Input::Case(&part?), surfaces);
    }
    let (mesh, surfaces) = rayon::join(|| read_mesh(arguments), read_surfaces);
    run(Input::Mesh { path: arguments.mesh(), file: &mesh? }, surfaces)
}

fn all_parts(arguments: &Arguments, progress: &Progress) -> Result<Summary, Failure> {
    let (start, case) = (Instant::now(), open_case(arguments)?);
    // A case that is not decomposed is refused before the surfaces are read.
    case.processors()?;
    let surfaces = &Surfaces::read(arguments)?;
    let mut summaries = CasePart::for_each_processor(&case, &arguments.fields(), |part, ranks| {
        let progress = if ranks.rank() == 0 { progress } else { &Progress::default() };
        Work { arguments, input: Input::Case(part), surfaces, ranks, progress }.run(start)
    })?;
    Ok(summaries.swap_remove(0))
}

#[cfg(not(feature = "mpi"))]
fn under_mpi(arguments: &Arguments, _: Launch) -> u8 {
    let message = "started under mpirun, but this volfrac was built without MPI; run it without \
                   mpirun, which does all processor folders in one process, or build it with `--features mpi`";
    // Every rank prints this, since the launcher may end the others as soon as one has exited.
    status(arguments, Err(Failure::Other(message.to_owned())))
}

#[cfg(feature = "mpi")]
fn under_mpi(arguments: &Arguments, launch: Launch) -> u8 {
    use volfrac::ranks::{Mpi, agree};

    let Some((universe, _)) = mpi::initialize_with_threading(mpi::Threading::Funneled) else {
        return status(arguments, Err(Failure::Other("cannot start MPI".to_owned())));
    };
    // Unwinding would wait in MPI_Finalize for ranks that wait for this one.
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        report(panic);
        std::process::abort();
    }));
    let world = universe.world();
    let ranks = &Mpi::new(&world);
    let start = Instant::now();
    let read = || {
        if ranks.size() != launch.size {
            let reason = "this mpirun belongs to another MPI than the one that volfrac was built with; \
                          use that one's, or run without mpirun";
            return Err(Failure::Other(reason.to_owned()));
        }
        prepare(arguments, Some(launch.threads()))?;
        let mut cases = open_case(arguments)?.processors()?;
        if cases.len() != ranks.size() {
            let (folders, size) = (cases.len(), ranks.size());
            let reason = format!(
                "there are {folders} processor folders but {size} ranks; run `mpirun -n {folders}`"
            );
            return Err(Failure::about(arguments.mesh().display(), reason));
        }
        let case = cases.swap_remove(ranks.rank());
        let (part, surfaces) = rayon::join(
            || CasePart::read_processor(case, &arguments.fields()),
            || Surfaces::read(arguments),
        );
        Ok((part?, surfaces?))
    };
    let summary = agree(ranks, read()).and_then(|(part, surfaces)| {
        let progress = &Progress::default();
        Work { arguments, input: Input::Case(&part), surfaces: &surfaces, ranks, progress }
            .run(start)
    });
    // Rank 0 prints for all. MPI is finalised only afterwards, so no rank exits before that.
    if ranks.rank() > 0 {
        return u8::from(summary.is_err());
    }
    status(arguments, summary.and_then(|summary| summary.show(arguments)))
}
