use std::borrow::Cow;

use super::*;
use crate::samples::{assortment, cylinder, reversed, surface};

#[test]
fn clean_surfaces_keep_their_numbering_and_report_nothing() {
    let wave = grid([20, 20], |i, j| {
        let (x, y) = (f64::from(i), f64::from(j));
        DVec3::new(x, y, 3.0 * (0.7 * x).sin() * (0.4 * y).cos())
    });
    let hollow = [ball([0.0; 3], 1.0), reversed(&ball([0.1; 3], 0.5))].concat();
    let tube = cylinder(300).chunks(4).flat_map(|side| [side[0], side[1]]).collect();
    let mut all = assortment();
    all.extend([torus(40, 20), torus(4, 3), wave, hollow, tube]);
    let turn = Random::new(1).rotation();
    for (facets, index) in all.iter().zip(0..) {
        for (scale, shift) in [(1.0, 0.0), (1e-9, 0.0), (1e9, 0.0), (1.0, 1e3)] {
            let (vertices, triangles) = indexed(&mapped(facets, |p| turn * p * scale + shift));
            let surface = Surface::new(vertices.clone(), triangles.clone()).unwrap();
            assert_eq!(kinds(&surface), [], "surface {index} at {scale}, {shift}");
            assert!(surface.vertices() == vertices && surface.triangles() == triangles);
            assert!(matches!(surface.with_holes(&[]), Ok(Cow::Borrowed(_))));
        }
    }
}

#[test]
fn strict_mode_refuses_repairs_and_caps() {
    let strict = SurfaceOptions::default().strict(true);
    let cube = block([0.0; 3], [2.0; 3]);
    assert!(build(&cube, strict).is_ok());
    assert_eq!(
        build(&reversed(&cube), strict).unwrap_err().to_string(),
        "the surface has 12 triangles that face inward (around 1, 1, 1; 3.46 across); \
         mend it, or turn strict mode off to have it repaired"
    );
    let open = build(&cube[2..].to_vec(), strict).unwrap();
    let refusal = open.with_holes(&[0]).unwrap_err();
    assert!(
        refusal.to_string().starts_with("the surface has 1 hole (around 1, 1, 0; 2.83 across)")
    );
    assert!(matches!(
        open.with_holes(&[1]).unwrap_err(),
        SurfaceError::NoSuchRim { rim: 1, rim_count: 1, .. }
    ));
}

#[test]
fn a_surface_of_lines_is_empty() {
    let (a, b) = (DVec3::ZERO, DVec3::ONE);
    for facets in [vec![[a, a, b]], vec![[a, b, 2.0 * b]], vec![[a, b, 2.0 * b], [b, a, 3.0 * b]]] {
        assert_eq!(build(&facets, SurfaceOptions::default()).unwrap_err(), SurfaceError::Empty);
    }
}

#[test]
fn the_result_does_not_depend_on_the_threads() {
    let fine = sphere(5);
    let facets =
        [mapped(&fine, |p| p + 0.3), reversed(&fine), torus(90, 40)[3..].to_vec()].concat();
    let [one, four] = [1, 4].map(|count| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(count).build().unwrap();
        pool.install(|| capped(&surface(&facets)))
    });
    assert!(one.vertices() == four.vertices() && one.triangles() == four.triangles());
    assert_eq!(one.report(), four.report());
}
