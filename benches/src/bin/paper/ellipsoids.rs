//! The sphere and the ellipsoid on hexahedra.

use volfrac::Method::Choice;
use volfrac::{Immerser, Method};
use volfrac_benches::{
    Body, enclosed_volume, fitted_order, perturbed_cube, relative_error, unit_cube,
};

use crate::Result;
use crate::table::Table;

/// The last gives √triangles = 411, the finest surface that the paper names.
pub const DIVISIONS: [u32; 5] = [6, 12, 23, 46, 92];

pub fn against_triangles(name: &str, method: Choice) -> Result<Vec<Table>> {
    let mut errors = Table::new(name, "body,mesh,side,triangles,error,error against the triangles");
    let mut orders = Table::new(format!("{name}-orders"), "body,mesh,side,order,of the last three");
    for body in [Body::SPHERE, Body::ELLIPSOID] {
        let surfaces = DIVISIONS.map(|divisions| body.surface(divisions));
        for (kind, shift) in [("cubic", 0.0), ("perturbed", 0.25)] {
            for side in [16, 32, 64] {
                let mesh = perturbed_cube(side, shift);
                let immerser = Immerser::new(&mesh)?;
                let case = format!("{},{kind},{side}", body.name);
                let mut samples = Vec::new();
                for surface in &surfaces {
                    let volume = immerser.immerse(surface, method)?.volume();
                    let error = relative_error(volume, body.volume());
                    let enclosed = enclosed_volume(surface.vertices(), surface.triangles());
                    let own_error = relative_error(volume, enclosed);
                    let triangles = surface.triangles().len();
                    errors.push(format!("{case},{triangles},{error:.3e},{own_error:.3e}"));
                    samples.push(((triangles as f64).sqrt(), error));
                }
                // Coarse triangles on fine cells leave SMCA at level 0, which is finer than they ask.
                let [all, fine] = [0, 2].map(|first| fitted_order(&samples[first..]));
                orders.push(format!("{case},{all:.3},{fine:.3}"));
            }
        }
    }
    Ok(vec![errors, orders])
}

pub fn against_levels() -> Result<Vec<Table>> {
    let (mesh, surface) = (unit_cube(16), Body::SPHERE.surface(92));
    let immerser = Immerser::new(&mesh)?;
    let interface_cells = immerser.immerse(&surface, Method::Smci)?.cut_cells().len();
    let mut errors = Table::new(
        "levels",
        "level,error,tetrahedra,interface cells,tetrahedra per interface cell",
    );
    let mut samples = Vec::new();
    for level in 0..=4 {
        let immersion = immerser.immerse(&surface, Choice::smca(level))?;
        let error = relative_error(immersion.volume(), Body::SPHERE.volume());
        let tetrahedra = immersion.tetrahedra();
        let mean = tetrahedra as f64 / interface_cells as f64;
        errors.push(format!("{level},{error:.3e},{tetrahedra},{interface_cells},{mean:.0}"));
        samples.push((f64::from(1 << level), error));
    }
    let mut orders = Table::new("levels-orders", "levels,order");
    orders.push(format!("0 to 3,{:.3}", fitted_order(&samples[..4])));
    Ok(vec![errors, orders])
}
