//! Small meshes and bodies on a coarse lattice, where nearly everything ties.
#![no_main]

use volfrac::{Immerser, Method, Phase, PolyMesh, Shape, Surface};

libfuzzer_sys::fuzz_target!(init: volfrac_fuzz::use_one_thread(), |bytes: &[u8]| {
    let [options, slide, rest @ ..] = bytes else { return };
    let has = |bit: u8| options >> bit & 1 == 1;
    // Eighths, some of them moved by 1e-1 to 1e-16.
    let coordinate = |byte: u8| f64::from(byte % 16 % 9) / 8.0 + f64::from(byte >> 7) * 0.1f64.powi(i32::from(slide % 16) + 1);
    let points: Vec<[f64; 3]> = rest.as_chunks::<3>().0.iter().take(16).map(|point| point.map(coordinate)).collect();

    let warp = |[x, y, z]: [f64; 3]| [x + if has(0) && (0.0..1.0).contains(&x) { 0.1 * (7.0 * y + 5.0 * z).sin() } else { 0.0 }, y, z];
    let mesh = PolyMesh::cuboid([-0.5; 3], [1.5; 3], [4; 3]).and_then(|mesh| mesh.map_points(warp)).unwrap();
    let immerser = Immerser::new(&mesh).unwrap();

    // Tetrahedra, which may cross and touch, with or without one of their faces.
    let faces = &[[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]][usize::from(has(1))..];
    let triangles = (0..points.len() as u32 / 4).flat_map(|body| faces.iter().map(move |face| face.map(|corner| 4 * body + corner)));
    let Ok(surface) = Surface::new(points.clone(), triangles.collect()) else { return };
    let shape = match options >> 2 & 3 {
        0 => Shape::sphere(points[0], points[1][0]),
        1 => Shape::cuboid(points[0], points[2]),
        2 => Shape::cylinder(points[0], points[1], points[2][0]),
        _ => Shape::plane(points[0], points[3]),
    };

    let volume = |phase: Phase<'_>, method| {
        let immersion = immerser.immerse(phase, method).unwrap();
        assert!(immersion.alpha().iter().all(|alpha| (0.0..=1.0).contains(alpha)));
        immersion.volume()
    };
    let exact = |phase| volume(phase, Method::Choice::default());
    let own = exact(Phase::from(&surface));
    if has(4) {
        volume(Phase::from(&surface), Method::Choice::smca(1));
    }
    // The caps of holes are not in the surface itself.
    let Some(enclosed) = surface.volume().filter(|_| !has(1)) else { return };
    assert!((own - enclosed).abs() < 1e-9, "{own} in the cells, {enclosed} enclosed");
    if let (true, Ok(shape)) = (has(5), shape) {
        let parts = exact(Phase::from(&surface).difference(&shape)) + exact(Phase::from(&surface).intersection(&shape));
        assert!((parts - own).abs() < 1e-9, "{parts} in two parts, {own} whole");
    }
});
