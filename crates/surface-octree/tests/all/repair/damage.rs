use proptest::prelude::*;

use super::*;
use crate::samples::{quartered, reversed, surface};

type Harm = fn(&mut Facets, &mut Random);

fn solid(index: usize) -> Facets {
    let fine_box = block([-0.8, -0.6, -0.4], [0.7, 0.9, 0.5]).into_iter().flat_map(quartered);
    match index {
        0 => torus(16, 10),
        1 => [ball([0.0; 3], 1.0), reversed(&ball([0.1; 3], 0.5))].concat(),
        2 => [ball([-0.5; 3], 0.4), ball([0.4; 3], 0.5)].concat(),
        _ => fine_box.flat_map(quartered).collect(),
    }
}

/// Removes triangles that share no vertex with each other.
fn puncture(facets: &mut Facets, random: &mut Random) {
    let mut rims: Vec<DVec3> = Vec::new();
    for _ in 0..4 {
        let index = random.below(facets.len());
        if facets[index].iter().all(|corner| !rims.contains(corner)) {
            rims.extend(facets.swap_remove(index));
        }
    }
}

fn add_t_junctions(facets: &mut Facets, random: &mut Random) {
    let count = facets.len();
    for index in (random.below(20)..count).step_by(20) {
        let [a, b, c] = facets[index];
        let [p, q] = [0.2, 0.6].map(|start| a.lerp(b, start + 0.2 * random.unit()));
        facets[index] = [a, p, c];
        facets.extend([[p, q, c], [q, b, c]]);
    }
}

fn add_lines(facets: &mut Facets, random: &mut Random) {
    for _ in 0..4 {
        let [a, b, c] = facets[random.below(facets.len())];
        facets.push([[a, a, a], [a, a, b], [b, b.midpoint(c), c]][random.below(3)]);
    }
}

fn add_repeats(facets: &mut Facets, random: &mut Random) {
    for _ in 0..20 {
        let [a, b, c] = facets[random.below(facets.len())];
        facets.push([[b, c, a], [a, c, b]][random.below(2)]);
    }
}

fn flip_some(facets: &mut Facets, random: &mut Random) {
    facets.iter_mut().filter(|_| random.unit() < 0.2).for_each(|facet| facet.reverse());
}

fn crack(facets: &mut Facets, width: f64, random: &mut Random) {
    for corner in facets.as_flattened_mut() {
        *corner += width * random.point();
    }
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn any_mix_of_damage_leaves_the_same_solid(
        seed: u64,
        index in 0..4_usize,
        [turned, holed, split, lined, repeated, flipped, inverted, cracked] in any::<[bool; 8]>(),
    ) {
        let random = &mut Random::new(seed);
        let turn = random.rotation();
        let expected = mapped(&solid(index), |point| if turned { turn * point } else { point });
        let mut facets = expected.clone();
        shuffle(&mut facets, random);
        let damage: [(bool, Harm); 5] = [
            (holed, puncture),
            (split, add_t_junctions),
            (repeated, add_repeats),
            (lined, add_lines),
            (flipped, flip_some),
        ];
        for (_, harm) in damage.into_iter().filter(|harm| harm.0) {
            harm(&mut facets, random);
        }
        if inverted {
            facets = reversed(&facets);
        }
        if cracked {
            crack(&mut facets, 1e-7, random);
        }
        let surface = surface(&facets);
        prop_assert_eq!(surface.is_closed(), !holed);
        let surface = capped(&surface);
        assert_same_solid(&surface, &expected, if cracked { 1e-6 } else { 1e-13 });
        prop_assert_eq!(kinds(&surface).contains(&FindingKind::Holes), holed);
    }

    #[test]
    fn cracks_of_six_digits_close_at_any_scale(seed: u64, index in 0..4_usize, power in -9..9) {
        let random = &mut Random::new(seed);
        let (mut facets, scale) = (solid(index), 10_f64.powi(power));
        crack(&mut facets, 1e-6, random);
        let printed = |x: f64| format!("{:.5e}", (x + 0.3) * scale).parse().unwrap();
        let surface = surface(&mapped(&facets, |point| point.map(printed)));
        prop_assert_eq!(kinds(&surface), [FindingKind::Cracks]);
        assert_close(surface.volume().unwrap() / scale.powi(3), volume(&solid(index)), 1e-4);
    }

    #[test]
    fn noise_is_repaired_without_a_panic(seed: u64, count in 1..60_usize, steps in 2..6_usize) {
        let random = &mut Random::new(seed);
        let mut point = || DVec3::from([(); 3].map(|()| random.below(steps) as f64));
        let facets = (0..count).map(|_| [point(), point(), point()]).collect();
        if let Ok(surface) = build(&facets, SurfaceOptions::default()) {
            let surface = capped(&surface);
            if surface.is_closed() {
                let winding = winding(&facets_of(&surface), 1.0 + random.point());
                prop_assert!(winding.abs().min((winding - 1.0).abs()) < 1e-9, "{winding}");
            }
        }
    }
}

#[test]
fn a_triangle_without_area_that_closes_a_t_junction_goes_too() {
    let cube = block([-0.5; 3], [0.5; 3]);
    let [a, b, c] = cube[0];
    let middle = a.midpoint(b);
    let surface =
        surface(&[&cube[1..], &[[a, middle, c], [middle, b, c], [a, b, middle]]].concat());
    assert_same_solid(&surface, &cube, 1e-15);
    assert_eq!((kinds(&surface), surface.triangles().len()), (vec![FindingKind::ZeroArea], 14));
}

#[test]
fn fins_and_inner_walls_are_dropped() {
    let cube = block([-0.5; 3], [0.5; 3]);
    let [a, b, _] = cube[0];
    let finned = surface(&[&cube[..], &[[a, b, DVec3::NEG_ONE]]].concat());
    assert_same_solid(&finned, &cube, 0.0);
    assert_eq!(kinds(&finned), [FindingKind::NonManifold, FindingKind::EnclosesNothing]);

    let (low, high) = (block([-0.5; 3], [0.5, 0.5, 0.0]), block([-0.5, -0.5, 0.0], [0.5; 3]));
    assert_same_solid(&surface(&[&low, &high[2..]].concat()), &cube, 1e-15);
}

#[test]
fn a_slit_wider_than_rounding_stays_open() {
    let strip = |start: f64| grid([1, 1], |i, j| DVec3::new(start + f64::from(i), j.into(), 0.0));
    assert_eq!(surface(&[strip(0.0), strip(1.0 + 1e-6)].concat()).rims().len(), 1);
    assert_eq!(surface(&[strip(0.0), strip(1.0 + 1e-3)].concat()).rims().len(), 2);
}

#[test]
fn a_strip_laid_over_a_row_of_holes_is_not_split_at_them() {
    let point = |i: u32, j: u32| DVec3::new(i.into(), j.into(), 0.0);
    let in_row = |facet: &[DVec3; 3]| {
        let centre = facet.iter().sum::<DVec3>() / 3.0;
        centre.y.floor() == 1.0 && centre.x.floor() % 2.0 == 1.0
    };
    let mut deck = grid([21, 3], point);
    deck.retain(|facet| !in_row(facet));
    deck.extend(grid([1, 1], |i, j| point(1 + 19 * i, 1 + j)));
    assert!(!kinds(&surface(&deck)).contains(&FindingKind::TJunctions));
}
