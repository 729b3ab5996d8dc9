use std::collections::HashMap;

use super::*;
use crate::samples::surface;

/// As many triangles run along each edge as against it.
#[track_caller]
pub(super) fn assert_conforming(surface: &Surface) {
    let mut runs = HashMap::<[u32; 2], i32>::new();
    for &[a, b, c] in surface.triangles() {
        for [from, to] in [[a, b], [b, c], [c, a]] {
            *runs.entry([from.min(to), from.max(to)]).or_default() +=
                if from < to { 1 } else { -1 };
        }
    }
    assert_eq!(runs.values().filter(|&&runs| runs != 0).count(), 0, "edges without a partner");
}

fn bend(_: usize, [x, y, z]: [f64; 3]) -> [f64; 3] {
    [x + 0.1 * y * y, y + 0.1 * z * z, z + 0.1 * x * x]
}

#[test]
fn a_union_stays_closed_when_it_is_bent() {
    let [a, b] = [ball([0.0; 3], 0.7), block([0.1, 0.2, -0.3], [1.0; 3])];
    let [first, second] = [&a, &b].map(surface);
    let repaired = surface(&[a, b].concat());
    for mut body in [repaired, first.union(&second).unwrap(), first.difference(&second).unwrap()] {
        assert!(!body.crosses_itself());
        body.move_vertices(bend).unwrap();
        assert_conforming(&body);
        assert_close(winding(&facets_of(&body), DVec3::splat(-0.2)), 1.0, 1e-12);
        assert_close(winding(&facets_of(&body), DVec3::splat(1.5)), 0.0, 1e-12);
    }
}

#[test]
fn a_surface_tells_when_it_has_come_to_cross_itself() {
    let pushed = |second: Facets, by: f64| {
        let mut pair = surface(&[block([0.0; 3], [1.0; 3]), second].concat());
        pair.move_vertices(|_, [x, y, z]| [if x > 1.5 { x - by } else { x }, y, z]).unwrap();
        pair.crosses_itself()
    };
    // Askew, and with its sides in the planes of the first.
    for second in [block([2.0, 0.3, 0.4], [3.0, 1.3, 0.8]), block([2.0, 0.0, 0.0], [3.0, 1.0, 1.0])]
    {
        assert_eq!([0.5, 1.0, 1.25].map(|by| pushed(second.clone(), by)), [false, false, true]);
    }
    let mut ring = surface(&torus(30, 12));
    ring.move_vertices(bend).unwrap();
    assert!(!ring.crosses_itself());
    ring.move_vertices(|index, [x, y, z]| [x, y, if index == 3 { -z.signum() } else { z }])
        .unwrap();
    assert!(ring.crosses_itself());
}

#[test]
fn every_given_vertex_is_found_again() {
    let facets = [block([0.0; 3], [2.0; 3]), block([1.0; 3], [3.0; 3])[1..].to_vec()].concat();
    let loose: Vec<[f64; 3]> = facets.as_flattened().iter().map(|&corner| corner.into()).collect();
    let numbered = (0..facets.len() as u32).map(|t| [3 * t, 3 * t + 1, 3 * t + 2]).collect();
    for (given, triangles) in [(loose, numbered), indexed(&facets)] {
        let open = Surface::new(given.clone(), triangles).unwrap();
        let closed = capped(&open);
        assert_eq!(closed.union(&closed).unwrap().vertex_index(0), None);
        for surface in [open, closed] {
            for (index, position) in given.iter().enumerate() {
                assert_eq!(surface.vertices()[surface.vertex_index(index).unwrap()], *position);
            }
            assert_eq!(surface.vertex_index(given.len()), None);
        }
    }
}
