//! Lists of spheres: tables, the dumps of LAMMPS and LIGGGHTS, and particles in VTK files.

mod dump;
mod header;
mod particles;
mod table;

use crate::cursor::Cursor;
use crate::encoding::looks_like_text;
use crate::error::{ErrorKind, Fault, Parsed};
use crate::format::Format;

/// A centre and a radius.
pub(crate) type Sphere = ([f64; 3], f64);

/// The spheres from [`read_spheres`](crate::read_spheres), with the other information in their file.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct SphereFile {
    /// The centre and the radius of each sphere.
    pub spheres: Vec<([f64; 3], f64)>,
    /// Whether the spheres are discs.
    pub dimensions: Dimensions,
    /// The box of a dump that is periodic along some axis.
    pub periodic_box: Option<PeriodicBox>,
}

/// Whether a list holds spheres, or discs in the plane of a two-dimensional mesh.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dimensions {
    /// The centres lie in space.
    #[default]
    Three,
    /// The file gives no z, and the centres have 0 in its place.
    Two,
    /// Every z is 0 in a box that is periodic along z. LAMMPS writes a two-dimensional run so, but
    /// it may also be one layer of spheres.
    TwoOrThree,
}

/// The box of a simulation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PeriodicBox {
    /// The lowest corner of the box.
    pub origin: [f64; 3],
    /// The three edges that start at the origin.
    pub edges: [[f64; 3]; 3],
    /// Whether the box is periodic along each edge.
    pub is_periodic: [bool; 3],
}

/// A file without spheres is no fault here, since it may be one piece of several.
pub(crate) fn parse(bytes: &[u8]) -> Parsed<SphereFile> {
    let text = Cursor::new(bytes);
    let spheres = match Format::by_content(bytes) {
        Some(format @ (Format::LegacyVtk | Format::XmlVtk)) => particles::parse(format, bytes),
        _ if !looks_like_text(bytes) => Err(Fault::unsupported(
            "this is binary data, where a list of spheres is needed; save the list as CSV",
        )),
        _ if { text }.accept("ITEM:") => return dump::parse(text),
        _ => table::parse(text),
    }?;
    Ok(SphereFile { spheres, ..SphereFile::default() })
}

pub(crate) fn no_spheres() -> Fault {
    let message = "it lists no spheres; each needs a row with its x, y, z and radius";
    Fault::new(ErrorKind::Empty, message)
}

fn check_diameter(radius: f64, diameter: Option<f64>) -> Parsed<()> {
    // The radius and the diameter may both have been rounded for display.
    if diameter.is_some_and(|diameter| (diameter - 2.0 * radius).abs() > 0.1 * radius) {
        return Err(Fault::invalid(
            "the diameter is not twice the radius; rename the column that is not the size",
        ));
    }
    Ok(())
}

fn checked((centre, radius): Sphere) -> Parsed<Sphere> {
    if !(centre.iter().all(|coordinate| coordinate.is_finite()) && radius.is_finite()) {
        return Err(Fault::invalid("a value is NaN or not finite; correct or remove the row"));
    }
    if radius <= 0.0 {
        let message = format!("the radius {radius} is not positive; correct or remove the row");
        return Err(Fault::invalid(message));
    }
    Ok((centre, radius))
}

fn several_frames() -> Fault {
    Fault::invalid(
        "a second time step starts here, and it is unclear which one is meant; keep only one in the file",
    )
}
