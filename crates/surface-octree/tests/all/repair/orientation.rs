use super::*;
use crate::samples::{reversed, surface};

#[test]
fn bodies_face_outward_and_cavities_inward() {
    let [outer, cavity, island] = [0.9, 0.6, 0.3].map(|radius| ball([0.0; 3], radius));
    let other = ball([2.0; 3], 0.5);
    let hollow = [outer.clone(), reversed(&cavity)].concat();
    let nested = [hollow.clone(), island.clone()].concat();
    let pair = [outer.clone(), other.clone()].concat();
    for (given, expected) in [
        (reversed(&outer), &outer),
        (reversed(&hollow), &hollow),
        (reversed(&nested), &nested),
        ([outer.clone(), reversed(&other)].concat(), &pair),
    ] {
        let surface = surface(&given);
        assert_same_solid(&surface, expected, 1e-13);
        assert_eq!(kinds(&surface), [FindingKind::Flipped]);
    }
    let within = [outer.clone(), cavity].concat();
    assert_same_solid(&surface(&within), &outer, 1e-13);
    assert_same_solid(&surface(&reversed(&within)), &outer, 1e-13);
    assert_same_solid(&surface(&[hollow.clone(), hollow.clone()].concat()), &hollow, 1e-13);
    assert_same_solid(&surface(&[hollow, outer.clone()].concat()), &outer, 1e-13);
}

#[test]
fn an_inward_shell_is_a_cavity_only_if_it_is_wholly_inside() {
    let body = block([0.0; 3], [4.0; 3]);
    let with = |others: &[Facets]| {
        surface(&[body.clone(), reversed(&others.concat())].concat()).volume().unwrap()
    };
    assert_close(with(&[block([3.0, 1.0, 1.0], [5.0, 2.0, 2.0])]), 65.0, 1e-13);
    assert_close(with(&[block([3.0, 1.0, 1.0], [4.0, 2.0, 2.0])]), 63.0, 1e-13);
    assert_close(with(&[block([4.0, 0.0, 0.0], [5.0, 4.0, 4.0])]), 80.0, 1e-13);
    assert_close(with(&[block([4.0, 4.0, 0.0], [5.0, 5.0, 4.0])]), 68.0, 1e-13);
    let overlapping = [block([1.0; 3], [2.0; 3]), block([1.5; 3], [3.0; 3])];
    assert_close(with(&overlapping), 64.0 - 4.25, 1e-13);
    assert_close(with(&[mapped(&body, |p| DVec3::new(4.0 - p.y, p.x, p.z))]), 64.0, 1e-13);
}

#[test]
fn a_ball_that_fills_a_cavity_makes_it_solid() {
    let [outer, inner] = [0.9, 0.6].map(|radius| ball([0.0; 3], radius));
    assert_same_solid(&surface(&[outer.clone(), reversed(&inner), inner].concat()), &outer, 1e-13);
}

#[test]
fn as_given_an_inward_shell_is_its_outside() {
    let (first, second) = (block([0.0; 3], [2.0; 3]), block([1.0; 3], [3.0; 3]));
    let outside = as_given(&reversed(&first));
    assert!(outside.report().is_clean() && outside.contains([5.0; 3]));
    assert_eq!(outside.volume(), Some(-8.0));
    let both = as_given(&reversed(&[first, second].concat()));
    assert_close(both.volume().unwrap(), -15.0, 1e-13);
    assert_eq!(kinds(&both), [FindingKind::Overlaps]);
}

#[test]
fn a_sheet_keeps_the_side_of_most_of_its_area() {
    let mut facets =
        grid([3, 1], |i, j| DVec3::new([0.0, 1.0, 2.0, 9.0][i as usize], j.into(), 0.0));
    facets[..4].iter_mut().for_each(|facet| facet.reverse());
    let sheet = surface(&facets);
    assert!(sheet.contains([0.5, 0.4, -1.0]) && !sheet.contains([0.5, 0.4, 1.0]));
    assert_eq!(sheet.report().findings()[0].count(), 4);
    assert_eq!(sheet.report().edges(FindingKind::Flipped).len(), 6);
}
