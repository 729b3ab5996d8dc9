//! Tetrahedra on a lattice, a hair away from ties, which leave slivers of cells and of bodies.

use volfrac::{Method, Phase, PolyMesh, Shape, Surface, immerse};

use crate::samples::assert_close;

fn lattice(warp: f64) -> PolyMesh {
    let moved = |[x, y, z]: [f64; 3]| {
        [x + if (0.0..1.0).contains(&x) { warp * (7.0 * y + 5.0 * z).sin() } else { 0.0 }, y, z]
    };
    PolyMesh::cuboid([-0.5; 3], [1.5; 3], [4; 3]).unwrap().map_points(moved).unwrap()
}

/// Each digit is a coordinate in eighths, and a prime adds 10 to the minus `power`. The bodies must
/// fill their own volume, also in the two parts into which one of four shapes cuts them.
#[track_caller]
fn assert_adds_up(mesh: &PolyMesh, corners: &str, power: i32, shape: usize) {
    let mut coordinates = Vec::new();
    for letter in corners.chars() {
        coordinates.extend(letter.to_digit(10).map(|eighths| f64::from(eighths) / 8.0));
        if letter == '\'' {
            *coordinates.last_mut().unwrap() += 0.1f64.powi(power);
        }
    }
    let points = coordinates.as_chunks::<3>().0;
    let faces = [[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]];
    let triangles = (0..points.len() as u32 / 4)
        .flat_map(|body| faces.map(|face| face.map(|corner| 4 * body + corner)));
    let surface = Surface::new(points.to_vec(), triangles.collect()).unwrap();
    let volume = |phase: Phase<'_>| immerse(mesh, phase, Method::Smci).unwrap().volume();
    let (body, enclosed) = (|| Phase::from(&surface), surface.volume().unwrap());
    assert_close(&[volume(body())], &[enclosed], 1e-13);
    let shapes = [
        Shape::sphere(points[0], points[1][0]),
        Shape::cuboid(points[0], points[2]),
        Shape::cylinder(points[0], points[1], points[2][0]),
        Shape::plane(points[0], points[3]),
    ];
    if let Ok(shape) = &shapes[shape] {
        let rest = volume(body().difference(shape));
        assert_close(&[rest + volume(body().intersection(shape))], &[enclosed], 1e-12);
        assert_close(&[volume(body().union(shape)) - rest], &[volume(shape.into())], 1e-12);
    }
}

#[test]
fn a_very_thin_cell_is_not_swapped_between_full_and_empty() {
    let thin =
        lattice(0.1).map_points(|[x, y, z]| [x, if y == 0.5 { 1e-6 } else { y }, z]).unwrap();
    assert_adds_up(&thin, "0'0'7 700' 0'0'8' 7'00", 7, 3);
}

#[test]
fn a_cone_that_is_only_rounding_casts_no_shadow() {
    assert_adds_up(
        &lattice(0.1),
        "5'35' 5'5'5 5'3'3 03'3 3'33 303' 0'55' 3'35' 335 0'3'5' 33'0' 00'3",
        6,
        3,
    );
}

#[test]
fn needles_that_a_union_leaves_do_not_fill_the_mesh() {
    assert_adds_up(
        &lattice(0.0),
        "4'11 111' 41'1 144' 4'1'1 4'1'1' 4'41 41'1' 4'14 1'44 1'1'4 1'14 444' 1'4'1 444 4'14",
        14,
        2,
    );
}

#[test]
fn a_triangle_without_a_plane_decides_no_sign() {
    assert_adds_up(
        &lattice(0.0),
        "85'8 5'55 555 5'0'5' 855' 088 85'8 88'8 55'5' 5'5'8 5'5'5 00'5 0'55 8'58 50'5' 5'8'0'",
        14,
        0,
    );
}

#[test]
fn a_knife_edge_decides_no_sign() {
    assert_adds_up(
        &lattice(0.1),
        "352' 23'2' 533' 5'5'5 5'23 523' 2'3'5' 32'2 3'22' 5'55 5'25' 5'3'5'",
        13,
        1,
    );
}
