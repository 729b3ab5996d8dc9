//! Both propagations against known answers and against each other.

use mesh_core::{CellId, PolyMesh};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use sign_diffusion::{Domain, Graph, Laplace, Regions, Sign, SignError, SignPropagation};

/// A row of cells, in which position `i` holds cell `order[i]`.
struct Duct {
    order: Vec<usize>,
}

impl Graph for Duct {
    fn cell_count(&self) -> usize {
        self.order.len()
    }

    fn neighbours(&self, cell: CellId, neighbours: &mut Vec<CellId>) {
        let at = self.order.iter().position(|&other| other == cell.index()).unwrap();
        neighbours.extend(
            [at.wrapping_sub(1), at + 1]
                .iter()
                .filter_map(|&at| self.order.get(at))
                .map(|&other| CellId::new(other)),
        );
    }
}

/// The common result of both propagations.
fn propagated(domain: &Domain<'_>, seeds: &[Sign]) -> Vec<Sign> {
    let (mut by_regions, mut by_laplace) = (seeds.to_vec(), seeds.to_vec());
    Regions::new().propagate(domain, &mut by_regions).unwrap();
    Laplace::new().propagate(domain, &mut by_laplace).unwrap();
    assert_eq!(by_regions, by_laplace);
    by_regions
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 12, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_sign_reaches_the_end_of_a_long_duct(order in Just((0..600).collect::<Vec<_>>()).prop_shuffle(), cut in 1..599usize) {
        let mut seeds = vec![Sign::Unknown; 600];
        (seeds[order[cut - 1]], seeds[order[cut]], seeds[order[cut + 1]]) = (Sign::Inside, Sign::Cut, Sign::Outside);
        let duct = Duct { order };
        let signs = propagated(&Domain::new(&duct), &seeds);
        prop_assert!(duct.order[..cut].iter().all(|&cell| signs[cell] == Sign::Inside));
        prop_assert!(duct.order[cut + 1..].iter().all(|&cell| signs[cell] == Sign::Outside));
    }

    #[test]
    fn opposite_ends_of_a_duct_meet_in_the_middle(order in Just((0..600).collect::<Vec<_>>()).prop_shuffle()) {
        let mut seeds = vec![Sign::Unknown; 600];
        (seeds[order[0]], seeds[order[599]]) = (Sign::Inside, Sign::Outside);
        let duct = Duct { order };
        let signs = propagated(&Domain::new(&duct), &seeds);
        prop_assert!(duct.order.iter().enumerate().all(|(at, &cell)| signs[cell] == Sign::of_distance(at as f64 - 299.5)));
    }

    #[test]
    fn both_agree_in_a_maze(draws in prop::collection::vec(0..100u8, 20 * 20 * 20)) {
        let seed = |&draw| match draw {
            0 => Sign::Inside,
            1 => Sign::Outside,
            2..68 => Sign::Cut,
            _ => Sign::Unknown,
        };
        let mesh = PolyMesh::cuboid([0.0; 3], [1.0; 3], [20; 3]).unwrap();
        let signs = propagated(&Domain::new(&mesh).ask_any_cell(&|_| -1.0), &draws.iter().map(seed).collect::<Vec<_>>());
        prop_assert!(!signs.contains(&Sign::Unknown));
    }
}

#[test]
fn a_tie_is_left_to_the_oracle() {
    let duct = Duct { order: (0..5).collect() };
    let seeds = [Sign::Inside, Sign::Unknown, Sign::Unknown, Sign::Unknown, Sign::Outside];
    for distance in [-1.0, 1.0] {
        let signs = propagated(&Domain::new(&duct).ask_any_cell(&|_| distance), &seeds);
        assert_eq!(signs[1..4], [Sign::Inside, Sign::of_distance(distance), Sign::Outside]);
    }
}

#[test]
fn a_region_without_seeds_asks_or_stays_unknown() {
    use Sign::{Cut, Inside, Outside, Unknown};
    let duct = Duct { order: (0..5).collect() };
    let (domain, seeds) = (Domain::new(&duct), [Outside, Unknown, Cut, Unknown, Unknown]);
    let distance = |cell: CellId| [0.0, 0.0, 0.0, 2.0, -1.0][cell.index()];
    assert_eq!(propagated(&domain, &seeds), [Outside, Outside, Cut, Unknown, Unknown]);
    assert_eq!(
        propagated(&domain.ask_any_cell(&|_| -1.0), &seeds),
        [Outside, Outside, Cut, Inside, Inside]
    );
    assert_eq!(
        propagated(&domain.ask_nearest_cell(&distance), &seeds),
        [Outside, Outside, Cut, Inside, Inside]
    );
    assert!(matches!(
        Regions::new().propagate(&domain, &mut [Unknown]),
        Err(SignError::LengthMismatch { .. })
    ));
}
