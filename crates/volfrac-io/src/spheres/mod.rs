//! Lists of spheres: tables, and the dumps of LAMMPS and LIGGGHTS.

mod dump;
mod header;
mod table;

use crate::cursor::Cursor;
use crate::encoding::looks_like_text;
use crate::error::{ErrorKind, Fault, Parsed};

/// A centre and a radius.
pub(crate) type Sphere = ([f64; 3], f64);

pub(crate) fn parse(bytes: &[u8]) -> Parsed<Vec<Sphere>> {
    if !looks_like_text(bytes) {
        return Err(Fault::unsupported(
            "this is binary data, where a list of spheres is needed; save the list as CSV",
        ));
    }
    let text = Cursor::new(bytes);
    let spheres = if { text }.accept("ITEM:") { dump::parse(text) } else { table::parse(text) }?;
    if spheres.is_empty() {
        let message = "it lists no spheres; each needs a row with its x, y, z and radius";
        return Err(Fault::new(ErrorKind::Empty, message));
    }
    Ok(spheres)
}

fn checked((centre, radius): Sphere) -> Parsed<Sphere> {
    if !(centre.iter().all(|coordinate| coordinate.is_finite()) && radius.is_finite()) {
        return Err(Fault::invalid("a value is NaN or not finite; correct or remove the row"));
    }
    if radius <= 0.0 {
        return Err(Fault::invalid(format!(
            "the radius {radius} is not positive; correct or remove the row"
        )));
    }
    Ok((centre, radius))
}

fn several_frames() -> Fault {
    Fault::invalid(
        "a second time step starts here, and it is unclear which one is meant; keep only one in the file",
    )
}
