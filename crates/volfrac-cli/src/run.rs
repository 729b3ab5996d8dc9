//! The three ways to run: on one mesh, on all processor folders, or on one of them under MPI.

use std::process::ExitCode;
use std::thread;
use std::time::Instant;

use volfrac::ranks::{Serial, Threads, agree};

use crate::arguments::Arguments;
use crate::bodies::Bodies;
use crate::failure::Failure;
use crate::guard;
use crate::launcher::Launch;
use crate::part::{Part, open_case};
use crate::progress::Progress;
use crate::summary::{Summary, say};
use crate::work::Work;

pub fn run(arguments: &Arguments) -> ExitCode {
    let launch = Launch::detect();
    if let Some(launch) = launch {
        if arguments.decomposed {
            return under_mpi(arguments, launch);
        }
        if launch.rank == 0 {
            say(
                "note",
                "started under mpirun without --decomposed, so each rank does all the work by itself",
            );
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
    status(summary.and_then(|summary| summary.show(arguments)), true)
}

/// The exit status. Of several ranks, one `speaks` for all.
pub fn status(result: Result<(), Failure>, speaks: bool) -> ExitCode {
    let Err(failure) = result else { return ExitCode::SUCCESS };
    if speaks {
        say("error", failure);
    }
    ExitCode::FAILURE
}

fn prepare(arguments: &Arguments, default_threads: Option<usize>) -> Result<(), Failure> {
    guard::check_paths(arguments)?;
    let threads = arguments.threads.map(usize::from).or(default_threads);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0));
    pool.build_global().map_err(|error| {
        Failure::about("cannot start the threads; ask for fewer with --threads", error)
    })
}

fn whole(arguments: &Arguments, progress: &Progress) -> Result<Summary, Failure> {
    let start = Instant::now();
    let (part, bodies) = rayon::join(|| Part::read_whole(arguments), || Bodies::read(arguments));
    Work { arguments, part: &part?, bodies: &bodies?, ranks: &Serial, progress }.run(start)
}

/// Each processor folder gets a thread that stands for its rank; they share the pool's workers.
fn all_parts(arguments: &Arguments, progress: &Progress) -> Result<Summary, Failure> {
    let start = Instant::now();
    let cases = open_case(arguments)?.processors()?;
    let bodies = &Bodies::read(arguments)?;
    let group = Threads::group(cases.len());
    thread::scope(|scope| {
        let mut threads = Vec::new();
        for (rank, (case, ranks)) in cases.into_iter().zip(group).enumerate() {
            let progress = if rank == 0 { progress } else { Progress::hidden() };
            let thread = thread::Builder::new().spawn_scoped(scope, move || {
                let part = &agree(&ranks, Part::read_case(case, arguments))?;
                Work { arguments, part, bodies, ranks: &ranks, progress }.run(start)
            });
            threads.push(thread.map_err(|error| {
                Failure::about("cannot start a thread for each processor folder", error)
            })?);
        }
        let join = |thread: thread::ScopedJoinHandle<_>| {
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        };
        let summaries: Vec<Result<Summary, Failure>> = threads.into_iter().map(join).collect();
        Ok(summaries.into_iter().collect::<Result<Vec<_>, _>>()?.swap_remove(0))
    })
}

#[cfg(not(feature = "mpi"))]
fn under_mpi(_: &Arguments, _: Launch) -> ExitCode {
    let message = "started under mpirun, but this volfrac was built without MPI; run it without \
                   mpirun, which does all processor folders in one process, or build it with `--features mpi`";
    // Every rank speaks: the launcher may end the others as soon as one has left.
    status(Err(Failure::Other(message.to_owned())), true)
}

#[cfg(feature = "mpi")]
fn under_mpi(arguments: &Arguments, launch: Launch) -> ExitCode {
    use volfrac::ranks::{Communicator, Mpi};

    let Some((universe, _)) = mpi::initialize_with_threading(mpi::Threading::Funneled) else {
        return status(Err(Failure::Other("cannot start MPI".to_owned())), true);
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
        let (part, bodies) =
            rayon::join(|| Part::read_case(case, arguments), || Bodies::read(arguments));
        Ok((part?, bodies?))
    };
    let summary = agree(ranks, read()).and_then(|(part, bodies)| {
        Work { arguments, part: &part, bodies: &bodies, ranks, progress: Progress::hidden() }
            .run(start)
    });
    // MPI ends only after this, so no rank leaves before the first has spoken.
    let speaks = ranks.rank() == 0;
    status(
        summary.and_then(|summary| if speaks { summary.show(arguments) } else { Ok(()) }),
        speaks,
    )
}
