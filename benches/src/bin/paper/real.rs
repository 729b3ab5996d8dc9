//! The measured drop and the CAD model.

use volfrac::Method::Choice;
use volfrac::{Extent, Immerser, Mesh, Method, PolyMesh, Surface, SurfaceOptions, io};
use volfrac_benches::{enclosed_volume, fitted_order, refined_around, relative_error, wrong_signs};

use crate::Result;
use crate::table::Table;

pub fn drop(file: &str) -> Result<Vec<Table>> {
    let soup = io::read_soup(file)?;
    let (triangles, exact) =
        (soup.triangles().len(), enclosed_volume(soup.vertices(), soup.triangles()).abs());
    let surface = Surface::from_soup(soup, SurfaceOptions::default())?;
    let mesh = PolyMesh::cuboid([0.0; 3], [1.0, 2.0, 0.5], [128, 256, 64])?;
    let immersion = volfrac::immerse(&mesh, &surface, Method::Smci)?;
    immersion.warnings().iter().for_each(|warning| eprintln!("warning: {file}: {warning}"));

    let (volume, cut) = (immersion.volume(), immersion.cut_cells().len());
    let (cells, error) = (mesh.cell_count(), relative_error(volume, exact));
    let mut table = Table::new("drop", "triangles,cells,interface cells,volume,error");
    table.push(format!("{triangles},{cells},{cut},{volume},{error:.3e}"));
    Ok(vec![table])
}

pub fn cad_model(file: &str) -> Result<Vec<Table>> {
    let soup = io::read_soup(file)?;
    let surface = Surface::from_soup(soup.clone(), SurfaceOptions::default())?;
    // The file's own triangles count twice what lies in two shells.
    let exact = enclosed_volume(surface.vertices(), surface.triangles());
    let overlap = relative_error(enclosed_volume(soup.vertices(), soup.triangles()).abs(), exact);
    let mesh = refined_around(&surface, 12, 3);

    let with_distances = Immerser::new(&mesh)?.with_cell_distances(Extent::Everywhere);
    let immersion = with_distances.immerse(&surface, Method::Smci)?;
    let distances = immersion.cell_distances().ok_or("the distances were asked for")?;
    let wrong = wrong_signs(&soup, &mesh.cell_centres(), distances, immersion.alpha());
    let (cells, cut) = (mesh.cell_count(), immersion.cut_cells().len());
    let error = relative_error(immersion.volume(), exact);
    let mut signs =
        Table::new("cad-signs", "cells,interface cells,wrong signs,error of SMCI,shells' overlap");
    signs.push(format!("{cells},{cut},{wrong},{error:.3e},{overlap:.3e}"));

    let immerser = Immerser::new(&mesh)?;
    let mut errors = Table::new("cad", "level,error");
    let mut samples = Vec::new();
    for level in 0..=3 {
        let error =
            relative_error(immerser.immerse(&surface, Choice::smca(level))?.volume(), exact);
        errors.push(format!("{level},{error:.3e}"));
        samples.push((f64::from(1 << level), error));
    }
    let mut orders = Table::new("cad-orders", "levels,order");
    orders.push(format!("0 to 3,{:.3}", fitted_order(&samples)));
    Ok(vec![signs, errors, orders])
}
