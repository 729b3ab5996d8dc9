//! Small meshes and bodies on a coarse lattice, where nearly everything ties.
#![no_main]

use volfrac::{Immerser, Method, Phase, PolyMesh, Shape, Surface};

type Point = [f64; 3];

libfuzzer_sys::fuzz_target!(init: volfrac_fuzz::use_one_thread(), |bytes: &[u8]| {
    let [options, slide, rest @ ..] = bytes else { return };
    // Eighths, some of them moved by 1e-1 to 1e-16.
    let coordinate = |byte: u8| f64::from(byte % 16 % 9) / 8.0 + f64::from(byte >> 7) * 0.1f64.powi(i32::from(slide % 16) + 1);
    let points: Vec<Point> = rest.as_chunks::<3>().0.iter().take(16).map(|point| point.map(coordinate)).collect();
    if points.len() >= 4 {
        match options >> 6 {
            0 => tetrahedra(*options, &points, -0.5),
            1 => tetrahedra(*options, &points, 0.0),
            2 => tetrahedra(*options, &points, 0.25),
            _ => sheet(*options, &points),
        }
    }
});

/// A cube about the middle of the lattice, from `low` up. A warp leaves its walls flat.
fn mesh(low: f64, is_warped: bool) -> PolyMesh {
    let warp = |[x, y, z]: Point| {
        let is_moved = is_warped && x > low && x < 1.0 - low;
        let shift = 0.05 * (1.0 - 2.0 * low) * (7.0 * y + 5.0 * z).sin();
        [x + if is_moved { shift } else { 0.0 }, y, z]
    };
    PolyMesh::cuboid([low; 3], [1.0 - low; 3], [4; 3]).unwrap().map_points(warp).unwrap()
}

fn fractions(immerser: &Immerser<'_>, phase: Phase<'_>, method: Method::Choice) -> Vec<f64> {
    let alpha = immerser.immerse(phase, method).unwrap().alpha().to_vec();
    assert!(alpha.iter().all(|alpha| (0.0..=1.0).contains(alpha)));
    alpha
}

fn assert_same(found: &[f64], expected: &[f64], what: &str) {
    for (cell, (found, expected)) in found.iter().zip(expected).enumerate() {
        assert!((found - expected).abs() < 1e-8, "{what}: cell {cell} is {found}, not {expected}");
    }
}

const FACES: [[u32; 3]; 4] = [[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]];

/// They may cross and touch each other and the walls, with or without one of their faces.
fn tetrahedra(options: u8, points: &[Point], low: f64) {
    let has = |bit: u8| options >> bit & 1 == 1;
    let mesh = mesh(low, has(0));
    let immerser = Immerser::new(&mesh).unwrap();
    let faces = &FACES[usize::from(has(1))..];
    let triangles = (0..points.len() as u32 / 4)
        .flat_map(|body| faces.iter().map(move |face| face.map(|corner| 4 * body + corner)));
    let Ok(surface) = Surface::new(points.to_vec(), triangles.collect()) else { return };
    let shape = match options >> 2 & 3 {
        0 => Shape::sphere(points[0], points[1][0]),
        1 => Shape::cuboid(points[0], points[2]),
        2 => Shape::cylinder(points[0], points[1], points[2][0]),
        _ => Shape::plane(points[0], points[3]),
    };

    let exact = |phase| immerser.immerse(phase, Method::Choice::default()).unwrap().volume();
    let own = exact(Phase::from(&surface));
    fractions(&immerser, Phase::from(&surface), Method::Choice::default());
    if has(4) {
        fractions(&immerser, Phase::from(&surface), Method::Choice::smca(1));
    }
    // The caps of holes are not in the surface itself.
    let Some(enclosed) = surface.volume().filter(|_| !has(1)) else { return };
    assert!(low >= 0.0 || (own - enclosed).abs() < 1e-9, "{own} in the cells, {enclosed} enclosed");
    if let (true, Ok(shape)) = (has(5), shape) {
        let parts = exact(Phase::from(&surface).difference(&shape))
            + exact(Phase::from(&surface).intersection(&shape));
        assert!((parts - own).abs() < 1e-9, "{parts} in two parts, {own} whole");
    }
}

