//! The points of a VTK file, with an array of their sizes.

use super::header::Header;
use super::{Sphere, check_diameter, checked};
use crate::error::{ErrorKind, Fault, Parsed};
use crate::format::Format;
use crate::remedy::Remedy;
use crate::table::{Names, Role, role_of, scaled_columns};
use crate::vtk::{Particles, legacy_particles, xml_particles};

pub(super) fn parse(format: Format, bytes: &[u8]) -> Parsed<Vec<Sphere>> {
    let geometry = format.parse(bytes)?;
    if geometry.lattice.is_some() {
        let message = "this is a structured grid, not a list of particles; read it as the mesh";
        return Err(Fault::new(ErrorKind::WrongRole, message));
    }
    // Glyphs carry their particle's radius on each of their points.
    if geometry.has_cells() || geometry.has_faces() {
        let message = "it holds faces or cells, where particles are needed; save the particles themselves and not their glyphs, or read it as a surface";
        return Err(Fault::new(ErrorKind::WrongRole, message).remedied_by(Remedy::Surface));
    }
    let pieces = match format {
        Format::LegacyVtk => vec![legacy_particles(bytes, is_size)?],
        _ => xml_particles(bytes, is_size)?,
    };
    let pieces = pieces.iter().filter(|piece| !piece.points.is_empty());
    Ok(pieces.map(spheres).collect::<Parsed<Vec<_>>>()?.concat())
}

fn is_size(title: &str) -> bool {
    matches!(role_of(title), Some(Role::Radius | Role::Diameter))
}

fn spheres(particles: &Particles) -> Parsed<Vec<Sphere>> {
    if particles.arrays.is_empty() {
        return Err(Fault::invalid(
            "its points have no array named `radius` or `diameter` (or `r` or `d`); add or rename one in the point data, with ParaView's Calculator for example",
        ));
    }
    // The arrays are read as a table whose first three columns are the points.
    let mut titles = vec!["x", "y", "z"];
    titles.extend(particles.arrays.iter().map(|array| array.name.as_str()));
    let header = Header::new(&Names::new(&titles))?;
    let (size_column, factor) = scaled_columns(&header.lengths)?[3];
    let sphere = |point: usize| {
        let size = |column: usize| factor * particles.arrays[column - 3].values[point];
        let radius = size(size_column);
        check_diameter(radius, header.diameter.map(size))
            .and_then(|()| checked((particles.points[point], radius)))
            .map_err(|fault| fault.within(format!("point {point}")))
    };
    particles.owned().map(sphere).collect()
}
