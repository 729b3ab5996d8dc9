use super::*;
use crate::samples::{reversed, surface};

/// The phase is below it.
fn pool() -> Facets {
    grid([3, 3], |i, j| DVec3::new(f64::from(i) - 1.5, f64::from(j) - 1.5, 0.0) * 4.0)
}

/// A box that is open at z = 0, where it stands on a wall.
fn dome(min: [f64; 2], max: [f64; 3]) -> Facets {
    block([min[0], min[1], 0.0], max)[2..].to_vec()
}

/// The volume of the phase above z = 0, less what is missing below, and the area.
fn measures(surface: &Surface) -> [f64; 2] {
    let facets = facets_of(surface);
    [volume(&facets), area(&facets)]
}

#[test]
fn bodies_are_united_with_a_pool_and_bubbles_stay() {
    let cube = |z: f64| block([0.25, 0.25, z], [1.25, 1.25, z + 1.0]);
    let with = |body: Facets| surface(&[pool(), body].concat());
    for (body, expected) in [
        (cube(1.0), [1.0, 150.0]),
        (reversed(&cube(1.0)), [1.0, 150.0]),
        (cube(0.0), [1.0, 148.0]),
        (cube(-0.5), [0.5, 146.0]),
        (reversed(&cube(-0.5)), [0.5, 146.0]),
        (cube(-1.0), [0.0, 144.0]),
        (cube(-2.0), [0.0, 144.0]),
        (reversed(&cube(-2.0)), [-1.0, 150.0]),
    ] {
        let turn = Random::new(4).rotation();
        let turned = surface(&mapped(&[pool(), body.clone()].concat(), |point| turn * point));
        for surface in [with(body), turned] {
            assert_eq!(surface.rims().len(), 1);
            for (found, expected) in measures(&surface).into_iter().zip(expected) {
                assert_close(found, expected, 1e-12);
            }
        }
    }
    assert!(with(cube(1.0)).report().is_clean() && with(reversed(&cube(-2.0))).report().is_clean());
    assert_eq!(kinds(&with(cube(-2.0))), [FindingKind::Overlaps]);
}

#[test]
fn an_open_drop_that_is_wound_inward_stays_as_given() {
    let bubble = surface(&reversed(&dome([0.0; 2], [1.0; 3])));
    assert!(bubble.report().is_clean());
    assert!(!bubble.contains([0.5; 3]) && bubble.contains([2.0; 3]));
}

#[test]
fn open_drops_that_cross_are_united_and_reported() {
    let drops = surface(&[dome([0.0; 2], [2.0; 3]), dome([1.0; 2], [3.0, 3.0, 1.0])].concat());
    assert_close(measures(&drops)[0], 11.0, 1e-13);
    assert_eq!(kinds(&drops), [FindingKind::Overlaps, FindingKind::CrossingSheets]);
}

#[test]
fn a_sheet_that_crosses_itself_is_reported() {
    let curl = grid([20, 1], |i, j| {
        let t = f64::from(i) / 5.0 - 2.05;
        DVec3::new(t * t * t - t, t * t, j.into())
    });
    assert_eq!(kinds(&surface(&curl)), [FindingKind::SelfCrossingSheet]);

    // A ramp whose second turn dips through its first: every triangle faces up.
    let ramp = grid([60, 4], |i, j| {
        let dip = if (i, j) == (50, 2) { 0.3 } else { 0.0 };
        (2.0 + 0.5 * f64::from(j) + 1e-3 * f64::from(i)) * circle(i, 37)
            + (0.005 * f64::from(i) - dip) * DVec3::Z
    });
    assert_eq!(kinds(&surface(&ramp)), [FindingKind::SelfCrossingSheet]);
}

#[test]
fn walls_between_open_bodies_are_left_out() {
    let random = &mut Random::new(7);
    for (columns, rows) in [(2, 1), (3, 1), (2, 2), (3, 3)] {
        for (is_twice, is_inward) in [(false, false), (true, false), (false, true), (true, true)] {
            let mut facets = Facets::new();
            for (i, j) in (0..columns).flat_map(|i| (0..rows).map(move |j| (i, j))) {
                let (x, y) = (f64::from(i), f64::from(j));
                let room = dome([x, y], [x + 1.0, y + 1.0, 2.0]);
                let stays = [true, is_twice || j == 0, true, is_twice || i == 0, true];
                facets.extend(room.chunks(2).zip(stays).filter(|f| f.1).flat_map(|f| f.0));
            }
            let turn = random.rotation();
            let mut facets = mapped(&facets, |point| turn * point);
            shuffle(&mut facets, random);
            let rooms = surface(&if is_inward { reversed(&facets) } else { facets });
            let (floor, outline) = (f64::from(columns * rows), f64::from(2 * (columns + rows)));
            assert_eq!(rooms.rims().len(), 1);
            assert_close(measures(&rooms)[0], if is_inward { -2.0 } else { 2.0 } * floor, 1e-12);
            assert_close(measures(&rooms)[1], floor + 2.0 * outline, 1e-12);
            assert_close(capped(&rooms).volume().unwrap(), 2.0 * floor, 1e-12);
        }
    }
}

#[test]
fn a_ribbon_far_from_the_origin_is_no_crack() {
    for (rows, twist) in [(1, 0), (3, 0), (1, 1), (3, 1)] {
        let ribbon = grid([64, rows], |i, j| {
            let height = 0.01 * f64::from(j) / f64::from(rows);
            // The twist puts the vertices of one rim over the edges of the other.
            let [a, b] = [i, i + 1].map(|step| 50.0 * circle(step, 64));
            let flat = a.lerp(b, f64::from(twist * j) / f64::from(8 * rows) * 0.05);
            flat + DVec3::new(1000.0, 1000.0, height)
        });
        let found = surface(&ribbon);
        assert_eq!((kinds(&found), found.rims().len()), (vec![], 2));
        assert_eq!(facets_of(&found), ribbon);
    }
}