/// A flat sheet that ends on the walls or short of them, with litter outside and a body in its
/// file, is the half-space united with that body.
fn sheet(options: u8, points: &[Point]) {
    let has = |bit: u8| options >> bit & 1 == 1;
    let (middle, normal) = (points[0].map(|x| 0.25 + 0.5 * x), points[1].map(|x| x - 0.5));
    if dot(normal, normal) < 1e-3 {
        return;
    }
    let rim = section(middle, normal);
    let shrink = [0.0, 1e-9, 1e-3, 0.1][usize::from(options >> 1 & 3)];
    let mut vertices = vec![middle];
    vertices.extend(rim.iter().map(|&corner| between(corner, middle, shrink)));
    let count = rim.len() as u32;
    let mut triangles: Vec<_> =
        (0..count).map(|side| [0, 1 + side, 1 + (side + 1) % count]).collect();
    let mut add = |corners: &[Point], faces: &[[u32; 3]]| {
        triangles
            .extend(faces.iter().map(|face| face.map(|corner| vertices.len() as u32 + corner)));
        vertices.extend(corners);
    };
    if has(3) {
        let litter: Vec<_> = points[1..4].iter().map(|&[x, y, z]| [x + 1.25, y, z]).collect();
        add(&litter, &[[0, 1, 2]]);
    }
    let is_outward = |corners: &&[Point]| {
        let [a, b, c] = [1, 2, 3].map(|corner| minus(corners[corner], corners[0]));
        dot(cross(a, b), c) > 1e-3
    };
    let body = points.get(4..8).filter(is_outward).map(|corners| {
        add(corners, &FACES);
        Surface::new(corners.to_vec(), FACES.to_vec()).unwrap()
    });
    let (surface, plane) =
        (Surface::new(vertices, triangles).unwrap(), Shape::plane(middle, normal).unwrap());

    let mesh = mesh(0.0, has(0));
    let immerser = Immerser::new(&mesh).unwrap();
    let exact = |phase| fractions(&immerser, phase, Method::Choice::default());
    let meant = || body.iter().fold(Phase::from(&plane), |phase, body| phase.union(body));
    assert_same(&exact(Phase::from(&surface)), &exact(meant()), "alone");
    if has(4) {
        fractions(&immerser, Phase::from(&surface), Method::Choice::smca(1));
    }
    if let (true, Ok(block)) = (has(5), Shape::cuboid(points[2], points[3])) {
        let found = exact(Phase::from(&surface).difference(&block));
        assert_same(&found, &exact(meant().difference(&block)), "less a box");
    }
}

/// The polygon in which a plane cuts the unit cube, anticlockwise about the normal.
fn section(middle: Point, normal: Point) -> Vec<Point> {
    let unit = |vector: Point| vector.map(|x| x / dot(vector, vector).sqrt());
    let least = (0..3).min_by(|&a, &b| normal[a].abs().total_cmp(&normal[b].abs())).unwrap();
    let u = unit(cross(normal, std::array::from_fn(|axis| f64::from(axis == least))));
    let v = unit(cross(normal, u));
    let corner = |[a, b]: [f64; 2]| std::array::from_fn(|k| middle[k] + a * u[k] + b * v[k]);
    let mut polygon = [[-2.0, -2.0], [2.0, -2.0], [2.0, 2.0], [-2.0, 2.0]].map(corner).to_vec();
    for (axis, wall) in (0..3).flat_map(|axis| [(axis, 0.0), (axis, 1.0)]) {
        let beyond = |point: Point| (point[axis] - wall) * (2.0 * wall - 1.0);
        let sides = polygon.iter().zip(polygon.iter().cycle().skip(1));
        let clipped = sides.flat_map(|(&a, &b)| {
            let (from, to) = (beyond(a), beyond(b));
            let crossing = (from * to < 0.0).then(|| between(a, b, from / (from - to)));
            (from <= 0.0).then_some(a).into_iter().chain(crossing)
        });
        polygon = clipped.collect();
    }
    polygon
}

fn between(a: Point, b: Point, part: f64) -> Point {
    std::array::from_fn(|k| a[k] + part * (b[k] - a[k]))
}

fn minus(a: Point, b: Point) -> Point {
    std::array::from_fn(|k| a[k] - b[k])
}

fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn cross(a: Point, b: Point) -> Point {
    std::array::from_fn(|k| a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3])
}
