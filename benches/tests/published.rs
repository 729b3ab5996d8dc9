//! Quick versions of the published experiments.

use glam::{DQuat, DVec3};
use volfrac::Method::Choice;
use volfrac::{Extent, Immerser, Method, PolyMesh, Soup, Surface, SurfaceOptions, immerse};
use volfrac_benches::{
    Body, Octant, enclosed_volume, fitted_order, perturbed_cube, refined_around, relative_error,
    sphere_soup, tetrahedral_cube, unit_cube, winding_number, wrong_signs,
};

#[track_caller]
fn assert_second_order(samples: &[(f64, f64)]) {
    let order = fitted_order(samples);
    assert!(order >= 1.9, "order {order} from {samples:?}");
}

fn volume(mesh: &PolyMesh, surface: &Surface, method: impl Into<Choice>) -> f64 {
    immerse(mesh, surface, method).unwrap().volume()
}

fn converges_with_the_triangles(method: Choice) {
    for body in [Body::SPHERE, Body::ELLIPSOID] {
        let surfaces = [6, 12, 24].map(|divisions| (f64::from(divisions), body.surface(divisions)));
        for mesh in [unit_cube(16), perturbed_cube(16, 0.25)] {
            assert_second_order(&surfaces.each_ref().map(|(divisions, surface)| {
                (*divisions, relative_error(volume(&mesh, surface, method), body.volume()))
            }));
        }
    }
}

#[test]
fn the_fit_recovers_a_known_order() {
    let samples = [2.0_f64, 3.0, 10.0].map(|resolution| (resolution, 7.0 / resolution.powf(1.5)));
    assert!((fitted_order(&samples) - 1.5).abs() < 1e-14);
}

#[test]
fn perturbed_points_move_a_quarter_of_an_edge_and_fill_the_cube() {
    let (cubic, perturbed) = (unit_cube(6), perturbed_cube(6, 0.25));
    for (&from, &to) in cubic.points().iter().zip(perturbed.points()) {
        if from.iter().all(|&coordinate| 0.0 < coordinate && coordinate < 1.0) {
            assert!((6.0 * DVec3::from(from).distance(to.into()) - 0.25).abs() < 1e-14);
        }
    }
    assert!((perturbed.cell_volumes().iter().sum::<f64>() - 1.0).abs() < 1e-14);
}

#[test]
fn smci_is_of_second_order_in_the_triangles() {
    converges_with_the_triangles(Method::Smci.into());
}

#[test]
fn automatic_smca_is_of_second_order_in_the_triangles() {
    converges_with_the_triangles(Method::SmcaAuto.into());
}

#[test]
fn smca_is_of_second_order_in_the_level_with_few_tetrahedra() {
    let (mesh, surface) = (unit_cube(16), Body::SPHERE.surface(92));
    let levels =
        [0, 1, 2, 3].map(|level| (level, immerse(&mesh, &surface, Choice::smca(level)).unwrap()));
    assert_second_order(&levels.each_ref().map(|(level, immersion)| {
        (f64::from(1 << level), relative_error(immersion.volume(), Body::SPHERE.volume()))
    }));
    let interface_cells = immerse(&mesh, &surface, Method::Smci).unwrap().cut_cells().len() as u64;
    let tetrahedra = levels[3].1.tetrahedra();
    assert!((24 * interface_cells..=2600 * interface_cells).contains(&tetrahedra), "{tetrahedra}");
}

#[test]
fn the_implicit_octant_is_of_second_order_in_the_level() {
    let mesh = tetrahedral_cube(8);
    let error =
        |method| (immerse(&mesh, Octant::shape(), method).unwrap().volume() - Octant::VOLUME).abs();
    assert_second_order(
        &[0, 2, 4, 6].map(|level| (f64::from(1 << level), error(Choice::smca(level)))),
    );
    assert!(error(Method::Smci.into()) < 1e-15);
}

#[test]
fn the_triangulated_octant_is_of_second_order_in_the_triangles() {
    let mesh = tetrahedral_cube(8);
    for method in [Choice::from(Method::Smci), Method::SmcaAuto.into()] {
        assert_second_order(&[8, 16, 32].map(|divisions| {
            let soup = sphere_soup(0.5, divisions).map_vertices(|point| point.map(|x| x - 0.5));
            let surface = Surface::from_soup(soup.unwrap(), SurfaceOptions::default()).unwrap();
            (f64::from(divisions), (volume(&mesh, &surface, method) - Octant::VOLUME).abs())
        }));
    }
}

/// Two tilted boxes that overlap in a twentieth of a unit, wound inward like the published model.
fn cad_model() -> (Soup, f64) {
    let quadrilaterals =
        [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]];
    let cuboid = |corners: [[f64; 3]; 2]| {
        let tilt = DQuat::from_scaled_axis(DVec3::new(0.3, 0.2, 0.1));
        let corner =
            |bits: usize| DVec3::from([0, 1, 2].map(|axis| corners[bits >> axis & 1][axis]));
        let triangles = quadrilaterals.iter().flat_map(|&[a, b, c, d]| [[a, b, c], [a, c, d]]);
        Soup::new((0..8).map(|bits| (tilt * corner(bits)).into()).collect(), triangles.collect())
            .unwrap()
    };
    let mut soup = cuboid([[0.0; 3], [2.0, 1.0, 0.5]]);
    soup.append(cuboid([[0.25, 0.25, 0.3], [0.75, 0.75, 1.5]])).unwrap();
    (soup, 1.0 + 0.3 - 0.05)
}

#[test]
fn a_sharp_model_on_a_refined_mesh_has_every_sign_and_second_order() {
    let (soup, exact) = cad_model();
    assert!((enclosed_volume(soup.vertices(), soup.triangles()) + 1.3).abs() < 1e-14);
    assert!(winding_number(&soup, [9.0; 3]).abs() < 1e-14);
    let surface = Surface::from_soup(soup.clone(), SurfaceOptions::default()).unwrap();
    let mesh = refined_around(&surface, 4, 2);

    let immerser = Immerser::new(&mesh).unwrap().with_cell_distances(Extent::Everywhere);
    let immersion = immerser.immerse(&surface, Method::Smci).unwrap();
    let (centres, distances) = (mesh.cell_centres(), immersion.cell_distances().unwrap());
    assert!(relative_error(immersion.volume(), exact) < 1e-13);
    assert_eq!(wrong_signs(&soup, &centres, distances, immersion.alpha()), 0);
    let negated: Vec<_> = distances.iter().map(|distance| -distance).collect();
    assert_eq!(wrong_signs(&soup, &centres, &negated, immersion.alpha()), centres.len());

    assert_second_order(&[0, 1, 2, 3].map(|level| {
        (f64::from(1 << level), relative_error(volume(&mesh, &surface, Choice::smca(level)), exact))
    }));
}
