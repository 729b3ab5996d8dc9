//! An eighth of a sphere on tetrahedra. Errors are absolute, as published.

use volfrac::Method::Choice;
use volfrac::{Immerser, Mesh, Method, io};
use volfrac_benches::{Octant, fitted_order, least_cpu_seconds, peak_memory};

use crate::Result;
use crate::table::Table;

/// Each mesh should have half the edge of the one before, and is refined two levels less: the cost
/// follows the size of the leaves, and the first mesh alone ends with a billion.
pub fn implicit(meshes: &[&str]) -> Result<Vec<Table>> {
    let mut errors = Table::new("implicit", "points,level,error,tetrahedra,seconds,peak MB");
    let mut orders = Table::new("implicit-orders", "points,cells,order,error of SMCI");
    for (path, deepest) in meshes.iter().zip([10, 8, 6]) {
        let mesh = io::read_mesh(path)?;
        let (immerser, points) = (Immerser::new(&mesh)?, mesh.point_count());
        let mut samples = Vec::new();
        for level in (0..=deepest).step_by(2) {
            let (immersion, seconds) =
                least_cpu_seconds(0.0, || immerser.immerse(Octant::shape(), Choice::smca(level)));
            let immersion = immersion?;
            let error = (immersion.volume() - Octant::VOLUME).abs();
            let peak = peak_memory().map_or(f64::NAN, |bytes| bytes as f64 / 1e6);
            let tetrahedra = immersion.tetrahedra();
            errors
                .push(format!("{points},{level},{error:.3e},{tetrahedra},{seconds:.3},{peak:.1}"));
            samples.push((f64::from(1 << level), error));
        }
        let exact =
            (immerser.immerse(Octant::shape(), Method::Smci)?.volume() - Octant::VOLUME).abs();
        let (cells, order) = (mesh.cell_count(), fitted_order(&samples));
        orders.push(format!("{points},{cells},{order:.3},{exact:.1e}"));
    }
    Ok(vec![errors, orders])
}

pub fn triangulated(mesh: &str, surfaces: &[&str]) -> Result<Vec<Table>> {
    let mesh = io::read_mesh(mesh)?;
    let immerser = Immerser::new(&mesh)?;
    let surfaces =
        surfaces.iter().map(io::read_surface).collect::<std::result::Result<Vec<_>, _>>()?;
    let mut errors = Table::new("triangulated", "method,triangles,error");
    let mut orders = Table::new("triangulated-orders", "method,order");
    for (name, method) in [("SMCI", Choice::from(Method::Smci)), ("SMCA", Method::SmcaAuto.into())]
    {
        let mut samples = Vec::new();
        for surface in &surfaces {
            let error = (immerser.immerse(surface, method)?.volume() - Octant::VOLUME).abs();
            let triangles = surface.triangles().len();
            errors.push(format!("{name},{triangles},{error:.3e}"));
            samples.push(((triangles as f64).sqrt(), error));
        }
        orders.push(format!("{name},{:.3}", fitted_order(&samples)));
    }
    Ok(vec![errors, orders])
}
