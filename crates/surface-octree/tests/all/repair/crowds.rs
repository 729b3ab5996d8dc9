use glam::DQuat;

use super::*;
use crate::samples::{reversed, surface};

/// Cubes of side 2 turned about one axis by equal steps, and the volume of the star that they make.
fn star(count: u32) -> (Facets, f64) {
    let (cube, step) = (block([-1.0; 3], [1.0; 3]), PI / 2.0 / f64::from(count));
    let turned = |i| mapped(&cube, |p| DQuat::from_rotation_z(f64::from(i) * step) * p);
    // Each point of the star is two triangles between a corner and a notch.
    let notch = 1.0 / (PI / 4.0 - step / 2.0).cos();
    let area = 4.0 * f64::from(count) * 2_f64.sqrt() * notch * (step / 2.0).sin();
    ((0..count).flat_map(turned).collect(), 2.0 * area)
}

#[test]
fn a_crowd_keeps_its_volume_and_its_cavity() {
    let (cubes, expected) = star(9);
    assert_close(surface(&cubes).volume().unwrap(), expected, 1e-12);
    assert_close(surface(&reversed(&cubes)).volume().unwrap(), expected, 1e-12);
    // A cavity in every cube, with a rod through them all.
    let cavities = mapped(&reversed(&cubes), |point| 0.5 * point);
    let rod = block([-0.1, -0.1, -2.0], [0.1, 0.1, 2.0]);
    let common = 36.0 * 0.25 * (PI / 36.0).tan();
    let hollow = surface(&[cubes, cavities, rod].concat());
    assert_close(hollow.volume().unwrap(), expected - common + 3.0 * 0.04, 1e-12);
}

#[test]
fn a_hundred_cubes_about_one_centre_are_united() {
    let random = &mut Random::new(3);
    let turns: Vec<DQuat> = (0..100).map(|_| random.rotation()).collect();
    let cube = block([-1.0; 3], [1.0; 3]);
    let cubes: Facets = turns.iter().flat_map(|&turn| mapped(&cube, |p| turn * p)).collect();
    let united = surface(&cubes);
    assert_eq!(kinds(&united), [FindingKind::Overlaps]);
    assert_conforming(&united);
    assert!(!united.crosses_itself());
    let facets = facets_of(&united);
    for way in (0..50).map(|_| random.point()) {
        let exit = |turn: &DQuat| 1.0 / (turn.inverse() * way).abs().max_element();
        let last = turns.iter().map(exit).fold(0.0, f64::max);
        assert_close(winding(&facets, way * last * 0.999), 1.0, 1e-9);
        assert_close(winding(&facets, way * last * 1.001), 0.0, 1e-9);
    }
}

#[test]
fn too_many_pieces_are_refused() {
    let random = &mut Random::new(1);
    let sheets: Facets = (0..600).map(|_| [(); 3].map(|()| random.point())).collect();
    let refusal = build(&sheets, SurfaceOptions::default()).unwrap_err();
    assert!(matches!(refusal, SurfaceError::TooManyPieces { limit: 2_001_200, .. }), "{refusal}");
}
