use std::collections::HashSet;

use glam::DVec3;

use super::*;
use crate::geometry::project;
use crate::samples::{Random, assortment, cylinder, indexed, mapped, sphere};

fn depth(bvh: &Bvh, index: u32) -> usize {
    1 + bvh.node(index).children.clone().map(|child| depth(bvh, child)).max().unwrap_or(0)
}

#[test]
fn box_queries_find_what_a_scan_finds() {
    let mut random = Random::new(1);
    for facets in assortment().into_iter().chain([sphere(5)]) {
        let (vertices, triangles) = indexed(&facets);
        let bvh = Bvh::new(&vertices, &triangles);
        assert_eq!(bvh.bounds(), Bounds::of(facets.concat()));
        for _ in 0..20 {
            let query = Bounds::of([random.point(), facets[random.below(facets.len())][0]]);
            let mut found = Vec::new();
            bvh.for_each_in_box(&vertices, &triangles, query, |triangle| {
                found.push(triangle as usize)
            });
            found.sort_unstable();
            let scanned =
                (0..facets.len()).filter(|&triangle| Bounds::of(facets[triangle]).overlaps(query));
            assert_eq!(found, scanned.collect::<Vec<_>>());
        }
    }
}

#[test]
fn every_close_pair_is_offered_once() {
    for facets in assortment() {
        let (vertices, triangles) = indexed(&facets);
        let margin = 0.01;
        let pairs = Bvh::new(&vertices, &triangles)
            .overlapping_pairs(
                &vertices,
                &triangles,
                margin,
                &(0..triangles.len() as u32).collect::<Vec<_>>(),
                usize::MAX,
                |a, b| Some([a as usize, b as usize]),
            )
            .unwrap();
        let offered: HashSet<_> = pairs.iter().copied().collect();
        assert_eq!(offered.len(), pairs.len());
        assert!(pairs.iter().all(|[a, b]| a < b));
        for a in (0..facets.len()).step_by(13) {
            for b in (0..facets.len()).filter(|&b| b != a) {
                if facets[a].iter().any(|&corner| project(facets[b], corner).0.length() <= margin) {
                    assert!(offered.contains(&[a.min(b), a.max(b)]));
                }
            }
        }
    }
}

#[test]
fn slanted_slivers_have_few_pairs_each() {
    let turn = Random::new(2).rotation();
    let wall: Vec<_> = cylinder(5000).chunks(4).flat_map(|side| [side[0], side[1]]).collect();
    let (vertices, triangles) = indexed(&mapped(&wall, |point| turn * point));
    let pairs = Bvh::new(&vertices, &triangles)
        .overlapping_pairs(
            &vertices,
            &triangles,
            0.0,
            &(0..triangles.len() as u32).collect::<Vec<_>>(),
            usize::MAX,
            |_, _| Some(()),
        )
        .unwrap();
    assert!(pairs.len() < 100 * wall.len(), "{} pairs", pairs.len());
}

#[test]
fn grading_and_repeats_leave_the_tree_shallow() {
    let graded: Vec<_> =
        (0..3000).map(|step| DVec3::AXES.map(|axis| axis * 0.9_f64.powi(step))).collect();
    for facets in [graded, vec![DVec3::AXES; 3000]] {
        let (vertices, triangles) = indexed(&facets);
        assert!(depth(&Bvh::new(&vertices, &triangles), ROOT) < 25);
    }
}

#[test]
fn a_tree_whose_triangles_have_scattered_is_built_anew() {
    let mut random = Random::new(3);
    let mut scatter = || -> Vec<_> {
        (0..2000)
            .flat_map(|_| {
                let place = random.point();
                DVec3::AXES.map(|axis| (place + 0.01 * axis).to_array())
            })
            .collect()
    };
    let triangles: Vec<_> = (0..2000).map(|t| [3 * t, 3 * t + 1, 3 * t + 2]).collect();
    let mut bvh = Bvh::new(&scatter(), &triangles);
    let before = bvh.looseness();
    bvh.follow(&scatter(), &triangles);
    assert!(bvh.looseness() < 1.5 * before);
}
