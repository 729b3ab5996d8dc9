//! Any text as a formula. One that is accepted must give each cell what its halves have together.
#![no_main]

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{LazyLock, mpsc};
use std::time::Duration;

use libfuzzer_sys::fuzz_target;
use volfrac::{Error, Extent, Formula, Immerser, Method, Phase, PolyMesh};

static MESHES: LazyLock<[PolyMesh; 2]> = LazyLock::new(|| {
    [1, 2]
        .map(|count| PolyMesh::cuboid([0.25, -0.125, 0.0], [0.5, 0.125, 0.25], [count; 3]).unwrap())
});

fn check(formula: &Formula, cancelled: &AtomicBool) -> Result<(), Error> {
    let [coarse, fine] = MESHES
        .each_ref()
        .map(|mesh| Immerser::new(mesh).unwrap().with_cancellation(cancelled).strict());
    let whole = coarse.immerse(formula, Method::Smci)?.alpha()[0];
    let rest = fine.immerse(Phase::from(formula).complement(), Method::Smci)?;
    let sum = whole + rest.alpha().iter().sum::<f64>() / 8.0;
    assert!((sum - 1.0).abs() < 1e-9, "{formula:?} and its complement fill {sum}");
    coarse.with_moments().with_cell_distances(Extent::Everywhere).immerse(formula, Method::Smci)?;
    Ok(())
}

fuzz_target!(|text: &str| {
    let Ok(formula) = Formula::new(text) else { return };
    // Each cell's work is limited, but a few at the limit would use up the run.
    let (cancelled, (done, waiting)) = (&AtomicBool::new(false), mpsc::channel::<()>());
    std::thread::scope(|scope| {
        scope.spawn(move || {
            cancelled.store(waiting.recv_timeout(Duration::from_millis(100)).is_err(), Relaxed)
        });
        let _ = check(&formula, cancelled);
        let _ = done.send(());
    });
});
