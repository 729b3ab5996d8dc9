//! Each repaired triangle lies within the given triangle that it names as its source.

use super::*;

fn area([a, b, c]: [DVec3; 3]) -> f64 {
    0.5 * (b - a).cross(c - a).length()
}

/// Returns the area that has a source, and the area that has none.
fn areas_by_source(given: &Facets, surface: &Surface) -> [f64; 2] {
    let mut areas = [0.0; 2];
    for (index, part) in facets_of(surface).into_iter().enumerate() {
        let source = surface.source(index).map(|source| given[source as usize]);
        areas[usize::from(source.is_none())] += area(part);
        let Some(whole @ [a, b, c]) = source else { continue };
        for point in part {
            let fan = area([point, a, b]) + area([point, b, c]) + area([point, c, a]);
            assert!(fan <= area(whole) + 1e-13, "{point} is not within {whole:?}");
        }
    }
    areas
}

#[test]
fn triangles_that_are_split_trimmed_reversed_or_repeated_keep_their_sources() {
    let mut given = [block([0.0; 3], [1.0; 3]), block([0.5; 3], [2.0; 3])].concat();
    let [a, b, c] = given[0];
    given[0] = [a, a.midpoint(b), c];
    given.push([a.midpoint(b), b, c]);
    given[5].swap(0, 1);
    given.splice(0..0, [[a, a, b], given[7]]);
    let surface = build(&given, SurfaceOptions::default()).unwrap();
    let [kept, capped] = areas_by_source(&given, &surface);
    assert!((kept - (6.0 + 13.5 - 1.5)).abs() < 1e-13 && capped == 0.0);
}

#[test]
fn a_cap_has_no_source() {
    let mut given = block([0.0; 3], [1.0; 3]);
    given.remove(3);
    let surface = capped(&build(&given, SurfaceOptions::default()).unwrap());
    assert_eq!(areas_by_source(&given, &surface), [5.5, 0.5]);
}
