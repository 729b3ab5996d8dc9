use glam::{DQuat, IVec3};
use proptest::prelude::*;

use super::*;
use crate::samples::{cylinder, reversed, surface};

const SIDE: i32 = 4;

/// Boxes on a small lattice, so that faces, edges and corners coincide in every way.
#[derive(Clone, Debug)]
struct Boxes(Vec<[IVec3; 2]>);

impl Boxes {
    fn new(count: usize, random: &mut Random) -> Self {
        let mut corner = || IVec3::from([(); 3].map(|()| random.below(SIDE as usize) as i32));
        let pairs = (0..count).map(|_| (corner(), corner()));
        Self(pairs.map(|(a, b)| [a.min(b), a.max(b) + 1]).collect())
    }

    fn holds(&self, cell: IVec3) -> bool {
        self.0.iter().any(|&[min, max]| (min.cmple(cell) & cell.cmplt(max)).all())
    }

    /// Each face is split along either diagonal.
    fn facets(&self, turn: DQuat, random: &mut Random) -> Facets {
        let whole: Facets =
            self.0.iter().flat_map(|[min, max]| cuboid(min.as_dvec3(), max.as_dvec3())).collect();
        let split = whole.chunks(2).flat_map(|face| {
            let ([a, b, c], d) = (face[0], face[1][2]);
            [[face[0], face[1]], [[b, c, d], [b, d, a]]][random.below(2)]
        });
        let mut facets = mapped(&split.collect(), |point| place(turn, point));
        shuffle(&mut facets, random);
        facets
    }
}

fn place(turn: DQuat, point: DVec3) -> DVec3 {
    turn * (0.1 * point + 0.3) * 10.0
}

fn some_turn(is_turned: bool, random: &mut Random) -> DQuat {
    if is_turned { random.rotation() } else { DQuat::IDENTITY }
}

/// Compares volume, area and the winding number in every cell with a count.
#[track_caller]
fn assert_fills(surface: &Surface, turn: DQuat, holds: impl Fn(IVec3) -> bool) {
    assert!(surface.is_closed() && !surface.crosses_itself());
    assert_conforming(surface);
    let facets = facets_of(surface);
    let (mut cells, mut faces) = (0.0, 0.0);
    for cell in (0..SIDE.pow(3)).map(|i| IVec3::new(i, i / SIDE, i / SIDE / SIDE) % SIDE) {
        let centre = place(turn, cell.as_dvec3() + 0.5);
        assert_close(winding(&facets, centre), holds(cell).into(), 1e-11);
        assert_eq!(surface.contains(centre), holds(cell));
        if holds(cell) {
            let neighbours = IVec3::AXES.into_iter().flat_map(|step| [cell + step, cell - step]);
            faces += neighbours.filter(|&neighbour| !holds(neighbour)).count() as f64;
            cells += 1.0;
        }
    }
    assert_close(volume(&facets), cells, 1e-11);
    assert_close(area(&facets), faces, 1e-11);
}

