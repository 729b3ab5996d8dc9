//! Errors name the item, and options do what they say.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use volfrac::{Error, Extent, Immerser, Implicit, MeshError, Method, Shape, immerse};

use crate::samples::*;

#[test]
fn shapes_without_volume_are_refused() {
    let cases = [
        (Shape::sphere([0.0; 3], -1.0), "sphere: the radius is -1.0"),
        (Shape::sphere([f64::NAN; 3], 1.0), "sphere: the centre is [NaN"),
        (Shape::spheres([([0.0; 3], 1.0), ([0.0; 3], 0.0)]), "sphere 1 of the list: the radius"),
        (Shape::ellipsoid([0.0; 3], [1.0, f64::INFINITY, 1.0]), "ellipsoid: the radius"),
        (Shape::plane([0.0; 3], [0.0; 3]), "plane: the length of the normal"),
        (Shape::cuboid([0.0; 3], [1.0, 0.0, 1.0]), "box: the size"),
        (Shape::cylinder([1.0; 3], [1.0; 3], 1.0), "cylinder: the length"),
    ];
    for (shape, start) in cases {
        let message = shape.unwrap_err().to_string();
        assert!(message.starts_with(start), "{message}");
    }
}

#[test]
fn absurd_levels_and_periods_are_refused() {
    let (mesh, sphere) = (cubes(2), Shape::sphere([0.5; 3], 0.3).unwrap());
    assert!(matches!(
        immerse(&mesh, &sphere, Method::Smca::<60>),
        Err(Error::LevelTooDeep { level: 60, .. })
    ));
    for periods in [
        &[[0.0; 3]][..],
        &[[1.0, 0.0, 0.0], [2.0, 0.0, 0.0]],
        &[[f64::NAN; 3]],
        &[[1.0; 3]; 4],
        &[[1e-9, 0.0, 0.0]],
    ] {
        let result = Immerser::new(&mesh)
            .unwrap()
            .with_periods(periods)
            .and_then(|immerser| immerser.immerse(&sphere, Method::Smci));
        assert!(matches!(result, Err(Error::BadPeriods { .. })), "{periods:?}");
    }
}

#[test]
fn a_mirrored_mesh_is_refused() {
    let mesh = cubes(2).map_points(|[x, y, z]| [1.0 - x, y, z]).unwrap();
    let result = immerse(&mesh, Shape::sphere([0.5; 3], 0.3).unwrap(), Method::Smci);
    assert!(
        matches!(result, Err(Error::Mesh(MeshError::InvertedCell { cell, .. })) if cell.index() == 0)
    );
}

#[test]
fn a_faulty_closure_is_caught() {
    let mesh = cubes(4);
    let undefined = Implicit::new(|[x, _, _]| (x - 0.3).sqrt() - 0.5, 5.0).unwrap();
    assert!(matches!(
        immerse(&mesh, &undefined, Method::Smca::<4>),
        Err(Error::NonFiniteDistance { .. })
    ));
    assert!(matches!(immerse(&mesh, &undefined, Method::Smci), Err(Error::NeedsSmca { .. })));
    let steep = Implicit::new(|[x, _, _]| 3.0 * (x - 0.4), 1.0).unwrap();
    assert!(matches!(immerse(&mesh, &steep, Method::Smca::<1>), Err(Error::TooSteep { .. })));
    assert!(Implicit::new(|_| 0.0, 0.0).is_err());
}

#[test]
fn progress_counts_to_its_total_and_cancellation_stops_the_work() {
    let (mesh, sphere) = (cubes(12), Shape::sphere([0.5; 3], 0.3).unwrap());
    let (least_left, cancelled) = (AtomicUsize::new(usize::MAX), AtomicBool::new(false));
    let note = |done: usize, total: usize| _ = least_left.fetch_min(total - done, Relaxed);
    let immerser = Immerser::new(&mesh)
        .unwrap()
        .with_progress(note)
        .with_cancellation(&cancelled)
        .with_cell_distances(Extent::Band);
    let mut immersion = immerser.immerse(&sphere, Method::Smci).unwrap();
    assert_eq!(least_left.load(Relaxed), 0);
    cancelled.store(true, Relaxed);
    assert!(matches!(
        immerser.update(&mut immersion, &sphere, Method::Smca::<12>),
        Err(Error::Cancelled { .. })
    ));
    cancelled.store(false, Relaxed);
    immerser.update(&mut immersion, &sphere, Method::Smci).unwrap();
    assert_eq!(immersion.alpha(), exact(&mesh, &sphere));
}
