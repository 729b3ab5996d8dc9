//! Filling, and the part of a phase that is connected to a point.

use std::ptr;

use volfrac_c::*;

use crate::samples::*;

fn filled(mesh: &Mesh, container: Option<&Phase>, kind: i32, amount: f64) -> Outcome<Box<Filling>> {
    let up = [0.0, 0.0, 2.0];
    made(|place| unsafe { volfrac_fill(Some(mesh), container, up.as_ptr(), kind, amount, place) })
}

fn seed_of(filling: &Filling) -> Outcome<[f64; 3]> {
    let mut seed = [f64::NAN; 3];
    outcome(unsafe { volfrac_filling_seed(Some(filling), seed.as_mut_ptr()) }).map(|()| seed)
}

fn connect(mesh: &mut Mesh, point: [f64; 3]) {
    check(unsafe { volfrac_mesh_set_connected_to(Some(mesh), point.as_ptr()) });
}

#[test]
fn one_basin_is_filled_until_it_spills() {
    let (mut grid, container) = (unit_grid(&[4; 3]).unwrap(), around_a_wall());
    connect(&mut grid, [0.1, 0.5, 0.6]);
    let filling = filled(&grid, Some(&container), VOLFRAC_VOLUME, 0.12).unwrap();
    let (mut level, mut point, mut capacity) = (f64::NAN, [f64::NAN; 3], f64::NAN);
    check(unsafe {
        volfrac_filling_level(Some(&filling), &mut level, point.as_mut_ptr(), &mut capacity)
    });
    assert_close(level, 0.3);
    assert_close(capacity, 0.993);
    assert_refused(filled(&grid, Some(&container), VOLFRAC_VOLUME, 0.5), VOLFRAC_SPILLS, "spills");

    let [x, y, z] = point;
    let below = read_phase(&format!("plane:{x},{y},{z},0,0,2")).unwrap();
    let liquid = made(|place| unsafe {
        volfrac_phase_combine(Some(&container), VOLFRAC_INTERSECTION, Some(&below), place)
    })
    .unwrap();
    assert_refused(immersed(&grid, &liquid), VOLFRAC_NOT_IN_PHASE, "not in the phase");
    connect(&mut grid, seed_of(&filling).unwrap());
    assert_close(volume_of(&immersed(&grid, &liquid).unwrap()), 0.12);
    check(unsafe { volfrac_mesh_set_connected_to(Some(&mut grid), ptr::null()) });
    assert_close(volume_of(&immersed(&grid, &liquid).unwrap()), 0.297);
}

#[test]
fn a_filling_of_the_whole_mesh_has_no_seed() {
    let grid = unit_grid(&[4; 3]).unwrap();
    let filling = filled(&grid, None, VOLFRAC_FRACTION, 0.3).unwrap();
    assert_refused(seed_of(&filling), VOLFRAC_BAD_ARGUMENT, "no seed");
    assert_refused(filled(&grid, None, 2, 0.3), VOLFRAC_BAD_ARGUMENT, "kind of amount");
}