proptest! {
    #![proptest_config(seeded(192))]

    #[test]
    fn lattice_boxes_unite_to_their_cells(seed: u64, count in 2..10_usize, is_turned: bool, inverted: bool) {
        let random = &mut Random::new(seed);
        let (boxes, turn) = (Boxes::new(count, random), some_turn(is_turned, random));
        let facets = boxes.facets(turn, random);
        let surface = surface(&if inverted { reversed(&facets) } else { facets });
        assert_fills(&surface, turn, |cell| boxes.holds(cell));
    }

    #[test]
    fn hollow_boxes_keep_their_inner_walls(seed: u64, count in 2..5_usize, is_turned: bool, inverted: bool) {
        let random = &mut Random::new(seed);
        let turn = some_turn(is_turned, random);
        let (mut facets, mut bodies) = (Facets::new(), Vec::new());
        for _ in 0..count {
            let mut bit = || IVec3::from([(); 3].map(|()| random.below(2) as i32));
            let low = bit();
            let high = (low + 3 + bit()).min(IVec3::splat(SIDE));
            let inner = (low + 1 + bit()).min(high - 2);
            let [outer, cavity] = [[low, high], [inner, (inner + 1 + bit()).min(high - 1)]]
                .map(|corners| Boxes(vec![corners]));
            facets.extend(outer.facets(turn, random));
            facets.extend(reversed(&cavity.facets(turn, random)));
            bodies.push([outer, cavity]);
        }
        // It may share edges and faces with a cavity.
        let solid = Boxes::new(1, random);
        facets.extend(solid.facets(turn, random));
        let surface = surface(&if inverted { reversed(&facets) } else { facets });
        assert_fills(&surface, turn, |cell| {
            solid.holds(cell) || bodies.iter().any(|[outer, cavity]| outer.holds(cell) && !cavity.holds(cell))
        });
    }

    #[test]
    fn set_operations_on_unions_match_counting(seed: u64, is_turned: bool) {
        let random = &mut Random::new(seed);
        let turn = some_turn(is_turned, random);
        let [a, b, c] = [3, 3, 2].map(|count| Boxes::new(count, random));
        let [x, y, z] = [&a, &b, &c].map(|boxes| surface(&boxes.facets(turn, random)));
        let union = x.union(&y).unwrap();
        prop_assert!(union.report().is_clean());
        assert_fills(&union, turn, |cell| a.holds(cell) || b.holds(cell));
        let less = union.difference(&z).unwrap();
        let holds = |cell| (a.holds(cell) || b.holds(cell)) && !c.holds(cell);
        assert_fills(&less, turn, holds);
        assert_fills(&less.intersection(&x).unwrap(), turn, |cell| holds(cell) && a.holds(cell));
    }

    #[test]
    fn boxes_that_share_faces_survive_flipped_triangles(seed: u64, is_turned: bool) {
        let random = &mut Random::new(seed);
        let turn = some_turn(is_turned, random);
        let cells = (0..8).map(|i| IVec3::new(i, i / 2, i / 4) % 2);
        let mut boxes = Boxes(cells.map(|cell| [cell, cell + 1]).collect());
        boxes.0.retain(|corners| corners[0] == IVec3::ZERO || random.unit() < 0.6);
        let mut facets = boxes.facets(turn, random);
        facets.iter_mut().filter(|_| random.unit() < 0.3).for_each(|facet| facet.reverse());
        assert_fills(&surface(&facets), turn, |cell| boxes.holds(cell));
    }

    #[test]
    fn boxes_slide_and_tilt_into_ties_smoothly(seed: u64, power in 5..19_i32, is_turned: bool) {
        let random = &mut Random::new(seed);
        let (boxes, turn) = (Boxes::new(4, random), some_turn(is_turned, random));
        let size = 10_f64.powi(-power);
        let facets: Facets = (boxes.0.iter())
            .flat_map(|&corners| {
                let (tilt, shift) = (size * random.point(), size * random.point());
                mapped(&Boxes(vec![corners]).facets(turn, random), |p| p + tilt.cross(p) + shift)
            })
            .collect();
        let united = surface(&facets);
        assert_conforming(&united);
        let found = facets_of(&united);
        let mut cells = 0.0;
        for cell in (0..SIDE.pow(3)).map(|i| IVec3::new(i, i / SIDE, i / SIDE / SIDE) % SIDE) {
            let centre = place(turn, cell.as_dvec3() + 0.5);
            assert_close(winding(&found, centre), boxes.holds(cell).into(), 1e-11);
            cells += f64::from(boxes.holds(cell));
        }
        assert_close(volume(&found), cells, 1e3 * size + 1e-11);
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn curved_bodies_obey_inclusion_and_exclusion(seed: u64) {
        let random = &mut Random::new(seed);
        let bodies = [torus(14, 9), ball([0.0; 3], 0.7), torus(9, 5)].map(|facets| {
            let (turn, shift) = (random.rotation(), 0.4 * random.point());
            mapped(&facets, |point| turn * point + shift)
        });
        let all = facets_of(&surface(&bodies.concat()));
        for point in (0..30).map(|_| random.point()) {
            let inside = bodies.iter().any(|body| winding(body, point) > 0.5);
            assert_close(winding(&all, point), inside.into(), 1e-11);
        }
        let [a, b, c] = bodies.each_ref().map(surface);
        let both = |x: &Surface, y: &Surface| x.intersection(y).unwrap();
        let sum = |parts: &[Surface]| parts.iter().map(|s| s.volume().unwrap()).sum::<f64>();
        let pairs = [both(&a, &b), both(&b, &c), both(&c, &a)];
        let expected = sum(&[both(&pairs[0], &c), a, b, c]) - sum(&pairs);
        assert_close(volume(&all), expected, 1e-13);
    }
}

#[test]
fn a_shell_that_crosses_itself_counts_its_overlap_once() {
    // A bar that is led round a loop and through itself, thinner on its second passage.
    let path = [(-2.0, 0.0), (2.0, 0.0), (2.0, 2.0), (0.0, 2.0), (0.0, -2.0)];
    let mitres = [(0.0, 1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0), (1.0, 0.0)];
    for last_height in [0.25, 0.5] {
        let corner = |i: u32, j: u32| {
            let ((x, y), (dx, dy)) = (path[i as usize], mitres[i as usize]);
            let (aside, up) = [(1.0, 1.0), (1.0, -1.0), (-1.0, -1.0), (-1.0, 1.0)][j as usize % 4];
            let height = if i < 3 { 0.5 } else { last_height };
            DVec3::new(x + 0.5 * aside * dx, y + 0.5 * aside * dy, up * height)
        };
        let surface = capped(&surface(&grid([4, 4], corner)));
        let twice: Facets = [0, 4]
            .into_iter()
            .flat_map(|i| {
                let [a, b, c, d] = [0, 1, 2, 3].map(|j| corner(i, j));
                if i == 0 { [[a, b, c], [a, c, d]] } else { [[a, c, b], [a, d, c]] }
            })
            .chain(grid([4, 4], corner))
            .collect();
        assert_close(surface.volume().unwrap(), volume(&twice).abs() - 2.0 * last_height, 1e-13);
    }
}

#[test]
fn a_large_face_is_cut_by_thousands_of_small_triangles() {
    let fine = sphere(3);
    let centres = (0..36).map(|i| DVec3::new(f64::from(i % 6), f64::from(i / 6), 0.0) * 2.5);
    let balls: Facets = centres.flat_map(|centre| mapped(&fine, |p| p + centre)).collect();
    let slab = block([-2.0; 3], [18.0, 18.0, 0.0]);
    let united = surface(&[slab, balls].concat());
    assert_close(united.volume().unwrap(), 800.0 + 18.0 * volume(&fine), 1e-10);
    assert!(united.triangles().len() < 36 * fine.len());
}

#[test]
fn flush_fans_do_not_cut_each_other_to_crumbs() {
    let (wide, sides) = (cylinder(200), 200);
    let narrow = mapped(&wide, |p| DVec3::new(0.5 * p.x + 0.3, 0.5 * p.y + 0.1, p.z + 2.0));
    let stacked = surface(&[wide.clone(), narrow].concat());
    assert_close(stacked.volume().unwrap(), 1.25 * volume(&wide), 1e-12);
    assert!(stacked.triangles().len() < 20 * sides);
}

#[test]
fn set_operations_know_the_outside_and_refuse_open_surfaces() {
    let (small, large) = (block([1.0; 3], [2.0; 3]), block([0.0; 3], [3.0; 3]));
    let outside = as_given(&reversed(&small));
    assert_eq!(outside.intersection(&surface(&large)).unwrap().volume(), Some(26.0));
    assert_eq!(outside.difference(&surface(&large)).unwrap().volume(), Some(-27.0));
    assert_eq!(outside.union(&surface(&large)).unwrap_err(), SurfaceError::Unbounded);
    assert!(outside.difference(&outside).unwrap().triangles().is_empty());
    assert_eq!(outside.union(&surface(&small[1..].to_vec())).unwrap_err(), SurfaceError::NotClosed);
}

#[test]
fn a_tangle_beyond_the_work_limit_is_reported() {
    // Every wall of a lattice of rooms, once, so that the windings cannot say what is enclosed.
    let rooms = |count: i32| {
        let room =
            |index: i32| IVec3::new(index % count, index / count % count, index / count / count);
        let mut walls: Facets = (0..count.pow(3))
            .flat_map(|index| {
                let (low, walls) =
                    (room(index), cuboid(room(index).as_dvec3(), (room(index) + 1).as_dvec3()));
                let is_own = move |&wall: &usize| wall / 2 % 2 == 1 || low[2 - wall / 4] == 0;
                (0..12).filter(is_own).map(move |wall| walls[wall])
            })
            .collect();
        shuffle(&mut walls, &mut Random::new(1));
        walls
    };
    assert_eq!(surface(&rooms(3)).volume(), Some(27.0));
    let tangle = surface(&rooms(40));
    assert!(kinds(&tangle).contains(&FindingKind::Tangled), "{:?}", kinds(&tangle));
}
